//! The cell that each probe reads.

use crate::basics::error::{InputError, Result};
use crate::body::polygon::meets_any;
use crate::body::sampling::product;
use crate::body::{Place, centre_of};
use crate::case::model::case::Case;
use crate::case::model::obstacle::Probe;
use crate::data::bodies::Outline;
use crate::data::cells::Cells;

impl Case {
    /// For each probe the nearest cell of gas, on its own side of any wall, and the rank of the process that owns
    /// it. Each is a column and a row of that process, and in 3-D the rows are counted on through the layers.
    pub(crate) fn probe_cells(
        &self,
        cells: &Cells,
        outlines: &[Outline],
    ) -> Result<Vec<(Place, usize)>> {
        let (grid, whole, cut_grid) = (&self.grid, self.grid.whole(), self.whole().cut_grid());
        let nearest_owned = |probe: &Probe| {
            let at = [0, 1, 2].map(|axis| grid.in_cells(axis, probe.at[axis]));
            let [columns, rows, layers] = [0, 1, 2].map(|axis| {
                let (own, owned) = (at[axis] as usize, grid.slab_along(axis).owned_in_whole());
                Vec::from_iter(own.saturating_sub(1).max(owned.start)..owned.end.min(own + 2))
            });
            let candidate = |place: [usize; 3]| {
                let sight = [
                    [probe.at[0], probe.at[1]],
                    cut_grid.in_space(centre_of([place[0], place[1]])),
                ];
                let is_hidden = outlines.iter().any(|outline| meets_any(sight, &outline.points));
                let [x, y, z] = [0, 1, 2].map(|axis| place[axis] as f64 + 0.5 - at[axis]);
                // Of two cells that are equally near, the higher comes first.
                let order = (
                    is_hidden,
                    (1e9 * x.hypot(y).hypot(z)) as u64,
                    usize::MAX - whole.index(place),
                );
                let stored @ [i, j, k] = [0, 1, 2]
                    .map(|axis| place[axis].wrapping_add_signed(-grid.slab_along(axis).offset()));
                let cell = ([i, k * grid.ny() + j], self.communicator.rank());
                (cells.get(grid.index(stored))[0] > 0.0).then_some((order, cell))
            };
            product([&columns, &rows, &layers]).filter_map(candidate).min()
        };
        let all =
            self.communicator.all_gather(Vec::from_iter(self.probes.iter().map(nearest_owned)))?;
        let cell_of = |(number, probe): (usize, &Probe)| {
            let nearest = all.iter().filter_map(|of_process| of_process[number]).min();
            nearest.map(|(_, cell)| cell).ok_or_else(|| {
                let error =
                    InputError::new(format!("the probe `{}` is inside an obstacle", probe.name));
                self.with_source(
                    error.at(probe.span.clone()).help("move it into the gas, or on to the wall"),
                )
                .into()
            })
        };
        self.probes.iter().enumerate().map(cell_of).collect()
    }
}
