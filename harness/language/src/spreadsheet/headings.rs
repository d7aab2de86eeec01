//! Which column holds what. Headings are English or French, in any case, with or without accents.

use dryrig_input::{Cell, Diagnostic, Sheet};
use unicode_normalization::UnicodeNormalization;

/// What a column can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Number,
    Conditions,
    Actions,
    Expected,
    Title,
    Requirement,
}

/// The columns that hold steps, in the order in which a row is read.
pub(super) const STEPS: [Column; 3] = [Column::Conditions, Column::Actions, Column::Expected];

/// For each column, its English and its French headings, as [`fold`] leaves them.
const HEADINGS: [(Column, &str, &str); 6] = [
    (
        Column::Number,
        "number|no|n|nr|#|id|ref|test|test number|test no|test id|scenario",
        "numero|num|n de test|n test|no de test|numero de test|essai|n d essai|n essai|repere",
    ),
    (Column::Conditions, "condition|initial condition|precondition", "condition initiale|prerequi"),
    (Column::Actions, "action", "action a realiser|action a effectuer"),
    (Column::Expected, "expected result|expected|expectation", "resultat attendu|attendu"),
    (Column::Title, "title|name|description|text", "titre|intitule|libelle|nom|texte|enonce"),
    (Column::Requirement, "requirement|cover|req", "exigence"),
];

/// `text` in lower case, without accents, punctuation or plurals: `Résultat(s) attendu(s)` gives
/// `resultat attendu`.
pub(super) fn fold(text: &str) -> String {
    let plain = text.to_lowercase().replace("(s)", "").replace('º', " ");
    let plain: String = plain.nfd().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).collect();
    let words = plain.split(|c: char| !c.is_alphanumeric() && c != '#');
    let words = words.filter(|word| !word.is_empty());
    words.map(|word| word.strip_suffix('s').unwrap_or(word)).collect::<Vec<_>>().join(" ")
}

/// What `cell` heads, and whether in French.
fn heads(cell: &Cell) -> Option<(Column, bool)> {
    let folded = (!cell.merged && cell.text.len() < 100).then(|| fold(&cell.text))?;
    let lists = |names: &str| names.split('|').any(|name| name == folded);
    let (column, _, french) =
        HEADINGS.iter().find(|(_, english, french)| lists(english) || lists(french))?;
    Some((*column, lists(french)))
}

/// Whether `heading` starts like that of a column of steps, as `Expected results 2` does.
pub(super) fn resembles_steps(heading: &str) -> bool {
    let folded = fold(heading);
    let steps = HEADINGS.iter().filter(|(column, ..)| STEPS.contains(column));
    let mut names =
        steps.flat_map(|(_, english, french)| english.split('|').chain(french.split('|')));
    names.any(|name| folded.starts_with(name))
}

/// A row of headings.
pub(super) struct Headings {
    /// Its place among the sheet's rows.
    pub row: usize,
    pub is_french: bool,
    columns: Vec<(Column, usize)>,
}

impl Headings {
    fn of(row: usize, cells: &[Cell]) -> Self {
        let found: Vec<_> =
            cells.iter().zip(0..).filter_map(|(c, at)| Some((heads(c)?, at))).collect();
        Self {
            row,
            is_french: found.iter().any(|((_, french), _)| *french),
            columns: found.into_iter().map(|((column, _), at)| (column, at)).collect(),
        }
    }

    /// Where `column` is; the leftmost, if there are several.
    pub fn find(&self, column: Column) -> Option<usize> {
        self.columns.iter().find(|(known, _)| *known == column).map(|&(_, at)| at)
    }

    /// Whether nothing reads the column `at`.
    pub fn ignores(&self, at: usize) -> bool {
        self.columns.iter().all(|&(_, known)| known != at)
    }

    /// The first row of `sheet` that heads a table of requirements and their texts.
    pub fn of_requirements(sheet: &Sheet) -> Option<Self> {
        let named = ["requirement", "exigence"].contains(&fold(&sheet.name).as_str());
        rows(sheet).find(|headings| {
            let has = |column| headings.find(column).is_some();
            (has(Column::Requirement) && (has(Column::Title) || named && has(Column::Number)))
                || (named && has(Column::Number) && has(Column::Title))
        })
    }

    /// The first row of `sheet` that heads scenarios. One that nearly does is an error, since
    /// passing over a column would pass over its checks.
    pub fn of_scenarios(sheet: &Sheet) -> Result<Option<Self>, Diagnostic> {
        let required = [
            (Column::Number, "`Number` or `Numéro`"),
            (Column::Conditions, "`Conditions`"),
            (Column::Actions, "`Actions`"),
            (Column::Expected, "`Expected results` or `Résultats attendus`"),
        ];
        let count = |headings: &Self| {
            required.iter().filter(|(column, _)| headings.find(*column).is_some()).count()
        };
        let best = rows(sheet).min_by_key(|headings| required.len() - count(headings));
        let Some(headings) = best.filter(|headings| count(headings) >= 2) else { return Ok(None) };
        let place = |at: usize| super::place(sheet, headings.row, at);
        for (column, name) in required {
            let mut found = headings.columns.iter().filter(|(known, _)| *known == column);
            match (found.next(), found.next()) {
                (None, _) => {
                    let cause = format!("this table has no column {name}");
                    let remedy = "add it, even if it stays empty, or correct its heading";
                    return Err(Diagnostic::error(place(headings.columns[0].1), cause, remedy));
                }
                (_, Some(&(_, second))) => {
                    let cause = format!("two columns are headed as {name}");
                    return Err(Diagnostic::error(place(second), cause, "rename one of them"));
                }
                _ => {}
            }
        }
        Ok(Some(headings))
    }

    /// Whether `cells` repeat these headings, as at the top of a printed page.
    pub fn are_repeated_by(&self, cells: &[Cell]) -> bool {
        Self::of(0, cells).columns == self.columns
    }
}

fn rows(sheet: &Sheet) -> impl Iterator<Item = Headings> {
    sheet.rows.iter().enumerate().map(|(row, cells)| Headings::of(row, cells))
}
