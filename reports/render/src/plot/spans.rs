//! Captioned intervals and instants, in bounded memory. When there are too many, close neighbours
//! join; none disappears.

use super::Axis;
use crate::text;

pub struct Spans {
    axis: Axis,
    limit: usize,
    /// The gap under which neighbours join, once they are too many.
    gap: Option<i64>,
    list: Vec<Span>,
}

#[derive(Debug, Clone)]
pub struct Span {
    pub from: i64,
    pub to: i64,
    pub caption: String,
}

impl Span {
    fn absorb(&mut self, to: i64, caption: &str) {
        self.to = self.to.max(to);
        if self.caption != caption && !self.caption.ends_with('…') {
            self.caption += " …";
        }
    }
}

impl Spans {
    pub fn new(axis: Axis, limit: usize) -> Self {
        Self { axis, limit: limit.max(2), gap: None, list: Vec::new() }
    }

    pub fn push(&mut self, from: i64, to: i64, caption: &str) {
        if to < self.axis.from || from > self.axis.to {
            return;
        }
        let from = from.max(self.axis.from);
        let to = to.clamp(from, self.axis.to);
        if let Some(last) = self.list.last_mut().filter(|last| last.from <= from) {
            let gap = from.saturating_sub(last.to);
            if self.gap.is_some_and(|least| gap <= least) || gap <= 0 && last.caption == caption {
                return last.absorb(to, caption);
            }
            if (last.from, last.to) == (from, to) {
                last.caption = text::short(&format!("{}; {}", last.caption, text::short(caption)));
                return;
            }
        }
        self.list.push(Span { from, to, caption: text::short(caption) });
        if self.list.len() > self.limit {
            let gap =
                *self.gap.insert((self.axis.length() / self.limit as i64 + 1).saturating_mul(2));
            self.list.sort_by_key(|span| span.from);
            self.list.dedup_by(|next, kept| {
                let close = next.from.saturating_sub(kept.to) <= gap;
                if close {
                    kept.absorb(next.to, &next.caption);
                }
                close
            });
        }
    }

    pub fn condensed(&self) -> bool {
        self.gap.is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn sorted(&self) -> Vec<&Span> {
        let mut spans: Vec<_> = self.list.iter().collect();
        spans.sort_by_key(|span| span.from);
        spans
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_instant_survives_a_crowd() {
        let mut spans = Spans::new(Axis::new(0, 1_000_000, 1), 50);
        (0..100_000).rev().for_each(|n| spans.push(3 * n, 3 * n + 1, "crowd"));
        spans.push(900_000, 900_000, "lone");
        let spans = spans.sorted();
        assert!(spans.len() <= 50);
        assert_eq!((spans[0].from, spans[spans.len() - 1].caption.as_str()), (0, "lone"));
    }
}
