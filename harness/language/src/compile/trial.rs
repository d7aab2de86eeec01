//! A plant and one case of a book, compiled together so that the recipe reads the plant's slots.

use dryrig_engine::{Nanos, Slot, Type};

use super::control::Model;
use super::scope::{Section, Symbol};
use super::{Compiler, Role};
use crate::book::{Book, Case};
use crate::script::{Columns, Script};
use crate::source::{Findings, Sources, Span};
use crate::syntax::declaration::Declared;
use crate::syntax::{File, Item};
use crate::timing::Tap;
use crate::trial::{Signal, Trial, Wire};

/// What a book's cases are compiled against.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// The text of all the files.
    pub sources: &'a Sources,
    /// The plant; none where a log is judged.
    pub plant: Option<&'a File>,
    /// The book.
    pub book: &'a Book,
    /// The controller's program, where Dryrig compiled it. Otherwise a recipe may read any
    /// `controller.NAME`, and the device has to report it.
    pub controller: Option<&'a Model>,
    /// Whether the controller's requests are recorded beside its commands.
    pub requests: bool,
    /// The Booleans that the harness works out of the target's filters, for recipes to read.
    pub readings: &'a [String],
    /// The consumers of the bench's fieldbus.
    pub taps: &'a [Tap],
    /// The scan period.
    pub period: Nanos,
}

/// The signals that cross the link.
#[derive(Default)]
struct Harness {
    inputs: Vec<Wire>,
    actuators: Vec<Wire>,
    requests: Vec<Slot>,
}

impl<'a> Setting<'a> {
    /// A book and its plant, with nothing known of the controller or of the link.
    pub fn new(
        sources: &'a Sources,
        plant: Option<&'a File>,
        book: &'a Book,
        period: Nanos,
    ) -> Self {
        Self {
            sources,
            plant,
            book,
            controller: None,
            requests: false,
            readings: &[],
            taps: &[],
            period,
        }
    }

    /// Compiles one case. Of what the recipes declare, only what the case reads is included.
    pub fn trial(&self, case: &Case, findings: &mut Findings) -> Option<Trial> {
        self.compile(&Script::new(self.book, case, self.plant, self.sources), false, findings)
    }

    /// Compiles the plant and all that the recipes declare, with no scenario.
    pub fn declarations(&self, findings: &mut Findings) -> Option<Trial> {
        self.compile(&Script::default(), true, findings)
    }

    /// A case as the book's table shows it.
    pub fn columns(&self, case: &Case) -> Columns {
        Script::new(self.book, case, self.plant, self.sources).columns
    }

    fn compile(&self, script: &Script, everything: bool, findings: &mut Findings) -> Option<Trial> {
        let mut compiler =
            Compiler::new(self.sources, self.plant.map_or("", |plant| &plant.name), self.period);
        compiler.problems.clone_from(&script.problems);
        compiler.givens = script.givens.iter().map(|(target, value)| (target, value)).collect();
        compiler.plant.checks_numbers = true;
        let commands = [(); 3].map(|()| compiler.builder.slot(0.0));
        if let Some(plant) = self.plant {
            (compiler.plant.present, compiler.plant.commands) = (true, Some(commands));
            compiler.declare_file(plant);
            compiler.declare_equations(plant);
        }
        compiler.section = Section::Recipe;
        for file in &self.book.files {
            compiler.declare_recipe(file);
        }
        compiler.section = Section::Model;
        compiler.declare_parts();
        compiler.check_driven();
        compiler.compile_section(Section::Model);
        compiler.section = Section::Recipe;
        compiler.check_givens();
        let mut harness = compiler.declare_controller(self);
        compiler.declare_taps(self.taps, &mut harness.inputs);
        compiler.declare_readings(self.readings);
        let wires = [&harness.inputs[..], &harness.actuators];
        let oracles = compiler.declare_oracles(&self.book.files, wires, findings);
        if everything {
            compiler.compile_section(Section::Recipe);
        }
        let steps = compiler.compile_steps(&script.steps);
        compiler.close_section(Section::Recipe);
        let oracles = compiler.finish_oracles(oracles);
        let (signals, statuses) = (compiler.recorded(), compiler.statuses());
        let [prologue, plant, watch] = compiler.builder.seal();
        let pieces = std::mem::take(&mut compiler.plant);
        let program = compiler.finish(findings)?;
        let steps = steps?;
        let Harness { inputs, actuators, requests } = harness;
        let (parts, equations, hazards) = (pieces.parts, pieces.equations, pieces.hazards);
        Some(Trial {
            program,
            prologue,
            plant,
            watch,
            parts,
            equations,
            resets: pieces.resets,
            numbers: pieces.numbers,
            hazards,
            inputs,
            actuators,
            requests,
            statuses,
            commands,
            steps,
            oracles,
            signals,
        })
    }
}

