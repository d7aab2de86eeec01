//! What Dryrig needs of `modelDescription.xml`, for FMI 2.0 and 3.0.

use std::collections::BTreeMap;

use roxmltree::{Document, Node, ParsingOptions};
use serde::{Deserialize, Serialize};

use crate::Type;

/// The most values in all variables together, counting each element of an array.
const MOST_VALUES: usize = 5_000_000;
const MOST_NODES: u32 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Version {
    Two,
    Three,
}

/// A variable's type. Each is named as in the FMI functions that get and set it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Kind {
    Real,
    Integer,
    Boolean,
    String,
    Float32,
    Float64,
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
}

impl Kind {
    fn of(tag: &str, version: Version) -> Option<Self> {
        use Kind::*;
        let kinds: &[Self] = match (version, tag) {
            (Version::Two, "Enumeration") => return Some(Integer),
            (Version::Three, "Enumeration") => return Some(Int64),
            (Version::Two, _) => &[Real, Integer, Boolean, String],
            (Version::Three, _) => &[
                Float64, Float32, Boolean, String, Int8, UInt8, Int16, UInt16, Int32, UInt32,
                Int64, UInt64,
            ],
        };
        kinds.iter().copied().find(|kind| format!("{kind:?}") == tag)
    }

    pub fn ty(self) -> Type {
        match self {
            Self::Real | Self::Float32 | Self::Float64 => Type::Real,
            Self::Boolean => Type::Bool,
            _ => Type::Int,
        }
    }

