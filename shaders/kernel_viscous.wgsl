// The viscous terms by the regular stencil, which it leaves in the stage's output. Each thread marches up a block of
// BLOCK_COLUMNS columns in one layer, and holds the states round its row in variables. Hardware has one column for each
// thread, and shares the loads through its caches.
//
//   j + 1   loaded, in this layer and in those beside it
//         ---- y-fluxes ----
//   j       | x-fluxes |, the z-fluxes on both sides, and then its terms       <- one turn
//         ---- y-fluxes, carried up ----

#include viscous/input
#include workgroup_maximum

const WINDOW_ROWS = 1 + 2 * RIM.y;

// By layer, by row and by column.
var<private> near: array<ViscousState, WINDOW_LAYERS * WINDOW_ROWS * WINDOW_COLUMNS>;
// V in the block's own cells of the highest row.
var<private> highest: array<Conserved, WINDOW_COLUMNS>;

// Offsets count from the block's first cell in the middle row. They are constants wherever this is inlined.
fn near_index(offset: vec3<i32>) -> i32 {
    let place = (offset + 1) * RIM;
    return (place.z * WINDOW_ROWS + place.y) * WINDOW_COLUMNS + place.x;
}

fn near_at(offset: vec3<i32>) -> ViscousState {
    return near[near_index(offset)];
}

// Makes the row that starts at `first` the highest.
fn load_row(first: vec3<i32>) {
    #unroll layer < WINDOW_LAYERS
        #unroll column < WINDOW_COLUMNS
            const OFFSET = vec3(column - 1, 0, layer - RIM.z);
            let place = vec3(min(first.x + OFFSET.x, cell_counts().x), first.yz + OFFSET.yz);
            let cell = current_cell(place);
            near[near_index(OFFSET - vec3(0, 1, 0))] = near_at(OFFSET);
            near[near_index(OFFSET)] = near_at(OFFSET + vec3(0, 1, 0));
            near[near_index(OFFSET + vec3(0, 1, 0))] = state_of(cell, place);
            if OFFSET.z == 0 {
                highest[column] = cell;
            }
        #end
    #end
}

fn step_along(axis: i32) -> vec3<i32> {
    return vec3<i32>(vec3(0, 1, 2) == vec3(axis));
}

// A vector of the grid's as the faces across `axis` see it, and back.
fn turned(vector: vec3<real>, axis: i32) -> vec3<real> {
    return select(select(vector, vector.yxz, axis == 1), vector.zyx, axis == 2);
}

// The mean of the central differences along `tangent`, in the two cells at the low face of the cell at `offset`.
fn slope_along(axis: i32, tangent: i32, first: vec3<i32>, offset: vec3<i32>) -> vec3<real> {
    if tangent >= DIMENSIONS {
        return vec3<real>();
    }
    let aside = step_along(tangent);
    let before = near_at(offset - step_along(axis) + aside).velocity - near_at(offset - step_along(axis) - aside).velocity;
    let after = near_at(offset + aside).velocity - near_at(offset - aside).velocity;
    return turned(before + after, axis) * (distances_at(tangent, (first + offset)[tangent]).inverse_span * 0.5);
}

// At the low face across `axis` of the cell at an `offset` from `first`, as that face sees it.
fn low_face_flux(axis: i32, first: vec3<i32>, offset: vec3<i32>) -> ViscousFlux {
    var before = near_at(offset - step_along(axis));
    var after = near_at(offset);
    let along_first = slope_along(axis, select(1, 0, axis == 1), first, offset);
    let along_second = slope_along(axis, select(2, 0, axis == 2), first, offset);
    var along = CrossDerivatives(vec2(along_first.x, along_second.x), along_first.y + along_second.z);
    if RADIAL {
        let own = distances_at(RADIUS, (first + offset)[RADIUS]);
        along.divergence += (before.velocity[RADIUS] + after.velocity[RADIUS]) * 0.5 * select(own.inverse_radius, own.curvature, axis == RADIUS);
    }
    before.velocity = turned(before.velocity, axis);
    after.velocity = turned(after.velocity, axis);
    return viscous_flux(before, after, distances_at(axis, (first + offset)[axis]).inverse_distance, along);
}

// The areas of a cell's low and high face across `axis`, over its volume.
fn face_weights(axis: i32, place: vec3<i32>) -> vec2<real> {
    return select(vec2<real>(1.0), areas(place[RADIUS]), RADIAL && axis == RADIUS) * inverse_spacing_at(in_rows(place))[axis];
}

fn hoop_at(first: vec3<i32>, offset: vec3<i32>) -> Hoop {
    let place = first + offset;
    let along_x = (near_at(offset + step_along(0)).velocity.x - near_at(offset - step_along(0)).velocity.x) * distances_at(0, place.x).inverse_span;
    let along_y = (near_at(offset + step_along(1)).velocity.y - near_at(offset - step_along(1)).velocity.y) * distances_at(1, place.y).inverse_span;
    return hoop_of(near_at(offset), along_x + along_y, distances_at(RADIUS, place[RADIUS]).inverse_radius);
}

