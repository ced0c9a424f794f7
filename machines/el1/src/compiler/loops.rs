//! Loops. The counter's descriptor, the step, the limit and the last pass's object wait on the stack.

use corewalk_pdp10::word::{Word, signed};

use super::code::{Label, op, stacked, through};
use super::node::{Node, Shape, Simple};
use super::{Compiler, Want};
use crate::runtime::layout::*;

#[derive(Default)]
struct Heading<'n> {
    name: Option<&'n Node>,
    /// With its bind class.
    start: Option<(&'n str, &'n Node)>,
    step: Option<&'n Node>,
    limit: Option<&'n Node>,
}

impl<'n> Heading<'n> {
    /// Also gives the statements.
    fn read(mut items: &'n [Node]) -> Option<(Self, &'n [Node])> {
        let mut heading = Self::default();
        loop {
            let (word, rest) = items.split_first()?;
            match word.name()? {
                "REPEAT" => return Some((heading, rest)),
                "FOR" => heading.name = rest.first(),
                class @ ("FROM" | "BYVAL" | "LIKE" | "SHARED") => {
                    heading.start = Some((class, rest.first()?))
                }
                "BY" => heading.step = rest.first(),
                "TO" => heading.limit = rest.first(),
                _ => return None,
            }
            items = rest.get(1..)?;
        }
    }

    fn counts(&self) -> bool {
        self.name.is_some() || self.start.is_some() || self.step.is_some() || self.limit.is_some()
    }

    fn constant_step(&self) -> Option<Word> {
        match self.step.map(|step| &step.shape) {
            None => Some(1),
            Some(&Shape::Word(Simple::Int, step)) => Some(step),
            Some(_) => None,
        }
    }
}

/// How far down the stack each of a loop's words is.
#[derive(Clone, Copy)]
struct Slots {
    counter: usize,
    step: usize,
    limit: usize,
}

impl Compiler<'_, '_> {
    pub(super) fn iteration(&mut self, items: &[Node], want: Want) -> Option<()> {
        let (heading, statements) = Heading::read(items)?;
        let (again, exit) = (self.label(), self.label());
        if !heading.counts() {
            self.place(again);
            self.pass(statements, want, exit)?;
            self.jump(again);
            self.place(exit);
            return Some(());
        }
        let (outer, test, keeps_result) = (self.unit.locals.len(), self.label(), want != Want::Effect);
        let slots = self.enter_loop(&heading, keeps_result);
        self.emit(op::MOVE, T, stacked(slots.counter));
        if let Some(name) = heading.name {
            self.bind(name.atom()?, Some(Simple::Int), T);
        }
        self.emit(op::MOVE, A, through(T));
        self.jump(test);

        self.place(again);
        self.emit(op::MOVEM, A, through(T));
        self.pass(statements, want, exit)?;
        if keeps_result {
            self.emit(op::MOVEM, A, stacked(0));
        }
        self.start_line(self.unit.site);
        self.emit(op::MOVE, T, stacked(slots.counter));
        self.emit(op::MOVE, A, through(T));
        match heading.constant_step() {
            Some(step) => self.with_word(op::ADD, A, step),
            None => self.emit(op::ADD, A, stacked(slots.step)),
        }
        self.place(test);
        self.repeat_within_limit(&heading, slots, again);
        if keeps_result {
            self.emit(op::MOVE, A, stacked(0));
        }
        self.place(exit);
        self.end_scope(outer);
        self.drop_words(slots.counter + 1);
        Some(())
    }

    /// Each pass starts its first line again.
    fn pass(&mut self, statements: &[Node], want: Want, exit: Label) -> Option<()> {
        self.unit.last_line = None;
        self.body(statements, want, exit)
    }

    fn enter_loop(&mut self, heading: &Heading, keeps_result: bool) -> Slots {
        match heading.start {
            Some((class @ ("LIKE" | "SHARED"), start)) => {
                self.value(start, Want::Object);
                self.load(M, INT);
                self.call(class);
            }
            Some((_, start)) => {
                self.value(start, Want::Word(Simple::Int));
                self.put_in_box(INT);
            }
            None => {
                self.load(A, true);
                self.put_in_box(INT);
            }
        }
        self.push(A);
        let step = heading.step.filter(|_| heading.constant_step().is_none());
        for number in step.iter().chain(&heading.limit) {
            self.value(number, Want::Word(Simple::Int));
            self.push(A);
        }
        if keeps_result {
            self.emit(op::PUSH, P, self.entries.get("NOTHNG"));
        }
        let limit = usize::from(keeps_result);
        let step_slot = limit + usize::from(heading.limit.is_some());
        Slots { counter: step_slot + usize::from(step.is_some()), step: step_slot, limit }
    }

    /// Jumps back unless the value in A is beyond the limit.
    fn repeat_within_limit(&mut self, heading: &Heading, slots: Slots, again: Label) {
        let (limit, step) = (stacked(slots.limit), stacked(slots.step));
        match heading.constant_step().map(signed) {
            _ if heading.limit.is_none() => {}
            Some(0) => {}
            Some(1..) => self.emit(op::CAM | op::G, A, limit),
            Some(_) => self.emit(op::CAM | op::L, A, limit),
            None => {
                let out = self.label();
                let not_upward = self.aside(move |this| {
                    this.emit(op::SKIP | op::E, 0, step);
                    this.emit(op::CAM | op::L, A, limit);
                    this.jump(again);
                    this.jump(out);
                });
                self.emit(op::SKIP | op::G, 0, step);
                self.jump(not_upward);
                self.emit(op::CAM | op::G, A, limit);
                self.jump(again);
                return self.place(out);
            }
        }
        self.jump(again);
    }
}
