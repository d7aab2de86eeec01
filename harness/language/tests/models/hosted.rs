//! Charts, nets and tasks in plants and in recipes.

use std::path::Path;

use dryrig_engine::{Machine, flag};
use dryrig_language::{Book, FileKind, Findings, Setting, Sources};

use crate::controller::MS;

/// For each sample of manual inputs, which of the `shown` signals are true, and any fault.
fn play(plant: &str, recipe: &str, samples: &str, shown: &str) -> String {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let mut parse = |name, text: &str, kind| {
        sources.parse(Path::new(name), text.replace("; ", "\n"), kind, &mut findings)
    };
    let (plant, recipe) =
        (parse("t.plant", plant, FileKind::Plant), parse("t.recipe", recipe, FileKind::Recipe));
    let book = Book::new(&sources, vec![recipe], &mut findings);
    let setting = Setting::new(&sources, Some(&plant), &book, 10 * MS);
    let trial =
        setting.trial(&book.cases[0], &mut findings).unwrap_or_else(|| panic!("{findings}"));
    let slot =
        |name: &str| trial.signals.iter().find(|signal| signal.name == name).expect(name).slot;
    let mut machine = Machine::new(trial.program.clone()).unwrap();
    let results = samples.split(", ").zip(0..).map(|(sample, scan)| {
        for name in ["a", "b"] {
            machine.memory_mut()[slot(name) as usize] = flag(sample.contains(name));
        }
        machine.scan(scan * 10 * MS);
        let on: Vec<_> = shown.split(' ').filter(|name| machine.get(slot(name)) != 0.0).collect();
        on.join(" ") + machine.fault()
    });
    results.collect::<Vec<_>>().join(", ")
}

const PLANT: &str = "manual a, b: bool; sensor home: bool; let moving: bool; sensor out = not home and not moving; \
    chart cylinder(evolve = once); initial back; back -> going when a; going -> front when going.time >= 20ms; \
    final front; in back: home; in going: moving; end";

#[test]
fn a_plant_drives_its_sensors_from_a_chart() {
    let recipe = "scenario 1 \"t\"; expect out within 1s; end";
    assert_eq!(play(PLANT, recipe, "-, a, a, a", "home moving out"), "home, moving, moving, out");
}

#[test]
fn a_recipe_net_reports_the_plant_through_signals_alone() {
    let recipe = "net m; initial p1; monitor home, b; p1 -> p2 when fall(home); p2 -> p1 when rise(home); end; \
        scenario 1 \"t\"; never m.fault; end";
    let shown = play(PLANT, recipe, "-, a, a b", "p2 m.fault m.unexpected.b m.awaited.home");
    assert_eq!(shown, ", p2, p2 m.fault m.unexpected.b m.awaited.home");
}

#[test]
fn a_recipe_may_meet_a_chart_through_a_block_that_the_chart_reads() {
    let recipe = "block t: ton(s2, 10ms); chart r(evolve = once); initial s1; s1 -> s2 when a; s2 -> s1 when t.q; end; \
        scenario 1 \"t\"; never t.q; end";
    assert_eq!(play(PLANT, recipe, "a, -, -", "s2 t.q"), "s2, s2, t.q");
}

#[test]
fn a_recipe_runs_tasks_and_what_it_reads_only_through_prev() {
    let recipe = "block I: interval(a, b); task each I; let twice = count(not a) >= 1; end; let late = a; \
        let later = prev(late); scenario 1 \"t\"; never twice and later; end";
    assert_eq!(
        play(PLANT, recipe, "a, a, -, b, -", "twice later"),
        ", later, twice later, twice, "
    );
}
