//! What a stage gathers from all its cells: the fastest wave, the first failure, and the floors.

use super::gas::Gas;
use super::positivity::is_physical;
use super::real::Float;
use super::retry::floored;
use super::signal::signal_rate;
use super::spacing::Spacing;
use super::stage::Stage;
use super::state::Conserved;
use super::update::Update;

/// Merging does not depend on order, so neither do results on threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reduction {
    /// The largest wave speed over cell size: at the faces of RK3's first stage, or in Hancock's new cells.
    pub rate: f64,
    /// The earliest stage whose result is unphysical, and the lowest index of a cell where it is.
    pub unphysical: Option<(Stage, usize)>,
    pub floored_cells: u64,
}

impl Reduction {
    #[inline]
    pub fn note_rate(&mut self, rate: impl Float) {
        self.rate = self.rate.max(rate.to_f64());
    }

    /// Fails the step, at the cell with this `index`.
    pub fn note_failure(&mut self, stage: Stage, index: usize) {
        *self = self.merge(Self { unphysical: Some((stage, index)), ..Self::default() });
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            rate: self.rate.max(other.rate),
            unphysical: self.unphysical.into_iter().chain(other.unphysical).min(),
            floored_cells: self.floored_cells + other.floored_cells,
        }
    }

    /// The stage's output for the cell with this `index` and `spacing`, given its U, V and L(V), and the `gas` that it then has.
    #[inline]
    pub fn update_cell<T: Float, const N: usize>(
        &mut self,
        (update, gas): (Update<T>, &Gas<T>),
        (index, spacing): (usize, Spacing<T>),
        [start, current, tendency]: [Conserved<T, N>; 3],
    ) -> Conserved<T, N> {
        let output =
            self.checked((update, gas), index, current, update.output(start, current, tendency));
        if update.stage == Stage::Hancock {
            self.note_rate(signal_rate(gas, output, spacing.inverse_for_cfl));
        }
        output
    }

    /// A cell's `output`, floored in a retry. It is noted if that, or V, is unphysical.
    #[inline]
    pub fn checked<T: Float, const N: usize>(
        &mut self,
        (update, gas): (Update<T>, &Gas<T>),
        index: usize,
        current: Conserved<T, N>,
        output: Conserved<T, N>,
    ) -> Conserved<T, N> {
        let ideal = gas.as_ideal(output);
        if update.stores_tendency() || !update.needs_check(current, ideal) {
            return output;
        }
        let (ideal, was_floored) = if update.is_retry { floored(ideal) } else { (ideal, false) };
        let failed_stage = match update.loads_tendency() && !is_physical(current) {
            true => Some(Stage::First),
            false => (!is_physical(ideal)).then_some(update.stage),
        };
        let unphysical = failed_stage.map(|stage| (stage, index));
        *self = self.merge(Self { rate: 0.0, unphysical, floored_cells: was_floored.into() });
        if was_floored { gas.as_stiffened(ideal) } else { output }
    }
}
