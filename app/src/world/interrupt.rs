//! The user's wish to stop a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;

/// How often something that waits looks at the flag.
pub const CHECK_EVERY: Duration = Duration::from_millis(20);

#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Ctrl-C sets it. A second Ctrl-C before the first is heeded ends the process, whatever it is stuck in.
    pub fn on_ctrl_c() -> std::io::Result<Self> {
        let interrupt = Self::default();
        signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&interrupt.0))?;
        signal_hook::flag::register(SIGINT, Arc::clone(&interrupt.0))?;
        Ok(interrupt)
    }

    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn sleep(&self, time: Duration) {
        let started = Instant::now();
        while let Some(left) = time.checked_sub(started.elapsed()).filter(|_| !self.is_set()) {
            std::thread::sleep(left.min(CHECK_EVERY));
        }
    }
}
