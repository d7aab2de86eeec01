//! `mutate.json`, `mutate.html`, and the sentences that state a score.

use std::path::Path;

use dryrig_record::{Header, Mutant, Mutation, Verdict};
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{Report, cause_data, cause_line};
use crate::html::budget::Budget;
use crate::html::parts::{prose, table};
use crate::locale::Locale;
use crate::{Error, text};

/// Writes `mutate.json` and `mutate.html` into `folder`.
pub fn write_mutation(folder: &Path, header: &Header, mutation: &Mutation) -> Result<(), Error> {
    let l = Locale(header.language);
    let groups = [
        (Verdict::Pass, l.pick("Not noticed", "Non détectés")),
        (Verdict::Inconclusive, l.pick("Inconclusive", "Non concluants")),
        (Verdict::Error, l.pick("The bench broke", "Défaillance du banc")),
        (Verdict::Fail, l.pick("Noticed", "Détectés")),
    ];
    let sections =
        html! { @for (verdict, title) in groups { (group(l, title, mutation.with(verdict))) } };
    let tone = if mutation.score() < 1.0 { Verdict::Inconclusive } else { Verdict::Pass };
    let (kind, sentences) = (l.pick("Mutation", "Mutations"), sentences(l, mutation));
    Report { header, kind, tone, sentences, sections, data: data(mutation) }.write(folder, "mutate")
}

/// The score, in English, then what qualifies it.
pub fn describe_mutation(mutation: &Mutation) -> Vec<String> {
    sentences(Locale::ENGLISH, mutation)
}

fn counts(mutation: &Mutation) -> [usize; 4] {
    [Verdict::Fail, Verdict::Pass, Verdict::Inconclusive, Verdict::Error]
        .map(|verdict| mutation.with(verdict).count())
}

fn sentences(l: Locale, mutation: &Mutation) -> Vec<String> {
    let [noticed, survived, inconclusive, error] = counts(mutation);
    let (all, score, left_out) =
        (mutation.mutants.len(), l.percent(mutation.score()), mutation.left_out);
    let mut sentences = vec![
        l.pick(
            format!("Score: {score}. The book noticed {noticed} of {all} mutants."),
            format!("Score\u{a0}: {score}. Le cahier a détecté {noticed} mutants sur {all}."),
        ),
        l.pick(
            format!("Survived: {survived}. Inconclusive: {inconclusive}. Broke the bench: {error}. Left out, as they do not compile: {left_out}."),
            format!("Survivants\u{a0}: {survived}. Non concluants\u{a0}: {inconclusive}. Défaillances du banc\u{a0}: {error}. Écartés, car ils ne compilent pas\u{a0}: {left_out}."),
        ),
    ];
    if mutation.mutants.iter().all(|mutant| mutant.before.is_none()) {
        let note = l.pick(
            "Only signal faults were tried: the target has no `control` file to plant defects in.",
            "Seules des pannes de signaux ont été essayées\u{a0}: la cible n’a pas de fichier `control`.",
        );
        sentences.push(note.to_owned());
    }
    sentences
}

fn data(mutation: &Mutation) -> Value {
    let describe = |mutant: &Mutant| {
        json!({
            "result": match mutant.verdict() {
                Verdict::Fail => "noticed",
                Verdict::Pass => "survived",
                other => other.name(),
            },
            "kind": mutant.kind,
            "file": mutant.file,
            "line": mutant.line,
            "before": mutant.before,
            "after": mutant.after,
            "cause": mutant.cause.as_ref().map(cause_data),
        })
    };
    let [noticed, survived, inconclusive, error] = counts(mutation);
    json!({
        "score": mutation.score(),
        "counts": {
            "noticed": noticed,
            "survived": survived,
            "inconclusive": inconclusive,
            "error": error,
            "left_out": mutation.left_out,
        },
        "mutants": mutation.mutants.iter().map(describe).collect::<Vec<_>>(),
    })
}

fn group<'m>(l: Locale, title: &str, mutants: impl Iterator<Item = &'m Mutant>) -> Markup {
    let mut budget = Budget::kilobytes(2000);
    let rows = budget.fill(mutants, |mutant| {
        html! {
            tr {
                td { (mutant.kind) br; small { (text::short(&mutant.file)) ":" (mutant.line) } }
                td.code {
                    @if let Some(before) = &mutant.before { "− " (text::line(before)) br; }
                    "+ " b { (text::line(&mutant.after)) }
                }
                td { @if let Some(cause) = &mutant.cause { (prose(&cause_line(l, cause))) } }
            }
        }
    });
    let headings = l.pick(["Defect", "Change", "Observed"], ["Défaut", "Modification", "Constat"]);
    html! { @if !rows.is_empty() { h2 { (title) } (table("", &headings, rows)) (budget.note(l)) } }
}
