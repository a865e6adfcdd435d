// Faces that grow with the radius, round an axis or a centre. The radius is y in 2-D, and x in 1-D or in a sweep.

#include metric
#include source

// The areas of a cell's inner and outer face, over its volume per unit width.
fn areas(index: i32) -> vec2<real> {
    let radius = radius_at(select(0, index, RADIAL));
    let faces = vec2(radius - 0.5, radius + 0.5);
    if SPHERICAL {
        return faces * faces * (1.0 / (radius * radius + 1.0 / 12.0));
    }
    return faces * (1.0 / radius);
}

// The position of a place along the axis that may be a radius, and one over the size of its cell along that.
fn radial_position(place: vec2<i32>) -> i32 {
    return select(place.x, place.y, TWO_D);
}

fn inverse_radial_spacing(place: vec2<i32>) -> real {
    let inverse = inverse_spacing_at(place);
    return select(inverse.x, inverse.y, TWO_D);
}

// `net_inflow` along that axis. The cell's own pressure acts on its flanks, so only what the faces add to that moves it.
fn radial_net_inflow(place: vec2<i32>, low_flux: Conserved, high_flux: Conserved, cell: Conserved) -> Conserved {
    let inverse_spacing = inverse_radial_spacing(place);
    if !RADIAL {
        return net_inflow(low_flux, high_flux, inverse_spacing);
    }
    let faces = areas(radial_position(place));
    // With several gases the faces come from the floored pressure, which an early stage may need.
    let own = new_state(0.0, select(pressure_of(cell), floored_pressure(cell), MIXED), Tangential(), 0.0);
    return net_inflow(times(minus(low_flux, own), faces.x), times(minus(high_flux, own), faces.y), inverse_spacing);
}

// The same for tracers.
fn radial_scalar_inflow(place: vec2<i32>, low_flux: vec4<real>, high_flux: vec4<real>) -> vec4<real> {
    let faces = select(vec2<real>(1.0), areas(radial_position(place)), RADIAL);
    return (low_flux * faces.x - high_flux * faces.y) * inverse_radial_spacing(place);
}

// The factor on gravity that a linear pressure balances. It is 1 but for a sphere.
fn radial_weight(index: i32) -> real {
    let faces = areas(index);
    return select(real(1.0), (faces.x + faces.y) * 0.5, SPHERICAL);
}

// Half the fraction by which a stream widens across a cell. A mirror image narrows as much, or its
// wall would leak.
fn half_area_change(index: i32) -> real {
    let last = select(parameters.nx, parameters.ny, TWO_D) - 1;
    let faces = areas(clamp(index, 0, last));
    let is_image = (index < 0 && INNER_WALL) || (index > last && OUTER_WALL);
    return (faces.y - faces.x) * select(real(0.5), real(-0.5), is_image);
}
