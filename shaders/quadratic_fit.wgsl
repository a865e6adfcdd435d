// The quadratic fit that a control volume takes where the flow neither turns nor compresses the gas.

#include gas

// The quadratic fades in as the strain's share grows from the first of these to the second.
const STRAIN_SHARES = vec2(0.4, 0.7);
// The weight of the gradient of pressure against that of velocity. It keeps round-off in a uniform velocity from counting as strain.
const PRESSURE_WEIGHT = 0.1;
// The fraction of a volume's pressure by which the curvature may change that at a face.
const LARGEST_CURVED_CHANGE = 0.25;
// Under gravity it also fades out as the speed squared falls below this fraction of the potential drop.
const LEAST_WIND = 0.01;

// Half slopes of (rho, u, v, p) along x and y, both as x-faces see them.
struct Slopes {
    x: FourNumbers,
    y: FourNumbers,
}

// The factors on x^2, x y and y^2, likewise.
struct Curvatures {
    xx: FourNumbers,
    xy: FourNumbers,
    yy: FourNumbers,
}

struct QuadraticFit {
    slopes: Slopes,
    curvatures: Curvatures,
}

// `part` over `whole`, and at most 1.
fn capped_ratio(part: FourNumbers, whole: FourNumbers) -> FourNumbers {
    return select(FourNumbers(1.0), part / max(whole, FourNumbers(TINY)), part < whole);
}

// `change` is from the volume's state to a neighbour's, which has these weights.
fn with_change(fit: QuadraticFit, change: FourNumbers, in_slopes: vec2<real>, in_curvatures: vec3<real>) -> QuadraticFit {
    let slopes = Slopes(fit.slopes.x + change * in_slopes.x, fit.slopes.y + change * in_slopes.y);
    let old = fit.curvatures;
    return QuadraticFit(slopes, Curvatures(old.xx + change * in_curvatures.x, old.xy + change * in_curvatures.y, old.yy + change * in_curvatures.z));
}

// 1 - (div^2 + curl^2)/|grad u|^2. It is 1 in pure strain, and 0 at any shock or shear layer.
fn strain_share(slopes: Slopes, own: Primitives, inverse_spacing: vec2<real>) -> real {
    let x = slopes.x * inverse_spacing.x;
    let y = slopes.y * inverse_spacing.y;
    let of_pressure = (x.w * x.w + y.w * y.w) / (gamma_of(own) * own.x * with_p_inf(own, own.w));
    let whole = (x.y * x.y + y.z * y.z) + (x.z * x.z + y.y * y.y) + of_pressure * PRESSURE_WEIGHT;
    return (y.y * x.z - x.y * y.z) * 2.0 / max(whole, TINY);
}

// How much of the fit a volume with this state and `extent` takes, from 0 to 1.
fn quadratic_weight(fit: QuadraticFit, own: Primitives, extent: vec2<real>, inverse_spacing: vec2<real>, potential_drops: vec2<real>) -> real {
    let terms = fit.curvatures;
    let curved = (abs(terms.xx.w) * extent.x * extent.x + abs(terms.yy.w) * extent.y * extent.y) + abs(terms.xy.w) * (extent.x * extent.y);
    let wind = select(real(), (abs(potential_drops.x) + abs(potential_drops.y)) * LEAST_WIND, BALANCES);
    let most = capped_ratio(FourNumbers(with_p_inf(own, own.w) * LARGEST_CURVED_CHANGE, momentum_squared(own), 0.0, 0.0), FourNumbers(curved, wind, 0.0, 0.0));
    let ramp = (strain_share(fit.slopes, own, inverse_spacing) - STRAIN_SHARES.x) * (1.0 / (STRAIN_SHARES.y - STRAIN_SHARES.x));
    return max(min(ramp, min(most.x, most.y)), 0.0);
}

// With the change in density that its pressure makes. Smooth flow may still carry a contact, so entropy stays limited.
fn isentropic(change: FourNumbers, own: Primitives) -> FourNumbers {
    return FourNumbers(change.w * (own.x / bulk_modulus(own, own.w)), change.yzw);
}

// The `limited` half slopes with this `weight` of the fit's own, and as much of its curvatures.
fn blended(fit: QuadraticFit, own: Primitives, limited: Slopes, weight: real) -> QuadraticFit {
    let terms = fit.curvatures;
    return QuadraticFit(
        Slopes(limited.x + isentropic(fit.slopes.x - limited.x, own) * weight, limited.y + isentropic(fit.slopes.y - limited.y, own) * weight),
        Curvatures(isentropic(terms.xx, own) * weight, isentropic(terms.xy, own) * weight, isentropic(terms.yy, own) * weight),
    );
}
