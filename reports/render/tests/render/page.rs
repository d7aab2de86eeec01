//! What `report.html` says.

use dryrig_record::*;
use rstest::rstest;

use crate::gate::{FILTERED, GOOD, header};
use crate::{read, single};

fn between<'a>(page: &'a str, start: &str, end: &str) -> &'a str {
    page.split_once(start).and_then(|(_, rest)| rest.split_once(end)).unwrap().0
}

pub fn section<'a>(page: &'a str, id: &str) -> &'a str {
    between(page, &format!("<section id=\"{id}\">"), "</section>")
}

fn lanes(page: &str, index: usize) -> Vec<&str> {
    let article = between(page, &format!("<article id=\"s{index}\""), "</article>");
    article
        .split("class=\"name\" title=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect()
}

#[rstest]
#[case("deviations", &["expect not open within 200ms", "1.4\u{a0}s"])]
#[case("book", &["given leaf.position = start", "within 200ms</code></p><p class=\"observed pass\">true after 20\u{a0}ms", "standing checks\u{a0}(1)", "start = 150"])]
#[case("requirements", &["AUTO", "Not covered"])]
#[case("filters", &["STOPS · The motor rests", "kept <code>open</code> on", "1.91\u{a0}s", "never exercised</h3>", "go and not gc and open"])]
#[case("charts", &["Steps reached: 5/7", ">closing, halted_closing<", "Transitions fired: 4/11", "✕ closing"])]
#[case("fieldbus", &["2 × 5\u{a0}ms", "36%"])]
#[case("inputs", &["0a9f3c1d0a9f3c1d", "last instant"])]
#[case("scenarios", &["38 (10.8%)", "stuck at 0", "watchdog opening", "88.9%", "p99", "open 0 → 1", "car = 0"])]
fn each_section_states_its_facts(#[case] id: &str, #[case] facts: &[&str]) {
    let page = read(FILTERED.run(header()), "report.html");
    for fact in facts {
        assert!(section(&page, id).contains(fact), "{id} lacks {fact}");
    }
}

#[rstest]
#[case(Language::English, ["The plant was simulated", "For the customer", "Scenarios failed: 1 of 5", "1.4\u{a0}s"])]
#[case(Language::French, ["était simulée", "Pour le client", "Non conforme", "1,4\u{a0}s"])]
fn the_report_speaks_the_runs_language(#[case] language: Language, #[case] phrases: [&str; 4]) {
    let page = read(FILTERED.run(Header { language, ..header() }), "report.html");
    for phrase in
        phrases.into_iter().chain(["Fermé &amp; Fils", "gate 1.4.2", "2026-03-09 14:02:11 UTC"])
    {
        assert!(page.contains(phrase), "{phrase}");
    }
}

#[test]
fn signals_that_checks_read_come_first_and_equal_copies_are_hidden() {
    let page = read(FILTERED.run(header()), "report.html");
    assert_eq!(lanes(&page, 0)[2..], ["open", "bp1", "go", "leaf.position", "gate"]);
    assert_eq!(
        lanes(&page, 1)[3..],
        ["controller.open.requested", "open", "bp1", "go", "leaf.position", "gate", "safety"]
    );
}

#[test]
fn a_copy_that_differs_for_one_scan_is_drawn() {
    let signals = [("x", Role::Sensor), ("controller.x", Role::Seen)]
        .map(|(name, role)| Signal::new(name, SignalType::Bool, role));
    let run = single(&signals, |recorder| {
        (0..)
            .zip([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]])
            .for_each(|(time, row)| recorder.sample(time, &row).unwrap());
        crate::passed(2)
    });
    assert_eq!(lanes(&read(run, "report.html"), 0), ["x", "controller.x"]);
}

#[test]
fn text_stays_text_and_nothing_is_fetched() {
    let hostile = "\"><img src=x onerror=alert(1)></svg></title>";
    let json = serde_json::to_string(&header()).unwrap();
    let quoted = hostile.replace('"', "\\\"");
    let json = ["Sliding gate", "BUTTON", "press", "closing", "serial", "S1", "bp1"]
        .iter()
        .fold(json, |json, word| json.replace(word, &quoted));
    let page = read(GOOD.run(serde_json::from_str(&json).unwrap()), "report.html");
    assert!(page.contains("&lt;img") && !page.contains("<img"));
    assert_eq!(page.matches("<script").count(), 1);
    assert!(!page.contains("://") && !page.contains(['\x1b', '\0']));
}

#[rstest]
fn extreme_numbers_still_give_reports(
    #[values(i64::MIN, -1, 0, i64::MAX)] a: i64,
    #[values(i64::MIN, 1, i64::MAX)] b: i64,
    #[values(0, 1)] swap: usize,
) {
    let folder = tempfile::tempdir().unwrap();
    let mut header = Header { period: [a, b][swap], ..header() };
    header.charts[0].transitions[0].to = vec![usize::MAX];
    header.schedule = Some(Schedule {
        microcycle: a,
        microcycles: vec![vec![Slot { name: "v".into(), start: b, duration: a }]; 3],
        load: 1e300,
    });
    let run = Run::create(folder.path(), header, false).unwrap();
    let mut recorder = run.scenario(0, &[Signal::default()]).unwrap();
    for (time, value) in [(a.min(b), f64::MIN), (a.min(b), f64::INFINITY), (a.max(b), f64::MAX)] {
        recorder.sample(time, &[value]).unwrap();
        recorder
            .event(a, Event::Frame(Frame::new(Direction::Commands, Fate::Delivered(time))))
            .unwrap();
        recorder
            .event(
                time,
                Event::Correction(Correction {
                    end: b,
                    rules: vec![RuleRef::default()],
                    ..Correction::default()
                }),
            )
            .unwrap();
    }
    let window = Some(Window { from: b, to: a });
    let check = Check {
        verdict: Some(Verdict::Fail),
        started: Some(a),
        decided: Some(b),
        window,
        margin: Some(a),
        ..Check::default()
    };
    recorder
        .finish(&Outcome { end: [b, a][swap], checks: vec![check], ..Outcome::default() })
        .unwrap();

    assert_eq!(dryrig_reports::write_reports(folder.path()).unwrap(), Verdict::Error);
    assert!(!crate::exported(&folder, "1", dryrig_reports::Format::Vcd).is_empty());
    let other = GOOD.run(crate::gate::header());
    dryrig_reports::compare(other.path(), folder.path())
        .unwrap()
        .write_html(&other.path().join("compare.html"))
        .unwrap();
}
