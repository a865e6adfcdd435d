//! Taking a run up again. Nothing on the disk changes until all that can be refused has passed.

use std::path::Path;

use super::Run;
use super::options::ResumeOptions;
use super::same_request::check_same_request;
use crate::basics::error::{InputError, Result};
use crate::output::checkpoint::{self, Checkpoint, Tails};
use crate::output::closing::{self, Ending};
use crate::output::folder::Folder;
use crate::output::frames::Frames;
use crate::output::history::History;
use crate::output::manifest::{Manifest, Status};
use crate::output::step_logs::Logs;
use crate::simulation::Simulation;

impl Run {
    /// Takes up the run in `folder` from its newest whole checkpoint, or from the start if it
    /// never wrote one. A finished run that is carried further keeps its final state, under a
    /// name such as `final_t0.2.npy`.
    pub fn resume(folder: impl AsRef<Path>, options: &ResumeOptions) -> Result<Self> {
        options.communicator.agree(Self::take_up(folder.as_ref(), options))
    }

    fn take_up(path: &Path, options: &ResumeOptions) -> Result<Self> {
        let communicator = &options.communicator;
        let folder = Folder::claim_together(communicator, || {
            if !checkpoint::exists(path) {
                Manifest::read(path)?;
            }
            Ok(path.to_owned())
        })?;
        let (latest, recorded) = (checkpoint::read_latest(path, communicator)?, read_record(path)?);
        let mut notices = latest.notices;
        let (mut manifest, state, tails) = match latest.checkpoint {
            Some(Checkpoint { manifest, state, tails }) => (manifest, Some(state), tails),
            None => {
                notices
                    .push("there is no checkpoint yet, so this starts again from t = 0".to_owned());
                (from_the_start(Manifest::read(path)?, path)?, None, Tails::default())
            }
        };
        let earlier = recorded.unwrap_or_else(|| manifest.clone());
        let had_ended = earlier.status == Status::Finished || manifest.time >= earlier.t_end;
        take_plans(&mut manifest, &earlier);
        manifest.has_preview = earlier.has_preview;
        options.apply(&mut manifest)?;
        take_written_frame(&mut manifest, &earlier, path);
        manifest
            .validate(manifest.frames.len() + 1)
            .map_err(|cause| InputError::unreadable(path, cause))?;
        let settings = &manifest.settings;
        let case = manifest.case()?.subdomain(communicator, settings)?;
        check_same_request(
            &manifest,
            case.attachments().filter(|_| state.is_none()),
            communicator,
        )?;
        let mut simulation = match state {
            Some(state) => Simulation::restore(&case, settings, state)?,
            None => Simulation::started(&case, settings, true)?,
        };
        manifest.has_cut_cells = !simulation.bodies().outlines.is_empty();
        if !manifest.obstacles.is_empty()
            && manifest.obstacles.len() != simulation.monitors().problem.cut_cells.obstacles
        {
            return Err(
                InputError::unreadable(path, "its `obstacles` are not those of its case").into()
            );
        }

        let is_same_end = manifest.t_end == earlier.t_end;
        if had_ended && !is_same_end {
            let ending =
                Ending { surface: simulation.surface()?, snapshot: simulation.snapshot()? };
            let kept = closing::keep(&folder, &manifest, earlier.t_end, &ending)?;
            notices.extend(
                kept.first().map(|name| format!("the earlier final state stays in {name}")),
            );
        }
        notices.extend(communicator.on_root(|| {
            checkpoint::set_aside(&folder, &latest.refused)?;
            let of_history = History::restore(&folder, &manifest, &tails.history)?;
            Ok([Vec::from_iter(of_history), Logs::restore(&folder, &manifest, &tails.logs)?]
                .concat())
        })?);
        let run = Self::begin(simulation, folder, manifest, notices, &tails)?;
        let is_stale = |name: &str| match Frames::index_of(name, &earlier) {
            Some(index) => (run.manifest.frames.len()..earlier.frame_times.len()).contains(&index),
            // Those of the same end are still right, and stay until they are written again.
            None => {
                earlier.is_closing_file(name)
                    && (name == Manifest::LAST_GOOD || !(had_ended && is_same_end))
            }
        };
        communicator.on_root(|| run.folder.remove(&Folder::files(path, is_stale)))?;
        Ok(run)
    }
}

/// `run.json`, if there is one.
fn read_record(folder: &Path) -> Result<Option<Manifest>, InputError> {
    let help = "move run.json away to go on from the checkpoint alone; --t-end changes the end";
    let record = folder.join(Manifest::FILE).exists().then(|| Manifest::read(folder));
    record.transpose().map_err(|error| error.help(help))
}

/// The record to start again with, of a run that was cut off before its first checkpoint.
fn from_the_start(recorded: Manifest, folder: &Path) -> Result<Manifest, InputError> {
    // Any other status comes with a checkpoint, so the user has deleted that and wants the results kept.
    if matches!(recorded.status, Status::Running | Status::Failed) && recorded.case_toml.is_some() {
        return Ok(Manifest { steps: 0, time: 0.0, frames: Vec::new(), ..recorded });
    }
    let error = InputError::new(format!("{} has no checkpoint to go on from", folder.display()));
    Err(error.help("a case can start from its final.npy, with `file` under [[initial]]"))
}

/// An earlier resumption may have changed the plans, and been killed before its first checkpoint.
fn take_plans(manifest: &mut Manifest, recorded: &Manifest) {
    if recorded.t_end >= manifest.time {
        (manifest.t_end, manifest.frame_times) = (recorded.t_end, recorded.frame_times.clone());
        (manifest.frame_intervals, manifest.frame_spacing) =
            (recorded.frame_intervals, recorded.frame_spacing);
        manifest.set_quantities(recorded.quantities.clone());
        manifest.formats = recorded.formats.clone();
        (manifest.format, manifest.thread_limit) =
            (manifest.format.max(recorded.format), recorded.thread_limit);
    }
}

/// A checkpoint does not know of the frame of its own state. If that was written, and is not the
/// last, it stays as it is, whatever fields the later ones get.
fn take_written_frame(manifest: &mut Manifest, recorded: &Manifest, folder: &Path) {
    let index = manifest.frames.len();
    if let Some(frame) = recorded.frames.get(index)
        && (frame.steps, Some(&frame.time)) == (manifest.steps, manifest.frame_times.get(index))
        && frame.time < manifest.t_end
        && frame.files.iter().all(|file| folder.join(file).exists())
    {
        manifest.frames.push(frame.clone());
    }
}