    /// The values that pass between this type and an `f64` without harm.
    pub fn range(self) -> [f64; 2] {
        const EXACT: f64 = (1_u64 << 53) as f64;
        match self {
            Self::Real | Self::Float64 | Self::String => [f64::MIN, f64::MAX],
            Self::Float32 => [f32::MIN.into(), f32::MAX.into()],
            Self::Boolean => [0.0, 1.0],
            Self::Int8 => [i8::MIN.into(), i8::MAX.into()],
            Self::UInt8 => [0.0, u8::MAX.into()],
            Self::Int16 => [i16::MIN.into(), i16::MAX.into()],
            Self::UInt16 => [0.0, u16::MAX.into()],
            Self::Integer | Self::Int32 => [i32::MIN.into(), i32::MAX.into()],
            Self::UInt32 => [0.0, u32::MAX.into()],
            Self::Int64 => [-EXACT, EXACT],
            Self::UInt64 => [0.0, EXACT],
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Input,
    Output,
    Parameter,
    /// A parameter that may change during the run.
    Tunable,
    Local,
}

pub(super) struct Variable {
    pub name: String,
    pub reference: u32,
    pub kind: Kind,
    pub role: Role,
    pub unit: String,
    /// Whether it takes a value before initialisation.
    pub settable: bool,
    pub array: bool,
    /// One start value per element; zeros where the description gives none.
    pub start: Vec<f64>,
}

pub(super) struct Description {
    pub version: Version,
    pub identifier: String,
    pub token: String,
    pub variables: Vec<Variable>,
}

fn child<'a, 'x>(node: Node<'a, 'x>, tag: &str) -> Option<Node<'a, 'x>> {
    node.children().find(|child| child.has_tag_name(tag))
}

fn elements<'a, 'x>(node: Option<Node<'a, 'x>>) -> impl Iterator<Item = Node<'a, 'x>> {
    node.into_iter().flat_map(|node| node.children()).filter(Node::is_element)
}

fn complaint(node: Node, cause: &str) -> String {
    format!("modelDescription.xml:{}: {cause}", node.document().text_pos_at(node.range().start).row)
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str, String> {
    node.attribute(name).ok_or_else(|| complaint(node, &format!("`{name}` is missing")))
}

impl Description {
    pub fn parse(xml: &str) -> Result<Self, String> {
        let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
        let document = Document::parse_with_options(xml, options)
            .map_err(|error| format!("modelDescription.xml: {error}"))?;
        let root = document.root_element();
        let (version, token) = match attribute(root, "fmiVersion")? {
            two if two.starts_with("2.") => (Version::Two, "guid"),
            three if three.starts_with("3.") => (Version::Three, "instantiationToken"),
            other => return Err(format!("it is for FMI {other}")),
        };
        let interface = child(root, "CoSimulation").ok_or("it does not offer co-simulation")?;
        let identifier = attribute(interface, "modelIdentifier")?;
        if identifier.is_empty() || identifier.contains(['/', '\\', ':']) {
            return Err(complaint(interface, "`modelIdentifier` is not a plain name"));
        }
        let nodes = || elements(child(root, "ModelVariables"));
        let mut reader = Reader {
            version,
            sizes: nodes()
                .filter(|node| node.has_tag_name("UInt64"))
                .filter_map(|node| node.attribute("valueReference").zip(node.attribute("start")))
                .collect(),
            units: elements(child(root, "TypeDefinitions"))
                .filter_map(|node| {
                    let unit = node.descendants().find_map(|inner| inner.attribute("unit"));
                    node.attribute("name").zip(unit)
                })
                .collect(),
            room: MOST_VALUES,
        };
        let variables = nodes().filter_map(|node| reader.variable(node).transpose());
        Ok(Self {
            version,
            identifier: identifier.into(),
            token: attribute(root, token)?.into(),
            variables: variables.collect::<Result<_, _>>()?,
        })
    }
}

struct Reader<'a> {
    version: Version,
    /// The start values that may size an array, by value reference.
    sizes: BTreeMap<&'a str, &'a str>,
    /// The units of declared types.
    units: BTreeMap<&'a str, &'a str>,
    room: usize,
}

impl Reader<'_> {
    /// `None` for what Dryrig has no use for: clocks, clocked and binary variables.
    fn variable(&mut self, node: Node) -> Result<Option<Variable>, String> {
        let kind_of = |node: Node| Kind::of(node.tag_name().name(), self.version);
        let typed = match self.version {
            Version::Two => node.children().find(|&inner| kind_of(inner).is_some()),
            Version::Three => Some(node).filter(|node| !node.has_attribute("clocks")),
        };
        let Some((typed, kind)) = typed.and_then(|typed| Some((typed, kind_of(typed)?))) else {
            return Ok(None);
        };
        let variability = node.attribute("variability");
        let role = match node.attribute("causality") {
            Some("input") => Role::Input,
            Some("output") => Role::Output,
            Some("parameter") if variability == Some("tunable") => Role::Tunable,
            Some("parameter") => Role::Parameter,
            _ => Role::Local,
        };
        let fixed = variability == Some("constant")
            || node.attribute("causality") == Some("structuralParameter");
        let declared =
            typed.attribute("declaredType").and_then(|name| self.units.get(name).copied());
        let reference = attribute(node, "valueReference")?.trim().parse();
        Ok(Some(Variable {
            name: attribute(node, "name")?.into(),
            reference: reference.map_err(|_| complaint(node, "`valueReference` is no number"))?,
            kind,
            role,
            unit: typed.attribute("unit").or(declared).unwrap_or_default().into(),
            settable: typed.has_attribute("start") && !fixed,
            array: child(node, "Dimension").is_some(),
            start: {
                let length = self.length(node)?;
                start(typed, kind, length)?
            },
        }))
    }

    fn length(&mut self, node: Node) -> Result<usize, String> {
        let mut length: usize = 1;
        for dimension in node.children().filter(|inner| inner.has_tag_name("Dimension")) {
            let linked = || self.sizes.get(dimension.attribute("valueReference")?).copied();
            let size =
                dimension.attribute("start").or_else(linked).and_then(|n| n.trim().parse().ok());
            let size = size.ok_or_else(|| complaint(dimension, "a dimension has no size"))?;
            length = length.saturating_mul(size);
        }
        let too_many = || complaint(node, &format!("there are more than {MOST_VALUES} values"));
        self.room = self.room.checked_sub(length).ok_or_else(too_many)?;
        Ok(length)
    }
}

fn start(node: Node, kind: Kind, length: usize) -> Result<Vec<f64>, String> {
    let text = node.attribute("start").filter(|_| kind != Kind::String).unwrap_or("0");
    let number = |word| match word {
        "true" => Some(1.0),
        "false" => Some(0.0),
        _ => str::parse(word).ok(),
    };
    match text.split_whitespace().take(length + 1).map(number).collect::<Option<Vec<_>>>() {
        Some(values) if values.len() == length => Ok(values),
        Some(values) if values.len() == 1 => Ok(vec![values[0]; length]),
        _ => Err(complaint(node, "`start` does not suit the variable")),
    }
}
