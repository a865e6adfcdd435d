//! Brings a file's states on to the case's grid.
//!
//! Each cell is a mean of conserved variables with positive weights, and so stays physical.

use std::io;

use super::reading::{Axis, Data, FARTHEST_GAS, Reading};
use crate::case::setup::contents::Contents;
use crate::data::grid::stretching::first_unshared_face;
use crate::data::grid::{AXES, Grid};

/// The file's cells that make up one of the grid's along an axis, and their weights.
type Weights = Vec<(usize, f64)>;

pub struct Resampled {
    data: Data,
    size: [usize; 3],
    weights: [Vec<Weights>; 3],
    is_same_grid: bool,
}

impl Reading<'_> {
    pub(super) fn resampled(&mut self, data: Data) -> io::Result<Resampled> {
        let (grid, counts, size, own) =
            (self.grid, self.grid.counts(), data.counts(), data.describe_counts());
        let has_no_places = data.axes.iter().all(|axis| matches!(axis, Axis::Unplaced(_)));
        let axes = [0, 1, 2].map(|k| match (self.faces_along(&data.axes, k), &data.axes[k]) {
            (Some(faces), _) => Spacing::Faces(faces),
            (None, axis @ Axis::At(places)) if !axis.is_centred_in(grid.edges(k)) => {
                Spacing::Points(places)
            }
            _ => Spacing::Equal(size[k]),
        });
        let divides = (0..3).all(|k| axes[k].is_divided_by(grid, k));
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
            laid.iter().filter_map(|&k| Some((AXES[k], axes[k].change(grid, k, divides)?))),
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
        let is_guessed = has_no_places
            && self.run_of(&data).is_none()
            && laid.iter().any(|&k| size[k] > 1 && grid.is_stretched_along(k));
        // A run's final.npy may have been moved away from its run.json.
        let may_be_a_stray =
            self.variables.is_none() && self.path.extension().is_some_and(|own| own == "npy");
        if is_guessed && (!is_same_grid || may_be_a_stray) {
            self.note("has no coordinates, so its cells are taken to be stretched as the grid's are; if they \
                are equal, keep its run.json beside it, or give its coordinates in an .npz or a CSV file");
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
        let weights = [0, 1, 2]
            .map(|k| (0..counts[k]).map(|cell| axes[k].weights(grid, k, cell, divides)).collect());
        Ok(Resampled { data, size, weights, is_same_grid })
    }
}

/// How a file's values lie along one axis of the grid.
enum Spacing<'a> {
    /// In so many equal cells that fill the domain. Unless there is one, the grid's are equal too.
    Equal(usize),
    /// In cells that fill the domain, between these faces.
    Faces(Vec<f64>),
    Points(&'a [f64]),
}

fn between(below: usize, share: f64) -> Weights {
    vec![(below, 1.0 - share), (below + 1, share)]
}

/// The faces of one of the grid's cells.
fn ends_of(grid: &Grid, axis: usize, cell: usize) -> [f64; 2] {
    [cell, cell + 1].map(|face| grid.in_space(axis, face as f64))
}

/// Of the cells between these `faces`, the one that holds `place`, or is nearest to it.
fn cell_at(faces: &[f64], place: f64) -> usize {
    faces.partition_point(|&face| face <= place).clamp(1, faces.len() - 1) - 1
}

/// Whether the cell between two ends is no narrower than the one at its centre among these `faces`.
fn is_coarser([low, high]: [f64; 2], faces: &[f64]) -> bool {
    let own = cell_at(faces, low.midpoint(high));
    high - low > (1.0 - 1e-6) * (faces[own + 1] - faces[own])
}

