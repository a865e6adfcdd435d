//! One field of one run, ready to be drawn.

use std::borrow::Cow;
use std::sync::Arc;

use crate::basics::error::InputError;
use crate::body::polygon::clipped;
use crate::case::model::case::Case;
use crate::case::model::side::Side;
use crate::data::bodies::{Bodies, Outline};
use crate::data::field::Field;
use crate::data::grid::{AXES, Grid};
use crate::data::quantity::Quantity;
use crate::data::range::Range;
use crate::data::section::Section;
use crate::data::snapshot::Snapshot;
use crate::data::view::FieldView;

/// A field on a grid, with a name for the legend. Of a 3-D one, a figure shows a
/// [section](Self::section).
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) label: String,
    pub(crate) field: Quantity,
    pub(crate) grid: Grid,
    /// NaN in a solid.
    pub(crate) values: Vec<f64>,
    pub(crate) bodies: Arc<Bodies>,
    /// The velocity along its two axes, for streamlines.
    pub(crate) flow: Option<Arc<[Series; 2]>>,
    /// How it came from a 3-D field.
    pub(crate) section: Option<Section>,
}

/// `grid` with its mirror image beyond a side.
pub fn mirrored_grid(grid: &Grid, side: Side) -> Result<Grid, InputError> {
    let (axis, end) = (side.axis(), usize::from(!side.is_low()));
    let (mut domain, mut counts) = ([grid.x(), grid.y(), grid.z()], grid.counts());
    domain[axis][end] = 2.0 * domain[axis][end] - domain[axis][1 - end];
    counts[axis] *= 2;
    let uniform = match grid.dimensions() {
        count if axis >= count => {
            Err(InputError::new(format!("a {count}-D run has no {side} side to mirror in")))
        }
        1 => Grid::line(domain[0], counts[0]),
        2 => Grid::plane(domain[0], domain[1], [counts[0], counts[1]]),
        _ => Grid::cuboid(domain[0], domain[1], domain[2], counts),
    }?;
    grid.axes().filter(|&k| grid.is_stretched_along(k)).try_fold(uniform, |mirrored, k| {
        let mut faces = grid.faces(k);
        if k == axis {
            let edge = grid.edges(axis)[end];
            let inner = faces.iter().filter(|&&face| face != edge);
            faces.extend(Vec::from_iter(inner.map(|face| 2.0 * edge - face)));
            faces.sort_by(f64::total_cmp);
        }
        mirrored.with_faces(k, &faces)
    })
}

/// What a side of a whole grid is to the grid of its `section`, if it borders on that.
pub fn side_in(section: Option<Section>, side: Side) -> Result<Side, InputError> {
    let Some(section) = section else { return Ok(side) };
    let axis = section.normal().and(section.axes().iter().position(|&axis| axis == side.axis()));
    axis.map(|axis| Side::across(axis)[usize::from(!side.is_low())]).ok_or_else(|| {
        let sides = section.axes().map(|axis| Side::across(axis).map(Side::name).join(", "));
        let help = match section.normal() {
            Some(_) => format!("its sides are {}", sides.join(", ")),
            None => "leave out `mirror`".to_owned(),
        };
        InputError::new(format!("the `{}` has no {side} side to mirror in", section.option()))
            .help(help)
    })
}

/// The grid on which an exact solution is drawn.
fn refined(grid: &Grid) -> Grid {
    let columns = [4000, 1000, grid.nx()][grid.dimensions() - 1];
    grid.with_cells(&[columns]).unwrap_or(*grid)
}

impl Series {
    /// A field of a snapshot.
    pub fn new(label: &str, snapshot: &Snapshot, field: Field) -> Self {
        Self::of_view(label, snapshot.field_view(field))
    }

    /// A field or a tracer of a snapshot.
    pub fn of_view(label: &str, view: FieldView) -> Self {
        Self {
            bodies: view.snapshot.bodies.clone(),
            ..Self::of(label, view.quantity(), view.snapshot.grid, view.values())
        }
    }

    /// A section of a field or a tracer of a 3-D snapshot. The whole field is never in memory.
    pub fn of_section(label: &str, view: FieldView, section: Section) -> Result<Self, InputError> {
        Self::of_cells(label, &view.quantity(), &view.snapshot.grid, section, view.by_index())
    }

