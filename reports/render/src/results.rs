//! `results.json`: the verdicts, for programs. Times are in seconds. In lockstep the file depends
//! only on the inputs and the seed, so equal runs give equal bytes.

use std::io::Write;

use dryrig_record::{Check, CheckKind, Input, Mode, Parameter, Spread, Value, Verdict};
use serde::{Serialize, Serializer};
use serde_json::json;

use crate::Error;
use crate::locale::Locale;
use crate::summary::{Scenario, Summary};
use crate::text::as_seconds;

#[derive(Serialize)]
struct Results<'a> {
    format: u32,
    verdict: Verdict,
    seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    seeds: Option<u64>,
    interrupted: bool,
    title: &'a str,
    target: &'a str,
    mode: Mode,
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<String>,
    inputs: &'a [Input],
    warnings: &'a [String],
    #[serde(serialize_with = "rows")]
    scenarios: &'a [Scenario<'a>],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    timing: Vec<serde_json::Value>,
}

#[derive(Serialize)]
struct Row<'a> {
    id: &'a str,
    title: &'a str,
    #[serde(serialize_with = "parameters")]
    parameters: &'a [Parameter],
    verdict: Verdict,
    checks: Vec<String>,
    details: Vec<Detail<'a>>,
    covers: &'a [String],
    end: f64,
    scans: u64,
    firmware: &'a str,
    interrupted: bool,
    error: Option<&'a str>,
    warnings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    seeds: Option<serde_json::Value>,
}

#[derive(Serialize)]
struct Detail<'a> {
    kind: CheckKind,
    text: &'a str,
    verdict: Option<Verdict>,
    observed: &'a str,
    file: Option<&'a str>,
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cell: Option<&'a str>,
    started: Option<f64>,
    decided: Option<f64>,
    window: Option<[f64; 2]>,
    measured: Option<f64>,
    margin: Option<f64>,
}

pub fn write(summary: &Summary, out: &mut dyn Write) -> Result<(), Error> {
    let header = summary.header;
    let results = Results {
        format: 1,
        verdict: summary.verdict,
        seed: header.seed,
        seeds: header.seeds,
        interrupted: summary.interrupted,
        title: &header.title,
        target: &header.target,
        mode: header.mode,
        shard: header.shard.as_ref().map(|shard| format!("{}/{}", shard.number, shard.count)),
        inputs: &header.inputs,
        warnings: &header.warnings,
        scenarios: &summary.scenarios,
        timing: summary.scenarios.iter().enumerate().filter_map(timing).collect(),
    };
    serde_json::to_writer_pretty(&mut *out, &results).map_err(std::io::Error::from)?;
    Ok(writeln!(out)?)
}

/// A check's verdict, text and observation.
pub fn check_line(check: &Check) -> String {
    let verdict = check.verdict.map_or("not reached", Verdict::name);
    format!("{verdict}: {}", Locale::ENGLISH.observation(check))
}

fn rows<S: Serializer>(scenarios: &[Scenario], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(scenarios.iter().map(|Scenario { plan, outcome, .. }| Row {
        id: &plan.id,
        title: &plan.title,
        parameters: &plan.parameters,
        verdict: outcome.verdict,
        checks: outcome.checks.iter().map(check_line).collect(),
        details: outcome.checks.iter().map(detail).collect(),
        covers: &plan.covers,
        end: as_seconds(outcome.end),
        scans: outcome.scans,
        firmware: &outcome.firmware,
        interrupted: outcome.interrupted,
        error: outcome.error.as_deref(),
        warnings: &outcome.warnings,
        seeds: outcome.seeds.as_ref().map(|seeds| crate::campaign::seeds::data(plan, seeds)),
    }))
}

fn parameters<S: Serializer>(parameters: &[Parameter], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(parameters.iter().map(|parameter| {
        let value = match &parameter.value {
            Value::Bool(value) => json!(value),
            Value::Int(value) => json!(value),
            Value::Real(value) => json!(value),
            Value::Duration(value) => json!(as_seconds(*value)),
            Value::Text(text) => json!(text),
        };
        (&parameter.name, value)
    }))
}

fn detail(check: &Check) -> Detail<'_> {
    Detail {
        kind: check.kind,
        text: &check.text,
        verdict: check.verdict,
        observed: &check.observed,
        file: check.source.as_ref().map(|source| source.file.as_str()),
        line: check.source.as_ref().map(|source| source.line),
        cell: check.source.as_ref().and_then(|source| source.cell.as_deref()),
        started: check.started.map(as_seconds),
        decided: check.decided.map(as_seconds),
        window: check.window.map(|window| [window.from, window.to].map(as_seconds)),
        measured: check.measured.map(as_seconds),
        margin: check.margin.map(as_seconds),
    }
}

fn timing((place, scenario): (usize, &Scenario)) -> Option<serde_json::Value> {
    let timing = scenario.outcome.timing?;
    let spread = |Spread { median, p99, max }| json!({"median": as_seconds(median), "p99": as_seconds(p99), "max": as_seconds(max)});
    Some(json!({
        "scenario": place,
        "lateness": spread(timing.lateness),
        "round_trip": spread(timing.round_trip),
        "uncertainty": as_seconds(timing.uncertainty),
    }))
}
