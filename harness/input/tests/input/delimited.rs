use std::fmt::Write;

use dryrig_input::{Column, ColumnKind, Log};
use proptest::prelude::*;
use rstest::rstest;

use crate::{MS, drain, read, save, utf16};

#[rstest]
#[case::clean("time,fermé,x\n0,0,1.5\n0.25,1,-2\n")]
#[case::no_last_line_end("time,fermé,x\r\n0,0,1.5\r\n0.25,1,-2")]
#[case::old_mac("time,fermé,x\r0,0,1.5\r0.25,1,-2\r")]
#[case::french("\u{feff}Temps;FERMÉ;X\n0;FAUX;1,5\n0,25;VRAI;\u{2212}2\n")]
#[case::decomposed("time,ferme\u{301},x\n0,off,1.5\n0.25,On,-2\n")]
#[case::tabs("time [ms]\tfermé\tx (cm)\n0\t0\t1,5\n250\t1\t-2\n")]
#[case::aligned("  time [ms]   fermé  x(cm) \n  0  0   1.5 \n250  1  -2 \n")]
#[case::numpy("# time fermé x\n0e0 0.0 1.5e+00\n2.5e-1 1.0 -2\n")]
#[case::declared("sep=|\ntime|fermé|x\n0|0|1.5\n0.25|1|-2\n")]
#[case::titles(
    "The fermé x time log\nDate;2024-01-01\n\ntime;fermé;x\n;;\n0;0;1,5\n\n0,25;1;-2\n;;\n"
)]
#[case::quotes(
    "\"time\", \"fermé\",x,note\n\"0\",0,\"1,5\",\"a,\"\"b\"\"\nc\"\n\"0,25\",1,-2,5\" pipe\n"
)]
#[case::typographic("“time”,\u{a0}fermé\u{a0},‘x’\n0,“0”,1.5\n250\u{202f}ms,1,-2\n")]
#[case::cell_units("time_ms,fermé,x\n0s,0,1.5 cm\n250,1,-2 cm\n")]
#[case::trailing_delimiter("x,fermé,time,\n1.5,0,0,\n# paused\n-2,1,0.25,,\n")]
#[case::units_row("time,fermé,x\n[ms],-,cm\n0,0,1.5\n250,1,-2\n")]
#[case::clock("time,fermé,x\n14:03:01,0,1.5\n14:03:01.250,1,-2\n")]
#[case::midnight("heure;fermé;x\n23:59:59,9;0;1,5\n00:00:00,15;1;-2\n")]
#[case::noon("time,fermé,x\n11:59:59.9 AM,0,1.5\n12:00:00.15 PM,1,-2\n")]
#[case::new_year("timestamp,fermé,x\n2023-12-31T23:59:59.9Z,0,1.5\n2024-01-01T00:00:00.15Z,1,-2\n")]
#[case::summer_time(
    "time,fermé,x\n2024-03-31 01:59:59.9+01:00,0,1.5\n2024-03-31 03:00:00.15+02:00,1,-2\n"
)]
#[case::date_apart("Date,Time,fermé,x\n01/02/2024,23:59:59.9,0,1.5\n02/02/2024,00:00:00.15,1,-2\n")]
#[case::month_first("time,fermé,x\n2/29/24 23:59:59.9,0,1.5\n3/1/24 0:00:00.15,1,-2\n")]
#[case::unix("time,fermé,x\n1721289494.146,0,1.5\n1721289494.396,1,-2\n")]
#[case::before_trigger("time,fermé,x\n-0.1,0,1.5\n0.15,1,-2\n")]
fn variants_give_the_clean_result(#[case] text: &str) {
    let clean = vec![(0, vec![0.0, 1.5]), (250 * MS, vec![1.0, -2.0])];
    let (legacy, _, lossy) = encoding_rs::WINDOWS_1252.encode(text);
    let mut forms =
        vec![text.into(), utf16(&format!("\u{feff}{}", text.replace('\u{feff}', "")), false)];
    forms.extend((!lossy).then(|| legacy.into_owned()));
    for bytes in forms {
        assert_eq!(read(bytes, "fermé:bool x:real").unwrap(), clean);
    }
}

