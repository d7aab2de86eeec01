//! Value change dumps: Booleans and events as wires, numbers as reals.

use std::io::{self, Write};

use dryrig_record::SignalType;
use vcd::{SimulationCommand, TimescaleUnit, Value, VarType};

use super::Rows;
use crate::{Error, text};

/// `preview` is a first pass, to find the coarsest exact timescale: sigrok makes one sample per tick.
pub fn write(mut preview: Rows, rows: &mut Rows, out: &mut impl Write) -> Result<(), Error> {
    let mut tick = 1_000_000_000;
    let mut refine = |time: i64| {
        while time % tick != 0 {
            tick /= 10;
        }
    };
    let mut origin = 0;
    while let Some(time) = preview.advance()? {
        origin = origin.min(time);
        refine(time);
    }
    let end = preview.finish()?.end;
    refine(end);
    let ticks = |time: i64| time.abs_diff(origin) / tick.unsigned_abs();

    let mut vcd = vcd::Writer::new(out);
    vcd.version("Dryrig")?;
    if origin < 0 {
        vcd.comment(&format!("Time 0 is {} s in the record.", text::seconds(origin)))?;
    }
    let units = [TimescaleUnit::NS, TimescaleUnit::US, TimescaleUnit::MS, TimescaleUnit::S];
    vcd.timescale(10u32.pow(tick.ilog10() % 3), units[tick.ilog10() as usize / 3])?;
    vcd.add_module("dryrig")?;
    let mut variables = Vec::new();
    for (name, ty) in &rows.columns {
        let wire = matches!(ty, SignalType::Bool | SignalType::Event);
        let (ty, width) = if wire { (VarType::Wire, 1) } else { (VarType::Real, 64) };
        let name = name.replace(|c: char| c.is_whitespace() || c == '$', "_");
        variables
            .push((vcd.add_var(ty, width, if name.is_empty() { "_" } else { &name }, None)?, wire));
    }
    vcd.upscope()?;
    vcd.enddefinitions()?;

    let mut last = None;
    while let Some(time) = rows.advance()? {
        if last != Some(time) {
            vcd.timestamp(ticks(time))?;
        }
        if last.replace(time).is_none() {
            vcd.begin(SimulationCommand::Dumpvars)?;
            for (&variable, &value) in variables.iter().zip(&rows.values) {
                change(&mut vcd, variable, value)?;
            }
            vcd.end()?;
        } else {
            for &column in &rows.changed {
                change(&mut vcd, variables[column], rows.values[column])?;
            }
        }
    }
    if last.is_some_and(|last| last < end) {
        vcd.timestamp(ticks(end))?;
    }
    Ok(())
}

fn change(
    vcd: &mut vcd::Writer<impl Write>,
    (code, wire): (vcd::IdCode, bool),
    value: f64,
) -> io::Result<()> {
    match wire {
        true if value.is_nan() => vcd.change_scalar(code, Value::X),
        true => vcd.change_scalar(code, value != 0.0),
        false => vcd.change_real(code, value),
    }
}
