//! The three stations of the CellFlex bottling cell in Pichard's thesis.

use std::collections::BTreeSet;

use dryrig_engine::filter::{Fault, Filter, Literal, Method, Rule};
use dryrig_proof::filter::{self, Budget, Consistency, Flaw};
use rstest::rstest;

use crate::loaded::*;

const CONVEYOR: &str =
    include_str!("../../../../scenarios/cellflex-conveyor/cellflex-conveyor.filter");
const TRANSFER_AS_PRINTED: &str = include_str!("files/transfer-as-printed.filter");
const STATION_AS_PRINTED: &str = include_str!("files/import-export-as-printed.filter");

fn redundancies(text: &str) -> Vec<String> {
    let warnings = filter::warnings(&load(text), Budget::default());
    warnings
        .iter()
        .map(|warning| warning.cause.replace(" already forbids all that it does", ""))
        .collect()
}

/// The pairs of simple rules that can pin an output both ways.
fn collisions(filter: &Filter) -> Vec<String> {
    let simple: Vec<&Rule> = filter.rules.iter().filter(|rule| rule.outputs.len() == 1).collect();
    let mut pairs = Vec::new();
    for (at, a) in simple.iter().enumerate() {
        for b in simple[at + 1..].iter().filter(|b| b.outputs[0].index == a.outputs[0].index) {
            let mut pair = filter.clone();
            pair.rules.retain(|rule| rule.is_assumption() || rule == *a || rule == *b);
            if matches!(filter::feasibility(&pair, Budget::default()), Consistency::Refuted(_)) {
                pairs.push(format!("{}/{}", a.name, b.name));
            }
        }
    }
    pairs
}

#[test]
fn conveyor() {
    let filter = load(CONVEYOR);
    assert_eq!(passes(&filter), 0);
    assert_eq!(
        correct(&filter, Method::Iterative, "palette_S1 Ver_S1* rentre_trans", "000000"),
        "100000"
    );
    assert_eq!(
        correct(&filter, Method::Iterative, "sorti_impexp rentre_trans", "111111"),
        "111110"
    );
}

#[test]
fn the_transfer_station_is_inconsistent_as_printed() {
    let printed = load(TRANSFER_AS_PRINTED);
    let want = "no outputs satisfy S23, S25\n  true in the context: serrees, prev(Ouverture_Pince)";
    assert_eq!(refutation(&printed).to_string(), want);
    assert_eq!(collisions(&printed), ["S23/S25"]);
    assert_eq!(passes(&load(TRANSFER)), 1);
    assert_eq!(
        redundancies(TRANSFER),
        [20, 21, 22].map(|n| format!("rule S{n} is redundant: S19"))
    );
}

#[rstest]
#[case(
    TRANSFER,
    "haut rentre ouvert bloqueur_OUT_sorti Convoyeur* Monter*",
    "Descendre",
    "S7 K1",
    ""
)]
#[case(TRANSFER, "haut rentre ouvert Monter*", "Descendre Rel_Frein", "", "Descendre Rel_Frein")]
#[case(TRANSFER, "haut rentre ouvert", "Monter Sortir", "K3", "")]
#[case(
    TRANSFER,
    "rentre ferme serrees",
    "Convoyeur Ouverture_Pince Sortir",
    "S1 S3 S19 S23 S24",
    "Rel_Frein"
)]
#[case(
    STATION,
    "stopm_b haut rentre ouvert Monter* Rel_Frein* Gauche*",
    "Droite Monter Rel_Frein",
    "S2 S9 S10",
    "Gauche Monter Rel_Frein"
)]
#[case(
    STATION,
    "stopm_b haut sorti p_gauche ferme pbac Monter* Rel_Frein*",
    "Descente Rel_Frein OPince",
    "S22 S29 S34 S48",
    "Monter Rel_Frein"
)]
#[case(
    STATION,
    "stopm_b bas rentre p_droite ouvert Descente* Rel_Frein*",
    "Descente Monter Rel_Frein",
    "K5",
    "Descente Rel_Frein"
)]
fn corrections(
    #[case] text: &str,
    #[case] context: &str,
    #[case] request: &str,
    #[case] violated: &str,
    #[case] applied: &str,
) {
    let filter = load(text);
    let scan = resolve(&filter, context, &vector(&filter, request));
    assert_eq!(names(&filter, &scan.violated), violated);
    assert_eq!((scan.applied, scan.fault, scan.breached), (vector(&filter, applied), None, vec![]));
}

