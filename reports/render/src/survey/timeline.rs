//! A scenario's main figure: actions, checks, signals, steps, corrections, windows and the link.

use std::collections::BTreeMap;

use dryrig_record::{
    Check, CheckKind, Corrector, Event, Fate, Frame, Record, Role, Signal, SignalType, Timeliness,
    Verdict,
};

use super::situation::Situations;
use super::{Choice, Survey};
use crate::locale::Locale;
use crate::plot::{Axis, Lane, Spans, Tone, Trace};
use crate::summary::Scenario;
use crate::{Error, text};

/// The most lanes for checks, for charts, and for each kind of event.
const LANES_OF_A_KIND: usize = 12;

/// Lanes of events, in the order in which they are drawn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Filter,
    Guard,
    ControllerFault,
    OnTime,
    OffTime,
}

pub struct Timeline<'a> {
    axis: Axis,
    points: usize,
    l: Locale,
    survey: &'a Survey,
    choice: &'a Choice,
    traces: Vec<Option<Trace>>,
    /// Finer ones, for the signals that change too often for the first.
    details: Vec<Option<Trace>>,
    charts: Vec<Situations<'a>>,
    /// For each signal, the chart and step that it shows.
    steps: Vec<Option<(usize, usize)>>,
    actions: Spans,
    faults: BTreeMap<&'a str, Faults>,
    topics: BTreeMap<(String, Topic), Spans>,
    links: [Link; 2],
}

/// A signal's past faults, and the start and text of the one in force.
type Faults = (Spans, Option<(i64, String)>);

struct Link {
    delay: Trace,
    /// The end of the scan of the latest frame.
    until: Option<i64>,
    lost: Spans,
    altered: Spans,
}

impl<'a> Timeline<'a> {
    /// Reads the part of a scenario that lies on `axis`, keeping about `points` per lane,
    /// and `fine` of a busy signal for zooming.
    pub fn read(
        record: &'a Record,
        index: usize,
        survey: &'a Survey,
        choice: &'a Choice,
        axis: Axis,
        (points, fine): (usize, usize),
    ) -> Result<Self, Error> {
        let spans = || Spans::new(axis, points / 2);
        let mut timeline = Self {
            axis,
            points,
            l: Locale(record.header().language),
            survey,
            choice,
            traces: survey.signals.iter().map(|_| None).collect(),
            details: survey.signals.iter().map(|_| None).collect(),
            charts: Vec::new(),
            steps: vec![None; survey.signals.len()],
            actions: spans(),
            faults: BTreeMap::new(),
            topics: BTreeMap::new(),
            links: [(); 2].map(|()| Link {
                delay: Trace::new(axis, points),
                until: None,
                lost: spans(),
                altered: spans(),
            }),
        };
        for &signal in &choice.drawn {
            timeline.traces[signal] = Some(Trace::new(axis, points));
            let is_busy = survey.measures[signal].changes >= points as u64;
            if is_busy && fine > points && survey.signals[signal].labels.is_empty() {
                timeline.details[signal] = Some(Trace::new(axis, fine));
            }
            timeline.faults.insert(&survey.signals[signal].name, (spans(), None));
        }
        timeline.find_charts(record);
        let mut reader = record.scenario(index)?;
        if reader.signals() != survey.signals {
            return Err(Error::refused("the record changed while it was being read", "try again"));
        }
        while let Some((time, event)) =
            reader.next_event(|time, changes| timeline.change(time, changes))?
        {
            timeline.event(time, event);
        }
        for (spans, open) in timeline.faults.values_mut() {
            open.iter().for_each(|(since, text)| spans.push(*since, axis.to, text));
        }
        for link in &mut timeline.links {
            link.until.into_iter().for_each(|until| link.delay.push(until, f64::NAN));
        }
        Ok(timeline)
    }

    fn find_charts(&mut self, record: &'a Record) {
        let indices: BTreeMap<_, usize> =
            self.survey.signals.iter().map(|signal| &signal.name).zip(0..).collect();
        let recorded = |chart: &&dryrig_record::Chart| {
            chart.steps.iter().any(|step| indices.contains_key(&step.signal))
        };
        for chart in record.header().charts.iter().filter(recorded).take(LANES_OF_A_KIND) {
            for (place, step) in chart.steps.iter().enumerate() {
                if let Some(&signal) = indices.get(&step.signal) {
                    self.steps[signal] = Some((self.charts.len(), place));
                }
            }
            self.charts.push(Situations::new(chart, Trace::new(self.axis, self.points / 2)));
        }
    }

