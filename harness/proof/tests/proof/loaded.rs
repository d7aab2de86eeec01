//! Filter files, compiled and driven by name.

use std::path::Path;

use dryrig_engine::filter::{Filter, Method, Resolution, Resolver};
use dryrig_engine::{Machine, Program};
use dryrig_language::{FileKind, Findings, Sources, compile_filter};
use dryrig_proof::filter::{self, Budget, Consistency, Counterexample};

pub const GATE: &str = include_str!("files/gate.filter");
pub const PRIORITIES: &str = include_str!("files/priorities.filter");
pub const KEYED: &str = include_str!("files/keyed.sedma");
pub const SORTER: &str = include_str!("../../../../scenarios/sorter/sorter.filter");
pub const STATION: &str =
    include_str!("../../../../scenarios/cellflex-import-export/cellflex-import-export.filter");
pub const TRANSFER: &str =
    include_str!("../../../../scenarios/cellflex-transfer/cellflex-transfer.filter");
pub const METHODS: [Method; 3] = [Method::Iterative, Method::Hamming, Method::Sat];
pub const PERIOD: i64 = 10_000_000;

pub fn compile(text: &str) -> (Option<Program>, Findings) {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let file =
        sources.parse(Path::new("test.filter"), text.to_owned(), FileKind::Filter, &mut findings);
    let model = compile_filter(&sources, &file, PERIOD, &mut findings);
    (model.map(|model| model.program), findings)
}

pub fn program(text: &str) -> Program {
    let (program, findings) = compile(text);
    assert_eq!(findings.to_string(), "");
    program.unwrap()
}

/// The file's only filter, with each variable's position as its slot.
pub fn load(text: &str) -> Filter {
    let mut filter = program(text).filters.remove(0).filter;
    filter.context.iter_mut().zip(0..).for_each(|(variable, slot)| variable.slot = slot);
    filter
}

/// `text` with a piece replaced, which must be there.
pub fn edit(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

/// One scan in which the words of `context` are true. `x*` stands for `prev(x)`.
pub fn resolve(filter: &Filter, context: &str, request: &[bool]) -> Resolution {
    let spell =
        |word: &str| word.strip_suffix('*').map_or(word.to_owned(), |name| format!("prev({name})"));
    let slot =
        |word| filter.context.iter().find(|known| known.name == spell(word)).expect(word).slot;
    let slots: Vec<u32> = context.split_whitespace().map(slot).collect();
    Resolver::new(filter).resolve(filter, |slot| slots.contains(&slot), request).clone()
}

/// The same, with vectors as strings of 0 and 1.
pub fn correct(filter: &Filter, resolver: Method, context: &str, request: &str) -> String {
    let request: Vec<bool> = request.chars().map(|digit| digit == '1').collect();
    let scan = resolve(&Filter { resolver, ..filter.clone() }, context, &request);
    assert_eq!((scan.fault, scan.breached), (None, vec![]));
    scan.applied.iter().map(|&on| if on { '1' } else { '0' }).collect()
}

pub fn vector(filter: &Filter, names: &str) -> Vec<bool> {
    let vector: Vec<bool> =
        filter.outputs.iter().map(|output| names.split(' ').any(|name| name == output)).collect();
    assert_eq!(vector.iter().filter(|on| **on).count(), names.split_whitespace().count());
    vector
}

pub fn names(filter: &Filter, rules: &[u32]) -> String {
    filter.names(rules).collect::<Vec<_>>().join(" ")
}

pub fn counts(filter: &Filter) -> String {
    let counts = filter::counts(filter, Budget::default()).unwrap();
    format!("{} / {} / {}", counts.valid, counts.invalid, counts.excluded)
}

pub fn passes(filter: &Filter) -> u32 {
    match filter::consistency(filter, Budget::default()) {
        Consistency::Proved { passes: Some(passes) } => passes,
        other => panic!("{other}"),
    }
}

pub fn refutation(filter: &Filter) -> Counterexample {
    match filter::consistency(filter, Budget::default()) {
        Consistency::Refuted(example) => *example,
        other => panic!("{other}"),
    }
}

/// Scans once per row, 10 ms apart. A row names the inputs and requests that are true, or sets a
/// number with `name=value`. Each answer names the applied outputs, then any fault after `!`.
pub fn replay(program: Program, rows: &[&str]) -> Vec<String> {
    let mut machine = Machine::new(program.clone()).unwrap();
    let scan = |(row, number): (&&str, i64)| {
        (0..program.inputs.len()).for_each(|index| machine.set_input(index, 0.0));
        for word in row.split_whitespace() {
            let (name, value) = word.split_once('=').unwrap_or((word, "1"));
            let index = program.inputs.iter().position(|input| input.name == name).expect(name);
            machine.set_input(index, value.parse().unwrap());
        }
        machine.scan(number * PERIOD);
        let on = program.outputs.iter().filter(|output| machine.get(output.slot) != 0.0);
        let fault = (!machine.fault().is_empty()).then(|| format!("!{}", machine.fault()));
        on.map(|output| output.name.clone()).chain(fault).collect::<Vec<_>>().join(" ")
    };
    rows.iter().zip(0..).map(scan).collect()
}
