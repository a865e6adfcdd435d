//! The cut cells' mesh as one table of items, and the way back from the log.
//!
//! `shaders/mesh.wgsl` reads the table, and shows where each item has its fields.

use std::ops::Range;

use bytemuck::Zeroable;
use kernels::scheme::real::Float;

use super::item::Item;
use super::tracers::TracerGroups;
use super::viscous::FrictionLog;
use crate::backend::cut_cells::mesh::{CutCells, Face, WallFace, WallPanel};
use crate::backend::cut_cells::monitors::Sample;
use crate::backend::operator::place;
use crate::backend::problem::Problem;
use crate::body::{Place, Point};
use crate::case::model::side::Side;

/// In a workgroup of the cut cells' kernels.
pub const CUT_CELL_THREADS: u32 = 64;
/// The steps that the log holds, and so the most in a batch.
pub const LOG_ROWS: u32 = 256;
pub const TIME_BYTES: usize = 8 * LOG_ROWS as usize;
/// About the most chunks that gauges are cut into. The host reads a sum for each, at every step.
const MOST_CHUNKS: usize = 256;

impl<T: Float> Item<T> {
    /// `weights` are those of a [`Gauge`].
    fn face(face: &Face, [first, second, third]: [f64; 3]) -> Self {
        // As in `shaders/mesh.wgsl`.
        const INNER_FACE: usize = 0;
        const WALL_FACE: usize = 1;
        const SIDE_FACE: usize = 2;
        const REGULAR_FACE: usize = 3;
        const NONE: Point = [0.0; 2];
        // A ghost's -1 comes back when it is cut to 32 bits.
        let place = |place: [isize; 2]| place.map(isize::cast_unsigned);
        match *face {
            Face::Inner { volumes: [a, b], offsets, axis } => {
                Self::new(&offsets, &[a + 1, b + 1, axis], &[INNER_FACE])
            }
            Face::Wall { volume, offset, normal, stiffness } => Self::new(
                &[offset, normal, [stiffness, first], [second, third]],
                &[volume + 1],
                &[WALL_FACE],
            ),
            Face::Side { volume, offset, side, ghost, potential_drop } => Self::new(
                &[offset, [potential_drop, 0.0], [0.0, first]],
                [[volume + 1, side as usize], place(ghost)].as_flattened(),
                &[SIDE_FACE],
            ),
            Face::Regular { after, axis } => Self::new(
                &[NONE, NONE, [0.0, first], [second, third]],
                [place(after), [axis, 0]].as_flattened(),
                &[REGULAR_FACE],
            ),
        }
    }

    /// A face whose mass flux is measured, in place of its pressure.
    fn flow_meter(FlowMeter { face, area, .. }: &FlowMeter, unit_area: f64) -> Self {
        let item = Self::face(face, [area / unit_area, 0.0, 0.0]);
        Self { more: [item.more[0], 1, 0, 0], ..item }
    }

    fn probed_tracers([i, j]: Place, first: usize) -> Self {
        const PROBED_TRACERS: usize = 4;
        Self::new(&[], &[i, j, first], &[PROBED_TRACERS])
    }

    fn probed_z_momentum(place: &Place) -> Self {
        const PROBED_Z_MOMENTUM: usize = 5;
        Self::new(&[], place, &[PROBED_Z_MOMENTUM])
    }

    fn cell(place: &Place) -> Self {
        Self::new(&[], place, &[])
    }
}

pub fn cut_cell_workgroups(items: usize) -> u32 {
    (items as u32).div_ceil(CUT_CELL_THREADS)
}

/// What the log reads of an obstacle's wall: a panel, or in a problem that is swept a face.
struct Gauge {
    obstacle: usize,
    /// Of the sweep that reads it.
    axis: usize,
    face: Face,
    /// For each axis, the force along it of a unit of pressure if that [is measured](is_force), and otherwise the moment.
    weights: [f64; 3],
}

/// Whether the gauges of a sweep along `axis` have a force in this `place`. It has no moment about its own line.
fn is_force(is_swept: bool, axis: usize, place: usize) -> bool {
    if is_swept { place == axis } else { place < 2 }
}

