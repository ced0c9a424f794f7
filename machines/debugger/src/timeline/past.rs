//! All that is known of a run apart from the machine's own state. A session stores just this.

use std::collections::{BTreeMap, BTreeSet};

use corewalk_core::{Edit, Tick};
use serde::{Deserialize, Serialize};

use super::answers::Answers;
use super::transcript::Transcript;
use crate::session::{Branch, Reach};

/// A moment that the timeline bar shows. Sessions store these by position, so add only at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Landmark {
    Input,
    Hit,
    Fault,
}

#[derive(Clone, Debug)]
pub struct TimedEdit {
    pub tick: Tick,
    /// Made after the tick had begun and stopped for input, rather than before it.
    pub while_waiting: bool,
    pub edit: Edit,
}

#[derive(Default)]
pub struct Past {
    pub answers: Answers,
    pub transcript: Transcript,
    /// In order of tick. The state at a tick includes the edits made at it.
    pub edits: Vec<TimedEdit>,
    /// Of the state on arriving at a tick, before any edits there.
    pub digests: BTreeMap<Tick, u32>,
    pub landmarks: BTreeSet<(Tick, Landmark)>,
    /// The furthest that the run has got.
    pub reach: Reach,
}

impl Past {
    /// One that forgets no output, for a session that is already in memory whole.
    pub fn unbounded() -> Self {
        Self { transcript: Transcript::with_limit(usize::MAX), ..Self::default() }
    }

    /// Forgets what lies after the place where a new future starts.
    pub fn cut(&mut self, branch: &Branch) {
        self.answers.truncate(branch.answers);
        self.transcript.truncate(branch.console_bytes);
        self.edits.truncate(branch.edits);
        self.digests.retain(|&tick, _| tick <= branch.tick);
        self.landmarks.retain(|&(tick, _)| tick <= branch.tick);
        self.reach = Reach { tick: branch.tick, is_waiting: false };
    }
}
