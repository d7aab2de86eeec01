//! One row of a figure. Plotters draws its shapes; its words stay HTML, so that zooming does not
//! stretch them.

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::{Piece, Spans, Trace};
use crate::Error;
use crate::locale::Locale;

/// The height of a lane's canvas. Styles set the height on the page.
const HEIGHT: u32 = 200;
const BLUE: RGBColor = RGBColor(0x1f, 0x5f, 0xa8);
const GREY: RGBColor = RGBColor(0x5b, 0x65, 0x73);
/// Fills for the values of a band.
const PASTELS: [RGBColor; 6] = [
    RGBColor(0xe9, 0xed, 0xf2),
    RGBColor(0xb4, 0xd2, 0xf2),
    RGBColor(0xfb, 0xe9, 0xb7),
    RGBColor(0xcd, 0xbb, 0xe8),
    RGBColor(0xc9, 0xec, 0xe6),
    RGBColor(0xf0, 0xbe, 0x9a),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The stretch of time that a figure shows.
#[derive(Debug, Clone, Copy)]
pub struct Axis {
    pub from: i64,
    pub to: i64,
    /// The scan period, or 0.
    pub period: i64,
}

impl Axis {
    pub fn new(from: i64, to: i64, period: i64) -> Self {
        // Far beyond any run, and it keeps every difference of instants in range.
        const LIMIT: i64 = i64::MAX / 4;
        let from = from.clamp(-LIMIT, LIMIT);
        Self { from, to: to.clamp(from + 1, LIMIT + 1), period: period.clamp(0, LIMIT) }
    }

    pub fn length(self) -> i64 {
        self.to - self.from
    }

    /// Where an instant lies, from 0 to 1.
    pub fn place(self, time: i64) -> f64 {
        (time.clamp(self.from, self.to) - self.from) as f64 / self.length() as f64
    }

    /// The canvas's width: ten units a scan, within what browsers draw precisely.
    pub fn width(self) -> u32 {
        (self.length() / self.period.max(1)).saturating_mul(10).clamp(10_000, 1_000_000) as u32
    }
}

/// The meaning of a colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Signal,
    Neutral,
    Good,
    Caution,
    Bad,
}

impl Tone {
    fn ink(self) -> RGBColor {
        match self {
            Self::Signal => BLUE,
            Self::Neutral => GREY,
            Self::Good => RGBColor(0x1b, 0x73, 0x3a),
            Self::Caution => RGBColor(0x9a, 0x62, 0x00),
            Self::Bad => RGBColor(0xb4, 0x23, 0x18),
        }
    }

    fn class(self) -> &'static str {
        match self {
            Self::Signal => "signal",
            Self::Neutral => "neutral",
            Self::Good => "good",
            Self::Caution => "caution",
            Self::Bad => "bad",
        }
    }
}

/// Words over a stretch of a lane.
pub struct Caption {
    pub from: i64,
    pub to: i64,
    pub text: String,
    pub class: &'static str,
}

#[derive(Default)]
pub struct Lane {
    pub name: String,
    pub note: String,
    pub class: String,
    /// SVG shapes.
    pub shapes: String,
    pub captions: Vec<Caption>,
    /// What the cursor reads from each instant on.
    pub readings: Vec<(i64, String)>,
    /// The values at the top and at the bottom.
    pub scale: Option<[String; 2]>,
    pub condensed: bool,
    /// A finer trace, packed, and the values that the lane is scaled to.
    pub detail: Option<(String, [f64; 2])>,
}

impl Lane {
    pub fn named(self, name: &str, note: &str) -> Self {
        Self { name: crate::text::short(name), note: crate::text::short(note), ..self }
    }

    fn draw(
        axis: Axis,
        class: &str,
        tone: Tone,
        shapes: impl FnOnce(&Area) -> Drawn,
    ) -> Result<Self, Error> {
        let mut svg = String::new();
        {
            let root =
                SVGBackend::with_string(&mut svg, (axis.width(), HEIGHT)).into_drawing_area();
            let pixels = (0..axis.width() as i32, HEIGHT as i32..0);
            let area = root.apply_coord_spec(Cartesian2d::new(0.0..1.0, 0.0..1.0, pixels));
            shapes(&area).and_then(|()| root.present()).map_err(Error::format("a plot"))?;
        }
        let inner =
            svg.split_once('>').map_or("", |(_, rest)| rest.trim_end().trim_end_matches("</svg>"));
        // Only fills are pale: the outline is all that shows of a narrow shape.
        let shapes = inner
            .replace(" opacity=\"1\"", "")
            .replace(" stroke=\"none\"", "")
            .replace(" opacity=", " fill-opacity=")
            .replace('\n', "");
        Ok(Self { class: format!("{class} {}", tone.class()), shapes, ..Self::default() })
    }

