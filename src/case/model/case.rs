//! A problem to solve: gas, grid, boundaries and initial state.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::boundary::Boundaries;
use super::combinations::{Feature, check_combination, present};
use super::exact::Exact;
use super::initial::{Initial, Patch, StateFunction};
use super::limits::{
    check_diffusion_ratio, check_gamma, check_gas_constant, check_gravity, check_t_end,
    check_viscosity,
};
use super::obstacle::{Obstacle, Probe, Wall};
use super::output::Output;
use super::settings::Settings;
use super::source::Source;
use super::source_term::SourceTerm;
use super::state::Located;
use super::symmetry::Symmetry;
use super::title::Title;
use super::viscosity::Viscosity;
use crate::basics::communicator::Communicator;
use crate::basics::error::InputError;
use crate::case::expression::{Expression, Point};
use crate::data::cells::components;
use crate::data::gases::{Gases, NamedGas};
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::data::snapshot::{Primitive, Primitive3d};

type Result<T> = std::result::Result<T, InputError>;

/// A problem to solve, from a case file, the built-in catalogue or a closure.
#[derive(Clone, Debug)]
pub struct Case {
    pub(in crate::case) name: String,
    pub(crate) title: Title,
    pub(in crate::case) citation: Option<String>,
    pub(crate) gases: Gases,
    /// It is zero if there is a `gravity_field`, which varies in space.
    pub(in crate::case) gravity: [f64; 3],
    pub(crate) gravity_field: Option<[Located; 3]>,
    pub(crate) viscosity: Option<Viscosity>,
    pub(in crate::case) tracers: Vec<String>,
    pub(crate) source_terms: Vec<SourceTerm>,
    pub(in crate::case) t_end: f64,
    /// A steady case may do without.
    pub(crate) has_own_t_end: bool,
    pub(in crate::case) grid: Grid,
    /// Where the case file gives the grid's counts, if it does.
    pub(in crate::case) cells_span: Option<Range<usize>>,
    /// In a [subdomain](Self::subdomain), the processes among which the grid is cut.
    pub(crate) communicator: Communicator,
    pub(crate) boundaries: Boundaries,
    pub(in crate::case) initial: Initial,
    pub(in crate::case) geometry: Geometry,
    pub(crate) obstacles: Vec<Obstacle>,
    pub(in crate::case) probes: Vec<Probe>,
    pub(crate) exact: Option<Exact>,
    pub(in crate::case) symmetry: Option<Symmetry>,
    pub(in crate::case) settings: Settings,
    /// Whether the file names a flux.
    pub(in crate::case) has_own_scheme: bool,
    pub(in crate::case) has_own_integrator: bool,
    pub(crate) output: Output,
    /// What the user should hear of how the file was read.
    pub(in crate::case) notes: Vec<String>,
    pub(in crate::case) source: Option<Arc<Source>>,
}

impl Case {
    pub(in crate::case) const DEFAULT_GAMMA: f64 = 1.4;
    /// The end of a steady run, which counts its time in steps. It settles or gives up long before.
    pub(crate) const MOST_STEADY_STEPS: f64 = 1e9;

    /// A case whose initial state is `initial(x, y)` at each cell's centre, with y = 0 in 1-D.
    /// It starts with gamma = 1.4 and free sides.
    pub fn new(
        name: &str,
        grid: Grid,
        t_end: f64,
        initial: impl Fn(f64, f64) -> Primitive + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::from_function(name, grid, t_end, Arc::new(move |[x, y, _]| initial(x, y).into()))
    }

    /// The same on a [3-D grid](Grid::cuboid), with `initial(x, y, z)`.
    pub fn new_3d(
        name: &str,
        grid: Grid,
        t_end: f64,
        initial: impl Fn(f64, f64, f64) -> Primitive3d + Send + Sync + 'static,
    ) -> Result<Self> {
        if !grid.is_3d() {
            let message = format!("`Case::new_3d` has a {}-D grid", grid.dimensions());
            return Err(InputError::new(message).help("use `Grid::cuboid`, or `Case::new`"));
        }
        Self::from_function(name, grid, t_end, Arc::new(move |[x, y, z]| initial(x, y, z)))
    }

