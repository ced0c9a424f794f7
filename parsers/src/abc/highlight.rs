//! Syntax colouring, of any text however broken.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{anychar, char, one_of};
use nom::combinator::{opt, value};
use nom::multi::many0_count;

use super::lexical::{Parsed, comment, keyword, name, numeral, skip_blanks, text_characters};
use super::phrase::Grammar;
use crate::{Token, TokenClass};

/// `is_predefined` tells which names are the language's own functions and predicates.
pub fn highlight(text: &str, is_predefined: fn(&str) -> bool) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut start = 0;
    for line in text.split('\n') {
        let grammar = Grammar::ending_at(start + line.len());
        let defined = defined_name(grammar, line);
        let mut input = skip_blanks(line);
        while let Ok((rest, class)) = symbol(input, is_predefined) {
            let spelling = &input[..input.len() - rest.len()];
            let is_defined_here = defined.split(' ').any(|word| word == spelling);
            if let Some(class) = if is_defined_here { Some(TokenClass::Label) } else { class } {
                tokens.push(Token { span: grammar.span(input, rest), class });
            }
            input = skip_blanks(rest);
        }
        start += line.len() + 1;
    }
    tokens
}

/// The how-to or refinement that the line starts to define. Empty if there is none.
fn defined_name(grammar: Grammar, line: &str) -> String {
    if skip_blanks(line).len() < line.len() {
        return String::new();
    }
    let how_to = (|i| grammar.heading(i)).map(|heading| heading.name);
    let refinement = (|i| grammar.refinement_heading(i)).map(|name| name.text);
    alt((how_to, refinement)).parse(line).map(|(_, name)| name).unwrap_or_default()
}

fn symbol(input: &str, is_predefined: fn(&str) -> bool) -> Parsed<'_, Option<TokenClass>> {
    alt((
        value(Some(TokenClass::Comment), comment),
        value(Some(TokenClass::Keyword), keyword),
        name.map(|name| is_predefined(name).then_some(TokenClass::Directive)),
        value(Some(TokenClass::Number), numeral),
        value(Some(TokenClass::Text), text),
        value(None, (char('.'), char('.'))),
    ))
    .parse(input)
    .or_else(|_| value(None, anychar).parse(input))
}

/// A text display with its conversions, even one that is never closed.
fn text(input: &str) -> Parsed<'_, ()> {
    let (rest, quote) = one_of("\"'").parse(input)?;
    let conversion = (char('`'), nom::bytes::complete::take_till(|c| c == '`'), opt(char('`')));
    let body = many0_count(alt(((|i| text_characters(quote, i)).map(drop), conversion.map(drop))));
    value((), (body, opt(char(quote)))).parse(rest)
}
