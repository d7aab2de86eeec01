//! Petri nets, with the worked examples that follow from Defrenne's rules.

use std::fmt::Write;

use dryrig_engine::{Machine, Op, reserved};
use rstest::rstest;

use crate::controller::{Controller, MS, compile, toggled};

fn net(declarations: &str, body: &str) -> Controller {
    Controller::new(&format!("input a, b, c: bool; {declarations}; net n; {body}; end"))
}

const RING: &str = "places p1, p2, p3, p4, p5, p6; initial p1; p1 -> p2, p5 when true; p2 -> p3 when true; \
    p3, p6 -> p4 when true; p4 -> p1 when true; p5 -> p6 when true";

#[test]
fn example_1_a_token_moves_one_transition_in_a_scan() {
    assert_eq!(net("", RING).trace("-, -, -, -", Controller::situation), "p2 p5, p3 p6, p4, p1");
}

#[rstest]
#[case(&["p2"], "corrupt-marking n weighs 1, not 2")]
#[case(&["p2", "p3"], "")]
fn example_1_weights_catch_a_corruption_unless_it_weighs_the_same(
    #[case] marked: &[&str],
    #[case] fault: &str,
) {
    let mut n = net("", &format!("{RING}; weights p1 = 2, p4 = 2").replace("true", "a"));
    assert_eq!(n.trace("a, a, a, a, -", Controller::fault), ", , , , ");
    for place in ["p1"].iter().chain(marked) {
        let slot = n.slot(place);
        n.machine.memory_mut()[slot] = f64::from(*place != "p1");
    }
    assert_eq!(n.scan("-").fault(), fault);
}

#[test]
fn example_2_keys() {
    let inputs = [
        "1, p2", "2, p3", "4", "5", "7, p8", "6", "9", "9, p10", "10, p11", "12", "13", "14", "15",
    ];
    let places: Vec<String> = (1..=15).map(|place| format!("p{place}")).collect();
    let transitions = inputs.map(|from| format!("p{from} -> when a")).join("; ");
    let n = net(
        "output V: bool",
        &format!("places {}; initial p1; {transitions}; in p7, p12: V", places.join(", ")),
    );
    let keys = n.model.program.groups[0].charts[0].transitions.iter().map(|t| t.key.unwrap() + 1);
    assert_eq!(keys.collect::<Vec<_>>(), [2, 2, 4, 5, 7, 6, 9, 9, 11, 12, 13, 14, 15]);
}

#[rstest]
#[case("net n")]
#[case("chart g(evolve = once)")]
fn example_3_only_active_places_are_visited(#[case] header: &str) {
    let mut text = format!("input a, b: bool; {header}");
    for place in 0..100 {
        write!(text, "; p{place} -> p{} when a and b", (place + 1) % 100).unwrap();
    }
    (0..10).for_each(|token| write!(text, "; initial p{}", token * 10).unwrap());
    let mut program = compile(&(text + "; end"), 10 * MS).0.unwrap().program;
    // Each condition is made to count its own evaluations.
    let visits = program.memory.len() as u32;
    program.memory.push(0.0);
    for transition in &program.groups[0].charts[0].transitions {
        program.code[transition.code.start as usize] = Op::Add(visits, visits, reserved::ONE);
    }
    let mut machine = Machine::new(program).unwrap();
    machine.scan(0);
    assert_eq!(machine.get(visits), 10.0);
}

#[test]
fn example_4_a_dialogue_by_toggles() {
    let task = |i| {
        format!(
            "input r{i}, ok{i}: bool; let pending{i} = change(r{i}); \
         output result{i} = prev(result{i}, {}) xor (pending{i} and ok{i})",
            i == 0 || i == 3
        )
    };
    let mut worker = Controller::new(&[0, 1, 2, 3].map(task).join("; "));
    assert_eq!(worker.scan("r2 r0").which("result3 result2 result1 result0"), "result3 result0");
    assert_eq!(
        worker.scan("r2 r1 ok0").which("pending3 pending2 pending1 pending0"),
        "pending1 pending0"
    );
    assert_eq!(worker.which("result3 result2 result1 result0"), "result3");
}

#[rstest]
#[case(4, &[(5, "p5 p6")])]
#[case(9, &[(6, "p2 p3 p6"), (7, "p1 p2 p6"), (9, "p1 p4 p6"), (14, "p1 p4 p6"), (15, "p1 p2 p6")])]
fn example_6_two_hands_within_the_window(#[case] second: u32, #[case] markings: &[(u32, &str)]) {
    let text = include_str!("../../../../scenarios/press/press.control");
    let mut press = Controller::new(&text.replace("500ms", "50ms").replace("; ", ", "));
    for scan in 0..20 {
        assert_eq!(press.scan(&toggled("", &[("m1", 1), ("m2", second)], scan)).fault(), "");
        for (_, marking) in markings.iter().filter(|(at, _)| *at == scan) {
            assert_eq!(press.situation(), *marking, "scan {scan}");
        }
    }
}

#[test]
fn the_first_declared_wins_a_conflict_and_the_net_goes_on() {
    let mut n = net("", "initial p1; p1 -> p2 when a; p1 -> p3 when b; p2 -> p1 when c");
    let shown =
        n.trace("a b, c", |n| format!("{} {} {}", n.situation(), n.get("n.code"), n.fault()));
    assert_eq!(shown, "p2 3 conflict p1, p1 0 ");
}

#[rstest]
#[case("initial p1, p2; p1 -> p2 when a", "p1 p2", "unsafe-marking p2")]
#[case("initial p1, p2; p1 -> p3 when a; p2 -> p3 when a", "p1 p2", "unsafe-marking p3")]
#[case("initial p1, p2; p1 -> p2 when a; p2 -> p3 when a", "p2 p3", "")]
fn a_second_token_stops_the_net(#[case] body: &str, #[case] marking: &str, #[case] fault: &str) {
    let mut n = net("", body);
    assert_eq!((n.scan("a").situation(), n.fault()), (marking.to_owned(), fault.to_owned()));
}

#[rstest]
#[case("", "0 0 1 2 2 2")]
#[case("(latency = 0)", "1 2 2 2 2 2")]
#[case("(latency = 4)", "0 0 0 0 1 2")]
fn numeric_work_shows_after_its_latency_and_loses_no_step(
    #[case] options: &str,
    #[case] want: &str,
) {
    let text = format!(
        "input a: bool; output k: int; net n{options}; initial p; p -> p when a do k = k + 1; end"
    );
    assert_eq!(Controller::new(&text).values("a, a, -, -, -, -", "k"), want);
}

#[test]
fn starting_a_running_timer_does_not_restart_it() {
    let mut n =
        net("", "initial p; timer t = 20ms; p -> p when a do start t; p -> p when b do stop t");
    assert_eq!(n.values("a, a, a, a, -, b, -", "t.done"), "0 0 0 1 1 0 0");
}

#[test]
fn nets_read_each_others_frozen_marking() {
    let [x, y] = [["x", "y"], ["y", "x"]].map(|[own, other]| {
        format!("net {own}; initial {own}1; {own}1 -> {own}2 when {other}1; end")
    });
    assert_eq!(Controller::new(&format!("{x}; {y}")).scan("-").situation(), "x2 y2");
}

#[test]
fn thousands_of_places_compile_and_scan() {
    let mut text = "input a: bool; net n; initial p0".to_owned();
    for place in 0..2000 {
        write!(text, "; p{place} -> p{} when a", (place + 1) % 2000).unwrap();
    }
    assert_eq!(
        Controller::new(&(text + "; end")).trace("a, -, a", Controller::situation),
        "p1, p1, p2"
    );
}
