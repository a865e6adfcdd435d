// The places of the one layer of ghosts that the viscous terms have round the grid. Each side has a plane of
// slots, with a rim for the ghosts that lie beyond two sides at once. Of those, only the slot of the later axis is read.
//
// A place here is (i, j, k) in the grid, whichever way a sweep has turned it.

#include layout

const RIM = vec3(1, i32(DIMENSIONS > 1), i32(DIMENSIONS > 2));

fn cell_counts() -> vec3<i32> {
    return vec3<i32>(vec3(parameters.grid_counts, parameters.layer_count));
}

// The slots of one side across each axis.
fn ghost_layer_areas() -> vec3<i32> {
    let padded = cell_counts() + 2 * RIM;
    return padded.yxx * padded.zzy * RIM;
}

// For each axis, whether a place lies beyond a side.
fn is_outside(place: vec3<i32>) -> vec3<bool> {
    return vec3<u32>(place) >= vec3<u32>(cell_counts());
}

// Of a place that does.
fn ghost_layer_slot(place: vec3<i32>) -> u32 {
    let areas = ghost_layer_areas();
    let padded = cell_counts() + 2 * RIM;
    let starts = vec3(0, 2 * areas.x, 2 * (areas.x + areas.y)) + select(areas, vec3(0), place < vec3(0));
    let slots = starts + (place + RIM).zzy * padded.yxx + (place + RIM).yxx;
    let outside = is_outside(place);
    return u32(select(select(slots.x, slots.y, DIMENSIONS > 1 && outside.y), slots.z, DIMENSIONS > 2 && outside.z));
}

// The way back.
fn ghost_layer_place(slot: i32) -> vec3<i32> {
    let areas = ghost_layer_areas();
    let axis = i32(slot >= 2 * areas.x) + i32(slot >= 2 * (areas.x + areas.y));
    let rest = slot - select(0, 2 * areas.x, axis > 0) - select(0, 2 * areas.y, axis > 1);
    let width = (cell_counts() + 2 * RIM).yxx[axis];
    let first = rest % areas[axis] % width;
    let second = rest % areas[axis] / width;
    let along = select(select(vec3(0, first, second), vec3(first, 0, second), axis == 1), vec3(first, second, 0), axis == 2) - RIM;
    return select(along, select(vec3(-1), cell_counts(), rest >= areas[axis]), vec3(0, 1, 2) == vec3(axis));
}

// That of the ghost beyond the face of `cell` on a side across `axis`.
fn slot_beyond(axis: i32, is_high: bool, cell: vec3<i32>) -> u32 {
    return ghost_layer_slot(select(cell, select(vec3(-1), cell_counts(), is_high), vec3(0, 1, 2) == vec3(axis)));
}

// The boundaries' table has a record for each slot beyond one side: the kind of its ViscousBoundary, the velocity, the
// temperature, and then Y of each tracer that diffuses.
fn side_record(slot: u32) -> u32 {
    return parameters.first_side_record + slot * RECORD_LENGTH;
}

const FIRST_RECORDED_FRACTION = RECORD_LENGTH - DIFFUSING_TRACERS;
