// What the kernels for the band round smooth walls share. `gpu/band.rs` says what each item holds.

#include stage
#include cut_cell

struct Item {
    a: vec4<real>,
    b: vec4<real>,
    ids: vec4<i32>,
    more: vec4<i32>,
}

// A header, and then the volumes.
@group(0) @binding(6) var<storage, read> items: array<Item>;

const INNER_FACE = 0;
const WALL_FACE = 1;
const SIDE_FACE = 2;
const ORDINARY_FACE = 3;

fn turned(axis: i32, state: Conserved) -> Conserved {
    return select(state, transposed(state), axis == 1);
}

// Any cell or ghost, in either half of a symmetric problem.
fn load_place(place: vec2<i32>) -> Loaded {
    let axis = i32(SYMMETRIC && place.x < place.y);
    let stored = select(place, place.yx, axis == 1);
    let cell = load_cell(index_of(stored.x, stored.y));
    return Loaded(turned(axis, cell.current), turned(axis, cell.start));
}

fn conserved_at(place: vec2<i32>) -> Conserved {
    let cell = load_place(place);
    return select(cell.current, cell.start, HANCOCK);
}

fn fitted(volume: Item) -> Prediction {
    let own = primitives_of(conserved_at(volume.more.xy));
    // A careful step is first order here.
    let end = select(volume.ids.y, volume.ids.x, CAREFUL);
    var fit = Fit();
    for (var k = volume.ids.x; k < end; k++) {
        let link = items[k];
        fit = with_neighbour(fit, own, primitives_of(conserved_at(link.ids.xy)), link.a.xy, link.a.zw);
    }
    var shares = Primitives(smooth_share(fit, own, volume.b.w));
    for (var k = volume.ids.x; k < end; k++) {
        shares = min(shares, shares_towards(fit, items[k].a.xy));
    }
    let slopes = limited_slopes(fit, shares, own, volume.b.xy);
    if HANCOCK {
        return predicted(own, slopes.x, transposed(slopes.y), dt, volume.more.y);
    }
    return Prediction(own, slopes.x, transposed(slopes.y));
}

// The arguments of `low_flux`.
struct Meeting {
    before: Handover,
    faces: CellFaces,
    stencil: Stencil,
    inverse_spacing: real,
}

fn stencil_at(place: vec2<i32>, axis: i32) -> Stencil {
    var stencil: Stencil;
    #unroll k < STENCIL
        stencil[k] = turned(axis, load_place(place + vec2(1 - axis, axis) * (k + 1 - REACH)).current);
    #end
    return stencil;
}

// At the low face of a cell, just as the stage's own kernel finds it.
fn ordinary_meeting(after: vec2<i32>, axis: i32) -> Meeting {
    var meeting: Meeting;
    meeting.inverse_spacing = select(parameters.inverse_dx, parameters.inverse_dy, axis == 1);
    for (var back = 1; back >= 0; back--) {
        let place = after - vec2(1 - axis, axis) * back;
        meeting.before = handover(meeting.faces);
        meeting.stencil = stencil_at(place, axis);
        #if HANCOCK
            let cell = prepared(stencil_at(place, 0), stencil_at(place, i32(TWO_D)), place);
            meeting.faces = predicted_faces(turned(axis, cell.middle), select(cell.along_x, cell.along_y, axis == 1));
        #else
            let size = select(fall_along_x().size, fall_along_y().size, axis == 1);
            meeting.faces = reconstruct(meeting.stencil, Fall(select(BALANCES_X, BALANCES_Y, axis == 1), size));
        #end
    }
    return meeting;
}

fn flux_of(meeting: Meeting) -> Conserved {
    return low_flux(meeting.before, meeting.faces, meeting.stencil, meeting.inverse_spacing).flux;
}
