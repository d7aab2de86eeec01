//! Where one signal lives, and how its value becomes bits or registers.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;

/// The mapped bits and registers. A bit is 0 or 1, and what is absent is 0.
pub(super) type Memory = BTreeMap<Address, u16>;

/// What is wrong with an entry, to follow its text, and the remedy.
type Flaw = (String, &'static str);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Table {
    Coil,
    Discrete,
    Input,
    Holding,
}

/// Each table's name, and the digit that leads its references.
const TABLES: [(Table, &str, char); 4] = [
    (Table::Coil, "coil", '0'),
    (Table::Discrete, "discrete", '1'),
    (Table::Input, "input", '3'),
    (Table::Holding, "holding", '4'),
];

impl Table {
    pub fn holds_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }

    pub fn is_writable(self) -> bool {
        matches!(self, Self::Coil | Self::Holding)
    }
}

/// One bit or register, numbered from 0 as on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address {
    pub table: Table,
    pub index: u16,
}

impl Address {
    /// This address and those after it, `count` in all unless the table ends first.
    pub fn run(self, count: usize) -> impl Iterator<Item = Self> + Clone {
        (self.index..=u16::MAX).take(count).map(move |index| Self { index, ..self })
    }

    fn parse<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Self> {
        let first = words.next()?;
        if let Some(&(table, ..)) = TABLES.iter().find(|(_, name, _)| *name == first) {
            let number = words.next()?;
            let index = number
                .strip_prefix("0x")
                .map_or(number.parse(), |hex| u16::from_str_radix(hex, 16));
            return Some(Self { table, index: index.ok()? });
        }
        let &(table, ..) = TABLES.iter().find(|(.., digit)| first.starts_with(*digit))?;
        let number: u32 = first[1..].parse().ok().filter(|_| matches!(first.len(), 5 | 6))?;
        Some(Self { table, index: number.checked_sub(1)?.try_into().ok()? })
    }
}

/// Both spellings, since being off by one is the commonest mistake: `holding 0 (40001)`.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, name, digit) = TABLES[self.table as usize];
        write!(f, "{name} {} ({digit}{:04})", self.index, u32::from(self.index) + 1)
    }
}

/// Which half of a 32-bit value has the lower address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum WordOrder {
    /// The most significant: ABCD.
    HighFirst,
    /// The least significant: CDAB.
    LowFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    /// A coil, a discrete input, or a whole register that is true unless 0.
    Level,
    /// One bit of a register.
    Bit(u8),
    U16,
    I16,
    U32,
    I32,
    F32,
}

pub(super) const FORMATS: [(Format, &str); 5] = [
    (Format::U16, "u16"),
    (Format::I16, "i16"),
    (Format::U32, "u32"),
    (Format::I32, "i32"),
    (Format::F32, "f32"),
];

/// An entry of the map. The signal's value is the raw one times `scale`, plus `offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub address: Address,
    pub format: Format,
    pub order: Option<WordOrder>,
    pub swap_bytes: bool,
    pub scale: f64,
    pub offset: f64,
}

impl Point {
    pub fn at(address: Address) -> Self {
        Self {
            address,
            format: Format::Level,
            order: None,
            swap_bytes: false,
            scale: 1.0,
            offset: 0.0,
        }
    }

    /// Reads `holding 10 f32 low-first scale 0.1`.
    pub fn parse(text: &str, order: Option<WordOrder>) -> Result<Self, Flaw> {
        let text = text.to_lowercase();
        let mut words = text.split_whitespace();
        let mut point = Self::at(Address::parse(&mut words).ok_or((
            "does not start with an address".to_owned(),
            "write `coil`, `discrete`, `input` or `holding` and a number from 0 to 65535, \
             or a reference such as `40001`",
        ))?);
        let mut given = Vec::new();
        while let Some(word) = words.next() {
            let subject = point.apply(word, &mut words).filter(|subject| !given.contains(subject));
            given.push(subject.ok_or_else(|| {
                let remedy = "after the address come, once each: `u16`, `i16`, `u32`, `i32`, `f32` or \
                              `bit 0` to `bit 15`; `high-first` or `low-first`; `swap-bytes`; \
                              `scale` and `offset`, each with a number";
                (format!("goes wrong at `{word}`"), remedy)
            })?);
        }
        point.check(&given, order)?;
        Ok(Self { order: point.order.or(order), ..point })
    }

