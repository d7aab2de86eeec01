//! Books kept as Excel and CSV files.

use std::io::{Cursor, Write};

use rstest::rstest;
use rust_xlsxwriter::{Format, Workbook, Worksheet};

use crate::sandbox::Sandbox;

fn fill<'s>(sheet: &'s mut Worksheet, name: &str, rows: &[Vec<String>]) -> &'s mut Worksheet {
    for (cells, row) in rows.iter().zip(0..) {
        for (text, column) in cells.iter().zip(0..).filter(|(text, _)| !text.is_empty()) {
            match text.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, text).unwrap(),
            };
        }
    }
    sheet.set_name(name).unwrap()
}

/// Rows between line breaks and cells between bars; `; ` breaks a line within a cell.
fn table(text: &str) -> Vec<Vec<String>> {
    text.lines().map(|row| row.split('|').map(|cell| cell.replace("; ", "\n")).collect()).collect()
}

/// A step as it is typed in France: `2,9 s`, with a space that does not break.
fn french(step: &str) -> String {
    let word = |word: &str| match word.strip_suffix('s').filter(|n| n.parse::<f64>().is_ok()) {
        Some(seconds) => format!("{}\u{a0}s", seconds.replace('.', ",")),
        None => word.to_owned(),
    };
    step.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// The rows of the scenario whose `header` and `steps` are given, in the columns of the French book.
fn rows_of(header: &str, steps: &[&str]) -> Vec<Vec<String>> {
    let [id, title, rest] = header.splitn(3, '"').collect::<Vec<_>>()[..] else {
        panic!("{header}")
    };
    let (after, covers) = rest.split_once("covers").unwrap_or((rest, ""));
    let first = [id.trim(), title, &after.trim().replace("after", "Après"), "", "", covers.trim()];
    let (mut rows, mut last) = (vec![first.map(str::to_owned).to_vec()], 2);
    for step in steps.iter().filter(|step| !step.is_empty()) {
        let column = match step.split(' ').next().unwrap() {
            "given" | "sweep" => 2,
            "expect" => 4,
            _ => 3,
        };
        if column < std::mem::replace(&mut last, column) {
            rows.push(vec![String::new(); 6]);
        }
        rows.last_mut().unwrap()[column] += &format!("\n{}", french(step));
    }
    rows
}

/// Moves the gate's book from its recipe to a French workbook.
fn translate(sandbox: &Sandbox) {
    let recipe = sandbox.read("gate.recipe");
    let mut lines = recipe.lines().map(str::trim).filter(|line| !line.starts_with('#'));
    let mut book = table(
        "Cahier de recette du portail\n\nN°|Intitulé|CONDITIONS INITIALES|Actions|Résultats attendus|Exigence",
    );
    let (mut requirements, mut definitions) = (table("Exigence|Texte"), Vec::new());
    while let Some(line) = lines.next() {
        match line.split_once(' ') {
            Some(("scenario", header)) => {
                let steps: Vec<_> = lines.by_ref().take_while(|&line| line != "end").collect();
                book.extend(rows_of(header, &steps));
            }
            Some(("requirement", rest)) => {
                requirements.push(rest.splitn(2, ' ').map(|part| part.replace('"', "")).collect());
            }
            Some(("book", _)) => {}
            _ => definitions.push(vec![french(line)]),
        }
    }
    let mut workbook = Workbook::new();
    fill(workbook.add_worksheet(), "Garde", &table("Client|Portails SA"));
    fill(workbook.add_worksheet(), "Recette", &book);
    fill(workbook.add_worksheet(), "Exigences", &requirements);
    fill(workbook.add_worksheet(), "Définitions", &definitions);
    workbook.save(sandbox.path("cahier.xlsx")).unwrap();
    sandbox.replace("bench.toml", "gate.recipe", "cahier.xlsx");
}

#[rstest]
#[case::good("5s", 0)]
#[case::defective("4s", 1)]
fn the_gate_s_book_in_french_gives_the_same_verdicts(#[case] delay: &str, #[case] status: i32) {
    let sandbox = Sandbox::example("gate");
    sandbox.replace("gate.control", ">= 5s", &format!(">= {delay}"));
    let found = || {
        let ran = sandbox.run("--target fast").exits(status);
        let mut found = Vec::new();
        for scenario in sandbox.scenarios() {
            found.extend(
                ["id", "title", "covers", "verdict", "end"].map(|key| scenario[key].clone()),
            );
            let details = scenario["details"].as_array().unwrap();
            found.extend(details.iter().map(|check| check["observed"].clone()));
        }
        (found, ran.stdout)
    };
    let (from_recipe, _) = found();
    translate(&sandbox);
    let (from_workbook, printed) = found();
    assert_eq!(from_workbook, from_recipe);
    assert_eq!(printed.contains("cahier.xlsx: Recette!E"), status == 1, "{printed}");
    assert!(sandbox.read("out/results.json").contains("\"cell\": \"Recette!E4\""));
    assert!(sandbox.read("out/report.html").contains("The motor rests at both ends"));
    sandbox.dryrig("check cahier.xlsx").exits(0);
}

/// A bench whose `y` follows `a` by 100 ms, with the `book` and a recipe beside it.
fn bench(book: &str) -> Sandbox {
    let sandbox = Sandbox::bench(
        "manual a: bool\nmanual x: real\nactuator y: bool",
        "input a: bool\nblock slow: ton(in = a, pt = 100ms)\noutput y = slow.q",
        "requirement R1 \"It follows\"\nprocedure on(level = 1)\nset a = true\nend",
    );
    sandbox.replace("bench.toml", "\"b.recipe\"", &format!("\"{book}\", \"b.recipe\""));
    sandbox
}

fn workbook(rows: &str) -> Sandbox {
    let (sandbox, mut workbook) = (bench("b.xlsx"), Workbook::new());
    let rows = table(&format!("Numero|conditions|Action(s)|RESULTAT ATTENDU\n{rows}"));
    fill(workbook.add_worksheet(), "Essais", &rows);
    workbook.save(sandbox.path("b.xlsx")).unwrap();
    sandbox
}

#[rstest]
#[case::alternating("1||do on()|expect y within 0,1 s\n||set a = false|expect not y", 0, "pass")]
#[case::a_continued_row_fails("1||do on()|expect y within 0,1 s\n|||expect not y", 1, "Essais!D3")]
#[case::after("1||do on()|expect y within 1s\n2|après 1,0|-|expect y", 0, "2 pass")]
#[case::lists("1|• given x = 2,5|1. do on(); 2) wait 1s|- expect y and x = (2,5 + 0)", 0, "pass")]
#[case::a_loop_over_cells("1||repeat 3 times; pulse a for 1s|expect y within 1s; end", 0, "pass")]
#[case::a_section("Mode manuel\n1|||expect not y", 0, "1 pass")]
#[case::curly_quotes("1|||ask “1,5 V ?”", 4, "ask “1,5 V ?”")]
#[case::a_row_with_no_steps("1|||expect not y\n2", 4, "nothing was checked")]
#[case::a_wrong_name("1||do on()|expect y within 1s; expect yy", 2, "b.xlsx: Essais!D2")]
#[case::prose("1||Appuyer sur le bouton|", 2, "Essais!C2")]
#[case::a_comma_in_a_call("1||do on(1,5)|expect y", 2, "`1,5` could be one value or several")]
#[case::a_comma_in_a_sweep("1|sweep x in 0,5||expect y", 2, "could be one value or several")]
#[case::a_formula_error("1|||#REF!", 2, "a formula's error")]
#[case::a_check_as_a_section("1|||expect not y\nexpect y", 0, "this cell is not read")]
#[case::no_number("|||expect y", 2, "belong to no scenario")]
#[case::a_number_twice("1|||expect y\n1|||expect y", 2, "Essais!A3")]
#[case::a_bad_number("essai 1|||expect y", 2, "cannot be an identifier")]
#[case::an_unknown_row("1|after 7||expect y", 2, "Essais!B2")]
#[case::an_open_construct("1||if y|expect y", 2, "this `if` has no `end`")]
#[case::a_stray_end("1||end|expect y", 2, "no place in a row")]
fn a_workbook_is_read_or_refused(#[case] rows: &str, #[case] status: i32, #[case] said: &str) {
    workbook(rows).run("").exits(status).says(said);
}

#[test]
fn a_merged_cell_counts_once_in_each_scenario() {
    let (sandbox, mut workbook) = (bench("b.xlsx"), Workbook::new());
    let rows =
        "No|Conditions|Actions|Expected\n\n|||expect x = 1\n|||expect x = 1\n2|||expect x = 1";
    let sheet = fill(workbook.add_worksheet(), "Book", &table(rows));
    sheet.merge_range(1, 0, 1, 3, "Start", &Format::new()).unwrap();
    sheet.merge_range(2, 0, 3, 0, "1", &Format::new()).unwrap();
    sheet.merge_range(2, 2, 4, 2, "set x = x + 1", &Format::new()).unwrap();
    workbook.save(sandbox.path("b.xlsx")).unwrap();
    sandbox.run("").exits(0);
    assert_eq!(sandbox.ids("pass"), ["1", "2"]);
}

#[test]
fn a_csv_book_declares_its_requirements_and_names_its_cells() {
    let sandbox = bench("b.csv");
    let book = b"Cahier;;;;\r\n\r\nNum\xe9ro;Conditions;Actions;R\xe9sultats attendus;Exigences\r\n\
        3.0;;\"do on()\nwait 0,05\xa0s\";expect y within 0,05 s;R1, R2\r\n4;after 3;;expect not y;\r\n";
    sandbox.write("b.csv", book).run("").exits(1).says("b.csv: D5");
    assert_eq!((sandbox.ids("pass"), sandbox.ids("fail")), (vec!["3".into()], vec!["4".into()]));
    assert_eq!(sandbox.scenarios()[0]["covers"].to_string(), r#"["R1","R2"]"#);
}

#[rstest]
#[case("Number,Condtions,Actions,Expected\n1,,,expect y", "no column `Conditions`")]
#[case("Number,Conditions,Actions,Expected,Expected\n1,,,expect y,", "two columns")]
#[case("Number,Conditions,Actions,Expected\n1,,,expect y,expect a", "has no heading")]
#[case("Number,Conditions,Actions,Expected,Expected 2\n1,,,expect y,expect a", "is not read")]
#[case("time,y\n0,1", "no table of scenarios")]
fn wrong_headings_are_refused(#[case] book: &str, #[case] message: &str) {
    bench("b.csv").write("b.csv", book).dryrig("check b.csv").exits(2).says(message);
}

#[rstest]
#[case("1s", 0)]
#[case("900ms", 1)]
fn a_spreadsheet_judges_a_log(#[case] limit: &str, #[case] status: i32) {
    let sandbox = Sandbox::new();
    sandbox
        .write("b.csv", format!("Number,Conditions,Actions,Expected\n1,,,expect p within {limit}"));
    sandbox.write("b.recipe", "input p: bool").write("l.csv", "time,p\n0,0\n1,1\n");
    sandbox.dryrig("judge b.csv b.recipe --input l.csv --out out").exits(status);
}

#[test]
fn a_formula_that_was_never_worked_out_is_refused() {
    let (sandbox, mut book) = (bench("b.xlsx"), Workbook::new());
    let rows = table("Number|Conditions|Actions|Expected\n1|||expect not y");
    let sheet = fill(book.add_worksheet(), "Tests", &rows);
    sheet.set_formula_result_default("").write_formula(2, 3, "=\"expect y\"").unwrap();
    // Without its type, the empty result is none at all, as other writers leave it.
    let mut saved = zip::ZipArchive::new(Cursor::new(book.save_to_buffer().unwrap())).unwrap();
    let mut copy = zip::ZipWriter::new(std::fs::File::create(sandbox.path("b.xlsx")).unwrap());
    for index in 0..saved.len() {
        let mut part = saved.by_index(index).unwrap();
        copy.start_file(part.name().unwrap(), zip::write::SimpleFileOptions::default()).unwrap();
        let text = std::io::read_to_string(&mut part).unwrap().replace(" t=\"str\"", "");
        copy.write_all(text.as_bytes()).unwrap();
    }
    copy.finish().unwrap();
    sandbox.run("").exits(2).says("a formula's error").says("Tests!D3");
}
