//! SIMD vectors as numbers of the scheme.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{Simd, SimdFloatElement};

use crate::scheme::real::{Float, Real};

/// The most lanes that any instruction set has. Rows are padded to a multiple of it.
pub const MOST_LANES: usize = 16;

/// A number type that has SIMD vectors.
pub trait Element: Float + SimdFloatElement {
    type Vector<S: Simd>: SimdFloat<S, Element = Self>;
}

impl Element for f32 {
    type Vector<S: Simd> = S::f32s;
}

impl Element for f64 {
    type Vector<S: Simd> = S::f64s;
}

/// As many `T` as one register of the instruction set `S` holds.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd, T: Element>(T::Vector<S>);

impl<S: Simd, T: Element> Lanes<S, T> {
    pub const COUNT: usize = <T::Vector<S>>::LEN;

    /// Of numbers with one sign, the one nearest to zero has the least bits. Comparing those spares
    /// the units that multiply, which are the busiest. AVX2 cannot do so for 64 bits.
    const ORDERS_BITS: bool = size_of::<T>() == 4;

    #[inline(always)]
    fn if_same_sign(self, other: Self, bits: <T::Vector<S> as SimdFloat<S>>::Bits) -> Self {
        let differ = ((self.0.to_bits() ^ other.0.to_bits()).cast_signed() >> 31).cast_unsigned();
        Self(SimdFloat::from_bits(bits & !differ))
    }

    #[inline(always)]
    pub fn splat(simd: S, value: T) -> Self {
        Self(SimdBase::splat(simd, value))
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[T], at: usize) -> Self {
        Self(SimdBase::from_slice(simd, &values[at..at + Self::COUNT]))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [T], at: usize) {
        self.0.store_slice(&mut values[at..at + Self::COUNT]);
    }

    #[inline(always)]
    pub fn largest(self) -> T {
        self.0.reduce_max()
    }
}

macro_rules! lanewise {
    ($($operation:ident $method:ident),+) => {$(
        impl<S: Simd, T: Element> $operation for Lanes<S, T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )+};
}

lanewise!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, T: Element> Neg for Lanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd, T: Element> Real for Lanes<S, T> {
    type Mask = <T::Vector<S> as SimdBase<S>>::Mask;
    const EPSILON: f64 = <T as Real>::EPSILON;
    const TINY: f64 = T::TINY;

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.0.token(), T::from_f64(value))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn minmod(self, other: Self) -> Self {
        if const { Self::ORDERS_BITS } {
            return self.if_same_sign(other, self.0.to_bits().min(other.0.to_bits()));
        }
        self.min(other).max(self.max(other).min(self.zero()))
    }
    #[inline(always)]
    fn minmod3(self, other: Self, third: Self) -> Self {
        if const { Self::ORDERS_BITS } {
            return self.if_same_sign(
                other,
                self.0.to_bits().min(other.0.to_bits()).min(third.0.to_bits()),
            );
        }
        self.min(other).min(third).max(self.max(other).max(third).min(self.zero()))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn less_than(self, other: Self) -> Self::Mask {
        self.0.simd_lt(other.0)
    }
    #[inline(always)]
    fn select(mask: Self::Mask, if_true: Self, if_false: Self) -> Self {
        Self(mask.select(if_true.0, if_false.0))
    }
    #[inline(always)]
    fn bits(mask: Self::Mask) -> u64 {
        mask.to_bitmask()
    }
}
