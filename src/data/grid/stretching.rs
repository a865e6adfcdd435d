//! An axis whose cells differ in size.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use crate::basics::error::InputError;
use crate::basics::text::number;

/// A cell narrower than this fraction of its coordinates has a width that is mostly round-off.
pub const ROUND_OFF: f64 = 1e-12;

/// A `Grid` is `Copy`, and so cannot own a list. Each distinct list is kept once, until the program ends.
static KEPT: Mutex<Vec<&'static Faces>> = Mutex::new(Vec::new());

#[derive(PartialEq)]
struct Faces {
    coordinates: Vec<f64>,
    narrowest: f64,
    /// Those that it was resampled from, so that resampling twice loses nothing.
    given: Option<Stretching>,
}

#[derive(Clone, Copy)]
pub struct Stretching(&'static Faces);

impl PartialEq for Stretching {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0) || self.faces() == other.faces()
    }
}

impl fmt::Debug for Stretching {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} faces, at least {} apart", self.faces().len(), self.narrowest())
    }
}

impl Stretching {
    /// There must be at least four cells.
    pub fn new(faces: &[f64]) -> Self {
        Self::kept(faces.to_vec(), None)
    }

    fn kept(coordinates: Vec<f64>, given: Option<Self>) -> Self {
        let widths = coordinates.windows(2).map(|pair| pair[1] - pair[0]);
        let narrowest = widths.fold(f64::INFINITY, f64::min);
        let faces = Faces { coordinates, narrowest, given };
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept.iter().copied().find(|&known| *known == faces);
        Self(known.unwrap_or_else(|| {
            kept.push(Box::leak(Box::new(faces)));
            kept[kept.len() - 1]
        }))
    }

    #[inline]
    pub fn faces(self) -> &'static [f64] {
        &self.0.coordinates
    }

    #[inline]
    fn count(self) -> usize {
        self.faces().len() - 1
    }

    #[inline]
    pub fn narrowest(self) -> f64 {
        self.0.narrowest
    }

    #[inline]
    pub fn width(self, cell: usize) -> f64 {
        self.faces()[cell + 1] - self.faces()[cell]
    }

    #[inline]
    pub fn in_space(self, cells: f64) -> f64 {
        let face = (cells as usize).min(self.count());
        self.faces()[face] + (cells - face as f64) * self.width(face.min(self.count() - 1))
    }

    pub fn in_cells(self, coordinate: f64) -> f64 {
        let face = self.faces().partition_point(|&face| face <= coordinate).saturating_sub(1);
        face as f64 + (coordinate - self.faces()[face]) / self.width(face.min(self.count() - 1))
    }

    /// With another `count` of cells. Equal cells stay equal, and cells that grow by one ratio go on doing so.
    pub fn resampled(self, count: usize) -> Self {
        let given = self.0.given.unwrap_or(self);
        if count == given.count() {
            return given;
        }
        let face = |face: usize| {
            let scaled = face as u64 * given.count() as u64;
            let (cell, rest) = ((scaled / count as u64) as usize, scaled % count as u64);
            match rest {
                0 => given.faces()[cell],
                _ => given.within(cell, rest as f64 / count as f64),
            }
        };
        Self::kept((0..=count).map(face).collect(), Some(given))
    }

    /// The place that lies this `share` of the way through a cell, by count of its finer cells.
    fn within(self, cell: usize, share: f64) -> f64 {
        let growth_to = |cell: usize| (self.width(cell) / self.width(cell - 1)).ln();
        let [before, after] = [cell, cell + 1].map(|own| growth_to(own.clamp(1, self.count() - 1)));
        // The gentler of the two, so that a sudden jump does not spread.
        let growth = before.min(after).max(before.max(after).min(0.0));
        let part = if growth == 0.0 { share } else { (growth * share).exp_m1() / growth.exp_m1() };
        self.faces()[cell] + part * self.width(cell)
    }
}

