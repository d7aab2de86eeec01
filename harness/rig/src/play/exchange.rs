//! The middle of a scan: from the sensors, over the link and through the controller, to the commands.

use dryrig_engine::{Clock, Nanos};
use dryrig_ports::Answer;

use super::Play;
use crate::breakdown::Breakdown;
use crate::judge::filter::Moment;
use crate::port::Port;

impl Play<'_> {
    /// Goes from the sensors to the commands. Tells whether those could be applied.
    #[inline(never)]
    pub(super) fn exchange(
        &mut self,
        port: &mut impl Port,
        clock: &mut Clock,
    ) -> Result<bool, Breakdown> {
        let (now, period) = (clock.now(), self.terms.period);
        self.uplink.read(&self.plant, clock);
        let drift = self.link.clock();
        let channel = match &mut self.bus {
            Some(bus) => bus.receive(now, &self.plant, self.uplink.image(), &mut self.link.sensors),
            None => &mut self.link.sensors,
        };
        self.uplink.send(
            (self.scan, now, period),
            self.downlink.newest,
            (channel, drift),
            port,
            &mut self.events,
        )?;
        let stub_time = self.link.stub_time(now);
        let moment = Moment { device: stub_time, doubt: port.doubt() };
        let answer = port.scan(stub_time)?;
        if let Some(index) =
            answer.and_then(|answer| answer.applied.iter().position(|value| !value.is_finite()))
        {
            self.faults.fail(
                now,
                format!("sent no finite number for `{}`", self.trial.actuators[index].name),
            );
            return Ok(false);
        }
        if !self.uplink.latch(answer.map(|answer| answer.latched)) {
            self.faults.fail(now, "accepted an image whose checksum was wrong".to_owned());
        }
        let sent = answer.map(|answer| &answer.applied[..]);
        let (sent, channel) = match &mut self.bus {
            Some(bus) => bus.command(sent, &mut self.link.commands),
            None => (sent, &mut self.link.commands),
        };
        let commands = sent.map(|values| (values, self.uplink.newest()));
        self.downlink.send((self.scan, now), commands, channel, &mut self.events);
        let commanded = match &mut self.guard {
            Some(guard) => {
                guard.apply(&mut self.downlink, &mut self.plant, clock, &mut self.events)?
            }
            None => self.downlink.apply(&mut self.plant, clock)?,
        };
        if commanded {
            self.uplink.note_late_events(&self.plant);
        }
        self.uplink.show(period, &mut self.plant);
        self.downlink.show(period, &mut self.plant);
        if let Some(bus) = &mut self.bus {
            bus.run((clock, period), &mut self.plant, &mut self.link, &mut self.events);
        }
        if let Some(answer) = answer {
            if let Some(filter) = &mut self.filter {
                filter.observe(
                    (answer, moment),
                    &mut self.uplink,
                    &mut self.plant,
                    clock,
                    &mut self.events,
                );
                self.faults.filter_at_fault = filter.is_at_fault();
            }
            self.show(answer, now);
        }
        Ok(true)
    }

    /// Shows the recipe what the controller sent and reported.
    #[inline]
    fn show(&mut self, answer: &Answer, now: Nanos) {
        let wires = self.trial.actuators.iter().zip(&self.trial.requests);
        for ((wire, &request), (&applied, &requested)) in
            wires.zip(answer.applied.iter().zip(&answer.requested))
        {
            self.plant.set(wire.controller, applied);
            self.plant.set(request, requested);
        }
        self.statuses.iter().for_each(|&(at, slot)| self.plant.set(slot, answer.statuses[at]));
        self.probes.note_statuses(&answer.statuses);
        self.faults.observe(&answer.fault, now, self.disturbed, &mut self.plant, &mut self.events);
    }
}
