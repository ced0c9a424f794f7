//! The user instructions that the KI10 and KL10 added.

use super::{Bus, Cycle, Outcome, for_system};
use crate::arithmetic::double::{self, Pair};
use crate::arithmetic::float::{self, Wide};
use crate::processor::Trap;
use crate::processor::flags::{NO_DIVIDE, OVERFLOW};
use crate::word::{Address, BytePointer, Word, after, halves, is_negative, left, right, signed, signed_half};

const ADJSP: u32 = 0o105;
const DFAD: u32 = 0o110;
const DFSB: u32 = 0o111;
const DFMP: u32 = 0o112;
const DFDV: u32 = 0o113;
const DADD: u32 = 0o114;
const DSUB: u32 = 0o115;
const DMUL: u32 = 0o116;
const DDIV: u32 = 0o117;
const DMOVE: u32 = 0o120;
const DMOVN: u32 = 0o121;
const FIX: u32 = 0o122;
const DMOVEM: u32 = 0o124;
const DMOVNM: u32 = 0o125;
const FIXR: u32 = 0o126;
const FLTR: u32 = 0o127;

impl<B: Bus> Cycle<'_, B> {
    pub(super) fn later_instruction(&mut self, code: u32, ac: usize, e: Address) -> Outcome {
        match code {
            ADJSP => self.adjust_stack(ac, e),
            DFAD..=DMOVN => {
                let operand = [self.read(e)?, self.read(after(e, 1))?];
                self.double_arithmetic(code, ac, operand)
            }
            DMOVEM | DMOVNM => {
                let pair = self.pair(ac);
                let [high, low] = if code == DMOVEM { pair } else { self.flagged(double::negate(pair))? };
                self.write(e, high)?;
                self.write(after(e, 1), low)
            }
            FIX | FIXR => match float::to_integer(self.read(e)?, code == FIXR) {
                Some(integer) => {
                    self.set_ac(ac, integer);
                    Ok(())
                }
                None => self.raise(OVERFLOW),
            },
            FLTR => self.read(e).map(|integer| self.set_ac(ac, Wide::integer(integer).rounded().0)),
            _ => Err(for_system(code, ac, e)),
        }
    }

    fn double_arithmetic(&mut self, code: u32, ac: usize, operand: Pair) -> Outcome {
        let pair = self.pair(ac);
        let result = match code {
            DFAD | DFSB => double::add_floats(pair, operand, code == DFSB),
            DFMP => double::multiply_floats(pair, operand),
            DFDV => double::divide_floats(pair, operand).unwrap_or((pair, float::NO_DIVIDE)),
            DADD | DSUB => double::add(pair, operand, code == DSUB),
            DMUL | DDIV => {
                let dividend = std::array::from_fn(|offset| self.ac((ac + offset) & 0o17));
                let ([first, second, third, fourth], flags) = match code {
                    DMUL => double::multiply(pair, operand),
                    _ => double::divide(dividend, operand)
                        .map_or((dividend, OVERFLOW | NO_DIVIDE), |all| (all, 0)),
                };
                self.set_pair((ac + 2) & 0o17, [third, fourth]);
                ([first, second], flags)
            }
            DMOVE => (operand, 0),
            _ => double::negate(operand),
        };
        self.flagged(result).map(|pair| self.set_pair(ac, pair))
    }

    /// ADJSP, which overflows when the count changes sign in the direction of the move.
    fn adjust_stack(&mut self, ac: usize, distance: Address) -> Outcome {
        let old = self.ac(ac);
        let new = halves(left(old) + distance, right(old) + distance);
        if is_negative(old ^ new) && is_negative(new) == (signed_half(distance) < 0) {
            self.bus.trap_afterwards(Trap::PushdownOverflow)?;
        }
        self.set_ac(ac, new);
        Ok(())
    }

    /// ADJBP, which keeps the alignment of the bytes in their words.
    pub(super) fn adjust_pointer(&mut self, ac: usize, e: Address) -> Outcome {
        let pointer = BytePointer(self.read(e)?);
        let (position, size) = (i64::from(pointer.position()), i64::from(pointer.size()));
        if size == 0 {
            self.set_ac(ac, pointer.0);
            return Ok(());
        }
        let to_the_left = (36 - position) / size;
        let per_word = to_the_left + position / size;
        if per_word <= 0 {
            return self.raise(OVERFLOW | NO_DIVIDE);
        }
        let index = signed(self.ac(ac)) + to_the_left - 1;
        let position = position + (to_the_left - 1 - index.rem_euclid(per_word)) * size;
        let address = after(right(pointer.0), index.div_euclid(per_word) as Address);
        let unchanged: Word = pointer.0 & 0o007777_000000;
        self.set_ac(ac, unchanged | BytePointer::new(position as u32, 0, address).0);
        Ok(())
    }
}
