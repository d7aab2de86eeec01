//! Past each limit the refusal is clear, and comes within a cap on memory and processor time.
#![cfg(target_os = "linux")]

use std::io::Write;

use rstest::rstest;

use crate::sandbox::{Ran, Sandbox};

fn bench(steps: &str) -> Sandbox {
    let recipe = format!("scenario 1 \"t\"\n{}\nend\n", steps.replace("; ", "\n"));
    let plant = "manual x: bool = true\nactuator y: bool\n";
    Sandbox::bench(plant, "input x: bool\noutput y = x\n", &recipe)
}

/// Runs the command with 500 MB of data. The processor time is ample: it only ends a hang.
fn capped(sandbox: &Sandbox, arguments: &str) -> Ran {
    let ran = sandbox.dryrig_after("ulimit -d 500000; ulimit -t 60", arguments);
    assert!(ran.stdout.len() + ran.stderr.len() < 100_000, "the message is too long to read");
    ran
}

fn numbered(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[rstest]
#[case::range("sweep a in 1..1e15 step 1", "more than 100000 values")]
#[case::product("sweep a in 1..1000 step 1; sweep b in 1..1000 step 1", "more than 100000 runs")]
#[case::repeat("repeat 1000000000000 times; wait 1s; end", "between 0 and 1000000000")]
#[case::duration("wait 3651d", "3650")]
#[case::brackets(&format!("expect {}", "(".repeat(100_000)), "100 deep")]
#[case::operators(&format!("expect y{}", " or y".repeat(10_000)), "2000")]
#[case::constructs(&"repeat 2 times; ".repeat(10_000), "nest more than 64 deep")]
fn a_scenario_past_a_limit_is_refused(#[case] steps: &str, #[case] message: &str) {
    capped(&bench(steps), "check .").exits(2).says(message).says("b.recipe:");
}

#[test]
fn procedures_that_double_at_each_level_are_refused() {
    let level = |n| format!("procedure p{}()\ndo p{n}()\ndo p{n}()\nend\n", n + 1);
    let sandbox = bench("do p40()");
    sandbox.append("b.recipe", &format!("procedure p0()\nwait 1s\nend\n{}", numbered(40, level)));
    capped(&sandbox, "check .").exits(2).says("1000000");
}

#[test]
fn includes_end_at_their_depth() {
    let sandbox = bench("expect y");
    sandbox.append("b.plant", "include \"0.plant\"");
    for n in 0..40 {
        sandbox.write(&format!("{n}.plant"), format!("include \"{}.plant\"", n + 1));
    }
    capped(&sandbox, "check .").exits(2).says("32");
}

#[rstest]
#[case::lines("b.control", "?\n".repeat(1_000_000), "more than 1000 mistakes")]
#[case::names("b.control", numbered(10_000, |n| format!("let a{n} = b{n}\n")), "no signal `b0`")]
#[case::one_line(
    "b.control",
    format!("let a = max({}0)", numbered(20_000, |n| format!("q{n}, "))),
    "no signal `q0`"
)]
#[case::long_name("b.control", format!("let a = {}", "b".repeat(200_000)), "no signal `bbb")]
#[case::keys("bench.toml", numbered(30_000, |n| format!("k{n} = 1\n")), "no key `k0`")]
#[case::arrays("bench.toml", format!("a = {}", "[".repeat(100_000)), "bench.toml:")]
#[case::dotted_key("bench.toml", format!("{}b = 1", "a.".repeat(100_000)), "bench.toml:")]
fn a_flood_of_mistakes_gets_a_short_answer(
    #[case] file: &str,
    #[case] text: String,
    #[case] message: &str,
) {
    capped(bench("expect y").append(file, &text), "check .").exits(2).says(message);
}

#[rstest]
fn a_huge_file_is_not_read_whole(#[values("bench.toml", "b.plant", "b.recipe")] file: &str) {
    let sandbox = bench("expect y");
    let sparse = std::fs::File::options().write(true).open(sandbox.path(file)).unwrap();
    sparse.set_len(4 << 30).unwrap();
    capped(&sandbox, "check .").exits(2).says("larger than 64 MiB");
}

#[rstest]
#[case("bench.toml", "check .")]
#[case("b.control", "check .")]
#[case("log.csv", "replay b.control --input log.csv")]
#[case("log.parquet", "replay b.control --input log.parquet")]
#[case("book.xlsx", "check book.xlsx")]
#[case("sedma.txt", "import sedma.txt")]
fn a_pipe_or_a_device_is_refused_unopened(
    #[case] file: &str,
    #[case] arguments: &str,
    #[values("mkfifo", "ln -s /dev/zero")] make: &str,
) {
    let ran = bench("expect y").dryrig_after(&format!("rm -f {file}; {make} {file}"), arguments);
    ran.exits(2).says("a pipe or a device");
}

#[test]
fn a_row_of_a_log_has_an_end() {
    let sandbox = bench("expect y");
    sandbox.write("log.csv", format!("x\n1\n{}", "1".repeat(5 << 20)));
    capped(&sandbox, "replay b.control --input log.csv").exits(2).says("4 MiB");
}

#[test]
fn a_workbook_is_not_unpacked_past_its_limit() {
    let sandbox = Sandbox::new();
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&[b' '; 1 << 20]).unwrap();
    let mut one = zip::ZipArchive::new(archive.finish().unwrap()).unwrap();
    let mut archive = zip::ZipWriter::new(std::fs::File::create(sandbox.path("b.xlsx")).unwrap());
    for name in (0..1000).map(|n| format!("xl/{n}.xml")).chain(["xl/workbook.xml".to_owned()]) {
        archive.raw_copy_file_rename(one.by_index_raw(0).unwrap(), name).unwrap();
    }
    archive.finish().unwrap();
    capped(&sandbox, "check b.xlsx").exits(2).says("256 MiB");
}

#[rstest]
#[case::wire("", "boot_timeout = '300ms'", "no answer from")]
#[case::line("protocol = 'line'", "answer_timeout = '20s'", "1 MiB")]
fn a_frame_without_an_end_is_the_benchs_error(
    #[case] protocol: &str,
    #[case] timeout: &str,
    #[case] message: &str,
) {
    let sandbox = bench("expect y");
    let command = r#"command = ['sh', '-c', 'tr "\0" x < /dev/zero']"#;
    sandbox.append("bench.toml", &format!("[target.flood]\n{protocol}\n{timeout}\n{command}"));
    capped(&sandbox, "run . --target flood").exits(3).says(message);
}

#[test]
fn frames_do_not_pile_up_on_a_link() {
    let sandbox = bench("link sensors delay 3d; expect y for 1d");
    sandbox.replace("bench.toml", "10ms", "1us");
    capped(&sandbox, "run .").exits(3).says("frames are on their way at once");
}

#[test]
fn time_ends_before_its_numbers_do() {
    let sandbox = bench(&("wait 3650d; ".repeat(40) + "expect y"));
    sandbox.replace("bench.toml", "10ms", "1h");
    capped(&sandbox, "run .").exits(3).says("150 years");
}
