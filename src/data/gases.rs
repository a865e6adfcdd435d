//! The gases of a case, and the tracers that say which of them fill a cell.
//!
//! Those follow the case's own tracers. With two gases they are the second's mass fraction and its volume fraction.
//! Otherwise the three parts of the [composition](kernels::scheme::mixture) are kept too, so that the
//! solvers read no more of a cell however many gases it has:
//!
//! ```text
//!   by mass:    Y of each gas but the first,     c_p
//!   by volume:  alpha of each gas but the first, Gamma, Pi
//! ```

use std::ops::Range;
use std::sync::Arc;

use kernels::scheme::gas::Gas;
use kernels::scheme::mixture::{Composition, MixingRule};
use kernels::scheme::real::Float;
use kernels::scheme::state::{Conserved, Primitives};
use kernels::scheme::tracer::fraction_of;
use serde::{Deserialize, Serialize};

use super::cells::{Cells, TracerCount};
use crate::basics::choice::same_word;

pub const MOST_GASES: usize = 8;

/// One `[[gas]]` entry of a case file: p + p_inf = rho R T, and rho e = (p + gamma p_inf)/(gamma - 1).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NamedGas {
    /// What states call it, and the name of its volume fraction.
    pub name: String,
    /// The ratio of specific heats.
    pub gamma: f64,
    /// R.
    pub gas_constant: f64,
    /// It is zero in an ideal gas.
    pub p_inf: f64,
}

impl NamedGas {
    /// Gamma, Pi and c_p.
    fn properties(&self) -> [f64; 3] {
        let big_gamma = (self.gamma - 1.0).recip();
        [1.0, self.gamma * self.p_inf, self.gamma * self.gas_constant].map(|own| own * big_gamma)
    }

    pub(crate) fn is_valid(&self) -> bool {
        self.gamma > 1.0
            && self.gas_constant > 0.0
            && self.p_inf >= 0.0
            && self.properties().iter().all(|own| own.is_finite())
    }
}

/// What fills one place: a gas, or a mixture.
#[derive(Clone, Copy, Debug)]
pub struct LocalGas {
    /// The equation of state.
    pub eos: Gas<f64>,
    /// In a mixture it is such that the temperature is the mean of the gases' own, weighted by heat capacity.
    pub gas_constant: f64,
}

