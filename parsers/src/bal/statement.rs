//! Statements and their fields: a name, an operation, operands and a remark.

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while, take_while1};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{opt, peek, recognize};
use nom::{IResult, Parser};

use super::card::{self, Joined};
use super::expression::{is_name_character, is_name_start};
use crate::Span;

/// Text as written, with any continuation taken out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub name: Option<Field>,
    /// `None` on a line that has only a name.
    pub operation: Option<Field>,
    /// Divided at the commas that are outside quotes and parentheses. One that is omitted is empty.
    /// After an operation that takes none, this is the start of the remark.
    pub operands: Vec<Field>,
    /// All its lines, remarks included.
    pub span: Span,
}

/// The statements of a text, without its comments and blank lines. Any text has some reading.
pub fn read(text: &str) -> Vec<Statement> {
    card::join(text).filter_map(|joined| statement(&joined)).collect()
}

/// The items of a macro operand such as `(14,12)`, or `None` if it is not in parentheses.
pub fn sublist(text: &str) -> Option<Vec<&str>> {
    let mut rest = text.strip_prefix('(')?.strip_suffix(')')?;
    let mut items = Vec::new();
    loop {
        let (after, item) = operand(rest);
        items.push(item);
        match after.strip_prefix(',') {
            Some(next) => rest = next,
            None => return after.is_empty().then_some(items),
        }
    }
}

pub(super) fn statement(joined: &Joined) -> Option<Statement> {
    let text = joined.text.as_str();
    let first = skip_blanks(text);
    if first.starts_with('*') || text.starts_with(".*") {
        return None;
    }
    let offset = |rest: &str| text.len() - rest.len();
    let field = |rest: &str, found: &str| Field {
        text: found.to_owned(),
        span: joined.span_of(offset(rest), offset(rest) + found.len()),
    };
    let is_field =
        |rest: &str| offset(rest) < joined.sequence && rest.starts_with(|c: char| !c.is_whitespace());

    let (after_name, found) = word(text);
    let name = is_field(text).then(|| field(text, found));
    let at_operation = skip_blanks(after_name);
    let (after_operation, found) = word(at_operation);
    let operation = is_field(at_operation).then(|| field(at_operation, found));

    let mut operands = Vec::new();
    let mut next = Some(skip_blanks(after_operation)).filter(|rest| is_field(rest));
    while let Some(rest) = next {
        let (after, found) = operand(rest);
        operands.push(field(rest, found));
        // A comma and a blank leave the rest of a continued line to a remark.
        next = after.strip_prefix(',').map(|rest| match joined.next_line(offset(after)) {
            Some(line) if rest.starts_with(char::is_whitespace) => skip_blanks(&text[line..]),
            _ => rest,
        });
    }
    (name.is_some() || operation.is_some()).then_some(Statement {
        name,
        operation,
        operands,
        span: joined.span,
    })
}

fn skip_blanks(input: &str) -> &str {
    let blanks: IResult<&str, &str> = take_while(char::is_whitespace)(input);
    blanks.map_or(input, |(rest, _)| rest)
}

fn word(input: &str) -> (&str, &str) {
    let word: IResult<&str, &str> = take_till(char::is_whitespace)(input);
    word.unwrap_or((input, ""))
}

/// The rest of the input, and the operand that starts it.
fn operand(input: &str) -> (&str, &str) {
    let (mut rest, mut depth) = (input, 0usize);
    while let Ok((after, found)) = token(rest) {
        match found {
            "," if depth == 0 => break,
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        rest = after;
    }
    (rest, &input[..input.len() - rest.len()])
}

/// An attribute's prefix such as `L'`, a name or number, text in quotes, or any other character but a blank.
pub(super) fn token(input: &str) -> IResult<&str, &str> {
    let subject = satisfy(|c| is_name_start(c) || "*=&".contains(c));
    alt((
        recognize((one_of("LTKNISltknis"), char('\''), peek(subject))),
        take_while1(is_name_character),
        recognize((char('\''), take_till(|c| c == '\''), opt(char('\'')))),
        recognize(satisfy(|c| !c.is_whitespace())),
    ))
    .parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each statement as its fields joined by bars.
    fn fields(text: &str) -> Vec<String> {
        let show = |statement: Statement| {
            let head = [statement.name, statement.operation].map(|field| field.map(|field| field.text));
            let head = head.into_iter().map(Option::unwrap_or_default);
            head.chain(statement.operands.into_iter().map(|field| field.text)).collect::<Vec<_>>().join("|")
        };
        read(text).into_iter().map(show).collect()
    }

    #[test]
    fn a_remark_starts_at_the_first_blank_outside_quotes() {
        let text = "* note\n\na\tmvc\t0(L'X,1),=C'it''s, ok' isn't read\n DC L'1.5',D'2' x\n";
        assert_eq!(fields(text), ["a|mvc|0(L'X,1)|=C'it''s, ok'", "|DC|L'1.5'|D'2'"]);
    }

    #[test]
    fn sequence_numbers_are_not_fields() {
        let text = format!("{:72}00000010\n{:72}00000020\n", " LTORG", "");
        assert_eq!(fields(&text), ["|LTORG"]);
    }

    #[test]
    fn text_and_lists_continue_in_column_16() {
        let text = format!("{:<71}X00000010\n{:15}B',  one{:48}X\n{:15}F'1'\n", " DC C'A", "", "", "");
        assert_eq!(fields(&text), [format!("|DC|C'A{:64}B'|F'1'", "")]);
        assert_eq!(&text[read(&text)[0].operands[1].span.range()], "F'1'");
    }

    #[test]
    fn a_long_remark_does_not_swallow_the_next_statement() {
        assert_eq!(fields(&format!(" LR 1,2 {}\n LR 3,4\n", "x".repeat(66))), ["|LR|1|2", "|LR|3|4"]);
    }

    #[test]
    fn sublists_divide_at_their_own_commas() {
        assert_eq!(sublist("(E,0(1,2),)"), Some(vec!["E", "0(1,2)", ""]));
        assert_eq!(sublist("E"), None);
    }
}
