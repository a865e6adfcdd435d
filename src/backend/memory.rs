//! Refuses a grid that will not fit, before anything is allocated.

use crate::basics::communicator::Communicator;
use crate::basics::error::{Error, Result};
use crate::basics::free_memory::free_memory;
use crate::basics::text;
use crate::data::grid::Grid;

/// For all that a run holds besides its states: threads, pictures and buffers for files.
const RESERVED_BYTES: u64 = 256 << 20;

/// A limit on memory.
pub struct Capacity {
    /// What sets the limit, as in "... but {holder} 128 MiB".
    pub holder: String,
    pub bytes: u64,
}

impl Capacity {
    /// The memory that this process can still get, beside the others of its `communicator`.
    pub fn host(communicator: &Communicator) -> Self {
        let [_, processes] = communicator.on_host();
        let (free, limit) = free_memory(processes);
        let under = limit.map_or(String::new(), |limit| format!(" under {limit}"));
        let bytes = free - (free / 2).min(RESERVED_BYTES);
        let each = if processes > 1 { " to each" } else { "" };
        Self { holder: format!("the memory available{each}{under} is"), bytes }
    }

    /// Checks `grid` against this limit, and returns its bytes. `need` gives the bytes for a grid of `[nx, ny, nz]` cells.
    pub fn admit(&self, grid: &Grid, need: impl Fn([u64; 3]) -> u64) -> Result<u64> {
        let need = |counts: [usize; 3]| need(counts.map(|count| count as u64));
        let needed = need(grid.counts());
        if needed <= self.bytes {
            return Ok(needed);
        }
        let (whole, axis, slab) = (grid.whole(), grid.slab_axis(), grid.slab());
        // A slab keeps its share of the layers, and its halos.
        let counts_for = |nx| {
            let (mut counts, owned) = (whole.counts_for(nx), slab.owned().len());
            counts[axis] = (counts[axis] * owned).div_ceil(slab.whole) + (slab.stored() - owned);
            counts
        };
        let (mut fitting, mut too_many) = (Grid::MIN_SIDE, grid.nx());
        while too_many > fitting + 1 {
            let nx = fitting.midpoint(too_many);
            if need(counts_for(nx)) <= self.bytes {
                fitting = nx;
            } else {
                too_many = nx;
            }
        }
        Err(Error::TooLarge {
            reason: format!(
                "a grid of {grid} cells needs {}{}, but {} {}",
                text::bytes(needed),
                if grid.is_whole() { "" } else { " in each process" },
                self.holder,
                text::bytes(self.bytes)
            ),
            largest: whole.with_cells(&[fitting])?.to_string(),
        })
    }
}
