//! Decides whether the branch of a safeguard is taken.
//!
//! Safeguards almost never act, but their branches cost a SIMD loop its registers. So such a
//! loop first runs with a [`Hopeful`] guard, and only if that is let down with an [`Eager`] one.

use super::real::Real;

pub trait Guard<R: Real> {
    /// Whether to take a branch that changes just the `needy` lanes.
    fn trips(&mut self, needy: R::Mask) -> bool;
}

/// Takes every branch that any lane needs.
pub struct Eager;

impl<R: Real> Guard<R> for Eager {
    #[inline(always)]
    fn trips(&mut self, needy: R::Mask) -> bool {
        R::any(needy)
    }
}

/// Takes no branch, but remembers if one was needed.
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
        self.0 = self.0 | needy;
        false
    }
}
