//! A sliding gate's run, with one of everything that a record can hold.

use dryrig_record::*;
use dryrig_reports::write_reports;
use tempfile::TempDir;

use crate::MS;

/// What can differ between two runs of the gate.
#[derive(Clone, Copy)]
pub struct Gate {
    /// The scans between the press and the motor's start. The book allows 20.
    pub reaction: i64,
    /// Whether a filter forbids halting, which fails row 3.
    pub filtered: bool,
}

pub const GOOD: Gate = Gate { reaction: 2, filtered: false };
pub const FILTERED: Gate = Gate { reaction: 2, filtered: true };
pub const CONSOLE: &str = "boot ok\n\x1b[31m<script>alert(1)</script>\0]]>\u{ffff}";

const STEPS: [&str; 7] =
    ["boot", "closed", "opening", "opened", "halted_opening", "closing", "halted_closing"];
const TRANSITIONS: [(usize, usize, &str); 11] = [
    (0, 1, "gc"),
    (0, 3, "go"),
    (0, 6, "not gc and not go"),
    (1, 2, "press"),
    (2, 3, "go"),
    (2, 4, "press and not go"),
    (4, 5, "press"),
    (3, 5, "press or opened.time >= 5s"),
    (5, 1, "gc"),
    (5, 6, "press and not gc"),
    (6, 2, "press"),
];

fn lines(text: &str) -> Vec<String> {
    text.lines().map(str::to_owned).collect()
}

fn plan() -> Vec<Plan> {
    let row = |id: &str, title: &str, covers: &str, actions: &str, expected: &str| Plan {
        id: id.into(),
        title: title.into(),
        covers: lines(covers),
        actions: lines(actions),
        expected: lines(expected),
        ..Plan::default()
    };
    let (press, opens) = ("wait 100ms\npulse bp1 for 100ms", "2. expect open within 200ms");
    let point = |start| Plan {
        parameters: vec![Parameter { name: "start".into(), value: Value::Int(start) }],
        conditions: lines("given leaf.position = start"),
        ..row("12", "The program starts in any position", "BUTTON", press, opens)
    };
    let rows = [
        row("1", "A press opens a closed gate", "BUTTON\nSTOPS", press, opens),
        row(
            "3",
            "A press halts an opening gate",
            "BUTTON",
            &format!("{press}\nwait 1.1s\npulse bp1 for 100ms"),
            "2. expect not open within 200ms",
        ),
        point(0),
        point(150),
        row(
            "L1",
            "Sensors stay prompt under loss",
            "LINK",
            &format!("link sensors delay 5ms jitter 2ms loss 4%\n{press}"),
            opens,
        ),
    ];
    rows.into_iter().enumerate().map(|(index, plan)| Plan { index, ..plan }).collect()
}

fn chart() -> Chart {
    let step = |name: &str| Step {
        name: name.into(),
        initial: name == "boot",
        signal: format!("controller.{name}"),
    };
    let transition = |(number, (from, to, label)): (usize, (usize, usize, &str))| Transition {
        from: vec![from],
        to: vec![to],
        label: label.into(),
        signal: format!("transition{number}"),
    };
    let transitions = TRANSITIONS.into_iter().enumerate().map(transition).collect();
    Chart {
        name: "gate".into(),
        kind: ChartKind::Chart,
        steps: STEPS.map(step).into(),
        transitions,
    }
}

