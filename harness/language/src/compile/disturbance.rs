//! The steps that disturb the bench: `link`, `fault` and `repair`. Their words are parsed by the
//! models that they set.

use dryrig_engine::{Type, nanos};
use dryrig_input::suggestion;
use dryrig_link::{Change, Scope, Token};
use dryrig_plant::Fault;

use super::{Compiler, Role};
use crate::sweep::quantity;
use crate::syntax::{Expr, Form, Quantity};
use crate::trial::{Action, End};

impl Compiler<'_> {
    pub(super) fn fault(&mut self, target: &Expr, words: &[Expr]) -> Option<Action> {
        let (end, ty) = self.end(target)?;
        let token = |token| match token {
            Token::Word(word) | Token::Text(word) => dryrig_plant::Token::Word(word.to_owned()),
            Token::Number(number) => dryrig_plant::Token::Number(number),
            Token::Duration(time) => dryrig_plant::Token::Duration(time),
            Token::Percent(share) => dryrig_plant::Token::Percent(share),
        };
        let tokens: Vec<_> =
            words.iter().map(|word| self.token(word).map(token)).collect::<Option<_>>()?;
        match Fault::parse(&tokens, ty) {
            Ok(fault) => Some(Action::Fault(end, fault, ty)),
            Err(error) => {
                let word = words.get(error.token).or(words.last()).unwrap_or(target);
                self.error(word.span, error.cause, error.remedy)
            }
        }
    }

    /// The wire that `target` names, and its type.
    pub(super) fn end(&mut self, target: &Expr) -> Option<(End, dryrig_plant::Type)> {
        let name = target.as_name().unwrap_or_default();
        let index = self.lookup(name, target.span)?;
        let symbols = &self.scope.symbols;
        let among = |roles: &[Role]| {
            symbols[..index].iter().filter(|symbol| roles.contains(&symbol.role)).count()
        };
        let end = match symbols[index].role {
            Role::Manual | Role::Sensor => End::Input(among(&[Role::Manual, Role::Sensor])),
            Role::Actuator => End::Actuator(among(&[Role::Actuator])),
            _ => {
                let cause = format!("`{name}` does not cross the link");
                return self.error(
                    target.span,
                    cause,
                    "name a sensor, a manual input or an actuator",
                );
            }
        };
        let ty = match symbols[index].ty? {
            Type::Bool => dryrig_plant::Type::Bool,
            Type::Event => dryrig_plant::Type::Event,
            Type::Int => dryrig_plant::Type::Int,
            Type::Real | Type::Duration => dryrig_plant::Type::Real,
        };
        Some((end, ty))
    }

    pub(super) fn link(&mut self, direction: &Expr, words: &[Expr]) -> Option<Action> {
        let name = direction.as_name().unwrap_or_default();
        let Some(scope) = Scope::named(name) else {
            let cause = format!("a link has no direction `{name}`");
            return self.error(direction.span, cause, suggestion(name, Scope::NAMES));
        };
        let tokens: Vec<Token<'_>> =
            words.iter().map(|word| self.token(word)).collect::<Option<_>>()?;
        let parsed = self.sources.with_traces(direction.span, |traces| {
            dryrig_link::parse_changes(scope, &tokens, traces)
        });
        match parsed {
            Ok(changes) => {
                for (name, law) in changes.iter().filter_map(Change::profile) {
                    self.sources.remark(format!(
                        "Link profile `{name}` is synthetic, not a recording. Its round trip is {law}."
                    ));
                }
                for trace in changes.iter().filter_map(Change::trace) {
                    self.sources.describe_recording(format!("Replays {}.", trace.summary()));
                }
                Some(Action::Link(changes))
            }
            Err(error) => {
                let cause = match error.inner {
                    Some(inner) => match inner.place.text.trim() {
                        "" => format!("{}: {}", inner.place, inner.cause),
                        line => format!("{}: {}, in `{line:.200}`", inner.place, inner.cause),
                    },
                    None => error.cause,
                };
                self.error(words.get(error.token).unwrap_or(direction).span, cause, error.remedy)
            }
        }
    }

    /// One word of a `link` or `fault` step. A name stands for its value if it is a constant.
    fn token<'w>(&mut self, word: &'w Expr) -> Option<Token<'w>> {
        Some(match (&word.form, quantity(word)) {
            (_, Some(Quantity::Percent(value))) => Token::Percent(value),
            (Form::Text(text), _) => Token::Text(text),
            (Form::Name(name), _) if !self.is_constant(word) => Token::Word(name),
            _ => {
                let value = self.value(word)?;
                let number = self.known(value, word.span)?;
                if value.ty == Type::Duration {
                    Token::Duration(nanos(number))
                } else {
                    Token::Number(number)
                }
            }
        })
    }
}
