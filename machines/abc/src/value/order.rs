//! The order of values, and whether two have one type.

use std::borrow::Borrow;
use std::cmp::Ordering;

use super::{Kind, Value, heap};
use crate::number;
use crate::problem::{Outcome, Problem};

impl Value {
    /// The order of two values that must have one type.
    #[inline]
    pub fn compare(&self, other: &Self) -> Outcome<Ordering> {
        if !self.agrees_with(other) {
            let (ours, theirs) = (self.described(), other.described());
            return Err(Problem::new(format!("I can't compare {ours} with {theirs}; their types differ")));
        }
        Ok(self.order(other))
    }

    /// Whether the two have one type, as far as their first items show.
    #[inline]
    pub fn agrees_with(&self, other: &Self) -> bool {
        match (self.kind(), other.kind()) {
            (Kind::Number, Kind::Number) | (Kind::Text, Kind::Text) => true,
            _ => self.structure_agrees_with(other),
        }
    }

    fn structure_agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Compound(a), Self::Compound(b)) => {
                let (a, b) = (a.fields(), b.fields());
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.agrees_with(b))
            }
            (Self::Empty, train) | (train, Self::Empty) => train.kind() >= Kind::Empty,
            (Self::Runs(_), Self::Runs(_)) => true,
            (Self::Runs(_), Self::List(list)) | (Self::List(list), Self::Runs(_)) => {
                list.sample_key().kind() == Kind::Number
            }
            (Self::List(a), Self::List(b)) => a.sample_key().agrees_with(b.sample_key()),
            (Self::Table(a), Self::Table(b)) => {
                a.sample_key().agrees_with(b.sample_key())
                    && a.item_at(0).zip(b.item_at(0)).is_some_and(|(a, b)| a.agrees_with(b))
            }
            _ => false,
        }
    }

    /// A total order, which on values of one type is ABC's.
    #[inline(always)]
    pub fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::ShortText(a), Self::ShortText(b)) => a.cmp(b),
            _ => self.general_order(other),
        }
    }

    fn general_order(&self, other: &Self) -> Ordering {
        if let (Self::Compound(a), Self::Compound(b)) = (self, other) {
            return field_order(a.fields(), b.fields());
        }
        if self.is_identical(other) {
            return Ordering::Equal;
        }
        if let (Some(a), Some(b)) = (self.as_text(), other.as_text()) {
            heap::note_effort(a.len().min(b.len()));
            return a.cmp(&b);
        }
        match (self, other) {
            (Self::List(a), Self::List(b)) => sequence_order(a.keys(), b.keys()),
            (Self::List(a), Self::Runs(b)) => sequence_order(a.keys(), b.items()),
            (Self::Runs(a), Self::List(b)) => sequence_order(a.items(), b.keys()),
            (Self::Runs(a), Self::Runs(b)) => a.order(b),
            (Self::Table(a), Self::Table(b)) => {
                sequence_order(a.entries().flat_map(<[_; 2]>::from), b.entries().flat_map(<[_; 2]>::from))
            }
            _ => number::order(self, other).unwrap_or_else(|| self.kind().cmp(&other.kind())),
        }
    }
}

#[inline(always)]
pub(super) fn field_order(ours: &[Value], theirs: &[Value]) -> Ordering {
    for (a, b) in ours.iter().zip(theirs) {
        let order = a.order(b);
        if order.is_ne() {
            return order;
        }
    }
    ours.len().cmp(&theirs.len())
}

fn sequence_order(
    mut ours: impl Iterator<Item = impl Borrow<Value>>,
    mut theirs: impl Iterator<Item = impl Borrow<Value>>,
) -> Ordering {
    loop {
        match (ours.next(), theirs.next()) {
            (Some(a), Some(b)) => match a.borrow().order(b.borrow()) {
                Ordering::Equal => {}
                unequal => return unequal,
            },
            (a, b) => return a.is_some().cmp(&b.is_some()),
        }
    }
}
