use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::bench::Bench;

const BELT: &str = "forward, backward, speed = 1, length = 1, item_length = 0.2";

#[test]
fn a_photocell_sees_an_item_for_its_length() {
    let mut belt = Bench::new("conveyor", &format!("{BELT}, cells = [0.5], load, load_tag = 7"));
    assert_eq!(belt.feed("forward", true).feed("load", true).until("cell1"), 40);
    assert_eq!((belt.get("tag1"), belt.get("count"), belt.get("position")), (7.0, 1.0, 0.4));
    assert!(belt.run(20).is("cell1") && !belt.run(1).is("cell1"));
    assert_eq!(belt.until("sent"), 39);
    assert_eq!((belt.get("tag"), belt.get("count")), (7.0, 1.0));
    assert_eq!(belt.run(1).get("count"), 0.0);
}

#[test]
fn items_queue_at_a_stop_and_leave_backwards_in_order() {
    let text = format!(
        "{BELT}, blocked = true, items = [0.7, 0, 0.3], tags = [3, 1, 2], cells = [0.49, 0.5]"
    );
    let mut belt = Bench::new("conveyor", &text);
    belt.feed("forward", true).run(200);
    assert!(belt.is("waiting") && !belt.is("cell1") && belt.is("cell2"));
    belt.feed("forward", false).feed("backward", true);
    let left = [(); 3].map(|()| (belt.until("sent_back"), belt.get("tag")));
    assert_eq!(left, [(60, 1.0), (20, 2.0), (20, 3.0)]);
}

#[test]
fn an_item_put_on_another_is_a_collision_and_both_remain() {
    let mut belt = Bench::new("conveyor", BELT);
    belt.given("count", 1.0).unwrap();
    assert!(!belt.is("ready") && belt.feed("load", true).run(1).is("collision"));
    assert!(!belt.run(1).is("collision") && belt.get("count") == 2.0);
    assert!(belt.given("count", 7.0).is_err() && belt.given("count", 1.5).is_err());
}

#[test]
fn the_number_of_items_is_bounded() {
    let mut nest = Bench::new("nest", "load, items = 10000");
    assert!(nest.feed("load", true).scan().unwrap_err().cause.contains("10000 items"));
}

#[test]
fn a_turntable_sorts_a_box_to_either_side() {
    let text = "forward, backward, turn, speed = 1, length = 0.4, item_length = 0.2, cells = [0.3], turn_speed = 45";
    for (rollers, exit) in [("forward", "sent"), ("backward", "sent_back")] {
        let mut table = Bench::new("turntable", text);
        assert_eq!(table.feed("load", true).feed("forward", true).until("cell1"), 20);
        assert_eq!(table.feed("forward", false).feed("turn", true).until("turned"), 200);
        assert_eq!(table.feed(rollers, true).until(exit), 20);
        assert_eq!(table.feed("turn", false).until("home"), 200);
    }
}

#[test]
fn a_gripper_is_ready_once_closed_and_a_nest_marks_its_item() {
    let mut hand = Bench::new("gripper", "grip, time = 50ms");
    assert!(hand.is("opened") && !hand.is("ready"));
    assert_eq!(hand.feed("grip", true).until("ready"), 5);
    assert!(hand.feed("load", true).run(9).is("holding") && !hand.is("ready"));
    assert_eq!(hand.feed("grip", false).until("released"), 1);
    let mut press = Bench::new("nest", "items = 1, mark, pick");
    press.feed("mark", true).run(1).feed("mark", false).feed("pick", true).run(1);
    assert_eq!((press.is("picked"), press.get("tag")), (true, 2.0));
}

/// Belt, turntable, gripper, nest, gripper and back to the belt, wired as the manual says.
fn ring(speed: f64) -> [Bench; 5] {
    let belt = format!(
        "speed = {speed}, length = 1, item_length = 0.2, items = [0, 0.2, 0.4, 0.6, 0.8], tags = [1, 2, 3, 4, 5]"
    );
    let table = format!(
        "speed = {speed}, length = 0.3, item_length = 0.2, pick_at = 0.3, blocked = true, turn_speed = 9000"
    );
    let kinds = [
        ("conveyor", &*belt),
        ("turntable", &table),
        ("gripper", "grip"),
        ("nest", ""),
        ("gripper", "grip"),
    ];
    kinds.map(|(kind, text)| Bench::new(kind, text))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn items_go_round_a_ring_in_order_whatever_the_commands(
        speed in 5.0..60.0,
        commands in prop::collection::vec(any::<[bool; 5]>(), 600),
    ) {
        let (mut parts, mut order) = (ring(speed), Vec::new());
        for [run, roll, turn, first, second] in commands {
            let gives = ["sent", "picked", "released", "picked", "released"];
            let seen: Vec<_> = parts.iter().zip(gives).map(|(p, give)| (p.is(give), p.get("tag"), p.is("ready"))).collect();
            let ready = |part: usize| seen[part].2;
            let [belt, table, arm, nest, crane] = &mut parts;
            let home = table.is("home");
            belt.feed("forward", run).feed("blocked", !(ready(1) && home));
            table.feed("forward", roll).feed("turn", turn).feed("pick", ready(2));
            arm.feed("grip", !(first && ready(3) && arm.is("holding")));
            nest.feed("pick", ready(4));
            crane.feed("grip", !(second && ready(0) && crane.is("holding")));
            for (index, part) in parts.iter_mut().enumerate() {
                let (given, tag, _) = seen[(index + 4) % 5];
                prop_assert!(!part.feed("load", given).feed("load_tag", tag).run(1).is("collision"));
            }
            prop_assert_eq!(parts.iter().map(|part| part.get("count")).sum::<f64>(), 5.0);
            order.extend(seen[4].0.then_some(seen[4].1));
        }
        prop_assert!(order.len() > 10, "{order:?}");
        prop_assert!(order.iter().enumerate().all(|(n, &tag)| tag == (5 - n % 5) as f64), "{order:?}");
    }
}
