//! `surface.csv` and `outline.csv`, and the parts of states and vectors that tables have.

use std::io::{self, Write};
use std::path::Path;

use super::folder::Folder;
use super::manifest::Manifest;
use crate::basics::decode::read_text;
use crate::basics::error::{InputError, Result};
use crate::basics::text::{csv_field, exact_number};
use crate::data::bodies::Outline;
use crate::data::grid::Grid;
use crate::data::precision::Precision;
use crate::data::snapshot::Primitive3d;
use crate::simulation::surface::WallPiece;

pub const SURFACE: &str = "surface.csv";
pub const OUTLINE: &str = "outline.csv";

/// Each after a comma, with no more digits than the run had.
pub fn numbers(values: impl IntoIterator<Item = f64>, precision: Precision) -> String {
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

pub const STATE_NAMES: [&str; 5] = ["density", "u", "v", "w", "pressure"];

pub fn parts(&Primitive3d { rho, u, v, w, p }: &Primitive3d, grid: &Grid) -> Vec<f64> {
    of_state([rho, u, v, w, p], grid).collect()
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
    let (walls, viscous_columns) = (manifest.walls(), if manifest.is_viscous { 2 } else { 0 });
    let names =
        of_state(STATE_NAMES, grid).chain(["shear", "heat_flux"].into_iter().take(viscous_columns));
    writeln!(writer, "obstacle,{shape},{}", Vec::from_iter(names).join(","))?;
    pieces.iter().try_for_each(
        |WallPiece {
             obstacle, middle_3d, normal_3d, length, state_3d, shear, heat_flux, ..
         }| {
            let gas = parts(state_3d, grid)
                .into_iter()
                .chain([*shear, *heat_flux].into_iter().take(viscous_columns));
            let shape =
                [of_vector(middle_3d, grid), of_vector(normal_3d, grid), &[*length]].concat();
            let shape = numbers(shape, Precision::F64);
            writeln!(
                writer,
                "{}{shape}{}",
                csv_field(walls[*obstacle]),
                numbers(gas, manifest.settings.precision())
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
