//! Builds constants for the heap. Nothing is stored until it is known that there is room.

use std::collections::BTreeMap;

use corewalk_parsers::lisp2::SymbolKind;
use rustc_hash::FxHashMap;

use super::{Heap, Value};
use crate::compiler::constant::{Constant, Item, SYMBOL_KINDS, text_words};
use crate::runtime::layout::{CHAIN_COUNT, CHAINS, HELD, NIL, WORD, part, tag};

/// No chain is longer, unless storage is damaged and it is circular.
const MAX_CHAIN: usize = 1 << 19;

pub struct Builder<'a> {
    heap: Heap<'a>,
    start: u32,
    /// What goes in the heap, from `start` on.
    pub words: Vec<u32>,
    /// The new head of each chain of symbols, by its address.
    pub chains: BTreeMap<u32, u32>,
    new_symbols: FxHashMap<(u32, Vec<u8>), u32>,
}

/// The address of the head of a symbol's chain. Sessions depend on this function.
fn chain_of(text: &[u8]) -> u32 {
    CHAINS
        + WORD
            * (text.iter().fold(0u32, |hash, &byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
                % CHAIN_COUNT)
}

impl<'a> Builder<'a> {
    pub fn new(heap: Heap<'a>, start: u32) -> Self {
        Self { heap, start, words: Vec::new(), chains: BTreeMap::new(), new_symbols: FxHashMap::default() }
    }

    /// The word that will stand for a constant.
    pub fn build(&mut self, constant: &Constant) -> u32 {
        let mut stack = Vec::new();
        for item in &constant.0 {
            let mut pop = |count: u32| stack.split_off(stack.len().saturating_sub(count as usize));
            let value = match item {
                Item::Word(word) => *word,
                Item::Boxed(kind, word) => self.add(*kind, [tag::on(tag::RAW, 2 * WORD), *word]),
                Item::Symbol(kind, text) => self.symbol(*kind, text),
                Item::Cell(cell) => self.heap.cell(*cell),
                Item::Held(index) => self.heap.word(HELD.wrapping_add(index.wrapping_mul(WORD))),
                Item::List(count) => {
                    let parts = pop(count.saturating_add(1)).into_iter().rev();
                    parts.reduce(|rest, element| self.add(tag::NODE, [element, rest])).unwrap_or(NIL)
                }
                Item::Object { tag: kind, raw, pointers } => self.object(*kind, &[], raw, &pop(*pointers)),
            };
            stack.push(value);
        }
        stack.pop().unwrap_or(NIL)
    }

    fn add(&mut self, kind: u32, words: impl IntoIterator<Item = u32>) -> u32 {
        let address = self.start.wrapping_add((self.words.len() as u32).wrapping_mul(WORD));
        self.words.extend(words);
        tag::on(kind, address)
    }

    /// An object with pointers before and after its raw words.
    fn object(&mut self, kind: u32, before: &[u32], raw: &[u32], after: &[u32]) -> u32 {
        let bytes = |words: usize| (words as u32).wrapping_mul(WORD);
        let header = tag::on(tag::HEADER, bytes(2 + before.len() + raw.len() + after.len()));
        self.add(kind, [&[header], before, &[tag::on(tag::RAW, bytes(1 + raw.len()))], raw, after].concat())
    }

    fn symbol(&mut self, kind: u32, text: &[u8]) -> u32 {
        let raw = || [vec![kind], text_words(text)].concat();
        if matches!(SYMBOL_KINDS.get(kind as usize), Some(SymbolKind::Fresh(_))) {
            return self.object(tag::SYMBOL, &[NIL, NIL], &raw(), &[]);
        }
        let (chain, key) = (chain_of(text), (kind, text.to_vec()));
        if let Some(known) = self.interned(chain, kind, text).or_else(|| self.new_symbols.get(&key).copied())
        {
            return known;
        }
        let next = self.chains.get(&chain).copied().unwrap_or_else(|| self.heap.word(chain));
        let symbol = self.object(tag::SYMBOL, &[NIL, next], &raw(), &[]);
        self.chains.insert(chain, symbol);
        self.new_symbols.insert(key, symbol);
        symbol
    }

    fn interned(&self, chain: u32, kind: u32, text: &[u8]) -> Option<u32> {
        let heap = self.heap;
        let at = |address| {
            if let Value::Symbol(object) = heap.general(heap.word(address)) { Some(object) } else { None }
        };
        let mut symbols =
            std::iter::successors(at(chain), |last| at(last + part::NEXT_SYMBOL)).take(MAX_CHAIN);
        let is_it = |&object: &u32| {
            heap.word(object + part::SYMBOL_KIND) == kind
                && heap.bytes_at(object + part::SYMBOL_LENGTH) == text
        };
        symbols.find(is_it).map(|object| tag::on(tag::SYMBOL, object))
    }
}
