//! Merging shards.

use dryrig_record::{Header, Shard, Verdict};
use dryrig_reports::merge;
use rstest::rstest;
use tempfile::TempDir;

use crate::gate::{FILTERED, header};
use crate::{json, read};

fn shard(number: usize, change: fn(&mut Header)) -> TempDir {
    let indices = (number - 1..5).step_by(3).collect();
    let mut header = Header { shard: Some(Shard { number, count: 3, indices }), ..header() };
    change(&mut header);
    FILTERED.run(header)
}

fn refusal(shards: &[&TempDir]) -> String {
    let out = TempDir::new().unwrap();
    let error = merge(shards, out.path(), false).unwrap_err();
    assert_eq!(out.path().read_dir().unwrap().count(), 0, "nothing is written");
    error.to_string()
}

#[test]
fn merged_shards_give_the_reports_of_one_run() {
    let (whole, out) = (FILTERED.run(header()), TempDir::new().unwrap());
    let shards = [3, 1, 2].map(|number| shard(number, |_| {}));
    assert_eq!(json(&shards[0])["scenarios"].as_array().unwrap().len(), 1);
    assert_eq!(merge(&shards, out.path(), false).unwrap(), Verdict::Fail);
    for name in ["results.json", "junit.xml", "report.html"] {
        assert!(read(&out, name) == read(&whole, name), "{name}");
    }
    assert!(
        merge(&shards, out.path(), false).unwrap_err().to_string().contains("already holds a run")
    );
    assert!(
        merge(&shards, shards[0].path(), true)
            .unwrap_err()
            .to_string()
            .contains("one of the shards")
    );
}

#[test]
fn missing_repeated_and_interrupted_shards_are_refused() {
    let [a, b, c] = [1, 2, 3].map(|number| shard(number, |_| {}));
    assert!(refusal(&[&a, &c]).contains("missing shard 2/3"));
    assert!(refusal(&[&a, &b, &c, &b]).contains("shard 2/3 is repeated"));
    std::fs::remove_file(b.path().join("record/000004.scans")).unwrap();
    assert!(refusal(&[&a, &b, &c]).contains("again with --shard 2/3"));
}

#[rstest]
#[case(|header: &mut Header| header.seed = 2, "their seed")]
#[case(|header: &mut Header| header.target = "fast".into(), "their target")]
#[case(|header: &mut Header| header.inputs[1].sha256.clear(), "the content of gate.recipe")]
#[case(|header: &mut Header| header.plan[0].title.clear(), "their scenarios")]
#[case(|header: &mut Header| header.shard.as_mut().unwrap().indices.push(0), "exactly once")]
#[case(|header: &mut Header| header.shard = None, "is not a shard")]
fn a_mismatched_shard_is_refused(#[case] change: fn(&mut Header), #[case] cause: &str) {
    let error = refusal(&[&shard(1, |_| {}), &shard(2, |_| {}), &shard(3, change)]);
    assert!(error.contains(cause), "{error}");
}

#[test]
fn a_shard_does_not_vouch_for_requirements_that_others_cover() {
    let page = read(shard(3, |_| {}), "report.html");
    let matrix = crate::page::section(&page, "requirements");
    assert!(!matrix.contains("badge pass") && page.contains("holds 1 of 5 scenarios"), "{matrix}");
}
