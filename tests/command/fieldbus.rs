//! A fieldbus from `bench.toml` to the report, on the worked examples of Lorenz's statuses.

use rstest::rstest;

use crate::sandbox::{Sandbox, changes};

/// A bench with this scan period, whose variables are `(name, period, further keys)`.
fn bench(files: [&str; 3], scan: &str, variables: &[(&str, &str, &str)]) -> Sandbox {
    let plant = format!("actuator y: bool\nmanual plugged: bool = true\n{}\n", files[0]);
    let control = format!("output y = false\n{}\n", files[1]);
    let sandbox = Sandbox::bench(&plant, &control, &(files[2].replace("; ", "\n") + "\n"));
    sandbox.replace("bench.toml", "10ms", scan).append(
        "bench.toml",
        "[fieldbus]\nbit_rate = 1000000\nturnaround = \"20us\"\ncontroller = \"X\"\nconnected = { Y = \"plugged\" }\n",
    );
    for (name, period, more) in variables {
        let keys = "bytes = 4\nproducer = \"P\"\nconsumers = [\"X\", \"Y\"]";
        let table = format!("name = \"{name}\"\nperiod = \"{period}\"\n{keys}\n{more}\n");
        sandbox.append("bench.toml", &format!("[[fieldbus.variable]]\n{table}"));
    }
    sandbox
}

fn six_variables(promptness: &str, period_of_f: &str) -> Sandbox {
    let periods = ["1ms", "2ms", "3ms", "3ms", "6ms", period_of_f];
    let variables: Vec<_> =
        ["A", "B", "C", "D", "E", "F"].into_iter().zip(periods).map(|(a, b)| (a, b, "")).collect();
    let control =
        format!("block p: asynchronous(value = sensors.C.received, period = {promptness})");
    let book = "scenario 1 \"t\"; wait 7ms; expect controller.p.status; end";
    bench(["manual A, B, C, D, E, F: int", &control, book], "4us", &variables)
}

#[rstest]
#[case("3000us", "0:0 0.000532:1 0.006348:0 0.006532:1")]
#[case("3184us", "0:0 0.000532:1")]
fn e6_a_faultless_bus_can_break_promptness(#[case] period: &str, #[case] status: &str) {
    let sandbox = six_variables(period, "6ms");
    sandbox
        .dryrig("check .")
        .exits(0)
        .says("microcycle 1 ms, macrocycle 6 ms, periodic load 46.0%");
    sandbox.run("").exits(0);
    let export = sandbox.export("1");
    assert_eq!(changes(&export, "controller.p.status"), status);
    let arrivals = "0:0 0.000532:1 0.000536:0 0.003348:1 0.003352:0 0.006532:1 0.006536:0";
    assert_eq!(changes(&export, "Y.C.received"), arrivals);
    let table = &sandbox.json("out/record/run.json")["schedule"]["microcycles"];
    let names = |cycle: &serde_json::Value| -> String {
        cycle.as_array().unwrap().iter().map(|slot| slot["name"].as_str().unwrap()).collect()
    };
    let cycles: Vec<_> = table.as_array().unwrap().iter().map(names).collect();
    assert_eq!(cycles, ["ABCDE", "AF", "AB", "ACD", "AB", "A"]);
}

/// The example's writes and scans come 5 ms later here, and its reads a scan later still.
#[test]
fn e3_the_diagnosis_tells_production_from_transport() {
    let control = "input v: int\nblock p: asynchronous(value = sensors.v.received, period = 12ms)\n\
         block d: diagnosis(refreshment = sensors.v.refreshment, promptness = p.status)";
    let book = "scenario 1 \"t\"; link sensors lose frames 3; wait 5ms; set v = 1; pulse w; wait 15ms; \
         set v = 2; pulse w; wait 25ms; set v = 3; pulse w; wait 10ms; expect controller.d.good; end";
    let variables = [("v", "10ms", "write = \"w\"\nrefreshment = \"10ms\"")];
    let sandbox = bench(["manual v: int\nmanual w: event", control, book], "1ms", &variables);
    sandbox.run("").exits(0);
    let export = sandbox.export("1");
    assert_eq!(changes(&export, "controller.d.code"), "0:0 0.011:1 0.031:2 0.043:3 0.051:1");
    assert_eq!(changes(&export, "controller.v"), "0:0 0.011:1 0.021:2 0.051:3");
    assert_eq!(changes(&export, "X.v.produced"), "0:0 0.011:0.005 0.021:0.02 0.051:0.045");
}

