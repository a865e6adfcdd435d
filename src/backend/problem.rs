//! A case and its settings, as a back end needs them.

use std::sync::Arc;

use kernels::scheme::constants::Constants;
use kernels::scheme::gas::Gas;
use kernels::scheme::hydrostatic::potential_drop;
use kernels::scheme::limiter::Limiter;
use kernels::scheme::mixture::{Composition, MixingRule};
use kernels::scheme::radial::Radial;
use kernels::scheme::real::Float;
use kernels::scheme::spacing::Spacing;
use kernels::scheme::state::{Conserved, Primitives};
use kernels::scheme::tracer::{LARGEST_THETA, fraction_of};
use kernels::scheme::update::Update;
use kernels::scheme::viscous::{DIFFUSION_NUMBER, Transport};

use super::cut_cells::mesh::CutCells;
use super::forcing::plane::cell_for;
use super::forcing::tables::{Forcing, has_gravity_planes};
use super::viscous::tables::ViscousTables;
use crate::basics::communicator::Communicator;
use crate::case::model::boundary::{Boundaries, Boundary, Condition};
use crate::case::model::case::Case;
use crate::case::model::combinations::{Feature, why_off};
use crate::case::model::settings::{Kernel, Settings, TileShape};
use crate::case::model::side::Side;
use crate::case::model::viscosity::Viscosity;
use crate::case::setup::exterior::Exterior;
use crate::data::gases::Gases;
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::data::methods::{Integrator, Reconstruction, Scheme};
use crate::data::precision::Precision;
use crate::data::units::Units;

/// All that a back end needs besides the state. The fields are in the user's units; the methods,
/// like all times and states that a back end sees, are in the solver's.
#[derive(Clone, Debug)]
pub struct Problem {
    /// Under MPI, this process's [slab](crate::data::slab).
    pub grid: Grid,
    pub communicator: Communicator,
    pub geometry: Geometry,
    pub gases: Gases,
    /// Where it is the same everywhere.
    pub gravity: [f64; 3],
    /// Whether gravity that varies acts along each axis. On a stretched grid any gravity counts as such.
    pub varying_gravity: [bool; 3],
    /// Whether the case has sources of its own, and whether any of them is a sponge.
    pub has_sources: bool,
    pub has_sponge: bool,
    pub forcing: Arc<Forcing>,
    /// See [`Forcing::whole_planes`].
    pub whole_planes: u64,
    /// All that a cell stores, with those of the gases.
    pub tracers: usize,
    pub viscosity: Option<Viscosity>,
    pub viscous: Arc<ViscousTables>,
    /// Whether faces are reconstructed about the equilibrium that gravity makes.
    pub is_balanced: bool,
    pub is_low_mach: bool,
    pub has_quadratic_fits: bool,
    pub is_steady: bool,
    /// See [`local_steps`](super::local_steps).
    pub has_local_steps: bool,
    pub boundaries: Boundaries,
    /// Whether each axis is periodic.
    pub wraps: [bool; 3],
    pub exterior: Exterior,
    pub has_absorbing_sides: bool,
    /// For each face of each side that [absorbs](super::absorbing), one over the length of the domain.
    pub inverse_lengths: Arc<[Vec<f64>; 6]>,
    pub has_obstacles: bool,
    /// Whether a stream meets a body fast enough for its shock to grow a carbuncle.
    pub has_bow_shock: bool,
    pub cut_cells: Arc<CutCells>,
    /// For each probe, the process that owns its cell.
    pub probe_ranks: Vec<usize>,
    /// Whether the forces and the probes are read before every step.
    pub logs: bool,
    /// Whether a reading has the mass flow through the sides.
    pub logs_mass_flows: bool,
    pub units: Units,
    pub scheme: Scheme,
    pub reconstruction: Reconstruction,
    pub integrator: Integrator,
    pub theta: f64,
    pub cfl: f64,
    pub precision: Precision,
    pub kernel: Kernel,
    pub tile: Option<TileShape>,
    /// Whether only the cells with i >= j are computed and stored.
    pub symmetric: bool,
}

