// MUSCL-Hancock: each cell advances half a step by its own slopes.

#include advection
#include radial
#include reconstruction/mod

// A cell may lie at the edge of a vacuum if its pressure changes by this fraction on the way to a face.
const STEEP_PRESSURE = 0.25;
// It does if its density changes by this fraction, or if it expands into the thinner gas faster than sound.
const STEEP_DENSITY = 0.6;
// The largest half slopes of density and pressure there, as fractions of the cell's.
const STEEPEST = vec2(0.65, 1.0 - LEAST_FRACTION);

// A cell half a step on. Each half slope is as the faces of its direction see it.
struct Prediction {
    middle: Primitives,
    along_x: Primitives,
    along_y: Primitives,
}

// At the edge of a vacuum the pressure falls twice as steeply as on an isentrope, lest each cell
// push the next one faster.
fn cooled_towards_vacuum(state: Primitives, half_slope: Primitives) -> Primitives {
    let downhill = select(-state.y, state.y, half_slope.w < 0.0);
    let escapes = sound_speed_of(state) < select(downhill, real(), half_slope.y < 0.0);
    let pressure = with_p_inf(state, state.w);
    let is_edge = (pressure * STEEP_PRESSURE < abs(half_slope.w))
        && (0.0 < (half_slope.x / state.x) * half_slope.w)
        && (escapes || state.x * STEEP_DENSITY < abs(half_slope.x));
    let d_rho = clamp_abs(half_slope.x, state.x * STEEPEST.x);
    let cooled = pressure * clamp_abs(gamma_of(state) * 2.0 * (d_rho / state.x), real(STEEPEST.y));
    let dp = select(half_slope.w, cooled, abs(half_slope.w) < abs(cooled));
    return either(half_slope, in_gas_of(half_slope, d_rho, half_slope.y, half_slope.z, dp), is_edge);
}

// `limited_y` is transposed, as its faces see it.
fn predicted(state: Primitives, limited_x: Primitives, limited_y: Primitives, dt: real, place: vec2<i32>) -> Prediction {
    var along_x = limited_x;
    var along_y = limited_y;
    if with_p_inf(state, state.w) * STEEP_PRESSURE < max(abs(along_x.w), abs(along_y.w)) {
        along_x = cooled_towards_vacuum(state, along_x);
        along_y = cooled_towards_vacuum(transposed(state), along_y);
    }
    let inverse_spacing = inverse_spacing_at(place);
    var change = advected(state, along_x, dt * inverse_spacing.x);
    if TWO_D {
        change = plus(change, transposed(advected(transposed(state), along_y, dt * inverse_spacing.y)));
    }
    var middle = minus(state, change);
    if RADIAL {
        let expansion = select(state.y * inverse_spacing.x, first_four(state).z * inverse_spacing.y, TWO_D) * dt * half_area_change(radial_position(place));
        middle = minus(middle, times(new_state(state.x, 0.0, Tangential(), bulk_modulus(state, state.w)), expansion));
    }
    if GRAVITY {
        let gain = gravity_at(place) * (dt * 0.5);
        middle = in_gas_of(middle, middle.x, middle.y + gain.x, middle.z + along_first(gain.y), middle.w);
    }
    #if SOURCES
        let terms = source_terms(place, state, stage_time(), real());
        middle = plus(middle, times(primitive_rates(state, new_state(terms.gas.x, terms.gas.y, terms.gas.z, terms.predictor_energy)), dt * 0.5));
    #end
    let least = vec2(middle.x, with_p_inf(state, middle.w)) - max(abs(first_four(along_x).xw), abs(first_four(along_y).xw));
    let is_flat = any(least < first_four(shifted_state(state)).xw * LEAST_FRACTION) || is_solid(state);
    // The composition keeps its slopes, as the tracers that hold it do.
    return Prediction(
        with_composition(either(middle, state, is_flat), composition_of(middle)),
        with_composition(either(along_x, Primitives(), is_flat), composition_of(along_x)),
        with_composition(either(along_y, Primitives(), is_flat), composition_of(along_y)),
    );
}
