//! The scheme in the plainest loops: the text to read beside the paper.

use super::band::gauges::Sample;
use super::band::passes::Alone;
use super::host::{Host, Stepper};
use super::memory::Capacity;
use super::problem::Problem;
use super::sweep::{Sweep, place, turned};
use super::{Progress, Solver};
use crate::basics::error::Result;
use crate::data::snapshot::Cells;
use crate::scheme::face::FaceFlux;
use crate::scheme::gas::Conserved;
use crate::scheme::gravity::gravity_source;
use crate::scheme::hancock::Prediction;
use crate::scheme::integrator::Stage;
use crate::scheme::last_resort::floored;
use crate::scheme::positivity::is_physical;
use crate::scheme::real::Float;
use crate::scheme::reconstruction::CellFaces;
use crate::scheme::runge_kutta::{combine, net_inflow};
use crate::scheme::solid::is_solid;

/// U, V, L(V) and a snapshot, and in 1-D as much again for the faces of the one line.
const STATE_COPIES: [u64; 2] = [11, 4];
/// W, its two slopes, and W half a step on.
const PREDICTED_COPIES: u64 = 4;

pub fn admit(problem: &Problem) -> Result<u64> {
    let copies = STATE_COPIES[usize::from(problem.grid.is_2d())]
        + PREDICTED_COPIES * u64::from(problem.predicts());
    let cell_bytes = copies * problem.precision.cell_bytes();
    Capacity::host().admit(&problem.grid, |[nx, ny]| nx * ny * cell_bytes)
}

pub fn solver(problem: Problem, cells: Cells) -> Box<dyn Solver> {
    match cells {
        Cells::F32(cells) => generic(problem, cells),
        Cells::F64(cells) => generic(problem, cells),
    }
}

/// The same in any number type.
pub fn generic<T: Float>(
    problem: Problem,
    cells: impl IntoIterator<Item = [T; 4]>,
) -> Box<dyn Solver>
where
    Cells: From<Vec<[T; 4]>>,
{
    let cells: Vec<Conserved<T>> = cells.into_iter().map(Conserved::from).collect();
    Host::solver(Reference { problem, tendency: cells.clone(), cells })
}

struct Reference<T> {
    problem: Problem,
    /// U, x fastest.
    cells: Vec<Conserved<T>>,
    /// L of the latest stage.
    tendency: Vec<Conserved<T>>,
}

impl<T: Float> Reference<T> {
    /// Completes a step that has been begun, or takes a careful one. Returns how often a cell was
    /// floored, or else the cell that turned unphysical.
    fn step(&mut self, time: f64, dt: T, careful: bool) -> Result<u64, usize> {
        let (problem, nx) = (&self.problem, self.problem.grid.nx());
        let (mut current, mut floored_cells) = (self.cells.clone(), 0);
        for &stage in problem.integrator.stages() {
            if careful || stage != Stage::First {
                let time = time + stage.step_fraction() * dt.to_f64();
                Sweep::new(problem, &|i, j| current[j * nx + i], time, dt, careful)
                    .evaluate(&mut self.tendency);
            }
            let weight = T::from_f64(stage.weight());
            for (index, cell) in
                current.iter_mut().enumerate().filter(|(_, cell)| !is_solid(**cell))
            {
                *cell = combine(self.cells[index], *cell, self.tendency[index], dt, weight);
                // Both halves of a symmetric problem are computed here, but only one counts.
                let counts = index % nx >= problem.first_stored(index / nx);
                if careful {
                    let (raised, was_raised) = floored(*cell);
                    (*cell, floored_cells) =
                        (raised, floored_cells + u64::from(was_raised && counts));
                }
                if counts && !is_physical(*cell) {
                    return Err(index);
                }
            }
        }
        self.cells = current;
        Ok(floored_cells)
    }
}

impl<T: Float> Stepper for Reference<T>
where
    Cells: From<Vec<[T; 4]>>,
{
    type Float = T;

    fn begin_step(&mut self, time: f64) -> T {
        let Self { problem, cells, tendency } = self;
        let stored = |i, j| cells[j * problem.grid.nx() + i];
        let rate = if problem.predicts() {
            problem.fastest_signal(cells.iter().copied()).max(problem.fastest_ghost(time, &stored))
        } else {
            Sweep::at_rest(problem, &stored, time).evaluate(tendency)
        };
        T::from_f64(problem.cfl) / rate
    }

    fn finish_step(&mut self, time: f64, dt: T) -> Result<(), usize> {
        self.step(time, dt, false).map(|_| ())
    }

    fn careful_step(&mut self, time: f64, dt: T) -> Option<u64> {
        self.step(time, dt, true).ok()
    }

    fn sample(&self, progress: Progress) -> Option<Sample> {
        let (problem, stored) = (&self.problem, |i, j| self.cells[j * self.problem.grid.nx() + i]);
        problem
            .logs
            .then(|| Sweep::at_rest(problem, &stored, progress.time).sample(progress, &Alone))
    }

    fn load(&mut self, cells: &Cells) {
        self.cells = cells.iter().map(|cell| cell.map(T::from_f64).into()).collect();
    }

    fn cells(&self) -> Result<Cells> {
        Ok(self.cells.iter().map(|cell| cell.to_array()).collect::<Vec<_>>().into())
    }
}