    /// A Boolean: high stretches are shaded, and those too busy to draw are solid.
    pub fn digital(axis: Axis, trace: &Trace, tone: Tone) -> Result<Self, Error> {
        let pieces = trace.pieces();
        let level = |value: f64| if value == 0.0 { 0.15 } else { 0.85 };
        let mut lane = Self::draw(axis, "digital", tone, |area| {
            for run in present(&pieces) {
                let edge = outline(axis, run, |piece| level(piece.max), false);
                let base =
                    [(axis.place(run[run.len() - 1].to), 0.15), (axis.place(run[0].from), 0.15)];
                area.draw(&Polygon::new([&edge[..], &base].concat(), tone.ink().mix(0.16)))?;
                area.draw(&PathElement::new(edge, tone.ink()))?;
            }
            let mut busy = pieces.iter().filter(|piece| piece.mixed);
            busy.try_for_each(|piece| {
                area.draw(&block(axis, piece.from, piece.to, 0.15, 0.85, tone.ink().mix(0.75)))
            })
        })?;
        lane.read(trace, &pieces, crate::text::number);
        Ok(lane)
    }

    /// A number, scaled to `range`. A condensed trace becomes the envelope of its values.
    pub fn analogue(
        axis: Axis,
        trace: &Trace,
        range: [f64; 2],
        tone: Tone,
        show: impl Fn(f64) -> String,
    ) -> Result<Self, Error> {
        let (pieces, [low, high]) = (trace.pieces(), range);
        // Halves, as the difference of two finite numbers may not be finite.
        let share = |value: f64| (value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0);
        let level =
            |value: f64| if high > low { 0.08 + 0.84 * share(value).clamp(0.0, 1.0) } else { 0.5 };
        let mut lane = Self::draw(axis, "analogue", tone, |area| {
            present(&pieces).try_for_each(|run| {
                let mut edge = outline(axis, run, |piece| level(piece.max), true);
                if !trace.condensed() {
                    return area.draw(&PathElement::new(edge, tone.ink()));
                }
                edge.extend(outline(axis, run, |piece| level(piece.min), true).into_iter().rev());
                area.draw(&Polygon::new(edge, tone.ink().mix(0.45)))
            })
        })?;
        lane.scale = Some([show(high), show(low)]);
        lane.read(trace, &pieces, show);
        Ok(lane)
    }

    /// A status: each stretch has its value's colour and name.
    pub fn band(
        axis: Axis,
        trace: &Trace,
        l: Locale,
        name: impl Fn(f64) -> String,
    ) -> Result<Self, Error> {
        let mut pieces = trace.pieces();
        pieces.dedup_by(|next, kept| {
            let busy = next.mixed && kept.mixed;
            kept.to = if busy { next.to } else { kept.to };
            busy
        });
        let mut lane = Self::draw(axis, "band", Tone::Neutral, |area| {
            present(&pieces).flatten().try_for_each(|piece| {
                let colour = PASTELS[(piece.max as i64).rem_euclid(PASTELS.len() as i64) as usize];
                let fill = if piece.mixed { GREY.mix(0.5) } else { colour.mix(1.0) };
                area.draw(&block(axis, piece.from, piece.to, 0.1, 0.9, fill))
            })
        })?;
        for piece in &pieces {
            let text = match piece.mixed {
                true => l.pick("several", "plusieurs").to_owned(),
                false if piece.max.is_nan() => String::new(),
                false => name(piece.max),
            };
            lane.caption(piece.from, piece.to, &text, "");
            lane.readings.push((piece.from, text));
        }
        lane.condensed = trace.condensed();
        Ok(lane)
    }

    /// Intervals and instants. Each caption runs on to the start of the next.
    pub fn spans(axis: Axis, spans: &Spans, tone: Tone) -> Result<Self, Error> {
        let list = spans.sorted();
        let mut lane = Self::draw(axis, "spans", tone, |area| {
            list.iter().try_for_each(|span| {
                area.draw(&block(axis, span.from, span.to, 0.12, 0.88, tone.ink().mix(0.25)))
            })
        })?;
        for (place, span) in list.iter().enumerate() {
            let next = list.get(place + 1).map_or(axis.to, |next| next.from);
            lane.caption(span.from, next, &span.caption, "");
            let reading = if span.caption.is_empty() { "■" } else { &span.caption };
            lane.readings.push((span.from, reading.to_owned()));
            if span.from < span.to && span.to < next {
                lane.readings.push((span.to, String::new()));
            }
        }
        lane.condensed = spans.condensed();
        Ok(lane)
    }

