//! One sweep's part of the spatial operator L, along one line of cells, from any state on the host.
//!
//! A *position* counts the cells along the line, and is negative in the ghosts before it.

use std::ops::Range;

use kernels::scheme::constants::Constants;
use kernels::scheme::face::FaceFlux;
use kernels::scheme::gas::Gas;
use kernels::scheme::hancock::{self, Prediction, Predictor, predicted};
use kernels::scheme::real::Float;
use kernels::scheme::signal::exceeds_cfl_limit;
use kernels::scheme::solid::primitives_or_solid;
use kernels::scheme::source::{SourceState, Sources};
use kernels::scheme::spacing::Spacing;
use kernels::scheme::state::{CellFaces, Conserved, Primitives, StateVector};
use kernels::scheme::tracer::TracerProfile;

use super::faces::{CellPair, flux_between};
use super::forcing::evaluate::CellSources;
use super::intermediate::GhostTime;
use super::operator::half_slope_of;
use super::problem::Problem;
use crate::case::model::boundary::Ghost;
use crate::case::model::side::Side;

/// Reads V in the cell with an index.
#[derive(Clone, Copy)]
pub struct Reader<'a, T, const N: usize> {
    pub cell: &'a (dyn Fn(usize) -> Conserved<T, N> + Sync),
    /// It takes a tracer's number first.
    pub tracer: &'a (dyn Fn(usize, usize) -> T + Sync),
}

/// What all lines of a sweep share.
pub struct LineSweep<'a, T, const N: usize> {
    pub problem: &'a Problem,
    /// See [`Problem::sweep_constants`].
    pub constants: Constants<T>,
    pub axis: usize,
    pub when: GhostTime,
    pub read: Reader<'a, T, N>,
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
        let (grid, Reader { cell, tracer }) = (&sweep.problem.grid, sweep.read);
        let read = |position| match line.ghost(position) {
            None => cell(line.index(position as usize)),
            Some(ghost) => sweep.problem.ghost_on_line(
                ghost,
                sweep.when,
                |side, depth| cell(side.index(grid, ghost.along, depth)),
                |number| tracer(number, ghost.side.index(grid, ghost.along, 0)),
            ),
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
        primitives_or_solid(&self.gas(position), self.stored(position), true)
            .rotated(self.sweep.axis)
    }

    fn fraction(&self, tracer: usize, position: isize) -> T {
        let LineSweep { problem, when, read, .. } = self.sweep;
        let in_cell = |index| {
            problem.fraction(tracer, (read.cell)(index).density, (read.tracer)(tracer, index))
        };
        match self.ghost(position) {
            None => in_cell(self.index(position as usize)),
            Some(ghost) => {
                let inside =
                    |side: Side, depth| in_cell(side.index(&problem.grid, ghost.along, depth));
                problem.fraction_on_line(tracer, ghost, when.time, self.stored(position), inside)
            }
        }
    }

    fn gas(&self, position: isize) -> Gas<T> {
        self.sweep.constants.gas_with(|tracer| self.fraction(tracer, position))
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
            &self.gas(position),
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
        let composition = || {
            constants.composition(|tracer| {
                match !is_for_predictor && constants.is_by_volume(tracer) {
                    true => self.tracer_profile(position, tracer).middle,
                    false => self.fraction(tracer, position),
                }
            })
        };
        let sources = acts.then(|| {
            problem.forcing.sources_at(self.place(position), (state, composition()), when)
        })??;
        Some(if is_for_predictor { sources.for_predictor() } else { sources })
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
        if !constants.limits_primitives() {
            let stencil = |steps| self.cell(position + steps);
            let faces = reconstruction.faces(gas, limiter, stencil, drops, safeguards);
            return (faces, SourceState::Conserved(self.cell(position)));
        }
        let (state, fraction) = (
            |steps| self.state(position + steps),
            |tracer, steps| self.fraction(tracer, position + steps),
        );
        let mut cell = Prediction {
            middle: state(0),
            half_slopes: [half_slope_of(constants, state, fraction, drops, safeguards)],
        };
        if constants.is_hancock() {
            let sources = self.sources(position, self.prescribed(position, cell.middle, true));
            cell = predicted(
                &self.gas(position),
                cell.middle,
                cell.half_slopes,
                self.predictor(position, sources),
                safeguards,
            );
        }
        let gases = constants.face_gases(0, |tracer| self.tracer_profile(position, tracer));
        let [low, high] = hancock::faces(&gases, cell.middle, cell.half_slopes[0]);
        (CellFaces::uncorrected(low, high), SourceState::Primitives(cell.middle))
    }

    /// At the low face of the cell at `position`, between these `faces`.
    pub fn flux(&self, position: isize, faces: [&CellFaces<T, N>; 2]) -> FaceFlux<T, N> {
        let constants = &self.sweep.constants;
        // The other back ends keep only W at hand for a predicted step, and so limit by its U.
        let cell = |position| match constants.loads_primitives() {
            true => constants.gas.conserved(self.state(position)),
            false => self.cell(position),
        };
        let pair = || CellPair {
            cells: [cell(position - 1), cell(position)],
            gases: constants
                .gases_at_face(|tracer, side| self.fraction(tracer, position - 1 + side as isize)),
            mesh_ratio: constants.dt_times_faces() * self.inverse_at_face(position),
        };
        flux_between(constants, 0, faces, &pair)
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

    /// A tracer's fraction across a cell. In a split step it is half a step on.
    pub fn tracer_profile(&self, position: isize, tracer: usize) -> TracerProfile<T> {
        let constants = &self.sweep.constants;
        let near = [-1, 0, 1].map(|steps| self.fraction(tracer, position + steps));
        let profile = TracerProfile::along_line(&constants.limiter_of(tracer), near, true);
        if !constants.is_hancock() {
            return profile;
        }
        let state = self.state(position);
        let sources = (!constants.is_by_volume(tracer))
            .then(|| self.prescribed(position, state, true))
            .flatten();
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
        faces: [&FaceFlux<T, N>; 2],
    ) -> T {
        let constants = &self.sweep.constants;
        let carriers = faces.map(|face| face.carrier(constants.is_by_volume(tracer)));
        let geometry = self.sweep.problem.uniform_sources::<T, N>(constants, self.place(position));
        let inflow = own.inflow(
            0,
            [before, after],
            carriers,
            (&geometry, self.spacing(position).inverse[0]),
        );
        let sources = self.prescribed(position, state.primitives(&constants.gas), false);
        sources.map_or(inflow, |sources| inflow + sources.tracer(tracer).rate(own.middle))
    }
}
