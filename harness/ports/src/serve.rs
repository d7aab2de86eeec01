//! A device as a host process, on its standard streams.

use std::fs::File;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};
use dryrig_stub::Stub;
use dryrig_wire::{Device, Firmware};

use crate::wire::LONGEST_FRAME;

const LONGEST_PROGRAM: usize = 256 << 20;

/// Runs the firmware stub on this process's standard streams, until the harness closes them.
pub fn serve_stub() -> io::Result<()> {
    serve(Device::new(Stub::new(LONGEST_PROGRAM), vec![0; LONGEST_FRAME], vec![0; LONGEST_FRAME]))
}

/// Runs any device on this process's standard streams, until the harness closes them.
pub fn serve<B: AsMut<[u8]>>(mut device: Device<impl Firmware, B>) -> io::Result<()> {
    let mut output = unbuffered_output()?;
    let start = Instant::now();
    let clock = || i64::try_from(start.elapsed().as_nanos()).unwrap_or(i64::MAX);
    let (mut buffer, mut replies) = ([0; 4096], Vec::new());
    // Lockstep reads directly, which is fastest. Real time must also wake for its scans.
    let mut relay: Option<Receiver<Vec<u8>>> = None;
    loop {
        if device.next_scan().is_some() && relay.is_none() {
            relay = Some(relay_input());
        }
        let count = if let Some(relay) = &relay {
            let wait = device.next_scan().map_or(i64::MAX, |due| due.saturating_sub(clock()));
            match relay.recv_timeout(Duration::from_nanos(wait.clamp(0, 1 << 40).unsigned_abs())) {
                Ok(bytes) => bytes.as_slice().read(&mut buffer)?,
                Err(RecvTimeoutError::Timeout) => 0,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        } else {
            // A pty tells of its closing with an error, and a pipe with an empty read.
            let Ok(count @ 1..) = io::stdin().read(&mut buffer) else { return Ok(()) };
            count
        };
        let (now, mut bytes) = (clock(), buffer[..count].iter());
        loop {
            device.poll(now, || bytes.next().copied(), |reply| replies.extend_from_slice(reply));
            if bytes.len() == 0 {
                break;
            }
        }
        output.write_all(&replies)?;
        replies.clear();
    }
}

fn relay_input() -> Receiver<Vec<u8>> {
    let (sender, receiver) = crossbeam_channel::bounded(16);
    std::thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = io::stdin().read(&mut buffer)
            && sender.send(buffer[..count].to_vec()).is_ok()
        {}
    });
    receiver
}

/// The standard output, without the line buffer that would split a frame at each byte 10.
fn unbuffered_output() -> io::Result<File> {
    #[cfg(unix)]
    let output = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let output = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    output.map(File::from)
}
