//! All that a [`Device`](crate::Device) asks of the controller behind it.

use crate::Signal;

/// A controller whose signal table may change. For a fixed one, [`Logic`](crate::Logic) is
/// shorter. Signals are known by their index in the table, and times are in nanoseconds.
pub trait Firmware {
    /// Whether it runs a downloaded program.
    const LOADS: bool = false;

    /// Its name and version, for the report.
    fn identity(&self) -> &str;

    /// The number of signals.
    fn signal_count(&self) -> usize;

    /// An entry of the table.
    fn signal(&self, index: usize) -> Signal<'_>;

    /// Forgets any downloaded program, as a new session begins.
    fn unload(&mut self) {}

    /// Takes the piece at `offset` of a program of `total` bytes, or says why not.
    fn load(&mut self, _offset: u32, _total: u32, _piece: &[u8]) -> Result<(), &'static str> {
        Err("this firmware takes no program")
    }

    /// Goes back to the state before the first scan.
    fn reset(&mut self);

    /// Sets an input. An event stays present until a scan has seen it.
    fn set(&mut self, index: usize, value: f64);

    /// Notes that an image has arrived, which was read at `produced`, when the plant had the
    /// commands of scan `acknowledged - 1`.
    fn note_arrival(&mut self, _produced: i64, _acknowledged: u32) {}

    /// Scans once.
    fn scan(&mut self, now: i64);

    /// The value of an output or status.
    fn get(&self, index: usize) -> f64;

    /// The value of a filtered output before its filter.
    fn request(&self, index: usize) -> f64;

    /// The last scan's fault, a kebab-case kind and its details; or nothing.
    fn fault(&self) -> &str;
}
