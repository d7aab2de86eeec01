//! The SEDMA format.

use dryrig_proof::import_sedma;
use rstest::rstest;

use crate::loaded::{KEYED, compile, program, replay};
use crate::random::Dice;

#[test]
fn converts_every_kind_of_line() {
    assert_eq!(import_sedma("keyed", KEYED).unwrap(), include_str!("files/keyed.filter"));
}

#[test]
fn takes_any_script_reserved_words_and_windows_lines() {
    let text = "\u{feff}css not.!!not_.fermé\r\na fermé\r\nc not, not_\r\n";
    let program = program(&import_sedma("f", text).unwrap());
    assert_eq!(replay(program, &["not_ fermé", "not_ not__ fermé"]), ["fermé", ""]);
}

#[rstest]
#[case("css c.C", "3:7 `C` is not declared")]
#[case("c A", "3:3 `A` is declared twice")]
#[case("c d e", "3:5 expected the end of the line, found `e`")]
#[case("cs c.A", "3:1 a line cannot begin with `cs`")]
#[case("css c.(A", "3:9 expected `)`, found the end of the line")]
#[case("css c..A", "3:7 expected a name")]
#[case("css A.B", "3:1 `css` does not fit a constraint with several actuators")]
#[case("struct c.A", "3:1 `struct` does not fit a constraint with one actuator")]
#[case("csc A.B ; F_:(c)", "3:15 `c` is no actuator of this constraint")]
#[case("csc A.B ; A", "3:11 expected a priority")]
#[case("o p = q\no q = c", "3:7 `q` is not yet computed here")]
#[case("o p = A", "3:7 an observer cannot read an actuator's present value")]
#[case("css c + A", "3:1 `c` has no output, so the filter cannot prevent it")]
#[case("config c", "3:8 unknown target")]
fn mistakes(#[case] line: &str, #[case] want: &str) {
    let mistakes = import_sedma("f", &format!("a A, B\nc c\n{line}\ncss A\n")).unwrap_err();
    let told: Vec<String> = mistakes
        .iter()
        .map(|d| format!("{}:{} {}", d.place.line, d.place.column, d.cause))
        .collect();
    assert_eq!(told, [want]);
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_file_that_loads() {
    let (dice, mut loaded) = (&mut Dice(1), 0);
    for _ in 0..600 {
        let mut text: Vec<char> = KEYED.chars().collect();
        let alphabet: Vec<char> = "!.+*();:,123Ac_ é/\n".chars().collect();
        let at = dice.below(text.len());
        text[at] = alphabet[dice.below(alphabet.len())];
        if let Ok(converted) = import_sedma("f", &text.iter().collect::<String>()) {
            let (program, findings) = compile(&converted);
            assert!(program.is_some(), "{converted}\n{findings}");
            loaded += 1;
        }
    }
    assert!(loaded > 50);
}
