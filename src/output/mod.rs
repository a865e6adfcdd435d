//! A run's files, written from snapshots. `docs/output.md` states their formats.

mod data;
mod folder;
mod frames;
mod manifest;

pub use data::{read_npy, write_csv, write_npy};
pub use folder::Folder;
pub use frames::Frames;
pub use manifest::{Frame, Manifest, Status};
