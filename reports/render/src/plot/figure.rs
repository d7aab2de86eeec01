//! Lanes stacked over an axis. The markup is complete without the script, which adds zoom and the
//! cursor.

use maud::{Markup, PreEscaped, Render, html};

use super::{Axis, Lane};
use crate::locale::Locale;
use crate::text::{self, seconds};

/// The greatest height of a stack, in digital lanes.
const STACK: usize = 30;

pub struct Figure {
    pub axis: Axis,
    pub l: Locale,
    pub lanes: Vec<Lane>,
    /// An instant to rule across every lane.
    pub mark: Option<i64>,
    /// Where the recording stops. What lies beyond is shaded.
    pub end: i64,
    pub caption: String,
}

impl Render for Figure {
    fn render(&self) -> Markup {
        let Self { axis, l, .. } = *self;
        let condensed = l.pick(
            "Busy stretches are condensed to their least and greatest values. Zoom on screen for more; the export has every change.",
            "Les passages denses sont réduits à leurs valeurs extrêmes. À l’écran, le zoom en montre plus\u{a0}; l’export contient chaque changement.",
        );
        html! {
            figure.plot data-from=(seconds(axis.from)) data-to=(seconds(axis.to)) data-period=(seconds(axis.period)) data-width=(axis.width()) {
                div.lanes {
                    @for stack in self.stacks() {
                        div.stack {
                            @for lane in stack { (self.lane(lane)) }
                            div.lane.axis { div.name {} div.track { (self.ticks()) } }
                        }
                    }
                    div.rules {
                        div.sheet {
                            i.beyond style={"left:" (self.percent(self.end))} {}
                            @if let Some(mark) = self.mark { i.instant style={"left:" (self.percent(mark))} {} }
                        }
                    }
                }
                figcaption {
                    (self.caption)
                    @if self.lanes.iter().any(|lane| lane.condensed) { " " (condensed) }
                }
            }
        }
    }
}

impl Figure {
    /// The lanes in stacks of about equal height, each of which fits a screen or a page with its axis.
    fn stacks(&self) -> Vec<&[Lane]> {
        let height = |lane: &Lane| if lane.scale.is_some() { 3 } else { 1 };
        let total: usize = self.lanes.iter().map(height).sum();
        let each = total.div_ceil(total.div_ceil(STACK).max(1));
        let (mut stacks, mut first, mut filled) = (Vec::new(), 0, 0);
        for (place, lane) in self.lanes.iter().enumerate() {
            filled += height(lane);
            if filled >= each && place + 1 < self.lanes.len() {
                stacks.push(&self.lanes[first..=place]);
                (first, filled) = (place + 1, 0);
            }
        }
        stacks.push(&self.lanes[first..]);
        stacks
    }

    fn percent(&self, time: i64) -> String {
        format!("{}%", text::Decimal((self.axis.place(time) * 1e7).round() as i64, 5))
    }

    fn lane(&self, lane: &Lane) -> Markup {
        let readings: Vec<_> =
            lane.readings.iter().map(|(time, text)| format!("{} {text}", seconds(*time))).collect();
        html! {
            div class={"lane " (lane.class)} data-readings=[(!readings.is_empty()).then(|| readings.join("\n"))]
                data-detail=[lane.detail.as_ref().map(|(packed, [low, high])| format!("{low:e} {high:e} {packed}"))] {
                div.name title=(lane.name) { b { (lane.name) } small { (lane.note) } }
                div.track {
                    svg viewBox={"0 0 " (self.axis.width()) " 200"} preserveAspectRatio="none" role="img" aria-label=(lane.name) {
                        (PreEscaped(&lane.shapes))
                    }
                    @if !lane.captions.is_empty() {
                        div.sheet {
                            @for caption in &lane.captions {
                                @let width = self.percent(self.axis.from + caption.to.saturating_sub(caption.from).clamp(0, self.axis.length()));
                                span class=[(!caption.class.is_empty()).then_some(caption.class)] style={"left:" (self.percent(caption.from)) ";width:" (width)} {
                                    em { (caption.text) }
                                }
                            }
                        }
                    }
                    @if let Some([top, bottom]) = &lane.scale { small.top { (top) } small.bottom { (bottom) } }
                }
            }
        }
    }

    /// Round instants, five to ten of them. The script follows the same rule.
    fn ticks(&self) -> Markup {
        let Self { axis, l, .. } = *self;
        let (unit, name) = match axis.length() {
            ..1_000_000_000 if axis.to <= 1_000_000_000 => (1e6, "ms"),
            ..600_000_000_000 => (1e9, "s"),
            600_000_000_000..18_000_000_000_000 => (60e9, "min"),
            _ => (3600e9, "h"),
        };
        let least = axis.length() as f64 / unit / 10.0;
        let decade = 10f64.powi(least.log10().floor() as i32);
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|n| n * decade >= least).unwrap_or(10.0) * decade;
        let step = ((step * unit).round() as i64).max(1);
        let first = axis.from + (-axis.from).rem_euclid(step);
        let ticks = (0..=10)
            .map(|n| first.saturating_add(step.saturating_mul(n)))
            .filter(|time| axis.place(*time) <= 0.93);
        html! {
            @for time in ticks {
                @let figure = text::Decimal((time as f64 / unit * 1e6).round() as i64, 6).to_string();
                span style={"left:" (self.percent(time))} { (figure.replace('.', l.pick(".", ","))) "\u{a0}" (name) }
            }
        }
    }
}
