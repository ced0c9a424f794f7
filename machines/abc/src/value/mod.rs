//! ABC's values. Copying one is constant-time, and changing one copies only what is shared.

mod accounting;
pub mod heap;
mod order;
mod runs;
mod search;
mod show;
mod text;
mod train;
mod tree;

use dashu::integer::IBig;

pub use accounting::Census;
use heap::{Contents, Shared};
pub use show::Style;
pub use text::Bytes;
use text::{LongText, ShortText};
pub use tree::Tree;

use crate::limits;
use crate::number::{Approximate, Exact};
use crate::problem::{Outcome, Problem};

/// Every payload is one integer or pointer, so that a value travels in two registers.
#[derive(Clone, Default)]
pub enum Value {
    /// What a location holds while it has no value. No other value contains it.
    #[default]
    Unset,
    /// `{}`, which is both a list and a table.
    Empty,
    Int(i64),
    Approximate(Approximate),
    ShortText(ShortText),
    /// Any exact number that is not an `Int`.
    Exact(Shared<Exact>),
    LongText(Shared<LongText>),
    Compound(Shared<Compound>),
    List(Tree),
    /// A list that has ranges in it which have not been expanded.
    Runs(Shared<runs::Runs>),
    Table(Tree),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Unset,
    Number,
    Text,
    Compound,
    Empty,
    List,
    Table,
}

pub struct Compound {
    fields: Fields,
    complexity: u8,
}

/// Most compounds are pairs, which then need no allocation of their own.
enum Fields {
    Pair([Value; 2]),
    Many(Box<[Value]>),
}

impl Compound {
    #[inline]
    pub fn fields(&self) -> &[Value] {
        match &self.fields {
            Fields::Pair(fields) => fields,
            Fields::Many(fields) => fields,
        }
    }
}

impl Contents for Compound {
    fn owned_bytes(&self) -> usize {
        match &self.fields {
            Fields::Pair(_) => 0,
            Fields::Many(fields) => size_of_val(&**fields),
        }
    }
}

impl Value {
    #[inline]
    pub fn pair(first: Self, second: Self) -> Outcome {
        let complexity = complexity_around([&first, &second])?;
        Ok(Self::Compound(Shared::new(Compound { fields: Fields::Pair([first, second]), complexity })))
    }

    pub fn compound(fields: Vec<Self>) -> Outcome {
        let complexity = complexity_around(&fields)?;
        Ok(Self::Compound(Shared::new(Compound { fields: Fields::Many(fields.into()), complexity })))
    }

    pub fn fields(&self, count: usize) -> Outcome<&[Self]> {
        match self {
            Self::Compound(compound) if compound.fields().len() == count => Ok(compound.fields()),
            _ => Err(Problem::expected(&format!("a compound of {count} fields"), self)),
        }
    }

    #[inline]
    pub fn kind(&self) -> Kind {
        match self {
            Self::Unset => Kind::Unset,
            Self::Empty => Kind::Empty,
            Self::Int(_) | Self::Approximate(_) | Self::Exact(_) => Kind::Number,
            Self::ShortText(_) | Self::LongText(_) => Kind::Text,
            Self::Compound(_) => Kind::Compound,
            Self::List(_) | Self::Runs(_) => Kind::List,
            Self::Table(_) => Kind::Table,
        }
    }

    #[inline]
    pub fn is_set(&self) -> bool {
        !matches!(self, Self::Unset)
    }

    /// Assigns, with no call to the destructor where the old value holds no block.
    #[inline(always)]
    pub fn set(&mut self, new: Self) {
        if matches!(
            self,
            Self::Unset | Self::Empty | Self::Int(_) | Self::Approximate(_) | Self::ShortText(_)
        ) {
            std::mem::forget(std::mem::replace(self, new));
        } else {
            *self = new;
        }
    }

    /// A constant-time test that the two are one value. Equal values may fail it.
    #[inline]
    pub fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unset, Self::Unset) | (Self::Empty, Self::Empty) => true,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Approximate(a), Self::Approximate(b)) => a == b,
            (Self::ShortText(a), Self::ShortText(b)) => a == b,
            (Self::Exact(a), Self::Exact(b)) => a.is(b),
            (Self::LongText(a), Self::LongText(b)) => a.is(b),
            (Self::Compound(a), Self::Compound(b)) => a.is(b),
            (Self::Runs(a), Self::Runs(b)) => a.is(b),
            (Self::List(a), Self::List(b)) | (Self::Table(a), Self::Table(b)) => a.is(b),
            _ => false,
        }
    }

    /// Like [`is_identical`](Self::is_identical), but a compound may have been taken apart and put together.
    pub fn is_unchanged_from(&self, original: &Self) -> bool {
        match (self, original) {
            (Self::Compound(a), Self::Compound(b)) if a.fields().len() == b.fields().len() => {
                a.fields().iter().zip(b.fields()).all(|(a, b)| a.is_unchanged_from(b))
            }
            _ => self.is_identical(original),
        }
    }

    /// A bound on how many compounds, lists and tables this value's type has.
    #[inline]
    fn complexity(&self) -> u8 {
        match self {
            Self::Compound(compound) => compound.complexity,
            Self::List(tree) | Self::Table(tree) => tree.complexity(),
            Self::Runs(_) => 1,
            _ => 0,
        }
    }
}

#[inline]
fn complexity_around<'a>(parts: impl IntoIterator<Item = &'a Value>) -> Outcome<u8> {
    let total = parts.into_iter().fold(1, |sum: u8, part| sum.saturating_add(part.complexity()));
    if total > limits::COMPLEXITY {
        let limit = limits::COMPLEXITY;
        return Err(Problem::new(format!("a value may nest at most {limit} compounds, lists and tables")));
    }
    Ok(total)
}

impl From<usize> for Value {
    #[inline]
    fn from(count: usize) -> Self {
        i64::try_from(count).map_or_else(|_| IBig::from(count).into(), Self::Int)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_value_and_a_result_are_two_words() {
        assert_eq!(size_of::<super::Value>(), 16);
        assert_eq!(size_of::<crate::problem::Outcome>(), 16);
    }
}
