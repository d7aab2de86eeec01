//! Steps an FMU: `fmu_steps FILE STEP_IN_SECONDS STEPS [--csv]`. It prints the rate, or the outputs.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use dryrig_plant::{Argument, build, serve_fmu};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let words: Vec<_> = std::env::args().skip(1).collect();
    let (file, step, steps) = match &words[..] {
        [word] if word == "fmu-host" => return Ok(serve_fmu()),
        [file, step, steps, ..] => (file, step.parse::<f64>()?, steps.parse::<i64>()?),
        _ => return Err("usage: fmu_steps FILE STEP_IN_SECONDS STEPS [--csv]".into()),
    };
    let (dt, csv) = ((step * 1e9).round() as i64, words.iter().any(|word| word == "--csv"));
    let mut fmu = build("fmu", &[("path".into(), Argument::Text(file.clone()))], Path::new(""))
        .map_err(|problems| problems[0].to_string())?;
    fmu.start(&std::env::current_exe()?)?;
    let inputs: Vec<_> = fmu.inputs().iter().map(|input| input.default).collect();
    let mut results = vec![0.0; fmu.results().len()];
    if csv {
        println!(
            "time{}",
            fmu.results().iter().map(|r| format!(",{}", r.name)).collect::<String>()
        );
    }
    let began = Instant::now();
    for scan in 0..=steps {
        if scan > 0 {
            fmu.advance(&inputs, (scan - 1) * dt, dt)?;
        }
        fmu.read(&inputs, &mut results);
        if csv {
            let row: String = results.iter().map(|value| format!(",{value}")).collect();
            println!("{}{row}", (scan * dt) as f64 / 1e9);
        }
    }
    eprintln!("{:.0} steps a second", steps as f64 / began.elapsed().as_secs_f64());
    Ok(ExitCode::SUCCESS)
}
