//! The Rust twins of the structs in `shaders/layout.wgsl`.

use bytemuck::{Pod, Zeroable};

use crate::backend::Problem;
use crate::scheme::gas::Gas;
use crate::scheme::real::Float;
use crate::scheme::reconstruction::Limiter;
use crate::{Boundary, Side};

// `packed` lets a generic struct derive `Pod`. The fields leave no gaps in either precision.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Parameters<T> {
    pub gamma: T,
    pub gamma_minus_one: T,
    pub half_theta: T,
    pub central_weight: T,
    pub inverse_dx: T,
    pub inverse_dy: T,
    pub cfl: T,
    pub unused: T,
    pub boundaries: [u32; 4],
    pub nx: i32,
    pub ny: i32,
    pub tile_rows: i32,
    pub tile_count: u32,
}

impl<T: Float> Parameters<T> {
    pub fn new(problem: &Problem, tiling: &super::tiling::Tiling) -> Self {
        let (gas, limiter) =
            (Gas::<T>::new(problem.gamma), Limiter::new(T::from_f64(problem.theta)));
        Self {
            gamma: gas.gamma,
            gamma_minus_one: gas.gamma_minus_one,
            half_theta: limiter.half_theta,
            central_weight: limiter.central_weight,
            inverse_dx: T::from_f64(1.0 / problem.grid.dx()),
            inverse_dy: T::from_f64(1.0 / problem.grid.dy()),
            cfl: T::from_f64(problem.cfl),
            unused: T::zeroed(),
            boundaries: std::array::from_fn(|side| match problem.boundaries.get(Side::ALL[side]) {
                Boundary::Free => 0,
                Boundary::Wall => 1,
                Boundary::Periodic => 2,
            }),
            nx: problem.grid.nx() as i32,
            ny: problem.grid.ny() as i32,
            tile_rows: tiling.rows as i32,
            tile_count: tiling.tiles,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Clock<T> {
    pub dt: T,
    pub high_tick: T,
    pub now: u64,
    pub next: u64,
    pub goal: u64,
    pub steps: u32,
    pub state: u32,
    pub bad_cell: u32,
    pub unused: u32,
}

/// Values of [`Clock::state`].
pub const RUNNING: u32 = 0;
pub const ARRIVED: u32 = 1;
pub const UNPHYSICAL: u32 = 2;
pub const STALLED: u32 = 3;

pub const NO_CELL: u32 = u32::MAX;
/// The low bits of [`Clock::bad_cell`], which hold the cell.
pub const CELL_BITS: u32 = crate::Grid::MAX_CELLS.ilog2();

/// The unit of the device's clock: the spacing of f64 numbers at the goal. Every count up to the
/// goal is then an exact f64, so time passes between host and device without rounding.
pub fn tick(goal: f64) -> f64 {
    goal.next_up() - goal
}
