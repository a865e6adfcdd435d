//! The viscous terms by the SIMD loops. A task marches up some rows, a strip of columns wide. In 3-D it takes a few
//! layers together, so that they share their loads and the z-fluxes between them.
//!
//! ```text
//!   row j + 1   loaded, in these layers and in the two beside them
//!             ---- y-fluxes ----
//!   row j       | x-fluxes |, z-fluxes and then its terms, layer by layer         <- one turn of `march`
//!             ---- y-fluxes, kept from the turn before ----
//! ```

use std::ops::Range;

use kernels::rows::blocks::StoredRowMut;
use kernels::rows::instruction_set::InstructionSet;
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::loops::TroubledCells;
use kernels::rows::passes::{HasPasses, LinePasses};
use kernels::rows::planes::{CellRow, MARGIN, Planes};
use kernels::rows::sources::CHUNK;
use kernels::rows::viscous::{AlongRow, Neighbourhood, RowDistances, RowFluxes, RowHoops};
use kernels::scheme::reduction::Reduction;
use kernels::scheme::viscous::ViscousState;

use super::metric::Metric;
use super::pool::Workers;
use super::scratch::turn;
use super::state::{State, View};
use super::sweep::with_line_passes;
use super::window::Window;
use crate::backend::forcing::evaluate::{Chunk, Registers};
use crate::backend::host::StageAt;
use crate::backend::problem::Problem;
use crate::backend::viscous::ghosts::ViscousGhosts;
use crate::backend::viscous::input::{ViscousInput, resized};
use crate::backend::viscous::law::Law;
use crate::backend::viscous::operator::Diffusion;

/// The bytes of one variable in a strip's row. A march has fewer planes than a stage, but does less with each.
const STRIP_BYTES: usize = 4096;
/// The layers that one march takes. The more it has, the narrower its strips are, so that its rows stay in cache.
const MOST_LAYERS: usize = 8;
const TASKS_PER_THREAD: usize = 8;
/// Each task loads two rows, or two layers, more than it writes.
const FEWEST_ROWS: usize = 16;
const FEWEST_LAYERS: usize = 4;

/// A thread's working memory.
pub struct ViscousScratch<T> {
    /// For each layer of a march, and in 3-D for one more at each end.
    states: Vec<Window<T>>,
    /// The same for each tracer that diffuses.
    fractions: Vec<Vec<Window<T, 1>>>,
    x_fluxes: Box<CellRow<T>>,
    /// For each layer of a march. These and the next stay zero if the grid lacks their axis.
    y_fluxes: Vec<[Box<CellRow<T>>; 2]>,
    z_fluxes: [Box<CellRow<T>>; 2],
    rates: Box<Planes<T, 1>>,
    law: Option<Registers<T, CHUNK>>,
    /// Those along x of the [`Distances`](crate::backend::viscous::tables::Distances), with room for a last vector.
    along_x: [Vec<T>; 4],
}

impl<T: Element> ViscousScratch<T> {
    /// `None` if the problem has no viscosity.
    pub fn new(problem: &Problem) -> Option<Self> {
        let x = problem.viscous.distances.first()?;
        let [own, beside] = if problem.grid.is_3d() { [MOST_LAYERS, 2] } else { [1, 0] };
        let (layers, pair) = (0..own + beside, || [(); 2].map(|()| bytemuck::zeroed_box()));
        let padded = |numbers: &Vec<f64>| {
            numbers
                .iter()
                .chain(&[0.0; 2 * MOST_LANES])
                .map(|&number| T::from_f64(number))
                .collect()
        };
        let of_tracer = |_| layers.clone().map(|_| Window::new(3)).collect();
        Some(Self {
            states: layers.clone().map(|_| Window::new(3)).collect(),
            fractions: (0..problem.diffusing_tracers()).map(of_tracer).collect(),
            x_fluxes: CellRow::new(),
            y_fluxes: (0..own).map(|_| pair()).collect(),
            z_fluxes: pair(),
            rates: Planes::new(),
            law: match &problem.viscous.law {
                Law::Constant(_) => None,
                Law::Varying(program) => Some(Registers::new(program)),
            },
            along_x: [&x.inverse_distances, &x.inverse_spans, &x.curvatures, &x.inverse_radii]
                .map(padded),
        })
    }
}

