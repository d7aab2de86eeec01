//! The gate, the abstract sets, the cat and the mouse, and the box sorter of Pichard's thesis.

use std::collections::BTreeSet;

use dryrig_engine::filter::{Fault, Filter, Method, Resolver};
use dryrig_proof::filter::{self, Budget, Consistency, Flaw};
use dryrig_proof::import_sedma;
use rstest::rstest;

use crate::loaded::*;
use crate::oracle::{Oracle, bits};

/// The corrections of every request in counting order, the first output leftmost.
fn table(filter: &Filter, method: Method, context: &str) -> String {
    let width = filter.outputs.len();
    let row = (0..1 << width).map(|g| correct(filter, method, context, &format!("{g:0width$b}")));
    row.collect::<Vec<_>>().join(" ")
}

#[rstest]
#[case(&[""], "00 01 10 10")]
#[case(&["car", "open*", "car open*"], "10 10 10 10")]
#[case(&["go", "go open*"], "00 01 00 01")]
#[case(&["go car", "go car open*"], "00 00 00 00")]
#[case(&["gc", "gc car"], "00 00 10 10")]
#[case(&["gc open*", "gc open* car"], "10 10 10 10")]
fn gate_corrections(#[case] contexts: &[&str], #[case] want: &str) {
    for context in contexts {
        assert_eq!(table(&load(GATE), Method::Iterative, context), want, "{context}");
    }
}

#[test]
fn gate_proof_and_ties() {
    let gate = load(GATE);
    assert_eq!((counts(&gate).as_str(), passes(&gate)), ("18 / 30 / 16", 1));
    assert_eq!(METHODS.map(|method| correct(&gate, method, "", "11")), ["10", "01", "10"]);
}

#[rstest]
#[case(Method::Iterative, "000 001 000 011 000 001 000 111")]
#[case(Method::Hamming, "000 001 000 011 000 001 111 111")]
#[case(Method::Sat, "000 001 011 011 000 111 111 111")]
fn three_outputs_corrections(#[case] method: Method, #[case] want: &str) {
    let filter = load(PRIORITIES);
    assert_eq!(table(&filter, method, ""), want);
    assert_eq!(table(&filter, method, "a"), ["000 001"; 4].join(" "));
}

#[test]
fn three_outputs_counts() {
    assert_eq!(counts(&load(PRIORITIES)), "11 / 21 / 0");
    assert_eq!(counts(&load(&edit(PRIORITIES, "forbid S2", "#"))), "6 / 10 / 0");
}

fn with_priorities(k1: &str, k2: &str) -> String {
    edit(
        &edit(PRIORITIES, "not O2; force O1", &format!("not O2; force {k1}")),
        "O3; force O2",
        &format!("O3; force {k2}"),
    )
}

#[rstest]
fn only_one_choice_of_priorities_cycles(
    #[values("O1", "O2", "O1, O2")] k1: &str,
    #[values("O2", "O3", "O2, O3")] k2: &str,
) {
    let filter = load(&with_priorities(k1, k2));
    let proved =
        matches!(filter::consistency(&filter, Budget::default()), Consistency::Proved { .. });
    assert_eq!(proved, (k1, k2) != ("O2", "O2"));
    assert_eq!(
        filter::feasibility(&filter, Budget::default()),
        Consistency::Proved { passes: None }
    );
}

#[test]
fn the_cycle_is_told_in_the_users_names() {
    let text = with_priorities("O2", "O2");
    let filter = load(&text);
    let want = "the priorities of K1, K2 go round in a circle
  true in the context: nothing
  requested: O1
  after the mask: O1 (violates K1)
  after pass 1: O1, O2 (violates K2)
  after pass 2: O1 (violates K1)";
    assert_eq!(refutation(&filter).to_string(), want);
    assert_eq!(
        replay(program(&text), &["O1 O2", "a O1 O2", "a O1 O3"]),
        ["!cycle K1 K2", "", "O3"]
    );
    // The reduced set still cycles, so only a proof on the full set accepts this.
    assert!(passes(&load(&edit(&text, "not a and b and O1", "not a and O1"))) > 0);
}

#[test]
fn keyed_priorities() {
    let filter = load(&import_sedma("keyed", KEYED).unwrap());
    assert_eq!(counts(&filter), "7 / 41 / 16");
    let example = refutation(&filter);
    assert_eq!(
        example.to_string(),
        "no outputs satisfy S2, S3\n  true in the context: c3, prev(A1)"
    );
    let allowed = Oracle::contexts(&filter).filter(|oracle| oracle.breached().is_empty());
    assert_eq!(allowed.filter(|oracle| oracle.valid().is_empty()).count(), 1);
    let scans = [("", "000"), ("", "111"), ("c1", "111")];
    assert_eq!(
        scans.map(|(context, g)| correct(&filter, Method::Iterative, context, g)),
        ["110", "110", "001"]
    );
}

const HAND_WRITTEN: &str = include_str!("../../../../scenarios/cat-and-mouse/cat-and-mouse.filter");
const SYNTHESISED: &str = include_str!("files/cat-and-mouse-synthesised.filter");
const CAT: [(u8, u8); 6] = [(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)];
const MOUSE: [(u8, u8); 6] = [(0, 2), (2, 1), (1, 0), (0, 4), (4, 3), (3, 0)];

type Rooms = (u8, u8);

fn is_safe((cat, mouse): Rooms) -> bool {
    cat != mouse && !matches!((cat, mouse), (1, 3) | (3, 1))
}

