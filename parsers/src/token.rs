//! What syntax colouring needs to know about a text.

use crate::Span;

/// A stretch of text to colour. A language's `highlight` gives them in order and without overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub span: Span,
    pub class: TokenClass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Comment,
    /// A reserved word, or a machine instruction.
    Keyword,
    /// An assembler directive, or a built-in routine.
    Directive,
    /// A name where it is defined.
    Label,
    Number,
    Text,
}
