//! What all logs share: their first columns, and how the long ones grow on the disk.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, Write};

use super::folder::Folder;
use super::manifest::Manifest;
use super::resaved::step_of;
use crate::basics::disk;
use crate::basics::error::{Error, Result};
use crate::basics::text::csv_field;

/// The line that names `step`, `time` and then these `columns`. A steady run has no time.
pub fn header(run: &Manifest, columns: &[impl AsRef<str>]) -> String {
    let names = columns.iter().map(|name| format!(",{}", csv_field(name.as_ref())));
    format!("step{}{}\n", if run.settings.steady { "" } else { ",time" }, String::from_iter(names))
}

/// A file that is too long to write anew, and so only grows.
pub struct LogFile {
    pub file: &'static str,
    header: String,
    /// Where the file must be cut first: what follows is from after the checkpoint, or from a
    /// write that failed.
    end: Option<u64>,
    /// The rows that it still lacks.
    pub pending: String,
}

impl LogFile {
    /// Keeps the rows from before step `steps`: those in `folder`, and then a checkpoint's `tail`.
    /// Says which are missing, if it should have one for every step.
    pub fn before(
        folder: &Folder,
        file: &'static str,
        header: String,
        steps: u64,
        tail: &str,
    ) -> (Self, Option<String>) {
        let (end, mut length, mut next) = (step_of(tail).unwrap_or(steps), 0, 0);
        if let Ok(stored) = File::open(folder.path().join(file)) {
            let (mut reader, mut row) = (BufReader::new(stored), String::new());
            while reader.read_line(&mut row).is_ok() && row.ends_with('\n') && end > 0 {
                match step_of(&row) {
                    Some(step) if step < end => next = step + 1,
                    None if length == 0 => {}
                    _ => break,
                }
                length += std::mem::take(&mut row).len() as u64;
            }
        }
        let notice = (next < end)
            .then(|| format!("{file} has lost its rows from step {next} to {}", end - 1));
        let is_earlier = |row: &&str| step_of(row).is_some_and(|step| step < steps);
        let pending = tail.split_inclusive('\n').filter(is_earlier).collect();
        (Self { file, header, end: Some(length), pending }, notice)
    }

    pub fn write(&mut self, folder: &Folder, is_durable: bool) -> Result<()> {
        let path = folder.path().join(self.file);
        let mut append = || {
            let mut file = disk::open_to_change(&path)?;
            let length = file.metadata()?.len().min(self.end.unwrap_or(u64::MAX));
            self.end = Some(length);
            file.set_len(length)?;
            file.seek(io::SeekFrom::End(0))?;
            file.write_all(if length == 0 { self.header.as_bytes() } else { b"" })?;
            file.write_all(self.pending.as_bytes())?;
            if is_durable { disk::sync(&file) } else { Ok(()) }
        };
        append().map_err(Error::writing(&path))?;
        self.end = None;
        self.pending.clear();
        Ok(())
    }
}
