//! A statement as the assembler takes it, after macros have been expanded.

use corewalk_parsers::Span;
use corewalk_parsers::bal::{Field, Statement};

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub name: Option<Field>,
    /// In upper case.
    pub operation: String,
    pub operation_span: Span,
    pub operands: Vec<Field>,
    /// The source of the statement, or of the macro call that it came from.
    pub span: Span,
    /// A macro call, or a statement with variable symbols. It is kept for the listing, and what it generates follows.
    pub is_replaced: bool,
    /// The text of a statement that was generated.
    pub generated: Option<String>,
}

impl From<Statement> for Line {
    fn from(Statement { name, operation, operands, span }: Statement) -> Self {
        let operation_span = operation.as_ref().or(name.as_ref()).map_or(span, |field| field.span);
        let operation = operation.map(|field| field.text.to_ascii_uppercase()).unwrap_or_default();
        Self { name, operation, operation_span, operands, span, is_replaced: false, generated: None }
    }
}

impl Line {
    /// A statement that this one stands for, and whose faults are laid to it.
    pub fn generate(&self, name: &str, operation: &str, operands: &[&str]) -> Self {
        let field = |text: &str| Field { text: text.to_owned(), span: self.operation_span };
        Self {
            name: (!name.is_empty()).then(|| field(name)),
            operation: operation.to_ascii_uppercase(),
            operation_span: self.operation_span,
            operands: operands.iter().copied().map(field).collect(),
            span: self.span,
            is_replaced: false,
            generated: Some(format!("{name:8} {operation:5} {}", operands.join(","))),
        }
    }

    /// As written, or empty.
    pub fn name_text(&self) -> &str {
        self.name.as_ref().map_or("", |name| &name.text)
    }

    pub fn operand_texts(&self) -> Vec<&str> {
        self.operands.iter().map(|operand| operand.text.as_str()).collect()
    }

    /// The operand with this index, or nothing if it is omitted.
    pub fn operand(&self, index: usize) -> &str {
        self.operands.get(index).map_or("", |operand| &operand.text)
    }

    /// Moves every span along, from the text that was read to its place among all the sources.
    pub fn shifted(mut self, by: usize) -> Self {
        let fields = self.name.iter_mut().chain(&mut self.operands).map(|field| &mut field.span);
        for span in fields.chain([&mut self.span, &mut self.operation_span]) {
            *span = Span::new(span.start + by, span.end + by);
        }
        self
    }
}
