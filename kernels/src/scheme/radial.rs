//! Faces that grow with the radius, round an axis or a centre.

use super::real::Real;
use super::state::Conserved;

#[derive(Clone, Copy)]
pub struct Radial<R> {
    /// The axis that is the radius.
    pub axis: usize,
    /// The radius of the first cell's centre, in cells.
    pub first_radius: R,
    /// Under MPI, the index in the whole grid of the cell that this process counts as 0.
    pub first_index: R,
    /// The index of the outermost cell.
    pub last_index: R,
    /// For the two sides, -1 if ghosts are mirror images and otherwise 1.
    pub ghost_signs: [R; 2],
    pub is_spherical: bool,
}

impl<R: Real> Radial<R> {
    /// The areas of a cell's inner and outer face, over its volume per unit width.
    #[inline(always)]
    fn areas(&self, index: R) -> [R; 2] {
        let (radius, half) = (self.first_radius + (self.first_index + index), index.constant(0.5));
        let (inner, outer) = (radius - half, radius + half);
        if self.is_spherical {
            let per_volume = (radius * radius + index.constant(1.0 / 12.0)).inverse();
            return [inner * inner * per_volume, outer * outer * per_volume];
        }
        [inner * radius.inverse(), outer * radius.inverse()]
    }

    /// The difference of two fluxes of a scalar.
    #[inline(always)]
    pub fn scalar_inflow(&self, index: R, [low, high]: [R; 2], inverse_spacing: R) -> R {
        let [inner, outer] = self.areas(index);
        (low * inner - high * outer) * inverse_spacing
    }

    /// The difference of two fluxes, with the geometric source. That source is the cell's own
    /// pressure times the difference of the areas, so it is taken off both momentum fluxes.
    #[inline(always)]
    pub fn net_inflow<const N: usize>(
        &self,
        index: R,
        [mut low, mut high]: [Conserved<R, N>; 2],
        pressure: R,
        inverse_spacing: R,
    ) -> Conserved<R, N> {
        let [inner, outer] = self.areas(index);
        low.normal_momentum = low.normal_momentum - pressure;
        high.normal_momentum = high.normal_momentum - pressure;
        (low * inner - high * outer) * inverse_spacing
    }

    /// The factor on gravity that a linear pressure balances. It is 1 but for a sphere.
    #[inline(always)]
    pub fn gravity_factor(&self, index: R) -> R {
        let [inner, outer] = self.areas(index);
        if self.is_spherical { (inner + outer).times(0.5) } else { index.constant(1.0) }
    }

    /// Half the fraction by which a stream widens across a cell. A mirror image narrows as much, or
    /// its wall would leak.
    #[inline(always)]
    pub fn half_area_change(&self, index: R) -> R {
        let [inner, outer] = self.areas(index.max(index.zero()).min(self.last_index));
        let beyond =
            R::select(self.last_index.less_than(index), self.ghost_signs[1], index.constant(1.0));
        (outer - inner).times(0.5)
            * R::select(index.less_than(index.zero()), self.ghost_signs[0], beyond)
    }
}
