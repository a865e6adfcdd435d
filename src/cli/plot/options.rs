//! The options that a figure and an animation share.

use std::path::PathBuf;
use std::str::FromStr;

use ldcu::{Colormap, Field, Grid, InputError, Length, Plot, Side, Trace};

use crate::cli::options::choices;
use crate::cli::print::say;

#[derive(clap::Args, Clone, Default, PartialEq)]
pub struct DrawingOptions {
    /// The colour map [default: one that suits the field]
    #[arg(long, value_parser = choices!(Colormap))]
    colormap: Option<Colormap>,
    /// The ends of the colour bar, or of the vertical axis; once, or for each field [default: the data's]
    #[arg(long, value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true)]
    range: Vec<[f64; 2]>,
    /// Show values on a logarithmic scale
    #[arg(long)]
    log: bool,
    /// Draw N contour lines
    #[arg(long, value_name = "N")]
    contours: Option<usize>,
    /// Draw contours from just FIRST to just LAST, or at a list of values
    #[arg(
        long,
        value_name = "FIRST:LAST:COUNT|V,...",
        allow_hyphen_values = true,
        conflicts_with = "contours"
    )]
    contour_levels: Option<Levels>,
    /// Draw streamlines over maps
    #[arg(long)]
    pub streamlines: bool,
    /// Add the mirror image beyond a side [default: the bottom, or in 1-D the left]
    #[arg(long, value_name = "SIDE,...", num_args = 0..=1, value_delimiter = ',', value_parser = choices!(Side))]
    pub mirror: Option<Vec<Side>>,
    /// 2-D: show only this part. Curves: add a panel of it; may be repeated
    #[arg(long, value_name = "X0,X1[,Y0,Y1]", allow_hyphen_values = true)]
    zoom: Vec<Zoom>,
    /// Draw 2-D runs along a line: x=X, y=Y, diagonal, or X0,Y0,X1,Y1
    #[arg(long, value_name = "LINE", allow_hyphen_values = true)]
    pub cut: Option<String>,
    /// Mark the cells on curves
    #[arg(long)]
    markers: bool,
    /// Add the case's exact solution
    #[arg(long, conflicts_with = "reference")]
    pub exact: bool,
    /// Add a fine-grid run as the reference solution
    #[arg(long, value_name = "RUN")]
    pub reference: Option<PathBuf>,
    /// Mark the points of a CSV file over curves; may be repeated
    #[arg(long, value_name = "FILE")]
    data: Vec<PathBuf>,
    #[command(flatten)]
    pub text: TextOptions,
    #[command(flatten)]
    paper: PaperOptions,
}

#[derive(clap::Args, Clone, Default, PartialEq)]
#[command(next_help_heading = r"Text, which may hold TeX such as $\rho_0$")]
pub struct TextOptions {
    /// The title; {mach} is that constant's value [default: the case's, and the time]
    #[arg(long, allow_hyphen_values = true)]
    title: Option<String>,
    /// A run's name; repeat it for each [default: what sets them apart]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub label: Vec<String>,
    /// The horizontal axis's label
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    x_label: Option<String>,
    /// The vertical axis's label
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    y_label: Option<String>,
    /// The label of a field's colour bar or axis; repeat it for each
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    value_label: Vec<String>,
    /// The name of a --data file's points; repeat it for each [default: the file's]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, requires = "data")]
    data_label: Vec<String>,
    /// Leave out the title
    #[arg(long, conflicts_with = "title")]
    no_title: bool,
    /// Leave out the captions; panels keep their letters, and several curves their legend
    #[arg(long)]
    pub no_caption: bool,
}

impl TextOptions {
    pub fn own_title(&self) -> Option<&str> {
        if self.no_title { Some("") } else { self.title.as_deref() }
    }
}

#[derive(clap::Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Layout")]
struct PaperOptions {
    /// The width on paper, in mm, cm, in or pt, such as 85mm
    #[arg(long, value_name = "LENGTH")]
    width: Option<Length>,
    /// The size of axis labels on paper, in points [default: 9]
    #[arg(long, value_name = "PT", value_parser = points)]
    font_size: Option<f64>,
    /// Pixels to an inch [default: 300]
    #[arg(long, conflicts_with = "size")]
    dpi: Option<f64>,
    /// The most panels in a row
    #[arg(long, value_name = "N")]
    columns: Option<usize>,
}

