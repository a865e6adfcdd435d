//! What a run's progress is told in.

use super::manifest::Manifest;
use crate::basics::text::number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    Time,
    /// In a steady run each cell has a time step of its own, so no state is of any time. What it reports as one is its step.
    Steps,
}

impl Clock {
    pub fn of(run: &Manifest) -> Self {
        if run.settings.steady { Self::Steps } else { Self::Time }
    }

    /// For a heading: `t = 0.2`, or `step 300`.
    pub fn words(self, time: f64) -> String {
        match self {
            Self::Time => format!("t = {}", number(time)),
            Self::Steps => format!("step {time:.0}"),
        }
    }
}
