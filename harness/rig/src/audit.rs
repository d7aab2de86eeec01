//! Judging a recorded log against a book, with no plant and no controller.
//!
//! Every scenario runs over the whole log. A value holds until the next row, and a deadline that
//! falls between two rows is judged at its own instant.

use std::path::{Path, PathBuf};

use dryrig_engine::{Clock, Nanos, Slot, Type, reserved};
use dryrig_input::{Column, Diagnostic, Log, Row, Severity};
use dryrig_language::trial::Trial;
use dryrig_language::{Book, Case, FileKind, Findings, Setting, Sources};
use dryrig_record::{Header, Mode, Outcome, Run, Verdict};

use crate::breakdown::Breakdown;
use crate::header::book_header;
use crate::judge::oracle::OracleWatch;
use crate::plant::Plant;
use crate::probes::{Events, Probes};
use crate::read_ahead::read_ahead;
use crate::replay::{EXPIRIES, column, too_many_expiries};
use crate::sequencer::Sequencer;

/// How many scenarios share one reading of the log. Each holds a file open.
const AT_ONCE: usize = 64;
const UNTIMED: &str = "The log has no time column, so its rows were taken to be 10 ms apart.";
/// Between two rows, a value that follows time is judged every 10 ms, or every thousandth of the
/// time since the row if that is more.
const SAMPLE: Nanos = 10_000_000;
const FINENESS: Nanos = 1000;

/// A book that declares its signals with `input`, checked and ready to judge logs.
#[derive(Debug)]
pub struct Audit {
    sources: Sources,
    book: Book,
    columns: Vec<Column>,
    folder: PathBuf,
}

/// Why a log could not be judged.
#[derive(Debug, thiserror::Error)]
pub enum AuditError {
    /// The log is wrong.
    #[error(transparent)]
    Log(#[from] Diagnostic),
    /// The record cannot be written.
    #[error("{0}")]
    Bench(String),
}

impl From<Breakdown> for AuditError {
    fn from(breakdown: Breakdown) -> Self {
        Self::Bench(breakdown.to_string())
    }
}

impl Audit {
    /// Reads and checks the recipes at `paths`, which make one book.
    pub fn load(paths: &[PathBuf], findings: &mut Findings) -> Option<Self> {
        let mut sources = Sources::default();
        let files: Vec<_> =
            paths.iter().map(|path| sources.load(path, FileKind::Recipe, findings)).collect();
        let book = Book::new(&sources, files.into_iter().collect::<Option<_>>()?, findings);
        let folder = paths.first()?.parent().unwrap_or(Path::new("")).to_owned();
        let mut audit = Self { sources, book, columns: Vec::new(), folder };
        let declared = audit.setting().declarations(findings);
        audit.cases().iter().for_each(|case| drop(audit.setting().trial(case, findings)));
        audit.columns =
            declared?.inputs.iter().map(|input| column(&input.name, input.ty)).collect();
        (!findings.has(Severity::Error)).then_some(audit)
    }

    /// Every run that the book holds, in order.
    pub fn cases(&self) -> &[Case] {
        &self.book.cases
    }

    /// The columns that a log must have.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn setting(&self) -> Setting<'_> {
        Setting {
            sources: &self.sources,
            plant: None,
            book: &self.book,
            controller: None,
            requests: false,
            readings: &[],
            taps: &[],
            period: 0,
        }
    }

    /// The header of a judgement of the log at `log`, by the cases at `indices`.
    pub fn header(&self, indices: &[usize], log: &Path) -> Header {
        let name = log.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let header = book_header(&self.setting(), indices, &self.folder, log);
        Header {
            target: name,
            target_description: "a recorded log".to_owned(),
            mode: Mode::Log,
            ..header
        }
    }

    /// Judges the log that `open` gives by the cases at `indices`, into `run`.
    pub fn judge(
        &self,
        run: &Run,
        indices: &[usize],
        open: &dyn Fn() -> Result<Log, Diagnostic>,
        report: &mut dyn FnMut(usize, Outcome),
    ) -> Result<(), AuditError> {
        for batch in indices.chunks(AT_ONCE) {
            let (mut findings, mut trials, mut plants) =
                (Findings::default(), Vec::new(), Vec::new());
            for &index in batch {
                let trial = self.setting().trial(&self.cases()[index], &mut findings);
                let mut trial = trial.ok_or_else(|| Breakdown::Files(findings.to_string()))?;
                plants
                    .push((Plant::new(&mut trial)?, Probes::new(run, index, &trial.signals, &[])?));
                trials.push(trial);
            }
            let readers = trials.iter().zip(plants).map(|(trial, parts)| Reader::new(trial, parts));
            let mut readers = readers.collect::<Result<Vec<_>, _>>()?;
            let read = |row: Row<'_>, next| readers.iter_mut().all(|reader| reader.read(row, next));
            let log = open()?;
            let warnings = Vec::from_iter((!log.has_time()).then(|| UNTIMED.to_owned()));
            if let Some(taken) = read_ahead(log, read)? {
                // The reader was further on, so the row's place has to be found again.
                let mut log = open()?;
                (0..=taken).try_for_each(|_| log.next_row().map(drop))?;
                return Err(too_many_expiries(log.place()).into());
            }
            for (&index, reader) in batch.iter().zip(readers) {
                report(index, reader.finish(&warnings)?);
            }
        }
        Ok(())
    }
}

