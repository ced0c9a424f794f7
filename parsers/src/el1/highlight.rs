//! Syntax colouring.

use super::form::Constant;
use super::token::{Lexeme, TokenKind, tokens};
use crate::{Token, TokenClass};

/// Colours any text. `is_built_in` knows the names of the standard routines and modes.
pub fn highlight(text: &str, is_built_in: impl Fn(&str) -> bool) -> Vec<Token> {
    let tokens: Vec<Lexeme> = tokens(text).collect();
    let kind = |index: usize| tokens.get(index).map(|token| &token.kind);
    let is_among = |index, names: &[&str]| matches!(kind(index), Some(TokenKind::Name(name)) if names.contains(&&**name));
    let is_comment =
        |index: usize| is_among(index.wrapping_sub(1), &["/*", "IE"]) || is_among(index + 1, &["*/"]);
    let class = |index: usize| match &tokens[index].kind {
        TokenKind::Name(_) if is_among(index, &["/*", "*/", "IE"]) => Some(TokenClass::Comment),
        TokenKind::Constant(_) if is_comment(index) => Some(TokenClass::Comment),
        TokenKind::Constant(Constant::Int(_) | Constant::Real(_)) => Some(TokenClass::Number),
        TokenKind::Constant(Constant::Char(_) | Constant::Symbol(_) | Constant::String(_)) => {
            Some(TokenClass::Text)
        }
        TokenKind::Constant(_) => Some(TokenClass::Keyword),
        TokenKind::Word(word) => (word.len() > 1).then_some(TokenClass::Keyword),
        TokenKind::Name(_)
            if is_among(index + 1, &["<-", "_"]) && kind(index + 2) == Some(&TokenKind::Word("EXPR")) =>
        {
            Some(TokenClass::Label)
        }
        TokenKind::Name(name) => {
            (name.starts_with(char::is_alphabetic) && is_built_in(name)).then_some(TokenClass::Directive)
        }
        TokenKind::End => None,
    };
    (0..tokens.len())
        .filter_map(|index| Some(Token { span: tokens[index].span, class: class(index)? }))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use TokenClass::{Comment, Directive, Keyword, Label, Number, Text};

    #[test]
    fn each_kind_of_token_has_its_colour() {
        let colours = highlight("/* 'why'; f <- EXPR() PRINT(x, 1, 'a') é 'open", |name| name == "PRINT");
        let classes: Vec<_> = colours.iter().map(|token| token.class).collect();
        assert_eq!(classes, [Comment, Comment, Label, Keyword, Directive, Number, Text]);
    }
}
