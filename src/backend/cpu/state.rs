//! The state in memory: rows of blocks, each with 16 cells laid out variable by variable.
//!
//! ```text
//!   row j: | rho x16, m x16, n x16, E x16 | rho x16, m x16, n x16, E x16 | ...
//! ```
//!
//! Further variables lie apart, so that the gas's loops are the same with and without them. They are
//! rho w in 3-D, and then the tracers:
//!
//! ```text
//!   row j: | first variable x16, second x16, ... | first x16, second x16, ... | ...
//! ```
//!
//! In 3-D the rows of one layer follow those of the layer before, and j counts through them all.
//! There are no ghost cells; they are made as rows are loaded.

use std::io;
use std::marker::PhantomData;
use std::ops::Range;

use kernels::rows::blocks::{Block, ScalarBlock, ScalarBlocks, StoredRow, StoredRowMut};
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::scheme::state::Conserved;
use memmap2::MmapMut;

use super::pool::Threads;
use crate::data::grid::Grid;

pub struct State<T> {
    /// All blocks of gas, and then those of the further variables.
    memory: MmapMut,
    gas_bytes: usize,
    /// Blocks in a row.
    pitch: usize,
    scalar_count: usize,
    number: PhantomData<T>,
}

impl<T: Element> State<T> {
    pub fn zeroed(grid: &Grid, scalar_count: usize) -> io::Result<Self> {
        let pitch = grid.nx().div_ceil(MOST_LANES);
        let blocks = pitch * grid.row_count();
        let gas_bytes = blocks * size_of::<Block<T>>();
        let memory =
            MmapMut::map_anon(gas_bytes + blocks * scalar_count * size_of::<ScalarBlock<T>>())?;
        // Marching up a strip would otherwise touch a new page with each row. This is only advice.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(Self { memory, gas_bytes, pitch, scalar_count, number: PhantomData })
    }

    pub fn view(&self) -> View<'_, T> {
        let (gas, scalars) = self.memory.split_at(self.gas_bytes);
        let scalars =
            ScalarBlocks { blocks: bytemuck::cast_slice(scalars), count: self.scalar_count };
        View { all: StoredRow { gas: bytemuck::cast_slice(gas), scalars }, pitch: self.pitch }
    }

    /// All rows, end to end.
    pub fn all_mut(&mut self) -> StoredRowMut<'_, T> {
        let (gas, scalars) = self.memory.split_at_mut(self.gas_bytes);
        StoredRowMut {
            gas: bytemuck::cast_slice_mut(gas),
            scalars: bytemuck::cast_slice_mut(scalars),
            scalar_count: self.scalar_count,
        }
    }

    /// Some of them.
    pub fn rows_mut(&mut self, rows: Range<usize>) -> StoredRowMut<'_, T> {
        let (pitch, mut rest) = (self.pitch, self.all_mut());
        rest.split_off(rows.start * pitch);
        rest.split_off(rows.len() * pitch)
    }

    /// Those, cut into runs of this `size`.
    pub fn runs_of_rows(
        &mut self,
        rows: Range<usize>,
        size: usize,
    ) -> Vec<(Range<usize>, StoredRowMut<'_, T>)> {
        let (pitch, mut rest) = (self.pitch, self.rows_mut(rows.clone()));
        let run = |first: usize| (first..rows.end.min(first + size), rest.split_off(size * pitch));
        rows.clone().step_by(size).map(run).collect()
    }

    pub fn copy_rows(&self, rows: Range<usize>, bytes: &mut Vec<u8>, threads: Threads) {
        let StoredRow { gas, scalars } =
            self.view().all.blocks(rows.start * self.pitch..rows.end * self.pitch);
        bytes.resize(size_of_val(gas) + size_of_val(scalars.blocks), 0);
        let (of_gas, of_scalars) = bytes.split_at_mut(size_of_val(gas));
        threads.copy(bytemuck::cast_slice(gas), of_gas);
        threads.copy(bytemuck::cast_slice(scalars.blocks), of_scalars);
    }

    /// The way back.
    pub fn set_rows(&mut self, rows: Range<usize>, bytes: &[u8], threads: Threads) {
        let StoredRowMut { gas, scalars, .. } = self.rows_mut(rows);
        let (of_gas, of_scalars) = bytes.split_at(size_of_val(gas));
        threads.copy(of_gas, bytemuck::cast_slice_mut(gas));
        threads.copy(of_scalars, bytemuck::cast_slice_mut(scalars));
    }

    pub fn set(&mut self, i: usize, j: usize, cell: [T; 4]) {
        let row = j * self.pitch;
        set_cell(&mut self.all_mut().gas[row..], i, cell);
    }

    pub fn set_scalar(&mut self, scalar: usize, i: usize, j: usize, value: T) {
        let block = (j * self.pitch + i / MOST_LANES) * self.scalar_count + scalar;
        self.all_mut().scalars[block][i % MOST_LANES] = value;
    }
}

#[derive(Clone, Copy)]
pub struct View<'a, T> {
    /// All rows, end to end.
    pub all: StoredRow<'a, T>,
    pub pitch: usize,
}

impl<'a, T: Element> View<'a, T> {
    #[inline(always)]
    pub fn row(&self, j: usize) -> StoredRow<'a, T> {
        self.all.blocks(j * self.pitch..(j + 1) * self.pitch)
    }

    #[inline(always)]
    pub fn get<const N: usize>(&self, i: usize, j: usize) -> Conserved<T, N> {
        self.all.get(j * self.pitch * MOST_LANES + i)
    }

    /// From the block that holds the cell at (i, j) on.
    #[inline(always)]
    pub fn scalar_blocks(&self, scalar: usize, i: usize, j: usize) -> ScalarBlocks<'a, T> {
        self.all.scalar((j * self.pitch + i / MOST_LANES) * self.all.scalars.count + scalar)
    }

    #[inline(always)]
    pub fn scalar(&self, scalar: usize, i: usize, j: usize) -> T {
        self.scalar_blocks(scalar, i, j).blocks[0][i % MOST_LANES]
    }
}

#[inline(always)]
pub fn cell_of<T: Element>(row: &[Block<T>], i: usize) -> Conserved<T> {
    let (block, lane) = (&row[i / MOST_LANES], i % MOST_LANES);
    [block[0][lane], block[1][lane], block[2][lane], block[3][lane]].into()
}

#[inline(always)]
pub fn set_cell<T>(row: &mut [Block<T>], i: usize, cell: [T; 4]) {
    for (plane, value) in row[i / MOST_LANES].iter_mut().zip(cell) {
        plane[i % MOST_LANES] = value;
    }
}
