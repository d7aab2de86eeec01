//! The short way to put a controller written in Rust on the wire.

use crate::{Device, Firmware, Role, Signal, Type};

/// A controller with `N` signals. It starts each scenario from its [`Default`].
///
/// ```
/// use dryrig_wire::{Kit, Logic, Signal, Type};
///
/// #[derive(Default)]
/// struct Thermostat;
///
/// impl Logic<2> for Thermostat {
///     const IDENTITY: &str = "thermostat 1.0";
///     const SIGNALS: [Signal<'static>; 2] =
///         [Signal::input("temperature", Type::F32), Signal::output("heat", Type::Bool)];
///
///     fn scan(&mut self, _now: i64, [temperature, heat]: &mut [f64; 2]) {
///         *heat = f64::from(*temperature < 20.0);
///     }
/// }
///
/// # let (nanoseconds, mut sent) = (|| 0, 0);
/// # let (uart_read, uart_write) = (|| None, |bytes: &[u8]| sent += bytes.len());
/// let mut device = Kit::<Thermostat, 2>::device::<128>();
/// // In the main loop:
/// device.poll(nanoseconds(), uart_read, uart_write);
/// # assert_eq!(sent, 0);
/// ```
pub trait Logic<const N: usize>: Default {
    /// The firmware's name and version, for the report.
    const IDENTITY: &str;
    /// Its signals, in any order.
    const SIGNALS: [Signal<'static>; N];

    /// Reads the inputs in `values` and writes the rest, in the order of the signals. Booleans
    /// are 0 or 1. `now` is the scenario's time in nanoseconds: use no other clock.
    fn scan(&mut self, now: i64, values: &mut [f64; N]);

    /// What was requested of the filtered signal `index`, if the filter changed it.
    fn request(&self, _index: usize) -> Option<f64> {
        None
    }

    /// The last scan's fault, a kebab-case kind and its details; or nothing.
    fn fault(&self) -> &str {
        ""
    }
}

/// A [`Logic`] and the values of its signals.
pub struct Kit<L, const N: usize> {
    logic: L,
    values: [f64; N],
    signals: &'static [Signal<'static>],
}

impl<L: Logic<N>, const N: usize> Kit<L, N> {
    /// Puts the logic on the wire, with two buffers of `CAPACITY` bytes. Each needs 40 bytes and
    /// the values of one direction.
    pub fn device<const CAPACITY: usize>() -> Device<Self, [u8; CAPACITY]> {
        const { assert!(CAPACITY >= 64, "a buffer needs at least 64 bytes") };
        let kit = Self { logic: L::default(), values: [0.0; N], signals: const { &L::SIGNALS } };
        Device::new(kit, [0; CAPACITY], [0; CAPACITY])
    }

    fn clear_events(&mut self, inputs: bool) {
        for (signal, value) in self.signals.iter().zip(&mut self.values) {
            if signal.ty == Type::Event && (signal.role == Role::Input) == inputs {
                *value = 0.0;
            }
        }
    }
}

impl<L: Logic<N>, const N: usize> Firmware for Kit<L, N> {
    fn identity(&self) -> &str {
        L::IDENTITY
    }

    fn signal_count(&self) -> usize {
        N
    }

    fn signal(&self, index: usize) -> Signal<'_> {
        self.signals[index]
    }

    fn reset(&mut self) {
        (self.logic, self.values) = (L::default(), [0.0; N]);
    }

    fn set(&mut self, index: usize, value: f64) {
        if self.signals[index].ty != Type::Event || value != 0.0 {
            self.values[index] = value;
        }
    }

    fn scan(&mut self, now: i64) {
        self.clear_events(false);
        self.logic.scan(now, &mut self.values);
        self.clear_events(true);
    }

    fn get(&self, index: usize) -> f64 {
        self.values[index]
    }

    fn request(&self, index: usize) -> f64 {
        self.logic.request(index).unwrap_or(self.values[index])
    }

    fn fault(&self) -> &str {
        self.logic.fault()
    }
}
