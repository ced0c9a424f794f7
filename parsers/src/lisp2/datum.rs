//! Data, which is also what IL programs are made of, and its printed form.

use std::fmt;
use std::rc::Rc;

use super::Real;
use crate::Span;

/// Two data are equal wherever they stand. It displays as PRINT writes it, except that a REAL keeps its digits.
#[derive(Clone, Debug)]
pub struct Datum {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Nil,
    Boolean(bool),
    Integer(i32),
    Bits(u32),
    /// With its digits as they were written.
    Real(Real, Rc<str>),
    String(Rc<str>),
    Symbol(Symbol),
    /// At least one element, and the final atom unless that is NIL.
    List(Rc<[Datum]>, Option<Rc<Datum>>),
    Array(Rc<Array>),
    /// The name of its type, and its fields.
    Tuple(Rc<Datum>, Rc<[Datum]>),
    /// By its name.
    Function(Rc<Datum>),
    /// A value of a running program that a macro put in its result, by a number that only the caller knows.
    Object(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol {
    pub kind: SymbolKind,
    pub text: Rc<str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SymbolKind {
    Identifier,
    Character,
    SpecialSpelling,
    Genid,
    Mark,
    /// A genid that GENSYM made, which is like no other. The number is as for [`Kind::Object`].
    Fresh(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SimpleType {
    General,
    Boolean,
    Integer,
    Bits,
    Real,
    Functional,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub element: SimpleType,
    pub bounds: Vec<Bounds>,
    /// Row after row, converted to the element type.
    pub elements: Vec<Datum>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub lower: i32,
    pub upper: i32,
}

impl PartialEq for Datum {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Datum {
    pub fn new(kind: Kind, span: Span) -> Self {
        Self { kind, span }
    }

    pub fn symbol(kind: SymbolKind, text: &str, span: Span) -> Self {
        Self::new(Kind::Symbol(Symbol { kind, text: text.into() }), span)
    }

    pub fn identifier(text: &str, span: Span) -> Self {
        Self::symbol(SymbolKind::Identifier, text, span)
    }

    pub fn list(elements: impl IntoIterator<Item = Self>, span: Span) -> Self {
        Self::dotted(elements.into_iter().collect(), Self::new(Kind::Nil, span), span)
    }

    /// The elements in front of `rest`.
    pub fn dotted(mut elements: Vec<Self>, rest: Self, span: Span) -> Self {
        let tail = match rest.kind {
            _ if elements.is_empty() => return rest,
            Kind::Nil => None,
            Kind::List(more, tail) => {
                elements.extend_from_slice(&more);
                tail
            }
            _ => Some(Rc::new(rest)),
        };
        Self::new(Kind::List(elements.into(), tail), span)
    }

    /// The elements of a list that ends in NIL.
    pub fn as_list(&self) -> Option<&[Self]> {
        match &self.kind {
            Kind::Nil => Some(&[]),
            Kind::List(elements, None) => Some(elements),
            _ => None,
        }
    }

    /// The two sides of `(A . B)`, where B is an atom other than NIL.
    pub fn as_pair(&self) -> Option<(&Self, &Self)> {
        match &self.kind {
            Kind::List(elements, Some(tail)) if elements.len() == 1 => Some((&elements[0], tail)),
            _ => None,
        }
    }

    /// The text of an identifier or a mark operator.
    pub fn as_word(&self) -> Option<&str> {
        match &self.kind {
            Kind::Symbol(Symbol { kind: SymbolKind::Identifier | SymbolKind::Mark, text }) => Some(text),
            _ => None,
        }
    }

    /// The word that a list starts with, and the other elements.
    pub fn as_form(&self) -> Option<(&str, &[Self])> {
        let (head, rest) = self.as_list()?.split_first()?;
        Some((head.as_word()?, rest))
    }

    /// What this becomes as an element or field of a simple type, if it can be one.
    pub fn converted(&self, to: SimpleType) -> Option<Self> {
        let integer = || match self.kind {
            Kind::Nil => Some(0),
            Kind::Integer(value) => Some(value),
            Kind::Bits(bits) => i32::try_from(bits).ok(),
            Kind::Real(real, _) => i32::try_from(real.value().floor() as i64).ok(),
            _ => None,
        };
        let kind = match (to, &self.kind) {
            (SimpleType::General, kind)
            | (SimpleType::Bits, kind @ Kind::Bits(_))
            | (SimpleType::Real, kind @ Kind::Real(..))
            | (SimpleType::Functional, kind @ (Kind::Nil | Kind::Function(_))) => kind.clone(),
            (SimpleType::Functional, _) => return None,
            (SimpleType::Boolean, kind) => Kind::Boolean(!matches!(kind, Kind::Nil | Kind::Boolean(false))),
            (SimpleType::Integer, _) => Kind::Integer(integer()?),
            (SimpleType::Bits, _) => Kind::Bits(u32::try_from(integer()?).ok()?),
            (SimpleType::Real, _) => {
                let real = Real::from_integer(integer()?);
                Kind::Real(real, format!("{:.1}", real.value()).into())
            }
        };
        Some(Self::new(kind, self.span))
    }
}

impl SimpleType {
    pub const ALL: [Self; 6] =
        [Self::General, Self::Boolean, Self::Integer, Self::Bits, Self::Real, Self::Functional];

    /// SYMBOL and NODE mean GENERAL.
    pub fn named(word: &str) -> Option<Self> {
        let word = if matches!(word, "SYMBOL" | "NODE") { "GENERAL" } else { word };
        Self::ALL.into_iter().find(|simple| simple.name() == word)
    }

    pub fn name(self) -> &'static str {
        ["GENERAL", "BOOLEAN", "INTEGER", "BITS", "REAL", "FUNCTIONAL"][self as usize]
    }
}

impl Bounds {
    /// `None` if the upper bound is more than one below the lower.
    pub fn count(self) -> Option<u32> {
        u32::try_from(i64::from(self.upper) - i64::from(self.lower) + 1).ok()
    }
}

/// A text between `#` marks, as a string is written.
pub fn quoted(text: &str) -> String {
    let escaped =
        text.chars().flat_map(|c| matches!(c, '#' | '\'' | '\n').then_some('\'').into_iter().chain([c]));
    ['#'].into_iter().chain(escaped).chain(['#']).collect()
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            SymbolKind::Identifier | SymbolKind::Mark => f.write_str(&self.text),
            SymbolKind::Character => write!(f, "?{}", self.text),
            SymbolKind::SpecialSpelling => write!(f, "%{}", quoted(&self.text)),
            SymbolKind::Genid | SymbolKind::Fresh(_) => write!(f, "%G{}", quoted(&self.text)),
        }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.lower == 1 { write!(f, "{}", self.upper) } else { write!(f, "{}:{}", self.lower, self.upper) }
    }
}

/// A name that may be tailed, as SL spells it.
struct Name<'a>(&'a Datum);

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.as_pair() {
            Some((name, section)) => write!(f, "{name}${section}"),
            None => self.0.fmt(f),
        }
    }
}

