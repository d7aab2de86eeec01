//! The language. An input is a plant, a controller, a filter and a recipe, between form feeds.
//! Whatever compiles is scanned, and every message is printed.

#![no_main]

use std::path::Path;

use dryrig_engine::{Clock, Machine};
use dryrig_fuzz::{repository, snippets, sow, texts};
use dryrig_language::trial::Trial;
use dryrig_language::{
    Book, FileKind, Findings, Model, Setting, Sources, compile_control, compile_filter,
};

const PERIOD: i64 = 10_000_000;
const INSTANTS: [i64; 5] = [0, PERIOD, 2 * PERIOD, 500 * PERIOD, 9_000_000 * PERIOD];
const KINDS: [(FileKind, &str); 4] = [
    (FileKind::Plant, "plant"),
    (FileKind::Control, "control"),
    (FileKind::Filter, "filter"),
    (FileKind::Recipe, "recipe"),
];

libfuzzer_sys::fuzz_target!(init: sow(seeds()), |bytes: &[u8]| {
    // A file that names others stays in its own folder, which does not exist.
    if let Ok(text) = dryrig_input::decode_text("input", bytes)
        && !text.contains("\"/")
        && !text.contains("../")
    {
        let mut findings = Findings::default();
        compile(&text, &mut findings);
        drop(findings.to_string());
    }
});

fn seeds() -> Vec<String> {
    let mut seeds = Vec::new();
    for (place, (_, extension)) in KINDS.into_iter().enumerate() {
        let alone = [texts("scenarios", extension), texts("tests", extension), snippets()];
        seeds.extend(alone.concat().iter().map(|text| "\x0c".repeat(place) + text));
    }
    for bench in std::fs::read_dir(repository("scenarios")).unwrap().flatten() {
        let (plant, book) = (texts(bench.path(), "plant"), texts(bench.path(), "recipe"));
        let (plant, book) = (plant.concat(), book.concat());
        let parts = book.split_inclusive("\nend\n").take(12);
        seeds.extend(parts.map(|part| format!("{plant}\x0c\x0c\x0c{part}")));
    }
    seeds
}

fn compile(text: &str, findings: &mut Findings) {
    let (mut sources, mut texts) = (Sources::default(), text.split('\x0c'));
    let [plant, control, filter, recipe] = KINDS.map(|(kind, extension)| {
        let text = texts.next().filter(|text| !text.is_empty())?;
        let path = Path::new("nowhere/input").with_extension(extension);
        Some(sources.parse(&path, text.to_owned(), kind, findings))
    });
    let model = match (&control, &filter) {
        (Some(control), _) => compile_control(&sources, control, filter.as_ref(), PERIOD, findings),
        (None, Some(filter)) => compile_filter(&sources, filter, PERIOD, findings),
        (None, None) => None,
    };
    model.iter().for_each(scan_model);
    let book = Book::new(&sources, recipe.into_iter().collect(), findings);
    let setting = Setting {
        sources: &sources,
        plant: plant.as_ref(),
        book: &book,
        controller: model.as_ref(),
        requests: filter.is_some(),
        readings: &[],
        taps: &[],
        period: PERIOD,
    };
    setting.declarations(findings).into_iter().for_each(scan_trial);
    for case in book.cases.iter().take(2) {
        setting.trial(case, findings).into_iter().for_each(scan_trial);
    }
}

fn scan_model(model: &Model) {
    let mut machine = Machine::new(model.program.clone()).expect("what compiles is valid");
    for (scan, now) in INSTANTS.into_iter().enumerate() {
        for input in 0..model.program.inputs.len() {
            machine.set_input(input, (scan >> (input % 2) & 1) as f64);
        }
        machine.scan(now);
    }
}

fn scan_trial(trial: Trial) {
    let mut machine = Machine::new(trial.program).expect("what compiles is valid");
    for now in INSTANTS {
        for code in [trial.prologue, trial.plant, trial.watch] {
            machine.run(code, &mut Clock::at(now), |_, _| {});
        }
    }
}
