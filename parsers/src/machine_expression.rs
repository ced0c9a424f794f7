//! The expressions that a user types while debugging assembler: symbols, registers, arithmetic, comparisons.

use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_while, take_while1};
use nom::character::complete::{alphanumeric1, char, digit1, multispace0, one_of, satisfy};
use nom::combinator::{cut, map_opt, not, opt, recognize, value, verify};
use nom::error::{Error, ErrorKind};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

/// Keeps the tree shallow enough to walk and drop by recursion.
const MAX_LENGTH: usize = 1000;
const MAX_NESTING: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Decimal(u64),
    /// A number in binary, octal or hexadecimal: a word's bits, so negative if the top one is set.
    Bits(u64),
    Text(String),
    Name(String),
    /// `TABLE[3]`, counting from 0.
    Item(String, Box<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Complement,
    /// `*`: the word at an address.
    Contents,
    /// `&`
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Or,
    And,
    Compare(Comparison),
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }
}

/// Spelling, operator and binding power. A spelling comes before any that is a prefix of it.
const OPERATORS: &[(&str, Binary, u8)] = &[
    ("||", Binary::Or, 1),
    ("or", Binary::Or, 1),
    ("&&", Binary::And, 2),
    ("and", Binary::And, 2),
    ("<<", Binary::ShiftLeft, 7),
    (">>", Binary::ShiftRight, 7),
    ("==", Binary::Compare(Comparison::Equal), 3),
    ("=", Binary::Compare(Comparison::Equal), 3),
    ("!=", Binary::Compare(Comparison::NotEqual), 3),
    ("<>", Binary::Compare(Comparison::NotEqual), 3),
    ("<=", Binary::Compare(Comparison::LessOrEqual), 3),
    (">=", Binary::Compare(Comparison::GreaterOrEqual), 3),
    ("<", Binary::Compare(Comparison::Less), 3),
    (">", Binary::Compare(Comparison::Greater), 3),
    ("|", Binary::BitOr, 4),
    ("^", Binary::BitXor, 5),
    ("&", Binary::BitAnd, 6),
    ("+", Binary::Add, 8),
    ("-", Binary::Subtract, 8),
    ("*", Binary::Multiply, 9),
    ("/", Binary::Divide, 9),
    ("mod", Binary::Remainder, 9),
];

/// Plain digits are read in `default_base`. The error names the place in `text` that is wrong.
pub fn parse(text: &str, default_base: u32) -> Result<Expr, String> {
    if text.len() > MAX_LENGTH {
        return Err(format!("an expression may have at most {MAX_LENGTH} characters"));
    }
    let rest = match (Grammar { default_base, nesting: 0 }).expression(text, 0) {
        Ok((rest, expr)) if rest.trim().is_empty() => return Ok(expr),
        Ok((rest, _)) => rest,
        Err(nom::Err::Error(error) | nom::Err::Failure(error)) if error.code == ErrorKind::TooLarge => {
            return Err(format!("an expression may nest at most {MAX_NESTING} deep"));
        }
        Err(nom::Err::Error(error) | nom::Err::Failure(error)) => error.input,
        Err(nom::Err::Incomplete(_)) => "",
    };
    Err(match rest.trim() {
        "" => format!("`{}` ends too soon", text.trim()),
        rest if default_base == 8 && rest.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("cannot read `{rest}` as an octal number; a decimal one ends with a point")
        }
        rest => format!("cannot read the expression from `{rest}`"),
    })
}

#[derive(Clone, Copy)]
struct Grammar {
    default_base: u32,
    nesting: usize,
}

impl Grammar {
    fn expression(self, input: &str, weakest: u8) -> IResult<&str, Expr> {
        let (mut input, mut left) = self.operand(input)?;
        while let Some((rest, operator, power)) = binary_operator(input).filter(|found| found.2 > weakest) {
            let (rest, right) = self.expression(rest, power)?;
            (input, left) = (rest, Expr::Binary(operator, Box::new(left), Box::new(right)));
        }
        Ok((input, left))
    }

