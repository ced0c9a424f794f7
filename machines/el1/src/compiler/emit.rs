//! The short sequences that all parts of the compiler use.

use corewalk_pdp10::text::ascii_words;
use corewalk_pdp10::word::{Address, LAST_ADDRESS, Word, halves};

use super::code::{Instruction, Label, Literal, Opcode, Operand, op, through};
use super::node::{Node, Shape, Simple};
use super::{Compiler, Local, Want};
use crate::memory::Site;
use crate::runtime::layout::*;

/// Beyond this many, a call of UNWIND is shorter than popping each binding.
const MOST_POPS: usize = 3;

impl<'a, 'd> Compiler<'a, 'd> {
    pub(super) fn emit(&mut self, opcode: Opcode, ac: Address, operand: impl Into<Operand>) {
        let (site, starts) = (self.unit.site, self.unit.starting.take());
        self.unit.last_line = starts.and_then(|start| self.line_of(start)).or(self.unit.last_line);
        self.unit.code.instructions.push(Instruction { opcode, ac, operand: operand.into(), site, starts });
    }

    pub(super) fn label(&mut self) -> Label {
        self.unit.code.label()
    }

    pub(super) fn place(&mut self, label: Label) {
        self.unit.code.place(label);
    }

    pub(super) fn jump(&mut self, label: Label) {
        self.emit(op::JRST, 0, label);
    }

    /// Calls a routine of the run-time system.
    pub(super) fn call(&mut self, routine: &str) {
        self.emit(op::PUSHJ, P, self.entries.get(routine));
    }

    pub(super) fn push(&mut self, ac: Address) {
        self.emit(op::PUSH, P, ac);
    }

    pub(super) fn pop(&mut self, ac: Address) {
        self.emit(op::POP, P, ac);
    }

    pub(super) fn drop_words(&mut self, count: usize) {
        if count > 0 {
            self.with_word(op::SUB, P, halves(count as Address, count as Address));
        }
    }

    /// An instruction whose operand is `word`, immediate if it can be.
    pub(super) fn with_word(&mut self, opcode: Opcode, ac: Address, word: Word) {
        let immediate = match opcode {
            op::MOVE | op::ADD | op::SUB | op::IMUL | op::IDIV => Some(opcode | op::IMMEDIATE),
            _ if opcode & !op::G == op::CAM => Some(op::CAI | opcode & op::G),
            _ => None,
        };
        match immediate.filter(|_| word <= LAST_ADDRESS.into()) {
            Some(opcode) => self.emit(opcode, ac, word as Address),
            None => {
                let literal = self.unit.code.literal(word);
                self.emit(opcode, ac, literal);
            }
        }
    }

    pub(super) fn load(&mut self, ac: Address, word: impl Into<Word>) {
        self.with_word(op::MOVE, ac, word.into());
    }

    /// Raises a fault, by the UUO of its class.
    pub(super) fn fault(&mut self, class: Opcode, message: &str) {
        let words = ascii_words(&[message.as_bytes(), &[0]].concat());
        let message = self.unit.code.table(words.into_iter().map(Literal::Word));
        self.emit(class, 0, message);
    }

    /// Compiles `code` after the usual path, and gives its label.
    pub(super) fn aside(&mut self, code: impl FnOnce(&mut Self) + 'a) -> Label {
        let (label, site) = (self.label(), self.unit.site);
        self.unit.asides.push(Box::new(move |compiler| {
            compiler.unit.site = site;
            compiler.place(label);
            code(compiler);
        }));
        label
    }