/// In the order of their obstacles, and then of their axes.
fn gauges(problem: &Problem) -> Vec<Gauge> {
    let (grid, CutCells { panels, wall_faces, .. }) = (&problem.grid, &*problem.cut_cells);
    if !problem.is_swept() {
        let of_panel = |panel: &WallPanel| {
            let [x, y] = panel.force_per_pressure(grid, problem.geometry);
            let weights =
                [x, y, problem.cut_cells.moment_per_pressure(panel, grid, problem.geometry)];
            Gauge { obstacle: panel.wall.obstacle, axis: 0, face: panel.face, weights }
        };
        return panels.iter().map(of_panel).collect();
    }
    let of_face =
        |&WallFace { cell, axis, is_high, obstacle, force_per_pressure, moment_per_pressure }| {
            let place = grid.place(cell);
            let after =
                [place[axis] + usize::from(is_high), Side::across(axis)[0].along(grid, place)];
            let face = Face::Regular { after: after.map(|part| part as isize), axis: 0 };
            let mut weights = moment_per_pressure;
            weights[axis] = force_per_pressure;
            Gauge { obstacle, axis, face, weights }
        };
    let mut gauges = Vec::from_iter(wall_faces.iter().map(of_face));
    gauges.sort_by_key(|gauge| (gauge.obstacle, gauge.axis));
    gauges
}

/// What the log reads of a side: one face.
struct FlowMeter {
    side: Side,
    face: Face,
    /// Negative if that face's flux counts inwards.
    area: f64,
}

/// In the order of their sides.
fn flow_meters(problem: &Problem) -> Vec<FlowMeter> {
    let (grid, cut_cells, mut meters) = (&problem.grid, &problem.cut_cells, Vec::new());
    for (side, owned, depth) in problem.crossed_sides().filter(|_| problem.logs_mass_flows) {
        let position =
            if side.is_low() { depth } else { grid.counts()[side.axis()] - depth } as isize;
        let axis = if problem.is_swept() { 0 } else { side.axis() };
        let whole = owned.filter_map(|along| {
            let face = Face::Regular { after: place(axis, position, along as isize), axis };
            Some((face, problem.whole_area(cut_cells, side, along)?))
        });
        let cut = cut_cells.side_faces.iter().filter(|own| own.side == side);
        meters.extend(whole.chain(cut.map(|own| (own.face, own.area))).map(|(face, area)| {
            let counts_inwards = side.is_low() && matches!(face, Face::Regular { .. });
            FlowMeter { side, face, area: if counts_inwards { -area } else { area } }
        }));
    }
    meters
}

/// Gauges of one obstacle and one axis.
#[derive(Default)]
struct Chunk {
    gauges: Range<usize>,
    obstacle: usize,
    axis: usize,
}

/// The columns of the log: a sum for each chunk of gauges and of flow meters, and then for each probe its cell, in 3-D
/// its rho w, and each group of its tracers. Those of friction come last.
#[derive(Default)]
pub struct LogLayout {
    chunks: Vec<Chunk>,
    /// Runs of flow meters of one side, and the area that the device takes as 1.
    flows: Vec<(Range<usize>, Side)>,
    unit_area: f64,
    probes: usize,
    is_3d: bool,
    tracers: usize,
    is_swept: bool,
    /// The device takes this force and this moment per pressure as 1, since the user's may be out of its range.
    units: [f64; 2],
    pub friction: FrictionLog,
}

