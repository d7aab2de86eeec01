//! `bench.toml`, read key by key so that every mistake is reported at its own line.

use std::ops::Range;

use dryrig_engine::Nanos;
use dryrig_engine::filter::Level;
use dryrig_input::{Diagnostic, Place, Severity, parse_duration, suggestion};
use dryrig_language::Findings;
use dryrig_ports::Connection;
use dryrig_record::Language;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IntoDeserializer};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Fieldbus;

const BENCH_KEYS: &[&str] =
    &["plant", "recipes", "scan", "project", "customer", "language", "fieldbus", "target"];
const TARGET_KEYS: &[&str] = &["control", "filter", "filter_level", "guard"];
/// The most mistakes that are noted.
const MISTAKES: usize = 1000;
const SHORTEST_SCAN: Nanos = 1_000;
const LONGEST_SCAN: Nanos = 86_400_000_000_000;

/// A value, and where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Written<T> {
    pub value: T,
    pub place: Place,
}

/// What `bench.toml` says.
#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub plant: Option<Written<String>>,
    pub recipes: Vec<Written<String>>,
    pub period: Option<Nanos>,
    pub project: Option<String>,
    pub customer: Option<String>,
    pub language: Language,
    pub fieldbus: Option<Fieldbus>,
    pub targets: Vec<Target>,
}

/// One way to reach a controller: a `[target.NAME]` table.
#[derive(Clone, Debug)]
pub struct Target {
    /// Its name.
    pub name: String,
    /// Its port.
    pub connection: Connection,
    pub(crate) control: Option<Written<String>>,
    pub(crate) filter: Option<Written<String>>,
    pub(crate) filter_level: Option<Written<Level>>,
    pub(crate) guard: Option<Written<String>>,
    /// Where its table begins.
    pub(crate) place: Place,
    /// Where each of its keys is, dotted if nested.
    keys: Vec<(String, Place)>,
}

impl Target {
    /// Whether it has a filter or a guard.
    pub fn is_filtered(&self) -> bool {
        self.filter.is_some() || self.guard.is_some()
    }

    /// Where `key` is written, or else the table that lacks it.
    pub(crate) fn place_of(&self, key: &str) -> Place {
        let find = |key| self.keys.iter().find(|(known, _)| known == key).map(|(_, place)| place);
        find(key).or_else(|| find(key.split('.').next()?)).unwrap_or(&self.place).clone()
    }
}

struct Reader<'a> {
    file: &'a str,
    text: &'a str,
    findings: &'a mut Findings,
}

type Entry<'t> = (Spanned<std::borrow::Cow<'t, str>>, Spanned<DeValue<'t>>);

