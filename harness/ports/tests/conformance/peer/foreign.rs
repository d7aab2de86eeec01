//! The mirror as a line program and as a Modbus server, sharing no code with the harness.

use std::io::{self, BufRead, Read, Write};

pub fn line(summed: bool) -> io::Result<()> {
    let sum = |text: &str| format!(" sum={}", text.bytes().map(u32::from).sum::<u32>() % 256);
    let mut scans = 0;
    if summed {
        writeln!(io::stdout(), "ready=0")?;
    }
    for line in io::stdin().lock().split(b'\n') {
        let line = String::from_utf8_lossy(&line?).into_owned();
        let value = |name: &str| -> Option<f64> {
            line.split(' ').find_map(|pair| pair.strip_prefix(name)?.parse().ok())
        };
        if let Some(number) = value("reset=") {
            scans = 0;
            writeln!(io::stdout(), "ready={number}")?;
        } else if summed
            && line
                .rsplit_once(" sum=")
                .is_none_or(|(text, _)| line != format!("{text}{}", sum(text)))
        {
            writeln!(io::stdout(), "dropped")?;
        } else if let [Some(b), Some(n), Some(x)] = ["b=", "n=", "x="].map(value) {
            scans += 1;
            let answer = format!("on={b} less={} same={x} scans={scans}", n - 1.0);
            writeln!(
                io::stdout(),
                "{answer}{}",
                if summed { sum(&answer) } else { String::new() }
            )?;
        }
    }
    Ok(())
}

/// Holding registers 0 to 3 are `b`, `n` and `x`, and 10 to 14 `on`, `less`, `same` and `scans`.
/// It has no scan to count, so it counts the changes of `n` since that was 0.
#[derive(Default)]
struct Plc([u16; 16]);

impl Plc {
    fn serve(&mut self, request: &[u8]) -> Vec<u8> {
        let word = |at: usize| u16::from_be_bytes([request[at], request[at + 1]]);
        let (first, count, before) = (usize::from(word(1)), usize::from(word(3)), self.0[1]);
        if request[0] == 6 {
            self.0[first] = word(3);
            return request[..5].to_vec();
        }
        if request[0] == 3 {
            let words = self.0[first..first + count].iter().flat_map(|word| word.to_be_bytes());
            return [3, 2 * count as u8].into_iter().chain(words).collect();
        }
        (0..count).for_each(|at| self.0[first + at] = word(6 + 2 * at));
        let [b, n, high, low, .., scans, _] = self.0;
        let scans = if n == 0 { 0 } else { scans + u16::from(n != before) };
        self.0[10..15].copy_from_slice(&[b, n.wrapping_sub(1), high, low, scans]);
        request[..5].to_vec()
    }
}

fn send(bytes: &[u8]) -> io::Result<()> {
    io::stdout().write_all(bytes)?;
    io::stdout().flush()
}

pub fn modbus_tcp() -> io::Result<()> {
    let (mut plc, mut head) = (Plc::default(), [0; 7]);
    while io::stdin().read_exact(&mut head).is_ok() {
        let mut request = vec![0; usize::from(head[5]) - 1];
        io::stdin().read_exact(&mut request)?;
        let reply = plc.serve(&request);
        head[5] = reply.len() as u8 + 1;
        send(&[&head[..], &reply].concat())?;
    }
    Ok(())
}

pub fn modbus_rtu() -> io::Result<()> {
    let shift = |crc: u16, _| (crc >> 1) ^ ((crc & 1) * 0xa001);
    let crc =
        |bytes: &[u8]| bytes.iter().fold(!0, |crc, &b| (0..8).fold(crc ^ u16::from(b), shift));
    let (mut plc, mut heard) = (Plc::default(), Vec::new());
    for byte in io::stdin().lock().bytes() {
        heard.push(byte?);
        // The only requests are a read, and a write of the witness or of the four input registers.
        let frames = [(3, 8), (6, 8), (16, 17)].into_iter().filter_map(|(function, length)| {
            Some(&heard[heard.len().checked_sub(length)?..]).filter(|f| f[..2] == [1, function])
        });
        if let Some(frame) = frames.into_iter().find(|frame| crc(frame) == 0) {
            let reply = [vec![1], plc.serve(&frame[1..])].concat();
            send(&[&reply[..], &crc(&reply).to_le_bytes()].concat())?;
            heard.clear();
        }
    }
    Ok(())
}
