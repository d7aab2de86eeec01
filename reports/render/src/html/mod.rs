//! `report.html`: one file that needs no network, for the screen and for A4.
//!
//! Each section has a [`budget::Budget`] of bytes, and together they stay under 10 MB. Where one
//! runs out, the worst verdicts are kept, and the page says how much it left out.

mod book;
pub mod budget;
mod charts;
mod cover;
mod drawing;
mod filters;
mod layout;
mod link;
mod pairing;
pub mod parts;
mod requirements;
mod scenario;
mod sweeps;
mod tables;

use std::io::Write;

use maud::html;

use crate::locale::Locale;
use crate::summary::Summary;
use crate::{Error, text};

pub fn write(summary: &Summary, out: &mut dyn Write) -> Result<(), Error> {
    let l = Locale(summary.header.language);
    let (scenarios, detailed) = scenario::all(summary)?;
    let links = parts::Links(detailed);
    let sections = [
        ("deviations", l.pick("Deviations", "Écarts"), Some(book::deviations(summary, &links))),
        (
            "book",
            l.pick("Acceptance book", "Cahier de recette"),
            Some(book::table(summary, &links)),
        ),
        (
            "requirements",
            l.pick("Requirements", "Exigences"),
            requirements::matrix(summary, &links),
        ),
        (
            "seeds",
            l.pick("Failure rates", "Taux d’échec"),
            crate::campaign::seeds::table(summary, &links),
        ),
        ("sweeps", l.pick("Response times", "Temps de réponse"), sweeps::table(summary)?),
        (
            "filters",
            l.pick("Filter corrections", "Corrections des filtres"),
            filters::table(summary, &links),
        ),
        ("charts", l.pick("Chart coverage", "Couverture des graphes"), charts::all(summary)),
        ("fieldbus", l.pick("Fieldbus schedule", "Scrutation du bus"), link::schedule(summary)?),
        (
            "inputs",
            l.pick("Inputs and conventions", "Fichiers et conventions"),
            cover::inputs(summary),
        ),
        ("signatures", "Signatures", Some(cover::signatures(l))),
        ("scenarios", l.pick("Scenarios in detail", "Détail des scénarios"), Some(scenarios)),
    ];
    let sections: Vec<_> =
        sections.into_iter().filter_map(|(id, title, body)| Some((id, title, body?))).collect();
    let body = html! {
        (cover::cover(summary))
        nav { @for (id, title, _) in &sections { a href={"#" (id)} { (title) } } }
        @for (id, title, body) in &sections { section id=(id) { h2 { (title) } (body) } }
    };
    let kind = l.pick("Acceptance report", "Procès-verbal de recette");
    let (name, date) = (
        text::short(&summary.header.title),
        crate::facts::date(&text::short(&summary.header.date)),
    );
    let title = format!("{name} · {kind} · {date} · {}", l.verdict(summary.verdict));
    Ok(out.write_all(parts::page(l, &title, &body).0.as_bytes())?)
}
