//! What a signatory reads: the cover, the inputs, and the place to sign.

use dryrig_record::{Mode, Verdict};
use maud::{Markup, html};

use super::budget::Budget;
use super::parts::{badge, table};
use super::requirements;
use crate::facts::facts;
use crate::locale::Locale;
use crate::summary::Summary;
use crate::text;

pub fn cover(summary: &Summary) -> Markup {
    let header = summary.header;
    let l = Locale(header.language);
    let scope = match header.mode {
        Mode::Log => l.pick(
            "These results judge a recorded log. No plant or controller was run.",
            "Ces résultats portent sur un journal enregistré. Ni procédé ni contrôleur n’ont été mis en œuvre.",
        ),
        _ => l.pick(
            "The plant was simulated. These results show how the controller behaves against that model, and do not replace tests on the real machine.",
            "La partie opérative était simulée. Ces résultats décrivent le comportement du contrôleur face à ce modèle et ne remplacent pas les essais sur la machine réelle.",
        ),
    };
    let mut budget = Budget::kilobytes(40);
    let warnings = budget.fill(
        cautions(summary),
        |warning| html! { p.warning { (super::parts::prose(&l.sentence(&warning))) } },
    );
    html! {
        header #cover {
            p.kind { (l.pick("Acceptance report", "Procès-verbal de recette")) }
            h1 { (text::line(&header.title)) }
            div class={"verdict " (summary.verdict)} {
                (badge(l, Some(summary.verdict)))
                p { (sentence(summary)) }
            }
            ul.counts {
                @for verdict in [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive, Verdict::Error] {
                    @let count = summary.count(verdict);
                    li.zero[count == 0] { b { (count) } (l.verdict(verdict)) }
                }
            }
            @for warning in warnings { (warning) }
            (budget.note(l))
            dl { @for (name, value) in facts(summary) { div { dt { (name) } dd { (value) } } } }
            @if !summary.record.header_lost() { p.scope { (scope) } }
        }
    }
}

fn sentence(summary: &Summary) -> String {
    let l = Locale(summary.header.language);
    let (count, all) = (summary.count(summary.verdict), summary.scenarios.len());
    match summary.verdict {
        _ if summary.interrupted => l
            .pick(
                "The run was interrupted. This report shows what was recorded, and cannot serve as an acceptance.",
                "L’exécution a été interrompue. Ce rapport montre ce qui a été enregistré et ne vaut pas recette.",
            )
            .to_owned(),
        _ if all == 0 => l.pick("No scenario ran.", "Aucun scénario n’a été exécuté.").to_owned(),
        Verdict::Pass => l.pick(
            format!("Every check held. Scenarios passed: {count} of {all}."),
            format!("Toutes les vérifications sont satisfaites. Scénarios conformes\u{a0}: {count} sur {all}."),
        ),
        Verdict::Fail => l.pick(
            format!("A check was broken or a hazard occurred. Scenarios failed: {count} of {all}."),
            format!("Une vérification a échoué ou un danger est survenu. Scénarios non conformes\u{a0}: {count} sur {all}."),
        ),
        Verdict::Inconclusive => l.pick(
            format!("Nothing failed, but not everything could be decided. Scenarios undecided: {count} of {all}."),
            format!("Aucun échec, mais tout n’a pas pu être tranché. Scénarios non concluants\u{a0}: {count} sur {all}."),
        ),
        Verdict::Error => l.pick(
            format!("The bench broke, which is no verdict on the controller. Scenarios affected: {count} of {all}."),
            format!("Le banc a défailli, ce qui ne juge pas le contrôleur. Scénarios touchés\u{a0}: {count} sur {all}."),
        ),
    }
}

/// What limits the meaning of the verdict.
fn cautions(summary: &Summary) -> Vec<String> {
    let header = summary.header;
    let l = Locale(header.language);
    let mut cautions = Vec::new();
    if header.shard.is_some() {
        let (part, all) = (summary.scenarios.len(), header.plan.len());
        cautions.push(l.pick(
            format!("This shard holds {part} of {all} scenarios. Merge the shards for the book's verdict."),
            format!("Ce lot contient {part} scénarios sur {all}. Fusionnez les lots pour obtenir le verdict du cahier."),
        ));
    }
    if summary.firmware().len() > 1 {
        let changed = l.pick(
            "The firmware's identity changed during the run.",
            "L’identité du micrologiciel a changé pendant l’exécution.",
        );
        cautions.push(changed.to_owned());
    }
    let uncovered = text::list(requirements::uncovered(header).map(text::short), 20);
    if !uncovered.is_empty() {
        cautions.push(l.pick(
            format!("Requirements that no scenario of this run covers: {uncovered}."),
            format!("Exigences qu’aucun scénario de cette exécution ne couvre\u{a0}: {uncovered}."),
        ));
    }
    cautions.extend(header.warnings.iter().map(|warning| text::line(warning)));
    cautions
}

pub fn inputs(summary: &Summary) -> Option<Markup> {
    let header = summary.header;
    let l = Locale(header.language);
    let mut budget = Budget::kilobytes(200);
    let rows = budget.fill(&header.inputs, |input| {
        html! { tr { td { (text::line(&input.path)) } td.code { (text::short(&input.sha256)) } } }
    });
    let notes = budget
        .fill(&header.notes, |note| html! { li { (super::parts::prose(&l.sentence(note))) } });
    (!rows.is_empty() || !notes.is_empty()).then(|| {
        html! {
            @if !rows.is_empty() { (table("inputs", &[l.pick("File", "Fichier"), "SHA-256"], rows)) }
            ul.notes { @for note in notes { (note) } }
            (budget.note(l))
        }
    })
}

pub fn signatures(l: Locale) -> Markup {
    let decisions = l.pick(
        ["Accepted", "Accepted with reservations", "Refused"],
        ["Acceptée", "Acceptée avec réserves", "Refusée"],
    );
    html! {
        p.decision { @for decision in decisions { span { (decision) } } }
        p.remarks { (l.pick("Reservations and remarks", "Réserves et observations")) }
        div.parties {
            @for party in l.pick(["For the supplier", "For the customer"], ["Pour le fournisseur", "Pour le client"]) {
                div {
                    h4 { (party) }
                    @for field in [l.pick("Name and role", "Nom et fonction"), "Date", "Signature"] { p { (field) } }
                }
            }
        }
    }
}
