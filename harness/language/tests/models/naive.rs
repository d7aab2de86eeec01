//! Random charts and nets against an interpreter that looks at every transition, with sets as bits.

use std::collections::HashSet;

use dryrig_engine::Machine;
use proptest::prelude::*;

use crate::controller::{Controller, seeded};

const STEPS: usize = 6;

#[derive(Clone, Copy, Debug)]
enum Term {
    Input(usize),
    NotInput(usize),
    InputRises(usize),
    Step(usize),
    StepRises(usize),
    StepFalls(usize),
}

/// The steps that it leaves and enters, and the terms that its condition joins with `and`.
type Transition = (u8, u8, Vec<Term>);

fn transitions() -> impl Strategy<Value = Vec<Transition>> {
    let set = |sizes| {
        prop::sample::subsequence((0..STEPS).collect::<Vec<_>>(), sizes)
            .prop_map(|steps| steps.iter().map(|step| 1u8 << step).sum::<u8>())
    };
    let term = prop_oneof![
        4 => (0..3usize).prop_map(Term::Input),
        2 => (0..3usize).prop_map(Term::NotInput),
        3 => (0..3usize).prop_map(Term::InputRises),
        1 => (0..STEPS).prop_map(Term::Step),
        1 => (0..STEPS).prop_map(Term::StepRises),
        1 => (0..STEPS).prop_map(Term::StepFalls),
    ];
    let from = prop_oneof![6 => set(1..=1), 3 => set(2..=3), 1 => set(0..=0)];
    let transition = (from, set(0..=2), prop::collection::vec(term, 1..=2));
    prop::collection::vec(transition.prop_filter("linked", |(from, to, _)| from | to != 0), 2..9)
}

fn listed(set: u8, prefix: &str, separator: &str) -> String {
    let members = (0..8).filter(|bit| set >> bit & 1 == 1).map(|bit| format!("{prefix}{bit}"));
    members.collect::<Vec<_>>().join(separator)
}

fn text(header: &str, initial: u8, transitions: &[Transition]) -> String {
    let term = |term: &Term| match term {
        Term::Input(i) => format!("i{i}"),
        Term::NotInput(i) => format!("not i{i}"),
        Term::InputRises(i) => format!("rise(i{i})"),
        Term::Step(s) => format!("s{s}"),
        Term::StepRises(s) => format!("rise(s{s})"),
        Term::StepFalls(s) => format!("fall(s{s})"),
    };
    let line = |(from, to, terms): &Transition| {
        let terms: Vec<_> = terms.iter().map(term).collect();
        format!(
            "{} -> {} when {}",
            listed(*from, "s", ", "),
            listed(*to, "s", ", "),
            terms.join(" and ")
        )
    };
    format!(
        "input i0, i1, i2: bool; output V: bool; {header} {}; initial {}; in s1, s4: V; {}; end",
        listed(63, "s", ", "),
        listed(initial, "s", ", "),
        transitions.iter().map(line).collect::<Vec<_>>().join("; ")
    )
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Naive {
    now: u8,
    before: u8,
}

impl Naive {
    fn fireable(self, all: &[Transition], inputs: u8, rises: u8) -> Vec<(u8, u8)> {
        let holds = |term: &Term| {
            1 & match *term {
                Term::Input(i) => inputs >> i,
                Term::NotInput(i) => !inputs >> i,
                Term::InputRises(i) => rises >> i,
                Term::Step(s) => self.now >> s,
                Term::StepRises(s) => (self.now & !self.before) >> s,
                Term::StepFalls(s) => (!self.now & self.before) >> s,
            } == 1
        };
        let fires =
            |(from, _, terms): &&Transition| from & self.now == *from && terms.iter().all(holds);
        all.iter().filter(fires).map(|&(from, to, _)| (from, to)).collect()
    }

    fn evolve(self, all: &[Transition], inputs: u8, rises: u8) -> Self {
        let firing = self.fireable(all, inputs, rises);
        let (up, down) = firing.iter().fold((0, 0), |sum, one| (sum.0 | one.0, sum.1 | one.1));
        Self { now: self.now & !up | down, before: self.now }
    }

    fn settle(self, all: &[Transition], inputs: u8, rises: u8) -> Result<Self, &'static str> {
        let (mut state, mut seen) = (self.evolve(all, inputs, rises), HashSet::new());
        while !state.fireable(all, inputs, 0).is_empty() || state.now != state.before {
            if !seen.insert(state) {
                return Err("unstable");
            }
            state = state.evolve(all, inputs, 0);
        }
        Ok(state)
    }

    /// The next marking, and whether there was a conflict.
    fn round(
        self,
        all: &[Transition],
        inputs: u8,
        rises: u8,
    ) -> Result<(Self, bool), &'static str> {
        let (mut left, mut firing) = (self.now, self.fireable(all, inputs, rises));
        let wanted = firing.len();
        firing.retain(|&(from, _)| {
            from & left == from && {
                left &= !from;
                true
            }
        });
        let add = |marking: u8, &(_, to): &(u8, u8)| (marking & to == 0).then_some(marking | to);
        let now = firing.iter().try_fold(left, add).ok_or("unsafe-marking")?;
        Ok((Self { now, before: self.now }, firing.len() < wanted))
    }
}

