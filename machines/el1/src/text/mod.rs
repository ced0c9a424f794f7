//! Converting data to and from text.

pub mod print;
pub mod real;
