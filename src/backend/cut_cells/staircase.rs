//! The walls of bodies in a problem that is [swept](Problem::is_swept), and what presses on them.

use kernels::scheme::real::Float;
use kernels::scheme::solid::is_solid;
use kernels::scheme::state::Conserved;

use super::mesh::{CutCells, Face, WallFace};
use super::monitors::Sample;
use crate::backend::executor::Executor;
use crate::backend::intermediate::GhostTime;
use crate::backend::line::{Line, LineSweep, Reader};
use crate::backend::problem::Problem;
use crate::backend::solver::Progress;
use crate::body::Position;
use crate::case::model::side::Side;
use crate::data::cells::widened;

/// In 3-D, from the [`owners`](crate::data::bodies::Bodies::owners) of the solid cells.
pub fn faces_of_solids(
    problem: &Problem,
    is_solid: &dyn Fn(usize) -> bool,
    owners: &[u8],
    pivots: &[Position],
) -> Vec<WallFace> {
    let (grid, wraps, mut faces) = (&problem.grid, problem.boundaries.wraps(), Vec::new());
    let near = grid.cells_in(grid.slab().owned_and_beside());
    let is_owned_gas = |&cell: &usize| !is_solid(cell) && grid.owned_cells().contains(&cell);
    for (solid, &owner) in grid.exposed(near, wraps, is_solid).into_iter().zip(owners) {
        for direction in 0..6 {
            let Some(cell) = grid.neighbour(solid, direction, wraps).filter(is_owned_gas) else {
                continue;
            };
            let (axis, is_high) = (direction / 2, direction % 2 == 0);
            let (place, next, last) = (grid.place(cell), (axis + 1) % 3, (axis + 2) % 3);
            let area = grid.cell_size(place)[next] * grid.cell_size(place)[last];
            let force_per_pressure = if is_high { area } else { -area };
            let lever = |k: usize| grid.centre_3d(place)[k] - pivots[usize::from(owner)][k];
            let mut moment_per_pressure = [0.0; 3];
            moment_per_pressure[next] = lever(last) * force_per_pressure;
            moment_per_pressure[last] = -lever(next) * force_per_pressure;
            faces.push(WallFace {
                cell,
                axis,
                is_high,
                obstacle: owner.into(),
                force_per_pressure,
                moment_per_pressure,
            });
        }
    }
    faces.sort_by_key(|face| face.obstacle);
    faces
}

/// In 2-D, from the panels.
pub fn faces_of_panels(problem: &Problem, cut_cells: &CutCells) -> Vec<WallFace> {
    let faces = cut_cells.panels.iter().filter_map(|panel| {
        let (Face::Regular { after, axis }, [i, j]) = (panel.face, panel.place) else {
            return None;
        };
        Some(WallFace {
            cell: problem.grid.index([i, j, 0]),
            axis,
            is_high: after[axis] > panel.place[axis] as isize,
            obstacle: panel.wall.obstacle,
            force_per_pressure: panel.force_per_pressure(&problem.grid, problem.geometry)[axis],
            moment_per_pressure: [
                0.0,
                0.0,
                cut_cells.moment_per_pressure(panel, &problem.grid, problem.geometry),
            ],
        })
    });
    faces.collect()
}

/// Finds the flux at the low or the high face, across an axis, of the cell at a place.
fn face_fluxes<'a, T: Float, const N: usize>(
    problem: &'a Problem,
    time: f64,
    read: Reader<'a, T, N>,
) -> impl Fn([usize; 3], usize, bool) -> Conserved<T, N> + Sync {
    let sweeps = [0, 1, 2].map(|axis| {
        let constants = problem.sweep_constants(problem.first_update(), axis);
        LineSweep { problem, constants, axis, when: GhostTime::at(time), read }
    });
    move |place, axis, is_high| {
        let after = (place[axis] + usize::from(is_high)) as isize;
        let line = Line::new(&sweeps[axis], place, after..after + 1);
        let [before, beyond] = [after - 1, after].map(|position| line.reconstructed(position).0);
        line.flux(after, [&before, &beyond]).flux
    }
}

/// On each of the problem's wall faces.
pub fn wall_pressures<T: Float, const N: usize>(
    problem: &Problem,
    time: f64,
    read: Reader<T, N>,
    executor: &impl Executor,
) -> Vec<T> {
    let (faces, flux) = (&problem.cut_cells.wall_faces, face_fluxes(problem, time, read));
    let mut pressures = vec![T::from_f64(0.0); faces.len()];
    executor.fill(&mut pressures, |number| {
        let WallFace { cell, axis, is_high, .. } = faces[number];
        flux(problem.grid.place(cell), axis, is_high).normal_momentum
    });
    pressures
}

/// The forces and the probes.
pub fn sample_by_sweeps<T: Float, const N: usize>(
    problem: &Problem,
    Progress { steps, time, .. }: Progress,
    read: Reader<T, N>,
    executor: &impl Executor,
) -> Sample {
    let CutCells { wall_faces, obstacles, probes, .. } = &*problem.cut_cells;
    let [mut forces, mut moments] = [(); 2].map(|()| vec![[0.0; 3]; *obstacles]);
    for (face, pressure) in wall_faces.iter().zip(wall_pressures(problem, time, read, executor)) {
        forces[face.obstacle][face.axis] += pressure.to_f64() * face.force_per_pressure;
        (0..3).for_each(|k| {
            moments[face.obstacle][k] += pressure.to_f64() * face.moment_per_pressure[k]
        });
    }
    let probes = probes.iter().map(|&[i, row]| {
        let index = row * problem.grid.nx() + i;
        let tracers = (0..problem.tracers).map(|tracer| (read.tracer)(tracer, index).to_f64());
        widened((read.cell)(index)).into_iter().chain(tracers).collect()
    });
    let flux = face_fluxes(problem, time, read);
    let through = |side: Side, place| {
        let is_gas = !is_solid((read.cell)(problem.grid.index(place)));
        is_gas.then(|| flux(place, side.axis(), !side.is_low()).density)
    };
    let mass_flows = match problem.measures_flows(steps) {
        true => problem.flows_through_whole_faces(through, executor),
        false => [0.0; 6],
    };
    Sample { steps, time, forces, moments, mass_flows, probes: probes.collect() }
}
