//! A simulation that writes a folder of results.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::case::check_frames;
use crate::output::{Folder, Frames, write_csv, write_npy};
use crate::{
    Case, Interventions, Manifest, Progress, Result, Settings, Simulation, Snapshot, Status,
};

/// `run.json` lists every frame, so writing it after each would take quadratic time.
const MANIFEST_INTERVAL: Duration = Duration::from_secs(1);

/// Where a run goes and what it writes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The folder. `None` is a new one under `out/`.
    pub out: Option<PathBuf>,
    /// Whether to replace a run that the folder holds. Other files there are left alone.
    pub overwrite: bool,
    /// Equal intervals between frames, so one frame more with t = 0. `None` is what the case
    /// file says, or else the final state only.
    pub frames: Option<usize>,
    /// Stop after this many steps.
    pub steps: Option<u64>,
}

/// A simulation with a folder to write to.
#[derive(Debug)]
pub struct Run {
    simulation: Simulation,
    folder: Folder,
    manifest: Manifest,
}

impl Run {
    /// Checks everything, sets the simulation up, and only then touches the disk.
    pub fn new(case: &Case, settings: &Settings, options: &RunOptions) -> Result<Self> {
        let mut manifest = Manifest {
            format: Manifest::FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            status: Status::Running,
            error: None,
            case: case.name().to_owned(),
            title: case.title().to_owned(),
            cells: [case.grid().nx(), case.grid().ny()],
            grid: *case.grid(),
            gamma: case.gamma(),
            t_end: case.t_end(),
            settings: settings.clone(),
            step_limit: options.steps,
            frame_intervals: options.frames.or(case.frames()).map(check_frames).transpose()?,
            steps: 0,
            time: 0.0,
            stepping_seconds: 0.0,
            cell_steps_per_second: 0.0,
            interventions: Interventions::default(),
            notices: Vec::new(),
            errors: Vec::new(),
            density_range: None,
            frames: Vec::new(),
            case_toml: case.toml().map(str::to_owned),
        };
        let check =
            |out: &PathBuf| Folder::check(out, options.overwrite, |name| manifest.owns(name));
        let obsolete = options.out.as_ref().map(check).transpose()?.unwrap_or_default();
        let simulation = Simulation::new(case, settings)?;
        manifest.settings = simulation.settings().clone();
        manifest.notices = simulation.engine().notices.clone();
        let folder = match &options.out {
            Some(out) => Folder::claim(out, &obsolete)?,
            None => Folder::fresh(Path::new("out"), case.name())?,
        };
        manifest.write(&folder)?;
        Ok(Self { simulation, folder, manifest })
    }

