//! Each case with many seeds. The runs are only counted; the first of the worst is then played
//! again for the record, so that a report shows the failure and stays the size of one run's.

use std::path::Path;

use dryrig_record::{Outcome, Run, Seeds, Verdict};

use super::{Worst, was_stopped};
use crate::breakdown::Breakdown;
use crate::crew::Crew;
use crate::runner::{Variation, Worker};
use crate::{RunOptions, Setup};

impl Setup {
    /// As [`Self::play`], with as many seeds as the header of `run` asks for. `folder` is the
    /// run's, where shrunk recipes will stand. Calls `tick` after each counted play.
    pub fn play_seeds(
        &self,
        (run, folder): (&Run, &Path),
        indices: &[usize],
        options: RunOptions<'_>,
        mut tick: impl FnMut(),
        mut report: impl FnMut(usize, Outcome),
    ) {
        let count = run.header().seeds.unwrap_or(1) as usize;
        let seed = |job: usize| options.seed.wrapping_add(job as u64);
        let mut crew = Crew::new(self, indices, options);
        for &index in indices {
            let (case, record) = (&self.cases()[index], Some((run, index)));
            let (mut seeds, mut worst) = (Seeds::default(), Worst::default());
            let play = |worker: &mut Worker<'_>, job| {
                worker.outcome(case, Variation { seed: Some(seed(job)), ..Variation::default() })
            };
            crew.share(count, play, |job, outcome| {
                tick();
                if !was_stopped(&outcome) {
                    seeds.count(outcome.verdict);
                    worst.note(job, outcome);
                }
            });
            let error = worst.error().unwrap_or_else(|| Breakdown::Stopped.to_string());
            let Some((job, worst)) = worst.0.filter(|_| !crew.is_stopped()) else {
                return report(index, Variation { record, ..Variation::default() }.abandon(error));
            };
            let worker = &mut crew.workers[0];
            seeds.recorded = seed(job);
            if worst.verdict == Verdict::Fail && !self.target.connection.is_real_time() {
                seeds.shrunk = self.shrink(worker, case, seeds.recorded, folder);
            }
            let amend = |outcome: &mut Outcome| stand_for(outcome, &worst, &seeds);
            let (seed, amend) = (Some(seeds.recorded), Some(&amend as _));
            let variation = Variation { seed, record, amend, ..Variation::default() };
            report(index, worker.outcome(case, variation));
            if crew.is_stopped() {
                return;
            }
        }
    }
}

/// Makes the recorded `outcome` that of all the seeds. A controller that does not repeat itself
/// may do better the second time, which must not hide the `worst`.
fn stand_for(outcome: &mut Outcome, worst: &Outcome, seeds: &Seeds) {
    if outcome.verdict != worst.verdict {
        outcome.warnings.push(format!(
            "Seed {} gave `{}`, and `{}` when it was played again for the record. The signals are \
             those of the second play, and the checks those of the worse.",
            seeds.recorded, worst.verdict, outcome.verdict
        ));
    }
    if outcome.verdict < worst.verdict {
        (outcome.verdict, outcome.error) = (worst.verdict, worst.error.clone());
        outcome.checks.clone_from(&worst.checks);
    }
    outcome.seeds = Some(seeds.clone());
}
