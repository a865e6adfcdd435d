//! What the viscous terms see beyond a side or a wall, and their fluxes through faces of any direction.

use super::real::Float;
use super::state::StateVector;
use super::tangential::Tangential;
use super::viscous::{CrossDerivatives, ViscousState};

/// The derivatives of a state along x, y and z.
pub type Gradient<T> = [ViscousState<T>; 3];

/// Its states and velocities are as the grid stores them.
#[derive(Clone, Copy, Debug)]
pub enum ViscousBoundary<T> {
    /// Gas lies beyond it, with this state.
    Open(ViscousState<T>),
    Wall {
        /// `None` if the gas slips along it.
        velocity: Option<[T; 3]>,
        /// The viscosity and the temperature on it, unless it is adiabatic.
        isothermal: Option<[T; 2]>,
    },
}

impl<T: Float> ViscousBoundary<T> {
    pub const SLIP_WALL: Self = Self::Wall { velocity: None, isothermal: None };

    pub fn is_wall(&self) -> bool {
        matches!(self, Self::Wall { .. })
    }

    /// The ghost of a cell with this state. At a wall, their mean has the wall's velocity and temperature.
    #[inline]
    pub fn ghost(&self, own: ViscousState<T>, normal: [T; 3]) -> ViscousState<T> {
        let (velocity, isothermal) = match *self {
            Self::Open(state) => return state,
            Self::Wall { velocity, isothermal } => (velocity, isothermal),
        };
        let approach = dot(velocity_of(own), normal);
        let [u, v, w] = std::array::from_fn(|axis| match velocity {
            Some(wall) => (wall[axis] + wall[axis]) - own.velocity(axis),
            None => own.velocity(axis) - (approach + approach) * normal[axis],
        });
        // The face then has the viscosity midway between the wall and the cell, where the slopes are taken.
        let [viscosity, temperature] = match isothermal {
            Some([viscosity, wall]) => [viscosity, (wall + wall) - own.temperature],
            None => [own.viscosity, own.temperature],
        };
        (viscosity, u, Tangential([v, w]), temperature).into()
    }

    /// The derivatives along the boundary, given those in the cell beside it.
    #[inline]
    pub fn cross_derivatives(&self, own: CrossDerivatives<T>) -> CrossDerivatives<T> {
        let zero = own.divergence.zero();
        match self {
            Self::Open(_) => own,
            Self::Wall { velocity: None, .. } => {
                CrossDerivatives { shear: Tangential::splat(zero), ..own }
            }
            Self::Wall { .. } => {
                CrossDerivatives { shear: Tangential::splat(zero), divergence: zero }
            }
        }
    }
}

/// The ghost beyond two sides at once, given each side and its normal. A wall comes last, so that it holds
/// to its very end.
pub fn corner_ghost<T: Float>(
    own: ViscousState<T>,
    [first, second]: [(ViscousBoundary<T>, [T; 3]); 2],
) -> ViscousState<T> {
    let beyond = |(last, normal): (ViscousBoundary<T>, _),
                  (other, across): (ViscousBoundary<T>, _)| {
        let ghost = other.ghost(own, across);
        if last.is_wall() {
            last.ghost(ghost, normal)
        } else {
            last.ghost(own, normal) + (ghost - own)
        }
    };
    match [first.0.is_wall(), second.0.is_wall()] {
        [true, false] => beyond(first, second),
        [false, true] => beyond(second, first),
        _ => (beyond(first, second) + beyond(second, first)) * T::from_f64(0.5),
    }
}

fn velocity_of<T: Float>(state: impl StateVector<T, 2>) -> [T; 3] {
    [1, 2, 3].map(|k| state.component(k))
}

fn dot<T: Float>(a: [T; 3], b: [T; 3]) -> T {
    (a[0] * b[0] + a[1] * b[1]) + a[2] * b[2]
}

/// The normal of a face and its two tangents. The normal lies in the plane of x and y, or else along z.
#[derive(Clone, Copy)]
pub struct FaceBasis<T>([[T; 3]; 3]);

impl<T: Float> FaceBasis<T> {
    #[inline]
    pub fn new(normal @ [x, y, z]: [T; 3]) -> Self {
        let zero = x.zero();
        Self([normal, [z - y, x, zero], [zero, z.abs(), x.constant(1.0) - z.abs()]])
    }

    /// A state of the grid's, as the face sees it.
    #[inline]
    pub fn rotated(&self, state: ViscousState<T>) -> ViscousState<T> {
        let [u, v, w] = self.0.map(|axis| dot(velocity_of(state), axis));
        ViscousState { normal_velocity: u, tangential_velocity: Tangential([v, w]), ..state }
    }

    /// The way back, for any vector.
    #[inline]
    pub fn on_grid<V: StateVector<T, 2>>(&self, vector: V) -> V {
        let (first, _, _, last) = vector.parts();
        let [x, y, z] = [0, 1, 2].map(|k| dot(velocity_of(vector), self.0.map(|axis| axis[k])));
        (first, x, Tangential([y, z]), last).into()
    }

    /// The derivative along the tangent with this number. The viscosity is left as it is in each cell.
    #[inline]
    pub fn slope(&self, [x, y, z]: &Gradient<T>, tangent: usize) -> ViscousState<T> {
        let direction = self.0[1 + tangent];
        ViscousState {
            viscosity: direction[0].zero(),
            ..(*x * direction[0] + *y * direction[1]) + *z * direction[2]
        }
    }

    /// In a cell that has this `gradient`.
    #[inline]
    pub fn cross_derivatives(&self, gradient: &Gradient<T>) -> CrossDerivatives<T> {
        let [first, second] = [0, 1].map(|tangent| self.rotated(self.slope(gradient, tangent)));
        CrossDerivatives {
            shear: Tangential([first.normal_velocity, second.normal_velocity]),
            divergence: first.velocity(1) + second.velocity(2),
        }
    }
}
