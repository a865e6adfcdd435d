//! Interval arithmetic: what values an expression can take in a box.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::function::Function;
use super::{Expression, Point};

/// The lowest and the highest value. `None` if it may be undefined, or nothing is known.
type Bounds = Option<[f64; 2]>;

const EITHER: Bounds = Some([0.0, 1.0]);
const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// Whether a condition within these bounds is certain, and then its value.
pub fn truth([low, high]: [f64; 2]) -> Option<bool> {
    if low > 0.0 || high < 0.0 { Some(true) } else { (low == high).then_some(false) }
}

impl Expression {
    /// Between two opposite corners.
    pub fn bounds(&self, corners: &[Point; 2]) -> Bounds {
        match self {
            Self::Call(function, arguments) => function.bounds(|k| {
                arguments.get(k).map_or(Some([0.0; 2]), |argument| argument.bounds(corners))
            }),
            leaf => hull(corners.iter().map(|corner| leaf.value(corner))),
        }
    }
}

fn hull(mut values: impl Iterator<Item = f64>) -> Bounds {
    values.try_fold(EMPTY, widened)
}

fn widened([low, high]: [f64; 2], value: f64) -> Bounds {
    (!value.is_nan()).then(|| [low.min(value), high.max(value)])
}

/// The arguments at which most functions have their extremes: both ends, and zero if it lies between.
/// The count leaves out repeats, because tracing the outline of a `where` calls this very many times.
fn candidates([low, high]: [f64; 2]) -> ([f64; 3], usize) {
    let differs = |a: f64, b: f64| a.to_bits() != b.to_bits();
    let zero = 0f64.clamp(low, high);
    let is_zero_new = differs(zero, low) && differs(zero, high);
    ([low, high, zero], if differs(high, low) { 2 + usize::from(is_zero_new) } else { 1 })
}

impl Function {
    fn bounds(self, argument: impl Fn(usize) -> Bounds) -> Bounds {
        let a = argument(0)?;
        let certain = |holds: Option<bool>| holds.map_or(EITHER, |holds| Some([holds.into(); 2]));
        match (self, truth(a)) {
            (Self::If, Some(holds)) => argument(if holds { 1 } else { 2 }),
            (Self::If, None) => hull(argument(1)?.into_iter().chain(argument(2)?)),
            (Self::Not, holds) => certain(holds.map(|holds| !holds)),
            (Self::And | Self::Or, first) => {
                let decisive = Some(self == Self::Or);
                let second = if first == decisive { first } else { truth(argument(1)?) };
                certain(second.filter(|_| second == decisive || first.is_some()))
            }
            _ => self.numeric_bounds(a, argument(1)?),
        }
    }

    /// Inlined into a loop over `b`, this would take the sine, the logarithm and more of every `a`.
    #[inline(never)]
    fn at(self, a: f64, b: f64) -> f64 {
        self.apply(|k| [a, b][k])
    }

    fn numeric_bounds(self, a: [f64; 2], b: [f64; 2]) -> Bounds {
        let at_ends = || {
            let ((a, a_count), (b, b_count)) = (candidates(a), candidates(b));
            let with_each_b = |bounds, &a| {
                b[..b_count].iter().try_fold(bounds, |bounds, &b| widened(bounds, self.at(a, b)))
            };
            a[..a_count].iter().try_fold(EMPTY, with_each_b)
        };
        let has_zero = |[low, high]: [f64; 2]| low <= 0.0 && high >= 0.0;
        let passes =
            |phase: f64, period: f64| ((a[0] - phase) / period).ceil() <= (a[1] - phase) / period;
        match self {
            Self::Divide | Self::Modulo if has_zero(b) => None,
            Self::Power if has_zero(a) && b[0] < 0.0 || a[0] < 0.0 && b[0] != b[1] => None,
            Self::Tan if passes(FRAC_PI_2, PI) => None,
            Self::Sin | Self::Cos => {
                let (peak, [low, high]) =
                    (if self == Self::Sin { FRAC_PI_2 } else { 0.0 }, at_ends()?);
                Some([
                    if passes(peak + PI, TAU) { -1.0 } else { low },
                    if passes(peak, TAU) { 1.0 } else { high },
                ])
            }
            Self::Modulo => {
                let [least, most] = Self::Divide.numeric_bounds(a, b)?;
                if least.floor() == most.floor() {
                    at_ends()
                } else {
                    hull([0.0, b[0], b[1]].into_iter())
                }
            }
            Self::Atan2 if has_zero(a) && b[0] <= 0.0 => Some([-PI, PI]),
            Self::Equal | Self::NotEqual if a[0] < b[1] && b[0] < a[1] => EITHER,
            _ => at_ends(),
        }
    }
}
