//! Controllers and filters as whole programs, ready to run or to download.

use dryrig_engine::{Nanos, Op, Output, Port, Program, Slot, Type, reserved};
use dryrig_input::{Place, suggestion};

use super::expression::describe;
use super::scope::{Scope, Section, Symbol};
use super::{Compiler, Role};
use crate::source::{Findings, Sources};
use crate::syntax::File;

/// A compiled controller or filter.
#[derive(Clone, Debug)]
pub struct Model {
    /// What runs.
    pub program: Program,
    /// Where each of its inputs is declared.
    pub input_places: Vec<Place>,
    /// Where each of its outputs is declared.
    pub output_places: Vec<Place>,
    /// What each of its statuses is.
    pub statuses: Vec<Status>,
    /// Its charts and nets. [`crate::diagram::situation`] names their active steps.
    pub diagrams: Vec<crate::diagram::Diagram>,
    /// The lines of its `verify` bodies.
    pub properties: Vec<crate::diagram::Property>,
    /// Whether it uses `prev` or tasks, so that one more scan of the same inputs can change a result.
    pub counts_scans: bool,
}

/// What a report needs to know of something that a controller reports.
#[derive(Clone, Copy, Debug)]
pub struct Status {
    /// A step, or something derived.
    pub role: Role,
    /// The meanings of its values, if it is a code.
    pub labels: &'static [(i32, &'static str)],
}

/// Compiles a controller, with the `filter` that it applies, if any.
pub fn compile_control(
    sources: &Sources,
    control: &File,
    filter: Option<&File>,
    period: Nanos,
    findings: &mut Findings,
) -> Option<Model> {
    let mut compiler = Compiler::new(sources, &control.name, period);
    compiler.declare_file(control);
    compiler.check_driven();
    compiler.compile_section(Section::Model);
    let mut face = Face::default();
    face.add_scope(&compiler.scope);
    if let Some(filter) = filter {
        let controller = std::mem::take(&mut compiler.scope);
        compiler.declare_file(filter);
        compiler.share_inputs(&mut face);
        let outputs = compiler.symbols_of(Role::Output);
        let requests: Vec<Slot> = outputs
            .iter()
            .map(|&index| compiler.take_over(index, &mut face, &controller))
            .collect();
        compiler.compile_filters(filter, &outputs, &requests);
    }
    face.finish(compiler, findings)
}

/// Compiles a filter by itself. Its requests are further inputs, named after its outputs.
pub fn compile_filter(
    sources: &Sources,
    filter: &File,
    period: Nanos,
    findings: &mut Findings,
) -> Option<Model> {
    let mut compiler = Compiler::new(sources, &filter.name, period);
    compiler.declare_file(filter);
    let mut face = Face::default();
    let symbols = &compiler.scope.symbols;
    face.inputs.extend(symbols.iter().filter(|symbol| symbol.role == Role::Input).cloned());
    let outputs = compiler.symbols_of(Role::Output);
    let mut requests = Vec::new();
    for &index in &outputs {
        let output = compiler.scope.symbols[index].clone();
        let request = compiler.builder.slot(0.0);
        face.inputs.push(Symbol { slot: request, ..output.clone() });
        face.outputs.push((output, request));
        requests.push(request);
    }
    compiler.compile_filters(filter, &outputs, &requests);
    face.finish(compiler, findings)
}

/// What a program shows to the outside.
#[derive(Default)]
struct Face {
    inputs: Vec<Symbol>,
    /// Each with the slot of its request.
    outputs: Vec<(Symbol, Slot)>,
    statuses: Vec<Symbol>,
}

impl Face {
    fn add_scope(&mut self, scope: &Scope) {
        for symbol in scope.symbols.iter().cloned() {
            match symbol.role {
                Role::Input => self.inputs.push(symbol),
                // The result of a block of the user's own goes to no actuator by itself.
                Role::Output if symbol.name.contains('.') => {
                    self.statuses.push(Symbol { role: Role::Derived, ..symbol })
                }
                Role::Output => self.outputs.push((symbol.clone(), symbol.slot)),
                Role::Derived | Role::Step if symbol.constant.is_none() => {
                    self.statuses.push(symbol)
                }
                _ => {}
            }
        }
    }

    fn finish(self, mut compiler: Compiler<'_>, findings: &mut Findings) -> Option<Model> {
        compiler.builder.seal();
        let sources = compiler.sources;
        let diagrams = std::mem::take(&mut compiler.diagrams);
        let properties = std::mem::take(&mut compiler.properties);
        let tasks = std::mem::take(&mut compiler.tasks);
        let counts_scans = compiler.builder.counts_scans;
        let mut program = compiler.finish(findings)?;
        let port = |s: &Symbol| Some(Port { name: s.name.clone(), ty: s.ty?, slot: s.slot });
        let output = |(s, request): &(Symbol, Slot)| {
            Some(Output {
                name: s.name.clone(),
                ty: s.ty?,
                slot: s.slot,
                request: *request,
                present: tasks.output_presence(s.slot),
            })
        };
        program.inputs = self.inputs.iter().map(port).collect::<Option<_>>()?;
        program.outputs = self.outputs.iter().map(output).collect::<Option<_>>()?;
        program.statuses = self.statuses.iter().map(port).collect::<Option<_>>()?;
        Some(Model {
            program,
            diagrams,
            properties,
            counts_scans,
            input_places: self.inputs.iter().map(|symbol| sources.place(symbol.span)).collect(),
            output_places: self
                .outputs
                .iter()
                .map(|(symbol, _)| sources.place(symbol.span))
                .collect(),
            statuses: self
                .statuses
                .iter()
                .map(|s| Status { role: s.role, labels: s.labels })
                .collect(),
        })
    }
}

impl Compiler<'_> {
    pub(super) fn symbols_of(&self, role: Role) -> Vec<usize> {
        (0..self.scope.symbols.len())
            .filter(|&index| self.scope.symbols[index].role == role)
            .collect()
    }

    /// Feeds the filter's inputs from the controller's, or adds them to the program's.
    fn share_inputs(&mut self, face: &mut Face) {
        for index in self.symbols_of(Role::Input) {
            let input = self.scope.symbols[index].clone();
            match face.inputs.iter().find(|known| known.name == input.name) {
                Some(known) if known.ty == input.ty => {
                    self.builder.prologue.push(Op::Copy(input.slot, known.slot))
                }
                Some(known) => {
                    let cause = format!(
                        "the controller reads `{}` as {}",
                        input.name,
                        known.ty.map_or("", describe)
                    );
                    self.error::<()>(input.span, cause, "give it the same type in both files");
                }
                None => face.inputs.push(input),
            }
        }
    }

    /// Puts the filter's output `index` in the place of the controller's, and gives the latter's slot.
    fn take_over(&mut self, index: usize, face: &mut Face, controller: &Scope) -> Slot {
        let output = self.scope.symbols[index].clone();
        match face.outputs.iter_mut().find(|(known, _)| known.name == output.name) {
            Some((known, request)) if known.ty.is_none_or(Type::is_logical) => {
                known.slot = output.slot;
                return *request;
            }
            Some(_) => {
                let cause = format!("the controller's `{}` is a number", output.name);
                self.error::<()>(output.span, cause, "filter Boolean outputs only");
            }
            None if controller.doubts(&output.name) => {}
            None => {
                let remedy = suggestion(
                    &output.name,
                    face.outputs.iter().map(|(known, _)| known.name.as_str()),
                );
                self.error::<()>(
                    output.span,
                    format!("the controller has no output `{}`", output.name),
                    remedy,
                );
            }
        }
        reserved::ZERO
    }
}
