//! Code for commands. This is where ticks are defined: see docs/abc.md.

use super::{Compiler, Effect, Failure, Op, Operand};
use crate::check::{Alternative, Command, CommandKind, Expr, Test};
use crate::value::Value;

impl Compiler<'_> {
    pub(super) fn suite(&mut self, commands: &[Command]) {
        for command in commands {
            if !matches!(command.kind, CommandKind::Select(_)) {
                self.start_site(command.span);
            }
            self.scoped(|compiler| compiler.command(&command.kind));
        }
    }

    fn command(&mut self, command: &CommandKind) {
        match command {
            CommandKind::Pass | CommandKind::Call { how_to: None, .. } => {}
            CommandKind::Put { value, target } => self.put(value, target),
            CommandKind::Delete(target) => self.delete(target),
            CommandKind::Insert { item, list } => {
                self.change_list(item, list, |place, item| Op::Insert { place, item })
            }
            CommandKind::Remove { item, list } => {
                self.change_list(item, list, |place, item| Op::Remove { place, item })
            }
            CommandKind::Write { newlines_before, values, newlines_after } => {
                let (newlines_before, newlines_after) = (*newlines_before as u32, *newlines_after as u32);
                let values = self.row(values);
                self.emit(Op::Effect(Effect::Write { values, newlines_before, newlines_after }));
            }
            CommandKind::Read { target, sample } => self.read(target, sample.as_ref()),
            CommandKind::SetRandom(seed) => {
                let seed = self.operand(seed);
                self.emit(Op::Effect(Effect::SetRandom { seed }));
            }
            CommandKind::Check(test) => {
                self.only_if(test, false, |compiler| compiler.emit(Op::Fail(Failure::Check)))
            }
            CommandKind::Quit if self.is_immediate => self.emit(Op::Quit),
            CommandKind::Quit => self.leave(),
            CommandKind::Return(value) => {
                let result = self.operand(value);
                self.emit_at(value.span, Op::Return { result });
            }
            CommandKind::Report(test) => {
                self.only_if(test, true, |compiler| compiler.conclude(true));
                self.conclude(false);
            }
            CommandKind::Conclude(outcome) => self.conclude(*outcome),
            CommandKind::Call { how_to: Some(how_to), arguments } => self.command_call(how_to, arguments),
            CommandKind::Refinement(routine) => {
                let op = self.refinement_call(*routine, self.next_register);
                self.emit(op);
            }
            CommandKind::If { test, body } => self.only_if(test, true, |compiler| compiler.suite(body)),
            CommandKind::While { test, body } => self.only_if(test, true, |compiler| {
                let top = compiler.label();
                compiler.place_label(top);
                compiler.loop_body(body);
                compiler.jump_if(test, true, top);
            }),
            CommandKind::For { ranger, body } => {
                self.each_item(ranger, |compiler| compiler.loop_body(body));
            }
            CommandKind::Select(alternatives) => self.select(alternatives),
        }
    }

    /// Ends a command how-to or refinement, or an immediate command.
    pub(super) fn leave(&mut self) {
        let result = self.constant(Value::Empty);
        self.emit(Op::Return { result });
    }

    fn only_if(&mut self, test: &Test, outcome: bool, body: impl FnOnce(&mut Self)) {
        let onward = self.label();
        self.jump_if(test, !outcome, onward);
        body(self);
        self.place_label(onward);
    }

    /// The body, and the tick with which the loop's own line starts again.
    fn loop_body(&mut self, body: &[Command]) {
        let site = self.site;
        self.suite(body);
        self.site = site;
        self.tick(true);
    }

    fn select(&mut self, alternatives: &[Alternative]) {
        let done = self.label();
        let mut last_site = None;
        for Alternative { test, body, span } in alternatives {
            last_site = test.as_ref().map(|test| {
                self.start_site(*span);
                let site = self.site;
                self.only_if(test, true, |compiler| {
                    compiler.suite(body);
                    compiler.jump(done);
                });
                site
            });
            if test.is_none() {
                self.suite(body);
            }
        }
        if let Some(site) = last_site {
            self.site = site;
            self.emit(Op::Fail(Failure::NoAlternative));
        }
        self.place_label(done);
    }

    fn change_list(&mut self, item: &Expr, list: &Expr, op: fn(u32, Operand) -> Op) {
        let (item, place) = (self.operand(item), self.locate(list));
        let place = self.add_place(place);
        self.emit(op(place, item));
    }

    fn read(&mut self, target: &Expr, sample: Option<&Expr>) {
        let sample = sample.map(|sample| self.operand(sample));
        let to = self.temporary();
        match sample {
            Some(sample) => {
                self.emit(Op::Effect(Effect::ReadValue { to }));
                self.emit(Op::Effect(Effect::CheckSample { value: to, sample }));
            }
            None => self.emit(Op::Effect(Effect::ReadText { to })),
        }
        self.put_operand(Operand(to), target);
    }
}
