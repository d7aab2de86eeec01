//! One direction of a link.
//!
//! A frame waits for the line, takes its bytes' time on it, is delayed, and then waits for the
//! frames before it unless it may overtake them. Each kind of fault has its own random stream, read
//! at a place fixed by the frame's number, so changing one setting moves no draw of another.

use crate::change::{Delivery, Replay, Setting};
use crate::delay::Law;
use crate::loss::Bursts;
use crate::profile::Profile;
use crate::script::{Fault, Script};
use crate::trace::Sample;
use crate::{Change, Fate, Loss, Nanos, Scope, Stream};

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: f64 = 10.0;
/// How many bytes may wait for a slow line.
const SEND_BUFFER: f64 = 65_536.0;
/// How often a stream sends a lost frame again before it gives up.
const RETRIES: u64 = 15;

/// The settings that a recipe changes one by one.
#[derive(Clone, Debug)]
struct Settings {
    delay: Nanos,
    jitter: Nanos,
    law: Law,
    source: Source,
    loss: f64,
    bursts: Bursts,
    duplicate: f64,
    duplicate_after: Nanos,
    reorder: f64,
    reorder_by: Nanos,
    corrupt: f64,
    down_until: Nanos,
    baud: f64,
    delivery: Delivery,
    retry: Nanos,
}

const PERFECT: Settings = Settings {
    delay: 0,
    jitter: 0,
    law: Law::Uniform,
    source: Source::None,
    loss: 0.0,
    bursts: Bursts::None,
    duplicate: 0.0,
    duplicate_after: 0,
    reorder: 0.0,
    reorder_by: 50_000_000,
    corrupt: 0.0,
    down_until: Nanos::MIN,
    baud: 0.0,
    delivery: Delivery::Serial,
    retry: 200_000_000,
};

/// Where delays come from besides `delay` and `jitter`. `split` halves a round trip.
#[derive(Clone, Debug)]
enum Source {
    None,
    Profile { profile: &'static Profile, split: bool },
    Replay { replay: Replay, split: bool, since: Nanos, played: u64 },
}

#[derive(Clone, Debug)]
struct Streams {
    jitter: Stream,
    loss: Stream,
    retry: Stream,
    duplicate: Stream,
    reorder: Stream,
    corrupt: Stream,
    /// The same in both directions, so that the halves of a round trip add up to its law.
    round_trip: Stream,
}

/// What is to happen to the frame being sent.
#[derive(Default)]
struct Plan {
    lost: Option<Loss>,
    delay: Nanos,
    held_back: Nanos,
    duplicate: Option<Nanos>,
    bit: Option<usize>,
}

/// One direction of a link.
#[derive(Clone, Debug)]
pub struct Channel {
    perfect: bool,
    is_sensors: bool,
    settings: Settings,
    script: Script,
    streams: Box<Streams>,
    in_burst: bool,
    line_free: Nanos,
    last_arrival: Nanos,
}

impl Channel {
    pub(crate) fn new(seed: u64, key: &str, is_sensors: bool) -> Self {
        let direction = if is_sensors { "sensors" } else { "commands" };
        let stream = |purpose| Stream::new(seed, key, &format!("link {direction} {purpose}"));
        Self {
            perfect: true,
            is_sensors,
            settings: PERFECT,
            script: Script::default(),
            streams: Box::new(Streams {
                jitter: stream("jitter"),
                loss: stream("loss"),
                retry: stream("retry"),
                duplicate: stream("duplicate"),
                reorder: stream("reorder"),
                corrupt: stream("corrupt"),
                round_trip: Stream::new(seed, key, "link round trip"),
            }),
            in_burst: false,
            line_free: Nanos::MIN,
            last_arrival: Nanos::MIN,
        }
    }

    /// Whether every frame arrives as it is sent, so that [`Self::send`] may be left out.
    ///
    /// Once a disturbance is over, it is the next `send` that makes this true again.
    #[inline]
    pub fn is_perfect(&self) -> bool {
        self.perfect
    }

