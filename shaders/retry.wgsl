// What a retried step adds, when an ordinary one has left a cell unphysical.

#include mixture
#include positivity
#include solid

// The fraction of the first-order density and pressure that the blended flux must leave.
const KEPT_FRACTION = 0.1;

// Blends `flux` with the first-order Lax-Friedrichs flux, just enough to keep both cells positive.
// `dt_area_per_volume` is the number of a cell's faces times dt/dx.
fn limited_flux(flux: Conserved, before: Conserved, after: Conserved, dt_area_per_volume: real) -> Conserved {
    let left = gas_or_mirror(after, before);
    let right = gas_or_mirror(before, after);
    let from_left = floored_face_state(left);
    let from_right = floored_face_state(right);
    let speed = max(
        abs(from_left.velocity) + from_left.sound_speed,
        abs(from_right.velocity) + from_right.sound_speed,
    );
    let volumes = select(vec2(from_left.velocity + speed, from_right.velocity - speed) * 0.5, vec2<real>(0.0), is_solid(before) | is_solid(after));
    let safe = with_composition(times(plus(flux_through(from_left, -speed), flux_through(from_right, speed)), 0.5), carried_composition(volumes, left, right));
    let excess = minus(flux, safe);
    let fraction = min(
        allowed_fraction(left, minus(left, times(safe, dt_area_per_volume)), times(excess, -dt_area_per_volume)),
        allowed_fraction(right, plus(right, times(safe, dt_area_per_volume)), times(excess, dt_area_per_volume)),
    );
    // Chosen and not multiplied by zero, since `flux` may be infinite.
    return either(flux, either(safe, plus(safe, times(excess, fraction)), fraction > 0.0), fraction < 1.0);
}

// How much of `change` may be added to `moved`, from 0 to 1, in the gas of a `cell`.
fn allowed_fraction(cell: Conserved, moved: Conserved, change: Conserved) -> real {
    let state = with_composition(moved, composition_of(cell));
    let by_density = fraction_above_kept(state.x, state.x + change.x);
    let changed = with_composition(plus(state, times(change, by_density)), composition_of(cell));
    let fraction = by_density * fraction_above_kept(with_p_inf(cell, pressure_of(state)), with_p_inf(cell, pressure_of(changed)));
    return select(real(), fraction, is_physical(as_ideal(state)) & is_finite(change.x + change.w) & (fraction > 0.0));
}

// How far a straight line from `start` to `end` stays above the fraction that must be kept.
fn fraction_above_kept(start: real, end: real) -> real {
    let kept = start * KEPT_FRACTION;
    return select((start - kept) / (start - end), real(1.0), kept < end);
}

struct Floored {
    cell: Conserved,
    was_raised: bool,
}

// Raises a density or an internal energy that has sunk into round-off.
// A larger deficit is left for a shorter step to cure. The solver's units make typical values 1.
fn floored(cell: Conserved) -> Floored {
    let vacuum = real(EPSILON * EPSILON);
    let too_thin = abs(cell.x) < vacuum;
    let density = select(cell.x, vacuum, too_thin);

    let kinetic = momentum_squared(cell) * 0.5 / density;
    let internal = cell.w - kinetic;
    let round_off = kinetic * EPSILON + vacuum;
    let too_cold = (internal < round_off * 2.0) & (round_off * -64.0 < internal);
    let energy = select(cell.w, kinetic + round_off * 16.0, too_cold);
    return Floored(in_gas_of(cell, density, cell.y, cell.z, energy), too_thin || too_cold);
}
