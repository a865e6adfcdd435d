//! `run.json`: what was run, how it went, and which files hold it.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::settling::Settling;
use super::shared_keys as keys;
use crate::basics::choice::choice;
use crate::basics::decode::read_text;
use crate::basics::error::{Error, InputError, Result};
use crate::case::model::boundary::Boundary;
use crate::case::model::case::Case;
use crate::case::model::output::Format;
use crate::case::model::settings::Settings;
use crate::case::model::side::Side;
use crate::case::model::symmetry::Symmetry;
use crate::case::model::tracers::MOST_TRACERS;
use crate::data::cells::components;
use crate::data::field::Field;
use crate::data::gases::{Gases, MOST_GASES, NamedGas};
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::data::norms::Norms;
use crate::data::quantity::Quantity;
use crate::data::section::Section;
use crate::data::snapshot::Primitive;
use crate::simulation::saved::Interventions;

/// Ten thousand frames of every field stay far below this.
const LARGEST_FILE: usize = 256 << 20;

choice! {
    /// How far a run got.
    pub enum Status as "status" {
        /// Under way, or killed without warning.
        Running = "running",
        /// It reached its final time, or if it is steady it has settled.
        Finished = "finished",
        /// It took the steps that were asked for, before its final time.
        Stopped = "stopped",
        /// It was asked to stop.
        Interrupted = "interrupted",
        /// It ended with an error.
        Failed = "failed",
        /// It is steady, and had not settled when it gave up or had taken the steps that were asked for.
        Unsettled = "unsettled",
    }
}

/// When a run adds a row to `sides.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SideRows {
    /// With the history, and at [many steps](crate::backend::mass_flow::is_flow_step) between.
    Often,
    WithHistory,
}

impl SideRows {
    /// None if no gas can leave. Beside sides that are cheap to fill, more rows would slow the run.
    pub(crate) fn of(case: &Case) -> Option<Self> {
        match case.boundaries.any_opening(|_| true) {
            true => Some(Self::Often),
            false => (!case.boundaries.are_closed(case.grid())).then_some(Self::WithHistory),
        }
    }
}

impl Status {
    /// Whether a run that has it has written a final state.
    pub(crate) fn has_final_state(self) -> bool {
        matches!(self, Self::Finished | Self::Stopped | Self::Unsettled)
    }
}

/// One output time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "FrameRecord")]
#[non_exhaustive]
pub struct Frame {
    /// The simulated time.
    pub time: f64,
    /// The steps taken by then.
    pub steps: u64,
    /// Its files, within the run's folder.
    pub files: Vec<String>,
    /// Those of [`quantity_ranges`](Self::quantity_ranges) that are not of tracers.
    #[serde(skip_serializing)]
    pub ranges: BTreeMap<Field, [f64; 2]>,
    /// The lowest and highest value of each field and tracer that has a picture or a raw file.
    #[serde(rename = "ranges")]
    pub quantity_ranges: BTreeMap<Quantity, [f64; 2]>,
}

#[derive(Deserialize)]
struct FrameRecord {
    time: f64,
    steps: u64,
    files: Vec<String>,
    ranges: BTreeMap<Quantity, [f64; 2]>,
}

impl From<FrameRecord> for Frame {
    fn from(FrameRecord { time, steps, files, ranges }: FrameRecord) -> Self {
        Self::new(time, steps, files, ranges)
    }
}

impl Frame {
    pub(crate) fn new(
        time: f64,
        steps: u64,
        files: Vec<String>,
        quantity_ranges: BTreeMap<Quantity, [f64; 2]>,
    ) -> Self {
        let ranges = quantity_ranges.iter().filter_map(|(key, &range)| Some((key.field()?, range)));
        Self { time, steps, files, ranges: ranges.collect(), quantity_ranges }
    }
}

