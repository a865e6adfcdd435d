//! The variables of a cell and of a face.

use std::ops::{Add, Mul, Sub};

use super::real::Real;
use super::stiffened::StiffenedGas;
use super::tangential::Tangential;

/// U = (rho, m, n, E), as seen from a face: m is normal to it and n runs along it.
///
/// Grids store cells as an x-face sees them; [`StateVector::rotated`] turns them to another face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conserved<R, const N: usize = 1> {
    pub density: R,
    pub normal_momentum: R,
    pub tangential_momentum: Tangential<R, N>,
    pub energy: R,
}

/// W = (rho, u, v, p), as seen from a face: u is normal to it and v runs along it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitives<R, const N: usize = 1> {
    pub density: R,
    pub normal_velocity: R,
    pub tangential_velocity: Tangential<R, N>,
    pub pressure: R,
}

/// The fields of a [`StateVector`].
pub type Parts<R, const N: usize> = (R, R, Tangential<R, N>, R);

/// What U and W have in common: a density, the components of a vector, and one more scalar.
pub trait StateVector<R: Real, const N: usize = 1>:
    Copy
    + From<Parts<R, N>>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<R, Output = Self>
{
    fn parts(self) -> Parts<R, N>;

    /// From its `N` + 3 components, in the order of its fields.
    #[inline(always)]
    fn from_fn(component: impl Fn(usize) -> R) -> Self {
        let (first, normal) = (component(0), component(1));
        let tangential = Tangential::from_fn(
            #[inline(always)]
            |k| component(2 + k),
        );
        (first, normal, tangential, component(N + 2)).into()
    }

    #[inline(always)]
    fn component(self, k: usize) -> R {
        let (first, normal, tangential, last) = self.parts();
        match k {
            0 => first,
            1 => normal,
            _ if k < N + 2 => tangential.0[k - 2],
            _ => last,
        }
    }

    /// Shows `visit` each component, with its number.
    #[inline(always)]
    fn for_each(self, mut visit: impl FnMut(usize, R)) {
        let (first, normal, tangential, last) = self.parts();
        visit(0, first);
        visit(1, normal);
        visit(2, tangential.0[0]);
        if const { N > 1 } {
            visit(3, tangential.0[N - 1]);
        }
        visit(N + 2, last);
    }

    #[inline(always)]
    fn splat(value: R) -> Self {
        (value, value, Tangential::splat(value), value).into()
    }

    #[inline(always)]
    fn zip_with(self, other: Self, combine: impl Fn(R, R) -> R) -> Self {
        Self::from_fn(
            #[inline(always)]
            |k| combine(self.component(k), other.component(k)),
        )
    }

    /// The same state with x and y exchanged.
    #[inline(always)]
    fn transposed(self) -> Self {
        self.rotated(1)
    }

    /// A stored state as the faces across `axis` see it, and back: with x and that axis exchanged.
    #[inline(always)]
    fn rotated(self, axis: usize) -> Self {
        let (first, mut normal, mut tangential, last) = self.parts();
        match axis {
            0 => {}
            1 => std::mem::swap(&mut normal, &mut tangential.0[0]),
            _ => std::mem::swap(&mut normal, &mut tangential.0[N - 1]),
        }
        (first, normal, tangential, last).into()
    }

    /// The mirror image in the face.
    #[inline(always)]
    fn mirrored(self) -> Self {
        let (first, normal, tangential, last) = self.parts();
        (first, -normal, tangential, last).into()
    }

    #[inline(always)]
    fn select(mask: R::Mask, if_true: Self, if_false: Self) -> Self {
        if_true.zip_with(
            if_false,
            #[inline(always)]
            |a, b| R::select(mask, a, b),
        )
    }
}

/// Makes a struct of four such fields a [`StateVector`], with arithmetic component by component.
macro_rules! state_vector {
    ($type:ident { $($field:ident),+ }) => {
        impl<R: Real, const N: usize> StateVector<R, N> for $type<R, N> {
            #[inline(always)]
            fn parts(self) -> Parts<R, N> {
                ($(self.$field),+)
            }
        }

        impl<R, const N: usize> From<Parts<R, N>> for $type<R, N> {
            #[inline(always)]
            fn from(($($field),+): Parts<R, N>) -> Self {
                Self { $($field),+ }
            }
        }

        impl<R: Real, const N: usize> std::ops::Mul<R> for $type<R, N> {
            type Output = Self;

            #[inline(always)]
            fn mul(self, factor: R) -> Self {
                Self { $($field: self.$field * factor),+ }
            }
        }

        state_vector!(Add::add for $type);
        state_vector!(Sub::sub for $type);
        state_vector!(Mul::mul for $type);
    };
    ($operation:ident::$method:ident for $type:ident) => {
        impl<R: Real, const N: usize> std::ops::$operation for $type<R, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip_with(other, #[inline(always)] |a, b| a.$method(b))
            }
        }
    };
}

