// Solid cells, which reflect like walls. A solid cell holds zeros, so it needs no separate mask.

#include gas

fn is_solid(cell: Conserved) -> bool {
    return SOLIDS && abs(cell.x) < TINY;
}

// `neighbour`, or if that is solid the mirror image of `cell`.
fn gas_or_mirror(cell: Conserved, neighbour: Conserved) -> Conserved {
    return either(neighbour, mirrored(cell), is_solid(neighbour));
}

// The same for the two sides of a face.
fn face_or_mirror(near: FaceState, far: FaceState) -> FaceState {
    let solid = is_solid(far.conserved);
    return FaceState(
        gas_or_mirror(near.conserved, far.conserved),
        select(far.velocity, -near.velocity, solid),
        select(far.pressure, near.pressure, solid),
        select(far.sound_speed, near.sound_speed, solid),
    );
}

// `value`, or zeros if `cell` is solid.
fn unless_solid(cell: Conserved, value: Conserved) -> Conserved {
    return either(value, Conserved(), is_solid(cell));
}

// W, with zeros in a solid.
fn primitives_or_solid(cell: Conserved) -> Primitives {
    return unless_solid(cell, floored_primitives(cell));
}
