//! How the grid is cut into tiles, and the tiles shared among workgroups.

use super::cut_cells::cut_cell_workgroups;
use super::tracers::TracerGroups;
use crate::backend::problem::Problem;
use crate::case::model::settings::{Kernel, TileShape};
use crate::case::model::side::Side;
use crate::data::methods::Reconstruction;
use crate::data::precision::Precision;

/// Threads in a workgroup, unless a tiling says otherwise.
pub const THREADS: u32 = 128;
pub const MOST_WORKGROUPS: u32 = 65_535;
/// What a large card holds at once: navi21 has 160 SIMDs, and `scripts/kernel-stats` shows that
/// each takes 16 waves of 32 of our threads.
const RESIDENT_THREADS: u32 = 160 * 16 * 32;

/// Even a slow integrated GPU does one stage on this many cells in a tenth of a second, far below
/// the 2 s after which Windows resets it.
const MOST_PARTITION_CELLS: u64 = 5_000_000;

#[cfg(test)]
thread_local! {
    /// Makes a small grid take as many partitions as one this many times as large.
    pub static MAGNIFICATION: std::cell::Cell<u64> = const { std::cell::Cell::new(1) };
}

/// The workgroups of one dispatch.
#[derive(Clone, Copy)]
pub struct Partition {
    pub first: [u32; 2],
    pub workgroups: [u32; 3],
}

pub struct Tiling {
    /// The size of a tile.
    pub columns: u32,
    pub rows: u32,
    pub tiles: u32,
    /// The places for rates in the reduction: the tiles, and then any for ghosts, for the sources, for the viscous terms and for the cut cells.
    pub rates: u32,
    /// Where those of its tiles start, those of its ghosts, and those of the sources.
    pub first_rate: u32,
    pub first_ghost_rate: u32,
    pub first_source_rate: u32,
    /// Threads in a workgroup of a stage.
    pub threads: u32,
    workgroups: [u32; 3],
}

impl Tiling {
    /// All of a stage's workgroups.
    pub fn partitions(&self) -> Vec<Partition> {
        self.partitions_of(Partition { first: [0; 2], workgroups: self.workgroups })
    }

    /// Some of them, cut along their longer axis.
    fn partitions_of(&self, some @ Partition { first, workgroups }: Partition) -> Vec<Partition> {
        let axis = usize::from(workgroups[1] > workgroups[0]);
        let cells = u64::from(self.tiles) * u64::from(self.columns * self.rows);
        #[cfg(test)]
        let cells = cells * MAGNIFICATION.get();
        let [own, all] = [workgroups, self.workgroups].map(|[x, y, _]| u64::from(x) * u64::from(y));
        let partitions = (cells * own / all).div_ceil(MOST_PARTITION_CELLS).max(1) as u32;
        let (count, size) =
            (workgroups[axis], workgroups[axis].div_ceil(partitions).clamp(1, MOST_WORKGROUPS));
        let partition = |start: u32| {
            let mut partition = some;
            (partition.first[axis], partition.workgroups[axis]) =
                (first[axis] + start, size.min(count - start));
            partition
        };
        (0..count).step_by(size as usize).filter(|_| own > 0).map(partition).collect()
    }

