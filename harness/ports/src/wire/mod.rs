//! The harness's end of the wire protocol.
//!
//! The intact images delivered before a scan are merged into one, which is written together with
//! the scan request: a scan costs one write and one read.

mod handshake;
mod inbox;
mod session;

use dryrig_wire::frame::{Reader, Writer};
use dryrig_wire::{Role, Type, message};
use handshake::{Greeting, handshake};
use session::Session;

use crate::binding::{Binding, Place, bind};
use crate::console::printable;
use crate::stream::Stream;
use crate::{Answer, Connection, Controller, Description, Image, Options, Wiring};
use crate::{PortError, PortErrorKind};

/// The longest frame that the harness sends or takes.
pub(crate) const LONGEST_FRAME: usize = 2 << 20;

pub(crate) fn connect(
    connection: &Connection,
    options: &Options<'_>,
    wiring: &Wiring,
) -> Result<Box<dyn Controller>, PortError> {
    let program = options.program.map(dryrig_stub::pack).transpose().map_err(|error| {
        let cause = format!("the program cannot be encoded: {error}");
        PortError::new(PortErrorKind::Protocol, cause, "remove `via` to run it in process")
    })?;
    let stream = if connection.via.is_some() {
        let binary = options.binary.to_string_lossy().into_owned();
        Stream::behind_pty(connection, &[binary, "stub".into()])?
    } else {
        Stream::open(connection, options.base)?
    };
    let mut session = Session::new(stream, connection);
    let greeting = handshake(&mut session, connection, program.as_deref())?;
    let mut binding = bind(&greeting.identity, &greeting.table, wiring)?;
    binding.description.reports_requests |= program.is_some();
    if !greeting.resets && !connection.has_reset() {
        let warning = "the controller is not reset between scenarios: give the kit a reset \
                       function, or set `reset_line` or `reset_command`";
        binding.description.warnings.push(warning.into());
    }
    let inputs = binding.places.iter().enumerate().filter_map(|(entry, place)| match *place {
        Place::Input(at) => Some(Input { entry, at, ty: greeting.table[entry].ty, value: 0.0 }),
        _ => None,
    });
    Ok(Box::new(Remote {
        inputs: inputs.collect(),
        period: if connection.is_real_time() { wiring.period } else { 0 },
        connection: connection.clone(),
        session,
        program,
        greeting,
        binding,
        waiting: None,
        sent: 0,
        health: Health::Fresh,
    }))
}

struct Remote {
    session: Session,
    connection: Connection,
    program: Option<Vec<u8>>,
    greeting: Greeting,
    binding: Binding,
    inputs: Vec<Input>,
    /// The period at which the device scans by itself; 0 in lockstep.
    period: i64,
    /// The merged image that the next scan will carry, whose values are in `inputs`.
    waiting: Option<Image<'static>>,
    /// The sequence number of the newest image sent.
    sent: u32,
    health: Health,
}

struct Input {
    /// Its index in the signal table, and in an image.
    entry: usize,
    at: usize,
    ty: Type,
    value: f64,
}

#[derive(PartialEq, Eq)]
enum Health {
    /// Not reset since the handshake.
    Fresh,
    Used,
    /// An exchange failed, so the next scenario begins with a new handshake.
    Broken,
}

impl Remote {
    fn store(&mut self, values: &[f64], merge: bool) -> Result<(), PortError> {
        for input in &mut self.inputs {
            let value = values[input.at];
            if !input.ty.holds(value) {
                let name = &self.greeting.table[input.entry].name;
                let cause = format!("`{name}` is {value:e}, beyond the controller's 32 bits");
                let remedy = "limit it in the plant, or declare it with a wider type";
                return Err(PortError::new(PortErrorKind::Mismatch, cause, remedy));
            }
            if !(merge && input.ty == Type::Event && value == 0.0) {
                input.value = value;
            }
        }
        Ok(())
    }

    fn greet_again(&mut self) -> Result<(), PortError> {
        let greeting = handshake(&mut self.session, &self.connection, self.program.as_deref())?;
        if greeting != self.greeting {
            let (before, now) = (&self.greeting.identity, greeting.identity);
            let cause = format!("the controller or its signals changed, from {before} to {now}");
            let remedy = "do not flash or swap the board during a run; select it with `usb`";
            return Err(PortError::new(PortErrorKind::Mismatch, cause, remedy));
        }
        Ok(())
    }