    #[inline]
    fn change(&mut self, time: i64, changes: &[(usize, f64)]) {
        for &(signal, value) in changes {
            if let Some(trace) = &mut self.traces[signal] {
                trace.push(time, value);
                self.details[signal].iter_mut().for_each(|fine| fine.push(time, value));
            }
            if let Some((chart, step)) = self.steps[signal] {
                self.charts[chart].set(step, value > 0.0);
            }
        }
        self.charts.iter_mut().for_each(|chart| chart.settle(time));
    }

    fn event(&mut self, time: i64, event: Event) {
        match event {
            Event::Frame(frame) => self.frame(time, frame),
            Event::Action(text) => self.actions.push(time, time, &text),
            Event::Answer { answer, .. } => self.actions.push(time, time, &answer),
            Event::Fault { signal, text } => self.fault(time, &signal, Some(text)),
            Event::Repair { signal } => self.fault(time, &signal, None),
            Event::ControllerFault(text) => {
                self.topic("", Topic::ControllerFault, time, time, &text)
            }
            Event::Correction(correction) => {
                let topic =
                    if correction.by == Corrector::Guard { Topic::Guard } else { Topic::Filter };
                let rules = text::list(correction.rules.iter().map(|rule| &rule.name), 6);
                self.topic(&correction.filter, topic, time, correction.end, &rules);
            }
            Event::Window { block, verdict: Timeliness::OnTime } => {
                self.topic(&block, Topic::OnTime, time, time, "")
            }
            Event::Window { block, verdict } => self.topic(
                &block,
                Topic::OffTime,
                time,
                time,
                self.l.timeliness()[verdict as usize],
            ),
            Event::Console(_) => {}
        }
    }

    fn frame(&mut self, time: i64, frame: Frame) {
        let (link, l) = (&mut self.links[frame.direction as usize], self.l);
        let end = time.saturating_add(self.axis.period);
        // Frames are recorded only while the link is disturbed, and a delay does not outlast that.
        if let Some(until) =
            link.until.replace(end).filter(|until| until.saturating_add(self.axis.period) <= time)
        {
            link.delay.push(until, f64::NAN);
        }
        match frame.fate {
            Fate::Delivered(delay) => link.delay.push(time, delay as f64),
            Fate::Lost(_) => {
                link.delay.push(time, f64::NAN);
                link.lost.push(time, end, "");
            }
        }
        let flags = [
            (frame.corrupted, l.pick("corrupted", "corrompue")),
            (frame.duplicated, l.pick("duplicated", "dupliquée")),
            (frame.stale, l.pick("stale", "périmée")),
        ];
        flags
            .iter()
            .filter(|(set, _)| *set)
            .for_each(|(_, name)| link.altered.push(time, end, name));
    }

    fn fault(&mut self, time: i64, signal: &str, text: Option<String>) {
        if let Some((spans, open)) = self.faults.get_mut(signal)
            && let Some((since, text)) =
                std::mem::replace(open, text.map(|text| (time, text::short(&text))))
        {
            spans.push(since, time, &text);
        }
    }

    fn topic(&mut self, name: &str, topic: Topic, from: i64, to: i64, caption: &str) {
        let key = (text::short(name), topic);
        if self.topics.len() < 2 * LANES_OF_A_KIND || self.topics.contains_key(&key) {
            self.topics
                .entry(key)
                .or_insert_with(|| Spans::new(self.axis, self.points / 2))
                .push(from, to, caption);
        }
    }

