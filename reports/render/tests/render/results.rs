//! `results.json`, `junit.xml` and the workbook.

use calamine::{Data, Reader, Xlsx};
use dryrig_record::{Header, Language, Outcome, Record, Run, Verdict};
use dryrig_reports::{write_reports, write_workbook};
use rstest::rstest;
use serde_json::json;

use crate::gate::{FILTERED, GOOD, header};
use crate::{json, read, single};

#[test]
fn results_follow_the_contract() {
    let results = json(FILTERED.run(header()));
    assert_eq!(
        (&results["format"], &results["verdict"], &results["seed"]),
        (&json!(1), &json!("fail"), &json!(1))
    );
    let row = &results["scenarios"][1];
    assert_eq!((&row["id"], &row["verdict"]), (&json!("3"), &json!("fail")));
    assert_eq!(row["checks"][1], "fail: expect not open within 200ms: still false after 200 ms");
    assert_eq!(
        (&row["details"][0]["measured"], &row["details"][0]["margin"]),
        (&json!(0.02), &json!(0.18))
    );
    assert_eq!(results["scenarios"][3]["parameters"], json!({"start": 150}));
}

#[rstest]
#[case(Verdict::Pass, None)]
#[case(Verdict::Fail, Some("failure"))]
#[case(Verdict::Error, Some("error"))]
#[case(Verdict::Inconclusive, Some("error"))]
fn only_a_pass_is_green_in_junit(#[case] verdict: Verdict, #[case] tag: Option<&str>) {
    let xml = read(single(&[], |_| Outcome { verdict, ..Outcome::default() }), "junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let mut tags = document.descendants().map(|node| node.tag_name().name());
    assert_eq!(tags.find(|tag| ["failure", "error", "skipped"].contains(tag)), tag);
}

#[test]
fn junit_holds_diagnostics_and_survives_control_bytes() {
    let xml = read(FILTERED.run(header()), "junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let text: String = document.descendants().filter_map(|node| node.text()).collect();
    assert!(text.contains("--> gate.recipe:25:3"), "{text}");
    assert!(text.contains(r"\x1b[31m<script>alert(1)</script>\x00]]>\u{ffff}"), "{text}");
}

#[rstest]
#[case::cut_scenario("record/000002.scans", Some(40))]
#[case::never_ran("record/000004.scans", None)]
#[case::cut_header("record/run.json", Some(1))]
fn an_interrupted_run_is_an_error_in_every_report(#[case] file: &str, #[case] cut: Option<usize>) {
    let run = GOOD.run(header());
    assert_eq!(json(&run)["verdict"], "pass");
    let path = run.path().join(file);
    let bytes = std::fs::read(&path).unwrap();
    match cut {
        Some(cut) => std::fs::write(&path, &bytes[..bytes.len() - cut]).unwrap(),
        None => std::fs::remove_file(&path).unwrap(),
    }
    assert_eq!(write_reports(run.path()).unwrap(), Verdict::Error);
    let results = json(&run);
    assert_eq!((&results["verdict"], &results["interrupted"]), (&json!("error"), &json!(true)));
    assert_eq!(results["scenarios"][0]["verdict"], "pass");
    assert!(read(&run, "junit.xml").contains("errors=\"1\""));
    assert!(read(&run, "report.html").contains("The run was interrupted"));
}

#[test]
fn a_run_of_nothing_does_not_pass() {
    let folder = tempfile::tempdir().unwrap();
    Run::create(folder.path(), Header::default(), false).unwrap();
    assert_eq!(write_reports(folder.path()).unwrap(), Verdict::Inconclusive);
    assert!(read(&folder, "junit.xml").contains("errors=\"1\""));
}

#[test]
fn the_workbook_holds_the_book_as_text_and_times_as_numbers() {
    let mut header = Header { language: Language::French, ..header() };
    header.plan[1].title = "=1+1".into();
    let (run, mut bytes) = (FILTERED.run(header), Vec::new());
    write_workbook(&Record::open(run.path()).unwrap(), &mut bytes).unwrap();
    let mut book = Xlsx::new(std::io::Cursor::new(bytes)).unwrap();
    let rows = book.worksheet_range("Résultats").unwrap();
    assert_eq!(
        [0, 1, 8].map(|column| rows[(2, column)].to_string()),
        ["3", "=1+1", "Non conforme"]
    );
    assert!(book.worksheet_formula("Résultats").unwrap().is_empty());
    assert_eq!(book.worksheet_range("Vérifications").unwrap()[(1, 5)], Data::Float(0.18));
}
