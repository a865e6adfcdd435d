//! How many steps go into one submission.

use std::time::Duration;

/// Long enough to hide the round trip to the host, and far below the 2 s after which Windows
/// resets a GPU.
const BATCH_TIME: Duration = Duration::from_millis(50);
/// Beyond this, recording a batch takes memory and gains nothing.
const MOST_STEPS: u32 = 256;

#[derive(Debug)]
pub struct Pace {
    steps: u32,
    most: u32,
}

impl Default for Pace {
    fn default() -> Self {
        Self { steps: 1, most: MOST_STEPS }
    }
}

impl Pace {
    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// Shrinks at once after a slow batch, but only doubles after a quick one.
    pub fn record(&mut self, steps: u32, took: Duration) {
        let fitting = f64::from(steps) * BATCH_TIME.div_duration_f64(took);
        self.steps = (fitting as u32).clamp(1, (2 * self.steps).min(self.most));
    }

    pub fn slow_down(&mut self) {
        self.steps = 1;
    }

    #[cfg(test)]
    pub fn at_most(most: u32) -> Self {
        Self { steps: most, most }
    }
}
