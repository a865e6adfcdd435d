//! Faces that grow with the radius, round an axis or a centre.

use super::real::Real;
use super::state::Conserved;

/// A `radius` is that of a cell's centre, over the cell's own width. A mirror image has it negative.
#[derive(Clone, Copy)]
pub struct Radial {
    /// The axis that is the radius.
    pub axis: usize,
    pub is_spherical: bool,
}

impl Radial {
    /// Those along which a face grows with the radius.
    #[inline(always)]
    pub fn curved_axes(&self) -> f64 {
        if self.is_spherical { 2.0 } else { 1.0 }
    }

    /// The areas of a cell's inner and outer face, over its volume per unit width.
    #[inline(always)]
    pub fn areas<R: Real>(&self, radius: R) -> [R; 2] {
        let half = radius.constant(0.5);
        let (inner, outer) = (radius - half, radius + half);
        if self.is_spherical {
            let per_volume = (radius * radius + radius.constant(1.0 / 12.0)).inverse();
            return [inner * inner * per_volume, outer * outer * per_volume];
        }
        [inner * radius.inverse(), outer * radius.inverse()]
    }

    /// The difference of two fluxes of a scalar.
    #[inline(always)]
    pub fn scalar_inflow<R: Real>(&self, radius: R, [low, high]: [R; 2], inverse_spacing: R) -> R {
        let [inner, outer] = self.areas(radius);
        (low * inner - high * outer) * inverse_spacing
    }

    /// The difference of two fluxes, with the geometric source. That source is the cell's own
    /// pressure times the difference of the areas, so it is taken off both momentum fluxes.
    #[inline(always)]
    pub fn net_inflow<R: Real, const N: usize>(
        &self,
        radius: R,
        [mut low, mut high]: [Conserved<R, N>; 2],
        pressure: R,
        inverse_spacing: R,
    ) -> Conserved<R, N> {
        let [inner, outer] = self.areas(radius);
        low.normal_momentum = low.normal_momentum - pressure;
        high.normal_momentum = high.normal_momentum - pressure;
        (low * inner - high * outer) * inverse_spacing
    }

    /// The factor on gravity that a linear pressure balances. It is 1 but for a sphere.
    #[inline(always)]
    pub fn gravity_factor<R: Real>(&self, radius: R) -> R {
        let [inner, outer] = self.areas(radius);
        if self.is_spherical { (inner + outer).times(0.5) } else { radius.constant(1.0) }
    }

    /// Half the fraction by which a stream widens across a cell. A mirror image narrows as much, or
    /// its wall would leak.
    #[inline(always)]
    pub fn half_area_change<R: Real>(&self, radius: R) -> R {
        let [inner, outer] = self.areas(radius);
        (outer - inner).times(0.5)
    }
}
