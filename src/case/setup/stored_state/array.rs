//! States in one array, whose shape must show which axis holds the variables.

use std::io;

use super::reading::{Axis, Data, Reading};
use crate::case::model::initial::Variables;
use crate::case::model::tracers::MOST_TRACERS;
use crate::data::precision::Precision;
use crate::formats::npy::Array;

/// One way to read a shape.
#[derive(Clone, Copy)]
struct Layout {
    size: [usize; 3],
    /// Those of the gas: 3 without v, 4, or 5 with w.
    gas: usize,
    /// With any tracers.
    variables: usize,
    are_variables_last: bool,
}

impl Layout {
    /// With no tracers, or with either of these counts. `dimensions` are the most that it may have.
    fn all(shape: &[usize], dimensions: usize, tracers: [usize; 2]) -> Vec<Self> {
        let (last, first) = match *shape {
            [a, b, c, d] if dimensions == 3 => (([c, b, a], d), ([d, c, b], a)),
            [a, b, c] => (([b, a, 1], c), ([c, b, 1], a)),
            [a, b] => (([a, 1, 1], b), ([b, 1, 1], a)),
            _ => return Vec::new(),
        };
        let layout = |((size, variables), are_variables_last): (([usize; 3], usize), bool)| {
            let gas = match (shape.len(), size, variables) {
                (4, ..) => 5,
                (_, [_, 1, _], 3) => 3,
                _ => 4,
            };
            Self { size, gas, variables, are_variables_last }
        };
        let is_possible = |layout: &Self| {
            [layout.gas, layout.gas + tracers[0], layout.gas + tracers[1]]
                .contains(&layout.variables)
                && (layout.size[1] == 1 || dimensions > 1)
        };
        [(last, true), (first, false)].into_iter().map(layout).filter(is_possible).collect()
    }

    fn is_like_our_own(&self) -> bool {
        self.are_variables_last && self.variables >= 4
    }

    fn cell_count(&self) -> usize {
        self.size.iter().product()
    }

    fn value(&self, array: &Array, cell: usize, variable: usize) -> f64 {
        array.get(if self.are_variables_last {
            cell * self.variables + variable
        } else {
            variable * self.cell_count() + cell
        })
    }

    fn gas(&self, array: &Array, cell: usize) -> [f64; 5] {
        let get = |variable| self.value(array, cell, variable);
        let across = |variable| if variable < self.gas - 1 { get(variable) } else { 0.0 };
        [get(0), get(1), across(2), across(3), get(self.gas - 1)]
    }
}

