//! Expressions, from the loosest operator to the tightest.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, not, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};

use super::{LEVEL, declaration, headed, statement, types};
use crate::lisp2::cursor::{Cursor, Parsed, Rule, any_of, name, series, spelt, token};
use crate::lisp2::words::RELATORS;
use crate::lisp2::{Datum, SymbolKind, data};

type Operand = for<'a> fn(Cursor<'a>) -> Parsed<'a>;

pub(in crate::lisp2) fn expression<'a>(input: Cursor<'a>) -> Parsed<'a> {
    input.nested(LEVEL, |input: Cursor<'a>| match input.spelling() {
        "IF" => conditional(input, expression),
        "FUNCTION" => declaration::function(input),
        _ => assignment(input),
    })
}

/// An IF whose arms are expressions or statements.
pub(super) fn conditional<'a>(input: Cursor<'a>, arm: Operand) -> Parsed<'a> {
    let parts = |mut rest: Cursor<'a>| {
        let mut parts = Vec::new();
        loop {
            let (after, (predicate, (), consequent)) = (expression, token("THEN"), arm).parse(rest)?;
            parts.extend([predicate, consequent]);
            let beyond = after.advanced();
            rest = match (after.spelling(), beyond.spelling()) {
                ("IF", _) => beyond,
                ("ELSE", "IF") => beyond.advanced(),
                ("ELSE", "ELSE") => return Ok((beyond, parts)),
                ("ELSE", _) => return arm(beyond).map(|(rest, last)| (rest, [parts, vec![last]].concat())),
                _ => return Ok((after, parts)),
            };
        }
    };
    headed("IF", parts).parse(input)
}

fn assignment(input: Cursor<'_>) -> Parsed<'_> {
    let (rest, left) = chain(input, "|", |input| chain(input, "&", negation))?;
    let first = left.as_list().and_then(|form| form.first()).unwrap_or(&left);
    if !matches!(rest.spelling(), "<-" | "->") || name(input).is_err() || first.span != input.next().span {
        return Ok((rest, left));
    }
    binary(input, left, rest, expression)
}

/// `left`, which is the text from `start`, joined to a right operand by the operator that `rest` starts with.
fn binary<'a>(start: Cursor<'a>, left: Datum, rest: Cursor<'a>, right: impl Rule<'a>) -> Parsed<'a> {
    let (after, right) = cut(right).parse(rest.advanced())?;
    Ok((after, Datum::list([spelt(rest), left, right], start.until(after))))
}

/// Operands with one operator between them.
fn chain<'a>(input: Cursor<'a>, operator: &'static str, operand: Operand) -> Parsed<'a> {
    let (rest, first) = operand(input)?;
    let (after, more) = many0(preceded(token(operator), cut(operand))).parse(rest)?;
    Ok((after, joined(operator, first, more, input, after)))
}

/// A lone operand gets no form.
fn joined(operator: &str, first: Datum, more: Vec<Datum>, start: Cursor<'_>, rest: Cursor<'_>) -> Datum {
    if more.is_empty() {
        return first;
    }
    let kind = if operator == "RELATION" { SymbolKind::Identifier } else { SymbolKind::Mark };
    let span = start.until(rest);
    Datum::list([Datum::symbol(kind, operator, span), first].into_iter().chain(more), span)
}

fn negation(input: Cursor<'_>) -> Parsed<'_> {
    if input.spelling() == "~" {
        return input.nested(1, prefixed("~", negation));
    }
    let construct = |input| chain(input, "@", sum);
    let (rest, (first, more)) = (construct, many0((relator, cut(construct)))).parse(input)?;
    Ok((rest, joined("RELATION", first, more.into_iter().flat_map(<[_; 2]>::from).collect(), input, rest)))
}

pub(super) fn relator(input: Cursor<'_>) -> Parsed<'_> {
    any_of(RELATORS, "a relation such as `>`").parse(input)
}

fn prefixed<'a>(operator: &'static str, operand: Operand) -> impl Rule<'a> {
    headed(operator, operand.map(|operand| vec![operand]))
}

pub(super) fn sum(input: Cursor<'_>) -> Parsed<'_> {
    let signed = || alt((preceded(token("+"), cut(term)), prefixed("-", term)));
    let (rest, (first, more)) =
        (alt((preceded(not(data::number), signed()), term)), many0(signed())).parse(input)?;
    Ok((rest, joined("+", first, more, input, rest)))
}

fn term(input: Cursor<'_>) -> Parsed<'_> {
    let further = alt((preceded(token("*"), cut(factor)), prefixed("/", factor)));
    let (rest, (first, more)) = (factor, many0(further)).parse(input)?;
    Ok((rest, joined("*", first, more, input, rest)))
}

fn factor(input: Cursor<'_>) -> Parsed<'_> {
    let ((mut rest, mut left), mut levels) = (power(input)?, 0);
    while matches!(rest.spelling(), "//" | "\\") {
        levels += LEVEL;
        rest.deeper(levels)?;
        (rest, left) = binary(input, left, rest, power)?;
    }
    Ok((rest, left))
}

fn power(input: Cursor<'_>) -> Parsed<'_> {
    let (rest, base) = primary(input)?;
    if rest.spelling() != "^" {
        return Ok((rest, base));
    }
    rest.nested(LEVEL, |rest| binary(input, base.clone(), rest, power))
}

fn primary(input: Cursor<'_>) -> Parsed<'_> {
    let parsed = match input.spelling() {
        "(" => preceded(token("("), cut(terminated(expression, token(")")))).parse(input),
        "CASE" => headed("CASE", delimited(token("("), series(",", expression), token(")"))).parse(input),
        "BEGIN" | "DO" => statement::block(input),
        _ => alt((name_or_form, data::constant)).parse(input),
    };
    parsed.map_err(
        |error| if matches!(error, nom::Err::Error(_)) { input.lacks("an expression") } else { error },
    )
}

fn name_or_form(input: Cursor<'_>) -> Parsed<'_> {
    let operands = alt((token(")").map(|()| Vec::new()), terminated(series(",", expression), token(")"))));
    // In `X <- Y (0 8)` the brackets hold X's coordinate.
    let operands = preceded((not(types::coordinate), token("(")), cut(operands));
    let (rest, (operator, operands)) = (name, opt(operands)).parse(input)?;
    let Some(operands) = operands else { return Ok((rest, operator)) };
    Ok((rest, Datum::list([operator].into_iter().chain(operands), input.until(rest))))
}
