//! The stub's engine inside the harness: the same answers as over the wire, with no bytes.

use dryrig_engine::{Machine, Program, Slot};

use crate::binding::{Entry, Place, bind};
use crate::{Answer, Controller, Description, Image, PortError, PortErrorKind, Wiring};

/// A compiled program as a [`Controller`].
#[derive(Debug)]
pub struct InProcess {
    machine: Machine,
    description: Description,
    /// For each of the program's inputs, its place in an image.
    inputs: Vec<usize>,
    /// For each actuator, the slots of its applied and requested values.
    actuators: Vec<(Slot, Slot)>,
    statuses: Vec<Slot>,
    answer: Answer,
}

impl InProcess {
    /// Checks `program`, and matches its signals with `wiring`.
    pub fn new(program: Program, wiring: &Wiring) -> Result<Self, PortError> {
        let machine = Machine::new(program).map_err(|invalid| {
            PortError::new(PortErrorKind::Protocol, invalid.to_string(), "compile it again")
        })?;
        let program = machine.program();
        let entry = |index| dryrig_stub::signal(program, index).into();
        let table: Vec<Entry> = (0..dryrig_stub::signal_count(program)).map(entry).collect();
        let binding = bind(dryrig_stub::IDENTITY, &table, wiring)?;
        let slots = (program.inputs.iter().map(|input| (input.slot, input.slot)))
            .chain(program.outputs.iter().map(|output| (output.slot, output.request)))
            .chain(program.statuses.iter().map(|status| (status.slot, status.slot)));
        let (mut inputs, mut statuses) = (Vec::new(), Vec::new());
        let mut actuators = vec![(0, 0); wiring.outputs.len()];
        for (place, slots) in binding.places.into_iter().zip(slots) {
            match place {
                Place::Input(at) => inputs.push(at),
                Place::Actuator(at) => actuators[at] = slots,
                Place::Status(_) => statuses.push(slots.0),
            }
        }
        let description = Description { reports_requests: true, ..binding.description };
        Ok(Self { machine, description, inputs, actuators, statuses, answer: binding.answer })
    }

    #[inline]
    fn latch(&mut self, image: Image<'_>) {
        for (index, &at) in self.inputs.iter().enumerate() {
            self.machine.set_input(index, image.values[at]);
        }
        self.answer.latched = Some(image.sequence);
    }
}

impl Controller for InProcess {
    fn description(&self) -> &Description {
        &self.description
    }

    fn reset(&mut self, _: i64, initial: Image<'_>) -> Result<(), PortError> {
        self.machine.reset();
        self.latch(initial);
        Ok(())
    }

    #[inline]
    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError> {
        // On the wire, the CRC would reject it.
        if flipped_bit.is_none() {
            self.latch(image);
            self.machine.note_arrival(image.produced, image.acknowledged);
        }
        Ok(())
    }

    #[inline]
    fn scan(&mut self, time: i64) -> Result<&Answer, PortError> {
        let Self { machine, answer, .. } = self;
        machine.scan(time);
        let commands = answer.applied.iter_mut().zip(&mut answer.requested);
        for ((applied, requested), &(slot, request)) in commands.zip(&self.actuators) {
            (*applied, *requested) = (machine.get(slot), machine.get(request));
        }
        for (status, &slot) in answer.statuses.iter_mut().zip(&self.statuses) {
            *status = machine.get(slot);
        }
        answer.fault.clear();
        if !machine.fault().is_empty() {
            answer.fault.push_str(machine.fault());
        }
        Ok(answer)
    }

    #[inline]
    fn idle_until(&self) -> Option<i64> {
        self.machine.idle_until()
    }
}
