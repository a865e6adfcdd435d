//! The viscous terms, which a pass of their own finds before each stage. It leaves them in the stage's output,
//! and the stage adds them to L(V).
//!
//! `tables` has what is worked out once: the `law` of the viscosity, the distances between cells, and the
//! `mesh` of the cells near bodies, which `builder` makes. On the host, `input` reads the state, `ghosts` fills the
//! `ghost_layer` round the grid, `operator` takes the regular stencil, `near_bodies` takes the mesh, and
//! `friction` finds what walls feel.

pub mod builder;
pub mod friction;
pub mod ghost_layer;
pub mod ghosts;
pub mod input;
pub mod law;
pub mod mesh;
pub mod near_bodies;
pub mod operator;
pub mod tables;
