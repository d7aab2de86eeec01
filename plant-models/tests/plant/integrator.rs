use dryrig_plant::{Divergence, DivergenceKind, Integrator};
use rstest::rstest;

use crate::bench::{SCAN, near};

/// Integrates scan by scan, showing `watch` each result. Returns the number of evaluations.
fn integrate(
    start: &[f64],
    scans: i64,
    slopes: impl Fn(f64, &[f64], &mut [f64]),
    mut watch: impl FnMut(f64, &[f64]),
) -> Result<i64, Divergence> {
    let (mut states, mut calls) = (start.to_vec(), 0);
    let mut integrator = Integrator::new(states.len());
    for scan in 0..scans {
        integrator.advance(&mut states, scan * SCAN, SCAN, |elapsed, x, out| {
            calls += 1;
            slopes(scan as f64 / 100.0 + elapsed, x, out);
        })?;
        watch((scan + 1) as f64 / 100.0, &states);
    }
    Ok(calls)
}

#[rstest]
fn a_pole_of_any_speed_matches_its_closed_form(
    #[values(1.0, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-9, 1e-12, 1e-15)] lag: f64,
) {
    let calls = integrate(
        &[0.0],
        100,
        |_, x, out| out[0] = (1.0 - x[0]) / lag,
        |t, x| near(x[0], 1.0 - (-t / lag).exp(), 1e-9),
    );
    assert!(calls.unwrap() < 100_000, "{calls:?}");
}

#[rstest]
fn a_fast_lag_follows_a_slow_one(#[values(1e-3, 1e-5, 1e-7, 1e-10)] lag: f64) {
    let calls = integrate(
        &[1.0, 0.0],
        100,
        |_, x, out| out.copy_from_slice(&[-x[0], (x[0] - x[1]) / lag]),
        |t, x| near(x[1], ((-t).exp() - (-t / lag).exp()) / (1.0 - lag), 1e-8),
    );
    assert!(calls.unwrap() < 500_000, "{calls:?}");
}

#[rstest]
fn a_stiff_state_follows_time(#[values(1e3, 1e6, 1e9)] rate: f64) {
    let calls = integrate(
        &[1.0],
        100,
        |t, x, out| out[0] = rate * (t.cos() - x[0]) - t.sin(),
        |t, x| near(x[0], t.cos(), 1e-8),
    );
    assert!(calls.unwrap() < 500_000, "{calls:?}");
}

#[rstest]
fn an_oscillator_keeps_its_phase(#[values(1.0, 314.0, 6283.0)] rate: f64) {
    integrate(
        &[1.0, 0.0],
        20,
        |_, x, out| out.copy_from_slice(&[rate * x[1], -rate * x[0]]),
        |t, x| near(x[0], (rate * t).cos(), 1e-7),
    )
    .unwrap();
}

#[test]
fn a_tank_drains_to_nothing() {
    integrate(
        &[0.25],
        300,
        |_, x, out| out[0] = -0.7 * x[0].max(0.0).sqrt(),
        |t, x| near(x[0], (0.5 - 0.35 * t).max(0.0).powi(2), 1e-9),
    )
    .unwrap();
}

#[test]
fn a_jump_in_the_slope_is_located() {
    integrate(
        &[0.0],
        100,
        |_, x, out| out[0] = if x[0] < 0.333 { 1.0 } else { 5.0 },
        |t, x| near(x[0], t.max(0.333 + 5.0 * (t - 0.333)), 1e-7),
    )
    .unwrap();
}

#[test]
fn dry_friction_sticks_and_spares_the_other_states() {
    let calls = integrate(
        &[0.105, 1.0, 1.0],
        30,
        |_, x, out| {
            out.copy_from_slice(&[0.5 - 1.5 * x[0].signum(), -x[1], (x[1] - x[2]) * 1e8]);
        },
        |t, x| {
            near(x[0], (0.105 - t).max(0.0), 1e-4);
            near(x[1], (-t).exp(), 1e-8);
            near(x[2], (-t).exp(), 1e-6);
        },
    );
    assert!(calls.unwrap() < 1_000_000, "{calls:?}");
}

#[rstest]
#[case::pole(|x| x * x, DivergenceKind::Unbounded, 1.0)]
#[case::exponential(|x| 100.0 * x, DivergenceKind::Unbounded, 0.691)]
#[case::unstable_and_stiff(|x| 1e9 * x, DivergenceKind::Unbounded, 0.0)]
#[case::division_by_zero(|x| 1.0 / (x - 1.0), DivergenceKind::Unbounded, 0.0)]
#[case::root_of_a_negative(|x: f64| 0.0 * x.sqrt() - 0.8, DivergenceKind::NotANumber, 1.25)]
fn a_breakdown_names_the_state_and_the_instant(
    #[case] slope: fn(f64) -> f64,
    #[case] kind: DivergenceKind,
    #[case] instant: f64,
) {
    let slopes = |_, x: &[f64], out: &mut [f64]| out.copy_from_slice(&[-x[0], slope(x[1])]);
    let error = integrate(&[1.0, 1.0], 200, slopes, |_, _| {}).unwrap_err();
    assert_eq!((error.variable, error.kind), (1, kind));
    near(error.time as f64 / 1e9, instant, 1e-3);
}

#[test]
fn robertsons_stiff_reactions_match_the_textbook() {
    let (mut y, mut integrator) = ([1.0, 0.0, 0.0], Integrator::new(3));
    let slopes = |_, y: &[f64], out: &mut [f64]| {
        let (first, third) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
        out.copy_from_slice(&[first, -first - third, third]);
    };
    integrator.advance(&mut y, 0, 40_000_000_000, slopes).unwrap();
    near(y[0], 0.715_827_068_7, 1e-8);
    near(y[1], 9.185_534_765e-6, 1e-11);
}

#[test]
fn a_fast_oscillator_stays_exact_beside_a_stiff_pole() {
    integrate(
        &[1.0, 0.0, 1.0],
        3,
        |_, x, out| out.copy_from_slice(&[3e3 * x[1], -3e3 * x[0], 1e9 * (x[0] - x[2])]),
        |t, x| near(x[0], (3e3 * t).cos(), 1e-6),
    )
    .unwrap();
}
