//! Decimal arithmetic, and the conversions between zoned, packed and binary numbers.

use super::decode::{Decoded, Reg};
use super::fields::Field;
use super::packed::{Digits, Packed, power_of_ten};
use super::{Exception, Outcome, Processor};

/// The longest multiplier or divisor, in bytes.
const MAX_FACTOR: u32 = 8;

impl Processor {
    /// A field of up to 16 bytes, at the right of the result.
    #[inline(always)]
    fn field_bits(&mut self, field: Field) -> Outcome<u128> {
        let mut bytes = [0; 16];
        match self.storage.plain(field.address, 16) {
            Some(plain) => bytes.copy_from_slice(plain),
            None => self.storage.read(field.address, &mut bytes[..field.length as usize])?,
        }
        Ok(u128::from_be_bytes(bytes) >> (8 * (16 - field.length)))
    }

    #[inline(always)]
    fn store_bits(&mut self, field: Field, bits: u128) -> Outcome {
        let window = (bits << (8 * (16 - field.length))).swap_bytes();
        match self.change_short(field.address, field.length, |_| window) {
            Ok(_) => Ok(()),
            Err(_) => self.storage.write(field.address, &window.to_le_bytes()[..field.length as usize]),
        }
    }

    /// Both operands. An access exception comes before a data exception.
    #[inline(always)]
    fn packed_operands(&mut self, first: Field, second: Field) -> Outcome<(Digits, Digits)> {
        let (first, second) = (self.field_bits(first)?, self.field_bits(second)?);
        Ok(Digits::from_bits(first).zip(Digits::from_bits(second)).ok_or(Exception::Data)?)
    }

