//! Link faults on every kind of port, recorded networks, drift, and the remote arm's mode guide.

use rstest::rstest;

use crate::sandbox::{Sandbox, changes};

const PLANT: &str = "actuator echo: int\nsensor n = round(time / 10ms)\n";
const CONTROL: &str = "input n: int\noutput echo = n\n";

fn bench(steps: &str) -> Sandbox {
    let book = format!("scenario 1 \"t\"\n{}\nend\n", steps.replace("; ", "\n"));
    Sandbox::bench(PLANT, CONTROL, &book)
}

#[cfg(unix)]
#[rstest]
#[case("both delay 25ms")]
#[case("both delay 30ms jitter 20ms")]
#[case("both delay 30ms jitter 10ms normal datagram")]
#[case("both delay 30ms jitter 20ms lognormal")]
#[case("both loss 30%")]
#[case("both loss 30% burst 4")]
#[case("sensors gilbert enter 20% leave 25%")]
#[case("sensors lose frames 3, 7 to 12")]
#[case("sensors duplicate 50% after 25ms loss 30%")]
#[case("both reorder 20% by 30ms")]
#[case("both corrupt 30%")]
#[case("both outage for 200ms")]
#[case("both loss 100%")]
#[case("both baud 9600")]
#[case("both stream loss 10% retry 50ms")]
#[case("both drift 5% delay 10ms")]
#[case("both profile adsl")]
fn a_fault_acts_alike_on_every_port(#[case] fault: &str) {
    let sandbox = bench(&format!("link {fault}; expect echo <= n for 500ms"));
    let script = "while read -r time n; do echo \"echo=${n#n=} $time\"; done";
    sandbox.write("echo.sh", script).append(
        "bench.toml",
        "[target.pty]\ncontrol = \"b.control\"\nvia = \"pty\"\n\
         [target.line]\nprotocol = \"line\"\ncommand = [\"sh\", \"echo.sh\"]\n",
    );
    let [fast, pty, line] = ["fast", "pty", "line"].map(|target| {
        sandbox.run(&format!("--target {target}")).exits(0);
        sandbox.export("1")
    });
    assert_ne!(changes(&fast, "echo"), changes(&fast, "n"), "the fault changed nothing");
    assert_eq!(fast, pty);
    assert_eq!(fast, line);
}

/// The device counts the lines whose sum is wrong, and answers only the others.
#[cfg(unix)]
#[test]
fn a_flipped_bit_reaches_the_device() {
    const FIRMWARE: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
    char line[256], answer[64];
    int rejected = 0, n;
    while (fgets(line, sizeof line, stdin)) {
        char *end = strstr(line, " sum=");
        unsigned char sum = 0;
        for (char *at = line; end && at < end; at++) sum += *at;
        if (!end || atoi(end + 5) != sum || sscanf(line, "%*s n=%d", &n) != 1) {
            rejected++;
            continue;
        }
        sprintf(answer, "echo=%d rejected=%d", n, rejected);
        sum = 0;
        for (char *at = answer; *at; at++) sum += *at;
        printf("%s sum=%d\n", answer, sum);
        fflush(stdout);
    }
}
"#;
    let sandbox = bench("link sensors corrupt frames 3, 6 bit 8; wait 100ms; expect echo == n");
    let target = "protocol = \"line\"\nchecksum = true\ncommand = [\"./firmware\"]";
    sandbox.write("firmware.c", FIRMWARE).replace("bench.toml", "control = \"b.control\"", target);
    let mut compiler = std::process::Command::new("cc");
    compiler.args(["firmware.c", "-o", "firmware"]).current_dir(sandbox.path(""));
    assert!(compiler.status().unwrap().success());
    sandbox.run("").exits(0);
    assert_eq!(changes(&sandbox.export("1"), "controller.rejected"), "0:0 0.03:1 0.06:2");
}

/// An image with one number takes 38 bytes, which is 380 bits.
#[rstest]
#[case("38000", 0)]
#[case("37999", 1)]
fn a_frame_is_as_long_as_on_the_wire(#[case] baud: &str, #[case] status: i32) {
    let steps = format!("link sensors baud {baud}; expect sensors.received within 10ms");
    bench(&steps).run("").exits(status);
}

#[rstest]
fn drift_does_not_mislead_the_controller(#[values("5%", "-5%")] drift: &str) {
    let sandbox = bench(&format!(
        "link both drift {drift} delay 100ms; wait 1s; always controller.net.q1; \
         always abs(controller.trip - 200ms) <= 35ms; always abs(controller.old - 100ms) <= 6ms; wait 30s"
    ));
    sandbox.append(
        "b.control",
        "block net: link_quality(acknowledged = sensors.acknowledged)\n\
         let trip = net.round_trip\nlet old = sensors.age\n",
    );
    sandbox.run("").exits(0);
}

#[test]
fn recordings_and_profiles_are_described() {
    let sandbox =
        bench("link both replay \"net.csv\"; link both profile adsl; expect echo <= n for 1s");
    let figures = "net.csv: 3 rows of delay [ms], 1 lost (33.33%); minimum 10 ms, mean 20 ms";
    sandbox.write("net.csv", "delay [ms]\n10\nlost\n30\n").dryrig("check .").exits(0).says(figures);
    sandbox.run("").exits(0);
    let report = sandbox.read("out/report.html").replace(['\u{a0}', '\u{202f}'], " ");
    assert!(report.contains(figures) && report.contains("is synthetic"));
    sandbox.write("net.csv", "delay [ms]\n10\nsoon enough\n");
    sandbox.dryrig("check .").exits(2).says("net.csv:3").says("`soon enough`");
}

/// Pings at 0, 1.2 s and 3 s take 200 ms, 800 ms and for ever. The delay is on the commands, so
/// that the console's requests arrive when the example has them; an acknowledgement takes a scan.
#[test]
fn m1_a_broken_link_stops_the_arm_at_the_end_of_its_cycle() {
    let sandbox = Sandbox::example("ericc");
    let steps = "scenario M1 \"t\"; link commands delay 160ms; wait 300ms; pulse ask_program; wait 100ms; \
        pulse start; wait 400ms; link commands delay 780ms; wait 2s; link commands outage; wait 4s; \
        expect controller.A1; end; ";
    sandbox.write("ericc.recipe", steps.replace("; ", "\n")).run("").exits(0);
    let export = sandbox.export("M1");
    assert_eq!(changes(&export, "controller.net.level"), "0:6 0.2:1 1.7:2 5:5");
    assert_eq!(changes(&export, "controller.F1"), "0:0 0.3:1 5:0");
    assert_eq!(changes(&export, "controller.A2"), "0:0 5:1 6.4:0");
    assert_eq!(changes(&export, "controller.A1"), "0:1 0.3:0 6.4:1");
}
