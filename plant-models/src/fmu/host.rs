//! The child process that holds one FMU, so that its crashes, leaks and globals stay its own.

use std::convert::Infallible;
use std::io::{self, Read};
use std::process::ExitCode;

use super::channel::{Channel, Side};
use super::instance::{Binding, Instance};
use super::setup::{REQUEST_HEADER, Setup, Slot};
use crate::seconds;

const LARGEST_SETUP: u64 = 1 << 30;

/// Serves one FMU to the parent process. It is all that the subcommand `fmu-host` should do.
pub fn serve_fmu() -> ExitCode {
    let Some(setup) = read_setup() else {
        eprintln!("fmu-host is started by Dryrig for each FMU; use `fmu(path = …)` in a plant");
        return ExitCode::from(2);
    };
    let folder = setup.folder.clone();
    std::thread::spawn(move || {
        // The input ends only when the parent does, which then cannot tidy up. The FMU may be hung.
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        let _ = std::fs::remove_dir_all(folder);
        // SAFETY: `_exit` has no precondition. Unlike `exit`, it runs none of the FMU's code.
        #[allow(unsafe_code)]
        unsafe {
            libc::_exit(3)
        }
    });
    let Err(reason) = serve(&setup) else {
        return ExitCode::SUCCESS;
    };
    if std::fs::write(setup.failure_file(), &reason).is_err() {
        eprintln!("{reason}");
    }
    ExitCode::from(3)
}

fn read_setup() -> Option<Setup> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    io::stdin().read_exact(&mut length).ok()?;
    let length = Some(u64::from_le_bytes(length)).filter(|&length| length <= LARGEST_SETUP)?;
    io::stdin().take(length).read_to_end(&mut bytes).ok()?;
    postcard::from_bytes(&bytes).ok()
}

fn serve(setup: &Setup) -> Result<(), String> {
    let mut channel =
        setup.channel(Side::Host).map_err(|error| format!("has no channel: {error}"))?;
    let instance = Instance::new(setup)?;
    let bind = |verb, slots: &[Slot]| -> Result<Vec<_>, String> {
        slots.iter().map(|slot| instance.bind(verb, slot)).collect()
    };
    let (mut inputs, mut outputs) = (bind("Set", &setup.inputs)?, bind("Get", &setup.outputs)?);
    bind("Set", &setup.starts)?.iter_mut().try_for_each(|start| instance.set(start))?;
    instance.enter_initialisation()?;
    inputs.iter_mut().try_for_each(|input| instance.set(input))?;
    instance.call("ExitInitializationMode")?;
    loop {
        reply(&instance, &mut outputs, &channel)?;
        channel.ring();
        let Ok(()) = channel.wait(|_| Ok::<_, Infallible>(()));
        let (mut now, dt) = (channel.get(0) as i64, channel.get(1) as i64);
        if dt == 0 {
            return instance.close();
        }
        feed(&instance, &mut inputs, &channel)?;
        let end = now + dt;
        while now < end {
            let step = setup.step.min(end - now);
            instance.step(seconds(now), seconds(step))?;
            now += step;
        }
    }
}

/// Sets only what has changed: setting a tunable parameter can make an FMU start its solver afresh.
fn feed(instance: &Instance, inputs: &mut [Binding], channel: &Channel) -> Result<(), String> {
    let mut word = REQUEST_HEADER;
    for input in inputs {
        let mut changed = false;
        for value in &mut input.slot.values {
            let new = channel.get(word);
            changed |= new != value.to_bits();
            (*value, word) = (f64::from_bits(new), word + 1);
        }
        if changed {
            instance.set(input)?;
        }
    }
    Ok(())
}

fn reply(instance: &Instance, outputs: &mut [Binding], channel: &Channel) -> Result<(), String> {
    let mut word = 0;
    for output in outputs {
        instance.get(output)?;
        for value in &output.slot.values {
            channel.put(word, value.to_bits());
            word += 1;
        }
    }
    Ok(())
}
