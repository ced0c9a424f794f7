//! The syntax of System/360 assembler language.
//!
//! [`read`] divides a text into statements and their fields, which is all that a macro processor needs.
//! What an operand means depends on its operation, so the assembler parses each with the function that fits.

mod attachment;
mod card;
pub mod conditional;
mod constant;
mod expression;
mod highlight;
mod job;
mod statement;

pub use attachment::{Attachment, attachment, unit_address};
pub use conditional::keyword;
pub use constant::{Constant, Length, Nominal, Number, constant, number};
pub use expression::{Address, Expr, Operator, address, expression, is_symbol, string};
pub use highlight::highlight;
pub use job::{Data, DataDefinition, job};
pub use statement::{Field, Statement, operands, read, sublist};
