//! Converts the text format of SEDMA, Romain Pichard's filter tool, to a `.filter` file.
//!
//! A line starts with a tag: `a` (actuators), `c` (sensors), `o` (an observer), `css` and `csc`
//! (simple and combined constraints), `struct` (an impossible context) or `config`. Operators are
//! `!`, `.`, `+`, and `*` after a name for its previous value.

use std::collections::btree_map::{BTreeMap, Entry};
use std::path::Path;

use dryrig_input::{Diagnostic, Place, Severity, printable, suggestion};
use dryrig_language::{FileKind, Findings, Sources, compile_filter};
use unicode_normalization::UnicodeNormalization;

const TAGS: [&str; 7] = ["a", "c", "o", "css", "csc", "struct", "config"];
/// Words that an expression of a `.filter` file would not read as a name.
const RESERVED: [&str; 11] =
    ["and", "or", "xor", "not", "if", "then", "else", "true", "false", "mod", "controller"];
const NESTING: usize = 32;

/// Converts `text`, read from `file`, or says all that is wrong with it.
///
/// Simple constraints are named S1, S2…, and combined ones K1, K2…. An observer without an
/// expression becomes an input.
pub fn import_sedma(file: &str, text: &str) -> Result<String, Vec<Diagnostic>> {
    let mut import = Import::default();
    let lines: Vec<Line> = text.split(['\n', '\r']).map(Line::new).collect();
    // Declarations come first, so that a line may use a name that is declared below it.
    let mut mistakes: Vec<Mistake> =
        lines.iter().filter_map(|line| import.declare(line).err()).collect();
    let mut origins = BTreeMap::new();
    for line in &lines {
        match import.convert(line) {
            Ok(converted) => origins.extend([(converted, line.tag)]),
            Err(mistake) => mistakes.push(mistake),
        }
    }
    if mistakes.is_empty() {
        let end = import.commented("", "end");
        let Import { declarations, observers, rules, counts, .. } = import;
        if counts == [0, 0] {
            let remedy = "add a line such as `css full.pump`";
            return Err(vec![Diagnostic::error(
                Place::file(file),
                "there are no constraints",
                remedy,
            )]);
        }
        let header = "filter imported(resolver = iterative, mode = supervisor)";
        let converted = format!("{declarations}{observers}\n{header}\n{rules}{end}");
        mistakes.extend(errors(&converted).into_iter().map(|error| {
            let at = origins.get(error.place.text.trim()).copied().unwrap_or(&text[..0]);
            Mistake { at, cause: error.cause, remedy: error.remedy }
        }));
        if mistakes.is_empty() {
            return Ok(converted);
        }
    }
    mistakes.sort_by_key(|mistake| mistake.at.as_ptr());
    let diagnose = |Mistake { at, cause, remedy }| {
        let start = at.as_ptr().addr() - text.as_ptr().addr();
        Diagnostic::error(Place::within(file, text, start..start + at.len()), cause, remedy)
    };
    Err(mistakes.into_iter().take(100).map(diagnose).collect())
}

/// What would stop the converted file from loading.
fn errors(converted: &str) -> Vec<Diagnostic> {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let file = sources.parse(Path::new(""), converted.to_owned(), FileKind::Filter, &mut findings);
    compile_filter(&sources, &file, dryrig_engine::nanos(0.01), &mut findings);
    findings.iter().filter(|finding| finding.severity == Severity::Error).cloned().collect()
}

/// `at` is a piece of the imported text.
struct Mistake<'a> {
    at: &'a str,
    cause: String,
    remedy: String,
}

fn mistake<T>(
    at: &str,
    cause: impl Into<String>,
    remedy: impl Into<String>,
) -> Result<T, Mistake<'_>> {
    Err(Mistake { at, cause: cause.into(), remedy: remedy.into() })
}

struct Line<'a> {
    tag: &'a str,
    body: &'a str,
    comment: Option<&'a str>,
}

impl<'a> Line<'a> {
    fn new(line: &'a str) -> Self {
        let (code, comment) = line.split_once("//").map_or((line, None), |(a, b)| (a, Some(b)));
        let mut tokens = Tokens(code.trim_start_matches('\u{feff}'));
        let tag = tokens.next();
        tokens.take(":");
        Self { tag, body: tokens.0, comment }
    }
}

/// What is left of a line.
struct Tokens<'a>(&'a str);

