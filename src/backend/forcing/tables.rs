//! A case's varying gravity and its sources, made ready for a grid.

use std::ops::Range;
use std::sync::Arc;

use kernels::scheme::real::Real;

use super::longest_step::least_rate;
use super::plane::{Places, Plane, cell_for, varies_along};
use super::program::{Instruction, Outputs, Program};
use super::symbolic::Recorder;
use super::terms::{Formulas, steady_parts};
use crate::backend::local_steps::step_factor;
use crate::basics::error::Result;
use crate::body::cut::Cut;
use crate::case::expression::Expression;
use crate::case::expression::function::Function;
use crate::case::model::case::Case;
use crate::case::model::source_term::SourceTerm;
use crate::data::cells::Cells;
use crate::data::precision::Precision;
use crate::data::units::Units;

/// Stretches with fewer cells than this between them count as one.
const SHORTEST_GAP: isize = 32;

/// All in the solver's units.
#[derive(Debug, Default)]
pub struct Forcing {
    /// Along each axis, if it varies.
    pub gravity: Option<[Plane; 3]>,
    pub sources: Option<CompiledSources>,
    /// One over the longest step that gravity, and the sources' changes in time, ever allow.
    pub least_rate: f32,
    counts: [usize; 3],
    pub owned_rows: Range<usize>,
    /// Whether each axis is periodic.
    pub wraps: [bool; 3],
}

#[derive(Debug)]
pub struct CompiledSources {
    /// See [`Formulas::sources`] and [`Formulas::step_limit`].
    pub terms: Program,
    pub step_limit: Program,
    pub outputs: Outputs,
    pub planes: Vec<Plane>,
    /// It is zero where no source ever acts, so that neither program need run.
    pub may_act: Plane,
    /// The same as stretches of columns, for each row of that plane. They take in the first ghosts.
    stretches: Vec<Vec<Range<isize>>>,
    /// What a sponge returns to.
    pub initial: Option<Arc<Cells>>,
}

impl Forcing {
    /// `cells` show the solids, and `cut` is that of their bodies. With local steps, all that acts on a
    /// cell is stronger by the factor on its step.
    pub fn new(
        case: &Case,
        (units, has_local_steps): (Units, bool),
        cells: &Cells,
        cut: Option<&Cut>,
        initial: Option<Arc<Cells>>,
    ) -> Result<Self> {
        let (grid, is_solid) = (case.grid(), |index| cells.get(index)[0] == 0.0);
        let places = places(case, cut, &is_solid);
        let acceleration = |axis: usize| -> Result<Plane> {
            let mut plane = match &case.gravity_field {
                Some(parts) => places.plane(&parts[axis].expression)?,
                None => Plane::uniform(case.gravity_3d()[axis]),
            };
            plane.values.iter_mut().for_each(|value| *value /= units.acceleration());
            if has_local_steps && case.gravity_axes()[axis] {
                plane = Plane::whole(grid, |place| plane.at(place) * step_factor(grid, place))?;
            }
            Ok(plane)
        };
        let gravity = match has_gravity_planes(case) {
            true => Some([acceleration(0)?, acceleration(1)?, acceleration(2)?]),
            false => None,
        };
        let mut forcing = Self {
            least_rate: case
                .communicator
                .all_reduce(least_rate(case, units, gravity.as_ref()), f64::max)?
                as f32,
            gravity,
            sources: None,
            counts: grid.counts(),
            owned_rows: grid.owned_rows(),
            wraps: case.boundaries.wraps(),
        };
        if case.has_sources() {
            let mut sources = CompiledSources::new(
                case,
                (units, has_local_steps),
                cells.precision(),
                &places,
                initial,
            )?;
            let rows = if sources.may_act.strides[1..] == [0; 2] { 1 } else { grid.row_count() };
            let of_row = |row| {
                let [_, j, k] = grid.place(row * grid.nx());
                forcing.find_stretches(&sources.may_act, [j as isize, k as isize])
            };
            sources.stretches = (0..rows).map(of_row).collect();
            forcing.sources = Some(sources);
        }
        Ok(forcing)
    }

