//! A solver's witness, replayed on the real resolver, reduced, and told in the user's names.

use std::fmt;

use dryrig_engine::filter::{Fault, Filter, Literal, Method, Mode, Resolver};

use crate::circuit::{Circuit, Exhausted};

use super::{Budget, encoding::wires};

/// The most vectors of a path that a message shows.
const SHOWN: usize = 12;

/// A context and a request for which a filter has no sound answer.
/// Each list names what is true; everything else is false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    /// What goes wrong.
    pub flaw: Flaw,
    /// The context variables that are true.
    pub context: Vec<String>,
    /// The outputs that are requested. An infeasible context fails for every request.
    pub request: Vec<String>,
    /// The masked request, then the vector after each pass.
    pub path: Vec<Step>,
    /// The rules at odds with each other.
    pub rules: Vec<String>,
}

/// What goes wrong in a [`Counterexample`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// No vector is valid.
    Infeasible,
    /// The priorities come back to an invalid vector.
    Cycle,
    /// No priority changes an invalid vector.
    Stall,
    /// The priorities need more passes than a scan allows.
    TooLong,
}

/// One vector on the way from a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// The outputs that are true.
    pub outputs: Vec<String>,
    /// The rules that it violates.
    pub violated: Vec<String>,
}

pub(super) struct Replay {
    /// The filter made iterative and correcting, with each variable's position as its slot.
    filter: Filter,
    resolver: Resolver,
}

impl Replay {
    pub fn new(filter: &Filter) -> Self {
        let mut filter =
            Filter { resolver: Method::Iterative, mode: Mode::Supervisor, ..filter.clone() };
        filter.context.iter_mut().zip(0..).for_each(|(variable, slot)| variable.slot = slot);
        Self { resolver: Resolver::new(&filter), filter }
    }

    /// The passes that the resolver needs, or how it fails.
    pub fn follow(
        &mut self,
        mut context: Vec<bool>,
        mut request: Vec<bool>,
    ) -> Result<u32, Box<Counterexample>> {
        let Some(mut found) = self.flaw(&context, &request) else {
            return Ok(self.resolver.resolution().passes);
        };
        if found.0 == Flaw::Infeasible {
            return Err(self.infeasible(context));
        }
        for at in 0..context.len() + request.len() {
            let (mut fewer, mut less) = (context.clone(), request.clone());
            let cleared = fewer.iter_mut().chain(&mut less).nth(at).is_some_and(std::mem::take);
            if cleared && let Some(same) = self.flaw(&fewer, &less).filter(|f| f.0 == found.0) {
                (context, request, found) = (fewer, less, same);
            }
        }
        self.resolver.resolve(&self.filter, |slot| context[slot as usize], &request);
        let mut path = self.resolver.path(&self.filter, &request);
        if found.0 == Flaw::Stall {
            path.dedup();
        }
        let path = path.iter().map(|vector| self.step(vector)).collect();
        Err(Box::new(Counterexample {
            request: self.outputs(&request),
            path,
            ..self.tell(found, &context)
        }))
    }

    /// Tells of an infeasible context by a set of rules from which none can be spared.
    pub fn infeasible(&self, mut context: Vec<bool>) -> Box<Counterexample> {
        let rules = &self.filter.rules;
        let active =
            (0..).zip(rules).filter(|(_, r)| !r.is_assumption() && holds(&r.guard, &context));
        let mut core: Vec<u32> = active.map(|(position, _)| position).collect();
        // Without the budget to reduce it further, a larger set is still a true answer.
        let _ = self.reduce(&mut core);
        for at in 0..context.len() {
            if std::mem::take(&mut context[at]) {
                let breached = rules.iter().any(|r| r.is_assumption() && holds(&r.guard, &context));
                context[at] =
                    breached || core.iter().any(|&n| !holds(&rules[n as usize].guard, &context));
            }
        }
        Box::new(self.tell((Flaw::Infeasible, core), &context))
    }

