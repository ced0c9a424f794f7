//! Syntax colouring, for SL and IL alike.

use super::is_reserved;
use super::lexer::{Lexeme, Token, lexemes};
use crate::TokenClass;

/// Colours any text, however broken. `is_library` says whether a name in upper case is the library's.
pub fn highlight(text: &str, is_library: impl Fn(&str) -> bool) -> Vec<crate::Token> {
    let lexemes: Vec<Lexeme> = lexemes(text, 0).collect();
    let class = |index: usize| {
        let is_quoted = index > 0 && lexemes[index - 1].token == Token::Punctuator("'");
        let is_defined = || match &lexemes[index + 1].token {
            Token::Word(next) => matches!(&**next, "FUNCTION" | "FUNDEF" | "MACRO" | "NTUPLE"),
            next => *next == Token::Mark("<->"),
        };
        Some(match &lexemes[index].token {
            Token::Comment => TokenClass::Comment,
            Token::Integer(_) | Token::Bits(_) | Token::Real(..) => TokenClass::Number,
            Token::String(_) | Token::Symbol(_) | Token::Unfinished => TokenClass::Text,
            Token::Word(_) | Token::Mark(_) if is_quoted => TokenClass::Text,
            Token::Word(word) if is_reserved(word) => TokenClass::Keyword,
            Token::Word(_) | Token::Tailed(..) if is_defined() => TokenClass::Label,
            Token::Word(word) if is_library(word) => TokenClass::Directive,
            _ => return None,
        })
    };
    (0..lexemes.len())
        .filter_map(|index| Some(crate::Token { span: lexemes[index].span, class: class(index)? }))
        .collect()
}
