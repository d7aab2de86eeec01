//! The declarations that take one line: signals, definitions, blocks and hazards.

use dryrig_engine::Type;
use dryrig_input::suggestion;
use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::expression::{Argument, Expr, arguments, expression};
use super::token::{Input, Name, Parsed, fail, list, mark, must, word};

const TYPES: [(&str, Type); 5] = [
    ("bool", Type::Bool),
    ("event", Type::Event),
    ("int", Type::Int),
    ("real", Type::Real),
    ("duration", Type::Duration),
];

/// The keyword that declares a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the keyword of its name")]
pub enum Declared {
    Input,
    Output,
    Let,
    Observer,
    Actuator,
    Manual,
    Sensor,
    Param,
    State,
    /// A parameter of a block of the user's own, with its argument.
    Argument,
}

/// `KEYWORD NAME: TYPE = VALUE`. A line with several names gives one each.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    /// The keyword.
    pub declared: Declared,
    /// Its name.
    pub name: Name,
    /// Its type, where written.
    pub ty: Option<Type>,
    /// Its definition or, for what is set from elsewhere, its initial value.
    pub value: Option<Expr>,
}

/// `block NAME: KIND(…)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// The instance's name.
    pub name: Name,
    /// Its kind.
    pub kind: Name,
    /// Its arguments.
    pub arguments: Vec<Argument>,
}

/// `der NAME = SLOPE`.
#[derive(Clone, Debug, PartialEq)]
pub struct Derivative {
    /// The state.
    pub name: Name,
    /// Its rate of change, per second.
    pub slope: Expr,
}

/// `hazard NAME(…) = CONDITION`.
#[derive(Clone, Debug, PartialEq)]
pub struct Hazard {
    /// Its name.
    pub name: Name,
    /// Its options.
    pub options: Vec<Argument>,
    /// What must never be true.
    pub condition: Expr,
}

/// The keyword of a type.
pub fn type_name(ty: Type) -> &'static str {
    TYPES.iter().find(|(_, listed)| *listed == ty).map_or("", |(name, _)| name)
}

pub fn name(input: Input<'_>) -> Parsed<'_, Name> {
    must(word, "a name", "a name begins with a letter, and goes on with letters, digits or `_`")(
        input,
    )
}

pub fn type_of(input: Input<'_>) -> Parsed<'_, Type> {
    let (rest, name) =
        must(word, "a type", "the types are `bool`, `int`, `real` and `event`")(input)?;
    match TYPES.iter().find(|(listed, _)| listed.eq_ignore_ascii_case(&name.text)) {
        Some(&(_, ty)) => Ok((rest, ty)),
        None => {
            let remedy = suggestion(&name.text, TYPES.map(|(name, _)| name));
            fail(name.span, format!("there is no type `{}`", name.text), remedy)
        }
    }
}

pub fn signals(declared: Declared, input: Input<'_>) -> Parsed<'_, Vec<Signal>> {
    let (rest, names) = list(name)(input)?;
    let colon = || must(mark(":"), "`:` and a type", "give the type, as in `start, stop: bool`");
    let equals = || must(mark("="), "`=` and a value", "define it, as in `full = level > 0.9`");
    let (rest, ty) = match declared {
        Declared::Input | Declared::Actuator | Declared::Manual => {
            preceded(colon(), type_of).map(Some).parse(rest)?
        }
        _ => opt(preceded(mark(":"), type_of)).parse(rest)?,
    };
    let (rest, value) = match declared {
        Declared::Input => (rest, None),
        Declared::Output if ty.is_none() && mark("=")(rest).is_err() => (colon()(rest)?.0, None),
        Declared::Output | Declared::Actuator | Declared::Manual => {
            opt(preceded(mark("="), expression)).parse(rest)?
        }
        // With a type and no value, it is for a chart or a net to drive.
        Declared::Let | Declared::Sensor if ty.is_some() && mark("=")(rest).is_err() => {
            (rest, None)
        }
        _ => preceded(equals(), expression).map(Some).parse(rest)?,
    };
    let signal = |name| Signal { declared, name, ty, value: value.clone() };
    Ok((rest, names.into_iter().map(signal).collect()))
}

pub fn block(input: Input<'_>) -> Parsed<'_, Block> {
    let shape = "write `block NAME: KIND(ARGUMENT = VALUE, …)`";
    let kind = preceded(must(mark(":"), "`:`", shape), must(word, "a kind of block", shape));
    (name, kind, opt(arguments))
        .map(|(name, kind, arguments)| Block {
            name,
            kind,
            arguments: arguments.unwrap_or_default(),
        })
        .parse(input)
}

pub fn derivative(input: Input<'_>) -> Parsed<'_, Derivative> {
    (name, must(mark("="), "`=`", "write `der NAME = RATE`"), expression)
        .map(|(name, _, slope)| Derivative { name, slope })
        .parse(input)
}

pub fn hazard(input: Input<'_>) -> Parsed<'_, Hazard> {
    let equals = must(mark("="), "`=`", "write `hazard NAME = CONDITION`");
    let (rest, (name, options, _, condition)) =
        (name, opt(arguments), equals, expression).parse(input)?;
    Ok((rest, Hazard { name, options: options.unwrap_or_default(), condition }))
}
