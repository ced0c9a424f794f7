//! Instructions that skip, jump, call and return, and the UUOs.

use super::{Bus, Cycle, Exit, Outcome, UUO_WORD, for_system};
use crate::processor::Trap;
use crate::processor::calls::Slot;
use crate::processor::flags::{self, BYTE_INTERRUPT, USER, USER_IN_OUT};
use crate::word::{
    self, Address, BOTH_HALVES, INDEX, INDIRECT, ONES, Word, after, halves, is_negative, left, right, signed,
};

/// The functions of JRST, in its accumulator field.
const DISMISS: usize = 0o10;
const HALT: usize = 4;
const RESTORE_FLAGS: usize = 2;
const ENTER_USER_MODE: usize = 1;

/// The condition in the low three bits of an opcode: never, L, E, LE, A, GE, N or G.
#[inline(always)]
fn holds(code: u32, a: Word, b: Word) -> bool {
    let (a, b) = (signed(a), signed(b));
    (code & 1 != 0 && a < b || code & 2 != 0 && a == b) != (code & 4 != 0)
}

impl<B: Bus> Cycle<'_, B> {
    /// CAI and CAM
    #[inline(always)]
    pub(super) fn compare(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        let operand = if code & 0o10 == 0 { e.into() } else { self.read(e)? };
        let word = self.ac(ac);
        self.skip_if(holds(code, word, operand));
        Ok(())
    }

    /// JUMP, AOJ and SOJ
    #[inline(always)]
    pub(super) fn count_and_jump(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        let mut word = self.ac(ac);
        if code & 0o40 != 0 {
            word = self.count(code, word)?;
            self.set_ac(ac, word);
        }
        self.jump_if(holds(code, word, 0), e);
        Ok(())
    }

    /// SKIP, AOS and SOS, which also load any accumulator but 0.
    #[inline(always)]
    pub(super) fn count_and_skip(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        let mut word = self.read(e)?;
        if code & 0o40 != 0 {
            word = self.count(code, word)?;
            self.write(e, word)?;
        }
        if ac != 0 {
            self.set_ac(ac, word);
        }
        self.skip_if(holds(code, word, 0));
        Ok(())
    }

    /// Adds or subtracts one, and sets the carries and Overflow.
    #[inline(always)]
    fn count(&mut self, code: u32, word: Word) -> Outcome<Word> {
        self.add(word, if code & 0o20 == 0 { 1 } else { ONES }, 0)
    }

    /// EXCH, BLT, AOBJP, AOBJN, JRST, JFCL and XCT. Opcode 257 does nothing.
    #[inline(always)]
    pub(super) fn miscellaneous(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        match code & 7 {
            0 => return self.exchange(ac, e),
            1 => return self.block_transfer(ac, e),
            2 | 3 => {
                let word = (self.ac(ac) + BOTH_HALVES) & ONES;
                self.set_ac(ac, word);
                self.jump_if(is_negative(word) == (code & 1 != 0), e);
            }
            4 => return self.jump_and_restore(code, ac, e),
            5 => {
                let chosen = (ac as u32) << 14;
                self.jump_if(self.state.flags & chosen != 0, e);
                self.state.flags &= !chosen;
            }
            6 => return Err(Exit::Execute(e)),
            _ => {}
        }
        Ok(())
    }

    /// JRST
    #[inline(always)]
    fn jump_and_restore(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        if ac == 0 {
            self.enter_exec_mode_if_trapping();
        } else {
            self.needs_care()?;
            self.restore(code, ac, e)?;
        }
        self.pc = e;
        if self.bus.instruction() & (INDIRECT | INDEX) == 0 {
            return Ok(());
        }
        self.state.calls.jump(e);
        self.check_depth()
    }

    /// What JRST does besides jumping.
    fn restore(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        self.enter_exec_mode_if_trapping();
        let (functions, old) = (ac, self.state.flags);
        if functions & (DISMISS | HALT) != 0 && old & (USER | USER_IN_OUT) == USER {
            return Err(for_system(code, ac, e));
        }
        if functions & RESTORE_FLAGS != 0 {
            let mut new = left(self.last_address_word(self.bus.instruction())?) & flags::ALL;
            if old & USER != 0 {
                // A user can neither leave user mode nor gain the right to do in-out.
                new = new & (old | !USER_IN_OUT) | USER;
            }
            self.state.flags = new;
            self.raise(new)?;
        }
        self.state.flags |= flags::when(functions & ENTER_USER_MODE != 0, USER);
        if functions & (DISMISS | HALT) != 0 {
            self.bus.trap_afterwards(if functions & HALT != 0 { Trap::Halt } else { Trap::Dismiss })?;
        }
        Ok(())
    }

    /// PUSHJ, PUSH, POP, POPJ, JSR, JSP, JSA and JRA
    #[inline(always)]
    pub(super) fn stack_and_subroutine(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        let pc_word = halves(self.state.flags, self.pc);
        match code & 7 {
            0 => {
                let slot = Slot::new(ac, right(self.ac(ac) + 1));
                if !self.state.calls.is_plain_push(slot) {
                    self.needs_care()?;
                }
                self.push(ac, pc_word)?;
                self.state.calls.push(self.address, e, slot);
                self.enter_routine(e);
                return Ok(());
            }
            1 => return self.read(e).and_then(|word| self.push(ac, word)),
            2 => {
                let (word, pointer) = self.top_of_stack(ac)?;
                self.write(e, word)?;
                if e as usize != ac {
                    self.set_ac(ac, pointer);
                }
                return Ok(());
            }
            3 => {
                let slot = Slot::new(ac, right(self.ac(ac)));
                if !self.state.calls.is_plain_pop(slot) {
                    self.needs_care()?;
                }
                let (word, pointer) = self.top_of_stack(ac)?;
                self.set_ac(ac, pointer);
                self.pc = right(word);
                self.state.calls.pop(slot, self.pc);
            }
            4 => {
                self.write(e, pc_word)?;
                self.state.calls.link(self.address, e);
                self.enter_routine(after(e, 1));
            }
            5 => {
                self.set_ac(ac, pc_word);
                self.state.calls.link(self.address, e);
                self.enter_routine(e);
            }
            6 => {
                let saved = self.ac(ac);
                self.write(e, saved)?;
                self.set_ac(ac, halves(e, self.pc));
                self.state.calls.link(self.address, e);
                self.enter_exec_mode_if_trapping();
                self.pc = after(e, 1);
            }
            _ => {
                let entry = left(self.ac(ac));
                self.read(entry).map(|saved| self.set_ac(ac, saved))?;
                self.pc = e;
                self.state.calls.jump(e);
            }
        }
        self.check_depth()
    }

    #[inline(always)]
    fn push(&mut self, ac: usize, word: Word) -> Outcome {
        let pointer = self.ac(ac) + BOTH_HALVES;
        if pointer > ONES {
            self.bus.trap_afterwards(Trap::PushdownOverflow)?;
        }
        self.write(right(pointer), word)?;
        self.set_ac(ac, pointer & ONES);
        Ok(())
    }

    /// The word on top of a stack, and the pointer without it.
    #[inline(always)]
    fn top_of_stack(&mut self, ac: usize) -> Outcome<(Word, Word)> {
        let pointer = self.ac(ac);
        if pointer < BOTH_HALVES {
            self.bus.trap_afterwards(Trap::PushdownOverflow)?;
        }
        Ok((self.read(right(pointer))?, pointer.wrapping_sub(BOTH_HALVES) & ONES))
    }

    #[inline(always)]
    fn enter_routine(&mut self, address: Address) {
        self.state.flags &= !BYTE_INTERRUPT;
        self.enter_exec_mode_if_trapping();
        self.pc = address;
    }

    #[inline(always)]
    fn enter_exec_mode_if_trapping(&mut self) {
        if self.bus.enters_exec_mode() {
            self.state.flags &= !USER;
        }
    }

    #[inline(always)]
    fn check_depth(&self) -> Outcome {
        if B::IS_QUICK && self.state.is_too_shallow() { Err(Exit::Returned) } else { Ok(()) }
    }

    /// The UUOs, the opcodes that the KA10 leaves unassigned, and in-out.
    pub(super) fn unimplemented(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        match code {
            0o001..=0o037 => {
                self.write(UUO_WORD, word::instruction(code, ac, e))?;
                Err(Exit::Execute(UUO_WORD + 1))
            }
            0o100..=0o127 if self.state.has_later_instructions => self.later_instruction(code, ac, e),
            _ => Err(for_system(code, ac, e)),
        }
    }
}
