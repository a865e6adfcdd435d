//! Decides whether the scheme's rare branches, its safeguards, are taken.
//!
//! Safeguards almost never act, but their branches cost a SIMD loop its registers. So such a loop
//! first runs with [`Detect`], which takes none of them. It then runs again with [`Apply`] on the
//! *troubled* cells, those that needed one. Scalar code uses `Apply` at once.
//!
//! The branches for solids, for well-balanced gravity and for slow flow are switched here too: only `Apply` has them.

use super::real::Real;

pub trait Safeguards<R: Real> {
    /// Whether this is [`Apply`].
    fn are_applied(&self) -> bool;

    /// Whether to take a branch that changes just those lanes in which it is `needed`.
    fn trigger(&mut self, needed: R::Mask) -> bool;

    /// Whether any cell may be solid.
    fn may_meet_solids(&self) -> bool;

    /// Whether the faces are [balanced](super::hydrostatic) against gravity along either axis.
    fn is_balanced(&self) -> bool;

    /// Whether fluxes take the [correction for slow flow](super::low_mach).
    fn is_low_mach(&self) -> bool;
}

/// Takes every branch that any lane needs.
#[derive(Default)]
pub struct Apply {
    pub may_meet_solids: bool,
    pub is_balanced: bool,
    pub is_low_mach: bool,
}

impl<R: Real> Safeguards<R> for Apply {
    #[inline(always)]
    fn are_applied(&self) -> bool {
        true
    }

    #[inline(always)]
    fn trigger(&mut self, needed: R::Mask) -> bool {
        R::bits(needed) != 0
    }

    #[inline(always)]
    fn may_meet_solids(&self) -> bool {
        self.may_meet_solids
    }

    #[inline(always)]
    fn is_balanced(&self) -> bool {
        self.is_balanced
    }

    #[inline(always)]
    fn is_low_mach(&self) -> bool {
        self.is_low_mach
    }
}

/// Takes no branch, but remembers if one was needed. It cannot serve near a solid, nor for
/// balanced faces or slow flow.
#[derive(Default)]
pub struct Detect(u64);

impl Detect {
    #[inline(always)]
    pub fn triggered(&self) -> bool {
        self.0 != 0
    }
}

impl<R: Real> Safeguards<R> for Detect {
    #[inline(always)]
    fn are_applied(&self) -> bool {
        false
    }

    #[inline(always)]
    fn trigger(&mut self, needed: R::Mask) -> bool {
        // A sum, which unlike `|` the compiler cannot put off by keeping masks in vector registers.
        self.0 += R::bits(needed);
        false
    }

    #[inline(always)]
    fn may_meet_solids(&self) -> bool {
        false
    }

    #[inline(always)]
    fn is_balanced(&self) -> bool {
        false
    }

    #[inline(always)]
    fn is_low_mach(&self) -> bool {
        false
    }
}