    /// A check: a line from its start, its window as a box, and `mark` where it was decided.
    pub fn check(
        axis: Axis,
        check: &dryrig_record::Check,
        tone: Tone,
        mark: &str,
    ) -> Result<Self, Error> {
        let mut lane = Self::draw(axis, "check", tone, |area| {
            if let Some((from, to)) =
                check.started.zip(check.window.map(|window| window.from).or(check.decided))
            {
                area.draw(&PathElement::new(
                    [(axis.place(from), 0.5), (axis.place(to), 0.5)],
                    tone.ink(),
                ))?;
            }
            let mut shown = check
                .window
                .iter()
                .filter(|window| window.to >= axis.from && window.from <= axis.to);
            shown.try_for_each(|window| {
                area.draw(&block(axis, window.from, window.to, 0.2, 0.8, tone.ink().mix(0.14)))
            })
        })?;
        if let Some(decided) = check.decided.filter(|time| (axis.from..=axis.to).contains(time)) {
            lane.caption(decided, decided, mark, "mark");
        }
        Ok(lane)
    }

    /// A histogram whose bars share the axis equally.
    pub fn bars(axis: Axis, shares: &[f64], l: Locale) -> Result<Self, Error> {
        let edge = |bar: usize| {
            axis.from + (axis.length() as f64 * bar as f64 / shares.len() as f64) as i64
        };
        let tallest = shares.iter().copied().fold(0.0, f64::max);
        let mut lane = Self::draw(axis, "analogue bars", Tone::Signal, |area| {
            let mut bars = shares.iter().enumerate().filter(|(_, share)| **share > 0.0);
            bars.try_for_each(|(bar, share)| {
                area.draw(&block(
                    axis,
                    edge(bar),
                    edge(bar + 1),
                    0.0,
                    0.92 * share / tallest,
                    BLUE.mix(0.35),
                ))
            })
        })?;
        lane.readings =
            shares.iter().enumerate().map(|(bar, &share)| (edge(bar), l.percent(share))).collect();
        lane.scale = Some([l.percent(tallest), l.percent(0.0)]);
        Ok(lane)
    }

    /// Gives a condensed lane a finer trace, which the cursor then reads too.
    pub fn refine(&mut self, axis: Axis, fine: &Trace, range: [f64; 2]) {
        if let Some(packed) =
            self.condensed.then(|| super::detail::pack(axis, fine, range)).flatten()
        {
            self.detail = Some((packed, range));
            self.readings.clear();
        }
    }

    /// Hatches the stretches where a fault was injected.
    pub fn hatch(&mut self, faults: &Spans) {
        for span in faults.sorted() {
            self.caption(span.from, span.to, &span.caption, "fault");
        }
    }

    /// Draws `other` over this lane, dashed.
    pub fn overlay(mut self, other: Self) -> Self {
        self.shapes += &format!("<g class=\"overlay\">{}</g>", other.shapes);
        self.condensed |= other.condensed;
        self
    }

    fn caption(&mut self, from: i64, to: i64, text: &str, class: &'static str) {
        if !text.is_empty() || !class.is_empty() {
            self.captions.push(Caption { from, to, text: text.to_owned(), class });
        }
    }

    fn read(&mut self, trace: &Trace, pieces: &[Piece], show: impl Fn(f64) -> String) {
        let reading = |piece: &Piece| match piece.min < piece.max {
            true => format!("{} … {}", show(piece.min), show(piece.max)),
            false if piece.max.is_nan() => String::new(),
            false => show(piece.max),
        };
        self.readings = pieces.iter().map(|piece| (piece.from, reading(piece))).collect();
        self.condensed = trace.condensed();
    }
}

/// The runs of pieces in which the signal is present.
fn present(pieces: &[Piece]) -> impl Iterator<Item = &[Piece]> {
    pieces.split(|piece| piece.max.is_nan()).filter(|run| !run.is_empty())
}

/// A staircase through the pieces. With `smooth`, values that last one scan are joined directly.
fn outline(
    axis: Axis,
    run: &[Piece],
    level: impl Fn(&Piece) -> f64,
    smooth: bool,
) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    for (place, piece) in run.iter().enumerate() {
        let (from, to) = (axis.place(piece.from), axis.place(piece.to));
        points.push((from, level(piece)));
        if !smooth || piece.to - piece.from > axis.period || place + 1 == run.len() {
            points.push((to.max(from + 1.0 / f64::from(axis.width())), level(piece)));
        }
    }
    points
}

/// A rectangle at least one unit wide and high, since SVG draws no empty one.
fn block(
    axis: Axis,
    from: i64,
    to: i64,
    low: f64,
    high: f64,
    fill: RGBAColor,
) -> Rectangle<(f64, f64)> {
    let unit = 1.01 / f64::from(axis.width());
    let left = axis.place(from).min(1.0 - 2.0 * unit);
    Rectangle::new(
        [(left, high.max(low + 0.011)), (axis.place(to).max(left + unit), low)],
        fill.filled(),
    )
}
