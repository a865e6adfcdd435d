//! The gas along each body, from `surface.csv`, as curves.

use std::collections::BTreeMap;

use super::measurements::SURFACE;
use super::resaved::LARGEST_LOG;
use super::stored::StoredRun;
use crate::basics::choice::{same_word, unknown};
use crate::basics::decode::read_text;
use crate::basics::error::InputError;
use crate::body::chains::{Link, chains};
use crate::case::model::side::Side;
use crate::data::field::Field;
use crate::data::grid::{AXES, Grid};
use crate::data::section::Section;
use crate::figure::trace::Trace;
use crate::formats::spreadsheet::Sheet;

type Result<T> = std::result::Result<T, InputError>;

/// The pressure coefficient, which is no column of the file.
const COEFFICIENT: &str = "cp";

/// The content of the file.
struct Walls {
    /// The obstacle of each row.
    owners: Vec<String>,
    /// Positions, normals and sizes, by name.
    shape: BTreeMap<String, Vec<f64>>,
    /// The columns that follow those.
    gas: Vec<(String, Vec<f64>)>,
}

/// A stretch of wall that faces one way: whether that is upwards, and its rows in their order along it.
type Flank = (bool, Vec<usize>);

impl Walls {
    fn read(run: &StoredRun) -> Result<Self> {
        let (manifest, folder) = (run.manifest(), run.folder().display());
        let lacks =
            |help: &str| InputError::new(format!("{folder} has no surface to draw")).help(help);
        if manifest.walls().is_empty() {
            return Err(lacks(
                "a run writes one for each [[obstacle]] and each no-slip side of its case",
            ));
        } else if !manifest.grid.has_y() {
            return Err(lacks(
                "a wall is a point in 1-D; read surface.csv, or draw the `forces` on an obstacle",
            ));
        } else if !run.has_ended() {
            return Err(lacks(&format!("it is {}; let it finish, or resume it", manifest.status)));
        }
        let size = if manifest.grid.is_3d() { "area" } else { "length" };
        let axes = &AXES[..manifest.grid.dimensions()];
        let shape = axes.iter().flat_map(|axis| [axis.to_string(), format!("normal_{axis}")]);
        let shape = Vec::from_iter(shape.chain([size.to_owned()]));

        let path = run.folder().join(SURFACE);
        let text = read_text(&path, LARGEST_LOG)?;
        let needed =
            Vec::from_iter(shape.iter().map(String::as_str).chain(["obstacle", "pressure"]));
        let fits =
            |header: &[String]| needed.iter().all(|name| header.iter().any(|own| own == name));
        let sheet = Sheet::find(&text, fits).filter(|_| text.ends_with('\n')).ok_or_else(|| {
            let cause =
                format!("it is cut short, or lacks one of the columns {}", needed.join(", "));
            InputError::unreadable(&path, cause)
        })?;
        // pandas puts its row numbers in front.
        let owner = sheet.header.iter().position(|name| name == "obstacle").unwrap_or(0);
        let named = (owner + 1..sheet.header.len()).filter(|&k| !sheet.header[k].is_empty());
        let named = Vec::from_iter(named);
        let unreadable = |cause| InputError::unreadable(&path, cause);
        let (columns, _) = sheet.columns(&named).map_err(unreadable)?;
        let columns = named.iter().map(|&k| sheet.header[k].clone()).zip(columns);
        let (found, gas): (Vec<_>, _) = columns.partition(|(name, _)| shape.contains(name));
        if found.len() != shape.len() {
            return Err(InputError::unreadable(&path, "`obstacle` must be its first column"));
        }
        let owners = sheet.words(owner).map_err(unreadable)?;
        Ok(Self { owners, shape: found.into_iter().collect(), gas })
    }

    fn middle(&self, row: usize, axis: usize) -> f64 {
        self.shape[AXES[axis]][row]
    }

