//! Syntax colouring.

use super::token::comment;
use super::{Lexeme, Name, binary_shift, blanks, delimited_text, rest_of_line, token};
use crate::{Span, Token, TokenClass};

/// Colours any text. `classify` knows which names are instructions and directives.
pub fn highlight(text: &str, classify: impl Fn(Name) -> Option<TokenClass>) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut colour = |from: &str, to: &str, class| {
        if from.len() > to.len() {
            tokens.push(Token { span: Span::new(text.len() - from.len(), text.len() - to.len()), class });
        }
    };
    let (mut rest, mut has_operator) = (text, false);
    loop {
        let start = blanks(rest);
        let lexeme;
        (rest, lexeme) = token(start, 10);
        match lexeme {
            Lexeme::EndOfText => return tokens,
            Lexeme::EndOfLine => {
                rest = comment(start).map_or(&start[1..], |(rest, _)| rest);
                colour(start, if start.starts_with(';') { rest } else { start }, TokenClass::Comment);
                has_operator = false;
            }
            Lexeme::Name(_) if blanks(rest).starts_with([':', '=']) => colour(start, rest, TokenClass::Label),
            Lexeme::Name(name) if !has_operator => {
                has_operator = true;
                if let Some(class) = classify(name) {
                    colour(start, rest, class);
                }
                if let Some((after, class)) = raw_operand(name, rest) {
                    colour(blanks(rest), after, class);
                    rest = after;
                }
            }
            Lexeme::Integer(_) | Lexeme::Float(_) | Lexeme::Qualifier(_) => {
                rest = binary_shift(rest).map_or(rest, |(rest, ())| rest);
                colour(start, rest, TokenClass::Number);
            }
            Lexeme::Ascii(_) | Lexeme::Sixbit(_) => colour(start, rest, TokenClass::Text),
            Lexeme::Mark('[' | '<' | '>') => has_operator = false,
            _ => {}
        }
    }
}

/// The text after an operand that is not made of tokens, and the operand's colour.
fn raw_operand(directive: Name, text: &str) -> Option<(&str, TokenClass)> {
    let (parsed, class) = match directive.as_str() {
        "ASCII" | "ASCIZ" | "SIXBIT" => (delimited_text(text), TokenClass::Text),
        "COMMEN" => (delimited_text(text), TokenClass::Comment),
        "TITLE" | "SUBTTL" | "PRINTX" => (rest_of_line(text), TokenClass::Text),
        "REMARK" => (rest_of_line(text), TokenClass::Comment),
        _ => return None,
    };
    parsed.map(|(rest, _)| (rest, class))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn each_field_has_its_class() {
        let text = "GO: OUTSTR [ASCIZ /a;b/] ;say\n 10";
        let tokens = highlight(text, |name| (name.as_str() == "OUTSTR").then_some(TokenClass::Keyword));
        let found: Vec<_> = tokens.iter().map(|token| (&text[token.span.range()], token.class)).collect();
        use TokenClass::{Comment, Keyword, Label, Number, Text};
        assert_eq!(
            found,
            [("GO", Label), ("OUTSTR", Keyword), ("/a;b/", Text), (";say", Comment), ("10", Number)]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(10), ..Default::default() })]
        #[test]
        fn any_text_gives_tokens_in_order(text in "(ASCIZ|TITLE|[ A1.B;:\n\"'^<é])*") {
            let tokens = highlight(&text, |_| Some(TokenClass::Keyword));
            prop_assert!(tokens.iter().all(|token| text.get(token.span.range()).is_some()));
            prop_assert!(tokens.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start));
        }
    }
}
