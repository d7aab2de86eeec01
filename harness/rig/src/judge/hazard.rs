//! The plant's hazards, judged on the truth at every scan.

use dryrig_engine::{Clock, Nanos};
use dryrig_input::format_duration;
use dryrig_language::trial::Hazard;
use dryrig_record::{Check, CheckKind, Verdict, Window};

use super::finding::{check, decide, times, too_coarse};

pub(crate) struct HazardWatch {
    hazard: Hazard,
    /// Since when it has been true.
    since: Option<Nanos>,
    episodes: u64,
    /// The episode that ended nearest to counting: its start, its length and the doubt then.
    closest: Option<(Nanos, Nanos, Nanos)>,
    /// The greatest doubt of the present episode.
    doubt: Nanos,
    /// When the first episode that counts began.
    occurred: Option<Nanos>,
}

impl HazardWatch {
    pub fn new(hazard: Hazard) -> Self {
        Self { hazard, since: None, episodes: 0, closest: None, doubt: 0, occurred: None }
    }

    #[inline]
    pub fn observe(&mut self, memory: &[f64], clock: &mut Clock, doubt: Nanos) {
        let present = memory[self.hazard.slot as usize] != 0.0;
        if present || self.since.is_some() {
            self.follow(present, clock, doubt);
        }
    }

    fn follow(&mut self, present: bool, clock: &mut Clock, doubt: Nanos) {
        let since = *self.since.get_or_insert_with(|| {
            (self.episodes, self.doubt) = (self.episodes + 1, 0);
            clock.now()
        });
        self.doubt = self.doubt.max(doubt);
        let (length, limit) = (clock.now() - since, self.hazard.tolerate + self.doubt);
        // The plant holds between scans, so a limit that falls between two counts as well.
        if (present && clock.reached(since + limit)) || length > limit {
            self.occurred.get_or_insert(since);
        }
        if !present {
            self.since = None;
            if self.closest.is_none_or(|(_, closest, doubt)| length + self.doubt > closest + doubt)
            {
                self.closest = Some((since, length, self.doubt));
            }
        }
    }

    /// Whether it is true and has not counted yet, so that the scenario cannot end.
    pub fn is_undecided(&self) -> bool {
        self.since.is_some() && self.occurred.is_none()
    }

    /// What was found by `end`. A scenario that was cut short clears no hazard.
    pub fn finish(&self, end: Nanos, complete: bool) -> Check {
        let Hazard { name, tolerate, place, signals, .. } = &self.hazard;
        let signals: Vec<String> = [name].into_iter().chain(signals).cloned().collect();
        let mut check = check(CheckKind::Hazard, format!("hazard {name}"), Some(place), &signals);
        let window = |from| Some(Window { from, to: from + tolerate }).filter(|_| *tolerate > 0);
        match (self.occurred, self.closest) {
            (Some(since), _) => {
                (check.started, check.window) = (Some(since), window(since));
                let mut observed = format!("occurred at {}", format_duration(since));
                if *tolerate > 0 {
                    observed +=
                        &format!(", and was still true {} later", format_duration(*tolerate));
                }
                decide(&mut check, Verdict::Fail, since + tolerate, observed);
            }
            _ if !complete || self.is_undecided() => {}
            (None, Some((since, length, doubt))) => {
                let margin = tolerate - length;
                (check.started, check.window) = (Some(since), window(since));
                (check.measured, check.margin) = (Some(length), Some(margin));
                let observed = format!(
                    "true {}, for {} from {}",
                    times(self.episodes),
                    format_duration(length),
                    format_duration(since)
                );
                match margin < doubt {
                    true => decide(
                        &mut check,
                        Verdict::Inconclusive,
                        since + length,
                        observed + &too_coarse(doubt),
                    ),
                    false => {
                        decide(&mut check, Verdict::Pass, end, observed + ", which is tolerated")
                    }
                }
            }
            (None, None) => decide(&mut check, Verdict::Pass, end, "never occurred".to_owned()),
        }
        check
    }
}
