//! A macro's result as IL.

use corewalk_parsers::Span;
use corewalk_parsers::lisp2::{Datum, Kind, MAX_NESTING, Symbol, SymbolKind};

use super::{Heap, Value};
use crate::runtime::layout::{CELLS, HELD, WORD, part};

const MAX_PARTS: usize = 200_000;
const MAX_HELD: usize = ((CELLS - HELD) / WORD) as usize;

pub struct ResultReader<'a> {
    heap: Heap<'a>,
    /// The macro's form, at which all of the result stands.
    span: Span,
    parts: usize,
    /// The values that have an identity and no spelling. The data refer to them by index.
    pub held: Vec<u32>,
}

impl<'a> ResultReader<'a> {
    pub fn new(heap: Heap<'a>, span: Span, held: Vec<u32>) -> Self {
        Self { heap, span, parts: 0, held }
    }

    /// `None` if it is too large, as a circular one is.
    pub fn read(&mut self, word: u32) -> Option<Datum> {
        self.datum(word, MAX_NESTING)
    }

    fn datum(&mut self, word: u32, nesting_left: usize) -> Option<Datum> {
        self.parts = Some(self.parts + 1).filter(|&parts| parts <= MAX_PARTS)?;
        let kind = match self.heap.general(word) {
            Value::Nil => Kind::Nil,
            Value::Boolean(truth) => Kind::Boolean(truth),
            Value::Integer(number) => Kind::Integer(number),
            Value::Bits(bits) => Kind::Bits(bits),
            Value::Real(real) => Kind::Real(real, real.to_string().into()),
            Value::String(object) => Kind::String(self.heap.string(object).into()),
            Value::Symbol(object) => Kind::Symbol(match self.heap.symbol(object) {
                Symbol { kind: SymbolKind::Fresh(_), text } => {
                    Symbol { kind: SymbolKind::Fresh(self.hold(word)?), text }
                }
                symbol => symbol,
            }),
            Value::Node(_) => return self.list(word, nesting_left.checked_sub(1)?),
            Value::Array(_) | Value::Tuple(_) | Value::Function(_) | Value::Other(_) => {
                Kind::Object(self.hold(word)?)
            }
        };
        Some(Datum::new(kind, self.span))
    }

    fn list(&mut self, mut rest: u32, nesting_left: usize) -> Option<Datum> {
        let mut elements = Vec::new();
        while let Value::Node(node) = self.heap.general(rest) {
            elements.push(self.datum(self.heap.word(node + part::CAR), nesting_left)?);
            rest = self.heap.word(node + part::CDR);
        }
        Some(Datum::dotted(elements, self.datum(rest, nesting_left)?, self.span))
    }

    fn hold(&mut self, word: u32) -> Option<u32> {
        let index = self.held.iter().position(|&held| held == word).unwrap_or_else(|| {
            self.held.push(word);
            self.held.len() - 1
        });
        (index < MAX_HELD).then_some(index as u32)
    }
}