pub fn header() -> Header {
    let requirement = |id: &str, text: &str| Requirement { id: id.into(), text: text.into() };
    let rule = |name: &str, text: &str| Rule {
        filter: "safety".into(),
        name: name.into(),
        text: text.into(),
        requirement: Some("STOPS".into()),
    };
    let slots = |names: &[&str]| {
        (0..)
            .zip(names)
            .map(|(n, name)| Slot { name: (*name).into(), start: n * MS, duration: 900_000 })
            .collect()
    };
    Header {
        version: "0.1.0".into(),
        date: "2026-03-09T14:02:11Z".into(),
        title: "Sliding gate".into(),
        project: Some("North depot entrance".into()),
        customer: Some("Fermé & Fils".into()),
        target: "serial".into(),
        target_description: "firmware stub behind a pty".into(),
        period: 10 * MS,
        seed: 1,
        inputs: ["bench.toml", "gate.recipe"]
            .map(|path| Input {
                path: path.into(),
                sha256: format!("{:02x}9f3c1d", path.len()).repeat(8),
            })
            .into(),
        requirements: vec![
            requirement("BUTTON", "One button opens, halts and reverses the gate"),
            requirement("AUTO", "An open gate closes by itself after 5 s"),
            requirement("STOPS", "The motor rests at both ends"),
            requirement("LINK", "The controller notices stale sensors"),
        ],
        plan: plan(),
        notes: lines("A deadline includes its last instant.\nChart gate fires one round per scan."),
        rules: vec![rule("S1", "go and not gc and open"), rule("S2", "not go and fall(open)")],
        charts: vec![chart()],
        schedule: Some(Schedule {
            microcycle: 5 * MS,
            microcycles: vec![slots(&["go", "gc", "bp1"]), slots(&["go"])],
            load: 0.36,
        }),
        ..Header::default()
    }
}

fn signals() -> Vec<Signal> {
    let flag = |name: &str, role| Signal::new(name, SignalType::Bool, role);
    let labels = (0..)
        .zip(["stale", "fresh"])
        .map(|(value, text)| Label { value, text: text.into() })
        .collect();
    let mut signals = vec![
        flag("bp1", Role::Manual),
        flag("car", Role::Manual),
        flag("go", Role::Sensor),
        flag("open", Role::Actuator),
        Signal {
            unit: Some("cm".into()),
            ..Signal::new("leaf.position", SignalType::Real, Role::State)
        },
        flag("controller.open", Role::Sent),
        flag("controller.open.requested", Role::Requested),
        Signal { labels, ..Signal::new("fresh.status", SignalType::Int, Role::Reference) },
    ];
    signals.extend(chart().steps.iter().map(|step| flag(&step.signal, Role::Step)));
    signals.extend(
        chart().transitions.iter().map(|transition| flag(&transition.signal, Role::Transition)),
    );
    signals
}

/// `expect ... within 200ms` from scan `from`, given the scan at which it came true.
fn within(text: &str, from: i64, came: Option<i64>) -> Check {
    let (from, came) = (from * 10 * MS, came.map(|scan| scan * 10 * MS));
    let to = from + 200 * MS;
    let came = came.filter(|came| *came <= to);
    let observed = came.map_or("still false after 200 ms".into(), |came| {
        format!("true after {} ms", (came - from) / MS)
    });
    Check {
        text: text.into(),
        verdict: Some(if came.is_some() { Verdict::Pass } else { Verdict::Fail }),
        source: Some(Source {
            file: "gate.recipe".into(),
            line: 25,
            column: 3,
            length: text.len(),
            text: text.into(),
            cell: None,
        }),
        started: Some(from),
        decided: Some(came.unwrap_or(to)),
        window: Some(Window { from, to }),
        measured: came.map(|came| came - from),
        margin: came.map(|came| to - came),
        diagnostic: if came.is_some() {
            String::new()
        } else {
            format!(
                "fail: {observed}\n  --> gate.recipe:25:3\n   |\n25 |   {text}\n   |   {}",
                "^".repeat(text.len())
            )
        },
        observed,
        signals: lines("open"),
        ..Check::default()
    }
}

impl Gate {
    pub fn run(self, header: Header) -> TempDir {
        let folder = TempDir::new().unwrap();
        let run = Run::create(folder.path(), header, false).unwrap();
        for plan in run.header().scenarios() {
            let mut recorder = run.scenario(plan.index, &signals()).unwrap();
            self.play(plan, &mut recorder).unwrap();
            recorder.finish(&self.outcome(plan)).unwrap();
        }
        write_reports(folder.path()).unwrap();
        folder
    }

