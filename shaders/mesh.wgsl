// The mesh of the cut cells, read from the table that `gpu/cut_cells.rs` packs. The Rust types of
// the same names, in `cut_cells/mesh.rs`, describe each field.

#include item
#include solid

// The first item. The volumes follow it, and so are counted from 1.
struct Header {
    volume_count: i32,
    face_count: i32,
    first_face: i32,
    // A chunk is a run of wall panels, or one probe. Each has a column of the log.
    first_chunk: i32,
    chunk_count: i32,
}

fn header() -> Header {
    let item = items[0];
    return Header(item.ids.x, item.ids.y, item.ids.z, item.ids.w, item.more.x);
}

struct ControlVolume {
    geometric_source: vec2<real>,
    hydrostatic_residual: vec2<real>,
    extent: vec2<real>,
    area_per_volume: real,
    fade_threshold: real,
    // Four runs of items follow each other: its neighbours, its faces, its cells, and the weights of its quadratic.
    first_neighbour: i32,
    first_face: i32,
    first_cell: i32,
    end: i32,
    // Its first cell.
    place: vec2<i32>,
    is_own_image: bool,
    // The neighbours from here on are only in its quadratic.
    first_far_neighbour: i32,
}

fn volume_at(number: i32) -> ControlVolume {
    let item = items[number];
    return ControlVolume(
        item.a.xy, item.a.zw, item.b.xy, item.b.z, item.b.w,
        item.ids.x, item.ids.y, item.ids.z, item.ids.w,
        item.more.xy, item.more.z != 0, item.more.w,
    );
}

// That of a slope along x, and then along y. Only balanced gravity has them.
fn slope_residuals(volume: ControlVolume) -> vec4<real> {
    return items[volume.first_neighbour - 1].a;
}

struct Neighbour {
    place: vec2<i32>,
    offset: vec2<real>,
    weight: vec2<real>,
}

fn neighbour_at(index: i32) -> Neighbour {
    let item = items[index];
    return Neighbour(item.ids.xy, item.a.xy, item.a.zw);
}

// Of the neighbour at `index`.
fn quadratic_weights(volume: ControlVolume, index: i32) -> QuadraticWeights {
    let item = items[volume.end + (index - volume.first_neighbour)];
    return QuadraticWeights(item.a.xy, vec3(item.a.zw, item.b.x));
}

// In the factors on x and y, and in those on x^2, x y and y^2.
struct QuadraticWeights {
    slopes: vec2<real>,
    curvatures: vec3<real>,
}

// One of a volume's faces, and what a unit of its flux adds to the volume's tendency.
struct VolumeFace {
    number: i32,
    weight: real,
}

fn volume_face_at(index: i32) -> VolumeFace {
    return VolumeFace(items[index].ids.x, items[index].a.x);
}

// Of a cell, or of a probe.
fn place_of(item: Item) -> vec2<i32> {
    return item.ids.xy;
}

fn first_probed_tracer(item: Item) -> u32 {
    return u32(item.ids.z);
}

const INNER_FACE = 0;
const WALL_FACE = 1;
const SIDE_FACE = 2;
const REGULAR_FACE = 3;
// No face, but a group of tracers at a probe, or its rho w.
const PROBED_TRACERS = 4;
const PROBED_Z_MOMENTUM = 5;

fn kind_of(face: Item) -> i32 {
    return face.more.x;
}

struct InnerFace {
    before: i32,
    after: i32,
    before_offset: vec2<real>,
    after_offset: vec2<real>,
    axis: i32,
}

fn inner_face(item: Item) -> InnerFace {
    return InnerFace(item.ids.x, item.ids.y, item.a.xy, item.a.zw, item.ids.z);
}

struct WallFace {
    volume: i32,
    offset: vec2<real>,
    normal: vec2<real>,
    stiffness: real,
}

fn wall_face(item: Item) -> WallFace {
    return WallFace(item.ids.x, item.a.xy, item.a.zw, item.b.x);
}

struct SideFace {
    volume: i32,
    offset: vec2<real>,
    side: u32,
    ghost: vec2<i32>,
    potential_drop: real,
}

fn side_face(item: Item) -> SideFace {
    return SideFace(item.ids.x, item.a.xy, u32(item.ids.y), item.ids.zw, item.a.z);
}

struct RegularFace {
    after: vec2<i32>,
    axis: i32,
}

fn regular_face(item: Item) -> RegularFace {
    return RegularFace(item.ids.xy, item.ids.z);
}

// Of a wall or a regular face that is a wall panel: for each axis, the force along it or the moment about it.
fn load_per_pressure(panel: Item) -> vec4<real> {
    return vec4(panel.b.yzw, 0.0);
}

// The first of its items, their end, and the axis of the sweep that reads them.
fn chunk_at(number: i32) -> vec3<i32> {
    return items[header().first_chunk + number].ids.xyz;
}

// Whether the log takes the mass flux at this face, in place of the pressure.
fn is_flow_meter(face: Item) -> bool {
    return face.more.y != 0;
}

// What such a face adds to the flow out through its side, given the two cells at it.
fn flow_at(meter: Item, mass_flux: real, before: Conserved, after: Conserved) -> vec4<real> {
    return vec4(select(meter.b.y * mass_flux, real(), is_solid(before) || is_solid(after)), 0.0, 0.0, 0.0);
}
