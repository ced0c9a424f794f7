//! Library functions that are compiled in line, and the primitives that only the library may use.

use corewalk_parsers::Span;
use corewalk_parsers::lisp2::{Datum, SimpleType};

use super::calls::{enter, list};
use super::operators::result_type;
use super::{Analysed, Analyser, malformed};
use crate::compiler::Origin;
use crate::compiler::environment::LIBRARY_SECTION;
use crate::compiler::tree::{Comparison, Expr, Guard, Place, Relator, Unary};
use crate::compiler::types::Type;
use crate::runtime::layout::{NIL, part};

/// The offsets that CAR, CDR or one of their compositions follows, in order.
pub fn node_path(name: &str) -> Option<Vec<u32>> {
    let letters =
        name.strip_prefix('C')?.strip_suffix('R').filter(|letters| (1..=4).contains(&letters.len()))?;
    let offset = |letter| match letter {
        'A' => Some(part::CAR),
        'D' => Some(part::CDR),
        _ => None,
    };
    letters.chars().rev().map(offset).collect()
}

pub(super) fn node_part(node: Expr, offset: u32, span: Span) -> Expr {
    Expr::fetch(node.part(offset, Guard::Node), Type::General, span)
}

/// Only nodes are negative words, and only NIL is zero.
pub(super) fn sign_test(value: Expr, relator: Relator, span: Span) -> Expr {
    Expr::compare(Comparison::Signed, value, relator, Expr::integer(NIL, span), span)
}

fn quoted_word(datum: &Datum) -> Analysed<&str> {
    match datum.as_form() {
        Some(("QUOTE", [word])) if let Some(word) = word.as_word() => Ok(word),
        _ => malformed(datum, "a quoted word"),
    }
}

fn quoted_type(datum: &Datum) -> Analysed<Type> {
    SimpleType::named(quoted_word(datum)?)
        .map_or_else(|| malformed(datum, "a type"), |simple| Ok(simple.into()))
}

impl Analyser<'_> {
    /// `None` if the function is to be called like any other.
    pub(super) fn open_coded(
        &mut self,
        name: &str,
        operands: &[Datum],
        span: Span,
    ) -> Analysed<Option<Expr>> {
        let general = Type::General;
        Ok(Some(match (name, operands) {
            ("CONS", [_, _]) => Expr::cons(self.values_as(operands, general, span)?, span),
            ("LIST", _) => list(self.values_as(operands, general, span)?, span),
            ("NULL", [value]) => sign_test(self.value_as(value, general, span)?, Relator::Equal, span),
            ("ATOM", [value]) => sign_test(self.value_as(value, general, span)?, Relator::AtLeast, span),
            ("NODEP", [value]) => sign_test(self.value_as(value, general, span)?, Relator::Less, span),
            ("EQ", [left, right]) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.equality(left, right, true, span)?
            }
            ("FLOAT", [value]) => self.value_as(value, Type::Real, span)?.retyped(Type::Real),
            ("ABS", [_]) | ("MAX" | "MIN", [_, ..]) => {
                let mut numbers: Vec<Expr> =
                    operands.iter().map(|it| self.number(it, span)).collect::<Analysed<_>>()?;
                let ty = result_type(&numbers.iter().map(|number| number.ty).collect::<Vec<_>>());
                if name == "ABS" && ty != general {
                    return Ok(numbers.pop().map(|number| number.unary(Unary::Absolute, ty, span)));
                }
                let result = self.call_library(name, LIBRARY_SECTION, numbers, span)?;
                self.convert(result, ty, span)?
            }
            (_, [node]) if let Some(path) = node_path(name) => path
                .into_iter()
                .fold(self.value_as(node, general, span)?, |node, offset| node_part(node, offset, span)),
            _ => return Ok(None),
        }))
    }

    /// The forms that `kernel.l2` describes.
    pub(super) fn primitive(&mut self, name: &str, operands: &[Datum], span: Span) -> Analysed<Option<Expr>> {
        if self.origin != Origin::Library {
            return Ok(None);
        }
        let general = Type::General;
        Ok(Some(match (name, operands) {
            ("PEEK" | "SLOT", [object, offset]) => {
                let place = Place::Part(
                    self.value(object)?,
                    self.value_as(offset, Type::Integer, span)?,
                    Guard::None,
                );
                Expr::fetch(place, if name == "PEEK" { Type::Integer } else { general }, span)
            }
            ("AS", [ty, value]) => self.value(value)?.retyped(quoted_type(ty)?),
            ("ROUTINE", [name, ty, rest @ ..]) => {
                Expr::routine(quoted_word(name)?, self.values(rest)?, quoted_type(ty)?, span)
            }
            ("KIND", [_]) => {
                Expr::routine(name, self.values_as(operands, general, span)?, Type::Integer, span)
            }
            ("FAIL", [_, _]) => Expr::routine(name, self.values_as(operands, general, span)?, general, span),
            ("EQUAL.ATOMS", [left, right]) => Expr::compare(
                Comparison::Routine("SAMEATOM"),
                self.value(left)?,
                Relator::Equal,
                self.value(right)?,
                span,
            ),
            ("ENTER", [function, arguments]) => enter(self.value(function)?, self.value(arguments)?, span),
            _ => return Ok(None),
        }))
    }
}