    fn exchange(&mut self, time: i64) -> Result<(), PortError> {
        if let Some(image) = self.waiting.take() {
            self.session.queue(message::IMAGE, |body| {
                put_stamp(image, body);
                self.inputs.iter().for_each(|input| input.ty.put(input.value, body));
            })?;
            self.sent = image.sequence;
        }
        let time = time.to_le_bytes();
        let body = self.session.request(message::SCAN, message::ANSWER, |body| body.put(&time))?;
        if read_answer(body, &self.greeting, &mut self.binding).is_none() {
            return Err(self.session.nonsense("an answer that does not fit its signal table"));
        }
        if self.period == 0 && self.binding.answer.latched != Some(self.sent) {
            return Err(self.session.nonsense("an answer to another image than the last"));
        }
        Ok(())
    }
}

impl Controller for Remote {
    fn description(&self) -> &Description {
        &self.binding.description
    }

    fn reset(&mut self, time: i64, initial: Image<'_>) -> Result<(), PortError> {
        if time > 0 && !self.greeting.resets && !self.connection.has_reset() {
            let cause = "the scenario restarts the controller, which has no way to be reset";
            let remedy = "give the kit a reset function, or set `reset_line` or `reset_command`";
            return Err(PortError::new(PortErrorKind::Mismatch, cause, remedy));
        }
        self.store(initial.values, false)?;
        match std::mem::replace(&mut self.health, Health::Broken) {
            Health::Broken => self.greet_again()?,
            Health::Used if self.connection.has_reset() => self.greet_again()?,
            _ => self.session.abandon(),
        }
        self.session.request(message::RESET, message::DONE, |body| {
            body.put(&time.to_le_bytes());
            body.put(&self.period.to_le_bytes());
            body.put(&initial.sequence.to_le_bytes());
            self.inputs.iter().for_each(|input| input.ty.put(input.value, body));
        })?;
        (self.waiting, self.sent, self.health) = (None, initial.sequence, Health::Used);
        Ok(())
    }

    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError> {
        if let Some(bit) = flipped_bit {
            return self.session.spoil(bit, |body| {
                put_stamp(image, body);
                self.inputs.iter().for_each(|input| input.ty.put(image.values[input.at], body));
            });
        }
        self.store(image.values, self.waiting.is_some())?;
        self.waiting = Some(Image { values: &[], ..image });
        Ok(())
    }

    fn scan(&mut self, time: i64) -> Result<&Answer, PortError> {
        self.exchange(time).inspect_err(|_| self.health = Health::Broken)?;
        Ok(&self.binding.answer)
    }

    fn take_console(&mut self) -> Option<String> {
        self.session.take_console()
    }
}

fn put_stamp(image: Image<'_>, body: &mut Writer) {
    body.put(&image.sequence.to_le_bytes());
    body.put(&image.produced.to_le_bytes());
    body.put(&image.acknowledged.to_le_bytes());
}

fn read_answer(mut body: Reader, greeting: &Greeting, binding: &mut Binding) -> Option<()> {
    let answer = &mut binding.answer;
    answer.latched = Some(body.u32()?);
    let signals = greeting.table.iter().zip(&binding.places);
    for (entry, place) in signals.filter(|(entry, _)| entry.role != Role::Input) {
        let value = entry.ty.take(&mut body)?;
        let request = if entry.role == Role::Filtered { entry.ty.take(&mut body)? } else { value };
        match *place {
            Place::Actuator(at) => (answer.applied[at], answer.requested[at]) = (value, request),
            Place::Status(at) => answer.statuses[at] = value,
            Place::Input(_) => {}
        }
    }
    answer.fault.clear();
    if !body.0.is_empty() {
        let text = printable(&body.0[..body.0.len().min(dryrig_engine::FAULT_LENGTH)]);
        answer.fault.push_str(if text.is_empty() { "unnamed" } else { &text });
    }
    Some(())
}
