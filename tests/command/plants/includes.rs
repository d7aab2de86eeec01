//! `include`, in each kind of file.

use rstest::rstest;

use super::{alone, assert_hashed, bench, lines};

#[test]
fn each_file_is_found_from_its_includer_read_once_and_hashed() {
    let plant = r#"include "lib/a"; include "lib/b"; actuator y: bool"#;
    let sandbox = bench(plant, r#"include "lib/deep/c"; output y = limit == 3"#, "do look()");
    sandbox.write("lib/a", lines(r#"include "deep/c"; sensor a = limit"#));
    sandbox.write("lib/b", lines(r#"include "../lib/deep/c"; sensor b = 2 * limit"#));
    sandbox.write("lib/deep/c", "param limit = 3");
    sandbox.write("steps.recipe", lines("procedure look(); expect y and a + b == 9; end"));
    sandbox.append("b.recipe", r#"include "steps.recipe""#);
    sandbox.replace("bench.toml", r#""b.recipe""#, r#""b.recipe", "steps.recipe""#);
    sandbox.run("").exits(0);
    assert_hashed(&sandbox, &["lib/a", "lib/b", "lib/deep/c", "steps.recipe"]);
}

#[test]
fn a_filter_includes_its_signals_and_uses_a_definition() {
    let sandbox = alone("", "wait 1s");
    sandbox.write(
        "io",
        lines("input a: bool; output y: bool; define inverse(u); output q = not u; end"),
    );
    let filter = r#"include "io"; block n: inverse(a); filter f(resolver = iterative); forbid S: n.q and y; end"#;
    sandbox.write("f.filter", lines(filter)).write("log.csv", "a,y\n1,1\n0,1\n");
    let csv = sandbox.dryrig("replay f.filter --input log.csv").stdout;
    assert_eq!(crate::sandbox::column(&csv, "y"), ["1", "0"]);
}

#[rstest]
#[case::missing(r#"include "absent""#, "there is no file `absent`")]
#[case::a_folder(r#"include ".""#, "there is no file `.`")]
#[case::unquoted("include other", "expected a path in quotes")]
#[case::a_cycle(r#"include "b.plant""#, "a file includes itself: b.plant → part → b.plant")]
#[case::a_wrong_line("let y = 1 +", "--> part:1:")]
#[case::a_line_of_another_kind("input y: bool", "it belongs in a .control file")]
#[case::not_text("let y = 1\0", "part:")]
fn a_mistake_is_reported_once(#[case] part: &str, #[case] message: &str) {
    let sandbox = alone(r#"include "part"; sensor s = y"#, "wait 1s");
    let refused = sandbox.write("part", part).dryrig("check b.plant").exits(2).says(message);
    assert_eq!(refused.stderr.matches("-->").count(), 1, "{}", refused.stderr);
}

#[rstest]
#[case(32, 0)]
#[case(33, 2)]
fn includes_nest_32_deep(#[case] depth: usize, #[case] status: i32) {
    let sandbox = alone(r#"include "1""#, "wait 1s");
    for n in 1..depth {
        sandbox.write(&n.to_string(), format!("include \"{}\"", n + 1));
    }
    sandbox.write(&depth.to_string(), "").dryrig("check b.plant").exits(status);
}