impl LocalGas {
    pub fn temperature(&self, density: f64, pressure: f64) -> f64 {
        self.eos.shifted(pressure) / (density * self.gas_constant)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Gases {
    /// Of the first gas, or the only one.
    pub gamma: f64,
    pub gas_constant: f64,
    /// It is empty unless the case file has `[[gas]]`.
    list: Arc<[NamedGas]>,
    /// How many tracers the case has of its own.
    passive: usize,
    /// `None` with one ideal gas.
    rule: Option<MixingRule<f64>>,
}

impl Gases {
    /// One ideal gas, beside so many `passive` tracers.
    pub fn ideal(gamma: f64, gas_constant: f64, passive: usize) -> Self {
        Self { gamma, gas_constant, list: Arc::new([]), passive, rule: None }
    }

    /// With the gases of `list` in place of that one, unless the list is empty.
    pub fn with_list(self, list: &[NamedGas]) -> Self {
        let Some(&NamedGas { gamma, gas_constant, p_inf, .. }) = list.first() else { return self };
        let mut gases = Self { gamma, gas_constant, list: list.into(), rule: None, ..self };
        let properties = || list.iter().map(|own| gases.mixing_properties(own));
        let (first, count) = (gases.passive, list.len());
        let (base, ends, tracers) = match list {
            [_] if p_inf == 0.0 => return gases,
            [a, b] => (
                gases.mixing_properties(a),
                gases.mixing_properties(b),
                [first + 1, first + 1, first],
            ),
            _ => {
                let ends = |start, merge: fn(f64, f64) -> f64| {
                    [0, 1, 2].map(|k| properties().map(|own| own[k]).fold(start, merge))
                };
                let [big_gamma, _, specific_heat] = ends(f64::INFINITY, f64::min);
                let last = first + 2 * count;
                (
                    [big_gamma, 0.0, specific_heat],
                    ends(0.0, f64::max),
                    [last - 1, last, first + count - 1],
                )
            }
        };
        gases.rule =
            Some(MixingRule { base, range: [0, 1, 2].map(|k| ends[k] - base[k]), tracers });
        gases
    }

    /// Gamma, Pi, and c_p over the first gas's R, as a [`MixingRule`] has them.
    fn mixing_properties(&self, gas: &NamedGas) -> [f64; 3] {
        let [big_gamma, big_pi, specific_heat] = gas.properties();
        [big_gamma, big_pi, specific_heat / self.gas_constant]
    }

    pub fn list(&self) -> &[NamedGas] {
        &self.list
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|gas| gas.name.as_str())
    }

    /// The names of the case's own `tracers`, and then those of the gases.
    pub fn names_after(&self, tracers: &[String]) -> Vec<String> {
        tracers.iter().cloned().chain(self.names().map(str::to_owned)).collect()
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names().position(|own| same_word(own, name))
    }

    /// Whether the gas of a cell follows from its tracers. It does with one stiffened gas too.
    #[inline]
    pub fn are_mixed(&self) -> bool {
        self.rule.is_some()
    }

    /// The largest gamma p_inf, which is zero if all are ideal.
    pub fn stiffness(&self) -> f64 {
        self.list.iter().map(|gas| gas.gamma * gas.p_inf).fold(0.0, f64::max)
    }

    /// The number of the gas that bears the least tension.
    pub fn least_stiff(&self) -> usize {
        let p_inf = |gas: &usize| self.list[*gas].p_inf;
        (0..self.list.len()).min_by(|a, b| p_inf(a).total_cmp(&p_inf(b))).unwrap_or(0)
    }

    /// The first gas's c_p, over the least c_v that any mixture has.
    pub fn largest_heat_capacity_ratio(&self) -> f64 {
        let heats = self.list.iter().map(|gas| self.mixing_properties(gas)[2]);
        let gamma = self.list.iter().map(|gas| gas.gamma).fold(self.gamma, f64::max);
        heats.clone().next().map_or(gamma, |first| gamma * first / heats.fold(first, f64::min))
    }

    /// The highest c_p over the lowest.
    pub fn spread_of_specific_heat(&self) -> f64 {
        let heats = self.list.iter().map(|gas| gas.properties()[2]);
        heats.clone().fold(0.0, f64::max) / heats.fold(f64::INFINITY, f64::min)
    }

    /// How the gas of a cell follows from its tracers, with Pi in this unit of `pressure`.
    #[inline]
    pub fn rule(&self, pressure: f64) -> Option<MixingRule<f64>> {
        let mut rule = self.rule?;
        (rule.base[1], rule.range[1]) = (rule.base[1] / pressure, rule.range[1] / pressure);
        Some(rule)
    }

    /// How many tracers a cell stores, the case's own included.
    #[inline]
    pub fn tracer_count(&self) -> TracerCount {
        let (by_mass, by_volume) = match self.list.len() {
            _ if !self.are_mixed() => (0, 0),
            2 => (1, 1),
            count => (count, count + 1),
        };
        TracerCount { all: self.passive + by_mass + by_volume, by_volume }
    }

    /// The numbers of the tracers that describe the gases.
    pub fn tracers(&self) -> Range<usize> {
        self.passive..self.tracer_count().all
    }

    /// Their names among the components of a state.
    pub fn component_names(&self) -> Vec<String> {
        let each = |ending: &str| {
            Vec::from_iter(self.names().skip(1).map(|name| format!("{name}_{ending}")))
        };
        let scaled = |parts: &[&str]| {
            let parts = parts.iter().filter(|_| self.are_mixed() && self.list.len() != 2);
            Vec::from_iter(parts.map(|part| format!("scaled_{part}")))
        };
        [
            each("density"),
            scaled(&["heat_capacity"]),
            each("fraction"),
            scaled(&["big_gamma", "big_pi"]),
        ]
        .concat()
    }

    /// The fraction of one of those `tracers` in a `gas` that is pure.
    pub fn pure_fraction(&self, gas: usize, tracer: usize) -> f64 {
        let Some(rule) = &self.rule else { return 0.0 };
        match rule.tracers.iter().position(|&own| own == tracer).filter(|_| self.list.len() != 2) {
            Some(k) if rule.range[k] == 0.0 => 0.0,
            Some(k) => (self.mixing_properties(&self.list[gas])[k] - rule.base[k]) / rule.range[k],
            None if gas == 0 => 0.0,
            None => {
                let [by_mass, by_volume] =
                    [self.passive, self.tracer_count().by_mass()].map(|first| first + gas - 1);
                f64::from(tracer == by_mass || tracer == by_volume)
            }
        }
    }

    /// The same where the gases have these shares of the volume, at one temperature and this `pressure`.
    pub fn mixed_fraction(&self, volumes: &[f64], pressure: f64, tracer: usize) -> f64 {
        let share = |gas: usize| {
            let NamedGas { gas_constant, p_inf, .. } = self.list[gas];
            // An ideal gas beside a liquid under tension has almost no mass.
            let density = (pressure + p_inf).max(f64::EPSILON * pressure.abs()) / gas_constant;
            volumes[gas]
                * if self.tracer_count().is_by_volume(tracer) || density == 0.0 {
                    1.0
                } else {
                    density
                }
        };
        let total: f64 = (0..volumes.len()).map(share).sum();
        (0..volumes.len()).map(|gas| share(gas) / total * self.pure_fraction(gas, tracer)).sum()
    }

    /// R and p_inf in p + p_inf = rho R T, for such shares of gases that all have the temperature T.
    pub fn at_one_temperature(&self, volumes: &[f64]) -> [f64; 2] {
        let shares = || {
            volumes
                .iter()
                .zip(self.list.iter())
                .map(|(share, gas)| (share / gas.gas_constant, gas.p_inf))
        };
        match shares().map(|(share, _)| share).sum::<f64>() {
            _ if volumes.is_empty() => [self.gas_constant, 0.0],
            sum => [sum.recip(), shares().map(|(share, p_inf)| share * p_inf).sum::<f64>() / sum],
        }
    }

    /// Each gas's share of the volume, from those that are `given`. The rest goes to the gas `filler`, or if that has its
    /// share to the first that has none. The error is the sum of the shares, if they cannot be made 1.
    pub fn volumes(given: &[Option<f64>], filler: usize, round_off: f64) -> Result<Vec<f64>, f64> {
        let mut volumes =
            Vec::from_iter(given.iter().map(|own| own.unwrap_or(0.0).clamp(0.0, 1.0)));
        let sum: f64 = volumes.iter().sum();
        match [filler].into_iter().chain(0..given.len()).find(|&gas| given[gas].is_none()) {
            Some(gas) if sum <= 1.0 => volumes[gas] = 1.0 - sum,
            _ if (sum - 1.0).abs() <= round_off => volumes.iter_mut().for_each(|own| *own /= sum),
            _ => return Err(sum),
        }
        Ok(volumes)
    }

    /// The gas with this number, or the only one.
    pub fn pure(&self, gas: usize) -> LocalGas {
        self.local(|tracer| self.pure_fraction(gas, tracer))
    }

    /// The gas whose tracers have such a `fraction`, in the user's units.
    #[inline]
    pub fn local(&self, fraction: impl Fn(usize) -> f64) -> LocalGas {
        let Some(rule) = &self.rule else {
            return LocalGas { eos: Gas::new(self.gamma), gas_constant: self.gas_constant };
        };
        let [first, second, third] = rule.tracers.map(fraction);
        let eos = rule.cell_gas([first, second]);
        LocalGas {
            eos,
            gas_constant: self.gas_constant * rule.specific_heat(third) * eos.gamma_minus_one
                / eos.gamma,
        }
    }

    /// Its equation of state alone, with this unit of `pressure`. That reads only fractions by volume.
    #[inline]
    pub fn in_solver_units<T: Float>(
        &self,
        pressure: f64,
        fraction: impl Fn(usize) -> T,
    ) -> Gas<T> {
        match self.rule(pressure) {
            Some(rule) => rule.map(T::from_f64).cell_gas([0, 1].map(|k| fraction(rule.tracers[k]))),
            None => Gas::new(self.gamma),
        }
    }

    /// W and the composition of a `cell` in such units, which has `stored` so much of any tracer.
    pub fn source_state<T: Float, const N: usize>(
        &self,
        pressure: f64,
        cell: Conserved<T, N>,
        stored: impl Fn(usize) -> T,
    ) -> (Primitives<T, N>, Composition<T>) {
        let fraction = |tracer| {
            fraction_of(self.tracer_count().is_by_volume(tracer), cell.density, stored(tracer))
        };
        let composition =
            self.rule.as_ref().map_or([cell.density.zero(); 3], |rule| rule.tracers.map(fraction));
        (self.in_solver_units(pressure, &stored).primitives(cell), composition)
    }

    /// The gas in one of `cells`.
    #[inline]
    pub fn at(&self, cells: &Cells, index: usize) -> LocalGas {
        self.local(|tracer| cells.fraction(tracer, index))
    }

    /// A gas's share of the volume, given the `fraction` of any tracer. Shares that overfill the cell are scaled back.
    pub fn volume_fraction(&self, gas: usize, fraction: impl Fn(usize) -> f64) -> f64 {
        let others = self.volume_of_others(&fraction);
        match gas.checked_sub(1) {
            Some(other) => fraction(self.tracer_count().by_mass() + other) / others.max(1.0),
            None => 1.0 - others.min(1.0),
        }
    }

    /// The sum of the stored volume fractions, which are those of all gases but the first.
    pub fn volume_of_others(&self, fraction: impl Fn(usize) -> f64) -> f64 {
        let first = self.tracer_count().by_mass();
        (first..first + self.list.len().saturating_sub(1)).map(fraction).sum()
    }

    /// The same in one of `cells`. It is NaN in a solid.
    pub fn volume_fraction_in(&self, gas: usize, cells: &Cells, index: usize) -> f64 {
        if cells.get(index)[0] == 0.0 {
            f64::NAN
        } else {
            self.volume_fraction(gas, |tracer| cells.tracer(tracer, index))
        }
    }

    /// Its mass per unit volume in one of `cells`. The first gas has what the others leave.
    pub fn partial_density(&self, gas: usize, cells: &Cells, index: usize) -> f64 {
        let stored = |gas: usize| cells.tracer(self.passive + gas - 1, index);
        match gas {
            0 => (1..self.list.len()).fold(cells.get(index)[0], |rest, gas| rest - stored(gas)),
            _ => stored(gas),
        }
    }
}