impl<'a> Tokens<'a> {
    /// A word, a mark, or nothing at the end.
    fn next(&mut self) -> &'a str {
        let rest = self.0.trim_start();
        let word = rest.find(|c| !unicode_ident::is_xid_continue(c)).unwrap_or(rest.len());
        let token;
        (token, self.0) = rest.split_at(if word > 0 { word } else { rest.ceil_char_boundary(1) });
        token
    }

    fn take(&mut self, mark: &str) -> bool {
        let mut ahead = Self(self.0);
        let found = ahead.next() == mark;
        if found {
            *self = ahead;
        }
        found
    }

    fn expect(&mut self, mark: &str, remedy: &str) -> Result<(), Mistake<'a>> {
        let spell =
            |t: &str| if t.is_empty() { "the end of the line".into() } else { format!("`{t}`") };
        match self.next() {
            found if found == mark => Ok(()),
            found => {
                mistake(found, format!("expected {}, found {}", spell(mark), spell(found)), remedy)
            }
        }
    }

    fn name(&mut self) -> Result<&'a str, Mistake<'a>> {
        match self.next() {
            name if name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) => Ok(name),
            other => mistake(other, "expected a name", "a name begins with a letter"),
        }
    }

    fn names(&mut self) -> Result<Vec<&'a str>, Mistake<'a>> {
        let mut names = vec![self.name()?];
        while self.take(",") {
            names.push(self.name()?);
        }
        Ok(names)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Actuator,
    /// A sensor, or an observer that has been computed by now.
    Known,
    /// An observer that is computed further down.
    Awaited,
}

struct Declared {
    role: Role,
    renamed: bool,
}

#[derive(Default)]
struct Import {
    names: BTreeMap<String, Declared>,
    declarations: String,
    observers: String,
    rules: String,
    /// Comments that wait for the line which they describe.
    comments: Vec<String>,
    counts: [usize; 2],
}

