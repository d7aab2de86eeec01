use dryrig_input::read_text;
use rstest::rstest;

use crate::{save, utf16};

const CLEAN: &str = "input fermé: bool\n# 5 €\n";

#[rstest]
#[case::marked(format!("\u{feff}{CLEAN}").into())]
#[case::crlf(CLEAN.replace('\n', "\r\n").into())]
#[case::cr(CLEAN.replace('\n', "\r").into())]
#[case::dos(format!("{CLEAN}\x1a").into())]
#[case::utf16(utf16(&format!("\u{feff}{CLEAN}"), false))]
#[case::utf16_big(utf16(&format!("\u{feff}{CLEAN}"), true))]
#[case::utf16_unmarked(utf16(CLEAN, false))]
#[case::windows(b"input ferm\xe9: bool\r\n# 5 \x80\r\n".into())]
#[case::two_editors(b"input ferm\xc3\xa9: bool\n# 5 \x80\n".into())]
fn every_encoding_gives_the_same_text(#[case] bytes: Vec<u8>) {
    let (_folder, path) = save(bytes);
    assert_eq!(read_text(path).unwrap(), CLEAN);
}

#[rstest]
#[case(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0", "binary")]
#[case(b"PK\x03\x04", "archive")]
#[case(b"\xff\xfe\0\0a\0\0\0", "UTF-32")]
#[case(b"\xef\xbb\xbfa\nb\xe9", "file:2:2")]
#[case(b"\xff\xfea\0b", "not valid UTF-16LE")]
fn what_is_not_text_is_refused(#[case] bytes: &[u8], #[case] words: &str) {
    let (_folder, path) = save(bytes);
    let message = read_text(path).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn wrong_paths_get_a_remedy() {
    let (folder, path) = save("");
    assert_eq!(read_text(path.with_file_name("fiel")).unwrap_err().remedy, "did you mean `file`?");
    assert_eq!(read_text(folder.path()).unwrap_err().cause, "this is a folder");
    std::fs::File::create(&path).unwrap().set_len(65 << 20).unwrap();
    assert!(read_text(path).unwrap_err().cause.contains("64 MiB"));
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_without_blocking() {
    let (folder, _) = save("");
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert!(read_text(pipe).unwrap_err().cause.contains("pipe"));
}
