//! Long, wide and numerous scenarios.

use dryrig_record::*;
use dryrig_reports::write_reports;

use crate::{MS, passed, read, single};

const DAY: i64 = 86_400_000 * MS;

/// A day of a busy ripple, with a one-scan spike in it and a one-scan alarm that fails a check.
pub fn day() -> tempfile::TempDir {
    let signals = [
        Signal::new("pressure", SignalType::Real, Role::Sensor),
        Signal::new("alarm", SignalType::Bool, Role::Actuator),
    ];
    single(&signals, |recorder| {
        for second in 0..86_400 {
            let (time, ripple) = (second * 1000 * MS, (second % 7 + second / 9000) as f64);
            if second == 50_000 {
                recorder.sample(time - 10 * MS, &[77.5, 1.0]).unwrap();
            }
            recorder.sample(time, &[ripple, 0.0]).unwrap();
        }
        let (text, decided) = ("never alarm".into(), Some(49_999_990 * MS));
        let check = Check {
            text,
            verdict: Some(Verdict::Fail),
            started: Some(0),
            decided,
            ..Check::default()
        };
        Outcome { verdict: Verdict::Fail, checks: vec![check], ..passed(DAY) }
    })
}

#[test]
fn a_one_scan_spike_shows_in_a_day() {
    let page = read(day(), "report.html");
    let figures: Vec<_> = page.split("<figure").skip(1).collect();
    assert!(figures[0].contains("49999.99 1\n50000 0"));
    let envelope =
        figures[0].split("aria-label=\"pressure\"").nth(1).unwrap().split("</svg>").next().unwrap();
    assert!(envelope.contains(",16 "), "the outline reaches the top of the lane");
    assert!(figures[1].contains("49999.99 77.5\n") && figures[1].contains("Close-up"));
    assert!(page.len() < 1_300_000);
}

#[test]
fn two_thousand_signals_give_a_plot_of_those_that_matter() {
    let signals: Vec<_> =
        (0..2000).map(|n| Signal::new(format!("s{n}"), SignalType::Int, Role::Sensor)).collect();
    let run = single(&signals, |recorder| {
        (0..20).for_each(|scan| recorder.sample(scan * 10 * MS, &[scan as f64; 2000]).unwrap());
        let check = Check { signals: vec!["s1999".into()], ..Check::default() };
        Outcome { checks: vec![check], ..passed(200 * MS) }
    });
    let page = read(run, "report.html");
    assert!(page.find("title=\"s1999\"").unwrap() < page.find("title=\"s0\"").unwrap());
    assert!(page.contains("1976 more signals are left out"));
}

#[test]
fn a_thousand_scenarios_stay_under_ten_megabytes_and_keep_the_failure() {
    let folder = tempfile::tempdir().unwrap();
    let wordy = || vec!["x".repeat(300); 4];
    let plan = |index: usize| Plan {
        index,
        id: index.to_string(),
        actions: wordy(),
        expected: wordy(),
        ..Plan::default()
    };
    let header = Header { plan: (0..1000).map(plan).collect(), period: MS, ..Header::default() };
    let run = Run::create(folder.path(), header, false).unwrap();
    for index in 0..1000 {
        let mut recorder = run.scenario(index, &[Signal::default()]).unwrap();
        (0..20).for_each(|scan| recorder.sample(scan * MS, &[scan as f64]).unwrap());
        recorder.event(0, Event::Console(format!("{}\n", "<".repeat(400)).repeat(8))).unwrap();
        let verdict = if index == 999 { Verdict::Fail } else { Verdict::Pass };
        recorder.finish(&Outcome { verdict, ..passed(20 * MS) }).unwrap();
    }
    assert_eq!(write_reports(folder.path()).unwrap(), Verdict::Fail);
    let page = read(&folder, "report.html");
    assert!(page.len() < 10_000_000, "{}", page.len());
    assert!(page.contains("<article id=\"s999\"") && page.contains("<tbody class=\"fail\""));
    assert!(page.contains("scenarios are left out") && page.contains("more left out"));
}