const HEADERS: [&str; 3] =
    ["chart g(evolve = once); steps", "chart g(evolve = stable); steps", "net g; places"];

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn scanning_active_steps_equals_a_naive_scan(
        all in transitions(),
        (initial, kind) in (1..64u8, 0..3usize),
        samples in prop::collection::vec(0..8u8, 25),
    ) {
        let mut engine = Controller::new(&text(HEADERS[kind], initial, &all));
        let (mut naive, mut last) = (Naive { now: initial, before: initial }, samples[0]);
        for &inputs in &samples {
            let rises = inputs & !std::mem::replace(&mut last, inputs);
            let next = match kind {
                0 => Ok((naive.evolve(&all, inputs, rises), false)),
                1 => naive.settle(&all, inputs, rises).map(|next| (next, false)),
                _ => naive.round(&all, inputs, rises),
            };
            let fault = engine.scan(&listed(inputs, "i", " ")).fault();
            naive = next.map_or(naive, |(next, _)| next);
            prop_assert_eq!(engine.situation(), listed(naive.now, "s", " "));
            prop_assert_eq!(engine.is("V"), next.is_ok() && naive.now & 0b10010 != 0);
            match next {
                Ok((_, conflict)) => prop_assert_eq!(fault.split(' ').next(), Some(if conflict { "conflict" } else { "" })),
                Err(kind) => {
                    prop_assert!(fault.contains(kind), "{}", fault);
                    break;
                }
            }
        }
    }

    #[test]
    fn the_order_of_transitions_matters_only_in_a_conflict(
        (all, shuffled) in transitions().prop_flat_map(|all| (Just(all.clone()), Just(all).prop_shuffle())),
        (initial, kind) in (1..64u8, 0..3usize),
        samples in prop::collection::vec(0..8u8, 25),
    ) {
        let mut both = [&all, &shuffled].map(|order| Controller::new(&text(HEADERS[kind], initial, order)));
        for &inputs in &samples {
            let [a, b] = both.each_mut().map(|one| {
                (one.scan(&listed(inputs, "i", " ")).fault().contains("conflict"), one.situation(), one.get("V"))
            });
            if a.0 && b.0 {
                break;
            }
            prop_assert_eq!(a, b);
        }
    }

    #[test]
    fn the_order_of_declarations_does_not_matter(
        order in Just((0..7).collect::<Vec<usize>>()).prop_shuffle(),
        samples in prop::collection::vec(0..8u8, 30),
    ) {
        let items = [
            "chart g(evolve = stable); initial a; a -> b when rise(i0) and not busy; b -> a when t.q or rise(i1); in b: freeze h; end",
            "chart h(evolve = once); initial c; c -> d when i2 or fall(b); d -> c when rise(i1) or q; end",
            "net n; initial p; p -> q when busy; q -> p when i1; end",
            "let busy = d or (b and J)",
            "block t: ton(b, 30ms)",
            "block J: interval(rise(busy), fall(i2))",
            "task each J; output k = count(q); end",
        ];
        let build = |order: &[usize]| {
            let items: Vec<_> = order.iter().map(|&at| items[at]).collect();
            Controller::new(&format!("input i0, i1, i2: bool; {}", items.join("; ")))
        };
        let mut both = [build(&[0, 1, 2, 3, 4, 5, 6]), build(&order)];
        for &inputs in &samples {
            let [a, b] = both.each_mut().map(|one| {
                (one.scan(&listed(inputs, "i", " ")).which("a b c d p q busy t.q J.inside"), one.get("k"))
            });
            prop_assert_eq!(a, b);
        }
    }

    #[test]
    fn no_memory_makes_a_valid_program_panic(
        values in prop::collection::vec(prop::sample::select(vec![0.0, 0.0, 1.0, 1.0, 2.0, 5.0, -1.0, 1e30, f64::NAN, f64::NEG_INFINITY]), 97),
        now in prop::sample::select(vec![i64::MIN, 0, i64::MAX]),
    ) {
        let mut program = Controller::new(
            "input a, b: bool; output V: bool; let k: int; output o = since(a, b, 20ms, 30ms) or delay(s1, 1s, 1s); \
             chart g(evolve = stable); initial s1; s1 -> s2 when a; s2 -> s1 when b; in s2: force h to empty; restart when a; end; \
             chart h(evolve = once); initial s3; -> s3 when a; end; \
             net n; initial p; monitor a; watchdog w = 1s; timer t = 1s; p -> q when rise(a) do start w, start t, k = k + 1; \
             q -> p when b do stop w; in q: V; resume when b; end",
        ).model.program;
        program.memory.iter_mut().zip(values.iter().cycle()).for_each(|(slot, value)| *slot = *value);
        let mut machine = Machine::new(program).unwrap();
        (0..3).for_each(|_| machine.scan(now));
        prop_assert!(machine.fault().len() <= dryrig_engine::FAULT_LENGTH);
    }
}
