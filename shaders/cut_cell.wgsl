// Volumes of any shape: their slopes, and the pressure on their walls.
// Offsets are in half cells, so that a half slope times an offset is a change of state.

#include hydrostatic
#include hancock
#include quadratic_fit

// A neighbour whose direction makes a tangent below this with a contour line does not limit the slope.
const CONTOUR_TOLERANCE = 0.25;
// The fraction of a volume's density or pressure by which its slopes may change that at a face.
const LARGEST_FITTED_CHANGE = 0.5;
// Under gravity a false slope of density would curve the pressure. So the slope fades out at the edge
// of a layer, as the relative range of the density grows from this to twice this.
const LAYER_CONTRAST = 0.25;
// It also fades out in a uniform layer, where it is below twice this fraction of the hydrostatic slope.
const LEAST_LAYER_SLOPE = 0.125;

// W across a control volume. With Hancock's integrator its linear part is half a step on.
struct VolumeProfile {
    sloped: Prediction,
    curvatures: Curvatures,
}

// The least-squares slopes so far, and the extremes of the differences that they come from.
struct LeastSquares {
    slopes: Slopes,
    least: FourNumbers,
    most: FourNumbers,
}

// Of the gas in a cell that has these `potential_drops`.
fn increments(state: Primitives, potential_drops: vec2<real>) -> Slopes {
    if !BALANCES {
        return Slopes();
    }
    return Slopes(first_four(primitive_increment(state, potential_drops.x)), first_four(primitive_increment(state, potential_drops.y)));
}

// Only what departs from equilibrium is fitted and limited. `here` and `there` are the two cells' increments.
fn departure(own: Primitives, here: Slopes, state: Primitives, there: Slopes, offset: vec2<real>) -> FourNumbers {
    return first_four(minus(state, own)) - ((there.x + here.x) * offset.x + (there.y + here.y) * offset.y) * 0.5;
}

fn with_neighbour(fit: LeastSquares, change: FourNumbers, weight: vec2<real>) -> LeastSquares {
    let slopes = Slopes(fit.slopes.x + change * weight.x, fit.slopes.y + change * weight.y);
    return LeastSquares(slopes, min(fit.least, change), max(fit.most, change));
}

// The slopes fade out as the contrast around a volume grows from `fade_threshold` to twice that.
fn smooth_fraction(fit: LeastSquares, own: Primitives, fade_threshold: real) -> real {
    let span = fit.most - fit.least;
    let ratio = max(span.x / own.x, (span.w + own.x * (span.y * span.y + span.z * span.z)) / with_p_inf(own, own.w));
    return max(min(2.0 - ratio / fade_threshold, 1.0), 0.0);
}

// The fractions of the slopes that overshoot a neighbour by no more than theta allows.
fn fractions_towards(fit: LeastSquares, offset: vec2<real>) -> FourNumbers {
    let change = fit.slopes.x * offset.x + fit.slopes.y * offset.y;
    let sideways = fit.slopes.x * offset.y - fit.slopes.y * offset.x;
    let slack = max(abs(sideways) * CONTOUR_TOLERANCE - abs(change), FourNumbers());
    let bound = select(fit.most, -fit.least, change < FourNumbers());
    return capped_ratio(bound * (parameters.half_theta * 2.0) + slack, abs(change));
}

// `extent` has the largest offsets of the volume's faces.
fn bounded_slopes(fit: LeastSquares, limited: Slopes, own: Primitives, hydrostatic: Slopes, extent: vec2<real>) -> Slopes {
    var x = limited.x + hydrostatic.x;
    var y = limited.y + hydrostatic.y;
    if BALANCES {
        let flattest = (abs(hydrostatic.x) + abs(hydrostatic.y)) * LEAST_LAYER_SLOPE;
        let steepness = capped_ratio(abs(x) + abs(y) - flattest, flattest).x;
        let smoothness = 2.0 - (fit.most.x - fit.least.x) / own.x * (1.0 / LAYER_CONTRAST);
        let faded = FourNumbers(max(min(smoothness, steepness), 0.0), 1.0, 1.0, 1.0);
        x *= faded;
        y *= faded;
    }
    let kept = capped_ratio(first_four(shifted_state(own)) * LARGEST_FITTED_CHANGE, abs(x) * extent.x + abs(y) * extent.y);
    let factors = FourNumbers(kept.x, 1.0, 1.0, kept.w);
    return Slopes(x * factors, y * factors);
}

// W at an offset from the centroid.
fn state_at(profile: VolumeProfile, offset: vec2<real>) -> Primitives {
    let volume = profile.sloped;
    let terms = profile.curvatures;
    let curved = (terms.xx * (offset.x * offset.x) + terms.yy * (offset.y * offset.y)) + terms.xy * (offset.x * offset.y);
    let state = first_four(volume.middle) + ((first_four(volume.along_x) * offset.x + first_four(transposed(volume.along_y)) * offset.y) + curved);
    let least = first_four(shifted_state(volume.middle)).xw * LEAST_FRACTION;
    return in_gas_of(volume.middle, max(state.x, least.x), state.y, state.z, max(state.w, without_p_inf(volume.middle, least.y)));
}

// The same with the curvature of the pressure in equilibrium, so that volumes of unlike size agree
// at their face.
fn balanced_state_at(volume: VolumeProfile, potential_drops: vec2<real>, offset: vec2<real>) -> Primitives {
    let state = state_at(volume, offset);
    if !BALANCES {
        return state;
    }
    let potential_drop = potential_drops.x * offset.x + potential_drops.y * offset.y;
    return in_gas_of(state, state.x, state.y, state.z, state.w + pressure_increment((state.x - volume.sloped.middle.x) * 0.5, with_p_inf(state, state.w), potential_drop));
}

// What the gas and its mirror image press each other with, if `stiffness` is 1. `normal` points
// out of the gas.
fn wall_pressure(state: Primitives, normal: vec2<real>, stiffness: real) -> real {
    let approach = state.y * normal.x + state.z * normal.y;
    return max(state.w + stiffness * state.x * approach * (approach + abs(approach) + sound_speed_of(state)), without_p_inf(state, real()));
}