    /// Stores as many digits as fit, and sets the condition code. An overflow keeps the true sign.
    #[inline(always)]
    fn store_sum(&mut self, field: Field, sum: Digits, overflowed: bool) -> Outcome {
        self.store_bits(field, sum.to_bits(self.state.psw.ascii))?;
        self.state.psw.cc = if sum.digits == 0 { 0 } else { 2 - u8::from(sum.is_negative) };
        if overflowed || sum.digits >> (8 * field.length - 4) != 0 {
            self.overflow(Exception::DecimalOverflow)
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    pub(super) fn zero_and_add(&mut self, op: &Decoded) -> Outcome {
        let (first, second) = self.fields(op);
        let Some(number) = Digits::from_bits(self.field_bits(second)?) else {
            self.storage.check_store(first.address, first.length)?;
            return Err(Exception::Data.into());
        };
        self.store_sum(first, number.canonical(), false)
    }

    #[inline(never)]
    pub(super) fn add_decimal(&mut self, op: &Decoded, subtracts: bool) -> Outcome {
        let (first, second) = self.fields(op);
        let (a, b) = self.packed_operands(first, second)?;
        self.store_sum(first, a.plus(b.negated_if(subtracts)).canonical(), false)
    }

    #[inline(never)]
    pub(super) fn compare_decimal(&mut self, op: &Decoded) -> Outcome {
        let (first, second) = self.fields(op);
        let (a, b) = self.packed_operands(first, second)?;
        self.compare(a.rank(), b.rank());
        Ok(())
    }

    /// The fields and the operands of MP and DP, whose lengths are checked before their data.
    #[inline(always)]
    fn factors(&mut self, op: &Decoded) -> Outcome<((Field, Field), (Packed, Packed))> {
        let (first, second) = self.fields(op);
        if second.length > MAX_FACTOR || second.length >= first.length {
            return Err(Exception::Specification.into());
        }
        let (a, b) = self.packed_operands(first, second)?;
        Ok(((first, second), (a.into(), b.into())))
    }

    #[inline(never)]
    pub(super) fn multiply_decimal(&mut self, op: &Decoded) -> Outcome {
        let ((first, second), (a, b)) = self.factors(op)?;
        if !a.fits(first.length - second.length) {
            return Err(Exception::Data.into());
        }
        let product =
            Packed { magnitude: a.magnitude * b.magnitude, is_negative: a.is_negative != b.is_negative };
        self.store_bits(first, product.to_bits(self.state.psw.ascii))
    }

    #[inline(never)]
    pub(super) fn divide_decimal(&mut self, op: &Decoded) -> Outcome {
        let ((first, second), (a, b)) = self.factors(op)?;
        let magnitude = a.magnitude.checked_div(b.magnitude).ok_or(Exception::DecimalDivide)?;
        let quotient = Packed { magnitude, is_negative: a.is_negative != b.is_negative };
        if !quotient.fits(first.length - second.length) {
            return Err(Exception::DecimalDivide.into());
        }
        let remainder = Packed { magnitude: a.magnitude - magnitude * b.magnitude, ..a };
        let ascii = self.state.psw.ascii;
        self.store_bits(first, quotient.to_bits(ascii) << (8 * second.length) | remainder.to_bits(ascii))
    }

    /// SRP. The count is a signed number of six bits, positive for a shift to the left.
    #[inline(never)]
    pub(super) fn shift_and_round(&mut self, op: &Decoded) -> Outcome {
        let (field, _) = self.fields(op);
        let (count, rounding) = (self.second(op) & 63, u128::from(op.byte & 15));
        let number =
            Packed::from_bits(self.field_bits(field)?).filter(|_| rounding <= 9).ok_or(Exception::Data)?;
        let (magnitude, overflowed) = if count < 32 {
            let kept = number.magnitude % power_of_ten((2 * field.length - 1).saturating_sub(count));
            (kept * power_of_ten(count), kept != number.magnitude)
        } else {
            ((number.magnitude / power_of_ten(63 - count) + rounding) / 10, false)
        };
        let is_negative = number.is_negative && (magnitude != 0 || overflowed);
        self.store_sum(field, Packed { magnitude, is_negative }.to_digits(), overflowed)
    }

    /// CVB. A number that does not fit leaves its low 32 bits.
    #[inline(never)]
    pub(super) fn convert_to_binary(&mut self, register: Reg, bits: u64) -> Outcome {
        let value = Packed::from_bits(bits.into()).ok_or(Exception::Data)?.value();
        self.state.general[register] = value as u32;
        if i32::try_from(value).is_ok() { Ok(()) } else { Err(Exception::FixedDivide.into()) }
    }

    #[inline(never)]
    pub(super) fn convert_to_decimal(&mut self, op: &Decoded) -> Outcome {
        let number = Packed::from(i128::from(self.state.general[op.r1] as i32));
        self.storage.store(self.indexed(op), (number.to_bits(self.state.psw.ascii) as u64).to_be_bytes())
    }

    /// The zone that marks a digit.
    pub(super) fn zone(&self) -> u8 {
        if self.state.psw.ascii { 0x50 } else { 0xF0 }
    }

    #[inline(never)]
    pub(super) fn pack(&mut self, op: &Decoded) -> Outcome {
        self.fill_from_right(op, |index, next| match index {
            0 => next().rotate_left(4),
            _ => next() & 15 | next() << 4,
        })
    }

    #[inline(never)]
    pub(super) fn unpack(&mut self, op: &Decoded) -> Outcome {
        let (zone, mut held) = (self.zone(), 0);
        self.fill_from_right(op, |index, next| match index {
            0 => next().rotate_left(4),
            _ if index % 2 == 0 => zone | held >> 4,
            _ => {
                held = next();
                zone | held & 15
            }
        })
    }

    #[inline(never)]
    pub(super) fn move_with_offset(&mut self, op: &Decoded) -> Outcome {
        let (first, _) = self.fields(op);
        self.storage.check_read(first.address, first.length)?;
        let mut held = self.storage.byte(first.address + first.length - 1) & 15;
        self.fill_from_right(op, |_, next| {
            let byte = next();
            byte << 4 | std::mem::replace(&mut held, byte >> 4)
        })
    }

    /// Stores each byte of the first operand as soon as `make` gives it, so that the operands may overlap.
    /// `make` draws on the second operand from the right, and then on zeros.
    #[inline(always)]
    fn fill_from_right(
        &mut self,
        op: &Decoded,
        mut make: impl FnMut(u32, &mut dyn FnMut() -> u8) -> u8,
    ) -> Outcome {
        let (first, second) = self.fields(op);
        self.storage.check_read(second.address, second.length)?;
        self.storage.check_store(first.address, first.length)?;
        let mut unread = (second.address..second.address + second.length).rev();
        for index in 0..first.length {
            let byte = make(index, &mut || unread.next().map_or(0, |at| self.storage.byte(at)));
            self.storage.set_byte(first.address + first.length - 1 - index, byte);
        }
        Ok(())
    }
}
