//! One filter as statements: its rules as equations, the mask, then its resolver.

use dryrig_engine::filter::{Filter, Literal, Method, PASS_LIMIT, Rule, SEARCH_LIMIT};

use super::Refusal;
use super::listing::{Access, Kind, Listing, Variable, harmless};

const SIZE_LIMIT: usize = 32_000_000;

/// The working variables of the resolvers, which all filters of a file share.
const FLAGS: &str = "hit invalid failed searching growing found beyond descending";
const COUNTS: &str = "passes milestone spent members allowance rank tied depth spare flips fewest loose latest choice";
const FLAGS_PER_OUTPUT: &str = "vector pin0 pin1 demand0 demand1 start fixed best member";
const COUNTS_PER_OUTPUT: &str = "counted trail";
const FLAGS_PER_RULE: &str = "active grouped";

/// The variables that a filter reads and writes.
pub struct Ends {
    pub context: Vec<String>,
    pub requests: Vec<String>,
    pub applied: Vec<String>,
    /// For a blocking filter, its latch.
    pub latch: Option<String>,
}

pub struct Stages {
    /// The output literals of every combined rule so far.
    combined: Vec<Vec<Literal>>,
}

impl Stages {
    pub fn new(listing: &mut Listing) -> Self {
        for (name, note) in [
            ("violated", "the request violates a rule"),
            ("breached", "an assumption does not hold"),
            ("fault", "no valid outputs were found, so the fallback is applied"),
        ] {
            listing.variables.push(Variable::new(name, Kind::Bool, Access::Output).noted(note));
            listing.line(format!("{name} = false"));
        }
        Self { combined: Vec::new() }
    }

    pub fn write(
        &mut self,
        listing: &mut Listing,
        filter: &Filter,
        ends: &Ends,
    ) -> Result<(), Refusal> {
        let (outputs, first) = (filter.outputs.len(), self.combined.len());
        listing.line("");
        listing.comment(&format!("Filter {}", filter.name));
        for (k, request) in ends.requests.iter().enumerate() {
            listing.line(format!("vector[{k}] = {request}"));
        }
        listing.line(format!(
            "for k from 0 to {outputs}\npin0[k] = false\npin1[k] = false\nend\ninvalid = false"
        ));
        for terms in
            filter.rules.chunk_by(|a, b| a.name == b.name && a.is_assumption() == b.is_assumption())
        {
            self.rule(listing, filter, terms, &ends.context);
        }
        listing.line("\nviolated = violated or invalid");
        if let Some(latch) = &ends.latch {
            listing.line(format!("{latch} = {latch} or invalid\nif {latch}"));
        } else {
            listing.line(
                format!("failed = false\nif invalid\n{MASK}")
                    .replace("OUTPUTS", &outputs.to_string()),
            );
            if self.combined.len() > first {
                listing.line(self.resolver(filter, first)?.trim_end());
            }
            listing.line("end\nif failed\nfault = true");
        }
        for (k, value) in filter.fallback.iter().enumerate() {
            listing.line(format!("vector[{k}] = {value}"));
        }
        listing.line("end");
        for (k, applied) in ends.applied.iter().enumerate() {
            listing.line(format!("{applied} = vector[{k}]"));
        }
        Ok(())
    }

    /// Writes the terms of one rule or assumption.
    fn rule(&mut self, listing: &mut Listing, filter: &Filter, terms: &[Rule], context: &[String]) {
        let guard = |term: &Rule| {
            all(term.guard.iter().map(|l| signed(&context[l.index as usize], l.value)))
        };
        let name = &terms[0].name;
        listing.line("");
        if terms[0].is_assumption() {
            listing.comment(&format!("Assumed: {name}"));
            terms
                .iter()
                .for_each(|term| listing.line(format!("breached = breached or ({})", guard(term))));
            return;
        }
        let flag = listing.name("violated", name);
        let note = format!("the request violates {name}");
        listing.variables.push(Variable::new(&flag, Kind::Bool, Access::Output).noted(&note));
        for (position, term) in terms.iter().enumerate() {
            listing.comment(&format!("{name} forbids {}", filter.product(term)));
            let active = match term.outputs[..] {
                [_] => "hit".to_owned(),
                _ => format!("active[{}]", self.combined.len()),
            };
            listing.line(format!("{active} = {}", guard(term)));
            match term.outputs[..] {
                [only] => listing.line(format!("{0} = {0} or hit", pin(only.index, !only.value))),
                _ => self.combined.push(term.outputs.clone()),
            }
            let violated = format!("{active} and {}", matched(term));
            listing.line(match position {
                0 => format!("{flag} = {violated}"),
                _ => format!("{flag} = {flag} or ({violated})"),
            });
        }
        listing.line(format!("invalid = invalid or {flag}"));
    }

