//! A condition as a sum of products, each a set of literals over the context and the outputs.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_engine::filter::{Literal, Rule, Variable};

use super::Draft;
use crate::compile::Compiler;
use crate::syntax::{Expr, Form, Name, Operator};

/// The most terms of one condition, and the most steps to find them.
const TERMS: usize = 4096;
const STEPS: usize = 1_000_000;

/// A position in the filter's context or outputs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Atom {
    Context(u32),
    Output(u32),
}

type Term = BTreeMap<Atom, bool>;

/// What is asked of an expression: that it has `value`, in this scan or in the last.
#[derive(Clone, Copy)]
struct Goal {
    value: bool,
    past: bool,
}

impl Goal {
    fn of(self, value: bool) -> Self {
        Self { value, ..self }
    }
}

struct Expansion<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    draft: &'c mut Draft,
    whole: &'c Expr,
    steps: usize,
}

impl Compiler<'_> {
    /// One nameless rule for each way in which `condition` has `value`.
    pub(super) fn terms(
        &mut self,
        condition: &Expr,
        value: bool,
        draft: &mut Draft,
    ) -> Option<Vec<Rule>> {
        let mut expansion = Expansion { compiler: self, draft, whole: condition, steps: 0 };
        let mut terms = expansion.sum(condition, Goal { value, past: false })?;
        let mut seen = BTreeSet::new();
        terms.retain(|term| seen.insert(term.clone()));
        let rule = |term: Term| {
            let mut rule = Rule::default();
            for (atom, value) in term {
                match atom {
                    Atom::Context(index) => rule.guard.push(Literal { index, value }),
                    Atom::Output(index) => rule.outputs.push(Literal { index, value }),
                }
            }
            rule
        };
        Some(terms.into_iter().map(rule).collect())
    }
}

impl Expansion<'_, '_> {
    fn sum(&mut self, expr: &Expr, goal: Goal) -> Option<Vec<Term>> {
        self.spend(1, 0)?;
        crate::with_stack(|| match (&expr.form, &expr.parts[..]) {
            (Form::Bool(value), _) => Some(constant(*value == goal.value)),
            (Form::Name(name), _) => self.signal(expr, name, goal),
            (Form::Not, [a]) => self.sum(a, goal.of(!goal.value)),
            (Form::Binary(operator @ (Operator::And | Operator::Or)), [a, b]) => {
                self.join((*operator == Operator::And) == goal.value, (a, goal), (b, goal))
            }
            (Form::Binary(Operator::Xor), [a, b]) => {
                self.choice((a, goal), (b, goal.of(!goal.value)), (b, goal))
            }
            (Form::If, [condition, a, b]) => self.choice((condition, goal), (a, goal), (b, goal)),
            (Form::Call(name), [a]) if !goal.past => {
                let (now, before) = (goal, Goal { past: true, ..goal });
                let opposite = |goal: Goal| goal.of(!goal.value);
                match name.text.as_str() {
                    "prev" => self.sum(a, before),
                    "rise" => self.join(goal.value, (a, opposite(before)), (a, now)),
                    "fall" => self.join(goal.value, (a, before), (a, opposite(now))),
                    "change" => self.choice((a, before), (a, opposite(now)), (a, now)),
                    _ => self.refuse(expr),
                }
            }
            _ => self.refuse(expr),
        })
    }

    fn refuse(&mut self, expr: &Expr) -> Option<Vec<Term>> {
        let remedy = "name it above the filter with `observer NAME = …`, and use that name";
        self.compiler.error(
            expr.span,
            "a rule reads only Booleans, their edges and their last values",
            remedy,
        )
    }

    /// Both goals, or either.
    fn join(&mut self, both: bool, a: (&Expr, Goal), b: (&Expr, Goal)) -> Option<Vec<Term>> {
        let (a, b) = (self.sum(a.0, a.1), self.sum(b.0, b.1));
        let (mut a, b) = (a?, b?);
        if !both {
            self.spend(b.len(), a.len() + b.len())?;
            a.extend(b);
            return Some(a);
        }
        self.spend(a.len() * b.len(), a.len() * b.len())?;
        let product = |left: &Term, right: &Term| {
            let mut term = left.clone();
            right
                .iter()
                .all(|(&atom, &value)| term.insert(atom, value) != Some(!value))
                .then_some(term)
        };
        Some(a.iter().flat_map(|left| b.iter().filter_map(|right| product(left, right))).collect())
    }

    /// The first goal where `test` is true, and the second where it is false.
    fn choice(
        &mut self,
        (test, when): (&Expr, Goal),
        a: (&Expr, Goal),
        b: (&Expr, Goal),
    ) -> Option<Vec<Term>> {
        let mut terms = self.join(true, (test, when.of(true)), a)?;
        terms.extend(self.join(true, (test, when.of(false)), b)?);
        self.spend(0, terms.len()).map(|()| terms)
    }

    fn spend(&mut self, steps: usize, terms: usize) -> Option<()> {
        if self.steps > STEPS {
            return None;
        }
        self.steps = if terms > TERMS { usize::MAX } else { self.steps + steps };
        if self.steps <= STEPS {
            return Some(());
        }
        let cause =
            format!("this condition is too large: multiplied out, it may have {TERMS} terms");
        self.compiler.error(self.whole.span, cause, "name its parts with `observer`")
    }

    fn signal(&mut self, expr: &Expr, name: &str, goal: Goal) -> Option<Vec<Term>> {
        let literal = |atom| Some(vec![Term::from([(atom, goal.value)])]);
        if let Some(&output) = self.draft.outputs.get(name).filter(|_| !goal.past) {
            return literal(Atom::Output(output));
        }
        let label = if goal.past { format!("prev({name})") } else { name.to_owned() };
        if let Some(&known) = self.draft.context.get(&label) {
            return literal(Atom::Context(known));
        }
        let mut value = self.compiler.condition(expr)?;
        if goal.past {
            let prev = Form::Call(Name { text: "prev".to_owned(), span: expr.span });
            value = self.compiler.condition(&Expr::new(prev, vec![expr.clone()], expr.span))?;
        }
        if value.constant {
            return Some(constant(
                (self.compiler.builder.initial(value.slot) != 0.0) == goal.value,
            ));
        }
        let position = self.draft.filter.context.len() as u32;
        self.draft.context.insert(label.clone(), position);
        self.draft.filter.context.push(Variable { name: label, slot: value.slot });
        literal(Atom::Context(position))
    }
}

fn constant(value: bool) -> Vec<Term> {
    if value { vec![Term::new()] } else { Vec::new() }
}
