//! Both directions of a link, and the clock at its far end.

use crate::change::Setting;
use crate::{Change, Channel, Nanos, Override, Scope};

/// The link of one scenario. It starts perfect.
#[derive(Clone, Debug)]
pub struct Link {
    /// From the plant to the controller.
    pub sensors: Channel,
    /// From the controller to the plant.
    pub commands: Channel,
    clock: Drift,
    overrides: Vec<Override>,
}

/// A clock that read `reading` at `since` and has run fast by `rate` from then on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drift {
    since: Nanos,
    reading: Nanos,
    rate: f64,
}

impl Drift {
    /// Whether it reads the same as the bench's.
    #[inline]
    pub fn is_true(self) -> bool {
        self.rate == 0.0 && self.reading == self.since
    }

    /// What it reads at the bench's instant `now`.
    #[inline]
    pub fn read(self, now: Nanos) -> Nanos {
        let elapsed = now.saturating_sub(self.since);
        self.reading.saturating_add(elapsed).saturating_add((elapsed as f64 * self.rate) as Nanos)
    }
}

impl Link {
    /// A perfect link, whose random faults depend on `seed` and the scenario's `key` alone.
    pub fn new(seed: u64, key: &str) -> Self {
        Self {
            sensors: Channel::new(seed, key, true),
            commands: Channel::new(seed, key, false),
            clock: Drift::default(),
            overrides: Vec::new(),
        }
    }

    /// Whether both directions are perfect. The stub's clock may still drift.
    #[inline]
    pub fn is_perfect(&self) -> bool {
        self.sensors.is_perfect() && self.commands.is_perfect()
    }

    /// Applies a change at `now`. Frames that are under way keep their fate.
    pub fn apply(&mut self, now: Nanos, change: &Change) {
        self.channels(change.scope).for_each(|channel| channel.apply(now, change));
        match change.setting {
            Setting::Drift(rate) => self.drift(now, rate),
            Setting::Perfect if change.scope == Scope::Both => self.drift(now, 0.0),
            _ => {}
        }
        self.enforce(now);
    }

    /// Holds a setting at one value for the whole scenario, whatever its steps say.
    ///
    /// Call it before the first frame.
    pub fn pin(&mut self, setting: Override) {
        self.overrides.push(setting);
        self.enforce(0);
    }

    /// What the stub's clock reads at the bench's instant `now`. It never runs backwards.
    #[inline]
    pub fn stub_time(&self, now: Nanos) -> Nanos {
        self.clock.read(now)
    }

    /// The stub's clock.
    #[inline]
    pub fn clock(&self) -> Drift {
        self.clock
    }

    /// The first instant of the bench at which the stub's clock reads at least `stub_time`.
    ///
    /// `Nanos::MAX` means never on both clocks.
    pub fn bench_time(&self, stub_time: Nanos) -> Nanos {
        let Drift { since, reading, rate } = self.clock;
        if stub_time == Nanos::MAX {
            return stub_time;
        }
        if rate == 0.0 {
            return stub_time.saturating_add(since.saturating_sub(reading));
        }
        let (mut early, mut late) = (since, Nanos::MAX);
        while early < late {
            let middle = early.midpoint(late).min(late - 1);
            if self.stub_time(middle) < stub_time {
                early = middle + 1;
            } else {
                late = middle;
            }
        }
        late
    }

    fn drift(&mut self, now: Nanos, rate: f64) {
        if rate != self.clock.rate {
            self.clock = Drift { since: now, reading: self.stub_time(now), rate };
        }
    }

    fn enforce(&mut self, now: Nanos) {
        for index in 0..self.overrides.len() {
            let Override { scope, setting } = self.overrides[index].clone();
            self.channels(scope).for_each(|channel| channel.adjust(now, &setting));
            if let Setting::Drift(rate) = setting {
                self.drift(now, rate);
            }
        }
    }

    fn channels(&mut self, scope: Scope) -> impl Iterator<Item = &mut Channel> {
        let sensors = (scope != Scope::Commands).then_some(&mut self.sensors);
        sensors.into_iter().chain((scope != Scope::Sensors).then_some(&mut self.commands))
    }
}
