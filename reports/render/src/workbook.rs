//! The results as a spreadsheet: the book with its verdicts, every check, and the run's identity.
//! Text goes into string cells, which a spreadsheet never evaluates.

use std::io::Write;

use dryrig_record::{Record, Verdict};
use rust_xlsxwriter::{Format, FormatAlign, Workbook, XlsxError};

use crate::Error;
use crate::locale::Locale;
use crate::summary::{Scenario, Summary};
use crate::text::{self, as_seconds};

/// A cell holds 32,767 characters, and spelling one out takes up to 8.
const CELL_LIMIT: usize = 4000;

enum Cell {
    Text(String),
    Time(Option<i64>),
    Verdict(Option<Verdict>),
}

fn cell(text: &str) -> Cell {
    Cell::Text(text::clean(text, CELL_LIMIT))
}

/// Writes a run's results as an `.xlsx` workbook, in the run's language.
pub fn write_workbook(record: &Record, mut out: impl Write) -> Result<(), Error> {
    let summary = Summary::read(record)?;
    let bytes = workbook(&summary).map_err(Error::format("the workbook"))?;
    out.write_all(&bytes)?;
    Ok(out.flush()?)
}

fn workbook(summary: &Summary) -> Result<Vec<u8>, XlsxError> {
    let l = Locale(summary.header.language);
    let mut book = Workbook::new();
    let columns = [
        (l.pick("Number", "Numéro"), 9),
        (l.pick("Title", "Titre"), 32),
        (l.pick("Parameters", "Paramètres"), 16),
        (l.pick("Requirement", "Exigence"), 14),
        ("Conditions", 30),
        ("Actions", 30),
        (l.pick("Expected results", "Résultats attendus"), 38),
        (l.pick("Observed", "Observé"), 60),
        ("Verdict", 15),
    ];
    let rows = summary.scenarios.iter().map(|scenario| scenario_row(l, scenario));
    sheet(&mut book, l, l.pick("Results", "Résultats"), columns, rows)?;

    let columns = [
        (l.pick("Scenario", "Scénario"), 18),
        (l.pick("Check", "Vérification"), 44),
        (l.pick("Observed", "Observé"), 50),
        (l.pick("Decided (s)", "Décidé (s)"), 14),
        (l.pick("Measured (s)", "Mesuré (s)"), 14),
        (l.pick("Margin (s)", "Marge (s)"), 14),
        ("Verdict", 15),
    ];
    let rows = summary.scenarios.iter().flat_map(|scenario| {
        scenario.outcome.checks.iter().map(|check| {
            [
                cell(&text::point(scenario.plan)),
                cell(&l.sentence(&check.text)),
                cell(&l.sentence(&check.observed)),
                Cell::Time(check.decided),
                Cell::Time(check.measured),
                Cell::Time(check.margin),
                Cell::Verdict(check.verdict),
            ]
        })
    });
    sheet(&mut book, l, l.pick("Checks", "Vérifications"), columns, rows)?;

    let columns = [(l.pick("Item", "Élément"), 28), (l.pick("Value", "Valeur"), 76)];
    let verdict = [cell("Verdict"), Cell::Verdict(Some(summary.verdict))];
    let facts =
        crate::facts::facts(summary).into_iter().map(|(name, value)| [cell(name), cell(&value)]);
    let inputs = summary.header.inputs.iter();
    let inputs =
        inputs.map(|input| [cell(&input.path), cell(&format!("SHA-256 {}", input.sha256))]);
    sheet(
        &mut book,
        l,
        l.pick("Run", "Exécution"),
        columns,
        [verdict].into_iter().chain(facts).chain(inputs),
    )?;
    book.save_to_buffer()
}

fn scenario_row(l: Locale, Scenario { plan, outcome, .. }: &Scenario) -> [Cell; 9] {
    let reached = outcome.checks.iter().filter(|check| check.verdict.is_some());
    let observed: Vec<_> =
        l.error(outcome).into_iter().chain(reached.map(|check| l.observation(check))).collect();
    [
        cell(&plan.id),
        cell(&plan.title),
        cell(&text::parameters(plan)),
        cell(&plan.covers.join(", ")),
        cell(&plan.conditions.join("\n")),
        cell(&plan.actions.join("\n")),
        cell(&plan.expected.join("\n")),
        cell(&observed.join("\n")),
        Cell::Verdict(Some(outcome.verdict)),
    ]
}

fn sheet<const N: usize>(
    book: &mut Workbook,
    l: Locale,
    name: &str,
    columns: [(&str, u8); N],
    rows: impl Iterator<Item = [Cell; N]>,
) -> Result<(), XlsxError> {
    let plain = Format::new().set_text_wrap().set_align(FormatAlign::Top);
    let strong = |colour: u32| plain.clone().set_bold().set_background_color(colour);
    let sheet = book.add_worksheet().set_name(name)?.set_landscape().set_print_fit_to_pages(1, 0);
    sheet.set_freeze_panes(1, 0)?;
    for (column, (heading, width)) in (0..).zip(columns) {
        sheet.set_column_width(column, width)?;
        sheet.write_string_with_format(0, column, heading, &strong(0xE4E8EE))?;
    }
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Text(text) => sheet.write_string_with_format(row, column, text, &plain)?,
                Cell::Time(None) => continue,
                Cell::Time(Some(time)) => {
                    sheet.write_number_with_format(row, column, as_seconds(time), &plain)?
                }
                Cell::Verdict(None) => {
                    sheet.write_string_with_format(row, column, l.not_reached(), &plain)?
                }
                Cell::Verdict(Some(verdict)) => {
                    let format = strong(match verdict {
                        Verdict::Pass => 0xD8F0DE,
                        Verdict::Inconclusive => 0xFCEFC7,
                        Verdict::Fail | Verdict::Error => 0xF8D4D2,
                    });
                    sheet.write_string_with_format(row, column, l.verdict(verdict), &format)?
                }
            };
        }
    }
    Ok(())
}