    /// Where `may_act` is not zero in row `j` of layer `k`.
    fn find_stretches(&self, may_act: &Plane, [j, k]: [isize; 2]) -> Vec<Range<isize>> {
        let mut stretches: Vec<Range<isize>> = Vec::new();
        for i in (-1..=self.nx() as isize).filter(|&i| may_act.at(self.cell_for([i, j, k])) != 0.0)
        {
            match stretches.last_mut() {
                Some(last) if i < last.end + SHORTEST_GAP => last.end = i + 1,
                _ => stretches.push(i..i + 1),
            }
        }
        stretches
    }

    /// Those of these `columns` in row `j` of layer `k` where a source may act, in pieces of at most `longest`.
    pub fn pieces(
        &self,
        columns: Range<isize>,
        [j, k]: [isize; 2],
        longest: usize,
    ) -> impl Iterator<Item = Range<isize>> {
        let row = self.row_for([0, j, k]);
        let stretches = self
            .sources
            .iter()
            .flat_map(move |sources| &sources.stretches[row.min(sources.stretches.len() - 1)]);
        stretches.flat_map(move |stretch| {
            let (start, end) = (stretch.start.max(columns.start), stretch.end.min(columns.end));
            (start..end).step_by(longest).map(move |first| first..end.min(first + longest as isize))
        })
    }

    /// At most so many of its planes have a number for every cell.
    pub fn whole_planes(case: &Case, has_local_steps: bool) -> u64 {
        let (gravity, may_act) =
            (case.gravity_field.iter().flatten().map(|part| &part.expression), may_act(case));
        let planes = gravity.chain(steady_parts(case)).chain([&may_act]);
        let is_whole = |plane: &&Expression| {
            let varies = varies_along(plane, case.grid(), case.has_obstacles());
            case.grid().axes().all(|axis| varies[axis])
        };
        let scaled = case.gravity_axes().into_iter().chain([case.has_sources()]);
        (planes.filter(is_whole).count() + scaled.filter(|&acts| acts && has_local_steps).count())
            as u64
    }

    /// The cell whose gravity and sources a place has: the nearest, or across a periodic side the same.
    #[inline]
    pub fn cell_for(&self, place: [isize; 3]) -> [usize; 3] {
        cell_for(place, self.counts, self.wraps)
    }

    /// The row of that cell, counted through all layers.
    #[inline]
    pub fn row_for(&self, [_, j, k]: [isize; 3]) -> usize {
        let [_, j, k] = self.cell_for([0, j, k]);
        k * self.counts[1] + j
    }

    /// Fills `out` with `plane` along a row, from the place `first` on.
    pub fn read_row<T>(
        &self,
        plane: &Plane,
        first: [isize; 3],
        out: &mut [T],
        convert: impl Fn(f64) -> T,
    ) {
        let start = plane.offset(self.cell_for([0, first[1], first[2]]));
        match plane.strides[0] {
            0 => out.iter_mut().for_each(|out| *out = convert(plane.values[start])),
            _ => self.along_row(first[0], out, |i| convert(plane.values[start + i])),
        }
    }

    /// Fills `out` with the `value` of the column that stands for each place from `first` on.
    #[inline]
    pub fn along_row<T>(&self, first: isize, out: &mut [T], value: impl Fn(usize) -> T) {
        let index = |column: isize| (column - first).clamp(0, out.len() as isize) as usize;
        let inside = index(0)..index(self.counts[0] as isize);
        for at in (0..inside.start).chain(inside.end..out.len()) {
            out[at] = value(self.cell_for([first + at as isize, 0, 0])[0]);
        }
        (first.max(0) as usize..).zip(&mut out[inside]).for_each(|(i, out)| *out = value(i));
    }

    pub fn nx(&self) -> usize {
        self.counts[0]
    }

    pub fn counts(&self) -> [usize; 3] {
        self.counts
    }
}

