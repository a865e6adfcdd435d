//! Decides whether the scheme's rare branches are taken.
//!
//! Safeguards almost never act, but their branches cost a SIMD loop its registers. So such a
//! loop first runs with a [`Hopeful`] guard, and only if that is let down with an [`Eager`] one.

use super::real::Real;

pub trait Guard<R: Real> {
    /// Whether to take a branch that changes just the `needy` lanes.
    fn trips(&mut self, needy: R::Mask) -> bool;

    /// Whether any cell may be solid.
    fn has_solids(&self) -> bool;
}

/// Takes every branch that any lane needs.
pub struct Eager {
    pub has_solids: bool,
}

impl<R: Real> Guard<R> for Eager {
    #[inline(always)]
    fn trips(&mut self, needy: R::Mask) -> bool {
        R::any(needy)
    }

    #[inline(always)]
    fn has_solids(&self) -> bool {
        self.has_solids
    }
}

/// Takes no branch, but remembers if one was needed. Not for a problem with solids.
pub struct Hopeful<R: Real>(R::Mask);

impl<R: Real> Hopeful<R> {
    #[inline(always)]
    pub fn new(zero: R) -> Self {
        Self(zero.less_than(zero))
    }

    #[inline(always)]
    pub fn was_let_down(&self) -> bool {
        R::any(self.0)
    }
}

impl<R: Real> Guard<R> for Hopeful<R> {
    #[inline(always)]
    fn trips(&mut self, needy: R::Mask) -> bool {
        self.0 |= needy;
        false
    }

    #[inline(always)]
    fn has_solids(&self) -> bool {
        false
    }
}
