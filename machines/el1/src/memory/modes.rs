//! What a DDB says about its objects.

use corewalk_pdp10::word::{Address, LAST_ADDRESS, Word, is_negative, left, right};

use super::{Atoms, Core, Object};
use crate::runtime::layout::*;
use crate::runtime::library;

/// A place among the components of a row or structure.
#[derive(Clone, Copy, Debug)]
pub struct Components {
    mode: Address,
    address: Address,
    /// How many have been passed.
    pub index: Address,
    count: Address,
}

impl Components {
    pub fn next(&mut self, core: &(impl Core + ?Sized)) -> Option<Object> {
        if self.index >= self.count {
            return None;
        }
        let part = if core.kind(self.mode) == K_ROW { 0 } else { 2 * self.index + 1 };
        let component = Object { mode: right(core.part(self.mode, part)), address: self.address };
        self.address = (self.address + core.size_of(component)) & LAST_ADDRESS;
        self.index += 1;
        Some(component)
    }
}

pub trait Modes: Core {
    fn kind(&self, mode: Address) -> Address {
        right(self.word(mode + M_KIND))
    }

    /// A row's length, or what variant of its kind another mode is.
    fn variant(&self, mode: Address) -> Address {
        right(self.word(mode + M_LEN))
    }

    fn underlying(&self, mode: Address) -> Option<Address> {
        Object::named_by(self.word(mode + M_UR)).map(|ddb| ddb.address)
    }

    fn part_count(&self, mode: Address) -> Address {
        right(self.word(right(self.word(mode + M_PART)) + R_LEN))
    }

    fn part(&self, mode: Address, index: Address) -> Word {
        self.word(right(self.word(mode + M_PART)) + R_DATA + index)
    }

    fn mode_name(&self, mode: Address) -> String {
        self.part_name(self.word(mode + M_NAME))
    }

    /// The spelling of an ATOM, or of a DDB's name.
    fn part_name(&self, part: Word) -> String {
        let name = if left(part) == DDB { self.word(right(part) + M_NAME) } else { part };
        if left(name) == ATOM {
            library::revealed(&self.spelling(right(name))).to_owned()
        } else {
            "?".into()
        }
    }

    /// Whether the mode has the behaviour function with this index.
    fn has_function(&self, mode: Address, function: Address) -> bool {
        Object::named_by(self.word(mode + M_FUNS))
            .is_some_and(|table| self.word(table.address + function) != 0)
    }

    fn varies(&self, mode: Address) -> bool {
        is_negative(self.word(mode + M_SIZE))
    }

    fn size_of(&self, object: Object) -> Address {
        right(self.word(if self.varies(object.mode) {
            object.address + R_SIZE
        } else {
            object.mode + M_SIZE
        }))
    }

    fn components(&self, Object { mode, address }: Object) -> Components {
        let varies = self.varies(mode);
        let (skipped, count) = match self.kind(mode) {
            K_ROW if varies => (R_DATA, right(self.word(address + R_LEN))),
            K_ROW => (0, self.variant(mode)),
            K_STRU => (varies.into(), self.part_count(mode) / 2),
            _ => (0, 0),
        };
        Components { mode, address: address + skipped, index: 0, count }
    }
}

impl<C: Core + ?Sized> Modes for C {}
