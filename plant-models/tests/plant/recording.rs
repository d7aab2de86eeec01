use dryrig_plant::{Column, Recording, Type};
use rstest::rstest;

use crate::bench::Bench;

const EMPTY: f64 = f64::NAN;

fn column(name: &str, ty: Type, values: &[f64]) -> Column {
    Column { name: name.into(), ty, values: values.into() }
}

#[rstest]
#[case(false, [1.0, 1.0, 1.0, 1.0, 1.0, 5.0, 5.0])]
#[case(true, [1.0, 1.0, 2.0, 3.0, 4.0, 5.0, 5.0])]
fn a_log_is_held_or_interpolated(#[case] interpolate: bool, #[case] level: [f64; 7]) {
    let columns = vec![
        column("level", Type::Real, &[1.0, EMPTY, 5.0]),
        column("mode", Type::Int, &[1.0, 3.0, EMPTY]),
        column("tick", Type::Event, &[0.0, 1.0, 1.0]),
    ];
    let recording = Recording::new(&[10_000_000, 25_000_000, 50_000_000], columns).unwrap();
    let mut player = Bench::of(recording.play(interpolate, true));
    for (scan, level) in level.into_iter().enumerate() {
        let (mode, tick) = (if scan < 3 { 1.0 } else { 3.0 }, scan == 3 || scan == 5);
        assert_eq!(player.read(&[]), [level, mode, tick.into(), (scan >= 5).into()]);
        assert_eq!(player.part.at_rest(&[]), scan == 6);
        player.run(1);
    }
}

#[rstest]
#[case(&[], &[], "no rows")]
#[case(&[2, 1], &[0.0, 0.0], "time goes back")]
#[case(&[1, 2], &[0.0], "one value per row")]
#[case(&[1], &[EMPTY], "is empty")]
#[case(&[1], &[f64::INFINITY], "infinite")]
fn a_bad_log_is_refused(#[case] times: &[i64], #[case] values: &[f64], #[case] cause: &str) {
    let error = Recording::new(times, vec![column("x", Type::Real, values)]).unwrap_err();
    assert!(error.cause.contains(cause), "{error}");
}
