//! The files that a run writes as it ends, and their keeping when it is carried further.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

use super::arrays::{state_shape, write_csv, write_npy};
use super::folder::Folder;
use super::manifest::Manifest;
use super::measurements::{SURFACE, write_surface};
use crate::basics::error::Result;
use crate::basics::text::exact_number;
use crate::data::snapshot::Snapshot;
use crate::formats::npy::Header;
use crate::simulation::surface::WallPiece;

pub const STATE: &str = "final.npy";
pub const TABLE: &str = "final.csv";
pub const FIGURE: &str = "figure.png";

/// Those of a run that has not failed.
pub fn files(run: &Manifest) -> Vec<&'static str> {
    let optional = [(TABLE, !run.grid.has_y()), (SURFACE, !run.walls().is_empty())];
    [STATE]
        .into_iter()
        .chain(optional.into_iter().filter_map(|(file, is_written)| is_written.then_some(file)))
        .chain([FIGURE])
        .collect()
}

/// What they are made of.
pub struct Ending {
    pub snapshot: Snapshot,
    pub surface: Vec<WallPiece>,
}

/// Writes all but the figure.
pub fn write(folder: &Folder, run: &Manifest, ending: &Ending) -> Result<()> {
    files(run).iter().try_for_each(|file| write_as(folder, run, file, file, ending))
}

fn write_as(
    folder: &Folder,
    run: &Manifest,
    file: &str,
    name: &str,
    Ending { snapshot, surface }: &Ending,
) -> Result<()> {
    match file {
        STATE => folder.write_shared(name, &snapshot.grid, |file| write_npy(file, snapshot)),
        TABLE => folder.write(name, |writer| write_csv(writer, snapshot)),
        SURFACE => folder
            .communicator
            .on_root(|| folder.write(name, |writer| write_surface(writer, run, surface))),
        _ => Ok(()),
    }
}

/// Whether one of [`files`] is there, and not cut short.
pub fn is_whole(folder: &Path, file: &str, run: &Manifest) -> bool {
    const END_OF_PNG: &[u8; 8] = b"IEND\xae\x42\x60\x82";
    let check = || -> io::Result<bool> {
        let mut reader = BufReader::new(File::open(folder.join(file))?);
        let size = reader.get_ref().metadata()?.len();
        Ok(match file {
            STATE => {
                Header::read(&mut reader, size)?.shape
                    == state_shape(&run.grid, run.equation_of_state().tracer_count().all)
            }
            TABLE => {
                reader.bytes().map_while(io::Result::ok).filter(|&byte| byte == b'\n').count()
                    > run.grid.nx()
            }
            SURFACE => reader.bytes().map_while(io::Result::ok).last() == Some(b'\n'),
            _ => {
                let mut end = [0; END_OF_PNG.len()];
                reader.seek(io::SeekFrom::End(-(end.len() as i64)))?;
                reader.read_exact(&mut end)?;
                end == *END_OF_PNG
            }
        })
    };
    check().unwrap_or(false)
}

/// The name under which `file` stays of a run that had finished at `time`: `final_t0.2.npy`.
pub fn kept_name(file: &str, time: f64) -> String {
    file.replace('.', &format!("_t{}.", exact_number(time)))
}

/// Whether `run` may have kept a file of this name.
pub fn is_kept(name: &str, run: &Manifest) -> bool {
    let time = name.split_once("_t").and_then(|(_, rest)| rest.rsplit_once('.')?.0.parse().ok());
    time.is_some_and(|time| {
        run.frame_times.contains(&time)
            && files(run).iter().any(|file| kept_name(file, time) == name)
    })
}

/// Copies the files of a run that ended at `time` to their kept names. What is damaged is
/// written from `ending`, if that is of the same time.
pub fn keep(folder: &Folder, run: &Manifest, time: f64, ending: &Ending) -> Result<Vec<String>> {
    let mut kept = Vec::new();
    for file in files(run) {
        let name = kept_name(file, time);
        let source = folder.path().join(file);
        let copy =
            || folder.write(&name, |writer| io::copy(&mut File::open(source)?, writer).map(drop));
        let copied = folder
            .communicator
            .on_root(|| is_whole(folder.path(), file, run).then(copy).transpose())?;
        if copied.is_none() && ending.snapshot.time == time {
            write_as(folder, run, file, &name, ending)?;
        }
        kept.extend(folder.path().join(&name).exists().then_some(name));
    }
    folder.sync();
    Ok(kept)
}
