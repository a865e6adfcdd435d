//! The part of a plane that a map shows, unless its maker asks for another.

use crate::data::grid::Grid;
use crate::data::range::Range;

/// A window must be this many times shorter than an axis, or the whole grid shows its fine cells well enough.
const LEAST_MAGNIFICATION: f64 = 5.0;
/// Cells that differ by less than this share are equal.
const ROUND_OFF: f64 = 1e-6;

/// All of a 2-D grid, unless its fine region would be lost in that. Then it is that region, with a margin of half its length.
pub fn usual_window(grid: &Grid) -> [Range; 2] {
    let whole = [grid.x(), grid.y()].map(Range::from);
    let fine = [0, 1].map(|axis| grid.is_stretched_along(axis).then(|| fine_region(grid, axis)));
    let is_small = |axis: usize, part: Range| 2.0 * part.width() < whole[axis].width();
    let small = (0..2).filter_map(|axis| fine[axis].filter(|&own| is_small(axis, own)));
    let margin = small.map(Range::width).fold(0.0, f64::max) / 2.0;
    let window = [0, 1].map(|axis| {
        let around = |Range { low, high }| Range { low: low - margin, high: high + margin };
        let part = fine[axis].map(|own| overlap(around(own), whole[axis]));
        part.filter(|&part| is_small(axis, part)).unwrap_or(whole[axis])
    });
    let magnifies = |axis: usize| LEAST_MAGNIFICATION * window[axis].width() < whole[axis].width();
    if magnifies(0) || magnifies(1) { window } else { whole }
}

/// The shortest interval that holds the narrower half of the cells.
fn fine_region(grid: &Grid, axis: usize) -> Range {
    let faces = grid.faces(axis);
    let mut widths = Vec::from_iter(faces.windows(2).map(|cell| cell[1] - cell[0]));
    let middle = (widths.len() - 1) / 2;
    let median = *widths.select_nth_unstable_by(middle, f64::total_cmp).1;
    let narrow = faces.windows(2).filter(|cell| cell[1] - cell[0] <= median * (1.0 + ROUND_OFF));
    Range::of(narrow.flatten().copied())
}

/// Its width is not positive if they do not meet.
pub fn overlap(one: Range, other: Range) -> Range {
    Range { low: one.low.max(other.low), high: one.high.min(other.high) }
}

/// The positions along `axis` of the cells that show in `view`. There is at least one.
pub fn visible_cells(grid: &Grid, axis: usize, view: Range) -> std::ops::Range<usize> {
    let [low, high] = [view.low, view.high].map(|end| grid.in_cells(axis, end));
    let count = grid.counts()[axis];
    let first = ((low + ROUND_OFF) as usize).min(count - 1);
    first..((high - ROUND_OFF).ceil() as usize).clamp(first + 1, count)
}

#[cfg(test)]
#[test]
fn only_a_fine_region_that_would_be_lost_gets_a_window() {
    let wide = Grid::plane([-50.0, 51.0], [-50.0, 50.0], [100, 60]).unwrap();
    let along_x = wide.with_fine_region(0, [0.0, 1.0], 0.6).unwrap();
    let both = along_x.with_fine_region(1, [-0.125, 0.125], 0.6).unwrap();
    let mild = wide.with_fine_region(0, [0.0, 20.0], 0.6).unwrap();
    let walls = wide.with_faces(1, &[0.0, 0.001, 0.5, 0.999, 1.0]).unwrap();
    for (grid, expected) in [
        (wide, [[-50.0, 51.0], [-50.0, 50.0]]),
        (along_x, [[-0.5, 1.5], [-50.0, 50.0]]),
        (both, [[-0.5, 1.5], [-0.625, 0.625]]),
        (both.with_cells(&[200, 120]).unwrap(), [[-0.5, 1.5], [-0.625, 0.625]]),
        (mild, [[-50.0, 51.0], [-50.0, 50.0]]),
        (walls, [[-50.0, 51.0], [0.0, 1.0]]),
    ] {
        assert_eq!(usual_window(&grid), expected.map(Range::from));
    }
}
