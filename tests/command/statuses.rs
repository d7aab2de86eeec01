//! `validate`: firmware whose statuses are right or wrong, and shares of values on time.

use std::process::Command;

use rstest::rstest;

use crate::sandbox::Sandbox;

const PLANT: &str = "manual sync: event\nmanual data: event\nactuator y: bool\n";

/// A synchronous status of 50 ms: a value early in the window, then one exactly at its end.
const BOOK: &str = "
block reference: synchronous(start = controller.sync, value = controller.data, period = 50ms)
scenario 1 \"t\"
  validate controller.ok against reference.status
  link sensors delay 10ms
  pulse sync
  wait 20ms
  pulse data
  wait 200ms
  pulse sync
  wait 50ms
  pulse data
  wait 100ms
end
";

/// A program whose timer starts on `armed`, and whose window is open while `open`.
fn control(armed: &str, open: &str) -> String {
    format!(
        "input sync, data: event\noutput y = false\nblock timer: hold(when = {armed})\n\
         let elapsed = time - timer.at\nlet inside = timer.present and {open}\n\
         output ok = inside and (data or (prev(ok) and not sync))\n"
    )
}

/// The same in C, on the line protocol.
const FIRMWARE: &str = r#"
#include <stdio.h>
int main(void) {
    char line[256];
    long armed = -1;
    int ok = 0, sync, data;
    double time;
    while (fgets(line, sizeof line, stdin)) {
        if (sscanf(line, "time=%lf sync=%d data=%d", &time, &sync, &data) != 3) return 1;
        long now = (long)(time * 1000 + 0.5);
        if (ARMED) armed = now;
        long elapsed = now - armed;
        ok = armed >= 0 && (OPEN) && (data || (ok && !sync));
        printf("y=0 ok=%d\n", ok);
        fflush(stdout);
    }
}
"#;

const STALE: &str = "`controller.ok` was true at 60 ms, and should have been false";

#[rstest]
#[case::good("sync", "elapsed < 50ms", 0, "they never differed")]
#[case::rearmed_by_the_wrong_event("sync or data", "elapsed < 50ms", 1, STALE)]
#[case::window_end_included("sync", "elapsed <= 50ms", 1, STALE)]
#[case::expiry_never_noticed("sync", "elapsed >= 0ms", 1, STALE)]
fn planted_defects_fail(
    #[case] armed: &str,
    #[case] open: &str,
    #[case] status: i32,
    #[case] observed: &str,
    #[values(false, true)] foreign: bool,
) {
    let sandbox = Sandbox::bench(PLANT, &control(armed, open), BOOK);
    if foreign {
        sandbox.write("firmware.c", FIRMWARE);
        let armed = format!("-DARMED={}", armed.replace("or", "||"));
        let open = format!("-DOPEN={}", open.replace("ms", ""));
        let mut compiler = Command::new("cc");
        compiler.args([&armed, &open, "firmware.c", "-o", "firmware"]);
        assert!(compiler.current_dir(sandbox.path("")).status().unwrap().success());
        let target = "protocol = \"line\"\ncommand = [\"./firmware\"]";
        sandbox.replace("bench.toml", "control = \"b.control\"", target);
    }
    sandbox.run("").exits(status);
    let check = &sandbox.scenarios()[0]["checks"][0];
    assert!(check.as_str().unwrap().contains(observed), "{check}");
    let report = sandbox.read("out/report.html").replace(['\u{a0}', '\u{202f}'], " ");
    assert!(report.contains("reference.status") && report.contains("period 50 ms"));
    assert!(report.contains("includes its start and not its end"));
}

#[rstest]
#[case::just_tolerated("elapsed <= 50ms", "within 10ms", 0, "differed for at most 10 ms")]
#[case::beyond_the_tolerance("elapsed <= 60ms", "within 10ms", 1, "still differed 10 ms later")]
#[case::a_tolerance_that_hides_all("elapsed < 0ms", "within 40ms", 4, "never put to the test")]
fn a_tolerance_includes_its_end(
    #[case] open: &str,
    #[case] within: &str,
    #[case] status: i32,
    #[case] observed: &str,
) {
    let book = BOOK.replace("reference.status", &format!("reference.status {within}"));
    let sandbox = Sandbox::bench(PLANT, &control("sync", open), &book);
    sandbox.run("").exits(status);
    assert!(sandbox.read("out/results.json").contains(observed));
}

#[rstest]
#[case::exactly_enough(
    "rec on time at least 99%",
    0,
    "99% on time: 99 on time, 0 outside, 1 missed"
)]
#[case::too_few("rec on time at least 99.5%", 1, "99% on time")]
#[case::nothing_counted("idle on time at least 0%", 4, "nothing was counted")]
fn a_share_on_time(#[case] step: &str, #[case] status: i32, #[case] observed: &str) {
    let book = format!(
        "block rec: window(value = sensors.received, period = 10ms, length = 10ms)\n\
         block idle: window(start = sync, value = data, length = 10ms)\n\
         scenario 1 \"t\"\nvalidate {step}\nlink sensors lose frames 7\nwait 990ms\nend\n"
    );
    let sandbox = Sandbox::bench(PLANT, "output y = false", &book);
    sandbox.run("").exits(status);
    assert!(sandbox.read("out/results.json").contains(observed));
}

#[rstest]
#[case("sync against data", "not something that the controller reports")]
#[case("controller.ok against controller.ok", "cannot be its own reference")]
#[case("controller.ok against time", "a status is a Boolean or a code")]
#[case("reference on time at least 9%", "`reference` is not a window")]
#[case("controller.ok equals data", "`against` or `on time`")]
fn mistakes_are_refused(#[case] step: &str, #[case] cause: &str) {
    let book = BOOK.replace("controller.ok against reference.status", step);
    Sandbox::bench(PLANT, &control("sync", "true"), &book).dryrig("check .").exits(2).says(cause);
}

#[rstest]
#[case("15ms", true)]
#[case("16ms", false)]
fn reading_faster_than_min_p_earns_a_warning(#[case] every: &str, #[case] warns: bool) {
    let program = format!(
        "input e: event\nblock read: periodic(period = {every})\noutput y = c.passed\n\
         block c: chain(produce = e, emit = e, receive = e, consume = read.tick, period = 20ms, prod_end = 4ms, emis_start = 5ms)\n"
    );
    let ran = Sandbox::new().write("a.control", program).dryrig("check a.control").exits(0);
    assert_eq!(ran.stderr.contains("MIN-p"), warns, "{}", ran.stderr);
}
