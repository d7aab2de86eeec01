//! The questions that are asked of every chart and net, with no property written.

use dryrig_engine::chart::{Chart, Evolution, FaultKind};
use dryrig_language::Model;
use dryrig_language::diagram::Diagram;

use super::answers::{Answers, Sighting, sight};
use super::deadlock::Situations;
use super::search::Step;
use super::world::World;

/// The most deadlocks that are listed for one chart.
const LISTED: usize = 20;

/// What is followed of one chart or net.
pub(super) struct Watched<'a> {
    pub diagram: &'a Diagram,
    pub chart: &'a Chart,
    pub reached: Vec<bool>,
    /// For each step, how many more transitions have left it than entered it in this scan.
    balance: Vec<i32>,
    /// The states from which a transition can fire.
    firing: Vec<u32>,
    fault: Sighting,
    plant_fault: Sighting,
    rivalry: Sighting,
}

impl<'a> Watched<'a> {
    pub fn new(diagram: &'a Diagram, model: &'a Model) -> Option<Self> {
        let mut charts = model.program.groups.iter().flat_map(|group| &group.charts);
        Some(Self {
            diagram,
            chart: charts.find(|chart| chart.name == diagram.name)?,
            reached: diagram.steps.iter().map(|step| step.initial).collect(),
            balance: vec![0; diagram.steps.len()],
            firing: Vec::new(),
            fault: None,
            plant_fault: None,
            rivalry: None,
        })
    }

    pub fn observe(&mut self, world: &World, step: Step) {
        let controller = world.controller();
        let code = controller.get(self.chart.stop.code);
        let sighting =
            if FaultKind::blames_plant(code) { &mut self.plant_fault } else { &mut self.fault };
        sight(sighting, code != 0.0, step, || controller.fault().to_owned());
        let fired = || self.diagram.transitions.iter().filter(|t| controller.get(t.slot) != 0.0);
        if self.firing.last() != Some(&step.from) && fired().next().is_some() {
            self.firing.push(step.from);
        }
        // In a search for stability, a step may be left once more for each time that it is entered.
        let returns = i32::from(self.diagram.evolution == Evolution::Stable);
        for transition in fired() {
            transition.from.iter().for_each(|&left| self.balance[left] += 1);
            for &entered in &transition.to {
                self.reached[entered] = true;
                self.balance[entered] -= returns;
            }
        }
        for &left in fired().flat_map(|transition| &transition.from) {
            let was_active = world.was(self.chart.steps[left].active) != 0.0;
            let allowed = i32::from(was_active || returns == 0);
            sight(&mut self.rivalry, self.balance[left] > allowed, step, || {
                format!("two transitions from {} fire together", self.diagram.steps[left].name)
            });
        }
        fired().flat_map(|t| t.from.iter().chain(&t.to)).for_each(|&at| self.balance[at] = 0);
    }

    pub fn conclude(&self, situations: &Situations, closed: bool, answers: &mut Answers<'_>) {
        let (name, steps) = (&self.diagram.name, &self.diagram.steps);
        let missed: Vec<_> =
            steps.iter().zip(&self.reached).filter(|(_, reached)| !**reached).collect();
        let names: Vec<&str> = missed.iter().map(|(step, _)| step.name.as_str()).collect();
        let why = (!names.is_empty()).then(|| format!("no run reaches {}", names.join(", ")));
        answers.sometime(
            format!("{name} can reach every step"),
            missed.first().map(|(step, _)| &step.place),
            why,
        );
        self.conclude_deadlocks(situations, answers);
        let faults = match self.diagram.evolution {
            Evolution::Net => "is safe and free of conflict",
            Evolution::Stable => "is always stable, and never contradicts itself",
            Evolution::Once => "never contradicts itself",
        };
        answers.never(format!("{name} {faults}"), None, &self.fault);
        if self.diagram.evolution != Evolution::Net {
            answers.never(format!("{name} takes one alternative at a time"), None, &self.rivalry);
        }
        // Free inputs change when they like, so only a plant can keep a net's sensor checks quiet.
        if closed
            && (!self.chart.monitored.is_empty() || self.chart.timers.iter().any(|t| t.watchdog))
        {
            answers.never(format!("{name} raises no false alarm"), None, &self.plant_fault);
        }
    }

    fn conclude_deadlocks(&self, situations: &Situations, answers: &mut Answers<'_>) {
        let (text, graph) = (format!("{} has no deadlock", self.diagram.name), answers.graph);
        let found = if graph.complete {
            situations.deadlocks(self.diagram, graph, &self.firing)
        } else {
            Vec::new()
        };
        if found.is_empty() {
            answers.never(text.clone(), None, &None);
        }
        for (steps, state) in found.into_iter().take(LISTED) {
            let names: Vec<&str> =
                steps.iter().map(|&at| self.diagram.steps[at].name.as_str()).collect();
            let why = format!("it can never leave {{{}}}", names.join(" "));
            let place = steps.first().map(|&at| &self.diagram.steps[at].place);
            answers.never(
                text.clone(),
                place,
                &graph.states[state].arrival.map(|step| (step, why)),
            );
        }
    }
}
