// What acts on the gas and may differ from cell to cell: gravity, and a case's own sources.
// CASE_FORCING is made from the case file, and reads `forcing_table`. It defines `gravity_in` if
// gravity varies, `inverse_spacing_in` and `radius_in` if the grid is stretched, and `source_terms` and
// `step_limit` if there are sources.

#include gas

#if FORCING
#include CASE_FORCING

@group(0) @binding(FORCING_BINDING) var<storage, read> forcing_table: array<real>;

// The cell whose size, gravity and sources a place has: the nearest, or across a periodic side the same.
fn cell_for(place: vec2<i32>) -> vec3<u32> {
    let counts = vec2(parameters.nx, parameters.ny);
    let wrapped = place + counts * (vec2<i32>(place < vec2(0)) - vec2<i32>(place >= counts));
    return grid_place(vec2<u32>(clamp(select(place, wrapped, vec2(WRAPS_X, WRAPS_Y)), vec2(0), counts - 1)));
}
#end

// Along x and y. A sweep has only the part along its own axis.
fn gravity_at(place: vec2<i32>) -> vec2<real> {
    #if VARYING_GRAVITY
        let parts = gravity_in(cell_for(place));
        return select(parts.xy, vec2(parts[AXIS], 0.0), SWEPT);
    #else
        return vec2(parameters.gravity.x, select(parameters.gravity.y, real(), SWEPT));
    #end
}

#if SOURCES
#include elementary

struct SourceTerms {
    // What they add to dU/dt.
    gas: Conserved,
    // The source of a tracer's rho Y is its gain, less the loss times Y.
    gain: vec4<real>,
    loss: vec4<real>,
    // The source of E for Hancock's predictor, which keeps a cell's gas as it is.
    predictor_energy: real,
}
#end
