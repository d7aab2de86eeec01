//! Plans: branches, conditions, triggers, loops and actions; responses, assumptions and questions.

use rstest::rstest;

use crate::sandbox::{Sandbox, changes};

/// `z` answers a step of `x` as a second-order system with a damping of 0.5, at 10 rad/s.
const PLANT: &str = "
manual a, b, c: bool
manual x: real
actuator y: bool
state z = 0
state v = 0
der z = v
der v = 100 * (x - z) - 10 * v
hazard jam = c
";

/// `y` follows `a` by 100 ms.
const CONTROL: &str = "
input a, b: bool
block slow: ton(in = a, pt = 100ms)
output y = slow.q
output presses = count(rise(b))
";

fn scenario(steps: &str) -> String {
    format!("scenario 1 \"t\"\n{}\nend\n", steps.replace("; ", "\n"))
}

fn bench(steps: &str) -> Sandbox {
    Sandbox::bench(PLANT, CONTROL, &scenario(steps))
}

#[track_caller]
fn judged(steps: &str, status: i32, observed: &str) {
    let sandbox = bench(steps);
    sandbox.run("").exits(status);
    let (results, skipping) = (sandbox.read("out/results.json"), sandbox.scenarios());
    assert!(results.contains(observed), "{results}");
    sandbox.run("--no-skip").exits(status);
    assert_eq!(skipping, sandbox.scenarios());
}

#[rstest]
#[case::branches_start_together(
    "set a = true; parallel; expect y within 100ms; expect not y for 90ms; end",
    0,
    "true after 100 ms"
)]
#[case::and_end_with_the_last("parallel; wait 3s; wait 1s; end; expect not y", 0, "true at 3 s")]
#[case::one_branch_fails_all(
    "parallel; wait 1h; branch; wait 1s; expect y; end; end",
    1,
    "\"end\": 1.0"
)]
#[case::the_branch_taken("if not y; expect not a; else; expect a; end", 0, "true at 0 s")]
#[case::the_other_branch("if y; expect not a; else; expect a; end", 1, "false at 0 s")]
#[case::a_chain("if y; expect y; else if not a; expect not b; else; expect y; end", 0, "not b")]
#[case::a_condition_is_read_once(
    "set a = true; if not y; expect y within 1s; end",
    0,
    "true after 100 ms"
)]
#[case::no_branch_taken("if y; expect y; end", 4, "nothing was checked")]
#[case::a_trigger("set a = true; when y within 1s; expect a; end", 0, "true at 100 ms")]
#[case::a_trigger_that_never_comes("when y within 1s; expect a; end", 4, "never established")]
#[case::a_count(
    "repeat 3 times; wait 20ms; pulse b for 10ms; end; expect controller.presses = 3",
    0,
    "true at 60 ms"
)]
#[case::no_pass("repeat 0 times; expect y for 1s; end; expect not y", 0, "true at 0 s")]
#[case::a_loop_is_one_check(
    "repeat 500 times; set a = true; expect y within 150ms; set a = false; expect not y; end",
    0,
    "held 500 times; at worst, true after 100 ms"
)]
#[case::a_loop_names_the_pass_that_failed(
    "repeat 9 times; wait 20ms; pulse b for 10ms; expect controller.presses < 4; end",
    1,
    "on pass 4 of 4, false at 80 ms"
)]
#[case::a_while(
    "while controller.presses < 5 within 1s; pulse b for 10ms; wait 20ms; end; expect not y",
    0,
    "went round 5 times"
)]
#[case::a_while_at_its_limit("while not y within 1s; expect not a for 100ms; end", 4, "its limit")]
#[case::a_pass_that_takes_no_time(
    "repeat 3 times; expect not y within 1s; end",
    4,
    "pass 2 took no time"
)]
#[case::a_rule_in_a_loop("repeat 3 times; never y; wait 1s; end", 0, "false throughout 3 s")]
#[case::an_action_with_facts(
    "action \"A\" until y within 1s; requires not y; hold a; maintains a; ensures not y; end",
    0,
    "ran from 0 s to 110 ms"
)]
#[case::its_precondition(
    "action \"A\" for 1s; requires y; maintains y; end",
    4,
    "in action \\\"A\\\", never established"
)]
#[case::its_condition(
    "action \"A\" for 1s; hold a; maintains not y; end",
    1,
    "in action \\\"A\\\", false after 100 ms, at 110 ms"
)]
#[case::its_last_scan_counts(
    "action \"A\" for 110ms; hold a; maintains not y; end",
    1,
    "at 110 ms"
)]
#[case::the_next_does_not("action \"A\" for 100ms; hold a; maintains not y; end", 0, "held")]
#[case::its_effect("action \"A\" for 50ms; ensures y; end", 1, "false at 60 ms")]
#[case::an_effect_that_takes_time(
    "action \"A\"; set a = true; ensures y within 1s; end",
    0,
    "at 110 ms"
)]
#[case::its_limit("action \"A\" while not y within 1s; maintains not a; end", 4, "its limit")]
#[case::an_expectation_cut_short(
    "action \"A\" for 50ms; expect y within 1s; end; expect not y",
    4,
    "cut short"
)]
#[case::an_expectation_never_come_to(
    "action \"A\" for 50ms; wait 1s; expect y; end; expect not y",
    4,
    "inconclusive"
)]
#[case::a_loop_beside_a_branch(
    "parallel; wait 1s; meanwhile; repeat; pulse b for 10ms; wait 100ms; end; end; end; expect controller.presses = 10",
    0,
    "true at 1 s"
)]
#[case::a_trigger_that_is_not_needed(
    "parallel; expect not y for 1s; meanwhile; when y; set b = true; end; end; end",
    0,
    "held for 1 s"
)]
#[case::a_fact_beside_a_branch(
    "parallel; wait 1s; meanwhile \"M\"; hold a; maintains not y; end; end",
    1,
    "in action \\\"M\\\""
)]
fn a_plan_is_judged(#[case] steps: &str, #[case] status: i32, #[case] observed: &str) {
    judged(steps, status, observed);
}

