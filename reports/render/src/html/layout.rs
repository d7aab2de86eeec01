//! Where a chart's steps and transitions go.
//!
//! Steps are ranked by their distance from the initial ones, and each transition sits below the
//! deepest step that it leaves. Only neighbouring ranks are joined by lines. Any other link is a
//! reference by name, as Grafcet allows, so that no line crosses a step.

use std::collections::VecDeque;

use dryrig_record::{Chart, Transition};

use crate::text;

/// The width of a character of the drawing's monospace font.
const CHARACTER: f64 = 6.7;
const RANK_HEIGHT: f64 = 124.0;
pub const STEP_HEIGHT: f64 = 28.0;

pub struct Layout {
    pub steps: Vec<Node>,
    pub transitions: Vec<Node>,
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Default)]
pub struct Node {
    pub rank: usize,
    /// The middle of a step's box, or of a transition's bar.
    pub x: f64,
    pub y: f64,
    /// A step's name, or a transition's condition.
    pub label: String,
    /// The far steps that a transition leaves, and those that it enters.
    pub references: [String; 2],
}

pub fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER
}

impl Layout {
    pub fn new(chart: &Chart) -> Self {
        let (ranks, order) = ranks(chart);
        let node = |rank, label: &str, limit| Node {
            rank,
            label: text::clean(&text::short(label), limit),
            ..Node::default()
        };
        let steps = chart
            .steps
            .iter()
            .zip(&ranks)
            .map(|(step, &rank)| node(rank, &step.name, 28))
            .collect();
        let transitions = chart.transitions.iter().map(|transition| {
            let rank = known(chart, &transition.from).map(|step| ranks[step]).max().unwrap_or(0);
            let far = |steps: &[usize], near: usize| {
                let names = known(chart, steps).filter(|&step| ranks[step] != near);
                text::clean(
                    &text::list(names.map(|step| text::short(&chart.steps[step].name)), 4),
                    40,
                )
            };
            Node {
                references: [far(&transition.from, rank), far(&transition.to, rank + 1)],
                ..node(rank, &transition.label, 34)
            }
        });
        let mut layout =
            Self { steps, transitions: transitions.collect(), width: 0.0, height: 0.0 };
        for rank in 0..=ranks.iter().copied().max().unwrap_or(0) {
            layout.place_steps(chart, rank, &order);
            layout.place_transitions(chart, rank);
        }
        layout
    }

    /// Each step goes below the transitions that lead to it, as far as its neighbours allow.
    fn place_steps(&mut self, chart: &Chart, rank: usize, order: &[usize]) {
        let wish = |step: usize| {
            let leading = chart
                .transitions
                .iter()
                .zip(&self.transitions)
                .filter(|(t, node)| node.rank + 1 == rank && t.to.contains(&step));
            leading.map(|(_, node)| node.x).fold(f64::NAN, f64::min)
        };
        let row = order
            .iter()
            .filter(|&&step| self.steps[step].rank == rank)
            .map(|&step| (wish(step), step));
        let mut row: Vec<_> = row.collect();
        row.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free = 8.0;
        for (wish, step) in row {
            let node = &mut self.steps[step];
            let half = text_width(&node.label) / 2.0 + 22.0;
            (node.x, node.y) =
                (wish.max(free + half).max(72.0).round(), rank as f64 * RANK_HEIGHT + 20.0);
            free = node.x + half + 12.0;
            (self.width, self.height) =
                (self.width.max(free), self.height.max(node.y + STEP_HEIGHT));
        }
    }

    fn place_transitions(&mut self, chart: &Chart, rank: usize) {
        let wish = |transition: &Transition| {
            let sources = known(chart, &transition.from)
                .map(|step| &self.steps[step])
                .filter(|node| node.rank == rank);
            sources.map(|node| node.x).fold(f64::NAN, f64::min)
        };
        let row = (0..self.transitions.len()).filter(|&index| self.transitions[index].rank == rank);
        let mut row: Vec<_> = row.map(|index| (wish(&chart.transitions[index]), index)).collect();
        row.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free = 30.0;
        for (wish, index) in row {
            let node = &mut self.transitions[index];
            (node.x, node.y) = (wish.max(free).round(), rank as f64 * RANK_HEIGHT + 78.0);
            let words = [&node.label, &node.references[0], &node.references[1]]
                .map(|text| text_width(text));
            free = node.x + words.into_iter().fold(0.0, f64::max) + 56.0;
            (self.width, self.height) = (self.width.max(free), self.height.max(node.y + 32.0));
        }
    }
}

/// The steps of a list that exist.
pub fn known<'a>(chart: &'a Chart, steps: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
    steps.iter().copied().filter(|&step| step < chart.steps.len())
}

/// Each step's rank, and the steps in the order in which a breadth-first search meets them.
fn ranks(chart: &Chart) -> (Vec<usize>, Vec<usize>) {
    let mut ranks = vec![None; chart.steps.len()];
    let mut order = Vec::new();
    let initial = (0..ranks.len()).filter(|&step| chart.steps[step].initial);
    let mut queue: VecDeque<_> = initial.map(|step| (step, 0)).collect();
    // Steps that nothing leads to start a search of their own.
    while let Some((step, rank)) =
        queue.pop_front().or_else(|| Some((ranks.iter().position(Option::is_none)?, 0)))
    {
        if ranks[step].is_none() {
            ranks[step] = Some(rank);
            order.push(step);
            let leaving =
                chart.transitions.iter().filter(|transition| transition.from.contains(&step));
            // A join waits for all its steps.
            for transition in
                leaving.filter(|t| known(chart, &t.from).all(|step| ranks[step].is_some()))
            {
                queue.extend(known(chart, &transition.to).map(|next| (next, rank + 1)));
            }
        }
    }
    (ranks.into_iter().flatten().collect(), order)
}
