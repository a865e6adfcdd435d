//! The faces between the cut cells' mesh and the regular grid, whose fluxes the strips hand over as they find them.

use std::ops::RangeInclusive;

use kernels::scheme::face::FaceFlux;
use kernels::scheme::real::Float;

use crate::backend::cut_cells::mesh::Face;
use crate::backend::problem::Problem;

struct Entry {
    /// The axis, row and column of the low face that a strip computes.
    key: [usize; 3],
    /// The mesh's face, and its axis. It may be the mirror image of that one.
    face: usize,
    axis: usize,
}

/// In the order of their keys.
pub struct OuterFaces(Vec<Entry>);

impl OuterFaces {
    pub fn new(problem: &Problem) -> Self {
        let entry = |(face, kind): (usize, &Face)| {
            let Face::Regular { after, axis } = *kind else { return None };
            let [i, j] = after.map(isize::cast_unsigned);
            let key = if i < problem.first_stored(j) { [1 - axis, i, j] } else { [axis, j, i] };
            Some(Entry { key, face, axis })
        };
        let mut entries: Vec<Entry> =
            problem.cut_cells.faces.iter().enumerate().filter_map(entry).collect();
        entries.sort_by_key(|entry| entry.key);
        Self(entries)
    }

    /// The index and the column of each that is the low face of one of these cells of row `j`.
    #[inline]
    pub fn among(
        &self,
        axis: usize,
        j: usize,
        columns: RangeInclusive<usize>,
    ) -> impl Iterator<Item = (usize, usize)> {
        let first = self.0.partition_point(|entry| entry.key < [axis, j, *columns.start()]);
        let entries = (first..).zip(&self.0[first..]);
        entries
            .take_while(move |(_, entry)| entry.key <= [axis, j, *columns.end()])
            .map(|(index, entry)| (index, entry.key[2]))
    }

    /// `flux` is as its face sees it.
    pub fn store<T: Float>(&self, index: usize, flux: FaceFlux<T>, fluxes: &mut [FaceFlux<T>]) {
        let Entry { face, axis, .. } = self.0[index];
        fluxes[face] = flux.rotated(axis);
    }
}
