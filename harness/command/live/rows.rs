//! The table's rows: each signal of the plant beside its image at the controller.

use std::collections::{HashMap, HashSet};

use dryrig_record::{Role, Signal, SignalType};
use dryrig_rig::Board;

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// A name, with the indices of its signals.
pub struct Row {
    /// The signal that it is named after.
    pub own: usize,
    /// What the controller saw or sent of it, and what it asked for before its filter.
    pub image: Option<usize>,
    pub request: Option<usize>,
}

/// The rows for `signals`: what can be worked first, then sensors, actuators and the rest.
pub fn arrange(signals: &[Signal]) -> Vec<Row> {
    let indices: HashMap<&str, usize> =
        signals.iter().map(|signal| signal.name.as_str()).zip(0..).collect();
    let row = |own: usize| {
        let is_wire = matches!(signals[own].role, Role::Manual | Role::Sensor | Role::Actuator);
        let find = |suffix: &str| {
            let name = format!("controller.{}{suffix}", signals[own].name);
            indices.get(name.as_str()).copied().filter(|_| is_wire)
        };
        Row { own, image: find(""), request: find(".requested") }
    };
    let mut rows: Vec<Row> = (0..signals.len()).map(row).collect();
    let paired: HashSet<usize> =
        rows.iter().flat_map(|row| [row.image, row.request]).flatten().collect();
    rows.retain(|row| !paired.contains(&row.own) && !signals[row.own].is_firing());
    rows.sort_by_key(|row| signals[row.own].role);
    rows
}

pub fn role(signal: &Signal) -> &'static str {
    match signal.role {
        Role::Manual => "manual",
        Role::Sensor => "sensor",
        Role::Actuator => "actuator",
        Role::State => "plant",
        Role::Step => "step",
        Role::Reference => "recipe",
        _ => "status",
    }
}

/// The present value of a signal, by its name if it has one.
pub fn reading(board: &Board, index: usize) -> String {
    let (signal, value) = (&board.signals[index], board.values[index]);
    if let Some(label) = signal.labels.iter().find(|label| label.value as f64 == value) {
        return label.text.clone();
    }
    let number = match value.abs() {
        size if size.is_nan() => return String::new(),
        0.0 => "0".to_owned(),
        1e-3..1e5 => format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').to_owned(),
        1e5..1e10 => format!("{value:.0}"),
        _ => format!("{value:.3e}"),
    };
    signal.unit.as_ref().map_or(number.clone(), |unit| format!("{number} {unit}"))
}

/// The recent past of a signal in at most `width` bars. A Boolean that changed is half high.
pub fn trace(board: &Board, index: usize, width: usize) -> String {
    let trace = board.trace(index);
    let trace = &trace[trace.len().saturating_sub(width)..];
    let is_logical = matches!(board.signals[index].ty, SignalType::Bool | SignalType::Event);
    let finite = || trace.iter().flatten().copied().filter(|value| value.is_finite());
    let (least, most) = (finite().fold(f32::MAX, f32::min), finite().fold(f32::MIN, f32::max));
    let bar = |&[low, high]: &[f32; 2]| {
        let share = match is_logical {
            true => (low + high) / 2.0,
            false if most > least => (high - least) / (most - least),
            false => 0.0,
        };
        if high.is_nan() { ' ' } else { BARS[((share * 7.0) as usize).min(7)] }
    };
    trace.iter().map(bar).collect()
}
