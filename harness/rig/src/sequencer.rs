//! Walks a scenario's steps.
//!
//! Actions happen at the start of a scan and checks are judged at its end. A check that follows
//! another starts in the scan that decided it, while an action has to wait for the next scan. A
//! failed expectation or a missed precondition ends the walk, as later steps rely on it.
//!
//! The scenario is one strand of steps, and each branch or action under way is another. No step can
//! be under way twice, so every strand's state has its place beside the step that opens it.

mod action;
mod construct;
mod ledger;
mod premise;

use dryrig_engine::{Clock, Nanos};
use dryrig_input::format_duration;
use dryrig_language::plan::{Construct, Response};
use dryrig_language::trial::{Formula, Step, StepKind, Timing};
use dryrig_record::{Check, Verdict};

use crate::judge::finding::measure;
use crate::judge::response::ResponseWatch;
use crate::judge::rule::Rule;
use crate::judge::watch::{Decision, Seen, Watch};
use crate::operator::{Desk, Reply};
use crate::plant::Plant;
use crate::probes::Events;
use ledger::Ledger;
use premise::Premise;

/// What a strand's present step is waiting for.
#[derive(Clone, Copy, Debug, Default)]
enum Waiting {
    /// To begin.
    #[default]
    Turn,
    /// An instant.
    Until(Nanos),
    /// Its condition.
    Decision(Watch),
    /// A number's whole response.
    Response(ResponseWatch),
    /// The operator, since an instant.
    Reply(Nanos),
    /// The strands that it started.
    Strands,
    /// Nothing: it went wrong.
    Halted,
}

/// The state of a strand or of a loop.
#[derive(Clone, Copy, Debug, Default)]
struct Strand {
    /// Its present step, which is `end` when it is over.
    position: usize,
    end: usize,
    waiting: Waiting,
    started: Nanos,
    /// For a loop, how many passes it has begun, and in which turn the last one.
    passes: u64,
    turn: u64,
    /// Whether the body has ever been taken, and whether it has ever been passed over.
    taken: bool,
    skipped: bool,
}

/// The start or the end of a scan.
struct Turn<'t> {
    clock: &'t mut Clock,
    /// The bench, which can be looked at only at the end.
    plant: Option<&'t mut Plant>,
    doubt: Nanos,
}

impl Turn<'_> {
    #[inline]
    fn holds(&mut self, condition: Formula) -> Option<bool> {
        Some(self.plant.as_mut()?.value(condition, self.clock) != 0.0)
    }
}

/// Where a strand goes from its present step.
enum Flow<'s> {
    Stay,
    Next,
    Jump(usize),
    Halt,
    /// Nowhere yet: this action, its own or an inner strand's, is to be performed first.
    Act(&'s Step),
}

pub(crate) struct Sequencer<'s> {
    steps: &'s [Step],
    /// One for each step, and last the scenario's own.
    strands: Vec<Strand>,
    /// How many turns have been taken.
    turns: u64,
    halted: bool,
    /// When a step last changed something, or saw something change.
    changed: Nanos,
    premises: Vec<Premise>,
    /// The first branch or loop that turned on a condition which did not last.
    wrong_turn: Option<Check>,
    ledger: Ledger,
    rules: Vec<Rule>,
    /// The `hold` steps that are in force, and those whose actions have just ended.
    held: Vec<usize>,
    released: Vec<usize>,
    /// The `ensures` steps of actions that have ended.
    effects: Vec<usize>,
    pub desk: Desk<'s>,
}

impl<'s> Sequencer<'s> {
    pub fn new(steps: &'s [Step]) -> Self {
        let mut strands = vec![Strand::default(); steps.len() + 1];
        strands[steps.len()].end = steps.len();
        Self {
            steps,
            strands,
            turns: 0,
            halted: false,
            changed: 0,
            premises: Vec::new(),
            wrong_turn: None,
            ledger: Ledger::new(steps),
            rules: Vec::new(),
            held: Vec::new(),
            released: Vec::new(),
            effects: Vec::new(),
            desk: Desk::default(),
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        let has_ended =
            self.halted || (self.has_ended(self.steps.len()) && self.effects.is_empty());
        has_ended && self.premises.is_empty()
    }

    #[inline]
    fn has_ended(&self, strand: usize) -> bool {
        self.strands[strand].position >= self.strands[strand].end
    }

    /// At the start of a scan, the next action that is due.
    #[inline]
    pub fn next_action(&mut self, clock: &mut Clock) -> Option<&'s Step> {
        if let Some(StepKind::Hold(steps)) = self.released.pop().map(|at| &self.steps[at].kind) {
            return Some(&steps[1]);
        }
        match self.strands[self.steps.len()].waiting {
            Waiting::Decision(_) => None,
            Waiting::Until(end) if !clock.reached(end) => None,
            _ if self.halted => None,
            _ => self.walk(self.steps.len(), &mut Turn { clock, plant: None, doubt: 0 }),
        }
    }

