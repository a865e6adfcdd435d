//! The state at t = 0, with its obstacles.

use kernels::scheme::real::Float;

use super::control_volumes::ControlVolumes;
use super::extent::Extent;
use super::extremes::Extremes;
use super::sampler::Sampler;
use crate::basics::error::InputError;
use crate::basics::threads::map_chunks;
use crate::body::cut::Cut;
use crate::case::model::case::Case;
use crate::case::model::shape::Shape;
use crate::data::bodies::Bodies;
use crate::data::cells::{Arrays, Cells};
use crate::data::halos::fill_halos;
use crate::data::precision::Precision;

type Result<T> = std::result::Result<T, InputError>;

/// The state at t = 0.
pub struct InitialCondition {
    /// In the user's units, with zeros in solid cells.
    pub cells: Cells,
    /// Before they were rounded to the run's precision.
    pub extremes: Extremes,
    /// How files were read and obstacles placed, where that was not plain.
    pub notes: Vec<String>,
    pub bodies: Bodies,
    pub cut: Option<Cut>,
    pub extents: Vec<Extent>,
}

impl Case {
    /// Without `may_cut`, every obstacle is a staircase.
    pub(crate) fn initial_condition(
        &self,
        precision: Precision,
        may_cut: bool,
    ) -> crate::basics::error::Result<InitialCondition> {
        let (whole, communicator, mut notes) =
            (&*self.whole(), &self.communicator, self.notes.clone());
        notes.extend(whole.notes_on_jumps());
        let mut layout = whole.layout(self, may_cut, &mut notes)?;
        if (0..whole.grid.cell_count()).all(|index| layout.is_solid(index)) {
            let help = match layout.extents.iter().find(|extent| extent.is_whole) {
                Some(extent) => format!("{extent}; check its units, `scale` and `shift`"),
                None => {
                    match layout.largest(self).map(|obstacle| (&obstacle.name, &obstacle.shape)) {
                        Some((name, Shape::Region(_))) => format!(
                            "`{name}` is solid wherever its `where` is true; check the signs and the sizes in that"
                        ),
                        Some((_, Shape::Voxels(_))) => "in an array, 1 or true is solid".to_owned(),
                        _ => "in an image, dark pixels are solid".to_owned(),
                    }
                }
            };
            let error = InputError::new("the obstacles cover every cell").help(help);
            return Err(self.with_source(error).into());
        }
        let volumes = ControlVolumes::new(whole.cut_grid(), &layout);
        let sampler = Sampler::new(whole, &self.grid, &volumes, precision, &mut notes)
            .map_err(|error| self.with_source(error))?;
        // Only now, when the bytes of any file have been given back.
        let mut cells =
            Cells::zeroed(precision, &self.grid)?.with_tracers(self.gases.tracer_count())?;
        let filled = match &mut cells {
            Cells::F32(cells) => self.fill(cells, &sampler, &volumes),
            Cells::F64(cells) => self.fill(cells, &sampler, &volumes),
        };
        let extremes = filled.map_err(|error| self.with_source(error))?;
        let (extremes, is_used) = communicator
            .all_reduce((extremes, sampler.into_used()), |a, b| {
                (a.0.union(b.0), a.1.iter().zip(b.1).map(|(a, b)| a | b).collect())
            })?;
        fill_halos(&mut cells, &self.grid, communicator)?;
        notes.extend(whole.notes_on_patches(&is_used));
        notes.extend(whole.notes_on_segments(|index| layout.is_solid(index)));
        notes.extend(whole.notes_on_sources());
        let extents = std::mem::take(&mut layout.extents);
        let (bodies, cut) = layout.into_bodies(whole);
        Ok(InitialCondition { cells, extremes, notes, bodies, cut, extents })
    }

    /// Those that this process owns.
    fn fill<T: Float>(
        &self,
        cells: &mut Arrays<T>,
        sampler: &Sampler,
        volumes: &ControlVolumes,
    ) -> Result<Extremes> {
        let (grid, whole) = (&self.grid, self.grid.whole());
        let first_row = grid.rows_in(grid.slab().owned_in_whole()).start;
        let rows = cells.gas.chunks_mut(grid.nx());
        let mut rows =
            Vec::from_iter(rows.map(|gas| Row { gas, z_momentum: &mut [], tracers: Vec::new() }));
        for (row, z_momentum) in rows.iter_mut().zip(cells.z_momentum.chunks_mut(grid.nx())) {
            row.z_momentum = z_momentum;
        }
        for (index, tracer) in cells.tracers.chunks_mut(grid.nx()).enumerate() {
            rows[index % grid.row_count()].tracers.push(tracer);
        }
        let fill_row = |(number, row): (usize, &mut [Row<T>])| {
            let (Row { gas, z_momentum, tracers }, mut extremes) = (&mut row[0], Extremes::EMPTY);
            let [_, j, k] = whole.place((first_row + number) * grid.nx());
            for (i, cell) in gas.iter_mut().enumerate() {
                if volumes.is_solid([i, j, k]) {
                    continue;
                }
                let state = sampler.state([i, j, k])?;
                let [rho, m, n, l, energy] = rounded(state.gas, || {
                    format!("at cell {}", whole.describe_cell(whole.index([i, j, k])))
                })?;
                *cell = [rho, m, n, energy];
                if let Some(z_momentum) = z_momentum.get_mut(i) {
                    *z_momentum = l;
                }
                for (tracer, &partial_density) in tracers.iter_mut().zip(&state.tracers) {
                    tracer[i] = T::from_f64(partial_density);
                }
                let (state, gas) = state.state(&self.gases);
                extremes.add(state, &gas.eos);
            }
            Ok(extremes)
        };
        let rows: Vec<Result<Extremes>> =
            map_chunks(grid.cell_count(), &mut rows[grid.owned_rows()], 1, fill_row);
        rows.into_iter().try_fold(Extremes::EMPTY, |lower, row| Ok(lower.union(row?)))
    }
}

/// One row of cells, in the gas and in each tracer.
struct Row<'a, T> {
    gas: &'a mut [[T; 4]],
    /// Empty unless the grid is 3-D.
    z_momentum: &'a mut [T],
    tracers: Vec<&'a mut [T]>,
}

/// `cell` in the run's precision, if that can hold it with room to evolve.
pub fn rounded<T: Float>(cell: [f64; 5], place: impl Fn() -> String) -> Result<[T; 5]> {
    let stored = cell.map(T::from_f64);
    let [rho, m, n, l, energy] = stored.map(T::to_f64);
    let range = T::TINY * 1e5..1e-5 / T::TINY;
    let (cause, remedy) = if !range.contains(&rho) || !range.contains(&energy) {
        ("the density or the energy is out of this precision's range", "other units")
    } else if energy <= 0.5 * (m * (m / rho) + n * (n / rho) + l * (l / rho)) {
        ("the pressure is lost in the round-off of the kinetic energy", "a higher pressure")
    } else {
        return Ok(stored);
    };
    Err(InputError::new(format!("{cause} {}", place()))
        .help(format!("use --precision f64, or {remedy}")))
}