/// What the pass before one stage is given.
pub struct ViscousPass<'a, T> {
    pub problem: &'a Problem,
    pub metric: &'a Metric<T>,
    pub instruction_set: InstructionSet,
    pub at: StageAt<T>,
    pub workers: Workers<'a, ViscousScratch<T>>,
    /// U and the stage's input register.
    pub registers: [View<'a, T>; 2],
}

/// Gives `work` V, from U and a stage's input register.
pub fn with_input<T: Element, R>(
    problem: &Problem,
    StageAt { update, time, .. }: StageAt<T>,
    registers: [View<T>; 2],
    work: impl FnOnce(ViscousInput<T>) -> R,
) -> R {
    let ([start, input], is_3d) = (registers, problem.grid.is_3d());
    let cell = |i, row| match is_3d {
        true => update.input(start.get::<2>(i, row), input.get(i, row)),
        false => resized(update.input(start.get::<1>(i, row), input.get(i, row))),
    };
    let tracer = |tracer, i, row| {
        let [start, input] = registers.map(|own| own.scalar(usize::from(is_3d) + tracer, i, row));
        update.input(start, input)
    };
    work(ViscousInput { problem, time, read_cell: &cell, read_tracer: &tracer })
}

impl<T: HasPasses> ViscousPass<'_, T> {
    /// Fills the owned cells of `output`. Returns the largest rate if the stage is a step's first, and the terms
    /// of each volume near a body.
    pub fn run(&self, output: &mut State<T>) -> (f64, Vec<Diffusion<T>>) {
        let (problem, threads) = (self.problem, &self.workers.threads);
        with_input(problem, self.at, self.registers, |input| {
            // The ghosts at the ends of a row are found with it, while its cells are in cache.
            let ghosts = &input.ghosts(1, threads);
            let mut found =
                self.workers.reduce(self.tasks(output), |(rows, mut output), scratch| {
                    let (constants, troubled) =
                        (problem.constants(self.at.update), TroubledCells::default());
                    let mut found = Reduction::default();
                    with_line_passes(
                        self.instruction_set,
                        &problem.grid,
                        &constants,
                        &troubled,
                        &mut |passes| {
                            let mut march = March {
                                pass: self,
                                input,
                                ghosts,
                                passes,
                                scratch,
                                columns: 0..0,
                                layers: 0..0,
                            };
                            found = march.all(rows.clone(), &mut output);
                        },
                    );
                    found
                });
            let near_bodies = input.near_bodies(ghosts, threads);
            for (volume, Diffusion { gas, tracers, rate }) in
                problem.viscous.mesh.volumes.iter().zip(&near_bodies)
            {
                found.note_rate(*rate);
                for &[i, j, k] in &volume.cells {
                    let row = k * problem.grid.ny() + j;
                    let [_, m, n, l, energy] = gas.to_array();
                    output.set(i, row, [gas.density, m, n, energy]);
                    let scalars = problem
                        .grid
                        .is_3d()
                        .then_some(l)
                        .into_iter()
                        .chain(tracers.iter().copied());
                    (0..)
                        .zip(scalars)
                        .for_each(|(scalar, value)| output.set_scalar(scalar, i, row, value));
                }
            }
            (found.rate, near_bodies)
        })
    }

    fn tasks<'b>(&self, output: &'b mut State<T>) -> Vec<(Range<usize>, StoredRowMut<'b, T>)> {
        let (rows, count) = (self.problem.grid.owned_rows(), self.workers.count());
        let tasks = if count == 1 { 1 } else { count * TASKS_PER_THREAD };
        let grid = &self.problem.grid;
        let fewest = if grid.is_3d() { FEWEST_LAYERS * grid.ny() } else { FEWEST_ROWS };
        let size = rows.len().div_ceil(tasks).max(fewest.min(rows.len().div_ceil(count)));
        output.runs_of_rows(rows, size)
    }
}

