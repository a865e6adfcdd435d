//! Whether a steady run has settled. `docs/steady-flow.md` states the rules.

use serde::{Deserialize, Serialize};

/// The residuals have settled once each is this fraction of its highest value.
const SETTLED_RESIDUAL: f64 = 1e-5;
/// Or, while the watched values stay put, once they fall no further and are within so many times the machine epsilon.
const ROUND_OFF: f64 = 4.0;
/// Or in the same way once they are this fraction. A limiter can chatter for ever.
const LEVEL_RESIDUAL: f64 = 1e-3;
/// Round-off may stop a flow over 1% short of its steady state, if it is above this fraction of the highest residual.
const RESOLVED_RESIDUAL: f64 = 0.1;
/// What is to stay put must do so while a disturbance crosses the grid, and for this share of all steps so far.
const CALM_SHARE: f64 = 0.2;
/// A run gives up after at least so many crossings, if its residual has not halved in the later half of them.
const PATIENCE: f64 = 100.0;

/// How a steady run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Its residuals have settled.
    Residuals,
    /// The forces on its bodies have.
    Forces,
    /// Neither has, and the residuals no longer fall.
    Stalled,
    /// The flow changed so little in each step that round-off may have stopped it on its way. It needs f64.
    Imprecise,
}

/// What a steady run measures from time to time.
pub(crate) struct Check {
    pub steps: u64,
    /// Of density, momentum and energy: the root mean square change in one step, over that variable's size.
    pub residuals: [f64; 3],
    /// What must stay put, each with its tolerance: the means of U, and the parts of the forces.
    pub watched: Vec<[f64; 2]>,
    pub has_bodies: bool,
    /// The steps that the flow takes to cross the grid.
    pub crossing: f64,
    /// That of the run's precision.
    pub epsilon: f64,
}

/// How far a steady run is from its steady state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settling {
    /// `None` while it is on its way, or if it was stopped there.
    pub verdict: Option<Verdict>,
    /// The latest residuals of density, momentum and energy.
    pub residuals: [f64; 3],
    /// The highest that each has been.
    pub highest_residuals: [f64; 3],
    /// The step at which the largest residual last halved, and its value then.
    last_halving: (u64, f64),
    /// The range of each watched value since the step `calm_since`.
    ranges: Vec<[f64; 2]>,
    calm_since: u64,
}

impl Settling {
    /// The largest of the latest residuals, each over its highest value.
    pub fn relative_residual(&self) -> f64 {
        let pairs = self.residuals.iter().zip(self.highest_residuals);
        pairs.map(|(latest, highest)| latest / highest.max(f64::MIN_POSITIVE)).fold(0.0, f64::max)
    }

    pub(crate) fn has_settled(&self) -> bool {
        matches!(self.verdict, Some(Verdict::Residuals | Verdict::Forces))
    }

    /// For a run that is resumed at this step. One that had given up gets as long again.
    pub(crate) fn go_on(&mut self, steps: u64) {
        if !self.has_settled() && self.verdict.take().is_some() {
            self.last_halving.0 = steps;
        }
    }

    pub(crate) fn add(
        &mut self,
        Check { steps, residuals, watched, has_bodies, crossing, epsilon }: Check,
    ) {
        let largest = |residuals: [f64; 3]| residuals.into_iter().fold(0.0, f64::max);
        let (residual, highest) = (largest(residuals), largest(self.highest_residuals));
        if residual > highest || residual < 0.5 * self.last_halving.1 {
            self.last_halving = (steps, residual);
        }
        self.residuals = residuals;
        self.highest_residuals = [0, 1, 2].map(|k| self.highest_residuals[k].max(residuals[k]));

        let widened = |(&[low, high], &[value, tolerance]): (&[f64; 2], &[f64; 2])| {
            Some([low.min(value), high.max(value)]).filter(|[low, high]| high - low < tolerance)
        };
        let ranges: Option<Vec<_>> = self.ranges.iter().zip(&watched).map(widened).collect();
        (self.ranges, self.calm_since) = match ranges.filter(|ranges| !ranges.is_empty()) {
            Some(ranges) => (ranges, self.calm_since),
            None => (watched.iter().map(|&[value, _]| [value; 2]).collect(), steps),
        };

        let since = |step: u64| steps.saturating_sub(step) as f64;
        let (calm, stuck) = (crossing.max(CALM_SHARE * steps as f64), since(self.last_halving.0));
        let (relative, is_calm) = (self.relative_residual(), since(self.calm_since) >= calm);
        let round_off = ROUND_OFF * epsilon;
        let is_level = stuck >= calm && (residual < round_off || relative < LEVEL_RESIDUAL);
        let has_moved = self.calm_since > 0;
        let is_too_weak = has_moved && round_off > RESOLVED_RESIDUAL * highest.max(residual);
        let verdict = match () {
            () if relative <= SETTLED_RESIDUAL || is_calm && is_level => Some(Verdict::Residuals),
            () if is_calm && has_bodies => Some(Verdict::Forces),
            () if 2.0 * stuck > (PATIENCE * crossing).max(steps as f64) => Some(Verdict::Stalled),
            () => None,
        };
        self.verdict = verdict.map(|own| if is_too_weak { Verdict::Imprecise } else { own });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict and its step, given the residual and the watched value at each step. A crossing takes 100.
    fn outcome(
        has_bodies: bool,
        residual: impl Fn(f64) -> f64,
        value: impl Fn(f64) -> f64,
    ) -> (Verdict, u64) {
        let mut settling = Settling::default();
        let check = |steps: u64| {
            let (residuals, watched) =
                ([residual(steps as f64); 3], vec![[value(steps as f64), 3e-4]]);
            settling.add(Check {
                steps,
                residuals,
                watched,
                has_bodies,
                crossing: 100.0,
                epsilon: 1e-7,
            });
            Some((settling.verdict?, steps))
        };
        (0..100_000).step_by(10).find_map(check).unwrap()
    }

    #[test]
    fn each_rule_ends_a_run_at_its_own_step() {
        let (falling, level) = (
            |step: f64| 10f64.powf(-step / 99.0),
            |step: f64| if step < 50.0 { 1.0 } else { 1e-4 },
        );
        assert_eq!(outcome(true, falling, f64::sin), (Verdict::Residuals, 500));
        assert_eq!(outcome(true, |_| 2e-7, |_| 1.0), (Verdict::Residuals, 100));
        assert_eq!(outcome(false, |_| 2e-7, |step| step.min(50.0)), (Verdict::Imprecise, 150));
        assert_eq!(outcome(false, level, |_| 1.0), (Verdict::Residuals, 150));
        assert_eq!(outcome(true, |_| 0.1, |step| step.min(800.0)), (Verdict::Forces, 1000));
        assert_eq!(outcome(false, |_| 0.1, |_| 1.0), (Verdict::Stalled, 5010));
        for has_bodies in [true, false] {
            assert_eq!(
                outcome(has_bodies, level, |step| 4e-6 * step).0,
                Verdict::Stalled,
                "it creeps"
            );
        }
    }
}
