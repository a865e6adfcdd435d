//! The memory of sides that [absorb](kernels::scheme::absorbing) sound, on the host.

use std::array::from_fn;
use std::sync::Arc;

use super::local_steps::step_factor;
use super::problem::Problem;
use crate::case::model::boundary::Ghost;
use crate::case::model::side::Side;
use crate::case::setup::exterior::SideMemory;

impl Problem {
    pub fn absorbs(&self, side: Side) -> bool {
        self.has_absorbing_sides && self.boundaries.can_absorb(side)
    }

    /// Gives each face that absorbs its length, and a memory if it has none.
    pub fn prepare_absorbing_sides(&mut self) {
        let faces = |side| if self.absorbs(side) { side.length(&self.grid) } else { 0 };
        let lengths =
            |side| (0..faces(side)).map(|along| self.inverse_length(side, along)).collect();
        let lengths: [Vec<f64>; 6] = from_fn(|side| lengths(Side::ALL_3D[side]));
        for (memory, lengths) in Arc::make_mut(&mut self.exterior.memory).iter_mut().zip(&lengths) {
            memory.resize(lengths.len(), [0.0; 4]);
        }
        self.inverse_lengths = Arc::new(lengths);
    }

    /// One over the length of the line of cells that ends at a face. Sound crosses a cell with a local time step
    /// as if that were so many times shorter.
    fn inverse_length(&self, side: Side, along: usize) -> f64 {
        let (whole, axis) = (self.grid.whole(), side.axis());
        if !self.has_local_steps {
            return self.units.length / (whole.edges(axis)[1] - whole.edges(axis)[0]);
        }
        let mut place = self.grid.whole_place(side.cell(&self.grid, along, 0));
        let size = |position| {
            place[axis] = position;
            whole.size_along(axis, position) / step_factor(&whole, place)
        };
        self.units.length / (0..whole.counts()[axis]).map(size).sum::<f64>()
    }

    /// After a step of `dt` from `time`. `cell` and `stored` read the state that it began with, and its tracers.
    pub fn next_memory(
        &self,
        [time, dt]: [f64; 2],
        cell: impl Fn([usize; 3]) -> [f64; 5],
        stored: impl Fn(usize, [usize; 3]) -> f64,
    ) -> SideMemory {
        let of_face = |ghost @ Ghost { side, along, .. }, inverse_length: f64| {
            let segment = self.boundaries.segment_at(&self.grid, ghost, time * self.units.time());
            let opening = segment.ok()??.opening()?;
            let edge = side.cell(&self.grid, along, 0);
            let gas = self.gas_with(|tracer| stored(tracer, edge));
            let inside = self.state_inside(ghost, gas, cell(edge))?;
            Some(opening.remembered(&gas, inside, self.memory_at(ghost), dt * inverse_length))
        };
        Arc::new(from_fn(|number| {
            let (side, faces) =
                (Side::ALL_3D[number], self.inverse_lengths[number].iter().enumerate());
            faces
                .map(|(along, &own)| {
                    of_face(Ghost { side, along, layer: 0 }, own).unwrap_or_default()
                })
                .collect()
        }))
    }
}