#[rstest]
#[case("time,x\n1,0\n0.5,0\n", "x:real", (3, 1), "goes back by 500 ms")]
#[case("time,x\n10:00:00,0\n09:00:00,0\n", "x:real", (3, 1), "goes back by 1 h")]
#[case("time,x\n10:00:00,0\n50000,0\n", "x:real", (3, 1), "mixes")]
#[case("time,x\n10:00,0\n", "x:real", (2, 1), "hours and minutes")]
#[case("time,x\n01/02/24 1:00:00,0\n03/05/24 1:00:00,0\n", "x:real", (3, 1), "day or the month")]
#[case("time,x\n2023-02-29 1:00:00,0\n", "x:real", (2, 1), "not a timestamp")]
#[case("time,x\n,0\n", "x:real", (2, 1), "no time")]
#[case("time,x\n1721289494146,0\n", "x:real", (2, 1), "292 years")]
#[case("time [ticks],x\n0,0\n", "x:real", (1, 1), "not a unit")]
#[case("x,pub_time(ms)\n0,0\n", "x:real", (1, 3), "may hold the time")]
#[case("x,Uhrzeit\n0,14:00:01\n", "x:real", (2, 3), "may hold the time")]
#[case("Tiempo,x\n0.0,0\n", "x:real", (2, 1), "may hold the time")]
#[case("date,x\n45657.5,0\n", "x:real", (2, 1), "seconds, or days")]
#[case("tiem,x\n0,0\n", "x:real", (1, 1), "may hold the time")]
#[case("millis,x\n0,0\n", "x:real", (1, 1), "may hold the time")]
#[case("time,x\n0,\"1,234\"\n", "x:real", (2, 4), "1234 or 1.234")]
#[case("time;x\n0,5;1.234\n", "x:real", (2, 5), "1234 or 1.234")]
#[case("time;x\n0,5;1,5\n1;2.5\n", "x:real", (3, 3), "another decimal mark")]
#[case("time,x\n0,1,5\n", "x:real", (2, 5), "3 cells")]
#[case("time,x,y\n0,1,1\n1,1", "x:real", (3, 3), "2 cells")]
#[case("time,x,X\n0,1,1\n", "x:real", (1, 8), "two columns")]
#[case("time,x,time\n0,1,1\n", "x:real", (1, 8), "two columns")]
#[case("time,opne\n0,1\n", "open:bool", (1, 6), "no column for `open`")]
#[case("time,x\n0,\n", "x:real", (2, 3), "no value at the start")]
#[case("time,x\n0,1\n1,NaN\n", "x:real", (3, 3), "cannot be `NaN`")]
#[case("time,x\n0,1e999\n", "x:real", (2, 3), "finite")]
#[case("time,x\n0,1\n1,2\n", "x:bool", (3, 3), "cannot be `2`")]
#[case("time,x\n0.5,1\n1,2.5\n", "x:int", (3, 3), "whole number")]
#[case("time,x\n0,9007199254740993\n", "x:int", (2, 3), "whole number")]
#[case("time,x\n0,1 m\n1,20 cm\n", "x:real", (3, 3), "not in the unit")]
#[case("time,x\n0,50%\n", "x:real", (2, 3), "percent")]
#[case("time,x,n\n0,1,\"a\n1,1,b\n2,1,\"c\"\n", "x:real", (2, 5), "never closed")]
#[case("x,n\n1,\"a\nb\"\n?,c\n", "x:real", (4, 1), "cannot be `?`")]
#[case("x\n1\n\n1\n", "x:event", (4, 1), "empty row")]
#[case("time,x\n\n", "x:real", (0, 0), "no rows")]
#[case("", "x:real", (0, 0), "empty")]
fn doubtful_logs_are_refused(
    #[case] text: &str,
    #[case] wanted: &str,
    #[case] at: (usize, usize),
    #[case] words: &str,
) {
    let error = read(text, wanted).unwrap_err();
    assert!(error.cause.contains(words) && !error.remedy.is_empty(), "{error}");
    assert_eq!((error.place.line, error.place.column), at, "{error}");
}

