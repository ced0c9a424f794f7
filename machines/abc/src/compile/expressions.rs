//! Code for expressions.

use super::constant::{evaluate_constant, is_literal};
use super::{Binary, Compiler, Effect, Op, Operand, Place, Register, Root, Row};
use crate::check::{Callee, Expr, ExprKind};
use crate::predefined::{Action, Predefined};
use crate::value::Value;

impl Compiler<'_> {
    /// Where the value is without any code, if anywhere.
    fn ready(&mut self, expr: &Expr) -> Option<Operand> {
        match expr.kind {
            ExprKind::Variable(variable) => match self.roots[variable] {
                Root::Private(register) => Some(Operand(register)),
                Root::Permanent(_) => None,
            },
            // A literal that is wrong is left to fail when it runs.
            _ if is_literal(expr) => evaluate_constant(expr).ok().map(|value| self.constant(value)),
            _ => None,
        }
    }

    /// Evaluates into a new temporary, unless the value is a constant or has a private name.
    pub(super) fn operand(&mut self, expr: &Expr) -> Operand {
        self.ready(expr).unwrap_or_else(|| {
            let to = self.temporary();
            self.scoped(|compiler| compiler.compute(expr, to));
            Operand(to)
        })
    }

    /// `to` changes only once all operands have been read, so it may be one of them.
    pub(super) fn evaluate(&mut self, expr: &Expr, to: Register) {
        match self.ready(expr) {
            Some(from) => self.emit_at(expr.span, Op::Move { to, from }),
            None => self.scoped(|compiler| compiler.compute(expr, to)),
        }
    }

    pub(super) fn row(&mut self, exprs: &[Expr]) -> Row {
        let row = self.temporaries(exprs.len());
        exprs.iter().zip(row.registers()).for_each(|(expr, to)| self.evaluate(expr, to));
        row
    }

    fn binary(&mut self, to: Register, left: &Expr, right: &Expr) -> Binary {
        Binary { to, left: self.operand(left), right: self.operand(right) }
    }

    fn compute(&mut self, expr: &Expr, to: Register) {
        let op = match &expr.kind {
            ExprKind::Constant(value) => Op::Move { to, from: self.constant(value.clone()) },
            ExprKind::Variable(variable) => match self.roots[*variable] {
                Root::Private(register) => Op::Move { to, from: Operand(register) },
                Root::Permanent(location) => Op::Load { to, location },
            },
            ExprKind::Compound(fields) => match &fields[..] {
                [left, right] => Op::Pair(self.binary(to, left, right)),
                _ => Op::Pack { to, fields: self.row(fields), all_or_none: true },
            },
            ExprKind::Text(parts) => Op::Convert { to, parts: self.row(parts) },
            ExprKind::List(fillers) => Op::Take { to, from: self.list_display(fillers) },
            ExprKind::Table(fillers) => Op::Take { to, from: self.table_display(fillers) },
            ExprKind::Select { table, key } => Op::Select(self.binary(to, table, key)),
            ExprKind::Apply { function: Callee::Predefined(entry), operands } => {
                self.predefined(entry, operands, to)
            }
            ExprKind::Apply { function: Callee::HowTo(how_to), operands } => {
                self.function_call(how_to, operands, to)
            }
            ExprKind::Apply { function: Callee::Refinement(routine), .. } => {
                self.refinement_call(*routine, to)
            }
            ExprKind::Unknown => Op::Clear { register: to },
        };
        self.emit_at(expr.span, op);
    }

    fn predefined(&mut self, entry: &Predefined, operands: &[Expr], to: Register) -> Op {
        match entry.action {
            Action::Constant(number) => {
                Op::Move { to, from: self.constant(Value::approximate(number).unwrap_or_default()) }
            }
            Action::Random => Op::Effect(Effect::Random { to }),
            Action::Now => Op::Effect(Effect::Now { to }),
            Action::Choice => Op::Effect(Effect::Choice { to, train: self.operand(&operands[0]) }),
            Action::Monadic(apply) => match (entry.name, operands[0].operands_of("/")) {
                ("floor", Some([left, right])) => Op::FloorDivide(self.binary(to, left, right)),
                _ => Op::Monadic { to, operand: self.operand(&operands[0]), apply },
            },
            Action::Dyadic(apply) => {
                let binary = self.binary(to, &operands[0], &operands[1]);
                match entry.name {
                    "+" => Op::Add(binary),
                    "-" => Op::Subtract(binary),
                    "*" => Op::Multiply(binary),
                    "/" => Op::Divide(binary),
                    "mod" => Op::Modulo(binary),
                    _ => Op::Dyadic(binary, apply),
                }
            }
        }
    }

    fn empty_display(&mut self) -> Register {
        let (to, from) = (self.temporary(), self.constant(Value::Empty));
        self.emit(Op::Move { to, from });
        to
    }

    fn list_display(&mut self, fillers: &[(Expr, Option<Expr>)]) -> Register {
        let list = self.empty_display();
        let place = self.add_place(Place { root: Root::Private(list), steps: Vec::new() });
        for (low, high) in fillers {
            self.scoped(|compiler| match high {
                Some(high) => {
                    let bounds = compiler.binary(list, low, high);
                    compiler.emit_at(low.span.to(high.span), Op::DisplayRange(bounds));
                }
                None => {
                    let item = compiler.operand(low);
                    compiler.emit_at(low.span, Op::Insert { place, item });
                }
            });
        }
        list
    }

    fn table_display(&mut self, fillers: &[(Expr, Expr)]) -> Register {
        let table = self.empty_display();
        for (key, item) in fillers {
            self.scoped(|compiler| {
                let entry = compiler.binary(table, key, item);
                compiler.emit_at(key.span.to(item.span), Op::DisplayEntry(entry));
            });
        }
        table
    }
}
