//! Controllers that know nothing of the wire protocol: programs that speak in lines, and PLCs.

mod client;
mod free_run;
mod line;
mod map;
mod plc;
mod real_peers;
mod server;

use std::net::TcpListener;
use std::path::Path;

use dryrig_ports::{Connection, Controller, Image, Kind, Options, PortError, Signal, Wiring};

const MS: i64 = 1_000_000;

/// Signals are written `name` for a Boolean, else `name:int`, `name:real` or `name:event`.
fn wiring(inputs: &str, outputs: &str) -> Wiring {
    let signal = |word: &str| {
        let (name, kind) = match word.split_once(':') {
            None => (word, Kind::Bool),
            Some((name, "int")) => (name, Kind::Int),
            Some((name, "real")) => (name, Kind::Real),
            Some((name, _)) => (name, Kind::Event),
        };
        Signal { name: name.to_owned(), kind }
    };
    let signals = |list: &str| list.split_whitespace().map(signal).collect();
    Wiring { inputs: signals(inputs), outputs: signals(outputs), statuses: vec![], period: 10 * MS }
}

fn target(table: &str) -> Connection {
    toml::from_str(table).unwrap()
}

fn connect(table: &str, wiring: &Wiring) -> Result<Box<dyn Controller>, PortError> {
    let connection = target(table);
    assert_eq!(connection.validate(false), []);
    let options = Options { base: Path::new("."), binary: Path::new(""), program: None };
    dryrig_ports::connect(&connection, &options, wiring)
}

fn image(values: &[f64]) -> Image<'_> {
    Image { sequence: 0, produced: 0, acknowledged: 0, values }
}

fn exchange(controller: &mut dyn Controller, values: &[f64]) -> Result<Vec<f64>, PortError> {
    controller.deliver(image(values), None)?;
    Ok(controller.scan(0)?.applied.clone())
}

fn listener() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

#[track_caller]
fn assert_says(error: &PortError, words: &str) {
    assert!(format!("{} {}", error.cause, error.remedy).contains(words), "{error:?}");
}
