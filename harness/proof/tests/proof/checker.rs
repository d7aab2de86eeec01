use dryrig_engine::filter::{Filter, Literal, Method, Mode, Rule};
use dryrig_proof::filter::{self, Budget, Consistency, Counterexample, Flaw};
use rstest::rstest;

use crate::{
    large,
    oracle::Oracle,
    random::{self, Dice},
};

fn allowed(filter: &Filter) -> impl Iterator<Item = Oracle<'_>> {
    Oracle::contexts(filter).filter(|oracle| oracle.breached().is_empty())
}

/// The counterexample, read back from its names, must fail on the oracle too.
fn confirm(filter: &Filter, example: &Counterexample) {
    let set =
        |names: &[String]| names.iter().map(|name| 1 << name[1..].parse::<u32>().unwrap()).sum();
    let oracle = Oracle { filter, context: set(&example.context) };
    assert!(
        oracle.breached().is_empty() && oracle.resolve(set(&example.request)).is_err(),
        "{example}"
    );
    assert_eq!(example.flaw == Flaw::Infeasible, oracle.valid().is_empty(), "{example}");
    assert!(!example.rules.is_empty());
    if example.flaw == Flaw::Infeasible {
        let mut alone = filter.clone();
        alone.rules.retain(|rule| example.rules.contains(&rule.name));
        assert!(Oracle { filter: &alone, ..oracle }.valid().is_empty(), "{example}");
    }
}

#[rstest]
fn agrees_with_brute_force(#[values(Method::Iterative, Method::Sat)] method: Method) {
    let (mut proved, mut flaws) = (0, Vec::new());
    for seed in 0..2000 {
        let filter = random::filter(seed, method);
        let sound =
            allowed(&filter).all(|oracle| oracle.vectors().all(|g| oracle.resolve(g).is_ok()));
        match filter::consistency(&filter, Budget::default()) {
            Consistency::Proved { passes } => {
                assert!(sound && allowed(&filter).count() > 0, "seed {seed}");
                let longest =
                    |o: Oracle| o.vectors().filter_map(|g| Some(o.path(g)?.len() as u32 - 1)).max();
                let most = allowed(&filter).filter_map(longest).max();
                let most = most.filter(|_| method == Method::Iterative);
                assert!(passes == most || (passes > most && most > Some(4)), "seed {seed}");
                proved += 1;
            }
            Consistency::Refuted(example) => {
                confirm(&filter, &example);
                flaws.push(example.flaw);
            }
            Consistency::Vacuous => assert_eq!(allowed(&filter).count(), 0, "seed {seed}"),
            Consistency::Unknown => panic!("seed {seed}"),
        }
    }
    assert!(proved > 300 && flaws.len() > 300);
    for flaw in [Flaw::Cycle, Flaw::Stall] {
        assert_eq!(flaws.contains(&flaw), method == Method::Iterative, "{flaw:?}");
    }
}

#[test]
fn counts_and_warnings_agree_with_brute_force() {
    let mut warned = 0;
    for seed in 0..1000 {
        let filter = random::filter(seed, Method::Sat);
        let findings = filter::check(&filter, Budget::default());
        let valid =
            |filter: &Filter| allowed(filter).map(|oracle| oracle.valid().len()).sum::<usize>();
        let all = allowed(&filter).count() << filter.outputs.len();
        let excluded = (1 << (filter.context.len() + filter.outputs.len())) - all;
        let want = format!(
            "{} valid, {} invalid, {excluded} excluded",
            valid(&filter),
            all - valid(&filter)
        );
        assert_eq!(findings.counts.unwrap().to_string(), want, "seed {seed}");
        let mut lean = filter.clone();
        for warning in findings.warnings.iter().rev() {
            lean.rules.remove(warning.rule);
            warned += 1;
        }
        assert_eq!(valid(&lean), valid(&filter), "seed {seed}");
    }
    assert!(warned > 500);
}

