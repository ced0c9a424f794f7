//! The table of predefined functions and predicates.

use std::cmp::Ordering::{Greater, Less};
use std::f64::consts::{E, PI};

use crate::number::{self, approximate};
use crate::problem::Outcome;
use crate::value::{Value, heap};

pub struct Predefined {
    pub name: &'static str,
    pub operands: &'static [Shape],
    pub result: Shape,
    pub action: Action,
}

/// The type of an operand or result. `Train` and `Item` of one function go together, as do `Table` and `Keys`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Number,
    Text,
    Any,
    /// A compound of this many numbers.
    Numbers(usize),
    Train,
    Item,
    Table,
    Keys,
    /// A table from numbers to texts.
    Words,
    /// A predicate's outcome, which is held as 1 or 0.
    Truth,
}

pub type Monadic = fn(&Value) -> Outcome;
pub type Dyadic = fn(&Value, &Value) -> Outcome;

#[derive(Clone, Copy)]
pub enum Action {
    Constant(f64),
    Monadic(Monadic),
    Dyadic(Dyadic),
    Random,
    Choice,
    Now,
}

pub fn find(name: &str, operands: usize) -> Option<&'static Predefined> {
    TABLE.iter().find(|entry| entry.name == name && entry.operands.len() == operands)
}

pub fn is_predefined(name: &str) -> bool {
    TABLE.iter().any(|entry| entry.name == name)
}

use Shape::{Any, Item, Keys, Number, Numbers, Table, Text, Train, Truth, Words};

const fn zeroadic(name: &'static str, result: Shape, action: Action) -> Predefined {
    Predefined { name, operands: &[], result, action }
}

const fn monadic(
    name: &'static str,
    operand: &'static [Shape; 1],
    result: Shape,
    apply: Monadic,
) -> Predefined {
    Predefined { name, operands: operand, result, action: Action::Monadic(apply) }
}

const fn dyadic(
    name: &'static str,
    operands: &'static [Shape; 2],
    result: Shape,
    apply: Dyadic,
) -> Predefined {
    Predefined { name, operands, result, action: Action::Dyadic(apply) }
}

const fn on_number(name: &'static str, apply: Monadic) -> Predefined {
    monadic(name, &[Number], Number, apply)
}

const fn on_numbers(name: &'static str, apply: Dyadic) -> Predefined {
    dyadic(name, &[Number, Number], Number, apply)
}

