//! `monitor` and `reference`: a controller's program that the harness runs beside the real one.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::declaration::name;
use super::expression::{Expr, amount};
use super::lines::Lines;
use super::token::{Input, Name, keyword, mark, must, text};
use super::{File, FileKind, Item};
use crate::source::{Findings, Problem, Sources};

/// `reference NAME = "FILE" within LAG tolerance BAND`, or `monitor NAME = "FILE"`. Without a
/// file, the program follows as a body.
#[derive(Clone, Debug, PartialEq)]
pub struct Oracle {
    pub name: Name,
    /// Whether the controller has to follow its outputs.
    pub is_reference: bool,
    pub lag: Option<Expr>,
    pub band: Option<Expr>,
    pub path: Option<Name>,
    /// Its program, which is empty and unsound until its file is read.
    pub program: File,
}

pub fn oracle<'a>(
    lines: &mut Lines<'a>,
    header: Input<'a>,
    rest: Input<'a>,
    is_reference: bool,
) -> Option<Oracle> {
    let head = lines.declare(rest, |input| {
        let path = must(text, "a path in quotes", "write `NAME = \"gate.control\"`");
        let (rest, (name, path)) = (name, opt(preceded(mark("="), path))).parse(input)?;
        let option = |word| opt(preceded(keyword(word), amount));
        let (rest, limits) = match is_reference {
            true => (option("within"), option("tolerance")).parse(rest)?,
            false => (rest, (None, None)),
        };
        Ok((rest, (name, path, limits)))
    });
    let (mut items, problems) = (Vec::new(), lines.problems.len());
    if !rest.contains(['=', '"', '“', '«']) {
        let outside =
            |line| ["scenario", "procedure"].iter().any(|&word| keyword(word)(line).is_ok());
        lines.body(header, outside, |lines, line| {
            crate::with_stack(|| super::item(lines, line, FileKind::Control, &mut items));
        });
    }
    let (name, path, (lag, band)) = head?;
    let is_sound = path.is_none() && lines.problems.len() == problems;
    let doubtful = lines.doubtful.clone();
    let program = File { name: name.text.clone(), start: name.span, items, is_sound, doubtful };
    Some(Oracle { name, is_reference, lag, band, path, program })
}

impl Sources {
    /// Completes the programs of the oracles that `recipe` declares.
    pub(super) fn load_oracles(&mut self, recipe: &mut File, findings: &mut Findings) {
        for item in &mut recipe.items {
            let Item::Oracle(oracle) = item else { continue };
            let Some(written) = &oracle.path else {
                let path = self.folder(oracle.name.span).join(&recipe.name);
                let body = oracle.program.clone();
                oracle.program = self.assemble(body, &path, FileKind::Control, findings);
                continue;
            };
            let path = self.folder(written.span).join(&written.text);
            if !path.is_file() {
                let cause = format!("there is no file `{}`", written.text);
                let remedy = "give the path from the folder of the file that holds this line";
                findings.add(self.diagnose(Problem::new(written.span, cause, remedy)));
            } else if let Some(program) = self.load(&path, FileKind::Control, findings) {
                oracle.program = program;
            }
        }
    }
}
