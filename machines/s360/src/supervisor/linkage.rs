//! BAKR and PR: the linkage stack of much later machines, which some programs use in place of a save area.

use std::rc::Rc;

use super::{Served, Stop};
use crate::processor::{ADDRESS_MASK, Processor, Psw};

const MAX_ENTRIES: usize = 4096;
const STACK_FAULT: u32 = 0x0E0;

#[derive(Clone)]
struct Entry {
    general: [u32; 16],
    return_address: u32,
}

#[derive(Clone, Default)]
pub struct LinkageStack(Rc<Vec<Entry>>);

impl LinkageStack {
    pub fn heap_bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }

    /// `fields` name the registers with the return address and the branch address. 0 means the next instruction.
    pub fn push(&mut self, processor: &mut Processor, fields: u8) -> Served {
        if self.0.len() == MAX_ENTRIES {
            return Err(Stop::Refused(
                STACK_FAULT,
                format!("the linkage stack is full, at {MAX_ENTRIES} entries"),
            ));
        }
        let [return_address, address] = [fields >> 4, fields & 15].map(|register| match register {
            0 => processor.psw().address,
            _ => processor.general(register) & ADDRESS_MASK,
        });
        let general = std::array::from_fn(|register| processor.general(register as u8));
        Rc::make_mut(&mut self.0).push(Entry { general, return_address });
        processor.set_psw(Psw { address, ..processor.psw() });
        Ok(())
    }

    /// Restores registers 2 to 14, and returns.
    pub fn pop(&mut self, processor: &mut Processor) -> Served {
        let entry = Rc::make_mut(&mut self.0).pop();
        let entry =
            entry.ok_or_else(|| Stop::Refused(STACK_FAULT, "PR has no BAKR to return from".into()))?;
        (2..=14).for_each(|register| processor.set_general(register, entry.general[usize::from(register)]));
        processor.return_from_call(entry.return_address);
        Ok(())
    }
}
