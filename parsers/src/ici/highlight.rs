//! Syntax colouring.

use super::lexer::{self, comment_end, next_token};
use crate::{Span, Token, TokenClass};

const KEYWORDS: [&str; 21] = [
    "NULL", "auto", "break", "case", "continue", "critsect", "default", "do", "else", "extern", "for",
    "forall", "if", "in", "onerror", "return", "static", "switch", "try", "waitfor", "while",
];
const LITERALS: [&str; 6] = ["array", "class", "func", "module", "set", "struct"];

/// Colours any text. `is_built_in` knows the names of the core functions.
pub fn highlight(text: &str, is_built_in: impl Fn(&str) -> bool) -> Vec<Token> {
    let bytes = text.as_bytes();
    let (mut tokens, mut offset, mut previous) = (Vec::new(), 0, "");
    while offset < bytes.len() {
        if bytes[offset].is_ascii_whitespace() {
            offset += 1;
        } else if let Some(end) = comment_end(bytes, offset) {
            tokens.push(Token { span: Span::new(offset, end), class: TokenClass::Comment });
            offset = end;
        } else {
            let lexeme = next_token(bytes, offset);
            let span = Span::new(offset, text.ceil_char_boundary(lexeme.span.end));
            let word = &text[span.range()];
            let class = match lexeme.token {
                _ if word.starts_with(['"', '\'', '#']) => Some(TokenClass::Text),
                lexer::Token::Int(_) | lexer::Token::Float(_) => Some(TokenClass::Number),
                lexer::Token::Name(_) => name_class(word, previous, &is_built_in),
                _ => None,
            };
            tokens.extend(class.map(|class| Token { span, class }));
            (offset, previous) = (span.end, word);
        }
    }
    tokens
}

fn name_class(name: &str, previous: &str, is_built_in: impl Fn(&str) -> bool) -> Option<TokenClass> {
    match previous {
        "." | "->" => None,
        "static" | "extern" => Some(TokenClass::Label),
        "[" if LITERALS.contains(&name) => Some(TokenClass::Keyword),
        _ if KEYWORDS.contains(&name) => Some(TokenClass::Keyword),
        _ => is_built_in(name).then_some(TokenClass::Directive),
    }
}
