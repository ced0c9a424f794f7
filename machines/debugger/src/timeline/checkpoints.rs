//! The saved states of a run, kept within a memory budget.

use corewalk_core::{Checkpoint, Meter, Tick};

use super::journal::Cursor;

/// More than this would make thinning slow and going back no faster.
const MAX_CHECKPOINTS: usize = 2048;

pub struct Saved {
    pub tick: Tick,
    pub machine: Checkpoint,
    pub cursor: Cursor,
    /// How many of the timeline's edits this state includes.
    pub edits: usize,
}

/// In order of tick. The first is the state as loaded, and is never dropped.
pub struct Checkpoints {
    saved: Vec<Saved>,
    meter: Meter,
    budget: usize,
}

impl Checkpoints {
    pub fn new(budget: usize) -> Self {
        Self { saved: Vec::new(), meter: Meter::default(), budget }
    }

    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    pub fn budget(&self) -> usize {
        self.budget
    }

    pub fn count(&self) -> usize {
        self.saved.len()
    }

    pub fn at_or_before(&self, tick: Tick) -> &Saved {
        &self.saved[self.index_after(tick) - 1]
    }

    /// How far `tick` is from the nearest checkpoint on either side.
    pub fn distance(&self, tick: Tick) -> Tick {
        let ahead = self.saved.get(self.index_after(tick)).map_or(Tick::MAX, |next| next.tick - tick);
        ahead.min(tick - self.at_or_before(tick).tick)
    }

    pub fn insert(&mut self, saved: Saved) {
        let now = saved.tick;
        self.saved.insert(self.index_after(now), saved);
        while self.saved.len() > 1 && (self.saved.len() > MAX_CHECKPOINTS || self.meter.bytes() > self.budget)
        {
            self.saved.remove(self.least_useful(now));
        }
    }

    pub fn discard_after(&mut self, tick: Tick) {
        self.saved.truncate(self.index_after(tick));
    }

    fn index_after(&self, tick: Tick) -> usize {
        self.saved.partition_point(|saved| saved.tick <= tick)
    }

    /// The checkpoint whose loss leaves the smallest gap for its distance from `now`. Gaps then grow as
    /// the square root of the distance: dense around the user, and still short at the far end of the run.
    fn least_useful(&self, now: Tick) -> usize {
        let worth = |index: usize| {
            let tick = self.saved[index].tick;
            let next = self.saved.get(index + 1).map_or(tick, |next| next.tick);
            let gap = (next - self.saved[index - 1].tick) as f64;
            gap * gap / tick.abs_diff(now) as f64
        };
        let worths = (1..self.saved.len()).map(|index| (index, worth(index)));
        worths.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |(index, _)| index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_budget_the_start_and_short_gaps() {
        let mut checkpoints = Checkpoints::new(200 * 1000);
        for tick in 0..20_000 {
            let machine = Checkpoint::new(checkpoints.meter().charge(1000));
            checkpoints.insert(Saved { tick, machine, cursor: Cursor::default(), edits: 0 });
            assert!(checkpoints.meter().bytes() <= checkpoints.budget());
        }
        let gap_at = |tick| tick - checkpoints.at_or_before(tick).tick;
        assert_eq!(checkpoints.at_or_before(0).tick, 0);
        assert!((0..20_000).all(|tick| gap_at(tick) < 400), "2% of the run");
        assert!((19_990..20_000).all(|tick| gap_at(tick) < 8));
    }
}