impl LogLayout {
    pub fn new(problem: &Problem) -> Self {
        if !problem.logs {
            return Self::default();
        }
        let gauges = gauges(problem);
        let size = gauges.len().div_ceil(MOST_CHUNKS).next_multiple_of(CUT_CELL_THREADS as usize);
        let runs = gauges.chunk_by(|a, b| (a.obstacle, a.axis) == (b.obstacle, b.axis));
        let mut chunks =
            Vec::from_iter(runs.flat_map(|run| run.chunks(size)).scan(0, |end, run| {
                *end += run.len();
                Some(Chunk {
                    gauges: *end - run.len()..*end,
                    obstacle: run[0].obstacle,
                    axis: run[0].axis,
                })
            }));
        // Some workgroup must note the time.
        chunks.extend(chunks.is_empty().then(Chunk::default));
        let (is_swept, mut units) = (problem.is_swept(), [f64::MIN_POSITIVE; 2]);
        for (gauge, place) in
            gauges.iter().flat_map(|gauge| (0..3).map(move |place| (gauge, place)))
        {
            let unit = &mut units[usize::from(!is_force(is_swept, gauge.axis, place))];
            *unit = unit.max(gauge.weights[place].abs());
        }
        let meters = flow_meters(problem);
        let size =
            meters.len().div_ceil(MOST_CHUNKS).max(1).next_multiple_of(CUT_CELL_THREADS as usize);
        let runs = meters.chunk_by(|a, b| a.side == b.side).flat_map(|run| run.chunks(size));
        let flows = runs.scan(0, |end, run| {
            *end += run.len();
            Some((*end - run.len()..*end, run[0].side))
        });
        Self {
            chunks,
            flows: flows.collect(),
            unit_area: meters
                .iter()
                .map(|meter| meter.area.abs())
                .fold(f64::MIN_POSITIVE, f64::max),
            probes: problem.cut_cells.probes.len(),
            is_3d: problem.grid.is_3d(),
            tracers: problem.tracers,
            is_swept,
            units,
            friction: FrictionLog::new(problem),
        }
    }

    /// 0 for a force and 1 for a moment.
    fn kind(&self, axis: usize, place: usize) -> usize {
        usize::from(!is_force(self.is_swept, axis, place))
    }

    pub fn count(&self) -> usize {
        self.count_without_friction() + 2 * self.friction.chunk_count()
    }

    pub fn count_without_friction(&self) -> usize {
        self.chunks.len() + self.flows.len() + self.probes * self.probe_columns()
    }

    fn probe_columns(&self) -> usize {
        1 + usize::from(self.is_3d) + TracerGroups::new(self.tracers).count
    }

    pub fn log_bytes(&self, problem: &Problem) -> u64 {
        let sums = u64::from(LOG_ROWS) * self.count() as u64 * problem.precision.cell_bytes();
        if sums == 0 { 0 } else { TIME_BYTES as u64 + sums }
    }

    /// The row of the state after `steps`, when the clock counts in this `tick`.
    pub fn sample<T: Float>(
        &self,
        cut_cells: &CutCells,
        log: &[u8],
        steps: u64,
        tick: f64,
    ) -> Sample {
        let row = (steps % u64::from(LOG_ROWS)) as usize;
        let time = bytemuck::pod_read_unaligned::<u64>(&log[8 * row..][..8]) as f64 * tick;
        let sums = log[TIME_BYTES..]
            .chunks(size_of::<[T; 4]>())
            .skip(row * self.count())
            .take(self.count());
        let mut sums =
            sums.map(|bytes| bytemuck::pod_read_unaligned::<[T; 4]>(bytes).map(T::to_f64));
        let mut loads = [(); 2].map(|()| vec![[0.0; 3]; cut_cells.obstacles]);
        for (chunk, sum) in
            self.chunks.iter().zip(sums.by_ref()).filter(|(chunk, _)| !chunk.gauges.is_empty())
        {
            for (place, kind) in (0..3).map(|place| (place, self.kind(chunk.axis, place))) {
                loads[kind][chunk.obstacle][place] += sum[place] * self.units[kind];
            }
        }
        let ([forces, moments], mut mass_flows) = (loads, [0.0; 6]);
        for ((_, side), sum) in self.flows.iter().zip(sums.by_ref()) {
            mass_flows[*side as usize] += sum[0] * self.unit_area;
        }
        let (sums, size) = (Vec::from_iter(sums), TracerGroups::new(self.tracers).size);
        let (sums, of_friction) = sums.split_at(self.probes * self.probe_columns());
        let probe = |columns: &[[f64; 4]]| {
            let (z_momentum, tracers) = columns[1..].split_at(self.is_3d.into());
            let tracers = tracers.iter().flat_map(|group| &group[..size]).take(self.tracers);
            let [rho, m, n, energy] = columns[0];
            [rho, m, n, z_momentum.first().map_or(0.0, |own| own[0]), energy]
                .into_iter()
                .chain(tracers.copied())
                .collect()
        };
        let mut sample = Sample {
            steps,
            time,
            forces,
            moments,
            mass_flows,
            probes: sums.chunks(self.probe_columns()).map(probe).collect(),
        };
        self.friction.add(of_friction, &mut sample);
        sample
    }
}

