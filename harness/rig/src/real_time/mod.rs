//! The wall clock leads: the plant keeps its period, and the port runs beside it as fast as it can.
//!
//! At each scan the *lag* is how old, by the wall clock, the inputs are that the newest answer
//! replied to. It takes in the harness's lateness, the port's round trip and the wait for the next
//! scan. A cause and its effect each suffer it once, so the *doubt* is twice the recent worst lag.

mod fidelity;

use std::time::Instant;

use dryrig_engine::Nanos;
use dryrig_input::format_duration;
use dryrig_ports::{
    Answer, Controller, Exchange, FreeRun, Image, Kind, Pacer, PortError, Report, Signal, Wiring,
};
use dryrig_record::{Check, CheckKind, Outcome, Timing, Verdict};

use crate::histogram::{Histogram, rounded};
use crate::port::Port;
use fidelity::Fidelity;

/// A lag counts as recent for at least this long, and at most twice as long.
const MEMORY: Nanos = 1_000_000_000;

/// The doubt to expect of a port with this round trip, on a machine that is never late.
pub(crate) fn expected_doubt(round_trip: Nanos, period: Nanos) -> Nanos {
    // An exchange that outlasts a scan also makes the next inputs wait.
    let lag = if round_trip < period { round_trip } else { 2 * round_trip };
    2 * (lag / period + 1) * period
}

pub(crate) struct RealTime<'w> {
    wiring: &'w Wiring,
    /// The controller until its first reset, and then the thread that drives it.
    waiting: Option<Box<dyn Controller>>,
    running: Option<FreeRun>,
    /// Which of the outputs, and which of the statuses, are events.
    events: [Vec<usize>; 2],
    pacer: Pacer,
    now: Nanos,
    /// The scan whose inputs the newest answer replied to.
    answered: Nanos,
    /// The scans that have been ordered and not answered, by the bench's clock and the device's.
    ordered: std::collections::VecDeque<(Nanos, Nanos)>,
    answer: Answer,
    /// Which of the outputs are not real numbers.
    discrete: Vec<usize>,
    /// Whether the clock is to start only with the first answer, as a program has to start first.
    awaits_start: bool,
    console: String,
    /// The worst lag of this stretch of time and of the one before, and of all.
    lags: [Nanos; 2],
    worst_lag: Nanos,
    lateness: Histogram,
    round_trips: Histogram,
    fidelity: Fidelity,
}

impl<'w> RealTime<'w> {
    /// `is_program` tells that each reset starts a process, with no handshake to show when it is up.
    pub fn new(controller: Box<dyn Controller>, wiring: &'w Wiring, is_program: bool) -> Self {
        let events = |signals: &[Signal]| {
            (0..signals.len()).filter(|&at| signals[at].kind == Kind::Event).collect()
        };
        Self {
            wiring,
            events: [events(&wiring.outputs), events(&controller.description().statuses)],
            waiting: Some(controller),
            running: None,
            pacer: Pacer::start(),
            now: 0,
            answered: 0,
            ordered: std::collections::VecDeque::new(),
            answer: Answer::default(),
            discrete: (0..wiring.outputs.len())
                .filter(|&at| wiring.outputs[at].kind != Kind::Real)
                .collect(),
            awaits_start: is_program,
            console: String::new(),
            lags: [wiring.period; 2],
            worst_lag: wiring.period,
            lateness: Histogram::default(),
            round_trips: Histogram::default(),
            fidelity: Fidelity::new(&wiring.inputs),
        }
    }

    /// Waits for the last exchange, and gives the controller back unless the port's thread died.
    /// A device that fell silent just before the end shows only here.
    pub fn stop(&mut self) -> (Option<Box<dyn Controller>>, Result<(), PortError>) {
        match self.running.take().map(FreeRun::finish) {
            None => (self.waiting.take(), Ok(())),
            Some(Ok((controller, reports))) => (
                Some(controller),
                reports.into_iter().try_for_each(|report| self.take(report).map(drop)),
            ),
            Some(Err(error)) => (None, Err(error)),
        }
    }

    /// Adds to `outcome` how well time was kept, and what follows from it.
    pub fn qualify(&self, outcome: &mut Outcome) {
        let uncertainty = rounded(2 * self.worst_lag);
        outcome.timing = Some(Timing {
            lateness: self.lateness.spread(),
            round_trip: self.round_trips.spread(),
            uncertainty,
        });
        self.fidelity.qualify(outcome);
        let is_hazard =
            |check: &Check| check.kind == CheckKind::Hazard && check.verdict == Some(Verdict::Fail);
        if outcome.checks.iter().any(is_hazard) {
            outcome.warnings.push(format!(
                "In real time the bench delayed the loop by up to {}, which alone can cause a hazard.",
                format_duration(rounded(self.worst_lag))
            ));
        }
    }

