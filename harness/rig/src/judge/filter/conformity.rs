//! Whether a device applies its filter: each answer is judged, and the first bad one explained.
//!
//! Only the last filter of a cascade shows its outputs. The others are taken to act as written,
//! which a level below `exact` cannot hold the device to.

use dryrig_engine::Nanos;
use dryrig_engine::filter::{Defect, Fault, Judgement, Level, Mode};
use dryrig_input::{Place, format_duration};
use dryrig_record::{Check, CheckKind, Verdict};

use super::reference::{Reference, Running};
use super::settling::{Evidence, Settling, reads_only};
use super::{Moment, is_set, level_name, on_off};
use crate::bench::FilterFile;
use crate::judge::finding::{check, decide};

/// A scan that did not pass.
struct Finding<'a> {
    at: Nanos,
    place: &'a Place,
    what: String,
}

/// What one scan shows.
#[derive(Clone, Copy)]
enum Shown {
    Judged(Judgement),
    /// An earlier filter corrected, in a way that is hidden and that the level leaves open.
    Hidden,
}

pub(super) struct Conformity<'a> {
    file: &'a FilterFile,
    asked: Option<Level>,
    /// Why only validity can be judged, if so.
    pub lacks_requests: Option<String>,
    /// The filter's inputs that the device does not read.
    pub unread: Vec<String>,
    /// In real time only.
    settling: Option<Settling>,
    judged: bool,
    wrong: Option<Finding<'a>>,
    undecided: Option<Finding<'a>>,
}

impl<'a> Conformity<'a> {
    pub fn new(file: &'a FilterFile, asked: Option<Level>, real_time: bool) -> Self {
        Self {
            file,
            asked,
            lacks_requests: None,
            unread: Vec::new(),
            settling: real_time.then(Settling::default),
            judged: false,
            wrong: None,
            undecided: None,
        }
    }

    pub fn is_real_time(&self) -> bool {
        self.settling.is_some()
    }

    pub fn restart(&mut self) {
        self.settling.iter_mut().for_each(Settling::restart);
    }

    fn level(&self) -> Level {
        if self.lacks_requests.is_some() {
            Level::Valid
        } else {
            self.asked.unwrap_or(Level::Exact)
        }
    }

    /// Scans `reference` beside the device. Tells whether the scan shows what the device corrects.
    pub fn judge(&mut self, reference: &mut Reference, now: Nanos, moment: Moment) -> bool {
        let shown = self.scan(reference, moment.device);
        let evidence = self.settling.as_mut().map(|s| s.observe(reference, now, moment.doubt));
        self.judged |= evidence.as_ref().is_none_or(|evidence| evidence.settled);
        if !matches!(shown, Shown::Judged(Judgement::Correct)) && !reference.is_breached() {
            self.note(shown, evidence.as_ref(), reference, now);
        }
        evidence.is_none_or(|evidence| evidence.corrects || evidence.passes)
    }

    fn scan(&self, reference: &mut Reference, time: Nanos) -> Shown {
        let (level, blind) = (self.level(), self.lacks_requests.is_some());
        let (last, real_time) = (reference.stages.len() - 1, self.is_real_time());
        let (mut shown, mut open) = (Shown::Judged(Judgement::Correct), false);
        reference.scan(time, |number, running, memory, device| {
            let filter = &running.stage.filter;
            let blocking = filter.mode == Mode::Blocking;
            // Whether a free-running device has blocked is known only from what it applies.
            let stopped = real_time && blocking && device == filter.fallback;
            if real_time && blocking {
                let blocked = stopped && (running.was_blocked || running.request != device);
                running.resolver.set_latched(blocked);
            }
            if number < last {
                let latched = running.resolver.latched();
                running.resolve(memory);
                if blind || real_time {
                    running.resolver.set_latched(latched && !blind);
                }
                if blind {
                    running.applied.copy_from_slice(&running.request);
                }
                open |= level < Level::Exact && !blocking && running.applied != running.request;
                return;
            }
            let (request, context) =
                ((!blind).then_some(&running.request[..]), |slot| is_set(memory, slot));
            let judgement = running.resolver.judge(filter, level, context, request, device);
            if real_time && !stopped {
                running.resolver.set_latched(false);
            }
            running.applied.copy_from_slice(device);
            shown = match judgement {
                Judgement::Wrong(Defect::Invalid { .. }) => Shown::Judged(judgement),
                Judgement::Wrong(_) if open => Shown::Hidden,
                _ => Shown::Judged(judgement),
            };
        });
        let is_valid =
            |running: &Running| running.resolver.violations(reference.applied()).next().is_none();
        match shown {
            Shown::Hidden if level == Level::Valid && reference.stages.iter().all(is_valid) => {
                Shown::Judged(Judgement::Correct)
            }
            _ => shown,
        }
    }

    /// Keeps the first scan that is wrong, and the first that proves nothing.
    fn note(
        &mut self,
        shown: Shown,
        evidence: Option<&Evidence>,
        reference: &Reference,
        at: Nanos,
    ) {
        let (file, stage) = (self.file, reference.stages.len() - 1);
        let running = &reference.stages[stage];
        let defect = match shown {
            Shown::Judged(Judgement::Wrong(defect)) => Some(defect),
            _ => None,
        };
        let proved =
            defect.is_some_and(|defect| evidence.is_none_or(|e| self.proves(e, defect, running)));
        let kept = if proved { &self.wrong } else { &self.undecided };
        if kept.is_some() || !(proved || evidence.is_none_or(|evidence| evidence.settled)) {
            return;
        }
        let rule = match defect {
            Some(Defect::Invalid { rule }) => Some(rule),
            _ => running.resolver.resolution().violated.first().copied(),
        };
        let place =
            file.place(stage, rule.map(|rule| &*running.stage.filter.rules[rule as usize].name));
        let what = match shown {
            Shown::Judged(Judgement::Wrong(defect)) if proved => self.explain(defect, running),
            Shown::Judged(Judgement::Wrong(defect)) => format!(
                "{}; but that rests on observers, which a free-running controller may have set otherwise",
                self.explain(defect, running)
            ),
            Shown::Judged(Judgement::Undecided(fault)) => no_answer(running, fault),
            _ => "an earlier filter of the cascade had to correct, and how it did cannot be seen; judge at level `exact`, or merge the filters".to_owned(),
        };
        *(if proved { &mut self.wrong } else { &mut self.undecided }) =
            Some(Finding { at, place, what });
    }