    fn reduce(&self, core: &mut Vec<u32>) -> Result<(), Exhausted> {
        let mut circuit = Circuit::new(Budget::default().steps / 10);
        let outputs = circuit.inputs(self.filter.outputs.len());
        let switches = circuit.inputs(self.filter.rules.len());
        for (rule, &switch) in self.filter.rules.iter().zip(&switches) {
            circuit.require(wires(&rule.outputs, &outputs).chain([switch]).map(|wire| !wire));
        }
        for spare in core.clone().into_iter().rev() {
            let others = core.iter().filter(|&&n| n != spare).map(|&n| switches[n as usize]);
            if !circuit.possible(&others.collect::<Vec<_>>())? {
                core.retain(|&n| n != spare);
            }
        }
        Ok(())
    }

    fn flaw(&mut self, context: &[bool], request: &[bool]) -> Option<(Flaw, Vec<u32>)> {
        let scan = self.resolver.resolve(&self.filter, |slot| context[slot as usize], request);
        if !scan.breached.is_empty() {
            return None;
        }
        let (fault, conflict) = (scan.fault, scan.conflict.clone());
        if fault == Some(Fault::Infeasible) {
            return Some((Flaw::Infeasible, conflict));
        }
        let flaw = match (fault?, &self.resolver.path(&self.filter, request)[..]) {
            (Fault::Cycle, [.., before, last]) if before == last => Flaw::Stall,
            (Fault::Cycle, _) => Flaw::Cycle,
            _ => Flaw::TooLong,
        };
        Some((flaw, conflict))
    }

    fn tell(&self, (flaw, rules): (Flaw, Vec<u32>), context: &[bool]) -> Counterexample {
        let context = those(self.filter.context.iter().map(|variable| &variable.name), context);
        Counterexample {
            flaw,
            context,
            request: Vec::new(),
            path: Vec::new(),
            rules: self.names(&rules),
        }
    }

    fn step(&self, vector: &[bool]) -> Step {
        let violated: Vec<u32> = self.resolver.violations(vector).collect();
        Step { outputs: self.outputs(vector), violated: self.names(&violated) }
    }

    fn outputs(&self, vector: &[bool]) -> Vec<String> {
        those(self.filter.outputs.iter(), vector)
    }

    fn names(&self, rules: &[u32]) -> Vec<String> {
        self.filter.names(rules).map(str::to_owned).collect()
    }
}

fn holds(guard: &[Literal], context: &[bool]) -> bool {
    guard.iter().all(|literal| context[literal.index as usize] == literal.value)
}

fn those<'a>(names: impl Iterator<Item = &'a String>, values: &[bool]) -> Vec<String> {
    names.zip(values).filter(|(_, value)| **value).map(|(name, _)| name.clone()).collect()
}

impl Counterexample {
    /// What the designer can do about it.
    pub fn remedy(&self) -> &'static str {
        match self.flaw {
            Flaw::Infeasible => {
                "narrow one of these rules, or `assume` that this context cannot occur"
            }
            Flaw::Stall => "say what gives way, with `force …` or `if … held force …`",
            _ => {
                "change what these rules `force`, or choose `resolver = sat`, which needs no priorities"
            }
        }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |names: &[String]| if names.is_empty() { "nothing".into() } else { names.join(", ") };
        let rules = list(&self.rules);
        match self.flaw {
            Flaw::Infeasible => write!(f, "no outputs satisfy {rules}"),
            Flaw::Cycle => write!(f, "the priorities of {rules} go round in a circle"),
            Flaw::Stall => write!(f, "no priority repairs {rules}"),
            Flaw::TooLong => write!(f, "the priorities need more passes than a scan allows"),
        }?;
        write!(f, "\n  true in the context: {}", list(&self.context))?;
        if self.flaw != Flaw::Infeasible {
            write!(f, "\n  requested: {}", list(&self.request))?;
        }
        for (pass, step) in self.path.iter().enumerate().take(SHOWN) {
            let stage = if pass == 0 { "the mask".to_owned() } else { format!("pass {pass}") };
            write!(
                f,
                "\n  after {stage}: {} (violates {})",
                list(&step.outputs),
                list(&step.violated)
            )?;
        }
        match self.path.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more"),
        }
    }
}
