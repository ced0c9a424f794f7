//! Assignment, and the selections that say what to assign to.

use corewalk_pdp10::word::right;

use super::code::{op, through};
use super::node::{Node, Shape, Simple};
use super::{Compiler, Want};
use crate::runtime::layout::*;

impl Compiler<'_, '_> {
    pub(super) fn assignment(&mut self, node: &Node, target: &Node, source: &Node, want: Want) {
        self.at(node.site, |this| {
            if let Some(simple) = this.local(target).and_then(|local| local.mode) {
                this.value(source, Want::Word(simple));
                this.emit(op::MOVE, T, right(target.word) + A_LOC);
                this.emit(op::MOVEM, A, through(T));
                return this.value(target, want.handed_on());
            }
            this.value(target, Want::Object);
            if let Shape::Word(simple, word) = source.shape {
                this.load(B, word);
                this.assign_word(simple);
            } else {
                this.push(A);
                this.named_value(source, target.name(), Want::Assigned);
            }
        });
        self.give_object(want);
    }

    /// Assigns the value in B to the object in A.
    pub(super) fn assign_word(&mut self, simple: Simple) {
        let done = self.label();
        let other_mode = self.aside(move |this| {
            this.load(M, simple.mode());
            this.call("ASSRAW");
            this.jump(done);
        });
        self.emit(op::HLRZ, T, A);
        self.emit(op::CAI | op::E, T, simple.mode());
        self.jump(other_mode);
        self.emit(op::MOVEM, B, through(A));
        self.place(done);
    }

    /// A whole top-level form that assigns to a name, and so may create a global.
    pub(super) fn global_assignment(&mut self, target: &Node, source: &Node) {
        self.named_value(source, target.name(), Want::Object);
        self.load(C, target.word);
        self.call("GLOBAL");
    }

    pub(super) fn undoable_assignment(&mut self, target: &Node, source: &Node) {
        self.operands(target, source, Want::Object);
        self.call("ASSTRL");
    }

    /// Leaves two objects in A and B.
    pub(super) fn operands(&mut self, left: &Node, right: &Node, want: Want) {
        self.value(left, want);
        self.push(A);
        self.value(right, want);
        self.shift_operands(B);
    }

    pub(super) fn selection(&mut self, object: &Node, indices: &[Node], want: Want) {
        self.value(object, if want == Want::Object { want } else { Want::Peek });
        for index in indices {
            if self.simple_leaf(index) == Some(Simple::Int) {
                self.with_leaf(op::MOVE, C, index);
                self.call("INDEX");
            } else {
                self.push(A);
                self.value(index, Want::Index);
            }
        }
    }

    pub(super) fn field_selection(&mut self, object: &Node, field: &Node, want: Want) -> Option<()> {
        field.atom()?;
        self.selection(object, &[], want);
        self.load(C, field.word);
        self.call("FIELD");
        Some(())
    }
}
