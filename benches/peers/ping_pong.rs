//! The physical limit of a pty: 16 bytes each way, with one blocking read and one write a side.
//!
//! `ping_pong` echoes its standard streams. `ping_pong DEVICE TRIPS` prints the trips a second.

use std::error::Error;
use std::fs::File;
use std::io::{Read, Write, stdin};
use std::os::fd::AsFd;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let mut frame = [b'U'; 16];
    let [_, device, trips] = &std::env::args().collect::<Vec<_>>()[..] else {
        let mut line = File::from(stdin().as_fd().try_clone_to_owned()?);
        while line.read_exact(&mut frame).is_ok() {
            line.write_all(&frame)?;
        }
        return Ok(());
    };
    let mut line = File::options().read(true).write(true).open(device)?;
    let (trips, start) = (trips.parse::<u32>()?, Instant::now());
    for _ in 0..trips {
        line.write_all(&frame)?;
        line.read_exact(&mut frame)?;
    }
    println!("{}", f64::from(trips) / start.elapsed().as_secs_f64());
    Ok(())
}
