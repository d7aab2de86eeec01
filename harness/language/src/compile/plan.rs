//! Constructs, compiled one marker at a time and then linked.
//!
//! Linking refuses what could hang: a wait with no limit, unless something around it has one, and
//! a loop whose body cannot take any time.

use dryrig_engine::{Nanos, Type};

use super::Compiler;
use crate::plan::{Bound, Construct, Response, UNLIMITED};
use crate::source::Span;
use crate::sweep::quantity;
use crate::syntax::plan::{self as syntax, Awaited, Marker};
use crate::syntax::step::Step as Written;
use crate::syntax::{Expr, Quantity, response};
use crate::trial::{Action, Formula, Step, StepKind, Timing};

/// The deepest that constructs may nest, once procedures are written out.
const NESTING: usize = 200;
/// The most passes of one loop.
const PASSES: f64 = 1e9;

/// A construct whose `end` is still to come.
#[derive(Clone, Copy)]
struct Open {
    at: usize,
    /// Whether it, or something around it, cuts its body short in the end.
    cuts: bool,
    in_action: bool,
}

impl Compiler<'_> {
    /// Compiles a scenario's steps, each of which comes with its text.
    pub(super) fn compile_steps(&mut self, written: &[(Written, String)]) -> Option<Vec<Step>> {
        let steps: Vec<_> =
            written.iter().map(|(step, text)| self.compile_step(step, text)).collect();
        let mut steps = steps.into_iter().collect::<Option<Vec<_>>>().filter(|_| self.sound)?;
        let mut open = Vec::new();
        for (at, (step, _)) in written.iter().enumerate() {
            self.link_step(&mut steps, at, &mut open, (step.span, written))?;
        }
        Some(steps)
    }

    pub(super) fn marker(&mut self, marker: &Marker) -> Option<StepKind> {
        let construct = match marker {
            Marker::Else => return Some(StepKind::Else(0)),
            Marker::End(_) => return Some(StepKind::End(0)),
            Marker::Parallel => Construct::Parallel(Vec::new()),
            Marker::Branch => Construct::Branch,
            Marker::If(condition) => Construct::If(self.formula(condition, Type::Bool)?, None),
            Marker::When(awaited) => self.awaited(awaited).map(|(a, b)| Construct::When(a, b))?,
            Marker::While(awaited) => self.awaited(awaited).map(|(a, b)| Construct::While(a, b))?,
            Marker::Repeat(None) => Construct::Repeat(None),
            Marker::Repeat(Some(count)) => Construct::Repeat(Some(self.passes(count)?)),
            Marker::Action(name, bound) => {
                let bound = match bound {
                    syntax::Bound::Own => Bound::Own,
                    syntax::Bound::Others => Bound::Others,
                    syntax::Bound::For(length) => Bound::For(self.duration(length)?),
                    syntax::Bound::Becomes(value, awaited) => {
                        self.awaited(awaited).map(|(a, b)| Bound::Becomes(*value, a, b))?
                    }
                };
                Construct::Action { name: name.clone(), bound, facts: Vec::new() }
            }
        };
        Some(StepKind::Open(construct, 0))
    }

    fn awaited(&mut self, awaited: &Awaited) -> Option<(Formula, Nanos)> {
        let condition = self.test(&awaited.condition);
        let limit = awaited.limit.as_ref().map_or(Some(UNLIMITED), |limit| self.duration(limit));
        Some((condition?, limit?))
    }

    fn passes(&mut self, count: &Expr) -> Option<u64> {
        match self.constant(count, Type::Int)? {
            passes @ 0.0..=PASSES => Some(passes as u64),
            _ => self.error(
                count.span,
                "this count is out of range",
                format!("keep it between 0 and {PASSES}"),
            ),
        }
    }

    /// `hold TARGET = VALUE`: a step that takes the input, and one that gives it back.
    pub(super) fn hold(
        &mut self,
        (target, value): (&Expr, Option<&Expr>),
        span: Span,
        text: &str,
    ) -> Option<StepKind> {
        let (slot, ty) = self.manual(target)?;
        let value = match (ty, value) {
            (Type::Event, _) => {
                return self.error(span, "an event has no value to keep", "write `pulse NAME`");
            }
            (_, Some(value)) => self.formula(value, ty)?,
            (Type::Bool, None) => {
                Formula { code: Default::default(), slot: dryrig_engine::reserved::ONE }
            }
            (_, None) => return self.error(span, "this needs a value", "add `= VALUE`"),
        };
        // A slot of its own tells this hold from any other of the same input.
        let (holder, place) = (self.builder.slot(0.0), self.sources.place(span));
        let act = |action, text| Step {
            kind: StepKind::Act(action),
            text,
            place: place.clone(),
            signals: Vec::new(),
        };
        let release = format!("release {}", target.as_name().unwrap_or_default());
        Some(StepKind::Hold(Box::new([
            act(Action::Hold(slot, value, holder), text.to_owned()),
            act(Action::Release(holder), release),
        ])))
    }

    pub(super) fn response(&mut self, written: &response::Response) -> Option<Response> {
        let mut number = |expr: &Expr| {
            let (code, value) = self.aside(|compiler| compiler.number(expr));
            Some(Formula { code, slot: value?.slot })
        };
        let (signal, target) = (number(&written.signal), number(&written.target));
        let band = self.constant(&written.band, Type::Real);
        let deadline = written.deadline.as_ref().map(|deadline| self.duration(deadline));
        let length = self.duration(&written.length);
        if band? < 0.0 {
            return self.error(written.band.span, "this cannot be negative", "remove the sign");
        }
        if length? == 0 {
            let remedy = "watch it for longer than its slowest swing";
            return self.error(written.length.span, "one instant shows no response", remedy);
        }
        Some(Response {
            signal: signal?,
            target: target?,
            band: band?,
            relative: matches!(quantity(&written.band), Some(Quantity::Percent(_))),
            deadline: deadline.map_or(Some(None), |deadline| deadline.map(Some))?,
            length: length?,
        })
    }

    /// Ties the step `at` to the construct around it.
    fn link_step(
        &mut self,
        steps: &mut [Step],
        at: usize,
        open: &mut Vec<Open>,
        (span, written): (Span, &[(Written, String)]),
    ) -> Option<()> {
        let around = open.last().copied();
        let (before, rest) = steps.split_at_mut(at);
        let parent = around.and_then(|around| match &mut before[around.at].kind {
            StepKind::Open(construct, _) => Some(construct),
            _ => None,
        });
        match (&rest[0].kind, parent) {
            (StepKind::Open(..), _) if open.len() == NESTING => {
                let cause = format!("constructs nest more than {NESTING} deep");
                return self.error(span, cause, "call fewer procedures within each other");
            }
            (StepKind::Open(construct, _), parent) => {
                if let Some(Construct::Parallel(branches)) = parent {
                    branches.push(at);
                } else if matches!(construct, Construct::Action { bound: Bound::Others, .. }) {
                    let remedy = "put it in a `parallel`, beside the steps that it lasts for";
                    return self.error(span, "this `meanwhile` has no branch beside it", remedy);
                }
                open.push(self.enter(construct, at, around, span)?);
            }
            (StepKind::Else(_), Some(Construct::If(_, otherwise))) => *otherwise = Some(at),
            (StepKind::Fact(..), Some(Construct::Action { facts, .. })) => facts.push(at),
            (StepKind::Fact(..), _) => {
                let remedy = "put it directly in an `action` or a `meanwhile`";
                return self.error(span, "this fact belongs to no action", remedy);
            }
            (StepKind::Hold(_), _) if !around.is_some_and(|around| around.in_action) => {
                let remedy = "put it in an `action` or a `meanwhile`, or use `set`";
                return self.error(span, "nothing would end this `hold`", remedy);
            }
            (StepKind::End(_), _) => {
                let start = open.pop()?.at;
                self.close(steps, start, at, written[start].0.span)?;
            }
            _ => {}
        }
        Some(())
    }

    fn enter(
        &mut self,
        construct: &Construct,
        at: usize,
        around: Option<Open>,
        span: Span,
    ) -> Option<Open> {
        let (is_cut, in_action) = around.map_or((false, false), |o| (o.cuts, o.in_action));
        let remedy = match construct {
            Construct::When(_, UNLIMITED)
            | Construct::While(_, UNLIMITED)
            | Construct::Action { bound: Bound::Becomes(_, _, UNLIMITED), .. } => {
                Some("every wait has a limit: add `within 1min`")
            }
            Construct::Repeat(None) => Some("write `repeat 10 times`, or put it in a `meanwhile`"),
            _ => None,
        };
        if let Some(remedy) = remedy.filter(|_| !is_cut) {
            return self.error(span, "this might never end", remedy);
        }
        Some(match construct {
            Construct::Action { bound, .. } => {
                Open { at, cuts: is_cut || !matches!(bound, Bound::Own), in_action: true }
            }
            _ => Open { at, cuts: is_cut, in_action },
        })
    }

    /// Pairs the construct at `start` with its `end`.
    fn close(&mut self, steps: &mut [Step], start: usize, end: usize, span: Span) -> Option<()> {
        match &steps[start].kind {
            StepKind::Open(Construct::Repeat(_) | Construct::While(..), _)
                if !can_take_time(&steps[start..end]) =>
            {
                return self.error(span, "a pass of this loop takes no time", "add a `wait` to it");
            }
            StepKind::Open(Construct::Parallel(branches), _)
                if branches.iter().all(|&at| steps[at].kind.is_meanwhile()) =>
            {
                let remedy = "add a step or a `branch` that is no `meanwhile`";
                return self.error(span, "nothing here says how long this lasts", remedy);
            }
            &StepKind::Open(Construct::If(_, Some(otherwise)), _) => {
                steps[otherwise].kind = StepKind::Else(end);
            }
            _ => {}
        }
        if let StepKind::Open(_, last) = &mut steps[start].kind {
            *last = end;
        }
        steps[end].kind = StepKind::End(start);
        Some(())
    }
}

/// Whether going round the loop that `steps` make can bring a later scan.
fn can_take_time(steps: &[Step]) -> bool {
    let (mut acts, mut looks) = (false, false);
    for step in steps {
        match &step.kind {
            StepKind::Act(_) | StepKind::Hold(_) => acts = true,
            StepKind::Wait(1..)
            | StepKind::WaitUntil(..)
            | StepKind::Response(_)
            | StepKind::Expect(_, Timing::Within(_) | Timing::Between(..) | Timing::For(_))
            | StepKind::Open(Construct::When(..), _)
            | StepKind::Open(
                Construct::Action { bound: Bound::For(1..) | Bound::Becomes(..), .. },
                _,
            ) => return true,
            StepKind::Expect(..) | StepKind::Ask(..) => looks = true,
            StepKind::Open(
                Construct::If(..) | Construct::While(..) | Construct::Action { .. },
                _,
            ) => looks = true,
            _ => {}
        }
    }
    // An action that follows a look at the bench waits for the next scan.
    acts && looks
}
