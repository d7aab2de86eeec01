//! A Modbus server with planted faults, written apart from the harness's own code.
//!
//! RTU runs on a socket here, as through a serial server. All tables share one memory in which
//! address 1000 + n mirrors address n, and 9000 and above do not exist.

use std::collections::{BTreeMap, VecDeque};
use std::io::{Read, Result, Write};
use std::net::TcpStream;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{sleep, spawn};
use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    None,
    /// The reply is held back until the next request.
    Late,
    Silence,
    Gap,
    Noise,
    Flip(usize),
    Exception(u8),
    Babble,
    Unplug,
}

#[derive(Default)]
pub struct State {
    pub memory: BTreeMap<u16, u16>,
    /// Function, address and count (or value) of each request.
    pub requests: Vec<(u8, u16, u16)>,
    /// One for each of the next requests.
    pub faults: VecDeque<Fault>,
    pub echo: bool,
}

pub struct Plc {
    /// The lines of a target that reach it.
    pub route: String,
    state: Arc<Mutex<State>>,
}

impl Plc {
    pub fn start(protocol: &str) -> Self {
        let ((listener, address), state) = (crate::listener(), Arc::<Mutex<State>>::default());
        let (shared, tcp) = (Arc::clone(&state), protocol == "tcp");
        spawn(move || {
            listener.incoming().flatten().for_each(|socket| _ = serve(socket, tcp, &shared))
        });
        Self { route: format!("protocol = 'modbus-{protocol}'\naddress = '{address}'\n"), state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

pub fn with_crc(bytes: &[u8]) -> Vec<u8> {
    // The polynomial in its forward form, unlike the harness.
    let mut crc = 0xffffu16;
    for bit in bytes.iter().flat_map(|byte| (0..8).map(move |at| u16::from(byte >> at & 1))) {
        crc = (crc << 1) ^ ((crc >> 15 ^ bit) * 0x8005);
    }
    [bytes, &crc.reverse_bits().to_le_bytes()].concat()
}

fn serve(mut socket: TcpStream, tcp: bool, state: &Mutex<State>) -> Result<()> {
    socket.set_nodelay(true)?;
    let (mut buffer, mut held) = ([0; 512], Vec::new());
    while let count @ 1.. = socket.read(&mut buffer)? {
        let (request, mut state) = (&buffer[..count], state.lock().unwrap());
        assert!(tcp || request == with_crc(&request[..count - 2]));
        let (pdu, fault) = (&request[if tcp { 7 } else { 1 }..], state.faults.pop_front());
        let reply = match fault {
            Some(Fault::Exception(code)) => vec![pdu[0] | 0x80, code],
            _ => execute(pdu, &mut state),
        };
        let mut reply = match tcp {
            true => [&request[..5], &[reply.len() as u8 + 1, request[6]], &reply].concat(),
            false => with_crc(&[&request[..1], &reply].concat()),
        };
        socket.write_all(if state.echo { request } else { &[] })?;
        drop(state);
        socket.write_all(&std::mem::take(&mut held))?;
        match fault.unwrap_or(Fault::None) {
            Fault::Late => held = std::mem::take(&mut reply),
            Fault::Silence => reply.clear(),
            Fault::Gap => {
                socket.write_all(&reply.drain(..4).collect::<Vec<_>>())?;
                sleep(Duration::from_millis(80));
            }
            Fault::Noise => socket.write_all(&[0, 1, 0xff])?,
            Fault::Flip(bit) => reply[bit / 8] ^= 1 << (bit % 8),
            Fault::Babble => loop {
                socket.write_all(b"babble babble")?;
                sleep(Duration::from_micros(100));
            },
            Fault::Unplug => break,
            Fault::None | Fault::Exception(_) => {}
        }
        socket.write_all(&reply)?;
    }
    Ok(())
}

fn execute(pdu: &[u8], state: &mut State) -> Vec<u8> {
    let word = |at: usize| u16::from_be_bytes([pdu[at], pdu[at + 1]]);
    let (function, address, count) = (pdu[0], word(1), word(3));
    state.requests.push((function, address, count));
    let get = |at: u16| state.memory.get(&((address + at) % 1000)).copied().unwrap_or(0);
    let data: Vec<u8> = match function {
        _ if address >= 9000 => return vec![function | 0x80, 2],
        1 | 2 => {
            let byte =
                |first| (first..count.min(first + 8)).map(|at| (get(at) as u8) << (at % 8)).sum();
            (0..count).step_by(8).map(byte).collect()
        }
        3 | 4 => (0..count).flat_map(|at| get(at).to_be_bytes()).collect(),
        _ => {
            let values: Vec<u16> = match function {
                5 => vec![u16::from(count == 0xff00)],
                6 => vec![count],
                15 => (0..count.into())
                    .map(|at: usize| u16::from(pdu[6 + at / 8] >> (at % 8) & 1))
                    .collect(),
                _ => (0..count.into()).map(|at: usize| word(6 + 2 * at)).collect(),
            };
            state.memory.extend((address..).zip(values));
            return pdu[..5].to_vec();
        }
    };
    [vec![function, data.len() as u8], data].concat()
}
