//! What both kinds of stage do to a row in a case with several gases.

use std::ops::Range;

use kernels::rows::blocks::StoredRow;
use kernels::rows::fluxes::Fluxes;
use kernels::rows::lanes::Element;
use kernels::rows::metric::RowMetric;
use kernels::rows::mixture::{CompositionLine, CompositionProfiles};
use kernels::rows::passes::LinePasses;
use kernels::rows::planes::{CellRow, Planes};
use kernels::scheme::constants::Constants;
use kernels::scheme::mixture::MixingRule;
use kernels::scheme::retry::limited_flux;
use kernels::scheme::state::StateVector;

use super::window::Window;

/// A tracer in the rows that a strip has at hand.
pub struct TracerRows<T, const PROFILE: usize> {
    /// Of the same rows as the cells.
    pub fractions: Window<T, 1>,
    /// Of the row whose faces were found last, and of the two before.
    pub profiles: Window<T, PROFILE>,
}

impl<T: Element, const PROFILE: usize> TracerRows<T, PROFILE> {
    pub fn new(rows: usize) -> Self {
        Self { fractions: Window::new(rows), profiles: Window::new(3) }
    }
}

/// The tracers that hold the composition. With one gas, all that it gives is empty.
#[derive(Clone, Copy)]
pub struct CompositionRows<'a, T, const PROFILE: usize>(Option<[&'a TracerRows<T, PROFILE>; 3]>);

impl<'a, T: Element, const PROFILE: usize> CompositionRows<'a, T, PROFILE> {
    pub fn new(rule: &Option<MixingRule<T>>, tracers: &'a [TracerRows<T, PROFILE>]) -> Self {
        Self(rule.as_ref().map(|rule| rule.tracers.map(|tracer| &tracers[tracer])))
    }

    /// All three parts in a `row`, from its place `first` on.
    pub fn parts(self, row: isize, first: usize) -> [&'a [T]; 3] {
        self.0.map_or([&[]; 3], |parts| parts.map(|part| &part.fractions[row].0[0][first..]))
    }

    pub fn line(self, row: isize, first: usize) -> CompositionLine<'a, T> {
        let [first, second, _] = self.parts(row, first);
        [first, second]
    }

    /// Round that line: along its row, or else across the rows.
    pub fn lines(self, row: isize, first: usize, is_along: bool) -> [CompositionLine<'a, T>; 3] {
        [-1, 0, 1].map(|steps| match is_along {
            true => self.line(row, first.wrapping_add_signed(steps)),
            false => self.line(row + steps, first),
        })
    }

    /// With the half slopes across `axis`, from the place `first` of the profiles on.
    pub fn profiles(self, row: isize, first: usize, axis: usize) -> CompositionProfiles<'a, T> {
        self.0.map_or(CompositionProfiles::NONE, |parts| {
            let plane = |plane: usize| [0, 1].map(|k| &parts[k].profiles[row].0[plane][first..]);
            CompositionProfiles { middle: plane(0), half_slope: plane(1 + axis) }
        })
    }

    /// That at which sources are taken for L, given the `first` places among the fractions and among the profiles.
    pub fn for_sources(self, row: isize, first: [usize; 2]) -> [&'a [T]; 3] {
        let ([a, b], [.., c]) = (self.profiles(row, first[1], 0).middle, self.parts(row, first[0]));
        [a, b, c]
    }

    /// For a retry, limits the fluxes at some `faces` between two lines of V. Each is a row and its first place, and
    /// `axis` turns it to those faces.
    pub fn limit<const N: usize>(
        self,
        (constants, conserved): (&Constants<T>, &Window<T>),
        (lines, axis): ([(isize, usize); 2], usize),
        inverse_spacing: impl Fn(usize) -> T,
        fluxes: &mut Fluxes<T>,
        faces: Range<usize>,
    ) {
        let Some(rule) = &constants.mixing else { return };
        for at in faces {
            let cells = lines.map(|(row, first)| conserved[row].get::<N>(first + at).rotated(axis));
            let [left, right] =
                lines.map(|(row, first)| self.line(row, first).map(|part| part[at]));
            let gases = [rule.gas_or(left, right), rule.gas_or(right, left)];
            let mesh_ratio = constants.dt_times_faces() * inverse_spacing(at);
            fluxes.set(at, limited_flux(&gases, fluxes.get(at), cells, mesh_ratio));
        }
    }
}

/// Makes W of V in some `places` of the latest `row` of `cells`, which the faces across `axis` see. V moves to `conserved`.
pub fn find_primitives<T: Element, const PROFILE: usize>(
    (passes, constants): (&dyn LinePasses<T>, &Constants<T>),
    [cells, conserved]: [&mut Window<T>; 2],
    tracers: &mut [TracerRows<T, PROFILE>],
    (row, axis): (isize, usize),
    places: Range<usize>,
) {
    for &tracer in constants.mixing.iter().flat_map(|rule| &rule.tracers[..2]) {
        tracers[tracer].fractions[row].pad(1, places.clone());
    }
    conserved.move_up_to(row);
    let composition = CompositionRows::new(&constants.mixing, tracers).line(row, 0);
    let spare: &mut CellRow<T> = &mut conserved[row];
    passes.mixed_primitives(axis, &cells[row], composition, spare, places);
    cells.swap_latest(conserved);
}

/// Leaves the rate of each cell of an `output` row in `rates`, as [`LinePasses::mixed_rates`] does. Only the
/// `counted` columns matter, and none that is `skipped`. Returns the largest, or `None` if any cell needs a check.
pub fn fastest_or_failed<T: Element>(
    passes: &dyn LinePasses<T>,
    (output, metric): (StoredRow<T>, Option<RowMetric<T>>),
    rates: &mut Planes<T, 1>,
    counted: Range<usize>,
    skipped: impl Iterator<Item = usize>,
) -> Option<T> {
    let first = counted.start / passes.lane_count() * passes.lane_count();
    passes.mixed_rates(output, metric, rates, first..counted.end);
    skipped.for_each(|at| rates.0[0][at] = T::from_f64(0.0));
    Some(passes.fastest(rates, counted)).filter(|rate| rate.to_f64().is_finite())
}