/// Some rules alone, over their own variables and `extra`, under the assumptions about those.
fn group(filter: &Filter, rules: &str, extra: &str) -> Filter {
    let chosen = |rule: &&Rule| rules.split(' ').any(|name| name == rule.name);
    let used = |part: fn(&Rule) -> &[Literal]| -> BTreeSet<u32> {
        filter.rules.iter().filter(chosen).flat_map(part).map(|literal| literal.index).collect()
    };
    let (mut context, outputs) = (used(|rule| &rule.guard), used(|rule| &rule.outputs));
    context.extend(
        filter
            .context
            .iter()
            .filter(|variable| variable.name == extra)
            .map(|variable| variable.slot),
    );
    let rank = |kept: &BTreeSet<u32>, index: &mut u32| *index = kept.range(..*index).count() as u32;
    let fits = |rule: &&Rule| {
        rule.is_assumption() && rule.guard.iter().all(|l| context.contains(&l.index))
    };
    let mut rules: Vec<Rule> =
        filter.rules.iter().filter(|rule| chosen(rule) || fits(rule)).cloned().collect();
    for rule in &mut rules {
        rule.guard.iter_mut().for_each(|literal| rank(&context, &mut literal.index));
        rule.outputs
            .iter_mut()
            .map(|l| &mut l.index)
            .chain(&mut rule.force)
            .for_each(|k| rank(&outputs, k));
    }
    crate::random::with_rules(context.len(), outputs.len(), rules)
}

#[rstest]
#[case("K1 S7 S8 S9 S10", "stopm_b", "76 / 68 / 368")]
#[case("K2 S17 S18", "", "19 / 17 / 28")]
#[case("K4 K5 S21 S22 S24 S27 S28", "", "53 / 35 / 40")]
#[case("K4 K5 S21 S22 S24 S27 S25", "", "56 / 32 / 40")]
fn the_published_groups(#[case] rules: &str, #[case] extra: &str, #[case] want: &str) {
    let group = group(&load(STATION_AS_PRINTED), rules, extra);
    assert_eq!(counts(&group), want);
    assert!(passes(&group) > 0);
}

#[test]
fn the_import_export_station_is_inconsistent_as_printed() {
    let printed = load(STATION_AS_PRINTED);
    let example = refutation(&printed);
    assert_eq!((example.flaw, example.rules.len()), (Flaw::Infeasible, 2));
    assert!(!example.context.iter().any(|name| name == "prev(Monter)" || name == "prev(Descente)"));
    let with =
        |first, others: std::ops::RangeInclusive<u8>| others.map(move |n| format!("S{first}/S{n}"));
    let want: Vec<String> =
        with(24, 31..=38).chain(with(25, 30..=30)).chain(with(28, 32..=40)).collect();
    assert_eq!(collisions(&printed), want);
    let scan = resolve(&printed, "stopm_b haut rentre p_droite ouvert", &[false; 13]);
    assert_eq!(
        (scan.fault, names(&printed, &scan.violated)),
        (Some(Fault::Infeasible), "S25".into())
    );
    let power_up = replay(program(STATION_AS_PRINTED), &["stopm_b haut rentre p_droite ouvert"]);
    assert_eq!(power_up, ["!infeasible S25 S30"]);
}

#[test]
fn the_working_import_export_station() {
    assert!(passes(&load(STATION)) > 0);
    assert!(filter::counts(&load(STATION), Budget::default()).is_some());
    assert!(redundancies(STATION_AS_PRINTED).contains(&"rule S27 is redundant: S25".to_owned()));
    for (position, driven) in [("haut", "Monter"), ("bas", "Descente"), ("", "Monter Rel_Frein")] {
        let row = format!("stopm_b rentre p_droite ouvert {position}");
        assert_eq!(replay(program(STATION), &[&row, &row]), [driven; 2]);
    }
}

/// No valid vector leaves Z undriven: requiring that has no valid assignment at all.
#[test]
fn the_working_station_keeps_its_added_assumption_true() {
    let undriven = edit(STATION, "\nend\n", "\n  forbid Z: Monter or Descente\nend\n");
    assert!(counts(&load(&undriven)).starts_with("0 / "), "{}", counts(&load(&undriven)));
}
