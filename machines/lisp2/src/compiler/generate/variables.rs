//! Giving variables their slots and their bindings.

use corewalk_s360::isa::Operation::{L, LA};

use super::Generator;
use super::emitter::Operand;
use crate::compiler::tree::{Expr, VariableId};
use crate::compiler::types::Type;
use crate::runtime::layout::WORD;
use crate::runtime::layout::register::{CELLS, FRAME, NEW_FRAME, OBJECT, SECOND, VALUE};

impl<'a> Generator<'a> {
    pub(super) fn slot_of(&self, id: VariableId) -> Operand {
        let name = self.function.variables[id].name.as_ref();
        Operand::at(self.slots[id], FRAME).noted(name.map(|name| name.first.clone()))
    }

    fn word_type(&self, id: VariableId) -> Type {
        self.function.variables[id].descriptor.word_type()
    }

    pub(super) fn give_slot(&mut self, id: VariableId) {
        self.slots[id] = self.frame.slot(self.word_type(id).is_pointer());
    }

    /// The function's body. The arguments are in their slots, and the function itself in the second register.
    pub(super) fn with_parameters(&mut self) {
        let function = self.function;
        function.parameters.iter().for_each(|&id| self.give_slot(id));
        for &(id, offset) in &function.captures {
            self.give_slot(id);
            self.code.storage(L, VALUE, Operand::at(offset, SECOND));
            self.store(Type::General, self.slot_of(id));
        }
        let captured = function.captures.iter().map(|capture| capture.0);
        self.in_scope(
            &captured.chain(function.parameters.iter().copied()).collect::<Vec<_>>(),
            &function.body,
        );
    }

    pub(super) fn bind(&mut self, bindings: &'a [(VariableId, Expr)], body: &'a Expr) {
        let level = self.frame.level();
        for (id, word) in bindings {
            self.value(word);
            self.give_slot(*id);
            self.store(word.ty, self.slot_of(*id));
        }
        self.in_scope(&bindings.iter().map(|binding| binding.0).collect::<Vec<_>>(), body);
        self.frame.release(level);
    }

    /// The variables' first words are in their slots.
    fn in_scope(&mut self, ids: &[VariableId], body: &'a Expr) {
        let (variables, records) = (&self.function.variables, self.records);
        ids.iter().filter(|&&id| variables[id].has_field()).for_each(|&id| self.move_to_field(id));
        for (id, cell) in ids.iter().filter_map(|&id| Some((id, variables[id].cell()?))) {
            let record = self.frame.reserve(2 * WORD);
            self.frame.slot(true);
            self.code.storage(L, VALUE, self.slot_of(id));
            self.code.storage(LA, NEW_FRAME, Operand::at(record, FRAME));
            self.code.storage(LA, OBJECT, Operand::at(cell, CELLS).noted(self.slot_of(id).note));
            self.call_runtime("BIND");
            self.records += 1;
        }
        let (start, end) = (self.code.here(), self.code.new_label());
        self.scopes.extend(ids.iter().map(|&id| (id, start, end)));
        self.value(body);
        self.code.place(end);
        self.unwind(self.records - records);
        self.records = records;
    }

    fn move_to_field(&mut self, id: VariableId) {
        let is_pointer = self.word_type(id).is_pointer();
        self.code.storage(L, VALUE, self.slot_of(id));
        self.call_runtime(if is_pointer { "FIELD" } else { "RAWFIELD" });
        self.store(Type::General, self.slot_of(id));
        if !is_pointer {
            self.frame.holds_pointer(self.slots[id]);
        }
    }

    /// Undoes the latest bindings and TRYs, and keeps the current value.
    pub(super) fn unwind(&mut self, records: usize) {
        if self.code.is_reachable() {
            (0..records).for_each(|_| self.call_runtime("UNBIND"));
        }
    }
}