/// Whether each cell needs a gravity of its own. On a stretched grid the potential drops differ, if nothing else does.
pub fn has_gravity_planes(case: &Case) -> bool {
    case.gravity_field.is_some() || case.has_gravity() && case.grid().is_stretched()
}

/// Where the gas of each cell of `case` is, given the `cut` of its bodies.
pub fn places<'a>(
    case: &'a Case,
    cut: Option<&Cut>,
    is_solid: &'a (dyn Fn(usize) -> bool + Sync),
) -> Places<'a> {
    let cut_grid = case.cut_grid();
    let centroids = cut.iter().flat_map(|cut| &cut.volumes).flat_map(|volume| {
        volume
            .cells
            .iter()
            .map(|&place| (cut_grid.index(place), cut_grid.in_space(volume.centroid)))
    });
    Places {
        grid: case.grid(),
        centroids: centroids.collect(),
        is_solid: case.has_obstacles().then_some(is_solid),
    }
}

impl CompiledSources {
    fn new(
        case: &Case,
        (units, has_local_steps): (Units, bool),
        precision: Precision,
        places: &Places,
        initial: Option<Arc<Cells>>,
    ) -> Result<Self> {
        let recorder = &Recorder::new();
        let (mut formulas, mut planes) =
            (Formulas { recorder, case, units, planes: Vec::new(), step_factor: None }, Vec::new());
        for part in steady_parts(case) {
            let mut plane = places.plane(part)?;
            let finite = plane.values.iter().filter(|value| value.is_finite());
            let largest = finite.fold(0.0, |largest, value| value.abs().max(largest));
            let largest = case.communicator.all_reduce(largest, f64::max)?;
            // A power of two changes no digit.
            let unit = if largest > 0.0 { largest.log2().round().exp2() } else { 1.0 };
            plane.values.iter_mut().for_each(|value| *value /= unit);
            formulas.planes.push((part, recorder.input(Instruction::Plane(planes.len()), unit)));
            planes.push(plane);
        }
        if has_local_steps {
            formulas.step_factor = Some(recorder.input(Instruction::Plane(planes.len()), 1.0));
            planes.push(Plane::whole(case.grid(), |place| step_factor(case.grid(), place))?);
        }
        let epsilon =
            if precision == Precision::F32 { <f32 as Real>::EPSILON } else { f64::EPSILON };
        let may_act = places.plane(&may_act(case))?;
        Ok(Self {
            terms: formulas.sources(),
            step_limit: formulas.step_limit(epsilon),
            outputs: Outputs {
                components: 4 + usize::from(case.grid().is_3d()),
                tracers: case.gases.tracer_count(),
            },
            planes,
            may_act,
            stretches: Vec::new(),
            initial,
        })
    }
}

/// A condition on the place alone, which holds wherever a source may act.
fn may_act(case: &Case) -> Expression {
    let may_be_nonzero = |expression: &Expression| {
        if expression.is_steady() { expression.clone() } else { Expression::Number(1.0) }
    };
    let either = |a: Expression, b: Expression| match (a, b) {
        (Expression::Number(0.0), other) | (other, Expression::Number(0.0)) => other,
        (always @ Expression::Number(_), _) | (_, always @ Expression::Number(_)) => always,
        (a, b) => Expression::call(Function::Or, vec![a, b]),
    };
    let of_term = |term: &SourceTerm| {
        let [x, y, z] = &term.force;
        let rates = [&term.heat, x, y, z, &term.mass, &term.relax];
        let has_rate = rates
            .map(|rate| may_be_nonzero(&rate.expression))
            .into_iter()
            .fold(Expression::Number(0.0), either);
        let region = term
            .region
            .as_ref()
            .and_then(|region| region.expression.steady_part())
            .unwrap_or(Expression::Number(1.0));
        Expression::call(Function::And, vec![region, has_rate])
    };
    case.source_terms.iter().map(of_term).fold(Expression::Number(0.0), either)
}
