//! What a scan means, on every device, against a model of the mirror.

use std::thread::sleep;
use std::time::Duration;

use dryrig_ports::{Answer, Controller, PortErrorKind};
use rstest::rstest;

use crate::bench::{Device, build_mirror, connect, failure};
use crate::mirror::{self, PERIOD, Scenario, image, status};

/// A seeded generator: xorshift.
fn draw(state: &mut u64) -> u64 {
    for (left, right) in [(13, 7), (17, 63)] {
        *state ^= *state << left;
        *state ^= *state >> right;
    }
    *state
}

/// Runs scans that each have up to three images, some corrupted, with a restart now and then.
/// `real` makes a number that the device can hold. Gives every answer.
pub fn follow_model(mirror: &mut dyn Controller, scans: u32, real: fn(u64) -> f64) -> Vec<Answer> {
    let [counter, tally, ping, now] = ["scans", "events", "ping", "now"].map(|s| status(mirror, s));
    let (mut seed, mut sequence, mut answers) = (0x9e37_79b9_7f4a_7c15, 0, Vec::new());
    let (mut held, mut latched, mut count, mut events) = ([0.0; 5], 0, 0.0, 0.0);
    for scan in 0..scans {
        let time = i64::from(scan) * PERIOD;
        if scan % 97 == 0 {
            (held, latched, count, events) = ([1.0, 0.0, 5.0, 0.5, 0.0], sequence, 0.0, 0.0);
            mirror.reset(time, image(sequence, &held)).unwrap();
        }
        let mut event = 0.0;
        for _ in 0..draw(&mut seed) % 4 {
            let bits = draw(&mut seed);
            let (b, e, n) = (bits & 1, bits >> 1 & 1, (bits >> 32) as i32 / 2);
            let values = [b as f64, e as f64, n.into(), real(draw(&mut seed)), 0.0];
            let flipped = (bits & 0b1100 == 0).then(|| draw(&mut seed) as u32);
            sequence += 1;
            mirror.deliver(image(sequence, &values), flipped).unwrap();
            if flipped.is_none() {
                (held, latched, event) = (values, sequence, values[1].max(event));
            }
        }
        (count, events) = (count + 1.0, events + event);
        let answer = mirror.scan(time).unwrap();
        let [b, _, n, x, _] = held;
        let bits = |values: &[f64]| values.iter().map(|v| v.to_bits()).collect::<Vec<_>>();
        assert_eq!(bits(&answer.applied), bits(&[b * (1.0 - event), n - 1.0, x]), "scan {scan}");
        assert_eq!(bits(&answer.requested), bits(&[b, n - 1.0, x]));
        assert_eq!([counter, tally, ping].map(|at| answer.statuses[at]), [count, events, event]);
        assert!((answer.statuses[now] - time as f64 / 1e9).abs() < 1e-5);
        assert_eq!((answer.latched, &*answer.fault), (Some(latched), ""));
        answers.push(answer.clone());
    }
    answers
}

/// Any double but NaN, which would make two answers unequal.
pub fn any_double(bits: u64) -> f64 {
    Some(f64::from_bits(bits)).filter(|real| !real.is_nan()).unwrap_or(f64::INFINITY)
}

#[rstest]
fn images_merge_and_reals_cross_exactly(#[values(Device::RustKit, Device::CKit)] device: Device) {
    let mut controller = device.start("");
    follow_model(&mut *controller, 1500, any_double);
    let description = controller.description();
    assert_eq!((&*description.identity, description.reports_requests), ("mirror 1", true));
    assert_eq!(description.ignored_inputs, ["spare"]);
}

#[test]
fn the_stub_answers_the_same_in_process_and_behind_a_pty() {
    let [inside, outside] = ["", "via = 'pty'"].map(|keys| {
        let mut controller = Device::Stub.connect(keys).unwrap();
        (
            follow_model(&mut *controller, 1500, any_double),
            format!("{:?}", controller.description()),
        )
    });
    assert_eq!(inside, outside);
}

#[rstest]
fn sequence_numbers_wrap(#[values(Device::RustKit, Device::CKit)] device: Device) {
    Scenario::start(&mut *device.start(""), 0).unwrap().run(33_000).unwrap();
}

