//! Refuses processes that would each solve their slab of another problem, as an old copy of a file on one
//! machine could make them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use crate::basics::communicator::Communicator;
use crate::basics::error::{InputError, Result};
use crate::case::model::settings::Settings;
use crate::output::manifest::Manifest;

/// Of a file that is larger than so many samples, only those are compared.
const SAMPLES: u64 = 64;
const SAMPLE_BYTES: u64 = 1 << 16;

/// The length of a file, and the checksum of evenly spaced samples.
fn fingerprint(path: &Path) -> io::Result<(u64, u32)> {
    let (mut file, mut samples) = (File::open(path)?, Vec::new());
    let length = file.metadata()?.len();
    for start in (0..length).step_by((length / SAMPLES).max(SAMPLE_BYTES) as usize) {
        file.seek(SeekFrom::Start(start))?;
        file.by_ref().take(SAMPLE_BYTES).read_to_end(&mut samples)?;
    }
    Ok((length, crc32fast::hash(&samples)))
}

/// `files` are those that the case is about to read. Each process may have its own engine, and its own path to them.
pub fn check_same_request<'a>(
    manifest: &Manifest,
    files: impl Iterator<Item = &'a Path>,
    communicator: &Communicator,
) -> Result<()> {
    if communicator.size() == 1 {
        return Ok(());
    }
    let settings = Settings { adapter: None, threads: None, ..manifest.settings.clone() };
    let request = Manifest { settings, thread_limit: None, case_folder: None, ..manifest.clone() };
    let request = crc32fast::hash(&serde_json::to_vec(&request).unwrap_or_default());
    let files = Vec::from_iter(files);
    let all = communicator
        .all_gather((request, Vec::from_iter(files.iter().map(|file| fingerprint(file).ok()))))?;
    let Some(rank) = all.iter().position(|own| *own != all[0]) else { return Ok(()) };
    let ((request, prints), (first_request, first_prints)) = (&all[rank], &all[0]);
    let file =
        files.iter().zip(prints.iter().zip(first_prints)).find(|(_, (own, first))| own != first);
    let what = match file.filter(|_| request == first_request) {
        Some((file, _)) => format!("another {}", file.display()),
        None => "another case, or other options,".to_owned(),
    };
    let error = InputError::new(format!("process {rank} has {what} than process 0"));
    Err(error
        .help("start all with one command, and keep the case's files on a disk that they share")
        .into())
}
