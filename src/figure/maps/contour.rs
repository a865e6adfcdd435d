//! Contour lines, by marching squares between cell centres.

use std::collections::HashMap;
use std::ops::Range;

use crate::figure::series::Series;

/// Finer detail than this many samples a side cannot be drawn as lines.
const MOST_SAMPLES: usize = 1000;

/// An edge between two samples: a level, the lower left sample, and whether the edge runs up.
type Edge = (usize, usize, usize, bool);

/// The lines at each of the rising `levels`, in the domain's coordinates.
pub fn contours(
    series: &Series,
    [columns, rows]: [Range<usize>; 2],
    levels: &[f64],
) -> Vec<Vec<[f64; 2]>> {
    // Blocks of cells are averaged into samples.
    let [across, up] = [&columns, &rows].map(|cells| cells.len().div_ceil(MOST_SAMPLES));
    let (nx, ny) = (columns.len() / across, rows.len() / up);
    let corner = |i: usize, j: usize| (columns.start + i * across, rows.start + j * up);
    let mean = |(i, j)| {
        (0..across * up).map(|k| series.value(i + k % across, j + k / across)).sum::<f64>()
            / (across * up) as f64
    };
    let samples: Vec<f64> =
        (0..nx * ny).map(|index| mean(corner(index % nx, index / nx))).collect();
    let sample = |i: usize, j: usize| samples[j * nx + i];

    // Each piece keeps higher values on its left, so that it has one successor.
    let mut successors: HashMap<Edge, Edge> = HashMap::new();
    let mut starts = Vec::new();
    for (i, j) in (1..ny).flat_map(|j| (1..nx).map(move |i| (i - 1, j - 1))) {
        let corners = [sample(i, j), sample(i + 1, j), sample(i + 1, j + 1), sample(i, j + 1)];
        let span = crate::data::range::Range::of(corners);
        let first = levels.partition_point(|&level| level < span.low);
        let crossing = (first..levels.len()).take_while(|&level| levels[level] < span.high);
        for level in crossing.filter(|_| !corners.iter().any(|value| value.is_nan())) {
            let edges = [
                (level, i, j, false),
                (level, i + 1, j, true),
                (level, i, j + 1, false),
                (level, i, j, true),
            ];
            let is_above = |k: usize| corners[k % 4] > levels[level];
            for entry in (0..4).filter(|&k| is_above(k) && !is_above(k + 1)) {
                let exit = (entry + 1..).find(|&k| is_above(k + 1)).unwrap_or(entry);
                successors.insert(edges[entry], edges[exit % 4]);
                starts.push(edges[entry]);
            }
        }
    }

    // A sample lies at the mean of its cells' centres.
    let centres = |axis: usize, first: usize, block: usize, count: usize| {
        let centre = |cell: usize| series.grid.coordinate(axis, first + cell);
        let mean = |k: usize| (k * block..(k + 1) * block).map(centre).sum::<f64>() / block as f64;
        Vec::from_iter((0..count).map(mean))
    };
    let (xs, ys) = (centres(0, columns.start, across, nx), centres(1, rows.start, up, ny));
    let point = |(level, i, j, runs_up): Edge| {
        let (next_i, next_j) = (i + usize::from(!runs_up), j + usize::from(runs_up));
        let share = (levels[level] - sample(i, j)) / (sample(next_i, next_j) - sample(i, j));
        [xs[i] + share * (xs[next_i] - xs[i]), ys[j] + share * (ys[next_j] - ys[j])]
    };
    let follow = |start| {
        std::iter::successors(Some(start), |edge| successors.remove(edge))
            .map(point)
            .collect::<Vec<_>>()
    };
    starts.into_iter().map(follow).filter(|line| line.len() > 1).collect()
}

#[cfg(test)]
#[test]
fn the_contours_of_a_cone_are_whole_circles() {
    let grid = crate::data::grid::Grid::plane([-1.0, 1.0], [-1.0, 1.0], [2100, 80]).unwrap();
    let values = (0..grid.cell_count())
        .map(|k| grid.centre(k % 2100, k / 2100))
        .map(|[x, y]| x.hypot(y))
        .collect();
    let series = Series::of("", crate::data::field::Field::Density.into(), grid, values);
    let lines = contours(&series, [0..2100, 0..80], &[0.3, 0.8]);
    assert_eq!(lines.len(), 2);
    for (line, radius) in lines.iter().zip([0.8, 0.3]) {
        assert_eq!(line.first(), line.last());
        assert!(line.iter().all(|[x, y]| (x.hypot(*y) - radius).abs() < 5e-4));
    }
}

#[cfg(test)]
#[test]
fn the_contours_of_a_plane_are_straight_on_a_stretched_grid() {
    let grid = crate::data::grid::Grid::plane([-9.0, 9.0], [-4.0, 20.0], [1100, 12]).unwrap();
    let grid = (0..2).fold(grid, |own, axis| own.with_fine_region(axis, [0.0, 1.0], 0.4).unwrap());
    let centres = (0..grid.cell_count()).map(|k| grid.centre(k % 1100, k / 1100));
    let values = centres.map(|[x, y]| 2.0 * x + y).collect();
    let series = Series::of("", crate::data::field::Field::Density.into(), grid, values);
    let lines = contours(&series, [0..1100, 0..12], &[3.0]);
    assert!(lines.concat().len() > 100);
    assert!(lines.concat().iter().all(|[x, y]| (2.0 * x + y - 3.0).abs() < 1e-12));
}
