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

// Threads run along a side in x; y counts the layers, and z the sides.
@compute @workgroup_size(THREADS)
fn fill_ghosts(@builtin(global_invocation_id) id: vec3<u32>) {
    let side = id.z;
    let across_x = side < 2u;
    let along = i32(id.x);
    if clock.state != RUNNING || along >= select(parameters.nx, parameters.ny, across_x) {
        return;
    }
    let count = select(parameters.ny, parameters.nx, across_x);
    let position = select(count + i32(id.y), -1 - i32(id.y), side % 2u == 0u);
    let kind = parameters.boundaries[side];
    let source = ghost_source(kind, position, count);
    if across_x {
        let cell = cells[index_of(source, along)];
        cells[index_of(position, along)] = select(cell, mirrored(cell), kind == WALL);
    } else {
        let cell = transposed(cells[index_of(along, source)]);
        cells[index_of(along, position)] = transposed(select(cell, mirrored(cell), kind == WALL));
    }
}
