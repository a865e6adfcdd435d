//! Brings a file's states on to the case's grid.
//!
//! Each cell is a mean of conserved variables with positive weights, and so stays physical.

use std::io;

use super::reading::{Axis, Data, FARTHEST_GAS, Reading};
use crate::case::setup::mixture::Mixture;
use crate::data::grid::AXES;

/// The file's cells that make up one of the grid's along an axis, and their weights.
type Weights = Vec<(usize, f64)>;

pub struct Resampled {
    data: Data,
    size: [usize; 3],
    weights: [Vec<Weights>; 3],
    is_same_grid: bool,
}

impl Reading<'_> {
    pub(super) fn resampled(&mut self, mut data: Data) -> io::Result<Resampled> {
        let (grid, counts, size, own) =
            (self.grid, self.grid.counts(), data.counts(), data.describe_counts());
        let axes = &mut data.axes;
        let has_no_places = axes.iter().all(|axis| matches!(axis, Axis::Stretched(_)));
        (0..3).for_each(|k| axes[k].simplify(grid.edges(k)));
        let divides =
            (0..3).all(|k| matches!(axes[k], Axis::Stretched(n) if counts[k].is_multiple_of(n)));
        let dimensions = grid.dimensions();
        if size[dimensions..].iter().any(|&count| count > 1) {
            return Err(io::Error::other(format!(
                "it has {own} cells, and the case is {dimensions}-D"
            )));
        }
        let [nx, ny, nz] = counts;
        let (exchanged, first) = if size[2] > 1 { ([nz, ny, nx], "z") } else { ([ny, nx, 1], "y") };
        if has_no_places && !divides && size == exchanged {
            return Err(io::Error::other(format!(
                "it has {own} cells, and the grid has {grid}: its axes look exchanged, and {first} must come first"
            )));
        }
        let is_same_grid = divides && size == counts;
        let (laid, lacking): (Vec<usize>, Vec<usize>) =
            grid.axes().partition(|&k| size[k] > 1 || size == [1; 3]);
        let changes = Vec::from_iter(
            laid.iter().filter_map(|&k| Some((AXES[k], axes[k].change(counts[k], divides)?))),
        );
        if let Some(&(_, first)) = changes.first() {
            let how = match changes.iter().all(|&(_, change)| change == first) {
                true => first.to_owned(),
                false => Vec::from_iter(
                    changes.iter().map(|(axis, change)| format!("{change} along {axis}")),
                )
                .join(" and "),
            };
            self.note(format!(
                "has {own} cells of its own, which are {how} to fill the grid's {grid}"
            ));
        }
        if !lacking.is_empty() {
            let [along, across] = [&laid, &lacking]
                .map(|axes| Vec::from_iter(axes.iter().map(|&k| AXES[k])).join(" and "));
            let turned = if laid.len() == 1 {
                "a radial profile round a point"
            } else {
                "an axisymmetric result round its axis"
            };
            self.note(format!(
                "is {}-D: it is laid along {along} and repeated along {across}; to turn {turned}, add `centre`",
                laid.len()
            ));
        }
        let weights = [0, 1, 2].map(|k| {
            (0..counts[k])
                .map(|cell| axes[k].weights(cell, counts[k], grid.edges(k), divides))
                .collect()
        });
        Ok(Resampled { data, size, weights, is_same_grid })
    }
}

impl Axis {
    /// Recognises the centres of equal cells that fill `domain`.
    fn simplify(&mut self, domain: [f64; 2]) {
        if self.is_centred_in(domain) {
            *self = Self::Stretched(self.count());
        }
    }

