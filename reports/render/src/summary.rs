//! One pass over a whole record: verdicts, console text, coverage and the tally of corrections.
//! Nothing here grows with a scenario's length.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_record::{Check, Correction, Event, Header, Outcome, Plan, Record, Verdict};

use crate::survey::Survey;
use crate::{Error, text, threads};

/// How much of each end of a scenario's console is kept, in bytes.
const CONSOLE_END: usize = 4096;
/// How many rules that the header does not list are tallied.
const UNLISTED_RULES: usize = 10_000;
/// A run of at most so many scenarios is surveyed in this pass, which saves its report another.
const SURVEYED: usize = 16;
/// How many scenarios are read side by side before their findings are added up.
const BATCH: usize = 128;

pub struct Summary<'a> {
    pub record: &'a Record,
    pub header: &'a Header,
    pub scenarios: Vec<Scenario<'a>>,
    pub verdict: Verdict,
    pub interrupted: bool,
    /// For each signal of a step or transition that was recorded, whether it was ever active.
    pub reached: BTreeMap<String, bool>,
    pub corrections: Tallies,
    /// How many threads its reports may use.
    pub threads: usize,
}

pub struct Scenario<'a> {
    pub plan: &'a Plan,
    pub outcome: Outcome,
    pub console: String,
    pub survey: Option<Survey>,
}

/// One scenario, and what it adds to the whole run.
struct Reading<'a> {
    scenario: Scenario<'a>,
    reached: Vec<(String, bool)>,
    corrections: Tallies,
}

/// By filter and rule.
type Tallies = BTreeMap<(String, String), Tally>;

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
        Self::read_on(record, 1)
    }

    pub fn read_on(record: &'a Record, threads: usize) -> Result<Self, Error> {
        let header = record.header();
        let mut summary = Self {
            record,
            header,
            scenarios: Vec::new(),
            verdict: Verdict::Error,
            interrupted: record.header_lost(),
            reached: BTreeMap::new(),
            corrections: BTreeMap::new(),
            threads,
        };
        let charted: BTreeSet<&str> = (header.charts.iter())
            .flat_map(|chart| {
                let steps = chart.steps.iter().map(|step| step.signal.as_str());
                steps.chain(chart.transitions.iter().map(|transition| transition.signal.as_str()))
            })
            .collect();
        let plans = header.scenarios();
        let read = |&plan: &&'a Plan| Reading::new(record, plan, &charted, plans.len() <= SURVEYED);
        for batch in plans.chunks(BATCH) {
            for reading in threads::map(batch, threads, read) {
                summary.add(reading?);
            }
        }
        summary.credit_transient_steps();
        if !summary.interrupted {
            summary.verdict = Verdict::overall(summary.scenarios.iter().map(Scenario::verdict));
        }
        Ok(summary)
    }

    fn add(&mut self, Reading { scenario, reached, corrections }: Reading<'a>) {
        for (signal, active) in reached {
            *self.reached.entry(signal).or_default() |= active;
        }
        for (key, own) in corrections {
            if has_room(&self.corrections, &key, self.header) {
                let Tally { requirement, count, duration, first, .. } = own;
                let new = || Tally { requirement, first, ..Tally::default() };
                let tally = self.corrections.entry(key).or_insert_with(new);
                tally.add(count, duration);
                tally.scenarios.insert(self.scenarios.len());
            }
        }
        self.interrupted |= scenario.outcome.interrupted;
        self.scenarios.push(scenario);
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

impl<'a> Reading<'a> {
    fn new(
        record: &Record,
        plan: &'a Plan,
        charted: &BTreeSet<&str>,
        surveyed: bool,
    ) -> Result<Self, Error> {
        let (mut reader, header) = (record.scenario(plan.index)?, record.header());
        let (mut console, mut corrections) = (Console::default(), BTreeMap::new());
        let mut note = |time, event: &Event| match event {
            Event::Console(text) => console.push(time, text),
            Event::Correction(correction) => tally(&mut corrections, time, correction, header),
            _ => {}
        };
        let survey = surveyed.then(|| Survey::take(&mut reader, &mut note)).transpose()?;
        let mut active = match &survey {
            Some(survey) => survey.measures.iter().map(|measure| measure.max > 0.0).collect(),
            None => vec![false; reader.signals().len()],
        };
        while let Some((time, event)) = reader.next_event(|_, changes| {
            changes.iter().for_each(|&(signal, value)| active[signal] |= value > 0.0)
        })? {
            note(time, &event);
        }
        let reached = (reader.signals().iter().zip(active))
            .filter(|(signal, _)| charted.contains(signal.name.as_str()))
            .map(|(signal, active)| (signal.name.clone(), active))
            .collect();
        let outcome = reader.finish()?;
        let survey = survey.map(|survey| survey.until(outcome.end.saturating_add(header.period)));
        let scenario = Scenario { plan, outcome, console: console.finish(), survey };
        Ok(Self { scenario, reached, corrections })
    }
}

fn has_room(tallies: &Tallies, key: &(String, String), header: &Header) -> bool {
    tallies.len() < header.rules.len() + UNLISTED_RULES || tallies.contains_key(key)
}

fn tally(tallies: &mut Tallies, time: i64, correction: &Correction, header: &Header) {
    for rule in &correction.rules {
        let key = (text::short(&correction.filter), text::short(&rule.name));
        if has_room(tallies, &key, header) {
            let new = || Tally {
                requirement: rule.requirement.as_deref().map(text::line),
                first: (time, text::line(&correction.sentence)),
                ..Tally::default()
            };
            tallies.entry(key).or_insert_with(new).add(1, correction.end.saturating_sub(time));
        }
    }
}

impl Tally {
    fn add(&mut self, count: u64, duration: i64) {
        (self.count, self.duration) = (self.count + count, self.duration.saturating_add(duration));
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
