//! A simulation that writes a folder of results.

#[cfg(test)]
mod fault_tests;
pub mod options;
mod preview;
mod recorder;
pub(crate) mod residuals;
mod resume;
mod same_request;
mod schedule;
mod storing;
mod sums;

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use options::RunOptions;
use preview::PreviewClock;
use recorder::{Recorder, Writer};
use residuals::Residuals;
use same_request::check_same_request;
use schedule::Schedule;

use crate::backend::solver::Progress;
use crate::basics::error::{Error, InputError, Result};
use crate::case::model::case::Case;
use crate::case::model::settings::Settings;
use crate::output::checkpoint::Tails;
use crate::output::drawings;
use crate::output::folder::Folder;
use crate::output::history::History;
use crate::output::manifest::{Manifest, Status};
use crate::output::measurements::write_outlines;
use crate::output::step_logs::{Logs, check_probe_columns};
use crate::simulation::Simulation;

/// Each row of the history costs a copy of the state, so by default there are about this many,
/// and never closer than this.
const HISTORY_ROWS: u64 = 64;
const SHORTEST_HISTORY_INTERVAL: u64 = 50;

/// A simulation with a folder to write to. No other run can write there while it lives.
pub struct Run {
    simulation: Simulation,
    folder: Folder,
    manifest: Manifest,
    history: History,
    logs: Logs,
    notices: Vec<String>,
}

impl Run {
    /// Checks everything, sets the simulation up, and only then touches the disk.
    pub fn new(case: &Case, settings: &Settings, options: &RunOptions) -> Result<Self> {
        options.communicator.agree(Self::start(case, settings, options))
    }

    fn start(case: &Case, settings: &Settings, options: &RunOptions) -> Result<Self> {
        let communicator = &options.communicator;
        let mut manifest = options.manifest(case, settings)?;
        check_probe_columns(&manifest)?;
        check_same_request(&manifest, case.attachments(), communicator)?;
        let inputs: Vec<_> = case.attachments().flat_map(Path::canonicalize).collect();
        let is_input = |out: &Path, name: &str| {
            out.join(name).canonicalize().is_ok_and(|file| inputs.contains(&file))
        };
        let in_the_way = |out: &Path, manifest: &Manifest| {
            let names = Folder::check(out, options.overwrite, |name| manifest.owns(name))?;
            if let Some(name) = names.iter().find(|name| is_input(out, name)) {
                let error = InputError::new(format!(
                    "replacing this run would delete its own input, {name}"
                ));
                return Err(Error::from(error.help("choose another --out")));
            }
            Ok(names)
        };
        communicator.on_root(|| {
            options.out.iter().try_for_each(|out| in_the_way(out, &manifest).map(drop))
        })?;
        let simulation =
            Simulation::started(&case.subdomain(communicator, settings)?, settings, true)?;
        if !simulation.bodies().outlines.is_empty() {
            // A release of the first format would make staircases of them.
            manifest.require_second_format();
            manifest.has_cut_cells = true;
        }
        let folder = Folder::claim_together(communicator, || match &options.out {
            Some(out) => Ok(out.clone()),
            None => Folder::make_new(Path::new("out"), &case.folder_name()),
        })?;
        let notice = communicator.on_root(|| {
            // Again, since only now is the folder ours alone.
            let replaced = in_the_way(folder.path(), &manifest)?;
            let notice = drawings::set_aside(&folder, |name| is_input(folder.path(), name))?;
            folder.remove(&replaced).map(|()| notice)
        })?;

        let usual_interval =
            (simulation.expected_steps() / HISTORY_ROWS).max(SHORTEST_HISTORY_INTERVAL);
        manifest.history_every = options.history_every.unwrap_or(usual_interval);
        Self::begin(simulation, folder, manifest, Vec::from_iter(notice), &Tails::default())
    }

