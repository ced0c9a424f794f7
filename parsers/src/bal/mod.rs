//! The syntax of System/360 assembler language.
//!
//! [`read`] divides a text into statements and their fields, which is all that a macro processor needs.
//! What an operand means depends on its operation, so the assembler parses each with the function that fits.

mod card;
mod constant;
mod expression;
mod highlight;
mod statement;

pub use constant::{Constant, Length, Nominal, Number, constant, number};
pub use expression::{Address, Expr, Operator, address, expression, is_symbol, string};
pub use highlight::highlight;
pub use statement::{Field, Statement, read, sublist};
