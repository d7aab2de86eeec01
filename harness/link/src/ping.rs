//! The output of `ping` on Linux, BusyBox, macOS and Windows.
//!
//! Unix numbers its replies, so a gap is a loss and a repeat is a duplicate. Windows prints one
//! line per request. A footer's count of requests shows the losses after the last reply; its loss
//! figure is rounded and is ignored. Console code pages garble accents, so no match relies on one.

use dryrig_input::{Diagnostic, Place};

use crate::Nanos;
use crate::trace::Sample;

/// The most requests that a log may hold: 115 days at one a second.
const MAX_REQUESTS: usize = 10_000_000;
/// Sequence numbers have 16 bits.
const WRAP: i64 = 1 << 16;
/// A reply this far behind the newest is late; one further behind is ahead, after a long gap.
const LATE: i64 = 1 << 13;

const TIMES: &[&str] = &["time=", "time<", "temps=", "temps<"];
const WINDOWS_HEADERS: &[&str] = &["pinging ", "envoi d"];
const WINDOWS_FAILURES: &[&str] = &[
    "timed out",
    "unreachable",
    "general failure",
    "transmit failed",
    "expired in transit",
    "attente de la demande",
    "impossible de joindre",
    "faillance g",
    "chec de la transmission",
    "lors du transit",
];

/// A cause and its remedy.
type Problem = (String, &'static str);

/// Whether `text` is the output of `ping` rather than a table.
pub(crate) fn is_log(text: &str) -> bool {
    text.lines().take(10_000).map(str::to_lowercase).any(|line| {
        sequence(&line).is_some() || matches!(time(&line), Ok(Some(_))) || is_windows_header(&line)
    })
}

/// Reads a log, which may hold several runs one after the other.
pub(crate) fn read(file: &str, text: &str) -> Result<Vec<Sample>, Diagnostic> {
    let mut log = Log::default();
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        log.line(&line.trim().to_lowercase()).map_err(|(cause, remedy)| {
            Diagnostic::error(Place::within(file, text, offset..offset + line.len()), cause, remedy)
        })?;
        offset += line.len();
    }
    Ok(log.samples)
}

#[derive(Default)]
struct Log {
    samples: Vec<Sample>,
    /// Where the present run starts in `samples`.
    run: usize,
    /// Whether the run's header was seen. Without it, its footer counts requests that were cut.
    whole: bool,
    /// The sequence number of the run's first request, if it numbers them.
    first: Option<i64>,
}

impl Log {
    fn line(&mut self, line: &str) -> Result<(), Problem> {
        if let Some(sequence) = sequence(line) {
            let delay = time(line)?;
            if delay.is_some() && !line.contains("dup") && self.restarts(sequence) {
                self.end_run();
            }
            self.numbered(sequence, delay)
        } else if is_windows_header(line) {
            self.end_run();
            self.whole = true;
            Ok(())
        } else if is_unix_header(line) {
            // Linux counts from 1; macOS and BusyBox, which put a colon after the address, from 0.
            let from_zero = line.contains("): ") || line.starts_with("ping6(");
            (self.run, self.whole) = (self.samples.len(), true);
            self.first = Some(if from_zero { 0 } else { 1 });
            Ok(())
        } else if line.contains(" transmitted") || line.contains(" transmis,") {
            let sent = integer(line).filter(|_| self.whole).unwrap_or(0);
            self.grow(self.run.saturating_add(sent as usize))?;
            self.end_run();
            Ok(())
        } else if line.starts_with("packets") || line.starts_with("paquets") {
            self.windows_footer(line)
        } else if let Some(delay) = time(line)? {
            self.push(Some(delay))
        } else if self.first.is_none() && is_failure(line) {
            self.push(None)
        } else {
            Ok(())
        }
    }

    /// Whether a reply opens another run, in a log that has lost its headers and footers.
    fn restarts(&self, sequence: i64) -> bool {
        let run = &self.samples[self.run..];
        let answered = run.first().is_some_and(|sample| sample.delay.is_some());
        self.first == Some(sequence) && answered && (2..LATE as usize).contains(&run.len())
    }

