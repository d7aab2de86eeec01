//! Matching the arguments in brackets with the names that a construct takes.

use dryrig_input::suggestion;

use super::Compiler;
use crate::source::Problem;
use crate::syntax::{Argument, Expr};

/// For each of `names`, its argument if one is written. Unnamed ones count in order, and come first.
pub(crate) fn match_arguments<'e>(
    owner: &str,
    names: &[&str],
    arguments: &'e [Argument],
    problems: &mut Vec<Problem>,
) -> Vec<Option<&'e Expr>> {
    let mut matched = vec![None; names.len()];
    let unnamed = arguments.iter().take_while(|argument| argument.name.is_none()).count();
    for (position, argument) in arguments.iter().enumerate() {
        let found = match &argument.name {
            None if position < unnamed.min(names.len()) => Ok(position),
            None => Err((format!("`{owner}` has no place for this argument"), takes(names))),
            Some(name) => {
                let exact = names.iter().position(|known| *known == name.text);
                let found =
                    exact.or(names.iter().position(|known| known.eq_ignore_ascii_case(&name.text)));
                found.ok_or_else(|| {
                    let remedy = match names {
                        [] => takes(names),
                        _ => suggestion(&name.text, names.iter().copied()),
                    };
                    (format!("`{owner}` has no argument `{}`", name.text), remedy)
                })
            }
        };
        let (cause, remedy) = match found {
            Ok(index) if matched[index].replace(&argument.value).is_none() => continue,
            Ok(index) => (format!("`{}` is given twice", names[index]), "remove one".to_owned()),
            Err(problem) => problem,
        };
        problems.push(Problem::new(argument.span(), cause, remedy));
    }
    matched
}

fn takes(names: &[&str]) -> String {
    match names {
        [] => "it takes none".to_owned(),
        _ => format!("write `NAME = VALUE`; it takes `{}`", names.join("`, `")),
    }
}

impl Compiler<'_> {
    /// The options called `names`, where they are written.
    pub(super) fn options<'e, const N: usize>(
        &mut self,
        owner: &str,
        names: [&str; N],
        arguments: &'e [Argument],
    ) -> [Option<&'e Expr>; N] {
        let matched = match_arguments(owner, &names, arguments, &mut self.problems);
        std::array::from_fn(|index| matched[index])
    }

    /// The one of `choices` that the word `expr` names.
    pub(super) fn choose<T: Copy>(&mut self, expr: &Expr, choices: &[(&str, T)]) -> Option<T> {
        let word = self.sources.text(expr.span);
        let word = expr.as_name().unwrap_or(word);
        match choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            Some(&(_, choice)) => Some(choice),
            None => {
                let remedy = suggestion(word, choices.iter().map(|(name, _)| *name));
                self.error(expr.span, format!("`{word}` is not one of the choices here"), remedy)
            }
        }
    }
}
