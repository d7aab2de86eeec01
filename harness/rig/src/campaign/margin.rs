//! The search for a margin: the range is sampled, and the first step from a pass to anything else
//! is then halved. Sampling first finds a failure that a plain bisection would jump over.

use dryrig_link::Override;
use dryrig_record::{Cause, Margin, Point};

use super::{CampaignError, Vary, Worst, was_stopped};
use crate::crew::Crew;
use crate::runner::{Variation, Worker};
use crate::{RunOptions, Setup};

/// Into how many parts the first range is cut, and each side of a map.
const LINE: u32 = 20;
const MAP: u32 = 10;

struct Search<'a, F> {
    setup: &'a Setup,
    indices: &'a [usize],
    varied: Vec<Vary>,
    crew: Crew<'a>,
    seed: u64,
    seeds: usize,
    tick: F,
}

impl Setup {
    /// Finds how far the first of one or two `varied` names can rise before one of the cases at
    /// `indices` stops passing with one of so many `seeds`. Calls `tick` after each play.
    pub fn margin(
        &self,
        indices: &[usize],
        varied: &[Vary],
        seeds: u32,
        options: RunOptions<'_>,
        tick: impl FnMut(),
    ) -> Result<Margin, CampaignError> {
        let varied = self.fit(indices, varied)?;
        let (crew, seeds) = (Crew::new(self, indices, options), seeds.max(1) as usize);
        let mut search =
            Search { setup: self, indices, varied, crew, seed: options.seed, seeds, tick };
        let (line, map) = (search.line()?, search.map()?);
        Ok(Margin { ranges: search.varied.into_iter().map(|vary| vary.range).collect(), line, map })
    }

    fn fit(&self, indices: &[usize], varied: &[Vary]) -> Result<Vec<Vary>, CampaignError> {
        let (cause, remedy) = match varied {
            _ if indices.is_empty() => ("there is no scenario to play", "choose at least one"),
            [a, b] if a.overlaps(b) => {
                ("both ranges set the same thing", "vary two different names")
            }
            [] | [_, _, _, ..] => ("a margin has one name, and a map two", "vary one or two names"),
            _ => {
                let mut varied = varied.to_vec();
                for &index in indices {
                    varied.iter_mut().try_for_each(|vary| vary.fit(self, &self.cases()[index]))?;
                }
                return Ok(varied);
            }
        };
        Err(CampaignError::request(cause, remedy))
    }
}

impl<F: FnMut()> Search<'_, F> {
    fn line(&mut self) -> Result<Vec<Point>, CampaignError> {
        let (first, second) = (self.varied[0].clone(), self.varied.get(1).map(|it| it.range.low));
        let at = |value| [value].into_iter().chain(second).collect();
        let mut line = self.play(first.samples(LINE).into_iter().map(at).collect())?;
        while let Some(beyond @ 1..) = line.iter().position(|point| !point.passes())
            && let Some(middle) = first.between(line[beyond - 1].values[0], line[beyond].values[0])
        {
            line.splice(beyond..beyond, self.play(vec![at(middle)])?);
        }
        Ok(line)
    }

    fn map(&mut self) -> Result<Vec<Vec<Point>>, CampaignError> {
        let [first, second] = &self.varied[..] else { return Ok(Vec::new()) };
        let (across, up) = (first.samples(MAP), second.samples(MAP));
        up.into_iter().map(|y| self.play(across.iter().map(|&x| vec![x, y]).collect())).collect()
    }

    fn pinned(&self, values: &[f64]) -> Result<Vec<Override>, CampaignError> {
        let pinned = self.varied.iter().zip(values).map(|(vary, &value)| vary.pinned(value));
        pinned.filter_map(Result::transpose).collect()
    }

    /// Plays the book at each of `places`.
    fn play(&mut self, places: Vec<Vec<f64>>) -> Result<Vec<Point>, CampaignError> {
        let pinned = places.iter().map(|at| self.pinned(at)).collect::<Result<Vec<_>, _>>()?;
        let Self { setup, indices, ref varied, seed, seeds, .. } = *self;
        let each = indices.len() * seeds;
        let case = |job: usize| &setup.cases()[indices[job % each / seeds]];
        let seed = |job: usize| seed.wrapping_add((job % seeds) as u64);
        let play = |worker: &mut Worker<'_>, job: usize| {
            let values = varied.iter().zip(&places[job / each]);
            let case = values.fold(case(job).clone(), |case, (vary, &at)| vary.give(case, at));
            let (seed, overrides) = (Some(seed(job)), &pinned[job / each][..]);
            worker.outcome(&case, Variation { seed, overrides, ..Variation::default() })
        };
        let mut found: Vec<(Worst, Option<i64>)> =
            places.iter().map(|_| Default::default()).collect();
        self.crew.share(places.len() * each, play, |job, outcome| {
            (self.tick)();
            let (worst, spare) = &mut found[job / each];
            *spare = outcome.checks.iter().filter_map(|check| check.margin).chain(*spare).min();
            if !was_stopped(&outcome) {
                worst.note(job, outcome);
            }
        });
        if self.crew.is_stopped() {
            return Err(CampaignError::stopped(found.iter().rev().find_map(|(it, _)| it.error())));
        }
        let point = |(values, (Worst(worst), spare)): (_, (_, Option<i64>))| {
            let cause =
                worst.and_then(|(job, worst)| Cause::of(case(job).key(), seed(job), &worst));
            // A check that fails may measure nothing, and the others would then seem to tell all.
            Point { values, spare: spare.filter(|_| cause.is_none()), cause }
        };
        Ok(places.into_iter().zip(found).map(point).collect())
    }
}
