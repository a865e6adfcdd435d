//! `forces.csv`, `probes.csv`, `surface.csv` and `outline.csv`.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::Path;

use super::folder::Folder;
use super::manifest::Manifest;
use super::resaved::{self, step_of};
use crate::basics::decode::read_text;
use crate::basics::disk;
use crate::basics::error::{Error, InputError, Result};
use crate::basics::text::{csv_field, exact_number};
use crate::data::bodies::Outline;
use crate::data::grid::{AXES, Grid};
use crate::data::precision::Precision;
use crate::data::snapshot::Primitive3d;
use crate::simulation::monitors::{Reading, WallPiece};

pub const FORCES: &str = "forces.csv";
pub const PROBES: &str = "probes.csv";
pub const SURFACE: &str = "surface.csv";
pub const OUTLINE: &str = "outline.csv";

/// Each after a comma, with no more digits than the run had.
fn numbers(values: impl IntoIterator<Item = f64>, precision: Precision) -> String {
    let digits = |value: f64| match precision {
        Precision::F32 if (value as f32).is_normal() => exact_number(value as f32),
        _ => exact_number(value),
    };
    values.into_iter().flat_map(|value| [",".to_owned(), digits(value)]).collect()
}

/// The parts of a state that the files of `grid` have: the fourth, along z, only in 3-D.
pub fn of_state<T>(parts: [T; 5], grid: &Grid) -> impl Iterator<Item = T> + use<T> {
    let is_3d = grid.is_3d();
    parts.into_iter().enumerate().filter(move |&(k, _)| is_3d || k != 3).map(|(_, part)| part)
}

/// Likewise those of a vector. The files of a 1-D run have a y.
pub fn of_vector<'a, T>(parts: &'a [T; 3], grid: &Grid) -> &'a [T] {
    &parts[..grid.dimensions().max(2)]
}

const STATE_NAMES: [&str; 5] = ["density", "u", "v", "w", "pressure"];

fn parts(&Primitive3d { rho, u, v, w, p }: &Primitive3d, grid: &Grid) -> Vec<f64> {
    of_state([rho, u, v, w, p], grid).collect()
}

/// A file with a row for every step. It is too long to write anew, and so only grows.
struct Log {
    file: &'static str,
    header: String,
    /// Where the file must be cut first: what follows is from after the checkpoint, or from a
    /// write that failed.
    end: Option<u64>,
    /// The rows that it still lacks.
    pending: String,
}

/// `NAME_ENDING` for each of `names`, and within that for each of `endings`.
fn columns(names: &[String], endings: &[impl AsRef<str>]) -> Vec<String> {
    let of_one = |name| endings.iter().map(move |ending| format!("{name}_{}", ending.as_ref()));
    names.iter().flat_map(of_one).collect()
}

/// The tracers come last, so that the gas has the same columns with them and without.
fn probe_columns(Manifest { probes, tracers, grid, .. }: &Manifest) -> Vec<String> {
    [columns(probes, &Vec::from_iter(of_state(STATE_NAMES, grid))), columns(probes, tracers)]
        .concat()
}

/// Refuses names such as the probes `a` and `a_b` beside the tracer `b_u`.
pub fn check_probe_columns(manifest: &Manifest) -> Result<(), InputError> {
    let mut seen = BTreeSet::new();
    match probe_columns(manifest).into_iter().find(|column| !seen.insert(column.clone())) {
        Some(column) => Err(InputError::new(format!("{PROBES} would have two columns `{column}`"))
            .help("rename a probe or a tracer")),
        None => Ok(()),
    }
}

