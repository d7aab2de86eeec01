//! Foreign firmware, made of generated C and the C kit, with and without planted defects.

use std::process::Command;

use rstest::rstest;

use super::{FILTER, panel};
use crate::controllers::build;
use crate::sandbox::{Sandbox, repository};

/// Both ways at once, opening let go of, closing from the open end, and closing on a car.
const TOUR: &str = "set want_open = true; set want_close = true; wait STEP; set want_open = false; set want_close = false; wait STEP; \
    set go = true; set want_close = true; wait STEP; set car = true; wait STEP; expect not open";

/// A bench whose firmware is built with `flags` from the filter with one edit.
fn firmware(flags: &str, (old, new): (&str, &str), step: &str) -> Sandbox {
    let sandbox = panel("filter", &TOUR.replace("STEP", step));
    sandbox.replace("b.filter", "supervisor", "controller");
    sandbox.replace(
        "bench.toml",
        "control = \"b.control\"",
        "command = ['./firmware']\nanswer_timeout = '20s'",
    );
    sandbox
        .write("own.filter", FILTER)
        .replace("own.filter", old, new)
        .write("panel.c", include_str!("panel.c"));
    sandbox.dryrig("generate own.filter --to c --out generated.h").exits(0);
    let mut compiler = Command::new("sh");
    compiler.arg(repository("firmware-stub/c-kit/extras/build-host.sh")).env("CFLAGS", flags);
    let built =
        compiler.args([sandbox.path("firmware"), sandbox.path("panel.c")]).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    sandbox
}

const SAME: (&str, &str) = ("end", "end");
const MISSING: (&str, &str) = ("forbid S4: car and close", "");
const SWAPPED: (&str, &str) = ("force close", "force open");

#[rstest]
#[case::sound("", SAME, [0, 0, 0], "")]
#[case::memory_fed_from_the_request("-DREMEMBERS_REQUESTS", SAME, [1, 1, 1], "at 210 ms, it applied nothing, which violates S2")]
#[case::a_rule_missing("", MISSING, [1, 1, 1], "at 400 ms, it applied `close`, which violates S4")]
#[case::a_valid_request_altered("-DALTERS", SAME, [1, 1, 1], "at 300 ms, it altered a valid request, turning `close` off")]
#[case::too_much_changed("", ("force close", "force open, close"), [0, 1, 1], "at 100 ms, it requested `open`, `close` and applied nothing")]
#[case::a_priority_swapped("", SWAPPED, [0, 0, 1], "applied `close`, where the resolver gives `open`")]
#[case::requests_hidden("-DHIDES", SWAPPED, [0, 4, 4], "does not report its request for `close`")]
#[case::requests_hidden_and_a_rule_missing("-DHIDES", MISSING, [1, 1, 1], "violates S4")]
fn a_defect_fails_from_its_level_on(
    #[case] flags: &str,
    #[case] edit: (&str, &str),
    #[case] statuses: [i32; 3],
    #[case] reason: &str,
) {
    let sandbox = firmware(flags, edit, "100ms");
    let bench = sandbox.read("bench.toml");
    for (level, status) in ["valid", "nearest", "exact"].into_iter().zip(statuses) {
        sandbox.write("bench.toml", format!("{bench}\nfilter_level = '{level}'"));
        sandbox.run("").exits(status).says(if status == 0 { "" } else { reason });
    }
}

#[test]
fn by_default_all_that_can_be_seen_is_judged() {
    firmware("", SWAPPED, "100ms").run("").exits(1).says("level `exact`");
    let sandbox = firmware("-DHIDES", SWAPPED, "100ms");
    sandbox.run("").exits(0);
    assert!(sandbox.read("out/report.html").contains("Only the validity of the outputs is judged"));
    sandbox.replace("b.recipe", "expect not open", "never filter.violated.S1");
    sandbox.run("").exits(3).says("the scenario reads `filter.violated.S1`");
}

/// A busy machine may leave any run inconclusive, so only the wrong verdict is ruled out.
#[rstest]
#[case::sound(SAME, 0)]
#[case::a_rule_missing(MISSING, 1)]
#[case::an_edge_rule_missing(("forbid S2: not go and fall(open)", ""), 1)]
fn a_free_running_filter_is_judged_where_it_can_be(
    #[case] edit: (&str, &str),
    #[case] status: i32,
) {
    let sandbox = firmware("", edit, "700ms");
    sandbox.append("bench.toml", "time = 'real'");
    let decided = (0..4).map(|_| sandbox.run("")).find(|ran| ran.status != 4);
    decided.into_iter().for_each(|ran| _ = ran.exits(status));
}

#[rstest]
#[ignore = "needs QEMU"]
fn a_filter_gives_the_same_signals_on_an_emulated_cortex_m(
    #[values("iterative", "hamming", "sat")] resolver: &str,
) {
    let sandbox = Sandbox::example("sorter");
    build(&sandbox, "firmware-stub/cortex-m/build.sh", "stub.elf");
    let qemu = "'qemu-system-arm', '-M', 'lm3s6965evb', '-display', 'none', '-monitor', 'none', '-serial', 'pty'";
    let files = "control = 'sorter.control'\nfilter = 'sorter.filter'\nanswer_timeout = '20s'";
    sandbox.append(
        "bench.toml",
        &format!("[target.qemu]\n{files}\ncommand = [{qemu}, '-kernel', 'stub.elf']"),
    );
    sandbox.replace("sorter.filter", "iterative", resolver);
    let [emulated, inside] = ["qemu", "fast"].map(|target| {
        sandbox.run(&format!("--target {target} --only 4")).exits(0);
        sandbox.export("4")
    });
    assert_eq!(emulated, inside);
}
