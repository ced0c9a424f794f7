//! Tests, branches and loops.

use corewalk_s360::isa::Operation::{BC, BCTR, C, CE, CER, CL, CLR, CR, L, LA, LTR, SLL};

use super::emitter::{ALWAYS, Base, Label, Operand};
use super::{Block, Generator};
use crate::compiler::tree::{CodeLine, CodeOperand, Comparison, Expr, Loop, Node, Relator, Test, VariableId};
use crate::compiler::types::Type;
use crate::runtime::layout::WORD;
use crate::runtime::layout::register::{CODE, FRAME, NEW_FRAME, VALUE};

/// A link, a zero, and registers 11 to 14.
const TRY_RECORD: u32 = 6 * WORD;
/// CODE reaches its variables with this register and the next.
const CODE_BASE: u8 = 6;

impl<'a> Generator<'a> {
    /// Branches to `target` if a BOOLEAN expression's value is `truth`.
    fn branch_if(&mut self, test: &'a Expr, truth: bool, target: Label) {
        self.at(test, |this| match &test.node {
            Node::Word(word) if (*word != 0) == truth => this.code.branch(ALWAYS, target),
            Node::Word(_) => {}
            Node::Not(operand) => this.branch_if(operand, !truth, target),
            Node::Junction(is_and, operands) => this.junction(*is_and, operands, truth, target),
            Node::Compare(how, relator, operands) => {
                this.compare(*how, operands);
                this.code.branch(relator.mask(truth), target);
            }
            _ => {
                this.value(test);
                this.code.register(LTR, VALUE, VALUE);
                this.code.branch(Relator::Unequal.mask(truth), target);
            }
        });
    }

    fn junction(&mut self, is_and: bool, operands: &'a [Expr], truth: bool, target: Label) {
        if is_and != truth {
            return operands.iter().for_each(|operand| self.branch_if(operand, truth, target));
        }
        let Some((last, others)) = operands.split_last() else { return self.code.branch(ALWAYS, target) };
        let decided = self.code.new_label();
        others.iter().for_each(|operand| self.branch_if(operand, !truth, decided));
        self.branch_if(last, truth, target);
        self.code.place(decided);
    }

    /// Sets the condition code.
    fn compare(&mut self, how: Comparison, operands: &'a [Expr; 2]) {
        let [left, right] = operands;
        let operations = match how {
            Comparison::Routine(name) => return self.routine_call(name, operands),
            Comparison::Signed if matches!(right.node, Node::Word(0)) => {
                self.value(left);
                return self.code.register(LTR, VALUE, VALUE);
            }
            Comparison::Signed => [C, CR],
            Comparison::Unsigned => [CL, CLR],
            Comparison::Real => [CE, CER],
        };
        let second = self.pair(left, right);
        self.operate(operations, how == Comparison::Real, second);
    }

    /// A test's value, as 0 or 1.
    pub(super) fn truth(&mut self, test: &'a Expr) {
        let (untrue, end) = (self.code.new_label(), self.code.new_label());
        self.branch_if(test, false, untrue);
        self.load_word(VALUE, Base::Literal(1).into());
        self.code.jump(end);
        self.code.place(untrue);
        self.load_word(VALUE, Base::Literal(0).into());
        self.code.place(end);
    }

    pub(super) fn conditional(&mut self, branches: &'a [(Expr, Expr)], last: Option<&'a Expr>) {
        let end = self.code.new_label();
        for (index, (test, arm)) in branches.iter().enumerate() {
            let next = self.code.new_label();
            self.branch_if(test, false, next);
            self.value(arm);
            if last.is_some() || index + 1 < branches.len() {
                self.end_arm(arm, end);
            }
            self.code.place(next);
        }
        last.into_iter().for_each(|arm| self.value(arm));
        self.code.place(end);
    }

    /// The branch belongs to the line that came before it, so that a listing reads in order.
    fn end_arm(&mut self, arm: &Expr, end: Label) {
        let outer = std::mem::replace(&mut self.code.span, arm.span);
        self.code.jump(end);
        self.code.span = outer;
    }

