//! The open area of the sides, the mass that flows out through it, and the sides that hold such a flow.

use std::ops::Range;

use kernels::scheme::open_boundary::{OpenBoundary, SideGases};
use kernels::scheme::real::Float;

use super::cut_cells::mesh::{CutCells, SideFace};
use super::executor::Executor;
use super::problem::Problem;
use crate::basics::error::{InputError, Result};
use crate::case::model::boundary::{Boundaries, Boundary, Condition, Ghost};
use crate::case::model::case::Case;
use crate::case::model::side::Side;
use crate::data::cells::Cells;

/// What passes through a segment that is to hold a mass flow, in the user's units.
#[derive(Clone, Copy, Debug, Default)]
pub struct HeldFlow {
    pub wanted: f64,
    /// What it would pass if it did not absorb sound.
    pub possible: f64,
    pub present: f64,
}

/// Whether a run's log takes the flows before this step. On a small grid they cost as much as the step does, so the rows thin out.
pub fn is_flow_step(steps: u64) -> bool {
    const ROWS_IN_A_DOUBLING: u64 = 64;
    const LONGEST_INTERVAL: u64 = 64;
    steps.is_multiple_of(1 << (steps / ROWS_IN_A_DOUBLING).clamp(1, LONGEST_INTERVAL).ilog2())
}

impl Problem {
    /// Whether a sample after so many steps has the flows.
    pub fn measures_flows(&self, steps: u64) -> bool {
        self.logs_mass_flows && (!self.logs || is_flow_step(steps))
    }

    /// The sides that this process's own cells reach, but for plain walls. Each comes with the values of `along` for
    /// those cells, and with their depth, which on a periodic side is that of a halo.
    pub fn crossed_sides(&self) -> impl Iterator<Item = (Side, Range<usize>, usize)> {
        let grid = &self.grid;
        let crossed = |&side: &Side| {
            let slab = grid.slab_along(side.axis());
            let (owned, depth) =
                (slab.owned_in_whole(), slab.halos()[usize::from(!side.is_low())].len());
            let is_reached = if side.is_low() { owned.start == 0 } else { owned.end == slab.whole };
            let along = if depth > 0 { 0..side.length(grid) } else { side.owned(grid) };
            (is_reached && self.boundaries.uniform(side) != Some(Boundary::Wall))
                .then_some((side, along, depth))
        };
        Side::of(grid).iter().filter_map(crossed)
    }

    /// The area of a whole face of a side, in the user's units, unless it is one of the [`CutCells::side_faces`].
    pub fn whole_area(&self, cut_cells: &CutCells, side: Side, along: usize) -> Option<f64> {
        let (grid, place) = (&self.grid, side.cell(&self.grid, along, 0));
        let (index, radial) = (grid.index(place), grid.radial_axis());
        let radius = match side.axis() == radial {
            true => grid.edges(radial)[usize::from(!side.is_low())],
            false => grid.coordinate(radial, place[radial]),
        };
        let mut sizes = grid.cell_size(place);
        sizes[side.axis()] = self.geometry.depth(radius);
        cut_cells.cells_in(index..index + 1).is_empty().then(|| sizes.iter().product())
    }

    /// Out through each side, by this process's whole faces. `flux` gives the mass flux along the axis at the face
    /// of a cell, unless that is solid. The result is that times an area in the user's units.
    pub fn flows_through_whole_faces<T: Float>(
        &self,
        flux: impl Fn(Side, [usize; 3]) -> Option<T> + Sync,
        executor: &impl Executor,
    ) -> [f64; 6] {
        let mut totals = [0.0; 6];
        for (side, owned, depth) in self.crossed_sides() {
            let mut flows = vec![0.0; owned.len()];
            executor.fill(&mut flows, |number| {
                let along = owned.start + number;
                let area = self.whole_area(&self.cut_cells, side, along);
                area.and_then(|area| {
                    Some(area * flux(side, side.cell(&self.grid, along, depth))?.to_f64())
                })
                .unwrap_or(0.0)
            });
            totals[side as usize] +=
                flows.iter().sum::<f64>() * if side.is_low() { -1.0 } else { 1.0 };
        }
        totals
    }

