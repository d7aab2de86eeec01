//! `validate` steps, the names that a fieldbus adds, and what a report says of timing blocks.

use dryrig_engine::blocks::BlockKind;
use dryrig_engine::{Slot, Type, nanos};
use dryrig_input::{Severity, format_duration};

use super::expression::describe;
use super::{Compiler, Role};
use crate::FileKind;
use crate::source::Span;
use crate::syntax::declaration::Block;
use crate::syntax::{Expr, Name, validation as syntax};
use crate::timing::{Agreement, Quota, Tap, Validation};
use crate::trial::{Formula, Wire};

/// The blocks whose results depend on where a window or a lifetime ends.
const WINDOWED: [&str; 8] =
    ["window", "chain", "asynchronous", "synchronous", "punctual", "fullfip", "client", "server"];

impl Compiler<'_> {
    pub(super) fn validation(&mut self, written: &syntax::Validation) -> Option<Validation> {
        match written {
            syntax::Validation::Status(status, reference, tolerance) => {
                self.agreement(status, reference, tolerance.as_ref()).map(Validation::Status)
            }
            syntax::Validation::Share(window, least) => {
                self.quota(window, least).map(Validation::Share)
            }
        }
    }

    fn agreement(
        &mut self,
        status: &Expr,
        reference: &Expr,
        tolerance: Option<&Expr>,
    ) -> Option<Agreement> {
        let name = status.as_name().unwrap_or_default();
        if self.plant.present && !name.starts_with("controller.") {
            let cause = format!("`{name}` is not something that the controller reports");
            return self.error(status.span, cause, "name `controller.STATUS` first");
        }
        let (code, value) = self.aside(|compiler| compiler.value(reference));
        let value = value?;
        if reference.as_name() == Some(name) || value.loose {
            let remedy = "declare a block in the recipe, and name its result";
            return self.error(reference.span, "the device cannot be its own reference", remedy);
        }
        if !value.ty.is_logical() && value.ty != Type::Int {
            let cause = format!("a status is a Boolean or a code, not {}", describe(value.ty));
            return self.error(
                reference.span,
                cause,
                "for a measure, write `always abs(A - B) < 0.1`",
            );
        }
        let symbol = reference.as_name().and_then(|name| self.visible(name));
        Some(Agreement {
            name: name.to_owned(),
            labels: symbol.map_or(&[], |index| self.scope.symbols[index].labels),
            reported: self.formula(status, value.ty)?,
            reference: Formula { code, slot: value.slot },
            logical: value.ty.is_logical(),
            tolerance: tolerance.map_or(Some(0), |tolerance| self.duration(tolerance))?,
        })
    }

    fn quota(&mut self, window: &Expr, share: &Expr) -> Option<Quota> {
        let name = window.as_name().unwrap_or_default();
        if self.visible(&format!("{name}.on_time_count")).is_none() {
            let remedy = format!("declare `block {name}: window(…)` in the recipe");
            return self.error(window.span, format!("`{name}` is not a window"), remedy);
        }
        let mut slot = |field: String| {
            let result = Expr::from(Name { text: format!("{name}.{field}"), span: window.span });
            Some(self.every_scan(|compiler| compiler.value(&result))?.slot)
        };
        let [on_time, outside, missed] = ["on_time", "outside", "missed"]
            .map(|verdict| slot(verdict.to_owned()).zip(slot(format!("{verdict}_count"))));
        let least = self.constant(share, Type::Real)?;
        if !(0.0..=1.0).contains(&least) {
            return self.error(share.span, "this is not a share", "write from 0% to 100%");
        }
        Some(Quota { verdicts: [on_time?, outside?, missed?], least })
    }

    /// Declares each consumer's copy, and adds to `inputs` what the controller is told of its own.
    pub(super) fn declare_taps(&mut self, taps: &[Tap], inputs: &mut Vec<Wire>) {
        for tap in taps {
            let Some(index) = self.scope.find(&tap.variable) else { continue };
            let (span, ty) = (self.scope.symbols[index].span, self.scope.symbols[index].ty);
            let Some(ty) = ty else { continue };
            let types = [ty, Type::Event, Type::Bool, Type::Duration, Type::Bool];
            for (name, ty) in tap.names().into_iter().zip(types) {
                let slot = self.builder.slot(0.0);
                self.add_symbol(name, span, Role::Link, Some(ty), slot);
            }
            let told = tap.inputs().into_iter().zip([Type::Event, Type::Bool]);
            for (name, ty) in told.filter(|_| tap.is_controller) {
                let (plant, controller) = (self.builder.slot(0.0), self.builder.slot(0.0));
                self.add_symbol(name.clone(), span, Role::Seen, Some(ty), controller);
                inputs.push(Wire { name, ty, place: self.sources.place(span), plant, controller });
            }
        }
    }

    /// Declares `sensors.NAME.received` or `.refreshment` as an input, where a controller reads it.
    pub(super) fn declare_bus_input(&mut self, name: &str, span: Span) -> Option<usize> {
        let ty = match name.strip_prefix("sensors.")?.rsplit_once('.')?.1 {
            "received" => Type::Event,
            "refreshment" => Type::Bool,
            _ => return None,
        };
        FileKind::of(self.sources.path(span)).filter(|kind| *kind == FileKind::Control)?;
        let slot = self.builder.slot(0.0);
        Some(self.add_symbol(name.to_owned(), span, Role::Input, Some(ty), slot))
    }

    /// Notes for the report the durations that a timing block uses, and the rule at their ends.
    pub(super) fn note_durations(&self, block: &Block, kind: &BlockKind, known: &[Option<f64>]) {
        if !WINDOWED.contains(&kind.name) {
            return;
        }
        let mut parts = Vec::new();
        for (argument, value) in kind.arguments.iter().zip(known) {
            match *value {
                Some(_) if *value == argument.default => {}
                Some(time) if argument.ty == Type::Duration => {
                    parts.push(format!("{} {}", argument.name, format_duration(nanos(time))))
                }
                Some(_) if argument.name == "closed_end" => parts.push("end included".to_owned()),
                _ => {}
            }
        }
        self.sources.remark(
            "A timing window or a lifetime includes its start and not its end. At one instant, \
             timers expire, then windows open, then values arrive.",
        );
        if !parts.is_empty() {
            let file = self.sources.path(block.name.span).file_name().unwrap_or_default();
            let (name, parts) = (&block.name.text, parts.join(", "));
            self.sources.remark(format!(
                "Block `{name}` of {} ({}): {parts}.",
                file.display(),
                kind.name
            ));
        }
    }

    /// Warns of a chain that a `periodic` block reads faster than values can come on time.
    pub(super) fn check_read_period(
        &mut self,
        kind: &BlockKind,
        written: &[Option<&Expr>],
        known: &[Option<f64>],
    ) -> Option<()> {
        let at = |name| kind.arguments.iter().position(|argument| argument.name == name);
        let given = |name| at(name).and_then(|at| written[at].and(known[at])).map(nanos);
        let consume = written[at("consume")?]?;
        let tick = self.visible(consume.as_name().filter(|name| name.ends_with(".tick"))?)?;
        let tick = &self.scope.symbols[tick];
        let periodic = dryrig_engine::blocks::block_kind("periodic")?;
        // A block's arguments lie before its results, and `period` is the first.
        let first = tick.slot.checked_sub(periodic.arguments.len() as Slot)?;
        let every = nanos(self.builder.initial(first));
        let least = given("period")? - given("prod_end")? + given("prod_start").unwrap_or(0);
        if tick.role == Role::Derived && (1..least).contains(&every) {
            let cause = format!(
                "this reads every {}, and values on time are at least {} apart (MIN-p)",
                format_duration(every),
                format_duration(least)
            );
            let remedy = "read less often, unless reading a value twice does no harm";
            self.report(Severity::Warning, consume.span, cause, remedy);
        }
        Some(())
    }
}
