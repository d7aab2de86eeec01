mod package;

use std::process::Command;

use rstest::rstest;
use tempfile::TempDir;

use crate::bench::{Bench, near, problems};
use package::{Entries, entries, pack};

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plant/fmu");

fn fmu(version: usize, text: &str) -> (Bench, TempDir) {
    let folder = pack(&entries(version));
    (Bench::within("fmu", &format!("path = 'm.fmu', {text}"), folder.path()), folder)
}

fn refusal(entries: &Entries, text: &str) -> String {
    let found = problems("fmu", &format!("path = 'm.fmu', {text}"), pack(entries).path());
    assert_eq!(found.len(), 1, "{found:?}");
    found[0].to_string()
}

#[rstest]
fn an_fmu_matches_its_closed_form(#[values(2, 3)] version: usize) {
    let (mut model, _folder) =
        fmu(version, "u, enable, gain = 3, path_ = 'four', expose = ['der(x)']");
    assert_eq!(model.part.results().iter().find(|r| r.name == "x").unwrap().unit, "m");
    model.given("x", 0.5).unwrap();
    model.start().unwrap();
    assert_eq!(
        ["x", "der_x", "high", "secret", "letters"].map(|n| model.get(n)),
        [0.5, -1.0, 0.0, 97.0, 4.0]
    );
    model.feed("u", 1).follows("x", 100, |t| 3.0 - 2.5 * (-2.0 * t).exp());
    let x = model.get("x");
    assert_eq!(model.feed("enable", false).run(10).get("x"), x);
    assert!(model.is("high") && model.get("steps") == 110.0);
}

#[rstest]
fn a_tunable_parameter_may_vary_and_a_scan_may_be_divided(#[values(2, 3)] version: usize) {
    let (mut model, _folder) = fmu(version, "u = 1, gain, step = 4ms");
    model.start().unwrap().feed("gain", 5).follows("x", 10, |t| 5.0 - 5.0 * (-2.0 * t).exp());
    assert_eq!(model.get("steps"), 30.0);
}

#[test]
fn arrays_and_narrow_types_pass_both_ways() {
    let (mut model, _folder) = fmu(3, "vector = [4, 5, 6], vector_2, small");
    model.start().unwrap().feed("vector_2", 10).feed("small", -127).run(1);
    assert_eq!(
        ["twice_1", "twice_2", "twice_3", "half"].map(|n| model.get(n)),
        [8.0, 20.0, 12.0, -63.5]
    );
    assert!(
        model.feed("small", 128).scan().unwrap_err().cause.ends_with("`small` cannot take 128")
    );
}

#[rstest]
fn two_instances_share_nothing_and_end_in_good_order(#[values(2, 3)] version: usize) {
    let proof = tempfile::tempdir().unwrap();
    let proof = proof.path().join("m.freed");
    let (mut one, folder) = fmu(version, &format!("u = 1, path_ = '{}'", proof.display()));
    let mut other = Bench::within("fmu", "path = 'm.fmu'", folder.path());
    one.start().unwrap().run(5);
    assert_eq!(other.start().unwrap().run(5).get("x"), 0.0);
    drop(one);
    assert!(proof.exists());
}

#[rstest]
#[case::crash(1, "crashed with", "about to crash")]
#[case::error(3, "returned error from fmi", "pressure is 42 bar")]
#[case::not_a_number(4, "gave `x` the value NaN", "")]
#[case::end(6, "", "")]
#[case::exit(7, "crashed with", "0")]
fn a_mishap_is_an_error_with_its_instant(
    #[values(2, 3)] version: usize,
    #[case] mishap: u8,
    #[case] what: &str,
    #[case] words: &str,
) {
    let (mut model, _folder) = fmu(version, &format!("mishap = {mishap}"));
    let cause = model.start().unwrap().run(5).scan().unwrap_err().cause;
    assert!(
        cause.starts_with(&format!("at 0.06 s, `m.fmu` {what}")) && cause.contains(words),
        "{cause}"
    );
    assert!(model.scan().is_err());
}

#[test]
fn a_hang_is_an_error() {
    let (mut model, _folder) = fmu(2, "mishap = 2, timeout = 1500ms");
    let error = model.start().and_then(|model| (0..6).try_for_each(|_| model.scan())).unwrap_err();
    assert!(error.cause.ends_with("gave no answer within 1.5s"), "{error}");
}

#[test]
fn what_an_fmu_prints_disturbs_nothing() {
    let (mut model, _folder) = fmu(3, "u = 1, mishap = 5");
    model.start().unwrap().follows("x", 20, |t| 2.0 - 2.0 * (-2.0 * t).exp());
}

/// A script between the run and its host stands for a parent that dies: it passes the setup on, and
/// closes the host's input once the test has made the file `die`.
#[cfg(unix)]
#[test]
fn a_host_ends_with_its_parent() {
    use std::os::unix::fs::PermissionsExt;
    let (mut model, folder) = fmu(2, "mishap = 2");
    let (script, die) = (folder.path().join("parent.sh"), folder.path().join("die"));
    let text = format!(
        "#!/bin/sh\nexec 3<&0\n(cat <&3 & until [ -e '{}' ]; do sleep 0.05; done; kill $!) | '{}' fmu-host\n",
        die.display(),
        crate::host::host().display()
    );
    // A copy is made by another process, so that no thread of this one holds the script open for writing.
    std::fs::write(folder.path().join("source"), text).unwrap();
    assert!(
        Command::new("cp")
            .arg(folder.path().join("source"))
            .arg(&script)
            .status()
            .unwrap()
            .success()
    );
    std::fs::set_permissions(&script, PermissionsExt::from_mode(0o700)).unwrap();
    model.part.start(&script).unwrap();
    model.run(5);
    std::fs::write(die, "").unwrap();
    let cause = model.scan().unwrap_err().cause;
    assert!(cause.contains("exit status: 3"), "{cause}");
}

