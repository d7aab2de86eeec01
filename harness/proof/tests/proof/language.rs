//! What `.filter` files mean, and what is said of those that are wrong.

use std::path::Path;

use dryrig_engine::filter::Keyed;
use dryrig_language::{FileKind, Findings, Sources, compile_control};
use rstest::rstest;

use crate::loaded::*;
use crate::random::Dice;

pub fn file(observers: &str, options: &str, body: &str) -> String {
    format!(
        "input a, b: bool\ninput level: real\noutput x, y, z: bool\n{observers}\nfilter f({options})\n{body}\nend\n"
    )
}

#[rstest]
#[case::latch("observer p = a or (prev(p) and not b)", "forbid R: p and x", &["x", "a x", "x", "a b x", "b x"], &["x", "", "", "", "x"])]
#[case::comparison("observer full = level > 0.9", "forbid R: full and x", &["level=0.9 x", "level=0.95 x"], &["x", ""])]
#[case::timer("block t: ton(a, 20ms)", "forbid R: t.q and x", &["a x", "a x", "a x", "x"], &["x", "x", "", "x"])]
#[case::observers_in_order("observer p = prev(q)\nobserver q = a\nobserver r = q and not p", "forbid R: r and not x", &["a", "a", ""], &["x", "", ""])]
#[case::an_input_has_no_first_edge("", "forbid R: rise(a) and not x", &["a", "", "a", "a"], &["", "", "x", ""])]
#[case::an_observer_starts_false("observer p = a\nobserver q = rise(p)", "forbid R: q and not x\nforbid S: rise(p) and not y", &["a", "a"], &["x y", ""])]
#[case::prev_is_the_applied_value("", "forbid R: a and x\nforbid S: prev(x) and not y", &["a x", "x", ""], &["", "x", "y"])]
#[case::output_edges("", "forbid R: a and change(x)", &["a x", "x", "a", ""], &["", "x", "x", ""])]
#[case::initial_input("observer p = fall(a)", "initial a = true\nforbid R: p and not x\nforbid S: prev(a) and not y", &["", "", "a", ""], &["x y", "", "", "x y"])]
#[case::initial_observer("observer p = prev(p) and not b", "initial p = a\nforbid R: p and not x", &["a", "", "b", "a"], &["x", "x", "", ""])]
#[case::initial_output("", "initial x = level > 1\nforbid R: a and fall(x)", &["a level=2", "", "a level=2"], &["x", "", ""])]
#[case::all_give_way("", "forbid R: x and y", &["x y z"], &["z"])]
#[case::a_sum_of_exclusions("", "forbid R: x and (y or z); force y, z", &["x y z", "y z"], &["x", "y z"])]
#[case::keyed("", "forbid S: a and not x\nforbid R: x and y and z; force x; if x held force z", &["x y z", "a y z"], &["y z", "x y"])]
#[case::fallback("", "fallback z, not y\nforbid R: (a or b) and x\nforbid S: a and not x", &["a b y", "y"], &["z !infeasible R S", "y"])]
#[case::parameter("param strict = true", "forbid R: strict and x", &["x y"], &["y"])]
fn meaning(
    #[case] observers: &str,
    #[case] body: &str,
    #[case] rows: &[&str],
    #[case] want: &[&str],
) {
    assert_eq!(replay(program(&file(observers, "", body)), rows), want);
}

#[test]
fn a_blocking_filter_holds_its_fallback_until_the_reset_rises() {
    let text = file("", "mode = blocking", "fallback z\nreset when b\nforbid R: a and x");
    let rows = ["x", "a x", "y", "b y", "b a x", "b y", "y", "b a x", "", "b y"];
    assert_eq!(replay(program(&text), &rows), ["x", "z", "z", "y", "z", "z", "z", "z", "z", "y"]);
}