impl Problem {
    pub fn new(case: &Case, settings: &Settings) -> Self {
        let has_local_steps = settings.steady && case.grid().is_stretched();
        Self {
            grid: *case.grid(),
            communicator: case.communicator.clone(),
            geometry: case.geometry(),
            gases: case.gases.clone(),
            gravity: if has_gravity_planes(case) { [0.0; 3] } else { case.gravity_3d() },
            varying_gravity: case.gravity_axes().map(|acts| acts && has_gravity_planes(case)),
            has_sources: case.has_sources(),
            has_sponge: case.has_sponge(),
            forcing: Arc::default(),
            whole_planes: Forcing::whole_planes(case, has_local_steps),
            tracers: case.gases.tracer_count().all,
            viscosity: case.viscosity.clone(),
            viscous: Arc::default(),
            is_balanced: settings.balanced_gravity && case.has_gravity(),
            is_low_mach: settings.low_mach,
            has_quadratic_fits: settings.quadratic_fits,
            is_steady: settings.steady,
            has_local_steps,
            boundaries: case.boundaries.clone(),
            wraps: case.boundaries.wraps(),
            exterior: Exterior::default(),
            has_absorbing_sides: settings.absorbing_sides
                && case.boundaries.any_opening(|own| own.lag().is_some()),
            inverse_lengths: Arc::default(),
            has_obstacles: case.has_obstacles(),
            has_bow_shock: false,
            cut_cells: Arc::default(),
            probe_ranks: Vec::new(),
            logs: false,
            logs_mass_flows: false,
            units: Units::default(),
            scheme: settings.scheme,
            reconstruction: settings.reconstruction,
            integrator: settings.integrator,
            theta: settings.theta_in_force(),
            cfl: settings.cfl_in(case.grid(), case.geometry()),
            precision: settings.precision(),
            kernel: settings.kernel,
            tile: settings.tile,
            symmetric: settings.symmetry
                && case.symmetry().is_some()
                && why_off(Feature::DiagonalSymmetry, &case.features_with(settings)).is_none()
                && case.grid().nx() == case.grid().ny(),
        }
    }

    /// The depth of the ghost layers.
    pub fn ghost_width(&self) -> usize {
        self.reconstruction.ghost_width()
    }

    pub fn limiter<T: Float>(&self) -> Limiter<T> {
        Limiter { has_bow_shock: self.has_bow_shock, ..Limiter::new(T::from_f64(self.theta)) }
    }

    pub fn tracer_limiter<T: Float>(&self) -> Limiter<T> {
        Limiter::new(T::from_f64(self.theta.min(LARGEST_THETA)))
    }

    /// Of the gas and the tracers in one cell.
    pub fn cell_bytes(&self) -> u64 {
        (4 + self.scalars() as u64) * self.precision.number_bytes()
    }

    /// The variables that a cell stores besides (rho, rho u, rho v, E): in 3-D rho w, and then the tracers.
    pub fn scalars(&self) -> usize {
        usize::from(self.grid.is_3d()) + self.tracers
    }

    pub fn is_viscous(&self) -> bool {
        self.viscosity.is_some()
    }

    /// All of the case's own, or none.
    pub fn diffusing_tracers(&self) -> usize {
        self.viscosity
            .as_ref()
            .and_then(|own| own.schmidt)
            .map_or(0, |_| self.gases.tracers().start)
    }

    /// A tracer's fraction in a cell of this `density`, from what that has `stored`.
    #[inline]
    pub fn fraction<T: Float>(&self, tracer: usize, density: T, stored: T) -> T {
        fraction_of(self.gases.tracer_count().is_by_volume(tracer), density, stored)
    }

    /// That of a cell, given the `fraction` of any tracer, or what is stored of it.
    #[inline]
    pub fn gas_with<T: Float>(&self, fraction: impl Fn(usize) -> T) -> Gas<T> {
        self.gases.in_solver_units(self.units.conserved()[3], fraction)
    }

    /// W and the composition of a cell that has `stored` so much of any tracer.
    pub fn source_state<T: Float, const N: usize>(
        &self,
        cell: Conserved<T, N>,
        stored: impl Fn(usize) -> T,
    ) -> (Primitives<T, N>, Composition<T>) {
        self.gases.source_state(self.units.conserved()[3], cell, stored)
    }

    pub fn mixing<T: Float>(&self) -> Option<MixingRule<T>> {
        self.gases.rule(self.units.conserved()[3]).map(|rule| rule.map(T::from_f64))
    }

    /// They are zero without a viscosity.
    pub fn transport<T: Float>(&self) -> Transport<T> {
        let ratios = self.viscosity.as_ref().map(|own| {
            [
                self.gases.gamma / ((self.gases.gamma - 1.0) * own.prandtl),
                own.schmidt.map_or(0.0, f64::recip),
                own.largest_diffusivity(&self.gases) * self.cfl / DIFFUSION_NUMBER,
            ]
        });
        let [conductivity, tracer_diffusivity, diffusion_factor] =
            ratios.unwrap_or_default().map(T::from_f64);
        Transport { conductivity, tracer_diffusivity, diffusion_factor }
    }

    /// What the host holds of [`Self::forcing`] for each cell.
    pub fn forcing_bytes(&self) -> u64 {
        self.whole_planes * size_of::<f64>() as u64 + u64::from(self.has_sponge) * self.cell_bytes()
    }

