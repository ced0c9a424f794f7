//! One instruction: its effective address, and the dispatch on its opcode.
//!
//! Each instruction is written once, for any [`Bus`]. It stores in memory before it changes an
//! accumulator, so that when a reference fails it can start again from the beginning. Throughout, `code` is
//! the opcode, `ac` the accumulator field and `e` the effective address.

mod arithmetic;
mod bus;
mod control;
mod data;
mod later;

use super::decoded::{self, FROM_THE_WORD};
use super::flags::{CARRY_0, CARRY_1, Flags, OVERFLOW};
use super::{Access, State, Trap};
use crate::arithmetic::{Flagged, fixed};
use crate::word::{self, Address, INDEX, INDIRECT, LAST_ADDRESS, ONES, Word, ac_field, index_field, right};
use bus::Bus;
pub(super) use bus::{CarefulBus, QuickBus};

/// The longest indirect chain that the quick loop follows.
const QUICK_LINKS: u32 = 4;

/// Why an instruction does not simply lead to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// The quick bus has given up, and the instruction must start again on the careful one.
    NeedsCare,
    /// The instruction is done, and has returned from the call that was being stepped over.
    Returned,
    /// The instruction goes on as the one at this address.
    Execute(Address),
    /// An indirect or XCT chain has no end.
    Endless,
    Trap(Trap),
}

type Outcome<T = ()> = Result<T, Exit>;

/// Where the operand and the result are, which in most families is in the low two bits of the opcode.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Basic,
    Immediate,
    Memory,
    /// Called Self in the moves and half-word instructions.
    Both,
}

impl Mode {
    #[inline(always)]
    fn of(code: u32) -> Self {
        match code & 3 {
            0 => Self::Basic,
            1 => Self::Immediate,
            2 => Self::Memory,
            _ => Self::Both,
        }
    }
}

#[inline(always)]
fn next_ac(number: usize) -> usize {
    (number + 1) & 0o17
}

fn for_system(code: u32, ac: usize, e: Address) -> Exit {
    Exit::Trap(Trap::Instruction(word::instruction(code, ac, e)))
}

/// The processor while it executes instructions.
pub(super) struct Cycle<'a, B> {
    pub bus: B,
    state: &'a mut State,
    /// Where the current instruction was fetched from.
    pub address: Address,
    /// It may have gone past the last address, and wraps round when it is used.
    pc: Address,
    
    /// [`Exit::Returned`] follows when fewer calls than this are open.
    depth: usize,
}

struct Opcode<const ROW: u32, const COLUMN: u32>;

impl<const ROW: u32, const COLUMN: u32> Opcode<ROW, COLUMN> {
    const CODE: u32 = ROW * 8 + COLUMN;
}

/// Calls the method for the row of eight that an opcode is in. For the quick bus each opcode has its own
/// arm, in which it is a constant, so that the method's tests of its bits are made at compile time.
macro_rules! dispatch {
    ($cycle:ident($code:ident, $ac:ident, $e:ident) { $($($row:literal)|+ => $method:ident,)+ _ => $other:ident, }) => {
        if B::IS_QUICK {
            dispatch!(@each $cycle, $code, $ac, $e, $($($method $row [0 1 2 3 4 5 6 7])+)+)
        } else {
            match $code >> 3 {
                $($($row)|+ => $cycle.$method($code, $ac, $e),)+
                _ => $cycle.$other($code, $ac, $e),
            }
        }
    };
    (@each $cycle:ident, $code:ident, $ac:ident, $e:ident, $($method:ident $row:literal [$($column:literal)+])+) => {
        match $code {
            $($(Opcode::<$row, $column>::CODE => $cycle.$method(Opcode::<$row, $column>::CODE, $ac, $e),)+)+
            _ => Err(Exit::NeedsCare),
        }
    };
}

impl<'a, B: Bus> Cycle<'a, B> {
    #[inline(always)]
    pub fn new(bus: B, state: &'a mut State, depth: usize) -> Self {
        Self { bus, address: state.pc, pc: state.pc,  state, depth }
    }

    #[inline(always)]
    pub fn pc(&self) -> Address {
        self.pc & LAST_ADDRESS
    }

    #[inline(always)]
    fn begin(&mut self) {
        self.address = self.pc();
        self.pc = self.address + 1;
    }

    #[inline(always)]
    fn perform(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        dispatch!(self(code, ac, e) {
            0o13 => bytes_and_scaling,
            0o14 | 0o15 | 0o16 | 0o17 => floating,
            0o20 | 0o21 => move_word,
            0o22 => multiply,
            0o23 => divide,
            0o24 => shift,
            0o25 => miscellaneous,
            0o26 => stack_and_subroutine,
            0o27 => add_or_subtract,
            0o30 | 0o31 => compare,
            0o32 | 0o34 | 0o36 => count_and_jump,
            0o33 | 0o35 | 0o37 => count_and_skip,
            0o40 | 0o41 | 0o42 | 0o43 | 0o44 | 0o45 | 0o46 | 0o47 => boolean,
            0o50 | 0o51 | 0o52 | 0o53 | 0o54 | 0o55 | 0o56 | 0o57 => half_word,
            0o60 | 0o61 | 0o62 | 0o63 | 0o64 | 0o65 | 0o66 | 0o67 => test,
            _ => unimplemented,
        })
    }

    #[inline(always)]
    fn effective_address(&mut self, word: Word) -> Outcome<Address> {
        if word & (INDIRECT | INDEX) == 0 {
            return Ok(right(word));
        }
        self.last_address_word(word).map(right)
    }

