//! Warns of a case that its numbers cannot carry.

use kernels::scheme::gas::Gas;

use crate::basics::error::Result;
use crate::basics::text::number;
use crate::case::expression::function::EQUAL_WITHIN;
use crate::case::model::case::Case;
use crate::case::setup::extremes::Extremes;
use crate::data::cells::Cells;
use crate::data::field::Field;
use crate::data::grid::{AXES, Grid};
use crate::data::range::Range;
use crate::data::snapshot::Primitive3d;

const EPSILON: f64 = f32::EPSILON as f64;
/// What is less than this share of a number keeps fewer than three digits in f32.
const RESOLVED: f64 = 1e3 * EPSILON;
/// A smaller variation is the round-off of f64, and not meant.
const NOISE: f64 = 1e-13;

fn rough(share: f64) -> String {
    format!("{share:.1e}")
}

/// For any precision: comparisons of x must tell a cell's centre from its faces.
pub fn of_offset(grid: &Grid) -> Option<String> {
    grid.axes().find_map(|axis| {
        let ([low, high], name) = (grid.edges(axis), AXES[axis]);
        let (offset, spacing) = if grid.is_stretched_along(axis) {
            let faces = grid.faces(axis);
            let cells = faces.windows(2).map(|pair| (pair[1].abs(), pair[1] - pair[0]));
            cells.max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)))?
        } else {
            (low.abs().max(high.abs()), grid.spacing()[axis])
        };
        (EQUAL_WITHIN * offset >= 0.5 * spacing).then(|| {
            format!(
                "the grid's offset, {name} = {}, swamps its spacing of {}, so regions may end at \
                 the wrong cells; move the origin near the domain",
                number(offset),
                number(spacing)
            )
        })
    })
}

/// The states from which a case's disturbance comes.
pub struct Disturbance<'a> {
    case: &'a Case,
    initial: Extremes,
    /// With those on the sides.
    pub all: Extremes,
}

impl<'a> Disturbance<'a> {
    pub fn new(case: &'a Case, initial: Extremes) -> Self {
        Self { case, initial, all: initial }
    }

    /// The state on an open side follows from a cell that has been rounded to f32. On a steady
    /// side, what that rounding adds to the initial range is no disturbance.
    pub fn add(&mut self, (mut state, gas): (Primitive3d, &Gas<f64>), is_open: bool) {
        if is_open && !self.case.boundaries.depend_on_time() {
            let (sound, speed) = (state.sound_speed(gas), state.speed());
            let rounding = 4.0 * EPSILON * (1.0 + (speed / sound).powi(2));
            let unrounded = |Range { low, high }, value: f64, scale: f64| {
                let nearest = value.max(low).min(high);
                if (value - nearest).abs() <= rounding * scale { nearest } else { value }
            };
            let [u, v, w] = self.initial.velocity();
            state = Primitive3d::new(
                unrounded(self.initial.of(Field::Density), state.rho, state.rho),
                unrounded(u, state.u, sound),
                unrounded(v, state.v, sound),
                unrounded(w, state.w, sound),
                unrounded(self.initial.of(Field::Pressure), state.p, state.p),
            );
        }
        self.all.add(state, gas);
    }

    /// For f32.
    pub fn note(&self) -> Option<String> {
        let (case, gamma) = (self.case, self.case.gamma());
        let streams = self.all.of(Field::Mach).high.powi(2) >= RESOLVED;
        if streams && case.has_obstacles() {
            // A body changes the pressure by the square of the Mach number.
            return None;
        }
        // A steady side that was typed to a few digits sends one faint wave down a stream.
        let (grid, speeds) = (case.grid(), self.all.velocity().map(|range| range.high.abs()));
        let fastest =
            grid.axes().fold(0, |best, axis| if speeds[axis] > speeds[best] { axis } else { best });
        let [first, last] = grid.edges(fastest);
        let is_flushed = streams
            && !case.boundaries.depend_on_time()
            && case.t_end() * sound_speed(&self.all, gamma) > last - first;
        let note = of_weak_disturbance(&self.all, gamma);
        if is_flushed { note.and(of_weak_disturbance(&self.initial, gamma)) } else { note }
    }
}

fn sound_speed(states: &Extremes, gamma: f64) -> f64 {
    (gamma * states.of(Field::Pressure).high / states.of(Field::Density).high).sqrt()
}

fn of_weak_disturbance(states: &Extremes, gamma: f64) -> Option<String> {
    let (density, pressure) = (states.of(Field::Density), states.of(Field::Pressure));
    let sound = sound_speed(states, gamma);
    let stir = states.velocity().map(Range::width).into_iter().fold(0.0, f64::max) / sound;
    let squeeze = pressure.width() / pressure.high;
    // The pressure of a vortex varies as its Mach number squared, and that of sound as the first power.
    let by_pressure = (squeeze > NOISE).then(|| squeeze.max(stir * stir));
    let others = [stir, density.width() / density.high].into_iter().find(|&size| size > NOISE);
    by_pressure.or(others).filter(|&size| size < RESOLVED).map(|size| {
        format!(
            "f32 cannot resolve this case's disturbance: it is only {} of the state, near the \
             round-off; --precision f64 can",
            rough(size)
        )
    })
}

/// For f32, where nearly all the energy of a stiffened gas is its gamma p_inf/(gamma - 1).
pub fn of_liquid(case: &Case, states: &Extremes, steps: f64) -> Option<String> {
    let error = roundings(steps) * EPSILON * case.gases.stiffness();
    let lowest = states.of(Field::Pressure).low.abs();
    (error > 0.01 * lowest).then(|| {
        format!(
            "f32 cannot hold this case's pressure to 1%: in a stiffened gas its round-off may grow to {}, \
             and the pressure is as low as {}; --precision f64 can",
            rough(error),
            rough(lowest)
        )
    })
}

/// Where the stream varies, each step rounds it anew. In trials of a density wave at Mach 20 to
/// 120, the pressure's error mostly stayed below this many roundings.
fn roundings(steps: f64) -> f64 {
    2.0 * steps.sqrt()
}

/// For f32, where the pressure is a small difference of energies.
pub fn of_fast_flow(
    case: &Case,
    states: &Extremes,
    cells: &Cells,
    steps: f64,
) -> Result<Option<String>> {
    let gamma = case.gamma();
    let least = 1.0 / (1.0 + 0.5 * gamma * (gamma - 1.0) * states.of(Field::Mach).high.powi(2));
    let drifts = |share: f64| roundings(steps) * EPSILON > 0.01 * share;
    let is_lost =
        least < RESOLVED || drifts(least) && drifts(least_share_where_varying(cells, case.grid()));
    Ok(case.communicator.any(is_lost)?.then(|| {
        format!(
            "f32 cannot resolve this case's pressure to 1%: the internal energy is as little as {} \
             of the total; --precision f64 can",
            rough(least)
        )
    }))
}

/// Of internal in total energy, for the warmer of any two neighbours that differ.
fn least_share_where_varying(cells: &Cells, grid: &Grid) -> f64 {
    let share =
        |[rho, m, n, l, energy]: [f64; 5]| 1.0 - 0.5 * (m * m + n * n + l * l) / (rho * energy);
    let pairs = grid.owned_cells().flat_map(|index| {
        let below = grid.axes().filter_map(move |axis| grid.neighbour(index, 2 * axis, [false; 3]));
        below.map(move |other| [cells.cell(other), cells.cell(index)])
    });
    let varying = pairs.filter(|[a, b]| a != b && a[0] > 0.0 && b[0] > 0.0);
    varying.map(|[a, b]| share(a).max(share(b))).fold(1.0, f64::min)
}
