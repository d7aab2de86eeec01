//! Faults of charts and nets: stopping on one, staying stopped, and starting again.

use alloc::vec::Vec;

use super::evolver::Evolver;
use super::net::wind;
use super::{Chart, Scan, Store};

/// The values of `NAME.code`.
pub const FAULT_CODES: &[(i32, &str)] = &[
    (0, "none"),
    (1, "unexpected-change"),
    (2, "watchdog"),
    (3, "conflict"),
    (4, "unsafe-marking"),
    (5, "corrupt-marking"),
    (6, "unstable"),
    (7, "iteration-limit"),
    (8, "conflicting-writes"),
    (9, "conflicting-orders"),
];

/// What can go wrong in a chart or a net. All but a conflict stop it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultKind {
    /// A monitored input changed when the marking did not allow it.
    UnexpectedChange = 1,
    /// A watchdog expired.
    Watchdog,
    /// Two transitions wanted one token.
    Conflict,
    /// A place was to get a second token.
    UnsafeMarking,
    /// The weighted total of the marking changed.
    CorruptMarking,
    /// The search for stability came back to where it had been.
    Unstable,
    /// It neither ended nor came back.
    IterationLimit,
    /// One evolution stored two values in a variable.
    ConflictingWrites,
    /// A chart was forced to two situations.
    ConflictingOrders,
}

impl FaultKind {
    /// The word that begins the fault's text.
    pub fn name(self) -> &'static str {
        FAULT_CODES[self as usize].1
    }

    /// Its value in `NAME.code`.
    pub fn code(self) -> f64 {
        f64::from(self as u8)
    }

    /// Whether `code` blames the plant rather than the chart or net.
    pub fn blames_plant(code: f64) -> bool {
        code == Self::UnexpectedChange.code() || code == Self::Watchdog.code()
    }
}

impl Evolver {
    /// Stops the chart, and begins the words for it. Of a scan's faults, the first gives the code.
    pub fn trip(&mut self, chart: &Chart, kind: FaultKind, scan: &mut Scan<'_>) {
        if !self.tripped {
            self.reason.clear();
            scan.put(chart.stop.code, kind.code());
        }
        (self.tripped, self.resting) = (true, true);
        scan.set(chart.stop.halted, true);
        scan.set(chart.stop.fault, true);
        self.reason.raise(kind.name());
    }

    /// Runs the stop logic of a chart that is stopped, and reports why it is.
    pub fn stand(&self, chart: &Chart, scan: &mut Scan<'_>) {
        if self.tripped {
            scan.run(chart.stop.once);
        }
        scan.run(chart.stop.each);
        let silent = chart.stop.quiet && FaultKind::blames_plant(scan.get(chart.stop.code));
        if !silent && !self.reason.text().is_empty() {
            scan.fault.raise(self.reason.text());
        }
    }

    /// Starts a stopped chart again, if one of its conditions for that holds. It first fires, and
    /// is first checked, at the next scan.
    pub fn restart(&mut self, chart: &Chart, scan: &mut Scan<'_>, stores: &mut Vec<Store>) {
        let found = chart.stop.restarts.iter().find(|restart| {
            scan.run(restart.code);
            scan.is(restart.condition)
        });
        let Some(restart) = found else { return };
        let suspects = chart.monitored.iter().flat_map(|input| [input.unexpected, input.awaited]);
        for slot in suspects.chain([chart.stop.halted, chart.stop.fault, chart.stop.code]) {
            scan.put(slot, 0.0);
        }
        for (timer, index) in chart.timers.iter().zip(0..) {
            let goes_on = restart.situation.is_none() && scan.get(timer.since).is_finite();
            wind(chart, index, goes_on, scan);
        }
        scan.run(restart.restore);
        if let Some(situation) = &restart.situation {
            // A corrupt marking has places that the roster does not list.
            self.impose(chart, [], scan, None);
            chart.steps.iter().for_each(|step| scan.set(step.active, false));
            self.impose(chart, situation.iter().copied(), scan, Some(stores));
        }
        self.anchor(chart, scan);
    }
}
