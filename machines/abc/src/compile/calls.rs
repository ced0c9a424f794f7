//! Code for calls. The caller takes compounds apart for the callee's template, and copies results back.

use corewalk_parsers::abc::Naming;

use super::{Assignment, Compiler, Op, Operand, Place, Register, Root, Row};
use crate::check::{Expr, ExprKind, Usage};
use crate::library::Definition;

/// An argument, or a field of one, with the part of the template that it goes to.
struct Binding<'e> {
    formal: &'e Naming,
    actual: &'e Expr,
    /// The parameter registers that it fills, counted from the first.
    offset: u32,
    usage: Usage,
}

fn bindings<'e>(how_to: &'e Definition, arguments: &'e [Expr]) -> Vec<Binding<'e>> {
    let mut ahead: Vec<_> = how_to.heading().parameters.iter().zip(arguments).rev().collect();
    let (mut bindings, mut offset) = (Vec::new(), 0);
    while let Some((formal, actual)) = ahead.pop() {
        match (formal, &actual.kind) {
            (Naming::Multiple(formals), ExprKind::Compound(actuals)) if formals.len() == actuals.len() => {
                ahead.extend(formals.iter().zip(actuals).rev());
            }
            _ => {
                let count = formal.names().len();
                let usage = how_to.usage[offset..offset + count].iter().copied().max().unwrap_or(Usage::Read);
                bindings.push(Binding { formal, actual, offset: offset as u32, usage });
                offset += count;
            }
        }
    }
    bindings
}

impl Compiler<'_> {
    pub(super) fn function_call(&mut self, how_to: &Definition, operands: &[Expr], to: Register) -> Op {
        let first = self.temporaries(how_to.usage.len()).first;
        for Binding { formal, actual, offset, .. } in bindings(how_to, operands) {
            match formal {
                Naming::Single(_) => self.evaluate(actual, first + offset),
                Naming::Multiple(_) => self.scoped(|compiler| {
                    let from = compiler.operand(actual);
                    compiler.spread(from, formal, first + offset, false);
                }),
            }
        }
        Op::Call { to, first, slot: how_to.slot as u32 }
    }

    pub(super) fn refinement_call(&mut self, routine: usize, to: Register) -> Op {
        self.refined_by.last_mut().into_iter().for_each(|called| called.push(routine));
        Op::Refine { to, first: self.next_register, routine: routine as u32 }
    }

    pub(super) fn command_call(&mut self, how_to: &Definition, arguments: &[Expr]) {
        let bindings = bindings(how_to, arguments);
        // What must outlast the call lies below the parameters, where the callee's frame starts.
        let originals: Vec<_> = bindings.iter().map(|binding| self.copy_in(binding)).collect();
        let first = self.temporaries(how_to.usage.len()).first;
        for (binding, &(from, _)) in bindings.iter().zip(&originals) {
            self.scoped(|compiler| {
                compiler.spread(from, binding.formal, first + binding.offset, binding.usage != Usage::Read);
            });
        }
        self.emit(Op::Call { to: first, first, slot: how_to.slot as u32 });
        let mut group = Vec::new();
        for (binding, (original, places)) in bindings.iter().zip(originals) {
            self.copy_back(binding, first + binding.offset, original, places, &mut group);
        }
        self.assign(group);
    }

    /// The argument's value, and its places if the command may change them.
    fn copy_in(&mut self, binding: &Binding) -> (Operand, Vec<Place>) {
        let mut places = Vec::new();
        if binding.usage == Usage::Read {
            return (self.operand(binding.actual), places);
        }
        let to = match self.private_name(binding.actual) {
            Some(register) => {
                places.push(Place { root: Root::Private(register), steps: Vec::new() });
                register
            }
            None => {
                let to = self.temporary();
                if binding.actual.is_address() {
                    self.peek(binding.actual, to, &mut places);
                } else {
                    self.evaluate(binding.actual, to);
                }
                to
            }
        };
        (Operand(to), places)
    }

    fn peek(&mut self, address: &Expr, to: Register, places: &mut Vec<Place>) {
        if let ExprKind::Compound(parts) = &address.kind {
            let fields = self.temporaries(parts.len());
            parts.iter().zip(fields.registers()).for_each(|(part, to)| self.peek(part, to, places));
            return self.emit(Op::Pack { to, fields, all_or_none: false });
        }
        let place = self.locate(address);
        places.push(place.clone());
        let place = self.add_place(place);
        self.emit_at(address.span, Op::Peek { to, place });
    }

    /// Fills the registers of a part of the template. With `keep`, `from` stays as it is and may have no value.
    fn spread(&mut self, from: Operand, formal: &Naming, mut to: Register, keep: bool) {
        let Naming::Multiple(formals) = formal else {
            return self.emit(if keep { Op::Copy { to, from } } else { Op::Move { to, from } });
        };
        let whole = self.temporary();
        self.emit(if keep { Op::Copy { to: whole, from } } else { Op::Move { to: whole, from } });
        let fields = self.temporaries(formals.len());
        self.emit(Op::Unpack { fields, from: Operand(whole), may_be_unset: keep });
        for (field, formal) in fields.registers().zip(formals) {
            self.spread(Operand(field), formal, to, keep);
            to += formal.names().len() as Register;
        }
    }

    /// Puts together again what [`spread`](Self::spread) took apart.
    fn gather(&mut self, formal: &Naming, mut from: Register) -> Register {
        let Naming::Multiple(formals) = formal else { return from };
        let fields: Row = self.temporaries(formals.len());
        for (to, formal) in fields.registers().zip(formals) {
            let field = self.gather(formal, from);
            self.emit(Op::Take { to, from: field });
            from += formal.names().len() as Register;
        }
        self.emit(Op::Pack { to: fields.first, fields, all_or_none: true });
        fields.first
    }

    fn copy_back(
        &mut self,
        binding: &Binding,
        from: Register,
        original: Operand,
        places: Vec<Place>,
        group: &mut Vec<Assignment>,
    ) {
        if binding.usage == Usage::Read {
            let count = binding.formal.names().len() as Register;
            return (from..from + count).for_each(|register| self.emit(Op::Clear { register }));
        }
        let now = Operand(self.gather(binding.formal, from));
        if places.is_empty() {
            return self.emit_at(binding.actual.span, Op::CheckUnchanged { now, before: original });
        }
        let (mut values, mut originals) = (Vec::new(), Vec::new());
        self.take_apart(now, binding.actual, true, &mut values);
        self.take_apart(original, binding.actual, true, &mut originals);
        let is_forced = binding.usage == Usage::Changed;
        for ((place, (value, _)), (original, _)) in places.into_iter().zip(values).zip(originals) {
            group.push(Assignment { place, value, original: Some(original), is_forced });
        }
    }
}
