//! Runs that `mpirun` shares among processes. `scripts/test-mpi` installs what these tests need.

#![cfg(target_os = "linux")]

mod agreement;
mod failures;
mod launch;
#[path = "../suite/processes.rs"]
#[expect(dead_code, reason = "the suite uses the rest")]
mod processes;
mod resources;
#[path = "../suite/support.rs"]
#[expect(dead_code, reason = "the suite uses the rest")]
mod support;
