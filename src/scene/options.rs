//! What a user may ask of a figure of stored runs.

use std::path::PathBuf;

use super::cut::Cut;
use crate::basics::error::InputError;
use crate::case::model::side::Side;
use crate::data::field::Field;
use crate::data::grid::Grid;
use crate::data::quantity::Quantity;
use crate::data::section::{Axis, Section};
use crate::figure::colormap::Colormap;
use crate::figure::plot::Plot;
use crate::figure::print::Length;
use crate::figure::trace::Trace;
use crate::output::logs::Log;
use crate::output::stored::StoredRun;

/// The options of `ldcu plot`, under the names of its flags. `docs/figures.md` explains them.
///
/// They also deserialise from a map with those names as keys, such as a JSON object. There, one
/// value may stand for a list of one, `null` is the default, and `true` is a flag without a value.
///
/// ```
/// let json = r#"{"field": "mach", "range": [0, 3], "cut": "y=0.5", "width": "85mm"}"#;
/// let options: ldcu::PlotOptions = serde_json::from_str(json)?;
/// assert_eq!((options.field, options.range), (vec![ldcu::Field::Mach], vec![[0.0, 3.0]]));
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PlotOptions {
    /// What to draw. By default a figure shows the density, and an animation the run's first field.
    pub field: Vec<Field>,
    /// More to draw, which may be tracers. The key `field` of a map fills both lists.
    pub quantities: Vec<Quantity>,
    /// Frames, counted from 0. By default the final state, or else the newest checkpoint.
    pub frame: Vec<usize>,
    /// The slices of 3-D runs to draw, each in panels of its own. Without these or `project` it is
    /// the first run's [first section](crate::Manifest::sections): by default the middle of z.
    pub slice: Vec<Section>,
    /// More panels, with the mean along each of these axes.
    pub project: Vec<Axis>,
    /// Draw this log, or the gas along the bodies, in place of fields.
    pub series: Option<Log>,
    /// Only these columns of that log, such as `dt`, `wing_x`, `wing` or `x`.
    pub column: Vec<String>,
    /// Only this part of that log's time, or in a steady run of its steps.
    pub time_range: Option<[f64; 2]>,
    /// Only this part of the horizontal axis of any curves.
    pub x_range: Option<[f64; 2]>,
    /// `None` suits the field.
    pub colormap: Option<Colormap>,
    /// The ends of the colour bar or the vertical axis: one pair, or one for each field.
    pub range: Vec<[f64; 2]>,
    /// Show values on a logarithmic scale.
    pub log: bool,
    /// The number of contour lines.
    pub contours: Option<usize>,
    /// In its place, their values. See [`Plot::levels`].
    pub contour_levels: Vec<f64>,
    /// Draw streamlines over maps.
    pub streamlines: bool,
    /// Add the mirror image beyond these sides. An empty list is the bottom, or in 1-D the left.
    /// In 3-D it is the side at the bottom of each panel.
    pub mirror: Option<Vec<Side>>,
    /// Each is `[x0, x1]` or `[x0, x1, y0, y1]`. A map shows only its zoom; curves get a panel for each.
    pub zoom: Vec<Vec<f64>>,
    /// Draw 2-D and 3-D runs along this line.
    pub cut: Option<Cut>,
    /// Mark the cells on curves.
    pub markers: bool,
    /// Add the case's exact solution.
    pub exact: bool,
    /// In its place, add the run in this folder as the reference solution.
    pub reference: Option<PathBuf>,
    /// CSV files whose points are marked over curves.
    pub data: Vec<PathBuf>,
    /// By default the case's title and the time. `{mach}` in it is that constant's value.
    pub title: Option<String>,
    /// A name for each run, or for each panel. By default, what sets them apart.
    pub label: Vec<String>,
    /// The label of the horizontal axis.
    pub x_label: Option<String>,
    /// The label of the vertical axis.
    pub y_label: Option<String>,
    /// For each field, the label of its colour bar or its vertical axis.
    pub value_label: Vec<String>,
    /// For each of the `data` files, the name of its points.
    pub data_label: Vec<String>,
    /// Leave out the title.
    pub no_title: bool,
    /// Leave out the captions.
    pub no_caption: bool,
    /// The width on paper.
    pub width: Option<Length>,
    /// The size of axis labels on paper, in points.
    pub font_size: Option<f64>,
    /// Pixels to an inch.
    pub dpi: Option<f64>,
    /// In its place, the size of a saved file in pixels: `[width]` or `[width, height]`.
    pub size: Vec<u32>,
    /// The most panels in a row.
    pub columns: Option<usize>,
}