    fn play(self, plan: &Plan, recorder: &mut Recorder) -> Result<(), Error> {
        let (halts, lossy) = (plan.id == "3", plan.id == "L1");
        let (mut position, mut step) = (if plan.index == 3 { 150.0 } else { 0.0 }, 0);
        for scan in 0..=350 {
            let time = scan * 10 * MS;
            if scan == 10 || halts && scan == 120 {
                recorder.event(time, Event::Action("pulse bp1 for 100ms".into()))?;
            }
            let go = position >= 300.0;
            let fired =
                [(0, true), (3, scan == 10 + self.reaction), (4, go), (5, halts && scan == 121)];
            let fired = fired
                .into_iter()
                .find(|&(t, when)| when && TRANSITIONS[t].0 == step)
                .map(|(t, _)| t);
            step = fired.map_or(step, |t| TRANSITIONS[t].1);
            let open = step == 2 || self.filtered && step == 4 && !go;
            let press = (10..20).contains(&scan) || halts && (120..130).contains(&scan);
            let fresh = !lossy || !(205..230).contains(&scan);
            let mut values =
                [press, false, go, open, false, open, step == 2, fresh].map(f64::from).to_vec();
            values[4] = position;
            values.extend((0..STEPS.len()).map(|n| f64::from(n == step)));
            values.extend((0..TRANSITIONS.len()).map(|n| f64::from(Some(n) == fired)));
            recorder.sample(time, &values)?;
            position += f64::from(open);
            if lossy {
                disturb(scan, recorder)?;
            }
        }
        if halts && self.filtered {
            recorder.event(1210 * MS, Event::Correction(correction()))?;
        }
        Ok(())
    }

    fn outcome(self, plan: &Plan) -> Outcome {
        let mut checks = vec![within("expect open within 200ms", 10, Some(10 + self.reaction))];
        if plan.id == "3" {
            checks.push(within(
                "expect not open within 200ms",
                120,
                (!self.filtered).then_some(121),
            ));
        }
        let (text, observed) = ("hazard overdrive".into(), "never occurred".into());
        checks.push(Check {
            kind: CheckKind::Hazard,
            text,
            observed,
            verdict: Some(Verdict::Pass),
            signals: lines("go\nopen"),
            ..Check::default()
        });
        let verdict = Verdict::overall(checks.iter().filter_map(|check| check.verdict));
        Outcome {
            verdict,
            end: 3500 * MS,
            scans: 351,
            firmware: "gate 1.4.2".into(),
            checks,
            ..Outcome::default()
        }
    }
}

fn correction() -> Correction {
    Correction {
        filter: "safety".into(),
        by: Corrector::Controller,
        rules: vec![RuleRef { name: "S2".into(), requirement: Some("STOPS".into()) }],
        outputs: vec![OutputChange { name: "open".into(), requested: false, applied: true }],
        end: 3120 * MS,
        sentence: "Rule S2 kept `open` on, as go was false.".into(),
    }
}

fn disturb(scan: i64, recorder: &mut Recorder) -> Result<(), Error> {
    let time = scan * 10 * MS;
    let lost = (200..230).contains(&scan) || scan % 47 == 9;
    let delay = 3 * MS + (scan * scan * 7919 % 101 + scan * 613 % 97) * 20_000;
    let fate = if lost { Fate::Lost(Loss::Burst) } else { Fate::Delivered(delay) };
    recorder.event(
        time,
        Event::Frame(Frame { corrupted: scan == 77, ..Frame::new(Direction::Sensors, fate) }),
    )?;
    if scan % 10 == 0 {
        let verdict = if lost { Timeliness::Outside } else { Timeliness::OnTime };
        recorder.event(time, Event::Window { block: "reception".into(), verdict })?;
    }
    let event = match scan {
        0 => Event::Console(CONSOLE.into()),
        60 => Event::Fault { signal: "go".into(), text: "stuck at 0".into() },
        150 => Event::Repair { signal: "go".into() },
        205 => Event::ControllerFault("watchdog opening".into()),
        _ => return Ok(()),
    };
    recorder.event(time, event)
}
