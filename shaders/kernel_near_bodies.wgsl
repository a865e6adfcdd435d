// The viscous terms on the mesh near bodies, which replace those of the regular stencil. `find_gradients` comes
// first, and then `update_near_bodies` and any `record_friction`. The Rust types of the same names, in `viscous/mesh.rs`,
// describe each field.

#include viscous/input
#include workgroup_maximum

struct Volume {
    place: vec3<i32>,
    @align(16) is_own_image: bool,
    inverse_radius: real,
    // Its faces take two items each. Its cells follow them.
    first_face: i32,
    first_cell: i32,
    end: i32,
}

const FACE_ITEMS = 2;

fn volume_at(number: i32) -> Volume {
    let item = items[viscous_header().first_volume + number];
    return Volume(item.ids.xyz, item.ids.w != 0, item.a.x, item.more.x, item.more.y, item.more.z);
}

struct Face {
    // BEYOND_VOLUME, BEYOND_SIDE or BEYOND_BODY; and the number of that volume, or the slot of that side.
    beyond: i32,
    number: i32,
    normal: vec3<real>,
    @align(16) area_per_volume: real,
    weight: vec3<real>,
    @align(16) inverse_distance: real,
    shifts: vec2<real>,
    curvature: real,
    // Only a body's.
    wall: ViscousBoundary,
}

const BEYOND_VOLUME = 0;
const BEYOND_SIDE = 1;
const BEYOND_BODY = 2;

fn face_at(index: i32) -> Face {
    let item = items[index];
    let more = items[index + 1];
    let wall = ViscousBoundary(u32(item.ids.z), ViscousState(vec3<real>(), more.b.x, more.b.y));
    return Face(item.ids.x, item.ids.y, item.a.xyz, item.a.w, item.b.xyz, item.b.w, more.a.xy, more.a.z, wall);
}

fn boundary_of(face: Face) -> ViscousBoundary {
    if face.beyond == BEYOND_SIDE {
        return boundary_in(u32(face.number));
    }
    return face.wall;
}

// The state of the volume beyond a face, or else the ghost of `own`.
fn state_beyond(face: Face, own: ViscousState) -> ViscousState {
    if face.beyond == BEYOND_VOLUME {
        return state_at(volume_at(face.number).place);
    }
    return viscous_ghost(boundary_of(face), own, face.normal);
}

// Each of a gradient's three parts has four numbers in the table.
fn slope_slot(volume: i32, axis: u32) -> u32 {
    return parameters.first_gradient + 12u * u32(volume) + 4u * axis;
}

fn slope_in(first: u32) -> ViscousState {
    return ViscousState(vec3(table[first], table[first + 1u], table[first + 2u]), 0.0, table[first + 3u]);
}

fn store_slope(first: u32, slope: ViscousState) {
    for (var k = 0u; k < 4u; k++) {
        table[first + k] = vec4(slope.velocity, slope.temperature)[k];
    }
}

fn gradient_in(volume: i32) -> Gradient {
    return Gradient(slope_in(slope_slot(volume, 0u)), slope_in(slope_slot(volume, 1u)), slope_in(slope_slot(volume, 2u)));
}

@compute @workgroup_size(THREADS)
fn find_gradients(@builtin(global_invocation_id) id: vec3<u32>) {
    let number = i32(parameters.first_workgroup.x * THREADS + id.x);
    if clock.state != RUNNING || number >= viscous_header().with_gradient {
        return;
    }
    let volume = volume_at(number);
    let own = state_at(volume.place);
    var sum = Gradient();
    for (var index = volume.first_face; index < volume.first_cell; index += FACE_ITEMS) {
        let face = face_at(index);
        let change = state_sum(state_beyond(face, own), own, -1.0);
        sum = Gradient(state_sum(sum.x, change, face.weight.x), state_sum(sum.y, change, face.weight.y), state_sum(sum.z, change, face.weight.z));
    }
    store_slope(slope_slot(number, 0u), sum.x);
    store_slope(slope_slot(number, 1u), sum.y);
    store_slope(slope_slot(number, 2u), sum.z);
}

// Out of a volume with this state and gradient, as the face sees it. Each state is first moved to the face's normal.
fn flux_through_face(face: Face, own: ViscousState, gradient: Gradient) -> ViscousFlux {
    let basis = basis_of(face.normal);
    var before = own;
    var after = state_beyond(face, own);
    var along = cross_derivatives(basis, gradient);
    if face.beyond == BEYOND_VOLUME {
        let other = gradient_in(face.number);
        let beyond = cross_derivatives(basis, other);
        before = state_sum(before, slope_towards(gradient, basis.first), face.shifts.x);
        after = state_sum(after, slope_towards(other, basis.first), face.shifts.y);
        along = CrossDerivatives((along.shear + beyond.shear) * 0.5, (along.divergence + beyond.divergence) * 0.5);
    } else {
        along = at_boundary(boundary_of(face), along);
    }
    along.divergence += (before.velocity[RADIUS] + after.velocity[RADIUS]) * 0.5 * face.curvature;
    return viscous_flux(in_basis(basis, before), in_basis(basis, after), face.inverse_distance, along);
}

