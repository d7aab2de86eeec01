//! Devices, and connections to them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use dryrig_engine::Program;
use dryrig_ports::{Connection, Controller, Options, PortError, Wiring};

use crate::mirror;

use crate::peer::peer;

pub const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
pub const MIRROR_SKETCH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/conformance/mirror.c");

const MAP: &str = "witness_coil = 'holding 5'
    [map]
    b = 'holding 0'
    n = 'holding 1 i16'
    x = 'holding 2 f32 high-first'
    on = 'holding 10'
    less = 'holding 11 i16'
    same = 'holding 12 f32 high-first'
    scans = 'holding 14 u16'";

/// A program that runs the mirror on its standard streams.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Device {
    Stub,
    RustKit,
    CKit,
    Line,
    /// With checksums, and a word at boot.
    SummedLine,
    ModbusRtu,
    ModbusTcp,
}

impl Device {
    pub fn command(self) -> Vec<String> {
        static C_KIT: OnceLock<String> = OnceLock::new();
        match self {
            Self::Stub => vec![peer().into(), "stub".into()],
            Self::RustKit => vec![peer().into(), "kit".into()],
            Self::CKit => vec![C_KIT.get_or_init(|| build_mirror("mirror", "")).clone()],
            Self::SummedLine => vec![peer().into(), "line".into(), "summed".into()],
            _ => vec![peer().into(), self.protocol().into()],
        }
    }

    pub fn protocol(self) -> &'static str {
        match self {
            Self::Stub | Self::RustKit | Self::CKit => "wire",
            Self::Line | Self::SummedLine => "line",
            Self::ModbusRtu => "modbus-rtu",
            Self::ModbusTcp => "modbus-tcp",
        }
    }

    /// Connects with these keys of a target's table.
    pub fn connect(self, keys: &str) -> Result<Box<dyn Controller>, PortError> {
        self.connect_to(keys, &mirror::wiring())
    }

    pub fn connect_to(self, keys: &str, wiring: &Wiring) -> Result<Box<dyn Controller>, PortError> {
        let map = match self {
            Self::ModbusRtu | Self::ModbusTcp => MAP,
            Self::SummedLine => "checksum = true",
            _ => "",
        };
        let keys = format!("protocol = '{}'\n{keys}\n{map}", self.protocol());
        connect(&keys, (self == Self::Stub).then(mirror::program).as_ref(), wiring)
    }

    /// Connects straight to the device, with these further keys.
    pub fn start(self, keys: &str) -> Box<dyn Controller> {
        self.connect(&format!("command = {:?}\n{keys}", self.command())).unwrap()
    }
}

pub fn connect(
    keys: &str,
    program: Option<&Program>,
    wiring: &Wiring,
) -> Result<Box<dyn Controller>, PortError> {
    let connection: Connection = toml::from_str(keys).unwrap();
    assert_eq!(connection.validate(program.is_some()), []);
    let options = Options { base: Path::new(""), binary: Path::new(peer()), program };
    dryrig_ports::connect(&connection, &options, wiring)
}

pub fn failure(result: Result<Box<dyn Controller>, PortError>) -> PortError {
    result.err().expect("the connection should fail")
}

/// Runs one of the kits' build scripts, and gives the path that it built to.
pub fn build(script: &str, name: &str, sketch: Option<&str>, flags: &str) -> String {
    let output = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mut command = Command::new(Path::new(ROOT).join("firmware-stub").join(script));
    let built = command.arg(&output).args(sketch).env("CFLAGS", flags).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    output.to_str().unwrap().to_owned()
}

/// The smallest buffers make the signal table take several pages.
pub fn build_mirror(name: &str, flags: &str) -> String {
    let flags = format!("-Werror -DDRYRIG_CAPACITY=64 {flags}");
    build("c-kit/extras/build-host.sh", name, Some(MIRROR_SKETCH), &flags)
}
