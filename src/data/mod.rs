//! Grids and states, and what is measured of them.

pub mod bodies;
pub mod cells;
pub mod field;
pub mod gases;
pub mod geometry;
pub mod grid;
pub mod halos;
pub mod methods;
pub mod norms;
pub mod precision;
pub mod quantity;
pub mod range;
pub mod riemann;
pub mod section;
pub mod slab;
pub mod snapshot;
pub mod units;
pub mod view;
