//! Ghost cells on the host: the twin of `shaders/boundary.wgsl`.

use super::problem::Problem;
use crate::case::boundary::{Boundary, Condition, Ghost};
use crate::case::side::Side;
use crate::data::snapshot::Primitive;
use crate::scheme::balance::{cell_beyond, rise};
use crate::scheme::gas::{Conserved, Gas};
use crate::scheme::open_side::Opening;
use crate::scheme::real::Float;
use crate::scheme::solid::is_solid;

pub type Stored<'a, T> = &'a (dyn Fn(usize, usize) -> Conserved<T> + Sync);

/// `inside` reads the cell at some depth from a side.
fn copied<T: Float>(
    boundary: Boundary,
    side: Side,
    layer: usize,
    inside: impl Fn(Side, usize) -> Conserved<T>,
) -> Conserved<T> {
    let (from, depth) = boundary.source(side, layer);
    if boundary == Boundary::Wall {
        side.reflected(inside(from, depth))
    } else {
        inside(from, depth)
    }
}

impl Problem {
    /// The state at (i, j), which may be a ghost cell. `stored` reads the cells that are stored.
    pub fn state_at<T: Float>(
        &self,
        [i, j]: [isize; 2],
        time: f64,
        stored: Stored<T>,
    ) -> Conserved<T> {
        let cell = |[i, j]: [usize; 2]| {
            if i < self.first_stored(j) { stored(j, i).transposed() } else { stored(i, j) }
        };
        let outside = |place: isize, count: usize, [low, high]: [Side; 2]| match place {
            ..0 => Some((low, (-1 - place) as usize)),
            _ => (place as usize).checked_sub(count).map(|layer| (high, layer)),
        };
        let across_x = outside(i, self.grid.nx(), [Side::Left, Side::Right]);
        let across_y = outside(j, self.grid.ny(), [Side::Bottom, Side::Top]);
        let (side, layer, along) = match (across_x, across_y) {
            (None, None) => return cell([i as usize, j as usize]),
            (Some((side, layer)), None) => (side, layer, j as usize),
            (None, Some((side, layer))) => (side, layer, i as usize),
            (Some(x), Some(y)) => return self.corner([i, j], [x, y], time, stored),
        };
        let inside = |side: Side, depth| cell(side.cell(&self.grid, along, depth));
        match self.copies(side) {
            Some(boundary) => copied(boundary, side, layer, inside),
            None => {
                self.ghost(Ghost { side, along, layer }, time, inside(side, 0), inside(side, layer))
            }
        }
    }

    /// A side that copies does so with the other's ghosts too, which keeps a wall tight to its end.
    /// If neither does, any gas will serve.
    fn corner<T: Float>(
        &self,
        place: [isize; 2],
        sides: [(Side, usize); 2],
        time: f64,
        stored: Stored<T>,
    ) -> Conserved<T> {
        let moved_in = |mut place: [isize; 2], side: Side, depth| {
            place[side.axis()] = side.cell(&self.grid, 0, depth)[side.axis()] as isize;
            place
        };
        for (side, layer) in sides {
            if let Some(boundary) = self.copies(side) {
                let inside =
                    |side, depth| self.state_at(moved_in(place, side, depth), time, stored);
                return copied(boundary, side, layer, inside);
            }
        }
        self.state_at(
            sides.iter().fold(place, |place, &(side, _)| moved_in(place, side, 0)),
            time,
            stored,
        )
    }

    /// The fastest signal in the first ghosts. A side that is not plain may let in faster gas than any inside.
    pub fn fastest_ghost<T: Float>(&self, time: f64, stored: Stored<T>) -> T {
        let sides = Side::of(&self.grid).iter().filter(|&&side| self.copies(side).is_none());
        self.fastest_signal(sides.flat_map(|&side| {
            (0..side.length(&self.grid)).map(move |along| {
                let mut place = side.cell(&self.grid, along, 0).map(|index| index as isize);
                place[side.axis()] += if side.is_low() { -1 } else { 1 };
                self.state_at(place, time, stored)
            })
        }))
    }

    /// From the cell on the side, and the one that a wall would mirror.
    fn ghost<T: Float>(
        &self,
        ghost: Ghost,
        time: f64,
        edge: Conserved<T>,
        image: Conserved<T>,
    ) -> Conserved<T> {
        let (side, gas, edge) = (ghost.side, Gas::new(self.gamma), ghost.side.outwards(edge));
        let fall = self.fall::<T>(side.axis()).map(|fall| if side.is_low() { -fall } else { fall });
        let on_side = |cell| fall.map_or(cell, |fall| cell + rise(&gas, cell, fall));
        let state_on_side = |cell| {
            let face = on_side(cell);
            let [rho, m, n, _] = face.to_array().map(T::to_f64);
            [rho, m / rho, n / rho, gas.floored_pressure(face).to_f64()]
        };
        let opened = |opening: Opening, given| {
            let [rho, u, v, p] = opening.state(self.gamma, state_on_side(edge), given);
            Primitive::new(rho, u, v, p).conserved(self.gamma).map(T::from_f64).into()
        };
        let wall = || match fall.is_some() || self.predicts() {
            true => [T::from_f64(0.0); 4].into(),
            false => side.reflected(image),
        };
        let Ok(condition) = self.boundaries.condition(&self.grid, ghost, time * self.units.time())
        else {
            // This fails the step, and the simulation then finds out why.
            return [T::from_f64(f64::NAN); 4].into();
        };
        let state = match condition {
            Condition::Prescribed(state) => {
                let (cell, units) = (state.conserved(self.gamma), self.units.conserved());
                return std::array::from_fn(|k| T::from_f64(cell[k] / units[k])).into();
            }
            Condition::Copied(Boundary::Wall) => return wall(),
            Condition::Outflow if edge.normal_momentum.to_f64() < 0.0 => return wall(),
            _ if is_solid(edge) => return edge,
            Condition::Copied(_) | Condition::Outflow if self.outside.is_falling(side) => {
                return side.on_grid(edge);
            }
            Condition::Copied(_) | Condition::Outflow => on_side(edge),
            Condition::InitialFarField => {
                let outside = self.outside.at(side, ghost.along).map(T::from_f64).into();
                opened(Opening::FarField, state_on_side(side.outwards(outside)))
            }
            Condition::Open(opening, given) => {
                opened(opening, side.outward_state(self.units.of_solver(given)))
            }
        };
        let Some(fall) = fall else { return side.on_grid(state) };
        let first = cell_beyond(&gas, state, fall);
        side.on_grid((0..ghost.layer).fold(first, |cell, _| cell_beyond(&gas, on_side(cell), fall)))
    }
}
