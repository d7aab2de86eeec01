//! The neutral notation in each target's words.

use std::collections::HashSet;

use super::Target;
use super::listing::{Access, Kind, Listing, in_word};

/// The loop counters that a listing may use.
pub const COUNTERS: [&str; 4] = ["k", "j", "rule", "seed"];

impl Target {
    pub(super) fn pick<T>(self, st: T, c: T, rust: T) -> T {
        match self {
            Self::StructuredText => st,
            Self::C => c,
            Self::Rust => rust,
        }
    }

    pub(super) fn type_name(self, kind: Kind) -> &'static str {
        match kind {
            Kind::Bool => self.pick("BOOL", "bool", "bool"),
            Kind::Real => self.pick("LREAL", "double", "f64"),
            Kind::Count => self.pick("DINT", "uint32_t", "usize"),
        }
    }

    pub(super) fn comment(self, text: &str) -> String {
        self.pick(format!("(* {text} *)"), format!("/* {text} */"), format!("// {text}"))
    }

    /// An expression, whose `members` belong to the filter's instance.
    pub(super) fn expression(self, mut text: &str, members: &HashSet<&str>) -> String {
        let mut spelt = String::new();
        while !text.is_empty() {
            let marks = ["not ", "==", "!="].into_iter().find(|mark| text.starts_with(mark));
            let word = text.find(|c| !in_word(c)).unwrap_or(text.len());
            let token;
            (token, text) = text.split_at(marks.map_or(word.max(1), str::len));
            if members.contains(token) {
                spelt += self.pick("", "f->", "self.");
            }
            spelt += match token {
                "and" => self.pick("AND", "&&", "&&"),
                "or" => self.pick("OR", "||", "||"),
                "not " => self.pick("NOT ", "!", "!"),
                "==" => self.pick("=", token, token),
                "!=" => self.pick("<>", token, token),
                "true" => self.pick("TRUE", token, token),
                "false" => self.pick("FALSE", token, token),
                _ => token,
            };
        }
        spelt
    }

    /// The statements of a listing, indented by `depth` levels.
    pub(super) fn statements(self, listing: &Listing, depth: usize) -> String {
        let members =
            listing.variables.iter().filter(|variable| variable.access != Access::Constant);
        let members: HashSet<&str> = members.map(|variable| variable.name.as_str()).collect();
        let (mut text, mut open) = (String::new(), Vec::new());
        for line in listing.body.lines().map(str::trim) {
            let (keyword, rest) = line.split_once(' ').unwrap_or((line, ""));
            let indent =
                depth + open.len() - usize::from(matches!(keyword, "elif" | "else" | "end"));
            let statement = match keyword {
                "" => String::new(),
                "#" => self.comment(rest),
                "end" => self.pick(open.pop().unwrap_or_default(), "}", "}").to_owned(),
                _ => self.statement(keyword, rest, |text| self.expression(text, &members)),
            };
            open.extend(match keyword {
                "if" => Some("END_IF;"),
                "while" => Some("END_WHILE;"),
                "for" => Some("END_FOR;"),
                _ => None,
            });
            text += format!("{}{statement}", "    ".repeat(indent)).trim_end();
            text.push('\n');
        }
        text
    }

    fn statement(self, keyword: &str, rest: &str, spell: impl Fn(&str) -> String) -> String {
        let x = spell(rest);
        match keyword {
            "if" => self.pick(format!("IF {x} THEN"), format!("if ({x}) {{"), format!("if {x} {{")),
            "elif" => self.pick(format!("ELSIF {x} THEN"), format!("}} else if ({x}) {{"), format!("}} else if {x} {{")),
            "else" => self.pick("ELSE", "} else {", "} else {").to_owned(),
            "while" => self.pick(format!("WHILE {x} DO"), format!("while ({x}) {{"), format!("while {x} {{")),
            "for" => {
                let (k, range) = x.split_once(" from ").unwrap_or_default();
                let (from, to) = range.split_once(" to ").unwrap_or_default();
                let last = to.parse::<i64>().map_or_else(|_| format!("{to} - 1"), |to| (to - 1).to_string());
                self.pick(
                    format!("FOR {k} := {from} TO {last} DO"),
                    format!("for (uint32_t {k} = {from}; {k} < {to}; {k}++) {{"),
                    format!("for {k} in {from}..{to} {{"),
                )
            }
            // Larger numbers are whole already, and might not fit the integer.
            "round" => self.pick(
                format!("IF ABS({x}) < 4.6E15 THEN {x} := LINT_TO_LREAL(LREAL_TO_LINT({x})); END_IF;"),
                format!("if ({x} > -4.6E15 && {x} < 4.6E15) {x} = (double)(int64_t)({x} + ({x} < 0.0 ? -0.5 : 0.5));"),
                format!("if {x}.abs() < 4.6E15 {{ {x} = ({x} + 0.5_f64.copysign({x})) as i64 as f64; }}"),
            ),
            _ => {
                let value = spell(rest.trim_start_matches("= "));
                format!("{} {} {value};", spell(keyword), self.pick(":=", "=", "="))
            }
        }
    }
}
