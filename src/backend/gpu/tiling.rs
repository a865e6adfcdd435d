//! How the grid is cut into tiles, and the tiles shared among workgroups.

use crate::backend::Problem;
use crate::scheme::reconstruction::REACH;
use crate::{Kernel, Precision};

/// Threads in a workgroup, unless a tiling says otherwise.
pub const THREADS: u32 = 128;
const MOST_WORKGROUPS: u32 = 65_535;

pub struct Tiling {
    /// The size of a tile.
    pub columns: u32,
    pub rows: u32,
    pub tiles: u32,
    /// Threads in a workgroup of a stage.
    pub threads: u32,
    pub workgroups: [u32; 3],
}

impl Tiling {
    pub fn new(problem: &Problem) -> Self {
        let (nx, ny) = (problem.grid.nx() as u32, problem.grid.ny() as u32);
        match problem.kernel {
            // A workgroup to a tile. A large GPU needs thousands of them to keep busy.
            Kernel::Tiled | Kernel::Auto => {
                // Workgroup memory is limited to 16 KiB.
                let threads =
                    if problem.precision == Precision::F64 { THREADS / 2 } else { THREADS };
                let columns = threads - 2 * REACH as u32;
                let across = nx.div_ceil(columns);
                let rows = tile_height(ny, 32, 2048u32.div_ceil(across), MOST_WORKGROUPS);
                let workgroups = [across, ny.div_ceil(rows), 1];
                Self { columns, rows, tiles: across * workgroups[1], threads, workgroups }
            }
            // A thread to a tile, and one or two SIMD vectors of them to a workgroup.
            Kernel::Columns => {
                // Wider tiles load less halo, but take seconds longer to compile.
                let columns = if problem.grid.is_2d()
                    && nx * ny >= 1 << 18
                    && problem.precision == Precision::F32
                {
                    8
                } else {
                    4
                };
                let threads = 16;
                let across = nx.div_ceil(columns);
                let rows = tile_height(
                    ny,
                    128,
                    64u32.div_ceil(across).max(ny.min(1024) / 64),
                    MOST_WORKGROUPS * threads / across,
                );
                let tiles = across * ny.div_ceil(rows);
                Self { columns, rows, tiles, threads, workgroups: [tiles.div_ceil(threads), 1, 1] }
            }
        }
    }
}

/// Tall tiles repeat less work at their ends, so this is `tallest`, unless that leaves fewer
/// rows of tiles than are `wanted`, or more than `most`.
fn tile_height(ny: u32, tallest: u32, wanted: u32, most: u32) -> u32 {
    const SHORTEST: u32 = 4;
    ny.div_ceil(wanted).clamp(SHORTEST, tallest).max(ny.div_ceil(most))
}
