//! Checkpoints: all that it takes to go on with a run. `docs/output.md` states the format.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

use crc32fast::Hasher;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::manifest::Manifest;
use super::shared_file::SharedFile;
use super::step_logs::LogTails;
use crate::backend::memory::Capacity;
use crate::basics::communicator::Communicator;
use crate::basics::disk;
use crate::basics::error::{Error, InputError, Result};
use crate::case::model::boundary::Boundary;
use crate::case::model::side::Side;
use crate::case::setup::exterior::Exterior;
use crate::data::bodies::Bodies;
use crate::data::cells::{Cells, components};
use crate::data::grid::Grid;
use crate::data::halos::fill_halos;
use crate::simulation::saved::{Counters, SavedState};

/// Newest first.
pub const FILES: [&str; 2] = ["checkpoint.ldcu", "checkpoint.previous.ldcu"];
const MAGIC: [u8; 8] = *b"LDCUCKPT";
/// The magic, the version, the header's length, and the first two checksums.
const FRAMING_BYTES: u64 = 24;
const CHECKSUM_BYTES: u64 = 4;

#[derive(Serialize, Deserialize)]
struct Header {
    run: Manifest,
    solver: Counters,
    #[serde(flatten)]
    tails: Tails,
    #[serde(default, skip_serializing_if = "Exterior::is_empty")]
    outside: Exterior,
    #[serde(default, skip_serializing_if = "Bodies::is_empty")]
    bodies: Bodies,
    /// Whether the state at t = 0 follows the present one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_initial_state: bool,
}

/// The last rows of the files that grow, which those may lack.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Tails {
    pub history: String,
    #[serde(flatten)]
    pub logs: LogTails,
}

pub struct Checkpoint {
    pub manifest: Manifest,
    pub state: SavedState,
    pub tails: Tails,
}

pub fn exists(folder: &Path) -> bool {
    FILES.iter().any(|name| folder.join(name).exists())
}

/// The newest checkpoint becomes the previous one only once its successor is whole on the disk.
/// `grid` is that of the `state`.
pub fn write(
    folder: &Folder,
    manifest: &Manifest,
    grid: &Grid,
    state: &SavedState,
    tails: Tails,
) -> Result<()> {
    let header = Header {
        run: manifest.clone(),
        solver: state.counters,
        tails,
        bodies: Bodies::clone(&state.bodies),
        outside: state.outside.clone(),
        has_initial_state: state.outside.initial.is_some(),
    };
    let (communicator, mut opening) = (&folder.communicator, Vec::new());
    let [newest, previous] = FILES.map(|name| folder.path().join(name));
    let length = communicator.on_root(|| {
        opening = framed(&header).map_err(Error::writing(&newest))?;
        Ok(opening.len())
    })?;
    if !folder.is_root() {
        opening = vec![0; length];
    }
    let states = std::iter::once(&state.cells).chain(state.outside.initial.as_deref());
    let parts = states
        .flat_map(|cells| cells.planes(grid.owned_cells()).into_iter().zip(cells.plane_widths()));
    let parts = Vec::from_iter(parts.filter(|(planes, _)| !planes.is_empty()));
    let checksums: Vec<u32> =
        parts.iter().map(|(planes, _)| checksum(planes, communicator)).collect::<Result<_>>()?;
    let fill = |file: &mut SharedFile| {
        file.write_once(&opening)?;
        for ((planes, width), checksum) in parts.iter().zip(checksums) {
            planes.iter().try_for_each(|plane| {
                file.write_cells(*width as u64, |writer| writer.write_all(plane))
            })?;
            file.write_once(&checksum.to_le_bytes())?;
        }
        Ok(())
    };
    let make_way = || if newest.exists() { disk::rename(&newest, &previous) } else { Ok(()) };
    folder.replace_shared(FILES[0], grid, fill, make_way)?;
    folder.sync();
    Ok(())
}

/// All that comes before the cells.
fn framed(header: &Header) -> io::Result<Vec<u8>> {
    let (version, header) = (header.run.format, serde_json::to_vec(header)?);
    let length = u32::try_from(header.len()).map_err(io::Error::other)?;
    let [version, length, checksum] =
        [version, length, crc32fast::hash(&header)].map(u32::to_le_bytes);
    Ok([&MAGIC[..], &version, &length, &header, &checksum].concat())
}

/// Of some `planes` end to end, of which each process has the bytes of its own cells.
fn checksum(planes: &[&[u8]], communicator: &Communicator) -> Result<u32> {
    let own =
        Vec::from_iter(planes.iter().map(|plane| (crc32fast::hash(plane), plane.len() as u64)));
    let (all, mut hasher) = (communicator.all_gather(own)?, Hasher::new());
    for (checksum, length) in
        (0..planes.len()).flat_map(|plane| all.iter().map(move |own| own[plane]))
    {
        hasher.combine(&Hasher::new_with_initial_len(checksum, length));
    }
    Ok(hasher.finalize())
}

