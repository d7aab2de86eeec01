//! What changed between two runs.
//!
//! Scenarios are matched by id and parameters, checks by their text, and signals by name. A
//! regression is anything that the old run vouched for and the new one does not, or a new
//! scenario that does not pass. A margin that shrinks is reported, but is no regression.

mod difference;
mod divergence;
mod page;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use dryrig_record::{Header, Record, Verdict};

use crate::locale::Locale;
use crate::summary::Summary;
use crate::{Error, text};
use difference::Difference;

/// The differences between two runs. It displays as text for a terminal.
pub struct Comparison {
    records: [Record; 2],
    verdicts: [Verdict; 2],
    firmware: [String; 2],
    interrupted: bool,
    /// Regressions first.
    differences: Vec<Difference>,
    unchanged: usize,
}

/// Compares two run folders.
pub fn compare(old: &Path, new: &Path) -> Result<Comparison, Error> {
    let records = [Record::open(old)?, Record::open(new)?];
    let (old, new) = (Summary::read(&records[0])?, Summary::read(&records[1])?);
    let pairs = pair(&old.scenarios, &new.scenarios, |scenario| {
        (scenario.plan.id.clone(), format!("{:?}", scenario.plan.parameters))
    });
    let mut differences = Vec::new();
    for &pair in &pairs {
        differences.extend(Difference::find(&records, pair)?);
    }
    differences.sort_by_key(|difference| !difference.regression);
    Ok(Comparison {
        verdicts: [old.verdict, new.verdict],
        firmware: [&old, &new].map(|summary| text::list(summary.firmware(), 4)),
        interrupted: new.interrupted,
        unchanged: pairs.len() - differences.len(),
        differences,
        records,
    })
}

/// Matches old and new items that have equal keys, in order where a key repeats.
fn pair<'a, T, K: Ord>(
    old: &'a [T],
    new: &'a [T],
    key: impl Fn(&T) -> K,
) -> Vec<[Option<&'a T>; 2]> {
    let mut waiting: BTreeMap<K, Vec<usize>> = BTreeMap::new();
    for (place, item) in old.iter().enumerate().rev() {
        waiting.entry(key(item)).or_default().push(place);
    }
    let mut pairs: Vec<_> = old.iter().map(|item| [Some(item), None]).collect();
    for item in new {
        match waiting.get_mut(&key(item)).and_then(Vec::pop) {
            Some(place) => pairs[place][1] = Some(item),
            None => pairs.push([None, Some(item)]),
        }
    }
    pairs
}

impl Comparison {
    /// Whether the new run is worse than the old. An interrupted one always is.
    pub fn is_regression(&self) -> bool {
        self.interrupted || self.differences.iter().any(|difference| difference.regression)
    }

    /// Writes a self-contained page with the two runs' signals overlaid.
    pub fn write_html(&self, path: &Path) -> Result<(), Error> {
        std::fs::write(path, page::render(self)?.0).map_err(Error::file(path))
    }

    /// What differs in the runs' circumstances, and may explain the rest.
    fn causes(&self, l: Locale) -> Vec<String> {
        let [old, new]: [&Header; 2] = self.records.each_ref().map(Record::header);
        let aspects = [
            (
                l.pick("target", "cible"),
                [&old.target, &new.target].map(|target| text::short(target)),
            ),
            (l.pick("firmware", "micrologiciel"), self.firmware.clone()),
            (l.pick("seed", "graine"), [old.seed, new.seed].map(|seed| seed.to_string())),
            (
                l.pick("scan period", "période de cycle"),
                [old.period, new.period].map(|period| l.duration(period)),
            ),
        ];
        let colon = l.pick(": ", "\u{a0}: ");
        let changed = aspects.into_iter().filter(|(_, [old, new])| old != new);
        let mut causes: Vec<_> =
            changed.map(|(name, [old, new])| format!("{name}{colon}{old} → {new}")).collect();
        let known: std::collections::BTreeSet<_> =
            old.inputs.iter().map(|input| &input.sha256).collect();
        let files = new.inputs.iter().filter(|input| !known.contains(&input.sha256));
        let files = text::list(files.map(|input| text::short(&input.path)), 10);
        if !files.is_empty() {
            causes.push(format!("{}{colon}{files}", l.pick("changed files", "fichiers modifiés")));
        }
        causes
    }

    fn conclusion(&self, l: Locale) -> String {
        let worse = self.differences.iter().filter(|difference| difference.regression).count();
        let (other, same) = (self.differences.len() - worse, self.unchanged);
        let opening = match (self.interrupted, worse) {
            (true, _) => l.pick(
                "Regression: the new run was interrupted.",
                "Régression\u{a0}: la nouvelle exécution a été interrompue.",
            ),
            (false, 0) => l.pick("No regression.", "Aucune régression."),
            (false, _) => l.pick("Regression.", "Régression."),
        };
        l.pick(
            format!("{opening} Scenarios: {worse} worse, {other} otherwise changed, {same} identical."),
            format!("{opening} Scénarios en régression\u{a0}: {worse}\u{a0}; autrement modifiés\u{a0}: {other}\u{a0}; identiques\u{a0}: {same}."),
        )
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let l = Locale::ENGLISH;
        let mut lines = self.causes(l);
        for difference in &self.differences {
            let [old, new] =
                difference.verdicts.map(|verdict| verdict.map_or("absent", Verdict::name));
            let verdicts =
                if old == new { format!("still {new}") } else { format!("{old} → {new}") };
            let flag = if difference.regression { " (regression)" } else { "" };
            lines.push(format!(
                "scenario {} {}: {verdicts}{flag}",
                text::point(&difference.plan),
                text::line(&difference.plan.title)
            ));
            lines.extend(difference.findings(l).iter().map(|finding| format!("  {finding}")));
        }
        lines.push(self.conclusion(l));
        f.write_str(&lines.join("\n").replace('\u{a0}', " "))
    }
}