    /// Whether `answer` commands or reports something new, which a later one must not hide.
    fn is_news(&self, answer: &Answer) -> bool {
        let differs = |&at: &usize| answer.applied.get(at) != self.answer.applied.get(at);
        answer.fault != self.answer.fault || self.discrete.iter().any(differs)
    }

    /// Takes in a report, and tells whether it was an answer.
    fn take(&mut self, report: Report) -> Result<bool, PortError> {
        match report {
            Report::Exchange(exchange) => {
                self.take_answer(exchange);
                return Ok(true);
            }
            // The time that a restart took says nothing of the port.
            Report::Restarted(..) => {
                (self.answered, self.lags) = (self.now, [self.wiring.period; 2])
            }
            Report::Console(text) => self.console.push_str(&text),
            Report::Failed(error) => return Err(error),
        }
        Ok(false)
    }

    fn take_answer(&mut self, exchange: Exchange) {
        let Exchange { mut answer, time, sequence, began, ended, .. } = exchange;
        let (began, sequence) = (self.pacer.time_of(began), sequence.unwrap_or(0));
        self.round_trips.add(self.pacer.time_of(ended) - began);
        self.fidelity.cross(sequence, began);
        while let Some((scan, _)) = self.ordered.pop_front_if(|(_, device)| *device <= time) {
            self.answered = self.answered.max(scan);
        }
        answer.latched = answer.latched.or(Some(sequence));
        // The events of an answer that no scan has seen yet must not be lost.
        let carry = |events: &[usize], old: &[f64], new: &mut [f64]| {
            events
                .iter()
                .for_each(|&at| new[at] = new[at].max(old.get(at).copied().unwrap_or(0.0)));
        };
        carry(&self.events[0], &self.answer.applied, &mut answer.applied);
        carry(&self.events[1], &self.answer.statuses, &mut answer.statuses);
        self.answer = answer;
    }

    /// Ends the last answer's events, and tells whether it had any.
    fn clear_events(&mut self) -> bool {
        let mut any = false;
        for (events, values) in
            self.events.iter().zip([&mut self.answer.applied, &mut self.answer.statuses])
        {
            for &at in events {
                any |= values.get_mut(at).is_some_and(|value| std::mem::take(value) != 0.0);
            }
        }
        any
    }
}

impl Port for RealTime<'_> {
    fn reset(&mut self, time: Nanos, image: Image<'_>) -> Result<(), PortError> {
        self.fidelity.restart(image);
        if let Some(running) = &mut self.running {
            running.restart(time, image);
        } else if let Some(mut controller) = self.waiting.take() {
            controller.reset(time, image)?;
            self.running = Some(FreeRun::start(controller, self.wiring)?);
            self.pacer = Pacer::start();
        }
        Ok(())
    }

    fn pace(&mut self, now: Nanos) {
        self.lateness.add(self.pacer.wait_until(now));
        if now / MEMORY != self.now / MEMORY {
            self.lags = [self.wiring.period, self.lags[0]];
        }
        self.now = now;
    }

    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError> {
        if flipped_bit.is_none() {
            self.fidelity.post(image, self.now);
        }
        self.running.iter_mut().for_each(|running| running.post(image, flipped_bit));
        Ok(())
    }

    fn scan(&mut self, time: Nanos) -> Result<Option<&Answer>, PortError> {
        let mut changed = self.clear_events();
        while let Some(report) = self.running.as_mut().and_then(FreeRun::collect) {
            let is_news = matches!(&report, Report::Exchange(new) if self.is_news(&new.answer));
            changed |= self.take(report)?;
            if is_news {
                break;
            }
        }
        self.running.iter_mut().for_each(|running| running.scan(time));
        self.ordered.push_back((self.now, time));
        if std::mem::take(&mut self.awaits_start) {
            let first = self.running.as_mut().and_then(FreeRun::await_report);
            self.pacer = Pacer::start();
            changed |= first.map_or(Ok(false), |report| self.take(report))?;
        }
        let lag = self.pacer.time_of(Instant::now()) - self.answered;
        (self.lags[0], self.worst_lag) = (self.lags[0].max(lag), self.worst_lag.max(lag));
        Ok(changed.then_some(&self.answer))
    }

    fn take_console(&mut self) -> Option<String> {
        (!self.console.is_empty()).then(|| std::mem::take(&mut self.console))
    }

    fn doubt(&self) -> Nanos {
        rounded(2 * self.lags[0].max(self.lags[1]))
    }
}
