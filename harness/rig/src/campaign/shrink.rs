//! From a random failure to a recipe that causes it with a few chosen frames.
//!
//! The fates of the failing run's frames become `link` steps on a perfect link, and frames are then
//! spared, in ever smaller groups, as long as the same check fails. Each candidate is a whole
//! recipe, parsed and played with another seed, so what is handed over is what was seen to fail.

use std::path::Path;

use dryrig_engine::Nanos;
use dryrig_language::plan::Construct;
use dryrig_language::trial::{Action, Step, StepKind};
use dryrig_language::{Book, Case, FileKind, Findings, Setting, Sources};
use dryrig_link::{Fate, Fault, FrameFault, Link, fault_words};
use dryrig_record::{self as record, Direction, Outcome, Shrunk, Verdict};

use crate::Setup;
use crate::runner::{Variation, Worker};
use crate::sink::Sent;

/// The most candidates that are played for one failure.
const ATTEMPTS: usize = 2000;

/// A disturbed frame, and all that is done to it.
type Frame = (Direction, Vec<FrameFault>);

struct Shrinker<'a, 'w> {
    setup: &'a Setup,
    worker: &'a mut Worker<'w>,
    /// The folder that the recipe will stand in.
    folder: &'a Path,
    /// Its text before the steps that choose frames, and after them.
    head: String,
    tail: String,
    /// The place of the failed check among the scenario's, and its text.
    check: (usize, String),
    seed: u64,
}

impl Setup {
    /// Shrinks the failure of `case` with `seed`, if the link's random draws are its cause.
    pub(super) fn shrink(
        &self,
        worker: &mut Worker<'_>,
        case: &Case,
        seed: u64,
        folder: &Path,
    ) -> Option<Shrunk> {
        let (failure, frames) = self.disturbed_frames(worker, case, seed);
        let at = failure.first_deviation().filter(|_| failure.verdict == Verdict::Fail)?;
        let another = seed.wrapping_add(1);
        if self.disturbed_frames(worker, case, another).1 == frames {
            return None;
        }
        let (head, tail) = (self.setting().preamble(case), self.settled_steps(case)?);
        let check = (at, failure.checks[at].text.clone());
        let mut shrinker =
            Shrinker { setup: self, worker, folder, head, tail, check, seed: another };
        let from = frames.len();
        if shrinker.fails(&[]) || !shrinker.fails(&frames) {
            return None;
        }
        let (frames, minimal) = shrinker.fewest(frames);
        shrinker.seed = seed.wrapping_add(2);
        let frames = [in_whole_scans(&frames, self.bench.period()), frames];
        let frames = frames.into_iter().find(|frames| shrinker.fails(frames))?;
        let recipe = format!(
            "# Scenario {} fails with seed {seed}. Here chosen frames take the place of the link's\n\
             # settings, and the same check fails with any seed.\n{}",
            case.id,
            shrinker.recipe(&frames)
        );
        Some(Shrunk { from, frames: frames.len(), minimal, recipe })
    }

    fn disturbed_frames(
        &self,
        worker: &mut Worker<'_>,
        case: &Case,
        seed: u64,
    ) -> (Outcome, Vec<Frame>) {
        let (sender, sent) = crossbeam_channel::unbounded();
        let (seed, frames) = (Some(seed), Some(&sender));
        let outcome = worker.outcome(case, Variation { seed, frames, ..Variation::default() });
        let frames = sent.try_iter().map(|sent| frame(sent, self.bench.period()));
        let mut frames: Vec<_> = frames.filter(|(_, faults)| !faults.is_empty()).collect();
        frames.sort_by_key(|(_, faults)| faults[0].frame);
        (outcome, frames)
    }

    /// The steps of the case with nothing random in them, and their `end`.
    fn settled_steps(&self, case: &Case) -> Option<String> {
        let trial = self.setting().trial(case, &mut Findings::default())?;
        let (mut text, mut depth, mut link) = (String::new(), 1, Link::new(0, ""));
        for step in &trial.steps {
            depth -= usize::from(matches!(step.kind, StepKind::Else(_) | StepKind::End(_)));
            text += &format!("{}{}\n", "  ".repeat(depth), settled(step, &mut link));
            depth += usize::from(matches!(step.kind, StepKind::Open(..) | StepKind::Else(_)));
        }
        Some(text + "end\n")
    }
}

fn frame((time, frame): Sent, period: Nanos) -> Frame {
    let fate = match frame.fate {
        record::Fate::Lost(_) => Fate::Lost(dryrig_link::Loss::Chosen),
        record::Fate::Delivered(delay) => Fate::Delivered {
            arrival: time + delay,
            duplicate: frame.duplicated.then_some(time + delay),
            flipped_bit: frame.corrupted.then_some(0),
        },
    };
    (frame.direction, FrameFault::of((time / period) as u64, time, fate).collect())
}

