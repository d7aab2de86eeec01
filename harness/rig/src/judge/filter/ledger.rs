//! What a filter file did in one scenario: its corrections as intervals, its breached assumptions,
//! and the signals through which a recipe follows both.
//!
//! An *episode* is a run of scans in which one rule is violated or one assumption breached. Nothing
//! here allocates unless one begins or ends, or a correction changes.

use std::collections::BTreeSet;

use dryrig_engine::filter::{Filter, Mode};
use dryrig_engine::{Nanos, Slot, flag};
use dryrig_input::format_duration;
use dryrig_language::trial::Trial;
use dryrig_record::{Check, CheckKind, Corrector, Verdict};

use super::account::{Account, Cause};
use super::expectation::Expectation;
use super::reference::Reference;
use crate::bench::{FilterFile, filter_key};
use crate::judge::finding::{check, decide};
use crate::plant::Plant;
use crate::probes::Events;

struct Episode<'a> {
    stage: usize,
    cause: Cause<'a>,
    from: Nanos,
    to: Nanos,
    sentence: String,
    /// The expectations that could answer for it.
    askers: Vec<usize>,
}

pub(super) struct Ledger<'a> {
    file: &'a FilterFile,
    by: Corrector,
    /// Whether the requests, and so the corrections, are unknown.
    pub blind: bool,
    /// What the scenario reads, without its `filter.` or `guard.`, with slot and value.
    readings: Vec<(String, Slot, bool)>,
    expectations: Vec<Expectation>,
    accounts: Vec<Account<'a>>,
    /// Those that a step may answer for, and the first that none can, of rules and of assumptions.
    episodes: Vec<Episode<'a>>,
    has_unasked: [bool; 2],
}

impl<'a> Ledger<'a> {
    pub fn new(file: &'a FilterFile, trial: &Trial, by: Corrector) -> Self {
        let ours =
            trial.signals.iter().filter(|signal| signal.role == dryrig_language::Role::Reported);
        let readings: Vec<_> = ours
            .filter_map(|signal| {
                let field = signal.name.strip_prefix(filter_key(by))?.strip_prefix('.')?;
                Some((field.to_owned(), signal.slot, false))
            })
            .collect();
        let account = |filter: &Filter| Account {
            changes: vec![None; filter.outputs.len()],
            ..Account::default()
        };
        Self {
            expectations: Expectation::all(
                &trial.steps,
                &trial.program.code,
                &readings.iter().map(|reading| reading.1).collect(),
            ),
            accounts: file.filters().map(account).collect(),
            episodes: Vec::new(),
            has_unasked: [false; 2],
            blind: false,
            file,
            by,
            readings,
        }
    }

    /// A name that the scenario reads and that only the requests can tell.
    pub fn needs_requests(&self) -> Option<String> {
        let (field, ..) = self.readings.iter().find(|(field, ..)| field != "breached")?;
        Some(format!("{}.{field}", filter_key(self.by)))
    }

    /// Shows the recipe what it reads.
    #[inline]
    pub fn show(&self, plant: &mut Plant) {
        self.readings.iter().for_each(|&(_, slot, value)| plant.set(slot, flag(value)));
    }

    /// Takes in the scan that `reference` made at `now`.
    pub fn observe(&mut self, reference: &mut Reference, now: Nanos, events: &mut Events) {
        let mut changed = false;
        for (account, running) in self.accounts.iter_mut().zip(&mut reference.stages) {
            changed |= account.take(running, self.blind);
        }
        if !changed {
            return;
        }
        // A breach in one filter excuses what the others correct, so all are looked at again.
        let breached = reference.is_breached();
        for (stage, filter) in self.file.filters().enumerate() {
            self.renew(stage, filter, (reference.stages[stage].was_blocked, breached), now, events);
        }
        for index in 0..self.readings.len() {
            self.readings[index].2 = self.read(&self.readings[index].0, reference);
        }
    }

    fn read(&self, field: &str, reference: &Reference) -> bool {
        let (field, name) =
            field.split_once('.').map_or((field, None), |(field, name)| (field, Some(name)));
        let fits = |candidate: &str| name.is_none_or(|name| name == candidate);
        let mut accounts = self.accounts.iter().zip(self.file.filters());
        match field {
            "violated" => {
                accounts.any(|(account, filter)| filter.names(&account.violated).any(fits))
            }
            "blocked" => accounts.any(|(account, _)| account.blocked),
            "breached" => accounts.any(|(account, _)| !account.breached.is_empty()),
            _ => {
                let values = reference.request().iter().zip(reference.applied());
                let mut outputs = self.file.model.program.outputs.iter().zip(values);
                outputs.any(|(output, (request, applied))| request != applied && fits(&output.name))
            }
        }
    }

    /// Ends what filter number `stage` has stopped doing, and begins what it does now.
    fn renew(
        &mut self,
        stage: usize,
        filter: &'a Filter,
        (was_blocked, excused): (bool, bool),
        now: Nanos,
        events: &mut Events,
    ) {
        let account = &mut self.accounts[stage];
        let correction = account.describe(self.file, filter, self.by);
        let sentence = correction.as_ref().map(|new| new.sentence.clone()).unwrap_or_default();
        if account.correction.as_ref().map(|(_, open)| open) != correction.as_ref() {
            account.close(now, events);
            account.correction = correction.map(|new| (now, new));
        }
        let name = |rule: &u32| filter.rules[*rule as usize].name.as_str();
        let mut causes: BTreeSet<_> =
            account.breached.iter().map(|rule| Cause::Assumption(name(rule))).collect();
        // A breach excuses the program, and so does a block that has already been counted.
        if filter.mode != Mode::Controller && !excused {
            causes.extend(account.violated.iter().map(|rule| Cause::Rule(name(rule))));
            causes
                .extend((account.blocked && account.violated.is_empty()).then_some(Cause::Unseen));
        }
        let mut before = std::mem::take(&mut account.causes);
        if was_blocked && account.blocked {
            causes.retain(|cause| matches!(cause, Cause::Assumption(_)));
            causes.extend(before.keys().filter(|cause| !matches!(cause, Cause::Assumption(_))));
        }
        for cause in causes {
            let episode = before
                .remove(&cause)
                .unwrap_or_else(|| self.begin(stage, filter, cause, now, &sentence));
            self.accounts[stage].causes.insert(cause, episode);
        }
        before.into_values().flatten().for_each(|ended| self.episodes[ended].to = now);
    }

