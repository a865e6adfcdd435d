// The anti-diffusion that restores the contact and shear waves inside the Riemann fan.

#include mixture
#include positivity

struct Jump {
    density: real,
    tangential: Tangential,
}

// The paper's (q_rho, q_n), for a jump that the edges of the fan leave at b- and b+.
// `densities` stand for those of the two sides.
fn sharpest_jump(fan: Fan, edges: vec2<real>, densities: vec2<real>) -> Jump {
    let by_density = edges * (densities - fan.star.x);
    let by_momentum = tangential_minmod(edges.x * (fan.left.conserved.z - fan.star.z), edges.y * (fan.right.conserved.z - fan.star.z));
    return Jump(minmod(by_density.x, by_density.y), by_momentum);
}

// The paper's (q_rho, u* q_rho, q_n, q_E), with our safeguards.
fn anti_diffusion(fan: Fan, edges: vec2<real>) -> Conserved {
    var densities = vec2(fan.left.conserved.x, fan.right.conserved.x);
    if is_steep_contact(densities.x, fan.star.x, densities.y) {
        densities = steep_contact_densities(fan.left, fan.right);
    }
    return complete_anti_diffusion(fan, edges, sharpest_jump(fan, edges, densities));
}

// Completes (q_rho, q_n), so that velocity and pressure do not jump.
fn complete_anti_diffusion(fan: Fan, edges: vec2<real>, jump: Jump) -> Conserved {
    let q_density = jump.density;
    var q_tangential = jump.tangential;
    // Mass swept into the sub-cells on the two sides of the jump: -b- rho_L and b+ rho_R.
    let mass_left = -(edges.x * fan.star.x + q_density);
    let mass_right = edges.y * fan.star.x + q_density;
    // The part of q_n that makes v jump, and the kinetic energy per unit mass in that jump.
    // Where a sub-cell has no width the shear is zero too, and the bound turns 0/0 into 0.
    var shear = q_tangential - fan.v_star * q_density;
    var shear_energy = sum_of(shear * shear) * 0.5 / max(mass_left * mass_right, TINY);

    let kinetic_energy = (fan.u_star * fan.u_star + sum_of(fan.v_star * fan.v_star)) * 0.5;
    let internal_energy = fan.specific_energy - kinetic_energy;
    var spare_energy = internal_energy;
    #if MIXED
        let mean = mean_gas(fan, edges);
        spare_energy -= mean.y / ((mean.x + 1.0) * fan.star.x);
    #end
    let limit = shear_energy_limit(spare_energy);
    if limit < shear_energy {
        shear *= sqrt(limit / shear_energy);
        shear_energy = limit;
        q_tangential = shear + fan.v_star * q_density;
    }

    // The paper's q_E with its sign corrected and K(b+) - K(b-) multiplied out.
    var q_energy = kinetic_energy * q_density + sum_of(fan.v_star * shear)
        - shear_energy * ((mass_right - mass_left) - q_density);
    #if MIXED
        q_energy += interface_energy(fan, edges, internal_energy - shear_energy);
    #end
    return new_state(q_density, fan.u_star * q_density, q_tangential, q_energy);
}
