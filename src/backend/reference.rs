//! The scheme in the plainest loops: the text to read beside the paper.

use super::host::Stepper;
use super::{Capacity, Problem, Solver};
use crate::Result;
use crate::scheme::face::{FaceFlux, face_flux};
use crate::scheme::gas::{Conserved, Gas};
use crate::scheme::guard::Eager;
use crate::scheme::positivity::is_physical;
use crate::scheme::real::Float;
use crate::scheme::reconstruction::{Limiter, REACH, reconstruct};
use crate::scheme::runge_kutta::{Stage, combine, net_inflow};
use crate::snapshot::Cells;

/// U, V, L(V) and a snapshot, and in 1-D as much again for the faces of the one line.
const STATE_COPIES: [u64; 2] = [10, 4];

pub fn admit(problem: &Problem) -> Result<()> {
    let cell_bytes =
        STATE_COPIES[usize::from(problem.grid.is_2d())] * problem.precision.cell_bytes();
    Capacity::host().admit(&problem.grid, |[nx, ny]| nx * ny * cell_bytes)
}

pub fn solver(problem: Problem, cells: Cells) -> Box<dyn Solver> {
    match cells {
        Cells::F32(cells) => Box::new(Reference::new(problem, cells)),
        Cells::F64(cells) => Box::new(Reference::new(problem, cells)),
    }
}

struct Reference<T> {
    problem: Problem,
    /// U, x fastest.
    cells: Vec<Conserved<T>>,
    /// L of the latest stage.
    tendency: Vec<Conserved<T>>,
}

impl<T: Float> Reference<T> {
    fn new(problem: Problem, cells: Vec<[T; 4]>) -> Self {
        let cells: Vec<Conserved<T>> = cells.into_iter().map(Conserved::from).collect();
        Self { problem, tendency: cells.clone(), cells }
    }
}

impl<T: Float> Stepper for Reference<T>
where
    Cells: From<Vec<[T; 4]>>,
{
    type Float = T;

    fn begin_step(&mut self) -> T {
        T::from_f64(self.problem.cfl) / evaluate(&self.problem, &self.cells, &mut self.tendency)
    }

    fn finish_step(&mut self, dt: T) -> Result<(), usize> {
        let mut current = self.cells.clone();
        for stage in Stage::ALL {
            if stage != Stage::First {
                evaluate(&self.problem, &current, &mut self.tendency);
            }
            let weight = T::from_f64(stage.weight());
            for (index, cell) in current.iter_mut().enumerate() {
                *cell = combine(self.cells[index], *cell, self.tendency[index], dt, weight);
            }
            // Both halves of a symmetric problem are computed here, and agree to the last bit.
            let nx = self.problem.grid.nx();
            let is_stored = |index: &usize| index % nx >= self.problem.first_stored(index / nx);
            if let Some(index) =
                (0..current.len()).filter(|&index| !is_physical(current[index])).find(is_stored)
            {
                return Err(index);
            }
        }
        self.cells = current;
        Ok(())
    }

    fn cells(&self) -> Cells {
        self.cells.iter().map(|cell| cell.to_array()).collect::<Vec<_>>().into()
    }
}

/// Sets `tendency` to L(cells), and returns the largest wave speed over cell size.
fn evaluate<T: Float>(
    problem: &Problem,
    cells: &[Conserved<T>],
    tendency: &mut [Conserved<T>],
) -> T {
    let grid = &problem.grid;
    let (nx, ny) = (grid.nx(), grid.ny());
    let state_at = |i, j| problem.boundaries.state_at(grid, [i, j], |i, j| cells[j * nx + i]);
    let mut rate = T::from_f64(0.0);

    let inverse_dx = T::from_f64(1.0 / grid.dx());
    for j in 0..ny {
        let faces = line_fluxes(problem, nx, |i| state_at(i, j as isize));
        for i in 0..nx {
            tendency[j * nx + i] = net_inflow(faces[i].flux, faces[i + 1].flux, inverse_dx);
        }
        rate = faces.iter().fold(rate, |rate, face| rate.max(face.speed * inverse_dx));
    }
    if !grid.is_2d() {
        return rate;
    }

    let inverse_dy = T::from_f64(1.0 / grid.dy());
    for i in 0..nx {
        let faces = line_fluxes(problem, ny, |j| state_at(i as isize, j).transposed());
        for j in 0..ny {
            let y_part = net_inflow(faces[j].flux, faces[j + 1].flux, inverse_dy).transposed();
            tendency[j * nx + i] = tendency[j * nx + i] + y_part;
        }
        rate = faces.iter().fold(rate, |rate, face| rate.max(face.speed * inverse_dy));
    }
    rate
}

/// The fluxes at the `count + 1` faces of a row or column, whose cells and ghosts `cell` reads.
fn line_fluxes<T: Float>(
    problem: &Problem,
    count: usize,
    cell: impl Fn(isize) -> Conserved<T>,
) -> Vec<FaceFlux<T>> {
    let (gas, limiter) = (Gas::new(problem.gamma), Limiter::new(T::from_f64(problem.theta)));
    let line: Vec<_> = (-(REACH as isize)..(count + REACH) as isize).map(cell).collect();
    let faces: Vec<_> = line
        .windows(3)
        .map(|three| reconstruct(&gas, &limiter, [three[0], three[1], three[2]], &mut Eager))
        .collect();
    faces
        .windows(2)
        .map(|pair| face_flux(problem.scheme, pair[0].high, pair[1].low, &mut Eager))
        .collect()
}