fn word(reader: &mut impl Read) -> io::Result<u32> {
    let mut bytes = [0; 4];
    reader.read_exact(&mut bytes).map(|()| u32::from_le_bytes(bytes))
}

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> io::Result<()> {
    if holds { Ok(()) } else { Err(io::Error::other(otherwise())) }
}

fn wrong_checksum(part: &str) -> String {
    format!("the checksum of its {part} is wrong")
}

/// Reads up to the cells of a checkpoint of `size` bytes, and checks that just those follow. So nothing is
/// allocated for a length that the file cannot fill.
fn read_header(mut reader: impl Read, size: u64) -> io::Result<Header> {
    let cut_short = || "it is cut short".to_owned();

    require(size >= FRAMING_BYTES, cut_short)?;
    let mut magic = [0; 8];
    reader.read_exact(&mut magic)?;
    require(magic == MAGIC, || "it is no ldcu checkpoint".to_owned())?;
    let version = word(&mut reader)?;
    let latest = Manifest::LATEST_FORMAT;
    require(version <= latest, || {
        format!(
            "it has version {version}, and this ldcu reads up to {latest}; a newer one may read it"
        )
    })?;
    let length = word(&mut reader)?;
    require(u64::from(length) <= size - FRAMING_BYTES, cut_short)?;
    let mut header = vec![0; length as usize];
    reader.read_exact(&mut header)?;
    require(word(&mut reader)? == crc32fast::hash(&header), || wrong_checksum("header"))?;
    let header: Header = serde_json::from_slice(&header)?;
    let Header { run, solver, has_initial_state, .. } = &header;
    require(version == run.format, || format!("it has version {version}, unlike its header"))?;
    run.validate(run.frames.len() + 1).map_err(io::Error::other)?;
    require(solver.are_sound(), || "its time or units make no sense".to_owned())?;

    let (precision, count) = (run.settings.precision(), run.grid.cell_count());
    let tracers = run.equation_of_state().tracer_count().all;
    let is_3d = run.grid.is_3d();
    let state_bytes = (count * (4 + usize::from(is_3d) + tracers)) as u64
        * precision.number_bytes()
        + CHECKSUM_BYTES * (1 + u64::from(is_3d) + u64::from(tracers > 0));
    let needed = state_bytes * (1 + u64::from(*has_initial_state)) - CHECKSUM_BYTES;
    let present = size - FRAMING_BYTES - u64::from(length);
    require(needed <= present, cut_short)?;
    require(needed == present, || "it is longer than its header says".to_owned())?;
    Ok(header)
}

/// Reads the `cells` that `grid` owns of the next state, and returns the stored checksum of each of its parts.
fn read_cells(
    reader: &mut (impl Read + Seek),
    cells: &mut Cells,
    grid: &Grid,
) -> io::Result<[u32; 3]> {
    let (widths, mut checksums) = (cells.plane_widths(), [0; 3]);
    let (owned, count) = (grid.cells_in(grid.slab().owned_in_whole()), grid.whole().cell_count());
    for ((planes, width), checksum) in
        cells.planes_mut(grid.owned_cells()).into_iter().zip(widths).zip(&mut checksums)
    {
        let is_stored = !planes.is_empty();
        for plane in planes {
            reader.seek(SeekFrom::Current((owned.start * width) as i64))?;
            reader.read_exact(plane)?;
            reader.seek(SeekFrom::Current(((count - owned.end) * width) as i64))?;
        }
        *checksum = if is_stored { word(reader)? } else { Hasher::new().finalize() };
    }
    Ok(checksums)
}

