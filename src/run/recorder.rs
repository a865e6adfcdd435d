//! Writes the files of a run, on a thread of its own while the solver goes on.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::preview::PreviewClock;
use super::residuals::Report;
use crate::basics::error::Result;
use crate::case::model::case::Case;
use crate::data::field::Field;
use crate::data::snapshot::Snapshot;
use crate::output::arrays::write_npy;
use crate::output::checkpoint::{self, Tails};
use crate::output::closing::{self, Ending};
use crate::output::folder::Folder;
use crate::output::frames::Frames;
use crate::output::history::History;
use crate::output::manifest::{Manifest, Status};
#[cfg(feature = "figures")]
use crate::output::plots;
use crate::output::step_logs::{Logs, RESIDUALS, SIDES};
use crate::simulation::gas_advice::on_thin_layers;
use crate::simulation::monitors::{Monitors, Reading};
use crate::simulation::saved::{Counters, SavedState};
use crate::simulation::{Simulation, advice, choking};

/// `run.json` lists every frame, so writing it after each would take quadratic time.
const MANIFEST_INTERVAL: Duration = Duration::from_secs(1);

/// What to make of a state.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub checkpoint: bool,
    pub history: bool,
    pub frame: bool,
    pub preview: bool,
    pub status: Status,
}

/// A state, and the readings from before each step since the last one; in a steady run also the residuals.
type Delivery = (SavedState, Vec<Reading>, Option<Report>);

pub struct Recorder {
    /// This process's subdomain.
    case: Case,
    folder: Folder,
    frames: Frames,
    history: History,
    logs: Logs,
    monitors: Monitors,
    manifest: Manifest,
    saved: Instant,
    previews: PreviewClock,
    /// Kept for the figure, which is drawn once the solver's memory is free.
    final_state: Option<Snapshot>,
}

impl Recorder {
    pub fn new(
        simulation: &Simulation,
        folder: Folder,
        manifest: Manifest,
        history: History,
        logs: Logs,
        previews: PreviewClock,
    ) -> Box<Self> {
        let frames = Frames::new(folder.clone(), &manifest);
        Box::new(Self {
            case: simulation.subdomain().clone(),
            monitors: simulation.monitors().clone(),
            logs,
            folder,
            frames,
            history,
            manifest,
            saved: Instant::now(),
            previews,
            final_state: None,
        })
    }