#[rstest]
fn a_fault_belongs_to_its_scan(#[values(Device::RustKit, Device::CKit)] device: Device) {
    let mut controller = device.start("");
    controller.reset(0, image(0, &[0.0, 1.0, 13.0, 0.0, 0.0])).unwrap();
    assert_eq!(controller.scan(0).unwrap().fault, "unlucky 13");
    assert_eq!(controller.scan(PERIOD).unwrap().fault, "");
}

#[rstest]
#[case(2_147_483_648.0)]
#[case(f64::NAN)]
fn a_number_that_the_device_cannot_hold_is_an_error(#[case] n: f64) {
    let mut controller = Device::CKit.start("");
    controller.reset(0, image(0, &[0.0; 5])).unwrap();
    let error = controller.deliver(image(1, &[0.0, 0.0, n, 0.0, 0.0]), None).unwrap_err();
    assert!(error.cause.starts_with("`n` is"), "{error}");
}

/// The device scans by itself, and an event or fault of a scan between two exchanges is reported.
pub fn runs_freely(mirror: &mut dyn Controller, fault: &str) {
    let [counter, ping, now] = ["scans", "ping", "now"].map(|name| status(mirror, name));
    mirror.reset(0, image(0, &[0.0; 5])).unwrap();
    mirror.deliver(image(1, &[1.0, 1.0, 13.0, 0.25, 0.0]), None).unwrap();
    let (mut pings, mut faults) = (0.0, String::new());
    for exchanges in 1..200 {
        // The time given here must play no part.
        let answer = mirror.scan(i64::MAX).unwrap();
        pings += answer.statuses[ping];
        faults += &answer.fault;
        let scans = answer.statuses[counter];
        if scans > f64::from(exchanges) + 10.0 {
            assert_eq!((&answer.applied[..], answer.latched), (&[1.0, 12.0, 0.25][..], Some(1)));
            assert_eq!((pings, &*faults), (1.0, fault));
            // It never scans more often than once per period.
            return assert!(((scans - 1.01) * 0.01..1000.0).contains(&answer.statuses[now]));
        }
        sleep(Duration::from_millis(60));
    }
    panic!("the device does not scan by itself");
}

#[rstest]
#[case(Device::Stub, "")]
#[case(Device::RustKit, "unlucky 13")]
#[case(Device::CKit, "unlucky 13")]
fn in_real_time_the_device_keeps_its_own_clock(#[case] device: Device, #[case] fault: &str) {
    runs_freely(&mut *device.start("time = 'real'"), fault);
}

#[test]
fn a_controller_with_no_reset_is_flagged_and_never_passed_off_as_reset() {
    let keys = format!("command = [{:?}]\n", build_mirror("mirror-no-reset", "-DNO_RESET"));
    let mut controller = Device::CKit.connect(&keys).unwrap();
    assert!(controller.description().warnings[0].contains("not reset between scenarios"));
    let restart = controller.reset(PERIOD, image(0, &[0.0; 5])).unwrap_err();
    assert!(restart.cause.contains("no way to be reset"), "{restart}");

    let idle_reset = keys + "reset_command = ['true']\nboot_timeout = '2s'";
    let mut controller = Device::CKit.connect(&idle_reset).unwrap();
    assert_eq!(controller.description().warnings, [""; 0]);
    Scenario::start(&mut *controller, 0).unwrap().run(1).unwrap();
    let error = Scenario::start(&mut *controller, 1).err().unwrap();
    assert!(error.cause.contains("did not restart"), "{error}");
}

#[test]
fn a_program_goes_to_the_stub_and_only_there() {
    let keys = |device: Device| format!("command = {:?}", device.command());
    let unwanted = failure(Device::Stub.connect(&keys(Device::CKit)));
    assert!(unwanted.cause.contains("takes no program"), "{unwanted}");
    let missing = failure(Device::CKit.connect(&keys(Device::Stub)));
    assert!(missing.cause.contains("has no program"), "{missing}");
}

#[rstest]
fn an_invalid_program_is_refused(#[values("", "via = 'pty'")] keys: &str) {
    let mut program = mirror::program();
    program.memory.pop();
    let error = failure(connect(keys, Some(&program), &mirror::wiring()));
    assert_eq!(error.kind, PortErrorKind::Protocol, "{error}");
}