/// The content of `run.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The version of this format.
    pub format: u32,
    /// The version of the program.
    pub version: String,
    /// How far the run got.
    pub status: Status,
    /// Why it failed.
    pub error: Option<String>,
    /// The case's name.
    pub case: String,
    /// The case's title.
    pub title: String,
    /// The keys of the flow that `--set` changed, and their values.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub changes: BTreeMap<String, String>,
    /// `[nx, ny]`, with `ny` = 1 in 1-D. In 3-D the key `cells` has nz too, as has [`grid`](Self::grid).
    #[serde(flatten, skip_serializing, deserialize_with = "keys::planar_cells")]
    pub cells: [usize; 2],
    #[serde(flatten, with = "keys::cells")]
    pub(crate) counts: Vec<usize>,
    /// The domain and its cells.
    pub grid: Grid,
    /// What its coordinates stand for.
    #[serde(default)]
    pub geometry: Geometry,
    /// The names of the obstacles in `forces.csv`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<String>,
    /// Whether the gas has a viscosity. `surface.csv` then has the shear and the heat flux.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_viscous: bool,
    /// That viscosity, if it is constant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub viscosity: Option<f64>,
    /// The Prandtl number that goes with a constant viscosity, unless the gas conducts no heat.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prandtl: Option<f64>,
    /// The names of the sides that `surface.csv` lists after the obstacles.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub no_slip_sides: Vec<String>,
    /// Whether they cut any cell, and so are in `outline.csv`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_cut_cells: bool,
    /// The names of the probes in `probes.csv`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub probes: Vec<String>,
    /// If the run has a `sides.csv`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) side_rows: Option<SideRows>,
    /// The names of the tracers, in the order of their components.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tracers: Vec<String>,
    /// The case's `[[gas]]` entries.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gases: Vec<NamedGas>,
    /// The names along the last axis of `final.npy`. A tracer's stands for its rho Y.
    #[serde(default = "gas_components")]
    pub components: Vec<String>,
    /// The ratio of specific heats. With several gases, this and R are the first's.
    pub gamma: f64,
    /// R in p = rho R T.
    #[serde(default = "one")]
    pub gas_constant: f64,
    /// The acceleration along x and y, if it is the same everywhere.
    #[serde(flatten, skip_serializing, deserialize_with = "keys::planar_gravity")]
    pub gravity: [f64; 2],
    /// The same, and in 3-D also that along z. Their key is `gravity`.
    #[serde(flatten, with = "keys::gravity")]
    pub gravity_components: Vec<f64>,
    /// Whether gravity varies instead, as the case file has it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_varying_gravity: bool,
    /// Left, right, bottom and top; `None` where the case file gives any other kind, or segments.
    #[serde(flatten, skip_serializing, deserialize_with = "keys::planar_boundaries")]
    pub boundaries: [Option<Boundary>; 4],
    /// The same, and in 3-D also back and front. Their key is `boundaries`.
    #[serde(flatten, with = "keys::boundaries")]
    pub sides: Vec<Option<Boundary>>,
    /// The symmetry that the case declares.
    pub declared_symmetry: Option<Symmetry>,
    /// The final time that was asked for.
    pub t_end: f64,
    /// The solver options, with every default and automatic choice filled in.
    #[serde(flatten)]
    pub settings: Settings,
    /// The adapter's place in the list, since several may share a name.
    pub adapter_index: Option<usize>,
    /// The limit on threads that was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thread_limit: Option<usize>,
    /// The limit on steps that was asked for.
    pub step_limit: Option<u64>,
    /// The number of equal intervals between frames that was asked for.
    pub frame_intervals: Option<usize>,
    /// The time between those frames.
    pub frame_spacing: Option<f64>,
    /// The times of all frames, written or not. The last is `t_end`.
    pub frame_times: Vec<f64>,
    /// Those of [`quantities`](Self::quantities) that are not tracers.
    #[serde(flatten, skip_serializing, deserialize_with = "keys::fields_but_tracers")]
    pub fields: Vec<Field>,
    /// The fields and tracers in each frame that is still to come. Their key is `fields`.
    #[serde(flatten, with = "keys::fields")]
    pub quantities: Vec<Quantity>,
    /// The formats of those frames.
    pub formats: Vec<Format>,
    /// In 3-D, what the pictures and the raw files of all frames show. The first is also in the
    /// preview and in `figure.png`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<Section>,
    /// The steps between rows of `history.csv`.
    pub history_every: u64,
    /// Wall-clock seconds between checkpoints.
    pub checkpoint_every: f64,
    /// The steps taken.
    pub steps: u64,
    /// The time reached.
    pub time: f64,
    /// Wall-clock seconds spent in stepping.
    pub stepping_seconds: f64,
    /// Cells times steps, over `stepping_seconds`.
    pub cell_steps_per_second: f64,
    /// How often the last resorts for positivity acted.
    pub interventions: Interventions,
    /// The warnings and notes that were given at the start.
    pub notices: Vec<String>,
    /// Of a steady run, how far it has settled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settling: Option<Settling>,
    /// Whether it keeps `moments.csv`. Runs stored without this key do not.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) logs_moments: bool,
    /// The errors of the final state, if the case has an exact solution.
    pub errors: Vec<Norms>,
    /// The force along x and y on each obstacle, where the run ended.
    #[serde(flatten, skip_serializing, deserialize_with = "keys::planar_forces")]
    pub forces: Vec<[f64; 2]>,
    /// The same, and in 3-D also that along z. Their key is `forces`.
    #[serde(flatten, with = "keys::forces", skip_serializing_if = "Vec::is_empty")]
    pub force_components: Vec<Vec<f64>>,
    /// The frames, in order of time.
    pub frames: Vec<Frame>,
    /// Whether `preview.png` is this run's to write and remove.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_preview: bool,
    /// The text of the case file.
    pub case_toml: Option<String>,
    /// What the paths in that text start from, if it has any.
    pub case_folder: Option<PathBuf>,
}

