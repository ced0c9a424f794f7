//! The stage between reading and assembly, which replaces calls of the built-in macros.

use std::collections::BTreeSet;
use std::sync::Arc;

use corewalk_parsers::bal::{self, Field, Statement};
use corewalk_parsers::{Diagnostic, SourceFile, Span};

use super::pass::Checked;
use crate::supervisor::WRITE_TO_OPERATOR;

/// The names that various libraries give the macro that defines R0 to R15.
pub(super) const REGISTER_EQUATES: [&str; 5] = ["YREGS", "YREG", "REGS", "REGEQU", "EQUREGS"];

/// A statement as the assembler takes it.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub name: Option<Field>,
    /// In upper case.
    pub operation: String,
    pub operation_span: Span,
    pub operands: Vec<Field>,
    /// The source of the statement, or of the macro call that it came from.
    pub span: Span,
    /// A call is kept for the listing, and its expansion follows it.
    pub is_macro_call: bool,
    /// The text of a statement that a macro generated.
    pub generated: Option<String>,
}

impl From<Statement> for Line {
    fn from(Statement { name, operation, operands, span }: Statement) -> Self {
        let operation_span = operation.as_ref().or(name.as_ref()).map_or(span, |field| field.span);
        let operation = operation.map(|field| field.text.to_ascii_uppercase()).unwrap_or_default();
        Self { name, operation, operation_span, operands, span, is_macro_call: false, generated: None }
    }
}

/// A generated statement: its name, operation and operands.
type Model = (String, &'static str, Vec<String>);

fn model(operation: &'static str, operands: &[&str]) -> Model {
    (String::new(), operation, operands.iter().map(|&operand| operand.to_owned()).collect())
}

/// The statements up to END, with each macro call followed by what it generates.
pub(super) fn expand(source: &Arc<SourceFile>, statements: Vec<Statement>) -> (Vec<Line>, Vec<Diagnostic>) {
    let mut written: Vec<Line> = statements.into_iter().map(Line::from).collect();
    written
        .truncate(written.iter().position(|line| line.operation == "END").map_or(usize::MAX, |end| end + 1));
    let names = written.iter().filter_map(|line| Some(line.name.as_ref()?.text.to_ascii_uppercase()));
    let mut names: BTreeSet<String> = names.collect();
    let (mut lines, mut faults) = (Vec::new(), Vec::new());
    for line in written {
        let models = match line.operation.as_str() {
            "WTO" => write_to_operator(&line),
            "SAVE" => save(&line),
            "RETURN" => return_to_caller(&line),
            name if REGISTER_EQUATES.contains(&name) => Ok(register_equates(&mut names)),
            _ => {
                lines.push(line);
                continue;
            }
        };
        let models =
            models.map_err(|message| faults.push(Diagnostic::error(message).at(source, line.operation_span)));
        let label = line.name.as_ref().map(|name| (name.text.clone(), "DS", vec!["0H".to_owned()]));
        lines.push(Line { is_macro_call: true, ..line.clone() });
        lines.extend(label.into_iter().chain(models.unwrap_or_default()).map(|model| generate(&line, model)));
    }
    (lines, faults)
}

fn generate(call: &Line, (name, operation, operands): Model) -> Line {
    let field = |text| Field { text, span: call.operation_span };
    Line {
        generated: Some(format!("{name:8} {operation:5} {}", operands.join(","))),
        name: Some(name).filter(|name| !name.is_empty()).map(field),
        operation: operation.to_owned(),
        operands: operands.into_iter().map(field).collect(),
        ..call.clone()
    }
}

/// Leaves out any that the program defines for itself.
fn register_equates(names: &mut BTreeSet<String>) -> Vec<Model> {
    let equates = (0..16).map(|number| (format!("R{number}"), "EQU", vec![number.to_string()]));
    equates.filter(|(name, ..)| names.insert(name.clone())).collect()
}

fn keyword<'a>(call: &'a Line, name: &str) -> Option<&'a str> {
    let mut pairs = call.operands.iter().filter_map(|operand| operand.text.split_once('='));
    pairs.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
}

/// Loads an operand that is an address or a number, or a register in parentheses.
fn load(register: &str, operand: &str) -> Model {
    match bal::sublist(operand).as_deref() {
        Some(&[source]) => model("LR", &[register, source]),
        _ => model("LA", &[register, operand]),
    }
}

fn write_to_operator(call: &Line) -> Checked<Vec<Model>> {
    let service = model("SVC", &[&WRITE_TO_OPERATOR.to_string()]);
    let form = keyword(call, "MF");
    if let Some(&[execute, list]) = form.and_then(bal::sublist).as_deref()
        && execute.eq_ignore_ascii_case("E")
    {
        return Ok(vec![load("1", list), service]);
    }
    let quoted = call.operands.first().map_or("", |operand| &operand.text);
    let text = bal::string(quoted).map_err(|_| "WTO takes text in quotes, or MF=(E,ADDRESS)")?;
    let length = text.chars().count() + 4;
    let mut list = model("DC", &[&format!("AL2({length},0)")]);
    list.2.extend((!text.is_empty()).then(|| format!("C{quoted}")));
    if form.is_some_and(|form| form.eq_ignore_ascii_case("L")) {
        return Ok(vec![list]);
    }
    Ok(vec![model("BAL", &["1", &format!("*+{}", 4 + length.next_multiple_of(2))]), list, service])
}

/// The first and last registers in the list of SAVE or RETURN, and their place in the save area.
fn saved_registers(call: &Line) -> Checked<Option<[String; 3]>> {
    let Some(operand) = call.operands.first().filter(|operand| operand.text.starts_with('(')) else {
        return Ok(None);
    };
    let (first, last) = match bal::sublist(&operand.text).as_deref() {
        Some(&[only]) => (only, only),
        Some(&[first, last]) => (first, last),
        _ => return Err(format!("{0} takes a range of registers, as in {0} (14,12)", call.operation)),
    };
    // Register 14 is at offset 12, and the others follow it, wrapping round.
    let offset = match first.trim_start_matches(['R', 'r']).parse::<u8>() {
        Ok(number) => (12 + 4 * (u32::from(number) + 2) % 64).to_string(),
        Err(_) => format!("20+4*({first})-({first})/14*64"),
    };
    Ok(Some([first.to_owned(), last.to_owned(), offset]))
}

fn save(call: &Line) -> Checked<Vec<Model>> {
    let [first, last, offset] =
        saved_registers(call)?.ok_or("SAVE takes a range of registers, as in SAVE (14,12)")?;
    Ok(vec![model("STM", &[&first, &last, &format!("{offset}(13)")])])
}

fn return_to_caller(call: &Line) -> Checked<Vec<Model>> {
    let (code, mut models) = (keyword(call, "RC"), Vec::new());
    let is_in_register = code.is_some_and(|code| code.starts_with('('));
    if let Some([first, last, offset]) = saved_registers(call)? {
        // The code goes into register 15's slot first, so that restoring the registers does not lose it.
        if let Some(register) = code.filter(|_| is_in_register) {
            models.push(model("ST", &[register, "16(,13)"]));
        }
        models.push(model("LM", &[&first, &last, &format!("{offset}(13)")]));
        models.extend(is_in_register.then(|| model("L", &["15", "16(,13)"])));
    }
    if !is_in_register || models.is_empty() {
        models.extend(code.map(|code| load("15", code)));
    }
    models.push(model("BR", &["14"]));
    Ok(models)
}
