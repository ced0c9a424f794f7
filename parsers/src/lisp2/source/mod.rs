//! The grammar of SL. Each rule gives the IL of the text that it takes.

mod declaration;
mod expression;
mod statement;
mod types;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};

pub(super) use expression::expression;

use super::Datum;
use super::cursor::{Cursor, Parsed, Rule, any_of, id, listed, series, spelt};
use super::lexer::Token;

/// What one level of SL counts as, against the limit on nesting.
const LEVEL: usize = 5;

/// A top-level statement, and where the `;` after it ends unless the text does.
pub(super) fn top(input: Cursor<'_>) -> Parsed<'_, (Datum, Option<usize>)> {
    let stop = headed("STOP", |input| Ok((input, Vec::new())));
    let (rest, statement) = alt((declaration::declare, section, stop, statement::unlabeled)).parse(input)?;
    match rest.next().token {
        Token::End => Ok((rest, (statement, None))),
        Token::Punctuator(";") => Ok((rest.advanced(), (statement, Some(rest.next().span.end)))),
        _ => Err(rest.lacks(";")),
    }
}

fn section(input: Cursor<'_>) -> Parsed<'_> {
    let parts = (opt(types::simple), any_of(&["SECTION"], "SECTION"), cut(listed(series(",", id))));
    listed(parts.map(|(simple, word, names)| [word, names].into_iter().chain(simple).collect())).parse(input)
}

/// A construct that starts with `word`, as a list of the word and the parts that follow.
fn headed<'a>(word: &'static str, parts: impl Rule<'a, Vec<Datum>>) -> impl Rule<'a> {
    let mut parts = cut(parts);
    move |input: Cursor<'a>| {
        if input.spelling() != word {
            return Err(input.lacks(word));
        }
        let (rest, parts) = parts.parse(input.advanced())?;
        Ok((rest, Datum::list([spelt(input)].into_iter().chain(parts), input.until(rest))))
    }
}
