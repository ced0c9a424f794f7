//! `profile` and `trace`: where the run has spent its ticks, and what it did last.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use corewalk_core::{SourceLine, Step, StepUnit, Tick};

use super::Outcome;
use crate::text::{grouped, lines_or};
use crate::{Body, Debugger, LineCount, Observer, Reply, Stop};

const EVERY_LINE: Step = Step { unit: StepUnit::Line, deepest: usize::MAX };
/// A longer run is sampled, in this many stretches that have this many ticks between them all.
const MAX_COUNTED_TICKS: Tick = 4_000_000;
const SAMPLES: Tick = 1000;
/// The text lists this many routines, and as many lines.
const TOP: usize = 12;
const DEFAULT_TRACE: u64 = 20;
const MAX_TRACE: u64 = 1000;

#[derive(Default)]
struct Tally {
    /// How often each line started, and the ticks until the next did.
    lines: BTreeMap<SourceLine, (u64, Tick)>,
    routines: BTreeMap<String, Tick>,
}

impl Debugger {
    pub(super) fn profile(&mut self, observer: Observer<'_>) -> Outcome {
        self.require_history()?;
        let (total, counted) = (self.tick(), self.tick().min(MAX_COUNTED_TICKS));
        let tally = self.excursion(observer, |debugger, now, observer| {
            let (mut tally, samples) = (Tally::default(), if now == counted { 1 } else { SAMPLES });
            for start in (0..samples).map(|sample| now / samples * sample) {
                debugger.seek(start, observer)?;
                debugger.count(&mut tally, start + counted / samples, observer)?;
            }
            Ok(tally)
        })?;
        let scaled = |count: u64| (u128::from(count) * u128::from(total) / u128::from(counted.max(1))) as u64;
        let lines = tally.lines.into_iter().map(|(line, (count, ticks))| LineCount {
            line,
            count: scaled(count),
            ticks: scaled(ticks),
        });
        let mut lines: Vec<LineCount> = lines.collect();
        let mut routines: Vec<_> =
            tally.routines.into_iter().map(|(name, ticks)| (name, scaled(ticks))).collect();
        lines.sort_by_key(|line| Reverse(line.ticks));
        routines.sort_by_key(|&(_, ticks)| Reverse(ticks));

        let share =
            |ticks: Tick| format!("{:5.1}% {:>13}", 100.0 * ticks as f64 / total as f64, grouped(ticks));
        let by_routine = routines.iter().take(TOP).map(|(name, ticks)| format!("{}  {name}", share(*ticks)));
        let by_line = lines
            .iter()
            .take(TOP)
            .map(|it| format!("{} {:>12}×  {}", share(it.ticks), grouped(it.count), self.quote(it.line)));
        let method = if counted == total { "counted" } else { "estimated from samples" };
        let (by_routine, by_line) = (lines_or(by_routine, "none"), lines_or(by_line, "none"));
        let text = format!("Ticks by routine, {method}\n{by_routine}\n\nTicks and starts by line\n{by_line}");
        Ok(Reply::new(text, Body::Profile { lines, routines }))
    }

    fn count(&mut self, tally: &mut Tally, end: Tick, observer: Observer<'_>) -> Result<(), Stop> {
        while self.tick() < end {
            let (from, position) = (self.tick(), self.machine().position());
            let routine = self.machine().frames(0..1).pop().map(|frame| frame.name).unwrap_or_default();
            self.advance(end, Some(EVERY_LINE))?;
            let ticks = self.tick() - from;
            *tally.routines.entry(routine).or_default() += ticks;
            if let Some(line) = position.line {
                let (count, spent) = tally.lines.entry(line).or_default();
                (*count, *spent) = (*count + u64::from(position.starts_line), *spent + ticks);
            }
            if self.is_interrupted(observer) {
                return Err(Stop::Interrupt);
            }
        }
        Ok(())
    }

    pub(super) fn trace(&mut self, count: Option<u64>, observer: Observer<'_>) -> Outcome {
        self.require_history()?;
        let users = std::mem::take(&mut self.breakpoints);
        let steps = self.excursion(observer, |debugger, _, observer| {
            let mut steps = Vec::new();
            for _ in 0..count.unwrap_or(DEFAULT_TRACE).min(MAX_TRACE) {
                match debugger.go_back(Some(EVERY_LINE), None, observer) {
                    Stop::Step => steps.push((debugger.tick(), debugger.whereabouts())),
                    Stop::Start => break,
                    other => return Err(other),
                }
            }
            Ok(steps)
        });
        self.breakpoints = users;
        let (ticks, rows): (Vec<Tick>, Vec<String>) = steps?.into_iter().rev().unzip();
        Ok(Reply::new(lines_or(rows, "Nothing has run yet."), Body::Trace(ticks)))
    }
}
