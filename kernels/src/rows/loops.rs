//! What all SIMD loops share.
//!
//! They are separate and short on purpose: a processor overlaps the long chains of divisions in
//! successive iterations only if several iterations fit its window. And each is a function of its
//! own that serves both directions, since compiling them is most of a build, and without
//! optimisation every copy in a function takes its own room on the stack.

use std::cell::Cell;
use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes};
use super::planes::WIDEST_STRIP;
use crate::scheme::constants::Constants;
use crate::scheme::gas::Gas;
use crate::scheme::limiter::Limiter;
use crate::scheme::safeguards::Safeguards;
use crate::scheme::source::Sources;

/// Runs the body at each whole vector that covers `$range`.
macro_rules! for_lanes {
    ($at:ident in $range:expr, $body:block) => {{
        let std::ops::Range { start: mut $at, end } = $range;
        // Always true; it shows the compiler that the planes are long enough.
        let end = end.min($crate::rows::planes::WIDEST_STRIP + 2);
        while $at < end {
            $body
            $at += Lanes::<S, T>::COUNT;
        }
    }};
}

/// Compiles one loop twice: a fast copy with no branches for the
/// [safeguards](crate::scheme::safeguards), and a fallback with them.
///
/// ```text
///   columns     start                   fallback_only                  end
///                 |--------------------[==============)-----------------|
///   1. Detect     #####x######x#########              ########x#########     x: triggered
///   2. Apply           #      #        ################       #
/// ```
///
/// - `fallback_only`: the columns that only the fallback can serve, such as those near a solid.
/// - `outputs`: the mutable borrows that `store` writes through.
/// - `set_up`: statements that run once before each copy's loop.
/// - `compute`, `store`: the loop's body. They are apart so that a vector is judged before it is
///   stored, which frees the registers that judging takes.
macro_rules! with_fallback {
    (
        loops: $loops:ident,
        fallback_only: $fallback_only:expr,
        outputs: [$($output:ident),+],
        set_up: {$($set_up:tt)*},
        for $at:ident in $range:expr, with $safeguards:ident,
        compute: $result:ident = $compute:block,
        store: $store:block,
    ) => {{
        let (fallback_only, std::ops::Range { start, end }) = ($fallback_only, $range);
        let is_troubled = &$loops.troubled.vectors;
        // Near an obstacle, or along a balanced axis, where a wall's ghosts are solid.
        let may_meet_solids = !fallback_only.is_empty();
        let mut any_triggered = false;

        // 1. The fast copy, on both sides of the columns that it cannot serve.
        for part in [start..end.min(fallback_only.start), start.max(fallback_only.end)..end] {
            if part.is_empty() {
                continue;
            }
            $(let $output = &mut *$output;)+
            any_triggered |= $loops.simd.vectorize(
                #[inline(always)]
                move || {
                    align_stack();
                    $($set_up)*
                    let mut any_triggered = false;
                    for_lanes!($at in part, {
                        let $safeguards = &mut Detect::default();
                        let $result = $compute;
                        is_troubled[$at / Lanes::<S, T>::COUNT].set($safeguards.triggered());
                        any_triggered |= $safeguards.triggered();
                        $store
                    });
                    any_triggered
                },
            );
        }

        // 2. The fallback, which overwrites just the troubled vectors.
        if any_triggered || may_meet_solids {
            $loops.simd.vectorize(
                #[inline(always)]
                move || {
                    align_stack();
                    $($set_up)*
                    let $safeguards = &mut $loops.constants.safeguards(may_meet_solids);
                    for_lanes!($at in start..end, {
                        if fallback_only.contains(&$at) || is_troubled[$at / Lanes::<S, T>::COUNT].get() {
                            let $result = $compute;
                            $store
                        }
                    });
                },
            );
        }
    }};
}

pub(super) use {for_lanes, with_fallback};

/// Those cells of a strip's row that need more than the plain scheme.
pub struct TroubledCells {
    /// Whether each vector holds a cell that needs a safeguard. The narrowest vector has two lanes.
    pub(super) vectors: [Cell<bool>; WIDEST_STRIP / 2 + 2],
    /// The first column whose stencil may hold a solid, and the end of those.
    pub near_solids: Cell<[usize; 2]>,
}

