//! Other people's tools open our files, and we open theirs.

use std::path::Path;
use std::process::Command;

use dryrig_reports::{Cell, Format, ParquetLog};

use crate::exported;
use crate::gate::{FILTERED, GOOD, header};

pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn python(folder: &Path, script: &str) -> String {
    let python = std::env::var_os("DRYRIG_PYTHON").unwrap_or_else(|| "python3".into());
    output(Command::new(python).current_dir(folder).args(["-c", script])).trim().to_owned()
}

#[test]
#[ignore = "needs junitparser"]
fn junitparser_reads_a_run_whose_device_printed_control_bytes() {
    let run = FILTERED.run(header());
    let script = "from junitparser import JUnitXml
cases = [case for suite in JUnitXml.fromfile('junit.xml') for case in suite]
print([case.is_passed for case in cases], 'boot ok' in cases[4].system_out)";
    assert_eq!(python(run.path(), script), "[True, False, True, True, True] True");
}

#[test]
#[ignore = "needs polars"]
fn python_polars_finds_the_same_table_in_csv_and_parquet() {
    let run = GOOD.run(header());
    std::fs::write(run.path().join("1.csv"), exported(&run, "1", Format::Csv)).unwrap();
    std::fs::write(run.path().join("1.parquet"), exported(&run, "1", Format::Parquet)).unwrap();
    let script = "import polars as pl
a, b = pl.read_csv('1.csv'), pl.read_parquet('1.parquet')
print(a.cast(pl.Float64).equals(b.cast(pl.Float64)), b['leaf.position'].max(), b['open'].dtype)";
    assert_eq!(python(run.path(), script), "True 300.0 Boolean");
}

#[test]
#[ignore = "needs polars"]
fn a_log_from_python_polars_is_read_across_batches_and_types() {
    let folder = tempfile::tempdir().unwrap();
    let script = "import polars as pl
n = pl.int_range(450_000)
pl.select(
    stamp=(n + 1_700_000_000_000).cast(pl.Datetime('ms', 'UTC')), elapsed=n.cast(pl.Duration('us')),
    small=(n % 100).cast(pl.Int8), single=pl.lit(0.1, pl.Float32), word=pl.lit('on').cast(pl.Categorical),
    gap=pl.when(n % 2 == 0).then(True), nested=pl.concat_list(n), huge=n + 2**60,
    fixed=pl.lit('1.25').cast(pl.Decimal(9, 2)), text=pl.lit('VRAI'),
).write_parquet('log.parquet', row_group_size=300_000)";
    python(folder.path(), script);
    let mut log = ParquetLog::open(&folder.path().join("log.parquet")).unwrap();
    for n in 0..450_000 {
        assert!(log.advance().unwrap());
        let huge = (n + (1i64 << 60)).to_string();
        let expected = [
            Cell::Nanoseconds((n + 1_700_000_000_000) * 1_000_000),
            Cell::Nanoseconds(n * 1000),
            Cell::Number((n % 100) as f64),
            Cell::Number(0.1),
            Cell::Text(b"on"),
            if n % 2 == 0 { Cell::Number(1.0) } else { Cell::Empty },
            Cell::Text(b"an unsupported Parquet type"),
            Cell::Text(huge.as_bytes()),
            Cell::Number(1.25),
            Cell::Text(b"VRAI"),
        ];
        assert_eq!(std::array::from_fn(|column| log.cell(column)), expected);
    }
    assert!(!log.advance().unwrap());
}

#[test]
#[ignore = "needs sigrok-cli and gtkwave"]
fn sigrok_and_gtkwave_open_the_dump() {
    for (run, samples) in [(GOOD.run(header()), 350), (crate::exports::small(), 5)] {
        std::fs::write(run.path().join("1.vcd"), exported(&run, "1", Format::Vcd)).unwrap();
        let tool = |name: &str, arguments: &[&str]| {
            output(Command::new(name).current_dir(run.path()).args(arguments))
        };
        let shown = tool("sigrok-cli", &["-I", "vcd", "-i", "1.vcd", "--show"]);
        let counts = [samples, samples + 1].map(|count| format!("Logic sample count: {count}\n"));
        assert!(
            shown.contains("Samplerate: 100\n") && counts.iter().any(|count| shown.contains(count)),
            "{shown}"
        );
        tool("vcd2fst", &["1.vcd", "1.fst"]);
        assert!(tool("fst2vcd", &["1.fst"]).contains(&format!("#{samples}")));
    }
}
