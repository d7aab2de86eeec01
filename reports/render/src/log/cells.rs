//! A batch of one Parquet column, converted from its Arrow type.

use polars_arrow::array::{Array, BinaryViewArray, BooleanArray, PrimitiveArray};
use polars_arrow::datatypes::{ArrowDataType as Type, TimeUnit};
use polars_arrow::types::NativeType;

use super::Cell;

#[derive(Default)]
pub struct Cells {
    slots: Vec<Slot>,
    texts: Vec<Box<[u8]>>,
    skipped: bool,
}

#[derive(Clone, Copy)]
enum Slot {
    Empty,
    Number(f64),
    Nanoseconds(i64),
    /// An index in [`Cells::texts`].
    Text(usize),
}

impl Cells {
    /// A column that is not decoded.
    pub fn skipped() -> Self {
        Self { skipped: true, ..Self::default() }
    }

    pub fn supports(ty: &Type) -> bool {
        use Type::*;
        matches!(
            ty,
            Null | Boolean
                | Int8
                | Int16
                | Int32
                | Int64
                | UInt8
                | UInt16
                | UInt32
                | UInt64
                | Float32
                | Float64
        ) || matches!(
            ty,
            Decimal(..) | Timestamp(..) | Duration(_) | Time32(_) | Time64(_) | Date32 | BinaryView
        )
    }

    pub fn get(&self, row: usize) -> Option<Cell<'_>> {
        if self.skipped {
            return Some(Cell::Text(b"an unsupported Parquet type"));
        }
        Some(match *self.slots.get(row)? {
            Slot::Empty => Cell::Empty,
            Slot::Number(number) => Cell::Number(number),
            Slot::Nanoseconds(count) => Cell::Nanoseconds(count),
            Slot::Text(index) => Cell::Text(&self.texts[index]),
        })
    }

    /// Gives `None` if the array is not what its type says, or a time is out of range.
    pub fn extend(&mut self, array: &dyn Array) -> Option<()> {
        let time = |count: i64, unit: i64| count.checked_mul(unit).map(Slot::Nanoseconds);
        match array.dtype() {
            Type::Null => self.slots.extend((0..array.len()).map(|_| Slot::Empty)),
            Type::Boolean => {
                let values = array.as_any().downcast_ref::<BooleanArray>()?.iter();
                self.slots
                    .extend(values.map(|value| {
                        value.map_or(Slot::Empty, |value| Slot::Number(value.into()))
                    }));
            }
            Type::BinaryView => {
                for value in array.as_any().downcast_ref::<BinaryViewArray>()?.iter() {
                    let slot = value.map_or(Slot::Empty, |text| self.text(text));
                    self.slots.push(slot);
                }
            }
            Type::Int8 => self.numbers::<i8>(array)?,
            Type::Int16 => self.numbers::<i16>(array)?,
            Type::Int32 => self.numbers::<i32>(array)?,
            Type::UInt8 => self.numbers::<u8>(array)?,
            Type::UInt16 => self.numbers::<u16>(array)?,
            Type::UInt32 => self.numbers::<u32>(array)?,
            Type::Float64 => self.numbers::<f64>(array)?,
            // Through its decimal form, so that 0.1 stays the 0.1 that was meant.
            Type::Float32 => self
                .convert(array, |_, value: f32| value.to_string().parse().ok().map(Slot::Number))?,
            Type::Int64 => {
                self.convert(array, |cells, value: i64| Some(cells.whole(value.into())))?
            }
            Type::UInt64 => {
                self.convert(array, |cells, value: u64| Some(cells.whole(value.into())))?
            }
            Type::Decimal(_, scale) => self.convert(array, |_, value: i128| {
                format!("{value}e-{scale}").parse().ok().map(Slot::Number)
            })?,
            Type::Timestamp(unit, _) | Type::Duration(unit) | Type::Time64(unit) => {
                self.convert(array, |_, count: i64| time(count, length(*unit)))?
            }
            Type::Time32(unit) => {
                self.convert(array, |_, count: i32| time(count.into(), length(*unit)))?
            }
            Type::Date32 => {
                self.convert(array, |_, days: i32| time(days.into(), 86_400_000_000_000))?
            }
            _ => return None,
        }
        Some(())
    }

    fn numbers<T: NativeType + Into<f64>>(&mut self, array: &dyn Array) -> Option<()> {
        self.convert(array, |_, value: T| Some(Slot::Number(value.into())))
    }

    fn convert<T: NativeType>(
        &mut self,
        array: &dyn Array,
        slot: impl Fn(&mut Self, T) -> Option<Slot>,
    ) -> Option<()> {
        for value in array.as_any().downcast_ref::<PrimitiveArray<T>>()?.iter() {
            let slot = value.map_or(Some(Slot::Empty), |&value| slot(self, value))?;
            self.slots.push(slot);
        }
        Some(())
    }

    /// As digits where an `f64` would round it, as it would nanoseconds since 1970.
    fn whole(&mut self, value: i128) -> Slot {
        if value.abs() < 1 << 53 {
            Slot::Number(value as f64)
        } else {
            self.text(value.to_string().as_bytes())
        }
    }

    /// No value or time is this long, and a dictionary can repeat a huge one at no cost to the file.
    fn text(&mut self, text: &[u8]) -> Slot {
        self.texts.push(if text.len() <= 64 {
            text.into()
        } else {
            [&text[..60], "…".as_bytes()].concat().into()
        });
        Slot::Text(self.texts.len() - 1)
    }
}

fn length(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    }
}