#[test]
fn a_cascade_remembers_what_was_finally_applied() {
    let text = file(
        "",
        "",
        "forbid keep: fall(x)\nforbid start: a and not x\nend\nfilter safety\nforbid stop: b and x",
    );
    assert_eq!(replay(program(&text), &["a b", "", "a", "", "b", ""]), ["", "", "x", "x", "", ""]);
}

#[test]
fn a_controller_feeds_its_filter() {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let control = "input a: bool\noutput x = a\noutput y = true\noutput z = false\n".to_owned();
    let control = sources.parse(Path::new("c.control"), control, FileKind::Control, &mut findings);
    let filter =
        file("", "", "initial z = a\nforbid R: x and y; force y\nforbid S: not b and fall(z)");
    let filter = sources.parse(Path::new("f.filter"), filter, FileKind::Filter, &mut findings);
    let model = compile_control(&sources, &control, Some(&filter), PERIOD, &mut findings).unwrap();
    assert_eq!(replay(model.program, &["a", "", "b"]), ["x z", "y z", "y"]);
    assert_eq!(sources.filter_place(&filter, "f", Some("S")).to_string(), "f.filter:8:8");
    assert_eq!(sources.filter_place(&filter, "f", None).to_string(), "f.filter:5:8");
}

#[test]
fn rules_keep_their_names_requirements_and_priorities() {
    let filter = load(&file(
        "",
        "",
        "assume apart: not (a and b)\nforbid R-1.2 covers SAFE, 4.1: x and y and z; if z held force y",
    ));
    assert_eq!(names(&filter, &[0, 1]), "apart R-1.2");
    assert_eq!(filter.rules[1].covers, ["SAFE", "4.1"]);
    assert_eq!(filter.rules[1].keyed, [Keyed { held: vec![2], force: vec![1] }]);
}

fn condition(dice: &mut Dice, depth: usize, past: bool) -> String {
    let form = if depth == 0 { 0 } else { dice.below(if past { 6 } else { 10 }) };
    let mut part = |past| condition(dice, depth - 1, past);
    match form {
        0 => ["a", "b", "p", "a", "b", "p", "true", "false"][dice.below(8)].to_owned(),
        1 => format!("(not {})", part(past)),
        2..=4 => format!("({} {} {})", part(past), ["and", "or", "xor"][form - 2], part(past)),
        5 => format!("(if {} then {} else {})", part(past), part(past), part(past)),
        _ => format!("{}({})", ["prev", "rise", "fall", "change"][form - 6], part(true)),
    }
}

/// A condition that is multiplied out in a rule equals the same condition as an observer computes it.
#[test]
fn multiplying_out_keeps_the_meaning() {
    let mut seen = [0, 0];
    for seed in 0..300 {
        let dice = &mut Dice(seed);
        let condition = condition(dice, 3, false);
        let observers = format!("observer p = a and not b\nobserver o = {condition}");
        let (program, findings) = compile(&file(
            &observers,
            "",
            &format!("forbid R: {condition} and not x\nforbid S: o and not y"),
        ));
        let rows: Vec<&str> =
            (0..24).map(|row| ["", "a", "b", "a b"][dice.below(4).min(row)]).collect();
        for applied in replay(program.unwrap_or_else(|| panic!("{findings}")), &rows) {
            assert!(applied.is_empty() || applied == "x y", "{condition}");
            seen[usize::from(applied.is_empty())] += 1;
        }
    }
    assert!(seen[0] > 1000 && seen[1] > 1000);
}

