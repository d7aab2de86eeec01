//! The plots of a margin. Verdicts differ by shape as well as by colour.

use dryrig_record::{Margin, Point, Range, Verdict};
use maud::{Markup, PreEscaped, html};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::margin::amount;
use crate::locale::Locale;
use crate::{Error, text};

const WIDTH: i32 = 1000;
/// Where the plots' frames begin and end, across.
const LEFT: i32 = 110;
const RIGHT: i32 = WIDTH - 50;
const INK: RGBColor = RGBColor(0x1b, 0x24, 0x30);
const LINE: RGBColor = RGBColor(0xd5, 0xda, 0xe1);
const BLUE: RGBColor = RGBColor(0x1f, 0x5f, 0xa8);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn drawing(height: i32, draw: impl FnOnce(&Area<'_>) -> Drawn) -> Result<Markup, Error> {
    let mut svg = String::new();
    {
        let size = (WIDTH as u32, height as u32);
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        draw(&area).and_then(|()| area.present()).map_err(Error::format("a plot"))?;
    }
    Ok(html! { (PreEscaped(svg.replacen("<svg ", "<svg class=\"margin\" ", 1))) })
}

fn label(area: &Area<'_>, words: &str, at: (i32, i32), side: HPos) -> Drawn {
    let style = ("sans-serif", 16).into_font().color(&INK).pos(Pos::new(side, VPos::Center));
    area.draw_text(words, &style, at)
}

fn rule(area: &Area<'_>, from: (i32, i32), to: (i32, i32), colour: RGBColor) -> Drawn {
    area.draw(&PathElement::new([from, to], colour))
}

fn ink(verdict: Verdict) -> RGBColor {
    match verdict {
        Verdict::Pass => RGBColor(0x1b, 0x73, 0x3a),
        Verdict::Inconclusive => RGBColor(0x9a, 0x62, 0x00),
        Verdict::Fail => RGBColor(0xb4, 0x23, 0x18),
        Verdict::Error => RGBColor(0x5b, 0x2a, 0x86),
    }
}

fn mark(area: &Area<'_>, verdict: Verdict, (x, y): (i32, i32)) -> Drawn {
    let pen = ink(verdict).stroke_width(2);
    let corners = [(x, y - 6), (x + 6, y + 5), (x - 6, y + 5), (x, y - 6)];
    match verdict {
        Verdict::Pass => area.draw(&Circle::new((x, y), 5, ink(verdict).filled())),
        Verdict::Fail => area.draw(&Cross::new((x, y), 5, pen)),
        Verdict::Inconclusive => area.draw(&PathElement::new(corners, pen)),
        Verdict::Error => area.draw(&Rectangle::new([(x - 5, y - 5), (x + 5, y + 5)], pen)),
    }
}

/// The verdicts along the first range, under the time that the checks had to spare.
pub fn line(l: Locale, margin: &Margin, range: &Range) -> Result<Markup, Error> {
    let (top, bottom, strip) = (20, 220, 250);
    let across = |value: f64| {
        LEFT + ((value - range.low) / (range.high - range.low) * f64::from(RIGHT - LEFT)) as i32
    };
    let spares = || margin.line.iter().filter_map(|point| point.spare);
    let (least, most) = (spares().fold(0, i64::min), spares().fold(0, i64::max));
    let up = |spare: i64| {
        let share = (spare as f64 - least as f64) / (most as f64 - least as f64).max(1.0);
        bottom - (share * f64::from(bottom - top)) as i32
    };
    drawing(320, |area| {
        for tenth in 0..=10 {
            let value = range.low + (range.high - range.low) * f64::from(tenth) / 10.0;
            rule(area, (across(value), top), (across(value), strip + 16), LINE)?;
            let words = amount(l, range.unit, value);
            label(area, &words, (across(value), strip + 30), HPos::Center)?;
        }
        for level in [0, least, most] {
            rule(area, (LEFT, up(level)), (RIGHT, up(level)), if level == 0 { INK } else { LINE })?;
            if level == 0 || (up(level) - up(0)).abs() > 14 {
                label(area, &l.duration(level), (LEFT - 12, up(level)), HPos::Right)?;
            }
        }
        label(area, "Verdict", (LEFT - 12, strip), HPos::Right)?;
        label(area, &text::short(&range.name), ((LEFT + RIGHT) / 2, strip + 56), HPos::Center)?;
        let spot = |point: &Point| Some((across(point.values[0]), up(point.spare?)));
        for run in margin.line.split(|point| point.spare.is_none()) {
            let spots: Vec<_> = run.iter().filter_map(spot).collect();
            spots.iter().try_for_each(|&at| area.draw(&Circle::new(at, 2, BLUE.filled())))?;
            area.draw(&PathElement::new(spots, BLUE.stroke_width(2)))?;
        }
        if let Some(limit) = margin.limit().filter(|_| margin.beyond().is_some()) {
            rule(area, (across(limit), top - 10), (across(limit), strip + 16), ink(Verdict::Fail))?;
        }
        // The points of the bisection crowd round the limit; the table has them all.
        let mut last = i32::MIN;
        for point in &margin.line {
            let x = across(point.values[0]);
            if x >= last.saturating_add(14) {
                mark(area, point.verdict(), (x, strip))?;
                last = x;
            }
        }
        Ok(())
    })
}

/// A cell for each pair of values, the second rising upwards.
pub fn map(l: Locale, margin: &Margin) -> Result<Option<Markup>, Error> {
    let ([first, second], [lowest, ..]) = (&margin.ranges[..], &margin.map[..]) else {
        return Ok(None);
    };
    let (width, height) = ((RIGHT - LEFT) / lowest.len().max(1) as i32, 34);
    let bottom = 36 + height * margin.map.len() as i32;
    let middle = |column: usize| LEFT + width * column as i32 + width / 2;
    let drawn = drawing(bottom + 60, |area| {
        label(area, &text::short(&second.name), (4, 14), HPos::Left)?;
        label(area, &text::short(&first.name), ((LEFT + RIGHT) / 2, bottom + 44), HPos::Center)?;
        for (row, points) in margin.map.iter().enumerate() {
            let y = bottom - height * row as i32 - height / 2;
            for (column, point) in points.iter().enumerate() {
                let (x, wash) = (middle(column), ink(point.verdict()).mix(0.14).filled());
                let corners =
                    [-1, 1].map(|to| (x + to * (width / 2 - 1), y + to * (height / 2 - 1)));
                area.draw(&Rectangle::new(corners, wash))?;
                mark(area, point.verdict(), (x, y))?;
                if row == 0 {
                    label(
                        area,
                        &amount(l, first.unit, point.values[0]),
                        (x, bottom + 16),
                        HPos::Center,
                    )?;
                }
                if column == 0 {
                    label(
                        area,
                        &amount(l, second.unit, point.values[1]),
                        (LEFT - 8, y),
                        HPos::Right,
                    )?;
                }
            }
        }
        Ok(())
    });
    drawn.map(Some)
}
