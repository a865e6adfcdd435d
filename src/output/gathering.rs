//! Brings to the root what a picture shows of a field, when each process has only its slab.

use crate::basics::communicator::Communicator;
use crate::basics::error::Result;
use crate::data::grid::Grid;
use crate::data::section::Section;
use crate::data::view::FieldView;

/// The means in `count` cells, from each process's `parts`: an index, a sum of values, and their number.
fn means(
    communicator: &Communicator,
    count: usize,
    parts: Vec<(usize, [f64; 2])>,
) -> Result<Vec<f64>> {
    let mut sums = vec![[0.0; 2]; if communicator.is_root() { count } else { 0 }];
    communicator.gather(parts, |_, parts| {
        for (index, part) in parts {
            sums[index] = [0, 1].map(|k| sums[index][k] + part[k]);
        }
    })?;
    Ok(sums.into_iter().map(|[sum, number]| sum / number).collect())
}

/// The grid of a `section` of a 3-D field, and on the root its values.
pub fn section_of(
    view: FieldView,
    section: Section,
    communicator: &Communicator,
) -> Result<(Grid, Vec<f64>)> {
    let (slab, whole) = (&view.snapshot.grid, &view.snapshot.grid.whole());
    if slab.is_whole() {
        return Ok(section.of_cells(whole, view.by_index())?);
    }
    let (section, own) = (section.on(whole)?, section.grid(whole)?);
    Ok((own, means(communicator, own.cell_count(), section.part_in(slab, &own, view.by_index()))?))
}

/// The same for a 2-D field with at most so many cells a side, each a copy of the one at its centre.
pub fn thinned(
    view: FieldView,
    most: usize,
    communicator: &Communicator,
) -> Result<(Grid, Vec<f64>)> {
    let (slab, whole, value) = (&view.snapshot.grid, &view.snapshot.grid.whole(), view.by_index());
    let (own, nearest) = whole.thinned(most)?;
    let offset = slab.slab().offset() * slab.nx() as isize;
    let owned = slab.cells_in(slab.slab().owned_in_whole());
    // Those of each process follow those of the one before.
    let sources = (0..own.cell_count()).map(nearest).filter(|source| owned.contains(source));
    let (part, mut values) = (
        Vec::from_iter(sources.map(|source| value(source.wrapping_add_signed(-offset)))),
        Vec::new(),
    );
    communicator.gather(part, |_, part| values.extend(part))?;
    Ok((own, values))
}
