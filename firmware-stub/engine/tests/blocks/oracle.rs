//! The window and the statuses against definitions that keep no state: each answer is worked out
//! afresh from the whole history. The blocks are scanned only now and then, so timers must expire
//! between scans.

use proptest::prelude::*;

use crate::instance::{Instance, MS, events_at, seeded};

struct History {
    starts: Vec<i32>,
    /// When each value came, and when its lifetime ends.
    values: Vec<(i32, i32)>,
    length: i32,
}

impl History {
    fn start(&self, now: i32) -> Option<i32> {
        self.starts.iter().copied().filter(|start| *start <= now).max()
    }

    fn is_open(&self, now: i32) -> bool {
        self.start(now).is_some_and(|start| now < start + self.length)
    }

    fn code(&self, now: i32) -> u8 {
        let Some(start) = self.start(now) else { return 1 };
        match self.values.iter().rfind(|(at, _)| (start..=now).contains(at)) {
            None if self.is_open(now) => 2,
            Some(&(at, end)) if self.is_open(at) => {
                3 + u8::from(end <= now) + 2 * u8::from(!self.is_open(now))
            }
            _ => 1,
        }
    }

    fn counts(&self, now: i32) -> [f64; 4] {
        let values = || self.values.iter().filter(|(at, _)| *at <= now);
        let missed = self.starts.iter().filter(|&&start| {
            let next = self.starts.iter().copied().filter(|next| *next > start).min();
            let end = next.unwrap_or(i32::MAX).min(start + self.length);
            end <= now && !values().any(|(at, _)| (start..end).contains(at))
        });
        let on_time = values().filter(|(at, _)| self.is_open(*at)).count();
        let expired = values().filter(|(at, end)| end <= at).count();
        [on_time, values().count() - on_time, expired, missed.count()].map(|count| count as f64)
    }
}

/// The gap before a scan, whether it has a start and a value, and the value's age.
fn scans() -> impl Strategy<Value = Vec<(i32, bool, bool, i32)>> {
    prop::collection::vec((1..14, prop::bool::weighted(0.3), any::<bool>(), 0..6), 1..40)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn window_agrees_with_its_definition(
        scans in scans(),
        length in 1..15,
        lifetime in 1..15,
        periodic in prop::option::of((1..12usize, 0..20)),
    ) {
        let time = |ms: i32| f64::from(ms) * MS;
        let mut block = Instance::new("window", &[("length", time(length)), ("lifetime", time(lifetime))]);
        let mut history = History { starts: Vec::new(), values: Vec::new(), length };
        match periodic {
            Some((period, offset)) => {
                block.set("period", time(period as i32)).set("offset", time(offset));
                history.starts = (offset..600).step_by(period).collect();
            }
            None => _ = block.set("start", false),
        }
        block.scan(0, "");
        let mut now = 0;
        for (gap, start, value, age) in scans {
            now += gap;
            let start = start && periodic.is_none();
            history.starts.extend(start.then_some(now));
            history.values.extend(value.then_some((now, now - age + lifetime)));
            let events = [start.then_some("start"), value.then_some("value")].map(Option::unwrap_or_default);
            block.set("produced", time(now - age)).scan(now, &events.join(" "));
            prop_assert_eq!(block.get("code"), f64::from(history.code(now)), "at {}", now);
            let counts = ["on_time_count", "outside_count", "expired_count", "missed_count"];
            prop_assert_eq!(counts.map(|name| block.get(name)), history.counts(now), "at {}", now);
        }
    }

    #[test]
    fn statuses_agree_with_their_definitions(scans in scans(), period in 1..15) {
        let mut blocks = ["asynchronous", "synchronous", "punctual"]
            .map(|name| Instance::new(name, &[("period", f64::from(period) * MS)]));
        let (mut now, mut starts, mut values) = (0, Vec::new(), Vec::new());
        for (gap, start, value, _) in scans {
            now += gap;
            starts.extend(start.then_some(now));
            values.extend(value.then_some(now));
            let both = [("value", &values[..]), ("start", &starts[..])];
            blocks[0].scan(now, &events_at(now, &both[..1]));
            blocks[1].scan(now, &events_at(now, &both));
            blocks[2].scan(now, &events_at(now, &both));

            let inside = |at: i32| starts.last().is_some_and(|start| (*start..start + period).contains(&at));
            let punctual = values.last().is_some_and(|value| inside(*value));
            let young = values.last().is_some_and(|value| now - value < period);
            let got = blocks.each_ref().map(|block| block.is("status"));
            prop_assert_eq!(got, [young, punctual && inside(now), punctual], "at {}", now);
        }
    }
}
