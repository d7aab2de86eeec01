//! Generated C and Rust are compiled and scanned beside the interpreter.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use dryrig_engine::filter::{Filter, Method};
use dryrig_engine::{Machine, Program, Type, seconds};
use dryrig_proof::filter::{Budget, Consistency, consistency};
use dryrig_proof::{Refusal, Target, generate};
use rstest::rstest;

use crate::language::file;
use crate::loaded::*;
use crate::random::{self, Dice};

const EVERYTHING: &str = include_str!("files/everything.filter");

/// A filter as a file, so that it goes through the compiler too.
fn text(filter: &Filter) -> String {
    let list =
        |outputs: &[u32]| outputs.iter().map(|k| format!("o{k}")).collect::<Vec<_>>().join(", ");
    let mut text: String =
        filter.context.iter().map(|variable| format!("input {}: bool\n", variable.name)).collect();
    write!(
        text,
        "output {}: bool\nfilter f(resolver = {:?})\nfallback o0\n",
        filter.outputs.join(", "),
        filter.resolver
    )
    .unwrap();
    for rule in &filter.rules {
        match rule.outputs.len() {
            0 => write!(text, "assume not ({})", filter.product(rule)),
            1 => write!(text, "forbid {}: {}", rule.name, filter.product(rule)),
            _ => write!(
                text,
                "forbid {}: {}; force {}",
                rule.name,
                filter.product(rule),
                list(&rule.force)
            ),
        }
        .unwrap();
        for key in rule.keyed.iter().filter(|key| key.held.len() + 2 <= rule.outputs.len()) {
            write!(text, "; if {} held force {}", list(&key.held), list(&key.force)).unwrap();
        }
        text.push('\n');
    }
    text + "end\n"
}

/// Hand-written filters, then random ones whose flaws lie in contexts that they assume away.
fn programs() -> Vec<Program> {
    let mut programs: Vec<Program> = [EVERYTHING, GATE, TRANSFER, STATION].map(program).into();
    for method in METHODS {
        programs.push(program(&edit(SORTER, "iterative", &format!("{method:?}"))));
        programs.push(program(&text(&crate::large::station(20, 8, 60, method))));
        let candidates = (0..).map(|seed| random::filter(seed, method));
        let rich = candidates
            .filter(|filter| filter.rules.iter().filter(|rule| rule.outputs.len() > 1).count() > 4);
        let compiled = rich.filter_map(|filter| compile(&text(&filter)).0);
        let proved = |program: &Program| {
            matches!(
                consistency(&program.filters[0].filter, Budget::default()),
                Consistency::Proved { .. }
            )
        };
        programs.extend(compiled.filter(proved).take(12));
    }
    let cycle =
        "assume not a\nforbid K1: a and x and not y; force y\nforbid K2: y and not z; force y";
    programs.push(program(&file("", "", cycle)));
    let infeasible = "assume not a\nforbid K1: a and (x xor y)\nforbid K2: b and not (x xor y)";
    programs.push(program(&file("", "resolver = sat", infeasible)));
    programs
}

/// Rows of the time and every input: each combination where they are few, else a random walk.
fn stimuli(program: &Program) -> Vec<Vec<f64>> {
    let (dice, count) = (&mut Dice(3), program.inputs.len());
    let mut row = vec![0.0; count + 1];
    let next = |scan: i64| {
        row[0] = seconds(scan * PERIOD);
        for (bit, (value, input)) in row[1..].iter_mut().zip(&program.inputs).enumerate() {
            *value = match input.ty {
                _ if count <= 9 => (scan >> bit & 1) as f64,
                Type::Real => dice.below(9) as f64 / 2.0 - 2.0,
                _ if dice.below(4) == 0 => 1.0 - *value,
                _ => *value,
            };
        }
        row.clone()
    };
    (0..if count <= 9 { 2 << count } else { 2000 }).map(next).collect()
}

/// For each scan: the outputs, whether the request was invalid, a breach, and a fault.
fn interpret(program: &Program, rows: &[Vec<f64>]) -> String {
    let mut machine = Machine::new(program.clone()).unwrap();
    let mut text = String::new();
    for (row, scan) in rows.iter().zip(0..) {
        row[1..].iter().enumerate().for_each(|(index, &value)| machine.set_input(index, value));
        machine.scan(scan * PERIOD);
        let stages = || (0..program.filters.len()).map(|index| machine.resolution(index));
        let flags = [
            stages().any(|s| !s.violated.is_empty()),
            stages().any(|s| !s.breached.is_empty()),
            !machine.fault().is_empty(),
        ];
        let outputs = (0..program.outputs.len()).map(|index| machine.output(index) != 0.0);
        text.extend(outputs.chain(flags).map(|on| if on { '1' } else { '0' }).chain(['\n']));
    }
    text
}

