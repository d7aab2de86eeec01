//! One pass over a whole record: verdicts, console text, coverage and the tally of corrections.
//! Nothing here grows with a scenario's length.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_record::{Check, Entry, Event, Header, Outcome, Plan, Record, Verdict};

use crate::{Error, text};

/// How much of each end of a scenario's console is kept, in bytes.
const CONSOLE_END: usize = 4096;
/// How many rules that the header does not list are tallied.
const UNLISTED_RULES: usize = 10_000;

pub struct Summary<'a> {
    pub record: &'a Record,
    pub header: &'a Header,
    pub scenarios: Vec<Scenario<'a>>,
    pub verdict: Verdict,
    pub interrupted: bool,
    /// For each signal of a step or transition that was recorded, whether it was ever active.
    pub reached: BTreeMap<String, bool>,
    /// By filter and rule.
    pub corrections: BTreeMap<(String, String), Tally>,
}

pub struct Scenario<'a> {
    pub plan: &'a Plan,
    pub outcome: Outcome,
    pub console: String,
}

/// What one rule corrected over the run.
#[derive(Default)]
pub struct Tally {
    pub requirement: Option<String>,
    pub count: u64,
    pub duration: i64,
    /// Places in [`Summary::scenarios`].
    pub scenarios: BTreeSet<usize>,
    /// The first correction's start and sentence.
    pub first: (i64, String),
}

impl<'a> Summary<'a> {
    pub fn read(record: &'a Record) -> Result<Self, Error> {
        let header = record.header();
        let mut summary = Self {
            record,
            header,
            scenarios: Vec::new(),
            verdict: Verdict::Error,
            interrupted: record.header_lost(),
            reached: BTreeMap::new(),
            corrections: BTreeMap::new(),
        };
        let charted: BTreeSet<&str> = (header.charts.iter())
            .flat_map(|chart| {
                let steps = chart.steps.iter().map(|step| step.signal.as_str());
                steps.chain(chart.transitions.iter().map(|transition| transition.signal.as_str()))
            })
            .collect();
        for plan in header.scenarios() {
            summary.add(plan, &charted)?;
        }
        summary.credit_transient_steps();
        if !summary.interrupted {
            summary.verdict = Verdict::overall(summary.scenarios.iter().map(Scenario::verdict));
        }
        Ok(summary)
    }

    fn add(&mut self, plan: &'a Plan, charted: &BTreeSet<&str>) -> Result<(), Error> {
        let mut reader = self.record.scenario(plan.index)?;
        let mut active = vec![false; reader.signals().len()];
        let mut console = Console::default();
        while let Some((time, entry)) = reader.read()? {
            match entry {
                Entry::Changes(changes) => {
                    changes.iter().for_each(|&(signal, value)| active[signal] |= value > 0.0);
                }
                Entry::Event(Event::Console(text)) => console.push(time, &text),
                Entry::Event(Event::Correction(correction)) => {
                    for rule in correction.rules {
                        let key = (text::short(&correction.filter), text::short(&rule.name));
                        let full =
                            self.corrections.len() >= self.header.rules.len() + UNLISTED_RULES;
                        if full && !self.corrections.contains_key(&key) {
                            continue;
                        }
                        let tally = self.corrections.entry(key).or_insert_with(|| Tally {
                            requirement: rule.requirement.as_deref().map(text::line),
                            first: (time, text::line(&correction.sentence)),
                            ..Tally::default()
                        });
                        tally.count += 1;
                        tally.duration =
                            tally.duration.saturating_add(correction.end.saturating_sub(time));
                        tally.scenarios.insert(self.scenarios.len());
                    }
                }
                Entry::Event(_) => {}
            }
        }
        for (signal, active) in reader.signals().iter().zip(active) {
            if charted.contains(signal.name.as_str()) {
                *self.reached.entry(signal.name.clone()).or_default() |= active;
            }
        }
        let outcome = reader.finish()?;
        self.interrupted |= outcome.interrupted;
        self.scenarios.push(Scenario { plan, outcome, console: console.finish() });
        Ok(())
    }

    /// A step that is left within a scan is never sampled active, but its transition fires.
    fn credit_transient_steps(&mut self) {
        for chart in &self.header.charts {
            for transition in &chart.transitions {
                if self.reached.get(&transition.signal) == Some(&true) {
                    let left = transition.from.iter().filter_map(|&step| chart.steps.get(step));
                    self.reached.extend(left.map(|step| (step.signal.clone(), true)));
                }
            }
        }
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.scenarios.iter().filter(|scenario| scenario.verdict() == verdict).count()
    }

    /// Every identity that the controller gave.
    pub fn firmware(&self) -> BTreeSet<String> {
        let all = self.scenarios.iter().map(|scenario| text::line(&scenario.outcome.firmware));
        all.filter(|identity| !identity.is_empty()).collect()
    }

    /// The scenarios by falling precedence of verdict, then in the book's order.
    pub fn worst_first(&self) -> Vec<&Scenario<'a>> {
        let mut scenarios: Vec<_> = self.scenarios.iter().collect();
        scenarios.sort_by_key(|scenario| std::cmp::Reverse(scenario.verdict()));
        scenarios
    }
}

impl Scenario<'_> {
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict
    }

    /// The checks that were reached and did not pass: the worst first, then the earliest.
    pub fn deviations(&self) -> Vec<&Check> {
        let deviates = |check: &&Check| check.verdict.is_some_and(|v| v != Verdict::Pass);
        let mut checks: Vec<_> = self.outcome.checks.iter().filter(deviates).collect();
        checks.sort_by_key(|check| {
            (std::cmp::Reverse(check.verdict), check.decided.unwrap_or(i64::MAX))
        });
        checks
    }
}

/// The start and the end of what a device printed: its banner, and its last words.
#[derive(Default)]
struct Console {
    head: String,
    tail: std::collections::VecDeque<String>,
    tail_size: usize,
    skipped: u64,
}

impl Console {
    fn push(&mut self, time: i64, printed: &str) {
        for line in printed.lines() {
            let line = format!("[{} s] {}\n", text::seconds(time), text::clean(line, 500));
            if self.head.len() < CONSOLE_END {
                self.head += &line;
                continue;
            }
            self.tail_size += line.len();
            self.tail.push_back(line);
            while self.tail_size > CONSOLE_END {
                self.tail_size -= self.tail.pop_front().map_or(self.tail_size, |line| line.len());
                self.skipped += 1;
            }
        }
    }

    fn finish(mut self) -> String {
        if self.skipped > 0 {
            self.head += &format!("[… +{} …]\n", self.skipped);
        }
        self.head.extend(self.tail);
        self.head
    }
}
