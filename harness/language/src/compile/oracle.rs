//! Monitors and references: each is compiled as a controller, and wired to the bench by name.

use dryrig_engine::{Port, Slot, Type, reserved};
use dryrig_input::{Diagnostic, Place, suggestion};

use super::control::{Model, compile_control};
use super::expression::describe;
use super::{Compiler, Role};
use crate::oracle::{Followed, Oracle};
use crate::source::{Findings, Span};
use crate::syntax::oracle::Oracle as Written;
use crate::syntax::{File, Item};
use crate::trial::Wire;

/// The faults that a recipe can tell apart.
const FAULTS: [&str; 5] =
    ["unexpected_change", "watchdog", "unstable", "conflict", "unsafe_marking"];

/// An oracle, and the symbols of its faults, until it is known which of those the scenario reads.
pub(super) type Pending = (Oracle, Vec<(Option<String>, usize)>);

/// The wires that reach the controller, or a log's columns, and those that leave it.
type Wires<'w> = [&'w [Wire]; 2];

impl Compiler<'_> {
    /// Compiles the oracles of `files`, and declares their signals.
    pub(super) fn declare_oracles(
        &mut self,
        files: &[File],
        wires: Wires<'_>,
        findings: &mut Findings,
    ) -> Vec<Pending> {
        let mut oracles = Vec::new();
        for item in files.iter().flat_map(|file| &file.items) {
            let Item::Oracle(written) = item else { continue };
            match self.oracle(written, wires, findings) {
                Some(oracle) => oracles.push(oracle),
                None => {
                    self.sound = false;
                    self.scope.doubt([&written.name.text]);
                }
            }
        }
        oracles
    }

    fn oracle(
        &mut self,
        written: &Written,
        wires: Wires<'_>,
        findings: &mut Findings,
    ) -> Option<Pending> {
        self.declare_owner(&written.name)?;
        let (name, span) = (&written.name.text, written.name.span);
        let period = self.builder.program.period;
        let model = compile_control(self.sources, &written.program, None, period, findings)?;
        let wiring = wire_inputs(&model, wires).and_then(|inputs| {
            let driven = if self.plant.present { wires[1] } else { wires[0] };
            let driven = if written.is_reference { driven } else { &[] };
            Ok((inputs, self.followed(&model, driven)?))
        });
        let (inputs, outputs) = wiring.map_err(|error| findings.add(error)).ok()?;
        if written.is_reference && outputs.is_empty() {
            let remedy = "name its outputs after the actuators, or make it a `monitor`";
            return self.error(span, "this reference gives nothing to compare", remedy);
        }
        let lag = written.lag.as_ref().map_or(Some(0), |lag| self.duration(lag));
        let band = written.band.as_ref().map_or(Some(0.0), |band| self.band(band));
        let own = model.program.inputs.iter().map(|input| input.slot);
        let mut feeds: Vec<_> = own.zip(inputs.iter().map(|wire| wire.controller)).collect();
        if model.program.reads_link {
            self.builder.program.reads_link = true;
            let link = [reserved::RECEIVED, reserved::PRODUCED, reserved::ACKNOWLEDGED];
            feeds.extend(link.map(|slot| (slot, slot)));
        }
        let oracle = Oracle {
            name: name.clone(),
            place: self.sources.place(span),
            feeds,
            shown: self.show(name, span, &model),
            inputs: inputs.iter().map(|wire| self.signal_at_controller(wire)).collect(),
            faults: Vec::new(),
            outputs,
            lag: lag?,
            band: band?,
            program: model.program,
        };
        Some((oracle, self.declare_faults(name, span)))
    }

    fn band(&mut self, band: &crate::syntax::Expr) -> Option<f64> {
        let is_share =
            matches!(crate::sweep::quantity(band), Some(crate::syntax::Quantity::Percent(_)));
        match self.constant(band, Type::Real)? {
            value if value >= 0.0 && !is_share => Some(value),
            _ => self.error(
                band.span,
                "this tolerance is negative, or a percentage",
                "give it in the outputs' own unit",
            ),
        }
    }

    fn signal_at_controller(&self, wire: &Wire) -> String {
        let owner = if self.plant.present { "controller." } else { "" };
        format!("{owner}{}", wire.name)
    }

    /// The outputs of `model` that are named after one of `wires`.
    fn followed(&self, model: &Model, wires: &[Wire]) -> Result<Vec<Followed>, Diagnostic> {
        let mut followed = Vec::new();
        for (output, place) in model.program.outputs.iter().zip(&model.output_places) {
            let Some(wire) = wires.iter().find(|wire| wire.name == output.name) else { continue };
            check_type(wire, output.ty, place)?;
            followed.push(Followed {
                name: wire.name.clone(),
                ty: wire.ty,
                signal: self.signal_at_controller(wire),
                sent: wire.controller,
                expected: output.slot,
            });
        }
        Ok(followed)
    }

    /// Declares `OWNER.NAME` for all that `model` gives and reports.
    fn show(&mut self, owner: &str, span: Span, model: &Model) -> Vec<(Slot, Slot)> {
        let program = &model.program;
        let outputs = program.outputs.iter().map(|o| (&o.name, o.ty, o.slot, &[][..]));
        let statuses = program.statuses.iter().zip(&model.statuses);
        let statuses =
            statuses.map(|(port, status)| (&port.name, port.ty, port.slot, status.labels));
        let count = program.outputs.len();
        let declare = |(at, (name, ty, own, labels)): (usize, (&String, Type, Slot, _))| {
            let (name, slot) = (format!("{owner}.{name}"), self.builder.slot(0.0));
            self.builder.set_initial(slot, program.memory[own as usize]);
            // Firings would crowd the plots, so they are recorded only where they are read.
            let node = (at >= count && ty == Type::Event).then(|| self.add_node(&name, |_| {}));
            let index = self.add_symbol(name, span, Role::Derived, Some(ty), slot);
            (self.scope.symbols[index].labels, self.scope.symbols[index].node) = (labels, node);
            (own, slot)
        };
        outputs.chain(statuses).enumerate().map(declare).collect()
    }

    /// Declares `OWNER.fault` and its kinds. Each has an empty node, which shows whether it is read.
    fn declare_faults(&mut self, owner: &str, span: Span) -> Vec<(Option<String>, usize)> {
        let declare = |kind: Option<&str>| {
            let field = kind.map(|kind| format!(".{kind}")).unwrap_or_default();
            let (name, slot) = (format!("{owner}.fault{field}"), self.builder.slot(0.0));
            let node = self.add_node(&name, |_| {});
            let index = self.add_symbol(name, span, Role::Derived, Some(Type::Bool), slot);
            self.scope.symbols[index].node = Some(node);
            (kind.map(|kind| kind.replace('_', "-")), index)
        };
        FAULTS.map(Some).into_iter().chain([None]).map(declare).collect()
    }

    /// Completes `oracles`, once the scenario is compiled.
    pub(super) fn finish_oracles(&self, oracles: Vec<Pending>) -> Vec<Oracle> {
        let read = |(kind, index): (Option<String>, usize)| {
            let symbol = &self.scope.symbols[index];
            (!self.is_pending(symbol.node?)).then_some((kind, symbol.slot))
        };
        let finish = |(oracle, faults): Pending| Oracle {
            faults: faults.into_iter().filter_map(read).collect(),
            ..oracle
        };
        oracles.into_iter().map(finish).collect()
    }
}

/// For each input of `model`, the wire of its name.
fn wire_inputs<'w>(model: &Model, wires: Wires<'w>) -> Result<Vec<&'w Wire>, Diagnostic> {
    let all = || wires.into_iter().flatten();
    let find = |(input, place): (&Port, &Place)| {
        let wire = all().find(|wire| wire.name == input.name).ok_or_else(|| {
            let remedy = suggestion(&input.name, all().map(|wire| wire.name.as_str()));
            let cause = format!("there is no signal `{}` to feed this model with", input.name);
            Diagnostic::error(place.clone(), cause, remedy)
        })?;
        check_type(wire, input.ty, place).map(|()| wire)
    };
    model.program.inputs.iter().zip(&model.input_places).map(find).collect()
}

fn check_type(wire: &Wire, ty: Type, place: &Place) -> Result<(), Diagnostic> {
    if wire.ty.is_logical() == ty.is_logical() {
        return Ok(());
    }
    let cause = format!("`{}` is {} at {}", wire.name, describe(wire.ty), wire.place);
    Err(Diagnostic::error(place.clone(), cause, "use the same type here"))
}
