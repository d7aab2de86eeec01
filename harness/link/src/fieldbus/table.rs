//! The scan table. The microcycle is the greatest common divisor of the periods and the macrocycle
//! their least common multiple. Variables are placed by increasing period, then in their order;
//! each scan goes to the first microcycle with room before the variable's next one is due.

use std::collections::BTreeSet;

use dryrig_input::format_duration;

use super::{Bus, IDENTIFIER_BYTES, Scan, Variable};
use crate::Nanos;

const MAX_VARIABLES: usize = 1 << 16;
const MAX_BYTES: usize = 128;
const MAX_MICROCYCLES: Nanos = 100_000;
const MAX_SCANS: usize = 1_000_000;

/// Why a bus has no scan table.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct TableError {
    /// The index of the variable at fault, which the cause also names.
    pub variable: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// What to do.
    pub remedy: &'static str,
}

/// A macrocycle: when each periodic variable is scanned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScanTable {
    bus: Bus,
    microcycle: Nanos,
    loads: Vec<Nanos>,
    scans: Vec<Scan>,
}

impl ScanTable {
    /// Builds the table of `bus`.
    pub fn new(bus: Bus) -> Result<Self, TableError> {
        check(&bus)?;
        let (microcycle, count) = cycles(&bus)?;
        let mut table = Self { bus, microcycle, loads: vec![0; count], scans: Vec::new() };
        let mut periodic: Vec<_> = periods(&table.bus).collect();
        periodic.sort_by_key(|&(index, period)| (period, index));
        for (index, period) in periodic {
            table.place(index, (period / microcycle) as usize)?;
        }
        table.scans.sort_by_key(|scan| scan.transaction.start);
        table.check_aperiodic()?;
        Ok(table)
    }

    fn place(&mut self, variable: usize, stride: usize) -> Result<(), TableError> {
        let bytes = self.bus.variables[variable].bytes;
        let cost = self.bus.cost(bytes);
        for due in (0..self.loads.len()).step_by(stride) {
            let fits = |index: &usize| cost <= self.microcycle - self.loads[*index];
            let Some(microcycle) = (due..due + stride).find(fits) else {
                let cause = format!(
                    "does not fit in the scan table: its scan due at {} takes {}, and no \
                     microcycle of {} has room before the next",
                    format_duration(due as Nanos * self.microcycle),
                    format_duration(cost),
                    format_duration(self.microcycle),
                );
                let remedy = "lengthen periods, shorten variables or raise the bit rate";
                return Err(blame(&self.bus, variable, &cause, remedy));
            };
            if self.scans.len() == MAX_SCANS {
                return Err(too_large(&self.bus, variable, &format!("{MAX_SCANS} scans")));
            }
            let start = microcycle as Nanos * self.microcycle + self.loads[microcycle];
            let transaction = self.bus.transaction(start, bytes);
            self.scans.push(Scan { variable, microcycle, transaction });
            self.loads[microcycle] += cost;
        }
        Ok(())
    }

    fn check_aperiodic(&self) -> Result<(), TableError> {
        let spare = self.longest_spare();
        let starved = |variable: &Variable| {
            variable.period.is_none() && self.bus.cost(variable.bytes.max(IDENTIFIER_BYTES)) > spare
        };
        self.bus.variables.iter().position(starved).map_or(Ok(()), |index| {
            let spare = format_duration(spare);
            let cause =
                format!("can never be served: no microcycle has more than {spare} to spare");
            Err(blame(&self.bus, index, &cause, "lighten the periodic traffic or shorten it"))
        })
    }

    /// The bus that it was built for.
    pub fn bus(&self) -> &Bus {
        &self.bus
    }

    /// The length of a microcycle.
    pub fn microcycle(&self) -> Nanos {
        self.microcycle
    }

    /// The length of the whole table.
    pub fn macrocycle(&self) -> Nanos {
        self.microcycle * self.loads.len() as Nanos
    }

