//! The cut cells round smooth walls, and the panels on all walls at which forces are measured.
//!
//! `mesh` has their lists, which `builder` makes once from the `geometry` of the cut grid.
//! `operator` and `tracers` evaluate L on them, and `monitors` the forces and the probes.

pub mod builder;
mod geometry;
pub mod mesh;
pub mod monitors;
mod neighbours;
mod operator;
mod quadratic;
pub mod staircase;
mod tracers;