    fn resolver(&self, filter: &Filter, first: usize) -> Result<String, Refusal> {
        let outputs = filter.outputs.len();
        let template = match filter.resolver {
            Method::Iterative => include_str!("passes.txt").to_owned(),
            Method::Sat => include_str!("search.txt").replace("TIE", "rank"),
            Method::Hamming => {
                include_str!("search.txt").replace("TIE", &format!("{} - rank", outputs - 1))
            }
        };
        let numbers = [
            ("OUTPUTS", outputs),
            ("FIRST_RULE", first),
            ("END_RULE", self.combined.len()),
            ("PASS_LIMIT", PASS_LIMIT as usize),
            ("SEARCH_LIMIT", SEARCH_LIMIT as usize),
        ];
        let filled = numbers
            .iter()
            .fold(template, |text, (name, number)| text.replace(name, &number.to_string()));
        match filter.resolver {
            Method::Iterative => Ok(filled.replace("DEMANDS", demands(filter, first)?.trim_end())),
            _ => Ok(filled),
        }
    }

    /// Declares the working variables and tables that the listing uses.
    pub fn finish(self, listing: &mut Listing, outputs: usize) {
        let groups = [
            (FLAGS, Kind::Bool, None),
            (COUNTS, Kind::Count, None),
            (FLAGS_PER_OUTPUT, Kind::Bool, Some(outputs)),
            (COUNTS_PER_OUTPUT, Kind::Count, Some(outputs)),
            (FLAGS_PER_RULE, Kind::Bool, Some(self.combined.len())),
        ];
        let mut variables = Vec::new();
        for (names, kind, length) in groups {
            variables.extend(
                names
                    .split(' ')
                    .map(|name| Variable { length, ..Variable::new(name, kind, Access::Private) }),
            );
        }
        let table = |name, kind, values: Vec<String>| Variable {
            length: Some(values.len()),
            values,
            ..Variable::new(name, kind, Access::Constant)
        };
        let ends = self.combined.iter().scan(0, |end, literals| {
            *end += literals.len();
            Some(*end)
        });
        let literals = || self.combined.iter().flatten();
        variables.extend([
            table(
                "FIRST_LITERAL",
                Kind::Count,
                [0].into_iter().chain(ends).map(|at| at.to_string()).collect(),
            ),
            table(
                "LITERAL_OUTPUT",
                Kind::Count,
                literals().map(|literal| literal.index.to_string()).collect(),
            ),
            table(
                "LITERAL_VALUE",
                Kind::Bool,
                literals().map(|literal| literal.value.to_string()).collect(),
            ),
        ]);
        let used = listing.words();
        variables.retain(|variable| used.contains(variable.name.as_str()));
        listing.variables.extend(variables);
    }
}

const MASK: &str = "# Simple rules pin their outputs.
for k from 0 to OUTPUTS
failed = failed or (pin0[k] and pin1[k])
vector[k] = (vector[k] and not pin0[k]) or pin1[k]
end";

/// What each combined rule demands in one pass.
fn demands(filter: &Filter, first: usize) -> Result<String, Refusal> {
    let mut text = String::new();
    for (rule, n) in filter.rules.iter().filter(|rule| rule.outputs.len() > 1).zip(first..) {
        let held = |is_held: &dyn Fn(u32) -> bool| {
            all(rule.outputs.iter().map(|l| signed(&pin(l.index, l.value), is_held(l.index))))
        };
        text += &format!(
            "# {}\nhit = active[{n}] and {}\nsearching = searching or hit\n",
            harmless(&rule.name),
            matched(rule)
        );
        for literal in &rule.outputs {
            let demand = format!("demand{}[{}]", u8::from(!literal.value), literal.index);
            let mut reasons = vec![format!("active[{n}] and {}", held(&|k| k != literal.index))];
            if rule.force.contains(&literal.index) {
                reasons.push(format!("hit and {}", held(&|_| false)));
            }
            for key in rule.keyed.iter().filter(|key| key.force.contains(&literal.index)) {
                reasons.push(format!("hit and {}", held(&|k| key.held.contains(&k))));
            }
            text += &format!("{demand} = {demand} or ({})\n", reasons.join(") or ("));
            if text.len() > SIZE_LIMIT {
                return Err(Refusal::TooLarge);
            }
        }
    }
    Ok(text)
}

/// Whether simple rules pin `output` at `value`.
fn pin(output: u32, value: bool) -> String {
    format!("pin{}[{output}]", u8::from(value))
}

fn matched(rule: &Rule) -> String {
    all(rule
        .outputs
        .iter()
        .map(|literal| signed(&format!("vector[{}]", literal.index), literal.value)))
}

fn signed(name: &str, value: bool) -> String {
    if value { name.to_owned() } else { format!("not {name}") }
}

fn all(literals: impl Iterator<Item = String>) -> String {
    literals.reduce(|so_far, next| so_far + " and " + &next).unwrap_or_else(|| "true".to_owned())
}
