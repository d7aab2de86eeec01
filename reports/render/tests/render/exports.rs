//! CSV, VCD and Parquet, and reading Parquet back.

use dryrig_record::{Record, Role, Signal, SignalType};
use dryrig_reports::{Cell, Format, ParquetLog, select};
use rstest::rstest;
use tempfile::TempDir;

use crate::gate::{GOOD, header};
use crate::{MS, exported, passed, single};

pub fn small() -> TempDir {
    let signals = [
        Signal::new("fermé", SignalType::Bool, Role::Sensor),
        Signal::new("fired", SignalType::Event, Role::Transition),
        Signal::new("tank.level", SignalType::Real, Role::State),
        Signal::new("count", SignalType::Int, Role::Reported),
    ];
    single(&signals, |recorder| {
        let absent = f64::NAN;
        let rows = [
            [0.0, 0.0, 0.1, absent],
            [0.0, 1.0, 0.1, absent],
            [0.0, 0.0, 0.1, absent],
            [1.0, 0.0, 0.1 + 0.2, -3.0],
        ];
        (0..).zip(rows).for_each(|(scan, row)| recorder.sample(scan * 10 * MS, &row).unwrap());
        passed(50 * MS)
    })
}

fn text(run: &TempDir, format: Format) -> String {
    String::from_utf8(exported(run, "1", format)).unwrap()
}

#[test]
fn csv_has_a_row_at_the_start_and_at_each_change() {
    assert_eq!(
        text(&small(), Format::Csv),
        "time,fermé,tank.level,count\n0,0,0.1,\n0.03,1,0.30000000000000004,-3\n"
    );
}

#[test]
fn csv_headings_are_distinct_and_never_formulas() {
    let signals = ["=cmd()", "a,\"b", "x;@y", "time"]
        .map(|name| Signal::new(name, SignalType::Real, Role::Sensor));
    let run = single(&signals, |_| passed(0));
    assert_eq!(text(&run, Format::Csv), "time,'=cmd(),\"a,\"\"b\",x;'@y,time_4\n");
}

#[test]
fn vcd_uses_the_coarsest_exact_timescale_and_lasts_to_the_end() {
    let dump = text(&small(), Format::Vcd);
    assert!(dump.contains("$timescale 10 ms $end"), "{dump}");
    assert!(dump.ends_with("#3\n1!\nr0.30000000000000004 \"\nr-3 #\n#5\n"), "{dump}");
}

fn parquet_file(run: &TempDir) -> std::path::PathBuf {
    let path = run.path().join("log.parquet");
    std::fs::write(&path, exported(run, "1", Format::Parquet)).unwrap();
    path
}

#[test]
fn parquet_reads_back() {
    let run = small();
    let path = parquet_file(&run);
    assert!(
        ParquetLog::recognises(&path) && !ParquetLog::recognises(&run.path().join("junit.xml"))
    );
    let mut log = ParquetLog::open(&path).unwrap();
    assert_eq!(log.headings(), ["time", "fermé", "tank.level", "count"]);
    for row in [[0.0, 0.0, 0.1, f64::NAN], [0.03, 1.0, 0.1 + 0.2, -3.0]] {
        assert!(log.advance().unwrap());
        let expected =
            row.map(|value| if value.is_nan() { Cell::Empty } else { Cell::Number(value) });
        assert_eq!([0, 1, 2, 3].map(|column| log.cell(column)), expected);
    }
    assert!(!log.advance().unwrap());
}

#[test]
fn a_cut_parquet_file_is_an_error() {
    let run = small();
    let path = parquet_file(&run);
    let bytes = std::fs::read(&path).unwrap();
    for length in (0..bytes.len()).step_by(13) {
        std::fs::write(&path, &bytes[..length]).unwrap();
        let error = ParquetLog::open(&path).err().unwrap().to_string();
        assert!(error.contains("log.parquet cannot be read as Parquet"), "{error}");
    }
}

#[rstest]
#[case(Some("3"), None, Ok(1))]
#[case(Some("12"), Some("2"), Ok(3))]
#[case(Some("12"), Some("start = 150"), Ok(3))]
#[case(Some("12"), Some("0"), Err("choose with --point: 1 (start = 0), 2 (start = 150)"))]
#[case(Some("2"), None, Err("no scenario `2`; give --scenario with one of: 1, 3, 12, L1"))]
#[case(None, None, Err("several scenarios"))]
fn a_scenario_is_chosen_by_id_and_point(
    #[case] id: Option<&str>,
    #[case] point: Option<&str>,
    #[case] expected: Result<usize, &str>,
) {
    let run = GOOD.run(header());
    let found = select(&Record::open(run.path()).unwrap(), id, point);
    match expected {
        Ok(index) => {
            assert_eq!(found.map(|found| (found.index, found.note)).unwrap(), (index, None))
        }
        Err(message) => assert!(found.unwrap_err().to_string().contains(message)),
    }
}

#[test]
fn a_sweep_defaults_to_its_first_point_and_says_so() {
    let run = GOOD.run(header());
    let found = select(&Record::open(run.path()).unwrap(), Some("12"), None).unwrap();
    assert_eq!(found.index, 2);
    assert!(found.note.unwrap().contains("--point"));
}
