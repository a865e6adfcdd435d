//! What the scheme needs to know of a problem, in the run's number type and the solver's units.

use super::flux::Flux;
use super::gas::Gas;
use super::limiter::Limiter;
use super::radial::Radial;
use super::real::Float;
use super::reconstruction::ReconstructionKind;
use super::safeguards::Apply;
use super::spacing::Spacing;
use super::stage::Stage;
use super::update::Update;

/// A sweep sees its own axis as x, and has that axis's spacing and potential drop in both places.
#[derive(Clone, Copy)]
pub struct Constants<T> {
    /// Of the stage that is being computed.
    pub update: Update<T>,
    pub flux: Flux,
    pub reconstruction: ReconstructionKind,
    pub is_2d: bool,
    pub gas: Gas<T>,
    pub limiter: Limiter<T>,
    pub tracer_limiter: Limiter<T>,
    /// The axis of the sweep, if the stage has any.
    pub sweep: Option<usize>,
    /// Of every cell, unless the grid is stretched.
    pub spacing: Spacing<T>,
    /// The faces of a cell whose fluxes one update takes.
    pub face_count: u8,
    /// If gravity varies in space, this and the potential drops are zero, and each cell brings its own.
    pub gravity: Option<[T; 2]>,
    /// Along each axis that is [balanced](super::hydrostatic).
    pub potential_drops: [Option<T>; 2],
    pub is_balanced: bool,
    pub is_low_mach: bool,
    pub radial: Option<Radial>,
    /// Whether the case has sources of its own.
    pub has_prescribed_sources: bool,
    /// Whether the output holds the [viscous](super::viscous) part of L(V), and that of the tracers too.
    pub adds_diffusion: [bool; 2],
    /// Whether any cell of the grid is solid.
    pub has_obstacles: bool,
    /// Whether any cell or ghost may be solid, apart from the ghosts of a balanced axis.
    pub may_meet_solids: bool,
}

impl<T: Float> Constants<T> {
    #[inline(always)]
    pub fn is_hancock(&self) -> bool {
        self.update.stage == Stage::Hancock
    }

    #[inline(always)]
    pub fn has_sources(&self) -> bool {
        self.gravity.is_some() || self.radial.is_some() || self.has_prescribed_sources
    }

    /// Whether a line along `axis` may have solid cells or ghosts.
    #[inline]
    pub fn may_meet_solids_along(&self, axis: usize) -> bool {
        self.may_meet_solids || self.potential_drops[axis].is_some()
    }

    #[inline(always)]
    pub fn safeguards(&self, may_meet_solids: bool) -> Apply {
        Apply { may_meet_solids, is_balanced: self.is_balanced, is_low_mach: self.is_low_mach }
    }

    /// dt times the number of a cell's faces. Over the cell's size, it is what a retry limits a flux by.
    #[inline]
    pub fn dt_times_faces(&self) -> T {
        self.update.dt.times(self.face_count.into())
    }
}
