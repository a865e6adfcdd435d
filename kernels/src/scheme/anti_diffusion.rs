//! The anti-diffusion that restores the contact and shear waves inside the Riemann fan.

use super::fan::Fan;
use super::mixture::{interface_energy, mean_gas};
use super::positivity::{is_steep_contact, shear_energy_limit, steep_contact_densities};
use super::real::Real;
use super::safeguards::Safeguards;
use super::state::Conserved;
use super::tangential::Tangential;

/// The paper's (q_rho, q_n), for a jump that the edges of the fan leave at `b_minus` and `b_plus`
/// (Chu, Kurganov and Xin, section 2.3.1). `densities` stand for those of the two sides.
#[inline(always)]
pub fn sharpest_jump<R: Real, const N: usize>(
    fan: &Fan<R, N>,
    [b_minus, b_plus]: [R; 2],
    densities: [R; 2],
) -> (R, Tangential<R, N>) {
    let (left, star, right) = (fan.left.conserved, fan.star, fan.right.conserved);
    (
        R::minmod(b_minus * (densities[0] - star.density), b_plus * (densities[1] - star.density)),
        Tangential::minmod(
            (left.tangential_momentum - star.tangential_momentum) * b_minus,
            (right.tangential_momentum - star.tangential_momentum) * b_plus,
        ),
    )
}

/// The paper's (q_rho, u* q_rho, q_n, q_E), with our safeguards.
#[inline(always)]
pub fn anti_diffusion<R: Real, const N: usize>(
    fan: &Fan<R, N>,
    edges: [R; 2],
    safeguards: &mut impl Safeguards<R>,
) -> Conserved<R, N> {
    let mut densities = [fan.left.conserved.density, fan.right.conserved.density];
    let is_steep = is_steep_contact(densities[0], fan.star.density, densities[1]);
    if safeguards.trigger(is_steep) {
        densities = steep_contact_densities(&fan.left, &fan.right, is_steep).into();
    }
    complete_anti_diffusion(fan, edges, sharpest_jump(fan, edges, densities), safeguards)
}

/// Completes (q_rho, q_n), so that velocity and pressure do not jump.
#[inline(always)]
pub fn complete_anti_diffusion<R: Real, const N: usize>(
    fan: &Fan<R, N>,
    [b_minus, b_plus]: [R; 2],
    (q_density, mut q_tangential): (R, Tangential<R, N>),
    safeguards: &mut impl Safeguards<R>,
) -> Conserved<R, N> {
    let (u_star, v_star) = (fan.u_star, fan.v_star);
    let [mass_left, mass_right] = sub_cell_masses(fan, [b_minus, b_plus], q_density);
    // The part of q_n that makes v jump, and the kinetic energy per unit mass in that jump.
    // Where a sub-cell has no width the shear is zero too, and the bound turns 0/0 into 0.
    let mut shear = q_tangential - v_star * q_density;
    let mass_product = (mass_left * mass_right).max(u_star.constant(R::TINY));
    let mut shear_energy = shear.dot(shear).times(0.5) / mass_product;

    let kinetic_energy = (u_star * u_star + v_star.dot(v_star)).times(0.5);
    let internal_energy = fan.specific_energy - kinetic_energy;
    // A stiffened gas cannot spare p_inf/rho of that, which is this fraction.
    let bound = mean_gas(fan, [b_minus, b_plus]).map(
        #[inline(always)]
        |gas| (gas.big_pi, (gas.big_gamma + u_star.constant(1.0)) * fan.star.density),
    );
    // A cheap test first, which holds wherever the limit acts.
    let may_be_too_sharp = match bound {
        Some((numerator, denominator)) => {
            ((internal_energy - (shear_energy + shear_energy)) * denominator).less_than(numerator)
        }
        None => internal_energy.less_than(shear_energy + shear_energy),
    };
    if safeguards.trigger(may_be_too_sharp) {
        let spare_energy = match bound {
            Some((numerator, denominator)) => internal_energy - numerator / denominator,
            None => internal_energy,
        };
        let limit = shear_energy_limit(spare_energy);
        let too_sharp = limit.less_than(shear_energy);
        shear = Tangential::select(too_sharp, shear * (limit / shear_energy).sqrt(), shear);
        shear_energy = R::select(too_sharp, limit, shear_energy);
        q_tangential = Tangential::select(too_sharp, shear + v_star * q_density, q_tangential);
    }

    // The paper's q_E with its sign corrected and K(b+) - K(b-) multiplied out.
    let mut q_energy = kinetic_energy * q_density + v_star.dot(shear)
        - shear_energy * ((mass_right - mass_left) - q_density);
    if let Some(jump) = interface_energy(fan, [b_minus, b_plus], internal_energy - shear_energy) {
        q_energy = q_energy + jump;
    }
    Conserved {
        density: q_density,
        normal_momentum: u_star * q_density,
        tangential_momentum: q_tangential,
        energy: q_energy,
    }
}

/// The mass swept into the sub-cells on the two sides of the jump: -b- rho_L and b+ rho_R.
#[inline(always)]
pub fn sub_cell_masses<R: Real, const N: usize>(
    fan: &Fan<R, N>,
    [b_minus, b_plus]: [R; 2],
    q_density: R,
) -> [R; 2] {
    [-(b_minus * fan.star.density + q_density), b_plus * fan.star.density + q_density]
}
