//! Status switching: the PSW, the storage keys and the other privileged operations.

use super::decode::Decoded;
use super::{ADDRESS_MASK, Access, Exception, Outcome, Processor, Psw, Trap};

/// The condition code of an input or output instruction whose channel is not there.
const NOT_OPERATIONAL: u8 = 3;

impl Processor {
    pub(super) fn require_supervisor_state(&self) -> Outcome {
        if self.state.psw.problem_state { Err(Exception::PrivilegedOperation.into()) } else { Ok(()) }
    }

    pub(super) fn set_program_mask(&mut self, word: u32) {
        self.state.psw.cc = (word >> 28 & 3) as u8;
        self.state.psw.program_mask = (word >> 24 & 15) as u8;
    }

    #[inline(never)]
    pub(super) fn set_system_mask(&mut self, op: &Decoded) -> Outcome {
        self.require_supervisor_state()?;
        [self.state.psw.system_mask] = self.storage.load(self.based(op))?;
        Ok(())
    }

    #[inline(never)]
    pub(super) fn load_psw(&mut self, op: &Decoded) -> Outcome<u32> {
        self.require_supervisor_state()?;
        let address = self.based(op);
        self.storage.require_alignment(address, 8)?;
        let psw = Psw::from(u64::from_be_bytes(self.storage.load(address)?));
        self.set_psw(psw);
        Err(Trap::Pause)
    }

    /// SIO, TIO, HIO and TCH, which are for the owner to serve if it has connected channels.
    pub(super) fn address_channel(&mut self) -> Outcome {
        self.require_supervisor_state()?;
        if self.has_channels {
            return Err(Trap::InputOutput);
        }
        self.state.psw.cc = NOT_OPERATIONAL;
        Ok(())
    }

    #[inline(never)]
    pub(super) fn set_storage_key_from(&mut self, op: &Decoded) -> Outcome {
        let (address, _) = self.keyed_block(op)?;
        self.set_storage_key(address, self.state.general[op.r1] as u8);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn insert_storage_key(&mut self, op: &Decoded) -> Outcome {
        let (_, key) = self.keyed_block(op)?;
        self.state.general[op.r1] = self.state.general[op.r1] & !0xFF | u32::from(key);
        Ok(())
    }

    /// The address in R2 of SSK or ISK, whose low four bits must be zeros, and the key there.
    fn keyed_block(&mut self, op: &Decoded) -> Outcome<(u32, u8)> {
        self.require_supervisor_state()?;
        let address = self.state.general[op.r2] & ADDRESS_MASK;
        self.storage.require_alignment(address, 16)?;
        self.storage.refused = Access { address, length: 1, is_store: false };
        Ok((address, self.storage.key_at(address).ok_or(Exception::Addressing)?))
    }
}