/// The file and the header of each log that a run has: the forces, and the probes.
fn headers(manifest: &Manifest) -> [Option<(&'static str, String)>; 2] {
    let forces = columns(&manifest.obstacles, of_vector(&AXES, &manifest.grid));
    [(FORCES, forces), (PROBES, probe_columns(manifest))].map(|(file, columns)| {
        let names = String::from_iter(columns.iter().map(|name| format!(",{}", csv_field(name))));
        (!columns.is_empty()).then(|| (file, format!("step,time{names}\n")))
    })
}

impl Log {
    /// Keeps the rows from before step `steps`: those in `folder`, and then a checkpoint's `tail`.
    fn before(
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
        (Self { file, header, end: Some(length), pending: tail.to_owned() }, notice)
    }

    fn write(&mut self, folder: &Folder, is_durable: bool) -> Result<()> {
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

/// The forces and the probes, for a run that has any. Only the root keeps them.
pub struct Logs {
    logs: [Option<Log>; 2],
    precision: Precision,
    grid: Grid,
}

impl Logs {
    /// Must come before [`before`](Self::before) in a folder that others may have changed.
    pub fn restore(
        folder: &Folder,
        manifest: &Manifest,
        tails: &[String; 2],
    ) -> Result<Vec<String>> {
        let mut notices = Vec::new();
        for (log, tail) in headers(manifest).into_iter().zip(tails) {
            let Some((file, header)) = log else { continue };
            let end = step_of(tail).unwrap_or(manifest.steps);
            notices.extend(resaved::restore(folder, file, &header, end)?);
        }
        Ok(notices)
    }

    /// For a run at `manifest.steps`, whose checkpoint has these `tails`. Says what is missing.
    pub fn before(
        folder: &Folder,
        manifest: &Manifest,
        tails: &[String; 2],
        notices: &mut Vec<String>,
    ) -> Self {
        let mut headers = headers(manifest);
        let logs = [0, 1].map(|kind| {
            let (file, header) = headers[kind].take().filter(|_| folder.is_root())?;
            let (log, notice) = Log::before(folder, file, header, manifest.steps, &tails[kind]);
            notices.extend(notice);
            Some(log)
        });
        Self { logs, precision: manifest.settings.precision(), grid: manifest.grid }
    }

    pub fn add(&mut self, Reading { steps, time, forces_3d, probes_3d, tracers, .. }: &Reading) {
        let forces = forces_3d.iter().flat_map(|force| of_vector(force, &self.grid)).copied();
        let probed = probes_3d.iter().flat_map(|state| parts(state, &self.grid));
        let values: [Vec<f64>; 2] = [forces.collect(), probed.chain(tracers.concat()).collect()];
        for (log, values) in self.logs.iter_mut().zip(values) {
            if let Some(log) = log {
                log.pending += &format!(
                    "{steps},{}{}\n",
                    exact_number(*time),
                    numbers(values, self.precision)
                );
            }
        }
    }

    /// For a checkpoint: the rows that the files lack.
    pub fn tails(&self) -> [String; 2] {
        self.logs
            .each_ref()
            .map(|log| log.as_ref().map(|log| log.pending.clone()).unwrap_or_default())
    }

    /// A checkpoint must not reach the disk before the rows that it relies on.
    pub fn write(&mut self, folder: &Folder, is_durable: bool) -> Result<()> {
        self.logs
            .iter_mut()
            .flatten()
            .map(|log| log.write(folder, is_durable))
            .fold(Ok(()), Result::and)
    }
}

pub fn write_surface(
    mut writer: impl Write,
    manifest: &Manifest,
    pieces: &[WallPiece],
) -> io::Result<()> {
    let grid = &manifest.grid;
    let shape = match grid.is_3d() {
        true => "x,y,z,normal_x,normal_y,normal_z,area",
        false => "x,y,normal_x,normal_y,length",
    };
    writeln!(writer, "obstacle,{shape},{}", Vec::from_iter(of_state(STATE_NAMES, grid)).join(","))?;
    pieces.iter().try_for_each(
        |WallPiece { obstacle, middle_3d, normal_3d, length, state_3d, .. }| {
            let shape =
                [of_vector(middle_3d, grid), of_vector(normal_3d, grid), &[*length]].concat();
            let shape = numbers(shape, Precision::F64);
            writeln!(
                writer,
                "{}{shape}{}",
                csv_field(&manifest.obstacles[*obstacle]),
                numbers(parts(state_3d, grid), manifest.settings.precision())
            )
        },
    )
}

pub fn write_outlines(folder: &Folder, outlines: &[Outline]) -> Result<()> {
    folder.write(OUTLINE, |writer| {
        writeln!(writer, "obstacle,loop,x,y")?;
        for (count, Outline { obstacle, points }) in (1..).zip(outlines) {
            points.iter().try_for_each(|&point| {
                writeln!(writer, "{},{count}{}", obstacle + 1, numbers(point, Precision::F64))
            })?;
        }
        Ok(())
    })
}

pub fn read_outlines(folder: &Path) -> Result<Vec<Outline>, InputError> {
    let path = folder.join(OUTLINE);
    let row = |line: &str| {
        let [obstacle, count, x, y] = Vec::from_iter(line.split(',')).try_into().ok()?;
        Some((
            obstacle.parse::<usize>().ok()?.checked_sub(1)?,
            count.parse::<usize>().ok()?,
            [x.parse().ok()?, y.parse().ok()?],
        ))
    };
    let text = read_text(&path, 1 << 30)?;
    let rows = text.lines().zip(1..).skip(1).map(|(line, at)| {
        row(line).ok_or_else(|| InputError::unreadable(&path, format!("line {at} is no point")))
    });
    let rows: Vec<_> = rows.collect::<Result<_, _>>()?;
    if rows.is_empty() || !text.ends_with('\n') {
        return Err(InputError::unreadable(&path, "it is cut short"));
    }
    let loops = rows.chunk_by(|a, b| a.1 == b.1);
    Ok(loops
        .map(|rows| Outline { obstacle: rows[0].0, points: rows.iter().map(|row| row.2).collect() })
        .collect())
}
