//! What identifies a run, as the cover and the workbook state it.

use dryrig_record::Mode;

use crate::locale::Locale;
use crate::summary::Summary;
use crate::text;

/// Names and values. Those that the record lacks are left out.
pub fn facts(summary: &Summary) -> Vec<(&'static str, String)> {
    let header = summary.header;
    let l = Locale(header.language);
    let target = match header.target_description.is_empty() || header.target.is_empty() {
        true => format!("{}{}", header.target, header.target_description),
        false => format!("{} ({})", header.target, header.target_description),
    };
    let mut facts = vec![
        (l.pick("Book", "Cahier de recette"), header.title.clone()),
        (l.pick("Project", "Projet"), header.project.clone().unwrap_or_default()),
        (l.pick("Customer", "Client"), header.customer.clone().unwrap_or_default()),
        ("Date", date(&header.date)),
        (l.pick("Target", "Cible"), target),
        (l.pick("Firmware", "Micrologiciel"), text::list(summary.firmware(), 8)),
    ];
    if !summary.record.header_lost() {
        let time = match header.mode {
            Mode::Lockstep => l.pick("Virtual, in lockstep", "Virtuel, en pas à pas synchronisé"),
            Mode::RealTime => l.pick("Real time", "Temps réel"),
            Mode::Log => l.pick("That of the log", "Celui du journal"),
        };
        facts.push((l.pick("Time", "Temps"), time.to_owned()));
        if header.period > 0 {
            facts.push((l.pick("Scan period", "Période de cycle"), l.duration(header.period)));
        }
        facts.push((l.pick("Seed", "Graine"), crate::campaign::seeds::span(header)));
        facts.push((l.pick("Tool", "Outil"), format!("Dryrig {}", header.version)));
    }
    if let Some(shard) = &header.shard {
        facts.push((l.pick("Shard", "Lot"), format!("{}/{}", shard.number, shard.count)));
    }
    facts.retain(|(_, value)| !value.is_empty());
    facts.into_iter().map(|(name, value)| (name, text::line(&value))).collect()
}

/// An RFC 3339 instant in UTC as people write it; anything else as it stands.
pub fn date(date: &str) -> String {
    match date.strip_suffix('Z').and_then(|date| date.split_once('T')) {
        Some((day, time)) => format!("{day} {} UTC", time.split('.').next().unwrap_or(time)),
        None => date.to_owned(),
    }
}
