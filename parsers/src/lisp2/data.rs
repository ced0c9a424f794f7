//! The syntax of data, which is also that of IL.

use std::rc::Rc;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many0, many1};
use nom::sequence::{delimited, preceded, terminated};

use super::cursor::{Cursor, Parsed, failure, name, spanned, spelt, token};
use super::lexer::Token;
use super::{Array, Bounds, Datum, Kind, SimpleType};

pub(super) fn datum(input: Cursor<'_>) -> Parsed<'_> {
    match (&input.next().token, input.spelling()) {
        (_, "(") => input.nested(1, list),
        (Token::Word(_) | Token::Mark(_) | Token::Symbol(_), _) => alt((constant, symbol)).parse(input),
        (Token::Tailed(..), _) => name(input),
        _ => constant(input),
    }
}

fn symbol(input: Cursor<'_>) -> Parsed<'_> {
    let symbol = match &input.next().token {
        Token::Symbol(symbol) => Datum::new(Kind::Symbol(symbol.clone()), input.next().span),
        _ => spelt(input),
    };
    Ok((input.advanced(), symbol))
}

/// A datum that can be written as it is in a program.
pub(super) fn constant(input: Cursor<'_>) -> Parsed<'_> {
    let kind = match (&input.next().token, input.spelling()) {
        (_, "'") => return input.nested(1, quotation),
        (_, "[") => return input.nested(1, bracketed),
        (_, "NIL") => Kind::Nil,
        (_, word @ ("TRUE" | "FALSE")) => Kind::Boolean(word == "TRUE"),
        (Token::String(text), _) => Kind::String(text.clone()),
        (Token::Symbol(symbol), _) if symbol.kind != super::SymbolKind::Genid => Kind::Symbol(symbol.clone()),
        _ => return number(input),
    };
    Ok((input.advanced(), Datum::new(kind, input.next().span)))
}

/// A number, with the sign that touches it.
pub(super) fn number(input: Cursor<'_>) -> Parsed<'_> {
    let is_signed =
        matches!(input.spelling(), "+" | "-") && input.next().span.end == input.advanced().next().span.start;
    let digits = if is_signed { input.advanced() } else { input };
    let (is_negative, span) = (input.spelling() == "-", input.until(digits.advanced()));
    let kind = match digits.next().token {
        Token::Integer(magnitude) => {
            let value = i32::try_from(if is_negative { -i64::from(magnitude) } else { magnitude.into() });
            Kind::Integer(value.map_err(|_| failure("this number is out of range for an INTEGER", span))?)
        }
        Token::Bits(bits) => Kind::Bits(if is_negative { bits.wrapping_neg() } else { bits }),
        Token::Real(real, ref text) if is_negative => Kind::Real(real.negated(), format!("-{text}").into()),
        Token::Real(real, ref text) => Kind::Real(real, text.clone()),
        _ => return Err(input.lacks("a datum")),
    };
    Ok((digits.advanced(), Datum::new(kind, span)))
}

fn quotation(input: Cursor<'_>) -> Parsed<'_> {
    let (rest, (quoted, span)) = spanned(preceded(token("'"), cut(datum))).parse(input)?;
    Ok((rest, Datum::list([Datum::identifier("QUOTE", input.next().span), quoted], span)))
}

fn list(input: Cursor<'_>) -> Parsed<'_> {
    let elements = opt((many1(datum), opt(preceded(token("."), cut(datum)))));
    let (rest, (elements, span)) = spanned(delimited(token("("), elements, cut(token(")")))).parse(input)?;
    let (elements, tail) = elements.unwrap_or_default();
    Ok((rest, Datum::dotted(elements, tail.unwrap_or(Datum::new(Kind::Nil, span)), span)))
}

fn bracketed(input: Cursor<'_>) -> Parsed<'_> {
    let function = preceded(token("FUNCTION"), cut(name)).map(|name| Kind::Function(name.into()));
    let tuple = (name, many0(datum)).map(|(name, fields)| Kind::Tuple(name.into(), fields.into()));
    let contents = cut(terminated(alt((array, function, tuple)), token("]")));
    spanned(preceded(token("["), contents)).map(|(kind, span)| Datum::new(kind, span)).parse(input)
}

fn integer(input: Cursor<'_>) -> Parsed<'_, i32> {
    match number(input) {
        Ok((rest, Datum { kind: Kind::Integer(value), .. })) => Ok((rest, value)),
        Err(failure @ nom::Err::Failure(_)) => Err(failure),
        _ => Err(input.lacks("an integer")),
    }
}

/// `upper` or `lower:upper`, as it was written.
pub(super) fn dimension(input: Cursor<'_>) -> Parsed<'_, (Option<i32>, i32)> {
    let ordered = |(first, second): (i32, Option<i32>)| (second.map(|_| first), second.unwrap_or(first));
    (integer, opt(preceded(token(":"), cut(integer)))).map(ordered).parse(input)
}

fn array(input: Cursor<'_>) -> Parsed<'_, Kind> {
    let element = match &input.next().token {
        Token::Tailed(first, element) if &**first == "ARRAY" => SimpleType::named(element)
            .ok_or_else(|| failure(format!("{element} is not a simple type"), input.next().span))?,
        _ => return Err(input.lacks("an array")),
    };
    let bounds = dimension.map(|(lower, upper)| Bounds { lower: lower.unwrap_or(1), upper });
    let bounds = spanned(delimited(token("["), many1(terminated(bounds, opt(token(",")))), token("]")));
    let (mut rest, (bounds, span)) = cut(bounds).parse(input.advanced())?;
    let counts: Option<Vec<u32>> = bounds.iter().map(|bounds| bounds.count()).collect();
    let counts =
        counts.ok_or_else(|| failure("an upper bound is more than one below its lower bound", span))?;
    let mut elements = Vec::new();
    if !counts.contains(&0) {
        (rest, ()) = rest.nested(counts.len(), |input| rows(input, &counts, element, &mut elements))?;
    }
    Ok((rest, Kind::Array(Rc::new(Array { element, bounds, elements }))))
}

/// Adds the elements of dimensions that are `counts` long to `elements`.
fn rows<'a>(
    mut input: Cursor<'a>,
    counts: &[u32],
    element: SimpleType,
    elements: &mut Vec<Datum>,
) -> Parsed<'a, ()> {
    for _ in 0..counts[0] {
        if counts.len() > 1 {
            (input, ()) = cut(token("[")).parse(input)?;
            (input, ()) = rows(input, &counts[1..], element, elements)?;
            (input, ()) = cut(token("]")).parse(input)?;
        } else {
            let (rest, found) = cut(datum).parse(input)?;
            let unfit =
                || failure(format!("this element cannot be converted to {}", element.name()), found.span);
            elements.push(found.converted(element).ok_or_else(unfit)?);
            input = rest;
        }
    }
    Ok((input, ()))
}
