use dryrig_engine::filter::{Fault, Filter, Literal, Method, Mode, Resolver, Rule};
use rstest::rstest;

use crate::{
    oracle::{Oracle, bits},
    random::{self, Dice},
};

/// Compares every context and request, and counts plain, corrected, infeasible and cyclic scans.
fn compare(filter: &Filter, seed: u64, seen: &mut [u32; 4]) {
    assert_eq!(filter.validate(filter.context.len()), Ok(()));
    let mut resolver = Resolver::new(filter);
    let width = filter.outputs.len();
    for oracle in Oracle::contexts(filter) {
        for request in oracle.vectors() {
            let context = |slot| oracle.context >> slot & 1 == 1;
            let got = resolver.resolve(filter, context, &bits(request, width)).clone();
            let want = oracle.resolve(request);
            let place = (seed, oracle.context, request);
            assert_eq!(got.fault, want.err(), "{place:?}");
            let applied = want.map_or(filter.fallback.clone(), |vector| bits(vector, width));
            assert_eq!(got.applied, applied, "{place:?}");
            assert_eq!(got.violated, oracle.violated(request), "{place:?}");
            assert_eq!(got.breached, oracle.breached(), "{place:?}");
            assert_eq!(got.conflict.is_empty(), want.is_ok(), "{place:?}");
            if let (Method::Iterative, Some(path)) = (filter.resolver, oracle.path(request)) {
                assert_eq!(got.passes as usize, path.len() - 1, "{place:?}");
                let path: Vec<_> = path.iter().map(|&vector| bits(vector, width)).collect();
                assert_eq!(resolver.path(filter, &bits(request, width)), path, "{place:?}");
            }
            seen[match want {
                Ok(vector) => usize::from(vector != request),
                Err(Fault::Infeasible) => 2,
                Err(_) => 3,
            }] += 1;
        }
    }
}

#[rstest]
fn agrees_with_brute_force(
    #[values(Method::Iterative, Method::Hamming, Method::Sat)] method: Method,
) {
    let mut seen = [0; 4];
    for seed in 0..3000 {
        compare(&random::filter(seed, method), seed, &mut seen);
    }
    assert!(seen[..3].iter().all(|&scans| scans > 1000), "{seen:?}");
    assert_eq!(seen[3] > 1000, method == Method::Iterative, "{seen:?}");
}

#[rstest]
fn agrees_on_dense_filters_of_several_words(
    #[values(Method::Hamming, Method::Sat)] method: Method,
) {
    let mut seen = [0; 4];
    for seed in 0..6 {
        let dice = &mut Dice(seed);
        let mut rule = |_| Rule {
            guard: dice.literals(2, 2),
            outputs: dice.literals(3, 7),
            ..Rule::default()
        };
        let rules = (0..90).map(&mut rule).collect();
        compare(&Filter { resolver: method, ..random::with_rules(2, 7, rules) }, seed, &mut seen);
    }
    assert!(seen[1] > 1000, "{seen:?}");
}

fn forbid(literals: &[(usize, bool)], force: &[usize]) -> Rule {
    Rule {
        outputs: literals.iter().map(|&(k, value)| Literal { index: k as u32, value }).collect(),
        force: force.iter().map(|&k| k as u32).collect(),
        ..Rule::default()
    }
}

#[rstest]
#[case(Method::Hamming, [false, false, true])]
#[case(Method::Sat, [true, false, false])]
fn repairs_a_hundred_groups_apart(#[case] resolver: Method, #[case] each: [bool; 3]) {
    let pairs = (0..300).map(|k| forbid(&[(k, true), (k / 3 * 3 + (k + 1) % 3, true)], &[]));
    let filter = Filter { resolver, ..random::with_rules(0, 300, pairs.collect()) };
    let mut resolver = Resolver::new(&filter);
    assert_eq!(resolver.resolve(&filter, |_| false, &[true; 300]).applied, each.repeat(100));
}

#[test]
fn a_hard_search_ends_in_a_fault_and_leaves_the_resolver_usable() {
    // Thirteen pigeons in twelve holes, when the context is true.
    let mut rules = Vec::new();
    for pigeon in 0..13 {
        let nowhere: Vec<_> = (0..12).map(|hole| (pigeon * 12 + hole, false)).collect();
        rules
            .push(Rule { guard: vec![Literal { index: 0, value: true }], ..forbid(&nowhere, &[]) });
        for k in 0..pigeon * 12 {
            rules.push(forbid(&[(k, true), (pigeon * 12 + k % 12, true)], &[]));
        }
    }
    let filter = Filter { resolver: Method::Sat, ..random::with_rules(1, 156, rules) };
    let (mut resolver, mut request) = (Resolver::new(&filter), [false; 156]);
    let got = resolver.resolve(&filter, |_| true, &request);
    assert_eq!((got.fault, &got.applied), (Some(Fault::Budget), &filter.fallback));
    (request[0], request[12]) = (true, true);
    let got = resolver.resolve(&filter, |_| false, &request);
    assert_eq!((got.fault, got.applied[0], got.applied[12]), (None, true, false));
}

#[rstest]
#[case(1025, None)]
#[case(1026, Some(Fault::Budget))]
fn passes_are_bounded(#[case] outputs: usize, #[case] fault: Option<Fault>) {
    let chain = (1..outputs).map(|k| forbid(&[(k - 1, true), (k, false)], &[k]));
    let filter = random::with_rules(0, outputs, chain.collect());
    let request: Vec<bool> = (0..outputs).map(|k| k == 0).collect();
    assert_eq!(Resolver::new(&filter).resolve(&filter, |_| false, &request).fault, fault);
}

#[test]
fn a_blocking_filter_latches_until_reset() {
    let rules = vec![forbid(&[(0, true), (1, true)], &[0])];
    let filter = Filter {
        mode: Mode::Blocking,
        fallback: vec![false, true],
        ..random::with_rules(0, 2, rules)
    };
    let mut resolver = Resolver::new(&filter);
    assert_eq!(resolver.resolve(&filter, |_| false, &[true, false]).applied, [true, false]);
    assert_eq!(resolver.resolve(&filter, |_| false, &[true, true]).applied, [false, true]);
    assert_eq!(resolver.resolve(&filter, |_| false, &[true, false]).applied, [false, true]);
    resolver.set_latched(false);
    assert_eq!(resolver.resolve(&filter, |_| false, &[true, false]).applied, [true, false]);
}