fn one() -> f64 {
    1.0
}

fn gas_components() -> Vec<String> {
    components(false, &[])
}

impl Manifest {
    /// The names in `surface.csv`.
    pub(crate) fn walls(&self) -> Vec<&String> {
        self.obstacles.iter().chain(&self.no_slip_sides).collect()
    }

    pub(crate) const FILE: &str = "run.json";
    pub(crate) const LAST_GOOD: &str = "last_good.npy";
    pub(crate) const PREVIEW: &str = "preview.png";
    /// A run gets a later format only if a release that knows just the earlier ones would resume it wrongly.
    pub(crate) const FIRST_FORMAT: u32 = 1;
    pub(crate) const SECOND_FORMAT: u32 = 2;
    pub(crate) const LATEST_FORMAT: u32 = 3;

    pub(crate) fn require_second_format(&mut self) {
        self.format = self.format.max(Self::SECOND_FORMAT);
    }

    pub(crate) fn set_quantities(&mut self, quantities: Vec<Quantity>) {
        self.fields = quantities.iter().filter_map(Quantity::field).collect();
        self.quantities = quantities;
    }

    pub(crate) fn set_forces(&mut self, forces: &[[f64; 3]]) {
        let count = self.grid.dimensions().max(2);
        self.forces = forces.iter().map(|&[x, y, _]| [x, y]).collect();
        self.force_components = forces.iter().map(|force| force[..count].to_vec()).collect();
    }

    /// The kind of a side that the grid has, unless that is not a plain one.
    pub(crate) fn boundary(&self, side: Side) -> Option<Boundary> {
        *self.boundaries.get(side as usize).or(self.sides.get(side as usize))?
    }

    pub(crate) fn constant_viscosity(&self) -> Option<[f64; 2]> {
        Some([self.viscosity?, self.prandtl.unwrap_or(f64::INFINITY)])
    }

    /// Its first section, or `None` unless it is 3-D.
    pub(crate) fn usual_section(&self) -> Option<Section> {
        self.sections.first().copied()
    }

