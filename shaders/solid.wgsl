// Solid cells, which reflect like walls. A solid cell holds zeros, so it needs no separate mask.

fn is_solid(cell: Conserved) -> bool {
    return SOLIDS && abs(cell.x) < TINY;
}

// `neighbour`, or if that is solid the mirror image of `cell`.
fn beyond(cell: Conserved, neighbour: Conserved) -> Conserved {
    return select(neighbour, mirrored(cell), is_solid(neighbour));
}

// The same for two neighbours on each side. What lies behind a solid is hidden by its mirror.
fn five_beyond(cells: array<Conserved, 5>) -> array<Conserved, 5> {
    let previous = beyond(cells[2], cells[1]);
    let next = beyond(cells[2], cells[3]);
    return array(
        select(beyond(cells[1], cells[0]), mirrored(next), is_solid(cells[1])),
        previous,
        cells[2],
        next,
        select(beyond(cells[3], cells[4]), mirrored(previous), is_solid(cells[3])),
    );
}

// The same for the two sides of a face.
fn across(near: FaceState, far: FaceState) -> FaceState {
    let solid = is_solid(far.conserved);
    return FaceState(
        beyond(near.conserved, far.conserved),
        select(far.velocity, -near.velocity, solid),
        select(far.pressure, near.pressure, solid),
        select(far.sound_speed, near.sound_speed, solid),
    );
}

// `value`, or zeros if `cell` is solid.
fn unless_solid(cell: Conserved, value: Conserved) -> Conserved {
    return select(value, Conserved(), is_solid(cell));
}