    /// Every scan in order of time: the data for a plot of the schedule.
    pub fn scans(&self) -> &[Scan] {
        &self.scans
    }

    /// How long periodic traffic holds the medium in each microcycle.
    pub fn loads(&self) -> &[Nanos] {
        &self.loads
    }

    /// The share of time that periodic traffic takes, from 0 to 1.
    pub fn load(&self) -> f64 {
        self.loads.iter().sum::<Nanos>() as f64 / self.macrocycle() as f64
    }

    /// The longest time between two periodic deliveries of `variable`. It is the shortest period
    /// for which asynchronous promptness stays true on a faultless bus.
    pub fn longest_gap(&self, variable: usize) -> Option<Nanos> {
        let scans = self.scans.iter().filter(|scan| scan.variable == variable);
        let instants = scans.map(|scan| scan.transaction.delivered);
        let mut previous = instants.clone().next_back()? - self.macrocycle();
        instants.map(|instant| instant - std::mem::replace(&mut previous, instant)).max()
    }

    pub(super) fn longest_spare(&self) -> Nanos {
        self.microcycle - self.loads.iter().min().unwrap_or(&0)
    }
}

fn periods(bus: &Bus) -> impl Iterator<Item = (usize, Nanos)> {
    bus.variables.iter().enumerate().filter_map(|(index, variable)| Some((index, variable.period?)))
}

fn blame(bus: &Bus, index: usize, cause: &str, remedy: &'static str) -> TableError {
    let cause = format!("`{}` {cause}", bus.variables[index].name);
    TableError { variable: Some(index), cause, remedy }
}

fn too_large(bus: &Bus, index: usize, limit: &str) -> TableError {
    let cause = format!("has a period that takes the scan table beyond {limit}");
    blame(bus, index, &cause, "choose periods that are small multiples of each other")
}

fn check(bus: &Bus) -> Result<(), TableError> {
    let whole =
        |cause: &str, remedy| Err(TableError { variable: None, cause: cause.into(), remedy });
    if bus.bit_rate == 0 {
        return whole("the bit rate is zero", "write one such as 1000000");
    }
    if bus.turnaround < 0 {
        return whole("the turnaround is negative", "write one such as 20us");
    }
    if periods(bus).next().is_none() {
        return whole("the bus has no periodic variable", "give a variable a period");
    }
    let mut names = BTreeSet::new();
    for (index, variable) in bus.variables.iter().enumerate() {
        let (cause, remedy) = if index >= MAX_VARIABLES {
            ("is beyond the 65536 identifiers of a bus", "use fewer variables")
        } else if !names.insert(&variable.name) {
            ("is declared twice", "rename one: a variable has a single producer")
        } else if !(1..=MAX_BYTES).contains(&variable.bytes) {
            ("must have from 1 to 128 bytes", "change its size, or split it")
        } else if variable.period.is_some_and(|period| period <= 0) {
            ("needs a period longer than zero", "write one such as 10ms")
        } else {
            continue;
        };
        return Err(blame(bus, index, cause, remedy));
    }
    Ok(())
}

/// The microcycle, and how many make a macrocycle.
fn cycles(bus: &Bus) -> Result<(Nanos, usize), TableError> {
    let (mut microcycle, mut macrocycle) = (0, 1);
    for (index, period) in periods(bus) {
        microcycle = gcd(microcycle, period);
        macrocycle = (macrocycle / gcd(macrocycle, period))
            .checked_mul(period)
            .filter(|length| length / microcycle <= MAX_MICROCYCLES)
            .ok_or_else(|| too_large(bus, index, &format!("{MAX_MICROCYCLES} microcycles")))?;
    }
    Ok((microcycle, (macrocycle / microcycle) as usize))
}

fn gcd(a: Nanos, b: Nanos) -> Nanos {
    if b == 0 { a } else { gcd(b, a % b) }
}
