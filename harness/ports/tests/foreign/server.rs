use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread::{scope, sleep};
use std::time::Duration;

use dryrig_ports::{Controller, PortErrorKind};
use rstest::rstest;

use crate::plc::with_crc;
use crate::{assert_says, connect, exchange, image, listener, wiring};

const READ_X: [u8; 5] = [4, 0, 0, 0, 1];
const READ_E: [u8; 5] = [2, 0, 0, 0, 1];

/// A PLC that is the client, and speaks in raw requests.
struct Poller {
    socket: TcpStream,
    tcp: bool,
}

impl Poller {
    fn call(&mut self, pdu: &[u8]) -> Vec<u8> {
        let request = match self.tcp {
            true => [&[7, 7, 0, 0, 0, pdu.len() as u8 + 1, 1], pdu].concat(),
            false => with_crc(&[&[1], pdu].concat()),
        };
        self.socket.write_all(&request).unwrap();
        let mut reply = [0; 300];
        let count = self.socket.read(&mut reply).unwrap();
        assert!(if self.tcp {
            reply.starts_with(&[7, 7])
        } else {
            reply[..count] == with_crc(&reply[..count - 2])
        });
        if self.tcp { reply[7..count].to_vec() } else { reply[1..count - 2].to_vec() }
    }

    /// Polls while `work` runs, and gives its result.
    fn during<T: Send>(
        &mut self,
        work: impl FnOnce() -> T + Send,
        mut cycle: impl FnMut(&mut Self),
    ) -> T {
        scope(|scope| {
            let worker = scope.spawn(work);
            while !worker.is_finished() {
                cycle(self);
            }
            worker.join().unwrap()
        })
    }

    /// Copies `x` to `y`, and tells whether it saw the event.
    fn cycle(&mut self) -> bool {
        self.call(&[1, 0, 0, 0, 16]);
        let (x, event) = (self.call(&READ_X), self.call(&READ_E));
        self.call(&[16, 0, 0, 0, 1, 2, x[2], x[3]]);
        event[2] == 1
    }
}

fn start(protocol: &str, more: &str) -> (Box<dyn Controller>, Poller) {
    let ((listener, address), tcp) = (listener(), protocol == "tcp");
    let listener = (!tcp).then_some(listener);
    let table = format!(
        "protocol = 'modbus-{protocol}'\nrole = 'server'\naddress = '{address}'\n{more}\n\
         answer_timeout = '700ms'\nmap = {{ x = 'input 0 u16', e = 'discrete 0', y = 'holding 0 u16' }}"
    );
    let mut server = connect(&table, &wiring("x:int e:event", "y:int")).unwrap();
    let socket =
        listener.map_or_else(|| TcpStream::connect(address).unwrap(), |l| l.accept().unwrap().0);
    socket.set_read_timeout(Some(Duration::from_secs(10))).unwrap();
    socket.set_nodelay(true).unwrap();
    let mut poller = Poller { socket, tcp };
    assert_eq!(poller.call(&READ_X), [0x84, 6], "there are no inputs before the first reset");
    let cycle = |poller: &mut Poller| {
        if poller.call(&READ_X)[0] == 4 {
            poller.cycle();
        }
    };
    poller.during(|| server.reset(0, image(&[5.0, 0.0])), cycle).unwrap();
    (server, poller)
}

#[rstest]
fn an_exchange_has_the_answer_to_its_own_inputs(#[values("rtu", "tcp")] protocol: &str) {
    let (mut server, mut poller) = start(protocol, "reset_coil = 'coil 9'\nreset_hold = '1ms'");
    let mut events = 0;
    let work =
        || [1.0, 2.0, 3.0].map(|x| exchange(&mut *server, &[x, f64::from(x == 2.0)]).unwrap()[0]);
    assert_eq!(poller.during(work, |poller| events += u32::from(poller.cycle())), [1.0, 2.0, 3.0]);
    assert_eq!(events, 1);
}

#[test]
fn a_plc_that_stops_polling_is_a_bench_error() {
    let (mut server, mut poller) = start("tcp", "");
    let error = server.scan(0).unwrap_err();
    assert_says(&error, "did not poll");
    assert_eq!(error.kind, PortErrorKind::Silent);
    let error = poller.during(|| server.scan(0).unwrap_err(), |poller| _ = poller.call(&READ_X));
    assert_says(&error, "did not read discrete 0 (10001)");
    let off_by_one =
        |poller: &mut Poller| _ = [READ_X, READ_E, [6, 0, 1, 0, 1]].map(|pdu| poller.call(&pdu));
    let error = poller.during(|| server.scan(0).unwrap_err(), off_by_one);
    assert_says(&error, "did not write holding 0 (40001)");
    assert_says(&error, "06 00 01 00 01 (illegal data address)");
}

#[test]
fn a_plc_may_write_only_changes() {
    let (mut server, mut poller) = start("tcp", "writes = 'on-change'");
    poller.call(&[6, 0, 0, 0, 9]);
    let reads = |poller: &mut Poller| _ = [READ_X, READ_E].map(|pdu| poller.call(&pdu));
    assert_eq!(poller.during(|| exchange(&mut *server, &[1.0, 0.0]), reads).unwrap(), [9.0]);
}

#[rstest]
fn requests_get_the_standard_replies(#[values("rtu", "tcp")] protocol: &str) {
    let (_server, mut poller) = start(protocol, "");
    let pairs: [(&[u8], &[u8]); 8] = [
        (&[4, 0, 0, 0, 2], &[4, 4, 0, 5, 0, 0]),
        (&[23, 0, 0, 0, 1, 0, 0, 0, 1, 2, 1, 2], &[23, 2, 1, 2]),
        (&[4, 0, 1, 0, 1], &[0x84, 2]),
        (&[4, 0, 0, 0, 126], &[0x84, 3]),
        (&[4, 0, 0, 0, 0], &[0x84, 3]),
        (&[5, 0, 0, 0, 1], &[0x85, 3]),
        (&[16, 0, 0, 0, 2, 2, 0, 0], &[0x90, 3]),
        (&[17], &[0x91, 1]),
    ];
    for (request, reply) in pairs {
        assert_eq!(poller.call(request), reply, "{request:?}");
    }
}

#[test]
fn on_a_serial_line_noise_gaps_and_other_units_do_no_harm() {
    let (_server, mut poller) = start("rtu", "");
    let mut damaged = with_crc(&[1, 6, 0, 0, 0, 8]);
    damaged[5] ^= 1;
    let write = with_crc(&[1, 6, 0, 0, 0, 7]);
    let noise =
        [&[1, 16, 0, 0, 0, 9, 200][..], &with_crc(&[2, 6, 0, 0, 0, 9]), &damaged, &write[..3]];
    poller.socket.write_all(&noise.concat()).unwrap();
    sleep(Duration::from_millis(80));
    poller.socket.write_all(&write[3..]).unwrap();
    let mut reply = [0; 8];
    poller.socket.read_exact(&mut reply).unwrap();
    assert_eq!(reply[..], write);
    assert_eq!(poller.call(&[3, 0, 0, 0, 1]), [3, 2, 0, 7]);
}

#[test]
fn on_a_serial_line_echo_and_unplugging_are_named() {
    let (mut server, mut poller) = start("rtu", "");
    let reply = poller.call(&READ_X);
    poller.socket.write_all(&with_crc(&[&[1], &reply[..]].concat())).unwrap();
    assert_says(&server.scan(0).unwrap_err(), "set `echo = true`");
    drop(poller);
    assert_eq!(server.scan(0).unwrap_err().kind, PortErrorKind::Lost);
}