/// Y misses the second frame of A and no other. Frames are seen at 0.2 ms (A) and 0.4 ms (B).
#[test]
fn e7_coherence_is_per_consumer() {
    let mut book = String::new();
    for station in ["X", "Y"] {
        for name in ["A", "B"] {
            let value = format!("value = {station}.{name}.received");
            book += &format!("block {station}{name}: asynchronous({value}, period = 15ms); ");
        }
        let members = format!("promptness1 = {station}A.status, promptness2 = {station}B.status");
        book += &format!("block list{station}: temporal_coherence({members}); ");
    }
    book += "block a: spatial_coherence(copy1 = X.A, copy2 = Y.A); \
        block b: spatial_coherence(copy1 = X.B, copy2 = Y.B); let same = a.status and b.status; \
        scenario 1 \"t\"; set A = 1; set B = 7; wait 10ms; set A = 2; set plugged = false; wait 300us; \
        set plugged = true; wait 10.7ms; set A = 3; wait 1ms; \
        expect same and listX.promptness and listY.promptness; end";
    let variables = [("A", "10ms", ""), ("B", "10ms", "")];
    let sandbox = bench(["manual A, B: int", "", &book], "100us", &variables);
    sandbox.run("").exits(0);
    let export = sandbox.export("1");
    assert_eq!(changes(&export, "same"), "0:1 0.0102:0 0.0202:1");
    assert_eq!(changes(&export, "listX.promptness"), "0:0 0.0004:1");
    assert_eq!(changes(&export, "listY.promptness"), "0:0 0.0004:1 0.0152:0 0.0202:1");
}

#[test]
fn a_table_that_does_not_fit_names_its_variable() {
    let sandbox = six_variables("3ms", "1ms");
    sandbox.replace("bench.toml", "1000000", "400000");
    sandbox.dryrig("check .").exits(2).says("`B` does not fit").says("name = \"B\"");
}

#[rstest]
#[case("name = \"hours\"", "name = \"hour\"", "did you mean `hours`")]
#[case("name = \"hours\"", "name = \"ask_hours\"", "is an event")]
#[case("request = \"ask_hours\"", "", "`hours` is never sent")]
#[case("write = \"sampled\"", "write = \"water\"", "no Boolean or event `water`")]
#[case("controller = \"regulator\"", "controller = \"plc\"", "no variable has a station `plc`")]
#[case("producer = \"regulator\"", "producer = \"probe\"", "`heat` goes the wrong way")]
#[case("\"heater\", ", "\"supervisor\", ", "declared twice")]
#[case("bytes = 8", "byte = 8", "unknown field `byte`")]
#[case("\"400us\"", "\"400\"", "turnaround = \"400\"")]
fn mistakes_are_refused(#[case] old: &str, #[case] new: &str, #[case] cause: &str) {
    let sandbox = Sandbox::example("fieldbus");
    sandbox.replace("bench.toml", old, new).dryrig("check .").exits(2).says(cause);
}

#[test]
fn a_regulator_that_ignores_refreshment_fails() {
    let sandbox = Sandbox::example("fieldbus");
    sandbox.replace("regulator.control", "sensors.temperature.refreshment", "true");
    sandbox.run("--only 2").exits(1).says("should have been 2");
}

#[cfg(unix)]
#[test]
fn the_bus_is_the_same_over_a_pty() {
    let sandbox = Sandbox::example("fieldbus");
    let [fast, serial] = ["fast", "serial"].map(|target| {
        sandbox.run(&format!("--only 3 --target {target}")).exits(0);
        sandbox.export("3")
    });
    assert_eq!(fast, serial);
}