#[rstest]
#[case("observer p = q\nobserver q = a", "", "forbid R: x", "4:14 `q` is computed after this line")]
#[case("observer p = rise(x)", "", "forbid R: x", "4:19 the output `x` is not yet decided here")]
#[case(
    "observer p = prev(a and x)",
    "",
    "forbid R: x",
    "4:25 the output `x` is not yet decided here"
)]
#[case("output w: real", "", "forbid R: x", "4:8 a filter's outputs are Booleans")]
#[case("output w = a", "", "forbid R: x", "4:12 a filter's output is requested, not computed")]
#[case(
    "",
    "",
    "forbid R: level > 1 and x",
    "6:11 a rule reads only Booleans, their edges and their last values"
)]
#[case(
    "",
    "",
    "forbid R: prev(prev(a)) and x",
    "6:16 a rule reads only Booleans, their edges and their last values"
)]
#[case("", "", "forbid R: level and x", "6:11 expected a condition, found a number")]
#[case("", "", "forbid R: c and x", "6:11 there is no signal `c`")]
#[case("", "", "forbid R: a and x or b", "6:11 `b` has no output, so the filter cannot prevent it")]
#[case("", "", "forbid R: x and not x", "6:11 this can never be true, so it forbids nothing")]
#[case("", "", "forbid R: x\nassume not x", "7:8 an assumption cannot read the output `x`")]
#[case("", "", "forbid R: x\nforbid R: y", "7:8 `R` names two rules")]
#[case("", "", "forbid R: x\nend\nfilter f\nforbid S: y", "8:8 `f` names two filters")]
#[case("", "", "forbid R: x and y; force z", "6:26 `z` is not an output of this rule")]
#[case("", "", "forbid R: x and y; force x; force y", "6:35 this case already has a priority")]
#[case(
    "",
    "",
    "forbid R: x and y; if x held force y",
    "6:23 with these held, only one output is left to give way"
)]
#[case("", "", "forbid R: x and y and z; if x held force x", "6:42 `x` is listed twice")]
#[case("", "", "forbid R: x and (y or z); force y", "6:11 nothing gives way in the term `x and z`")]
#[case("", "", "forbid R: x and y; keep x", "6:20 expected `force`, found `keep`")]
#[case("", "", "forbit R: x", "6:1 expected a rule, found `forbit`")]
#[case("", "", "assume a", "5:8 this filter forbids nothing")]
#[case("", "mode = blocking", "forbid R: x", "5:8 a blocking filter needs a fallback")]
#[case("", "resolver = haming", "forbid R: x", "5:21 `haming` is not one of the choices here")]
#[case("", "", "forbid R: x\nreset when a", "7:1 only a blocking filter is reset")]
#[case(
    "",
    "mode = blocking",
    "forbid R: x\nfallback y\nreset when z",
    "8:12 the output `z` is not yet decided here"
)]
#[case("", "", "forbid R: x\nfallback a", "7:10 there is no output `a`")]
#[case("", "", "forbid R: x\nfallback y\nfallback z", "8:1 this filter already has a fallback")]
#[case("", "", "forbid R: x\ninitial x = y", "7:13 this has no value before the first scan")]
#[case("", "", "forbid R: x\ninitial x = a\ninitial x = b", "8:9 `x` has two initial values")]
fn mistakes(
    #[case] observers: &str,
    #[case] options: &str,
    #[case] body: &str,
    #[case] want: &str,
) {
    let (_, findings) = compile(&file(observers, options, body));
    let told: Vec<String> = findings
        .iter()
        .map(|d| format!("{}:{} {}", d.place.line, d.place.column, d.cause))
        .collect();
    assert_eq!(told, [want]);
    assert!(findings.iter().all(|diagnostic| !diagnostic.remedy.is_empty()));
}

#[rstest]
#[case(|n| format!("(a{n} or b{n}) and "))]
#[case(|_| "a0 xor ".to_owned())]
fn a_condition_that_explodes_is_refused(#[case] factor: fn(u32) -> String) {
    let inputs: String = (0..60).map(|n| format!("input a{n}, b{n}: bool\n")).collect();
    let factors: String = (0..60).map(factor).collect();
    let (program, findings) = compile(&file(&inputs, "", &format!("forbid R: {factors}x")));
    assert!(program.is_none() && findings.to_string().contains("this condition is too large"));
}
