//! `history`: every value that a target has had, found by running the past again.

use std::collections::VecDeque;

use corewalk_core::{Refusal, SourceLine, Stops, Tick, Watch, WatchKind};

use super::Outcome;
use super::report::shortened;
use crate::text::{counted, grouped, lines_or};
use crate::{Body, Change, Debugger, Observer, Reply, Stop};

/// Beyond this many changes, the earliest are left out.
const MAX_CHANGES: usize = 100_000;

impl Debugger {
    pub(super) fn history(&mut self, target: &str, observer: Observer<'_>) -> Outcome {
        self.require_history()?;
        let watch = self.timeline.machine_mut().watch(target, self.frame, WatchKind::Change)?;
        let (changes, left_out) = self.excursion(observer, |debugger, now, observer| {
            let (mut changes, left_out) = debugger.changes(&watch, now, observer)?;
            for change in &mut changes {
                change.line = debugger.line_before(change.tick, observer)?;
            }
            Ok((changes, left_out))
        })?;
        let notice =
            (left_out > 0).then(|| format!("... {} left out ...", counted(left_out, "earlier value")));
        let rows = changes.iter().map(|change| {
            let line = change.line.map(|line| format!("  at {}", self.line_name(line))).unwrap_or_default();
            format!("tick {:>11}  {}{line}", grouped(change.tick), change.value)
        });
        let text = lines_or(notice.into_iter().chain(rows), &format!("{target} has had no value yet."));
        Ok(Reply::new(text, Body::Changes(changes.into())))
    }

    /// Lets `work` roam the ticks up to the present one, which it is given, and then comes back.
    pub(super) fn excursion<T>(
        &mut self,
        observer: Observer<'_>,
        work: impl FnOnce(&mut Self, Tick, Observer<'_>) -> Result<T, Stop>,
    ) -> Result<T, Refusal> {
        let (now, unfinished) = (self.tick(), self.unfinished.take());
        let result = work(self, now, observer);
        // Coming back must not fail, and each attempt gains a slice even while Ctrl-C is pending.
        while self.seek(now, observer) == Err(Stop::Interrupt) && self.timeline.is_at_boundary() {}
        self.unfinished = unfinished;
        result.map_err(|_| Refusal::new("the search was interrupted"))
    }

    fn changes(
        &mut self,
        watch: &Watch,
        now: Tick,
        observer: Observer<'_>,
    ) -> Result<(VecDeque<Change>, usize), Stop> {
        self.seek(0, observer)?;
        self.set_stops(&Stops { watches: vec![watch.clone()], ..Stops::default() });
        let (mut changes, mut left_out, mut last) = (VecDeque::new(), 0, None);
        loop {
            let value = self.timeline.machine_mut().watched_value(watch);
            if let Some(value) = value.as_deref().filter(|_| value != last) {
                changes.push_back(Change { tick: self.tick(), line: None, value: shortened(value) });
                if changes.len() > MAX_CHANGES {
                    changes.pop_front();
                    left_out += 1;
                }
            }
            last = value;
            if self.tick() >= now {
                return Ok((changes, left_out));
            }
            if self.is_interrupted(observer) {
                return Err(Stop::Interrupt);
            }
            self.advance(now, None)?;
        }
    }

    /// The line of the tick that led to `tick`. No line wrote the value that a program is loaded with.
    fn line_before(&mut self, tick: Tick, observer: Observer<'_>) -> Result<Option<SourceLine>, Stop> {
        let Some(before) = tick.checked_sub(1) else { return Ok(None) };
        self.seek(before, observer)?;
        Ok(self.machine().position().line)
    }
}
