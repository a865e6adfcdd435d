//! The anti-diffusion that restores the contact and shear waves inside the Riemann fan.

use super::fan::Fan;
use super::gas::Conserved;
use super::guard::Guard;
use super::limiter::minmod;
use super::positivity::{is_steep_contact, shear_energy_limit, unheated_densities};
use super::real::Real;

/// (q_rho, u* q_rho, q_n, q_E) for a jump that the edges of the fan leave at `b_minus` and
/// `b_plus` (Chu, Kurganov and Xin, section 2.3.1).
#[inline(always)]
pub fn anti_diffusion<R: Real>(
    fan: &Fan<R>,
    b_minus: R,
    b_plus: R,
    guard: &mut impl Guard<R>,
) -> Conserved<R> {
    let (left, star, right) = (fan.left.conserved, fan.star, fan.right.conserved);
    let (u_star, v_star) = (fan.u_star, fan.v_star);
    let (mut rho_left, mut rho_right) = (left.density, right.density);
    let is_steep = is_steep_contact(rho_left, star.density, rho_right);
    if guard.trips(is_steep) {
        (rho_left, rho_right) = unheated_densities(&fan.left, &fan.right, is_steep);
    }
    let q_density =
        minmod(b_minus * (rho_left - star.density), b_plus * (rho_right - star.density));
    let mut q_tangential = minmod(
        b_minus * (left.tangential_momentum - star.tangential_momentum),
        b_plus * (right.tangential_momentum - star.tangential_momentum),
    );

    // Mass swept into the sub-cells on the two sides of the jump: -b- rho_L and b+ rho_R.
    let mass_left = -(b_minus * star.density + q_density);
    let mass_right = b_plus * star.density + q_density;
    // The part of q_n that makes v jump, and the kinetic energy per unit mass in that jump.
    // Where a sub-cell has no width the shear is zero too, and the bound turns 0/0 into 0.
    let mut shear = q_tangential - v_star * q_density;
    let mass_product = (mass_left * mass_right).max(shear.constant(R::TINY));
    let mut shear_energy = (shear * shear).times(0.5) / mass_product;

    let kinetic_energy = (u_star * u_star + v_star * v_star).times(0.5);
    let limit = shear_energy_limit(fan.specific_energy - kinetic_energy);
    let too_sharp = limit.less_than(shear_energy);
    if guard.trips(too_sharp) {
        shear = R::select(too_sharp, shear * (limit / shear_energy).sqrt(), shear);
        shear_energy = R::select(too_sharp, limit, shear_energy);
        q_tangential = R::select(too_sharp, shear + v_star * q_density, q_tangential);
    }

    // The paper's q_E with its sign corrected and K(b+) - K(b-) multiplied out.
    let q_energy = kinetic_energy * q_density + v_star * shear
        - shear_energy * ((mass_right - mass_left) - q_density);
    Conserved {
        density: q_density,
        normal_momentum: u_star * q_density,
        tangential_momentum: q_tangential,
        energy: q_energy,
    }
}