    fn from_function(name: &str, grid: Grid, t_end: f64, initial: StateFunction) -> Result<Self> {
        let gases = Gases::ideal(Self::DEFAULT_GAMMA, 1.0, 0);
        Ok(Self {
            name: name.to_owned(),
            title: Title::default(),
            citation: None,
            gases: gases.clone(),
            t_end: check_t_end(t_end)?,
            has_own_t_end: true,
            grid,
            cells_span: None,
            communicator: Communicator::default(),
            boundaries: Boundaries::new(gases),
            initial: Initial::Function(initial),
            gravity: [0.0; 3],
            gravity_field: None,
            viscosity: None,
            tracers: Vec::new(),
            source_terms: Vec::new(),
            geometry: Geometry::default(),
            obstacles: Vec::new(),
            probes: Vec::new(),
            exact: None,
            symmetry: None,
            settings: Settings::default(),
            has_own_scheme: false,
            has_own_integrator: false,
            output: Output::default(),
            notes: Vec::new(),
            source: None,
        })
    }

    /// The same case with a constant acceleration along x and y.
    pub fn with_gravity(self, [x, y]: [f64; 2]) -> Result<Self> {
        self.with_gravity_3d([x, y, 0.0])
    }

    /// The same along x, y and z.
    pub fn with_gravity_3d(self, gravity: [f64; 3]) -> Result<Self> {
        Ok(Self { gravity: check_gravity(gravity, &self.grid)?, gravity_field: None, ..self })
    }

    /// The same case with a constant dynamic viscosity above zero, and with this Prandtl number. Its obstacles
    /// become no-slip walls.
    pub fn with_viscosity(self, viscosity: f64, prandtl: f64) -> Result<Self> {
        if check_viscosity(viscosity)? == 0.0 {
            return Err(InputError::new("`Case::with_viscosity` needs a viscosity above 0"));
        }
        let viscosity = Viscosity {
            dynamic: Located { expression: Expression::Number(viscosity), span: 0..0 },
            prandtl: check_diffusion_ratio("prandtl", prandtl)?,
            schmidt: self.viscosity.and_then(|own| own.schmidt),
        };
        Ok(Self { viscosity: Some(viscosity), exact: None, ..self })
    }

    /// The dynamic viscosity at this temperature. It is zero in an inviscid case.
    pub fn viscosity_at(&self, temperature: f64) -> f64 {
        self.viscosity.as_ref().map_or(0.0, |own| own.at(temperature))
    }

    /// With its Prandtl number.
    pub(crate) fn constant_viscosity(&self) -> Option<[f64; 2]> {
        self.viscosity.as_ref().and_then(|own| Some([own.constant()?, own.prandtl]))
    }

    /// Whether the gas has a viscosity.
    pub fn is_viscous(&self) -> bool {
        self.viscosity.is_some()
    }

    /// The same case with other cell counts: one for each axis, or `[nx]` to keep the cells' shape.
    pub fn with_cells(self, cells: &[usize]) -> Result<Self> {
        Ok(Self { grid: self.grid.with_cells(cells)?, cells_span: None, ..self })
    }

    /// Refuses more cells than one process can solve.
    pub(crate) fn check_cell_count(&self) -> Result<()> {
        self.grid.check_count().map_err(|error| match self.cells_span.clone() {
            Some(span) => self.with_source(error.at(span)),
            None => error,
        })
    }

    /// The same case with another final time. A steady case then runs in time.
    pub fn with_t_end(mut self, t_end: f64) -> Result<Self> {
        self.settings.steady = false;
        self.with_recorded_t_end(t_end)
    }

    /// The same, but a steady case stays so.
    pub(crate) fn with_recorded_t_end(self, t_end: f64) -> Result<Self> {
        Ok(Self { t_end: check_t_end(t_end)?, has_own_t_end: true, ..self })
    }

    /// The same case as if its file had `low_mach = true`, with the default integrator that goes with that.
    pub fn with_low_mach(mut self) -> Self {
        self.settings.low_mach = true;
        self
    }

    /// The same case with another ratio of specific heats. Expressions from a case file keep
    /// the `gamma` that they were read with, and its exact solution is dropped; to change those
    /// too, use [`Case::with_values`].
    pub fn with_gamma(self, gamma: f64) -> Result<Self> {
        let gas_constant = self.gas_constant();
        Self { exact: None, ..self }.with_ideal_gas("gamma", check_gamma(gamma)?, gas_constant)
    }

