//! The tables of the viscous terms, the law of the viscosity in WGSL, and the way back from the log of friction.
//!
//! `shaders/viscous/input.wgsl` and `shaders/kernel_near_bodies.wgsl` read the items, and show where each has its fields.

use std::fmt::Write;
use std::ops::Range;

use bytemuck::Zeroable;
use kernels::scheme::real::Float;

use super::functions::instruction_call;
use super::item::Item;
use crate::backend::cut_cells::monitors::Sample;
use crate::backend::forcing::program::Instruction;
use crate::backend::problem::Problem;
use crate::backend::viscous::ghost_layer::GhostLayer;
use crate::backend::viscous::law::Law;
use crate::backend::viscous::mesh::{Beyond, Face, ViscousMesh};

/// The flags of a `ViscousBoundary` in the shaders.
pub const BOUNDARY_FLAGS: [(&str, u32); 3] =
    [("IS_WALL", IS_WALL), ("IS_NO_SLIP", IS_NO_SLIP), ("IS_ISOTHERMAL", IS_ISOTHERMAL)];
const IS_WALL: u32 = 1;
const IS_NO_SLIP: u32 = 2;
const IS_ISOTHERMAL: u32 = 4;
/// About the most chunks that walls are cut into. The host reads two sums for each, at every step.
const MOST_CHUNKS: usize = 64;
const SHORTEST_CHUNK: usize = 256;

pub fn wall_flags(is_no_slip: bool, is_isothermal: bool) -> u32 {
    IS_WALL + u32::from(is_no_slip) * IS_NO_SLIP + u32::from(is_isothermal) * IS_ISOTHERMAL
}

/// The numbers in the record of a side's face.
pub fn record_length(problem: &Problem) -> usize {
    5 + problem.diffusing_tracers()
}

/// What the viscous terms add to the end of the boundaries' table: the numbers of the sides' records, and of the gradients.
pub fn scratch_lengths(problem: &Problem) -> [usize; 2] {
    let slots = if problem.is_viscous() { GhostLayer::new(&problem.grid).slots() } else { 0 };
    [slots * record_length(problem), 12 * problem.viscous.mesh.with_gradient]
}

fn constants_of(law: &Law) -> impl Iterator<Item = f64> {
    let instructions =
        if let Law::Varying(program) = law { &program.instructions[..] } else { &[] };
    instructions.iter().filter_map(|own| match own {
        Instruction::Constant(bits) => Some(f64::from_bits(*bits)),
        _ => None,
    })
}

/// Defines `viscosity_by_law`, unless the viscosity is constant. Its numbers are in the items.
pub fn law_source(law: &Law) -> String {
    let Law::Varying(program) = law else { return String::new() };
    let (mut source, mut constants) =
        ("fn viscosity_by_law(temperature: real) -> real {\n".to_owned(), 0..);
    for (index, instruction) in program.instructions.iter().enumerate() {
        let value = match *instruction {
            Instruction::Constant(_) => {
                format!(
                    "items[viscous_header().first_constant + {}].a.x",
                    constants.next().unwrap_or(0)
                )
            }
            Instruction::Call(function, arguments) => instruction_call(function, arguments),
            _ => "temperature".to_owned(),
        };
        let _ = writeln!(source, "let v{index} = {value};");
    }
    source + &format!("return v{};\n}}\n", program.outputs[0])
}

/// The columns of the log that hold friction: a force and a moment for each chunk of walls.
#[derive(Default)]
pub struct FrictionLog {
    /// Each with its obstacle.
    chunks: Vec<(Range<usize>, usize)>,
    /// The device takes this area and this lever as 1, since the user's may be out of its range.
    units: [f64; 2],
    /// See [`Problem::counted_loads`].
    counted: [[bool; 3]; 2],
}

impl FrictionLog {
    pub fn new(problem: &Problem) -> Self {
        let walls = &problem.viscous.mesh.walls;
        let size = walls.len().div_ceil(MOST_CHUNKS).max(SHORTEST_CHUNK);
        let runs = walls.chunk_by(|a, b| a.obstacle == b.obstacle).flat_map(|run| run.chunks(size));
        let chunks = runs.scan(0, |end, run| {
            *end += run.len();
            Some((*end - run.len()..*end, run[0].obstacle))
        });
        let largest = |sizes: &mut dyn Iterator<Item = f64>| {
            sizes.fold(f64::MIN_POSITIVE, |a, b| b.abs().max(a))
        };
        let units = [
            largest(&mut walls.iter().map(|wall| wall.area)),
            largest(&mut walls.iter().flat_map(|wall| wall.lever)),
        ];
        Self { chunks: chunks.collect(), units, counted: problem.counted_loads() }
    }