/// One scenario's way through the log.
struct Reader<'t> {
    memory: Plant,
    inputs: Vec<Slot>,
    event_inputs: Vec<Slot>,
    sequencer: Sequencer<'t>,
    oracles: Vec<OracleWatch<'t>>,
    probes: Probes,
    events: Events,
    /// The clock as the last scan left it.
    last: Clock,
    scans: u64,
    breakdown: Option<Breakdown>,
}

impl<'t> Reader<'t> {
    fn new(trial: &'t Trial, (memory, probes): (Plant, Probes)) -> Result<Self, Breakdown> {
        Ok(Self {
            memory,
            inputs: trial.inputs.iter().map(|input| input.plant).collect(),
            event_inputs: trial
                .inputs
                .iter()
                .filter(|input| input.ty == Type::Event)
                .map(|input| input.plant)
                .collect(),
            sequencer: Sequencer::new(&trial.steps),
            probes,
            events: Vec::new(),
            last: Clock::at(0),
            scans: 0,
            oracles: OracleWatch::all(&trial.oracles)?,
            breakdown: None,
        })
    }

    /// Takes in one row, whose successor is at `next`. False if too many timers expire before it.
    #[inline]
    fn read(&mut self, row: Row<'_>, next: Option<Nanos>) -> bool {
        if (self.last.deadline() < row.time || self.last.follows_time())
            && !self.pass_time(row.time)
        {
            return false;
        }
        if self.breakdown.is_none() {
            self.memory.set(reserved::RECEIVED, 1.0);
            self.inputs
                .iter()
                .zip(row.values)
                .for_each(|(&slot, &value)| self.memory.set(slot, value));
            let clock = if next == Some(row.time) { Clock::within } else { Clock::at };
            self.breakdown = self.scan(clock(row.time)).err();
        }
        true
    }

    /// Judges the instants that matter before the row at `until`. False if they are too many.
    fn pass_time(&mut self, until: Nanos) -> bool {
        let last_row = self.last.now();
        self.memory.set(reserved::RECEIVED, 0.0);
        self.event_inputs.iter().for_each(|&slot| self.memory.set(slot, 0.0));
        for _ in 0..=EXPIRIES {
            let stride = SAMPLE.max((self.last.now() - last_row) / FINENESS);
            let sample = self.last.now().saturating_add(stride).min(until - 1);
            let instant = match self.last.follows_time() && sample > self.last.now() {
                true => self.last.deadline().min(sample),
                false => self.last.deadline(),
            };
            if instant >= until || self.breakdown.is_some() {
                return true;
            }
            self.breakdown = self.scan(Clock::at(instant)).err();
        }
        false
    }

    #[inline]
    fn scan(&mut self, mut clock: Clock) -> Result<(), Breakdown> {
        let now = clock.now();
        self.memory.save_previous(&mut clock);
        for oracle in &mut self.oracles {
            oracle.observe(&mut self.memory, &mut clock, now, 0);
        }
        self.memory.watch(&mut clock);
        self.memory.check_recipe(now)?;
        self.sequencer.judge(&mut self.memory, &mut clock, 0);
        self.memory.check_recipe(now)?;
        (self.last, self.scans) = (clock, self.scans + 1);
        self.probes.sample(now, self.memory.memory(), false, &mut self.events)
    }

    fn finish(mut self, warnings: &[String]) -> Result<Outcome, Breakdown> {
        let unfinished = !self.sequencer.is_over();
        let (end, complete) = (self.last.now(), self.breakdown.is_none());
        let mut checks = self.sequencer.finish(end, complete);
        checks.extend(self.oracles.iter().filter_map(|oracle| oracle.finish(end, end, complete)));
        let mut outcome =
            crate::judge::outcome(checks, self.breakdown.as_ref().map(Breakdown::to_string));
        if unfinished && outcome.verdict == Verdict::Pass {
            (outcome.verdict, outcome.error) = (
                Verdict::Inconclusive,
                Some("the log ends before the last `wait` does".to_owned()),
            );
        }
        (outcome.end, outcome.scans) = (self.last.now(), self.scans);
        outcome.warnings.extend_from_slice(warnings);
        self.probes.finish(&mut self.events, &outcome)?;
        Ok(outcome)
    }
}