    fn begin(
        simulation: Simulation,
        folder: Folder,
        mut manifest: Manifest,
        mut notices: Vec<String>,
        tails: &Tails,
    ) -> Result<Self> {
        let logs = Logs::before(&folder, &manifest, &tails.logs, &mut notices);
        notices.extend(folder.unlocked.clone());
        notices.extend(simulation.engine().notices.iter().cloned());
        let unheard: Vec<String> =
            notices.iter().filter(|notice| !manifest.notices.contains(notice)).cloned().collect();
        manifest.notices.extend(unheard);
        manifest.settings = simulation.settings().clone();
        manifest.adapter_index = simulation.engine().adapter.as_ref().map(|adapter| adapter.index);
        // A picture of that name may be the user's.
        manifest.has_preview |= !folder.path().join(Manifest::PREVIEW).exists();
        manifest.has_preview &= cfg!(feature = "figures");
        folder.communicator.on_root(|| manifest.write(&folder))?;
        if manifest.has_cut_cells {
            write_outlines(&folder, &simulation.bodies().outlines)?;
        }
        let history = History::before(&folder, &manifest, &tails.history);
        Ok(Self { simulation, folder, manifest, history, logs, notices })
    }

    /// The simulation.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// The folder that the files go to.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// What `run.json` says before the first step.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// What the user should hear before it starts: the engine's notices, and any refused checkpoint.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Runs to the end, or until `watch` breaks, and returns what `run.json` then says.
    pub fn execute(
        self,
        mut watch: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<Manifest> {
        let Self { mut simulation, folder, manifest, history, logs, .. } = self;
        let (communicator, previews) =
            (folder.communicator.clone(), PreviewClock::new(manifest.has_preview));
        let schedule = Schedule::new(&manifest, previews.clone(), &communicator);
        let residuals =
            manifest.settling.clone().map(|settling| Residuals::new(&simulation, settling));
        let recorder = Recorder::new(&simulation, folder, manifest, history, logs, previews);
        let (writer, stepped) = step_and_record(
            &mut simulation,
            (schedule, residuals),
            Writer::Idle(recorder),
            &mut watch,
        );
        let stepped = communicator.agree(stepped);

        let counters = simulation.counters();
        // The pictures need the solver's memory.
        drop(simulation);
        let (mut recorder, written) = writer.wait();
        let status = *stepped.as_ref().unwrap_or(&Status::Failed);
        let should_stop = || watch(counters.progress()).is_break();
        let drawn = written.and_then(|()| recorder.finish_pictures(status, should_stop));
        let outcome = communicator.agree(stepped.and(drawn));
        communicator.agree(recorder.close(&counters, outcome))
    }
}

/// Steps from one stop of the schedule to the next, handing `writer` the state at each.
fn step_and_record(
    simulation: &mut Simulation,
    (mut schedule, mut residuals): (Schedule, Option<Residuals>),
    mut writer: Writer,
    watch: &mut (impl FnMut(Progress) -> ControlFlow<()> + Send),
) -> (Writer, Result<Status>) {
    let (mut interrupted, mut failure) = (false, None);
    loop {
        let looked = residuals
            .iter_mut()
            .filter(|_| failure.is_none())
            .try_for_each(|own| own.look_at(simulation));
        let events = [interrupted, failure.is_some()];
        let job = match looked
            .and_then(|()| schedule.job(simulation.progress(), events, residuals.as_ref()))
        {
            Ok(job) => job,
            Err(error) => return (writer, Err(error)),
        };
        let handed;
        (writer, handed) = writer.hand_over(job, || {
            let report = residuals.as_mut().map(Residuals::take_report);
            Ok((simulation.save()?, simulation.take_readings()?, report))
        });
        if let Some(error) = failure.or(handed.err()) {
            return (writer, Err(error));
        }
        if job.status != Status::Running {
            return (writer, Ok(job.status));
        }
        let (time, steps) = schedule.next_stop(simulation.progress());
        let steps = residuals
            .iter()
            .fold(steps, |most, own| most.min(own.steps_to_next(simulation.progress().steps)));
        let may_break = !residuals.as_ref().is_some_and(Residuals::is_checking);
        let stepped = simulation.advance(time, steps, |progress| {
            interrupted |= watch(progress).is_break();
            // A preview is not worth waiting for the writer.
            let wants_preview = schedule.is_preview_due() && writer.is_ready();
            if may_break && (interrupted || schedule.is_checkpoint_due() || wants_preview) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        failure = match simulation.subdomain().communicator.agree(stepped) {
            // A device that has failed cannot be trusted for a last state.
            Err(error @ Error::Device(_)) => return (writer, Err(error)),
            other => other.err(),
        };
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Run")
            .field("simulation", &self.simulation)
            .field("folder", &self.folder())
            .finish_non_exhaustive()
    }
}