    /// For a slab, the workgroups that write its edges, and the others. A software adapter has nothing to
    /// gain from that order, so the kernels that are shaped for one do all at once.
    pub fn edges_and_interior(&self, problem: &Problem, axis: usize) -> [Vec<Partition>; 2] {
        if problem.kernel == Kernel::Columns {
            return [self.partitions(), Vec::new()];
        }
        let (grid, [length, lines]) = (&problem.grid, lines(problem, axis).map(u64::from));
        let ([columns, rows], ghosts) =
            ([self.columns, self.rows].map(u64::from), problem.ghost_width() as u64);
        // No workgroup from `after` on has a cell of a lower layer, and none before `before` has one of this layer or above.
        let workgroups_at = |layer: usize| {
            let tile_rows = [layer as u64 / rows, (layer as u64).div_ceil(rows)];
            let [before, after] = match (problem.is_swept(), axis) {
                (false, _) => tile_rows,
                (true, 0) => {
                    let slot = grid.rows_in(0..layer).end as u64 * (length + 2 * ghosts);
                    [slot / columns, slot.div_ceil(columns)]
                }
                (true, _) => {
                    [tile_rows[0] * lines / columns, (tile_rows[1] * lines).div_ceil(columns)]
                }
            };
            [before as u32, after as u32]
        };
        let (interior, along) = (grid.slab().interior(), usize::from(!problem.is_swept()));
        let all = self.workgroups[along];
        let start = workgroups_at(interior.start)[1].min(all);
        let end = workgroups_at(interior.end)[0].clamp(start, all);
        let [low, interior, high] = [[0, start], [start, end], [end, all]].map(|[start, end]| {
            let mut some = Partition { first: [0; 2], workgroups: self.workgroups };
            (some.first[along], some.workgroups[along]) = (start, end - start);
            self.partitions_of(some)
        });
        [[low, high].concat(), interior]
    }

    /// Of the sweep along `axis`, if the problem is swept.
    pub fn along(problem: &Problem, axis: usize) -> Self {
        if !problem.is_swept() {
            return Self::of_stage(problem);
        }
        // Each sweep has a place for each workgroup of its own, and then for those of its ghosts.
        let places = |axis| sweep_shape(problem, axis).workgroups + ghost_rates(problem, axis);
        let (SweepShape { threads, columns, rows, workgroups }, first_rate) =
            (sweep_shape(problem, axis), (0..axis).map(places).sum());
        let first_source_rate = problem.grid.axes().map(places).sum();
        Self {
            columns,
            rows,
            tiles: workgroups,
            rates: first_source_rate + source_workgroups(problem) + viscous_rates(problem),
            first_rate,
            first_ghost_rate: first_rate + workgroups,
            first_source_rate,
            threads,
            workgroups: [workgroups, 1, 1],
        }
    }

    pub fn new(problem: &Problem) -> Self {
        Self::along(problem, 0)
    }

    /// Of the regular stencil of the viscous terms. Its tiles are the workgroups, and its columns those of one thread.
    pub fn of_diffusion(problem: &Problem) -> Self {
        let (stage, SweepShape { threads, columns, rows, workgroups }) =
            (Self::new(problem), diffusion_shape(problem));
        let first_rate = stage.first_source_rate + source_workgroups(problem);
        Self {
            columns,
            rows,
            tiles: workgroups,
            first_rate,
            threads,
            workgroups: [workgroups, 1, 1],
            ..stage
        }
    }

    fn of_stage(problem: &Problem) -> Self {
        let (nx, ny) = (problem.grid.nx() as u32, problem.grid.ny() as u32);
        let TileShape { width, rows } = problem.tile.unwrap_or_else(|| usual_shape(problem));
        let is_columns = problem.kernel == Kernel::Columns;
        // In `columns` a thread has a tile, and a workgroup one or two SIMD vectors of them.
        let (columns, threads) = if is_columns {
            (width, 16)
        } else {
            (width - 2 * problem.ghost_width() as u32, width)
        };
        let across = nx.div_ceil(columns);
        let rows = rows.max(ny.div_ceil(if is_columns {
            MOST_WORKGROUPS * threads / across
        } else {
            MOST_WORKGROUPS
        }));
        let tiles = across * ny.div_ceil(rows);
        let workgroups = if is_columns {
            [tiles.div_ceil(threads), 1, 1]
        } else {
            [across, ny.div_ceil(rows), 1]
        };
        let first_source_rate = tiles + ghost_rates(problem, 0);
        let rates = first_source_rate
            + source_workgroups(problem)
            + viscous_rates(problem)
            + if problem.has_predictor() {
                cut_cell_workgroups(problem.cut_cells.volumes.len())
            } else {
                0
            };
        Self {
            columns,
            rows,
            tiles,
            rates,
            first_rate: 0,
            first_ghost_rate: tiles,
            first_source_rate,
            threads,
            workgroups,
        }
    }
}