pub(super) use state_vector;

state_vector!(Conserved { density, normal_momentum, tangential_momentum, energy });
state_vector!(Primitives { density, normal_velocity, tangential_velocity, pressure });

/// Converts a state with this many tangential components to and from an array.
macro_rules! as_array {
    ($($type:ident),+) => {$(
        as_array!($type: 1 [v]);
        as_array!($type: 2 [v, w]);
    )+};
    ($type:ident: $count:literal [$($tangential:ident),+]) => {
        impl<R: Real> $type<R, $count> {
            #[inline(always)]
            pub fn to_array(self) -> [R; $count + 3] {
                let (first, normal, Tangential([$($tangential),+]), last) = self.parts();
                [first, normal, $($tangential,)+ last]
            }
        }

        impl<R> From<[R; $count + 3]> for $type<R, $count> {
            #[inline(always)]
            fn from([first, normal, $($tangential,)+ last]: [R; $count + 3]) -> Self {
                (first, normal, Tangential([$($tangential),+]), last).into()
            }
        }
    };
}

as_array!(Conserved, Primitives);

impl<R: Real, const N: usize> Conserved<R, N> {
    /// m^2 + n^2.
    #[inline(always)]
    pub fn momentum_squared(self) -> R {
        self.normal_momentum * self.normal_momentum
            + self.tangential_momentum.dot(self.tangential_momentum)
    }

    /// 2 rho E - m^2 - n^2, which is 2 rho times the internal energy and needs no division.
    #[inline(always)]
    pub fn internal_energy_margin(self) -> R {
        (self.density + self.density) * self.energy - self.momentum_squared()
    }
}

/// The state on one side of a face, with what every flux derives from it.
#[derive(Clone, Copy, Debug)]
pub struct FaceState<R, const N: usize = 1> {
    pub conserved: Conserved<R, N>,
    /// Normal to the face.
    pub velocity: R,
    pub pressure: R,
    pub sound_speed: R,
    /// `None` in a case with one ideal gas.
    pub gas: Option<StiffenedGas<R>>,
}

impl<R: Real, const N: usize> FaceState<R, N> {
    #[inline(always)]
    pub fn select(mask: R::Mask, if_true: Self, if_false: Self) -> Self {
        let (a, b) = (if_true, if_false);
        Self {
            conserved: Conserved::select(mask, a.conserved, b.conserved),
            velocity: R::select(mask, a.velocity, b.velocity),
            pressure: R::select(mask, a.pressure, b.pressure),
            sound_speed: R::select(mask, a.sound_speed, b.sound_speed),
            gas: match (a.gas, b.gas) {
                (Some(a), Some(b)) => Some(StiffenedGas {
                    big_gamma: R::select(mask, a.big_gamma, b.big_gamma),
                    big_pi: R::select(mask, a.big_pi, b.big_pi),
                }),
                _ => None,
            },
        }
    }

    #[inline(always)]
    pub fn tangential_velocity(&self) -> Tangential<R, N> {
        self.conserved.tangential_momentum * self.conserved.density.inverse()
    }

    #[inline(always)]
    pub fn primitives(&self) -> Primitives<R, N> {
        (self.conserved.density, self.velocity, self.tangential_velocity(), self.pressure).into()
    }

    /// F(U) - s U: what crosses a line that moves at `speed`.
    #[inline(always)]
    pub fn flux_through(&self, speed: R) -> Conserved<R, N> {
        let carried = self.conserved * (self.velocity - speed);
        Conserved {
            normal_momentum: carried.normal_momentum + self.pressure,
            energy: carried.energy + self.pressure * self.velocity,
            ..carried
        }
    }
}

/// The states at the two faces of one cell.
///
/// ```text
///      previous   |     cell     |    next
///                 |low       high|
///              j - 1/2        j + 1/2
/// ```
#[derive(Clone, Copy, Debug)]
pub struct CellFaces<R, const N: usize = 1> {
    pub low: FaceState<R, N>,
    pub high: FaceState<R, N>,
    /// The cell's term in the flux at both faces, if its method has one.
    pub correction: Conserved<R, N>,
}

impl<R: Real, const N: usize> CellFaces<R, N> {
    #[inline(always)]
    pub fn uncorrected(low: FaceState<R, N>, high: FaceState<R, N>) -> Self {
        Self { low, high, correction: Conserved::splat(low.pressure.zero()) }
    }
}
