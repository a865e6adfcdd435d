//! What a [`Communicator`](super::Communicator) asks of MPI.

use std::panic::RefUnwindSafe;
use std::sync::atomic::AtomicBool;

/// Its calls never overlap in time, but may come from any thread.
pub trait Transport: Send + Sync + RefUnwindSafe {
    /// Every process's `bytes`, by rank.
    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>>;

    fn send_to_root(&self, bytes: &[u8]);

    fn receive_from(&self, rank: usize) -> Vec<u8>;

    /// Sends `edges` to the lower and the higher of the `neighbours`, and fills `halos` from them. Until
    /// `is_awaited`, it leaves the processor to others.
    fn exchange(
        &self,
        neighbours: [usize; 2],
        edges: [&[u8]; 2],
        halos: [&mut [u8]; 2],
        is_awaited: &AtomicBool,
    );
}