/// `nx` and `ny`, as a kernel sees them.
pub fn lines(problem: &Problem, axis: usize) -> [u32; 2] {
    let length = problem.grid.counts()[axis];
    [length as u32, (problem.grid.cell_count() / length) as u32]
}

/// The sides as the kernel for `axis` sees them. A sweep uses just the first two.
pub fn sides(problem: &Problem, axis: usize) -> [Side; 4] {
    let ([left, right], [bottom, top]) =
        (Side::across(axis), Side::across(if problem.is_swept() { axis } else { 1 }));
    [left, right, bottom, top]
}

/// Whether the threads of a sweep march along its lines. Otherwise each has one cell.
pub fn marches(problem: &Problem, axis: usize) -> bool {
    axis > 0 || problem.kernel == Kernel::Columns
}

/// A workgroup takes `rows` cells of each of `columns` lines, or else `columns` cells of its rows.
struct SweepShape {
    threads: u32,
    columns: u32,
    rows: u32,
    workgroups: u32,
}

fn sweep_shape(problem: &Problem, axis: usize) -> SweepShape {
    let ([length, count], halo) = (lines(problem, axis), 2 * problem.ghost_width() as u32);
    if !marches(problem, axis) {
        let threads = most_threads(problem);
        let workgroups = (count * (length + halo)).div_ceil(threads - halo);
        return SweepShape { threads, columns: threads - halo, rows: 1, workgroups };
    }
    // Long stretches repeat less work at their ends, and short ones keep more of a card busy.
    let (threads, longest) = match problem.kernel {
        Kernel::Columns => (16, 128),
        _ => (THREADS, (length * count / (2 * RESIDENT_THREADS)).clamp(8, 64)),
    };
    let stretches = length.div_ceil(longest);
    let workgroups = (count * stretches).div_ceil(threads);
    SweepShape { threads, columns: threads, rows: length.div_ceil(stretches), workgroups }
}

/// Here each thread takes `rows` cells of each of its own `columns`.
fn diffusion_shape(problem: &Problem) -> SweepShape {
    let [nx, ny, nz] = problem.grid.counts().map(|count| count as u32);
    let (threads, columns, longest) = match problem.kernel {
        Kernel::Columns => (16, if problem.grid.is_2d() && nx * ny >= 1 << 18 { 8 } else { 4 }, 64),
        _ => (THREADS, 1, (nx * ny * nz / (2 * RESIDENT_THREADS)).clamp(8, 32)),
    };
    let stretches = ny.div_ceil(longest);
    let workgroups = (nx.div_ceil(columns) * stretches * nz).div_ceil(threads);
    SweepShape { threads, columns, rows: ny.div_ceil(stretches), workgroups }
}

fn viscous_rates(problem: &Problem) -> u32 {
    let near_bodies = cut_cell_workgroups(problem.viscous.mesh.updated);
    if problem.is_viscous() { diffusion_shape(problem).workgroups + near_bodies } else { 0 }
}

/// Cuts a row of so many `workgroups`, each with this many `cells`, into dispatches.
pub fn partitions_in_a_row(workgroups: u32, cells: u32) -> impl Iterator<Item = Partition> {
    let size = (MOST_PARTITION_CELLS as u32 / cells).clamp(1, MOST_WORKGROUPS);
    let partition = move |first| Partition {
        first: [first, 0],
        workgroups: [size.min(workgroups - first), 1, 1],
    };
    (0..workgroups).step_by(size as usize).map(partition)
}

fn ghost_rates(problem: &Problem, axis: usize) -> u32 {
    if problem.ghosts_limit_dt() { 4 * ghost_workgroups(problem, axis)[0] } else { 0 }
}