// In closed form, the peak is 16.3% at 363 ms, and the band of 2% is last entered at 808 ms.
#[rstest]
#[case::settles(
    "set x = 1; expect z settles at 1 tolerance 2% within 1s for 2s",
    0,
    "after 810 ms"
)]
#[case::settles_late(
    "set x = 1; expect z settles at 1 tolerance 2% within 700ms for 2s",
    1,
    "110 ms too late"
)]
#[case::settles_elsewhere(
    "set x = 1; expect z settles at 2 tolerance 0.1 within 1s for 1s",
    1,
    "not settled at 2 ± 0.1"
)]
#[case::overshoots(
    "set x = 1; expect z overshoots 1 by at most 20% for 2s",
    0,
    "16.3% of the step"
)]
#[case::overshoots_downwards(
    "set x = -2; expect z overshoots -2 by at most 0.3 for 2s",
    1,
    "at 360 ms"
)]
#[case::no_step("expect z overshoots 0 by at most 5% for 1s", 4, "no step")]
#[case::an_assumption_that_holds("assume not b; expect not y for 1s", 0, "true throughout 1 s")]
#[case::an_assumption_is_no_check("assume not b; wait 1s", 4, "nothing was checked")]
#[case::a_breach("assume not b; set b = true; expect not y for 1s", 4, "false at 0 s")]
#[case::a_breach_excuses("assume not b; set b = true; expect y within 1s", 4, "was broken by then")]
#[case::a_breach_excuses_a_hazard("assume not c; set c = true; expect not y", 4, "broken by then")]
#[case::but_nothing_earlier(
    "assume not b; never y; set a = true; wait 1s; set b = true",
    1,
    "true at 100 ms"
)]
#[case::nobody_to_ask("ask \"Is it lit?\"; expect not y", 4, "nobody attends")]
fn a_measure_is_judged(#[case] steps: &str, #[case] status: i32, #[case] observed: &str) {
    judged(steps, status, observed);
}

#[rstest]
#[case::for_a_time("action \"A\" for 30ms; hold a; end; wait 1s", "a", "0:0 0.01:1 0.04:0")]
#[case::from_one_action_to_the_next(
    "repeat 2 times; action \"A\" for 30ms; hold a; end; end; wait 1s",
    "a",
    "0:0 0.01:1 0.07:0"
)]
#[case::back_to_what_it_was(
    "set x = 1; action \"A\" for 30ms; hold x = 2; end; wait 1s",
    "x",
    "0:1 0.01:2 0.04:1"
)]
#[case::overlapping(
    "parallel; action \"A\" for 30ms; hold x = 1; end; action \"B\" for 50ms; wait 20ms; hold x = 2; end; end; wait 1s",
    "x",
    "0:0 0.01:1 0.02:2 0.06:0"
)]
#[case::beside_a_branch(
    "parallel; wait 50ms; meanwhile; hold a; end; end; wait 1s",
    "a",
    "0:0 0.01:1 0.06:0"
)]
fn an_action_holds_an_input(#[case] steps: &str, #[case] signal: &str, #[case] expected: &str) {
    let sandbox = bench(steps);
    sandbox.run("");
    assert_eq!(changes(&sandbox.export("1"), signal), expected);
}

/// Rutten's `seq(A, par(B, C), when(p, D))`, with durations 3, 2, 4 and 1, and p from tick 9.
#[test]
fn actions_meet_start_and_follow_each_other() {
    let sandbox = bench(
        "action \"A\" for 30ms; end; parallel; action \"B\" for 20ms; end; action \"C\" for 40ms; end; end; \
         when time >= 90ms within 1s; action \"D\" for 10ms; maintains not y; end; end",
    );
    sandbox.run("").exits(0);
    let details = sandbox.scenarios()[0]["details"].as_array().unwrap().clone();
    let actions =
        details.iter().filter(|check| check["text"].as_str().unwrap().starts_with("action"));
    let windows: Vec<String> = actions.map(|check| check["window"].to_string()).collect();
    assert_eq!(windows, ["[0.0,0.03]", "[0.03,0.05]", "[0.03,0.07]", "[0.09,0.1]"]);
}