#[rstest]
#[case("x\n1,5\n1,234\n", [1.5, 1.234])]
#[case("x;y\n1,234;0\n1 234,5;0\n", [1.234, 1234.5])]
#[case("x;y\n1.234;0.5\n1,234,567.5;0\n", [1.234, 1_234_567.5])]
#[case("x\n0x1F\n16#ff\n", [31.0, 255.0])]
fn numbers_follow_the_file(#[case] text: &str, #[case] numbers: [f64; 2]) {
    assert_eq!(read(text, "x:real").unwrap(), [(0, vec![numbers[0]]), (10 * MS, vec![numbers[1]])]);
}

#[test]
fn an_empty_cell_holds_a_level_but_not_an_event() {
    let rows = read("time,a,e\n2,1,1\n2,,\n", "a:bool e:event").unwrap();
    assert_eq!(rows, [(2000 * MS, vec![1.0, 1.0]), (2000 * MS, vec![1.0, 0.0])]);
}

#[test]
fn names_that_differ_by_case_stay_apart() {
    assert_eq!(read("A,a,T\n1,0,7\n", "a:bool A:bool T:int").unwrap(), [(0, vec![0.0, 1.0, 7.0])]);
}

#[test]
fn optional_columns_may_be_absent() {
    let (_folder, path) = save("Title\na,want b\n1,x\n");
    let columns = ["b", "a"].map(|name| Column::optional(name, ColumnKind::Bool));
    let log = Log::open(&path, &columns).unwrap();
    assert_eq!((log.has(0), log.has(1), log.has_time()), (false, true, false));
    assert_eq!(drain(log).unwrap(), [(0, vec![0.0, 1.0])]);
    assert_eq!(Log::open(path, &[]).unwrap().headings(), ["a", "want b"]);
}

#[test]
fn rows_and_line_numbers_survive_the_edges_of_the_buffer() {
    let mut text = "time [ms],n,note\r\n".to_owned();
    for row in 0..40_000 {
        write!(text, "{row},{row},\"é\r\n{}\"\r\n", "x".repeat(row % 7)).unwrap();
    }
    for bytes in [text.clone().into_bytes(), utf16(&text, true)] {
        let expected = (0..40_000).map(|row| (row * MS, vec![row as f64]));
        assert!(read(bytes, "n:int").unwrap().into_iter().eq(expected));
    }
    assert_eq!(read(text + "0,0,\r\n", "n:int").unwrap_err().place.line, 80_002);
}

#[test]
fn an_endless_row_is_refused() {
    let text = format!("x\n{}{}", "1\n".repeat(300), "1".repeat(5 << 20));
    assert!(read(text, "x:real").unwrap_err().cause.contains("longer than"));
}

proptest! {
    #![proptest_config(crate::seeded(200))]
    #[test]
    fn numbers_read_as_the_standard_library_reads_them(
        numbers in prop::collection::vec("-?[0-9]{1,10}(\\.[0-9]{1,9})?", 1..20),
    ) {
        let text = format!("x,y\n{},0\n", numbers.join(",0\n"));
        let values: Vec<f64> = read(text, "x:real").unwrap().iter().map(|row| row.1[0]).collect();
        let expected: Vec<f64> = numbers.iter().map(|number| number.parse().unwrap()).collect();
        prop_assert_eq!(values, expected);
    }

    #[test]
    fn any_text_gives_ordered_rows_or_a_remedy(body in "([-0-9]{1,3}|[,;:. \t\r\n\"eTé’+#(]){0,30}") {
        match read(format!("time,x\n{body}"), "x:real") {
            Ok(rows) => prop_assert!(rows[0].0 >= 0 && rows.is_sorted_by_key(|row| row.0)),
            Err(error) => prop_assert!(error.to_string().contains("help:")),
        }
        let (_folder, path) = save(body);
        if let Ok(sheet) = dryrig_input::read_sheet(path) {
            prop_assert!(sheet.rows.iter().all(|row| row.len() == sheet.rows[0].len()));
        }
    }
}
