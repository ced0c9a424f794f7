//! The pieces of a `printf` format.

use nom::branch::alt;
use nom::bytes::complete::{take, take_till1, take_while};
use nom::character::complete::{char, digit1};
use nom::combinator::{opt, success, value};
use nom::sequence::preceded;
use nom::{IResult, Parser};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Fixed(usize),
    /// `*`: the next argument.
    Argument,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion<'a> {
    pub flags: &'a [u8],
    pub width: Option<Size>,
    pub precision: Option<Size>,
    /// `None` if the format ends first.
    pub letter: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Text(&'a [u8]),
    Conversion(Conversion<'a>),
}

fn size(input: &[u8]) -> IResult<&[u8], Size, ()> {
    let add_digit = |sum: usize, digit: &u8| sum.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
    let fixed = digit1.map(|digits: &[u8]| Size::Fixed(digits.iter().fold(0, add_digit)));
    alt((value(Size::Argument, char('*')), fixed)).parse(input)
}

/// The first piece of a format, and the rest.
pub fn next_piece(format: &[u8]) -> Option<(&[u8], Piece<'_>)> {
    let flags = take_while(|byte| matches!(byte, b'-' | b'+' | b' ' | b'#' | b'0'));
    let precision = preceded(char('.'), alt((size, success(Size::Fixed(0)))));
    let letter = preceded(take_while(|byte| byte == b'l' || byte == b'h'), opt(take(1usize)));
    let conversion = preceded(char('%'), (flags, opt(size), opt(precision), letter)).map(
        |(flags, width, precision, letter): (_, _, _, Option<&[u8]>)| {
            Piece::Conversion(Conversion { flags, width, precision, letter: letter.map(|it| it[0]) })
        },
    );
    alt((take_till1(|byte| byte == b'%').map(Piece::Text), conversion)).parse(format).ok()
}
