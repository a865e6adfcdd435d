//! The numerics, as pure functions that are generic over the number type.
//!
//! Each file of formulas has a twin of the same name in `shaders/`. `docs/scheme.md` states the formulas.
//! Everything here is `#[inline(always)]`, because SIMD instructions are only emitted for code
//! that is inlined into a function compiled for them.

mod anti_diffusion;
pub mod balance;
mod characteristics;
pub mod correction;
pub mod cut_cell;
pub mod face;
mod fan;
pub mod flux;
pub mod gas;
pub mod gravity;
pub mod guard;
pub mod hancock;
pub mod integrator;
pub mod last_resort;
pub mod limiter;
pub mod open_side;
pub mod positivity;
pub mod radial;
pub mod real;
pub mod reconstruction;
pub mod runge_kutta;
pub mod solid;

#[cfg(test)]
mod tests;
