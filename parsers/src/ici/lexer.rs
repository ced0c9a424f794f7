//! Bytes to tokens, one at a time. Lines end with LF alone.

use std::rc::Rc;

use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till, take_until, take_while, take_while_m_n, take_while1};
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{opt, recognize, rest, success, value};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::Name;
use super::number::{digits, float_prefix, int_prefix};
use crate::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Int(i32),
    Float(f64),
    Text(Rc<[u8]>),
    Pattern(Rc<[u8]>),
    Name(Name),
    Symbol(&'static str),
    End,
    /// Text that is no token, and why.
    Invalid(Rc<str>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

type Scanned<'a, T> = IResult<&'a [u8], T, ()>;

/// Longer ones first, so that the longest match wins.
const SYMBOLS: [&str; 54] = [
    "~~=", "~~~", ">>=", "<=>", "<<=", "/=", "~~", "*=", "%=", "^=", "+=", "++", "-=", "--", "->", ">=",
    ">>", "<=", "<<", "==", "!=", "!~", "&&", "&=", "||", "|=", ":=", ":^", "/", "$", "@", "(", ")", "{",
    "}", ",", "~", "[", "]", ".", "*", "%", "^", "+", "-", ">", "<", "=", "!", "&", "|", ";", "?", ":",
];

/// The first token at or after `offset`.
pub fn next_token(text: &[u8], offset: usize) -> Lexeme {
    let mut start = offset.min(text.len());
    while let Some(end) = blank_end(text, start).or_else(|| comment_end(text, start)) {
        start = end;
    }
    let input = &text[start..];
    let (after, token) =
        alt((word, string, character, pattern, symbol)).parse(input).unwrap_or_else(|_| stray(input));
    Lexeme { token, span: Span::new(start, text.len() - after.len()) }
}

fn blank_end(text: &[u8], offset: usize) -> Option<usize> {
    let blanks: Scanned<'_, _> = take_while1(|byte: u8| byte.is_ascii_whitespace())(&text[offset..]);
    blanks.ok().map(|(after, _)| text.len() - after.len())
}

/// Where the comment that starts at `offset` ends.
pub(super) fn comment_end(text: &[u8], offset: usize) -> Option<usize> {
    let starts_line = offset == 0 || text[offset - 1] == b'\n';
    let block = preceded(tag("/*"), alt((terminated(take_until("*/"), tag("*/")), rest)));
    let opener = alt((tag("//"), tag(if starts_line { "#" } else { "//" })));
    let comment: Scanned<'_, _> =
        alt((block, preceded(opener, take_till(|byte| byte == b'\n')))).parse(&text[offset..]);
    comment.ok().map(|(after, _)| text.len() - after.len())
}

fn invalid(reason: &str) -> Token {
    Token::Invalid(reason.into())
}

fn stray(input: &[u8]) -> (&[u8], Token) {
    let Some(&byte) = input.first() else { return (input, Token::End) };
    let head = &input[..input.len().min(size_of::<char>())];
    let decoded = head.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    let found = decoded.unwrap_or(char::from(byte));
    let hint = match found {
        '\u{A0}' => ", a no-break space: use a plain space",
        '\u{2018}' | '\u{2019}' | '\u{201C}' | '\u{201D}' => ", a typographic quote: use a straight one",
        _ => "",
    };
    let reason = format!("lexical error: unexpected {found:?} (U+{:04X}){hint}", u32::from(found));
    (&input[decoded.map_or(1, char::len_utf8)..], invalid(&reason))
}

fn symbol(input: &[u8]) -> Scanned<'_, Token> {
    let mut candidates = SYMBOLS.iter().filter(|it| it.as_bytes().first() == input.first());
    let found = candidates.find_map(|&it| value(Token::Symbol(it), tag::<_, _, ()>(it)).parse(input).ok());
    found.ok_or(nom::Err::Error(()))
}

/// A number or a name: whichever the longest run of their characters reads as.
fn word(input: &[u8]) -> Scanned<'_, Token> {
    let is_letter = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let mantissa = alt((recognize((digit1, opt((char('.'), digit0)))), recognize((char('.'), digit1))));
    let numeric = recognize((mantissa, opt((one_of("eE"), one_of("+-"))), take_while(is_letter)));
    let (after, text) = alt((numeric, take_while1(is_letter))).parse(input)?;
    let token = if let Some((int, [])) = int_prefix(text, 0) {
        Token::Int(int)
    } else if let Some((float, [])) = float_prefix(text) {
        Token::Float(float)
    } else {
        Token::Name(String::from_utf8_lossy(text).into())
    };
    Ok((after, token))
}

fn escape(input: &[u8]) -> Scanned<'_, u8> {
    const LETTERS: &str = "ntvbrfae\\'\"?";
    const CODES: &[u8] = b"\n\t\x0B\x08\r\x0C\x07\x1B\\'\"?";
    const CONTROL_BITS: u8 = 0x1F;
    let named = one_of(LETTERS).map_opt(|letter| LETTERS.find(letter).map(|at| CODES[at]));
    let control = preceded(char('c'), take(1usize)).map(|byte: &[u8]| byte[0] & CONTROL_BITS);
    let hexadecimal = preceded(char('x'), alt((digits(16), success(0))));
    let octal = take_while_m_n(1, 3, |byte| matches!(byte, b'0'..=b'7')).and_then(digits(8));
    preceded(char('\\'), alt((named, control, alt((hexadecimal, octal)).map(|code| code as u8)))).parse(input)
}

/// The bytes between two quotes, or what is wrong with them.
fn quoted(quote: u8, input: &[u8]) -> Scanned<'_, Result<Vec<u8>, Token>> {
    let plain = take(1usize).map_opt(|it: &[u8]| (![quote, b'\\', b'\n'].contains(&it[0])).then_some(it[0]));
    let part = alt((plain.map(Some), escape.map(Some), value(None, tag("\\\n"))));
    let body = fold_many0(part, Vec::new, |mut bytes, byte| {
        bytes.extend(byte);
        bytes
    });
    let quote_mark = char::from(quote);
    let (after, bytes) = preceded(char(quote_mark), body).parse(input)?;
    Ok(match after {
        [last, after @ ..] if *last == quote => (after, Ok(bytes)),
        [b'\\', after @ ..] => (after, Err(invalid("unknown \\ escape"))),
        _ => (after, Err(invalid(&format!("newline in {quote_mark}...{quote_mark}")))),
    })
}

fn string(input: &[u8]) -> Scanned<'_, Token> {
    let (after, bytes) = quoted(b'"', input)?;
    Ok((after, bytes.map_or_else(|fault| fault, |bytes| Token::Text(bytes.into()))))
}

fn character(input: &[u8]) -> Scanned<'_, Token> {
    let (after, bytes) = quoted(b'\'', input)?;
    let token = match bytes.as_deref() {
        Ok([byte]) => Token::Int(i32::from(*byte)),
        Ok([]) => invalid("no character in ' ' sequence"),
        Ok(_) => invalid("too many chars in ' ' sequence"),
        Err(fault) => fault.clone(),
    };
    Ok((after, token))
}

fn pattern(input: &[u8]) -> Scanned<'_, Token> {
    let body = || take_till(|byte| byte == b'#' || byte == b'\n');
    let whole = delimited(char('#'), body(), char('#')).map(|text: &[u8]| Token::Pattern(text.into()));
    alt((whole, preceded(char('#'), body()).map(|_| invalid("newline in #...#")))).parse(input)
}