/// Empty for a problem that has neither cut cells nor a log.
pub fn items<T: Float>(problem: &Problem, log_layout: &LogLayout) -> Vec<Item<T>> {
    let cut_cells = &problem.cut_cells;
    if !cut_cells.has_volumes() && !problem.logs {
        return Vec::new();
    }
    let mut items = vec![Item::zeroed(); 1 + cut_cells.volumes.len()];
    for (number, volume) in cut_cells.volumes.iter().enumerate() {
        items.extend(problem.is_balanced.then(|| Item::new(&volume.slope_residuals, &[], &[])));
        let neighbours = items.len();
        items.extend(volume.fitted::<T>().map(|(neighbour, _)| {
            Item::new(&[neighbour.offset, neighbour.weight], &neighbour.place, &[])
        }));
        let faces = items.len();
        items.extend(
            volume.faces.iter().map(|&(face, weight)| Item::new(&[[weight, 0.0]], &[face], &[])),
        );
        let (cells, [i, j]) = (items.len(), volume.cells[0]);
        items.extend(volume.cells.iter().map(Item::cell));
        let reals = [
            volume.geometric_source,
            volume.hydrostatic_residual,
            volume.extent,
            [volume.area_per_volume, volume.fade_threshold],
        ];
        items[1 + number] = Item::new(
            &reals,
            &[neighbours, faces, cells, items.len()],
            &[i, j, volume.is_own_image.into(), neighbours + volume.neighbours.len()],
        );
        items.extend(volume.fitted::<f64>().map(|(_, weights)| {
            let [x, y, xx, xy, yy] = weights.quadratic;
            Item::new(&[[x, y], [xx, xy], [yy, 0.0]], &[], &[])
        }));
    }
    let faces = items.len();
    items.extend(cut_cells.faces.iter().map(|face| Item::face(face, [0.0; 3])));
    let (first_gauge, gauges) = (items.len(), gauges(problem));
    if problem.logs {
        let weights = |gauge: &Gauge| {
            [0, 1, 2].map(|k| gauge.weights[k] / log_layout.units[log_layout.kind(gauge.axis, k)])
        };
        items.extend(gauges.iter().map(|gauge| Item::face(&gauge.face, weights(gauge))));
        let groups = TracerGroups::new(problem.tracers);
        for place in &cut_cells.probes {
            items.push(Item::cell(place));
            items.extend(problem.grid.is_3d().then(|| Item::probed_z_momentum(place)));
            items.extend(
                groups.firsts().take(groups.count).map(|first| Item::probed_tracers(*place, first)),
            );
        }
    }
    let first_meter = items.len() - first_gauge;
    items.extend(
        flow_meters(problem).iter().map(|meter| Item::flow_meter(meter, log_layout.unit_area)),
    );
    let flows = log_layout.flows.iter().map(|(own, side)| {
        (
            first_meter + own.start..first_meter + own.end,
            if problem.is_swept() { side.axis() } else { 0 },
        )
    });
    let probes = (0..log_layout.probes * log_layout.probe_columns())
        .map(|probe| (gauges.len() + probe..gauges.len() + probe + 1, 0));
    items[0] = Item::new(
        &[],
        &[cut_cells.volumes.len(), cut_cells.faces.len(), faces, items.len()],
        &[log_layout.count()],
    );
    let chunks = log_layout
        .chunks
        .iter()
        .map(|chunk| (chunk.gauges.clone(), chunk.axis))
        .chain(flows)
        .chain(probes);
    items.extend(chunks.map(|(own, axis)| {
        Item::new(&[], &[first_gauge + own.start, first_gauge + own.end, axis], &[])
    }));
    items
}

/// A bit for each cell, which is set in a cut cell.
pub fn mask(problem: &Problem) -> Vec<u32> {
    let count = if problem.cut_cells.has_volumes() { problem.grid.cell_count() } else { 0 };
    let mut words = vec![0; count.div_ceil(32)];
    problem
        .cut_cells
        .cells_in(0..count)
        .iter()
        .for_each(|index| words[index / 32] |= 1 << (index % 32));
    words
}
