//! A chart or net as SVG.

use std::collections::BTreeSet;

use dryrig_record::{Chart, ChartKind, Transition};
use maud::{Markup, html};

use super::layout::{Layout, Node, STEP_HEIGHT, known, text_width};
use crate::text;

/// `missed` tells whether a step's or transition's signal was never active.
pub fn draw(chart: &Chart, missed: impl Fn(&String) -> bool) -> Markup {
    let layout = Layout::new(chart);
    let (width, height) = (layout.width.ceil(), layout.height.ceil());
    html! {
        svg.drawing viewBox={"0 0 " (width) " " (height)} width=(width) role="img" aria-label=(text::short(&chart.name)) {
            @for (transition, node) in chart.transitions.iter().zip(&layout.transitions) {
                g.missed[missed(&transition.signal)] {
                    title { (text::line(&transition.label)) }
                    (links(chart, &layout, transition, node))
                    (bar(chart.kind, transition, node, missed(&transition.signal)))
                }
            }
            @for (step, node) in chart.steps.iter().zip(&layout.steps) {
                g.missed[missed(&step.signal)] {
                    (outline(chart.kind, node, 0.0))
                    @if step.initial { (outline(chart.kind, node, 3.0)) }
                    text.step x=(node.x) y=(node.y + 4.0) { @if missed(&step.signal) { "✕ " } (node.label) }
                }
            }
        }
    }
}

fn outline(kind: ChartKind, node: &Node, inset: f64) -> Markup {
    let (width, height) =
        ((text_width(&node.label) + 40.0).round() - 2.0 * inset, STEP_HEIGHT - 2.0 * inset);
    let radius = if kind == ChartKind::Net { height / 2.0 } else { 0.0 };
    html! { rect x=(node.x - width / 2.0) y=(node.y - height / 2.0) width=(width) height=(height) rx=(radius) {} }
}

fn links(chart: &Chart, layout: &Layout, transition: &Transition, node: &Node) -> Markup {
    let near = |steps: &[usize], rank: usize| {
        let steps: BTreeSet<_> = known(chart, steps).collect();
        steps.into_iter().map(|step| &layout.steps[step]).filter(move |step| step.rank == rank)
    };
    let curve = |x1: f64, y1: f64, x2: f64, y2: f64| {
        let middle = (y1 + y2) / 2.0;
        format!("M{x1} {y1}C{x1} {middle} {x2} {middle} {x2} {y2}")
    };
    let (x, y, half) = (node.x, node.y, STEP_HEIGHT / 2.0);
    let mut path = format!("M{x} {}v32", y - 14.0);
    path.extend(
        near(&transition.from, node.rank).map(|step| curve(step.x, step.y + half, x, y - 14.0)),
    );
    path.extend(
        near(&transition.to, node.rank + 1).map(|step| curve(x, y + 18.0, step.x, step.y - half)),
    );
    html! { path d=(path) {} }
}

fn bar(kind: ChartKind, transition: &Transition, node: &Node, missed: bool) -> Markup {
    let Node { x, y, references: [from, to], .. } = node;
    // Grafcet shows simultaneous sequences with a double line.
    let double = |steps: &[usize], y: f64| {
        html! {
            @if kind == ChartKind::Chart && steps.len() > 1 { path.solid d={"M" (x - 12.0) " " (y) "h24m0 3h-24"} {} }
        }
    };
    html! {
        path.bar d={"M" (x - 9.0) " " (y) "h18"} {}
        (double(&transition.from, y - 12.0))
        (double(&transition.to, y + 8.0))
        text x=(x + 15.0) y=(y + 4.0) { @if missed { "✕ " } (node.label) }
        @if !from.is_empty() { text.reference x=(x + 15.0) y=(y - 9.0) { "+ " (from) } }
        @if !to.is_empty() {
            path.solid d={"M" (x - 4.0) " " (y + 13.0) "l4 7l4 -7"} {}
            text.reference x=(x + 15.0) y=(y + 21.0) { (to) }
        }
    }
}
