//! Forms: programs as lists.

use std::fmt;

use crate::Span;

/// How deep a form's lists may nest.
pub const MAX_NESTING: usize = 400;

/// `digits` times ten to the `exponent`. Rounding it is the machine's business.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    pub digits: i64,
    pub exponent: i32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constant {
    Int(i64),
    Real(Decimal),
    Char(u8),
    Symbol(String),
    String(String),
    Bool(bool),
    Nil,
    Nothing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormKind {
    /// An identifier, a reserved word or the name of a mode.
    Name(String),
    Constant(Constant),
    /// With no items, the empty form.
    List(Vec<Form>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Form {
    pub kind: FormKind,
    pub span: Span,
    /// The offset of the token that a fault is blamed on: the operator, the bracket or the first word.
    pub site: usize,
    height: usize,
}

impl Form {
    pub(super) fn leaf(kind: FormKind, span: Span) -> Self {
        Self { kind, span, site: span.start, height: 0 }
    }

    pub(super) fn name(name: &str, span: Span) -> Self {
        Self::leaf(FormKind::Name(name.to_owned()), span)
    }

    /// A list that stands for a construct whose own token is at `site`.
    pub(super) fn list(site: Span, items: impl IntoIterator<Item = Self>) -> Self {
        let items: Vec<Self> = items.into_iter().collect();
        let span = items.iter().fold(site, |span, item| span.to(item.span));
        let height = items.iter().map(|item| item.height + 1).max().unwrap_or(0);
        Self { kind: FormKind::List(items), span, site: site.start, height }
    }

    /// A list that begins with the word `head`, spelt at `site`.
    pub(super) fn headed(head: &str, site: Span, rest: impl IntoIterator<Item = Self>) -> Self {
        Self::list(site, std::iter::once(Self::name(head, site)).chain(rest))
    }

    pub(super) fn height(&self) -> usize {
        self.height
    }

    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            FormKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// Empty for a leaf.
    pub fn items(&self) -> &[Self] {
        match &self.kind {
            FormKind::List(items) => items,
            _ => &[],
        }
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Real(Decimal { digits, exponent }) => write!(f, "{digits}E{exponent}"),
            Self::Char(code) => write!(f, "%{}", char::from(*code)),
            Self::Symbol(text) => write!(f, "\"{text}\""),
            Self::String(text) => write!(f, "'{text}'"),
            Self::Bool(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Self::Nil => f.write_str("PTR(NIL)"),
            Self::Nothing => f.write_str("NOTHING"),
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            FormKind::Name(name) => f.write_str(name),
            FormKind::Constant(constant) => constant.fmt(f),
            FormKind::List(items) if items.is_empty() => f.write_str("NIL"),
            FormKind::List(items) => {
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if index == 0 { '(' } else { ' ' })?;
                }
                f.write_str(")")
            }
        }
    }
}
