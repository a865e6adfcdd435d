// The size of any cell or ghost. A ghost is as large as the cell that stands for it.

#include forcing

// 1/dx, 1/dy and 1/dz, times the factor on a cell's step if that is local. A sweep has its own axis exchanged with x.
fn inverse_spacing_at(place: vec2<i32>) -> vec3<real> {
    #if STRETCHED
        let inverse = inverse_spacing_in(cell_for(place));
        return select(select(inverse, inverse.yxz, AXIS == 1), inverse.zyx, AXIS == 2);
    #else
        return vec3(parameters.inverse_dx, parameters.inverse_dy, parameters.inverse_dz);
    #end
}

// At the low face of the cell `after`, one over the size of the smaller of its two cells.
fn inverse_at_x_face(after: vec2<i32>) -> real {
    let own = inverse_spacing_at(after).x;
    return select(own, max(inverse_spacing_at(after - vec2(1, 0)).x, own), STRETCHED);
}

fn inverse_at_y_face(after: vec2<i32>) -> real {
    let own = inverse_spacing_at(after).y;
    return select(own, max(inverse_spacing_at(after - vec2(0, 1)).y, own), STRETCHED);
}

// That of the centre of the cells at `position` along the radius, over their own width.
fn radius_at(position: i32) -> real {
    #if STRETCHED
        return radius_in(vec3(u32(max(position, 0))));
    #else
        return parameters.first_radius + real(position);
    #end
}
