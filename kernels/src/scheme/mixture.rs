//! Several gases, which share one velocity and one pressure in each cell (after Shyue 1998, and Allaire, Clerc and Kokh 2002).
//!
//! The gas of a cell follows from its *composition*: three numbers from 0 to 1, which are stored as tracers. The first two
//! are fractions of the volume, and the equation of state is linear in them. So if they cross a face just as the internal
//! energy does, the pressure stays flat at a moving interface (Abgrall 1996). The third is a fraction of the mass, and gives
//! the specific heat.

use super::fan::Fan;
use super::gas::Gas;
use super::real::Real;
use super::stiffened::StiffenedGas;
use super::tracer::fraction_or;

pub type Composition<R> = [R; 3];

/// Gamma, Pi, and c_p over the first gas's R. Each is its `base` plus its `range` times that part of the composition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MixingRule<R> {
    pub base: [R; 3],
    pub range: [R; 3],
    /// The tracer that holds each part.
    pub tracers: [usize; 3],
}

impl<R: Real> MixingRule<R> {
    /// The same in another number type.
    #[inline(always)]
    pub fn map<U>(&self, convert: impl Fn(R) -> U) -> MixingRule<U> {
        let Self { base: [a, b, c], range: [d, e, f], tracers } = *self;
        MixingRule {
            base: [convert(a), convert(b), convert(c)],
            range: [convert(d), convert(e), convert(f)],
            tracers,
        }
    }

    /// From the first two parts of a composition.
    #[inline(always)]
    pub fn gas(&self, [first, second]: [R; 2]) -> Gas<R> {
        Gas::stiffened(StiffenedGas {
            big_gamma: self.base[0] + self.range[0] * first,
            big_pi: self.base[1] + self.range[1] * second,
        })
    }

    /// The same, but by the parts `instead` if the cell's `own` are a solid's.
    #[inline(always)]
    pub fn gas_or(&self, own: [R; 2], instead: [R; 2]) -> Gas<R> {
        self.gas([fraction_or(own[0], instead[0]), fraction_or(own[1], instead[1])])
    }

    /// In a cell that may be solid.
    #[inline(always)]
    pub fn cell_gas(&self, own: [R; 2]) -> Gas<R> {
        self.gas_or(own, [own[0].zero(); 2])
    }

    /// Of three cells in a line. A solid neighbour has that of the middle one, whose mirror image it stands for.
    #[inline(always)]
    pub fn line_gases(&self, [before, own, after]: [[R; 2]; 3]) -> [Gas<R>; 3] {
        let zero = own[0].zero();
        let own = [fraction_or(own[0], zero), fraction_or(own[1], zero)];
        [self.gas_or(before, own), self.gas(own), self.gas_or(after, own)]
    }

    /// At a cell's low and high face.
    #[inline(always)]
    pub fn face_gases(&self, middle: [R; 2], half_slope: [R; 2]) -> [Gas<R>; 2] {
        [
            self.gas([middle[0] - half_slope[0], middle[1] - half_slope[1]]),
            self.gas([middle[0] + half_slope[0], middle[1] + half_slope[1]]),
        ]
    }

    /// From the third part.
    #[inline(always)]
    pub fn specific_heat(&self, third: R) -> R {
        self.base[2] + self.range[2] * fraction_or(third, third.zero())
    }
}

/// The volume of the left and of the right gas that crosses a face, in unit time and area. Their sum is the speed of the contact.
/// A flux that `smears` a contact lets both cross, in opposite directions.
#[inline(always)]
pub fn volume_fluxes<R: Real, const N: usize>(fan: &Fan<R, N>, smears: bool) -> [R; 2] {
    let Fan { a_minus, a_plus, u_star, .. } = *fan;
    if !smears {
        return [u_star.max(u_star.zero()), u_star.min(u_star.zero())];
    }
    let inverse_width = (a_plus - a_minus).inverse();
    [(u_star - a_minus) * (a_plus * inverse_width), (a_plus - u_star) * (a_minus * inverse_width)]
}

/// The term of q_E that restores the jump between the gases of a face's two sides, in a fan whose `edges` leave the contact at
/// b- and b+. `internal_energy` is the fan's own per unit mass. `None` with one ideal gas.
#[inline(always)]
pub fn interface_energy<R: Real, const N: usize>(
    fan: &Fan<R, N>,
    edges @ [b_minus, b_plus]: [R; 2],
    internal_energy: R,
) -> Option<R> {
    let (left, right, mean) = (fan.left.gas?, fan.right.gas?, mean_gas(fan, edges)?);
    let pressure = (fan.star.density * internal_energy - mean.big_pi) / mean.big_gamma;
    let jump = pressure * (right.big_gamma - left.big_gamma) + (right.big_pi - left.big_pi);
    Some(-(b_minus * b_plus) * jump * (fan.a_plus - fan.a_minus).inverse())
}

/// Over the two sub-cells of such a fan, each of which holds its own side's gas.
#[inline(always)]
pub fn mean_gas<R: Real, const N: usize>(
    fan: &Fan<R, N>,
    [b_minus, b_plus]: [R; 2],
) -> Option<StiffenedGas<R>> {
    let (left, right) = (fan.left.gas?, fan.right.gas?);
    let inverse_width = (fan.a_plus - fan.a_minus).inverse();
    Some(StiffenedGas {
        big_gamma: (b_plus * right.big_gamma - b_minus * left.big_gamma) * inverse_width,
        big_pi: (b_plus * right.big_pi - b_minus * left.big_pi) * inverse_width,
    })
}
