//! Quantities derived from the conserved variables.

use super::gases::LocalGas;
use super::geometry::Geometry;
use super::grid::Grid;
use super::snapshot::{Primitive3d, Snapshot};
use crate::basics::choice::choice;

choice! {
    /// A quantity with one value per cell. [`ALL`](Self::ALL) lists those of every run, and
    /// [`ALL_3D`](Self::ALL_3D) those of a 3-D run.
    pub enum Field as "field" listing 11 {
        /// Density.
        Density = "density",
        /// Pressure.
        Pressure = "pressure",
        /// Velocity along x.
        VelocityX = "u",
        /// Velocity along y.
        VelocityY = "v",
        /// The magnitude of the velocity.
        Speed = "velocity",
        /// That, over the speed of sound.
        Mach = "mach",
        /// dv/dx - du/dy, or in 3-D the [magnitude](Self::VorticityMagnitude) of the curl of the velocity.
        Vorticity = "vorticity",
        /// Numerical schlieren: 1 where the density is flat, and near 0 where it is steep.
        Schlieren = "schlieren",
        /// p/(rho R), with R the case's [gas constant](crate::Case::gas_constant). With several gases it is the mean
/// of their temperatures in a cell, weighted by heat capacity.
        Temperature = "temperature",
        /// ln((p + p_inf)/rho^gamma), with p_inf zero in an ideal gas.
        Entropy = "entropy",
        /// Per unit mass: (p + gamma p_inf)/((gamma - 1) rho).
        InternalEnergy = "internal-energy",
        /// Velocity along z.
        VelocityZ = "w",
        /// The Q-criterion: half the squared rate of rotation, less half the squared
        /// rate of strain. It is positive in the core of a vortex.
        QCriterion = "q-criterion",
        /// dw/dy - dv/dz.
        VorticityX = "vorticity-x",
        /// du/dz - dw/dx.
        VorticityY = "vorticity-y",
        /// dv/dx - du/dy.
        VorticityZ = "vorticity-z",
        /// The magnitude of those three.
        VorticityMagnitude = "vorticity-magnitude",
    }
}

impl Field {
    /// Every field of a 3-D run.
    pub const ALL_3D: &'static [Self] = Self::VARIANTS;
    /// The velocity along each axis.
    pub(crate) const VELOCITY: [Self; 3] = [Self::VelocityX, Self::VelocityY, Self::VelocityZ];
    /// Its curl along each axis.
    pub(crate) const CURL: [Self; 3] = [Self::VorticityX, Self::VorticityY, Self::VorticityZ];

    /// Those that a state on `grid` has.
    pub(crate) fn of(grid: &Grid) -> &'static [Self] {
        if grid.is_3d() { Self::ALL_3D } else { Self::ALL }
    }

    /// Whether it measures rotation, and has a sign. Colours then show that sign.
    pub(crate) fn is_signed_rotation(self) -> bool {
        matches!(self, Self::Vorticity | Self::QCriterion) || Self::CURL.contains(&self)
    }

    /// Whether it changes its sign in a mirror across `axis`.
    pub(crate) fn is_odd_along(self, axis: usize) -> bool {
        let curl = Self::CURL.iter().position(|&own| own == self);
        self == Self::Vorticity || self == Self::VELOCITY[axis] || curl.is_some_and(|k| k != axis)
    }

    /// For an axis or a colour bar.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::VelocityX => "velocity u",
            Self::VelocityY => "velocity v",
            Self::VelocityZ => "velocity w",
            Self::QCriterion => "Q-criterion",
            Self::VorticityX => "vorticity along x",
            Self::VorticityY => "vorticity along y",
            Self::VorticityZ => "vorticity along z",
            Self::VorticityMagnitude => "vorticity magnitude",
            Self::Speed => "speed",
            Self::Mach => "Mach number",
            Self::InternalEnergy => "internal energy per unit mass",
            _ => self.name(),
        }
    }

    /// The value in a state, for a field that needs no neighbours.
    pub(crate) fn at(self, state: impl Into<Primitive3d>, gas: &LocalGas) -> Option<f64> {
        let state = state.into();
        Some(match self {
            Self::Density => state.rho,
            Self::Pressure => state.p,
            Self::VelocityX => state.u,
            Self::VelocityY => state.v,
            Self::VelocityZ => state.w,
            Self::Speed => state.speed(),
            Self::Mach => state.speed() / state.sound_speed(&gas.eos),
            Self::Temperature => gas.temperature(state.rho, state.p),
            Self::Entropy => gas.eos.entropy(state.variables()),
            Self::InternalEnergy => gas.eos.specific_internal_energy(state.variables()),
            _ => return None,
        })
    }
}

/// How strongly schlieren darkens weak gradients (Quirk and Karni 1996).
const SCHLIEREN_GAIN: f64 = 15.0;

impl Snapshot {
    /// One value per cell, x fastest, then y, then z, each from its lowest; NaN in a solid.
    pub fn field(&self, field: Field) -> Vec<f64> {
        (0..self.grid.row_count()).flat_map(self.rows(field)).collect()
    }

