use dryrig_link::fieldbus::{Arbiter, Bus, Phase, RequestError, ScanTable, Variable};
use proptest::prelude::*;
use rstest::rstest;

use crate::step::seeded;

const US: i64 = 1000;
const E6: [i64; 6] = [1000, 2000, 3000, 3000, 6000, 6000];

/// Variables A, B… of four bytes, each from a station of its name. A period of 0 µs is none.
fn bus(periods: &[i64]) -> Bus {
    let variable = |(name, period): (char, &i64)| Variable {
        name: name.to_string(),
        period: (*period != 0).then_some(period * US),
        bytes: 4,
        producer: name.to_string(),
        consumers: vec!["regulator".into(), "supervisor".into()],
    };
    Bus {
        bit_rate: 1_000_000,
        turnaround: 20 * US,
        variables: ('A'..).zip(periods).map(variable).collect(),
    }
}

fn arbiter(periods: &[i64]) -> Arbiter {
    Arbiter::new(ScanTable::new(bus(periods)).unwrap())
}

#[test]
fn e6_scan_table() {
    let table = ScanTable::new(bus(&E6)).unwrap();
    let mut rows = vec![String::new(); 6];
    for scan in table.scans() {
        rows[scan.microcycle] += &table.bus().variables[scan.variable].name;
    }
    assert_eq!(rows, ["ABCDE", "AF", "AB", "ACD", "AB", "A"]);
    assert_eq!(table.loads(), [920, 368, 368, 552, 368, 184].map(|load| load * US));
    assert_eq!(
        (table.microcycle(), table.macrocycle(), table.load()),
        (1000 * US, 6000 * US, 0.46)
    );
    assert_eq!(table.longest_gap(2), Some(3184 * US));

    let mut arbiter = Arbiter::new(table);
    let events: Vec<_> = arbiter.advance(6532 * US).filter(|event| event.variable == 2).collect();
    assert_eq!(
        events.iter().map(|event| event.at / US).collect::<Vec<_>>(),
        [452, 532, 3268, 3348, 6452, 6532]
    );
    assert_eq!((events[0].phase, events[1].phase), (Phase::Sampled, Phase::Delivered));
}

#[rstest]
#[case(&[1000; 6], Some(5), "`F` does not fit")]
#[case(&[1000, 1100], Some(0), "`A` does not fit")]
#[case(&[1000, 997_000, 991_000], Some(2), "`C` has a period that takes the scan table beyond")]
#[case(&[1000, 1000, 1000, 1000, 1000, 0], Some(5), "`F` can never be served")]
#[case(&[-1], Some(0), "longer than zero")]
#[case(&[0], None, "no periodic variable")]
fn a_bad_table_names_its_variable(
    #[case] periods: &[i64],
    #[case] at: Option<usize>,
    #[case] cause: &str,
) {
    let error = ScanTable::new(bus(periods)).unwrap_err();
    assert!(error.variable == at && error.cause.contains(cause), "{error:?}");
}

#[rstest]
#[case(|bus: &mut Bus| bus.variables[1].bytes = 129, "128 bytes")]
#[case(|bus: &mut Bus| bus.variables[1].name = "A".into(), "twice")]
#[case(|bus: &mut Bus| bus.bit_rate = 0, "bit rate")]
#[case(|bus: &mut Bus| bus.turnaround = i64::MAX, "does not fit")]
fn a_bad_bus_is_refused(#[case] spoil: fn(&mut Bus), #[case] cause: &str) {
    let mut bus = bus(&E6);
    spoil(&mut bus);
    assert!(ScanTable::new(bus).unwrap_err().cause.contains(cause));
}

#[test]
fn requests_are_served_in_spare_time_in_the_order_of_their_flags() {
    let mut arbiter = arbiter(&[1000, 2000, 3000, 3000, 6000, 6000, 0, 0]);
    for (station, variable) in [("B", 7), ("A", 6), ("A", 7), ("A", 6)] {
        arbiter.request(0, station, variable).unwrap();
    }
    let served = arbiter
        .advance(20_000 * US)
        .filter(|each| each.aperiodic && each.phase == Phase::Delivered);
    // Microcycle 0 has 80 µs to spare. In the next, A's list ends at 1552; B's must wait for another.
    let want = [(6, 1716), (7, 1900), (7, 2700)];
    assert_eq!(served.map(|event| (event.variable, event.at / US)).collect::<Vec<_>>(), want);
    assert_eq!(arbiter.aperiodic_time(), (4 * 184 + 168) * US);
}

#[test]
fn a_request_waits_for_its_stations_next_answer() {
    let mut arbiter = arbiter(&[1000, 0]);
    arbiter.request(85 * US, "A", 1).unwrap();
    assert_eq!(arbiter.advance(9000 * US).find(|event| event.aperiodic).unwrap().at, 1436 * US);
    assert_eq!(arbiter.request(0, "B", 0), Err(RequestError::Silent("B".into())));
    assert_eq!(arbiter.request(0, "A", 2), Err(RequestError::Unknown(2)));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn requests_never_move_or_overlap_periodic_traffic(
        periods in prop::collection::vec(prop::sample::select(vec![0, 2000, 3000, 4000, 6000]), 1..7),
        requests in prop::collection::vec((1..900i64, 0..7usize), 40),
    ) {
        let periods = [&[1000], &periods[..]].concat();
        let (mut busy, mut events, mut now) = (arbiter(&periods), Vec::new(), 0);
        for (gap, variable) in requests {
            now += gap * US;
            events.extend(busy.advance(now));
            prop_assert!(events.last().is_none_or(|event| event.at <= now));
            busy.request(now, "A", variable % periods.len()).unwrap();
        }
        events.extend(busy.advance(60_000 * US));
        let periodic: Vec<_> = events.iter().copied().filter(|event| !event.aperiodic).collect();
        prop_assert!(periodic.len() < events.len());
        prop_assert_eq!(&periodic, &arbiter(&periods).advance(60_000 * US).collect::<Vec<_>>());
        let sampled: Vec<_> = events.iter().step_by(2).map(|event| event.at).collect();
        prop_assert!(sampled.windows(2).all(|pair| pair[1] - pair[0] >= 184 * US));
        for (variable, period) in periods.iter().enumerate().filter(|(_, period)| **period > 0) {
            let own = periodic.iter().filter(|e| e.variable == variable && e.phase == Phase::Delivered);
            prop_assert!(own.map(|event| event.at / (period * US)).eq(0..60_000 / period));
        }
    }
}
