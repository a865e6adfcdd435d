//! Solid cells, which reflect like walls. A solid cell holds zeros, so it needs no separate mask.

use super::gas::{Conserved, FaceState};
use super::real::Real;

#[inline(always)]
pub fn is_solid<R: Real>(cell: Conserved<R>) -> R::Mask {
    cell.density.abs().less_than(cell.density.constant(R::TINY))
}

/// `neighbour`, or if that is solid the mirror image of `cell`.
#[inline(always)]
pub fn beyond<R: Real>(cell: Conserved<R>, neighbour: Conserved<R>) -> Conserved<R> {
    Conserved::select(is_solid(neighbour), cell.mirrored(), neighbour)
}

/// The same for the two sides of a face.
#[inline(always)]
pub fn across<R: Real>(near: FaceState<R>, far: FaceState<R>) -> FaceState<R> {
    let image =
        FaceState { conserved: near.conserved.mirrored(), velocity: -near.velocity, ..near };
    FaceState::select(is_solid(far.conserved), image, far)
}

/// `value`, or zeros if `cell` is solid.
#[inline(always)]
pub fn unless_solid<R: Real>(cell: Conserved<R>, value: Conserved<R>) -> Conserved<R> {
    Conserved::select(is_solid(cell), [cell.density.zero(); 4].into(), value)
}