    /// At the end of a scan, judges all that is under way.
    #[inline]
    pub fn judge(&mut self, plant: &mut Plant, clock: &mut Clock, doubt: Nanos) {
        let asleep = matches!(
            self.strands[self.steps.len()].waiting,
            Waiting::Until(end) if !clock.reached(end)
        );
        if !self.premises.is_empty() {
            self.review(plant, clock, doubt);
        }
        self.turns += 1;
        if !self.halted && (!asleep || !self.effects.is_empty()) {
            let turn = &mut Turn { clock, plant: Some(plant), doubt };
            if !self.effects.is_empty() {
                self.judge_effects(turn);
            }
            self.walk(self.steps.len(), turn);
        }
        self.turns += 1;
        for rule in &mut self.rules {
            rule.observe(plant, clock, doubt);
        }
    }

    /// Takes `strand` as far as it goes in this turn, or up to an action that is due.
    fn walk(&mut self, strand: usize, turn: &mut Turn<'_>) -> Option<&'s Step> {
        while !self.has_ended(strand) {
            let at = self.strands[strand].position;
            let next = match self.take_step(strand, at, turn) {
                Flow::Stay => return None,
                Flow::Act(action) => return Some(action),
                Flow::Next => at + 1,
                Flow::Jump(to) => to,
                Flow::Halt => {
                    (self.halted, self.strands[strand].waiting) = (true, Waiting::Halted);
                    return None;
                }
            };
            (self.strands[strand].position, self.strands[strand].waiting) = (next, Waiting::Turn);
        }
        None
    }

    #[inline]
    fn take_step(&mut self, strand: usize, at: usize, turn: &mut Turn<'_>) -> Flow<'s> {
        let (step, now) = (&self.steps[at], turn.clock.now());
        match (&self.strands[strand].waiting, &step.kind) {
            (Waiting::Halted, _) => Flow::Stay,
            (&Waiting::Until(end), _) if turn.clock.reached(end) => Flow::Next,
            (Waiting::Until(_), _) => Flow::Stay,
            (_, &StepKind::Expect(condition, timing)) => {
                self.expect(strand, at, condition, timing, turn)
            }
            (
                _,
                &(StepKind::WaitUntil(condition, limit)
                | StepKind::Open(Construct::When(condition, limit), _)),
            ) => self.expect(strand, at, condition, Timing::Within(limit), turn),
            (_, StepKind::Wait(length)) => {
                self.strands[strand].waiting = Waiting::Until(now + length);
                if turn.clock.reached(now + length) { Flow::Next } else { Flow::Stay }
            }
            (_, StepKind::Act(_) | StepKind::Hold(_)) => self.act(strand, at, turn),
            (_, StepKind::Response(response)) => self.respond(strand, at, response, turn),
            (_, StepKind::Ask(question, limit)) => self.ask(strand, at, question, *limit, turn),
            (_, StepKind::Open(construct, end)) => self.open(strand, at, construct, *end, turn),
            (_, StepKind::Else(end)) => Flow::Jump(end + 1),
            (_, StepKind::End(start)) => self.close(*start, turn),
            (_, kind) => {
                // A rule lasts to the scenario's end, so a loop sets it up only once.
                if !std::mem::replace(&mut self.strands[at].taken, true) {
                    self.rules.extend(Rule::new(kind, at, now));
                }
                Flow::Next
            }
        }
    }

    fn act(&mut self, strand: usize, at: usize, turn: &mut Turn<'_>) -> Flow<'s> {
        if turn.plant.is_some() {
            turn.clock.keep_awake();
            return Flow::Stay;
        }
        self.strands[strand].position += 1;
        self.changed = turn.clock.now();
        let StepKind::Hold(steps) = &self.steps[at].kind else { return Flow::Act(&self.steps[at]) };
        if !self.held.contains(&at) {
            self.held.push(at);
        }
        Flow::Act(&steps[0])
    }

    /// Follows the condition of the step `at`, keeping its watch in `strand`.
    #[inline]
    fn expect(
        &mut self,
        strand: usize,
        at: usize,
        condition: Formula,
        timing: Timing<Nanos>,
        turn: &mut Turn<'_>,
    ) -> Flow<'s> {
        let Some(holds) = turn.holds(condition) else { return Flow::Stay };
        let waiting = &mut self.strands[strand].waiting;
        if matches!(waiting, Waiting::Turn) {
            let watch = Watch::new(timing, turn.clock.now());
            // What is true too early ends the walk, so this one can wait to be sure.
            let has_floor = matches!(timing, Timing::Between(1.., _));
            *waiting = Waiting::Decision(if has_floor { watch.after(self.changed) } else { watch });
        }
        let Waiting::Decision(watch) = waiting else { return Flow::Stay };
        // A precondition that came is established, however narrowly.
        let doubt = if self.ledger.is_precondition(at) { 0 } else { turn.doubt };
        let Some(decision) = watch.observe(holds, turn.clock, doubt) else { return Flow::Stay };
        if doubt > 0 && decision.verdict == Verdict::Pass && decision.at == decision.started {
            self.rely(at, condition, true, turn);
        }
        self.conclude(at, timing, decision)
    }

    fn conclude(&mut self, at: usize, timing: Timing<Nanos>, decision: Decision) -> Flow<'s> {
        if decision.seen == Seen::Came && decision.at > decision.started {
            self.changed = decision.at;
        }
        let failed = decision.verdict == Verdict::Fail;
        let missed = failed && self.ledger.is_precondition(at);
        let verdict = if missed { Verdict::Inconclusive } else { decision.verdict };
        self.ledger.note(at, verdict, decision.margin.unwrap_or(0) as f64, |check| {
            let observed = measure(check, timing, &decision);
            (decision.at, if missed { format!("never established: {observed}") } else { observed })
        });
        let broke = decision.verdict != Verdict::Pass && decision.seen == Seen::Broke;
        if failed || broke { Flow::Halt } else { Flow::Next }
    }

    fn respond(
        &mut self,
        strand: usize,
        at: usize,
        response: &Response,
        turn: &mut Turn<'_>,
    ) -> Flow<'s> {
        let Some(plant) = &mut turn.plant else { return Flow::Stay };
        let (value, now) = (plant.value(response.signal, turn.clock), turn.clock.now());
        let waiting = &mut self.strands[strand].waiting;
        if matches!(waiting, Waiting::Turn) {
            let target = plant.value(response.target, turn.clock);
            *waiting = Waiting::Response(ResponseWatch::new(response, value, target, now));
        }
        let Waiting::Response(watch) = waiting else { return Flow::Stay };
        if !watch.observe(response, value, turn.clock, turn.doubt) {
            return Flow::Stay;
        }
        let (verdict, slack) = watch.verdict(response);
        self.ledger.note(at, verdict, slack, |check| watch.describe(response, check, now));
        if verdict == Verdict::Fail { Flow::Halt } else { Flow::Next }
    }

