//! The other process in the conformance suite: the stub, the mirror in each protocol, a relay
//! between the standard streams and a socket, or a harness that waits to be killed.
//!
//! It is this test program under another name. A program of its own would make
//! `cargo install --git` ask which one to install.

mod foreign;

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::sync::OnceLock;

use dryrig_ports::Connection;
use dryrig_ports::stream::Stream;
use dryrig_wire::{Kit, Logic, Signal, Type};

/// The path that starts the peer.
pub fn peer() -> &'static str {
    static PATH: OnceLock<String> = OnceLock::new();
    PATH.get_or_init(|| {
        let tests = std::env::current_exe().unwrap();
        let link = tests.with_extension("peer");
        let made = std::os::unix::fs::symlink(tests.file_name().unwrap(), &link);
        assert!(link.exists(), "{made:?}");
        link.into_os_string().into_string().unwrap()
    })
}

#[allow(unsafe_code)]
#[used]
// SAFETY: the loader calls each function of this section before `main`, and so before the test
// runner prints anything. This one needs nothing that `main` sets up.
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = serve_if_asked;

extern "C" fn serve_if_asked() {
    if std::env::args().next().is_some_and(|name| name.ends_with(".peer")) {
        let failed = serve().inspect_err(|error| eprintln!("{error}")).is_err();
        std::process::exit(failed.into());
    }
}

/// The same controller as `mirror.rs` and `mirror.c`.
#[derive(Default)]
struct Mirror {
    request: f64,
    faulty: bool,
}

impl Logic<11> for Mirror {
    const IDENTITY: &str = "mirror 1";
    const SIGNALS: [Signal<'static>; 11] = [
        Signal::input("x", Type::F64),
        Signal::input("b", Type::Bool),
        Signal::input("e", Type::Event),
        Signal::input("n", Type::I32),
        Signal::filtered("on", Type::Bool),
        Signal::output("same", Type::F64),
        Signal::output("less", Type::I32),
        Signal::status("scans", Type::I32),
        Signal::status("events", Type::I32),
        Signal::status("ping", Type::Event),
        Signal::status("now", Type::F64),
    ];

    fn scan(&mut self, time: i64, values: &mut [f64; 11]) {
        let [x, b, e, n, on, same, less, scans, events, ping, now] = values;
        (self.request, self.faulty) = (*b, *e * *n == 13.0);
        (*on, *same, *less) = (*b * (1.0 - *e), *x, *n - 1.0);
        (*scans, *events, *ping, *now) = (*scans + 1.0, *events + *e, *e, time as f64 / 1e9);
    }

    fn request(&self, _: usize) -> Option<f64> {
        Some(self.request)
    }

    fn fault(&self) -> &str {
        if self.faulty { "unlucky 13" } else { "" }
    }
}

fn copy(mut from: impl Read, mut to: impl Write) -> ! {
    let mut buffer = [0; 4096];
    while let Ok(count @ 1..) = from.read(&mut buffer)
        && to.write_all(&buffer[..count]).and_then(|()| to.flush()).is_ok()
    {}
    std::process::exit(0)
}

fn serve() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments[0].as_str() {
        "stub" => dryrig_ports::serve_stub()?,
        "kit" => dryrig_ports::serve(Kit::<Mirror, 11>::device::<64>())?,
        "line" => foreign::line(arguments.len() > 1)?,
        "modbus-rtu" => foreign::modbus_rtu()?,
        "modbus-tcp" => foreign::modbus_tcp()?,
        "relay" => {
            let socket = TcpStream::connect(&arguments[1])?;
            socket.set_nodelay(true)?;
            let clone = socket.try_clone()?;
            std::thread::spawn(move || copy(io::stdin(), clone));
            copy(socket, io::stdout())
        }
        "harness" => {
            let command = Some(arguments[1..].to_vec());
            let _child =
                Stream::open(&Connection { command, ..Default::default() }, Path::new(""))?;
            io::stdin().read_line(&mut String::new())?;
        }
        other => return Err(format!("no mode {other}").into()),
    }
    Ok(())
}