    fn numbered(&mut self, sequence: i64, delay: Option<Nanos>) -> Result<(), Problem> {
        let seen = (self.samples.len() - self.run) as i64;
        let mut first = *self.first.get_or_insert(sequence);
        if sequence < first && (first - sequence) < LATE - seen {
            // The run began earlier than it seemed to.
            let earlier = (first - sequence) as usize;
            self.grow(self.samples.len() + earlier)?;
            self.samples[self.run..].rotate_right(earlier);
            (first, self.first) = (sequence, Some(sequence));
        }
        let seen = (self.samples.len() - self.run) as i64;
        let oldest = (seen - LATE).max(0);
        let index = oldest + (sequence - first - oldest).rem_euclid(WRAP);
        let index = self.run + index as usize;
        self.grow(index + 1)?;
        let sample = &mut self.samples[index];
        match (sample.delay, delay) {
            (None, _) => sample.delay = delay,
            (Some(original), Some(copy)) => {
                sample.duplicate.get_or_insert((copy - original).max(0));
            }
            (Some(_), None) => {}
        }
        Ok(())
    }

    fn windows_footer(&self, line: &str) -> Result<(), Problem> {
        let read = self.samples.len() - self.run;
        let sent = line.split_once('=').and_then(|(_, rest)| integer(rest.trim_start()));
        // Interrupting `ping -t` can leave the last request without a line.
        if let Some(sent) = sent.filter(|sent| self.whole && sent.abs_diff(read as i64) > 1) {
            return Err((
                format!("this line counts {sent} requests, but {read} lines above were understood"),
                "give the whole output, in English or French, or delete this line",
            ));
        }
        // Ctrl+Break prints these statistics and carries on, so the run is not over.
        Ok(())
    }

    fn end_run(&mut self) {
        (self.run, self.whole, self.first) = (self.samples.len(), false, None);
    }

    fn push(&mut self, delay: Option<Nanos>) -> Result<(), Problem> {
        let index = self.samples.len();
        self.grow(index + 1)?;
        self.samples[index].delay = delay;
        Ok(())
    }

    fn grow(&mut self, length: usize) -> Result<(), Problem> {
        if length > MAX_REQUESTS {
            return Err((
                format!("this log has over {MAX_REQUESTS} requests"),
                "replay a part of it",
            ));
        }
        self.samples.resize(length.max(self.samples.len()), Sample::default());
        Ok(())
    }
}

fn is_unix_header(line: &str) -> bool {
    (line.starts_with("ping ") || line.starts_with("ping6("))
        && (line.contains("bytes") || line.contains("octets"))
}

fn is_windows_header(line: &str) -> bool {
    WINDOWS_HEADERS.iter().any(|start| line.starts_with(start))
}

fn is_failure(line: &str) -> bool {
    WINDOWS_FAILURES.iter().any(|phrase| line.contains(phrase))
}

fn sequence(line: &str) -> Option<i64> {
    let keys = ["icmp_seq=", "icmp_seq ", "icmp_req=", " seq="];
    keys.iter().find_map(|key| integer(line.split_once(key)?.1))
}

/// The digits that start `text`. More than twelve are beyond every limit anyway.
fn integer(text: &str) -> Option<i64> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    text[..digits.min(12)].parse().ok()
}

/// The round trip that a line reports. `time<1ms` is read as half of the bound.
fn time(line: &str) -> Result<Option<Nanos>, Problem> {
    let Some((key, rest)) = TIMES.iter().find_map(|key| Some((key, line.split_once(key)?.1)))
    else {
        return Ok(None);
    };
    let number = rest.split_once("ms").and_then(|(number, _)| {
        number.trim().replace(',', ".").parse::<f64>().ok().filter(|ms| (0.0..1e12).contains(ms))
    });
    let scale = if key.ends_with('<') { 0.5e6 } else { 1e6 };
    number.map(|ms| Some(libm::round(ms * scale) as Nanos)).ok_or_else(|| {
        (
            "this reply's time cannot be read".to_owned(),
            "mend the line (`time=12.3 ms`) or delete it",
        )
    })
}