fn write_spaced(f: &mut fmt::Formatter<'_>, items: &[impl fmt::Display]) -> fmt::Result {
    items
        .iter()
        .enumerate()
        .try_for_each(|(index, item)| write!(f, "{}{item}", if index > 0 { " " } else { "" }))
}

/// The rows of an array whose remaining dimensions are `bounds`.
fn write_rows(f: &mut fmt::Formatter<'_>, bounds: &[Bounds], elements: &[Datum]) -> fmt::Result {
    let Some(rows) = bounds.first().and_then(|first| first.count()).filter(|_| bounds.len() > 1) else {
        return write_spaced(f, elements);
    };
    for (index, row) in elements.chunks((elements.len() / rows.max(1) as usize).max(1)).enumerate() {
        f.write_str(if index > 0 { " [" } else { "[" })?;
        write_rows(f, &bounds[1..], row)?;
        f.write_str("]")?;
    }
    Ok(())
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Nil => f.write_str("NIL"),
            Kind::Boolean(value) => f.write_str(if *value { "TRUE" } else { "FALSE" }),
            Kind::Integer(value) => write!(f, "{value}"),
            Kind::Bits(bits) => write!(f, "{bits:o}Q"),
            Kind::Real(_, digits) => f.write_str(digits),
            Kind::String(text) => f.write_str(&quoted(text)),
            Kind::Symbol(symbol) => symbol.fmt(f),
            Kind::List(elements, tail) => {
                f.write_str("(")?;
                write_spaced(f, elements)?;
                tail.iter().try_for_each(|tail| write!(f, " . {tail}"))?;
                f.write_str(")")
            }
            Kind::Array(array) => {
                write!(f, "[ARRAY${} [", array.element.name())?;
                write_spaced(f, &array.bounds)?;
                f.write_str(if array.elements.is_empty() { "]" } else { "] " })?;
                write_rows(f, &array.bounds, &array.elements)?;
                f.write_str("]")
            }
            Kind::Tuple(name, fields) => {
                write!(f, "[{}", Name(name))?;
                fields.iter().try_for_each(|field| write!(f, " {field}"))?;
                f.write_str("]")
            }
            Kind::Function(name) => write!(f, "[FUNCTION {}]", Name(name)),
            Kind::Object(_) => f.write_str("[...]"),
        }
    }
}
