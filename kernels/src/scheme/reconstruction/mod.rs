//! The states at a cell's faces: one file for each way, here and in `shaders/reconstruction/`.

mod adaptive;
mod minmod;
mod weno5;

use super::characteristics::{Basis, neighbourhood};
use super::gas::Gas;
use super::hydrostatic::primitive_increment;
use super::limiter::Limiter;
use super::positivity::needs_minmod;
use super::real::Real;
use super::safeguards::Safeguards;
use super::state::{CellFaces, Conserved, FaceState, Primitives, StateVector};

/// The twin of `ldcu::Reconstruction`, which describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReconstructionKind {
    Minmod,
    Adaptive,
    Weno5,
}

impl ReconstructionKind {
    /// How many cells on each side of a face decide its flux, and so the depth of the ghost layers.
    #[inline]
    pub fn ghost_width(self) -> usize {
        match self {
            Self::Minmod => 2,
            Self::Adaptive | Self::Weno5 => 3,
        }
    }

    /// Its cells hold point values, and a difference of fluxes is the derivative at a point to second
    /// order only.
    #[inline(always)]
    pub fn corrects_flux(self) -> bool {
        self == Self::Weno5
    }

    /// `stencil(k)` is the cell `k` places along the normal, for `|k|` below the ghost width.
    /// With the [`potential_drops`](super::hydrostatic) of five such cells, the faces are balanced against gravity.
    pub fn faces<R: Real, const N: usize>(
        self,
        gas: &Gas<R>,
        limiter: &Limiter<R>,
        stencil: impl Fn(isize) -> Conserved<R, N>,
        potential_drops: Option<[R; 5]>,
        safeguards: &mut impl Safeguards<R>,
    ) -> CellFaces<R, N> {
        match self {
            Self::Minmod => {
                faces::<MINMOD, R, N>(gas, limiter, stencil, potential_drops, safeguards)
            }
            Self::Adaptive => {
                faces::<ADAPTIVE, R, N>(gas, limiter, stencil, potential_drops, safeguards)
            }
            Self::Weno5 => faces::<WENO5, R, N>(gas, limiter, stencil, potential_drops, safeguards),
        }
    }
}

/// The methods as numbers, for code of which each method gets its own copy.
pub const MINMOD: usize = ReconstructionKind::Minmod as usize;
pub const ADAPTIVE: usize = ReconstructionKind::Adaptive as usize;
pub const WENO5: usize = ReconstructionKind::Weno5 as usize;

/// [`ReconstructionKind::faces`], with the method chosen at compile time.
#[inline(always)]
pub fn faces<const METHOD: usize, R: Real, const N: usize>(
    gas: &Gas<R>,
    limiter: &Limiter<R>,
    stencil: impl Fn(isize) -> Conserved<R, N>,
    potential_drops: Option<[R; 5]>,
    safeguards: &mut impl Safeguards<R>,
) -> CellFaces<R, N> {
    let (previous, cell, next) = (stencil(-1), stencil(0), stencil(1));
    let near = [previous, cell, next];
    if const { METHOD == MINMOD } {
        return minmod::faces(gas, limiter, near, potential_drops, safeguards);
    }
    let cells = [stencil(-2), previous, cell, next, stencil(2)];
    let [a, b, _, d, e] = neighbourhood(cells, safeguards);
    let states = [
        gas.floored_face_state(a),
        gas.floored_face_state(b),
        gas.floored_face_state(cell),
        gas.floored_face_state(d),
        gas.floored_face_state(e),
    ];
    let [a, b, own, d, e] = &states;
    let primitives =
        [a.primitives(), b.primitives(), own.primitives(), d.primitives(), e.primitives()];
    let basis = Basis::new(cells, primitives, own.sound_speed, potential_drops);
    let faces = if const { METHOD == ADAPTIVE } {
        adaptive::faces(gas, &basis, safeguards)
    } else {
        weno5::faces(gas, &states, &basis, safeguards)
    };
    let is_steep = needs_minmod(primitives, limiter.has_bow_shock);
    if safeguards.trigger(is_steep) {
        let safe = minmod::faces(gas, limiter, near, potential_drops, safeguards);
        return CellFaces {
            low: FaceState::select(is_steep, safe.low, faces.low),
            high: FaceState::select(is_steep, safe.high, faces.high),
            correction: Conserved::select(is_steep, safe.correction, faces.correction),
        };
    }
    faces
}

/// Half the limited slope of W, for a method that has slopes. It reads only those `cells` in its stencil.
#[inline(always)]
pub fn half_slope<const METHOD: usize, R: Real, const N: usize>(
    gas: &Gas<R>,
    limiter: &Limiter<R>,
    cells: [Primitives<R, N>; 5],
    potential_drops: Option<[R; 5]>,
    safeguards: &mut impl Safeguards<R>,
) -> Primitives<R, N> {
    let near = [cells[1], cells[2], cells[3]];
    if const { METHOD == MINMOD } {
        return plain_half_slope(&[*gas; 3], limiter, near, potential_drops, safeguards);
    }
    let states = neighbourhood(cells, safeguards);
    let basis = Basis::new(cells, states, gas.sound_speed(states[2]), potential_drops);
    let sharp = basis.change(adaptive::half_slopes(&basis), 1.0);
    let is_steep = needs_minmod(states, limiter.has_bow_shock);
    if safeguards.trigger(is_steep) {
        return Primitives::select(
            is_steep,
            plain_half_slope(&[*gas; 3], limiter, near, potential_drops, safeguards),
            sharp,
        );
    }
    sharp
}

/// That of `minmod`, among three cells that have these `gases`. With several gases, RK3 limits W by it too: slopes of U
/// would disturb the pressure at an interface.
#[inline(always)]
pub fn plain_half_slope<R: Real, const N: usize>(
    gases: &[Gas<R>; 3],
    limiter: &Limiter<R>,
    near: [Primitives<R, N>; 3],
    potential_drops: Option<[R; 5]>,
    safeguards: &impl Safeguards<R>,
) -> Primitives<R, N> {
    minmod::half_slope(
        limiter,
        near,
        potential_drops,
        safeguards,
        #[inline(always)]
        |k, state, potential_drop| primitive_increment(&gases[k], state, potential_drop),
    )
}
