//! One sweep's part of the spatial operator L, along one line of cells, from any state on the host.
//!
//! A *position* counts the cells along the line, and is negative in the ghosts before it.

use std::ops::Range;

use kernels::scheme::constants::Constants;
use kernels::scheme::face::FaceFlux;
use kernels::scheme::hancock::{self, Predictor, predicted};
use kernels::scheme::real::Float;
use kernels::scheme::signal::exceeds_cfl_limit;
use kernels::scheme::solid::primitives_or_solid;
use kernels::scheme::source::{SourceState, Sources};
use kernels::scheme::spacing::Spacing;
use kernels::scheme::state::{CellFaces, Conserved, Primitives, StateVector};
use kernels::scheme::tracer::{TracerProfile, mass_fraction};

use super::forcing::evaluate::CellSources;
use super::intermediate::GhostTime;
use super::operator::{flux_between, half_slope_of};
use super::problem::Problem;
use crate::case::model::boundary::Ghost;
use crate::case::model::side::Side;

/// Reads V, or a tracer's part of it, in the cell with an index.
pub type Reader<'a, V> = &'a (dyn Fn(usize) -> V + Sync);

/// What all lines of a sweep share.
pub struct LineSweep<'a, T, const N: usize> {
    pub problem: &'a Problem,
    /// See [`Problem::sweep_constants`].
    pub constants: Constants<T>,
    pub axis: usize,
    pub when: GhostTime,
    pub read_cell: Reader<'a, Conserved<T, N>>,
}

/// Some cells of a line, and all that their faces depend on.
pub struct Line<'a, T, const N: usize> {
    sweep: &'a LineSweep<'a, T, N>,
    /// (i, j, k) of any cell on the line.
    through: [usize; 3],
    /// As the grid stores them, from the position `first` on.
    cells: Vec<Conserved<T, N>>,
    first: isize,
}

/// A cell's faces, and the state at which its sources are taken.
pub type Reconstructed<T, const N: usize> = (CellFaces<T, N>, SourceState<T, N>);

impl<'a, T: Float, const N: usize> Line<'a, T, N> {
    /// For the low faces of the cells at these `positions`.
    pub fn new(sweep: &'a LineSweep<T, N>, through: [usize; 3], positions: Range<isize>) -> Self {
        let ghosts = sweep.problem.ghost_width() as isize;
        let first = positions.start - ghosts;
        let mut line = Self { sweep, through, cells: Vec::new(), first };
        let read = |position| match line.ghost(position) {
            None => (sweep.read_cell)(line.index(position as usize)),
            Some(ghost) => sweep.problem.ghost_on_line(ghost, sweep.when, |side, depth| {
                (sweep.read_cell)(side.index(&sweep.problem.grid, ghost.along, depth))
            }),
        };
        line.cells = (first..positions.end + ghosts - 1).map(read).collect();
        line
    }

    pub fn index(&self, position: usize) -> usize {
        self.sweep.problem.grid.index(self.place(position as isize).map(|part| part as usize))
    }

    fn place(&self, position: isize) -> [isize; 3] {
        let mut place = self.through.map(|part| part as isize);
        place[self.sweep.axis] = position;
        place
    }

    fn ghost(&self, position: isize) -> Option<Ghost> {
        let (grid, axis) = (&self.sweep.problem.grid, self.sweep.axis);
        let (side, layer) = Side::beyond(grid, axis, position)?;
        Some(Ghost { side, along: side.along(grid, self.through), layer })
    }

    fn stored(&self, position: isize) -> Conserved<T, N> {
        self.cells[(position - self.first) as usize]
    }

    /// V as the faces see it.
    fn cell(&self, position: isize) -> Conserved<T, N> {
        self.stored(position).rotated(self.sweep.axis)
    }

    /// W likewise.
    pub fn state(&self, position: isize) -> Primitives<T, N> {
        let LineSweep { constants, axis, .. } = self.sweep;
        primitives_or_solid(&constants.gas, self.stored(position), true).rotated(*axis)
    }

    fn spacing(&self, position: isize) -> Spacing<T> {
        self.sweep.problem.spacing_in(&self.sweep.constants, self.place(position))
    }

    /// See [`Spacing::inverse_at_face`]. It is the low face of the cell at `position`.
    pub fn inverse_at_face(&self, position: isize) -> T {
        self.spacing(position - 1).inverse_at_face(&self.spacing(position), 0)
    }

    pub fn is_too_fast(&self, position: isize) -> bool {
        let constants = &self.sweep.constants;
        exceeds_cfl_limit(
            &constants.gas,
            self.state(position),
            self.spacing(position).mesh_ratio(constants.update.dt)[0],
        )
    }

    /// The case's own sources, for the predictor or else for L.
    fn prescribed(
        &self,
        position: isize,
        state: Primitives<T, N>,
        is_for_predictor: bool,
    ) -> Option<CellSources<T, N>> {
        let LineSweep { problem, constants, when: GhostTime { time, .. }, .. } = self.sweep;
        let (update, step) = (constants.update, constants.update.dt.to_f64());
        let when = if is_for_predictor { [*time, 0.0] } else { [update.source_time(*time), step] };
        let acts = constants.has_prescribed_sources && (step > 0.0 || !is_for_predictor);
        acts.then(|| problem.forcing.sources_at(self.place(position), state, when))?
    }