/// A table's entries in the order of the file.
fn entries(table: DeTable<'_>) -> Vec<Entry<'_>> {
    let mut entries: Vec<_> = table.into_iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries
}

impl Settings {
    /// Reads `text`, which is the file `file`. Nothing comes of a file that is not TOML.
    pub fn read(file: &str, text: &str, findings: &mut Findings) -> Option<Self> {
        let mut reader = Reader { file, text, findings };
        let table = DeTable::parse(text).map_err(|error| reader.syntax(&error)).ok()?.into_inner();
        let has = |key: &str| table.keys().any(|known| known.get_ref() == key);
        let compulsory = [
            ("plant", "add `plant = \"machine.plant\"` at the top"),
            ("recipes", "add `recipes = [\"book.recipe\"]` at the top"),
            ("scan", "add `scan = \"10ms\"` at the top"),
            ("target", "add a table `[target.fast]` with `control = \"program.control\"`"),
        ];
        for (key, remedy) in compulsory.into_iter().filter(|(key, _)| !has(key)) {
            reader.error(0..0, format!("the bench has no `{key}`"), remedy);
        }
        let mut settings = Self::default();
        for entry in entries(table) {
            reader.setting(entry, &mut settings);
        }
        Some(settings)
    }
}

impl Reader<'_> {
    fn place(&self, span: Range<usize>) -> Place {
        Place::within(self.file, self.text, span)
    }

    fn error(&mut self, span: Range<usize>, cause: impl Into<String>, remedy: impl Into<String>) {
        // Finding a line goes through all the text before it.
        if self.findings.iter().len() < MISTAKES || !self.findings.has(Severity::Error) {
            self.findings.add(Diagnostic::error(self.place(span), cause, remedy));
        }
    }

    fn syntax(&mut self, error: &toml::de::Error) {
        let span = error.span().unwrap_or_default();
        let line = self.place(span.clone()).text;
        let remedy = match () {
            () if line.contains(['“', '”', '«', '’']) => {
                "replace the curly quotes with straight ones"
            }
            () if line.contains(['\u{a0}', '\u{202f}']) => {
                "replace the non-breaking space with a plain one"
            }
            () if line.contains('\\') => "write paths with `/`, or between single quotes",
            () => "this file is TOML: write `key = \"text\"`, with durations in quotes too",
        };
        self.error(span, error.message(), remedy);
    }

    fn value<T: DeserializeOwned>(
        &mut self,
        value: Spanned<DeValue<'_>>,
        example: &str,
    ) -> Option<Written<T>> {
        let span = value.span();
        match T::deserialize(value.into_deserializer()) {
            Ok(value) => Some(Written { value, place: self.place(span) }),
            Err(error) => {
                self.error(
                    error.span().unwrap_or(span),
                    error.message(),
                    format!("write, for example, `{example}`"),
                );
                None
            }
        }
    }

    fn setting(&mut self, (key, value): Entry<'_>, settings: &mut Settings) {
        let span = value.span();
        match key.get_ref().as_ref() {
            "plant" => settings.plant = self.value(value, "plant = \"gate.plant\""),
            "recipes" => settings.recipes = self.recipes(value),
            "scan" => settings.period = self.period(value),
            "project" => {
                settings.project = self.value(value, "project = \"Line 4\"").map(|w| w.value)
            }
            "customer" => {
                settings.customer = self.value(value, "customer = \"Name\"").map(|w| w.value)
            }
            "language" => {
                settings.language =
                    self.value(value, "language = \"fr\"").map(|w| w.value).unwrap_or_default();
            }
            "fieldbus" => settings.fieldbus = self.fieldbus(value),
            "target" => match value.into_inner() {
                DeValue::Table(targets) if !targets.is_empty() => {
                    settings.targets = entries(targets)
                        .into_iter()
                        .filter_map(|entry| self.target(entry))
                        .collect();
                }
                _ => self.error(span, "this names no target", "write a table `[target.NAME]`"),
            },
            other => self.error(
                key.span(),
                format!("a bench has no key `{other}`"),
                suggestion(other, BENCH_KEYS.iter().copied()),
            ),
        }
    }

    fn fieldbus(&mut self, value: Spanned<DeValue<'_>>) -> Option<Fieldbus> {
        let keys = self.value(value, "dryrig init --example fieldbus")?;
        Fieldbus::new(keys, self.file, self.text).map_err(|error| self.findings.add(error)).ok()
    }

    fn recipes(&mut self, value: Spanned<DeValue<'_>>) -> Vec<Written<String>> {
        let example = "recipes = [\"gate.recipe\"]";
        match value.get_ref() {
            DeValue::Array(paths) if paths.is_empty() => {
                self.error(
                    value.span(),
                    "the bench lists no recipe",
                    format!("write, for example, `{example}`"),
                );
                Vec::new()
            }
            DeValue::Array(paths) => {
                paths.iter().filter_map(|path| self.value(path.clone(), example)).collect()
            }
            _ => self.value(value, example).into_iter().collect(),
        }
    }

    fn period(&mut self, value: Spanned<DeValue<'_>>) -> Option<Nanos> {
        let span = value.span();
        let text: Written<String> = self.value(value, "scan = \"10ms\"")?;
        match parse_duration(&text.value) {
            Ok(period @ SHORTEST_SCAN..=LONGEST_SCAN) => return Some(period),
            Ok(_) => {
                self.error(span, "this scan period is out of range", "keep it between 1us and 24h")
            }
            Err(problem) => self.error(span, problem.cause, problem.remedy),
        }
        None
    }

    fn target(&mut self, (name, table): Entry<'_>) -> Option<Target> {
        let span = table.span();
        let DeValue::Table(table) = table.into_inner() else {
            self.error(name.span(), "a target is a table", "write `[target.NAME]` above its keys");
            return None;
        };
        let mut target = Target {
            name: name.get_ref().to_string(),
            connection: Connection::default(),
            control: None,
            filter: None,
            filter_level: None,
            guard: None,
            place: self.place(name.span()),
            keys: Vec::new(),
        };
        let (mut port, mut sound) = (DeTable::new(), true);
        for (key, value) in entries(table) {
            target.keys.push((key.get_ref().to_string(), self.place(key.span())));
            for inner in value.get_ref().as_table().into_iter().flat_map(DeTable::keys) {
                target.keys.push((
                    format!("{}.{}", key.get_ref(), inner.get_ref()),
                    self.place(inner.span()),
                ));
            }
            sound &= match key.get_ref().as_ref() {
                "control" => self
                    .value(value, "control = \"gate.control\"")
                    .map(|path| target.control = Some(path))
                    .is_some(),
                "filter" => self
                    .value(value, "filter = \"gate.filter\"")
                    .map(|path| target.filter = Some(path))
                    .is_some(),
                "filter_level" => self
                    .value(value, "filter_level = \"nearest\"")
                    .map(|level| target.filter_level = Some(level))
                    .is_some(),
                "guard" => self
                    .value(value, "guard = \"gate.filter\"")
                    .map(|path| target.guard = Some(path))
                    .is_some(),
                _ => self.port_key((key, value), &mut port),
            };
        }
        target.connection = connection(Spanned::new(span, port)).ok().filter(|_| sound)?;
        for error in target.connection.validate(target.control.is_some()) {
            self.findings.add(Diagnostic::error(
                target.place_of(&error.key),
                error.cause,
                error.remedy,
            ));
        }
        Some(target)
    }

    /// Adds a key to the port's table, if it makes sense by itself.
    fn port_key<'t>(&mut self, (key, value): Entry<'t>, port: &mut DeTable<'t>) -> bool {
        let mut alone = DeTable::new();
        alone.insert(key.clone(), value.clone());
        match connection(Spanned::new(value.span(), alone)) {
            Ok(_) => return port.insert(key, value).is_none(),
            Err(error)
                if error.message().starts_with(&format!("unknown field `{}`", key.get_ref())) =>
            {
                let known = TARGET_KEYS
                    .iter()
                    .chain(Connection::KEYS)
                    .chain(dryrig_ports::modbus::Settings::KEYS)
                    .copied();
                let remedy = match BENCH_KEYS.contains(&key.get_ref().as_ref()) {
                    true => "move it above the first `[target.NAME]`".to_owned(),
                    false => suggestion(key.get_ref(), known),
                };
                self.error(key.span(), format!("a target has no key `{}`", key.get_ref()), remedy);
            }
            Err(error) => {
                let remedy = match error.message().contains("expected a sequence") {
                    true => {
                        r#"write a list with an item for each word, as in `["python3", "gate.py"]`"#
                    }
                    false => "see docs/bench.md for this key",
                };
                self.error(error.span().unwrap_or(value.span()), error.message(), remedy)
            }
        }
        false
    }
}

fn connection(table: Spanned<DeTable<'_>>) -> Result<Connection, toml::de::Error> {
    Connection::deserialize(table.into_deserializer())
}
