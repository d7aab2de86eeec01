//! The judges' sentences in French. A record holds them in English, whatever the report's language,
//! and `french.txt` lists their patterns. A sentence is translated whole or not at all, so that no
//! reservation at its end can be lost.

use std::sync::LazyLock;

/// How many patterns may be tried on the parts of one sentence.
const EFFORT: u32 = 3_000;
const UNITS: [&str; 6] = ["ns", "µs", "ms", "s", "min", "h"];

static PATTERNS: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    let lines = include_str!("french.txt").lines().filter(|line| !line.starts_with('#'));
    lines.filter_map(|line| line.split_once(" => ")).collect()
});

/// `sentence` in French, if it is a known one.
pub fn translate(sentence: &str) -> Option<String> {
    Search { effort: EFFORT }.sentence(sentence)
}

struct Search {
    effort: u32,
}

impl Search {
    fn sentence(&mut self, sentence: &str) -> Option<String> {
        PATTERNS.iter().find_map(|(english, french)| {
            self.effort = self.effort.checked_sub(1)?;
            let mut values = self.fit(english, sentence)?;
            let (mut text, mut rest) = (String::new(), *french);
            while let Some((words, _, after)) = first_blank(rest) {
                text += &(words.replace('~', "\u{a0}") + &values.pop()?);
                rest = after;
            }
            Some(text + &rest.replace('~', "\u{a0}"))
        })
    }

    /// What fills each blank of `pattern` in `text`, in French, and the last one first.
    fn fit(&mut self, pattern: &str, text: &str) -> Option<Vec<String>> {
        let Some((words, kind, rest)) = first_blank(pattern) else {
            return (pattern == text).then(Vec::new);
        };
        let text = text.strip_prefix(words)?;
        let next = first_blank(rest).map_or(rest, |(words, ..)| words);
        let ends: Vec<usize> = match next {
            "" => vec![text.len()],
            _ => text.match_indices(next).map(|(at, _)| at).collect(),
        };
        ends.into_iter().find_map(|end| {
            self.effort = self.effort.checked_sub(1)?;
            let mut values = self.fit(rest, &text[end..])?;
            values.push(self.blank(kind, &text[..end])?);
            Some(values)
        })
    }

    fn blank(&mut self, kind: &str, text: &str) -> Option<String> {
        match kind {
            "s" => self.sentence(text),
            "n" => text.parse::<u64>().ok().map(|_| text.to_owned()),
            "v" => text.parse::<f64>().ok().map(|_| text.replace('.', ",")),
            "d" => {
                let (number, unit) = text.split_once(' ')?;
                (number.parse::<f64>().is_ok() && UNITS.contains(&unit))
                    .then(|| format!("{}\u{a0}{unit}", number.replace('.', ",")))
            }
            _ => (!text.contains('`')).then(|| text.to_owned()),
        }
    }
}

/// The words before the first `{x}`, its letter, and what follows it.
fn first_blank(pattern: &str) -> Option<(&str, &str, &str)> {
    let (words, rest) = pattern.split_once('{')?;
    let (kind, rest) = rest.split_once('}')?;
    Some((words, kind, rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(
        "true after 3.01 s, at 2 min: 10 ms too late",
        "vrai après 3,01 s, à 2 min : 10 ms trop tard"
    )]
    #[case(
        "triggered 3 times; from 1 s: false at 1.5 s; too close to tell, as the bench's timing is uncertain by 20 ms",
        "déclenché 3 fois ; à partir de 1 s : faux à 1,5 s ; trop juste pour conclure, car l’incertitude temporelle du banc est de 20 ms"
    )]
    #[case(
        "at 1.2 s, the filter forces `a.b` on, `c` off, because S2 forbids `x and y` and S3 forbids `z > 1.5`",
        "à 1,2 s, le filtre force `a.b` à 1, `c` à 0, car S2 interdit `x and y` et S3 interdit `z > 1.5`"
    )]
    fn a_known_sentence_is_translated(#[case] english: &str, #[case] french: &str) {
        assert_eq!(translate(english).unwrap().replace('\u{a0}', " "), french);
    }

    #[test]
    fn a_sentence_with_an_unknown_part_is_left_whole() {
        assert_eq!(translate("true at 1 s; but the moon was full"), None);
        assert_eq!(translate(&("once; but ".repeat(100) + "?")), None);
    }

    #[test]
    fn both_sides_of_a_pattern_have_the_same_blanks() {
        let blanks = |text: &str| -> String { text.split('{').skip(1).map(|s| &s[..1]).collect() };
        PATTERNS.iter().for_each(|(en, fr)| assert_eq!(blanks(en), blanks(fr), "{en}"));
    }
}
