//! The Rust twins of the structs in `shaders/layout.wgsl`.

use bytemuck::{Pod, Zeroable};
use kernels::scheme::constants::Constants;
use kernels::scheme::mixture::MixingRule;
use kernels::scheme::real::Float;
use kernels::scheme::viscous::Transport;

use super::boundary::{BoundaryProgram, code_of};
use super::buffers::StateLayout;
use super::tiling::{Tiling, lines, sides};
use super::viscous::scratch_lengths;
use crate::backend::problem::Problem;
use crate::backend::solver::{Goal, Progress};

// `packed` lets a generic struct derive `Pod`. The fields leave no gaps in either precision.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Parameters<T> {
    pub gravity: [T; 2],
    pub per_density: T,
    pub per_speed: T,
    pub per_pressure: T,
    pub first_radius: T,
    pub gamma: T,
    pub gamma_minus_one: T,
    pub half_theta: T,
    pub central_weight: T,
    pub inverse_dx: T,
    pub inverse_dy: T,
    pub inverse_dz: T,
    pub face_count: T,
    pub checks_cfl: T,
    pub finds_rates: T,
    pub cfl: T,
    pub time_unit: T,
    pub weight: T,
    pub step_fraction: T,
    pub viscosity: T,
    pub conductivity: T,
    pub tracer_diffusivity: T,
    pub diffusion_factor: T,
    pub mixing_base: [T; 4],
    pub mixing_range: [T; 4],
    pub boundaries: [u32; 4],
    pub table_starts: [u32; 4],
    pub table_strides: [u32; 4],
    pub nx: i32,
    pub ny: i32,
    pub tile_rows: i32,
    pub tile_count: u32,
    pub first_workgroup: [u32; 2],
    pub exponent_bits: u32,
    pub rate_count: u32,
    pub first_source_rate: u32,
    pub first_tracer: u32,
    pub stored_cells: u32,
    pub least_rate: f32,
    pub grid_counts: [u32; 2],
    pub first_rate: u32,
    pub sweep_number: u32,
    pub layer_count: u32,
    pub first_viscous_ghost: u32,
    pub first_side_record: u32,
    pub first_gradient: u32,
}

/// What tells one dispatch's parameters from another's.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Purpose {
    /// Its place in the step.
    pub stage: usize,
    /// That of a sweep, and its place in a split step.
    pub axis: usize,
    pub sweep_number: usize,
    pub first_workgroup: [u32; 2],
    pub first_tracer: usize,
    pub is_for_ghosts: bool,
    pub is_for_diffusion: bool,
}

