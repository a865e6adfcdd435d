//! A side's prescribed state, as the later sweeps of a split step need it: the twin of `shaders/intermediate.wgsl`.
//!
//! Those sweeps start from cells that the earlier ones have changed. Beside ghosts that had not changed
//! alike, the side would be of first order.

use kernels::scheme::gas::Gas;
use kernels::scheme::hancock::swept_along_side;
use kernels::scheme::state::StateVector;

use super::problem::Problem;
use crate::case::expression::Variable;
use crate::case::model::boundary::{Condition, Ghost};
use crate::case::model::side::Side;
use crate::data::snapshot::Primitive3d;

/// When a sweep's ghosts are taken.
#[derive(Clone, Copy)]
pub struct GhostTime {
    pub time: f64,
    /// For each axis, the time that earlier sweeps of the step have advanced along it.
    swept: [f64; 3],
}

impl GhostTime {
    /// Before any sweep.
    pub fn at(time: f64) -> Self {
        Self { time, swept: [0.0; 3] }
    }
}

impl Problem {
    /// Whether a side across `axis` has a prescribed state that varies along `tangent`.
    pub fn has_profile(&self, axis: usize, tangent: usize) -> bool {
        let coordinate = [Variable::X, Variable::Y, Variable::Z][tangent];
        let segments = Side::across(axis).map(|side| self.boundaries.segments(side));
        let mut parts = segments.into_iter().flatten().flat_map(|part| match &part.condition {
            Condition::Prescribed(state) => &state.parts[..],
            _ => &[],
        });
        tangent != axis && parts.any(|part| part.expression.uses(&|used| used == coordinate))
    }

    /// For the sweep along `axis` of the split step with this number.
    pub fn ghost_time(&self, [time, dt]: [f64; 2], step: u64, axis: usize) -> GhostTime {
        let mut swept = [0.0; 3];
        let earlier = self.sweep_order(step).take_while(|&other| other != axis);
        earlier.filter(|&other| self.has_profile(axis, other)).for_each(|other| swept[other] = dt);
        GhostTime { time, swept }
    }

    /// The `given` state of a ghost, after the earlier sweeps. Both are in the user's units.
    pub(super) fn intermediate_state(
        &self,
        ghost @ Ghost { side, .. }: Ghost,
        (given, gas): (Primitive3d, &Gas<f64>),
        GhostTime { time, swept }: GhostTime,
    ) -> Primitive3d {
        let (grid, place) = (&self.grid, side.cell(&self.grid, ghost.along, 0));
        let mut state = given.variables();
        for axis in grid.axes().filter(|&axis| swept[axis] > 0.0) {
            // At an end of the side, the slope is that of the next ghost.
            let slab = grid.slab_along(axis);
            let in_whole = (place[axis] as isize + slab.offset()).clamp(1, slab.whole as isize - 2);
            let middle = ((in_whole - slab.offset()) as usize).clamp(1, slab.stored() - 2);
            let near = [middle - 1, middle, middle + 1].map(|position| {
                let mut place = place;
                place[axis] = position;
                let other = Ghost { along: side.along(grid, place), ..ghost };
                match self.boundaries.condition(grid, other, time * self.units.time()) {
                    Ok(Condition::Prescribed(state)) => Some(state.variables().rotated(axis)),
                    _ => None,
                }
            });
            let [Some(before), Some(own), Some(after)] = near else { continue };
            let radial = self.radial().filter(|radial| radial.axis == axis);
            state = swept_along_side(
                gas,
                state.rotated(axis),
                self.limiter().half_slopes(before, own, after),
                swept[axis] * self.step_factor(place) * self.units.time()
                    / grid.size_along(axis, place[axis]),
                radial.map_or(0.0, |radial| {
                    radial.half_area_change(self.radius_at(place[axis] as isize))
                }),
                self.has_gravity_along(axis),
            )
            .rotated(axis);
        }
        Primitive3d::of(state)
    }
}