/// Every rule forbids open doors only, so a move is possible if its own doors may be open alone.
fn moves(filter: &Filter, (cat, mouse): Rooms) -> BTreeSet<Rooms> {
    let ways = |doors: [(u8, u8); 6], room: u8, letter: char| {
        let leaving = doors.into_iter().zip(1..).filter(move |((from, _), _)| *from == room);
        leaving
            .map(move |((_, to), door)| (to, format!("{letter}{door}")))
            .chain([(room, String::new())])
    };
    let passage = (cat % 2 == 1).then(|| (4 - cat, String::new()));
    let known = |name: &String| filter.context.iter().any(|variable| variable.name == *name);
    let context = [format!("r{cat}c"), format!("r{mouse}m")]
        .into_iter()
        .filter(known)
        .collect::<Vec<_>>()
        .join(" ");
    let mut next = BTreeSet::new();
    for (cat, cat_door) in ways(CAT, cat, 'C').chain(passage) {
        for (mouse, mouse_door) in ways(MOUSE, mouse, 'M') {
            let request = vector(filter, &format!("{cat_door} {mouse_door}"));
            next.extend(
                resolve(filter, &context, &request).violated.is_empty().then_some((cat, mouse)),
            );
        }
    }
    next
}

fn is_sufficient(filter: &Filter) -> bool {
    let safe = (0..25).map(|n| (n / 5, n % 5)).filter(|&rooms| is_safe(rooms));
    assert_eq!(safe.clone().count(), 18);
    safe.flat_map(|rooms| moves(filter, rooms)).all(is_safe)
}

#[rstest]
#[case(SYNTHESISED, 40_960)]
#[case(HAND_WRITTEN, 944_425)]
fn cat_and_mouse(#[case] text: &str, #[case] valid: u32) {
    let filter = load(text);
    assert_eq!(counts(&filter), format!("{valid} / {} / 0", (1 << 22) - valid));
    assert_eq!(passes(&filter), 1);
    assert!(is_sufficient(&filter));
    for spared in 0..26 {
        let mut fewer = filter.clone();
        fewer.rules.remove(spared);
        assert!(!is_sufficient(&fewer), "{spared}");
    }
    let reached = (0..7).fold(BTreeSet::from([(2, 4)]), |from, _| {
        from.iter().flat_map(|&rooms| moves(&filter, rooms)).collect()
    });
    assert_eq!(reached, [(2, 4), (0, 4), (1, 4), (3, 4), (2, 3), (2, 0), (0, 3)].into());
    assert_eq!(moves(&filter, (0, 3)), [(0, 3)].into());
    let mut simple = filter;
    simple.rules.truncate(16);
    assert!(moves(&simple, (0, 4)).contains(&(3, 3)));
}

#[rstest]
#[case("C0 C4", "1000000", ["0000000", "0000000", "1100000"])]
#[case("C0 C3 C4", "1100000", ["0000000", "1110000", "1110000"])]
#[case("C0 C3 C4 C6", "1100000", ["0000000", "0000000", "0000000"])]
#[case("C5 C6", "0011000", ["0000100", "0001100", "0010100"])]
#[case("C5 C8", "0010000", ["0000100", "0000100", "0010110"])]
fn sorter_corrections(#[case] context: &str, #[case] request: &str, #[case] want: [&str; 3]) {
    assert_eq!(METHODS.map(|method| correct(&load(SORTER), method, context, request)), want);
}

#[test]
fn sorter_proof() {
    let sorter = load(SORTER);
    assert_eq!(sorter.rules.iter().filter(|rule| rule.outputs.len() == 1).count(), 17);
    assert_eq!(passes(&sorter), 2);
    let unassuming = refutation(&load(&edit(SORTER, "assume", "#")));
    assert!(["C4", "C5"].iter().all(|name| unassuming.context.contains(&name.to_string())));
}

#[test]
fn sorter_distances() {
    let sorter = Filter { resolver: Method::Sat, ..load(SORTER) };
    let requests: Vec<Vec<bool>> = (0..128).map(|g| bits(g, 7)).collect();
    let (mut resolver, mut cases) = (Resolver::new(&sorter), [0; 3]);
    for oracle in Oracle::contexts(&sorter).filter(|oracle| oracle.breached().is_empty()) {
        let (ones, free) = (oracle.mask(0), oracle.mask(127) ^ oracle.mask(0));
        // Requests that differ only in pinned outputs have one mask.
        for masked in (0..128).filter(|g| g & !free == ones) {
            let request = &requests[masked as usize];
            let scan = resolver.resolve(&sorter, |slot| oracle.context >> slot & 1 == 1, request);
            assert_eq!(scan.fault, None);
            cases[scan.applied.iter().zip(request).filter(|(a, b)| a != b).count()] +=
                128 >> free.count_ones();
        }
    }
    assert_eq!(cases, [1_279_488, 279_552, 13_824]);
    assert_eq!(cases.iter().sum::<u32>(), 12_288 * 128);
}

#[test]
fn the_sorters_other_version_is_infeasible() {
    let filter =
        load(&edit(SORTER, "C5 and (C6 or C8 or C7 or P67)", "((C5 and C6) or C8 or C7 or P67)"));
    assert_eq!(refutation(&filter).flaw, Flaw::Infeasible);
    assert_eq!(resolve(&filter, "C4 P67", &[false; 7]).fault, Some(Fault::Infeasible));
    let mut resolver = Resolver::new(&filter);
    let infeasible = (0..1 << 14).filter(|context| {
        let scan = resolver.resolve(&filter, |slot| context >> slot & 1 == 1, &[false; 7]);
        scan.breached.is_empty() && scan.fault == Some(Fault::Infeasible)
    });
    assert_eq!(infeasible.count(), 3472);
}
