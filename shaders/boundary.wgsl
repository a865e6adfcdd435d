// Fills the ghost cells of a stage's input. These rules are linear, so they hold for L(U) too.
// The corners stay empty: no flux that is kept depends on them.

const FREE = 0u;
const WALL = 1u;
const PERIODIC = 2u;

@group(0) @binding(1) var<storage, read> clock: Clock;
@group(0) @binding(2) var<storage, read_write> cells: array<Conserved>;

// The cell, among `count` in a line, that the ghost at `position` copies.
fn ghost_source(kind: u32, position: i32, count: i32) -> i32 {
    let low_side = position < 0;
    if kind == WALL {
        return select(2 * count - 1 - position, -1 - position, low_side);
    }
    if kind == PERIODIC {
        return select(position - count, position + count, low_side);
    }
    return select(count - 1, 0, low_side);
}

// The cell at (i, j), from the stored ones.
fn unfolded(i: i32, j: i32) -> Conserved {
    if SYMMETRIC && i < j {
        return transposed(cells[index_of(j, i)]);
    }
    return cells[index_of(i, j)];
}

// Threads run along a side in x; y counts the layers, and z the sides. When only half of the
// grid is stored, the diagonal is a fifth side.
@compute @workgroup_size(THREADS)
fn fill_ghosts(@builtin(global_invocation_id) id: vec3<u32>) {
    let side = id.z;
    let across_x = side < 2u;
    let along = i32(id.x);
    let layer = i32(id.y);
    if clock.state != RUNNING || along >= select(parameters.nx, parameters.ny, across_x) {
        return;
    }
    if SYMMETRIC && side == 4u {
        if along > layer {
            cells[index_of(along - 1 - layer, along)] = unfolded(along - 1 - layer, along);
        }
        return;
    }
    let count = select(parameters.ny, parameters.nx, across_x);
    let position = select(count + layer, -1 - layer, side % 2u == 0u);
    let kind = parameters.boundaries[side];
    let source = ghost_source(kind, position, count);
    let origin = select(vec2(along, source), vec2(source, along), across_x);
    let place = select(vec2(along, position), vec2(position, along), across_x);
    let cell = unfolded(origin.x, origin.y);
    let image = select(transposed(mirrored(transposed(cell))), mirrored(cell), across_x);
    cells[index_of(place.x, place.y)] = select(cell, image, kind == WALL);
}
