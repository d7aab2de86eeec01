//! The start of a scan: the stimuli and disturbances that are due.

use dryrig_engine::{Clock, Nanos};
use dryrig_language::trial::{Action, End, Step, StepKind};
use dryrig_link::Stream;
use dryrig_plant::ActiveFault;
use dryrig_record::Event;

use super::Play;
use crate::breakdown::Breakdown;
use crate::judge::filter::FilterWatch;
use crate::judge::oracle::OracleWatch;
use crate::port::Port;

impl Play<'_> {
    #[inline]
    pub(super) fn act(&mut self, port: &mut impl Port, clock: &mut Clock) -> Result<(), Breakdown> {
        self.stimuli.advance(&mut self.plant, clock);
        while let Some(step) = self.sequencer.next_action(clock) {
            self.perform(step, port, clock)?;
            clock.keep_awake();
        }
        while let Some(step) =
            self.hand.as_mut().and_then(|hand| hand.next_action(clock.now(), &mut self.plant))
        {
            self.perform(&step, port, clock)?;
        }
        if self.scan == 0 {
            self.plant.rewind();
        }
        Ok(())
    }

    pub(super) fn perform(
        &mut self,
        step: &Step,
        port: &mut impl Port,
        clock: &mut Clock,
    ) -> Result<(), Breakdown> {
        let StepKind::Act(action) = &step.kind else { return Ok(()) };
        let (now, plant) = (clock.now(), &mut self.plant);
        self.events.push((now, Event::Action(step.text.clone())));
        self.rests_until = 0;
        match *action {
            Action::Set(slot, value) => self.stimuli.set(slot, plant.value(value, clock), plant),
            Action::Pulse(slot, length) => self.stimuli.pulse(slot, length, plant, clock),
            Action::Ramp(slot, to, length) => {
                self.stimuli.ramp(slot, plant.value(to, clock), length, plant, clock)
            }
            Action::Hold(slot, value, holder) => {
                self.stimuli.hold((slot, holder), plant.value(value, clock), plant)
            }
            Action::Release(holder) => self.stimuli.release(holder, plant),
            Action::Link(ref changes) => {
                changes.iter().for_each(|change| self.link.apply(now, change));
                self.disturbed |= !(self.link.is_perfect() && self.link.clock().is_true());
            }
            Action::Fault(end, fault, ty) => {
                self.set_fault(end, Some((fault, ty)), now);
                self.disturbed = true;
            }
            Action::Repair(end) => self.set_fault(end, None, now),
            Action::Restart => {
                self.oracles.iter_mut().for_each(OracleWatch::restart);
                port.reset(self.link.stub_time(now), self.uplink.held())?;
                self.filter.iter_mut().for_each(FilterWatch::restart);
            }
        }
        Ok(())
    }

    fn set_fault(
        &mut self,
        end: End,
        fault: Option<(dryrig_plant::Fault, dryrig_plant::Type)>,
        now: Nanos,
    ) {
        let (index, wire, last, faults) = match end {
            End::Input(index) => {
                let wire = &self.trial.inputs[index];
                (index, wire, self.plant.get(wire.plant), &mut self.uplink.faults)
            }
            End::Actuator(index) => (
                index,
                &self.trial.actuators[index],
                self.downlink.arrived(index),
                &mut self.downlink.faults,
            ),
        };
        let signal = wire.name.clone();
        let Some((fault, ty)) = fault else {
            faults.repair(index);
            return self.events.push((now, Event::Repair { signal }));
        };
        let draws = Stream::new(self.terms.seed, self.terms.key, &format!("fault {signal} {now}"));
        faults.start(index, ActiveFault::new(fault, ty, now, last), draws);
        self.events.push((now, Event::Fault { signal, text: fault.to_string() }));
    }
}
