//! XDECI, XDECO, XHEXI and XHEXO: numbers to and from characters.

use crate::ebcdic;
use crate::processor::{ADDRESS_MASK, Exception, Processor};

const MAX_DECIMAL_DIGITS: u32 = 9;
const MAX_HEXADECIMAL_DIGITS: u32 = 8;
const NO_NUMBER: u8 = 3;

/// Reads storage from left to right.
struct Scanner<'a> {
    processor: &'a mut Processor,
    address: u32,
}

impl<'a> Scanner<'a> {
    /// Starts at the first character that is not a blank.
    fn new(processor: &'a mut Processor, address: u32) -> Result<Self, Exception> {
        let mut scanner = Self { processor, address };
        while scanner.take(|c| (c == ' ').then_some(()))?.is_some() {}
        Ok(scanner)
    }

    /// Passes the next character if `accept` does.
    fn take<T>(&mut self, accept: impl Fn(char) -> Option<T>) -> Result<Option<T>, Exception> {
        let mut code = [0];
        self.processor.read(self.address, &mut code)?;
        let taken = accept(ebcdic::decode(code[0]));
        self.address = (self.address + u32::from(taken.is_some())) & ADDRESS_MASK;
        Ok(taken)
    }

    /// Passes up to `most` digits, points register 1 after them, and gives their value and their count.
    fn digits(mut self, radix: u32, most: u32) -> Result<(u32, u32), Exception> {
        let (mut value, mut count) = (0u32, 0);
        while count < most
            && let Some(digit) = self.take(|c| c.to_digit(radix))?
        {
            (value, count) = (value.wrapping_mul(radix).wrapping_add(digit), count + 1);
        }
        self.processor.set_general(1, self.address);
        Ok((value, count))
    }
}

/// XDECI. The condition code is 0, 1 or 2 by the number's sign, or 3 if there is no number that fits.
pub fn read_decimal(processor: &mut Processor, register: u8, address: u32) -> Result<(), Exception> {
    let mut scanner = Scanner::new(processor, address)?;
    let is_negative = scanner.take(|c| matches!(c, '+' | '-').then_some(c))? == Some('-');
    match scanner.digits(10, ADDRESS_MASK)? {
        (magnitude, 1..=MAX_DECIMAL_DIGITS) => {
            processor.set_general(register, if is_negative { magnitude.wrapping_neg() } else { magnitude });
            processor.set_cc(if magnitude == 0 { 0 } else { 2 - u8::from(is_negative) });
        }
        _ => processor.set_cc(NO_NUMBER),
    }
    Ok(())
}

/// XHEXI. It sets the condition code only if there is no digit.
pub fn read_hexadecimal(processor: &mut Processor, register: u8, address: u32) -> Result<(), Exception> {
    match Scanner::new(processor, address)?.digits(16, MAX_HEXADECIMAL_DIGITS)? {
        (_, 0) => processor.set_cc(NO_NUMBER),
        (value, _) => processor.set_general(register, value),
    }
    Ok(())
}

/// XDECO.
pub fn write_decimal(processor: &mut Processor, register: u8, address: u32) -> Result<(), Exception> {
    write_text(processor, address, &format!("{:12}", processor.general(register) as i32))
}

/// XHEXO.
pub fn write_hexadecimal(processor: &mut Processor, register: u8, address: u32) -> Result<(), Exception> {
    write_text(processor, address, &format!("{:08X}", processor.general(register)))
}

fn write_text(processor: &mut Processor, address: u32, text: &str) -> Result<(), Exception> {
    processor.write(address, &text.chars().filter_map(ebcdic::encode).collect::<Vec<u8>>())
}
