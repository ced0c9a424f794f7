//! The assembler: source text in, a [`Program`] out.
//!
//! It has three stages. [`bal::read`] divides the text into statements, `expand` replaces macro calls, and
//! `pass` turns what remains into bytes.

mod constant;
mod directive;
mod evaluate;
mod expand;
mod instruction;
mod layout;
mod listing;
mod literal;
mod number;
mod pass;
mod program;
mod stored;
mod using;

use std::sync::Arc;

use corewalk_parsers::{Diagnostic, Severity, SourceFile, Token, bal};

use crate::isa;
use layout::Layout;
pub(crate) use number::{Modifiers, encode as encode_number};
use pass::Pass;
pub use program::Program;
pub(crate) use stored::StoredProgram;

/// Two passes settle a program unless a length or an equate depends on a later symbol.
const MAX_PASSES: usize = 40;

/// Assembles a program to run at `origin`, plus the address that its START gives.
/// The error holds every fault, in the order of the source.
pub fn assemble(source: &Arc<SourceFile>, origin: u32) -> Result<Program, Vec<Diagnostic>> {
    let (lines, mut faults) = expand::expand(source, bal::read(source.text()));
    let (mut known, mut passes) = (Layout::default(), 1);
    let output = loop {
        let (layout, output) = Pass::new(source, &known, origin).run(&lines);
        if layout == known {
            break output;
        }
        if passes == MAX_PASSES {
            faults.push(layout.unsettled(&known, source));
            break output;
        }
        (known, passes) = (layout, passes + 1);
    };
    faults.extend(output.diagnostics.iter().cloned());
    faults.sort_by_key(|fault| fault.excerpt.as_ref().map(|excerpt| excerpt.span.start));
    faults.dedup();
    if faults.iter().any(|fault| fault.severity == Severity::Error) {
        return Err(faults);
    }
    Ok(Program::new(source, known, lines, output, faults))
}

pub(crate) fn highlight(text: &str) -> Vec<Token> {
    let takes_operands = |operation: &str| {
        !directive::WITHOUT_OPERANDS.contains(&operation) && !expand::REGISTER_EQUATES.contains(&operation)
    };
    bal::highlight(text, |operation| isa::by_mnemonic(operation).is_some(), takes_operands)
}

/// Whether a text opens a control section or declares a base register, as only this language does.
pub(crate) fn recognises(text: &str) -> bool {
    bal::read(text).iter().any(|statement| {
        let is =
            |name| statement.operation.as_ref().is_some_and(|field| field.text.eq_ignore_ascii_case(name));
        is("CSECT") || (is("USING") && statement.operands.len() > 1 && statement.operands[0].text == "*")
    })
}
