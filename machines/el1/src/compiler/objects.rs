//! CONST and ALLOC, and the two mode constructors that are not routines.

use super::code::op;
use super::node::{Node, Shape, Simple, list_of};
use super::{Compiler, Want};
use crate::runtime::layout::*;

impl Compiler<'_, '_> {
    /// Evaluates a mode into M. Keeps no other accumulator, unless the mode is a constant.
    pub(super) fn load_mode(&mut self, mode: &Node) {
        if let Shape::Mode(mode) = mode.shape {
            return self.load(M, mode);
        }
        self.value(mode, Want::Peek);
        self.call("MODEOF");
    }

    pub(super) fn simple_mode(mode: &Node) -> Option<Simple> {
        if let Shape::Mode(mode) = mode.shape { Simple::of(mode) } else { None }
    }

    /// Evaluates the mode and then `operand`, and leaves them in M and A.
    fn mode_and(&mut self, mode: &Node, operand: impl FnOnce(&mut Self)) {
        if matches!(mode.shape, Shape::Mode(_)) {
            operand(self);
            return self.load_mode(mode);
        }
        self.load_mode(mode);
        self.push(M);
        operand(self);
        self.pop(M);
    }

    /// Makes the object that a mode and an init describe, and gives its mode if that is simple.
    /// An EXPR there is known by `name`.
    pub(super) fn generate(
        &mut self,
        mode: &Node,
        init: &[Node],
        name: Option<&str>,
    ) -> Option<Option<Simple>> {
        let simple = Self::simple_mode(mode);
        let (class, forms) =
            init.split_first().map_or((Some(""), init), |(class, forms)| (class.name(), forms));
        match (class?, forms, simple) {
            ("", _, Some(simple)) => {
                self.load(A, false);
                self.put_in_box(simple.mode());
            }
            ("", ..) => {
                self.load_mode(mode);
                self.call("DEFALT");
            }
            ("BYVAL", [form], Some(simple)) => {
                self.value(form, Want::Word(simple));
                self.put_in_box(simple.mode());
            }
            (class @ ("BYVAL" | "LIKE" | "SHARED"), [form], _) => {
                self.mode_and(mode, |this| this.named_value(form, name, Want::Object));
                self.call(class);
            }
            ("SIZE", ..) => {
                self.mode_and(mode, |this| this.gather(forms, Want::Word(Simple::Int), "GATINT"));
                self.call("SIZED");
            }
            ("OF", ..) => {
                let done = self.label();
                self.load_mode(mode);
                self.load(A, list_of(forms));
                self.call("OFUSER");
                self.jump(done);
                self.push(M);
                self.gather(forms, Want::Peek, "OF");
                self.place(done);
            }
            _ => return None,
        }
        Some(simple)
    }

    /// Pushes each form's value, and calls a routine with their number in N.
    fn gather(&mut self, forms: &[Node], want: Want, routine: &str) {
        for form in forms {
            self.value(form, want);
            self.push(A);
        }
        self.load(N, forms.len() as u64);
        self.call(routine);
    }

    pub(super) fn allocate(&mut self, mode: &Node, init: &[Node]) -> Option<()> {
        self.generate(mode, init, None)?;
        let is_new = !matches!(init.first().and_then(Node::name), Some("LIKE" | "SHARED"));
        self.call(if is_new { "ALLOCN" } else { "ALLOC" });
        Some(())
    }

    fn push_part(&mut self, mode: &Node, routine: &str) {
        self.value(mode, Want::Peek);
        self.call(routine);
        self.push(A);
    }

    fn push_name(&mut self, name: &Node) -> Option<()> {
        name.atom().map(|_| self.with_word(op::PUSH, P, name.word))
    }

    fn construct(&mut self, parts: usize, routine: &str) {
        self.load(N, parts as u64);
        self.call("GATHER");
        self.call(routine);
    }

    pub(super) fn structure_mode(&mut self, fields: &[Node]) -> Option<()> {
        for field in fields {
            let [name, mode] = field.items()? else { return None };
            self.push_name(name)?;
            self.push_part(mode, "PART");
        }
        self.construct(2 * fields.len(), "MKSTRU");
        Some(())
    }

    pub(super) fn procedure_mode(&mut self, parameters: &Node, result: &Node) -> Option<()> {
        let parameters = parameters.items()?;
        for parameter in parameters {
            let [mode, class] = parameter.items()? else { return None };
            self.push_part(mode, "ANYPRT");
            self.push_name(class)?;
        }
        self.push_part(result, "ANYPRT");
        self.construct(2 * parameters.len() + 1, "MKPROC");
        Some(())
    }
}
