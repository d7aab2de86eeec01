use std::time::Instant;

use crossbeam_channel::{Receiver, Sender, unbounded};
use dryrig_ports::{
    Answer, Controller, Description, Exchange, FreeRun, Image, Pacer, PortError, PortErrorKind,
    Report,
};

use crate::{MS, image, wiring};

/// Answers with its inputs, but only once the test lets it: `true` to succeed.
struct Gated {
    description: Description,
    answer: Answer,
    entered: Sender<()>,
    leave: Receiver<bool>,
    console: Option<String>,
}

impl Controller for Gated {
    fn description(&self) -> &Description {
        &self.description
    }

    fn reset(&mut self, _: i64, initial: Image<'_>) -> Result<(), PortError> {
        self.deliver(initial, None)
    }

    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError> {
        match flipped_bit {
            None => self.answer.applied = image.values.to_vec(),
            Some(bit) => self.console = Some(format!("bit {bit}")),
        }
        Ok(())
    }

    fn scan(&mut self, _: i64) -> Result<&Answer, PortError> {
        self.entered.send(()).unwrap();
        let lost =
            PortError { kind: PortErrorKind::Lost, cause: "gone".into(), remedy: String::new() };
        self.leave.recv().unwrap().then_some(&self.answer).ok_or(lost)
    }

    fn take_console(&mut self) -> Option<String> {
        self.console.take()
    }
}

fn start() -> (FreeRun, Receiver<()>, Sender<bool>) {
    let ((entered, inside), (release, leave)) = (unbounded(), unbounded());
    let gated = Gated {
        description: Description::default(),
        answer: Answer::default(),
        entered,
        leave,
        console: None,
    };
    (FreeRun::start(Box::new(gated), &wiring("x:real e:event", "")).unwrap(), inside, release)
}

fn next(run: &mut FreeRun) -> Report {
    loop {
        match run.collect() {
            Some(report) => return report,
            None => std::thread::yield_now(),
        }
    }
}

fn next_exchange(run: &mut FreeRun) -> Exchange {
    let Report::Exchange(exchange) = next(run) else { panic!("no exchange") };
    exchange
}

#[test]
fn a_slow_port_gets_the_newest_image_with_every_event() {
    let (mut run, inside, release) = start();
    run.scan(0);
    inside.recv().unwrap();
    let during = Instant::now();
    for (sequence, event) in [(1, 1.0), (2, 1.0), (3, 0.0)] {
        run.post(Image { sequence, ..image(&[sequence.into(), event]) }, None);
        run.scan(i64::from(sequence) * MS);
    }
    run.post(image(&[9.0, 0.0]), Some(4));
    assert_eq!(run.collect(), None);
    (0..3).for_each(|_| release.send(true).unwrap());
    let (first, second) = (next_exchange(&mut run), next_exchange(&mut run));
    assert!(first.began <= during && during <= first.ended && first.ended <= second.began);
    assert_eq!(
        (second.time, second.sequence, second.skipped, second.merged_events),
        (3 * MS, Some(3), 2, 1)
    );
    assert_eq!(second.answer.applied, [3.0, 1.0]);
    assert_eq!(next(&mut run), Report::Console("bit 4".into()));

    run.post(image(&[4.0, 0.0]), None);
    run.scan(4 * MS);
    let (_, rest) = run.finish().unwrap();
    assert!(matches!(&rest[..], [Report::Exchange(last)] if last.answer.applied == [4.0, 0.0]));
    assert_eq!(inside.len(), 2, "no exchange is made unless a scan is due");
}

#[test]
fn a_restart_drops_the_waiting_images() {
    let (mut run, _inside, release) = start();
    run.post(image(&[1.0, 1.0]), None);
    run.restart(MS, image(&[7.0, 0.0]));
    run.scan(MS);
    release.send(true).unwrap();
    assert!(matches!(next(&mut run), Report::Restarted(..)));
    assert_eq!(next_exchange(&mut run).answer.applied, [7.0, 0.0]);
}

#[test]
fn a_failure_is_reported_once_and_the_controller_comes_back() {
    let (mut run, _inside, release) = start();
    run.scan(0);
    release.send(false).unwrap();
    assert!(matches!(next(&mut run), Report::Failed(error) if error.cause == "gone"));
    run.scan(MS);
    assert_eq!(run.collect(), None);
    let (mut controller, rest) = run.finish().unwrap();
    release.send(true).unwrap();
    assert!(rest.is_empty() && controller.scan(0).is_ok());
}

#[test]
fn a_crash_of_the_port_is_a_failure() {
    let (mut run, _inside, release) = start();
    drop(release);
    run.scan(0);
    assert!(matches!(next(&mut run), Report::Failed(_)));
    assert!(run.finish().is_err());
}

#[test]
fn the_pacer_is_never_early_and_admits_being_late() {
    let pacer = Pacer::start();
    for tick in 1..=5 {
        let lateness = pacer.wait_until(tick * MS);
        assert!(lateness >= 0 && pacer.time_of(Instant::now()) >= tick * MS + lateness);
    }
    assert!(pacer.wait_until(MS) >= 4 * MS);
}
