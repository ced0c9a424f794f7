//! Types, coordinates and the other attributes.

use nom::branch::alt;
use nom::combinator::{cut, not, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{Err, Parser};

use super::{LEVEL, headed};
use crate::Span;
use crate::lisp2::cursor::{
    Cursor, Parsed, Problem, any_of, failure, listed, name, series, spanned, spelt, token,
};
use crate::lisp2::lexer::Token;
use crate::lisp2::{Datum, Kind, SimpleType, data};

/// The kinds of attribute, of which a variable has at most one each.
#[derive(Clone, Copy, Debug)]
pub(super) enum Attribute {
    Type,
    Storage,
    Mode,
    Coordinate,
    Preset,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Attributes([Option<Datum>; 5]);

impl Attributes {
    pub fn add<'a>(&mut self, kind: Attribute, value: Datum) -> Result<(), Err<Problem<'a>>> {
        match (kind, &self.0[kind as usize]) {
            (Attribute::Preset, Some(_)) => Err(failure("this variable already has a preset", value.span)),
            (_, Some(old)) if *old != value => Err(failure(format!("{value} contradicts {old}"), value.span)),
            _ => {
                self.0[kind as usize] = Some(value);
                Ok(())
            }
        }
    }

    /// Those that are given, in the order of a variable's declaration.
    pub fn of_variable(self) -> impl Iterator<Item = Datum> {
        self.0.into_iter().flatten()
    }

    fn of_descriptor(self) -> Vec<Datum> {
        let [ty, _, mode, coordinate, _] = self.0;
        [mode, ty, coordinate].into_iter().flatten().collect()
    }
}

pub(super) fn simple(input: Cursor<'_>) -> Parsed<'_> {
    match SimpleType::named(input.spelling()) {
        Some(_) => Ok((input.advanced(), spelt(input))),
        None => Err(input.lacks("a type")),
    }
}

pub(super) fn data_type(input: Cursor<'_>) -> Parsed<'_> {
    let like = headed("LIKE", name.map(|name| vec![name]));
    let parsed = alt((listed(array), listed(functional), simple, like, name)).parse(input);
    parsed.map_err(|error| if matches!(error, Err::Error(_)) { input.lacks("a type") } else { error })
}

fn array(input: Cursor<'_>) -> Parsed<'_, Vec<Datum>> {
    let bounds = (dimension, many0(preceded(opt(token(",")), dimension)));
    let bounds = preceded(token("["), cut(terminated(bounds, token("]"))));
    let (rest, (element, word, bounds)) =
        (opt(simple), any_of(&["ARRAY"], "ARRAY"), opt(bounds)).parse(input)?;
    let bounds = bounds.into_iter().flat_map(|(first, more)| [first].into_iter().chain(more));
    Ok((rest, [word].into_iter().chain(element).chain(bounds).collect()))
}

fn dimension(input: Cursor<'_>) -> Parsed<'_> {
    let (rest, ((lower, upper), span)) = spanned(data::dimension).parse(input)?;
    let number = |value| Datum::new(Kind::Integer(value), span);
    Ok((rest, lower.map_or(number(upper), |lower| Datum::list([number(lower), number(upper)], span))))
}

fn functional(input: Cursor<'_>) -> Parsed<'_, Vec<Datum>> {
    let (rest, _) = (token("FUNCTIONAL"), not(coordinate), token("(")).parse(input)?;
    let parameter = |input| {
        let (rest, (attributes, indef)) =
            (descriptor(&["DIRECT", "INDIRECT"]), opt(any_of(&["INDEF"], "INDEF"))).parse(input)?;
        let (rest, _) =
            if indef.is_some() { nom::combinator::peek(token(")")).parse(rest)? } else { (rest, ()) };
        Ok((rest, attributes.of_descriptor().into_iter().chain(indef).collect()))
    };
    let result = alt((
        any_of(&["NOVALUE"], "NOVALUE"),
        listed(descriptor(RESULT_MODES).map(Attributes::of_descriptor)),
    ));
    let parts = (result, opt(preceded(token(","), cut(series(",", listed(parameter))))), token(")"));
    let (rest, (result, parameters, ())) = rest.nested(LEVEL, cut(parts))?;
    Ok((rest, [spelt(input), result].into_iter().chain(parameters.into_iter().flatten()).collect()))
}

pub(super) fn coordinate<'a>(input: Cursor<'a>) -> Parsed<'a> {
    let unsigned = |input: Cursor<'a>| match input.next().token {
        Token::Integer(_) => data::number(input),
        _ => Err(input.lacks("an unsigned integer")),
    };
    let pair = |((first, length), span): ((Datum, Datum), Span)| Datum::dotted(vec![first], length, span);
    spanned(delimited(token("("), (unsigned, unsigned), token(")"))).map(pair).parse(input)
}

const RESULT_MODES: &[&str] = &["UNFIELDED", "DIRECT", "INDIRECT"];

fn attribute<'a>(input: Cursor<'a>, modes: &'static [&'static str]) -> Parsed<'a, (Attribute, Datum)> {
    alt((
        any_of(modes, "a reference mode").map(|mode| (Attribute::Mode, mode)),
        coordinate.map(|coordinate| (Attribute::Coordinate, coordinate)),
        data_type.map(|ty| (Attribute::Type, ty)),
    ))
    .parse(input)
}

/// Those that may follow a variable's name.
pub(super) fn variable_attributes(input: Cursor<'_>) -> Parsed<'_, Vec<(Attribute, Datum)>> {
    let storage = any_of(&["LEXICAL", "PUBLIC", "STATIC", "OPTIONAL"], "a storage mode");
    many0(alt((storage.map(|word| (Attribute::Storage, word)), |input| {
        attribute(input, &["DIRECT", "INDIRECT"])
    })))
    .parse(input)
}

fn descriptor<'a>(modes: &'static [&'static str]) -> impl Fn(Cursor<'a>) -> Parsed<'a, Attributes> {
    move |input| {
        let (rest, given) = many0(|input| attribute(input, modes)).parse(input)?;
        let mut attributes = Attributes::default();
        given.into_iter().try_for_each(|(kind, value)| attributes.add(kind, value))?;
        Ok((rest, attributes))
    }
}

/// What a function yields, if that is stated. A type alone is not wrapped.
pub(super) fn result(input: Cursor<'_>) -> Parsed<'_, Option<Datum>> {
    let stated = |(attributes, span): (Attributes, Span)| match attributes.0 {
        [ty, _, None, None, _] => ty,
        _ => Some(Datum::list(attributes.of_descriptor(), span)),
    };
    alt((any_of(&["NOVALUE"], "NOVALUE").map(Some), spanned(descriptor(RESULT_MODES)).map(stated)))
        .parse(input)
}