/// `step`, or one that draws nothing. It is never left out, as an action may take a scan's time.
fn settled(step: &Step, link: &mut Link) -> String {
    const LONG: Nanos = 1_000_000_000_000;
    let harmless = match &step.kind {
        StepKind::Act(Action::Link(changes)) => {
            let before = link.stub_time(LONG);
            changes.iter().for_each(|change| link.apply(0, change));
            match link.stub_time(LONG) {
                after if after == before => "link both datagram".to_owned(),
                after => format!("link both drift {} ppm", (after - LONG) as f64 / 1e6),
            }
        }
        StepKind::Act(Action::Fault(_, dryrig_plant::Fault::Noise(_), _)) => {
            format!("repair {}", step.text.split_whitespace().nth(1).unwrap_or_default())
        }
        // These two need not have been written.
        StepKind::Open(Construct::Branch, _) => return "branch".to_owned(),
        StepKind::End(_) => return "end".to_owned(),
        _ => return step.text.clone(),
    };
    format!("{harmless}  # was: {}", step.text)
}

/// The same frames, each as late as the scan that takes it in, which is easier to read.
fn in_whole_scans(frames: &[Frame], period: Nanos) -> Vec<Frame> {
    let mut frames = frames.to_vec();
    for FrameFault { fault, .. } in frames.iter_mut().flat_map(|(_, faults)| faults) {
        if let Fault::Delay(by) = fault {
            *by = ((*by - 1) / period + 1).saturating_mul(period);
        }
    }
    frames
}

impl Shrinker<'_, '_> {
    fn recipe(&self, frames: &[Frame]) -> String {
        let mut text = self.head.clone();
        for (direction, name) in
            [(Direction::Sensors, "sensors"), (Direction::Commands, "commands")]
        {
            let own = frames.iter().filter(|(way, _)| *way == direction);
            let faults: Vec<_> = own.flat_map(|(_, faults)| faults).copied().collect();
            for words in fault_words(&faults) {
                text += &format!("  link {name} {words}\n");
            }
        }
        text + &self.tail
    }

    /// Whether the recipe with these `frames` fails the same check.
    fn fails(&mut self, frames: &[Frame]) -> bool {
        let (at, text) = self.check.clone();
        self.play(self.recipe(frames)).is_some_and(|outcome| {
            let check = outcome.checks.get(at).filter(|_| outcome.verdict == Verdict::Fail);
            check.is_some_and(|check| check.verdict == Some(Verdict::Fail) && check.text == text)
        })
    }

    fn play(&mut self, recipe: String) -> Option<Outcome> {
        let (bench, findings, mut sources) =
            (&self.setup.bench, &mut Findings::default(), Sources::default());
        let plant = bench.path(bench.settings.plant.as_ref()?);
        let plant = sources.load(&plant, FileKind::Plant, findings)?;
        let path = self.folder.join("shrunk.recipe");
        let recipe = sources.parse(&path, recipe, FileKind::Recipe, findings);
        let book = Book::new(&sources, vec![recipe], findings);
        let setting =
            Setting { sources: &sources, plant: Some(&plant), book: &book, ..self.setup.setting() };
        // A recipe that cannot stand by itself is no reason to end the run.
        let [case] = &book.cases[..] else { return None };
        setting.trial(case, findings).filter(|_| !findings.has(dryrig_input::Severity::Error))?;
        let (seed, setting) = (Some(self.seed), Some(setting));
        Some(self.worker.outcome(case, Variation { seed, setting, ..Variation::default() }))
    }

    fn fewest(&mut self, frames: Vec<Frame>) -> (Vec<Frame>, bool) {
        // Under jitter nearly every frame is late, and it is mostly the lost ones that matter.
        let lost = frames.iter().filter(|(_, faults)| faults[0].fault == Fault::Lose);
        let lost: Vec<_> = lost.cloned().collect();
        let frames = if self.fails(&lost) { lost } else { frames };
        reduce(frames, ATTEMPTS, |frames| self.fails(frames))
    }
}

/// Drops groups of `items`, the last first, while what is left `fails`. Tells whether no single
/// item could be dropped any more before the `attempts` ran out.
fn reduce<T: Clone>(
    mut items: Vec<T>,
    mut attempts: usize,
    mut fails: impl FnMut(&[T]) -> bool,
) -> (Vec<T>, bool) {
    let mut size = items.len();
    loop {
        size = size.min(items.len()).div_ceil(2).max(1);
        let (before, mut end) = (items.len(), items.len());
        while end > 0 {
            let Some(left) = attempts.checked_sub(1) else { return (items, false) };
            let start = end.saturating_sub(size);
            let rest = [&items[..start], &items[end..]].concat();
            if fails(&rest) {
                items = rest;
            }
            (attempts, end) = (left, start);
        }
        if size == 1 && items.len() == before {
            return (items, true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..Default::default() })]

        #[test]
        fn just_the_culprits_remain(culprits in prop::collection::btree_set(0..500usize, 1..8)) {
            let fails = |items: &[usize]| culprits.iter().all(|one| items.binary_search(one).is_ok());
            let found = reduce((0..500).collect(), ATTEMPTS, fails);
            prop_assert_eq!(found, (Vec::from_iter(culprits), true));
        }
    }

    #[test]
    fn running_out_of_attempts_is_told() {
        let (items, minimal) = reduce(vec![0; 100], 10, |items| items.len() >= 60);
        assert!(items.len() >= 60 && !minimal);
    }
}
