//! `pid`: a discrete regulator in parallel form, with output limits and anti-windup.
//!
//! Each error is integrated over the time until the next scan, and only as far as brings the output
//! to its limit. The derivative acts on the measure, so a step of the setpoint gives no kick.

use super::slots::{Checked, boolean, duration, known, not_negative, on, real, require, split};
use super::{BlockKind, Field};
use crate::{Clock, Nanos, Type, flag, seconds};

pub(super) static PID: BlockKind = BlockKind {
    name: "pid",
    arguments: &[
        real("setpoint"),
        real("measure"),
        real("kp"),
        real("ki").or(0.0),
        real("kd").or(0.0),
        real("low").or(f64::MIN),
        real("high").or(f64::MAX),
        real("bias").or(0.0),
        duration("smoothing").or(0.0),
        boolean("enable").or(1.0),
    ],
    results: &[
        Field::new("out", Type::Real),
        Field::new("integral", Type::Real),
        Field::new("saturated", Type::Bool),
        Field::new("invalid", Type::Bool),
    ],
    memory: 6,
    check,
    step,
};

fn check(arguments: &[Option<f64>]) -> Checked {
    let limits = known(arguments, 5).zip(known(arguments, 6));
    let ordered = limits.is_none_or(|(low, high)| low < high);
    require(ordered, "high", "the upper limit must be above the lower", "swap `low` and `high`")?;
    not_negative(arguments, 8, "smoothing")
}

fn step(slots: &mut [f64], clock: &mut Clock) {
    let Some((arguments, results, memory)) = split::<10, 4, 6>(slots) else { return };
    let [setpoint, measure, kp, ki, kd, low, high, bias, smoothing, enable] = arguments;
    let [out, integral, ..] = *results;
    let [last, rate, stop, has_measure, last_measure, last_slope] = *memory;
    let limit = |value: f64| value.min(high).max(low);
    let invalid = ![setpoint, measure, kp, ki, kd, bias].iter().all(|value| value.is_finite());
    if invalid || !on(enable) {
        // A broken measure freezes the regulator; it must not poison the integral for good.
        let (out, integral) = if on(enable) { (out, integral) } else { (0.0, 0.0) };
        (*results, *memory) = ([limit(out), integral, 0.0, flag(invalid)], [0.0; 6]);
        return;
    }

    let elapsed = seconds(clock.now().saturating_sub(last as Nanos));
    let integral = match integral + rate * elapsed {
        moved if rate > 0.0 => moved.min(stop),
        moved if rate < 0.0 => moved.max(stop),
        _ => integral,
    };
    let slope = if on(has_measure) && elapsed > 0.0 {
        let smoothing = smoothing.max(0.0);
        (smoothing * last_slope + measure - last_measure) / (smoothing + elapsed)
    } else {
        last_slope
    };
    let error = setpoint - measure;
    let direct = bias + kp * error - kd * slope;
    let wanted = direct + integral;

    let rate = ki * error;
    let stop = if rate > 0.0 { high - direct } else { low - direct };
    let winding = (rate > 0.0 && integral < stop) || (rate < 0.0 && integral > stop);
    let pushing = !winding && rate != 0.0;
    let out = limit(wanted);
    *results = [out, integral, flag(out != wanted || pushing), 0.0];
    *memory = [0.0; 6];
    if winding || kd != 0.0 {
        let rate = if winding { rate } else { 0.0 };
        *memory = [clock.now() as f64, rate, stop, flag(kd != 0.0), measure, slope];
        clock.follow_time();
    }
}