    /// Settles the fate of frame number `frame`, of `bytes` bytes, sent at `now`.
    ///
    /// Frames must be sent in order of time and of number.
    #[inline]
    pub fn send(&mut self, now: Nanos, frame: u64, bytes: usize) -> Fate {
        if self.perfect {
            return Fate::at(now);
        }
        let fate = self.disturb(now, frame, bytes);
        self.perfect = self.is_clear(now);
        fate
    }

    pub(crate) fn apply(&mut self, now: Nanos, change: &Change) {
        let split = change.scope == Scope::Both;
        let settings = &mut self.settings;
        match change.setting {
            Setting::Perfect => {
                (*settings, self.script, self.in_burst) = (PERFECT, Script::default(), false);
            }
            Setting::Delay(delay) => (settings.delay, settings.source) = (delay, Source::None),
            Setting::Profile(profile) => {
                settings.source = Source::Profile { profile, split };
                (settings.delay, settings.jitter) = (0, 0);
            }
            Setting::Replay(ref replay) => {
                let (replay, split) = (replay.clone(), split && !replay.one_way);
                settings.source = Source::Replay { replay, split, since: now, played: 0 };
                (settings.delay, settings.jitter) = (0, 0);
            }
            Setting::Outage(length) => settings.down_until = now.saturating_add(length),
            Setting::Chosen(frames, fault) => self.script.add(frames, fault),
            _ => {}
        }
        self.adjust(now, &change.setting);
    }

    /// Changes one number and nothing else.
    pub(crate) fn adjust(&mut self, now: Nanos, setting: &Setting) {
        let settings = &mut self.settings;
        match *setting {
            Setting::Delay(delay) => settings.delay = delay,
            Setting::Jitter(jitter) => settings.jitter = jitter,
            Setting::Law(law) => settings.law = law,
            Setting::Loss(rate) => settings.loss = rate,
            Setting::Bursts(bursts) => settings.bursts = bursts,
            Setting::Duplicate(rate, after) => {
                settings.duplicate = rate;
                settings.duplicate_after = after.unwrap_or(settings.duplicate_after);
            }
            Setting::Reorder(rate, by) => {
                settings.reorder = rate;
                settings.reorder_by = by.unwrap_or(settings.reorder_by);
            }
            Setting::Corrupt(rate) => settings.corrupt = rate,
            Setting::Baud(baud) => settings.baud = baud,
            Setting::Delivery(delivery) => settings.delivery = delivery,
            Setting::Retry(retry) => settings.retry = retry,
            _ => {}
        }
        self.perfect = self.is_clear(now);
    }

    fn is_clear(&self, now: Nanos) -> bool {
        let settings = &self.settings;
        settings.delay == 0
            && settings.jitter == 0
            && matches!(settings.source, Source::None)
            && settings.bursts.is_lossless(settings.loss)
            && settings.duplicate + settings.reorder + settings.corrupt + settings.baud == 0.0
            && settings.down_until.max(self.last_arrival).max(self.line_free) <= now
            && self.script.is_empty()
    }

    fn disturb(&mut self, now: Nanos, frame: u64, bytes: usize) -> Fate {
        let mut plan = Plan::default();
        self.plan_delay(&mut plan, now, frame);
        self.plan_faults(&mut plan, frame, bytes.saturating_mul(8));
        let Settings { delivery, down_until, .. } = self.settings;
        let resent = delivery == Delivery::Stream;
        // A stream holds its frames through an outage, if it is known to end.
        if now < down_until && !(resent && down_until < Nanos::MAX) {
            return Fate::Lost(Loss::Outage);
        }
        let Some(mut leaves) = self.transmit(now.max(down_until), bytes) else {
            return Fate::Lost(Loss::Overflow);
        };
        if let Some(why) = plan.lost {
            let Some(wait) = resent.then(|| self.resend(frame)).flatten() else {
                return Fate::Lost(why);
            };
            leaves = leaves.saturating_add(wait);
        }
        let mut arrival = leaves.saturating_add(plan.delay);
        if delivery != Delivery::Datagram {
            arrival = arrival.max(self.last_arrival);
        }
        self.last_arrival = self.last_arrival.max(arrival);
        let arrival = arrival.saturating_add(plan.held_back);
        let duplicate = plan.duplicate.map(|gap| arrival.saturating_add(gap));
        Fate::Delivered { arrival, duplicate, flipped_bit: plan.bit }
    }

