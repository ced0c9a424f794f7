//! A machine together with its past: going back is restoring a checkpoint and running forward again.

mod checkpoints;
mod journal;
mod pace;
mod transcript;

use std::time::Instant;

use corewalk_core::{ConsoleInput, Edit, Launch, LoadError, Machine, Pause, Refusal, Step, Target, Tick};
use corewalk_parsers::Diagnostic;

use checkpoints::{Checkpoints, Saved};
pub use journal::World;
use journal::{Journal, TypedInput};
use pace::Pace;
pub use transcript::Voice;

/// How a program was loaded, beyond the machine itself.
pub struct Origin {
    pub model: String,
    pub warnings: Vec<Diagnostic>,
}

pub struct Timeline {
    machine: Box<dyn Machine>,
    journal: Journal,
    /// `None` in a plain run, which only goes forward.
    checkpoints: Option<Checkpoints>,
    pace: Pace,
    /// In order of tick. The state at a tick includes the edits made at it.
    edits: Vec<(Tick, Edit)>,
    edits_applied: usize,
    /// The furthest tick reached.
    frontier: Tick,
    /// Why the machine last paused. Only at a boundary is its state that of a tick.
    pause: Pause,
}

impl Timeline {
    pub fn load(
        target: &Target,
        launch: &Launch,
        world: Box<dyn World>,
        budget: Option<usize>,
    ) -> Result<(Self, Origin), LoadError> {
        let mut journal = Journal::new(world, budget.is_some());
        let loaded = (target.load)(launch, &mut journal)?;
        let mut timeline = Self {
            machine: loaded.machine,
            journal,
            checkpoints: budget.map(Checkpoints::new),
            pace: Pace::new(),
            edits: Vec::new(),
            edits_applied: 0,
            frontier: 0,
            pause: Pause::Boundary,
        };
        timeline.save();
        Ok((timeline, Origin { model: loaded.model, warnings: loaded.warnings }))
    }

    /// Puts a newly loaded machine in the place of this one and of all its history.
    pub fn reload(&mut self, target: &Target, launch: &Launch) -> Result<Origin, LoadError> {
        let loaded = (target.load)(launch, self.journal.world())?;
        self.journal.rewind(Default::default());
        self.journal.discard_future(TypedInput::Forget);
        self.machine = loaded.machine;
        self.checkpoints = self.checkpoints.as_ref().map(|old| Checkpoints::new(old.budget()));
        self.edits.clear();
        (self.edits_applied, self.frontier, self.pause) = (0, 0, Pause::Boundary);
        self.save();
        Ok(Origin { model: loaded.model, warnings: loaded.warnings })
    }

    pub fn machine(&self) -> &dyn Machine {
        &*self.machine
    }

    /// For questions and marks. A change of state must go through [`edit`](Self::edit).
    pub fn machine_mut(&mut self) -> &mut dyn Machine {
        &mut *self.machine
    }

    pub fn world(&mut self) -> &mut dyn World {
        self.journal.world()
    }

    pub fn tick(&self) -> Tick {
        self.machine.tick()
    }

    pub fn frontier(&self) -> Tick {
        self.frontier
    }

    pub fn pause(&self) -> Pause {
        self.pause
    }

    pub fn is_at_boundary(&self) -> bool {
        self.pause == Pause::Boundary
    }

    pub fn has_history(&self) -> bool {
        self.checkpoints.is_some()
    }

    /// The number of checkpoints, and the bytes that they and the journal take.
    pub fn footprint(&self) -> (usize, usize) {
        self.checkpoints
            .as_ref()
            .map_or((0, 0), |kept| (kept.count(), kept.meter().bytes() + self.journal.bytes()))
    }

    /// The journal cannot be thinned, so a program that reads without end must be stopped.
    pub fn journal_is_full(&self) -> bool {
        const LEAST_LIMIT: usize = 256 << 20;
        let limit = self.checkpoints.as_ref().map_or(usize::MAX, |kept| kept.budget().max(LEAST_LIMIT));
        self.tick() == self.frontier && self.journal.bytes() > limit
    }

    /// The last `limit` bytes, at most, that the console shows at this tick.
    pub fn console(&self, limit: u64) -> impl Iterator<Item = (Voice, &[u8])> {
        let end = self.journal.console_end();
        self.journal.transcript().pieces(end.saturating_sub(limit), end)
    }

    pub fn console_end(&self) -> u64 {
        self.journal.console_end()
    }