    /// The same case with another R in p = rho R T, for [`Field::Temperature`](crate::Field).
    /// States that a case file gives by temperature keep the R that they were read with.
    pub fn with_gas_constant(self, gas_constant: f64) -> Result<Self> {
        let gamma = self.gamma();
        self.with_ideal_gas("gas_constant", gamma, check_gas_constant(gas_constant)?)
    }

    /// `key` names what is changed.
    fn with_ideal_gas(mut self, key: &str, gamma: f64, gas_constant: f64) -> Result<Self> {
        if !self.gases().is_empty() {
            let error = InputError::new(format!("a case with [[gas]] has no `{key}` of its own"));
            return Err(error.help(format!(
                "each gas has one; set it as gas.1.{key}, counting the gases from 1"
            )));
        }
        self.gases = Gases::ideal(gamma, gas_constant, self.tracers.len());
        self.boundaries.gases = self.gases.clone();
        Ok(self)
    }

    /// What the grid's coordinates stand for.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// The symmetry that the case declares.
    pub fn symmetry(&self) -> Option<Symmetry> {
        self.symmetry
    }

    /// The name: a built-in case's, or its file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name, made short and safe for a folder.
    pub fn folder_name(&self) -> String {
        let safe = |c: char| if c.is_alphanumeric() || c == '_' { c } else { '-' };
        let name: String = self.name.chars().take(50).map(safe).collect();
        Some(name.trim_matches('-')).filter(|name| !name.is_empty()).unwrap_or("run").to_owned()
    }

    /// Where the problem was published.
    pub fn citation(&self) -> Option<&str> {
        self.citation.as_deref()
    }

    /// The ratio of specific heats. With several gases it is the first's.
    pub fn gamma(&self) -> f64 {
        self.gases.gamma
    }

    /// R in p = rho R T. It is 1 unless one is given. With several gases it is the first's.
    pub fn gas_constant(&self) -> f64 {
        self.gases.gas_constant
    }

    /// The file's `[[gas]]` entries. A case without any has one ideal gas.
    pub fn gases(&self) -> &[NamedGas] {
        self.gases.list()
    }

    /// The names of what a cell stores, as [`Snapshot::components`](crate::Snapshot::components) and `final.npy` have it.
    pub fn components(&self) -> Vec<String> {
        components(
            self.grid.is_3d(),
            &[self.tracers.clone(), self.gases.component_names()].concat(),
        )
    }

    /// The names of the tracers, and then those of the gases: all that can stand in place of a field.
    pub fn fraction_names(&self) -> Vec<String> {
        self.gases.names_after(&self.tracers)
    }

    /// The acceleration along x and y, if it is the same everywhere, and otherwise zero.
    pub fn gravity(&self) -> [f64; 2] {
        [self.gravity[0], self.gravity[1]]
    }

    /// The same along x, y and z.
    pub fn gravity_3d(&self) -> [f64; 3] {
        self.gravity
    }

    /// The acceleration at a point, whether it varies or not.
    pub fn gravity_at(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [along_x, along_y, _] = self.gravity_at_3d([x, y, 0.0]);
        [along_x, along_y]
    }

    /// The same in 3-D.
    pub fn gravity_at_3d(&self, place: [f64; 3]) -> [f64; 3] {
        let Some(field) = &self.gravity_field else { return self.gravity };
        field.each_ref().map(|part| part.expression.value(&Point::in_space(&self.grid, place, 0.0)))
    }

    /// Whether it acts anywhere along each axis.
    pub(crate) fn gravity_axes(&self) -> [bool; 3] {
        match &self.gravity_field {
            Some(field) => field.each_ref().map(|part| part.expression != Expression::Number(0.0)),
            None => self.gravity.map(|part| part != 0.0),
        }
    }

    pub(crate) fn has_gravity(&self) -> bool {
        self.gravity_axes().contains(&true)
    }

    pub(crate) fn has_sources(&self) -> bool {
        !self.source_terms.is_empty()
    }

    /// Whether a source draws the gas back to its initial state.
    pub(crate) fn has_sponge(&self) -> bool {
        self.source_terms.iter().any(|term| term.relax.expression != Expression::Number(0.0))
    }

    /// The names of the tracers, in the file's order.
    pub fn tracer_names(&self) -> &[String] {
        &self.tracers
    }

