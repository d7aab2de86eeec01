//! Joining the shards of a run. Everything is checked before anything is written.

use std::collections::BTreeMap;
use std::path::Path;

use dryrig_record::{Header, Record, Run, Shard, Verdict};

use crate::{Error, text, write_reports};

/// Joins shards into a run folder with its reports, and gives the whole run's verdict. It refuses
/// shards that are missing, repeated, interrupted or from different runs.
pub fn merge(runs: &[impl AsRef<Path>], out: &Path, overwrite: bool) -> Result<Verdict, Error> {
    let records =
        runs.iter().map(|run| Record::open(run.as_ref())).collect::<Result<Vec<_>, _>>()?;
    let Some(first) = records.first() else {
        return Err(Error::refused(
            "there is nothing to merge",
            "name the run folder of each shard",
        ));
    };
    let mut shards = BTreeMap::new();
    for record in &records {
        let shard = admit(record, first, out)?;
        if let Some(earlier) = shards.insert(shard.number, record) {
            let (a, b) = (earlier.folder().display(), record.folder().display());
            let cause = format!("shard {}/{} is repeated: {a} and {b}", shard.number, shard.count);
            return Err(Error::refused(cause, "name each shard once"));
        }
    }
    let count = shard_of(first)?.count;
    if let Some(missing) = (1..=count).find(|number| !shards.contains_key(number)) {
        let all = (missing..=count).filter(|number| !shards.contains_key(number));
        let names = text::list(all.take(10_000).map(|number| format!("{number}/{count}")), 20);
        let remedy = format!("run the bench with --shard {missing}/{count}, and add its folder");
        return Err(Error::refused(format!("missing shard {names}"), remedy));
    }
    let mut held: Vec<_> = records
        .iter()
        .flat_map(|record| record.header().scenarios())
        .map(|plan| plan.index)
        .collect();
    held.sort_unstable();
    if !held.into_iter().eq(first.header().plan.iter().map(|plan| plan.index)) {
        let cause = "the shards are mismatched: they do not hold each scenario exactly once";
        return Err(Error::refused(cause, "run every shard again with the same options"));
    }
    same_firmware(&records)?;

    let run = Run::create(out, whole(shards.values().map(|record| record.header())), overwrite)?;
    for record in &records {
        for plan in record.header().scenarios() {
            run.copy_scenario(record, plan.index)?;
        }
    }
    write_reports(out)
}

fn shard_of(record: &Record) -> Result<&Shard, Error> {
    let folder = record.folder().display();
    if record.header_lost() {
        return Err(Error::refused(format!("{folder} was interrupted"), "run that shard again"));
    }
    let shard = record.header().shard.as_ref();
    shard.filter(|shard| (1..=shard.count).contains(&shard.number)).ok_or_else(|| {
        Error::refused(format!("{folder} is not a shard"), "merge only runs made with --shard")
    })
}

fn admit<'a>(record: &'a Record, first: &Record, out: &Path) -> Result<&'a Shard, Error> {
    let shard = shard_of(record)?;
    let folder = record.folder().display();
    if out
        .canonicalize()
        .is_ok_and(|out| record.folder().canonicalize().is_ok_and(|own| own == out))
    {
        return Err(Error::refused(
            format!("{folder} is one of the shards"),
            "give another folder to --out",
        ));
    }
    match difference(first.header(), record.header()) {
        None => Ok(shard),
        Some(what) => Err(Error::refused(
            format!(
                "the shards are mismatched: {} and {folder} differ in {what}",
                first.folder().display()
            ),
            "run every shard with the same files and options",
        )),
    }
}

fn difference(a: &Header, b: &Header) -> Option<String> {
    let count = |header: &Header| header.shard.as_ref().map(|shard| shard.count);
    let mut inputs = a.inputs.iter().zip(&b.inputs);
    // Machines may mount the bench at different places, so only contents count.
    if let Some((input, _)) = inputs.find(|(a, b)| a.sha256 != b.sha256) {
        return Some(format!("the content of {}", text::line(&input.path)));
    }
    let aspects = [
        ("their number of shards", count(a) == count(b)),
        ("their seed", a.seed == b.seed),
        ("their number of seeds", a.seeds == b.seeds),
        ("their target", a.target == b.target),
        ("their version of Dryrig", a.version == b.version),
        ("their input files", a.inputs.len() == b.inputs.len()),
        ("their mode of time or scan period", (a.mode, a.period) == (b.mode, b.period)),
        ("their scenarios", a.plan == b.plan),
        ("their book", (&a.title, &a.requirements) == (&b.title, &b.requirements)),
    ];
    aspects.iter().find(|(_, same)| !same).map(|(what, _)| (*what).to_owned())
}

/// Also refuses an interrupted shard: scenarios are missing from it.
fn same_firmware(records: &[Record]) -> Result<(), Error> {
    let mut known: Option<(String, &Record)> = None;
    for record in records {
        let (folder, shard) = (record.folder().display(), shard_of(record)?);
        let mut firmware = String::new();
        for plan in record.header().scenarios() {
            let outcome = record.outcome(plan.index)?;
            if outcome.interrupted {
                return Err(Error::refused(
                    format!(
                        "{folder} was interrupted: the end of scenario {} is missing",
                        text::point(plan)
                    ),
                    format!("run the bench again with --shard {}/{}", shard.number, shard.count),
                ));
            }
            if firmware.is_empty() {
                firmware = text::line(&outcome.firmware);
            }
        }
        match &known {
            _ if firmware.is_empty() => {}
            None => known = Some((firmware, record)),
            Some((same, _)) if *same == firmware => {}
            Some((other, earlier)) => {
                let earlier = earlier.folder().display();
                return Err(Error::refused(
                    format!(
                        "the shards are mismatched: {earlier} ran firmware `{other}` and {folder} ran `{firmware}`"
                    ),
                    "run every shard against the same firmware",
                ));
            }
        }
    }
    Ok(())
}

/// The first shard's header, with every shard's notes and warnings.
fn whole<'a>(mut headers: impl Iterator<Item = &'a Header>) -> Header {
    let mut whole = Header { shard: None, ..headers.next().cloned().unwrap_or_default() };
    for header in headers {
        for (all, own) in
            [(&mut whole.notes, &header.notes), (&mut whole.warnings, &header.warnings)]
        {
            let new: Vec<_> = own.iter().filter(|text| !all.contains(text)).cloned().collect();
            all.extend(new);
        }
    }
    whole
}