    /// That, or without a `section` the whole.
    pub(crate) fn of_part(
        label: &str,
        view: FieldView,
        section: Option<Section>,
    ) -> Result<Self, InputError> {
        section.map_or_else(
            || Ok(Self::of_view(label, view)),
            |own| Self::of_section(label, view, own),
        )
    }

    /// A section of the field that has this `value` in the cell of `whole` with any index.
    pub(crate) fn of_cells(
        label: &str,
        field: &Quantity,
        whole: &Grid,
        section: Section,
        value: impl Fn(usize) -> f64,
    ) -> Result<Self, InputError> {
        let (grid, values) = section.of_cells(whole, value)?;
        Ok(Self::of(label, field.as_drawn(whole), grid, values).in_section(section.on(whole)?))
    }

    pub(crate) fn of(label: &str, field: Quantity, grid: Grid, values: Vec<f64>) -> Self {
        let (label, field) = (label.to_owned(), field.as_drawn(&grid));
        Self { label, field, grid, values, bodies: Arc::default(), flow: None, section: None }
    }

    pub(crate) fn in_section(self, section: Section) -> Self {
        Self { section: Some(section), ..self }
    }

    /// A slice, a projection or a line of a 3-D series. A plane's first axis is the x of its
    /// [grid](Self::grid), and its second the y.
    pub fn section(&self, section: Section) -> Result<Self, InputError> {
        let value = |index| self.values[index];
        let series = Self::of_cells(&self.label, &self.field, &self.grid, section, value)?;
        match self.flow.as_deref() {
            Some([u, v]) => Ok(series.with_streamlines(u.section(section)?, v.section(section)?)),
            None => Ok(series),
        }
    }

    /// What its x and its y are called.
    pub(super) fn axis_names(&self) -> [&'static str; 2] {
        match self.section {
            Some(Section::Line(_)) => ["distance", ""],
            section => section.unwrap_or_default().axes().map(|axis| AXES[axis]),
        }
    }

    /// Its grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// One value per cell, x fastest, then y, then z, each from its lowest; NaN in a solid.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same under another name.
    pub fn with_label(self, label: &str) -> Self {
        Self { label: label.to_owned(), ..self }
    }

    /// The same with the streamlines of a velocity, which a colour map of it then shows. For a
    /// section, `u` and `v` are the components along its two axes.
    pub fn with_streamlines(self, u: Self, v: Self) -> Self {
        Self { flow: Some(Arc::new([u, v])), ..self }
    }

    /// The same with its mirror image beyond a side. A section takes the sides of its whole grid.
    pub fn mirrored(&self, side: Side) -> Result<Self, InputError> {
        let own = side_in(self.section, side)?;
        let (axis, is_high, grid) = (own.axis(), !side.is_low(), mirrored_grid(&self.grid, own)?);
        let (count, edge) = (self.grid.counts()[axis], self.grid.edges(axis)[usize::from(is_high)]);
        // An outline may reach past the side, where its image takes over.
        let mut own_side: [[f64; 2]; 3] =
            [0, 1, 2].map(|k| Range::from(self.grid.edges(k)).padded(0.5).into());
        own_side[axis] = match own_side[axis] {
            [low, _] if is_high => [low, edge],
            [_, high] => [edge, high],
        };
        let is_odd = self.field.field().is_some_and(|field| field.is_odd_along(side.axis()));
        let value = |index: usize| {
            let mut place = grid.place(index);
            let is_image = (place[axis] >= count) == is_high;
            place[axis] =
                if is_image { count - 1 - place[axis] % count } else { place[axis] % count };
            self.values[self.grid.index(place)] * if is_image && is_odd { -1.0 } else { 1.0 }
        };
        let halves = self.bodies.outlines.iter().flat_map(|Outline { obstacle, points }| {
            let own = clipped(points, [own_side[0], own_side[1]]);
            let mut image = Vec::from_iter(own.iter().rev().copied());
            image.iter_mut().for_each(|point| point[axis] = 2.0 * edge - point[axis]);
            [own, image].map(|points| Outline { obstacle: *obstacle, points })
        });
        let series = Self {
            bodies: Arc::new(Bodies { outlines: halves.collect(), ..Bodies::default() }),
            section: self.section,
            ..Self::of(
                &self.label,
                self.field.clone(),
                grid,
                (0..grid.cell_count()).map(value).collect(),
            )
        };
        match self.flow.as_deref() {
            Some([u, v]) => Ok(series.with_streamlines(u.mirrored(side)?, v.mirrored(side)?)),
            None => Ok(series),
        }
    }

