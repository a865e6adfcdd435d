//! A whole state, in formats that other tools read.

use std::io::{self, Write};
use std::path::Path;

use super::shared_file::SharedFile;
use crate::basics::text::exact_number;
use crate::data::cells::{Cells, TracerCount, components};
use crate::data::grid::Grid;
use crate::data::precision::Precision;
use crate::data::snapshot::{Primitive, Snapshot};
use crate::data::view::FieldView;
use crate::formats::npy::{self, Array};

/// That of a field's .npy file: `[ny, nx]`, or in 3-D `[nz, ny, nx]`.
fn field_shape(grid: &Grid) -> Vec<usize> {
    grid.counts()[..grid.dimensions().max(2)].iter().rev().copied().collect()
}

/// That of a state's .npy file.
pub fn state_shape(grid: &Grid, tracers: usize) -> Vec<usize> {
    [field_shape(grid), vec![components(grid.is_3d(), &[]).len() + tracers]].concat()
}

/// The [`components`] of each cell, along the last axis.
pub fn write_npy(file: &mut SharedFile, Snapshot { grid, cells, .. }: &Snapshot) -> io::Result<()> {
    let shape = state_shape(&grid.whole(), cells.tracer_count().all);
    file.write_once(&npy::header(&shape, cells.precision()))?;
    // As in a checkpoint, these are the processor's bytes, and all that we run on are little-endian.
    let [gas, z_momentum, tracers] = cells.planes(grid.owned_cells());
    let width = cells.precision().number_bytes() as usize;
    file.write_cells((shape[shape.len() - 1] * width) as u64, |writer| {
        if tracers.is_empty() && z_momentum.is_empty() {
            return writer.write_all(gas[0]);
        }
        for (index, gas) in gas[0].chunks(4 * width).enumerate() {
            let number = index * width..(index + 1) * width;
            let (planar, energy) = gas.split_at(3 * width);
            let parts = [planar]
                .into_iter()
                .chain(z_momentum.iter().map(|plane| &plane[number.clone()]))
                .chain([energy]);
            parts
                .chain(tracers.iter().map(|plane| &plane[number.clone()]))
                .try_for_each(|part| writer.write_all(part))?;
        }
        Ok(())
    })
}

/// Little-endian, with no header.
pub fn write_values(
    mut writer: impl Write,
    values: &[f64],
    precision: Precision,
) -> io::Result<()> {
    writer.write_all(&match precision {
        Precision::F32 => {
            values.iter().flat_map(|&value| (value as f32).to_le_bytes()).collect::<Vec<_>>()
        }
        Precision::F64 => values.iter().flat_map(|value| value.to_le_bytes()).collect(),
    })
}

/// One field in every cell.
pub fn write_field_npy(file: &mut SharedFile, view: FieldView) -> io::Result<()> {
    let (grid, precision) = (view.snapshot.grid.whole(), view.snapshot.cells.precision());
    file.write_once(&npy::header(&field_shape(&grid), precision))?;
    write_field(file, view, precision, |_| ())
}

/// The same with no header. It shows `visit` each row that this process writes.
pub fn write_field(
    file: &mut SharedFile,
    view: FieldView,
    precision: Precision,
    mut visit: impl FnMut(&[f64]),
) -> io::Result<()> {
    let rows = view.snapshot.grid.owned_rows().map(view.rows()).inspect(|row| visit(row));
    file.write_cells(precision.number_bytes(), |writer| {
        { rows }.try_for_each(|row| write_values(&mut *writer, &row, precision))
    })
}

/// The values of a frame's .npy or raw file.
pub fn read_field(path: &Path) -> io::Result<Vec<f64>> {
    if path.extension().is_some_and(|extension| extension == "raw") {
        let bytes = std::fs::read(path)?;
        return Ok(bytes
            .as_chunks()
            .0
            .iter()
            .map(|&value| f32::from_le_bytes(value).into())
            .collect());
    }
    let array = Array::open(path)?;
    Ok((0..array.count()).map(|index| array.get(index)).collect())
}

/// Reads what [`write_npy`] wrote of `grid` and so many `tracers`. In 1-D the first axis may be missing.
pub fn read_npy(path: &Path, grid: &Grid, tracers: TracerCount) -> io::Result<Cells> {
    let (array, shape) = (Array::open(path)?, state_shape(grid, tracers.all));
    let components = shape[shape.len() - 1];
    if array.shape() != shape && (grid.has_y() || array.shape() != &shape[1..]) {
        let cause =
            format!("it does not hold the run's {grid} cells, of {components} numbers each");
        return Err(io::Error::other(cause));
    }
    let mut cells = Cells::zeroed(array.precision(), grid)
        .and_then(|cells| cells.with_tracers(tracers))
        .map_err(io::Error::other)?;
    let gas = cells.gas_components();
    for index in 0..grid.cell_count() {
        let component = |k| array.get(components * index + k);
        // Without a z, rho w is not kept.
        cells.set_cell(index, [0, 1, 2, 3, gas - 1].map(component));
        (0..tracers.all)
            .for_each(|tracer| cells.set_tracer(tracer, index, component(gas + tracer)));
    }
    Ok(cells)
}

/// `x,rho,u,p`, each tracer's Y and each gas's volume fraction of a 1-D state, with as many digits as its precision has.
pub fn write_csv(mut writer: impl Write, snapshot: &Snapshot) -> io::Result<()> {
    let (cells, names) = (&snapshot.cells, &snapshot.fraction_names());
    writeln!(writer, "{}", [&["x,rho,u,p".to_owned()], &names[..]].concat().join(","))?;
    for i in 0..snapshot.grid.nx() {
        let Primitive { rho, u, p, .. } = snapshot.primitive(i, 0);
        let volumes =
            (0..snapshot.gases().len()).map(|gas| snapshot.gases.volume_fraction_in(gas, cells, i));
        let fractions =
            (0..snapshot.tracer_names.len()).map(|tracer| cells.fraction(tracer, i)).chain(volumes);
        let values =
            [rho, u, p].into_iter().chain(fractions).map(|value| match cells.precision() {
                Precision::F32 => exact_number(value as f32),
                Precision::F64 => exact_number(value),
            });
        let x = exact_number(snapshot.grid.centre(i, 0)[0]);
        writeln!(writer, "{x},{}", Vec::from_iter(values).join(","))?;
    }
    Ok(())
}
