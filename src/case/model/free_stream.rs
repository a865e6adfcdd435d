//! The undisturbed stream that a case's bodies stand in.

use kernels::scheme::open_boundary::OpenBoundary;

use super::boundary::{Condition, Ghost};
use super::case::Case;
use super::initial::{Filling, Initial, patch_at};
use super::side::Side;
use crate::case::expression::Point;
use crate::data::snapshot::Primitive3d;

/// States that differ by less than this share are one, typed in two ways.
const SAME_STATE: f64 = 1e-6;

impl Case {
    /// The one moving state of all far fields and prescribed states on its sides at this `time`, if they have just one.
    pub(crate) fn free_stream(&self, time: f64) -> Option<Primitive3d> {
        let (grid, mut stream) = (self.grid(), None);
        let along = |&side: &Side| (0..side.length(grid)).map(move |along| (side, along));
        for (side, along) in Side::of(grid).iter().flat_map(along) {
            let ghost = Ghost { side, along, layer: 0 };
            let state = match self.boundaries.condition(grid, ghost, time).ok()? {
                Condition::Prescribed(state) | Condition::Open(OpenBoundary::FarField, state) => state,
                Condition::InitialFarField => self.initial_formula(side.cell(grid, along, 0))?,
                _ => continue,
            };
            if !are_same(*stream.get_or_insert(state), state) {
                return None;
            }
        }
        stream.filter(|stream| stream.speed() > 0.0)
    }

    /// The initial state of a cell, if a formula gives it.
    fn initial_formula(&self, place: [usize; 3]) -> Option<Primitive3d> {
        let point = Point::in_space(self.grid(), self.grid().centre_3d(place), 0.0);
        let Initial::Patches(patches) = &self.initial else { return None };
        match &patches[patch_at(patches, &point, String::new).ok()?].filling {
            Filling::Formula(formula) => formula.value(&point, String::new).ok(),
            _ => None,
        }
    }
}

fn are_same(one: Primitive3d, other: Primitive3d) -> bool {
    let is_near = |a: f64, b: f64, size: f64| (a - b).abs() <= SAME_STATE * size;
    is_near(one.rho, other.rho, one.rho)
        && is_near(one.p, other.p, one.p)
        && (0..3).all(|k| is_near(one.velocity()[k], other.velocity()[k], one.speed()))
}