/// Why a checkpoint was not read.
enum Refusal {
    /// An older one may serve in its place.
    Damaged(InputError),
    /// The fault is not the file's.
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// All processes meet any damage alike. If only some fail, the fault lies with those.
#[track_caller]
fn judged<T>(read: io::Result<T>, path: &Path, communicator: &Communicator) -> Result<T, Refusal> {
    let read = read.map_err(|cause| InputError::unreadable(path, cause));
    match communicator.any(read.is_ok())? {
        true => Ok(communicator.agree(read.map_err(Error::from))?),
        false => read.map_err(Refusal::Damaged),
    }
}

/// Reads this process's slab of the checkpoint at `path`, which was `opened` with its size.
fn decode(
    path: &Path,
    opened: io::Result<(impl Read + Seek, u64)>,
    communicator: &Communicator,
) -> Result<Checkpoint, Refusal> {
    let header =
        opened.and_then(|(mut reader, size)| Ok((read_header(&mut reader, size)?, reader)));
    let (Header { run, solver, tails, mut outside, bodies, has_initial_state }, mut reader) =
        judged(header, path, communicator)?;
    let is_periodic =
        run.boundary(Side::across(run.grid.slab_axis())[0]) == Some(Boundary::Periodic);
    let grid =
        &run.grid.cut(communicator, run.settings.reconstruction.ghost_width(), is_periodic)?;
    grid.check_count()?;
    let (precision, tracers) = (run.settings.precision(), run.equation_of_state().tracer_count());
    let cell_bytes =
        (components(grid.is_3d(), &[]).len() + tracers.all) as u64 * precision.number_bytes();
    let mut read_state = || -> Result<Cells, Refusal> {
        communicator.agree(
            Capacity::host(communicator).admit(grid, |[nx, ny, nz]| nx * ny * nz * cell_bytes),
        )?;
        let mut cells = Cells::zeroed(precision, grid)?.with_tracers(tracers)?;
        let stored = judged(read_cells(&mut reader, &mut cells, grid), path, communicator)?;
        let names = ["cells", "momentum along z", "tracers"];
        for ((planes, name), stored) in
            cells.planes(grid.owned_cells()).iter().zip(names).zip(stored)
        {
            if checksum(planes, communicator)? != stored {
                return Err(Refusal::Damaged(InputError::unreadable(path, wrong_checksum(name))));
            }
        }
        fill_halos(&mut cells, grid, communicator)?;
        Ok(cells)
    };
    let cells = read_state()?;
    outside.initial = has_initial_state.then(read_state).transpose()?.map(Arc::new);
    let state = SavedState { cells, counters: solver, outside, bodies: Arc::new(bodies) };
    Ok(Checkpoint { manifest: run, state, tails })
}

#[derive(Default)]
pub struct Latest {
    /// `None` if the run never wrote one.
    pub checkpoint: Option<Checkpoint>,
    /// Newer ones that could not be read, and why.
    pub refused: Vec<&'static str>,
    pub notices: Vec<String>,
}

pub fn read_latest(folder: &Path, communicator: &Communicator) -> Result<Latest> {
    let mut latest = Latest::default();
    let are_there = communicator.on_root(|| Ok(FILES.map(|name| folder.join(name).exists())))?;
    for (name, _) in FILES.into_iter().zip(are_there).filter(|&(_, is_there)| is_there) {
        let path = folder.join(name);
        let opened = File::open(&path).and_then(|file| Ok((file.metadata()?.len(), file)));
        match decode(&path, opened.map(|(size, file)| (BufReader::new(file), size)), communicator) {
            Ok(checkpoint) => {
                latest
                    .notices
                    .iter_mut()
                    .for_each(|notice| *notice += &format!("; going back to {name}"));
                return Ok(Latest { checkpoint: Some(checkpoint), ..latest });
            }
            Err(Refusal::Failed(error)) => return Err(error),
            Err(Refusal::Damaged(damage)) => {
                latest.refused.push(name);
                latest.notices.push(damage.to_string());
            }
        }
    }
    if latest.refused.is_empty() {
        return Ok(latest);
    }
    Err(InputError::new(latest.notices.join("\n"))
        .help("restore a copy, or start a new run")
        .into())
}

/// Keeps refused checkpoints under another name, where they cannot displace a good one.
pub fn set_aside(folder: &Folder, refused: &[&str]) -> Result<()> {
    refused.iter().try_for_each(|name| {
        let kept = folder.path().join(format!("{name}.refused"));
        disk::rename(&folder.path().join(name), &kept).map_err(Error::writing(&kept))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::RngSeed;

    use super::*;

    const STORED: &[u8] = include_bytes!("../../tests/data/run-v1/checkpoint.ldcu");

    fn read(bytes: &[u8]) -> Result<Checkpoint, Refusal> {
        decode(
            Path::new("stored"),
            Ok((io::Cursor::new(bytes), bytes.len() as u64)),
            &Communicator::default(),
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_cut_or_flipped_bit_is_refused(place: Index, bit in 0..8u8, in_framing: bool) {
            let place = place.index(if in_framing { 16 } else { STORED.len() });
            let mut flipped = STORED.to_vec();
            flipped[place] ^= 1u8 << bit;
            prop_assert!(read(STORED).is_ok() && read(&flipped).is_err() && read(&STORED[..place]).is_err());
        }

        #[test]
        fn a_wrong_header_with_a_right_checksum_asks_for_no_more_memory_than_the_file_has(
            place: Index,
            number in prop_oneof!["-?[0-9]{1,20}", "[0-9]e-?[0-9]{1,3}", "null|\\[\\]"],
        ) {
            let length = u32::from_le_bytes(STORED[12..16].try_into().unwrap()) as usize;
            let mut header = String::from_utf8(STORED[16..16 + length].to_vec()).unwrap();
            let digits: Vec<usize> = header.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
            let at = *place.get(&digits);
            header.replace_range(at..=at, &number);
            let [size, checksum] = [header.len() as u32, crc32fast::hash(header.as_bytes())].map(u32::to_le_bytes);
            let forged = [&STORED[..12], &size, header.as_bytes(), &checksum, &STORED[20 + length..]].concat();
            if let Ok(Checkpoint { manifest, state, .. }) = read(&forged) {
                prop_assert!(state.cells.bytes().len() < forged.len());
                prop_assert!(manifest.case().map_or(true, |case| *case.grid() == manifest.grid));
            }
        }
    }
}
