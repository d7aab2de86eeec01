//! Plants, through the command: equations, parts, blocks of the user's own, and example machines.

mod cell;
mod definitions;
mod equations;
mod faults;
mod fmus;
mod foreign;
mod includes;
mod numbers;
mod parts;
mod tutorial;

use crate::sandbox::{Sandbox, column};

/// A bench with one scenario and a controller that does nothing. `; ` separates lines.
fn alone(plant: &str, steps: &str) -> Sandbox {
    bench(plant, "", steps)
}

fn bench(plant: &str, control: &str, steps: &str) -> Sandbox {
    let recipe = format!("scenario 1 \"t\"; {steps}; end");
    Sandbox::bench(&lines(plant), &lines(control), &lines(&recipe))
}

fn lines(text: &str) -> String {
    text.replace("; ", "\n") + "\n"
}

/// The rows of one signal in an export, as seconds and value.
fn curve(csv: &str, name: &str) -> Vec<(f64, f64)> {
    let numbers = |name| column(csv, name).into_iter().map(|cell| cell.parse::<f64>().unwrap());
    numbers("time").zip(numbers(name)).collect()
}

#[track_caller]
fn assert_follows(csv: &str, name: &str, exact: impl Fn(f64) -> f64) {
    let curve = curve(csv, name);
    assert!(curve.len() >= 3, "{csv}");
    for (time, value) in curve {
        assert!(
            (value - exact(time)).abs() < 1e-6,
            "{name}({time}) = {value}, not {}",
            exact(time)
        );
    }
}

/// Asserts that the run in `out` holds a hash of each of `files`, once.
#[track_caller]
fn assert_hashed(sandbox: &Sandbox, files: &[&str]) {
    let run = dryrig_record::Record::open(&sandbox.path("out")).unwrap();
    for file in files {
        let found: Vec<_> = run.header().inputs.iter().filter(|i| i.path == *file).collect();
        assert!(found.len() == 1 && found[0].sha256.len() == 64, "{:?}", run.header().inputs);
    }
}
