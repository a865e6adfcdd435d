//! What acts on the gas and differs from cell to cell: gravity that varies, and a case's sources.
//!
//! All that depends on the place alone is worked out once, in f64, into a `plane`. The rest becomes
//! a `program`, in the solver's units. `terms` states its formulas, once for all back ends, with the
//! `symbolic` numbers that record them. The host runs it in `evaluate`, and the GPU compiles it.

pub mod evaluate;
mod longest_step;
pub mod plane;
pub mod program;
pub mod symbolic;
pub mod tables;
pub mod terms;
mod thermodynamics;
