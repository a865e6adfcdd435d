// What A-WENO adds to a flux, so that a difference of fluxes is a fifth-order derivative: the mean
// of one term G from each of the two cells at the face.

#include solid

// G fades out as the contrast among five cells grows from this to twice this.
const FADING_CONTRAST = 4.0;

// G = -d2 F/24 + 19 d4 F/1920, with d2 and d4 the central differences at the middle cell.
// `pressure_offsets` has the neighbours' pressures in equilibrium, less the middle cell's.
fn flux_correction(states: Neighbourhood, pressure_offsets: vec4<real>) -> Conserved {
    let twice_own = times(flux_through(states[2], 0.0), 2.0);
    var near = minus(plus(flux_through(states[1], 0.0), flux_through(states[3], 0.0)), twice_own);
    var far = minus(plus(flux_through(states[0], 0.0), flux_through(states[4], 0.0)), twice_own);
    // The difference of the equilibrium's own fluxes is the cell's weight already.
    if BALANCES {
        near.y -= pressure_offsets.y + pressure_offsets.z;
        far.y -= pressure_offsets.x + pressure_offsets.w;
    }
    // G is not limited: beside a strong jump it would take more from the thin side than is there.
    let fraction = max(min(2.0 - contrast(states) * (1.0 / FADING_CONTRAST), 1.0), 0.0);
    return minus(times(far, fraction * (19.0 / 1920.0)), times(near, fraction * (156.0 / 1920.0)));
}

// The ratio of the extreme densities or pressures. Differences in velocity count as the pressure
// that they could raise.
fn contrast(states: Neighbourhood) -> real {
    let a = primitives(states[0]);
    let b = primitives(states[1]);
    let c = primitives(states[2]);
    let d = primitives(states[3]);
    let e = primitives(states[4]);
    let least = lesser(lesser(lesser(lesser(a, b), c), d), e);
    let most = greater(greater(greater(greater(a, b), c), d), e);
    return max(most.x / least.x, (most.w + least.x * momentum_squared(minus(most, least))) / least.w);
}

fn lesser(a: Primitives, b: Primitives) -> Primitives {
    return new_state(min(a.x, b.x), min(a.y, b.y), min(a.z, b.z), min(a.w, b.w));
}

fn greater(a: Primitives, b: Primitives) -> Primitives {
    return new_state(max(a.x, b.x), max(a.y, b.y), max(a.z, b.z), max(a.w, b.w));
}

// `flux` with the mean G of the cells at a face. Their faces there show which are solid.
fn corrected(flux: Conserved, left: Conserved, right: Conserved, left_face: Conserved, right_face: Conserved) -> Conserved {
    // A mirror image's flux is the mirrored flux, reversed.
    let from_left = either(left, times(mirrored(right), -1.0), is_solid(left_face));
    let from_right = either(right, times(mirrored(left), -1.0), is_solid(right_face));
    return plus(flux, times(plus(from_left, from_right), 0.5));
}
