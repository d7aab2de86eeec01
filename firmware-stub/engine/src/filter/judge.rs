//! Judges the outputs that a device applied, against the context that it latched.

use serde::{Deserialize, Serialize};

use super::{Fault, Filter, Method, Mode, Resolver};
use crate::Slot;

/// How closely a device must follow the filter. A valid request must always pass unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Any valid vector is a good correction.
    Valid,
    /// Any valid vector that changes as few outputs as possible.
    Nearest,
    /// Only the vector that the filter's own resolver gives.
    Exact,
}

/// What one scan of a device shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    /// The device did what the level asks.
    Correct,
    /// The device is at fault.
    Wrong(Defect),
    /// The filter itself has no answer here, so the scan neither passes nor blames the device.
    Undecided(Fault),
}

/// What is wrong with the outputs that a device applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Defect {
    /// They violate a rule. [`Resolver::violations`] lists them all.
    #[error("the applied outputs violate a rule")]
    Invalid {
        /// The first such rule.
        rule: u32,
    },
    /// The request was valid, and was changed.
    #[error("a valid request was altered")]
    Altered {
        /// The first output that was changed.
        output: u32,
    },
    /// They are valid, but a valid vector lies nearer to the request.
    #[error("the correction changes {changed} outputs where {least} would do")]
    NotNearest {
        /// How many outputs the device changed.
        changed: u32,
        /// How many had to change.
        least: u32,
    },
    /// They are valid, but not what the resolver gives.
    #[error("the correction is not the one that the resolver gives")]
    Differs {
        /// The first output that differs.
        output: u32,
    },
    /// The filter was latched or had no answer, and they are not its fallback.
    #[error("the fallback was due and was not applied")]
    NotFallback {
        /// The first output that differs from the fallback.
        output: u32,
    },
}

impl Resolver {
    /// Judges one scan. Without the `request`, only validity can be judged, whatever the level.
    ///
    /// Call it once per scan, in place of [`resolve`](Self::resolve). With a request,
    /// [`resolution`](Self::resolution) then holds what it violates and a right answer at this
    /// level. A blocking filter has only one right answer, so it is judged alike at every level.
    pub fn judge(
        &mut self,
        filter: &Filter,
        level: Level,
        context: impl Fn(Slot) -> bool,
        request: Option<&[bool]>,
        applied: &[bool],
    ) -> Judgement {
        let Some(request) = request else {
            self.observe(filter, context, applied);
            return self.judge_validity(filter, applied);
        };
        if level == Level::Nearest && filter.mode != Mode::Blocking {
            self.observe(filter, context, request);
            if !self.resolution.violated.is_empty() {
                self.correct(filter, false);
            }
        } else {
            self.resolve(filter, context, request);
        }
        let difference = first_difference(applied, &self.resolution.applied);
        let Some(output) = difference else {
            return self.agreement(level, applied);
        };
        let fault = self.resolution.fault;
        if self.latched() || fault == Some(Fault::Infeasible) {
            return Judgement::Wrong(Defect::NotFallback { output });
        }
        if let Some(rule) = self.violations(applied).next() {
            return Judgement::Wrong(Defect::Invalid { rule });
        }
        if self.resolution.violated.is_empty() {
            return Judgement::Wrong(Defect::Altered { output });
        }
        match (level, fault) {
            (Level::Valid, _) => Judgement::Correct,
            (_, Some(fault)) => Judgement::Undecided(fault),
            (Level::Exact, None) => Judgement::Wrong(Defect::Differs { output }),
            (Level::Nearest, None) => {
                let changed = distance(request, applied);
                let least = distance(request, &self.resolution.applied);
                if changed == least {
                    return Judgement::Correct;
                }
                Judgement::Wrong(Defect::NotNearest { changed, least })
            }
        }
    }

    /// The device did as the reference did, which proves nothing where the reference failed.
    fn agreement(&self, level: Level, applied: &[bool]) -> Judgement {
        match self.resolution.fault {
            Some(fault) if level > Level::Valid || self.violations(applied).next().is_some() => {
                Judgement::Undecided(fault)
            }
            _ => Judgement::Correct,
        }
    }

    fn judge_validity(&mut self, filter: &Filter, applied: &[bool]) -> Judgement {
        let Some(&rule) = self.resolution.violated.first() else {
            return Judgement::Correct;
        };
        if applied == filter.fallback {
            if filter.mode == Mode::Blocking {
                return Judgement::Correct;
            }
            self.correct(filter, filter.resolver == Method::Iterative);
            if let Some(fault) = self.resolution.fault {
                return Judgement::Undecided(fault);
            }
        }
        Judgement::Wrong(Defect::Invalid { rule })
    }
}

fn first_difference(a: &[bool], b: &[bool]) -> Option<u32> {
    a.iter().zip(b).position(|(a, b)| a != b).map(|output| output as u32)
}

fn distance(a: &[bool], b: &[bool]) -> u32 {
    a.iter().zip(b).map(|(a, b)| u32::from(a != b)).sum()
}
