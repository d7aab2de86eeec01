//! Real time: the plant keeps its period on one thread while another talks to the controller.
//!
//! Orders go one way and reports the other, through queues that never block. The port's thread
//! takes all waiting orders at once and makes one exchange of them, so a slow port skips scans
//! rather than falling behind. Every exchange has a deadline, which bounds both queues.

mod latch;
mod pacer;
mod worker;

use std::time::Instant;

use crossbeam_channel::{Receiver, Sender, TryRecvError, unbounded};
pub(crate) use latch::Latch;
pub use pacer::Pacer;
use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;
use worker::{Order, Posted, Worker};

use crate::{Answer, Controller, Image, PortError, PortErrorKind, Wiring};

/// One round trip with the controller.
#[derive(Clone, Debug, PartialEq)]
pub struct Exchange {
    /// What the controller answered.
    pub answer: Answer,
    /// The time of the latest scan that had fallen due.
    pub time: i64,
    /// The sequence number of the newest intact image handed over so far, if any.
    pub sequence: Option<u32>,
    /// Just before the inputs were handed over.
    pub began: Instant,
    /// Just after the answer came.
    pub ended: Instant,
    /// How many earlier scans got no exchange of their own.
    pub skipped: u32,
    /// How many events travelled as one with an earlier occurrence.
    pub merged_events: u32,
}

/// What comes back from a [`FreeRun`], in the order in which it happened.
#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    /// An exchange is complete.
    Exchange(Exchange),
    /// The controller has been restarted, between these two instants.
    Restarted(Instant, Instant),
    /// The device printed this.
    Console(String),
    /// The connection broke. Nothing follows.
    Failed(PortError),
}

/// A controller that is driven off the pacing thread. It waits only where a method says so, and when dropped.
pub struct FreeRun {
    // Declared before the runtime, which waits for the worker, which ends once this is closed.
    orders: Sender<Order>,
    reports: Receiver<Report>,
    /// Buffers that the worker has done with.
    spare: Receiver<Vec<f64>>,
    failed: bool,
    task: JoinHandle<Box<dyn Controller>>,
    runtime: Runtime,
}

impl FreeRun {
    /// Takes over a controller that has been reset.
    pub fn start(controller: Box<dyn Controller>, wiring: &Wiring) -> Result<Self, PortError> {
        let runtime = Builder::new_current_thread().thread_name("dryrig-port").build();
        let runtime = runtime.map_err(|error| {
            let cause = format!("cannot start the port's thread: {error}");
            PortError::new(PortErrorKind::Unavailable, cause, "close other programs")
        })?;
        let ((orders, inbox), (outbox, reports), (used, spare)) =
            (unbounded(), unbounded(), unbounded());
        let worker = Worker::new(controller, wiring, outbox, used);
        let task = runtime.spawn_blocking(move || worker.run(&inbox));
        Ok(Self { orders, reports, spare, failed: false, task, runtime })
    }

    /// Leaves an image for the next exchange, which carries the newest with the events of all.
    pub fn post(&mut self, image: Image<'_>, flipped_bit: Option<u32>) {
        self.send(Order::Deliver(self.copy(image), flipped_bit));
    }

    /// Tells that the scan at `time` is due: an exchange starts as soon as the port is free.
    pub fn scan(&mut self, time: i64) {
        self.send(Order::Scan(time));
    }

    /// Has the controller restarted, as [`Controller::reset`] does. Waiting images are dropped.
    pub fn restart(&mut self, time: i64, initial: Image<'_>) {
        self.send(Order::Restart(time, self.copy(initial)));
    }

    /// The oldest report not yet collected, if there is one.
    pub fn collect(&mut self) -> Option<Report> {
        self.note(self.reports.try_recv())
    }

    /// The same, waiting for one. Call it only when an exchange has been ordered.
    pub fn await_report(&mut self) -> Option<Report> {
        self.note(self.reports.recv().map_err(TryRecvError::from))
    }

    fn note(&mut self, received: Result<Report, TryRecvError>) -> Option<Report> {
        let report = match received {
            Err(TryRecvError::Disconnected) if !self.failed => Report::Failed(crashed()),
            received => received.ok()?,
        };
        self.failed |= matches!(report, Report::Failed(_));
        Some(report)
    }

    /// Waits for the exchanges that are under way or due, and gives back the controller with the
    /// reports not yet collected. A [`Report::Failed`] may be among them.
    pub fn finish(self) -> Result<(Box<dyn Controller>, Vec<Report>), PortError> {
        drop(self.orders);
        let controller = self.runtime.block_on(self.task).map_err(|_| crashed())?;
        Ok((controller, self.reports.try_iter().collect()))
    }

    fn copy(&self, image: Image<'_>) -> Posted {
        let mut values = self.spare.try_recv().unwrap_or_default();
        image.values.clone_into(&mut values);
        let Image { sequence, produced, acknowledged, .. } = image;
        Posted { stamp: Image { sequence, produced, acknowledged, values: &[] }, values }
    }

    fn send(&self, order: Order) {
        // A worker that has stopped has said why, and `collect` passes that on.
        self.orders.send(order).ok();
    }
}

fn crashed() -> PortError {
    PortError::new(PortErrorKind::Lost, "the port's thread crashed", "report this as a bug")
}
