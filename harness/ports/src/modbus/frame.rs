//! The envelopes of RTU (unit, content, CRC) and of TCP (transaction, length, unit, content).

use std::time::Duration;

use crate::{Connection, PortError, PortErrorKind};

/// The longest RTU frame.
pub(super) const LONGEST: usize = 256;

fn crc(bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| (crc >> 1) ^ if crc & 1 == 1 { 0xa001 } else { 0 };
    bytes.iter().fold(0xffff, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift))
}

pub(super) fn rtu(unit: u8, pdu: &[u8]) -> Vec<u8> {
    let mut frame = [&[unit], pdu].concat();
    frame.extend(crc(&frame).to_le_bytes());
    frame
}

/// The unit and content of the intact RTU frame that starts `bytes` and has `length` of content.
pub(super) fn open_rtu(bytes: &[u8], length: usize) -> Option<(u8, &[u8])> {
    let frame = bytes.get(..length + 3)?;
    (crc(frame) == 0).then(|| (frame[0], &frame[1..=length]))
}

/// The silence that sets frames apart: three and a half characters, and at least 1.75 ms.
pub(super) fn rtu_silence(connection: &Connection) -> Duration {
    (Duration::from_millis(38_500) / connection.baud().max(1)).max(Duration::from_micros(1750))
}

pub(super) fn echo_error(port: &str) -> PortError {
    let cause = format!("{port} sends back all that is written to it, as two-wire RS-485 does");
    PortError::new(PortErrorKind::Protocol, cause, "set `echo = true`")
}

pub(super) struct Tcp {
    pub transaction: u16,
    pub unit: u8,
    pub pdu: Vec<u8>,
}

/// Bytes that are no Modbus TCP header. Nothing after them can be trusted.
pub(super) struct Garbled;

impl Tcp {
    pub fn bytes(&self) -> Vec<u8> {
        let length = self.pdu.len() as u16 + 1;
        [
            &self.transaction.to_be_bytes()[..],
            &[0, 0],
            &length.to_be_bytes(),
            &[self.unit],
            &self.pdu,
        ]
        .concat()
    }

    /// Takes the first frame out of `buffer`, if it is complete.
    pub fn take(buffer: &mut Vec<u8>) -> Result<Option<Self>, Garbled> {
        let (transaction, unit, end) = match buffer[..] {
            [high, low, 0, 0, 0, length @ 2..=254, unit, ..] => {
                (u16::from_be_bytes([high, low]), unit, 6 + usize::from(length))
            }
            _ if buffer.len() < 7 => return Ok(None),
            _ => return Err(Garbled),
        };
        Ok((buffer.len() >= end).then(|| Self {
            transaction,
            unit,
            pdu: buffer.drain(..end).skip(7).collect(),
        }))
    }
}