// Returns its rate.
fn update_volume(number: i32) -> real {
    let volume = volume_at(number);
    let gas = current_cell(volume.place);
    let own = state_of(gas, volume.place);
    let gradient = gradient_in(number);
    var hoop = Hoop();
    if RADIAL {
        hoop = hoop_of(own, gradient.x.velocity.x + gradient.y.velocity.y, volume.inverse_radius);
    }
    var inflow = ViscousFlux();
    #if TRACERS_DIFFUSE
        var tracer_inflows: array<real, DIFFUSING_TRACERS>;
    #end
    for (var index = volume.first_face; index < volume.first_cell; index += FACE_ITEMS) {
        let face = face_at(index);
        var flux = flux_through_face(face, own, gradient);
        #if TRACERS_DIFFUSE
            for (var tracer = 0u; tracer < DIFFUSING_TRACERS; tracer++) {
                let fraction = fraction_at(tracer, volume.place, gas.x);
                tracer_inflows[tracer] -= diffusive_flux(flux.conductance, fraction, fraction_beyond(face, tracer, fraction)) * face.area_per_volume;
            }
        #end
        flux.momentum.x -= hoop.pressure;
        flux.conductance = -(flux.conductance + hoop.conductance * 0.5 * face.normal[RADIUS]);
        inflow = flux_sum(inflow, out_of_basis(basis_of(face.normal), flux), -face.area_per_volume);
    }
    for (var index = volume.first_cell; index < volume.end; index++) {
        let place = items[index].ids.xyz;
        if !is_folded(place) {
            store_terms(place, inflow, volume.is_own_image);
            #if TRACERS_DIFFUSE
                for (var tracer = 0u; tracer < DIFFUSING_TRACERS; tracer++) {
                    output_numbers[tracer_slot(tracer, stored_index(place))] = tracer_inflows[tracer];
                }
            #end
        }
    }
    return total_rate(gas, volume.place, inflow);
}

#if TRACERS_DIFFUSE
// Tracers take no shift, which could take them out of their range. At a wall it is the volume's `own`.
fn fraction_beyond(face: Face, tracer: u32, own: real) -> real {
    if face.beyond == BEYOND_VOLUME {
        let place = volume_at(face.number).place;
        return fraction_at(tracer, place, current_cell(place).x);
    }
    if has(boundary_of(face), IS_WALL) {
        return own;
    }
    return recorded_fraction(u32(face.number), tracer);
}
#end

@compute @workgroup_size(THREADS)
fn update_near_bodies(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3<u32>) {
    if clock.state != RUNNING {
        return;
    }
    let workgroup_number = group.x + parameters.first_workgroup.x;
    let number = i32(workgroup_number * THREADS + thread);
    var rate = real();
    if number < viscous_header().updated {
        rate = update_volume(number);
    }
    if STAGE == 1 {
        let largest = workgroup_maximum(thread, rate);
        if thread == 0u {
            reduction.rates[parameters.first_rate + parameters.tile_count + workgroup_number] = largest;
        }
    }
}

var<workgroup> partial_loads: array<vec4<real>, 2u * THREADS>;

// Each workgroup sums the force and the moment on one chunk of walls. Its output is the log of `kernel_record.wgsl`.
@compute @workgroup_size(THREADS)
fn record_friction(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3<u32>) {
    if clock.state != RUNNING {
        return;
    }
    let header = viscous_header();
    let walls = items[header.first_chunk + i32(group.x)].ids;
    var force = vec3<real>();
    var moment = vec3<real>();
    for (var index = walls.x + i32(thread); index < walls.y; index += i32(THREADS)) {
        // Its volume and its face; its lever and its area.
        let wall = items[index];
        let face = face_at(wall.ids.y);
        let flux = flux_through_face(face, state_at(volume_at(wall.ids.x).place), gradient_in(wall.ids.x));
        let own = out_of_basis(basis_of(face.normal), flux).momentum * wall.a.w;
        force += own;
        moment += wall.a.yzx * own.zxy - wall.a.zxy * own.yzx;
    }
    partial_loads[thread] = vec4(force, 0.0);
    partial_loads[THREADS + thread] = vec4(moment, 0.0);
    workgroupBarrier();
    if thread < 2u {
        var sum = FourNumbers();
        for (var k = 0u; k < THREADS; k++) {
            sum += partial_loads[thread * THREADS + k];
        }
        let row = (clock.steps % LOG_ROWS) * u32(header.column_count);
        store_four(LOG_TIME_VECTORS + row + u32(header.first_column) + 2u * group.x + thread, sum);
    }
}
