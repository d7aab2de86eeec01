//! Intervals and tasks, with the worked examples that follow from Rutten's rules.

use rstest::rstest;

use crate::controller::{Controller, MS};

const I: &str = "input B, E, R, S, X: event; block I: interval(open = B, close = E)";
const T1: &str = "E X, B X, B X, X, E X, B E X, X, B E X, X";

#[rstest]
#[case("output y = I", "0 0 1 1 1 0 1 1 0")]
#[case("output y = I.open", "0 1 0 0 0 1 0 0 0")]
#[case("output y = I.close", "0 0 0 0 1 0 0 1 0")]
#[case("output y = prev(I)", "0 0 0 1 1 1 0 1 1")]
#[case("task on I; output y = count(X); end", "· · 1 2 3 · 4 5 ·")]
#[case("task each I; output y = count(X); end", "· · 1 2 3 · 1 2 ·")]
#[case("task each not I; output y = count(X); end", "1 2 · · · 1 · · 1")]
#[case("task on I; output y = prev(y, 10) + 1; end", "· · 11 12 13 · 14 15 ·")]
#[case("task each I; output y = prev(y, 10) + 1; end", "· · 11 12 13 · 11 12 ·")]
#[case("let k = count(X); task on I; output y = prev(k); end", "· · 3 3 4 · 5 7 ·")]
#[case("output y = k; task on I; let k = count(X); end", "0 0 1 2 3 0 4 5 0")]
#[case("output y = prev(k); task on I; let k = count(X); end", "0 0 0 1 2 3 0 4 5")]
#[case("output y = k; task on I; let k = 7; end", "0 0 7 7 7 0 7 7 0")]
#[case("task each I; block t: ton(true, 10ms); output y = t.q; end", "· · 0 1 1 · 0 1 ·")]
#[case("task on I; output y = once(E); end", "· · 0 0 1 · 1 1 ·")]
#[case("task each I; output y = once(E); end", "· · 0 0 1 · 0 1 ·")]
#[case(
    "task each I; output y: bool; chart g(evolve = once); initial s0; s0 -> s1 when X; s1 -> s2 when X; in s2: y; end; end",
    "· · 0 1 1 · 0 1 ·"
)]
#[case(
    "output y = s0.time >= 10ms; task on I; chart g(evolve = once); initial s0; end; end",
    "0 0 0 1 1 0 1 1 0"
)]
fn t1_boundaries(#[case] text: &str, #[case] want: &str) {
    assert_eq!(Controller::new(&format!("{I}; {text}")).values(T1, "y"), want);
}

#[rstest]
#[case("chrono", "· 1 2 · · 3 4 · · 1 2")]
#[case("J.inside", "0 1 1 0 0 1 1 0 0 1 1")]
fn t2_stopwatch(#[case] name: &str, #[case] want: &str) {
    let text = format!(
        "{I}; task each I; block J: interval(open = R, close = S, inside = true); \
         task on J; output chrono = count(X); end; end"
    );
    let samples = "B X, X, S X, X, R X, X, S X, E X, B X, X, X";
    assert_eq!(Controller::new(&text).values(samples, name), want);
}

#[test]
fn a_suspended_interval_ignores_its_bounds() {
    let text = format!("{I}; task on I; block J: interval(open = R, close = S); output y = J; end");
    assert_eq!(Controller::new(&text).values("R, B, R, E, S, B, -", "y"), "· · 0 1 · · 1");
}

#[rstest]
#[case("(D and S2) or (F and S3)", "S1")]
#[case("D", "")]
fn t3_intervals_are_places(#[case] reopen: &str, #[case] last: &str) {
    let mut places = Controller::new(&format!(
        "input A, B, C, D, E, F: event; block All: interval(A, B); task each All; \
         block S1: interval({reopen}, E or C, inside = true); \
         block S2: interval(E and S1, D); block S3: interval(C and S1, F); end"
    ));
    let shown =
        places.trace("A, E C, D, F, C, F, -", |after| after.which("S1.inside S2.inside S3.inside"));
    assert_eq!(shown.replace(".inside", ""), format!(", S1, S2 S3, S1 S3, S1, S3, {last}"));
}

type Line = &'static [(&'static str, u32, u32)];

#[rstest]
#[case(&[("PH", 1, 3)], 0.0, "Vanished 4; I_PH 2 3 4")]
#[case(&[("PH", 1, 6)], 1.0, "Def_Conf 4; I_PH 2 3 4; Open 4; Close 6; Cleared 8")]
#[case(&[("H", 1, 99)], 2.0, "Def_Conf 6; I_H 5 6; Open 6 10 16; Close 8 14; Def_Break 16 17 18; I_Treat 7 8 9 10 11 12 13 14 15 16")]
#[case(&[("W", 1, 9)], 3.0, "Def_Conf 8; I_H 5 6 7 8; I_W 7 8; Open 8; Close 10; Cleared 12")]
#[case(&[("W", 1, 9), ("PH", 5, 9)], 1.0, "Def_Conf 5; I_H 5; Open 5 9; Close 7 13; Cleared 15")]
fn t7_transformer_cell(#[case] line: Line, #[case] kind: f64, #[case] want: &str) {
    let text = include_str!("../../../../scenarios/transformer/transformer.control");
    for expected in format!("First_Defect 1; {want}").split("; ") {
        let name = expected.split(' ').next().unwrap();
        let signal =
            if name.starts_with("I_") { format!("{name}.inside") } else { name.to_owned() };
        let mut cell = Controller::with_period(&text.replace("; ", ", "), 100 * MS);
        let (mut closed, mut got) = (true, name.to_owned());
        for tick in 1..=18 {
            let faults =
                line.iter().filter(|(_, from, to)| closed && (*from..=*to).contains(&tick));
            cell.scan(&faults.map(|fault| fault.0).collect::<Vec<_>>().join(" "));
            closed = (closed || cell.is("Close")) && !cell.is("Open");
            if cell.is(&signal) {
                got += &format!(" {tick}");
            }
        }
        assert_eq!((got.as_str(), cell.get("kind")), (expected, kind));
    }
}