    /// Draws the lanes, from top to bottom.
    pub fn lanes(&self, scenario: &Scenario) -> Result<Vec<Lane>, Error> {
        let Self { axis, l, .. } = *self;
        let mut lanes = Vec::new();
        if !self.actions.is_empty() {
            lanes.push(Lane::spans(axis, &self.actions, Tone::Neutral)?.named("Actions", ""));
        }
        for check in timed_checks(scenario, axis) {
            let (tone, mark) = match check.verdict {
                Some(Verdict::Pass) => (Tone::Good, "✓"),
                Some(Verdict::Inconclusive) => (Tone::Caution, "?"),
                _ => (Tone::Bad, "✕"),
            };
            lanes.push(
                Lane::check(axis, check, tone, mark)?.named(&l.title(check).replace('`', ""), ""),
            );
        }
        for &index in &self.choice.drawn {
            if let Some(trace) = &self.traces[index] {
                lanes.push(self.signal_lane(index, trace)?);
            }
        }
        for chart in &self.charts {
            let lane = Lane::band(axis, &chart.trace, l, |number| chart.name(number))?;
            lanes.push(lane.named(&chart.chart.name, l.role(Role::Step)));
        }
        for ((name, topic), spans) in self.topics.iter().filter(|(_, spans)| !spans.is_empty()) {
            let (name, note, tone) = match topic {
                Topic::Filter => {
                    (name.as_str(), l.pick("filter corrects", "le filtre corrige"), Tone::Caution)
                }
                Topic::Guard => {
                    (name.as_str(), l.pick("guard corrects", "la garde corrige"), Tone::Caution)
                }
                Topic::ControllerFault => {
                    (l.pick("Controller", "Contrôleur"), l.pick("fault", "défaut"), Tone::Bad)
                }
                Topic::OnTime => (name.as_str(), l.timeliness()[0], Tone::Good),
                Topic::OffTime => (name.as_str(), l.pick("not on time", "hors délai"), Tone::Bad),
            };
            lanes.push(Lane::spans(axis, spans, tone)?.named(name, note));
        }
        self.link_lanes(&mut lanes)?;
        Ok(lanes)
    }

    fn signal_lane(&self, index: usize, trace: &Trace) -> Result<Lane, Error> {
        let Self { axis, l, .. } = *self;
        let (signal, measure) = (&self.survey.signals[index], &self.survey.measures[index]);
        let tone = match signal.role {
            Role::Seen | Role::Requested | Role::Sent | Role::Reported => Tone::Neutral,
            _ => Tone::Signal,
        };
        let mut lane = match signal.ty {
            _ if !signal.labels.is_empty() => {
                Lane::band(axis, trace, l, |value| l.value(signal, value))?
            }
            SignalType::Bool | SignalType::Event => Lane::digital(axis, trace, tone)?,
            _ => Lane::analogue(axis, trace, [measure.min, measure.max], tone, |value| {
                l.number(value)
            })?,
        };
        if let Some(fine) = &self.details[index] {
            lane.refine(axis, fine, [measure.min, measure.max]);
        }
        if let Some((faults, _)) = self.faults.get(signal.name.as_str()) {
            lane.hatch(faults);
        }
        Ok(lane.named(&signal.name, &note(l, signal)))
    }

    fn link_lanes(&self, lanes: &mut Vec<Lane>) -> Result<(), Error> {
        let Self { axis, l, .. } = *self;
        for ((link, traffic), name) in
            self.links.iter().zip(&self.survey.traffic).zip(l.directions())
        {
            if traffic.delays.max > 0 {
                let range = [0.0, traffic.delays.max as f64];
                let lane = Lane::analogue(axis, &link.delay, range, Tone::Neutral, |delay| {
                    l.about(delay)
                })?;
                lanes.push(lane.named(name, l.pick("delay", "retard")));
            }
            let kinds = [
                (&link.lost, l.pick("lost frames", "trames perdues"), Tone::Bad),
                (&link.altered, l.pick("altered frames", "trames altérées"), Tone::Caution),
            ];
            for (spans, note, tone) in kinds.into_iter().filter(|(spans, ..)| !spans.is_empty()) {
                lanes.push(Lane::spans(axis, spans, tone)?.named(name, note));
            }
        }
        Ok(())
    }
}

fn note(l: Locale, signal: &Signal) -> String {
    match &signal.unit {
        Some(unit) => format!("{}, {unit}", l.role(signal.role)),
        None if signal.name.ends_with(l.role(signal.role)) => String::new(),
        None => l.role(signal.role).to_owned(),
    }
}

/// The checks worth a lane: those with a window, and those that did not pass.
fn timed_checks<'a>(scenario: &'a Scenario, axis: Axis) -> Vec<&'a Check> {
    let mut checks: Vec<_> = (1..).zip(&scenario.outcome.checks).collect();
    checks.retain(|(_, check)| {
        let stepwise = check.window.is_some() || check.kind == CheckKind::Expect;
        let visible = check.started.is_none_or(|started| started <= axis.to)
            && check.decided.is_some_and(|decided| decided >= axis.from);
        visible && check.verdict.is_some_and(|verdict| stepwise || verdict != Verdict::Pass)
    });
    checks.sort_by_key(|(_, check)| std::cmp::Reverse(check.verdict));
    checks.truncate(LANES_OF_A_KIND);
    checks.sort_by_key(|(number, _)| *number);
    checks.into_iter().map(|(_, check)| check).collect()
}
