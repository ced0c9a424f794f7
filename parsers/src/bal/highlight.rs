//! Syntax colouring.

use super::card;
use super::statement::{Field, statement, token};
use crate::{Span, Token, TokenClass};

/// `is_instruction` tells machine instructions, in upper case, from directives and macros.
/// `takes_operands` says whether what follows an operation is more than a remark.
pub fn highlight(
    text: &str,
    is_instruction: fn(&str) -> bool,
    takes_operands: fn(&str) -> bool,
) -> Vec<Token> {
    let mut tokens = Vec::new();
    for joined in card::join(text) {
        let mut end = joined.span.start;
        if let Some(statement) = statement(&joined) {
            let operation = statement.operation.as_ref().map(|field| field.text.to_ascii_uppercase());
            let operation = operation.unwrap_or_default();
            let class = if is_instruction(&operation) { TokenClass::Keyword } else { TokenClass::Directive };
            for (field, class) in [(&statement.name, TokenClass::Label), (&statement.operation, class)] {
                if let Some(field) = field {
                    push_lines(&mut tokens, text, field.span, class);
                    end = field.span.end;
                }
            }
            for operand in statement.operands.iter().filter(|_| takes_operands(&operation)) {
                colour_operand(&mut tokens, text, operand);
                end = operand.span.end;
            }
        }
        push_lines(&mut tokens, text, Span::new(end, joined.span.end.max(end)), TokenClass::Comment);
    }
    tokens
}

fn colour_operand(tokens: &mut Vec<Token>, text: &str, operand: &Field) {
    let (mut rest, mut previous) = (&text[operand.span.range()], "");
    while let Ok((after, found)) = token(rest.trim_start()) {
        let end = operand.span.end - after.len();
        let class = match found.as_bytes() {
            [b'\'', ..] if previous.contains(['C', 'c']) || !previous.ends_with(char::is_alphanumeric) => {
                Some(TokenClass::Text)
            }
            [b'\'', ..] => Some(TokenClass::Number),
            bytes => bytes.iter().all(u8::is_ascii_digit).then_some(TokenClass::Number),
        };
        if let Some(class) = class {
            push_lines(tokens, text, Span::new(end - found.len(), end), class);
        }
        (rest, previous) = (after, found);
    }
}

/// Adds a token for each line of the span, less the blanks round it.
fn push_lines(tokens: &mut Vec<Token>, text: &str, span: Span, class: TokenClass) {
    let mut start = span.start;
    for line in text[span.range()].split_inclusive('\n') {
        let first = start + line.len() - line.trim_start().len();
        if !line.trim().is_empty() {
            tokens.push(Token { span: Span::new(first, first + line.trim().len()), class });
        }
        start += line.len();
    }
}
