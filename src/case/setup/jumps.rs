//! Notes on neighbouring cells that differ much in size.

use crate::basics::text::number;
use crate::case::model::case::Case;
use crate::data::grid::AXES;

/// Faces that were saved with few digits must not turn a ratio of just 1.3 into a jump.
const LARGEST_SMOOTH_RATIO: f64 = 1.305;

impl Case {
    /// On the largest jump along each axis.
    pub(super) fn notes_on_jumps(&self) -> Vec<String> {
        let grid = &self.grid;
        let note = |axis: usize| {
            let count = grid.counts()[axis];
            let ratio = |face: usize| {
                let [before, after] =
                    [face - 1, face % count].map(|cell| grid.size_along(axis, cell));
                (after / before).max(before / after)
            };
            let faces = 1..count + usize::from(self.boundaries.wraps()[axis]);
            let face = faces.max_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))?;
            let place = match face == count {
                true => format!("across the periodic sides of {}", AXES[axis]),
                false => {
                    format!("at {} = {}", AXES[axis], number(grid.in_space(axis, face as f64)))
                }
            };
            (ratio(face) > LARGEST_SMOOTH_RATIO).then(|| {
                format!(
                    "the cells' size jumps by a factor of {:.2} {place}, which costs accuracy and reflects \
                     waves; to keep it below 1.3, use more cells or a gentler `stretch`, \
                     and keep any `cluster` well inside `fine`",
                    ratio(face)
                )
            })
        };
        grid.axes().filter(|&axis| grid.is_stretched_along(axis)).filter_map(note).collect()
    }
}
