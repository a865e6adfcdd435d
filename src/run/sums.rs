//! The sums over all cells of gas from which a steady run is judged.

use serde::{Deserialize, Serialize};

use crate::case::model::case::Case;
use crate::data::cells::Cells;
use crate::data::units::Units;

/// Slower flow than this is waited for no longer.
const SLOWEST_MACH: f64 = 0.01;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sums {
    count: f64,
    /// Of density, momentum and energy. The tracers' partial densities count towards the first.
    squared_changes: [f64; 3],
    /// Of the same three. Momentum's size is that of gas at about the speed of sound.
    squared_sizes: [f64; 3],
    conserved: [f64; 5],
    tracers: Vec<f64>,
    pressure: f64,
    squared_pressure: f64,
    inverse_mach: f64,
}

fn add(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

impl Sums {
    /// Over those that this process owns.
    pub fn over_cells((case, units): (&Case, Units), now: &Cells, before: &Cells) -> Self {
        let mut sums = Self { tracers: vec![0.0; now.tracer_count().by_mass()], ..Self::default() };
        for index in case.grid().owned_cells() {
            let (cell @ [rho, .., energy], old) = (now.cell(index), before.cell(index));
            if rho <= 0.0 {
                continue;
            }
            let [mut d_rho, dm, dn, dl, d_energy] =
                std::array::from_fn(|k| (cell[k] - old[k]).powi(2));
            for (tracer, sum) in sums.tracers.iter_mut().enumerate() {
                *sum += now.tracer(tracer, index);
                d_rho += (now.tracer(tracer, index) - before.tracer(tracer, index)).powi(2);
            }
            add(&mut sums.squared_changes, &[d_rho, dm + dn + dl, d_energy]);
            add(&mut sums.squared_sizes, &[rho * rho, rho * energy, energy * energy]);
            add(&mut sums.conserved, &cell);
            let (gas, eos) = units.state_in(&case.gases, now, index);
            sums.count += 1.0;
            sums.pressure += gas.p;
            sums.squared_pressure += gas.p * gas.p;
            sums.inverse_mach += (gas.speed() / gas.sound_speed(&eos)).max(SLOWEST_MACH).recip();
        }
        sums
    }

    pub fn merged(mut self, other: Self) -> Self {
        add(&mut self.squared_changes, &other.squared_changes);
        add(&mut self.squared_sizes, &other.squared_sizes);
        add(&mut self.conserved, &other.conserved);
        add(&mut self.tracers, &other.tracers);
        self.count += other.count;
        self.pressure += other.pressure;
        self.squared_pressure += other.squared_pressure;
        self.inverse_mach += other.inverse_mach;
        self
    }

    /// The root mean square change of density, momentum and energy, each over its size.
    pub fn relative_changes(&self) -> [f64; 3] {
        [0, 1, 2].map(|k| (self.squared_changes[k] / self.squared_sizes[k]).sqrt())
    }

    /// The mean and the size of each part of U, and then of each tracer's partial density.
    pub fn means(&self) -> impl Iterator<Item = [f64; 2]> {
        let [density, momentum, energy] = self.squared_sizes.map(|sum| (sum / self.count).sqrt());
        let gas = self.conserved.iter().zip([density, momentum, momentum, momentum, energy]);
        let tracers = self.tracers.iter().map(move |sum| (sum, density));
        gas.chain(tracers).map(|(sum, size)| [sum / self.count, size])
    }

    /// Its standard deviation.
    pub fn spread_of_pressure(&self) -> f64 {
        (self.squared_pressure / self.count - (self.pressure / self.count).powi(2)).max(0.0).sqrt()
    }

    /// The time that the gas takes to cross the grid, over that of sound. Slow regions weigh most in it.
    pub fn mean_inverse_mach(&self) -> f64 {
        self.inverse_mach / self.count
    }
}
