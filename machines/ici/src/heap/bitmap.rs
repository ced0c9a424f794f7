//! One bit for each word of the heap: the collector's marks and the allocator's map of free space.

use std::ops::Range;

const BITS: usize = u64::BITS as usize;

#[derive(Default)]
pub struct Bitmap(pub Vec<u64>);

impl Bitmap {
    pub fn resize(&mut self, length: usize) {
        self.0.resize(length.div_ceil(BITS), 0);
    }

    #[inline(always)]
    pub fn get(&self, bit: usize) -> bool {
        self.0[bit / BITS] >> (bit % BITS) & 1 != 0
    }

    #[inline(always)]
    pub fn set(&mut self, bits: Range<usize>) {
        let mut start = bits.start;
        while start < bits.end {
            let count = (BITS - start % BITS).min(bits.end - start);
            self.0[start / BITS] |= u64::MAX >> (BITS - count) << (start % BITS);
            start += count;
        }
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The first bit in `within` that is `wanted`, or else the end of it.
    fn find(&self, within: Range<usize>, wanted: bool) -> usize {
        let mut bit = within.start;
        while bit < within.end {
            let word = if wanted { self.0[bit / BITS] } else { !self.0[bit / BITS] } >> (bit % BITS);
            if word != 0 {
                return within.end.min(bit + word.trailing_zeros() as usize);
            }
            bit += BITS - bit % BITS;
        }
        within.end
    }

    /// The first run of at least `least` clear bits, cut to `most`.
    pub fn find_gap(&self, within: Range<usize>, least: usize, most: usize) -> Option<Range<usize>> {
        let mut end = within.start;
        while end < within.end {
            let start = self.find(end..within.end, false);
            end = self.find(start..within.end.min(start.saturating_add(most)), true);
            if end - start >= least {
                return Some(start..end);
            }
        }
        None
    }

    /// Where the clear bits that run up to `length` start.
    pub fn end_of_use(&self, length: usize) -> usize {
        let last = self.0[..length / BITS].iter().rposition(|&word| word != 0);
        last.map_or(0, |index| (index + 1) * BITS - self.0[index].leading_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_gaps_across_words() {
        let mut bitmap = Bitmap::default();
        bitmap.resize(256);
        bitmap.set(0..3);
        bitmap.set(10..70);
        bitmap.set(130..131);
        assert_eq!(bitmap.count(), 64);
        assert_eq!(bitmap.find_gap(0..256, 4, 100), Some(3..10));
        assert_eq!(bitmap.find_gap(0..256, 8, 20), Some(70..90));
        assert_eq!(bitmap.find_gap(0..256, 126, 126), None);
        assert_eq!(bitmap.end_of_use(256), 131);
    }
}
