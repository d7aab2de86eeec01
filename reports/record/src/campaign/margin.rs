//! A book, played over a range of one or two settings.

use serde::Serialize;

use super::Cause;
use crate::Verdict;

/// What a varied value is counted in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    /// A duration.
    Seconds,
    /// A percentage, with 1 for 100%.
    Fraction,
    /// A plain number.
    Number,
}

/// A name and the values that it goes through.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Range {
    /// A link setting such as `sensors.delay`, or a parameter of the plant.
    pub name: String,
    /// The unit of its values.
    pub unit: Unit,
    /// The first value.
    pub low: f64,
    /// The last, which is greater.
    pub high: f64,
}

/// The book, played at one value of each name.
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    /// The values, in the order of the names.
    pub values: Vec<f64>,
    /// What gave way; nothing if the book passed.
    pub cause: Option<Cause>,
    /// Where it passed, the least time that any check had to spare, in nanoseconds.
    pub spare: Option<i64>,
}

impl Point {
    /// The book's verdict.
    pub fn verdict(&self) -> Verdict {
        self.cause.as_ref().map_or(Verdict::Pass, |cause| cause.verdict)
    }

    /// Whether the book passed.
    pub fn passes(&self) -> bool {
        self.cause.is_none()
    }

    /// Whether the book was judged, and did not pass.
    pub fn gives_way(&self) -> bool {
        !matches!(self.verdict(), Verdict::Pass | Verdict::Error)
    }
}

/// The result of a search for a margin.
#[derive(Debug, Clone, PartialEq)]
pub struct Margin {
    /// One or two ranges.
    pub ranges: Vec<Range>,
    /// The points at rising values of the first name, any second being at its lowest.
    pub line: Vec<Point>,
    /// With two names, a row of points for each value of the second.
    pub map: Vec<Vec<Point>>,
}

impl Margin {
    /// The lowest point of the line at which the book does not pass.
    pub fn beyond(&self) -> Option<&Point> {
        self.line.iter().find(|point| !point.passes())
    }

    /// The greatest value up to which the book passed everywhere. A broken bench is no limit.
    pub fn limit(&self) -> Option<f64> {
        let last = self.line.iter().take_while(|point| point.passes()).last()?;
        self.beyond().is_none_or(Point::gives_way).then_some(last.values[0])
    }

    /// A pass if there is a limit, and otherwise the verdict that stood in its way.
    pub fn verdict(&self) -> Verdict {
        match self.limit() {
            Some(_) => Verdict::Pass,
            None => self.beyond().map_or(Verdict::Error, Point::verdict),
        }
    }

    /// A point that gives way and one that passes although no value of it is lower, if any.
    pub fn reversal(&self) -> Option<[&Point; 2]> {
        let points = || self.line.iter().chain(self.map.iter().flatten());
        points().filter(|point| point.gives_way()).find_map(|lower| {
            let above = |it: &&Point| it.values.iter().zip(&lower.values).all(|(a, b)| a >= b);
            Some([lower, points().filter(above).find(|point| point.passes())?])
        })
    }
}
