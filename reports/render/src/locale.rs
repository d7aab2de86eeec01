//! The report's two languages. Each phrase is written in both where it is used, so that neither
//! can lack one.

use dryrig_record::{Check, Language, Outcome, Role, Signal, Verdict};

use crate::{french, text};

#[derive(Debug, Clone, Copy)]
pub struct Locale(pub Language);

impl Locale {
    pub const ENGLISH: Self = Self(Language::English);

    pub fn pick<T>(self, english: T, french: T) -> T {
        match self.0 {
            Language::English => english,
            Language::French => french,
        }
    }

    fn decimals(self, text: String) -> String {
        text.replace('.', self.pick(".", ","))
    }

    pub fn duration(self, nanoseconds: i64) -> String {
        self.decimals(text::duration(nanoseconds)).replace(' ', "\u{a0}")
    }

    /// A statistic of durations, to four significant digits.
    pub fn about(self, nanoseconds: f64) -> String {
        self.duration(format!("{nanoseconds:.3e}").parse::<f64>().unwrap_or(nanoseconds) as i64)
    }

    pub fn number(self, value: f64) -> String {
        self.decimals(text::number(value))
    }

    /// A share from 0 to 1. Only none and all read 0% and 100%.
    pub fn percent(self, share: f64) -> String {
        let figure = match (share * 1000.0).round() / 10.0 {
            0.0 if share > 0.0 => "< 0.1".to_owned(),
            100.0 if share < 1.0 => "> 99.9".to_owned(),
            percent => percent.to_string(),
        };
        self.decimals(figure).replace(' ', "\u{a0}") + self.pick("%", "\u{a0}%")
    }

    pub fn verdict(self, verdict: Verdict) -> &'static str {
        match verdict {
            Verdict::Pass => self.pick("Pass", "Conforme"),
            Verdict::Inconclusive => self.pick("Inconclusive", "Non concluant"),
            Verdict::Fail => self.pick("Fail", "Non conforme"),
            Verdict::Error => self.pick("Error", "Erreur"),
        }
    }

    pub fn not_reached(self) -> &'static str {
        self.pick("Not reached", "Non atteint")
    }

    /// What broke the bench, if something did.
    pub fn error(self, outcome: &Outcome) -> Option<String> {
        let french = "interrompu\u{a0}: l’enregistrement s’arrête avant la fin de ce scénario";
        let error = outcome.error.as_deref()?;
        match outcome.interrupted {
            true => Some(text::clean(self.pick(error, french), 4000)),
            false => Some(text::clean(&self.sentence(error), 4000)),
        }
    }

    /// One of the judges' sentences. One that has no translation stays in English.
    pub fn sentence(self, english: &str) -> String {
        let is_wanted = self.0 == Language::French && english.len() <= 1000;
        is_wanted
            .then(|| french::translate(english))
            .flatten()
            .unwrap_or_else(|| english.to_owned())
    }

    /// What a check is called. A step stays as its author wrote it.
    pub fn title(self, check: &Check) -> String {
        text::line(&self.sentence(&check.text))
    }

    /// A check and what it found, on one line.
    pub fn observation(self, check: &Check) -> String {
        let (text, colon) = (self.title(check), self.pick(": ", "\u{a0}: "));
        match check.observed.is_empty() {
            true => text,
            false => format!("{text}{colon}{}", text::line(&self.sentence(&check.observed))),
        }
    }

    /// A signal's value, by its name if it has one.
    pub fn value(self, signal: &Signal, value: f64) -> String {
        let label = signal.labels.iter().find(|label| label.value as f64 == value);
        label.map_or_else(|| self.number(value), |label| text::short(&label.text))
    }

    /// In the order of `Direction`.
    pub fn directions(self) -> [&'static str; 2] {
        self.pick(["Sensor link", "Command link"], ["Liaison capteurs", "Liaison commandes"])
    }

    /// In the order of `Timeliness`.
    pub fn timeliness(self) -> [&'static str; 4] {
        self.pick(
            ["on time", "outside", "expired", "missed"],
            ["à temps", "hors fenêtre", "expirée", "manquée"],
        )
    }

    pub fn role(self, role: Role) -> &'static str {
        match role {
            Role::Manual => self.pick("manual", "manuel"),
            Role::Sensor => self.pick("sensor", "capteur"),
            Role::Actuator => self.pick("actuator", "actionneur"),
            Role::State => self.pick("plant", "procédé"),
            Role::Seen => self.pick("seen", "vu"),
            Role::Requested => self.pick("requested", "demandé"),
            Role::Sent => self.pick("sent", "émis"),
            Role::Reported => self.pick("reported", "déclaré"),
            Role::Reference => self.pick("reference", "référence"),
            Role::Step => self.pick("steps", "étapes"),
            Role::Transition => "transition",
        }
    }
}