    /// The checkpoint comes first, and knows only of earlier output. A resumed run then writes
    /// whatever is due at its first state, and needs no memory of how far this got.
    fn record(
        &mut self,
        (state, readings, report): Delivery,
        job: Job,
        copying: Duration,
    ) -> Result<()> {
        let (counters, outside) = (state.counters, state.outside.clone());
        self.count(&counters);
        let known = self.manifest.frames.len();
        self.manifest.frames.extend_from_slice(&self.frames.list()[known..]);
        readings.iter().for_each(|reading| self.logs.add(reading));
        if let Some(Report { rows, settling }) = report {
            rows.iter().for_each(|(steps, residuals)| {
                self.logs.add_row(RESIDUALS, *steps, 0.0, residuals)
            });
            self.manifest.settling = Some(settling);
        }
        // Someone may hold them. The rows then wait, also in the checkpoint, and at the end must be written.
        let _ = self.logs.write(&self.folder, job.checkpoint);
        let saved = if job.checkpoint { self.checkpoint(&state) } else { Ok(()) };
        let mut surface = Vec::new();
        self.record_sides(&state, job)?;
        if job.status != Status::Running {
            // No step follows that would log this state.
            if let Some(reading) = self.monitors.reading(&state.cells, counters.solver_progress)? {
                self.logs.add(&reading);
                self.manifest.set_forces(&reading.forces_3d);
            }
            surface = self.monitors.surface(&state.cells, counters.solver_progress)?;
        }
        let tension = counters.tension.map(|own| own.note(&self.case));
        self.manifest.notices.extend(tension.filter(|note| !self.manifest.notices.contains(note)));
        if job.status.has_final_state() {
            self.manifest
                .notices
                .extend(advice::on_escape_speed(&self.case, (&state.cells, counters.units))?);
            let cfl = self.manifest.settings.cfl();
            self.manifest.notices.extend(advice::on_overshoot(&self.case, &state.cells, cfl)?);
            self.manifest.notices.extend(on_thin_layers(&self.case, &state.cells)?);
        }
        let started = Instant::now();
        let snapshot = self.snapshot(state, job)?;
        #[cfg(feature = "figures")]
        let previewed = job.preview.then(|| {
            self.case.communicator.agree(plots::previewed(
                &self.manifest,
                &snapshot,
                &self.case.communicator,
            ))
        });
        let cost = copying + started.elapsed();
        if job.history {
            self.history.add(&snapshot, counters.progress().dt, &self.case.communicator)?;
        }
        let framed = if job.frame { self.frames.add(&snapshot) } else { Ok(()) };
        if framed.is_err() && !job.checkpoint {
            // The run ends here, and this is the last state from which no frame is missed.
            return framed
                .and(self.checkpoint(&SavedState::from_snapshot(snapshot, counters, outside)));
        }
        let closed = match job.status {
            status if status.has_final_state() => self.write_final(Ending { snapshot, surface }),
            Status::Failed => {
                self.folder.write_shared(Manifest::LAST_GOOD, &snapshot.grid, |file| {
                    write_npy(file, &snapshot)
                })
            }
            _ => {
                // The preview's picture takes its place in memory.
                drop(snapshot);
                if job.checkpoint || self.saved.elapsed() >= MANIFEST_INTERVAL {
                    // Someone may be reading them. They are written again, and at the end must be.
                    let _ = self.save();
                }
                Ok(())
            }
        };
        if job.preview {
            let started = Instant::now();
            #[cfg(feature = "figures")]
            if let Some(Ok(series)) = previewed.filter(|_| self.folder.is_root()) {
                // No run fails for want of one.
                let _ = plots::preview(&self.case, &self.manifest, series, &self.folder);
            }
            self.previews.wind_up(cost + started.elapsed());
        }
        saved.and(framed).and(closed)
    }

    /// Must come before the monitors read `state`.
    fn record_sides(&mut self, state: &SavedState, job: Job) -> Result<()> {
        let (problem, progress) = (&mut self.monitors.problem, state.counters.solver_progress);
        if problem.has_absorbing_sides {
            problem.exterior = state.outside.beside(&problem.grid);
        }
        if !job.history {
            return Ok(());
        }
        let is_last = job.status.has_final_state();
        choking::update_notes(
            &mut self.manifest.notices,
            problem,
            (&state.cells, progress),
            is_last,
        )?;
        if self.manifest.side_rows.is_some()
            && !self.logs.takes_flows_at(progress.steps)
            && let Some(reading) = self.monitors.reading(&state.cells, progress)?
        {
            self.logs.add_row(SIDES, reading.steps, reading.time, &reading.mass_flows);
        }
        Ok(())
    }

    fn snapshot(&self, state: SavedState, job: Job) -> Result<Snapshot> {
        let mut snapshot = state.into_snapshot(&self.case);
        let is_drawn = job.frame || job.preview || job.status != Status::Running;
        if is_drawn && !snapshot.grid.is_whole() && self.manifest.fields.contains(&Field::Schlieren)
        {
            snapshot.steepest =
                Some(self.case.communicator.all_reduce(snapshot.steepest_gradient(), f64::max)?);
        }
        Ok(snapshot)
    }

    fn checkpoint(&self, state: &SavedState) -> Result<()> {
        let tails = Tails { history: self.history.tail().to_owned(), logs: self.logs.tails() };
        checkpoint::write(&self.folder, &self.manifest, self.case.grid(), state, tails)
    }

    fn write_final(&mut self, ending: Ending) -> Result<()> {
        closing::write(&self.folder, &self.manifest, &ending)?;
        self.manifest.errors = self.case.errors_of_all(&ending.snapshot)?;
        self.final_state = Some(ending.snapshot);
        Ok(())
    }

    /// Records how the run ended.
    pub fn close(
        mut self: Box<Self>,
        counters: &Counters,
        outcome: Result<Status>,
    ) -> Result<Manifest> {
        self.count(counters);
        self.manifest.status = *outcome.as_ref().unwrap_or(&Status::Failed);
        self.manifest.error = outcome.as_ref().err().map(ToString::to_string);
        let saved = self.save();
        outcome.and(saved).map(|()| self.manifest)
    }