    pub fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    /// Adds the `sums` in its columns of one row to a sample.
    pub fn add(&self, sums: &[[f64; 4]], sample: &mut Sample) {
        let units = [self.units[0], self.units[0] * self.units[1]];
        for ((_, obstacle), sums) in self.chunks.iter().zip(sums.chunks(2)) {
            for (kind, loads) in [&mut sample.forces, &mut sample.moments].into_iter().enumerate() {
                for axis in (0..3).filter(|&axis| self.counted[kind][axis]) {
                    loads[*obstacle][axis] += sums[kind][axis] * units[kind];
                }
            }
        }
    }
}

fn face_items<T: Float>(face: &Face) -> [Item<T>; 2] {
    let Face { normal: [nx, ny, nz], weight: [x, y, z], shifts, .. } = *face;
    // As in `shaders/kernel_near_bodies.wgsl`.
    let (ids, isothermal) = match face.beyond {
        Beyond::Volume(number) => ([0, number, 0], None),
        Beyond::Side(slot) => ([1, slot, 0], None),
        Beyond::Body { slips, isothermal } => {
            ([2, 0, wall_flags(!slips, isothermal.is_some()) as usize], isothermal)
        }
    };
    [
        Item::new(
            &[[nx, ny], [nz, face.area_per_volume], [x, y], [z, face.inverse_distance]],
            &ids,
            &[],
        ),
        Item::new(&[shifts, [face.curvature, 0.0], isothermal.unwrap_or_default()], &[], &[]),
    ]
}

/// Empty for a problem that has no viscosity. `columns` has the first of the `log`'s columns, and the count of all.
pub fn items<T: Float>(problem: &Problem, log: &FrictionLog, columns: [usize; 2]) -> Vec<Item<T>> {
    if !problem.is_viscous() {
        return Vec::new();
    }
    let (tables, mut items, mut first_distances) =
        (&problem.viscous, vec![Item::zeroed(); 2], [0; 3]);
    for (first, own) in first_distances.iter_mut().zip(&tables.distances) {
        *first = items.len();
        items.extend((0..own.inverse_distances.len()).map(|at| {
            let [distance, span, curvature, radius] =
                [&own.inverse_distances, &own.inverse_spans, &own.curvatures, &own.inverse_radii]
                    .map(|all| all.get(at).copied().unwrap_or(0.0));
            Item::new(&[[distance, span], [curvature, radius]], &[], &[])
        }));
    }
    let first_constant = items.len();
    items.extend(constants_of(&tables.law).map(|constant| Item::new(&[[constant, 0.0]], &[], &[])));

    let (ViscousMesh { volumes, faces, walls, updated, with_gradient }, first_volume) =
        (&tables.mesh, items.len());
    items.resize(first_volume + volumes.len(), Item::zeroed());
    for (number, volume) in volumes.iter().enumerate() {
        let (first_face, [i, j, k]) = (items.len(), volume.cells[0]);
        items.extend(faces[volume.faces.clone()].iter().flat_map(face_items));
        let first_cell = items.len();
        items.extend(
            volume.cells.iter().filter(|_| number < *updated).map(|cell| Item::new(&[], cell, &[])),
        );
        let ids = [i, j, k, volume.is_own_image().into()];
        items[first_volume + number] = Item::new(
            &[[volume.inverse_radius, 0.0]],
            &ids,
            &[first_face, first_cell, items.len()],
        );
    }

    let first_wall = items.len();
    for wall in walls.iter().filter(|_| problem.logs) {
        let [x, y, z] = wall.lever.map(|part| part / log.units[1]);
        let face = items[first_volume + wall.volume].more[0] as usize
            + 2 * (wall.face - volumes[wall.volume].faces.start);
        items.push(Item::new(&[[x, y], [z, wall.area / log.units[0]]], &[wall.volume, face], &[]));
    }
    let [x, y, z] = first_distances;
    items[0] = Item::new(
        &[],
        &[x, y, z, first_constant],
        &[*updated, *with_gradient, first_volume, items.len()],
    );
    items[1] = Item::new(&[], &columns, &[]);
    items.extend(
        log.chunks
            .iter()
            .map(|(own, _)| Item::new(&[], &[first_wall + own.start, first_wall + own.end], &[])),
    );
    items
}
