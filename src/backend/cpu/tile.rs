//! Cuts the grid into tiles for the threads, and a tile into strips for the cache.

use std::ops::Range;

use kernels::rows::blocks::StoredRowMut;
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::loops::TroubledCells;
use kernels::rows::passes::HasPasses;
use kernels::rows::planes::STRIP_BYTES;
use kernels::scheme::reduction::Reduction;

use super::scratch::Scratch;
use super::stage::{StageInput, Tile};
use super::state::State;
use super::strip::Strip;
use crate::data::grid::Grid;

/// Enough tiles that a thread which is held up does not hold up the rest.
const TILES_PER_THREAD: usize = 16;
const SHORTEST_TILE: usize = 32;

/// One stage on one tile.
pub fn run_tile<T: HasPasses>(
    input: &StageInput<T>,
    mut tile: Tile<T>,
    scratch: &mut Scratch<T>,
) -> Reduction {
    let (problem, end) = (input.problem, tile.columns.end);
    let start =
        tile.columns.start.max(problem.first_stored(tile.rows.start) / MOST_LANES * MOST_LANES);
    let strips = (end - start).div_ceil(STRIP_BYTES / size_of::<T>());
    let width = (end - start).div_ceil(strips).next_multiple_of(MOST_LANES);
    let lowest_row = tile.rows.start as isize - problem.ghost_width() as isize;
    let (troubled, mut reduction) = (&TroubledCells::default(), Reduction::default());
    input.with_passes(troubled, |passes| {
        for first in (start..end).step_by(width) {
            let (tile, columns, reduction) =
                (&mut tile, first..end.min(first + width), &mut reduction);
            let lanes = passes.lane_count();
            Strip { passes, lanes, troubled, input, tile, columns, lowest_row, scratch, reduction }
                .run();
        }
    });
    reduction
}

/// Cuts some `rows` of `output` into runs of whole rows, or in 1-D its one row into stretches.
pub fn tiles<'a, T: Element>(
    grid: &Grid,
    rows: Range<usize>,
    output: &'a mut State<T>,
    threads: usize,
) -> impl Iterator<Item = Tile<'a, T>> {
    let (nx, is_2d) = (grid.nx(), grid.is_2d());
    let pitch = nx.div_ceil(MOST_LANES);
    let (units, unit) = if is_2d { (rows.len(), pitch) } else { (pitch, 1) };
    let per_thread =
        (units / threads / SHORTEST_TILE).clamp(1, if threads == 1 { 1 } else { TILES_PER_THREAD });
    let size = units.div_ceil(threads * per_thread);
    let StoredRowMut { gas, scalars: mut tracers, scalar_count: tracer_count } =
        output.rows_mut(rows.clone());
    gas.chunks_mut(size * unit).enumerate().map(move |(index, output)| {
        let tracer_output =
            tracers.split_off_mut(..output.len() * tracer_count).unwrap_or_default();
        let first = rows.start + index * size;
        let range = first..first + output.len() / unit;
        if is_2d {
            Tile { columns: 0..nx, rows: range, output, tracer_output }
        } else {
            Tile {
                columns: range.start * MOST_LANES..nx.min(range.end * MOST_LANES),
                rows: 0..1,
                output,
                tracer_output,
            }
        }
    })
}