/// Wide, dense rules, which elimination leaves to the two solvers.
#[test]
fn agrees_where_outputs_cannot_be_eliminated() {
    let mut outcomes = Vec::new();
    for seed in 0..4 {
        let dice = &mut Dice(seed);
        let mut rule = |n| Rule {
            name: format!("R{n}"),
            guard: dice.literals(2, 3),
            outputs: dice.literals(6, 9),
            ..Rule::default()
        };
        let rules = (0..1000 + 300 * seed).map(&mut rule).collect();
        let filter = Filter { resolver: Method::Sat, ..random::with_rules(3, 9, rules) };
        let feasible = allowed(&filter).all(|oracle| !oracle.valid().is_empty());
        match filter::feasibility(&filter, Budget::default()) {
            Consistency::Refuted(example) => confirm(&filter, &example),
            other => assert!(feasible && other == Consistency::Proved { passes: None }),
        }
        outcomes.push(feasible);
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

fn literal(index: u32, value: bool) -> Literal {
    Literal { index, value }
}

/// Each output needs the next, and gives way. With `closed`, the last comes on again at the end.
fn ripple(length: u32, closed: bool) -> Filter {
    let rule =
        |outputs, force| Rule { name: "R".into(), outputs, force: vec![force], ..Rule::default() };
    let mut rules: Vec<Rule> =
        (1..length).map(|k| rule(vec![literal(k - 1, true), literal(k, false)], k - 1)).collect();
    if closed {
        rules.push(rule((0..length).map(|k| literal(k, false)).collect(), length - 2));
    }
    random::with_rules(0, length as usize, rules)
}

#[test]
fn follows_long_chains_of_passes() {
    let outcome = |filter| filter::consistency(&filter, Budget::default());
    assert_eq!(outcome(ripple(40, false)), Consistency::Proved { passes: Some(40) });
    assert!(matches!(outcome(ripple(40, true)), Consistency::Refuted(e) if e.flaw == Flaw::Cycle));
    // Output 0 can now go either way, so the passes must be unrolled.
    let mut both_ways = ripple(12, false);
    both_ways.outputs.push("o12".into());
    both_ways.fallback.push(false);
    let outputs = vec![literal(0, false), literal(1, true), literal(11, true), literal(12, true)];
    both_ways.rules.push(Rule { outputs, force: vec![0, 12], ..Rule::default() });
    assert!(matches!(outcome(both_ways), Consistency::Proved { passes: Some(11..) }));
}

#[rstest]
fn proves_a_large_filter_and_finds_a_planted_flaw(
    #[values(Method::Iterative, Method::Sat)] method: Method,
) {
    let mut filter = large::station(100, 200, 1000, method);
    assert!(matches!(filter::consistency(&filter, Budget::default()), Consistency::Proved { .. }));
    let guard = (100..130).map(|index| literal(index, true)).collect();
    filter.rules.push(Rule {
        name: "planted".into(),
        guard,
        outputs: vec![literal(70, false)],
        ..Rule::default()
    });
    let Consistency::Refuted(example) = filter::consistency(&filter, Budget::default()) else {
        panic!()
    };
    assert!(example.rules.contains(&"planted".into()) && example.context.len() >= 30);
}

#[rstest]
fn a_spent_budget_is_never_a_pass(#[values(Method::Iterative, Method::Sat)] method: Method) {
    let findings =
        filter::check(&large::station(40, 60, 300, method), Budget { steps: 2, nodes: 50 });
    assert_eq!((findings.consistency, findings.counts), (Consistency::Unknown, None));
}

#[rstest]
#[case(false, &["the fallback can violate rule brake"])]
#[case(true, &[])]
fn warns_of_an_unsafe_fallback(#[case] fallback: bool, #[case] want: &[&str]) {
    let rule = Rule {
        name: "brake".into(),
        guard: vec![literal(0, true)],
        outputs: vec![literal(0, false)],
        ..Rule::default()
    };
    let filter = Filter {
        mode: Mode::Blocking,
        fallback: vec![fallback],
        ..random::with_rules(1, 1, vec![rule])
    };
    let got: Vec<String> =
        filter::warnings(&filter, Budget::default()).into_iter().map(|w| w.cause).collect();
    assert_eq!(got, want);
}
