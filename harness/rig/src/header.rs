//! What a run's record says before anything is played: who, what, and the plan.

use std::fmt::Write;
use std::path::Path;

use dryrig_language::diagram::{Diagram, Evolution};
use dryrig_language::{Case, Setting, Swept};
use dryrig_record::{
    Chart, ChartKind, Header, Input, Mode, Parameter, Plan, Requirement, Step, Transition, Value,
};
use sha2::{Digest, Sha256};

use crate::bench::Fieldbus;
use crate::{FilterFile, Setup};

impl Setup {
    /// The header of a run of the cases at `indices`.
    pub fn header(&self, indices: &[usize], seed: u64) -> Header {
        let (bench, settings) = (&self.bench, &self.bench.settings);
        let diagrams = self.controller.as_ref().map_or(&[][..], |model| &model.diagrams);
        let mut header = book_header(&self.setting(), indices, bench.folder(), &bench.file);
        header.notes.extend(diagrams.iter().filter_map(interpretation));
        header.notes.extend(self.networks());
        Header {
            schedule: settings.fieldbus.as_ref().map(Fieldbus::schedule),
            project: settings.project.clone(),
            customer: settings.customer.clone(),
            language: settings.language,
            target: self.target.name.clone(),
            target_description: self.target.connection.to_string(),
            mode: if self.target.connection.is_real_time() {
                Mode::RealTime
            } else {
                Mode::Lockstep
            },
            period: bench.period(),
            seed,
            rules: self.filters().flat_map(FilterFile::described).collect(),
            charts: diagrams.iter().map(chart).collect(),
            ..header
        }
    }
}

/// The part of a header that the book gives. Its inputs are `first` and the book's files, named
/// from `folder`.
pub(crate) fn book_header(
    setting: &Setting<'_>,
    indices: &[usize],
    folder: &Path,
    first: &Path,
) -> Header {
    let book = setting.book;
    let requirement =
        |(id, text): &(String, String)| Requirement { id: id.clone(), text: text.clone() };
    let mut paths = setting.sources.paths();
    paths.insert(0, first.to_owned());
    Header {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        date: jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
        title: book.title.clone(),
        notes: setting.sources.remarks().into_iter().collect(),
        inputs: paths.iter().map(|path| input(path, folder)).collect(),
        requirements: book.requirements.iter().map(requirement).collect(),
        plan: indices.iter().map(|&index| plan(setting, index, &book.cases[index])).collect(),
        ..Header::default()
    }
}

fn plan(setting: &Setting<'_>, index: usize, case: &Case) -> Plan {
    let parameter = |(name, swept): (&str, Swept)| Parameter {
        name: name.to_owned(),
        value: match swept {
            Swept::Bool(value) => Value::Bool(value),
            Swept::Int(value) => Value::Int(value),
            Swept::Real(value) => Value::Real(value),
            Swept::Duration(value) => Value::Duration(value),
            Swept::Text(value) => Value::Text(value),
        },
    };
    let columns = setting.columns(case);
    Plan {
        index,
        id: case.id.clone(),
        title: case.title.clone(),
        parameters: case.parameters().map(parameter).collect(),
        covers: case.covers.clone(),
        conditions: columns.conditions,
        actions: columns.actions,
        expected: columns.expected,
    }
}

fn input(path: &Path, folder: &Path) -> Input {
    let name = path.strip_prefix(folder).unwrap_or(path);
    Input {
        path: name.display().to_string().replace('\\', "/"),
        sha256: sha256(path).unwrap_or_default(),
    }
}

fn sha256(path: &Path) -> std::io::Result<String> {
    use std::io::BufRead;
    let (mut hash, mut file) =
        (Sha256::new(), std::io::BufReader::with_capacity(1 << 16, std::fs::File::open(path)?));
    while let chunk @ [_, ..] = file.fill_buf()? {
        hash.update(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Ok(hash.finalize().iter().fold(String::new(), |mut hex, byte| {
        let _ = write!(hex, "{byte:02x}");
        hex
    }))
}

fn interpretation(diagram: &Diagram) -> Option<String> {
    let how = match diagram.evolution {
        Evolution::Once => "evolves once in a scan",
        Evolution::Stable => "evolves until it is stable in each scan",
        Evolution::Net => return None,
    };
    Some(format!("Chart {} {how}.", diagram.name))
}

fn chart(diagram: &Diagram) -> Chart {
    let steps = diagram.steps.iter().map(|step| Step {
        name: step.name.clone(),
        initial: step.initial,
        signal: format!("controller.{}", step.name),
    });
    let transitions = diagram.transitions.iter().map(|transition| Transition {
        from: transition.from.clone(),
        to: transition.to.clone(),
        label: transition.label.clone(),
        signal: format!("controller.{}", transition.signal),
    });
    Chart {
        name: diagram.name.clone(),
        kind: if diagram.evolution == Evolution::Net { ChartKind::Net } else { ChartKind::Chart },
        steps: steps.collect(),
        transitions: transitions.collect(),
    }
}
