//! The `.A10` form of a program: 16-bit numbers written as text.

use nom::bytes::complete::take_while_m_n;
use nom::character::complete::{char, one_of};
use nom::combinator::all_consuming;
use nom::multi::separated_list1;
use nom::sequence::separated_pair;
use nom::{IResult, Parser};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct A10Record {
    /// `T` for words, or `Z` for zeros.
    pub kind: char,
    pub fields: Vec<u16>,
}

/// One line that is not a comment.
pub fn a10_record(line: &str) -> Option<A10Record> {
    let field = take_while_m_n(0, 3, |character| ('='..='~').contains(&character)).map(|digits: &str| {
        digits.bytes().fold(0, |number: u16, digit| number << 6 | u16::from(digit & 0o77))
    });
    let record = separated_pair(one_of("TZ"), char(' '), separated_list1(char(','), field));
    let parsed: IResult<_, _> = all_consuming(record).parse(line.trim_end_matches(['\0', ' ', '\x0C']));
    parsed
        .ok()
        .map(|(_, (kind, fields))| A10Record { kind, fields })
        .filter(|record| record.fields.len() >= 3)
}
