//! Reads back what a run has logged against time.

use super::history::History;
use super::manifest::Status;
use super::resaved::LARGEST_LOG;
use super::step_logs::{FORCES, PROBES};
use super::stored::StoredRun;
use crate::basics::choice::choice;
use crate::basics::decode::read_text;
use crate::basics::error::InputError;
use crate::formats::spreadsheet::Sheet;

choice! {
    /// A table that a run keeps against time.
    pub enum Log as "series" {
        /// Totals and extremes.
        History = "history",
        /// On each obstacle.
        Forces = "forces",
        /// The gas and the tracers at each probe.
        Probes = "probes",
        /// On each obstacle, about its pivot.
        Moments = "moments",
        /// The mass flow out through each side.
        Sides = "sides",
        /// Of a steady run.
        Residuals = "residuals",
        /// The gas along each obstacle's wall, at the end. Only figures take it, since it is not against time.
        Surface = "surface",
    }
}

impl StoredRun {
    /// The name and the values of each column of a log, from `step` and `time` on. A steady run has no
    /// `time`. The run may be under way.
    pub fn log(&self, log: Log) -> Result<Vec<(String, Vec<f64>)>, InputError> {
        let (run, folder) = (self.manifest(), self.folder());
        let (file, lacks) = match log {
            Log::History => (History::FILE, None),
            Log::Forces => (FORCES, run.obstacles.is_empty().then_some("obstacle")),
            Log::Probes => (PROBES, run.probes.is_empty().then_some("probe")),
            Log::Moments => ("moments.csv", run.obstacles.is_empty().then_some("obstacle")),
            Log::Sides => ("sides.csv", None),
            Log::Residuals if run.settings.steady => ("residuals.csv", None),
            Log::Residuals => {
                let error = InputError::new(format!("{} has no {log}", folder.display()));
                return Err(error.help("only a steady run logs them"));
            }
            Log::Surface => {
                let error = InputError::new("the surface is no log against time");
                return Err(error.help("read the run's surface.csv"));
            }
        };
        if let Some(entry) = lacks {
            let error = InputError::new(format!("{} has no {log}", folder.display()));
            return Err(error.help(format!("a run logs them for each [[{entry}]] of its case")));
        }
        let path = folder.join(file);
        let text = read_text(&path, LARGEST_LOG)?;
        let may_be_half_written = matches!(run.status, Status::Running | Status::Failed);
        let whole_lines = text.rfind('\n').map_or(0, |end| end + 1);
        let text = if may_be_half_written { &text[..whole_lines] } else { &text };
        // pandas puts its row numbers in front.
        let first: &[&str] = if run.settings.steady { &["step"] } else { &["step", "time"] };
        let start = |header: &[String]| header.windows(first.len()).position(|own| own == first);
        let sheet = Sheet::find(text, |header| start(header).is_some());
        let sheet = sheet.ok_or_else(|| {
            let columns = if run.settings.steady { "column" } else { "columns" };
            let cause = format!("no line near its top names the {columns} `{}`", first.join("` and `"));
            InputError::unreadable(&path, cause)
        })?;
        let all = start(&sheet.header).unwrap_or(0)..sheet.header.len();
        let named = Vec::from_iter(all.filter(|&column| !sheet.header[column].is_empty()));
        let (columns, _) =
            sheet.columns(&named).map_err(|cause| InputError::unreadable(&path, cause))?;
        Ok(named.iter().map(|&column| sheet.header[column].clone()).zip(columns).collect())
    }
}
