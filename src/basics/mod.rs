//! What every layer stands on: errors, choices, text, memory, threads, processes and files.

pub mod choice;
pub mod communicator;
pub mod decode;
pub mod disk;
pub mod error;
pub mod free_memory;
pub mod memory;
pub mod text;
pub mod threads;
