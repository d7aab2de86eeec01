//! The reports of campaigns: margins, mutation, and a run's many seeds.

mod margin;
mod mutation;
mod plots;
pub(crate) mod seeds;

use std::path::Path;

use dryrig_record::{Cause, Header, Verdict};
use maud::{Markup, html};
use serde_json::{Value, json};

pub use margin::{describe_margin, write_margin};
pub use mutation::{describe_mutation, write_mutation};
pub use seeds::describe_seeds;

use crate::html::parts::{page, prose, table};
use crate::locale::Locale;
use crate::{Error, facts, text};

/// What a campaign's page and its file for programs hold.
struct Report<'a> {
    header: &'a Header,
    /// What kind of page it is.
    kind: &'static str,
    tone: Verdict,
    /// The conclusion, then what qualifies it.
    sentences: Vec<String>,
    sections: Markup,
    data: Value,
}

impl Report<'_> {
    /// Writes `NAME.html` and then `NAME.json`, each whole or not at all.
    fn write(mut self, folder: &Path, name: &str) -> Result<(), Error> {
        let header = self.header;
        let common = json!({
            "format": 1,
            "title": header.title,
            "target": header.target,
            "seed": header.seed,
            "scenarios": header.scenarios().into_iter().map(text::point).collect::<Vec<_>>(),
            "inputs": header.inputs,
        });
        if let (Value::Object(data), Value::Object(common)) = (&mut self.data, common) {
            data.extend(common);
        }
        for (ending, content) in [("html", self.page().0), ("json", format!("{:#}\n", self.data))] {
            let path = folder.join(format!("{name}.{ending}"));
            let draft = folder.join(format!(".{name}.{ending}.part"));
            let written = std::fs::write(&draft, content);
            written.and_then(|()| std::fs::rename(&draft, &path)).map_err(Error::file(&path))?;
        }
        Ok(())
    }

    fn page(&self) -> Markup {
        let (header, l) = (self.header, Locale(self.header.language));
        let scenarios = text::list(header.scenarios().into_iter().map(text::point), 40);
        let facts = [
            ("Date", facts::date(&header.date)),
            (
                l.pick("Target", "Cible"),
                format!("{} ({})", header.target, header.target_description),
            ),
            (l.pick("Scan period", "Période de cycle"), l.duration(header.period)),
            (l.pick("Seed", "Graine"), seeds::span(header)),
            (l.pick("Scenarios", "Scénarios"), scenarios),
            (l.pick("Tool", "Outil"), format!("Dryrig {}", header.version)),
        ];
        let inputs = header.inputs.iter().map(|input| {
            html! { tr { td { (text::line(&input.path)) } td.code { (input.sha256) } } }
        });
        let body = html! {
            header {
                p.kind { (self.kind) }
                h1 { (text::line(&header.title)) }
                @if let [conclusion, notes @ ..] = &self.sentences[..] {
                    div class={"verdict " (self.tone)} { p { b { (prose(conclusion)) } } }
                    ul.notes { @for note in notes { li { (prose(note)) } } }
                }
                dl { @for (name, value) in facts { div { dt { (name) } dd { (text::line(&value)) } } } }
            }
            (self.sections)
            h2 { (l.pick("Inputs", "Fichiers")) }
            (table("inputs", &[l.pick("File", "Fichier"), "SHA-256"], inputs))
        };
        page(l, &format!("{} · {}", text::short(&header.title), self.kind), &body)
    }
}

fn cause_data(cause: &Cause) -> Value {
    let source = cause.check.as_ref().and_then(|check| check.source.as_ref());
    json!({
        "scenario": cause.scenario,
        "seed": cause.seed,
        "verdict": cause.verdict,
        "check": cause.check.as_ref().map(|check| &check.text),
        "file": source.map(|source| &source.file),
        "line": source.map(|source| source.line),
        "message": cause.message,
    })
}

/// The scenario that gave way, and how.
fn cause_line(l: Locale, cause: &Cause) -> String {
    let (scenario, message) = (text::short(&cause.scenario), text::line(&cause.message));
    l.pick(format!("scenario {scenario}, {message}"), format!("scénario {scenario}, {message}"))
}