    /// Whether an answer in real time is proof of `defect`.
    fn proves(&self, evidence: &Evidence, defect: Defect, running: &Running) -> bool {
        let filter = &running.stage.filter;
        // Requests are inputs too, under the outputs' names.
        let is_signal =
            |name: &str| self.file.model.program.inputs.iter().any(|input| input.name == name);
        let Defect::Invalid { rule } = defect else {
            let plain = |filter: &dryrig_engine::filter::Filter| {
                filter.rules.iter().all(|rule| reads_only(filter, rule, is_signal))
            };
            return evidence.settled && self.file.filters().all(plain);
        };
        let rule = &filter.rules[rule as usize];
        match rule.outputs[..] {
            // However many scans passed, one of them gave this output its value under these inputs.
            [output] if evidence.inputs_settled && !evidence.settled => {
                let own = &filter.outputs[output.index as usize];
                let is_input =
                    |name: &str| is_signal(name) && !filter.outputs.iter().any(|o| o == name);
                reads_only(filter, rule, |name| name == own || is_input(name))
            }
            _ => evidence.settled && reads_only(filter, rule, is_signal),
        }
    }

    fn explain(&self, defect: Defect, running: &Running) -> String {
        let (filter, resolution) = (&running.stage.filter, running.resolver.resolution());
        let list = |vector: &[bool]| {
            let on = filter.outputs.iter().zip(vector).filter(|(_, on)| **on);
            let names: Vec<_> = on.map(|(name, _)| format!("`{name}`")).collect();
            if names.is_empty() { "nothing".to_owned() } else { names.join(", ") }
        };
        let (request, applied, due) =
            (list(&running.request), list(&running.applied), list(&resolution.applied));
        let did = format!("it requested {request} and applied {applied}");
        let what = match defect {
            Defect::Invalid { rule } => {
                let name = &filter.rules[rule as usize].name;
                format!(
                    "it applied {applied}, which violates {name} (`{}`)",
                    self.file.condition(name)
                )
            }
            Defect::Altered { output } => format!(
                "it altered a valid request, turning `{}` {}",
                filter.outputs[output as usize],
                on_off(running.applied[output as usize])
            ),
            Defect::NotNearest { changed, least } => {
                format!("{did}, which changes {changed} outputs where {least} would do")
            }
            Defect::Differs { .. } => format!("{did}, where the resolver gives {due}"),
            Defect::NotFallback { .. } => format!("{did}, where the fallback, {due}, was due"),
        };
        match self.unread.is_empty() {
            true => what,
            false => format!("{what}; it does not read `{}`", self.unread.join("`, `")),
        }
    }

    pub fn finish(&self, end: Nanos) -> Check {
        let level = self.asked.unwrap_or(self.level());
        let text = format!("the controller applies its filter, at level `{}`", level_name(level));
        let whole = self.file.place(self.file.filters().count() - 1, None);
        let found = |verdict, Finding { at, place, what }: &Finding<'a>| {
            (verdict, *at, *place, format!("at {}, {what}", format_duration(*at)))
        };
        let overall = |verdict, observed: &str| (verdict, end, whole, observed.to_owned());
        let (verdict, at, place, observed) = match (
            &self.wrong,
            &self.undecided,
            &self.lacks_requests,
        ) {
            (Some(wrong), ..) => found(Verdict::Fail, wrong),
            (_, Some(undecided), _) => found(Verdict::Inconclusive, undecided),
            (.., Some(cause)) if level > Level::Valid => overall(
                Verdict::Inconclusive,
                &format!("only validity could be judged, as {cause}"),
            ),
            _ if !self.judged => overall(
                Verdict::Inconclusive,
                "no state lasted long enough to be judged in real time",
            ),
            _ if self.is_real_time() => overall(
                Verdict::Pass,
                "right in every settled state; in real time, the scans between those cannot be judged",
            ),
            (.., Some(cause)) => overall(
                Verdict::Pass,
                &format!("valid in every scan; no more was judged, as {cause}"),
            ),
            _ => overall(Verdict::Pass, "right in every scan"),
        };
        let outputs = self.file.model.program.outputs.iter();
        let signals: Vec<_> = outputs.map(|output| format!("controller.{}", output.name)).collect();
        let mut check = check(CheckKind::Filter, text, Some(place), &signals);
        decide(&mut check, verdict, at, observed);
        check
    }
}

/// Says that a filter, and not the controller, is at `fault`.
pub(super) fn no_answer(running: &Running, fault: Fault) -> String {
    let filter = &running.stage.filter;
    let rules: Vec<_> = filter.names(&running.resolver.resolution().conflict).collect();
    let rules = if rules.is_empty() { String::new() } else { format!(" ({})", rules.join(", ")) };
    format!("the filter itself has no answer: {fault}{rules}; `dryrig check` looks for such cases")
}
