//! CASE. The relations and then the subjects wait on the stack.

use super::code::{Label, op, stacked};
use super::node::{Node, Shape, Simple};
use super::{Compiler, Want};
use crate::runtime::layout::*;

#[derive(Clone, Copy)]
struct Counts {
    relations: usize,
    subjects: usize,
}

impl Compiler<'_, '_> {
    pub(super) fn case(
        &mut self,
        relations: &Node,
        subjects: &Node,
        arms: &[Node],
        want: Want,
    ) -> Option<()> {
        let (relations, subjects) = (relations.items()?, subjects.items()?);
        let operand = if relations.is_empty() { Want::Peek } else { Want::Object };
        for form in relations.iter().chain(subjects) {
            self.value(form, operand);
            self.push(A);
        }
        let (counts, done) = (Counts { relations: relations.len(), subjects: subjects.len() }, self.label());
        for arm in arms {
            let (arrow @ ("=>" | "#>"), [tests, value]) = arm.headed()? else { return None };
            let (tests, []) = tests.after("[]")?.as_chunks() else { return None };
            let (taken, next) = (self.label(), self.label());
            let (if_any, if_none) = if arrow == "=>" { (taken, next) } else { (next, taken) };
            self.start_line(arm.start);
            for (index, [forms, guard]) in tests.iter().enumerate() {
                let is_last = index + 1 == tests.len();
                let failed = if is_last { if_none } else { self.label() };
                self.test(forms.items()?, guard, counts, failed);
                if !is_last || if_any != taken {
                    self.jump(if_any);
                }
                if !is_last {
                    self.place(failed);
                }
            }
            self.place(taken);
            if self.unit.starting.is_some() {
                self.emit(op::JFCL, 0, 0);
            }
            self.statement(value, |this| this.at(value.site, |this| this.value(value, want)));
            self.jump(done);
            self.place(next);
        }
        self.give_nothing(want);
        self.place(done);
        self.drop_words(counts.relations + counts.subjects);
        Some(())
    }

    fn test(&mut self, forms: &[Node], guard: &Node, counts: Counts, failed: Label) {
        let unless = Want::Branch(false, failed);
        for (index, form) in forms.iter().take(counts.subjects).enumerate() {
            self.value(form, if counts.relations == 0 { Want::Peek } else { Want::Object });
            self.emit(op::MOVE, B, stacked(counts.subjects - 1 - index));
            if counts.relations == 0 {
                self.call("EQUAL");
                self.give_word(Simple::Bool, unless);
            } else {
                self.emit(op::MOVE, X, stacked(counts.subjects + counts.relations.saturating_sub(index + 1)));
                self.call("APPLY2");
                self.give_object(unless);
            }
        }
        if !matches!(guard.shape, Shape::Empty) {
            self.value(guard, unless);
        }
    }
}