    pub(crate) fn features(&self) -> Vec<Feature> {
        present([
            (Feature::OneD, !self.grid.has_y()),
            (Feature::TwoD, self.grid.is_2d()),
            (Feature::ThreeD, self.grid.is_3d()),
            (Feature::Axisymmetric, self.geometry == Geometry::Axisymmetric),
            (Feature::Spherical, self.geometry == Geometry::Spherical),
            (Feature::DiagonalSymmetry, self.symmetry.is_some()),
            (Feature::Sources, self.has_sources()),
            (Feature::SeveralGases, self.gases.are_mixed()),
            (Feature::Stretched, self.grid.is_stretched()),
            (Feature::Mpi, !self.grid.is_whole()),
        ])
    }

    /// With those of the settings that it is to be solved with.
    pub(crate) fn features_with(&self, settings: &Settings) -> Vec<Feature> {
        let is_smooth =
            |obstacle: &Obstacle| settings.smooth_walls && obstacle.wall == Wall::Smooth;
        let walls = present([(Feature::SmoothWalls, self.obstacles.iter().any(is_smooth))]);
        [self.features(), settings.features(), walls].concat()
    }

    /// The names of the obstacles, in the file's order.
    pub fn obstacle_names(&self) -> Vec<&str> {
        self.obstacles.iter().map(|obstacle| obstacle.name.as_str()).collect()
    }

    /// Those names, and then those of the sides that are no-slip anywhere.
    pub fn wall_names(&self) -> Vec<&str> {
        self.obstacle_names()
            .into_iter()
            .chain(self.boundaries.no_slip_sides().map(|side| side.name()))
            .collect()
    }

    /// What the moment on each obstacle is taken about, in the grid's coordinates.
    pub(crate) fn pivots(&self) -> Vec<[f64; 3]> {
        self.obstacles.iter().map(Obstacle::pivot).collect()
    }

    /// The names of the probes, in the file's order.
    pub fn probe_names(&self) -> Vec<&str> {
        self.probes.iter().map(|probe| probe.name.as_str()).collect()
    }

    pub(in crate::case) fn patches(&self) -> &[Patch] {
        if let Initial::Patches(patches) = &self.initial { patches } else { &[] }
    }

    pub(crate) fn has_obstacles(&self) -> bool {
        !self.obstacles.is_empty()
    }

    /// The final time.
    pub fn t_end(&self) -> f64 {
        self.t_end
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The same case on this process's [slab](crate::data::slab) of the grid.
    pub(crate) fn subdomain(
        &self,
        communicator: &Communicator,
        settings: &Settings,
    ) -> Result<Self> {
        check_combination(
            &[self.features(), present([(Feature::Mpi, communicator.size() > 1)])].concat(),
        )?;
        let is_periodic = self.boundaries.wraps()[self.grid.slab_axis()];
        let grid =
            self.grid.cut(communicator, settings.reconstruction.ghost_width(), is_periodic)?;
        Ok(Self { grid, communicator: communicator.clone(), ..self.clone() })
    }

    /// The way back.
    pub(crate) fn whole(&self) -> Cow<'_, Self> {
        let whole = || Self {
            grid: self.grid.whole(),
            communicator: Communicator::default(),
            ..self.clone()
        };
        if self.grid.is_whole() { Cow::Borrowed(self) } else { Cow::Owned(whole()) }
    }

    /// The text of the case file, if the case came from one.
    pub fn toml(&self) -> Option<&str> {
        self.source.as_deref().map(|source| source.text.as_str())
    }

    pub(crate) fn with_source(&self, error: InputError) -> InputError {
        self.source.iter().fold(error, |error, source| source.attach(error))
    }

    /// The title, or failing that the name. `{mach}` in it has become that constant's value.
    pub fn title(&self) -> &str {
        self.title.filled.as_deref().unwrap_or(&self.name)
    }

    /// `text` with the value of each constant that it names in braces.
    pub fn fill_in(&self, text: &str) -> String {
        self.title.fill_in(text).0
    }

    /// What [`with_values`](Self::with_values) has changed and a title does not show, as
    /// `radius = 0.3`. `None` stands for the case's own title.
    pub fn unshown_values(&self, title: Option<&str>) -> Vec<String> {
        let (_, shown) = self.title.fill_in(title.unwrap_or(&self.title.written));
        let unshown = self.title.changes.iter().filter(|(key, _)| !shown.contains(&key.as_str()));
        unshown.map(|(key, value)| format!("{key} = {value:.80}")).collect()
    }
}
