// Piecewise linear reconstruction, of U; or of W, for Hancock's predictor and for several gases.

#include hydrostatic
#include positivity

fn increment_of(cell: Conserved, potential_drop: real) -> Conserved {
    if HANCOCK || MIXED {
        return primitive_increment(cell, potential_drop);
    }
    return hydrostatic_increment(cell, potential_drop);
}

// Fractions by volume slope as the density does. In a retry they are flat, like the states of the flux that is blended in.
fn volume_half_slope(previous: FourNumbers, own: FourNumbers, next: FourNumbers) -> FourNumbers {
    return select(half_slope_by(Limiter(parameters.half_theta, parameters.central_weight), previous, own, next), FourNumbers(), RETRY);
}

fn minmod_half_slope(stencil: Stencil, potential_drop: PotentialDrop) -> Conserved {
    let cell = stencil[GHOST_WIDTH - 1];
    let previous = gas_or_mirror(cell, stencil[GHOST_WIDTH - 2]);
    let next = gas_or_mirror(cell, stencil[GHOST_WIDTH]);
    let composition = vec4(volume_half_slope(composition_of(previous), composition_of(cell), composition_of(next)).xy, 0.0, 0.0);
    if !(BALANCES && potential_drop.acts) {
        return with_composition(limited_half_slope(previous, cell, next), composition);
    }
    let own = increment_of(cell, potential_drop.size);
    let raised = plus(previous, plus(increment_of(previous, potential_drop_in(stencil[GHOST_WIDTH - 2], potential_drop.around.y, potential_drop.size)), own));
    let lowered = minus(next, plus(increment_of(next, potential_drop_in(stencil[GHOST_WIDTH], potential_drop.around.z, potential_drop.size)), own));
    let half_slope = plus(limited_half_slope(raised, cell, lowered), own);
    return with_composition(new_state(bounded_change(cell.x, half_slope.x), half_slope.y, half_slope.z, half_slope.w), composition);
}

fn minmod_faces(stencil: Stencil, potential_drop: PotentialDrop) -> CellFaces {
    let cell = stencil[GHOST_WIDTH - 1];
    let half_slope = minmod_half_slope(stencil, potential_drop);
    var faces = CellFaces(face_state(minus(cell, half_slope)), face_state(plus(cell, half_slope)), Conserved());
    if may_need_slope_scaling(cell, min(faces.low.pressure, faces.high.pressure)) {
        let scaled = times(half_slope, slope_scale(cell, half_slope));
        faces = CellFaces(floored_face_state(minus(cell, scaled)), floored_face_state(plus(cell, scaled)), Conserved());
    }
    // Hardware may do anything with the NaNs that a solid cell has made so far.
    faces.low.conserved = unless_solid(cell, faces.low.conserved);
    faces.high.conserved = unless_solid(cell, faces.high.conserved);
    return faces;
}
