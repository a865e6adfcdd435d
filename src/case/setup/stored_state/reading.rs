//! A file's states on a grid of their own, and what they are read for.

use std::io;
use std::ops::Range;
use std::path::Path;

use super::run_record::RunRecord;
use crate::basics::text::number;
use crate::case::model::initial::Variables;
use crate::case::setup::contents::Contents;
use crate::data::cells::Cells;
use crate::data::gases::Gases;
use crate::data::geometry::Geometry;
use crate::data::grid::{AXES, Grid};
use crate::data::precision::Precision;

/// Coordinates within this share of a cell of its centre are that centre, rounded for printing.
const ROUNDING: f64 = 0.01;
/// How many of the file's cells a finer body's gas may lie from the file's own.
pub const FARTHEST_GAS: usize = 2;

/// Where a file's cells lie along x, y or z.
pub enum Axis {
    /// This many cells fill the domain.
    Unplaced(usize),
    /// In rising order.
    At(Vec<f64>),
}

impl Axis {
    pub fn count(&self) -> usize {
        match self {
            Self::Unplaced(count) => *count,
            Self::At(places) => places.len(),
        }
    }

    /// Whether its cells may be equal ones that fill a domain.
    pub fn is_centred_in(&self, [low, high]: [f64; 2]) -> bool {
        let Self::At(places) = self else { return true };
        places.iter().enumerate().all(|(k, place)| {
            ((place - low) / (high - low) * places.len() as f64 - (k as f64 + 0.5)).abs() < ROUNDING
        })
    }

    /// Whether they may be those of `grid` along `axis`.
    fn lies_on(&self, grid: &Grid, axis: usize) -> bool {
        let is_centre = |(k, &place): (usize, &f64)| {
            (grid.in_cells(axis, place) - (k as f64 + 0.5)).abs() < ROUNDING
        };
        self.count() == grid.counts()[axis]
            && match self {
                Self::Unplaced(_) => true,
                Self::At(places) => places.iter().enumerate().all(is_centre),
            }
    }
}

/// A file's states, on a grid of their own.
pub struct Data {
    pub axes: [Axis; 3],
    /// With the case's tracers. They are those from the index `first` on that this process needs.
    pub cells: Cells,
    pub first: usize,
    /// For each of the case's own tracers, whether the file has it. The others are zero.
    pub has_tracers: Vec<bool>,
}

impl Data {
    pub fn counts(&self) -> [usize; 3] {
        self.axes.each_ref().map(Axis::count)
    }

    /// Those, as `--cells` takes them.
    pub fn describe_counts(&self) -> String {
        let counts = self.counts();
        let axes = counts.iter().rposition(|&count| count > 1).unwrap_or(0);
        Vec::from_iter(counts[..=axes].iter().map(usize::to_string)).join("x")
    }

    /// One of its cells, by its coordinates if it has any.
    pub fn describe_cell(&self, index: usize) -> String {
        let [nx, ny, nz] = self.counts();
        let place @ [i, j, k] = [index % nx, index / nx % ny, index / nx / ny];
        let coordinates = (0..3).filter_map(|axis| match &self.axes[axis] {
            Axis::At(places) => Some(format!("{} = {}", AXES[axis], number(places[place[axis]]))),
            Axis::Unplaced(_) => None,
        });
        match Vec::from_iter(coordinates).join(", ") {
            known if !known.is_empty() => known,
            _ if nz > 1 => format!("its cell ({i}, {j}, {k})"),
            _ if ny > 1 => format!("its cell ({i}, {j})"),
            _ => format!("its cell {i}"),
        }
    }

    #[inline]
    pub fn state(&self, index: usize) -> Contents {
        let index = index - self.first;
        Contents::new(self.cells.cell(index), self.cells.tracer_count().all, |k| {
            self.cells.tracer(k, index)
        })
    }
}

/// What a file is read for, and what its user should hear.
pub struct Reading<'a> {
    pub path: &'a Path,
    pub grid: &'a Grid,
    /// This process's part of that.
    pub slab: &'a Grid,
    pub geometry: Geometry,
    pub gases: &'a Gases,
    /// That which the entry names.
    pub gas: usize,
    /// That of the run.
    pub precision: Precision,
    pub tracers: &'a [String],
    pub variables: Option<Variables>,
    /// Whether it is to be turned round a centre.
    pub is_radial: bool,
    /// Of the folder that it lies in.
    pub run: Option<RunRecord>,
    pub notes: &'a mut Vec<String>,
}

