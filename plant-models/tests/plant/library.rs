//! What holds for every part.

use std::path::Path;

use dryrig_plant::{Argument, Type, build, kinds};
use rstest::rstest;

use crate::bench::{Bench, arguments, problems};

const SAMPLES: &[(&str, &str)] = &[
    ("axis", "speed, max = 1, acceleration = 5"),
    ("breaker", "rating = 1, trip_time = 30ms, time = 20ms"),
    ("conveyor", "speed, length = 0.2, item_length = 0.05, cells = [0.1]"),
    ("cylinder", "retract, bistable = true, time = 50ms"),
    ("dead_time", "input, time = 30ms"),
    ("encoder", "position, counts = 8"),
    ("external", "command = ['none'], outputs = []"),
    ("gripper", "grip, time = 30ms"),
    ("heater", "power = 1, capacity = 1, loss = 1, probe_time = 5ms"),
    ("lag", "input, time = 1ms"),
    ("lookup", "input, x = [0, 1], y = [1, 3]"),
    ("motor", "max_speed = 1, stall_torque = 1, inertia = 1"),
    ("nest", "capacity = 2"),
    ("state_space", "input, a = [[-1]], b = [[1]], c = [[1]]"),
    ("tank", "area = 0.01, height = 1"),
    ("transfer_function", "input, numerator = [1], denominator = [1, 1]"),
    ("turntable", "speed, length = 0.2, item_length = 0.05, turn_speed = 2000, cells = [0]"),
    ("valve", "command, time = 50ms"),
];

#[test]
fn the_manual_names_every_argument_and_result() {
    let manual = include_str!("../../../docs/parts.md").replace('\r', "");
    for kind in kinds() {
        let section = manual.split_once(&format!("\n### `{kind}`\n")).expect(kind).1;
        let section = section.split("\n#").next().unwrap();
        let sample = SAMPLES.iter().find(|sample| sample.0 == kind).map(|sample| sample.1);
        assert!(sample.is_some() || kind == "fmu", "{kind} has no sample");
        let mut names: Vec<String> = match kind {
            "external" => ["command", "outputs", "timeout"].map(String::from).into(),
            "fmu" => ["path", "step", "timeout", "expose"].map(String::from).into(),
            _ => problems(kind, "nonsense", Path::new("")).remove(0).valid,
        };
        let part = sample.map(|text| Bench::new(kind, text).part);
        names.extend(part.iter().flat_map(|part| part.results()).map(|result| result.name.clone()));
        assert!(names.len() >= 3);
        for name in names {
            assert!(section.contains(&format!("`{name}`")), "docs/parts.md: {kind} lacks `{name}`");
        }
    }
}

/// `Bench::scan` checks each claim to be at rest on the way.
#[test]
fn results_keep_their_declared_type_and_directness() {
    let mut seed = 1_u64;
    let mut draw = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 40) % 8
    };
    for (kind, text) in SAMPLES.iter().filter(|sample| sample.0 != "external") {
        let mut bench = Bench::new(kind, text);
        for _ in 0..150 {
            for (value, input) in bench.inputs.iter_mut().zip(bench.part.inputs()) {
                *value = if input.ty == Type::Bool {
                    f64::from(draw() < 3)
                } else {
                    (draw() % 3) as f64
                };
            }
            bench.run(1 + draw() as usize);
            let (seen, blind) =
                (bench.read(&bench.inputs), bench.read(&vec![f64::NAN; bench.inputs.len()]));
            for (at, result) in bench.part.results().iter().enumerate() {
                let suits = match result.ty {
                    Type::Real => seen[at].is_finite(),
                    Type::Int => seen[at].fract() == 0.0,
                    _ => seen[at] == 0.0 || seen[at] == 1.0,
                };
                assert!(
                    suits && (result.direct || seen[at] == blind[at]),
                    "{kind}.{}",
                    result.name
                );
            }
        }
    }
}

#[test]
fn no_value_of_any_argument_makes_a_part_panic() {
    let odd = "a = 0, a = -1, a = 1e300, a = 1e-300, a = NaN, a = [], a = [[]], a = [0], a = [[1], []], \
        a = 0ms, a = 9e12ms, a = true, a = '', a = word, a";
    let mut built = 0;
    for (kind, text) in SAMPLES {
        let known = problems(kind, "nonsense", Path::new("")).remove(0).valid;
        for (name, (_, value)) in
            known.iter().flat_map(|name| arguments(odd).into_iter().map(move |a| (name, a)))
        {
            let mut given: Vec<(String, Argument)> = arguments(text);
            given.retain(|(other, _)| other != name);
            given.push((name.clone(), value));
            if let Ok(part) = build(kind, &given, Path::new("")) {
                let mut bench = Bench::of(part);
                bench.inputs.fill(1.0);
                bench.inputs[1..].iter_mut().take(1).for_each(|input| *input = 0.0);
                built += usize::from(bench.part.advance(&bench.inputs, 0, 1000).is_ok());
                assert_eq!(bench.read(&bench.inputs).len(), bench.part.results().len());
            }
        }
    }
    assert!(built > 200);
}

#[rstest]
#[case("axis", "speed = 1", None, "`axis` needs the argument `max`")]
#[case("axis", "speed = 1, max", Some("max"), "`max` cannot be an expression that changes")]
#[case("axis", "speed = 1, max = 0", Some("max"), "`max` is not above `min`")]
#[case("axis", "speed = -1, max = 1", Some("speed"), "`speed` is negative")]
#[case("axis", "speed = 1, max = 1, max = 2", Some("max"), "`max` is given twice")]
#[case(
    "axis",
    "speed = 1, max = 1, forward = opne",
    Some("forward"),
    "`forward` cannot be the unknown name `opne`"
)]
#[case("lag", "input, time = 5", Some("time"), "`time` cannot be the number 5")]
#[case("lookup", "input, x = [1, 1], y = [1, 2]", Some("x"), "`x` does not rise")]
#[case(
    "state_space",
    "input, a = [[1, 2]], b = [[1]], c = [[1]]",
    Some("a"),
    "`a` has the wrong shape"
)]
#[case(
    "transfer_function",
    "input, numerator = [1, 0], denominator = [0, 1]",
    Some("numerator"),
    "the numerator's degree is above the denominator's"
)]
#[case(
    "conveyor",
    "speed, length = 1, item_length = 0.5, items = [0, 0.4]",
    Some("items"),
    "two items overlap"
)]
#[case("valve", "time = 1ms", None, "a valve needs exactly one way to be driven")]
#[case(
    "external",
    "command = ['a'], outputs = ['x', 'x: int']",
    Some("outputs"),
    "the name `x` is taken"
)]
#[case("axle", "", None, "there is no part `axle`")]
fn a_mistake_is_named(
    #[case] kind: &str,
    #[case] text: &str,
    #[case] argument: Option<&str>,
    #[case] cause: &str,
) {
    let found = problems(kind, text, Path::new(""));
    let found: Vec<_> = found.iter().map(|p| (p.argument.as_deref(), p.cause.as_str())).collect();
    assert_eq!(found, [(argument, cause)]);
}

#[test]
fn all_mistakes_come_at_once_and_an_unknown_argument_lists_the_valid_ones() {
    let found = problems("axis", "sped = 1, max = true", Path::new(""));
    assert_eq!(found.len(), 3);
    assert!(found[0].valid.contains(&"speed".into()));
}
