//! Parsers for what follows a command's name.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, tag_no_case, take_till1};
use nom::character::complete::{anychar, char, digit1, one_of, satisfy, space0, space1};
use nom::combinator::{all_consuming, eof, map_opt, map_res, not, opt, peek, recognize, rest, value, verify};
use nom::multi::{many0, many0_count, many1, many1_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::{Command, Location, Moment, Subject};

pub(super) type Parsed<'a, T> = IResult<&'a str, T>;

/// A decimal number, perhaps grouped with commas or underscores as ticks are shown.
pub fn number(text: &str) -> Result<u64, String> {
    let parsed = all_consuming(decimal).parse(text.trim());
    parsed.map(|(_, number)| number).map_err(|_| format!("`{text}` is not a whole number"))
}

/// A number with an optional K, M or G, each 1024 times the one before.
pub fn size(text: &str) -> Result<u64, String> {
    let shift = alt((value(10, one_of("kK")), value(20, one_of("mM")), value(30, one_of("gG"))));
    let unit = opt(alt((tag_no_case("ib"), tag_no_case("b"), tag_no_case("w"))));
    let scaled = map_opt((decimal, space0, opt(shift), unit), |(count, _, shift, _)| {
        count.checked_mul(1 << shift.unwrap_or(0))
    });
    let parsed = all_consuming(scaled).parse(text.trim());
    parsed.map(|(_, size)| size).map_err(|_| format!("`{text}` is not a size such as 64K, 16M or 1G"))
}

pub(super) fn decimal(input: &str) -> Parsed<'_, u64> {
    preceded(
        space0,
        map_res(separated_list1(one_of(",_"), digit1), |groups: Vec<&str>| groups.concat().parse()),
    )
    .parse(input)
}

pub(super) fn small_number(input: &str) -> Parsed<'_, u32> {
    preceded(space0, nom::character::complete::u32).parse(input)
}

/// An optional count, which is 1 if left out.
pub(super) fn count(input: &str) -> Parsed<'_, u64> {
    opt(verify(decimal, |&count| count > 0)).map(|count| count.unwrap_or(1)).parse(input)
}

pub(super) fn numbers(input: &str) -> Parsed<'_, Vec<u32>> {
    many0(small_number).parse(input)
}

/// The rest of the line, which must not be blank.
pub(super) fn text(input: &str) -> Parsed<'_, String> {
    verify(rest.map(str::trim), |text: &str| !text.is_empty()).map(String::from).parse(input)
}

pub(super) fn word(input: &str) -> Parsed<'_, String> {
    preceded(space0, take_till1(char::is_whitespace)).map(String::from).parse(input)
}

pub(super) fn mark_name(input: &str) -> Parsed<'_, String> {
    verify(word, |name: &str| !name.starts_with(|c: char| c.is_ascii_digit())).parse(input)
}

pub(super) fn moment(input: &str) -> Parsed<'_, Moment> {
    alt((
        decimal.map(Moment::Tick),
        preceded((space0, tag("output"), space1), decimal).map(Moment::Output),
        mark_name.map(Moment::Mark),
    ))
    .parse(input)
}

fn if_keyword(input: &str) -> Parsed<'_, ()> {
    value((), (tag("if"), peek(alt((space1, tag("("), eof))))).parse(input)
}

pub(super) fn condition(input: &str) -> Parsed<'_, String> {
    preceded((space0, if_keyword), text).parse(input)
}

/// Everything up to the word `if`, or the end of the line.
pub(super) fn before_condition(input: &str) -> Parsed<'_, &str> {
    recognize(many1_count((space0, not(if_keyword), take_till1(char::is_whitespace))))
        .map(str::trim)
        .parse(input)
}

pub(super) fn location(input: &str) -> Parsed<'_, Location> {
    let line_number = || terminated(small_number, eof);
    let file = recognize(many1_count(preceded(not((char(':'), line_number())), anychar)));
    let place = alt((
        preceded(char('*'), text).map(Location::Address),
        line_number().map(|line| Location::Line { file: None, line }),
        (file, char(':'), line_number())
            .map(|(file, _, line): (&str, _, _)| Location::Line { file: Some(file.into()), line }),
        preceded(not(digit1), text).map(Location::Name),
    ));
    before_condition.and_then(place).parse(input)
}

/// `[var] TARGET = VALUE`. Quotes count only inside brackets, since ABC's names may hold them.
pub(super) fn assignment(input: &str) -> Parsed<'_, Command> {
    let quoted = |quote| recognize((char(quote), many0_count(satisfy(move |c| c != quote)), char(quote)));
    let subscript =
        recognize((char('['), many0_count(alt((quoted('"'), quoted('\''), is_not("]\"'")))), char(']')));
    let target = recognize(many1_count(alt((subscript, is_not("=[")))));
    let keyword = opt((alt((tag("variable"), tag("var"))), space1, not(char('='))));
    (space0, keyword, target, char('='), text)
        .map(|(_, _, target, _, value): (_, _, &str, _, _)| Command::Set {
            target: target.trim().into(),
            value,
        })
        .parse(input)
}

pub(super) const SUBJECTS: [(&str, Subject); 9] = [
    ("registers", Subject::Registers),
    ("locals", Subject::Locals),
    ("breakpoints", Subject::Breakpoints),
    ("watchpoints", Subject::Breakpoints),
    ("marks", Subject::Marks),
    ("threads", Subject::Threads),
    ("timeline", Subject::Timeline),
    ("commands", Subject::Commands),
    ("devices", Subject::Devices),
];

pub(super) fn subject(input: &str) -> Parsed<'_, Subject> {
    map_opt(word, |word| {
        SUBJECTS.iter().find(|(name, _)| name.starts_with(&word)).map(|&(_, subject)| subject)
    })
    .parse(input)
}

/// Text in which `\e` is ESC, `\cX` is control-X, and `\n`, `\r`, `\t` and `\\` are as in C.
pub(super) fn escaped_text(input: &str) -> Parsed<'_, Vec<u8>> {
    let control = preceded(char('c'), satisfy(|c| c.is_ascii_graphic()))
        .map(|letter| char::from(letter.to_ascii_uppercase() as u8 ^ 0x40));
    let named = alt((
        value('\x1b', char('e')),
        value('\n', char('n')),
        value('\r', char('r')),
        value('\t', char('t')),
        char('\\'),
    ));
    many1(alt((preceded(char('\\'), alt((control, named))), satisfy(|c| c != '\\'))))
        .map(|characters| String::from_iter(characters).into_bytes())
        .parse(input)
}

pub(super) fn keyword<'a>(word: &'static str, input: &'a str) -> Parsed<'a, &'a str> {
    delimited(space0, tag(word), space0).parse(input)
}
