//! Charts: steps become signals, conditions become code that runs while their steps are active.

use dryrig_engine::chart::{Evolution, Step, Transition};
use dryrig_engine::{Call, Op, Type, flag, reserved};

use super::builder::Value;
use super::{Compiler, Role};
use crate::syntax::chart::{Chart, ChartLine};
use crate::syntax::{File, Item, Name};

fn step_names(chart: &Chart) -> Vec<&Name> {
    let mut names: Vec<&Name> = Vec::new();
    for line in &chart.lines {
        let named: Vec<&Name> = match line {
            ChartLine::Initial(steps) => steps.iter().collect(),
            ChartLine::Transition(from, to, _) => from.iter().chain(to).collect(),
            _ => Vec::new(),
        };
        for name in named {
            if !names.iter().any(|known| known.text == name.text) {
                names.push(name);
            }
        }
    }
    names
}

impl<'a> Compiler<'a> {
    pub(super) fn declare_charts(&mut self, file: &'a File) {
        let mut continuous: Vec<(usize, Vec<&'a Name>)> = Vec::new();
        for item in &file.items {
            let Item::Chart(chart) = item else { continue };
            let node = self.declare_chart(chart);
            for line in &chart.lines {
                match line {
                    ChartLine::Continuous(steps, outputs) => {
                        for index in outputs
                            .iter()
                            .filter_map(|output| self.driven(output))
                            .collect::<Vec<_>>()
                        {
                            match continuous.iter_mut().find(|(output, _)| *output == index) {
                                Some((_, carrying)) => carrying.extend(steps),
                                None => continuous.push((index, steps.iter().collect())),
                            }
                        }
                    }
                    ChartLine::Entering(_, stores) => {
                        for (_, output) in stores {
                            if let Some(index) = self.lookup(&output.text, output.span) {
                                self.scope.symbols[index].node = Some(node);
                            }
                        }
                    }
                    _ => {}
                }
            }
        }
        for (index, steps) in continuous {
            let name = self.scope.symbols[index].name.clone();
            let node = self.add_node(&name, move |compiler| compiler.carry(index, &steps));
            self.scope.symbols[index].node = Some(node);
        }
    }

    fn driven(&mut self, output: &Name) -> Option<usize> {
        let index = self.lookup(&output.text, output.span)?;
        let symbol = &self.scope.symbols[index];
        if symbol.role == Role::Output && symbol.node.is_none() && symbol.ty == Some(Type::Bool) {
            return Some(index);
        }
        let remedy =
            format!("declare it as `output {}: bool`, with no other definition", output.text);
        self.error(output.span, format!("a chart cannot drive `{}`", output.text), remedy)
    }

    fn carry(&mut self, index: usize, steps: &[&Name]) {
        let mut any: Option<Value> = None;
        for step in steps {
            let read = self
                .lookup(&step.text, step.span)
                .and_then(|step_index| self.read_symbol(step_index, step.span));
            let Some(active) = read else { continue };
            any = Some(any.map_or(active, |any| {
                self.builder.compute(None, Type::Bool, &[], |to| Op::Or(to, any.slot, active.slot))
            }));
        }
        if let Some(any) = any {
            self.builder.store(self.scope.symbols[index].slot, any);
        }
    }

    fn declare_chart(&mut self, chart: &'a Chart) -> usize {
        self.declare_owner(&chart.name);
        let node = self.nodes.len();
        let mut steps = Vec::new();
        for name in step_names(chart) {
            let Some(index) = self.declare(name, Role::Step, Some(Type::Bool)) else { continue };
            let since = self.builder.slot(f64::INFINITY);
            let watch = self.add_symbol(
                format!("{}.time", name.text),
                name.span,
                Role::Stopwatch,
                Some(Type::Duration),
                since,
            );
            self.scope.symbols[index].node = Some(node);
            self.scope.symbols[watch].node = Some(node);
            let active = self.scope.symbols[index].slot;
            steps.push(Step {
                name: name.text.clone(),
                initial: false,
                active,
                since,
                entering: Default::default(),
            });
        }
        self.add_node(&chart.name.text, move |compiler| compiler.compile_chart(chart, steps));
        self.nodes[node].holds_state = true;
        node
    }

    fn compile_chart(&mut self, chart: &Chart, mut steps: Vec<Step>) {
        let [evolve] = self.options("chart", ["evolve"], &chart.options);
        let stable = match evolve {
            Some(evolve) => self.choose(evolve, &[("once", false), ("stable", true)]),
            None => self.error(
                chart.name.span,
                "this chart does not say how it evolves",
                "add `(evolve = once)` or `(evolve = stable)`",
            ),
        }
        .unwrap_or(false);
        let (started, first) = (self.builder.slot(0.0), self.builder.slot(0.0));
        let names: Vec<String> = steps.iter().map(|step| step.name.clone()).collect();
        let indices = |listed: &[Name]| -> Vec<u32> {
            listed
                .iter()
                .filter_map(|name| names.iter().position(|step| *step == name.text))
                .map(|at| at as u32)
                .collect()
        };
        let mut transitions = Vec::new();
        let mut entering = vec![Vec::new(); steps.len()];
        for line in &chart.lines {
            match line {
                ChartLine::Initial(listed) => {
                    indices(listed).into_iter().for_each(|at| steps[at as usize].initial = true)
                }
                ChartLine::Transition(from, to, condition) => {
                    self.events_count = stable.then_some(first);
                    let (code, value) = self.aside(|compiler| compiler.condition(condition));
                    self.events_count = None;
                    let condition = value.map_or(reserved::ZERO, |value| value.slot);
                    transitions.push(Transition {
                        from: indices(from),
                        to: indices(to),
                        code,
                        condition,
                    });
                }
                ChartLine::Entering(listed, stores) => {
                    for (value, output) in stores {
                        let Some(index) = self.scope.find(&output.text) else { continue };
                        let store = Op::Copy(
                            self.scope.symbols[index].slot,
                            self.builder.constant(flag(*value), Type::Bool).slot,
                        );
                        indices(listed)
                            .into_iter()
                            .for_each(|at| entering[at as usize].push(store));
                    }
                }
                ChartLine::Continuous(..) => {}
            }
        }
        for (step, ops) in steps.iter_mut().zip(entering) {
            step.entering = self.builder.place(ops);
        }
        let place = self.sources.place(chart.name.span);
        let step = |step: &Step| crate::diagram::Step {
            name: step.name.clone(),
            initial: step.initial,
            slot: step.active,
            place: place.clone(),
        };
        self.diagrams.push(crate::diagram::Diagram {
            name: chart.name.text.clone(),
            evolution: if stable { Evolution::Stable } else { Evolution::Once },
            steps: steps.iter().map(step).collect(),
            transitions: Vec::new(),
        });
        let charts = &mut self.builder.program.charts;
        self.builder.current.push(Op::Call(Call::Chart(charts.len() as u32)));
        charts.push(dryrig_engine::Chart {
            name: chart.name.text.clone(),
            stable,
            steps,
            transitions,
            started,
            first,
        });
    }
}
