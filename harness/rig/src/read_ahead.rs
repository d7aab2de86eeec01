//! A log read on a thread of its own, so that one processor parses while another judges.

use crossbeam_channel::{Sender, bounded};
use dryrig_engine::Nanos;
use dryrig_input::{Diagnostic, Log, Row};

/// About how many values are handed over at once, and how many such batches may wait.
const BATCH: usize = 16 << 10;
const WAITING: usize = 8;

#[derive(Default)]
struct Batch {
    times: Vec<Nanos>,
    values: Vec<f64>,
    /// The time of the next batch's first row.
    next: Option<Nanos>,
}

/// Hands the rows of `log` to `take` in order, each with the next one's time. If it refuses one,
/// gives how many it took.
pub(crate) fn read_ahead(
    log: Log,
    mut take: impl FnMut(Row<'_>, Option<Nanos>) -> bool,
) -> Result<Option<u64>, Diagnostic> {
    std::thread::scope(|scope| {
        let (sender, batches) = bounded(WAITING);
        scope.spawn(move || fill(log, &sender));
        let mut taken = 0;
        for batch in batches {
            let Batch { times, values, next } = batch?;
            let width = values.len() / times.len().max(1);
            for (row, &time) in times.iter().enumerate() {
                let next = times.get(row + 1).copied().or(next);
                if !take(Row { time, values: &values[row * width..][..width] }, next) {
                    return Ok(Some(taken));
                }
                taken += 1;
            }
        }
        Ok(None)
    })
}

/// Sends all the rows that come before the end or a mistake, and then that mistake.
fn fill(mut log: Log, sender: &Sender<Result<Batch, Diagnostic>>) {
    let mut batch = Batch::default();
    let mistake = loop {
        let row = match log.next_row() {
            Ok(Some(row)) => row,
            end => break end.err(),
        };
        if batch.times.len() + batch.values.len() >= BATCH {
            batch.next = Some(row.time);
            if sender.send(Ok(std::mem::take(&mut batch))).is_err() {
                return;
            }
        }
        batch.times.push(row.time);
        batch.values.extend_from_slice(row.values);
    };
    [Ok(batch)].into_iter().chain(mistake.map(Err)).for_each(|last| drop(sender.send(last)));
}