impl<'a> Compiler<'a> {
    fn declare_recipe(&mut self, file: &'a File) {
        if self.plant.present {
            for item in &file.items {
                if let Item::Signal(signal) = item
                    && signal.declared == Declared::Input
                {
                    let remedy = "remove it: on a bench a recipe reads the plant's signals, and `input` is for `dryrig judge`";
                    self.error::<()>(
                        signal.name.span,
                        "this recipe declares the columns of a log",
                        remedy,
                    );
                }
            }
        }
        self.declare_file(file);
    }

    /// Declares every `controller.NAME`, and pairs the two ends of each wire.
    fn declare_controller(&mut self, setting: &Setting<'_>) -> Harness {
        let mut harness = Harness::default();
        self.scope.open_controller = self.plant.present && setting.controller.is_none();
        for symbol in self.scope.symbols.clone() {
            let Some(ty) = symbol.ty else { continue };
            let (wires, controller) = match symbol.role {
                Role::Input => (&mut harness.inputs, symbol.slot),
                Role::Manual | Role::Sensor => (
                    &mut harness.inputs,
                    self.at_controller(&symbol.name, Role::Seen, ty, symbol.span),
                ),
                Role::Actuator => {
                    let name = format!("{}.requested", symbol.name);
                    let request = match setting.requests {
                        true => self.at_controller(&name, Role::Requested, ty, symbol.span),
                        false => self.builder.slot(0.0),
                    };
                    harness.requests.push(request);
                    (
                        &mut harness.actuators,
                        self.at_controller(&symbol.name, Role::Sent, ty, symbol.span),
                    )
                }
                _ => continue,
            };
            let place = self.sources.place(symbol.span);
            wires.push(Wire { name: symbol.name, ty, place, plant: symbol.slot, controller });
        }
        if let Some(model) = setting.controller {
            self.declare_reported(model);
        }
        harness
    }

    /// Declares what a compiled controller reports, where no wire has the name.
    fn declare_reported(&mut self, model: &Model) {
        let outputs = model
            .program
            .outputs
            .iter()
            .map(|output| (&output.name, output.ty, Role::Reported, &[][..]));
        let statuses = model.program.statuses.iter().zip(&model.statuses).map(|(port, status)| {
            let role = if status.role == Role::Derived { Role::Reported } else { status.role };
            (&port.name, port.ty, role, status.labels)
        });
        for (name, ty, role, labels) in outputs.chain(statuses) {
            if self.scope.find(&format!("controller.{name}")).is_none() {
                self.at_controller(name, role, ty, Span::default());
                self.scope.symbols.last_mut().into_iter().for_each(|symbol| symbol.labels = labels);
            }
        }
    }

    fn at_controller(&mut self, name: &str, role: Role, ty: Type, span: Span) -> Slot {
        let slot = self.builder.slot(0.0);
        self.add_symbol(format!("controller.{name}"), span, role, Some(ty), slot);
        slot
    }

    fn statuses(&self) -> Vec<(String, Slot)> {
        let reported = self
            .scope
            .symbols
            .iter()
            .filter(|s| !matches!(s.role, Role::Seen | Role::Requested | Role::Sent));
        reported
            .filter_map(|s| Some((s.name.strip_prefix("controller.")?.to_owned(), s.slot)))
            .collect()
    }

    /// Every signal that is worked out, and can change.
    fn recorded(&self) -> Vec<Signal> {
        let changes = |symbol: &&Symbol| {
            symbol.constant.is_none()
                && symbol.role != Role::Stopwatch
                && !symbol.node.is_some_and(|node| self.is_pending(node))
        };
        let signal = |symbol: &Symbol| {
            Some(Signal {
                name: symbol.name.clone(),
                ty: symbol.ty?,
                role: symbol.role,
                in_recipe: symbol.section == Section::Recipe,
                slot: symbol.slot,
                place: self.sources.place(symbol.span),
                unit: symbol.unit.clone(),
                labels: symbol.labels,
            })
        };
        self.scope.symbols.iter().filter(changes).filter_map(signal).collect()
    }
}