    pub(super) fn case(&mut self, subscript: &'a Expr, arms: &'a [Expr]) {
        let (labels, end): (Vec<Label>, _) =
            (arms.iter().map(|_| self.code.new_label()).collect(), self.code.new_label());
        let Some((&last, others)) = labels.split_last() else { return };
        self.value(subscript);
        self.code.register(BCTR, VALUE, 0);
        self.code.storage(CL, VALUE, Base::Literal(others.len() as u32).into());
        self.code.branch(Relator::AtLeast as u8, last);
        self.code.shift(SLL, VALUE, WORD.ilog2());
        self.code.storage(L, VALUE, Operand::from(Base::Table(others.into())).indexed(VALUE));
        self.code.storage(BC, ALWAYS, Operand::at(0, CODE).indexed(VALUE));
        others.iter().for_each(|&label| self.code.may_reach(label));
        self.code.leave();
        for (arm, label) in arms.iter().zip(labels) {
            self.code.place(label);
            self.value(arm);
            if label != last {
                self.end_arm(arm, end);
            }
        }
        self.code.place(end);
    }

    pub(super) fn block(&mut self, body: &'a Expr, values: &'a [Expr]) {
        let end = self.code.new_label();
        self.blocks.push(Block { values, end, records: self.records });
        self.value(body);
        self.blocks.pop();
        self.code.place(end);
    }

    pub(super) fn leave_block(&mut self, index: usize) {
        let Some(&Block { values, end, records }) = self.blocks.last() else { return };
        self.value(&values[index]);
        self.unwind(self.records - records);
        self.code.jump(end);
    }

    pub(super) fn label(&mut self, index: usize) {
        self.code.place(self.labels[index]);
        self.code.forget_line();
    }

    pub(super) fn go(&mut self, index: usize) {
        let jump = self.function.jumps[index];
        self.unwind(jump.records);
        self.code.jump(self.labels[jump.label]);
    }

    /// The tests come last, so that a pass takes one branch. Each pass starts the FOR's line again.
    pub(super) fn repeat(&mut self, Loop { tests, body, advance }: &'a Loop) {
        let [first, next, test, end] = [(); 4].map(|()| self.code.new_label());
        self.code.may_reach(first);
        self.code.branch(ALWAYS, test);
        self.code.place(first);
        self.value(body);
        self.code.place(next);
        self.code.forget_line();
        if self.function.is_visible {
            self.code.point(self.code.span);
        }
        advance.iter().for_each(|step| self.value(step));
        self.code.place(test);
        for (index, clause) in tests.iter().enumerate() {
            match clause {
                Test::StopIf(test) if index + 1 == tests.len() => self.branch_if(test, false, first),
                Test::StopIf(test) => self.branch_if(test, true, end),
                Test::SkipIf(test) => self.branch_if(test, true, next),
                Test::Do(step) => self.value(step),
            }
        }
        if !matches!(tests.last(), Some(Test::StopIf(_))) {
            self.code.branch(ALWAYS, first);
        }
        self.code.place(end);
    }

    pub(super) fn attempt(&mut self, first: &'a Expr, caught: VariableId, second: &'a Expr) {
        let (level, landing, end) = (self.frame.level(), self.code.new_label(), self.code.new_label());
        let record = self.frame.reserve(TRY_RECORD);
        self.code.storage(LA, NEW_FRAME, Operand::at(record, FRAME));
        self.code.storage(LA, VALUE, Base::Label(landing).into());
        self.call_runtime("TRY");
        self.records += 1;
        self.value(first);
        self.unwind(1);
        self.records -= 1;
        self.frame.release(level);
        self.code.jump(end);

        self.code.place(landing);
        self.code.forget_line();
        self.give_slot(caught);
        self.store(Type::General, self.slot_of(caught));
        self.value(second);
        self.frame.release(level);
        self.code.place(end);
    }

    pub(super) fn inline_code(&mut self, lines: &'a [CodeLine]) {
        for line in lines {
            match line {
                CodeLine::Label(index) => self.label(*index),
                CodeLine::Instruction { opcode, first, operand, span } => {
                    self.at(&Expr::integer(0, *span).point(), |this| {
                        this.inline_instruction(*opcode, *first, operand)
                    });
                }
            }
        }
    }

    fn inline_instruction(&mut self, opcode: u8, first: u8, operand: &'a CodeOperand) {
        let operand = match operand {
            CodeOperand::Register(second) => return self.code.encoded(opcode, first << 4 | second, None),
            CodeOperand::Value(Expr { node: Node::Fetch(place, _), .. }) => {
                Some(self.place(place, CODE_BASE))
            }
            CodeOperand::Value(number) => self.leaf(number),
            &CodeOperand::Address { displacement, index, base } => {
                Some(Operand::at(displacement, base).indexed(index))
            }
            &CodeOperand::Label(index) => Some(Base::Label(self.labels[index]).into()),
        };
        self.code.encoded(opcode, first << 4, operand);
    }
}