    /// Takes in one option, and tells what it is about.
    fn apply<'a>(
        &mut self,
        word: &str,
        rest: &mut impl Iterator<Item = &'a str>,
    ) -> Option<&'static str> {
        let mut number = || rest.next()?.parse::<f64>().ok().filter(|number| number.is_finite());
        match word {
            "high-first" => self.order = Some(WordOrder::HighFirst),
            "low-first" => self.order = Some(WordOrder::LowFirst),
            "swap-bytes" => self.swap_bytes = true,
            "scale" => self.scale = number().filter(|scale| *scale != 0.0)?,
            "offset" => self.offset = number()?,
            "bit" => self.format = Format::Bit(rest.next()?.parse().ok().filter(|bit| *bit < 16)?),
            _ => self.format = FORMATS.iter().find(|(_, name)| *name == word)?.0,
        }
        let subject =
            ["first", "bytes", "scale", "offset"].into_iter().find(|end| word.ends_with(end));
        subject.or(Some("type"))
    }

    fn check(&self, given: &[&str], order: Option<WordOrder>) -> Result<(), Flaw> {
        let (cause, remedy) = if self.address.table.holds_bits() && !given.is_empty() {
            ("is a single bit, which takes no options", "use a `holding` or `input` register")
        } else if self.is_level() && given.iter().any(|subject| *subject != "type") {
            ("has options, but no numeric type", "add `u16`, `i16`, `u32`, `i32` or `f32`")
        } else if self.width() == 1 && self.order.is_some() {
            ("has one word, and so no word order", "remove the order, or use a 32-bit type")
        } else if self.width() == 2 && self.order.or(order).is_none() {
            (
                "does not say which word comes first",
                "add `high-first` or `low-first`, or set `word_order`",
            )
        } else if self.cells().count() < self.width() {
            ("runs past the end of the table", "use a lower address")
        } else {
            return Ok(());
        };
        Err((cause.to_owned(), remedy))
    }

    pub fn is_level(&self) -> bool {
        matches!(self.format, Format::Level | Format::Bit(_))
    }

    pub fn width(&self) -> usize {
        1 + usize::from(matches!(self.format, Format::U32 | Format::I32 | Format::F32))
    }

    pub fn cells(&self) -> impl Iterator<Item = Address> + Clone + use<> {
        self.address.run(self.width())
    }

    pub fn shares_cell(&self, other: &Self) -> bool {
        self.cells().any(|cell| other.cells().any(|theirs| theirs == cell))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let apart =
            matches!((self.format, other.format), (Format::Bit(a), Format::Bit(b)) if a != b);
        self.shares_cell(other) && !apart
    }

    /// How far up the raw value each cell's word lies.
    fn shifts(&self) -> impl Iterator<Item = (Address, u32)> + use<> {
        let high_first = self.width() == 2 && self.order == Some(WordOrder::HighFirst);
        self.cells().zip(if high_first { [16, 0] } else { [0, 16] })
    }

    fn ordered(&self, word: u16) -> u16 {
        if self.swap_bytes { word.swap_bytes() } else { word }
    }

    pub fn load(&self, memory: &Memory) -> f64 {
        let word = |cell| u32::from(self.ordered(memory.get(&cell).copied().unwrap_or(0)));
        let bits: u32 = self.shifts().map(|(cell, shift)| word(cell) << shift).sum();
        let raw = match self.format {
            Format::Level => f64::from(bits != 0),
            Format::Bit(bit) => f64::from(bits >> bit & 1),
            Format::U16 | Format::U32 => f64::from(bits),
            Format::I16 => f64::from(bits as i16),
            Format::I32 => f64::from(bits.cast_signed()),
            Format::F32 => f64::from(f32::from_bits(bits)),
        };
        // Three tenths must come out as 0.3, which 3 * 0.1 does not.
        let divisor = self.scale.recip().round();
        let shift = (self.offset * divisor).round();
        match divisor.recip() == self.scale {
            true if shift / divisor == self.offset => (raw + shift) / divisor,
            true => raw / divisor + self.offset,
            false => raw * self.scale + self.offset,
        }
    }

    /// Stores the nearest raw value, or nothing if `value` is out of range.
    pub fn store(&self, value: f64, memory: &mut Memory) -> Option<()> {
        let raw = (value - self.offset) / self.scale;
        let within = |low: f64, high: f64| {
            (low..=high).contains(&raw.round()).then(|| raw.round() as i64 as u32)
        };
        let bits = match self.format {
            Format::Level => u32::from(value != 0.0),
            Format::Bit(bit) => {
                let others =
                    u32::from(memory.get(&self.address).copied().unwrap_or(0)) & !(1 << bit);
                others | u32::from(value != 0.0) << bit
            }
            Format::U16 => within(0.0, u16::MAX.into())?,
            Format::I16 => within(i16::MIN.into(), i16::MAX.into())?,
            Format::U32 => within(0.0, u32::MAX.into())?,
            Format::I32 => within(i32::MIN.into(), i32::MAX.into())?,
            Format::F32 => Some(raw as f32).filter(|raw| raw.is_finite())?.to_bits(),
        };
        memory.extend(
            self.shifts().map(|(cell, shift)| (cell, self.ordered((bits >> shift) as u16))),
        );
        Some(())
    }
}