    /// What [`weights`](Self::weights) do to bring it on to `cells`.
    fn change(&self, cells: usize, repeats: bool) -> Option<&'static str> {
        match *self {
            Self::Stretched(own) if own == cells => None,
            Self::Stretched(own) if own > cells => Some("averaged"),
            Self::Stretched(own) if repeats || own == 1 => Some("repeated"),
            _ => Some("interpolated"),
        }
    }

    /// For `cell` of `cells`. Empty where the file has no data.
    fn weights(&self, cell: usize, cells: usize, [low, high]: [f64; 2], repeats: bool) -> Weights {
        let between = |below: usize, share: f64| vec![(below, 1.0 - share), (below + 1, share)];
        let centre = (cell as f64 + 0.5) / cells as f64;
        let mut weights = match *self {
            Self::Stretched(own) if repeats => vec![(cell / (cells / own), 1.0)],
            // What overlaps the cell, in units of a cell of both grids.
            Self::Stretched(own) if own >= cells => {
                let (start, end) = (cell * own, (cell + 1) * own);
                let overlap = |k: usize| (end.min((k + 1) * cells) - start.max(k * cells)) as f64;
                (start / cells..end.div_ceil(cells)).map(|k| (k, overlap(k) / own as f64)).collect()
            }
            Self::Stretched(own) => {
                let place = (centre * own as f64 - 0.5).clamp(0.0, (own - 1) as f64);
                between(place as usize, place.fract())
            }
            Self::At(ref places) => {
                let place = low + centre * (high - low);
                let below =
                    places.partition_point(|&own| own <= place).clamp(1, places.len() - 1) - 1;
                let share = (place - places[below]) / (places[below + 1] - places[below]);
                // The outer points stand for one interval beyond them.
                if (-1.0..=2.0).contains(&share) {
                    between(below, share.clamp(0.0, 1.0))
                } else {
                    Vec::new()
                }
            }
        };
        weights.retain(|&(_, weight)| weight > 0.0);
        weights
    }
}

impl Resampled {
    /// The state of a cell of the grid: zeros if the file has a solid there, and `None` if it has
    /// no data. With `has_obstacles`, gas that a coarser staircase covered takes after its neighbours,
    /// and so does gas that `is_cut` out of one.
    pub fn get(&self, cell: [usize; 3], has_obstacles: bool, is_cut: bool) -> Option<Mixture> {
        let weights = [0, 1, 2].map(|k| &self.weights[k][cell[k]]);
        if weights.iter().any(|along| along.is_empty()) {
            return None;
        }
        let around = |distance: usize| {
            let wider: [Weights; 3] = [0, 1, 2].map(|k| {
                let (first, last) = (weights[k][0].0, weights[k][weights[k].len() - 1].0);
                let end = (last + distance + 1).min(self.size[k]);
                (first.saturating_sub(distance)..end).map(|index| (index, 1.0)).collect()
            });
            self.mean_of_gas(wider.each_ref())
        };
        let farthest = if has_obstacles && !self.is_same_grid || is_cut { FARTHEST_GAS } else { 0 };
        Some(
            self.mean_of_gas(weights)
                .or_else(|| (1..=farthest).find_map(around))
                .unwrap_or(Mixture { gas: [0.0; 5], tracers: Vec::new() }),
        )
    }

    fn mean_of_gas(&self, [columns, rows, layers]: [&Weights; 3]) -> Option<Mixture> {
        let (mut sum, mut total) = (Mixture::nothing(self.data.has_tracers.len()), 0.0);
        let rows = layers.iter().flat_map(|&(k, deep)| {
            rows.iter().map(move |&(j, up)| (k * self.size[1] + j, deep * up))
        });
        for (row, of_row) in rows {
            for &(i, across) in columns {
                let state = self.data.state(row * self.size[0] + i);
                let [rho, m, n, l, energy] = state.gas;
                if state.gas == [0.0; 5] {
                    continue;
                }
                // A mean could hide a bad value, which the user must hear of.
                if !(rho > 0.0 && 2.0 * energy > m * (m / rho) + n * (n / rho) + l * (l / rho)) {
                    return Some(state);
                }
                sum.add(of_row * across, &state);
                total += of_row * across;
            }
        }
        (total > 0.0).then(|| sum.over(total))
    }
}
