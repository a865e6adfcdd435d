//! When the next preview is due: often, but at less than a hundredth of the run's time.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

const SHORTEST_PAUSE: Duration = Duration::from_secs(3);
const PAUSE_FOR_COST: u32 = 125;

/// The solver's thread and the writer's share it.
#[derive(Clone)]
pub struct PreviewClock {
    start: Instant,
    /// In milliseconds from then.
    due: Arc<AtomicU64>,
}

fn pause_after(cost: Duration) -> Duration {
    (PAUSE_FOR_COST * cost).max(SHORTEST_PAUSE)
}

impl PreviewClock {
    pub fn new(is_wanted: bool) -> Self {
        let clock = Self { start: Instant::now(), due: Arc::new(u64::MAX.into()) };
        if is_wanted {
            clock.wind_up(Duration::ZERO);
        }
        clock
    }

    pub fn is_due(&self) -> bool {
        self.start.elapsed().as_millis() as u64 >= self.due.load(Ordering::Relaxed)
    }

    /// Until the one that is due has been drawn.
    pub fn stop(&self) {
        self.due.store(u64::MAX, Ordering::Relaxed);
    }

    /// `cost` is the time that the last one took.
    pub fn wind_up(&self, cost: Duration) {
        let due = self.start.elapsed() + pause_after(cost);
        self.due.store(due.as_millis() as u64, Ordering::Relaxed);
    }
}
