//! From a case to its cells, its bodies and its ghosts at t = 0.

mod charges;
mod contents;
mod control_volumes;
mod coverage;
pub mod extent;
pub mod exterior;
pub mod extremes;
mod footprint;
pub mod initial;
mod jumps;
mod lattice;
mod layout;
mod leaks;
mod notes;
mod owners;
mod probes;
mod sampler;
mod stored_state;
mod symmetry;