    /// The end of an address calculation: the whole of the last word in the chain, plus any index.
    #[inline(always)]
    fn last_address_word(&mut self, mut word: Word) -> Outcome<Word> {
        let mut links = 0;
        loop {
            let indexed = match index_field(word) {
                0 => word,
                index => self.ac(index) + Word::from(right(word)),
            };
            if word & INDIRECT == 0 {
                return Ok(indexed);
            }
            std::hint::cold_path();
            links += 1;
            if links > QUICK_LINKS {
                self.needs_care()?;
            }
            word = self.read(right(indexed))?;
        }
    }

    /// Leaves the rest to the careful bus. The instruction must not have changed anything yet.
    #[inline(always)]
    fn needs_care(&self) -> Outcome {
        if B::IS_QUICK { Err(Exit::NeedsCare) } else { Ok(()) }
    }

    #[inline(always)]
    fn ac(&mut self, number: usize) -> Word {
        self.bus.words()[number]
    }

    #[inline(always)]
    fn set_ac(&mut self, number: usize, word: Word) {
        self.bus.words()[number] = word;
    }

    #[inline(always)]
    fn pair(&mut self, number: usize) -> [Word; 2] {
        [self.ac(number), self.ac(next_ac(number))]
    }

    #[inline(always)]
    fn set_pair(&mut self, number: usize, [high, low]: [Word; 2]) {
        self.set_ac(number, high);
        self.set_ac(next_ac(number), low);
    }

    #[inline(always)]
    fn read(&mut self, address: Address) -> Outcome<Word> {
        let place = self.bus.reach(address, Access::Read)?;
        Ok(self.bus.words()[place])
    }

    #[inline(always)]
    fn write(&mut self, address: Address, word: Word) -> Outcome {
        let place = self.bus.reach(address, Access::Write)?;
        self.bus.words()[place] = word;
        Ok(())
    }

    /// `0,,E` in immediate mode, and otherwise the word at E.
    #[inline(always)]
    fn operand(&mut self, code: u32, e: Address) -> Outcome<Word> {
        if Mode::of(code) == Mode::Immediate { Ok(e.into()) } else { self.read(e) }
    }

    /// Puts a result in the accumulator, in memory or in both, as the mode says.
    #[inline(always)]
    fn store(&mut self, code: u32, ac: usize, e: Address, result: Word) -> Outcome {
        if matches!(Mode::of(code), Mode::Memory | Mode::Both) {
            self.write(e, result)?;
        }
        if Mode::of(code) != Mode::Memory {
            self.set_ac(ac, result);
        }
        Ok(())
    }

    /// Sets the flags that an error in arithmetic raises.
    #[inline(always)]
    fn raise(&mut self, flags: Flags) -> Outcome {
        if flags != 0 {
            std::hint::cold_path();
            if flags & self.state.trapped_flags != 0 {
                self.bus.trap_afterwards(Trap::Overflow)?;
            }
            self.state.flags |= flags;
        }
        Ok(())
    }

    #[inline(always)]
    fn flagged<T>(&mut self, (result, flags): Flagged<T>) -> Outcome<T> {
        self.raise(flags).map(|()| result)
    }

    /// Adds, and sets the carries and Overflow.
    #[inline(always)]
    fn add(&mut self, a: Word, b: Word, carry: Word) -> Outcome<Word> {
        let (sum, carries) = fixed::add(a, b, carry);
        if (carries + CARRY_1) & CARRY_0 != 0 {
            self.raise(OVERFLOW)?;
        }
        self.state.flags |= carries;
        Ok(sum)
    }

    #[inline(always)]
    fn subtract(&mut self, a: Word, b: Word) -> Outcome<Word> {
        self.add(a, b ^ ONES, 1)
    }

    /// The hint keeps this a branch, so that the next fetch need not wait for the condition.
    #[inline(always)]
    fn skip_if(&mut self, condition: bool) {
        if condition {
            std::hint::cold_path();
            self.pc += 1;
        }
    }

    #[inline(always)]
    fn jump_if(&mut self, condition: bool, target: Address) {
        if condition {
            self.pc = target;
        } else {
            std::hint::cold_path();
        }
    }
}

impl Cycle<'_, QuickBus<'_>> {
    #[inline(always)]
    pub fn step(&mut self) -> Outcome {
        self.begin();
        let decoded = self.bus.decoded(self.address);
        let (mut code, mut ac, mut e) =
            (decoded::opcode(decoded), decoded::ac(decoded), decoded::address(decoded));
        let index = decoded::index(decoded);
        
        if index != 0 {
            std::hint::cold_path();
            if index < FROM_THE_WORD {
                e = right(self.ac(index.into()) + Word::from(e));
            } else {
                std::hint::cold_path();
                let word = self.bus.words()[self.address as usize];
                (code, ac, e) = (word::opcode(word), ac_field(word), self.effective_address(word)?);
            }
        }
        self.perform(code, ac, e)
    }
}

impl Cycle<'_, CarefulBus<'_>> {
    pub fn step(&mut self) -> Outcome {
        self.begin();
        let place = self.bus.reach(self.address, Access::Fetch)?;
        let instruction = self.bus.words()[place];
        self.execute(instruction)
    }

    /// Executes an instruction, and whichever an XCT or a local UUO leads to.
    pub fn execute(&mut self, mut instruction: Word) -> Outcome {
        loop {
            self.bus.instruction = instruction;
            let e = self.effective_address(instruction)?;
            match self.perform(word::opcode(instruction), ac_field(instruction), e) {
                Err(Exit::Execute(address)) => instruction = self.read(address)?,
                Ok(()) => return self.bus.pending_trap.map_or(Ok(()), |trap| Err(Exit::Trap(trap))),
                Err(exit) => return Err(exit),
            }
        }
    }
}