    fn plan_delay(&mut self, plan: &mut Plan, now: Nanos, frame: u64) {
        let Settings { delay, jitter, law, ref mut source, .. } = self.settings;
        let place = frame.wrapping_mul(Law::WORDS);
        let mut total = delay as f64;
        if jitter > 0 {
            total = law.draw(total, jitter as f64, self.streams.jitter.at(place));
        }
        let share = |split: bool| if split { 0.5 } else { 1.0 };
        match source {
            Source::None => {}
            Source::Profile { profile, split } => {
                total += share(*split) * profile.draw(self.streams.round_trip.at(place));
            }
            Source::Replay { replay, split, since, played } => {
                let elapsed = now.saturating_sub(*since);
                let index = replay.every.map_or(*played, |every| (elapsed / every) as u64);
                *played += 1;
                let Sample { delay, duplicate } = replay.trace.sample(index);
                // A round trip that failed lost one frame, not one each way.
                if self.is_sensors || !*split {
                    plan.lost = delay.is_none().then_some(Loss::Recorded);
                    plan.duplicate = duplicate;
                }
                total += share(*split) * delay.unwrap_or(replay.trace.summary().median) as f64;
            }
        }
        plan.delay = libm::round(total.max(0.0)) as Nanos;
    }

    fn plan_faults(&mut self, plan: &mut Plan, frame: u64, bits: usize) {
        let Self { settings, streams, script, in_burst, .. } = self;
        if !settings.bursts.is_lossless(settings.loss) {
            let stream = streams.loss.at(frame.wrapping_mul(Bursts::WORDS));
            plan.lost = plan.lost.or(settings.bursts.draw(settings.loss, in_burst, stream));
        }
        let hit = |stream: &mut Stream, place, rate| rate > 0.0 && stream.at(place).chance(rate);
        if hit(&mut streams.duplicate, frame, settings.duplicate) {
            plan.duplicate = Some(settings.duplicate_after);
        }
        if hit(&mut streams.reorder, frame, settings.reorder) {
            plan.held_back = settings.reorder_by;
        }
        let place = frame.wrapping_mul(2);
        let mut corrupt = hit(&mut streams.corrupt, place, settings.corrupt).then_some(None);
        script.take(frame, |fault| match fault {
            Fault::Lose => plan.lost = Some(Loss::Chosen),
            Fault::Delay(by) => plan.delay = plan.delay.saturating_add(by),
            Fault::Reorder(by) => plan.held_back = by,
            Fault::Duplicate(gap) => plan.duplicate = Some(gap),
            Fault::Corrupt(bit) => corrupt = Some(bit),
        });
        plan.bit = corrupt.filter(|_| bits > 0).map(|bit| match bit {
            Some(bit) => bit % bits,
            None => streams.corrupt.at(place + 1).below(bits as u64) as usize,
        });
    }

    /// Puts a frame on the line, and says when its last byte leaves unless the buffer is full.
    fn transmit(&mut self, ready: Nanos, bytes: usize) -> Option<Nanos> {
        let starts = ready.max(self.line_free);
        if self.settings.baud == 0.0 {
            return Some(starts);
        }
        let time = |bytes: f64| libm::ceil(bytes * BITS_PER_BYTE * 1e9 / self.settings.baud);
        if starts.saturating_sub(ready) > time(SEND_BUFFER) as Nanos {
            return None;
        }
        self.line_free = starts.saturating_add(time(bytes as f64) as Nanos);
        Some(self.line_free)
    }

    /// How long a stream takes to get a lost frame through, if it does.
    fn resend(&mut self, frame: u64) -> Option<Nanos> {
        let stream = self.streams.retry.at(frame.wrapping_mul(RETRIES));
        let tries = (1..=RETRIES as Nanos).find(|_| !stream.chance(self.settings.loss))?;
        Some(self.settings.retry.saturating_mul(tries))
    }
}