impl Default for TroubledCells {
    fn default() -> Self {
        Self { vectors: [const { Cell::new(false) }; _], near_solids: Cell::new([0; 2]) }
    }
}

pub(super) const ALL_COLUMNS: Range<usize> = 0..usize::MAX;

/// The compiler spills vectors to a stack that is aligned to only 16 bytes, where many of them
/// straddle cache lines. One aligned variable makes it align the whole frame.
#[inline(always)]
pub(super) fn align_stack() {
    #[repr(align(64))]
    struct Aligned(#[expect(dead_code, reason = "only its address matters")] u8);
    std::hint::black_box(&mut Aligned(0));
}

/// The loops of one stage, in the instruction set `S`. The files beside this one add them, and
/// [`passes`](super::passes) describes each.
#[derive(Clone, Copy)]
pub(super) struct Loops<'a, S, T, const N: usize = 1> {
    pub simd: S,
    pub constants: &'a Constants<T>,
    pub troubled: &'a TroubledCells,
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    pub fn lane_count(self) -> usize {
        Lanes::<S, T>::COUNT
    }

    #[inline(always)]
    pub fn splat(&self, value: f64) -> Lanes<S, T> {
        self.lanes(T::from_f64(value))
    }

    #[inline(always)]
    pub fn lanes(&self, value: T) -> Lanes<S, T> {
        Lanes::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn pair(&self, [first, second]: [T; 2]) -> [Lanes<S, T>; 2] {
        [self.lanes(first), self.lanes(second)]
    }

    #[inline(always)]
    pub fn gas(&self) -> Gas<Lanes<S, T>> {
        let Gas { gamma, gamma_minus_one, .. } = self.constants.gas;
        Gas {
            gamma: self.lanes(gamma),
            gamma_minus_one: self.lanes(gamma_minus_one),
            stiffened: None,
        }
    }

    #[inline(always)]
    pub fn limiter(&self, limiter: Limiter<T>) -> Limiter<Lanes<S, T>> {
        let Limiter { half_theta, central_weight, has_bow_shock } = limiter;
        Limiter {
            half_theta: self.lanes(half_theta),
            central_weight: self.lanes(central_weight),
            has_bow_shock,
        }
    }

    /// Of cells that have this `radius`, apart from what each brings.
    #[inline(always)]
    pub fn sources(&self, radius: Lanes<S, T>) -> Sources<Lanes<S, T>, N> {
        let mut sources = Sources::NONE;
        if let Some(gravity) = self.constants.gravity {
            sources.gravity = Some(self.pair(gravity));
        }
        if let Some(radial) = self.constants.radial {
            sources.radial = Some((radial, radius));
        }
        sources
    }

    #[inline(always)]
    pub fn near_solids(&self) -> Range<usize> {
        let [first, end] = self.troubled.near_solids.get();
        first..end
    }

    /// The columns whose lines along `axis` may have solids.
    #[inline(always)]
    pub fn solids_along(&self, axis: usize) -> Range<usize> {
        if self.constants.potential_drops[axis].is_some() {
            ALL_COLUMNS
        } else {
            self.near_solids()
        }
    }

    /// Those of five cells along `axis`: from their `lines`, if gravity varies. A balanced axis always
    /// takes the fallback, so the fast copy of a loop has no code for it.
    #[inline(always)]
    pub fn potential_drops(
        &self,
        axis: usize,
        lines: Option<&[&[T]; 5]>,
        at: usize,
        safeguards: &impl Safeguards<Lanes<S, T>>,
    ) -> Option<[Lanes<S, T>; 5]> {
        let uniform =
            self.constants.potential_drops[axis].filter(|_| safeguards.may_meet_solids())?;
        let mut drops = [self.lanes(uniform); 5];
        if let Some(lines) = lines {
            for k in 0..5 {
                drops[k] = Lanes::load(self.simd, lines[k], at);
            }
        }
        Some(drops)
    }
}