impl Reading<'_> {
    pub(super) fn unnamed(&mut self, array: &Array) -> io::Result<Data> {
        let (layout, tracers) = self.layout_with_tracers(array.shape())?;
        let is_from_a_run = self.path.with_file_name("run.json").exists();
        if self.variables.is_none() && !is_from_a_run {
            self.note(
                "is taken to hold density, momentum and total energy; if it holds velocity and \
                 pressure, add variables = \"primitive\" (or \"conserved\", to confirm)",
            );
        }
        let variables = self.variables.unwrap_or(Variables::Conserved);
        let precision =
            if variables == Variables::Conserved { array.precision() } else { Precision::F64 };
        let nx = layout.size[0];
        let mut data = self.zeroed(layout.size.map(Axis::Unplaced), precision, &tracers)?;
        // It may end with the tracers of the case's gases.
        let (own, count) = (self.gases.tracers(), self.gases.tracer_count());
        let has_gases = match self.run.as_ref().filter(|run| run.shape() == array.shape()) {
            Some(run) => run.gases().are_mixed(),
            None => !own.is_empty() && layout.variables == layout.gas + count.all,
        };
        let cells = &mut data.cells;
        for (index, cell) in (data.first..).take(cells.count()).enumerate() {
            let gas = layout.gas(array, cell);
            let given =
                |tracer: usize| layout.value(array, cell, layout.variables + tracer - own.end);
            self.set_cell((cells, index), (variables, gas), |tracer| match has_gases {
                true => given(tracer),
                false => self.gases.pure_fraction(self.gas, tracer),
            });
            if has_gases && variables == Variables::Conserved {
                own.clone().for_each(|tracer| cells.set_tracer(tracer, index, given(tracer)));
            }
            let factor = if variables == Variables::Primitive { gas[0] } else { 1.0 };
            for (tracer, source) in tracers.iter().enumerate() {
                let value = source.map_or(0.0, |own| layout.value(array, cell, layout.gas + own));
                cells.set_tracer(tracer, index, factor * value);
            }
        }
        let [left, right] = self.grid.x();
        let is_x = |i: usize| {
            let place = (cells.get(i)[0] - left) / (right - left) * nx as f64;
            (place - (i as f64 + 0.5)).abs() <= 0.51
        };
        if layout.cell_count() == nx && nx > 1 && (0..nx).all(is_x) {
            self.note("has a first variable that looks like x, and is taken as the density");
        }
        Ok(data)
    }

    /// For each of the case's tracers, also which of the array's it is. A run's go by their names.
    fn layout_with_tracers(&mut self, shape: &[usize]) -> io::Result<(Layout, Vec<Option<usize>>)> {
        let run = self
            .run
            .as_ref()
            .filter(|run| run.gases().tracer_count().all > 0 && run.shape() == shape);
        let Some(run) = run else {
            let layout = self.layout(shape)?;
            let in_order =
                (0..self.tracers.len()).map(|k| (layout.variables > layout.gas).then_some(k));
            return Ok((layout, in_order.collect()));
        };
        let (size, variables) = (run.grid.counts(), shape[shape.len() - 1]);
        let gas = variables - run.gases().tracer_count().all;
        if run.gases().are_mixed() && run.gases != self.gases.list() {
            return Err(io::Error::other(format!(
                "it is from a run with the gases {:.200}, and this case needs the same [[gas]] entries, in that \
                 order and with each `gamma`, `gas_constant` and `p_inf` as in its run.json",
                Vec::from_iter(run.gases().names()).join(", ")
            )));
        }
        let sources = Vec::from_iter(self.tracers.iter().map(|name| run.tracer(name)));
        let unused = (0..run.tracers.len()).filter(|&k| !sources.contains(&Some(k)));
        self.note_unused(Vec::from_iter(unused.map(|k| run.tracers[k].clone())).iter());
        Ok((Layout { size, gas, variables, are_variables_last: true }, sources))
    }

    fn layout(&mut self, shape: &[usize]) -> io::Result<Layout> {
        let (counts, tracers) = (self.grid.counts(), self.tracers.len());
        let dimensions = if self.wants_volume() { 3 } else { self.grid.dimensions().min(2) };
        let all = Layout::all(shape, dimensions, [tracers, self.gases.tracer_count().all]);
        let fits = |each: &&Layout| each.size == counts || each.size == [counts[0], counts[1], 1];
        let fitting = Vec::from_iter(all.iter().filter(fits));
        let divides =
            |each: &Layout| (0..3).all(|axis| counts[axis].is_multiple_of(each.size[axis]));
        let gas = if dimensions == 3 { 5 } else { 4 };
        let has_more = shape.len() < gas
            && shape.last().is_some_and(|last| (gas + 1..=gas + MOST_TRACERS).contains(last));
        match (&all[..], &fitting[..]) {
            ([], _) => Err(io::Error::other(format!(
                "its shape is {shape:?}, not {}{}",
                match dimensions {
                    1 => "[nx, 3], [3, nx] or [1, nx, 4], as 1-D needs",
                    2 => "[ny, nx, 4] or [4, ny, nx]",
                    _ => "[nz, ny, nx, 5] or [5, nz, ny, nx]",
                },
                match tracers {
                    _ if self.gases.are_mixed() => format!(
                        "; with all that the case stores it has {} variables",
                        gas + self.gases.tracer_count().all
                    ),
                    0 if has_more => {
                        "; if it has tracers, name them in `tracers`, or keep its run.json beside it".to_owned()
                    }
                    0 => String::new(),
                    count => format!("; with the case's tracers it has {} variables", gas + count),
                }
            ))),
            (&[only], _) | (_, &[&only]) => Ok(only),
            // A run's own final.npy on a side of four cells must stay readable.
            ([own, _], _) if own.is_like_our_own() && divides(own) => {
                self.note(format!(
                    "has the ambiguous shape {shape:?}; its last axis is taken as the variables"
                ));
                Ok(*own)
            }
            _ => Err(io::Error::other(format!(
                "its shape {shape:?} is ambiguous: the first or the last axis may hold the variables"
            ))),
        }
    }
}