    pub fn console_forgotten(&self) -> u64 {
        self.journal.transcript().forgotten()
    }

    /// Runs one slice: toward `until`, for about a millisecond at most.
    pub fn advance(&mut self, until: Tick, step: Option<Step>) -> Pause {
        let (from, started) = (self.tick(), Instant::now());
        let next_edit = self.edits.get(self.edits_applied).map_or(Tick::MAX, |&(tick, _)| tick);
        let until = until.min(next_edit).min(from.saturating_add(self.pace.slice_ticks()));
        self.pause = self.machine.run(until, step, &mut self.journal);
        let now = self.tick();
        self.frontier = self.frontier.max(now);
        let save_is_due = self.pace.ran(now - from, started.elapsed());
        if self.pause == Pause::Boundary {
            self.apply_due_edits();
            if save_is_due {
                self.save_unless_near(self.pace.slice_ticks() / 2);
            }
        }
        self.pause
    }

    /// The tick of the latest checkpoint at or before `tick`.
    pub fn checkpoint_before(&self, tick: Tick) -> Tick {
        self.checkpoints.as_ref().map_or(0, |kept| kept.at_or_before(tick).tick)
    }

    /// Gets as near to `goal` as it can without running, and no further than it.
    pub fn approach(&mut self, goal: Tick) {
        let Some(checkpoints) = &self.checkpoints else { return };
        let (saved, now) = (checkpoints.at_or_before(goal), self.machine.tick());
        let can_go_on = match self.pause {
            Pause::Boundary => now <= goal,
            Pause::Input => now < goal,
            Pause::Abandoned => false,
        };
        if !can_go_on || saved.tick > now {
            self.machine.restore(&saved.machine);
            self.journal.rewind(saved.cursor);
            (self.edits_applied, self.pause) = (saved.edits, Pause::Boundary);
            self.apply_due_edits();
        }
    }

    /// Saves here unless a checkpoint is within `distance` ticks.
    pub fn save_unless_near(&mut self, distance: Tick) {
        if self.checkpoints.as_ref().is_some_and(|kept| kept.distance(self.machine.tick()) > distance) {
            self.save();
        }
    }

    /// Changes the state at this tick, which starts a new future.
    pub fn edit(&mut self, edit: Edit) -> Result<(), Refusal> {
        self.machine.apply(&edit)?;
        self.pause = Pause::Boundary;
        if self.has_history() {
            self.discard_future(TypedInput::Keep);
            self.edits.push((self.tick(), edit));
            self.edits_applied += 1;
        }
        Ok(())
    }

    /// Queues console input. If the future has already read some, the user wants this read instead.
    pub fn type_in(&mut self, input: ConsoleInput) {
        if self.journal.future_reads_console() {
            self.discard_future(TypedInput::Forget);
        }
        self.journal.queue(input);
    }

    /// Returns to the state as loaded and forgets the run.
    pub fn restart(&mut self) {
        self.edits.clear();
        self.pause = Pause::Abandoned;
        self.approach(0);
        self.discard_future(TypedInput::Forget);
    }

    pub fn close(&mut self) -> Result<(), Refusal> {
        let closed = self.machine.close(self.journal.world());
        self.journal.world().flush();
        closed
    }

    fn discard_future(&mut self, typed_input: TypedInput) {
        self.frontier = self.tick();
        self.journal.discard_future(typed_input);
        self.edits.truncate(self.edits_applied);
        if let Some(checkpoints) = &mut self.checkpoints {
            checkpoints.discard_after(self.frontier);
        }
    }

    fn apply_due_edits(&mut self) {
        while let Some((_, edit)) =
            self.edits.get(self.edits_applied).filter(|(tick, _)| *tick <= self.tick())
        {
            // It was accepted in this very state, so it is accepted again.
            let _ = self.machine.apply(edit);
            self.edits_applied += 1;
        }
    }

    fn save(&mut self) {
        let Some(checkpoints) = &mut self.checkpoints else { return };
        let (started, held) = (Instant::now(), checkpoints.meter().bytes());
        let machine = self.machine.checkpoint(checkpoints.meter());
        let bytes = checkpoints.meter().bytes().saturating_sub(held);
        let (tick, cursor) = (self.machine.tick(), self.journal.cursor());
        checkpoints.insert(Saved { tick, machine, cursor, edits: self.edits_applied });
        // The first save holds the whole program, which says nothing of what later ones cost.
        if tick > 0 {
            self.pace.saved(started.elapsed(), bytes);
        }
    }
}