    /// The simulation.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// The folder that the files go to.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Runs to the end, or until `watch` breaks, and returns what `run.json` then says.
    pub fn execute(
        self,
        mut watch: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<Manifest> {
        let Self { mut simulation, folder, manifest } = self;
        let (times, step_limit) = (frame_times(&manifest), manifest.step_limit.unwrap_or(u64::MAX));
        let frames = Frames::new(folder.clone(), manifest.grid, &manifest.title);
        let mut writer = Writer::Idle(Box::new(Recorder {
            case: simulation.case().clone(),
            folder,
            frames,
            manifest,
            saved: Instant::now(),
        }));

        let mut outcome = Ok(Status::Finished);
        for time in times {
            let mut interrupted = false;
            let stepped =
                simulation.advance(time, step_limit - simulation.progress().steps, |progress| {
                    interrupted |= watch(progress).is_break();
                    if interrupted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                });
            let progress = simulation.progress();
            outcome = stepped.map(|()| match () {
                () if progress.time >= simulation.case().t_end() => Status::Finished,
                () if interrupted => Status::Interrupted,
                () if progress.steps >= step_limit => Status::Stopped,
                () => Status::Running,
            });
            let Ok(status @ (Status::Running | Status::Finished | Status::Stopped)) = outcome
            else {
                break;
            };

            // Waiting first keeps a single snapshot in memory, however slow the disk is.
            let (recorder, written) = writer.wait();
            match written.and_then(|()| simulation.snapshot()) {
                Ok(snapshot) => {
                    writer = Writer::start(recorder, snapshot, simulation.stepping_time(), status)
                }
                Err(error) => (writer, outcome) = (Writer::Idle(recorder), Err(error)),
            }
            if !matches!(outcome, Ok(Status::Running)) {
                break;
            }
        }
        let (recorder, written) = writer.wait();
        recorder.close(outcome.and_then(|status| written.map(|()| status)), &simulation)
    }
}

fn frame_times(manifest: &Manifest) -> Vec<f64> {
    let intervals = manifest.frame_intervals.unwrap_or(0);
    let mut times: Vec<f64> =
        (0..intervals).map(|k| manifest.t_end * k as f64 / intervals as f64).collect();
    times.push(manifest.t_end);
    times.dedup();
    times
}

/// Writes the files of a run.
struct Recorder {
    case: Case,
    folder: Folder,
    frames: Frames,
    manifest: Manifest,
    saved: Instant,
}

impl Recorder {
    fn record(&mut self, snapshot: &Snapshot, stepping: Duration, status: Status) -> Result<()> {
        self.frames.add(snapshot)?;
        if status != Status::Running {
            self.manifest.errors = self.case.errors(snapshot);
            self.folder.write("final.npy", |writer| write_npy(writer, snapshot))?;
            if !snapshot.grid.is_2d() {
                self.folder.write("final.csv", |writer| write_csv(writer, snapshot))?;
            }
        } else if self.saved.elapsed() >= MANIFEST_INTERVAL {
            self.save(snapshot.time, snapshot.steps, stepping)?;
        }
        Ok(())
    }

    fn save(&mut self, time: f64, steps: u64, stepping: Duration) -> Result<()> {
        let manifest = &mut self.manifest;
        (manifest.time, manifest.steps, manifest.stepping_seconds) =
            (time, steps, stepping.as_secs_f64());
        if steps > 0 {
            manifest.cell_steps_per_second =
                manifest.grid.cell_count() as f64 * steps as f64 / manifest.stepping_seconds;
        }
        manifest.frames = self.frames.list().to_vec();
        manifest.density_range = self.frames.range();
        self.saved = Instant::now();
        manifest.write(&self.folder)
    }

    /// Records the outcome, which is the first error if there was any.
    fn close(mut self, outcome: Result<Status>, simulation: &Simulation) -> Result<Manifest> {
        let redrawn = self.frames.finish();
        let outcome = outcome.and_then(|status| redrawn.map(|()| status));
        self.manifest.status = *outcome.as_ref().unwrap_or(&Status::Failed);
        self.manifest.error = outcome.as_ref().err().map(ToString::to_string);
        self.manifest.interventions = simulation.interventions();
        let Progress { time, steps, .. } = simulation.progress();
        let saved = self.save(time, steps, simulation.stepping_time());
        outcome.and(saved).map(|()| self.manifest)
    }
}

/// Lends the recorder to a thread, so that a frame is encoded while the solver goes on.
enum Writer {
    Idle(Box<Recorder>),
    Busy(JoinHandle<(Box<Recorder>, Result<()>)>),
}

impl Writer {
    fn start(
        mut recorder: Box<Recorder>,
        snapshot: Snapshot,
        stepping: Duration,
        status: Status,
    ) -> Self {
        Self::Busy(thread::spawn(move || {
            let written = recorder.record(&snapshot, stepping, status);
            (recorder, written)
        }))
    }

    fn wait(self) -> (Box<Recorder>, Result<()>) {
        match self {
            Self::Idle(recorder) => (recorder, Ok(())),
            Self::Busy(thread) => {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
        }
    }
}
