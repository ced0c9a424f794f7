//! The calls that have not returned. The machine has no stack, so they are inferred from its branches.

/// When there are more calls than this, the older half is forgotten and only counted.
const MAX_CALLS: usize = 4096;
/// How many calls one branch may return from.
const MAX_UNWOUND: usize = 16;
/// How far past its return address a routine may return, over parameters or a table of branches.
pub(super) const MAX_RETURN_OFFSET: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    /// Where the routine starts.
    pub entry: u32,
    /// Just after the instruction that made the call.
    pub return_address: u32,
    pub link_register: u8,
    /// The length of that instruction.
    pub length: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Calls {
    known: Vec<Call>,
    forgotten: usize,
    pub(super) is_off: bool,
}

impl Calls {
    pub fn depth(&self) -> usize {
        self.forgotten + self.known.len()
    }

    /// The call that made a frame, counting from the innermost.
    pub fn get(&self, frame: usize) -> Option<&Call> {
        self.known.iter().rev().nth(frame)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(self.known.as_slice())
    }

    #[inline]
    pub(super) fn enter(&mut self, call: Call) {
        if self.is_off {
            return;
        }
        if self.known.len() == MAX_CALLS {
            self.known.drain(..MAX_CALLS / 2);
            self.forgotten += MAX_CALLS / 2;
        }
        self.known.push(call);
    }

    /// Leaves the innermost call if `address` is its return address.
    #[inline]
    pub(super) fn leave_to(&mut self, address: u32) -> bool {
        self.known.pop_if(|call| call.return_address == address).is_some()
    }

    /// Leaves whichever calls a branch to `target` through `register` returns from.
    #[inline]
    pub(super) fn leave_by(&mut self, register: u8, target: u32) -> bool {
        self.leave_to(target) || (!self.is_off && self.leave_irregularly(register, target))
    }

    #[inline(never)]
    fn leave_irregularly(&mut self, register: u8, target: u32) -> bool {
        let Some(innermost) = self.known.last() else {
            let is_return = self.forgotten > 0 && register == 14;
            self.forgotten -= usize::from(is_return);
            return is_return;
        };
        let skips_parameters = innermost.link_register == register
            && target.wrapping_sub(innermost.return_address) <= MAX_RETURN_OFFSET
            && !(innermost.return_address..=target).contains(&innermost.entry);
        let exact = self.known.iter().rev().take(MAX_UNWOUND).position(|call| call.return_address == target);
        let Some(frame) = exact.or(skips_parameters.then_some(0)) else { return false };
        self.known.truncate(self.known.len() - 1 - frame);
        true
    }
}