    /// One over the size of the cells along `axis`, or if that is stretched of the narrowest.
    pub fn inverse_spacing_along<T: Float>(&self, axis: usize) -> T {
        T::from_f64(self.units.length / self.grid.spacing()[axis])
    }

    /// See [`cell_for`].
    #[inline]
    pub fn cell_for(&self, place: [isize; 3]) -> [usize; 3] {
        cell_for(place, self.grid.counts(), self.wraps)
    }

    pub fn has_varying_gravity(&self) -> bool {
        self.varying_gravity.contains(&true)
    }

    pub fn has_gravity(&self) -> bool {
        self.gravity != [0.0; 3] || self.has_varying_gravity()
    }

    /// Whether anything acts on the gas that differs from cell to cell.
    pub fn has_forcing(&self) -> bool {
        self.has_sources || self.has_varying_gravity()
    }

    /// That of gravity which is the same everywhere. It is zero if gravity varies.
    pub fn acceleration<T: Float>(&self) -> Option<[T; 2]> {
        self.has_gravity().then(|| [0, 1].map(|axis| self.uniform_acceleration(axis)))
    }

    pub fn uniform_acceleration<T: Float>(&self, axis: usize) -> T {
        T::from_f64(self.gravity[axis] / self.units.acceleration())
    }

    /// That in the cell or the ghost at (i, j).
    #[inline]
    pub fn acceleration_at<T: Float>(&self, [i, j]: [isize; 2]) -> Option<[T; 2]> {
        self.has_gravity().then(|| [0, 1].map(|axis| self.acceleration_along(axis, [i, j, 0])))
    }

    /// Its part along `axis`, at (i, j, k).
    #[inline]
    pub fn acceleration_along<T: Float>(&self, axis: usize, place: [isize; 3]) -> T {
        let Some(planes) = &self.forcing.gravity else { return self.uniform_acceleration(axis) };
        T::from_f64(planes[axis].at(self.forcing.cell_for(place)))
    }

    pub fn has_gravity_along(&self, axis: usize) -> bool {
        self.gravity[axis] != 0.0 || self.varying_gravity[axis]
    }

    pub fn balances(&self, axis: usize) -> bool {
        self.is_balanced && self.has_gravity_along(axis)
    }

    /// The [`potential_drop`] in the cell or the ghost at (i, j, k), along an axis that is balanced.
    pub fn potential_drop_at<T: Float>(&self, place: [isize; 3], axis: usize) -> Option<T> {
        let gravity = self.balances(axis).then(|| self.acceleration_along(axis, place))?;
        Some(potential_drop(gravity, self.spacing_at(place, None).inverse_for_cfl[axis]))
    }

    /// Those along x and y, with zero along an axis that is not balanced.
    pub fn potential_drops_at<T: Float>(&self, [i, j]: [isize; 2]) -> [T; 2] {
        [0, 1].map(|axis| self.potential_drop_at([i, j, 0], axis).unwrap_or(T::from_f64(0.0)))
    }

    /// Whether cells are advanced half a step by themselves, as with `hancock` and `split`.
    pub fn has_predictor(&self) -> bool {
        self.integrator != Integrator::Rk3
    }

    /// Whether a stage is made of sweeps, each of which takes the fluxes across one axis. In 1-D a
    /// split step is just Hancock's.
    pub fn is_swept(&self) -> bool {
        self.grid.is_3d() || self.grid.has_y() && self.integrator == Integrator::Split
    }

    /// How the ghosts of a side follow from cells, if they are all plain copies or mirror images.
    pub fn copies(&self, side: Side) -> Option<Boundary> {
        self.boundaries.uniform(side).filter(|boundary| match boundary {
            Boundary::Periodic => true,
            Boundary::Free => !self.balances(side.axis()) || self.exterior.is_falling(side),
            // A predictor would not mirror what acts on a mirror image.
            Boundary::Wall => {
                let acts = self.has_forcing() || self.has_gravity_along(side.axis());
                !(self.balances(side.axis()) || self.has_predictor() && acts)
            }
        })
    }

    /// Whether that is so of every side.
    pub fn has_plain_sides(&self) -> bool {
        Side::of(&self.grid).iter().all(|&side| self.copies(side).is_some())
    }

    /// Whether a ghost may be faster than every cell. RK3 sees that at the faces, but Hancock does not.
    pub fn ghosts_limit_dt(&self) -> bool {
        self.has_predictor() && !self.has_plain_sides()
    }

    /// Whether a stencil along this axis may hold a solid cell. A wall's ghosts are marked as solid
    /// where a stored mirror image would be wrong: under gravity, and with [other ghosts](Self::has_solid_ghosts) beside them.
    pub fn may_meet_solids_along(&self, axis: usize) -> bool {
        self.balances(axis) || self.may_meet_solids()
    }