    /// Keeps a new episode, if it can matter to the verdict.
    fn begin(
        &mut self,
        stage: usize,
        filter: &Filter,
        cause: Cause<'a>,
        from: Nanos,
        sentence: &str,
    ) -> Option<usize> {
        let concerns = |field: &str| match (cause, field.split_once('.')) {
            (Cause::Assumption(_), _) => field == "breached",
            (_, None) => {
                field != "breached" && (field != "blocked" || filter.mode == Mode::Blocking)
            }
            (Cause::Unseen, _) => false,
            (Cause::Rule(name), Some(("violated", rule))) => rule == name,
            (Cause::Rule(name), Some((_, output))) => {
                let terms = filter.rules.iter().filter(|rule| rule.name == name);
                terms
                    .flat_map(|rule| &rule.outputs)
                    .any(|l| filter.outputs[l.index as usize] == output)
            }
        };
        let slots: Vec<_> =
            self.readings.iter().filter(|(field, ..)| concerns(field)).map(|r| r.1).collect();
        let asks =
            |&index: &usize| slots.iter().any(|slot| self.expectations[index].wants.contains(slot));
        let askers: Vec<_> = (0..self.expectations.len()).filter(asks).collect();
        let has_unasked = &mut self.has_unasked[usize::from(matches!(cause, Cause::Assumption(_)))];
        if askers.is_empty() && std::mem::replace(has_unasked, true) {
            return None;
        }
        let sentence = sentence.to_owned();
        self.episodes.push(Episode { stage, cause, from, to: Nanos::MAX, sentence, askers });
        Some(self.episodes.len() - 1)
    }

    /// The checks of a scenario that ended at `end`, and whose steps made these checks.
    pub fn finish(&mut self, steps: &[Check], end: Nanos, events: &mut Events) -> Vec<Check> {
        self.accounts.iter_mut().for_each(|account| account.close(end, events));
        let first_unexpected = |assumption: bool| {
            self.episodes.iter().find(|Episode { cause, askers, from, to, .. }| {
                matches!(cause, Cause::Assumption(_)) == assumption
                    && !askers.iter().any(|&step| self.expectations[step].covers(steps, *from, *to))
            })
        };
        let key = filter_key(self.by);
        let mut checks = Vec::new();
        let supervisor = self.file.filters().position(|filter| filter.mode != Mode::Controller);
        if let Some(stage) = supervisor.filter(|_| !self.blind) {
            let text = format!("the program needs no correction by the {key}");
            checks.push(match first_unexpected(false) {
                Some(episode) => self.report(episode, text),
                None => {
                    let mut check =
                        check(CheckKind::Filter, text, Some(self.file.place(stage, None)), &[]);
                    let observed = match self.episodes.is_empty() {
                        true => "no request violated a rule",
                        false => {
                            "none but what the scenario expects, or a breached assumption explains"
                        }
                    };
                    decide(&mut check, Verdict::Pass, end, observed.to_owned());
                    check
                }
            });
        }
        checks.extend(
            first_unexpected(true).map(|e| self.report(e, format!("the {key}'s assumptions hold"))),
        );
        checks
    }

    fn report(&self, episode: &Episode<'_>, text: String) -> Check {
        let at = format_duration(episode.from);
        let (kind, verdict, rule, observed) = match episode.cause {
            Cause::Assumption(name) => {
                let observed = format!(
                    "`{name}` is false at {at}, so the controller is not judged there; check the plant and the sensors"
                );
                (CheckKind::Assumption, Verdict::Inconclusive, Some(name), observed)
            }
            Cause::Rule(name) => (
                CheckKind::Filter,
                Verdict::Fail,
                Some(name),
                format!("at {at}, {}", episode.sentence),
            ),
            Cause::Unseen => {
                (CheckKind::Filter, Verdict::Fail, None, format!("at {at}, {}", episode.sentence))
            }
        };
        let mut check =
            check(kind, text, Some(self.file.place(episode.stage, rule)), &self.signals(rule));
        check.started = Some(episode.from);
        decide(&mut check, verdict, episode.from, observed);
        check
    }

    /// The recorded signals that show why `rule` acted.
    fn signals(&self, rule: Option<&str>) -> Vec<String> {
        let program = &self.file.model.program;
        let words = self
            .file
            .condition(rule.unwrap_or(""))
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        let names: BTreeSet<_> =
            words.filter(|word| program.inputs.iter().any(|i| i.name == *word)).collect();
        let lanes = names.into_iter().flat_map(|name| {
            match (self.by, program.outputs.iter().any(|output| output.name == name)) {
                (Corrector::Controller, true) => {
                    vec![format!("controller.{name}.requested"), format!("controller.{name}")]
                }
                (Corrector::Controller, false) => vec![format!("controller.{name}")],
                (Corrector::Guard, true) => vec![format!("controller.{name}"), name.to_owned()],
                (Corrector::Guard, false) => vec![name.to_owned()],
            }
        });
        lanes.collect()
    }
}