impl PlotOptions {
    /// Refuses an option that another would leave without effect.
    pub(super) fn check(&self) -> Result<(), InputError> {
        let (series, exact) = (("series", self.series.is_some()), ("exact", self.exact));
        let reference = ("reference", self.reference.is_some());
        let (slice, project) =
            (("slice", !self.slice.is_empty()), ("project", !self.project.is_empty()));
        let is_in_space = matches!(self.cut, Some(Cut::InSpace(_)));
        if is_in_space && (slice.1 || project.1) {
            let error =
                "a `cut` with six numbers goes through space, and takes no `slice` or `project`";
            return Err(InputError::new(error).help("a line in a plane has four numbers"));
        }
        let rivals = [
            (("series", self.series.is_some_and(|log| log != Log::Surface)), slice),
            (series, project),
            (series, ("frame", !self.frame.is_empty())),
            (series, ("cut", self.cut.is_some())),
            (series, ("mirror", self.mirror.is_some())),
            (series, exact),
            (series, reference),
            (exact, reference),
            (("x-range", self.x_range.is_some()), ("time-range", self.time_range.is_some())),
            (
                ("contours", self.contours.is_some()),
                ("contour-levels", !self.contour_levels.is_empty()),
            ),
            (("title", self.title.is_some()), ("no-title", self.no_title)),
            (("dpi", self.dpi.is_some()), ("size", !self.size.is_empty())),
        ];
        if let Some(((one, _), (other, _))) = rivals.iter().find(|(one, other)| one.1 && other.1) {
            return Err(InputError::new(format!("`{one}` cannot be used with `{other}`")));
        }
        let for_logs =
            [("column", !self.column.is_empty()), ("time-range", self.time_range.is_some())];
        if let Some((name, _)) = for_logs.iter().find(|(_, is_given)| *is_given && !series.1) {
            return Err(InputError::new(format!("`{name}` needs a `series`")));
        }
        if ![0, self.data.len()].contains(&self.data_label.len()) {
            return Err(InputError::new("give one `data-label` for each `data` file"));
        }
        Ok(())
    }

    /// The fields and tracers that are asked for, as `run` spells them.
    pub(super) fn asked_of(&self, run: &StoredRun) -> Result<Vec<Quantity>, InputError> {
        Quantity::chosen(&self.field, &self.quantities, |each| run.quantity(each))
    }

    /// The user's title, if that replaces the case's.
    pub(super) fn own_title(&self) -> Option<&str> {
        if self.no_title { Some("") } else { self.title.as_deref() }
    }

    /// The sections that are asked for.
    pub(super) fn sections(&self) -> Vec<Section> {
        match self.cut {
            Some(Cut::InSpace(ends)) => vec![Section::Line(ends)],
            _ => {
                let projections = self.project.iter().copied().map(Section::Projection);
                self.slice.iter().copied().chain(projections).collect()
            }
        }
    }

    /// The sides that are asked for, of a run on `grid` or of its `section`.
    pub(super) fn mirrors(&self, grid: &Grid, section: Option<Section>) -> Vec<Side> {
        let upwards = if grid.has_y() { section.unwrap_or_default().axes()[1] } else { 0 };
        match self.mirror.as_deref() {
            None => Vec::new(),
            Some([]) => vec![Side::across(upwards)[0]],
            Some(sides) => {
                Side::ALL_3D.iter().copied().filter(|side| sides.contains(side)).collect()
            }
        }
    }

    /// All but the title, the caption and the references, for `fields` on `grid`, which may be that
    /// of a `section`.
    pub(super) fn plot(
        &self,
        fields: &[Quantity],
        grid: &Grid,
        section: Option<Section>,
    ) -> Result<Plot, InputError> {
        let mut data = Vec::new();
        for (index, path) in self.data.iter().enumerate() {
            let named = |trace: Trace| match self.data_label.get(index) {
                Some(label) => trace.with_label(label),
                None => trace,
            };
            data.extend(Trace::read_quantities(path, fields)?.into_iter().map(named));
        }
        let (range, ranges) = match self.range[..] {
            [only] => (Some(only), Vec::new()),
            _ => (None, self.range.clone()),
        };
        Ok(Plot {
            hide_captions: self.no_caption,
            colormap: self.colormap,
            range,
            ranges,
            x_range: self.x_range.or(self.time_range),
            // A body that is put into a stream all at once feels a blow.
            cut_off_initial_spike: matches!(self.series, Some(Log::Forces | Log::Moments)),
            log: self.log || self.series == Some(Log::Residuals),
            contours: self.contours,
            contour_levels: self.contour_levels.clone(),
            zooms: self.zoom.clone(),
            cut: self.cut.map_or(Ok(None), |cut| cut.ends(grid, section))?,
            markers: self.markers,
            data,
            x_label: self.x_label.clone(),
            y_label: self.y_label.clone(),
            value_labels: self.value_label.clone(),
            columns: self.columns,
            width: self.width,
            font_size: self.font_size,
            dpi: self.dpi,
            ..Plot::default()
        })
    }

    /// The note for an option that maps have and curves lack, or the other way round.
    pub(super) fn unused(&self, is_map: bool) -> Option<&'static str> {
        let is_for_maps = self.contours.is_some()
            || !self.contour_levels.is_empty()
            || self.colormap.is_some()
            || self.streamlines;
        match is_map {
            true => self.markers.then_some("`markers` is for curves only"),
            false => {
                is_for_maps.then_some("contours, streamlines and `colormap` are for maps only")
            }
        }
    }
}
