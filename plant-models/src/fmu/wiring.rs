//! Matches a block's arguments with an FMU's variables.

use std::collections::BTreeSet;

use super::archive::Archive;
use super::description::{Kind, Role, Variable};
use super::setup::{Setup, Slot};
use crate::arguments::Arguments;
use crate::{Argument, Output};

/// The block's own arguments. A variable of such a name gets a trailing `_`.
const RESERVED: [&str; 4] = ["path", "step", "timeout", "expose"];

pub(super) struct Wiring {
    pub setup: Setup,
    pub results: Vec<Output>,
    /// The values that each input may take.
    pub ranges: Vec<[f64; 2]>,
}

/// A name that the language can write: `der(body.x[1])` becomes `der_body_x_1`.
fn plain(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|w| !w.is_empty());
    let name = words.collect::<Vec<_>>().join("_");
    if name.starts_with(|c: char| !c.is_numeric()) { name } else { format!("_{name}") }
}

/// Hands out names, each once.
struct Names(BTreeSet<String>);

impl Names {
    fn claim(&mut self, mut name: String) -> String {
        if self.0.contains(&name) {
            name.push('_');
        }
        while !self.0.insert(name.clone()) {
            name += &self.0.len().to_string();
        }
        name
    }

    /// A name for each value of the variable that is called `name`.
    fn elements(&mut self, name: &str, variable: &Variable) -> Vec<String> {
        if !variable.array {
            return vec![name.into()];
        }
        (1..=variable.start.len()).map(|n| self.claim(format!("{name}_{n}"))).collect()
    }
}

fn slot(variable: &Variable) -> Slot {
    let Variable { name, reference, kind, start, .. } = variable;
    Slot {
        name: name.clone(),
        reference: *reference,
        kind: *kind,
        values: start.clone(),
        text: String::new(),
    }
}

fn flatten(argument: &Argument, kind: Kind, values: &mut Vec<f64>) -> Option<()> {
    if let Argument::List(entries) = argument {
        return entries.iter().try_for_each(|entry| flatten(entry, kind, values));
    }
    let [min, max] = kind.range();
    values.push(argument.constant(kind.ty()).filter(|value| (min..=max).contains(value))?);
    Some(())
}

/// The constant given for a whole variable.
fn constant(arguments: &mut Arguments, name: &str, variable: &Variable) -> Option<Slot> {
    let (kind, count) = (variable.kind, variable.start.len());
    if !arguments.has(name) {
        return arguments.take(name).and(None);
    }
    if kind == Kind::String {
        let text = arguments.optional(name, "a quoted text", |given| match given {
            Argument::Text(text) => Some(text.clone()),
            _ => None,
        })?;
        return Some(Slot { text, ..slot(variable) });
    }
    let wanted = match variable.array {
        true => format!("a list of {count} constants of the FMU's type {kind:?}"),
        false => format!("a constant of the FMU's type {kind:?}"),
    };
    let values = arguments.optional(name, &wanted, |given| {
        let mut values = Vec::new();
        flatten(given, kind, &mut values)?;
        (values.len() == count).then_some(values)
    })?;
    Some(Slot { values, ..slot(variable) })
}

impl Wiring {
    pub fn new(arguments: &mut Arguments, archive: &Archive, step: i64, exposed: &[&str]) -> Self {
        let model = &archive.description;
        let setup = Setup {
            version: model.version,
            identifier: model.identifier.clone(),
            token: model.token.clone(),
            folder: String::new(),
            library: archive.library.to_string_lossy().into(),
            step,
            starts: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
        };
        let mut wiring = Self { setup, results: Vec::new(), ranges: Vec::new() };
        let mut names = Names(RESERVED.map(String::from).into());
        let mut missing = exposed.to_vec();
        // A name that needs no change goes first, so that it is never the one to give way.
        let (kept, changed): (Vec<_>, Vec<_>) =
            model.variables.iter().partition(|v| plain(&v.name) == v.name);
        let named: Vec<_> =
            kept.into_iter().chain(changed).map(|v| (names.claim(plain(&v.name)), v)).collect();
        for (name, variable) in named {
            let asked = |wanted: &&str| *wanted == name || *wanted == variable.name;
            let result = variable.kind != Kind::String
                && (variable.role == Role::Output || exposed.iter().any(asked));
            let argument =
                !matches!(variable.role, Role::Output | Role::Local) || variable.settable;
            if !result && !argument {
                continue;
            }
            let elements = names.elements(&name, variable);
            if argument {
                wiring.argument(arguments, &name, &elements, variable);
            }
            if result {
                missing.retain(|wanted| !asked(wanted));
                wiring.result(elements, variable);
            }
        }
        for name in missing {
            let cause = format!("the FMU has no number or Boolean `{name}`");
            arguments.problem("expose", cause, "use a name from its modelDescription.xml");
        }
        wiring
    }

    fn argument(
        &mut self,
        arguments: &mut Arguments,
        name: &str,
        elements: &[String],
        variable: &Variable,
    ) {
        let fed = match variable.role {
            _ if variable.kind == Kind::String => false,
            Role::Input => true,
            Role::Tunable => elements.iter().any(|element| arguments.varies(element)),
            _ => false,
        };
        if !fed {
            return self.setup.starts.extend(constant(arguments, name, variable));
        }
        let whole = if variable.array { constant(arguments, name, variable) } else { None };
        let (mut slot, [min, max]) =
            (whole.unwrap_or_else(|| slot(variable)), variable.kind.range());
        for (element, value) in elements.iter().zip(&mut slot.values) {
            if let Some(given) = arguments.input(element, variable.kind.ty(), *value) {
                if !(min..=max).contains(&given) {
                    let remedy = format!("give a value from {min} to {max}");
                    arguments.problem(element, format!("`{element}` cannot be {given}"), remedy);
                }
                *value = given;
            }
            self.ranges.push([min, max]);
        }
        self.setup.inputs.push(slot);
    }

    fn result(&mut self, elements: Vec<String>, variable: &Variable) {
        let settable = variable.settable && variable.role != Role::Input;
        self.results.extend(elements.into_iter().map(|name| Output {
            settable,
            ..Output::new(name, variable.kind.ty()).unit(&variable.unit)
        }));
        self.setup.outputs.push(slot(variable));
    }
}
