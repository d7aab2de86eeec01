//! From what a spreadsheet makes of people's typing to the text that they meant.

use std::ops::Range;

use crate::syntax::token::{closing_quotes, in_word, is_blank};

/// What is wrong with some bytes of a line, and the remedy.
pub(super) type Flaw = (Range<usize>, String, String);

/// A scenario's number: `3.0` and `3,0` are 3, and `2,1` is 2.1.
pub(super) fn number(text: &str) -> String {
    let text = text.trim_matches(is_blank).trim_end_matches('.');
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    match text.split_once(['.', ',']) {
        Some((whole, part)) if is_digits(whole) && is_digits(part) => {
            if part.bytes().all(|b| b == b'0') { whole.to_owned() } else { text.replace(',', ".") }
        }
        _ => text.to_owned(),
    }
}

/// `line` without the bullet or the number of a list; nothing if it only says that there is nothing.
pub(super) fn item(line: &str) -> &str {
    let line = line.trim_matches(is_blank);
    let nothing = ["-", "–", "—", "/", "n/a", "none", "néant", "aucun", "aucune"];
    if nothing.contains(&line.to_lowercase().as_str()) {
        return "";
    }
    let counted = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = match counted.len() < line.len() {
        true => counted.strip_prefix(['.', ')']),
        false => line.strip_prefix(['-', '–', '•', '·', '*']),
    };
    let rest = rest.filter(|rest| rest.starts_with(is_blank));
    rest.map_or(line, |rest| rest.trim_start_matches(is_blank))
}

/// Refuses a formula's error, which would otherwise read as a comment and drop the cell's steps.
pub(super) fn check_formula(line: &str) -> Result<(), Flaw> {
    let code = line.strip_prefix('#').unwrap_or_default();
    let is_code =
        code.ends_with(['!', '?']) && code.chars().all(|c| c.is_uppercase() || "/0!?".contains(c));
    if is_code || code == "N/A" {
        let cause = "this cell holds a formula's error".to_owned();
        return Err((
            0..line.len(),
            cause,
            "correct the formula, or type the steps as text".into(),
        ));
    }
    Ok(())
}

/// `line` with its decimal commas as points. Where a comma could also part two values, it is refused.
pub(super) fn with_points(line: &str) -> Result<String, Flaw> {
    let first = line.split(|c| !in_word(c)).next().unwrap_or_default();
    let lists = first.eq_ignore_ascii_case("sweep");
    let (mut clean, mut quotes, mut brackets) = (line.to_owned(), None::<&str>, Vec::new());
    let in_number = |c: char| in_word(c) || c == '.' || c == ',';
    for (at, c) in line.char_indices() {
        match (quotes, c) {
            (Some(closing), _) => quotes = quotes.filter(|_| !closing.contains(c)),
            (None, '#') => break,
            // Only a list or a call has commas of its own.
            (None, '(') => brackets.push(is_call(&line[..at])),
            (None, '[') => brackets.push(true),
            (None, ')' | ']') => drop(brackets.pop()),
            (None, ',') => {
                let start = line[..at].trim_end_matches(in_number).len();
                let start = line[start..at].rfind("..").map_or(start, |dots| start + dots + 2);
                let end = line.len() - line[at..].trim_start_matches(in_number).len();
                let (whole, part) = (&line[start..at], line[at + 1..end].trim_end_matches(','));
                let is_whole = !whole.is_empty() && whole.bytes().all(|b| b.is_ascii_digit());
                if !is_whole || !part.starts_with(|c: char| c.is_ascii_digit()) {
                    continue;
                }
                if lists || brackets.last() == Some(&true) || part.contains([',', '.']) {
                    let cause = format!("`{whole},{part}` could be one value or several");
                    let remedy = "write a decimal with a point here, and a space after a comma between values";
                    return Err((start..end, cause, remedy.to_owned()));
                }
                clean.replace_range(at..=at, ".");
            }
            (None, _) => quotes = closing_quotes(c),
        }
    }
    Ok(clean)
}

/// Whether a bracket after `before` holds arguments.
fn is_call(before: &str) -> bool {
    let before = before.trim_end_matches(is_blank);
    let word = before[before.trim_end_matches(in_word).len()..].to_lowercase();
    let keywords =
        "and or xor not if then else expect always never whenever assume until while when";
    !word.is_empty() && !keywords.split(' ').any(|keyword| keyword == word)
}
