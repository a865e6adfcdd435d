//! The scheme along one row of cells, on SIMD lanes.
//!
//! [`passes`] lists the loops, of which there is a copy for each instruction set and precision.
//! `loops` has what they share, [`planes`] the memory that they work in, and [`blocks`] that of the state.

pub mod blocks;
pub mod cut_cells;
pub mod faces;
pub mod fluxes;
pub mod instruction_set;
pub mod lanes;
mod load;
pub mod loops;
pub mod metric;
pub mod mixture;
pub mod passes;
pub mod planes;
pub mod prefetch;
pub mod sources;
pub mod sweep;
pub mod swept_tracers;
pub mod tracers;
pub mod update;
pub mod viscous;
