//! When to stop stepping, and what to write then. Only the frames' times change the result.

use std::time::Instant;

use super::preview::PreviewClock;
use super::recorder::Job;
use super::residuals::Residuals;
use crate::backend::solver::Progress;
use crate::basics::communicator::Communicator;
use crate::basics::error::Result;
use crate::output::manifest::{Manifest, Status};
use crate::output::settling::Settling;

pub struct Schedule {
    manifest: Manifest,
    next_frame: usize,
    saved: Instant,
    previews: PreviewClock,
    /// Only the clocks of its root count.
    communicator: Communicator,
}

impl Schedule {
    pub fn new(manifest: &Manifest, previews: PreviewClock, communicator: &Communicator) -> Self {
        Self {
            communicator: communicator.clone(),
            previews,
            next_frame: manifest.frames.len(),
            manifest: manifest.clone(),
            saved: Instant::now(),
        }
    }

    pub fn is_checkpoint_due(&self) -> bool {
        self.communicator.is_root()
            && self.saved.elapsed().as_secs_f64() >= self.manifest.checkpoint_every
    }

    pub fn is_preview_due(&self) -> bool {
        self.communicator.is_root() && self.previews.is_due()
    }

    /// All processes get the same.
    pub fn job(
        &mut self,
        progress: Progress,
        [interrupted, failed]: [bool; 2],
        residuals: Option<&Residuals>,
    ) -> Result<Job> {
        let wishes = [interrupted, self.is_checkpoint_due(), self.is_preview_due()];
        let either = |a: [bool; 3], b: [bool; 3]| [0, 1, 2].map(|k| a[k] | b[k]);
        let [interrupted, is_checkpoint_due, is_preview_due] =
            self.communicator.all_reduce(wishes, either)?;
        let Manifest { frame_times, step_limit, history_every, .. } = &self.manifest;
        let is_frame_time = progress.time >= frame_times[self.next_frame];
        let settling = residuals.map(Residuals::settling);
        let status = match () {
            () if failed => Status::Failed,
            () if interrupted => Status::Interrupted,
            () if settling.is_some_and(Settling::has_settled) => Status::Finished,
            () if settling.is_some_and(|own| own.verdict.is_some()) => Status::Unsettled,
            () if is_frame_time && self.next_frame + 1 == frame_times.len() => Status::Finished,
            () if step_limit.is_some_and(|limit| progress.steps >= limit) => Status::Stopped,
            () => Status::Running,
        };
        let is_unsettled =
            settling.is_some_and(|own| !own.has_settled()) && status.has_final_state();
        let status = if is_unsettled { Status::Unsettled } else { status };
        // A resumed run may start on a frame that it had written already.
        let has_frame = frame_times[..self.next_frame].last() == Some(&progress.time);
        let frame = status.has_final_state() && !has_frame
            || is_frame_time && status != Status::Interrupted;
        let history = status != Status::Interrupted
            && (frame || has_frame || failed || progress.steps.is_multiple_of(*history_every));
        let checkpoint = status != Status::Running
            || is_checkpoint_due && !residuals.is_some_and(Residuals::is_checking);
        self.next_frame += usize::from(frame);
        if checkpoint {
            self.saved = Instant::now();
        }
        let preview = status == Status::Running && is_preview_due;
        if preview {
            self.previews.stop();
        }
        Ok(Job { checkpoint, history, frame, preview, status })
    }

    /// The time to step to, and the most steps to take.
    pub fn next_stop(&self, progress: Progress) -> (f64, u64) {
        let Manifest { frame_times, step_limit, history_every, .. } = &self.manifest;
        let to_history = history_every - progress.steps % history_every;
        let to_limit = step_limit.unwrap_or(u64::MAX) - progress.steps;
        (frame_times[self.next_frame], to_history.min(to_limit))
    }
}