    /// The same for lines along both axes, whatever the gravity.
    pub fn may_meet_solids(&self) -> bool {
        let has_partial_wall = |side: &Side| {
            let is_wall = |condition: &_| {
                matches!(condition, Condition::Copied(Boundary::Wall) | Condition::Outflow)
            };
            self.copies(*side).is_none()
                && self.boundaries.segments(*side).iter().any(|part| is_wall(&part.condition))
        };
        self.has_obstacles
            || self.has_solid_ghosts() && Side::of(&self.grid).iter().any(has_partial_wall)
    }

    /// Whether a wall has them on a side that is not plain. Hancock's predictor would mix mirror images with the ghosts of
    /// another kind of boundary. And the tracers of such a side are those of its first cell, which could be of another gas.
    pub fn has_solid_ghosts(&self) -> bool {
        self.has_predictor() || self.gases.are_mixed()
    }

    /// For one stage.
    pub fn constants<T: Float>(&self, update: Update<T>) -> Constants<T> {
        Constants {
            update,
            flux: self.scheme.flux(),
            reconstruction: self.reconstruction.kind(),
            is_2d: self.grid.has_y(),
            face_count: 2 * self.grid.dimensions() as u8,
            gas: Gas::new(self.gases.gamma),
            mixing: self.mixing(),
            first_by_volume: self.gases.tracer_count().by_mass(),
            limiter: self.limiter(),
            tracer_limiter: self.tracer_limiter(),
            sweep: None,
            spacing: self.spacing_at([0; 3], None),
            gravity: self.acceleration(),
            potential_drops: [0, 1].map(|axis| self.uniform_potential_drop(axis)),
            is_balanced: self.is_balanced,
            is_low_mach: self.is_low_mach,
            radial: self.radial(),
            has_prescribed_sources: self.has_sources,
            adds_diffusion: self.is_viscous(),
            diffused_tracers: self.diffusing_tracers(),
            has_obstacles: self.has_obstacles,
            may_meet_solids: self.may_meet_solids(),
        }
    }

    fn uniform_potential_drop<T: Float>(&self, axis: usize) -> Option<T> {
        let drop =
            || potential_drop(self.uniform_acceleration(axis), self.inverse_spacing_along(axis));
        self.balances(axis).then(drop)
    }

    /// For one sweep of a stage. That along x takes the case's own sources.
    pub fn sweep_constants<T: Float>(&self, update: Update<T>, axis: usize) -> Constants<T> {
        let (all, gravity) = (self.constants(update), self.uniform_acceleration::<T>(axis));
        Constants {
            sweep: Some(axis),
            spacing: Spacing::new(all.spacing.inverse_for_cfl, Some(axis)),
            face_count: if self.has_predictor() { 2 } else { all.face_count },
            gravity: self.has_gravity_along(axis).then_some([gravity, gravity.zero()]),
            potential_drops: [self.uniform_potential_drop(axis); 2],
            radial: all
                .radial
                .filter(|radial| radial.axis == axis)
                .map(|radial| Radial { axis: 0, ..radial }),
            has_prescribed_sources: self.has_sources && axis == 0,
            adds_diffusion: false,
            diffused_tracers: 0,
            ..all
        }
    }

    /// The axes of the sweeps of a split step, in order. That reverses at every step, which makes
    /// two steps together second order (Strang 1968).
    pub fn sweep_order(&self, step: u64) -> impl Iterator<Item = usize> + use<> {
        let last = self.grid.dimensions() - 1;
        self.grid.axes().map(move |axis| if step.is_multiple_of(2) { axis } else { last - axis })
    }

    /// The first stage with no time step, for what depends on none.
    pub fn first_update<T: Float>(&self) -> Update<T> {
        Update { stage: self.integrator.stages()[0], is_retry: false, dt: T::from_f64(0.0) }
    }

    pub fn radial(&self) -> Option<Radial> {
        let (axis, is_spherical) = (self.grid.radial_axis(), self.geometry == Geometry::Spherical);
        (self.geometry != Geometry::Planar).then_some(Radial { axis, is_spherical })
    }

    /// Whether the inner side is a wall, and the outer one.
    pub fn radial_walls(&self) -> [bool; 2] {
        [0, 1].map(|end| {
            self.boundaries.uniform(Side::ALL[2 * self.grid.radial_axis() + end])
                == Some(Boundary::Wall)
        })
    }

    /// The column and the row, counted through all layers, where a cell or its mirror image is stored.
    #[inline]
    pub fn stored_at(&self, [i, j, k]: [usize; 3]) -> [usize; 2] {
        if i < self.first_stored(j) { [j, i] } else { [i, k * self.grid.ny() + j] }
    }

    /// The first column that is stored of row `j`.
    pub fn first_stored(&self, j: usize) -> usize {
        if self.symmetric { j } else { 0 }
    }
}