impl Reading<'_> {
    /// Whether it may be no more than a line of cells, with no coordinates.
    pub fn wants_line(&self) -> bool {
        self.is_radial || !self.grid.has_y()
    }

    /// Whether it may have z and w.
    pub fn wants_volume(&self) -> bool {
        self.grid.is_3d() && !self.is_radial
    }

    /// Whether this process needs every cell of any file.
    pub fn needs_all(&self) -> bool {
        self.slab.is_whole() || self.is_radial
    }

    /// The indices of the cells that it needs of a file with these `axes`.
    fn needed_cells(&self, axes: &[Axis; 3]) -> Range<usize> {
        let (counts, axis) = (axes.each_ref().map(Axis::count), self.grid.slab_axis());
        let (all, layer): (usize, usize) =
            (counts.iter().product(), counts[..axis].iter().product());
        match axes[axis] {
            Axis::Unplaced(count) if !self.needs_all() && layer * count == all => {
                let (owned, whole) = (self.slab.slab().owned_in_whole(), self.slab.slab().whole);
                let (first, end) = match self.faces_along(axes, axis) {
                    None => (owned.start * count / whole, (owned.end * count).div_ceil(whole)),
                    Some(faces) => {
                        let [low, high] = [owned.start, owned.end]
                            .map(|face| self.grid.in_space(axis, face as f64));
                        let before = |place: f64| faces.partition_point(|&face| face < place);
                        (before(low).saturating_sub(1), before(high))
                    }
                };
                first.saturating_sub(1 + FARTHEST_GAS) * layer
                    ..count.min(end + 1 + FARTHEST_GAS) * layer
            }
            _ => 0..all,
        }
    }

    /// For a kind of file that cannot be read in parts.
    pub fn note_on_memory(&mut self, data: &Data) {
        if !self.needs_all() && 2 * data.counts().iter().product::<usize>() > self.grid.cell_count()
        {
            self.note("is read whole by every process; of an .npy file, each would read only its own part");
        }
    }

    /// Room for values of this `precision`. `sources` has, for each of the case's tracers, where the file keeps it.
    pub fn zeroed(
        &self,
        axes: [Axis; 3],
        precision: Precision,
        sources: &[Option<usize>],
    ) -> io::Result<Data> {
        // A volume in f64 would take more memory than a whole run in f32.
        let precision = if axes[2].count() > 1 && self.precision == Precision::F32 {
            Precision::F32
        } else {
            precision
        };
        let needed = self.needed_cells(&axes);
        let cells = Cells::zeroed_cells(precision, needed.len(), self.wants_volume())
            .and_then(|cells| cells.with_tracers(self.gases.tracer_count()))
            .map_err(io::Error::other)?;
        Ok(Data {
            axes,
            cells,
            first: needed.start,
            has_tracers: sources.iter().map(Option::is_some).collect(),
        })
    }

    /// Makes the `values` of some `variables` one of `cells`, in which the tracers of the gases have such a `fraction`.
    #[inline]
    pub fn set_cell(
        &self,
        (cells, index): (&mut Cells, usize),
        (variables, values): (Variables, [f64; 5]),
        fraction: impl Fn(usize) -> f64,
    ) {
        cells.set_cell(index, variables.conserved(values, &self.gases.local(&fraction).eos));
        for tracer in self.gases.tracers() {
            cells.set_tracer(
                tracer,
                index,
                cells.tracer_count().factor(tracer, values[0]) * fraction(tracer),
            );
        }
    }

    /// The run in the file's folder, if `data` is on its grid.
    pub fn run_of(&self, data: &Data) -> Option<&RunRecord> {
        self.run_on(&data.axes)
    }

    fn run_on(&self, axes: &[Axis; 3]) -> Option<&RunRecord> {
        self.run.as_ref().filter(|run| (0..3).all(|k| axes[k].lies_on(&run.grid, k)))
    }

    /// The faces of a file's cells along `axis`, if they fill the domain, and either they or the grid's are stretched.
    pub fn faces_along(&self, axes: &[Axis; 3], axis: usize) -> Option<Vec<f64>> {
        let (grid, own, count) = (self.grid, &axes[axis], axes[axis].count());
        let (run, [low, high]) = (self.run_on(axes).map(|run| &run.grid), grid.edges(axis));
        if count == 1
            || !grid.is_stretched_along(axis)
                && !run.is_some_and(|run| run.is_stretched_along(axis))
        {
            return None;
        }
        let shares = (0..=count).map(|face| face as f64 / count as f64);
        let laid_out = |share: f64| low + share * (high - low);
        Some(match (own, run) {
            (_, Some(run)) if run.edges(axis) == [low, high] => run.faces(axis),
            (Axis::Unplaced(_), Some(run)) => {
                let [from, to] = run.edges(axis);
                run.faces(axis)
                    .into_iter()
                    .map(|face| laid_out((face - from) / (to - from)))
                    .collect()
            }
            _ if own.lies_on(grid, axis) => grid.faces(axis),
            // So that it keeps its place when `--cells` refines the grid.
            (Axis::Unplaced(_), None) => shares
                .map(|share| grid.in_space(axis, share * grid.counts()[axis] as f64))
                .collect(),
            _ if own.is_centred_in([low, high]) => shares.map(laid_out).collect(),
            _ => return None,
        })
    }

    pub fn note_unused<'n>(&mut self, names: impl Iterator<Item = &'n String>) {
        let names = Vec::from_iter(names.map(|name| format!("`{name:.40}`")).take(12));
        if !names.is_empty() {
            self.note(format!("also has {}, of which nothing is used", names.join(", ")));
        }
    }

    pub fn note(&mut self, words: impl std::fmt::Display) {
        self.notes.push(format!("{} {words}", self.path.display()));
    }
}