impl<T: Float> Parameters<T> {
    pub fn new(problem: &Problem, boundaries: &BoundaryProgram, purpose: Purpose) -> Self {
        let Purpose {
            stage,
            axis,
            sweep_number,
            first_workgroup,
            first_tracer,
            is_for_ghosts,
            is_for_diffusion,
        } = purpose;
        let (stage, grid, update) =
            (problem.integrator.stages()[stage], &problem.grid, problem.first_update());
        let Constants::<T> { gas, limiter, face_count, gravity, .. } = match problem.is_swept() {
            true => problem.sweep_constants(update, axis),
            false => problem.constants(update),
        };
        let mut spacings = [0, 1, 2].map(|axis| problem.inverse_spacing_along(axis));
        spacings.swap(0, axis);
        let tiling = if is_for_diffusion {
            Tiling::of_diffusion(problem)
        } else {
            Tiling::along(problem, axis)
        };
        let (units, [inverse_dx, inverse_dy, inverse_dz]) = (problem.units, spacings);
        let mixing = |parts: fn(MixingRule<T>) -> [T; 3]| {
            let [a, b, c] = problem.mixing().map_or([T::zeroed(); 3], parts);
            [a, b, c, T::zeroed()]
        };
        let Transport { conductivity, tracer_diffusivity, diffusion_factor } = problem.transport();
        let (layout, first_side_record) =
            (StateLayout::new(problem), boundaries.starts()[6] as u32);
        let is_split = problem.is_swept() && problem.has_predictor();
        let (sides, [nx, ny]) = (sides(problem, axis), lines(problem, axis));
        let one_if = |holds: bool| T::from_f64(holds.into());
        Self {
            inverse_dz,
            face_count: T::from_f64(face_count.into()),
            checks_cfl: one_if(sweep_number > 0),
            finds_rates: one_if(!is_split || sweep_number + 1 == grid.dimensions()),
            grid_counts: [grid.nx() as u32, grid.ny() as u32],
            first_rate: if is_for_ghosts { tiling.first_ghost_rate } else { tiling.first_rate },
            sweep_number: sweep_number as u32,
            per_density: T::from_f64(1.0 / units.density),
            per_speed: T::from_f64(1.0 / units.speed),
            per_pressure: T::from_f64(1.0 / units.conserved()[3]),
            first_radius: problem.radial().map_or(T::zeroed(), |_| problem.radius_at(0)),
            gravity: gravity.unwrap_or([T::zeroed(); 2]),
            mixing_base: mixing(|rule| rule.base),
            mixing_range: mixing(|rule| rule.range),
            gamma: gas.gamma,
            gamma_minus_one: gas.gamma_minus_one,
            half_theta: limiter.half_theta,
            central_weight: limiter.central_weight,
            inverse_dx,
            inverse_dy,
            cfl: T::from_f64(problem.cfl),
            time_unit: T::from_f64(units.time()),
            weight: T::from_f64(stage.weight()),
            step_fraction: T::from_f64(stage.step_fraction()),
            boundaries: sides
                .map(|side| code_of(problem.boundaries.uniform(side).unwrap_or_default())),
            table_starts: sides.map(|side| boundaries.starts()[side as usize] as u32),
            table_strides: sides.map(|side| boundaries.stride(side)),
            nx: nx as i32,
            ny: ny as i32,
            tile_rows: tiling.rows as i32,
            tile_count: tiling.tiles,
            first_workgroup,
            exponent_bits: f32::INFINITY.to_bits(),
            rate_count: tiling.rates,
            first_source_rate: tiling.first_source_rate,
            first_tracer: first_tracer as u32,
            stored_cells: layout.stored_cells() as u32,
            viscosity: problem.viscous.law.at(T::zeroed()),
            conductivity,
            tracer_diffusivity,
            diffusion_factor,
            layer_count: grid.nz() as u32,
            first_viscous_ghost: layout.first_viscous_ghost() as u32,
            first_side_record,
            first_gradient: first_side_record + scratch_lengths(problem)[0] as u32,
            least_rate: problem.forcing.least_rate,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Clock<T> {
    pub dt: T,
    pub stable_dt: T,
    pub high_tick: T,
    pub last_dt: T,
    pub now: u64,
    pub next: u64,
    pub goal: u64,
    pub steps: u32,
    pub state: u32,
    pub bad_cell: u32,
    pub floored_cells: u32,
    pub submissions: u32,
    pub padding: u32,
}

impl<T: Float> Clock<T> {
    pub fn running(progress: &Progress, goal: Goal) -> Self {
        let tick = tick(goal.time);
        Self {
            high_tick: T::from_f64(tick * 2f64.powi(32)),
            now: (progress.time / tick).round() as u64,
            goal: (goal.time / tick) as u64,
            steps: progress.steps as u32,
            state: RUNNING,
            ..Self::zeroed()
        }
    }

    /// Set to take one step of `dt`, or less to land on the goal.
    pub fn stepping(progress: &Progress, goal: Goal, dt: f64) -> Self {
        let (clock, tick) = (Self::running(progress, goal), tick(goal.time));
        let ticks = ((dt / tick).ceil() as u64).min(clock.goal - clock.now);
        Self { dt: T::from_f64(ticks as f64 * tick), next: clock.now + ticks, ..clock }
    }

    /// As `choose_dt` leaves it, if that finds this `dt`.
    pub fn with_chosen_dt(progress: &Progress, goal: Goal, dt: f64) -> Self {
        let clock = Self::stepping(progress, goal, dt);
        let next = clock.now.saturating_add((dt / tick(goal.time)) as u64);
        if next < clock.goal { Self { dt: T::from_f64(dt), next, ..clock } } else { clock }
    }

    /// Brings `progress` up to this clock, and returns the steps between them.
    pub fn update(&self, progress: &mut Progress, goal: Goal) -> u32 {
        let taken = self.steps.wrapping_sub(progress.steps as u32);
        if taken > 0 {
            let steps = progress.steps + u64::from(taken);
            *progress = Progress {
                time: self.now as f64 * tick(goal.time),
                steps,
                dt: self.last_dt.to_f64(),
            };
        }
        taken
    }
}

/// Values of [`Clock::state`].
pub const RUNNING: u32 = 0;
pub const ARRIVED: u32 = 1;
pub const UNPHYSICAL: u32 = 2;
pub const STALLED: u32 = 3;

pub const NO_CELL: u32 = u32::MAX;
/// The low bits of [`Clock::bad_cell`], which hold the cell.
pub const CELL_BITS: u32 = crate::data::grid::Grid::MAX_CELLS.ilog2();

/// The unit of the device's clock: the spacing of f64 numbers at the goal. Every count up to the
/// goal is then an exact f64, so time passes between host and device without rounding.
pub fn tick(goal: f64) -> f64 {
    goal.next_up() - goal
}