    fn normal(&self, row: usize, axis: usize) -> f64 {
        self.shape[["normal_x", "normal_y", "normal_z"][axis]][row]
    }

    /// Those of an obstacle, in 3-D within the layer of cells that holds the `slice`.
    fn flanks(&self, obstacle: &str, grid: &Grid, slice: Option<Section>) -> Vec<Flank> {
        let cell =
            |axis: usize, at: f64| (grid.in_cells(axis, at) as usize).min(grid.counts()[axis] - 1);
        let width =
            |row: usize, axis: usize| grid.size_along(axis, cell(axis, self.middle(row, axis)));
        let is_shown = |&row: &usize| match slice {
            _ if self.owners[row] != obstacle => false,
            Some(Section::Slice(axis, at)) => {
                let axis = axis as usize;
                self.normal(row, axis) == 0.0
                    && cell(axis, self.middle(row, axis)) == cell(axis, at)
            }
            _ => true,
        };
        let (rows, axes) = (
            Vec::from_iter((0..self.owners.len()).filter(is_shown)),
            slice.unwrap_or_default().axes(),
        );
        let link = |&row: &usize| {
            let length = match slice.and_then(Section::normal) {
                Some(axis) => self.shape["area"][row] / width(row, axis),
                None => self.shape["length"][row],
            };
            // It runs with the gas on its left.
            let way = [self.normal(row, axes[1]), -self.normal(row, axes[0])];
            let end =
                |sign: f64| [0, 1].map(|k| self.middle(row, axes[k]) + sign * way[k] * length);
            Link { ends: [-0.5, 0.5].map(end), slack: axes.map(|axis| 0.75 * width(row, axis)) }
        };
        let mut flanks = Vec::<Flank>::new();
        for chain in chains(&Vec::from_iter(rows.iter().map(link))) {
            let chain = Vec::from_iter(chain.into_iter().map(|link| rows[link]));
            // A blunt edge that is thinner than a cell has a pressure that means nothing.
            let is_unresolved = |near: &&[usize]| {
                let ([from, to], size) =
                    (link(&near[1]).ends, axes.map(|axis| width(near[1], axis)));
                let turns = |other: usize| {
                    axes.iter()
                        .map(|&axis| self.normal(near[1], axis) * self.normal(other, axis))
                        .sum::<f64>()
                        < 0.5
                };
                ((to[0] - from[0]) / size[0]).hypot((to[1] - from[1]) / size[1]) < 0.9
                    && turns(near[0])
                    && turns(near[2])
            };
            let edges = Vec::from_iter(chain.windows(3).filter(is_unresolved).map(|near| near[1]));
            let chain = Vec::from_iter(chain.into_iter().filter(|row| !edges.contains(row)));
            let facing = |row: usize| Some(self.normal(row, axes[1])).filter(|&up| up != 0.0);
            let faces_up = |row: usize| facing(row).map(|up| up > 0.0);
            let first = chain.iter().find_map(|&row| faces_up(row)).unwrap_or(true);
            let mut flank = (first, Vec::new());
            for row in chain {
                // An upright piece goes with the one before. Two flanks share a row, so that their curves meet.
                if faces_up(row) == Some(!flank.0) {
                    let next = (!flank.0, Vec::from_iter(flank.1.last().copied()));
                    flanks.push(std::mem::replace(&mut flank, next));
                }
                flank.1.push(row);
            }
            flanks.push(flank);
        }
        flanks
    }
}