// The part of dU/dt from a cell's low and high face across `axis`, as the grid stores states. Their conductances add up.
fn viscous_inflow(axis: i32, first: vec3<i32>, offset: vec3<i32>, low: ViscousFlux, high: ViscousFlux) -> ViscousFlux {
    let weights = face_weights(axis, first + offset);
    let outflow = ViscousFlux(high.momentum, -high.conductance, high.energy);
    var inflow = flux_sum(ViscousFlux(), flux_sum(low, outflow, -1.0), weights.x);
    if RADIAL && axis == RADIUS {
        let hoop = hoop_at(first, offset);
        inflow = flux_sum(flux_sum(ViscousFlux(), low, weights.x), outflow, -weights.y);
        inflow.momentum.x += hoop.pressure * (weights.y - weights.x);
        inflow.conductance += hoop.conductance * 0.5 * (weights.y - weights.x);
    }
    return ViscousFlux(turned(inflow.momentum, axis), inflow.conductance, inflow.energy);
}

// A thread's cells, which may be none.
struct Block {
    first: vec3<i32>,
    // One past its last column and its last row.
    end: vec2<i32>,
}

fn block_of(thread: u32) -> Block {
    let counts = cell_counts();
    let size = vec2(BLOCK_COLUMNS, parameters.tile_rows);
    let blocks = vec2<u32>((counts.xy + size - 1) / size);
    let first = vec3<i32>(vec3(thread % blocks.x, thread / blocks.x % blocks.y, thread / blocks.x / blocks.y)) * vec3(size, 1);
    let end = min(first.xy + size, counts.xy);
    return Block(first, vec2(end.x, select(select(end.y, min(end.y, end.x), SYMMETRIC), 0, first.z >= counts.z)));
}

// Returns the largest rate.
fn march(block: Block) -> real {
    var fastest = real();
    var lower_fluxes: array<ViscousFlux, BLOCK_COLUMNS>;
    // The first turns only fill the window, so that every face goes through the same code.
    for (var j = block.first.y - 2 * RIM.y; j < block.end.y; j++) {
        let first = vec3(block.first.x, j, block.first.z);
        var cells = highest;
        load_row(first + vec3(0, RIM.y, 0));
        if DIMENSIONS == 1 {
            cells = highest;
        }
        var left = low_face_flux(0, first, vec3(0));
        #unroll column < BLOCK_COLUMNS
            const OFFSET = vec3(column, 0, 0);
            let right = low_face_flux(0, first, OFFSET + vec3(1, 0, 0));
            let place = first + OFFSET;
            var inflow = viscous_inflow(0, first, OFFSET, left, right);
            left = right;
            if DIMENSIONS > 1 {
                let upper = low_face_flux(1, first, OFFSET + vec3(0, 1, 0));
                inflow = flux_sum(inflow, viscous_inflow(1, first, OFFSET, lower_fluxes[column], upper), 1.0);
                lower_fluxes[column] = upper;
            }
            if DIMENSIONS > 2 {
                let front = low_face_flux(2, first, OFFSET + vec3(0, 0, 1));
                inflow = flux_sum(inflow, viscous_inflow(2, first, OFFSET, low_face_flux(2, first, OFFSET), front), 1.0);
            }
            if j >= block.first.y && place.x < block.end.x && !is_folded(place) {
                store_terms(place, inflow, place.x == place.y);
                if STAGE == 1 {
                    fastest = max(fastest, total_rate(cells[column + 1], place, inflow));
                }
            }
        #end
    }
    return fastest;
}

@compute @workgroup_size(THREADS)
fn diffuse(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3<u32>) {
    if clock.state != RUNNING {
        return;
    }
    let workgroup_number = group.x + parameters.first_workgroup.x;
    let block = block_of(workgroup_number * THREADS + thread);
    var rate = real();
    if block.first.y < block.end.y {
        rate = march(block);
    }
    if STAGE == 1 {
        let largest = workgroup_maximum(thread, rate);
        if thread == 0u {
            reduction.rates[parameters.first_rate + workgroup_number] = largest;
        }
    }
}

#if TRACERS_DIFFUSE
fn diffuse_tracers_in(place: vec3<i32>) {
    let gas = current_cell(place);
    let viscosity = state_of(gas, place).viscosity;
    var inflows: array<real, DIFFUSING_TRACERS>;
    for (var face = 0; face < 2 * DIMENSIONS; face++) {
        let axis = face / 2;
        let beyond = place + step_along(axis) * (2 * (face % 2) - 1);
        let other = current_cell(beyond);
        let conductance = (viscosity + state_of(other, beyond).viscosity) * 0.5 * distances_at(axis, place[axis] + face % 2).inverse_distance;
        let weight = face_weights(axis, place)[face % 2];
        for (var tracer = 0u; tracer < DIFFUSING_TRACERS; tracer++) {
            inflows[tracer] -= diffusive_flux(conductance, fraction_at(tracer, place, gas.x), fraction_at(tracer, beyond, other.x)) * weight;
        }
    }
    for (var tracer = 0u; tracer < DIFFUSING_TRACERS; tracer++) {
        output_numbers[tracer_slot(tracer, stored_index(place))] = inflows[tracer];
    }
}

@compute @workgroup_size(THREADS)
fn diffuse_tracers(@builtin(global_invocation_id) id: vec3<u32>) {
    let block = block_of(parameters.first_workgroup.x * THREADS + id.x);
    for (var j = block.first.y; j < block.end.y && clock.state == RUNNING; j++) {
        for (var i = max(block.first.x, select(0, j, SYMMETRIC)); i < block.end.x; i++) {
            diffuse_tracers_in(vec3(i, j, block.first.z));
        }
    }
}
#end
