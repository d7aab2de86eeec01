#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};

use dryrig_ports::PortErrorKind::{self, Lost, Mismatch, Protocol, Silent};
use dryrig_ports::{Controller, Kind, PortError, Wiring};
use rstest::rstest;

use crate::{MS, assert_says, connect, exchange, image, listener, wiring};

/// A shell that runs `body` for each line, with the pairs as variables and `n` counting scans.
fn script(body: &str, wiring: &Wiring) -> Result<Box<dyn Controller>, PortError> {
    let script = format!("n=0; while read -r line; do eval \"$line\"; n=$((n+1)); {body}; done");
    let table =
        format!("protocol = 'line'\nanswer_timeout = '1s'\ncommand = ['sh', '-c', '''{script}''']");
    connect(&table, wiring)
}

#[test]
fn a_scan_carries_exact_time_the_newest_levels_and_all_events() {
    let wiring = wiring("a x:real e:event", "y:real");
    let mut child = script("echo \"got $line\"; echo y=$x", &wiring).unwrap();
    child.reset(0, image(&[1.0, -0.0, 0.0])).unwrap();
    child.take_console();
    child.scan(0).unwrap();
    child.deliver(image(&[1.0, 1.0, 1.0]), None).unwrap();
    child.deliver(image(&[0.0, 0.1, 0.0]), None).unwrap();
    child.deliver(image(&[1.0, 9.0, 0.0]), Some(3)).unwrap();
    assert_eq!(child.scan(10 * MS).unwrap().applied, [0.1]);
    child.scan(100_000 * MS + 1).unwrap();
    let lines = "got time=0 a=1 x=0 e=0\ngot time=0.01 a=0 x=0.1 e=1\ngot time=100.000000001 a=0 x=0.1 e=0\n";
    assert_eq!(child.take_console().unwrap(), lines);
}

#[test]
fn a_reset_starts_the_program_afresh() {
    let mut child = script("echo y=$n", &wiring("", "y:int")).unwrap();
    for _ in 0..2 {
        child.reset(0, image(&[])).unwrap();
        let counts = (0..130).map(|_| exchange(&mut *child, &[]).unwrap()[0]);
        assert!(counts.eq((1..=130).map(f64::from)));
    }
}

#[test]
fn extra_names_are_statuses_requests_and_faults() {
    let body = "printf 'busy=True y=0 requested.y=1 z=1 level=2.5 fault=stuck time=%s\\r\\n' $time";
    let mut child = script(body, &wiring("", "y z")).unwrap();
    let statuses = child.description().statuses.iter().map(|status| (&*status.name, status.kind));
    assert!(statuses.eq([("busy", Kind::Bool), ("level", Kind::Real)]));
    assert!(child.description().reports_requests);
    let answer = child.scan(30 * MS).unwrap();
    assert_eq!((&*answer.applied, &*answer.requested), (&[0.0, 1.0][..], &[1.0, 1.0][..]));
    assert_eq!((&*answer.statuses, &*answer.fault), (&[1.0, 2.5][..], "stuck"));
}

#[test]
fn a_status_that_the_book_reads_must_be_there() {
    let wiring = Wiring { statuses: vec!["busy".into()], ..wiring("", "y") };
    assert_says(&script("echo y=1", &wiring).err().unwrap(), "lacks `busy`");
}

#[rstest]
#[case("echo y=1", Mismatch, "lacks `z`")]
#[case("echo y=1 z=nan", Protocol, "finite number")]
#[case("echo y=2 z=0", Protocol, "0 or 1")]
#[case("echo y=1 y=0 z=0", Protocol, "twice")]
#[case("echo y=1 z=0 time=7", Protocol, "the scan was at 0 s")]
#[case("printf 'y=1 z=0\\ny=1 z=0\\n'", Protocol, "more answers")]
#[case("echo y=1 z=0; sleep 0.002; echo y=1 z=0", Protocol, "more answers")]
#[case("echo 'y = 1, z = 0'", Silent, "it last printed: y = 1, z = 0")]
#[case("printf 'y=1 z=0'", Silent, "flush")]
#[case("yes babble", Silent, "babble")]
#[case("cat /dev/zero", Protocol, "without ending a line")]
#[case("echo oops >&2; exit 3", Lost, "oops")]
fn misbehaviour_is_an_error(#[case] deed: &str, #[case] kind: PortErrorKind, #[case] words: &str) {
    let body = format!("if [ $n = 3 ]; then {deed}; else echo y=0 z=0; fi");
    let mut child = script(&body, &wiring("", "y z:real")).unwrap();
    child.reset(0, image(&[])).unwrap();
    let scans = (0..200).try_for_each(|_| child.scan(0).map(drop));
    let error = scans.and_then(|()| child.reset(0, image(&[]))).unwrap_err();
    assert_says(&error, words);
    assert_eq!(error.kind, kind);
    child.reset(0, image(&[])).unwrap();
    assert_eq!(exchange(&mut *child, &[]).unwrap(), [0.0, 0.0]);
}

#[test]
fn on_a_port_leftovers_cannot_pass_for_answers() {
    let (listener, address) = listener();
    std::thread::spawn(move || {
        let (mut socket, mut count) = (listener.accept().unwrap().0, 0);
        // The first greeting falls into the boot loader.
        for line in
            BufReader::new(socket.try_clone().unwrap()).lines().map_while(Result::ok).skip(1)
        {
            count += 1;
            let reply = match line.strip_prefix("reset=") {
                Some(number) => {
                    count = 0;
                    format!("ready=0x\ny=99\n\x07ready={number}\r\n")
                }
                None => format!("y={count}\r\n"),
            };
            socket.write_all(reply.as_bytes()).unwrap();
        }
    });
    let mut board =
        connect(&format!("protocol = 'line'\naddress = '{address}'"), &wiring("", "y:int"))
            .unwrap();
    for _ in 0..2 {
        board.reset(0, image(&[])).unwrap();
        assert_eq!([(); 2].map(|()| exchange(&mut *board, &[]).unwrap()[0]), [1.0, 2.0]);
    }
    assert!(board.take_console().unwrap().contains("y=99"));
}

#[test]
fn a_port_that_ignores_resets_is_refused() {
    let (_listener, address) = listener();
    let table = format!("protocol = 'line'\naddress = '{address}'\nboot_timeout = '100ms'");
    assert_says(&connect(&table, &wiring("", "y")).err().unwrap(), "`ready=N`");
}