    /// Reads the `run.json` in `folder`.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self, InputError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let path = folder.as_ref().join(Self::FILE);
        let unreadable = |cause: &dyn std::fmt::Display| InputError::unreadable(&path, cause);
        let text = read_text(&path, LARGEST_FILE)
            .map_err(|error| error.help("give the folder that a run wrote"))?;
        let Version { format } = serde_json::from_str(&text).map_err(|cause| unreadable(&cause))?;
        if format > Self::LATEST_FORMAT {
            return Err(unreadable(&format!("it has format {format}, from a newer ldcu"))
                .help("upgrade ldcu"));
        }
        let manifest: Self = serde_json::from_str(&text).map_err(|cause| unreadable(&cause))?;
        manifest
            .validate(manifest.frames.len())
            .map(|()| manifest)
            .map_err(|cause| unreadable(&cause))
    }

    /// Checks what the program relies on, and that at least `frames` frames are planned.
    pub(crate) fn validate(&self, frames: usize) -> Result<(), &'static str> {
        let times = &self.frame_times;
        if times.len() < frames
            || times.last() != Some(&self.t_end)
            || !times.is_sorted_by(|a, b| a < b)
        {
            return Err("its frames do not fit its `frame_times` and `t_end`");
        }
        if self.tracers.len() > MOST_TRACERS {
            return Err("it has too many `tracers`");
        }
        if self.gases.len() > MOST_GASES || !self.gases.iter().all(NamedGas::is_valid) {
            return Err("it has too many `gases`, or one that cannot be");
        }
        let names = self.fraction_names();
        let framed = self.frames.iter().flat_map(|frame| frame.quantity_ranges.keys());
        let is_known = |own: &Quantity| own.on(&self.grid, &names).is_ok_and(|known| known == *own);
        if !self.quantities.iter().chain(framed).all(is_known) {
            return Err(
                "its `fields` or `ranges` name what is neither a field nor one of its `tracers`",
            );
        }
        let axes = self.grid.dimensions().max(2);
        if (self.gravity_components.len(), self.sides.len()) != (axes, 2 * axes) {
            return Err("its `gravity` or `boundaries` do not fit its `grid`");
        }
        if self.sections.is_empty() == self.grid.is_3d()
            || !Section::all_on(&self.sections, &self.grid).is_ok_and(|all| all == self.sections)
        {
            return Err("its `sections` do not fit its `grid`");
        }
        if self.quantities.is_empty() || self.history_every == 0 {
            return Err("its `fields` are empty, or its `history_every` is 0");
        }
        Ok(())
    }

    /// An error if the run was interrupted, or is steady and has not settled.
    pub fn outcome(&self) -> Result<(), Error> {
        match self.status {
            Status::Interrupted => Err(Error::Interrupted),
            Status::Unsettled => Err(Error::Unsettled { steps: self.steps }),
            _ => Ok(()),
        }
    }

    /// The names of the tracers, and then those of the gases: all that can stand in place of a field.
    pub fn fraction_names(&self) -> Vec<String> {
        self.equation_of_state().names_after(&self.tracers)
    }

    pub(crate) fn equation_of_state(&self) -> Gases {
        Gases::ideal(self.gamma, self.gas_constant, self.tracers.len()).with_list(&self.gases)
    }

    /// The case that was run. One that came from a closure has lost its initial state.
    pub fn case(&self) -> Result<Case, InputError> {
        let mut case = match &self.case_toml {
            Some(text) => {
                let folder = self.case_folder.clone().unwrap_or_default();
                Case::from_record(&self.case, text, folder, &self.grid, self.settings.steady)?
            }
            None => Case::new(&self.case, self.grid, 0.0, |_, _| {
                Primitive::new(f64::NAN, 0.0, 0.0, f64::NAN)
            })?,
        };
        case.title.changes = self.changes.clone();
        // Then all that the `with_` methods may have changed since.
        if case.gamma() != self.gamma {
            case = case.with_gamma(self.gamma)?;
        }
        if case.gas_constant() != self.gas_constant {
            case = case.with_gas_constant(self.gas_constant)?;
        }
        if let Some(constants @ [viscosity, prandtl]) = self.constant_viscosity()
            && case.constant_viscosity() != Some(constants)
        {
            case = case.with_viscosity(viscosity, prandtl)?;
        }
        for &side in Side::ALL_3D {
            if let Some(boundary) = self.boundary(side) {
                case.boundaries.set(side, vec![boundary.into()]);
            }
        }
        case = case
            .with_recorded_symmetry(self.declared_symmetry)
            .with_cells(&self.grid.counts()[..self.grid.dimensions()])?;
        if *case.grid() != self.grid {
            return Err(InputError::new("the recorded grid is not that of the recorded case file"));
        }
        if case.tracer_names() != self.tracers || case.gases() != self.gases {
            return Err(InputError::new(
                "the recorded tracers or gases are not those of the recorded case file",
            ));
        }
        if !self.has_varying_gravity {
            let ([x, y], z) = (self.gravity, self.gravity_components.get(2));
            case = case.with_gravity_3d([x, y, z.copied().unwrap_or(0.0)])?;
        }
        case.with_geometry(self.geometry)?
            .with_boundary(&[], Boundary::Free)?
            .with_recorded_t_end(self.t_end)
    }

    pub(crate) fn write(&self, folder: &Folder) -> Result<()> {
        folder.write(Self::FILE, |writer| {
            serde_json::to_writer_pretty(&mut *writer, self)?;
            writeln!(writer)
        })
    }
}
