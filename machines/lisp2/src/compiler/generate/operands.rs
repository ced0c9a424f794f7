//! Getting values to where an instruction can use them.

use corewalk_s360::isa::Operation::{BAL, L, LA, LE, LER, LR, ST, STE};

use super::Generator;
use super::emitter::{Base, Operand};
use crate::compiler::tree::{Expr, Home, Node, Place};
use crate::compiler::types::Type;
use crate::runtime::layout::PAGE;
use crate::runtime::layout::register::{CELLS, FRAME, LINK, SECOND, VALUE};

pub(super) const REAL_VALUE: u8 = 0;
pub(super) const REAL_SECOND: u8 = 2;

/// Whether evaluating it is sure to leave the variables in the frame as they are. No call can reach them.
fn is_harmless(expr: &Expr) -> bool {
    expr.only_reads(true)
}

impl<'a> Generator<'a> {
    /// Where an expression's word is, if it takes no instruction to find.
    pub(super) fn leaf(&self, expr: &Expr) -> Option<Operand> {
        match &expr.node {
            &Node::Word(word) => Some(Base::Literal(word).into()),
            &Node::Entry(index) => Some(Base::Literal(self.entries[index]).into()),
            Node::Constant(cell, note) => Some(Operand::at(*cell, CELLS).noted(Some(note.clone()))),
            Node::Retype(operand) => self.leaf(operand),
            Node::Fetch(place, _) if let Place::Variable(id) = **place => {
                let variable = &self.function.variables[id];
                (variable.home == Home::Frame && !variable.is_boxed).then(|| self.slot_of(id))
            }
            _ => None,
        }
    }

    pub(super) fn load_word(&mut self, register: u8, operand: Operand) {
        match operand.base {
            Base::Literal(word) if word < PAGE => self.code.storage(LA, register, Operand::at(word, 0)),
            _ => self.code.storage(L, register, operand),
        }
    }

    /// Makes a word of this type the current value.
    pub(super) fn fetch(&mut self, ty: Type, operand: Operand) {
        if ty == Type::Real {
            self.code.storage(LE, REAL_VALUE, operand)
        } else {
            self.load_word(VALUE, operand)
        }
    }

    pub(super) fn store(&mut self, ty: Type, operand: Operand) {
        let (operation, register) = if ty == Type::Real { (STE, REAL_VALUE) } else { (ST, VALUE) };
        self.code.storage(operation, register, operand);
    }

    /// Puts the current value in a new slot, and gives its offset.
    pub(super) fn push(&mut self, ty: Type) -> u32 {
        let offset = self.frame.slot(ty.is_pointer());
        self.store(ty, Operand::at(offset, FRAME));
        offset
    }

    /// Evaluates into a general register.
    pub(super) fn load(&mut self, register: u8, expr: &'a Expr) {
        match self.leaf(expr) {
            Some(operand) => self.load_word(register, operand),
            None => {
                self.value(expr);
                self.code.register(LR, register, VALUE);
            }
        }
    }

    /// Evaluates in order, leaving each value in storage. `later` is what is evaluated before they are used.
    pub(super) fn stage(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        later: &[Expr],
    ) -> Vec<Operand> {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let last_harmful =
            exprs.iter().copied().chain(later).enumerate().filter(|(_, expr)| !is_harmless(expr)).last();
        let safe_from = last_harmful.map_or(0, |(index, _)| index);
        let stage = |(index, expr): (usize, &'a Expr)| match self.leaf(expr) {
            Some(operand) if index >= safe_from || !matches!(operand.base, Base::Register(FRAME)) => operand,
            _ => {
                self.value(expr);
                Operand::at(self.push(expr.ty), FRAME)
            }
        };
        exprs.into_iter().enumerate().map(stage).collect()
    }

    /// Evaluates a second operand and keeps the current value, which is of type `ty`.
    /// Gives where the operand is, or `None` if it is in the second register.
    pub(super) fn second(&mut self, ty: Type, operand: &'a Expr) -> Option<Operand> {
        self.leaf(operand).or_else(|| {
            let level = self.frame.level();
            let first = Operand::at(self.push(ty), FRAME);
            self.after_second(ty, first, operand);
            self.frame.release(level);
            None
        })
    }

    fn after_second(&mut self, ty: Type, first: Operand, second: &'a Expr) {
        self.value(second);
        if ty == Type::Real {
            self.code.register(LER, REAL_SECOND, REAL_VALUE)
        } else {
            self.code.register(LR, SECOND, VALUE)
        }
        self.fetch(ty, first);
    }

    /// Makes `first` the current value, and is otherwise as [`second`](Self::second).
    pub(super) fn pair(&mut self, first: &'a Expr, second: &'a Expr) -> Option<Operand> {
        if let Some(operand) = self.leaf(first).filter(|_| self.leaf(second).is_none() && is_harmless(second))
        {
            self.after_second(first.ty, operand, second);
            return None;
        }
        self.value(first);
        self.second(first.ty, second)
    }

    /// Puts what [`second`](Self::second) gave in the second register.
    pub(super) fn load_second(&mut self, operand: Option<Operand>) {
        operand.into_iter().for_each(|operand| self.load_word(SECOND, operand));
    }

    pub(super) fn call_runtime(&mut self, name: &str) {
        self.code.storage(BAL, LINK, self.runtime_label(name));
        self.frame.returns_to(self.code.here());
    }
}
