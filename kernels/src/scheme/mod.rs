//! The numerics, as pure functions that are generic over the number type.
//!
//! `docs/scheme.md` states the formulas. Each file of them has a twin of the same name in `shaders/`,
//! except that `tangential` is in `state/` there, `reduction` in `stage.wgsl`, `stiffened` in `gas.wgsl`, and `arithmetic` is WGSL's own. All that the SIMD loops
//! call is `#[inline(always)]`, because SIMD instructions are only emitted for code that is inlined
//! into a function compiled for them.
//!
//! U is the vector of conserved variables, and W that of the primitive ones. Within a step, U is the
//! state at its start, V the state that a stage works on, and L(V) the *tendency*, dV/dt. Y is a
//! tracer's mass fraction. `N` counts the components of a vector along a face: two in 3-D, and otherwise one.

pub mod absorbing;
mod anti_diffusion;
pub mod arithmetic;
mod characteristics;
pub mod constants;
pub mod correction;
pub mod cut_cell;
pub mod face;
mod fan;
pub mod flux;
pub mod gas;
pub mod hancock;
pub mod hydrostatic;
pub mod limiter;
mod low_mach;
pub mod mixture;
pub mod open_boundary;
pub mod positivity;
mod quadratic_fit;
pub mod radial;
pub mod real;
pub mod reconstruction;
pub mod reduction;
pub mod retry;
pub mod safeguards;
pub mod signal;
pub mod solid;
pub mod source;
pub mod spacing;
pub mod stage;
pub mod state;
pub mod stiffened;
pub mod tangential;
pub mod tracer;
pub mod update;
pub mod viscous;
pub mod viscous_boundary;

#[cfg(test)]
mod tests;
