//! A signal over time, in bounded memory. Changes are kept exactly until there are too many; from
//! then on, each slice of time keeps its least and greatest value, so that no spike is lost.

use super::Axis;

pub struct Trace {
    axis: Axis,
    limit: usize,
    /// The length of a slice; 0 while exact.
    slice: i64,
    slice_end: i64,
    buckets: Vec<Bucket>,
}

#[derive(Clone, Copy)]
struct Bucket {
    first: i64,
    last: i64,
    min: f64,
    max: f64,
    exit: f64,
    mixed: bool,
}

/// A stretch of time with one value or, if `mixed`, with several between `min` and `max`.
#[derive(Debug, Clone, Copy)]
pub struct Piece {
    pub from: i64,
    pub to: i64,
    pub min: f64,
    pub max: f64,
    pub mixed: bool,
}

fn same(a: f64, b: f64) -> bool {
    a == b || a.is_nan() && b.is_nan()
}

impl Trace {
    /// A trace of about `limit` points at most.
    pub fn new(axis: Axis, limit: usize) -> Self {
        Self { axis, limit: limit.max(2), slice: 0, slice_end: i64::MIN, buckets: Vec::new() }
    }

    /// The signal has this value from now on.
    #[inline]
    pub fn push(&mut self, time: i64, value: f64) {
        match self.buckets.last_mut() {
            // Nearly every change of a busy signal falls within the latest slice.
            Some(bucket)
                if bucket.last < time
                    && time < self.slice_end
                    && time <= self.axis.to
                    && !same(value, bucket.exit) =>
            {
                (bucket.min, bucket.max) = (bucket.min.min(value), bucket.max.max(value));
                (bucket.last, bucket.exit, bucket.mixed) = (time, value, true);
            }
            _ => self.push_any(time, value),
        }
    }

    fn push_any(&mut self, time: i64, value: f64) {
        let previous = self.buckets.last().map(|bucket| (bucket.last, bucket.exit));
        if time > self.axis.to || previous.is_some_and(|(_, exit)| same(exit, value)) {
            return;
        }
        if time <= self.axis.from && previous.is_none_or(|(last, _)| last <= self.axis.from) {
            self.buckets.clear();
        }
        let time = time.max(previous.map_or(self.axis.from, |(last, _)| last));
        self.add(Bucket {
            first: time,
            last: time,
            min: value,
            max: value,
            exit: value,
            mixed: false,
        });
        if self.slice == 0 && self.buckets.len() > self.limit {
            self.slice = (self.axis.length() / self.limit as i64).saturating_add(1);
            std::mem::take(&mut self.buckets).into_iter().for_each(|bucket| self.add(bucket));
        }
    }

    #[inline]
    fn add(&mut self, new: Bucket) {
        match self.buckets.last_mut() {
            Some(bucket) if new.first < self.slice_end => {
                (bucket.min, bucket.max) = (bucket.min.min(new.min), bucket.max.max(new.max));
                (bucket.last, bucket.exit, bucket.mixed) = (new.last, new.exit, true);
            }
            _ => {
                if self.slice > 0 {
                    let into = new.first.saturating_sub(self.axis.from) % self.slice;
                    self.slice_end = (new.first - into).saturating_add(self.slice);
                }
                self.buckets.push(new);
            }
        }
    }

    /// Whether some slice holds several changes.
    pub fn condensed(&self) -> bool {
        self.buckets.iter().any(|bucket| bucket.mixed)
    }

    /// The trace up to the end of its axis, with no gap.
    pub fn pieces(&self) -> Vec<Piece> {
        let mut pieces: Vec<Piece> = Vec::new();
        let mut add = |new: Piece| match pieces.last_mut() {
            Some(last)
                if last.mixed == new.mixed
                    && same(last.min, new.min)
                    && same(last.max, new.max) =>
            {
                last.to = new.to
            }
            _ => pieces.push(new),
        };
        for (place, &Bucket { first, last, min, max, exit, mixed }) in
            self.buckets.iter().enumerate()
        {
            let to = self.buckets.get(place + 1).map_or(self.axis.to, |next| next.first);
            let rests = to.saturating_sub(last) > self.slice;
            if mixed {
                add(Piece { from: first, to: if rests { last } else { to }, min, max, mixed });
            }
            if !mixed || rests {
                add(Piece { from: last, to, min: exit, max: exit, mixed: false });
            }
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn every_value_lies_within_its_piece(values in prop::collection::vec(prop_oneof![9 => Just(0), 1 => -9..9], 2..400), limit in 2usize..60) {
            let end = values.len() as i64;
            let mut trace = Trace::new(Axis::new(0, end, 1), limit);
            (0..).zip(&values).for_each(|(time, &value)| trace.push(time, value.into()));
            let pieces = trace.pieces();
            prop_assert!(pieces.len() <= 2 * limit + 2);
            for (time, &value) in (0..).zip(&values) {
                let piece = pieces.iter().find(|piece| (piece.from..piece.to).contains(&time)).unwrap();
                prop_assert!((piece.min..=piece.max).contains(&value.into()));
                prop_assert!(piece.mixed || piece.min == piece.max);
            }
        }
    }
}
