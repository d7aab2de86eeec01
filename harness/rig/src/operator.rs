//! Questions to the person who attends a run.
//!
//! Every worker sends its questions down one channel, so that they are put one at a time. Virtual
//! time stands still until the answer comes; in real time the plant runs on.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, Weak};
use std::time::Duration;

use dryrig_engine::Nanos;
use dryrig_record::{Event, Verdict};

use crate::probes::Events;

/// What an `ask` step wants to know. Dropping it leaves it unanswered.
#[derive(Debug)]
pub struct Question {
    /// The scenario that asks.
    pub scenario: String,
    /// What it asks.
    pub text: String,
    /// How long the operator has, from when it is shown.
    pub limit: Duration,
    reply: Sender<Reply>,
    asker: Weak<()>,
}

impl Question {
    /// Whether the scenario still waits for the answer.
    pub fn is_open(&self) -> bool {
        self.asker.strong_count() > 0
    }

    /// Answers with a `verdict`, for which the operator typed `words`.
    pub fn answer(self, verdict: Verdict, words: String) {
        drop(self.reply.send(Reply { verdict, words }));
    }
}

#[derive(Debug)]
pub(crate) struct Reply {
    pub verdict: Verdict,
    pub words: String,
}

/// One scenario's line to the operator. By default nobody attends.
#[derive(Default)]
pub(crate) struct Desk<'a> {
    operator: Option<&'a Sender<Question>>,
    scenario: &'a str,
    real_time: bool,
    /// The questions under way, by their steps.
    open: Vec<(usize, Receiver<Reply>, Arc<()>)>,
    /// The answers that are not in the record yet.
    pub answers: Events,
}

impl<'a> Desk<'a> {
    pub fn new(operator: Option<&'a Sender<Question>>, scenario: &'a str, real_time: bool) -> Self {
        Self { operator, scenario, real_time, ..Self::default() }
    }

    pub fn ask(&mut self, step: usize, text: &str, limit: Nanos) {
        let Some(operator) = self.operator else { return };
        let ((reply, replies), asker) = (channel(), Arc::new(()));
        drop(operator.send(Question {
            scenario: self.scenario.to_owned(),
            text: text.to_owned(),
            limit: Duration::from_nanos(limit.unsigned_abs()),
            reply,
            asker: Arc::downgrade(&asker),
        }));
        self.open.push((step, replies, asker));
    }

    /// What came of the `question` of `step`, as a check tells it; nothing while it is open.
    pub fn collect(&mut self, step: usize, question: &str, now: Nanos) -> Option<Reply> {
        let unanswered =
            |why: &str| Some(Reply { verdict: Verdict::Inconclusive, words: why.to_owned() });
        let Some((_, replies, _)) = self.open.iter().find(|(open, ..)| *open == step) else {
            return unanswered("not asked, as nobody attends this run");
        };
        let reply = match self.real_time.then(|| replies.try_recv()) {
            Some(Err(TryRecvError::Empty)) => return None,
            Some(reply) => reply.ok(),
            None => replies.recv().ok(),
        };
        self.withdraw(step);
        let Some(Reply { verdict, words }) = reply else {
            return unanswered("the operator gave no answer");
        };
        let observed = format!("the operator answered \"{words}\"");
        self.answers.push((now, Event::Answer { question: question.to_owned(), answer: words }));
        Some(Reply { verdict, words: observed })
    }

    pub fn withdraw(&mut self, step: usize) {
        self.open.retain(|(open, ..)| *open != step);
    }
}
