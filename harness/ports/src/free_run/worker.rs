//! The port's side of a free run.

use std::mem::take;
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender};

use super::{Exchange, Latch, Report};
use crate::{Controller, Image, PortError, Wiring};

/// An image that owns its values.
pub(super) struct Posted {
    pub stamp: Image<'static>,
    pub values: Vec<f64>,
}

impl Posted {
    fn image(&self) -> Image<'_> {
        Image { values: &self.values, ..self.stamp }
    }
}

pub(super) enum Order {
    Deliver(Posted, Option<u32>),
    Scan(i64),
    Restart(i64, Posted),
}

/// What has been ordered since the last exchange.
#[derive(Default)]
struct Backlog {
    intact: Option<Image<'static>>,
    damaged: Option<(Posted, u32)>,
    due: Option<i64>,
    skipped: u32,
    merged_events: u32,
}

pub(super) struct Worker {
    controller: Box<dyn Controller>,
    latch: Latch,
    backlog: Backlog,
    sequence: Option<u32>,
    reports: Sender<Report>,
    used: Sender<Vec<f64>>,
}

impl Worker {
    pub fn new(
        controller: Box<dyn Controller>,
        wiring: &Wiring,
        reports: Sender<Report>,
        used: Sender<Vec<f64>>,
    ) -> Self {
        let (latch, backlog) = (Latch::new(wiring), Backlog::default());
        Self { controller, latch, backlog, sequence: None, reports, used }
    }

    pub fn run(mut self, orders: &Receiver<Order>) -> Box<dyn Controller> {
        while let Ok(first) = orders.recv() {
            let mut waiting = std::iter::once(first).chain(orders.try_iter());
            let outcome =
                waiting.try_for_each(|order| self.note(order)).and_then(|()| self.exchange());
            if let Some(text) = self.controller.take_console() {
                self.report(Report::Console(text));
            }
            if let Err(error) = outcome {
                self.report(Report::Failed(error));
                break;
            }
        }
        self.controller
    }

    fn note(&mut self, order: Order) -> Result<(), PortError> {
        let backlog = &mut self.backlog;
        match order {
            Order::Deliver(posted, Some(bit)) => backlog.damaged = Some((posted, bit)),
            Order::Deliver(posted, None) => {
                backlog.merged_events += self.latch.merge(&posted.values);
                (backlog.intact, backlog.damaged) = (Some(posted.stamp), None);
                self.used.send(posted.values).ok();
            }
            Order::Scan(time) => backlog.skipped += u32::from(backlog.due.replace(time).is_some()),
            Order::Restart(time, initial) => {
                let began = Instant::now();
                self.controller.reset(time, initial.image())?;
                self.latch.clear_events();
                (self.backlog, self.sequence) = (Backlog::default(), Some(initial.stamp.sequence));
                self.report(Report::Restarted(began, Instant::now()));
            }
        }
        Ok(())
    }

    fn exchange(&mut self) -> Result<(), PortError> {
        let Some(time) = self.backlog.due else { return Ok(()) };
        let Backlog { intact, damaged, skipped, merged_events, .. } = take(&mut self.backlog);
        let began = Instant::now();
        if let Some(stamp) = intact {
            self.controller.deliver(Image { values: &self.latch.values, ..stamp }, None)?;
            self.latch.clear_events();
            self.sequence = Some(stamp.sequence);
        }
        if let Some((posted, bit)) = damaged {
            self.controller.deliver(posted.image(), Some(bit))?;
        }
        let answer = self.controller.scan(time)?;
        let (ended, answer, sequence) = (Instant::now(), answer.clone(), self.sequence);
        let exchange = Exchange { answer, time, sequence, began, ended, skipped, merged_events };
        self.report(Report::Exchange(exchange));
        Ok(())
    }

    fn report(&self, report: Report) {
        self.reports.send(report).ok();
    }
}