    fn ask(
        &mut self,
        strand: usize,
        at: usize,
        question: &str,
        limit: Nanos,
        turn: &mut Turn<'_>,
    ) -> Flow<'s> {
        if turn.plant.is_none() {
            return Flow::Stay;
        }
        let now = turn.clock.now();
        if matches!(self.strands[strand].waiting, Waiting::Turn) {
            self.strands[strand].waiting = Waiting::Reply(now);
            self.desk.ask(at, question, limit);
        }
        let Some(Reply { verdict, words }) = self.desk.collect(at, question, now) else {
            turn.clock.keep_awake();
            return Flow::Stay;
        };
        self.ledger.note(at, verdict, 0.0, |_| (now, words));
        if verdict == Verdict::Fail { Flow::Halt } else { Flow::Next }
    }

    /// Hands over what the operator has answered since the last call.
    #[inline]
    pub fn take_answers(&mut self, events: &mut Events) {
        if !self.desk.answers.is_empty() {
            events.append(&mut self.desk.answers);
        }
    }

    /// Notes that the step `at`, whose state `strand` keeps, can be followed no further than `now`.
    fn abandon(&mut self, strand: usize, at: usize, now: Nanos, occasion: &str) {
        let started = match (self.strands[strand].waiting, &self.steps[at].kind) {
            (Waiting::Response(watch), StepKind::Response(response)) if watch.has_failed() => {
                let describe = |check: &mut Check| watch.describe(response, check, now);
                return self.ledger.note(at, Verdict::Fail, 0.0, describe);
            }
            (Waiting::Response(watch), _) => watch.started,
            (Waiting::Decision(watch), _) => watch.started,
            (Waiting::Reply(since), _) => {
                self.desk.withdraw(at);
                since
            }
            _ => return,
        };
        self.ledger.note(at, Verdict::Inconclusive, 0.0, |check| {
            check.started = Some(started);
            (now, format!("still undecided {occasion}, at {}", format_duration(now)))
        });
    }

    /// Gives up all that `strand` and those within it are following when the scenario ends.
    fn abandon_all(&mut self, strand: usize, end: Nanos) {
        if self.has_ended(strand) {
            return;
        }
        let at = self.strands[strand].position;
        // What a failure elsewhere interrupted is simply not reached, unless it had failed too.
        let waiting = &self.strands[strand].waiting;
        if !self.halted || matches!(waiting, Waiting::Response(watch) if watch.has_failed()) {
            self.abandon(strand, at, end, "at the end");
        }
        if matches!(self.strands[strand].waiting, Waiting::Strands) {
            self.strands_of(at).for_each(|inner| self.abandon_all(inner, end));
        }
    }

    /// The checks, in the order of the steps, the scenario having ended at `end`. If it was cut
    /// short, a rule that was not broken has not been shown to hold.
    pub fn finish(mut self, end: Nanos, complete: bool) -> Vec<Check> {
        self.abandon_all(self.steps.len(), end);
        for at in std::mem::take(&mut self.effects) {
            self.abandon(at, at, end, "at the end");
        }
        self.excuse_bodies_not_taken();
        for rule in &self.rules {
            if let Some(check) = self.ledger.check(rule.check) {
                let mut finished = check.clone();
                rule.finish(&mut finished, end);
                if complete || finished.verdict == Some(Verdict::Fail) {
                    *check = finished;
                }
            }
        }
        self.ledger.finish().into_iter().chain(self.wrong_turn).collect()
    }
}