#[test]
fn a_missing_platform_lists_those_present() {
    let mut entries = entries(2);
    entries[2].0 = "binaries/sparc64/model.so".into();
    entries.push(("binaries/win32/model.dll".into(), Vec::new()));
    let refusal = refusal(&entries, "u");
    assert!(refusal.contains("it has binaries for `sparc64`, `win32`; export"), "{refusal}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_library_that_the_fmu_needs_is_named_if_missing_and_found_if_shipped() {
    let (mut entries, work) = (entries(3), tempfile::tempdir().unwrap());
    let (work, model) = (work.path(), std::path::Path::new(SOURCES).join("model.c"));
    std::fs::write(work.join("absent.c"), "int absent(void) { return 0; }").unwrap();
    let needed = package::compile(work, "absent.c".as_ref(), "libabsent.so", &[]);
    entries[2].1 =
        package::compile(work, &model, "m.so", &["-DFMI=3", "-DNEEDS_LIBRARY", "-L.", "-labsent"]);
    let start = |entries: &Entries| {
        let folder = pack(entries);
        Bench::within("fmu", "path = 'm.fmu'", folder.path()).start().map(drop)
    };
    let cause = start(&entries).unwrap_err().cause;
    assert!(cause.contains("cannot be loaded: libabsent.so"), "{cause}");
    entries.push((entries[2].0.replace("model.so", "libabsent.so"), needed));
    assert_eq!(start(&entries), Ok(()));
}

#[rstest]
fn an_entry_outside_the_folder_is_refused(
    #[values("../x", "resources/../../x", "/x", "resources\\..\\..\\x", "C:/x")] name: &str,
) {
    let mut entries = entries(3);
    entries.push((name.into(), Vec::new()));
    assert!(refusal(&entries, "").contains("leads outside its folder"));
}

#[rstest]
#[case(0xffff_fff0, "more than 4 GiB")]
#[case(3, "cannot be unpacked")]
fn an_archive_cannot_unpack_to_more_than_it_says_or_may(
    #[case] claimed: u32,
    #[case] expected: &str,
) {
    let mut entries = entries(3);
    entries.push(("resources/large".into(), vec![0; 10_000]));
    let folder = pack(&entries);
    let mut bytes = std::fs::read(folder.path().join("m.fmu")).unwrap();
    let header = bytes.windows(4).rposition(|magic| magic == b"PK\x01\x02").unwrap();
    bytes[header + 24..header + 28].copy_from_slice(&claimed.to_le_bytes());
    std::fs::write(folder.path().join("m.fmu"), bytes).unwrap();
    let cause =
        match dryrig_plant::build("fmu", &crate::bench::arguments("path = 'm.fmu'"), folder.path())
        {
            Ok(part) => Bench::of(part).start().err().unwrap().cause,
            Err(mut problems) => problems.remove(0).cause,
        };
    assert!(cause.contains(expected), "{cause}");
}

#[rstest]
#[case("fmiVersion=\"3.0\"", "fmiVersion=\"1.0\"", "it is for FMI 1.0")]
#[case("<CoSimulation", "<ModelExchange", "does not offer co-simulation")]
#[case(
    "modelIdentifier=\"model",
    "modelIdentifier=\"../model",
    "xml:3: `modelIdentifier` is not a plain name"
)]
#[case("Dimension start=\"3", "Dimension start=\"99999999999", "more than 5000000 values")]
#[case("start=\"1 2 3", "start=\"1 2", "xml:12: `start` does not suit")]
#[case("</ModelVariables>", "", "modelDescription.xml: ")]
fn a_bad_description_is_refused(#[case] good: &str, #[case] bad: &str, #[case] expected: &str) {
    let mut entries = entries(3);
    entries[0].1 = String::from_utf8_lossy(&entries[0].1).replace(good, bad).into();
    let refusal = refusal(&entries, "u");
    assert!(refusal.contains(expected), "{refusal}");
}

#[rstest]
#[case("gian = 1", "has no argument `gian`")]
#[case("mishap", "`mishap` cannot be an expression that changes")]
#[case("mishap = 1.5", "give a constant of the FMU's type Int32")]
#[case("vector = [1]", "a list of 3")]
#[case("small = 300", "from -128 to 127")]
#[case("expose = ['y']", "no number or Boolean `y`")]
fn a_bad_argument_is_refused(#[case] text: &str, #[case] expected: &str) {
    let refusal = refusal(&entries(3), text);
    assert!(refusal.contains(expected), "{refusal}");
}

#[rstest]
#[ignore = "needs FMPy"]
fn an_fmu_agrees_with_fmpy(#[values(2, 3)] version: usize) {
    let (mut model, folder) = fmu(version, "u, gain = 3");
    let mut python = Command::new(std::env::var_os("DRYRIG_PYTHON").unwrap_or("python3".into()));
    python.arg(format!("{SOURCES}/peer.py")).arg(folder.path().join("m.fmu")).arg("300");
    let output = python.arg(folder.path().join("unpacked")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let rows = String::from_utf8(output.stdout).unwrap();
    assert_eq!(rows.lines().count(), 301);
    model.start().unwrap();
    for (step, row) in rows.lines().enumerate() {
        for (name, value) in ["x", "high", "steps"].into_iter().zip(row.split(' ')) {
            near(model.get(name), value.parse().unwrap(), 0.0);
        }
        model.feed("u", (step % 37) as f64 / 25.0).run(1);
    }
}