impl StoredRun {
    /// Curves of the gas along each wall, against x, or against y if all are upright sides. Each of `chosen` is an obstacle, a column of `surface.csv`, or `cp`.
    pub(crate) fn surface_traces(
        &self,
        chosen: &[String],
        slice: Option<Section>,
    ) -> Result<Vec<Trace>> {
        let (run, mut walls) = (self.manifest(), Walls::read(self)?);
        let slice = slice.or(run.usual_section());
        if let Some(section @ (Section::Projection(_) | Section::Line(_))) = slice {
            return Err(InputError::new(format!(
                "a surface cannot be drawn with `{}`",
                section.option()
            ))
            .help("choose a plane through the body, such as --slice z"));
        }
        let stream = run.case()?.free_stream(run.time);
        if let Some((stream, (_, pressures))) =
            stream.zip(walls.gas.iter().find(|own| own.0 == "pressure"))
        {
            let dynamic_pressure = 0.5 * stream.rho * stream.speed().powi(2);
            let coefficients = pressures.iter().map(|p| (p - stream.p) / dynamic_pressure);
            walls.gas.push((COEFFICIENT.to_owned(), coefficients.collect()));
        }

        let (mut obstacles, mut columns) = (Vec::new(), Vec::new());
        for word in chosen {
            if let Some(column) = walls.gas.iter().position(|(name, _)| same_word(name, word)) {
                columns.extend((!columns.contains(&column)).then_some(column));
            } else if let Some(name) = run.walls().into_iter().find(|name| same_word(name, word)) {
                obstacles.extend((!obstacles.contains(&name)).then_some(name));
            } else if same_word(word, COEFFICIENT) {
                let error =
                    format!("{} has no free stream, and so no `cp`", self.folder().display());
                return Err(InputError::new(error).help(
                    "that needs one moving state on all its `far-field` and prescribed sides; draw `pressure`",
                ));
            } else {
                let names = walls.gas.iter().map(|(name, _)| name).chain(run.walls());
                return Err(unknown("column", word, &Vec::from_iter(names.map(String::as_str))));
            }
        }
        if obstacles.is_empty() {
            obstacles = run.walls();
        }
        if columns.is_empty() {
            let usual = if stream.is_some() { COEFFICIENT } else { "pressure" };
            columns.extend(walls.gas.iter().position(|(name, _)| name == usual));
        }

        let [right, up] = slice.unwrap_or_default().axes();
        let is_upright = |name: &&String| {
            run.no_slip_sides.contains(name)
                && Side::across(right).iter().any(|side| side.name() == *name)
        };
        let (across, mut traces) =
            (if obstacles.iter().all(is_upright) { up } else { right }, Vec::new());
        for obstacle in obstacles {
            let flanks = walls.flanks(obstacle, &run.grid, slice);
            let sides = [true, false]
                .map(|is_upper| Vec::from_iter(flanks.iter().filter(|flank| flank.0 == is_upper)));
            let has_both = sides.iter().all(|side| !side.is_empty());
            for (side, name) in
                sides.iter().zip(["upper", "lower"]).filter(|(side, _)| !side.is_empty())
            {
                let label =
                    if has_both { format!("{obstacle}, {name} side") } else { obstacle.clone() };
                for (column, values) in columns.iter().map(|&column| &walls.gas[column]) {
                    let points = side.iter().flat_map(|(_, rows)| {
                        let gap = [walls.middle(rows[rows.len() - 1], across), f64::NAN];
                        rows.iter()
                            .map(|&row| [walls.middle(row, across), values[row]])
                            .chain([gap])
                    });
                    let mut trace = Trace::along_path(&label, quantity(column), points.collect());
                    // Suction is drawn upwards, as it lifts.
                    trace.is_inverted = column == COEFFICIENT;
                    traces.push(trace.against(AXES[across]));
                }
            }
        }
        match slice.filter(|_| traces.is_empty()) {
            Some(slice) => Err(InputError::new(format!("the {} meets no wall", slice.words()))
                .help("choose a `slice` through the body")),
            None => Ok(traces),
        }
    }
}

fn quantity(column: &str) -> &str {
    match column {
        COEFFICIENT => "pressure coefficient $C_p$",
        "shear" => "wall shear stress",
        "heat_flux" => "heat flux into the wall",
        _ => column.parse().map_or(column, |field: Field| field.label()),
    }
}
