//! Checkpoints of a flat memory that cost what changed.
//!
//! The running machine keeps a plain slice and its own note of which pages it has written, so that
//! nothing here is on its hot path.

use std::ops::Range;
use std::rc::Rc;

use crate::{Charge, Meter};

/// Pages are shared in groups, so that an unchanged stretch of a large memory costs one pointer.
const GROUP_PAGES: usize = 64;

struct Page<T> {
    cells: Box<[T]>,
    _charge: Charge,
}

struct Group<T> {
    /// `None` is a page that has never been written.
    pages: [Option<Rc<Page<T>>>; GROUP_PAGES],
    _charge: Charge,
}

/// The saved contents of a memory.
pub struct Pages<T> {
    groups: Vec<Option<Rc<Group<T>>>>,
    _charge: Charge,
}

/// Remembers what a memory held at its last save or restore. At first that is all `T::default()`, so
/// whatever a loader stores counts as written.
pub struct PageTracker<T> {
    page_size: usize,
    base: Vec<Option<Rc<Group<T>>>>,
}

impl<T: Clone + Default> PageTracker<T> {
    /// For a memory of `length` cells, in pages of `page_size` cells.
    pub fn new(length: usize, page_size: usize) -> Self {
        Self { page_size, base: vec![None; length.div_ceil(page_size * GROUP_PAGES)] }
    }

    /// Saves `memory`. `take_written` is asked once about each page: it says whether the page was
    /// written since the last save or restore, and forgets that it was.
    pub fn save(
        &mut self,
        memory: &[T],
        mut take_written: impl FnMut(usize) -> bool,
        meter: &Meter,
    ) -> Pages<T> {
        for (index, group) in self.base.iter_mut().enumerate() {
            let mut changed = None;
            for (slot, page, cells) in pages_of(index, self.page_size, memory.len()) {
                if take_written(page) {
                    let cells: Box<[T]> = memory[cells].into();
                    let _charge = meter.charge(size_of::<Page<T>>() + size_of_val(&*cells));
                    let pages = changed.get_or_insert_with(|| match group {
                        Some(group) => group.pages.clone(),
                        None => [const { None }; GROUP_PAGES],
                    });
                    pages[slot] = Some(Rc::new(Page { cells, _charge }));
                }
            }
            if let Some(pages) = changed {
                *group = Some(Rc::new(Group { pages, _charge: meter.charge(size_of::<Group<T>>()) }));
            }
        }
        Pages { groups: self.base.clone(), _charge: meter.charge(size_of_val(self.base.as_slice())) }
    }

    /// Makes `memory` hold `saved`, and returns the pages that it had to rewrite.
    /// `take_written` is as for [`save`](Self::save).
    pub fn restore(
        &mut self,
        memory: &mut [T],
        saved: &Pages<T>,
        mut take_written: impl FnMut(usize) -> bool,
    ) -> Vec<usize> {
        let mut rewritten = Vec::new();
        for (index, (held, wanted)) in self.base.iter().zip(&saved.groups).enumerate() {
            for (slot, page, cells) in pages_of(index, self.page_size, memory.len()) {
                let [held, wanted] = [held, wanted].map(|group| group.as_ref()?.pages[slot].as_ref());
                if take_written(page) || held.map(Rc::as_ptr) != wanted.map(Rc::as_ptr) {
                    match wanted {
                        Some(saved) => memory[cells].clone_from_slice(&saved.cells),
                        None => memory[cells].fill(T::default()),
                    }
                    rewritten.push(page);
                }
            }
        }
        self.base.clone_from(&saved.groups);
        rewritten
    }
}

/// Each page of a group: its slot in the group, its number, and its cells.
fn pages_of(
    group: usize,
    page_size: usize,
    length: usize,
) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
    (0..GROUP_PAGES).map_while(move |slot| {
        let page = group * GROUP_PAGES + slot;
        let start = page * page_size;
        (start < length).then(|| (slot, page, start..length.min(start + page_size)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn restores_in_both_directions_and_rewrites_only_what_differs() {
        let (meter, mut memory) = (Meter::default(), vec![0u8; 1001]);
        let mut tracker = PageTracker::new(memory.len(), 10);
        memory[5] = 1;
        let first = tracker.save(&memory, |page| page == 0, &meter);
        memory[1000] = 2;
        let second = tracker.save(&memory, |page| page == 100, &meter);
        memory[20] = 3;

        assert_eq!(tracker.restore(&mut memory, &first, |page| page == 2), [2, 100]);
        assert_eq!((memory[5], memory[20], memory[1000]), (1, 0, 0));
        assert_eq!(tracker.restore(&mut memory, &second, |_| false), [100]);
        assert_eq!((memory[5], memory[1000]), (1, 2));
    }

    #[test]
    fn a_shared_page_is_charged_once_and_refunded() {
        let (meter, memory) = (Meter::default(), vec![7u8; 1 << 20]);
        let mut tracker = PageTracker::new(memory.len(), 4096);
        let first = tracker.save(&memory, |_| true, &meter);
        let whole = meter.bytes();
        let second = tracker.save(&memory, |page| page == 3, &meter);
        assert!(whole > 1 << 20 && meter.bytes() - whole < 2 * 4096);
        drop((first, second, tracker));
        assert_eq!(meter.bytes(), 0);
    }
}
