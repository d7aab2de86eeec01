use dryrig_engine::filter::{Filter, Keyed, Literal, Malformed, Rule};
use rstest::rstest;

use crate::random;

fn on(index: u32) -> Literal {
    Literal { index, value: true }
}

#[rstest]
#[case(|f: &mut Filter| f.fallback.clear(), Malformed::Fallback)]
#[case(|f: &mut Filter| f.context[1].slot = 2, Malformed::Slot(2))]
#[case(|f: &mut Filter| f.rules[0].guard.push(on(2)), Malformed::Literal(0))]
#[case(|f: &mut Filter| f.rules[0].outputs.push(on(3)), Malformed::Literal(0))]
#[case(|f: &mut Filter| f.rules[0].outputs.push(on(0)), Malformed::Literal(0))]
#[case(|f: &mut Filter| f.rules[0].force.push(2), Malformed::Priority(0))]
#[case(|f: &mut Filter| f.rules[0].keyed.push(Keyed { held: vec![0], force: vec![0] }), Malformed::Priority(0))]
#[case(|f: &mut Filter| f.rules.resize(Filter::LIMIT + 1, Rule::default()), Malformed::TooLarge)]
fn a_damaged_download_is_refused(#[case] damage: fn(&mut Filter), #[case] why: Malformed) {
    let rule = Rule { guard: vec![on(0)], outputs: vec![on(0), on(1)], ..Rule::default() };
    let mut filter = random::with_rules(2, 3, vec![rule]);
    assert_eq!(filter.validate(2), Ok(()));
    damage(&mut filter);
    assert_eq!(filter.validate(2), Err(why));
}
