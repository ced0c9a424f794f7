//! How a user names a System/360 unit: `00C=reader:job.txt` or `0C1=tape:out.aws,save`.

use nom::bytes::complete::{is_not, take_while_m_n};
use nom::character::complete::{alpha1, alphanumeric1, char};
use nom::combinator::{all_consuming, map_res, opt, rest};
use nom::multi::many0;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attachment {
    pub address: u16,
    /// In lower case, as are the options.
    pub kind: String,
    pub file: Option<String>,
    pub options: Vec<String>,
}

pub fn unit_address(text: &str) -> Result<u16, String> {
    let parsed = all_consuming(address).parse(text);
    parsed.map(|(_, address)| address).map_err(|_| {
        format!("`{text}` is not a unit's address, which is up to three hexadecimal digits, such as 00C")
    })
}

/// `ADDRESS=KIND[:FILE][,OPTION]...`
pub fn attachment(text: &str) -> Result<Attachment, String> {
    let form = || "a unit is written ADDRESS=KIND[:FILE], as in 00C=reader:job.txt".to_owned();
    let halves: IResult<&str, _> = (terminated(is_not("="), char('=')), rest).parse(text);
    let (_, (address, unit)) = halves.map_err(|_| form())?;
    let parts = (alpha1, opt(preceded(char(':'), is_not(","))), many0(preceded(char(','), alphanumeric1)));
    let parsed: IResult<&str, _> = all_consuming(parts).parse(unit);
    let (_, (kind, file, options)) = parsed.map_err(|_| form())?;
    Ok(Attachment {
        address: unit_address(address)?,
        kind: kind.to_ascii_lowercase(),
        file: file.map(str::to_owned),
        options: options.into_iter().map(str::to_ascii_lowercase).collect(),
    })
}

fn address(input: &str) -> IResult<&str, u16> {
    let digits = take_while_m_n(1, 3, |c: char| c.is_ascii_hexdigit());
    map_res(digits, |digits| u16::from_str_radix(digits, 16)).parse(input)
}