    /// This process's faces of gas on a side: the ghost that each has, and its open area.
    fn open_faces<'a>(
        &'a self,
        side: Side,
        cut_cells: &'a CutCells,
        is_solid: &'a dyn Fn(usize) -> bool,
    ) -> impl Iterator<Item = (Ghost, f64)> {
        let owned = side
            .owned(&self.grid)
            .filter(move |&along| !is_solid(side.index(&self.grid, along, 0)));
        let whole =
            owned.filter_map(move |along| Some((along, self.whole_area(cut_cells, side, along)?)));
        let cut = cut_cells.side_faces.iter().filter(move |face| face.side == side);
        let faces = whole.chain(cut.map(|&SideFace { along, area, .. }| (along, area)));
        faces.map(move |(along, area)| (Ghost { side, along, layer: 0 }, area))
    }

    /// The sides of `case`, with each mass flow spread evenly over its open area. Their mass fluxes are counted in this
    /// unit of `density`, so that they convert as velocities do.
    pub fn spread_mass_flows(
        &self,
        case: &Case,
        cut_cells: &CutCells,
        is_solid: &dyn Fn(usize) -> bool,
        density: f64,
    ) -> Result<Boundaries> {
        let mut areas: [Vec<f64>; 6] = Default::default();
        for &side in Side::of(&self.grid) {
            let segments = case.boundaries.segments(side);
            if !segments.iter().any(|segment| segment.holds_mass_flow()) {
                continue;
            }
            let number_at =
                |ghost| case.boundaries.number_at(&self.grid, ghost, 0.0).ok().flatten();
            let own = self.open_faces(side, cut_cells, is_solid);
            let own =
                Vec::from_iter(own.filter_map(|(ghost, area)| Some((number_at(ghost)?, area))));
            let totals = &mut areas[side as usize];
            totals.resize(segments.len(), 0.0);
            // Face by face, so that the sums do not depend on the number of processes.
            for (number, area) in self.communicator.all_gather(own)?.concat() {
                totals[number] += area;
            }
            let mut shut = segments
                .iter()
                .zip(&*totals)
                .filter(|(own, area)| own.holds_mass_flow() && **area <= 0.0);
            if let Some(state) = shut.find_map(|(segment, _)| segment.condition.state()) {
                let error = InputError::new(format!("`mass_flow` has no open area on the `{side}` side"))
                    .at(state.parts[1 + side.axis()].span.clone())
                    .help("its `where` holds no cell's face, or obstacles or later segments cover all of it");
                return Err(case.with_source(error).into());
            }
        }
        Ok(case.boundaries.with_mass_fluxes(|side, number| areas[side as usize][number] * density))
    }

    /// For each segment of a side, what all processes pass through it if it is an outlet of a mass flow.
    pub fn held_flows(&self, side: Side, time: f64, cells: &Cells) -> Result<Vec<HeldFlow>> {
        let (grid, time, opening) =
            (&self.grid, time * self.units.time(), OpenBoundary::MassFlowOutlet);
        let of_face = |ghost: Ghost| {
            let given = match self.boundaries.condition(grid, ghost, time) {
                Ok(Condition::Open(own, given)) if own == opening => {
                    side.outward_state(self.units.of_solver(given))
                }
                _ => return None,
            };
            let edge = side.index(grid, ghost.along, 0);
            let gas = self.gas_with(|tracer| cells.tracer(tracer, edge));
            let (inside, gases) = (
                self.state_inside(ghost, gas, cells.cell(edge))?,
                SideGases { inside: gas, outside: gas },
            );
            let [possible, present] = [[0.0; 4], self.memory_at(ghost)]
                .map(|memory| opening.absorbing_state(&gases, inside, given, memory))
                .map(|[rho, u, ..]| rho * u);
            Some((
                self.boundaries.number_at(grid, ghost, time).ok()??,
                [given[1], possible, present],
            ))
        };
        let is_solid = |index| cells.get(index)[0] == 0.0;
        let faces = self.open_faces(side, &self.cut_cells, &is_solid);
        let own = Vec::from_iter(faces.filter_map(|(ghost, area)| Some((of_face(ghost)?, area))));
        let mut flows = vec![HeldFlow::default(); self.boundaries.segments(side).len()];
        for ((number, fluxes), area) in self.communicator.all_gather(own)?.concat() {
            let HeldFlow { wanted, possible, present } = &mut flows[number];
            let unit = area * self.units.conserved()[1];
            [wanted, possible, present]
                .into_iter()
                .zip(fluxes)
                .for_each(|(sum, flux)| *sum += flux * unit);
        }
        Ok(flows)
    }
}