fn points(text: &str) -> Result<f64, &'static str> {
    text.to_lowercase()
        .trim_end_matches("pt")
        .trim()
        .parse()
        .map_err(|_| "write a number of points")
}

impl DrawingOptions {
    /// All but the title and the references. `grid` is the first series', if there are any.
    pub fn plot(&self, fields: &[Field], grid: Option<&Grid>) -> Result<Plot, InputError> {
        let (mut plot, text) = (Plot::default(), self.text.clone());
        (plot.colormap, plot.log, plot.markers) = (self.colormap, self.log, self.markers);
        match self.range[..] {
            [only] => plot.range = Some(only),
            _ => plot.ranges = self.range.clone(),
        }
        plot.contours = self.contours;
        plot.contour_levels =
            self.contour_levels.clone().map(|Levels(levels)| levels).unwrap_or_default();
        plot.zooms = self.zoom.iter().map(|Zoom(ends)| ends.clone()).collect();
        plot.cut = self.cut.as_ref().zip(grid).map(|(text, grid)| cut(text, grid)).transpose()?;
        (plot.x_label, plot.y_label, plot.value_labels) =
            (text.x_label, text.y_label, text.value_label);
        plot.hide_captions = text.no_caption;
        PaperOptions {
            width: plot.width,
            font_size: plot.font_size,
            dpi: plot.dpi,
            columns: plot.columns,
        } = self.paper.clone();
        if ![0, self.data.len()].contains(&text.data_label.len()) {
            return Err(InputError::new("give one --data-label for each --data"));
        }
        for (index, path) in self.data.iter().enumerate() {
            let named = |trace: Trace| {
                text.data_label
                    .get(index)
                    .into_iter()
                    .fold(trace, |trace, label| trace.with_label(label))
            };
            plot.data.extend(Trace::read(path, fields)?.into_iter().map(named));
        }
        let is_map = grid.is_some_and(Grid::is_2d) && plot.cut.is_none();
        let is_for_maps = self.contours.is_some()
            || self.contour_levels.is_some()
            || self.colormap.is_some()
            || self.streamlines;
        if if is_map { self.markers } else { is_for_maps } {
            say!(
                "note: --markers is for curves only; contours, streamlines and --colormap are for maps only"
            );
        }
        Ok(plot)
    }
}

#[derive(Clone, PartialEq)]
struct Levels(Vec<f64>);

impl FromStr for Levels {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let malformed =
            || InputError::new("write FIRST:LAST:COUNT, or numbers with commas between");
        let number = |text: &str| text.trim().parse::<f64>().map_err(|_| malformed());
        let levels = match Vec::from_iter(text.split(':'))[..] {
            [first, last, count] => Plot::levels(
                number(first)?,
                number(last)?,
                count.trim().parse().map_err(|_| malformed())?,
            ),
            _ => text.split(',').map(number).collect(),
        };
        levels.map(Self)
    }
}

#[derive(Clone, PartialEq)]
pub struct Zoom(pub Vec<f64>);

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let parsed: Option<Vec<f64>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    parsed
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("write {N} numbers with commas between"))
}

impl FromStr for Zoom {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let ends = numbers::<2>(text).map(Vec::from).or_else(|_| numbers::<4>(text).map(Vec::from));
        ends.map(Self).map_err(|_| "write X0,X1 or X0,X1,Y0,Y1")
    }
}

fn cut(text: &str, grid: &Grid) -> Result<[[f64; 2]; 2], InputError> {
    let ([left, right], [bottom, top]) = (grid.x(), grid.y());
    let text = text.to_lowercase().replace(' ', "");
    let at = |name| text.strip_prefix(name).and_then(|number| number.parse::<f64>().ok());
    match (at("x="), at("y="), numbers::<4>(&text)) {
        (Some(x), ..) => Ok([[x, bottom], [x, top]]),
        (_, Some(y), _) => Ok([[left, y], [right, y]]),
        (.., Ok([x0, y0, x1, y1])) => Ok([[x0, y0], [x1, y1]]),
        _ if text == "diagonal" => Ok([[left, bottom], [right, top]]),
        _ => Err(InputError::new(format!("`{text}` is no line to cut along"))
            .help("write x=X, y=Y, diagonal, or X0,Y0,X1,Y1")),
    }
}