impl Spacing<'_> {
    /// Whether each of its cells is just so many of the grid's.
    fn is_divided_by(&self, grid: &Grid, axis: usize) -> bool {
        let cells = grid.counts()[axis];
        match self {
            Self::Equal(own) => cells.is_multiple_of(*own),
            Self::Faces(faces) => {
                cells.is_multiple_of(faces.len() - 1)
                    && first_unshared_face(faces, &grid.faces(axis)).is_none()
            }
            Self::Points(_) => false,
        }
    }

    /// What [`weights`](Self::weights) do to bring it on to the grid.
    fn change(&self, grid: &Grid, axis: usize, repeats: bool) -> Option<&'static str> {
        let cells = grid.counts()[axis];
        Some(match *self {
            Self::Equal(own) if own == cells => return None,
            Self::Equal(own) if own > cells => "averaged",
            Self::Equal(own) if repeats || own == 1 => "repeated",
            Self::Faces(ref faces)
                if faces.len() == cells + 1 && self.is_divided_by(grid, axis) =>
            {
                return None;
            }
            Self::Faces(_) if repeats => "repeated",
            Self::Faces(ref faces) => {
                match (0..cells)
                    .filter(|&cell| is_coarser(ends_of(grid, axis, cell), faces))
                    .count()
                {
                    0 => "interpolated",
                    coarser if coarser == cells => "averaged",
                    _ => "averaged or interpolated",
                }
            }
            _ => "interpolated",
        })
    }

    /// For a `cell` of the grid. Empty where the file has no data.
    fn weights(&self, grid: &Grid, axis: usize, cell: usize, repeats: bool) -> Weights {
        let (cells, ends) = (grid.counts()[axis], ends_of(grid, axis, cell));
        let centre = (cell as f64 + 0.5) / cells as f64;
        let mut weights = match *self {
            Self::Equal(own) if repeats => vec![(cell / (cells / own), 1.0)],
            Self::Faces(ref faces) if repeats => vec![(cell / (cells / (faces.len() - 1)), 1.0)],
            Self::Faces(ref faces) if is_coarser(ends, faces) => {
                let [low, high] = ends;
                let share = |k: usize| (high.min(faces[k + 1]) - low.max(faces[k])) / (high - low);
                let overlaps = (cell_at(faces, low)..=cell_at(faces, high)).map(|k| (k, share(k)));
                // The round-off of a shared face must not bring gas into a solid.
                overlaps.filter(|&(_, share)| share > 1e-12).collect()
            }
            Self::Faces(ref faces) => {
                let (place, centre) =
                    (grid.coordinate(axis, cell), |k: usize| faces[k].midpoint(faces[k + 1]));
                let own = cell_at(faces, place);
                let below = (own + usize::from(place >= centre(own))).clamp(1, faces.len() - 2) - 1;
                between(
                    below,
                    ((place - centre(below)) / (centre(below + 1) - centre(below))).clamp(0.0, 1.0),
                )
            }
            // What overlaps the cell, in units of a cell of both grids.
            Self::Equal(own) if own >= cells => {
                let (start, end) = (cell * own, (cell + 1) * own);
                let overlap = |k: usize| (end.min((k + 1) * cells) - start.max(k * cells)) as f64;
                (start / cells..end.div_ceil(cells)).map(|k| (k, overlap(k) / own as f64)).collect()
            }
            Self::Equal(own) => {
                let place = (centre * own as f64 - 0.5).clamp(0.0, (own - 1) as f64);
                between(place as usize, place.fract())
            }
            Self::Points(places) => {
                let [low, high] = grid.edges(axis);
                let place = match grid.is_stretched_along(axis) {
                    true => grid.coordinate(axis, cell),
                    false => low + centre * (high - low),
                };
                let below = cell_at(places, place);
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
    pub fn get(&self, cell: [usize; 3], has_obstacles: bool, is_cut: bool) -> Option<Contents> {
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
                .unwrap_or(Contents { gas: [0.0; 5], tracers: Vec::new() }),
        )
    }

    fn mean_of_gas(&self, [columns, rows, layers]: [&Weights; 3]) -> Option<Contents> {
        let (mut sum, mut total) = (Contents::nothing(self.data.cells.tracer_count().all), 0.0);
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
