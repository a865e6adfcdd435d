//! The ghosts of the viscous terms, on the host: the twin of `shaders/viscous/sides.wgsl` and `kernel_viscous_ghosts.wgsl`.

use kernels::scheme::real::Float;
use kernels::scheme::solid::is_solid;
use kernels::scheme::state::{Conserved, StateVector};
use kernels::scheme::tracer::fraction_or;
use kernels::scheme::viscous::ViscousState;
use kernels::scheme::viscous_boundary::{ViscousBoundary, corner_ghost};

use super::ghost_layer::GhostLayer;
use super::input::ViscousInput;
use crate::backend::executor::Executor;
use crate::backend::intermediate::GhostTime;
use crate::case::model::boundary::{Boundary, Condition, Ghost};
use crate::case::model::side::Side;
use crate::case::model::viscosity::WallValues;

/// Each has an entry for each slot of the ghost layer.
pub struct ViscousGhosts<T> {
    pub ghost_layer: GhostLayer,
    pub states: Vec<ViscousState<T>>,
    /// Y, for each tracer that diffuses.
    pub fractions: Vec<Vec<T>>,
}

pub fn normal_of<T: Float>(side: Side) -> [T; 3] {
    [0, 1, 2].map(|axis| T::from_f64(if axis == side.axis() { 1.0 } else { 0.0 }))
}

impl<T: Float> ViscousInput<'_, T> {
    /// The state at a place in the ghost layer.
    pub fn ghost(&self, place: [isize; 3]) -> ViscousState<T> {
        let (cell, sides) = self.cell_and_sides(place);
        let (own, of) = (self.state(cell), |side| (self.boundary(side, cell), normal_of(side)));
        match sides {
            [Some(first), Some(second)] => corner_ghost(own, [of(first), of(second)]),
            [Some(side), None] => of(side).0.ghost(own, normal_of(side)),
            [None, _] => own,
        }
    }

    /// It leaves out the states beyond the axes before `first_axis`.
    pub fn ghosts(&self, first_axis: usize, executor: &impl Executor) -> ViscousGhosts<T> {
        let (ghost_layer, zero) = (GhostLayer::new(&self.problem.grid), T::from_f64(0.0));
        let (mut states, first) =
            (vec![ViscousState::splat(zero); ghost_layer.slots()], ghost_layer.start(first_axis));
        executor.fill(&mut states[first..], |slot| self.ghost(ghost_layer.place(first + slot)));
        let of_tracer = |tracer| {
            let mut fractions = vec![zero; ghost_layer.slots()];
            executor.fill(&mut fractions, |slot| {
                match self.cell_and_sides(ghost_layer.place(slot)) {
                    (cell, [Some(side), None]) if !self.boundary(side, cell).is_wall() => {
                        self.fraction_beyond(tracer, side, cell)
                    }
                    (cell, _) => self.fraction(tracer, cell),
                }
            });
            fractions
        };
        let fractions = (0..self.problem.diffusing_tracers()).map(of_tracer).collect();
        ViscousGhosts { ghost_layer, states, fractions }
    }

    /// The cell that stands for a place, and the first two sides that lie between them and are not periodic.
    #[inline]
    fn cell_and_sides(&self, place: [isize; 3]) -> ([usize; 3], [Option<Side>; 2]) {
        let (problem, ghost_layer) = (self.problem, GhostLayer::new(&self.problem.grid));
        let axes = problem.grid.axes().filter(|&axis| !problem.wraps[axis]);
        let mut sides = axes.filter_map(|axis| ghost_layer.side(place, axis));
        (problem.cell_for(place), [sides.next(), sides.next()])
    }

    /// The boundary that lies between a slot of the ghost layer and the grid.
    pub fn boundary_in(&self, slot: usize) -> ViscousBoundary<T> {
        match self.cell_and_sides(GhostLayer::new(&self.problem.grid).place(slot)) {
            (cell, [Some(side), None]) => self.boundary(side, cell),
            _ => ViscousBoundary::SLIP_WALL,
        }
    }

    fn ghost_of(&self, side: Side, cell: [usize; 3]) -> Ghost {
        Ghost { side, along: side.along(&self.problem.grid, cell), layer: 0 }
    }

    fn gas_beyond(&self, ghost: Ghost) -> Conserved<T, 2> {
        let inside =
            |side: Side, depth| self.cell(side.cell(&self.problem.grid, ghost.along, depth));
        self.problem.ghost_on_line(ghost, GhostTime::at(self.time), inside, |tracer| {
            self.fraction(tracer, ghost.side.cell(&self.problem.grid, ghost.along, 0))
        })
    }

    fn fraction_beyond(&self, tracer: usize, side: Side, cell: [usize; 3]) -> T {
        let (problem, ghost) = (self.problem, self.ghost_of(side, cell));
        let inside =
            |side: Side, depth| self.fraction(tracer, side.cell(&problem.grid, ghost.along, depth));
        let fraction =
            problem.fraction_on_line(tracer, ghost, self.time, self.gas_beyond(ghost), inside);
        fraction_or(fraction, T::from_f64(0.0))
    }

    /// At the face of `cell` on `side`. Values that are bad give a NaN, which fails the step.
    pub fn boundary(&self, side: Side, cell: [usize; 3]) -> ViscousBoundary<T> {
        let (problem, sides) = (self.problem, &self.problem.boundaries);
        if side.is_halo(&problem.grid)
            || sides.is_plain(side) && sides.uniform(side) == Some(Boundary::Wall)
        {
            return ViscousBoundary::SLIP_WALL;
        }
        let (ghost, time) = (self.ghost_of(side, cell), self.time * problem.units.time());
        let segment = sides.segment_at(&problem.grid, ghost, time).ok().flatten();
        if !segment.is_some_and(|own| matches!(own.condition, Condition::Copied(Boundary::Wall))) {
            let gas = self.gas_beyond(ghost);
            return match is_solid(gas) {
                true => ViscousBoundary::SLIP_WALL,
                false => ViscousBoundary::Open(
                    self.state_of(gas, |tracer| self.fraction_beyond(tracer, side, cell)),
                ),
            };
        }
        match sides.wall_values(&problem.grid, ghost, time) {
            Ok(None) => ViscousBoundary::SLIP_WALL,
            Ok(Some(WallValues { velocity, temperature })) => ViscousBoundary::Wall {
                velocity: Some(velocity.map(|part| T::from_f64(part / problem.units.speed))),
                isothermal: temperature.map(|own| problem.viscous.isothermal(own).map(T::from_f64)),
            },
            Err(_) => ViscousBoundary::Open(ViscousState::splat(T::from_f64(f64::NAN))),
        }
    }
}
