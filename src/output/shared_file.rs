//! A file of cells, of which each process writes those that it owns.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use crate::data::grid::Grid;

/// Every process makes the same calls, and so knows where each part of the file lies.
pub struct SharedFile<'a> {
    writer: &'a mut BufWriter<File>,
    grid: &'a Grid,
    is_root: bool,
    /// Of what all processes have written so far.
    end: u64,
}

impl<'a> SharedFile<'a> {
    pub fn new(writer: &'a mut BufWriter<File>, grid: &'a Grid, is_root: bool) -> Self {
        Self { writer, grid, is_root, end: 0 }
    }

    /// Adds what is not cells. The root's `bytes` count, and only the length of the others'.
    pub fn write_once(&mut self, bytes: &[u8]) -> io::Result<()> {
        let start = self.end;
        self.end += bytes.len() as u64;
        if !self.is_root {
            return Ok(());
        }
        self.writer.seek(SeekFrom::Start(start))?;
        self.writer.write_all(bytes)
    }

    /// Adds so many bytes for each cell of the whole grid. `fill` writes those of the owned cells.
    pub fn write_cells(
        &mut self,
        cell_bytes: u64,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> io::Result<()> {
        let first = self.grid.cells_in(self.grid.slab().owned_in_whole()).start as u64;
        self.writer.seek(SeekFrom::Start(self.end + first * cell_bytes))?;
        self.end += self.grid.whole().cell_count() as u64 * cell_bytes;
        fill(self.writer)
    }
}
