//! Instructions with symbolic addresses, and their layout as a CODE object.

use corewalk_pdp10::word::{Address, LAST_ADDRESS, Word, halves, instruction};
use rustc_hash::FxHashMap;

use crate::memory::Site;
use crate::runtime::layout::{C_ENTR, CODE, P};

pub type Opcode = u32;

pub mod op {
    use super::Opcode;

    pub const FADR: Opcode = 0o144;
    pub const FSBR: Opcode = 0o154;
    pub const FMPR: Opcode = 0o164;
    pub const FDVR: Opcode = 0o174;
    pub const MOVE: Opcode = 0o200;
    pub const MOVEI: Opcode = 0o201;
    pub const MOVEM: Opcode = 0o202;
    pub const MOVN: Opcode = 0o210;
    pub const IMUL: Opcode = 0o220;
    pub const IDIV: Opcode = 0o230;
    pub const JRST: Opcode = 0o254;
    pub const JFCL: Opcode = 0o255;
    pub const PUSHJ: Opcode = 0o260;
    pub const PUSH: Opcode = 0o261;
    pub const POP: Opcode = 0o262;
    pub const POPJ: Opcode = 0o263;
    pub const ADD: Opcode = 0o270;
    pub const SUB: Opcode = 0o274;
    pub const HLRZ: Opcode = 0o554;

    /// Each of these four takes a condition.
    pub const CAI: Opcode = 0o300;
    pub const CAM: Opcode = 0o310;
    pub const JUMP: Opcode = 0o320;
    pub const SKIP: Opcode = 0o330;
    pub const L: Opcode = 1;
    pub const E: Opcode = 2;
    pub const LE: Opcode = 3;
    pub const A: Opcode = 4;
    pub const GE: Opcode = 5;
    pub const N: Opcode = 6;
    pub const G: Opcode = 7;
    /// The bit that makes a condition its opposite.
    pub const OPPOSITE: Opcode = 4;
    /// The bit that makes fixed-point arithmetic or a move immediate.
    pub const IMMEDIATE: Opcode = 1;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Direct(Address),
    /// An offset from an index register.
    Indexed(i32, Address),
    Label(Label),
    /// A place among the literals.
    Literal(usize),
}

impl From<Address> for Operand {
    fn from(address: Address) -> Self {
        Self::Direct(address)
    }
}

impl From<Label> for Operand {
    fn from(label: Label) -> Self {
        Self::Label(label)
    }
}

/// The word that an accumulator points to.
pub fn through(ac: Address) -> Operand {
    Operand::Indexed(0, ac)
}

/// The word of the control stack that has this many above it.
pub fn stacked(depth: usize) -> Operand {
    Operand::Indexed(-(depth as i32), P)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Word(Word),
    Label(Label),
    /// The descriptor of the CODE object itself.
    Own,
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub opcode: Opcode,
    pub ac: Address,
    pub operand: Operand,
    /// What a fault here is blamed on. With none, it is the caller's.
    pub site: Option<Site>,
    /// The statement, if `step` stops here.
    pub starts: Option<Site>,
}

#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    literals: Vec<Literal>,
    shared: FxHashMap<Word, usize>,
    /// The index of the instruction that each label is at.
    labels: Vec<usize>,
}

impl Code {
    pub fn label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.labels[label.0] = self.instructions.len();
    }

    /// A descriptor among the literals also keeps its object alive.
    pub fn literal(&mut self, word: Word) -> Operand {
        let index = *self.shared.entry(word).or_insert(self.literals.len());
        if index == self.literals.len() {
            self.literals.push(Literal::Word(word));
        }
        Operand::Literal(index)
    }

    /// Consecutive literals that no other instruction shares.
    pub fn table(&mut self, literals: impl IntoIterator<Item = Literal>) -> Operand {
        let first = self.literals.len();
        self.literals.extend(literals);
        Operand::Literal(first)
    }

    /// The size of the CODE object.
    pub fn size(&self) -> usize {
        C_ENTR as usize + self.instructions.len() + self.literals.len()
    }

    pub fn address_of(&self, label: Label, origin: Address) -> Address {
        origin + C_ENTR + self.labels[label.0] as Address
    }

    /// The words of the CODE object at `origin`, which was compiled from `owner`.
    pub fn words(&self, origin: Address, owner: Word) -> impl Iterator<Item = Word> {
        let instructions = self.instructions.iter().map(move |it| {
            let (address, index) = match it.operand {
                Operand::Direct(address) => (address, 0),
                Operand::Indexed(offset, index) => (offset as Address, index),
                Operand::Label(label) => (self.address_of(label, origin), 0),
                Operand::Literal(index) => {
                    (origin + C_ENTR + (self.instructions.len() + index) as Address, 0)
                }
            };
            instruction(it.opcode, it.ac as usize, address & LAST_ADDRESS) | halves(index, 0)
        });
        let literals = self.literals.iter().map(move |literal| match *literal {
            Literal::Word(word) => word,
            Literal::Label(label) => self.address_of(label, origin).into(),
            Literal::Own => halves(CODE, origin),
        });
        std::iter::once(owner).chain(instructions).chain(literals)
    }
}
