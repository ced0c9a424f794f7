//! From IL to the typed tree: names are resolved, macros and synonyms replaced, and types checked.

mod assignment;
mod attributes;
mod blocks;
mod calls;
mod code;
mod conversion;
mod declare;
mod expressions;
mod functions;
mod loops;
mod open_coded;
mod operators;
mod scopes;
mod statements;
mod top;
mod tuples;

use std::collections::BTreeMap;

use corewalk_parsers::Span;
use corewalk_parsers::lisp2::Datum;
use rustc_hash::FxHashMap;

pub use open_coded::node_path;
pub use top::{Goal, Half, Top};

use super::constant::{Constant, shown};
use super::environment::Draft;
use super::tree::Function;
use super::types::Cell;
use super::{Halt, Origin, Problem};
use scopes::Open;

/// How deeply forms may nest, counting each macro or synonym that is replaced.
const MAX_DEPTH: usize = 400;
/// How many forms one statement may have, with those that macros and synonyms make.
const MAX_FORMS: usize = 500_000;
/// A statement is analysed afresh after each macro call, so their number is bounded more tightly.
const MAX_MACRO_CALLS: usize = 4000;

type Analysed<T = super::tree::Expr> = Result<T, Halt>;

pub struct Analyser<'a> {
    pub draft: Draft<'a>,
    /// Those that are finished. Each comes after any whose address it needs.
    pub functions: Vec<Function>,
    pub constants: Vec<(Cell, Constant)>,
    /// The uses of one symbol share a cell.
    symbol_cells: FxHashMap<Constant, Cell>,
    /// The function that is the new list entry for each signature.
    pub adapters: BTreeMap<u32, usize>,
    origin: Origin,
    /// The results of this statement's macro calls so far, in order.
    expansions: &'a [Datum],
    expansions_used: usize,
    /// The function being analysed, and those that it is inside.
    current: Open,
    outer: Vec<Open>,
    depth: usize,
    forms: usize,
}

fn refuse<T>(message: impl Into<String>, span: Span) -> Analysed<T> {
    Err(Problem::new(message, span).into())
}

fn malformed<T>(datum: &Datum, what: &str) -> Analysed<T> {
    refuse(format!("{} is not {what}", shown(datum)), datum.span)
}

impl<'a> Analyser<'a> {
    pub fn new(draft: Draft<'a>, origin: Origin, expansions: &'a [Datum]) -> Self {
        Self {
            draft,
            functions: Vec::new(),
            constants: Vec::new(),
            symbol_cells: FxHashMap::default(),
            adapters: BTreeMap::new(),
            origin,
            expansions,
            expansions_used: 0,
            current: Open::named("(top level)"),
            outer: Vec::new(),
            depth: 0,
            forms: 0,
        }
    }

    /// Does `work` one level deeper.
    fn descend<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Analysed<T>) -> Analysed<T> {
        (self.depth, self.forms) = (self.depth + 1, self.forms + 1);
        if self.depth > MAX_DEPTH {
            return refuse(
                format!("forms, macros and synonyms are nested more than {MAX_DEPTH} deep here"),
                span,
            );
        }
        if self.forms > MAX_FORMS {
            return refuse(format!("this statement has more than {MAX_FORMS} forms"), span);
        }
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn new_cell(&mut self, span: Span) -> Analysed<Cell> {
        self.draft.new_cell().map_or_else(|| refuse("the program has too many names and constants", span), Ok)
    }
}
