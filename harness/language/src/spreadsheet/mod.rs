//! A book kept as a spreadsheet.
//!
//! Its sheets are written out as the recipe that they amount to, and that is parsed like any other.
//! Positions in it lead back to sheets and cells.

mod cell;
mod draft;
mod headings;
mod table;

use std::path::Path;

use dryrig_input::{Diagnostic, Place, Severity, Sheet, read_sheets};

use crate::source::{Findings, Sources};
use crate::syntax::{File, FileKind, Item};
use draft::Draft;
pub(crate) use draft::Origins;
use headings::{Column, Headings, fold};
use table::Table;

/// The names of the sheets whose cells hold a recipe's lines, as [`fold`] leaves them.
const DEFINITIONS: [&str; 3] = ["definition", "procedure", "declaration"];

/// Whether `path` is named as a spreadsheet.
pub(crate) fn is_spreadsheet(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["xlsx", "xlsm", "csv", "tsv"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Where a cell is. A delimited file's cells are named too, as a spreadsheet shows them.
fn place(sheet: &Sheet, row: usize, column: usize) -> Place {
    let place = sheet.rows[row][column].place.clone();
    if place.cell.is_some() {
        return place;
    }
    let line = sheet.rows[row][column].text.lines().next().unwrap_or_default();
    draft::within(&Place { cell: Some(sheet.address(row, column)), ..place }, line, 0..line.len())
}

impl Sources {
    /// Reads the spreadsheet at `path` as a recipe.
    pub(crate) fn load_spreadsheet(
        &mut self,
        path: &Path,
        findings: &mut Findings,
    ) -> Option<File> {
        let draft = read_sheets(path).and_then(|sheets| write(&sheets, path, findings));
        let Draft { text, origins, errors } = draft.map_err(|error| findings.add(error)).ok()?;
        self.origins.insert(path.to_owned(), origins);
        let mut file = self.parse(path, text, FileKind::Recipe, findings);
        file.is_sound &= errors.is_empty();
        findings.extend(errors);
        for item in &mut file.items {
            if let Item::Scenario(scenario) = item {
                scenario.declares_covers = true;
            }
        }
        Some(file)
    }
}

fn write(sheets: &[Sheet], path: &Path, findings: &mut Findings) -> Result<Draft, Diagnostic> {
    let (mut draft, mut tables, mut others) = (Draft::default(), Vec::new(), Vec::new());
    for sheet in sheets {
        match Headings::of_scenarios(sheet)? {
            Some(headings) => tables.push(Table { sheet, headings }),
            None => others.push(sheet),
        }
    }
    let is_french = tables.iter().any(|table| table.headings.is_french);
    for sheet in others {
        if DEFINITIONS.contains(&fold(&sheet.name).as_str()) {
            definitions(sheet, is_french, &mut draft);
        } else if let Some(headings) = Headings::of_requirements(sheet) {
            requirements(sheet, &headings, &mut draft);
        } else {
            findings.extend(overlooked(sheet));
        }
    }
    if tables.is_empty() && draft.text.is_empty() {
        let remedy = "head four columns `Number`, `Conditions`, `Actions` and `Expected results`, or `Numéro`, `Conditions`, `Actions` and `Résultats attendus`";
        let place = Place::file(path.display().to_string());
        return Err(Diagnostic::error(place, "this file holds no table of scenarios", remedy));
    }
    if let Some((title, at)) = tables.first().and_then(Table::title) {
        draft.glue("book");
        draft.quoted(title, &at);
        draft.glue("\n");
    }
    tables.iter().for_each(|table| table.write(&mut draft));
    if draft.errors.is_empty() {
        findings.extend(tables.iter().flat_map(Table::overlooked));
    }
    Ok(draft)
}

/// The row and column of each cell that holds something of its own, in reading order.
fn filled(sheet: &Sheet) -> impl Iterator<Item = (usize, usize, &str)> {
    sheet.rows.iter().enumerate().flat_map(|(row, cells)| {
        let own =
            cells.iter().enumerate().filter(|(_, cell)| !cell.merged && !cell.text.is_empty());
        own.map(move |(column, cell)| (row, column, cell.text.as_str()))
    })
}

fn definitions(sheet: &Sheet, is_french: bool, draft: &mut Draft) {
    for (row, column, text) in filled(sheet) {
        let at = place(sheet, row, column);
        for line in text.lines() {
            if let Some(line) = draft.clean(line.trim(), &at, is_french) {
                draft.piece(&line, &at);
                draft.glue("\n");
            }
        }
    }
}

fn requirements(sheet: &Sheet, headings: &Headings, draft: &mut Draft) {
    // Beside a number, a column headed `Requirement` holds the text.
    let columns = [Column::Number, Column::Requirement, Column::Title].map(|c| headings.find(c));
    let ([_, Some(ids), Some(texts)]
    | [Some(ids), Some(texts), None]
    | [Some(ids), None, Some(texts)]) = columns
    else {
        return;
    };
    for (row, cells) in sheet.rows.iter().enumerate().skip(headings.row + 1) {
        if cells[ids].text.is_empty() || cells[ids].merged || cells[texts].merged {
            continue;
        }
        let at = place(sheet, row, ids);
        if let Some(id) = draft.identifier(&cells[ids].text, &at) {
            draft.glue("requirement ");
            draft.piece(&id, &at);
            draft.quoted(&cells[texts].text, &place(sheet, row, texts));
            draft.glue("\n");
        }
    }
}

/// A warning for a sheet that is not read, though it seems to hold steps. A cover page gets none.
fn overlooked(sheet: &Sheet) -> Option<Diagnostic> {
    let is_step = |line: &str| ["expect ", "procedure "].iter().any(|word| line.starts_with(word));
    let (row, column, _) = filled(sheet).find(|(.., text)| text.lines().any(is_step))?;
    let remedy = "give it a book's headings, or name it `Definitions`";
    let warning = Diagnostic::error(place(sheet, row, column), "this sheet is not read", remedy);
    Some(warning.with_severity(Severity::Warning))
}