#[rstest]
#[case("repeat; wait 1s; end", "might never end")]
#[case("when y; expect a; end", "add `within")]
#[case("while y; wait 1s; end", "might never end")]
#[case("action \"A\"; action \"B\" until y; end; end", "might never end")]
#[case("repeat 5 times; set a = true; wait 0s; end", "takes no time")]
#[case("while not y within 1s; expect not a; end", "takes no time")]
#[case("repeat -1 times; wait 1s; end", "out of range")]
#[case("parallel; meanwhile; wait 1s; end; end", "how long this lasts")]
#[case("meanwhile; wait 1s; end", "no branch beside it")]
#[case("hold a", "nothing would end")]
#[case("maintains a", "belongs to no action")]
#[case("else", "has no `if`")]
#[case("if y; given x = 1; end", "cannot stand in a construct")]
#[case("if y; expect y", "has no `end`")]
#[case("expect z settles at 1 within 1s", "`tolerance`")]
fn a_wrong_plan_is_refused(#[case] steps: &str, #[case] message: &str) {
    bench(steps).run("").exits(2).says(message).says("b.recipe:");
}

#[rstest]
#[case("repeat 2 times; when p within 5s; expect not p within 1s; end; end", 0)]
#[case("repeat 2 times; when p within 5s; expect not p within 700ms; end; end", 1)]
#[case("repeat 3 times; when p within 5s; expect not p within 1s; end; end", 4)]
#[case("action \"A\" for 900ms; maintains not p; ensures p; end", 0)]
#[case("parallel; expect p within 1s; expect not p for 1s; end", 1)]
fn a_plan_judges_a_log(#[case] steps: &str, #[case] status: i32) {
    let sandbox = Sandbox::new();
    sandbox.write("l.recipe", format!("input p: bool\n{}", scenario(steps)));
    sandbox.write("l.csv", "time,p\n0,0\n1,1\n1.5,0\n3,1\n3.8,0\n5,0\n");
    sandbox.dryrig("judge l.recipe --input l.csv --out out").exits(status);
}

/// Runs the bench at a terminal, and types each of `answers` when its prompt comes.
#[cfg(unix)]
fn attended(sandbox: &Sandbox, answers: &[&str]) -> (i32, String) {
    use std::io::{Read, Write};
    let terminal = nix::pty::openpty(None, None).unwrap();
    let mut command = sandbox.command("run . --out out --overwrite --jobs 2");
    command.stdin(terminal.slave.try_clone().unwrap()).stderr(terminal.slave);
    let mut child = command.stdout(std::process::Stdio::null()).spawn().unwrap();
    drop(command);
    let (mut keyboard, mut shown) = (std::fs::File::from(terminal.master), Vec::new());
    for (earlier, answer) in answers.iter().enumerate() {
        let prompts = |shown: &[u8]| String::from_utf8_lossy(shown).matches("remark: ").count();
        while prompts(&shown) <= earlier {
            let mut bytes = [0; 4096];
            let count = keyboard.read(&mut bytes).unwrap();
            assert!(count > 0, "the run ended without asking");
            shown.extend(&bytes[..count]);
        }
        assert_eq!(prompts(&shown), earlier + 1, "a question came before the last was answered");
        writeln!(keyboard, "{answer}").unwrap();
    }
    (child.wait().unwrap().code().unwrap(), String::from_utf8_lossy(&shown).into_owned())
}

#[cfg(unix)]
#[rstest]
#[case(&["yes", "oui, bien"], 0, "oui, bien")]
#[case(&["y", "perhaps", "no it flickers"], 1, "no it flickers")]
#[case(&["skip", "y"], 4, "skip")]
fn the_operator_answers_one_question_at_a_time(
    #[case] answers: &[&str],
    #[case] status: i32,
    #[case] recorded: &str,
) {
    let sandbox = bench("sweep x in 1, 2; ask \"Is the lamp lit?\" within 30s");
    let (ended, shown) = attended(&sandbox, answers);
    assert_eq!((ended, shown.matches("Is the lamp lit?").count()), (status, 2), "{shown}");
    assert!(sandbox.read("out/results.json").contains(recorded));
}

#[cfg(unix)]
#[test]
fn an_operator_who_has_left_does_not_hang_the_run() {
    let sandbox = bench("ask \"Anybody there?\" within 100ms");
    assert_eq!(attended(&sandbox, &[]).0, 4);
    assert!(sandbox.read("out/results.json").contains("gave no answer"));
}
