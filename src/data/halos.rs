//! Brings the halos of a [slab](super::slab) up to date.

use std::ops::Range;

use super::cells::Cells;
use super::grid::Grid;
use crate::basics::communicator::Communicator;
use crate::basics::error::Result;

/// A state whose layers can be copied as bytes, in any layout that all processes share.
pub trait Layers {
    /// Replaces `bytes`, which may have the right length already.
    fn copy_layers(&self, layers: Range<usize>, bytes: &mut Vec<u8>);

    fn set_layers(&mut self, layers: Range<usize>, bytes: &[u8]) -> Result<()>;
}

/// The buffers of the messages, which are kept from one stage to the next.
#[derive(Default)]
pub struct HaloExchange {
    edges: [Vec<u8>; 2],
    halos: [Vec<u8>; 2],
}

impl HaloExchange {
    /// Does `work` while the halos of `state` are on their way.
    #[track_caller]
    pub fn during<S: Layers, R>(
        &mut self,
        (grid, communicator): (&Grid, &Communicator),
        state: &mut S,
        work: impl FnOnce(&mut S) -> R,
    ) -> Result<R> {
        if grid.is_whole() {
            return Ok(work(state));
        }
        let Self { edges, halos } = self;
        for ((layers, edge), halo) in
            grid.slab().edges().into_iter().zip(&mut *edges).zip(&mut *halos)
        {
            state.copy_layers(layers, edge);
            halo.resize(edge.len(), 0);
        }
        let (sent, received) =
            (edges.each_ref().map(Vec::as_slice), halos.each_mut().map(Vec::as_mut_slice));
        let done = communicator.exchange(sent, received, || work(state))?;
        for (layers, halo) in grid.slab().halos().into_iter().zip(halos) {
            state.set_layers(layers, halo)?;
        }
        Ok(done)
    }
}

struct OnGrid<'a>(&'a mut Cells, &'a Grid);

impl Layers for OnGrid<'_> {
    fn copy_layers(&self, layers: Range<usize>, bytes: &mut Vec<u8>) {
        let planes = self.0.planes(self.1.cells_in(layers));
        bytes.clear();
        planes.iter().flatten().for_each(|plane| bytes.extend_from_slice(plane));
    }

    fn set_layers(&mut self, layers: Range<usize>, mut bytes: &[u8]) -> Result<()> {
        for plane in self.0.planes_mut(self.1.cells_in(layers)).into_iter().flatten() {
            plane.copy_from_slice(bytes.split_off(..plane.len()).unwrap_or_default());
        }
        Ok(())
    }
}

/// For `cells` of which each process has filled in those that it owns.
#[track_caller]
pub fn fill_halos(cells: &mut Cells, grid: &Grid, communicator: &Communicator) -> Result<()> {
    HaloExchange::default().during((grid, communicator), &mut OnGrid(cells, grid), |_| ())
}
