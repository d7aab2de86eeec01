//! A fault at work on one signal.

use std::collections::VecDeque;

use super::{Edge, Fault};
use crate::Type;

/// The state of one fault on one signal.
#[derive(Clone, Debug)]
pub struct ActiveFault {
    fault: Fault,
    whole: bool,
    began: i64,
    /// The last scan's instant, true value and result.
    now: Option<i64>,
    truth: f64,
    shown: f64,
    /// When the edge that is bouncing or late happened.
    edge: Option<i64>,
    /// When each edge on its way comes out.
    late: VecDeque<i64>,
}

impl ActiveFault {
    /// Starts a fault at `now`, on a signal whose last true value was `last`: the value that a frozen
    /// signal keeps, and from which the first edge counts.
    pub fn new(fault: Fault, ty: Type, now: i64, last: f64) -> Self {
        let (whole, late) = (ty == Type::Int, VecDeque::new());
        Self { fault, whole, began: now, now: None, truth: last, shown: last, edge: None, late }
    }

    /// The fault.
    pub fn fault(&self) -> Fault {
        self.fault
    }

    /// The faulty value. Call it once per scan; `uniform` draws from 0 to 1, and only noise uses it.
    pub fn apply(&mut self, now: i64, truth: f64, uniform: &mut dyn FnMut() -> f64) -> f64 {
        let (changed, opposite) = (truth != self.truth, f64::from(truth == 0.0));
        let value = match self.fault {
            Fault::Stuck(value) => value,
            Fault::Frozen => self.shown,
            Fault::Inverted => opposite,
            Fault::Glitch { value, length, every } => {
                if self.glitching(now, length, every) {
                    value.unwrap_or(opposite)
                } else {
                    truth
                }
            }
            Fault::Bounce(length) => {
                let bouncing = self.since_edge(now, changed, length) && !changed;
                if bouncing { f64::from(self.shown == 0.0) } else { truth }
            }
            Fault::Late(Edge::Both, delay) => self.delayed(now, changed, delay),
            Fault::Late(edge, delay) => {
                let late = changed && (truth != 0.0) == (edge == Edge::Rise);
                self.edge = self.edge.filter(|_| !changed);
                if self.since_edge(now, late, delay) { self.shown } else { truth }
            }
            Fault::Offset(amount) => truth + amount.of(truth),
            Fault::Drift(amount, per) => {
                truth + amount.of(truth) * ((now - self.began) as f64 / per as f64)
            }
            Fault::Noise(amount) => truth + amount.of(truth) * gaussian(uniform),
            Fault::Dead => 0.0,
        };
        (self.now, self.truth) = (Some(now), truth);
        self.shown = if self.whole { value.round() + 0.0 } else { value };
        self.shown
    }

    /// Whether the result stays as it is for as long as the truth does.
    pub fn at_rest(&self) -> bool {
        match self.fault {
            _ if self.now.is_none() => false,
            Fault::Drift(..) | Fault::Noise(_) | Fault::Glitch { every: Some(_), .. } => false,
            Fault::Glitch { length, .. } => {
                self.shown == self.truth && self.now.is_some_and(|now| now - self.began >= length)
            }
            _ => self.edge.is_none() && self.late.is_empty(),
        }
    }

    /// A glitch that falls between two scans shows in the second, so that none goes unseen.
    fn glitching(&self, now: i64, length: i64, every: Option<i64>) -> bool {
        let into = (now - self.began) % every.unwrap_or(i64::MAX);
        into < length || self.now.is_none_or(|last| last < now - into)
    }

    /// Notes an edge if there is one, and says whether the last is less than `length` old.
    fn since_edge(&mut self, now: i64, edge: bool, length: i64) -> bool {
        self.edge = if edge { Some(now) } else { self.edge.filter(|&at| now - at < length) };
        self.edge.is_some()
    }

    fn delayed(&mut self, now: i64, changed: bool, delay: i64) -> f64 {
        if changed {
            self.late.push_back(now.saturating_add(delay));
        }
        let mut on = self.shown != 0.0;
        while self.late.pop_front_if(|due| *due <= now).is_some() {
            on = !on;
        }
        f64::from(on)
    }
}

/// Box and Muller's transform, which always takes two draws.
fn gaussian(uniform: &mut dyn FnMut() -> f64) -> f64 {
    let radius = (-2.0 * libm::log((1.0 - uniform()).max(f64::EPSILON))).sqrt();
    radius * libm::cos(std::f64::consts::TAU * uniform())
}