    fn count(&mut self, counters: &Counters) {
        let (manifest, progress) = (&mut self.manifest, counters.progress());
        (manifest.time, manifest.steps, manifest.interventions) =
            (progress.time, progress.steps, counters.interventions);
        manifest.stepping_seconds = counters.stepping_seconds;
        if counters.stepping_seconds > 0.0 {
            manifest.cell_steps_per_second = manifest.grid.cell_count() as f64
                * progress.steps as f64
                / counters.stepping_seconds;
        }
    }

    /// Writes the files that list what there is.
    fn save(&mut self) -> Result<()> {
        self.manifest.frames = self.frames.list().to_vec();
        if !self.folder.is_root() {
            return Ok(());
        }
        let history = self.history.write(&self.folder);
        if history.is_err() {
            // Its last rows are now in checkpoints only, where the first format does not look.
            self.manifest.require_second_format();
        }
        let listed =
            history.and(self.logs.write(&self.folder, false)).and(self.frames.write_collection());
        if let Err(error) = &listed
            && self.manifest.status != Status::Running
        {
            self.manifest.status = Status::Failed;
            self.manifest.error.get_or_insert_with(|| error.to_string());
        }
        let recorded = self.manifest.write(&self.folder);
        self.saved = Instant::now();
        listed.and(recorded)
    }

    /// Completes the pictures of a run that has ended with `status`, unless `should_stop` says
    /// otherwise on the way. Returns the status after that.
    pub fn finish_pictures(
        &mut self,
        status: Status,
        should_stop: impl FnMut() -> bool,
    ) -> Result<Status> {
        let communicator = &self.case.communicator;
        if status == Status::Interrupted
            || !communicator.on_root(|| self.frames.redraw(should_stop))?
        {
            return Ok(Status::Interrupted);
        }
        #[cfg(feature = "figures")]
        if let Some(state) = self.final_state.take() {
            plots::closing_figure(&self.case, &self.manifest, state, &self.folder)?;
        }
        if self.manifest.has_preview && status != Status::Failed && self.folder.is_root() {
            self.manifest.has_preview =
                self.folder.remove(&[Manifest::PREVIEW.to_owned()]).is_err();
        }
        if status == Status::Finished {
            communicator.on_root(|| self.frames.remove_hidden())?;
        }
        Ok(status)
    }
}

/// A recorder, or the thread that has it.
pub enum Writer {
    Idle(Box<Recorder>),
    Busy(JoinHandle<(Box<Recorder>, Result<()>)>),
}

impl Writer {
    /// Starts on `job`, if that writes anything, once the one before is done.
    pub fn hand_over(
        self,
        job: Job,
        state: impl FnOnce() -> Result<Delivery>,
    ) -> (Self, Result<()>) {
        if !(job.checkpoint || job.history || job.frame || job.preview) {
            return (self, Ok(()));
        }
        // Waiting first keeps a single copy of the state in memory, however slow the disk is.
        let (mut recorder, written) = self.wait();
        let started = Instant::now();
        match written.and_then(|()| state()) {
            // Several processes write together, and must not talk on two threads at once.
            Ok(state) if recorder.case.communicator.size() > 1 => {
                let written = recorder.record(state, job, started.elapsed());
                (Self::Idle(recorder), written)
            }
            Ok(state) => (Self::start(recorder, state, job, started.elapsed()), Ok(())),
            Err(error) => (Self::Idle(recorder), Err(error)),
        }
    }

    fn start(mut recorder: Box<Recorder>, state: Delivery, job: Job, copying: Duration) -> Self {
        Self::Busy(thread::spawn(move || {
            let written = recorder.record(state, job, copying);
            (recorder, written)
        }))
    }

    pub fn is_ready(&self) -> bool {
        !matches!(self, Self::Busy(thread) if !thread.is_finished())
    }

    pub fn wait(self) -> (Box<Recorder>, Result<()>) {
        match self {
            Self::Idle(recorder) => (recorder, Ok(())),
            Self::Busy(thread) => {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
        }
    }
}