static TABLE: &[Predefined] = &[
    on_numbers("+", number::add),
    on_numbers("-", number::subtract),
    on_numbers("*", number::multiply),
    on_numbers("/", number::divide),
    on_numbers("**", number::power),
    on_numbers("mod", number::modulo),
    on_numbers("round", number::round_to),
    on_number("+", |x| number::signum(x).map(|_| x.clone())),
    on_number("-", number::negate),
    on_number("~", |x| Value::approximate(x.float()?)),
    on_number("*/", number::numerator),
    on_number("/*", number::denominator),
    on_number("abs", number::abs),
    on_number("sign", |x| number::signum(x).map(Value::Int)),
    on_number("floor", number::floor),
    on_number("ceiling", number::ceiling),
    on_number("round", number::round),
    on_number("exactly", |x| Ok(x.exactly()?.into_owned().into())),
    monadic("exact", &[Number], Truth, |x| number::signum(x).map(|_| truth(!x.is_approximate()))),
    zeroadic("pi", Number, Action::Constant(PI)),
    zeroadic("e", Number, Action::Constant(E)),
    zeroadic("random", Number, Action::Random),
    zeroadic("now", Numbers(6), Action::Now),
    on_number("root", |x| approximate::root(&Value::Int(2), x)),
    on_numbers("root", approximate::root),
    on_number("exp", |x| Value::approximate(x.float()?.exp())),
    on_number("log", approximate::log),
    on_numbers("log", approximate::log_in_base),
    on_number("sin", |x| Value::approximate(x.float()?.sin())),
    on_number("cos", |x| Value::approximate(x.float()?.cos())),
    on_number("tan", |x| Value::approximate(x.float()?.tan())),
    on_number("arctan", |x| Value::approximate(x.float()?.atan())),
    on_numbers("sin", |parts, x| approximate::of_angle(f64::sin, parts, x)),
    on_numbers("cos", |parts, x| approximate::of_angle(f64::cos, parts, x)),
    on_numbers("tan", |parts, x| approximate::of_angle(f64::tan, parts, x)),
    on_numbers("arctan", |parts, x| approximate::in_parts(parts, x.float()?.atan())),
    monadic("radius", &[Numbers(2)], Number, |z| {
        approximate::point(z).and_then(|(x, y)| Value::approximate(x.hypot(y)))
    }),
    monadic("angle", &[Numbers(2)], Number, |z| Value::approximate(approximate::angle(z)?)),
    dyadic("angle", &[Number, Numbers(2)], Number, |parts, z| {
        approximate::in_parts(parts, approximate::angle(z)?)
    }),
    dyadic("^", &[Text, Text], Text, Value::joined),
    dyadic("^^", &[Text, Number], Text, Value::repeated),
    dyadic("@", &[Text, Number], Text, |t, n| t.subtext(Value::beheaded(0..t.text_length()?, n)?)),
    dyadic("|", &[Text, Number], Text, |t, n| t.subtext(Value::curtailed(0..t.text_length()?, n)?)),
    monadic("lower", &[Text], Text, |t| rewritten(t, <[u8]>::to_ascii_lowercase)),
    monadic("upper", &[Text], Text, |t| rewritten(t, <[u8]>::to_ascii_uppercase)),
    monadic("stripped", &[Text], Text, stripped),
    monadic("split", &[Text], Words, split),
    dyadic("<<", &[Any, Number], Text, |x, width| padded(x, width, |_| 0)),
    dyadic("><", &[Any, Number], Text, |x, width| padded(x, width, |spaces| spaces / 2)),
    dyadic(">>", &[Any, Number], Text, |x, width| padded(x, width, |spaces| spaces)),
    monadic("keys", &[Table], Keys, Value::keys),
    monadic("#", &[Train], Number, Value::size),
    dyadic("#", &[Item, Train], Number, |item, train| train.count(item)),
    dyadic("in", &[Item, Train], Truth, |item, train| train.contains(item).map(truth)),
    dyadic("not.in", &[Item, Train], Truth, |item, train| train.contains(item).map(|found| truth(!found))),
    monadic("min", &[Train], Item, |train| train.extreme(Less, None)),
    monadic("max", &[Train], Item, |train| train.extreme(Greater, None)),
    dyadic("min", &[Item, Train], Item, |bound, train| train.extreme(Less, Some(bound))),
    dyadic("max", &[Item, Train], Item, |bound, train| train.extreme(Greater, Some(bound))),
    dyadic("item", &[Train, Number], Item, Value::item),
    Predefined { name: "choice", operands: &[Train], result: Item, action: Action::Choice },
];

pub fn truth(holds: bool) -> Value {
    Value::Int(holds.into())
}

fn rewritten(text: &Value, rewrite: fn(&[u8]) -> Vec<u8>) -> Outcome {
    heap::reserve(text.text_length()?)?;
    Ok(Value::text_from(rewrite(&text.bytes()?)))
}

fn stripped(text: &Value) -> Outcome {
    let bytes = text.bytes()?;
    let end = bytes.iter().rposition(|&c| c != b' ').map_or(0, |last| last + 1);
    let start = bytes[..end].iter().position(|&c| c != b' ').unwrap_or(0);
    heap::note_effort(bytes.len() - (end - start));
    text.subtext(start..end)
}

fn split(text: &Value) -> Outcome {
    let bytes = text.bytes()?;
    let words = || bytes.split(|&c| c == b' ').filter(|word| !word.is_empty());
    heap::reserve(bytes.len() + words().count() * 2 * size_of::<Value>())?;
    let mut table = Value::Empty;
    for (number, word) in (1..).zip(words()) {
        table.put_entry(&Value::Int(number), Value::text(word))?;
    }
    Ok(table)
}

/// `on_the_left` says how many of the added spaces go there.
fn padded(value: &Value, width: &Value, on_the_left: fn(usize) -> usize) -> Outcome {
    let mut text = Vec::new();
    value.convert(&mut text)?;
    let width = usize::try_from(width.clamped_integer()?).unwrap_or(0).max(text.len());
    heap::reserve(width)?;
    let shift = on_the_left(width - text.len());
    text.resize(width, b' ');
    text.rotate_right(shift);
    Ok(Value::text_from(text))
}
