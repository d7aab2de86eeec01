//! What surrounds the statements in each target: declarations, first values and tables.

use std::collections::HashSet;

use super::Target;
use super::dialect::COUNTERS;
use super::listing::{Access, Kind, Listing, Variable, harmless, identifier};

pub fn write(listing: &Listing, filter: &str, source: &str, target: Target) -> String {
    let frame = target.pick(
        include_str!("frame.st.txt"),
        include_str!("frame.c.txt"),
        include_str!("frame.rust.txt"),
    );
    let name = match target {
        Target::StructuredText => identifier("Filter", filter),
        Target::C => identifier("filter", filter),
        Target::Rust => "Filter".to_owned(),
    };
    let each = |spell: fn(Target, &Variable) -> Option<String>| -> String {
        listing
            .variables
            .iter()
            .filter_map(|variable| Some(spell(target, variable)? + "\n"))
            .collect()
    };
    let section = |line: &str| match line {
        "$declarations" if target == Target::StructuredText => sections(listing),
        "$declarations" => each(field),
        "$initials" => each(initial),
        "$tables" => each(table),
        "$statements" => target.statements(listing, target.pick(1, 1, 2)),
        _ => line.replace("$name", &name).replace("$source", &harmless(source)) + "\n",
    };
    frame.lines().map(section).collect()
}

fn values(target: Target, variable: &Variable) -> String {
    let spelt: Vec<String> = variable
        .values
        .iter()
        .map(|value| target.expression(value.trim_matches(['(', ')']), &HashSet::new()))
        .collect();
    spelt.chunks(16).map(|row| row.join(", ")).collect::<Vec<_>>().join(",\n            ")
}

fn note(target: Target, variable: &Variable) -> String {
    if variable.note.is_empty() {
        String::new()
    } else {
        format!(" {}", target.comment(&variable.note))
    }
}

/// The variables of a function block.
fn sections(listing: &Listing) -> String {
    let target = Target::StructuredText;
    let used = listing.words();
    let counters = COUNTERS.into_iter().filter(|name| used.contains(name));
    let counters: Vec<Variable> =
        counters.map(|name| Variable::new(name, Kind::Count, Access::Private)).collect();
    let declare = |variable: &Variable| {
        let (name, kind, values) =
            (&variable.name, target.type_name(variable.kind), values(target, variable));
        let declared = match (variable.length, values.is_empty()) {
            (None, true) => kind.to_owned(),
            (None, false) => format!("{kind} := {values}"),
            (Some(length), true) => format!("ARRAY[0..{}] OF {kind}", length - 1),
            (Some(length), false) => format!("ARRAY[0..{}] OF {kind} := [{values}]", length - 1),
        };
        format!("    {name} : {declared};{}\n", note(target, variable))
    };
    let section = |(keyword, access): (&str, Access)| {
        let members =
            listing.variables.iter().chain(&counters).filter(|variable| variable.access == access);
        let lines: String = members.map(declare).collect();
        if lines.is_empty() { lines } else { format!("{keyword}\n{lines}END_VAR\n") }
    };
    let all = [
        ("VAR_INPUT", Access::Input),
        ("VAR_OUTPUT", Access::Output),
        ("VAR", Access::Private),
        ("VAR CONSTANT", Access::Constant),
    ];
    all.map(section).concat()
}

fn rust_type(variable: &Variable) -> String {
    let kind = Target::Rust.type_name(variable.kind);
    variable.length.map_or(kind.to_owned(), |length| format!("[{kind}; {length}]"))
}

fn field(target: Target, variable: &Variable) -> Option<String> {
    let (name, note) = (&variable.name, note(target, variable));
    Some(match (variable.access, target) {
        (Access::Constant, _) => return None,
        (Access::Private, Target::Rust) => format!("    {name}: {},{note}", rust_type(variable)),
        (_, Target::Rust) => {
            format!("    /// {}\n    pub {name}: {},", variable.note, rust_type(variable))
        }
        _ => {
            let length = variable.length.map(|length| format!("[{length}]")).unwrap_or_default();
            format!("    {} {name}{length};{note}", target.type_name(variable.kind))
        }
    })
}

fn initial(target: Target, variable: &Variable) -> Option<String> {
    let (name, given) = (&variable.name, values(target, variable));
    if variable.access == Access::Constant {
        return None;
    }
    if target == Target::C {
        return (!given.is_empty()).then(|| format!("    f->{name} = {given};"));
    }
    let value = match variable.kind {
        _ if !given.is_empty() => &given,
        Kind::Bool => "false",
        Kind::Real => "0.0",
        Kind::Count => "0",
    };
    let value = variable.length.map_or(value.to_owned(), |length| format!("[{value}; {length}]"));
    Some(format!("            {name}: {value},"))
}

fn table(target: Target, variable: &Variable) -> Option<String> {
    let (name, values) = (&variable.name, values(target, variable));
    (variable.access == Access::Constant).then(|| match target {
        Target::C => {
            format!("    static const {} {name}[] = {{{values}}};", target.type_name(variable.kind))
        }
        _ => format!("        static {name}: {} = [{values}];", rust_type(variable)),
    })
}
