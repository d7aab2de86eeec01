//! The questions that are asked of every scan, and their answers once the search has ended.

use std::collections::HashSet;

use dryrig_engine::chart::FAULT_CODES;
use dryrig_language::Model;
use dryrig_language::diagram::{Demand, situation};
use dryrig_language::trial::Trial;

use super::answers::{Answers, Sighting, sight};
use super::charts::Watched;
use super::deadlock::Situations;
use super::search::{Graph, Step};
use super::world::World;
use super::{Outcome, Verification};

pub(super) struct Checks<'a> {
    model: &'a Model,
    plant: Option<&'a Trial>,
    charts: Vec<Watched<'a>>,
    properties: Vec<Sighting>,
    hazards: Vec<Sighting>,
    /// A fault of a filter or of a check on the past, and any fault of the plant's own charts.
    other_fault: Sighting,
    broken_plant: Sighting,
}

impl<'a> Checks<'a> {
    pub fn new(model: &'a Model, plant: Option<&'a Trial>) -> Self {
        Self {
            model,
            plant,
            charts: model
                .diagrams
                .iter()
                .filter_map(|diagram| Watched::new(diagram, model))
                .collect(),
            properties: vec![None; model.properties.len()],
            hazards: vec![None; plant.map_or(0, |plant| plant.hazards.len())],
            other_fault: None,
            broken_plant: None,
        }
    }

    /// Takes in the scan that `world` has just run, unless an assumption rules it out.
    pub fn observe(&mut self, world: &World, step: Step) -> bool {
        let (controller, properties) = (world.controller(), &self.model.properties);
        if properties.iter().any(|p| p.demand == Demand::Assumed && controller.get(p.slot) == 0.0) {
            return false;
        }
        let words = || match situation(&self.model.diagrams, controller.memory()) {
            _ if self.model.diagrams.is_empty() => "it can be broken".to_owned(),
            steps => format!("it is broken in {{{steps}}}"),
        };
        for (sighting, property) in self.properties.iter_mut().zip(properties) {
            sight(sighting, controller.get(property.slot) != 0.0, step, words);
        }
        self.charts.iter_mut().for_each(|watched| watched.observe(world, step));
        let of_charts =
            |fault: &str| FAULT_CODES.iter().any(|(_, kind)| fault.split(' ').next() == Some(kind));
        let mut faults = controller.fault().split("; ");
        if let Some(fault) = faults.find(|fault| !fault.is_empty() && !of_charts(fault)) {
            sight(&mut self.other_fault, true, step, || fault.to_owned());
        }
        if let Some(plant) = world.plant() {
            let fault = plant.side.machine.fault();
            sight(&mut self.broken_plant, !fault.is_empty(), step, || fault.to_owned());
            for (index, sighting) in self.hazards.iter_mut().enumerate() {
                sight(sighting, plant.hazard_counts(index), step, words);
            }
        }
        true
    }

    pub fn conclude(mut self, world: &mut World, graph: &Graph) -> Verification {
        let (situations, of_charts) = self.survey(world, graph);
        let mut answers = Answers { world, graph, checks: Vec::new() };
        if graph.complete && graph.states.len() == 1 {
            let outcome = Outcome::Fails("they rule out every first scan".to_owned(), None);
            answers.add("the assumptions can be met".to_owned(), None, outcome);
        } else {
            for (watched, situations) in self.charts.iter().zip(&of_charts) {
                watched.conclude(situations, self.plant.is_some(), &mut answers);
            }
            self.conclude_claims(&mut answers);
        }
        Verification {
            checks: answers.checks,
            situations,
            free: world.free.iter().map(|free| free.name.clone()).collect(),
            states: graph.states.len(),
            scans: graph.scans,
            complete: graph.complete,
        }
    }

    /// The situations of the whole controller, and those of each chart.
    fn survey(&mut self, world: &mut World, graph: &Graph) -> (Vec<String>, Vec<Situations>) {
        let (mut whole, mut seen) = (Vec::new(), HashSet::new());
        let mut each: Vec<Situations> = self.charts.iter().map(|_| Situations::default()).collect();
        for state in 0..graph.states.len() {
            graph.visit(state, world);
            let mut names = Vec::new();
            for (watched, situations) in self.charts.iter_mut().zip(&mut each) {
                for &step in situations.add(watched.chart, world.controller().memory()) {
                    watched.reached[step] = true;
                    names.push(watched.diagram.steps[step].name.as_str());
                }
            }
            if !self.charts.is_empty() && !seen.contains(&names) {
                whole.push(names.join(" "));
                seen.insert(names);
            }
        }
        (whole, each)
    }

    fn conclude_claims(&self, answers: &mut Answers<'_>) {
        for (property, sighting) in self.model.properties.iter().zip(&self.properties) {
            let (text, place) = (property.text.clone(), Some(&property.place));
            match property.demand {
                Demand::Assumed => {}
                Demand::Never => answers.never(text, place, sighting),
                Demand::Reachable => answers.sometime(
                    text,
                    place,
                    sighting.is_none().then(|| "no run reaches it".to_owned()),
                ),
            }
        }
        let program = &self.model.program;
        if !program.filters.is_empty() || self.other_fault.is_some() {
            answers.never("nothing else reports a fault".to_owned(), None, &self.other_fault);
        }
        for (hazard, sighting) in
            self.plant.iter().flat_map(|plant| &plant.hazards).zip(&self.hazards)
        {
            answers.never(
                format!("never the hazard {}", hazard.name),
                Some(&hazard.place),
                sighting,
            );
        }
        if self.broken_plant.is_some() {
            answers.never("the plant runs without a fault".to_owned(), None, &self.broken_plant);
        }
    }
}