    /// Blames what `code` emits on this site.
    pub(super) fn at<T>(&mut self, site: Option<Site>, code: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.unit.site, site);
        let result = code(self);
        self.unit.site = outer;
        result
    }

    pub(super) fn line_of(&self, site: Site) -> Option<(usize, u32)> {
        Some((site.file, self.sources.get(site.file)?.line_of(site.offset)))
    }

    /// Makes `step` stop at the next instruction, unless it has just stopped on that line.
    pub(super) fn start_line(&mut self, start: Option<Site>) {
        self.unit.starting = start.filter(|&start| self.line_of(start) != self.unit.last_line);
    }

    /// Compiles a statement. A block's line is that of its first statement, and a comment has none.
    pub(super) fn statement(&mut self, node: &Node, code: impl FnOnce(&mut Self)) {
        let is_passed_over = matches!(node.headed(), Some(("BEGIN", _) | ("/*", [_])));
        if !is_passed_over {
            self.start_line(node.start);
        }
        code(self);
        if self.unit.starting.is_some() {
            self.emit(op::JFCL, 0, 0);
        }
    }

    /// The address of a field of an ATOM, which the code must then keep alive.
    pub(super) fn field(&mut self, atom: Address, offset: Address) -> Address {
        self.unit.code.literal(halves(ATOM, atom));
        atom + offset
    }

    pub(super) fn local(&self, node: &Node) -> Option<Local> {
        let atom = node.atom()?;
        self.unit.locals.iter().rfind(|local| local.atom == atom).copied()
    }

    /// Binds a name to the object in `ac`.
    pub(super) fn bind(&mut self, atom: Address, mode: Option<Simple>, ac: Address) {
        self.with_word(op::PUSH, E, halves(ATOM, atom));
        self.emit(op::PUSH, E, atom + A_LOC);
        self.emit(op::MOVEM, ac, atom + A_LOC);
        self.unit.locals.push(Local { atom, mode });
    }

    /// Ends the bindings after the first `kept`, on this path through the code only. Keeps A.
    pub(super) fn unbind(&mut self, kept: usize) {
        let ended = self.unit.locals[kept..].to_vec();
        if ended.len() > MOST_POPS || ended.iter().any(|local| local.atom == 0) {
            self.emit(op::MOVEI, N, Operand::Indexed(-2 * ended.len() as i32, E));
            return self.call("UNWIND");
        }
        for local in ended.iter().rev() {
            self.emit(op::POP, E, local.atom + A_LOC);
            self.emit(op::POP, E, T);
        }
    }

    pub(super) fn end_scope(&mut self, kept: usize) {
        self.unbind(kept);
        self.unit.locals.truncate(kept);
    }

    /// The mode of a constant or a declared variable, whose value one instruction can reach.
    pub(super) fn simple_leaf(&self, node: &Node) -> Option<Simple> {
        match node.shape {
            Shape::Word(simple, _) => Some(simple),
            _ => self.local(node)?.mode,
        }
    }

    /// An instruction whose operand is the value of a [simple leaf](Self::simple_leaf).
    pub(super) fn with_leaf(&mut self, opcode: Opcode, ac: Address, leaf: &Node) {
        if let Shape::Word(_, word) = leaf.shape {
            return self.with_word(opcode, ac, word);
        }
        self.emit(op::MOVE, T, leaf.atom().unwrap_or_default() + A_LOC);
        self.emit(opcode, ac, through(T));
    }

    pub(super) fn put_in_box(&mut self, mode: Address) {
        if mode == INT {
            return self.call("BOXINT");
        }
        self.load(M, mode);
        self.call("BOX");
    }

    /// Meets a want from the object in A.
    pub(super) fn give_object(&mut self, want: Want) {
        match want {
            Want::Effect | Want::Object | Want::Peek => {}
            Want::Word(Simple::Int) => self.call("TOINT"),
            Want::Word(simple) => {
                self.load(M, simple.mode());
                self.call("UNBOX");
            }
            Want::Branch(..) => {
                self.call("TEST");
                self.give_word(Simple::Bool, want);
            }
            Want::Assigned | Want::Index => {
                self.shift_operands(B);
                self.call(if want == Want::Index { "SELECT" } else { "ASSIGN" });
            }
        }
    }

    /// Meets a want from the value in A.
    pub(super) fn give_word(&mut self, simple: Simple, want: Want) {
        match (simple, want) {
            (_, Want::Effect) => {}
            (_, Want::Word(wanted)) if wanted == simple => {}
            (Simple::Int, Want::Word(Simple::Real)) => self.call("FLOAT"),
            (Simple::Real, Want::Word(Simple::Int)) => self.call("ROUND"),
            (Simple::Bool, Want::Branch(when, to)) => {
                self.emit(op::JUMP | if when { op::N } else { op::E }, A, to)
            }
            (Simple::Int, Want::Index) => {
                self.shift_operands(C);
                self.call("INDEX");
            }
            (_, Want::Assigned) => {
                self.shift_operands(B);
                self.assign_word(simple);
            }
            _ => {
                self.put_in_box(simple.mode());
                self.give_object(want);
            }
        }
    }

    pub(super) fn give_nothing(&mut self, want: Want) {
        if want != Want::Effect {
            self.emit(op::MOVE, A, self.entries.get("NOTHNG"));
            self.give_object(want);
        }
    }

    /// Moves the right operand from A to `ac`, and pops the left one into A.
    pub(super) fn shift_operands(&mut self, ac: Address) {
        self.emit(op::MOVE, ac, A);
        self.pop(A);
    }
}
