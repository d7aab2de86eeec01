use rstest::rstest;

use crate::read;

const HEADER: &str = "$date today $end $timescale 10 us $end
$scope module top $end $var wire 1 ! Gate Open $end $var reg 8 # count [7:0] $end
$var integer 4 $ step $end $var real 64 % level $end $var event 1 & tick $end
$scope module controller $end $var wire 1 ' gate_open $end $var wire 1 ( twin $end $upscope $end
$scope module other $end $var wire 1 ) twin $end $upscope $end $upscope $end
$enddefinitions $end
";

#[test]
fn each_timestamp_is_a_row() {
    let body = "#0 $dumpvars 0! b101 # b1110 $ r1.5 % 1& x' $end\n#3 1! 1&\n#3 b0 #\n\
                $comment #4 0! $end #5 b111 $ z( #9";
    let wanted = "Gate_Open:bool count:int step:int level:real tick:event";
    let rows = read(format!("{HEADER}{body}").replace("' gate_open", "' other"), wanted).unwrap();
    let expected = [
        (0, vec![0.0, 5.0, -2.0, 1.5, 0.0]),
        (30_000, vec![1.0, 0.0, -2.0, 1.5, 1.0]),
        (50_000, vec![1.0, 0.0, 7.0, 1.5, 0.0]),
        (90_000, vec![1.0, 0.0, 7.0, 1.5, 0.0]),
    ];
    assert_eq!(rows, expected);
}

#[test]
fn a_scope_tells_namesakes_apart() {
    let rows = read(format!("{HEADER}#0 0! 1'"), "gate_open:bool controller.gate_open:bool");
    assert_eq!(rows.unwrap(), [(0, vec![0.0, 1.0])]);
}

#[test]
fn a_wire_read_as_an_event_occurs_where_it_is_set() {
    let rows =
        read(format!("{HEADER}#0 1( #1 #2 $dumpall 1( $end #3 1( 0("), "controller.twin:event");
    let values: Vec<_> = rows.unwrap().into_iter().map(|row| row.1[0]).collect();
    assert_eq!(values, [1.0, 0.0, 0.0, 1.0]);
}

#[rstest]
#[case("#0 b0 #\n#1\nb1x #", "count:int", 9, "undefined")]
#[case("#0\nz(", "controller.twin:bool", 8, "undefined")]
#[case("#0 0!", "count:int", 2, "no value")]
#[case("#5 b0 #\n#4 b1 #", "count:int", 8, "goes back")]
#[case("#0 b0 # 1?", "count:int", 7, "declared code")]
#[case("#0 b0", "count:int", 7, "end of the file")]
#[case("#0 0( 0)", "twin:bool", 5, "could be `twin`")]
#[case("#0 b0 #", "cuont:int", 2, "no column")]
#[case("", "count:int", 0, "no rows")]
fn doubtful_dumps_are_refused(
    #[case] body: &str,
    #[case] wanted: &str,
    #[case] line: usize,
    #[case] words: &str,
) {
    let error = read(format!("{HEADER}{body}"), wanted).unwrap_err();
    assert!(error.cause.contains(words) && error.place.line == line, "{error}");
}

#[test]
fn a_dump_needs_a_time_scale() {
    let error = read("$var wire 1 ! a $end $enddefinitions $end #0 0!", "a:bool").unwrap_err();
    assert!(error.cause.contains("no time scale"));
}