    fn operand(self, input: &str) -> IResult<&str, Expr> {
        if self.nesting == MAX_NESTING {
            return Err(nom::Err::Failure(Error::new(input, ErrorKind::TooLarge)));
        }
        let inner = Self { nesting: self.nesting + 1, ..self };
        let enclosed = |open, close| {
            preceded(char(open), cut(terminated(|i| inner.expression(i, 0), (multispace0, char(close)))))
        };
        let unary = (unary_operator, cut(|i| inner.operand(i))).map(|(op, of)| Expr::Unary(op, Box::new(of)));
        let named = (name, opt(enclosed('[', ']'))).map(|(name, index)| match index {
            Some(index) => Expr::Item(name.to_owned(), Box::new(index)),
            None => Expr::Name(name.to_owned()),
        });
        preceded(multispace0, alt((unary, enclosed('(', ')'), |i| self.number(i), text, named))).parse(input)
    }

    fn number(self, input: &str) -> IResult<&str, Expr> {
        let digits = |base| map_opt(alphanumeric1, move |digits| u64::from_str_radix(digits, base).ok());
        let quoted = |base| delimited(char('\''), cut(digits(base)), cut(char('\'')));
        let plain = if self.default_base == 10 { Expr::Decimal } else { Expr::Bits };
        alt((
            preceded(tag_no_case("0x"), digits(16)).map(Expr::Bits),
            preceded(alt((tag_no_case("0o"), tag_no_case("^o"))), digits(8)).map(Expr::Bits),
            preceded(tag_no_case("^d"), digits(10)).map(Expr::Decimal),
            preceded(one_of("xX"), quoted(16)).map(Expr::Bits),
            preceded(one_of("bB"), quoted(2)).map(Expr::Bits),
            preceded(one_of("fFhHpP"), quoted(10)).map(Expr::Decimal),
            terminated(digit1.and_then(digits(10)), char('.')).map(Expr::Decimal),
            preceded(nom::combinator::peek(digit1), digits(self.default_base)).map(plain),
        ))
        .parse(input)
    }
}

fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || "@#$%._".contains(c)
}

fn name(input: &str) -> IResult<&str, &str> {
    verify(take_while1(is_name_character), |name: &str| !name.starts_with(|c: char| c.is_ascii_digit()))
        .parse(input)
}

fn text(input: &str) -> IResult<&str, Expr> {
    let quoted = |quote| delimited(char(quote), take_while(move |c| c != quote), cut(char(quote)));
    alt((preceded(opt(one_of("cC")), quoted('\'')), quoted('"')))
        .map(|text: &str| Expr::Text(text.into()))
        .parse(input)
}

fn unary_operator(input: &str) -> IResult<&str, Unary> {
    alt((
        value(Unary::Negate, char('-')),
        value(Unary::Not, char('!')),
        value(Unary::Complement, char('~')),
        value(Unary::Contents, char('*')),
        value(Unary::Address, char('&')),
    ))
    .parse(input)
}

fn binary_operator(input: &str) -> Option<(&str, Binary, u8)> {
    OPERATORS.iter().find_map(|&(spelling, operator, power)| {
        let input = input.trim_start();
        let found: IResult<&str, &str> = if spelling.starts_with(is_name_character) {
            recognize((tag_no_case(spelling), not(satisfy(is_name_character)))).parse(input)
        } else {
            tag(spelling).parse(input)
        };
        found.ok().map(|(rest, _)| (rest, operator, power))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_brackets_would_have_them() {
        for (bare, bracketed) in [
            ("a + b * c - d", "(a + (b * c)) - d"),
            ("r1 & 1 == 0 and -x < *y", "((r1 & 1) == 0) && ((-x) < (*y))"),
            ("T[i+1] mod 2", "(T[(i+1)]) mod 2"),
        ] {
            assert_eq!(parse(bare, 10).unwrap(), parse(bracketed, 10).unwrap());
        }
    }

    #[test]
    fn numbers_follow_the_default_base_unless_marked() {
        assert_eq!(parse("17", 10), Ok(Expr::Decimal(17)));
        assert_eq!(parse("17", 8), Ok(Expr::Bits(15)));
        assert_eq!(parse("19.", 8), Ok(Expr::Decimal(19)));
        assert_eq!(parse("X'1f'", 10), Ok(Expr::Bits(31)));
        assert_eq!(parse("C'A B'", 10), Ok(Expr::Text("A B".into())));
    }

    #[test]
    fn errors_name_the_place() {
        assert_eq!(parse("r1 +", 10).unwrap_err(), "`r1 +` ends too soon");
        assert_eq!(parse("r1 ? 2", 10).unwrap_err(), "cannot read the expression from `? 2`");
        assert!(parse("19", 8).unwrap_err().contains("octal"));
        assert!(parse(&"(".repeat(900), 10).unwrap_err().contains("nest"));
    }
}
