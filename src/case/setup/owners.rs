//! Which obstacle makes each cell solid.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::basics::communicator::Communicator;
use crate::basics::error::{InputError, Result};
use crate::basics::threads::map_chunks;
use crate::data::grid::Grid;

/// For each cell the number of an obstacle, counted from 1, or 0 in the gas. Rows are run-length encoded,
/// so that under MPI every process can afford to know the whole grid's.
#[derive(Default)]
pub struct Owners {
    nx: usize,
    /// Empty without obstacles.
    rows: Vec<Vec<Run>>,
    /// The rows that this process paints.
    painted: Range<usize>,
}

/// Solid cells side by side, with one owner.
#[derive(Serialize, Deserialize)]
struct Run {
    columns: Range<u32>,
    owner: u16,
}

impl Owners {
    /// All gas, on the whole of which `grid` may be a slab.
    pub fn new(grid: &Grid) -> Self {
        let rows = (0..grid.whole().row_count()).map(|_| Vec::new()).collect();
        Self { nx: grid.nx(), rows, painted: grid.rows_in(grid.slab().owned_in_whole()) }
    }

    #[inline]
    pub fn get(&self, index: usize) -> u16 {
        if self.rows.is_empty() {
            return 0;
        }
        let (runs, column) = (&self.rows[index / self.nx], (index % self.nx) as u32);
        let run = runs.get(runs.partition_point(|run| run.columns.end <= column));
        run.filter(|run| run.columns.start <= column).map_or(0, |run| run.owner)
    }

    /// The index and the owner of each solid cell, in order.
    pub fn solids(&self) -> impl Iterator<Item = (usize, u16)> {
        let runs = self
            .rows
            .iter()
            .enumerate()
            .flat_map(|(row, runs)| runs.iter().map(move |run| (row, run)));
        runs.flat_map(move |(row, run)| {
            run.columns.clone().map(move |i| (row * self.nx + i as usize, run.owner))
        })
    }

    /// The indices of those that have gas across a face.
    pub fn exposed(&self, grid: &Grid, wraps: [bool; 3]) -> Vec<usize> {
        grid.exposed(self.solids().map(|(index, _)| index), wraps, |index| self.get(index) > 0)
    }

    /// Lets `paint` change the owners in each of those `rows` that fall to this process.
    pub fn paint(
        &mut self,
        rows: Range<usize>,
        paint: impl Fn(usize, &mut [u16]) -> Result<(), InputError> + Sync,
    ) -> Result<(), InputError> {
        let (nx, first) = (self.nx, rows.start.max(self.painted.start));
        let rows = self.rows.get_mut(first..rows.end.min(self.painted.end)).unwrap_or_default();
        let repaint = |(number, runs): (usize, &mut [Vec<Run>])| {
            let mut owners = vec![0; nx];
            for Run { columns, owner } in runs[0].drain(..) {
                owners[columns.start as usize..columns.end as usize].fill(owner);
            }
            paint(first + number, &mut owners)?;
            let mut end = 0;
            for alike in owners.chunk_by(u16::eq) {
                let start = end;
                end += alike.len() as u32;
                runs[0]
                    .extend((alike[0] > 0).then(|| Run { columns: start..end, owner: alike[0] }));
            }
            Ok(())
        };
        map_chunks(rows.len() * nx, rows, 1, repaint).into_iter().collect()
    }

    /// Takes in the rows that the other processes have painted. From then on this one paints all.
    pub fn complete(&mut self, communicator: &Communicator) -> Result<()> {
        let own = Vec::from_iter(self.rows.drain(self.painted.clone()));
        self.rows = communicator.all_gather(own)?.into_iter().flatten().collect();
        self.painted = 0..self.rows.len();
        Ok(())
    }
}
