//! A run's files. `docs/output.md` states their formats.

pub mod arrays;
pub mod checkpoint;
pub mod clock;
pub mod closing;
pub mod drawings;
pub mod folder;
pub mod frames;
mod gathering;
pub mod history;
mod log_file;
pub mod logs;
pub mod manifest;
pub mod measurements;
pub mod ownership;
mod pixels;
#[cfg(feature = "figures")]
pub mod plots;
mod resaved;
mod shared_file;
mod shared_keys;
pub mod step_logs;
pub mod stored;
#[cfg(feature = "figures")]
mod surface;
#[cfg(feature = "figures")]
pub mod traces;
mod vtk;
