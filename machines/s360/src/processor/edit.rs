//! ED and EDMK, which format packed digits under the control of a pattern.

use super::decode::Decoded;
use super::packed::is_minus;
use super::{ADDRESS_MASK, Access, Exception, Outcome, Processor};

const DIGIT_SELECTOR: u8 = 0x20;
const SIGNIFICANCE_STARTER: u8 = 0x21;
const FIELD_SEPARATOR: u8 = 0x22;

/// Where the next digit comes from.
struct Source {
    address: u32,
    right_digit: Option<u8>,
}

impl Processor {
    /// Condition code 0 if the last field is zero, 1 if it is negative and 2 if it is positive.
    #[inline(never)]
    pub(super) fn edit(&mut self, op: &Decoded, marks: bool) -> Outcome {
        let (address, digits, length) = self.operands(op);
        let mut buffer = [0; 256];
        let pattern = &mut buffer[..length as usize];
        self.storage.read(address, pattern)?;
        let (fill, zone) = (pattern[0], self.zone());
        let mut source = Source { address: digits, right_digit: None };
        let (mut is_significant, mut is_nonzero, mut mark) = (false, false, None);
        for (at, byte) in (address..).zip(pattern.iter_mut()) {
            match *byte {
                code @ (DIGIT_SELECTOR | SIGNIFICANCE_STARTER) => {
                    let (digit, ends_positive) = self.next_digit(&mut source)?;
                    if digit != 0 && !is_significant {
                        mark = Some(at);
                    }
                    is_nonzero |= digit != 0;
                    is_significant |= digit != 0;
                    *byte = if is_significant { zone | digit } else { fill };
                    is_significant = (is_significant || code == SIGNIFICANCE_STARTER) && !ends_positive;
                }
                FIELD_SEPARATOR => (*byte, is_significant, is_nonzero) = (fill, false, false),
                _ if is_significant => {}
                _ => *byte = fill,
            }
        }
        self.storage.write(address, pattern)?;
        if let Some(at) = mark.filter(|_| marks) {
            self.mark_address(at);
        }
        self.state.psw.cc = u8::from(is_nonzero) * if is_significant { 1 } else { 2 };
        Ok(())
    }

    /// The next digit, and whether a plus sign follows it.
    #[inline(always)]
    fn next_digit(&mut self, source: &mut Source) -> Outcome<(u8, bool)> {
        if let Some(digit) = source.right_digit.take() {
            return Ok((digit, false));
        }
        let [byte] = self.storage.load(source.address)?;
        let (left, right) = (byte >> 4, byte & 15);
        if left > 9 {
            self.storage.refused = Access { address: source.address, length: 1, is_store: false };
            return Err(Exception::Data.into());
        }
        source.address = (source.address + 1) & ADDRESS_MASK;
        source.right_digit = (right <= 9).then_some(right);
        Ok((left, right > 9 && !is_minus(right)))
    }
}
