//! The back ends, and what they have in common.
//!
//! Each is a [`Solver`](solver::Solver) of a [`Problem`](problem::Problem). `reference` and `cpu`
//! share the time loop in `host`, the ghost cells in `ghosts`, and the scalar scheme: in `operator`
//! and `tracers` for a stage that takes x and y at once, and in `line` for a sweep. All take the `viscous`
//! terms in a pass of their own.

mod absorbing;
pub mod cpu;
pub mod cut_cells;
pub mod executor;
mod faces;
pub mod forcing;
pub mod ghosts;
pub mod gpu;
mod host;
mod intermediate;
pub mod line;
pub mod local_steps;
pub mod mass_flow;
pub mod memory;
mod metric;
pub mod operator;
pub mod problem;
pub mod reference;
mod reference_state;
mod reference_sweeps;
mod reference_viscous;
pub mod solver;
mod tracers;
pub mod viscous;
