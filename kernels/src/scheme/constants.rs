//! What the scheme needs to know of a problem, in the run's number type and the solver's units.

use super::flux::Flux;
use super::gas::Gas;
use super::limiter::Limiter;
use super::mixture::{Composition, MixingRule};
use super::radial::Radial;
use super::real::Float;
use super::reconstruction::ReconstructionKind;
use super::safeguards::Apply;
use super::spacing::Spacing;
use super::stage::Stage;
use super::tracer::TracerProfile;
use super::update::Update;

/// A sweep sees its own axis as x, and has that axis's spacing and potential drop in both places.
#[derive(Clone, Copy)]
pub struct Constants<T> {
    /// Of the stage that is being computed.
    pub update: Update<T>,
    pub flux: Flux,
    pub reconstruction: ReconstructionKind,
    pub is_2d: bool,
    /// It is of no use if there is a `mixing` rule.
    pub gas: Gas<T>,
    pub mixing: Option<MixingRule<T>>,
    /// The tracers from this one on are fractions by volume.
    pub first_by_volume: usize,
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
    /// Whether the output holds the [viscous](super::viscous) part of L(V), and for how many tracers.
    pub adds_diffusion: bool,
    pub diffused_tracers: usize,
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

    /// Whether the faces come from W, and not from U.
    #[inline(always)]
    pub fn limits_primitives(&self) -> bool {
        self.is_hancock() || self.mixing.is_some()
    }

    /// Whether a row is loaded as W. Otherwise it is V, of which a case with several gases then finds W.
    #[inline(always)]
    pub fn loads_primitives(&self) -> bool {
        self.is_hancock() && self.mixing.is_none()
    }

    #[inline(always)]
    pub fn is_by_volume(&self, tracer: usize) -> bool {
        tracer >= self.first_by_volume
    }

    /// A fraction by volume must slope as the density does, or a face could be as light as air and as stiff as water. In a retry
    /// it is flat, like the states of the flux that is blended in.
    #[inline]
    pub fn limiter_of(&self, tracer: usize) -> Limiter<T> {
        match (self.is_by_volume(tracer), self.update.is_retry) {
            (false, _) => self.tracer_limiter,
            (true, false) => self.limiter,
            (true, true) => Limiter { half_theta: T::from_f64(0.0), ..self.limiter },
        }
    }

    /// That of a cell, given its `fraction` of any tracer.
    #[inline]
    pub fn gas_with(&self, fraction: impl Fn(usize) -> T) -> Gas<T> {
        match &self.mixing {
            Some(rule) => rule.cell_gas([fraction(rule.tracers[0]), fraction(rule.tracers[1])]),
            None => self.gas,
        }
    }

    /// Of three cells in a line, given the `fraction` of any tracer so many steps from the middle one.
    #[inline]
    pub fn line_gases(&self, fraction: impl Fn(usize, isize) -> T) -> [Gas<T>; 3] {
        match &self.mixing {
            Some(rule) => rule.line_gases(
                [-1, 0, 1].map(|steps| [0, 1].map(|k| fraction(rule.tracers[k], steps))),
            ),
            None => [self.gas; 3],
        }
    }

    /// Of the two cells at a face, which are 0 and 1 to `fraction`. A solid has that of the other.
    #[inline]
    pub fn gases_at_face(&self, fraction: impl Fn(usize, usize) -> T) -> [Gas<T>; 2] {
        let Some(rule) = &self.mixing else { return [self.gas; 2] };
        let [left, right] = [0, 1].map(|side| [0, 1].map(|k| fraction(rule.tracers[k], side)));
        [rule.gas_or(left, right), rule.gas_or(right, left)]
    }

    /// At a cell's low and high face across `axis`, given the `profile` of any tracer.
    #[inline]
    pub fn face_gases(
        &self,
        axis: usize,
        profile: impl Fn(usize) -> TracerProfile<T>,
    ) -> [Gas<T>; 2] {
        let Some(rule) = &self.mixing else { return [self.gas; 2] };
        let profiles = [0, 1].map(|k| profile(rule.tracers[k]));
        rule.face_gases(profiles.map(|own| own.middle), profiles.map(|own| own.half_slopes[axis]))
    }

    /// That of a cell, given its `fraction` of any tracer. It is all zeros with one ideal gas.
    #[inline]
    pub fn composition(&self, fraction: impl Fn(usize) -> T) -> Composition<T> {
        self.mixing.as_ref().map_or([T::from_f64(0.0); 3], |rule| rule.tracers.map(fraction))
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
