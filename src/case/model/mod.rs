//! A case and its parts, as the user gave them.

pub mod attachment;
pub mod boundary;
pub mod case;
pub mod combinations;
mod defaults;
mod errors;
pub mod exact;
pub mod faces_file;
#[cfg(feature = "figures")]
mod free_stream;
pub mod initial;
pub mod limits;
pub mod obstacle;
pub mod output;
pub mod polygon;
mod radial;
pub mod settings;
pub mod shape;
pub mod side;
pub mod source;
pub mod source_term;
pub mod state;
pub mod symmetry;
pub mod title;
pub mod tracers;
pub mod viscosity;
