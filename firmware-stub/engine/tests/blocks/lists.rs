use rstest::rstest;

use crate::instance::{Instance, MS, events_at, intervals};

#[rstest]
#[case(5, true, [true, true])]
#[case(12, false, [true, true])]
#[case(15, false, [true, false])]
#[case(22, true, [true, true])]
fn e7_lists(#[case] now: i32, #[case] spatial: bool, #[case] prompt: [bool; 2]) {
    let all: &[i32] = &[0, 10, 20];
    let mut copies = Instance::new("spatial_coherence", &[]);
    for (consumer, a) in [all, &[0, 20]].into_iter().enumerate() {
        let mut list = Instance::new("temporal_coherence", &[]);
        for (member, receptions) in [("promptness1", a), ("promptness2", all)] {
            let mut status = Instance::new("asynchronous", &[("period", 15.0 * MS)]);
            (0..=now).for_each(|ms| _ = status.scan(ms, &events_at(ms, &[("value", receptions)])));
            list.set(member, status.get("status"));
        }
        assert_eq!(list.scan(now, "").is("promptness"), prompt[consumer]);
        let received_two = a.iter().any(|ms| (10..=now).contains(ms));
        copies.set(["copy1", "copy2"][consumer], if received_two { 2.0 } else { 1.0 });
    }
    assert_eq!(copies.scan(now, "").is("status"), spatial);
}

#[rstest]
#[case(true, true, "true")]
#[case(true, false, "false")]
#[case(false, true, "unknown")]
#[case(false, false, "unknown")]
fn list_refreshment_needs_promptness(
    #[case] prompt: bool,
    #[case] fresh: bool,
    #[case] want: &str,
) {
    let mut list =
        Instance::new("temporal_coherence", &[("promptness1", 1.0), ("refreshment1", 1.0)]);
    list.set("promptness2", prompt).set("refreshment2", fresh).scan(0, "");
    assert_eq!((list.label("refreshment"), list.is("status")), (want, prompt && fresh));
}

#[test]
fn a_missing_copy_is_incoherent() {
    let arguments = [("copy1", 0.0), ("copy2", 0.0), ("present2", 0.0)];
    let mut block = Instance::new("spatial_coherence", &arguments);
    assert!(!block.scan(0, "").is("status"));
    assert!(block.set("present2", true).scan(1, "").is("status"));
}

#[test]
fn e8_resynchronisation() {
    let mut public = Instance::new("asynchronous", &[("period", 10.0 * MS)]);
    let mut private = Instance::new("resynchronise", &[]);
    let mut values = Vec::new();
    let valid = intervals(30, |ms| {
        public.scan(ms, &events_at(ms, &[("value", &[2, 9])]));
        assert_eq!(public.is("status"), (2..19).contains(&ms));
        private.set("status", public.get("status")).set("expires", public.get("expires"));
        private.set("value", if ms < 9 { 1.0 } else { 2.0 });
        values.push(private.scan(ms, &events_at(ms, &[("order", &[5, 15])])).get("value"));
        private.is("status")
    });
    assert_eq!(valid, [(5, 12), (15, 19)]);
    assert_eq!((values[11], values[15]), (1.0, 2.0));
}

#[test]
fn only_another_copy_revives_a_destination() {
    let mut block = Instance::new("resynchronise", &[("status", 1.0), ("expires", 1.0)]);
    assert!(block.scan(0, "order").is("status"));
    assert!(!block.set("status", false).scan(1, "").is("status"));
    assert!(!block.set("status", true).scan(2, "").is("status"));
    assert!(block.scan(3, "order").is("status"));
}