impl Import {
    fn declare<'a>(&mut self, line: &Line<'a>) -> Result<(), Mistake<'a>> {
        let mut tokens = Tokens(line.body);
        let (names, role) = match line.tag {
            "a" => (tokens.names()?, Role::Actuator),
            "c" => (tokens.names()?, Role::Known),
            "o" => {
                (vec![tokens.name()?], if tokens.take("=") { Role::Awaited } else { Role::Known })
            }
            _ => return Ok(()),
        };
        for name in names {
            let renamed =
                RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name.trim_end_matches('_')));
            match self.names.entry(name.nfc().collect()) {
                Entry::Vacant(entry) => entry.insert(Declared { role, renamed }),
                Entry::Occupied(_) => {
                    return mistake(
                        name,
                        format!("`{name}` is declared twice"),
                        "rename one of them",
                    );
                }
            };
        }
        if role == Role::Awaited {
            Ok(())
        } else {
            tokens.expect("", "put commas between the names")
        }
    }

    fn look_up<'a>(&self, name: &'a str) -> Result<(String, Role), Mistake<'a>> {
        let composed: String = name.nfc().collect();
        match self.names.get(&composed) {
            Some(known) => Ok((composed + if known.renamed { "_" } else { "" }, known.role)),
            None => {
                let remedy = suggestion(name, self.names.keys().map(String::as_str));
                mistake(name, format!("`{name}` is not declared"), remedy)
            }
        }
    }

    /// Converts one line, and gives what it became.
    fn convert<'a>(&mut self, line: &Line<'a>) -> Result<String, Mistake<'a>> {
        self.comments.extend(line.comment.map(|comment| printable(comment.trim())));
        let mut tokens = Tokens(line.body);
        let converted = match line.tag {
            "" => return Ok(String::new()),
            "a" | "c" | "o" => return self.signals(line.tag, tokens),
            "css" | "csc" | "struct" => self.constraint(line, &mut tokens)?,
            "config" if tokens.take("st") || tokens.take("cs") => {
                return tokens.expect("", "remove it").map(|()| String::new());
            }
            "config" => {
                return mistake(
                    tokens.next(),
                    "unknown target",
                    "write `config st` or `config cs`",
                );
            }
            tag => {
                return mistake(
                    tag,
                    format!("a line cannot begin with `{tag}`"),
                    suggestion(tag, TAGS),
                );
            }
        };
        let lines = self.commented("  ", &converted);
        self.rules += &lines;
        Ok(converted)
    }

    fn commented(&mut self, indent: &str, line: &str) -> String {
        let comments = self.comments.drain(..).map(|comment| format!("{indent}# {comment}\n"));
        comments.chain([format!("{indent}{line}\n")]).collect()
    }

    fn signals<'a>(&mut self, tag: &str, mut tokens: Tokens<'a>) -> Result<String, Mistake<'a>> {
        // `declare` has reported any mistake in the names.
        let Ok(names) = tokens.names() else { return Ok(String::new()) };
        let spelt: Vec<String> =
            names.iter().filter_map(|name| Some(self.look_up(name).ok()?.0)).collect();
        if tag != "o" || !tokens.take("=") {
            let keyword = if tag == "a" { "output" } else { "input" };
            let converted = format!("{keyword} {}: bool", spelt.join(", "));
            let lines = self.commented("", &converted);
            self.declarations += &lines;
            return Ok(converted);
        }
        let mut outputs = Vec::new();
        let value = self.sum(&mut tokens, &mut outputs, 0, true);
        self.names.entry(names[0].nfc().collect()).and_modify(|known| known.role = Role::Known);
        let converted = format!("observer {} = {}", spelt.join(", "), value?);
        let lines = self.commented("", &converted);
        self.observers += &lines;
        if let Some(output) = outputs.first() {
            return mistake(
                output,
                "an observer cannot read an actuator's present value",
                "add `*`",
            );
        }
        tokens.expect("", "join terms with `.` or `+`").map(|()| converted)
    }

    fn constraint<'a>(
        &mut self,
        line: &Line<'a>,
        tokens: &mut Tokens<'a>,
    ) -> Result<String, Mistake<'a>> {
        let mut outputs = Vec::new();
        let condition = self.sum(tokens, &mut outputs, 0, false)?;
        let priorities =
            if line.tag == "csc" { self.priorities(tokens, &outputs)? } else { String::new() };
        tokens.expect("", "join terms with `.` or `+`")?;
        let fitting = ["struct", "css", "csc"][outputs.len().min(2)];
        if fitting != line.tag
            && !(line.tag == "css" && outputs.len() > 1 && condition.contains(" or "))
        {
            let cause = format!(
                "`{}` does not fit a constraint with {}",
                line.tag,
                ["no actuator", "one actuator", "several actuators"][outputs.len().min(2)]
            );
            return mistake(line.tag, cause, format!("begin the line with `{fitting}`"));
        }
        if line.tag == "struct" {
            return Ok(format!("assume not ({condition})"));
        }
        let kind = usize::from(line.tag == "csc");
        self.counts[kind] += 1;
        Ok(format!("forbid {}{}: {condition}{priorities}", ["S", "K"][kind], self.counts[kind]))
    }

    fn priorities<'a>(
        &self,
        tokens: &mut Tokens<'a>,
        outputs: &[&str],
    ) -> Result<String, Mistake<'a>> {
        let shape = "write `; F_:(x, y)`, then any `F_x:(y, z)`";
        let own = |name: &'a str| match self.look_up(name)? {
            (spelt, _) if outputs.contains(&name) => Ok(spelt),
            _ => mistake(
                name,
                format!("`{name}` is no actuator of this constraint"),
                suggestion(name, outputs.iter().copied()),
            ),
        };
        let mut text = String::new();
        loop {
            tokens.take(";");
            let label = tokens.next();
            let Some(key) = label.strip_prefix("F_") else {
                return if label.is_empty() {
                    Ok(text)
                } else {
                    mistake(label, "expected a priority", shape)
                };
            };
            tokens.expect(":", shape)?;
            tokens.expect("(", shape)?;
            let losers: Vec<String> =
                tokens.names()?.into_iter().map(own).collect::<Result<_, _>>()?;
            tokens.expect(")", shape)?;
            let held =
                if key.is_empty() { String::new() } else { format!("if {} held ", own(key)?) };
            text += &format!("; {held}force {}", losers.join(", "));
        }
    }

    /// Converts an expression, noting the actuators whose present value it reads.
    fn sum<'a>(
        &self,
        tokens: &mut Tokens<'a>,
        outputs: &mut Vec<&'a str>,
        depth: usize,
        in_observer: bool,
    ) -> Result<String, Mistake<'a>> {
        let mut text = String::new();
        loop {
            let mut negated = false;
            while tokens.take("!") {
                negated = !negated;
            }
            text += if negated { "not " } else { "" };
            if depth < NESTING && tokens.take("(") {
                text += &format!("({})", self.sum(tokens, outputs, depth + 1, in_observer)?);
                tokens.expect(")", "close the bracket")?;
            } else {
                text += &self.signal(tokens, outputs, in_observer)?;
            }
            match [(".", " and "), ("+", " or ")].into_iter().find(|(mark, _)| tokens.take(mark)) {
                Some((_, word)) => text += word,
                None => return Ok(text),
            }
        }
    }

    fn signal<'a>(
        &self,
        tokens: &mut Tokens<'a>,
        outputs: &mut Vec<&'a str>,
        in_observer: bool,
    ) -> Result<String, Mistake<'a>> {
        let name = tokens.name()?;
        let (spelt, role) = self.look_up(name)?;
        if tokens.take("*") {
            return Ok(format!("prev({spelt})"));
        }
        if role == Role::Awaited && in_observer {
            let remedy =
                format!("declare it above this line, or write `{name}*` for its previous value");
            return mistake(name, format!("`{name}` is not yet computed here"), remedy);
        }
        if role == Role::Actuator && !outputs.contains(&name) {
            outputs.push(name);
        }
        Ok(spelt)
    }
}
