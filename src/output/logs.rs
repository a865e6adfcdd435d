//! Reads back what a run has logged against time.

use super::history::History;
use super::measurements::{FORCES, PROBES};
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
        /// The gas at each probe.
        Probes = "probes",
    }
}

impl StoredRun {
    /// The name and the values of each column of a log, from `step` and `time` on. The run may be under way.
    pub fn log(&self, log: Log) -> Result<Vec<(String, Vec<f64>)>, InputError> {
        let (run, folder) = (self.manifest(), self.folder());
        let (file, lacks) = match log {
            Log::History => (History::FILE, None),
            Log::Forces => (FORCES, run.obstacles.is_empty().then_some("obstacle")),
            Log::Probes => (PROBES, run.probes.is_empty().then_some("probe")),
        };
        if let Some(entry) = lacks {
            let error = InputError::new(format!("{} has no {log}", folder.display()));
            return Err(error.help(format!("a run logs them for each [[{entry}]] of its case")));
        }
        let path = folder.join(file);
        let text = read_text(&path, 1 << 30)?;
        // Its last row may be half written.
        let text = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
        let sheet =
            Sheet::find(text, |header| header.starts_with(&["step".to_owned(), "time".to_owned()]));
        let sheet = sheet.ok_or_else(|| InputError::unreadable(&path, "it has no header"))?;
        let all = Vec::from_iter(0..sheet.header.len());
        let (columns, _) =
            sheet.columns(&all).map_err(|cause| InputError::unreadable(&path, cause))?;
        Ok(sheet.header.into_iter().zip(columns).collect())
    }
}