    /// The same a row at a time, so that no whole field need be in memory. The rows of all layers
    /// are counted together.
    pub(crate) fn rows(&self, field: Field) -> impl Fn(usize) -> Vec<f64> {
        let (value, nx) = (self.values(field), self.grid.nx());
        move |row| (row * nx..(row + 1) * nx).map(&value).collect()
    }

    /// The same for the cell with any index.
    pub(crate) fn values(&self, field: Field) -> impl Fn(usize) -> f64 {
        let steepest = match field {
            Field::Schlieren => self.steepest.unwrap_or_else(|| self.steepest_gradient()),
            _ => 0.0,
        };
        move |index| {
            let cell = self.cells.cell(index);
            match field {
                _ if cell[0] == 0.0 => f64::NAN,
                Field::Density => cell[0],
                Field::Schlieren => (-SCHLIEREN_GAIN * self.steepness(index) / steepest).exp(),
                Field::Vorticity if !self.grid.is_3d() => self.curl(index)[2],
                Field::Vorticity | Field::VorticityMagnitude => {
                    self.curl(index).iter().map(|part| part * part).sum::<f64>().sqrt()
                }
                Field::VorticityX => self.curl(index)[0],
                Field::VorticityY => self.curl(index)[1],
                Field::VorticityZ => self.curl(index)[2],
                _ => {
                    let (state, gas) = self.state(index);
                    field.at(state, &gas).unwrap_or_else(|| self.q_criterion(index))
                }
            }
        }
    }

    fn steepness(&self, index: usize) -> f64 {
        let gradient = self.gradient(index, |cell| [cell[0]]);
        gradient.iter().map(|[slope]| slope * slope).sum::<f64>().sqrt()
    }

    /// Of density, in the cells that this process owns.
    pub(crate) fn steepest_gradient(&self) -> f64 {
        let gas = self.grid.owned_cells().filter(|&index| self.cells.cell(index)[0] > 0.0);
        gas.map(|index| self.steepness(index)).fold(f64::MIN_POSITIVE, f64::max)
    }

    fn curl(&self, index: usize) -> [f64; 3] {
        let along = self.gradient(index, velocity);
        [(1, 2), (2, 0), (0, 1)].map(|(a, b)| along[a][b] - along[b][a])
    }

    /// Minus half the trace of the square of the velocity's gradient.
    fn q_criterion(&self, index: usize) -> f64 {
        let along = self.gradient(index, velocity);
        let trace: f64 = (0..9).map(|k| along[k / 3][k % 3] * along[k % 3][k / 3]).sum();
        let hoops = match self.geometry {
            Geometry::Planar => return -0.5 * trace,
            Geometry::Axisymmetric => 1.0,
            Geometry::Spherical => 2.0,
        };
        let axis = self.grid.radial_axis();
        let radius = self.grid.centre_3d(self.grid.place(index))[axis];
        -0.5 * (trace + hoops * (velocity(self.cells.cell(index))[axis] / radius).powi(2))
    }

    /// The derivatives of some `quantities` along x, along y and along z: central differences, or
    /// one-sided ones beside an edge or a solid.
    fn gradient<const N: usize>(
        &self,
        index: usize,
        quantities: impl Fn([f64; 5]) -> [f64; N],
    ) -> [[f64; N]; 3] {
        let (grid, place) = (&self.grid, self.grid.place(index));
        let strides = [1, grid.nx(), grid.nx() * grid.ny()];
        std::array::from_fn(|axis| {
            let own = place[axis];
            let cell = |at| self.cells.cell(index - own * strides[axis] + at * strides[axis]);
            let (slab, last) = (grid.slab_along(axis), grid.counts()[axis] - 1);
            let in_whole = own as isize + slab.offset();
            let [is_first, is_last] =
                [own == 0 || in_whole == 0, own == last || in_whole == slab.whole as isize - 1];
            let [low, high] = [own - usize::from(!is_first), own + usize::from(!is_last)]
                .map(|next| if cell(next)[0] > 0.0 { next } else { own });
            let slope = |from: usize, to: usize, distance: f64| -> [f64; N] {
                let [from, to] = [from, to].map(|at| quantities(cell(at)));
                std::array::from_fn(|k| (to[k] - from[k]) / distance)
            };
            if !grid.is_stretched_along(axis) || low == high {
                return slope(low, high, (high - low).max(1) as f64 * grid.spacing()[axis]);
            }
            let gap = |next| grid.size_along(axis, own).midpoint(grid.size_along(axis, next));
            if high - low == 1 {
                return slope(low, high, gap(if low == own { high } else { low }));
            }
            // That of the parabola through the three centres, which is second order however they are spaced.
            let (below, above) = (slope(low, own, gap(low)), slope(own, high, gap(high)));
            let share = gap(low) / (gap(low) + gap(high));
            std::array::from_fn(|k| below[k] + share * (above[k] - below[k]))
        })
    }
}

fn velocity(cell: [f64; 5]) -> [f64; 3] {
    [cell[1] / cell[0], cell[2] / cell[0], cell[3] / cell[0]]
}
