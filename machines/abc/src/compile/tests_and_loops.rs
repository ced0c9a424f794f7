//! Code for tests, which jump, and for going through trains.

use corewalk_parsers::abc::{OrderSign, Quantifier};

use super::{Compiler, Label, Op, Operand, Orders, Register, Root};
use crate::check::{Expr, Ranger, Test};
use crate::value::Value;

/// The orderings for which the sign has this outcome.
fn orders(sign: OrderSign, outcome: bool) -> Orders {
    let succeeding = match sign {
        OrderSign::Less => 0b001,
        OrderSign::Equal => 0b010,
        OrderSign::AtMost => 0b011,
        OrderSign::Greater => 0b100,
        OrderSign::Unequal => 0b101,
        OrderSign::AtLeast => 0b110,
    };
    Orders(if outcome { succeeding } else { !succeeding })
}

impl Compiler<'_> {
    /// Jumps if the test has this outcome, and otherwise goes on.
    pub(super) fn jump_if(&mut self, test: &Test, outcome: bool, target: Label) {
        self.scoped(|compiler| match test {
            Test::Not(inner) => compiler.jump_if(inner, !outcome, target),
            Test::And(parts) => compiler.connective(parts, false, outcome, target),
            Test::Or(parts) => compiler.connective(parts, true, outcome, target),
            Test::Order { operands, signs } => compiler.order_test(operands, signs, outcome, target),
            Test::Quantified { quantifier, ranger, test } => {
                compiler.quantification(*quantifier, ranger, test, outcome, target);
            }
            Test::Examination(call) => {
                let op =
                    Op::JumpIfOutcome { outcome: compiler.operand(call), when: outcome, target: target.0 };
                compiler.emit_at(call.span, op);
            }
        });
    }

    /// The first part whose outcome is `decisive` gives that outcome to the whole.
    fn connective(&mut self, parts: &[Test], decisive: bool, outcome: bool, target: Label) {
        let Some((last, others)) = parts.split_last() else { return };
        let onward = self.label();
        for part in others {
            self.jump_if(part, decisive, if outcome == decisive { target } else { onward });
        }
        self.jump_if(last, outcome, target);
        self.place_label(onward);
    }

    fn order_test(&mut self, operands: &[Expr], signs: &[OrderSign], outcome: bool, target: Label) {
        let onward = self.label();
        let mut left = self.operand(&operands[0]);
        for (index, (&sign, pair)) in signs.iter().zip(operands.windows(2)).enumerate() {
            let is_last = index + 1 == signs.len();
            let (when, label) =
                if is_last || !outcome { (is_last && outcome, target) } else { (false, onward) };
            let right = self.operand(&pair[1]);
            let mut next = right;
            if !is_last && right.0 < self.next_register && right.0 as usize >= self.code.private_names.len() {
                next = Operand(self.temporary());
                self.emit(Op::Copy { to: next.0, from: right });
            }
            let op = Op::JumpIfOrder { left, right, orders: orders(sign, when), target: label.0 };
            self.emit_at(pair[0].span.to(pair[1].span), op);
            left = next;
        }
        self.place_label(onward);
    }

    fn quantification(
        &mut self,
        quantifier: Quantifier,
        ranger: &Ranger,
        test: &Test,
        outcome: bool,
        target: Label,
    ) {
        let (decided, onward) = (self.label(), self.label());
        let if_decided = quantifier == Quantifier::Some;
        let state = self.each_item(ranger, |compiler| {
            compiler.jump_if(test, quantifier != Quantifier::Each, decided);
            compiler.tick(false);
        });
        self.jump(if outcome == if_decided { onward } else { target });
        self.place_label(decided);
        self.emit(Op::Clear { register: state });
        if outcome == if_decided {
            self.jump(target);
        }
        self.place_label(onward);
    }

    /// Runs `body` for each item, and unsets the names if the items run out. Gives the train's register.
    pub(super) fn each_item(&mut self, ranger: &Ranger, body: impl FnOnce(&mut Self)) -> Register {
        let (top, done) = (self.label(), self.label());
        let state = self.temporaries(2).first;
        self.evaluate(&ranger.train, state);
        self.emit_at(ranger.train.span, Op::Start { state });
        let direct = self.private_name(&ranger.naming);
        let to = direct.unwrap_or_else(|| self.temporary());
        self.emit(Op::Next { to, state, target: top.0 });
        self.jump(done);
        self.place_label(top);
        if direct.is_none() {
            self.scoped(|compiler| compiler.put_operand(Operand(to), &ranger.naming));
        }
        body(self);
        self.emit(Op::Next { to, state, target: top.0 });
        self.unbind(&ranger.naming);
        self.place_label(done);
        state
    }

    fn unbind(&mut self, naming: &Expr) {
        for name in naming.leaves() {
            match self.locate(name).root {
                Root::Private(register) => {
                    self.code.entries.last_mut().into_iter().for_each(|entry| entry.survivors.push(register));
                    self.emit(Op::Clear { register });
                }
                Root::Permanent(location) => self.emit(Op::Unbind { location }),
            }
        }
    }

    pub(super) fn conclude(&mut self, outcome: bool) {
        let result = self.constant(Value::Int(outcome.into()));
        self.emit(Op::Return { result });
    }
}
