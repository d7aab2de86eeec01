//! From a path to text, however the file was saved.
//!
//! A byte-order mark decides the encoding. Without one, alternating zero bytes mean UTF-16, and
//! what is not UTF-8 is Windows-1252.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, Place, Problem, closest};

/// The size of the largest file that is read whole.
pub(crate) const SIZE_LIMIT: u64 = 64 << 20;
/// How much of a file tells what it is.
pub(crate) const SAMPLE: usize = 1024;

/// Reads a whole text file. Every line of the result ends with a line feed alone.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, Diagnostic> {
    let path = path.as_ref();
    let mut bytes = Vec::new();
    let read = open_file(path)?.take(SIZE_LIMIT + 1).read_to_end(&mut bytes);
    read.map_err(|error| unreadable(&error).at(whole(path)))?;
    if bytes.len() as u64 > SIZE_LIMIT {
        let cause = format!("this file is larger than {} MiB", SIZE_LIMIT >> 20);
        return Err(Diagnostic::error(whole(path), cause, "check that it is the right file"));
    }
    decode_text(&path.display().to_string(), &bytes)
}

/// What [`read_text`] makes of `bytes`, which messages say come from `file`.
pub fn decode_text(file: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    let (encoding, mark) = sniff(bytes).map_err(|problem| problem.at(Place::file(file)))?;
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let legacy = damaged && encoding == UTF_8 && mark == 0;
    let text = match legacy {
        true => Cow::Owned(bytes.split_inclusive(|&b| b == b'\n').map(legacy_line).collect()),
        false => text,
    };
    // Ctrl-Z ends a file written under DOS.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let is_bad = |c| c == '\0' || (damaged && !legacy && c == char::REPLACEMENT_CHARACTER);
    match text.find(is_bad) {
        None => Ok(text),
        Some(at) => {
            let cause = format!("this is not valid {} text", encoding.name());
            let remedy = "the file is damaged here: mend it and save it as UTF-8";
            Err(Diagnostic::error(Place::within(file, &text, at..at + 1), cause, remedy))
        }
    }
}

/// A line of a Windows-1252 file, to which another editor may have added Western text in UTF-8.
fn legacy_line(line: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(line) {
        Ok(text) if !WINDOWS_1252.encode(text).2 => text.into(),
        _ => WINDOWS_1252.decode_without_bom_handling(line).0,
    }
}

/// UTF-8 if it is that, else Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| legacy_line(bytes), Cow::from)
}

/// The encoding of a file that starts with `bytes`, and the length of its byte-order mark.
pub(crate) fn sniff(bytes: &[u8]) -> Result<(&'static Encoding, usize), Problem> {
    let start = &bytes[..bytes.len().min(SAMPLE)];
    let not_text = |what: &str| {
        Err(Problem::new(format!("this file is {what}"), "save it as plain text, in UTF-8"))
    };
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return not_text("in UTF-32"),
        [b'P', b'K', 3, 4, ..] => return not_text("an archive or an office document"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            let cause = "this is an office document in the old format, or one with a password";
            return Err(Problem::new(cause, "save it without a password, as .xlsx or as text"));
        }
        [0x1f, 0x8b, ..] => return Err(Problem::new("this file is compressed", "unpack it")),
        _ if start.starts_with(b"%PDF-") => return not_text("a PDF document"),
        _ if start.starts_with(b"{\\rtf") => return not_text("rich text"),
        _ => {}
    }
    if let Some(marked) = Encoding::for_bom(start) {
        return Ok(marked);
    }
    let zeros = |from| start.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let controls = start.iter().filter(|byte| matches!(byte, 1..=7 | 14..=25)).count();
    match (zeros(0), zeros(1)) {
        (0, 0) if controls <= 1 + start.len() / 50 => Ok((UTF_8, 0)),
        (0, odd) if odd > start.len() / 4 => Ok((UTF_16LE, 0)),
        (even, 0) if even > start.len() / 4 => Ok((UTF_16BE, 0)),
        _ => not_text("binary, not text"),
    }
}

/// Opens a regular file. Anything else is refused unopened, since a pipe or a port could block.
pub fn open_file(path: &Path) -> Result<File, Diagnostic> {
    let problem = match fs::metadata(path) {
        Ok(found) if found.is_file() => match File::open(path) {
            Ok(file) => return Ok(file),
            Err(error) => unreadable(&error),
        },
        Ok(found) if found.is_dir() => Problem::new("this is a folder", "name a file in it"),
        Ok(_) => Problem::new(
            "this is a pipe or a device, not a file",
            "save its contents to a file, and name that",
        ),
        Err(error) if error.kind() == io::ErrorKind::NotFound => missing(path),
        Err(error) => unreadable(&error),
    };
    Err(problem.at(whole(path)))
}

fn missing(path: &Path) -> Problem {
    let folder = Path::new(".").join(path.parent().unwrap_or(Path::new("")));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().take(10_000);
    let names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let others = names.iter().map(String::as_str).filter(|other| *other != name);
    let remedy = match closest(&name, others) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "check the path; one written in a file starts from that file's folder".to_owned(),
    };
    Problem::new("this file does not exist", remedy)
}

pub(crate) fn unreadable(error: &io::Error) -> Problem {
    let remedy = "check the file's permissions, and close any program that locks it";
    Problem::new(format!("cannot read this file: {error}"), remedy)
}

pub(crate) fn whole(path: &Path) -> Place {
    Place::file(path.display().to_string())
}