    fn sources(&self, position: isize, prescribed: Option<CellSources<T, N>>) -> Sources<T, N> {
        let LineSweep { problem, constants, axis, .. } = self.sweep;
        let gravity =
            |[_, zero]: [T; 2]| [problem.acceleration_along(*axis, self.place(position)), zero];
        Sources {
            gravity: constants.gravity.map(gravity),
            prescribed: prescribed.map(|prescribed| prescribed.gas()),
            ..problem.uniform_sources(constants, self.place(position))
        }
    }

    fn predictor(&self, position: isize, sources: Sources<T, N>) -> Predictor<T, N> {
        let dt = self.sweep.constants.update.dt;
        Predictor { dt, mesh_ratio: self.spacing(position).mesh_ratio(dt), sources }
    }

    pub fn reconstructed(&self, position: isize) -> Reconstructed<T, N> {
        let LineSweep { problem, constants, axis, .. } = self.sweep;
        let Constants { gas, limiter, reconstruction, .. } = constants;
        let safeguards = &mut constants.safeguards(constants.may_meet_solids_along(0));
        let drop = |steps| problem.potential_drop_at(self.place(position + steps), *axis);
        let drops = drop(0).map(|own| [-2, -1, 0, 1, 2].map(|steps| drop(steps).unwrap_or(own)));
        if !constants.is_hancock() {
            let stencil = |steps| self.cell(position + steps);
            let faces = reconstruction.faces(gas, limiter, stencil, drops, safeguards);
            return (faces, SourceState::Conserved(self.cell(position)));
        }
        let state = self.state(position);
        let half_slope =
            half_slope_of(constants, |steps| self.state(position + steps), drops, safeguards);
        let predictor = self
            .predictor(position, self.sources(position, self.prescribed(position, state, true)));
        let cell = predicted(gas, state, [half_slope], predictor, safeguards);
        let [low, high] = hancock::faces(gas, cell.middle, cell.half_slopes[0]);
        (CellFaces::uncorrected(low, high), SourceState::Primitives(cell.middle))
    }

    /// At the low face of the cell at `position`, between these `faces`.
    pub fn flux(&self, position: isize, faces: [&CellFaces<T, N>; 2]) -> FaceFlux<T, N> {
        let constants = &self.sweep.constants;
        // The other back ends keep only W at hand for a predicted step, and so limit by its U.
        let cell = |position| match constants.is_hancock() {
            true => constants.gas.conserved(self.state(position)),
            false => self.cell(position),
        };
        let cells = || {
            (
                [cell(position - 1), cell(position)],
                constants.dt_times_faces() * self.inverse_at_face(position),
            )
        };
        flux_between(constants, 0, faces, &cells)
    }

    /// This sweep's part of a cell's L(V), as the grid stores states.
    pub fn tendency(
        &self,
        position: isize,
        state: SourceState<T, N>,
        fluxes: [Conserved<T, N>; 2],
    ) -> Conserved<T, N> {
        let gas = &self.sweep.constants.gas;
        let sources =
            self.sources(position, self.prescribed(position, state.primitives(gas), false));
        let inflow = sources.net_inflow(gas, state, 0, fluxes, self.spacing(position).inverse[0]);
        sources.tendency(gas, state, inflow).rotated(self.sweep.axis)
    }

    /// A tracer's Y across a cell. In a split step it is half a step on.
    pub fn tracer_profile(
        &self,
        position: isize,
        tracer: usize,
        read: Reader<T>,
    ) -> TracerProfile<T> {
        let LineSweep { problem, constants, when, read_cell, .. } = self.sweep;
        let in_cell = |index| mass_fraction(read_cell(index).density, read(index));
        let fraction = |position| match self.ghost(position) {
            None => in_cell(self.index(position as usize)),
            Some(ghost) => {
                let inside =
                    |side: Side, depth| in_cell(side.index(&problem.grid, ghost.along, depth));
                problem.fraction_on_line(tracer, ghost, when.time, self.stored(position), inside)
            }
        };
        let near = [-1, 0, 1].map(|steps| fraction(position + steps));
        let profile = TracerProfile::along_line(&constants.tracer_limiter, near, true);
        if !constants.is_hancock() {
            return profile;
        }
        let state = self.state(position);
        let sources = self.prescribed(position, state, true);
        let sources = sources.map(|sources| (sources.tracer(tracer), sources.gas().density));
        profile.swept(state, sources, &self.predictor(position, Sources::NONE))
    }

    /// This sweep's part of a tracer's L(V), from the `profiles` of the cell and its neighbours.
    pub fn tracer_tendency(
        &self,
        position: isize,
        tracer: usize,
        state: SourceState<T, N>,
        [before, own, after]: [TracerProfile<T>; 3],
        mass_fluxes: [T; 2],
    ) -> T {
        let constants = &self.sweep.constants;
        let fluxes = own.fluxes(0, [before, after], mass_fluxes);
        let geometry = self.sweep.problem.uniform_sources::<T, N>(constants, self.place(position));
        let inflow = geometry.scalar_inflow(0, fluxes, self.spacing(position).inverse[0]);
        let sources = self.prescribed(position, state.primitives(&constants.gas), false);
        sources.map_or(inflow, |sources| inflow + sources.tracer(tracer).rate(own.middle))
    }
}