/// The fields of the generated type whose names begin with one of `prefixes`, and whether each is a Boolean.
fn fields<'a>(code: &'a str, prefixes: &[&str]) -> Vec<(&'a str, bool)> {
    let declared =
        code.lines().filter_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["pub", name, kind] | [kind @ ("bool" | "double"), name, ..] => {
                Some((name.trim_end_matches([':', ';']), kind.starts_with("bool")))
            }
            _ => None,
        });
    declared
        .filter(|(name, _)| {
            *name != "now_ns" && prefixes.iter().any(|prefix| name.starts_with(prefix))
        })
        .collect()
}

/// A function `run{n}` that reads `rows` rows of numbers and prints what [`interpret`] does.
fn driver(target: Target, n: usize, code: &str, rows: usize) -> String {
    let inputs = fields(code, &["now", "in_", "req_"]);
    let skip = if inputs[0].0 == "now" { "" } else { "next();" };
    let shown = fields(code, &["out_"])
        .into_iter()
        .map(|(name, _)| name)
        .chain(["violated", "breached", "fault"]);
    let set: String = inputs
        .iter()
        .map(|(name, flag)| format!("f.{name} = next(){};", if *flag { " != 0.0" } else { "" }))
        .collect();
    if target == Target::C {
        let show: String = shown.map(|name| format!("putchar('0' + f.{name});")).collect();
        let name = format!("filter_f{n}");
        format!(
            "#include \"{n}.h\"\nstatic void run{n}(void) {{ {name} f; {name}_init(&f); for (int i = 0; i < {rows}; i++) {{ {skip} {set} {name}_scan(&f); {show} putchar('\\n'); }} }}\n"
        )
    } else {
        let show: String =
            shown.map(|name| format!("out.push(char::from(b'0' + u8::from(f.{name})));")).collect();
        format!(
            "fn run{n}(next: &mut dyn FnMut() -> f64, out: &mut String) {{ let mut f = filters::f{n}::Filter::new(); for _ in 0..{rows} {{ {skip} {set} f.scan(); {show} out.push('\\n'); }} }}\n"
        )
    }
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn build_c(folder: &Path, drivers: &str, count: usize) {
    let calls: String = (0..count).map(|n| format!("run{n}();")).collect();
    let next = "static double next(void) { double x; return scanf(\"%lf\", &x) == 1 ? x : 0; }";
    let main =
        format!("#include <stdio.h>\n{next}\n{drivers}int main(void) {{ {calls} return 0; }}\n");
    std::fs::write(folder.join("main.c"), main).unwrap();
    let flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "main.c", "-o", "main"];
    run(Command::new(std::env::var("CC").unwrap_or("cc".into())).current_dir(folder).args(flags));
}

fn build_rust(folder: &Path, drivers: &str, count: usize) {
    let modules: String =
        (0..count).map(|n| format!("#[path = \"{n}.rs\"] pub mod f{n};\n")).collect();
    std::fs::write(folder.join("filters.rs"), format!("#![no_std]\n{modules}")).unwrap();
    let calls: String = (0..count)
        .map(|n| format!("run{n}(&mut || words.next().unwrap().parse().unwrap(), &mut out);"))
        .collect();
    let read = "let text = std::io::read_to_string(std::io::stdin()).unwrap(); let mut words = text.split_whitespace();";
    let main = format!(
        "{drivers}fn main() {{ {read} let mut out = String::new(); {calls} print!(\"{{out}}\"); }}"
    );
    std::fs::write(folder.join("main.rs"), main).unwrap();
    let rustc = |arguments: &str| {
        run(Command::new("rustc")
            .current_dir(folder)
            .args(["--edition=2021", "-Dwarnings"])
            .args(arguments.split(' ')))
    };
    rustc("--crate-type=rlib filters.rs");
    rustc("--extern filters=libfilters.rlib main.rs");
}

