//! `run.json`: what was run, how it went, and which files hold it.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Folder, Frames};
use crate::choice::choice;
use crate::{Grid, InputError, Interventions, Norms, Result, Settings};

choice! {
    /// How far a run got.
    pub enum Status as "status" {
        /// Under way, or killed without warning.
        Running = "running",
        /// It reached its final time.
        Finished = "finished",
        /// It took the steps that were asked for, before its final time.
        Stopped = "stopped",
        /// It was asked to stop.
        Interrupted = "interrupted",
        /// It ended with an error.
        Failed = "failed",
    }
}

/// One output time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    /// The simulated time.
    pub time: f64,
    /// The steps taken by then.
    pub steps: u64,
    /// Its files, within the run's folder.
    pub files: Vec<String>,
}

/// The content of `run.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The version of this format.
    pub format: u32,
    /// The version of the program.
    pub version: String,
    /// How far the run got.
    pub status: Status,
    /// Why it failed.
    pub error: Option<String>,
    /// The case's name.
    pub case: String,
    /// The case's title.
    pub title: String,
    /// `[nx, ny]`, with `ny` = 1 in 1-D.
    pub cells: [usize; 2],
    /// The domain and its cells.
    pub grid: Grid,
    /// The ratio of specific heats.
    pub gamma: f64,
    /// The final time that was asked for.
    pub t_end: f64,
    /// The solver options, with every default and automatic choice filled in.
    #[serde(flatten)]
    pub settings: Settings,
    /// The limit on steps that was asked for.
    pub step_limit: Option<u64>,
    /// The number of equal intervals between frames that was asked for.
    pub frame_intervals: Option<usize>,
    /// The steps taken.
    pub steps: u64,
    /// The time reached.
    pub time: f64,
    /// Wall-clock seconds spent in stepping.
    pub stepping_seconds: f64,
    /// Cells times steps, over `stepping_seconds`.
    pub cell_steps_per_second: f64,
    /// How often the last resorts for positivity acted.
    pub interventions: Interventions,
    /// The warnings and notes that were given at the start.
    pub notices: Vec<String>,
    /// The errors of the final state, if the case has an exact solution.
    pub errors: Vec<Norms>,
    /// The lowest and highest density in any frame: the ends of the colour map.
    pub density_range: Option<[f64; 2]>,
    /// The frames, in order of time.
    pub frames: Vec<Frame>,
    /// The text of the case file.
    pub case_toml: Option<String>,
}

impl Manifest {
    pub(crate) const FILE: &str = "run.json";
    pub(crate) const FORMAT: u32 = 1;

    /// Reads the `run.json` in `folder`.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = folder.as_ref().join(Self::FILE);
        let file =
            std::fs::File::open(&path).map_err(|cause| InputError::unreadable(&path, cause))?;
        serde_json::from_reader(io::BufReader::new(file))
            .map_err(|cause| InputError::unreadable(&path, cause))
    }

    pub(crate) fn write(&self, folder: &Folder) -> Result<()> {
        folder.write(Self::FILE, |writer| {
            serde_json::to_writer_pretty(&mut *writer, self)?;
            writeln!(writer)
        })
    }

    /// Whether this run writes, or would in time write, a file of this name.
    pub(crate) fn owns(&self, name: &str) -> bool {
        match Frames::index_of(name) {
            Some(index) => index <= self.frame_intervals.unwrap_or(0),
            None => {
                [Self::FILE, "final.npy"].contains(&name)
                    || name == "final.csv" && !self.grid.is_2d()
            }
        }
    }
}