/// The faces of `count` cells between two `edges`, of which a `share` are equal and fill the interval `fine`.
pub fn round_fine_region(
    edges: [f64; 2],
    count: usize,
    fine: [f64; 2],
    share: f64,
) -> Result<Vec<f64>, InputError> {
    // An end such as 0.1*3 is to meet the edge 0.3.
    let slack = ROUND_OFF * edges[0].abs().max(edges[1].abs());
    let fine = [0, 1].map(|k| if (fine[k] - edges[k]).abs() <= slack { edges[k] } else { fine[k] });
    let lengths = [fine[0] - edges[0], edges[1] - fine[1]];
    if lengths[0] < 0.0 || lengths[1] < 0.0 {
        let [low, high] = edges.map(number);
        let error =
            InputError::new(format!("`fine` must lie within the grid, from {low} to {high}"));
        return Err(error.help("it is the interval that gets the smallest cells"));
    }
    let even_share = (fine[1] - fine[0]) / (edges[1] - edges[0]);
    let sides = lengths.iter().filter(|&&length| length > 0.0).count();
    if sides == 0 && share != 1.0 {
        let error = InputError::new("`fine` is the whole axis, which leaves no room to stretch");
        return Err(error.help("make it a part of the axis, or make the axis longer; for a `cluster` alone, write share = 1"));
    }
    if sides > 0 && !(share >= even_share * (1.0 - ROUND_OFF) && share < 1.0) {
        let error = InputError::new(format!(
            "`share` must be at least {} and below 1, not {share}",
            number(even_share)
        ));
        return Err(error.help("it is the fraction of the cells that lie in `fine`; with less, those would be the largest"));
    }
    let mut equal = ((share * count as f64).round() as usize).clamp(1, count - sides);
    // A symmetric domain must get a symmetric grid.
    if (lengths[0] - lengths[1]).abs() < ROUND_OFF * lengths[0] && (count - equal) % 2 == 1 {
        equal += 1;
    }
    let (width, rest) = ((fine[1] - fine[0]) / equal as f64, count - equal);
    let growths = |low: usize| {
        [(lengths[0], low), (lengths[1], rest - low)]
            .map(|(length, count)| growth(length / width, count))
    };
    let low = match lengths.map(|length| length > 0.0) {
        [true, true] => {
            let splits = Vec::from_iter(1..rest);
            let steeper_low = splits.partition_point(|&low| growths(low)[0] > growths(low)[1]);
            let near = splits[steeper_low.saturating_sub(1)..].iter().take(2);
            let steepest = |low: usize| growths(low)[0].max(growths(low)[1]);
            near.copied().min_by(|&a, &b| steepest(a).total_cmp(&steepest(b))).unwrap_or(1)
        }
        [has_low, _] => rest * usize::from(has_low),
    };
    // From the edge of the fine region, as far as the face before the grid's edge.
    let distances =
        |count: usize, growth: f64| (1..count).map(move |cells| width * span(growth, cells));
    let ([low_growth, high_growth], mut faces) = (growths(low), Vec::with_capacity(count + 1));
    faces.extend((low > 0).then_some(edges[0]));
    faces.extend(distances(low, low_growth).rev().map(|distance| fine[0] - distance));
    let between = |face: usize| fine[0] * (equal - face) as f64 + fine[1] * face as f64;
    faces.push(fine[0]);
    faces.extend((1..equal).map(|face| between(face) / equal as f64).chain([fine[1]]));
    faces.extend(distances(rest - low, high_growth).map(|distance| fine[1] + distance));
    faces.extend((low < rest).then_some(edges[1]));
    Ok(faces)
}

/// As many faces as are `given`, drawn towards the coordinate `at`, where cells become `factor` times narrower than those around.
pub fn clustered(given: Stretching, at: f64, factor: f64) -> Vec<f64> {
    /// The logarithm of the ratio of neighbouring cells within the cluster.
    const GROWTH: f64 = 0.2;
    // The cluster's half-width in given cells, and the new cells that it holds.
    let (reach, inner) = ((1.0 - 1.0 / factor) / GROWTH, factor.ln() / GROWTH);
    let new_cells = |cells: f64| {
        (GROWTH * factor * cells.min(reach)).ln_1p() / GROWTH + (cells - reach).max(0.0)
    };
    let given_cells = |cells: f64| {
        (GROWTH * cells.min(inner)).exp_m1() / (GROWTH * factor) + (cells - inner).max(0.0)
    };
    let (count, centre) = (given.count(), given.in_cells(at));
    let [before, after] = [centre, count as f64 - centre].map(new_cells);
    let face = |face: usize| {
        let offset = (after * face as f64 - before * (count - face) as f64) / count as f64;
        let place = centre + given_cells(offset.abs()).copysign(offset);
        let cell = (place as usize).min(count - 1);
        given.within(cell, place - cell as f64)
    };
    let [low, high] = [0, count].map(|edge| given.faces()[edge]);
    [low].into_iter().chain((1..count).map(face)).chain([high]).collect()
}

/// r + r^2 + ... + r^`count`, where `growth` is ln r.
fn span(growth: f64, count: usize) -> f64 {
    if growth == 0.0 {
        count as f64
    } else {
        (growth * count as f64).exp_m1() / -(-growth).exp_m1()
    }
}

/// The growth that gives `count` cells this [`span`], by bisection.
fn growth(length: f64, count: usize) -> f64 {
    let mut bounds = [-64.0, 64.0];
    for _ in 0..80 {
        let middle = f64::midpoint(bounds[0], bounds[1]);
        bounds[usize::from(span(middle, count) >= length)] = middle;
    }
    bounds[1]
}

/// The first of the `coarse` faces that is not one of the `fine` ones, where those cut each cell into equally many.
pub fn first_unshared_face(coarse: &[f64], fine: &[f64]) -> Option<f64> {
    /// Of a cell's width.
    const SAME_WITHIN: f64 = 1e-6;
    let counterparts = fine.iter().step_by((fine.len() - 1) / (coarse.len() - 1)).skip(1);
    let mut cells = coarse.windows(2).zip(counterparts);
    let unshared =
        cells.find(|(cell, face)| (cell[1] - **face).abs() > SAME_WITHIN * (cell[1] - cell[0]));
    unshared.map(|(cell, _)| cell[1])
}