struct March<'a, T> {
    pass: &'a ViscousPass<'a, T>,
    input: ViscousInput<'a, T>,
    ghosts: &'a ViscousGhosts<T>,
    passes: &'a dyn LinePasses<T>,
    scratch: &'a mut ViscousScratch<T>,
    /// Of the grid.
    columns: Range<usize>,
    layers: Range<usize>,
}

/// The rows round row `j` of the second window, or of the only one. Along an axis, all may be moved on by one, to centre on the row beyond.
fn neighbourhood<T: Element, const PLANES: usize>(
    windows: &[Window<T, PLANES>],
    (j, has_y): (isize, bool),
    [rows_on, layers_on]: [usize; 2],
) -> Neighbourhood<'_, T, PLANES> {
    let rows = [0, 1, 2].map(|row| if has_y { j - 1 + (row + rows_on).min(2) as isize } else { j });
    [0, 1, 2].map(|layer| {
        let window = &windows[(layer + layers_on).min(2).min(windows.len() - 1)];
        [&window[rows[0]], &window[rows[1]], &window[rows[2]]]
    })
}

impl<T: HasPasses> March<'_, T> {
    /// `output` has just these `rows`, which are counted through all layers.
    fn all(&mut self, mut rows: Range<usize>, output: &mut StoredRowMut<T>) -> Reduction {
        let (problem, mut found) = (self.pass.problem, Reduction::default());
        let ([nx, ny, _], pitch) = (problem.grid.counts(), self.pass.registers[0].pitch);
        while !rows.is_empty() {
            let own = rows.start % ny..ny.min(rows.start % ny + rows.len());
            let depth = if own.len() == ny { MOST_LAYERS.min(rows.len() / ny) } else { 1 };
            self.layers = rows.start / ny..rows.start / ny + depth;
            let mut output = output.split_off(depth * own.len() * pitch);
            let start = problem.first_stored(own.start) / MOST_LANES * MOST_LANES;
            let strips = (nx - start).div_ceil(STRIP_BYTES / depth.div_ceil(2) / size_of::<T>());
            let width = (nx - start).div_ceil(strips).next_multiple_of(MOST_LANES);
            for first in (start..nx).step_by(width) {
                self.columns = first..nx.min(first + width);
                self.march(own.clone(), &mut output, &mut found);
            }
            rows.start += depth * own.len();
        }
        found
    }

    fn march(&mut self, rows: Range<usize>, output: &mut StoredRowMut<T>, found: &mut Reduction) {
        let (problem, pitch, first) = (self.pass.problem, self.pass.registers[0].pitch, rows.start);
        let has_y = problem.grid.has_y();
        (first as isize - isize::from(has_y)..=first as isize).for_each(|j| self.load(j));
        let (end, count, blocks) = (self.columns.end, rows.len(), self.blocks());
        for j in rows.take_while(|&j| problem.first_stored(j) < end) {
            if has_y {
                self.load(j as isize + 1);
            }
            for layer in 0..self.layers.len() {
                // A low face is known if it was the high one of the row or of the layer before.
                let known = [false, j > first, layer > 0];
                self.find_fluxes(0, [j, layer], 0);
                for axis in problem.grid.axes().skip(1) {
                    (usize::from(known[axis])..2)
                        .for_each(|steps| self.find_fluxes(axis, [j, layer], steps));
                }
                let offset = (layer * count + j - first) * pitch;
                let output = &mut output.blocks(offset + blocks.start..offset + blocks.end);
                self.store([j, layer], output, found);
            }
        }
    }

    /// Those of the strip in any row.
    fn blocks(&self) -> Range<usize> {
        self.columns.start / MOST_LANES..self.columns.end.div_ceil(MOST_LANES)
    }

    /// Makes row `j` the highest of each window.
    fn load(&mut self, j: isize) {
        let (problem, Range { start, end }) = (self.pass.problem, self.columns.clone());
        let ViscousScratch { states, fractions, law, .. } = &mut *self.scratch;
        let is_3d = problem.grid.is_3d();
        let first_layer = self.layers.start as isize - isize::from(is_3d);
        let states = &mut states[..self.layers.len() + 2 * usize::from(is_3d)];
        let place_of = |i: isize| MARGIN.wrapping_add_signed(i - start as isize);
        for (layer, window) in states.iter_mut().enumerate() {
            let k = first_layer + layer as isize;
            window.move_up_to(j);
            fractions.iter_mut().for_each(|windows| windows[layer].move_up_to(j));
            let (row, halo) = (&mut window[j], start as isize - 1..end as isize + 1);
            let set = |row: &mut CellRow<T>, i: isize, state: ViscousState<T>| match is_3d {
                true => row.set(place_of(i), state),
                false => row.set(place_of(i), resized::<T, 2, 1, ViscousState<T, 1>>(state)),
            };
            if let Some(slot) = self.ghosts.ghost_layer.slot([0, j, k]) {
                // The ghosts of a row lie side by side.
                for (i, slot) in halo.map(|i| (i, slot.wrapping_add_signed(i))) {
                    set(row, i, self.ghosts.states[slot]);
                    for (windows, ghosts) in fractions.iter_mut().zip(&self.ghosts.fractions) {
                        windows[layer][j].0[0][place_of(i)] = ghosts[slot];
                    }
                }
                continue;
            }
            let (pitch, number) =
                (self.pass.registers[0].pitch, k as usize * problem.grid.ny() + j as usize);
            let blocks = (start / MOST_LANES).saturating_sub(1)..pitch.min(end / MOST_LANES + 1);
            let first = MARGIN + blocks.start * MOST_LANES - start;
            let places = first..first + blocks.len() * MOST_LANES;
            let rows = self.pass.registers.map(|own| own.row(number).blocks(blocks.clone()));
            match (&problem.viscous.law, &mut *law) {
                (Law::Varying(program), Some(registers)) => {
                    self.passes.viscous_states(rows, T::from_f64(0.0), row, first);
                    let [viscosities, rest @ ..] = &mut row.0;
                    let temperatures = rest[2 + usize::from(is_3d)][places.clone()].chunks(CHUNK);
                    for (out, temperatures) in
                        viscosities[places.clone()].chunks_mut(CHUNK).zip(temperatures)
                    {
                        registers.run(
                            None,
                            program,
                            &Chunk::of_temperatures(temperatures),
                            &|operation, operands, out| {
                                self.passes.arithmetic(operation, operands, out)
                            },
                        );
                        out.copy_from_slice(&registers.output(program, 0)[..out.len()]);
                    }
                    self.passes.check_viscosities(row, places);
                }
                (law, _) => self.passes.viscous_states(rows, law.at(T::from_f64(0.0)), row, first),
            }
            for (scalar, windows) in (usize::from(is_3d)..).zip(fractions.iter_mut()) {
                self.passes.viscous_fractions(rows, scalar, &mut windows[layer][j], first);
            }
            // The ghosts at its ends, and the cells across the diagonal that a stencil reaches.
            let diagonal = problem.first_stored(j as usize) as isize;
            let others = [-1, problem.grid.nx() as isize, diagonal - 2, diagonal - 1];
            for i in others
                .into_iter()
                .take(if problem.symmetric { 4 } else { 2 })
                .filter(|i| halo.contains(i))
            {
                let (slot, cell) =
                    (self.ghosts.ghost_layer.slot([i, j, k]), [i, j, k].map(|part| part as usize));
                set(
                    row,
                    i,
                    slot.map_or_else(|| self.input.state(cell), |_| self.input.ghost([i, j, k])),
                );
                for (tracer, windows) in fractions.iter_mut().enumerate() {
                    let of_cell = || self.input.fraction(tracer, cell);
                    windows[layer][j].0[0][place_of(i)] =
                        slot.map_or_else(of_cell, |slot| self.ghosts.fractions[tracer][slot]);
                }
            }
        }
    }

    /// At the faces of row `j` of one of the march's layers, across `axis`. `steps` is 0 for the low faces, and 1 for the high ones.
    fn find_fluxes(&mut self, axis: usize, [j, layer]: [usize; 2], steps: usize) {
        let (problem, first, tables) =
            (self.pass.problem, self.columns.start, &self.pass.problem.viscous);
        let ViscousScratch { states, x_fluxes, y_fluxes, z_fluxes, along_x, .. } =
            &mut *self.scratch;
        let [inverse_distances, inverse_spans, curvatures, _] =
            along_x.each_ref().map(|all| &all[first.min(all.len())..]);
        let mut after = [0, j, self.layers.start + layer];
        let [_, along_y, along_z] = tables.inverse_spans(after).map(T::from_f64);
        after[axis] += steps;
        let distances = RowDistances {
            inverse_distance: match axis {
                0 => AlongRow::Each(inverse_distances),
                _ => AlongRow::All(T::from_f64(
                    tables.distances[axis].inverse_distances[after[axis]],
                )),
            },
            inverse_spans: (AlongRow::Each(inverse_spans), [along_y, along_z]),
            curvature: problem.radial().map(|radial| match radial.axis {
                0 => AlongRow::Each(curvatures),
                _ => AlongRow::All(T::from_f64(tables.curvature_at(radial, axis, after))),
            }),
        };
        let (out, moved) = match axis {
            0 => (x_fluxes, [0, 0]),
            1 => (&mut y_fluxes[layer][turn(after[1] as isize)], [steps, 0]),
            _ => (&mut z_fluxes[turn(after[2] as isize)], [0, steps]),
        };
        let rows = neighbourhood(&states[layer..], (j as isize, problem.grid.has_y()), moved);
        let faces = 0..self.columns.len() + usize::from(axis == 0);
        self.passes.viscous_fluxes(axis, &rows, (problem.transport(), distances), out, faces);
    }

    fn store(
        &mut self,
        [j, layer]: [usize; 2],
        output: &mut StoredRowMut<T>,
        found: &mut Reduction,
    ) {
        let (ViscousPass { problem, metric, at, registers, .. }, first) =
            (self.pass, self.columns.start);
        let (blocks, own) = (self.blocks(), (j as isize, problem.grid.has_y()));
        let ViscousScratch {
            states, fractions, x_fluxes, y_fluxes, z_fluxes, rates, along_x, ..
        } = &mut *self.scratch;
        let k = self.layers.start + layer;
        let row = RowFluxes {
            x: x_fluxes,
            across: [(&y_fluxes[layer], j), (&*z_fluxes, k)]
                .map(|(pair, low)| [low, low + 1].map(|face| &*pair[turn(face as isize)])),
            metric: metric.row([first, j, k].map(|part| part as isize)),
            transport: problem.transport(),
            start: registers[0].row(k * problem.grid.ny() + j).blocks(blocks),
        };
        let states = &neighbourhood(&states[layer..], own, [0; 2]);
        let hoops = problem.radial().map(|radial| {
            let [_, along_y, along_z] = problem.viscous.inverse_spans([0, j, 0]).map(T::from_f64);
            let inverse_radii = match radial.axis {
                0 => AlongRow::Each(&along_x[3][first..]),
                _ => AlongRow::All(T::from_f64(problem.viscous.distances[1].inverse_radii[j])),
            };
            RowHoops {
                states,
                inverse_spans: (AlongRow::Each(&along_x[1][first..]), [along_y, along_z]),
                inverse_radii,
            }
        });
        let finds_rates = at.update.chooses_dt();
        self.passes.viscous_tendency(row, hoops, output, finds_rates.then_some(&mut **rates));
        if finds_rates {
            let stored = problem.first_stored(j).saturating_sub(first)..self.columns.len();
            found.note_rate(self.passes.fastest(rates, stored));
        }
        for (scalar, windows) in (usize::from(problem.grid.is_3d())..).zip(fractions) {
            self.passes.tracer_diffusion(
                row,
                &neighbourhood(&windows[layer..], own, [0; 2]),
                output,
                scalar,
            );
        }
    }
}
