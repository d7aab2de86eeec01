//! The signal table's entries, and how their values are laid out.

use crate::frame::{Reader, Writer};

/// What a signal is to the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Read from the plant.
    Input = 0,
    /// A command.
    Output = 1,
    /// A command behind a safety filter: its applied value, then its requested one.
    Filtered = 2,
    /// Reported for recipes and plots.
    Status = 3,
}

/// How a value crosses the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// One byte, 0 or 1.
    Bool = 0,
    /// A `Bool` that is true for one scan.
    Event = 1,
    /// A 32-bit signed integer.
    I32 = 2,
    /// An IEEE 754 single.
    F32 = 3,
    /// An IEEE 754 double.
    F64 = 4,
    /// A whole number held in an IEEE 754 double.
    Whole = 5,
}

impl Type {
    /// The bytes that a value takes.
    pub const fn size(self) -> usize {
        match self {
            Self::Bool | Self::Event => 1,
            Self::I32 | Self::F32 => 4,
            Self::F64 | Self::Whole => 8,
        }
    }

    /// Whether `value` crosses unchanged, but for rounding to a single.
    #[inline]
    pub fn holds(self, value: f64) -> bool {
        match self {
            Self::I32 => f64::from(value as i32) == value,
            Self::F32 => (value as f32).is_finite() == value.is_finite(),
            _ => true,
        }
    }

    /// Adds `value` to a body.
    #[inline]
    pub fn put(self, value: f64, body: &mut Writer) {
        match self {
            Self::Bool | Self::Event => body.put(&[u8::from(value != 0.0)]),
            Self::I32 => body.put(&(value as i32).to_le_bytes()),
            Self::F32 => body.put(&(value as f32).to_le_bytes()),
            Self::F64 | Self::Whole => body.put(&value.to_le_bytes()),
        }
    }

    /// Takes a value from a body.
    #[inline]
    pub fn take(self, body: &mut Reader) -> Option<f64> {
        Some(match self {
            Self::Bool | Self::Event => body.u8().filter(|&byte| byte <= 1)?.into(),
            Self::I32 => i32::from_le_bytes(body.array()?).into(),
            Self::F32 => f32::from_le_bytes(body.array()?).into(),
            Self::F64 | Self::Whole => f64::from_le_bytes(body.array()?),
        })
    }
}

/// An entry of the signal table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal<'a> {
    /// The name that the plant and the recipes use, of at most 255 bytes.
    pub name: &'a str,
    /// What it is to the controller.
    pub role: Role,
    /// How it crosses the wire.
    pub ty: Type,
}

impl<'a> Signal<'a> {
    /// A signal read from the plant.
    pub const fn input(name: &'a str, ty: Type) -> Self {
        Self { name, role: Role::Input, ty }
    }

    /// A command.
    pub const fn output(name: &'a str, ty: Type) -> Self {
        Self { name, role: Role::Output, ty }
    }

    /// A command behind a safety filter.
    pub const fn filtered(name: &'a str, ty: Type) -> Self {
        Self { name, role: Role::Filtered, ty }
    }

    /// A value that recipes read as `controller.NAME`.
    pub const fn status(name: &'a str, ty: Type) -> Self {
        Self { name, role: Role::Status, ty }
    }

    /// Adds this entry to a page if it fits, and tells whether it did.
    pub(crate) fn put(&self, page: &mut Writer) -> bool {
        let length = u8::try_from(self.name.len()).ok();
        let Some(length) = length.filter(|_| self.name.len() + 3 <= page.room()) else {
            return false;
        };
        page.put(&[self.role as u8, self.ty as u8, length]);
        page.put(self.name.as_bytes());
        true
    }

    /// Takes an entry from a page.
    pub fn take(page: &mut Reader<'a>) -> Option<Self> {
        use {Role::*, Type::*};
        let [role, ty, length] = page.array()?.map(usize::from);
        Some(Self {
            role: *[Input, Output, Filtered, Status].get(role)?,
            ty: *[Bool, Event, I32, F32, F64, Whole].get(ty)?,
            name: core::str::from_utf8(page.bytes(length)?).ok()?,
        })
    }
}