impl<T: Float> Sweep<'_, T> {
    /// Sets `tendency` to L, and returns the largest wave speed over cell size.
    fn evaluate(&self, tendency: &mut [Conserved<T>]) -> T {
        let (problem, nx) = (self.problem, self.problem.grid.nx() as isize);
        let counts = [nx, problem.grid.ny() as isize];
        let predictions = if problem.predicts() { self.predictions() } else { Vec::new() };
        let predicted = |[i, j]: [isize; 2]| {
            predictions.get(((j + isize::from(problem.grid.is_2d())) * (nx + 2) + i + 1) as usize)
        };
        let mut rate = T::from_f64(0.0);
        for axis in 0..1 + usize::from(problem.grid.is_2d()) {
            let inverse_spacing = problem.inverse_spacing()[axis];
            let radial = problem.radial().filter(|_| axis == problem.grid.radial_axis());
            for across in 0..counts[1 - axis] {
                let faces =
                    self.line_fluxes(axis, across, |along| predicted(place(axis, along, across)));
                for (along, pair) in (0..).zip(faces.windows(2)) {
                    let ([i, j], [low, high]) =
                        (place(axis, along, across), [pair[0].flux, pair[1].flux]);
                    let part = match radial {
                        Some(radial) => {
                            let halfway = predicted([i, j]).map(|cell| cell.middle.energy);
                            let pressure =
                                halfway.unwrap_or_else(|| self.gas.pressure(self.cell([i, j])));
                            radial.inflow(
                                T::from_f64(along as f64),
                                [low, high],
                                pressure,
                                inverse_spacing,
                            )
                        }
                        None => net_inflow(low, high, inverse_spacing),
                    };
                    let sum = &mut tendency[(j * nx + i) as usize];
                    *sum = if axis == 0 { part } else { *sum + part.transposed() };
                }
                rate = faces.iter().fold(rate, |rate, face| rate.max(face.speed * inverse_spacing));
            }
        }
        if let Some(gravity) = self.gravity {
            for (index, tendency) in (0..).zip(tendency.iter_mut()) {
                let place = [index % nx, index / nx];
                let halfway = predicted(place).map(|cell| self.gas.conserved(cell.middle));
                let weight = problem
                    .radial()
                    .map_or(T::from_f64(1.0), |radial| radial.weight(T::from_f64(place[0] as f64)));
                *tendency = *tendency
                    + gravity_source(halfway.unwrap_or_else(|| self.cell(place)) * weight, gravity);
            }
        }
        for (volume, own) in problem.band.volumes.iter().zip(self.band_tendencies()) {
            volume.cells.iter().for_each(|[i, j]| tendency[j * nx as usize + i] = own);
        }
        rate
    }

    /// For the cells and the first ghosts round them, row by row.
    fn predictions(&self) -> Vec<Prediction<T>> {
        let grid = &self.problem.grid;
        let rows = if grid.is_2d() { -1..=grid.ny() as isize } else { 0..=0 };
        rows.flat_map(|j| (-1..=grid.nx() as isize).map(move |i| self.prediction([i, j]))).collect()
    }

    /// The fluxes at the faces of one row or column. `predicted` has its cells half a step on, if any are.
    fn line_fluxes<'p>(
        &self,
        axis: usize,
        across: isize,
        predicted: impl Fn(isize) -> Option<&'p Prediction<T>>,
    ) -> Vec<FaceFlux<T>> {
        let (problem, ghosts) = (self.problem, self.problem.reach() as isize);
        let count = [problem.grid.nx(), problem.grid.ny()][axis] as isize;
        let line: Vec<_> = (-ghosts..count + ghosts)
            .map(|along| turned(axis, self.cell(place(axis, along, across))))
            .collect();
        let cell = |along: isize| line[(along + ghosts) as usize];
        let faces: Vec<_> = (-1..=count)
            .map(|along| self.faces(axis, predicted(along), &|k| cell(along + k)))
            .collect();
        let flux = |(along, pair): (isize, &[CellFaces<T>])| {
            let cells = || ([cell(along - 1), cell(along)], problem.careful_reach(self.dt)[axis]);
            self.flux(axis, [&pair[0], &pair[1]], &cells)
        };
        (0..).zip(faces.windows(2)).map(flux).collect()
    }
}
