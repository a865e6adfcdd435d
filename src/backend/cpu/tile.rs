//! Cuts the grid into tiles for the threads, and a tile into strips for the cache.

use fearless_simd::Simd;

use super::instruction_sets::Work;
use super::lanes::{Element, MOST_LANES};
use super::loops::{Needy, Passes};
use super::rows::STRIP_BYTES;
use super::stage::{Findings, StageInput, Tile};
use super::state::State;
use super::strip::{Scratch, Strip};
use crate::data::grid::Grid;

/// Enough tiles that a thread which is held up does not hold up the rest.
const TILES_PER_THREAD: usize = 16;
const SHORTEST_TILE: usize = 32;

/// One stage on one tile.
pub struct March<'a, T>(pub &'a StageInput<'a, T>, pub Tile<'a, T>, pub &'a mut Scratch<T>);

impl<T: Element> Work for March<'_, T> {
    type Output = Findings;

    fn run<S: Simd>(self, simd: S) -> Findings {
        compute(simd, self.0, self.1, self.2)
    }
}

fn compute<S: Simd, T: Element>(
    simd: S,
    input: &StageInput<T>,
    mut tile: Tile<T>,
    scratch: &mut Scratch<T>,
) -> Findings {
    let (problem, end) = (input.problem, tile.columns.end);
    let needy = &Needy::new();
    let passes = Passes { simd, problem, constants: input.constants, needy };
    let start =
        tile.columns.start.max(problem.first_stored(tile.rows.start) / MOST_LANES * MOST_LANES);
    let width = (end - start)
        .div_ceil((end - start).div_ceil(STRIP_BYTES / size_of::<T>()))
        .next_multiple_of(MOST_LANES);
    let (lowest_row, mut findings) =
        (tile.rows.start as isize - problem.reach() as isize, Findings::default());
    for first in (start..end).step_by(width) {
        let columns = first..end.min(first + width);
        Strip {
            passes,
            input,
            tile: &mut tile,
            columns,
            lowest_row,
            scratch,
            findings: &mut findings,
        }
        .march();
    }
    findings
}

/// Cuts `output` into bands of rows, or in 1-D into stretches of its one row.
pub fn tiles<'a, T: Element>(
    grid: &Grid,
    output: &'a mut State<T>,
    threads: usize,
) -> impl Iterator<Item = Tile<'a, T>> {
    let (nx, is_2d) = (grid.nx(), grid.is_2d());
    let pitch = nx.div_ceil(MOST_LANES);
    let (units, unit) = if is_2d { (grid.ny(), pitch) } else { (pitch, 1) };
    let per_thread =
        (units / threads / SHORTEST_TILE).clamp(1, if threads == 1 { 1 } else { TILES_PER_THREAD });
    let size = units.div_ceil(threads * per_thread);
    output.blocks_mut().chunks_mut(size * unit).enumerate().map(move |(index, output)| {
        let range = index * size..index * size + output.len() / unit;
        if is_2d {
            Tile { columns: 0..nx, rows: range, output }
        } else {
            Tile {
                columns: range.start * MOST_LANES..nx.min(range.end * MOST_LANES),
                rows: 0..1,
                output,
            }
        }
    })
}
