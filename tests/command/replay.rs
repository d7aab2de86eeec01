//! `dryrig replay`. Each fixture's log holds the results that it should give, under `want NAME`.

use rstest::rstest;

use crate::sandbox::{Sandbox, column, repository};

#[rstest]
fn a_worked_example_gives_its_results(#[values("windows", "statuses", "chart")] name: &str) {
    let read = |ending| {
        std::fs::read_to_string(repository(&format!("tests/fixtures/replay/{name}.{ending}")))
            .unwrap()
    };
    let (sandbox, log) = (Sandbox::new(), read("csv"));
    sandbox.write("m.control", read("control")).write("m.csv", &log);
    let result = sandbox.dryrig("replay m.control --input m.csv").exits(0).stdout;
    let wanted: Vec<_> = log
        .lines()
        .next()
        .unwrap()
        .split(',')
        .filter_map(|heading| heading.strip_prefix("want "))
        .collect();
    assert!(!wanted.is_empty());
    for name in wanted {
        assert_eq!(column(&result, name), column(&log, &format!("want {name}")), "{name}");
    }
}

#[test]
fn a_filter_names_the_rules_that_a_request_violates() {
    let sandbox = Sandbox::example("gate");
    sandbox.write("log.csv", "go,gc,car,open,close\n0,0,0,1,0\n0,0,0,0,0\n1,0,1,0,1\n");
    let result = sandbox.dryrig("replay gate.filter --input log.csv").exits(0).stdout;
    assert_eq!(result, "time,open,close,violated,fault\n0,1,0,,\n0.01,1,0,S2,\n0.02,0,0,S4,\n");
}

#[rstest]
#[case::on_its_timer("stable", "0.02")]
#[case::at_the_next_row("once", "0")]
fn a_chart_leaves_a_step(#[case] evolve: &str, #[case] in_the_next: &str) {
    let chart = format!(
        "input a: bool\noutput t = s3.time\nchart g(evolve = {evolve})\ninitial s1\ns1 -> s2 when a\ns2 -> s3 when s2.time >= 250ms\nend"
    );
    let sandbox = Sandbox::new();
    sandbox.write("m.control", chart).write("m.csv", "time [ms],a\n0,0\n30,1\n300,1\n");
    let result = sandbox.dryrig("replay m.control --input m.csv").exits(0).stdout;
    assert_eq!(column(&result, "t"), ["0", "0", in_the_next]);
}

#[test]
fn chained_timers_expire_between_rows() {
    let timers = "input a: bool\nblock t: ton(in = a, pt = 1s)\nblock u: ton(in = t.q, pt = 1s)";
    let sandbox = Sandbox::new();
    sandbox.write("m.control", format!("{timers}\noutput late = u.q\noutput first = rise(t.q)"));
    sandbox.write("m.csv", "time,a\n0,1\n2,1\n3,1\n");
    let result = sandbox.dryrig("replay m.control --input m.csv").exits(0).stdout;
    assert_eq!(result, "time,late,first,fault\n0,0,0,\n2,1,1,\n3,1,0,\n");
}

#[test]
fn a_missing_column_prints_no_result() {
    let sandbox = Sandbox::example("gate");
    sandbox.write("log.csv", "bp1,go\n0,0\n");
    assert_eq!(
        sandbox.dryrig("replay gate.control --input log.csv").exits(2).says("`gc`").stdout,
        ""
    );
}
