//! Finding fields, and storing in them.

use corewalk_s360::isa::Operation::{AR, C, CL, L, LA, LM, LR, LTR, M, SL, SLL, ST};

use super::Generator;
use super::emitter::{Base, Operand};
use crate::compiler::tree::{Expr, Guard, Home, Node, Place, Relator};
use crate::runtime::layout::register::{CELLS, FRAME, OBJECT, OFFSET, SECOND, STOPPED_FRAME, VALUE};
use crate::runtime::layout::{WORD, part};
use crate::runtime::protocol::Trap;

/// The even and odd registers in which the index of an element is worked out.
const INDEX_PAIR: (u8, u8) = (0, 1);

/// The place of a variable's own word, if that is what `expr` fetches.
fn variable_word(expr: &Expr) -> Option<&Place> {
    let Node::Fetch(place, _) = &expr.node else { return None };
    matches!(**place, Place::Variable(_) | Place::Cell(..)).then_some(place)
}

/// Whether it is the same field after any expression, and is found without the current value being lost.
fn is_fixed(place: &Place) -> bool {
    match place {
        Place::Variable(_) | Place::Cell(..) => true,
        Place::Part(field, Expr { node: Node::Word(_), .. }, Guard::None) => {
            matches!(variable_word(field), Some(Place::Cell(..)))
        }
        _ => false,
    }
}

impl<'a> Generator<'a> {
    /// Finds a field. A variable is reached with `base` and the register after it, and with no change to the
    /// condition code. Any other place needs `base` to be the object register.
    pub(super) fn place(&mut self, place: &'a Place, base: u8) -> Operand {
        match place {
            &Place::Variable(id) => {
                let variable = &self.function.variables[id];
                let mut word = self.slot_of(id);
                if let Home::Stopped(slot) = variable.home {
                    self.code.storage(LA, base, Operand::at(slot, STOPPED_FRAME));
                    word = Operand::at(0, base);
                }
                if !variable.is_boxed {
                    return word;
                }
                self.code.storage(L, base, word);
                Operand::at(part::CONTENTS, base)
            }
            Place::Cell(cell, note) => Operand::at(*cell, CELLS).noted(Some(note.clone())),
            Place::Through(locator) => {
                self.load_object(base, locator);
                self.code.multiple(LM, base, base + 1, base);
                Operand::at(0, base).indexed(base + 1)
            }
            Place::Part(object, Expr { node: Node::Word(offset), .. }, guard) => {
                self.guarded_object(base, object, *guard);
                Operand::at(*offset, base)
            }
            Place::Part(object, offset, _) => {
                self.object_and_offset(object, offset);
                Operand::at(0, OBJECT).indexed(OFFSET)
            }
            Place::Element(array, subscripts) => {
                self.element_index(array, subscripts);
                self.code.shift(SLL, OFFSET, WORD.ilog2());
                Operand::at(part::dimension(subscripts.len() as u32), OBJECT).indexed(OFFSET)
            }
        }
    }

    fn load_object(&mut self, base: u8, object: &'a Expr) {
        match variable_word(object) {
            Some(word) => {
                let word = self.place(word, base);
                self.code.storage(L, base, word);
            }
            None => self.load(base, object),
        }
    }

    fn guarded_object(&mut self, base: u8, object: &'a Expr, guard: Guard) {
        let (sound, trap) = match guard {
            Guard::None => return self.load_object(base, object),
            Guard::Node => (Relator::Less, Trap::NotNode),
            Guard::NotNil => (Relator::Unequal, Trap::NilTuple),
        };
        self.value(object);
        self.code.register(LTR, base, VALUE);
        self.code.trap_unless(sound as u8, trap as u8, None);
    }

    fn object_and_offset(&mut self, object: &'a Expr, offset: &'a Expr) {
        if let Some(offset) = self.leaf(offset) {
            self.load_object(OBJECT, object);
            return self.load_word(OFFSET, offset);
        }
        let level = self.frame.level();
        let object = self.stage([object], std::slice::from_ref(offset)).remove(0);
        self.load(OFFSET, offset);
        self.load_word(OBJECT, object);
        self.frame.release(level);
    }

    /// Leaves the array in the object register, and which of its elements is meant in the offset register.
    /// One unsigned comparison checks both bounds, and for one subscript the rank too.
    fn element_index(&mut self, array: &'a Expr, subscripts: &'a [Expr]) {
        let in_array = |offset| Operand::at(offset, OBJECT);
        if let [subscript] = subscripts {
            self.object_and_offset(array, subscript);
            self.code.storage(SL, OFFSET, in_array(part::dimension(0)));
            self.code.storage(CL, OFFSET, in_array(part::VECTOR_LENGTH));
            return self.code.trap_unless(Relator::Less as u8, Trap::Subscript as u8, None);
        }
        let (level, (even, odd)) = (self.frame.level(), INDEX_PAIR);
        let mut operands = self.stage([array].into_iter().chain(subscripts), &[]);
        self.load_word(OBJECT, operands.remove(0));
        self.load_word(OFFSET, Base::Literal(subscripts.len() as u32).into());
        self.code.storage(C, OFFSET, in_array(part::RANK));
        self.code.trap_unless(Relator::Equal as u8, Trap::Rank as u8, None);
        for (dimension, subscript) in (0..).zip(operands) {
            let length = in_array(part::dimension(dimension) + WORD);
            if dimension > 0 {
                self.code.register(LR, odd, OFFSET);
            }
            self.load_word(OFFSET, subscript);
            self.code.storage(SL, OFFSET, in_array(part::dimension(dimension)));
            self.code.storage(CL, OFFSET, length.clone());
            self.code.trap_unless(Relator::Less as u8, Trap::Subscript as u8 + dimension as u8 + 1, None);
            if dimension > 0 {
                self.code.storage(M, even, length);
                self.code.register(AR, OFFSET, odd);
            }
        }
        self.frame.release(level);
    }

    pub(super) fn assign(&mut self, place: &'a Place, value: &'a Expr) {
        if is_fixed(place) {
            self.value(value);
            let field = self.place(place, OBJECT);
            return self.store(value.ty, field);
        }
        let (field, level) = (self.place(place, OBJECT), self.frame.level());
        // The collector may move the object, so it waits apart from the offset.
        let registers =
            [OBJECT, field.index].into_iter().filter(|&register| register != 0 && self.leaf(value).is_none());
        let registers: Vec<u8> = registers.collect();
        let slots: Vec<Operand> =
            registers.iter().map(|&it| Operand::at(self.frame.slot(it == OBJECT), FRAME)).collect();
        registers
            .iter()
            .zip(&slots)
            .for_each(|(&register, slot)| self.code.storage(ST, register, slot.clone()));
        self.value(value);
        registers.into_iter().zip(slots).for_each(|(register, slot)| self.code.storage(L, register, slot));
        self.frame.release(level);
        self.store(value.ty, field);
    }

    /// A locator is a node of an object and an offset.
    pub(super) fn locate(&mut self, place: &'a Place) {
        let Operand { index, displacement, .. } = self.place(place, OBJECT);
        self.code.storage(LA, SECOND, Operand::at(displacement, index));
        self.code.register(LR, VALUE, OBJECT);
        self.call_runtime("CONS");
    }
}