/// Of the kernel that finds the sources' rates. Its threads share the cells out in turn.
pub fn source_workgroups(problem: &Problem) -> u32 {
    let enough =
        (problem.grid.cell_count() as u32).div_ceil(THREADS).min(2 * RESIDENT_THREADS / THREADS);
    if problem.has_sources { enough } else { 0 }
}

/// Along the longest side, the layers, and the slices that `shaders/boundary.wgsl` fills.
pub fn ghost_workgroups(problem: &Problem, axis: usize) -> [u32; 3] {
    let grid = &problem.grid;
    let (length, slices) = match grid.is_2d() && !problem.is_swept() {
        true => {
            (grid.nx().max(grid.ny()), 4 + u32::from(problem.symmetric || problem.has_predictor()))
        }
        false => (lines(problem, axis)[1] as usize, 2),
    };
    [(length as u32).div_ceil(THREADS), problem.ghost_width() as u32, slices]
}

/// The widest workgroup of `tiled`, whose memory is limited to 16 KiB.
fn most_threads(problem: &Problem) -> u32 {
    let is_wide = [
        problem.precision == Precision::F64,
        problem.gases.are_mixed()
            || TracerGroups::new(problem.tracers).size > 2 - usize::from(problem.grid.is_3d()),
    ];
    is_wide.iter().fold(THREADS, |threads, &is_wide| if is_wide { threads / 2 } else { threads })
}

/// The shape for a card that has not been tuned. Tall tiles repeat less work at their ends, and
/// short ones keep more of the card busy.
pub fn usual_shape(problem: &Problem) -> TileShape {
    const SHORTEST: u32 = 4;
    let (nx, ny) = (problem.grid.nx() as u32, problem.grid.ny() as u32);
    if problem.kernel == Kernel::Columns {
        // Wider tiles load less halo, but take seconds longer to compile.
        let is_worth_it = problem.grid.is_2d()
            && nx * ny >= 1 << 18
            && problem.reconstruction == Reconstruction::Minmod
            && problem.precision == Precision::F32
            && !problem.has_sources;
        let width = if is_worth_it { 8 } else { 4 };
        let wanted = 64u32.div_ceil(nx.div_ceil(width)).max(ny.min(1024) / 64);
        return TileShape { width, rows: ny.div_ceil(wanted).clamp(SHORTEST, 128) };
    }
    let width = most_threads(problem);
    let across = nx.div_ceil(width - 2 * problem.ghost_width() as u32);
    let rows_for = |workgroups: u32| ny.div_ceil(workgroups.div_ceil(across));
    // Several rounds of workgroups even out their ends, but are not worth tiles that are mostly halo.
    let half_full =
        rows_for(RESIDENT_THREADS / 2 / width).min(4 * problem.ghost_width() as u32 + 2);
    TileShape { width, rows: rows_for(2048).max(half_full).clamp(SHORTEST, 32) }
}

/// The shapes that tuning tries.
pub fn candidate_shapes(problem: &Problem) -> Vec<TileShape> {
    let widest = most_threads(problem);
    let (widths, heights): (&[u32], &[u32]) = match problem.kernel {
        Kernel::Columns => (&[4, 8], &[32, 128]),
        _ => (&[widest / 4, widest / 2, widest], &[4, 8, 16, 32, 64]),
    };
    let all =
        widths.iter().flat_map(|&width| heights.iter().map(move |&rows| TileShape { width, rows }));
    let usual = usual_shape(problem);
    [usual].into_iter().chain(all.filter(|&shape| shape != usual)).collect()
}

/// Whether a kernel can take a shape that came from a file.
pub fn is_possible(problem: &Problem, shape: TileShape) -> bool {
    (1..=128).contains(&shape.rows)
        && candidate_shapes(problem).iter().any(|known| known.width == shape.width)
}