#[rstest]
fn compiled_code_agrees_with_the_interpreter(#[values(Target::C, Target::Rust)] target: Target) {
    let folder = tempfile::tempdir().unwrap();
    let (mut drivers, mut input, mut wanted) = (String::new(), String::new(), Vec::new());
    for (n, mut program) in programs().into_iter().enumerate() {
        program.filters.last_mut().unwrap().filter.name = format!("f{n}");
        let (code, rows) =
            (generate(&program, target, Budget::default()).unwrap(), stimuli(&program));
        drivers += &driver(target, n, &code, rows.len());
        std::fs::write(
            folder.path().join(format!("{n}.{}", if target == Target::C { "h" } else { "rs" })),
            code,
        )
        .unwrap();
        input.extend(rows.iter().flatten().map(|value| format!("{value} ")));
        wanted.push(interpret(&program, &rows));
    }
    (if target == Target::C { build_c } else { build_rust })(folder.path(), &drivers, wanted.len());
    std::fs::write(folder.path().join("input"), input).unwrap();
    let got = run(Command::new(folder.path().join("main"))
        .stdin(std::fs::File::open(folder.path().join("input")).unwrap()));
    let mut got = got.lines();
    for (n, want) in wanted.iter().enumerate() {
        for (scan, line) in want.lines().enumerate() {
            assert_eq!(got.next(), Some(line), "filter {n}, scan {scan}");
        }
    }
    assert!(
        wanted.iter().filter(|scans| scans.contains("1\n")).count() >= 4,
        "faults are exercised"
    );
}

#[test]
#[ignore = "needs blark"]
fn structured_text_parses() {
    let folder = tempfile::tempdir().unwrap();
    let parses = |code: String| {
        let path = folder.path().join("filter.st");
        std::fs::write(&path, code).unwrap();
        let script = "import sys\nfrom blark.parse import parse\nfor result in parse(sys.argv[1]):\n    result.transform()";
        let python = std::env::var("DRYRIG_PYTHON").unwrap_or("python3".into());
        let output =
            Command::new(python).args(["-X", "utf8", "-c", script]).arg(path).output().unwrap();
        if output.status.success() {
            Ok(())
        } else {
            Err(String::from_utf8_lossy(&output.stderr).into_owned())
        }
    };
    let code = |text| generate(&program(text), Target::StructuredText, Budget::default()).unwrap();
    assert_eq!(parses(code(EVERYTHING) + &code(GATE)), Ok(()));
    assert!(parses(code(GATE).replacen("END_IF", "", 1)).is_err());
}

#[test]
fn structured_text_names_are_legal_and_differ_in_more_than_case() {
    let mut program = program(EVERYTHING);
    program.name = "*) END_VAR {x} (* */\n".to_owned();
    let code = generate(&program, Target::StructuredText, Budget::default()).unwrap();
    let declared =
        code.lines().filter_map(|line| Some(line.split_once(" : ")?.0.trim().to_lowercase()));
    let mut names: Vec<String> = declared.collect();
    assert!(names.iter().all(|name| name.is_ascii()
        && name.len() <= 32
        && !name.contains("__")
        && !name.ends_with('_')));
    assert!(
        ["in_ferme", "in_ferme_2", "in_ferme_3", "in_u95e8", "out_struct"]
            .iter()
            .all(|name| names.contains(&name.to_string()))
    );
    names.sort();
    assert!(names.is_sorted_by(|a, b| a < b));
    assert_eq!(
        (code.matches("(*").count(), code.matches('{').count()),
        (code.matches("*)").count(), 0)
    );
}

#[rstest]
#[case(
    "",
    "forbid R: a and x\nforbid S: b and not x",
    "filter `f` is inconsistent: no outputs satisfy R, S"
)]
#[case("", "forbid R: x\nend\nfilter g\nforbid S: y or not y", "filter `g` is inconsistent")]
#[case(
    "",
    "assume a and not a\nforbid R: x",
    "filter `f` is inconsistent: its assumptions allow no context"
)]
#[case(
    "observer p = sqrt(level) > 1",
    "forbid R: p and x",
    "generated code cannot hold the function `sqrt`"
)]
#[case(
    "block p: periodic(1s)",
    "forbid R: p.tick and x",
    "generated code cannot hold a `periodic` block"
)]
fn refusals(#[case] observers: &str, #[case] body: &str, #[case] want: &str) {
    let refusal =
        generate(&program(&file(observers, "", body)), Target::C, Budget::default()).unwrap_err();
    assert!(refusal.to_string().starts_with(want), "{refusal}");
}

#[test]
fn an_unfinished_proof_writes_no_code() {
    let program = program(&text(&crate::large::station(20, 8, 60, Method::Iterative)));
    let refusal = generate(&program, Target::Rust, Budget { steps: 2, nodes: 0 });
    assert_eq!(
        refusal,
        Err(Refusal::Unproved { filter: "f".into(), consistency: Consistency::Unknown })
    );
}
