//! An entry for each address. Clearing megabytes is most of the cost of a new machine, so the tables of the
//! last one are used again.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

use super::WORDS;

/// Empty only once it has been given up.
pub struct Table<T>(Option<Box<[T; WORDS]>>);

/// Where a table of zeros waits for the next machine.
pub type Spare<T> = Cell<Option<Box<[T; WORDS]>>>;

impl<T: Clone + Default> Table<T> {
    pub fn zeroed(spare: &'static LocalKey<Spare<T>>) -> Self {
        Self(spare.take().or_else(|| vec![T::default(); WORDS].try_into().ok()))
    }

    /// The table must be all zeros again.
    pub fn give_up(&mut self, spare: &'static LocalKey<Spare<T>>) {
        // A thread that is ending has no use for it.
        spare.try_with(|spare| spare.set(self.0.take())).unwrap_or_default();
    }
}

impl<T> Deref for Table<T> {
    type Target = [T; WORDS];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        self.0.as_ref().expect("a table is given up only when its memory is dropped")
    }
}

impl<T> DerefMut for Table<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.0.as_mut().expect("a table is given up only when its memory is dropped")
    }
}
