//! The workers of a run. They keep their connections from one batch of jobs to the next.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::runner::Worker;
use crate::{RunOptions, Setup};

/// The most threads that a run starts, whatever it is asked for.
const WORKERS: usize = 1024;

pub(crate) struct Crew<'a> {
    /// At least one.
    pub workers: Vec<Worker<'a>>,
    stop: &'a AtomicBool,
}

impl<'a> Crew<'a> {
    /// As many workers as the options and the target allow, for the cases at `indices`.
    pub fn new(setup: &'a Setup, indices: &[usize], options: RunOptions<'a>) -> Self {
        let wiring = setup.wiring_for(indices);
        let jobs = if setup.target.connection.allows_parallel() { options.jobs } else { 1 };
        let workers =
            (0..jobs.clamp(1, WORKERS)).map(|_| Worker::new(setup, wiring.clone(), options));
        Self { workers: workers.collect(), stop: options.stop }
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Shares out the jobs numbered below `count`, and hands each result to `report` as it comes.
    /// No job starts after a stop.
    pub fn share<R: Send>(
        &mut self,
        count: usize,
        work: impl Fn(&mut Worker<'a>, usize) -> R + Sync,
        mut report: impl FnMut(usize, R),
    ) {
        let (next, work, stop) = (&AtomicUsize::new(0), &work, self.stop);
        let (finished, results) = crossbeam_channel::bounded(4096);
        std::thread::scope(|scope| {
            for worker in self.workers.iter_mut().take(count) {
                let finished = finished.clone();
                scope.spawn(move || {
                    let jobs = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                    for job in jobs.take_while(|&job| job < count && !stop.load(Ordering::Relaxed))
                    {
                        drop(finished.send((job, work(worker, job))));
                    }
                });
            }
            drop(finished);
            results.into_iter().for_each(|(job, result)| report(job, result));
        });
    }
}