    /// A case's exact solution at `time`, if it has one for this field. It is on a fine grid, or in
    /// 3-D on the case's own.
    pub fn exact(label: &str, case: &Case, field: Field, time: f64) -> Option<Self> {
        let grid = refined(case.grid());
        let centres = (0..grid.cell_count()).map(|index| grid.centre_3d(grid.place(index)));
        let values =
            centres.map(|centre| case.exact_3d(field, centre, time)).collect::<Option<_>>()?;
        Some(Self::of(label, field.into(), grid, values))
    }

    /// The same for a `section` that is [on](Section::on) the grid of a 3-D case.
    pub(crate) fn exact_section(
        label: &str,
        case: &Case,
        field: Field,
        time: f64,
        section: Section,
    ) -> Option<Self> {
        let own = section.grid(case.grid()).ok().filter(|_| case.has_exact(field))?;
        // Each cell of a projection takes a whole line of values.
        let grid = if matches!(section, Section::Projection(_)) { own } else { refined(&own) };
        let exact = |point| case.exact_3d(field, point, time).unwrap_or(f64::NAN);
        let values = section.sample(case.grid(), &grid, exact);
        Some(Self::of(label, field.into(), grid, values).in_section(section))
    }

    /// With the gas carried on under its outlines, so that it reaches them where they cut a cell.
    pub(super) fn up_to_outlines(&self) -> Cow<'_, Self> {
        let (mut series, [nx, ny]) = (Cow::Borrowed(self), [self.grid.nx(), self.grid.ny()]);
        for _ in (0..2).filter(|_| !self.bodies.outlines.is_empty()) {
            let mean_around = |index: usize| {
                let around = |own: usize, count: usize| own.saturating_sub(1)..count.min(own + 2);
                let cells = around(index / nx, ny)
                    .flat_map(|j| around(index % nx, nx).map(move |i| (i, j)));
                let gas = cells.map(|(i, j)| series.value(i, j)).filter(|value| !value.is_nan());
                let (sum, count) =
                    gas.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
                (count > 0.0).then(|| (index, sum / count))
            };
            let filled: Vec<_> = (0..nx * ny)
                .filter(|&index| series.values[index].is_nan())
                .filter_map(mean_around)
                .collect();
            filled.into_iter().for_each(|(index, value)| series.to_mut().values[index] = value);
        }
        series
    }

    pub(super) fn value(&self, i: usize, j: usize) -> f64 {
        self.values[j * self.grid.nx() + i]
    }

    /// The value at any point of the domain, interpolated between the four nearest centres.
    pub(super) fn sample(&self, [x, y]: [f64; 2]) -> f64 {
        let between = |axis: usize, coordinate: f64| {
            let position = among_centres(&self.grid, axis, coordinate);
            // On a centre, round-off must not let in a neighbour, which may be solid.
            let position = if (position - position.round()).abs() < 1e-8 {
                position.round()
            } else {
                position
            };
            [
                (position.floor() as usize, 1.0 - position.fract()),
                (position.ceil() as usize, position.fract()),
            ]
        };
        let (columns, rows) = (between(0, x), between(1, y));
        rows.iter()
            .flat_map(|&(j, up)| columns.map(|(i, across)| up * across * self.value(i, j)))
            .sum()
    }
}

/// 0 at the first centre along `axis`, 1 at the second, and so on, and linear between them.
fn among_centres(grid: &Grid, axis: usize, coordinate: f64) -> f64 {
    let last = grid.counts()[axis] - 1;
    let position = (grid.in_cells(axis, coordinate) - 0.5).clamp(0.0, last as f64);
    if !grid.is_stretched_along(axis) {
        return position;
    }
    let before = (position as usize).min(last - 1);
    let centres = Range::from([before, before + 1].map(|cell| grid.coordinate(axis, cell)));
    before as f64 + centres.fraction(coordinate).clamp(0.0, 1.0)
}
