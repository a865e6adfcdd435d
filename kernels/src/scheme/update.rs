//! The update of a cell in one stage.

use std::ops::{Add, Mul, Sub};

use super::positivity::is_physical;
use super::real::{Float, Real};
use super::retry::floored;
use super::stage::Stage;
use super::state::Conserved;

/// What a stage updates: the gas in a cell, or one tracer's partial density.
pub trait Unknowns<R>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<R, Output = Self>
{
}

impl<R, V: Copy + Add<Output = V> + Sub<Output = V> + Mul<R, Output = V>> Unknowns<R> for V {}

/// The paper chooses dt from the wave speeds of the first stage. So that stage stores L(U), and the
/// second forms U + dt L(U) as it loads. A retry knows its dt beforehand, and stores states only.
#[derive(Clone, Copy, Debug)]
pub struct Update<R> {
    pub stage: Stage,
    /// Whether the step has failed once, and is now taken with the limits of [`retry`](super::retry).
    pub is_retry: bool,
    pub dt: R,
}

impl<T: Float> Update<T> {
    /// The time at which sources are taken, in a stage whose state has this `time`.
    pub fn source_time(&self, time: f64) -> f64 {
        if self.stage == Stage::Hancock { time + 0.5 * self.dt.to_f64() } else { time }
    }
}

impl<R: Real> Update<R> {
    #[inline(always)]
    pub fn stores_tendency(&self) -> bool {
        self.stage == Stage::First && !self.is_retry
    }

    /// Whether this stage works on U, in a step whose dt is yet to be chosen.
    #[inline(always)]
    pub fn chooses_dt(&self) -> bool {
        matches!(self.stage, Stage::First | Stage::Hancock) && !self.is_retry
    }

    #[inline(always)]
    pub fn loads_tendency(&self) -> bool {
        self.stage == Stage::Second && !self.is_retry
    }

    /// V, from U and from what the stage's input register holds.
    #[inline(always)]
    pub fn input<V: Unknowns<R>>(&self, start: V, register: V) -> V {
        if self.loads_tendency() { start + register * self.dt } else { register }
    }

    /// What the stage stores, given U, V and L(V).
    ///
    /// Runge-Kutta's is U + w ((V - U) + dt L(V)). The textbook form (1 - w) U + w (V + dt L) has
    /// weights that do not sum to one in f32, and steadily gains mass.
    #[inline(always)]
    pub fn output<V: Unknowns<R>>(&self, start: V, current: V, tendency: V) -> V {
        let weight = self.dt.constant(self.stage.weight());
        match self.stage {
            _ if self.stores_tendency() => tendency,
            Stage::Hancock => start + tendency * self.dt,
            _ => start + ((current - start) + tendency * self.dt) * weight,
        }
    }

    /// The lanes that [`Reduction::checked`](super::reduction::Reduction::checked) would change or
    /// report, if the stage stores a state.
    #[inline(always)]
    pub fn needs_check<const N: usize>(
        &self,
        current: Conserved<R, N>,
        output: Conserved<R, N>,
    ) -> R::Mask {
        let mut needs_check = !is_physical(output);
        if self.is_retry {
            needs_check |= floored(output).1;
        } else if self.loads_tendency() {
            needs_check |= !is_physical(current);
        }
        needs_check
    }
}
