//! The state of a simulation at one time.

use std::sync::Arc;

use kernels::scheme::gas::Gas;
use kernels::scheme::state::Primitives;

use super::bodies::Bodies;
use super::cells::Cells;
use super::gases::{Gases, LocalGas, NamedGas};
use super::geometry::Geometry;
use super::grid::Grid;
use crate::basics::choice::same_word;
use crate::basics::error::Result;

/// Density, velocity and pressure at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive {
    /// Density.
    pub rho: f64,
    /// Velocity along x.
    pub u: f64,
    /// Velocity along y.
    pub v: f64,
    /// Pressure.
    pub p: f64,
}

impl Primitive {
    /// The state (rho, u, v, p).
    pub const fn new(rho: f64, u: f64, v: f64, p: f64) -> Self {
        Self { rho, u, v, p }
    }

    pub(crate) fn variables(self) -> Primitives<f64> {
        [self.rho, self.u, self.v, self.p].into()
    }

    /// (rho, rho u, rho v, E).
    pub(crate) fn conserved(self, gas: &Gas<f64>) -> [f64; 4] {
        gas.conserved_of_input(self.variables()).to_array()
    }
}

/// The same with all three components of the velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive3d {
    /// Density.
    pub rho: f64,
    /// Velocity along x.
    pub u: f64,
    /// Velocity along y.
    pub v: f64,
    /// Velocity along z.
    pub w: f64,
    /// Pressure.
    pub p: f64,
}

impl From<Primitive> for Primitive3d {
    fn from(Primitive { rho, u, v, p }: Primitive) -> Self {
        Self { rho, u, v, w: 0.0, p }
    }
}

impl Primitive3d {
    /// The state (rho, u, v, w, p).
    pub const fn new(rho: f64, u: f64, v: f64, w: f64, p: f64) -> Self {
        Self { rho, u, v, w, p }
    }

    /// Without w.
    pub(crate) fn planar(self) -> Primitive {
        Primitive::new(self.rho, self.u, self.v, self.p)
    }

    pub(crate) fn velocity(self) -> [f64; 3] {
        [self.u, self.v, self.w]
    }

    pub(crate) fn speed(self) -> f64 {
        self.u.hypot(self.v).hypot(self.w)
    }

    pub(crate) fn variables(self) -> Primitives<f64, 2> {
        [self.rho, self.u, self.v, self.w, self.p].into()
    }

    pub(crate) fn of(variables: Primitives<f64, 2>) -> Self {
        let [rho, u, v, w, p] = variables.to_array();
        Self { rho, u, v, w, p }
    }

    pub(crate) fn sound_speed(self, gas: &Gas<f64>) -> f64 {
        gas.sound_speed(self.variables())
    }

    /// (rho, rho u, rho v, rho w, E).
    pub(crate) fn conserved(self, gas: &Gas<f64>) -> [f64; 5] {
        gas.conserved_of_input(self.variables()).to_array()
    }

    pub(crate) fn from_conserved(cell: [f64; 5], gas: &Gas<f64>) -> Self {
        Self::of(gas.primitives_for_output(cell.into()))
    }

    /// Of one of `cells` that are in the user's units, with the gas that it holds.
    #[inline]
    pub(crate) fn in_cell(gases: &Gases, cells: &Cells, index: usize) -> (Self, LocalGas) {
        let gas = gases.at(cells, index);
        (Self::from_conserved(cells.cell(index), &gas.eos), gas)
    }
}

/// A copy of every cell at one time, which no longer depends on the back end.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub(crate) grid: Grid,
    pub(crate) geometry: Geometry,
    pub(crate) bodies: Arc<Bodies>,
    pub(crate) gases: Gases,
    pub(crate) time: f64,
    pub(crate) steps: u64,
    pub(crate) cells: Cells,
    pub(crate) tracer_names: Vec<String>,
    /// If the grid is a slab, the whole's steepest gradient of density, which scales the schlieren.
    pub(crate) steepest: Option<f64>,
}

impl Snapshot {
    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// (rho, rho u, rho v, E) in column `i` and row `j`; zeros in a solid. On a 3-D grid it reads the
    /// first layer, and E includes the kinetic energy of w: use [`conserved_3d`](Self::conserved_3d).
    ///
    /// # Panics
    /// If the cell is outside the grid.
    pub fn conserved(&self, i: usize, j: usize) -> [f64; 4] {
        self.cells.get(self.index([i, j, 0]))
    }

    /// (rho, rho u, rho v, rho w, E) in column `i`, row `j` and layer `k`; zeros in a solid.
    ///
    /// # Panics
    /// If the cell is outside the grid.
    pub fn conserved_3d(&self, place: [usize; 3]) -> [f64; 5] {
        self.cells.cell(self.index(place))
    }

    /// Density, velocity and pressure in column `i` and row `j`, which on a 3-D grid are those of the
    /// first layer. A solid has no density, and NaN for the rest.
    ///
    /// # Panics
    /// If the cell is outside the grid.
    pub fn primitive(&self, i: usize, j: usize) -> Primitive {
        self.primitive_3d([i, j, 0]).planar()
    }

    /// The same with w, in column `i`, row `j` and layer `k`.
    ///
    /// # Panics
    /// If the cell is outside the grid.
    pub fn primitive_3d(&self, place: [usize; 3]) -> Primitive3d {
        self.state(self.index(place)).0
    }

    /// The same by index, with the gas that the cell holds.
    #[inline]
    pub(crate) fn state(&self, index: usize) -> (Primitive3d, LocalGas) {
        Primitive3d::in_cell(&self.gases, &self.cells, index)
    }

    #[inline]
    fn index(&self, place: [usize; 3]) -> usize {
        let is_inside = place.iter().zip(self.grid.counts()).all(|(&at, count)| at < count);
        assert!(is_inside, "cell {place:?} is outside the grid");
        self.grid.index(place)
    }

    /// The names of the tracers, in the case file's order.
    pub fn tracer_names(&self) -> &[String] {
        &self.tracer_names
    }

    /// The mass fraction of the tracer `name` in each cell, in the order of their
    /// [indices](Grid); NaN in a solid. `None` if there is no such tracer.
    pub fn tracer(&self, name: &str) -> Option<Vec<f64>> {
        let tracer = self.tracer_names.iter().position(|own| same_word(own, name))?;
        Some((0..self.grid.cell_count()).map(|index| self.cells.fraction(tracer, index)).collect())
    }

    /// The case's `[[gas]]` entries.
    pub fn gases(&self) -> &[NamedGas] {
        self.gases.list()
    }

    /// The share of each cell's volume that the gas `name` fills, as [`tracer`](Self::tracer) has a mass fraction.
    pub fn volume_fraction(&self, name: &str) -> Option<Vec<f64>> {
        let gas = self.gases.find(name)?;
        Some(
            (0..self.grid.cell_count())
                .map(|index| self.gases.volume_fraction_in(gas, &self.cells, index))
                .collect(),
        )
    }

    /// Gamma and Pi for each cell, such that its internal energy per unit volume would be Gamma p + Pi at any pressure p.
    pub fn energy_coefficients(&self) -> Vec<[f64; 2]> {
        let of_cell = |index| {
            let gas = self.gases.in_solver_units(1.0, |tracer| self.cells.tracer(tracer, index));
            gas.stiffened
                .map_or([gas.gamma_minus_one.recip(), 0.0], |own| [own.big_gamma, own.big_pi])
        };
        (0..self.grid.cell_count()).map(of_cell).collect()
    }

    /// The names of the tracers, and then those of the gases.
    pub(crate) fn fraction_names(&self) -> Vec<String> {
        self.gases.names_after(&self.tracer_names)
    }

    /// (rho, rho u, rho v, E), in 3-D with rho w before E, then each tracer's rho Y, and then what several
    /// gases need, for one cell after another, as `final.npy` has them.
    pub fn components(&self) -> Vec<f64> {
        let count = self.cells.gas_components() + self.cells.tracer_count().all;
        let of_cell = |index| (0..count).map(move |k| self.cells.component(k, index));
        (0..self.grid.cell_count()).flat_map(of_cell).collect()
    }

    /// The volume of gas whose state the cell in column `i` and row `j` holds. It is per unit depth
    /// in planar geometry, and otherwise goes round the axis or the centre. Beside a smooth wall it is
    /// more or less than the cell's own.
    ///
    /// # Panics
    /// If the cell is outside the grid.
    pub fn volume(&self, i: usize, j: usize) -> f64 {
        self.volume_3d([i, j, 0])
    }

    /// The same in column `i`, row `j` and layer `k`.
    ///
    /// # Panics
    /// If the cell is outside the grid.
    pub fn volume_3d(&self, place @ [i, j, k]: [usize; 3]) -> f64 {
        if self.conserved_3d(place)[0] == 0.0 {
            0.0
        } else {
            self.size(i, k * self.grid.ny() + j) * self.grid.dx() * self.grid.dy() * self.grid.dz()
        }
    }

    /// That, over dx dy dz. The rows of all layers are counted together.
    fn size(&self, i: usize, row: usize) -> f64 {
        let (grid, axis) = (&self.grid, self.grid.radial_axis());
        let cut = self.bodies.sizes.get(&(row * grid.nx() + i)).copied();
        cut.unwrap_or_else(|| {
            let place = [i, row % grid.ny(), row / grid.ny()];
            let (radius, width) =
                (grid.coordinate(axis, place[axis]), grid.size_along(axis, place[axis]));
            self.geometry.mean_depth(radius, width) * grid.relative_volume(place)
        })
    }

    /// A 1-D or 2-D state with at most so many cells a side, each a copy of the one at its centre.
    pub(crate) fn thinned(&self, most: usize) -> Result<Self> {
        let (grid, nearest) = self.grid.thinned(most)?;
        let mut cells = Cells::zeroed(self.cells.precision(), &grid)?
            .with_tracers(self.cells.tracer_count())?;
        for index in 0..grid.cell_count() {
            let source = nearest(index);
            cells.set(index, self.cells.get(source));
            for tracer in 0..self.cells.tracer_count().all {
                cells.set_tracer(tracer, index, self.cells.tracer(tracer, source));
            }
        }
        Ok(Self {
            grid,
            cells,
            bodies: self.bodies.clone(),
            gases: self.gases.clone(),
            tracer_names: self.tracer_names.clone(),
            ..*self
        })
    }

    /// The integrals of (rho, rho u, rho v, E) over the [volume](Self::volume) of gas.
    pub fn totals(&self) -> [f64; 4] {
        self.integrals(|index| self.cells.get(index))
    }

    /// Those of (rho, rho u, rho v, rho w, E).
    pub fn totals_3d(&self) -> [f64; 5] {
        self.integrals(|index| self.cells.cell(index))
    }

    /// The mass of each [tracer](Self::tracer_names), in the same volume.
    pub fn tracer_totals(&self) -> Vec<f64> {
        let total = |tracer| self.integrals(|index| [self.cells.tracer(tracer, index)])[0];
        (0..self.tracer_names.len()).map(total).collect()
    }

    /// The mass of each of the [gases](Self::gases), likewise.
    pub fn gas_masses(&self) -> Vec<f64> {
        let total =
            |gas| self.integrals(|index| [self.gases.partial_density(gas, &self.cells, index)])[0];
        (0..self.gases().len()).map(total).collect()
    }

    /// Of the `densities` in the cell with each index.
    fn integrals<const N: usize>(&self, densities: impl Fn(usize) -> [f64; N]) -> [f64; N] {
        let add = |a: [f64; N], b: [f64; N]| std::array::from_fn(|k| a[k] + b[k]);
        let content = |i, j| {
            let size = self.size(i, j);
            densities(j * self.grid.nx() + i).map(|value| value * size)
        };
        // Row by row, so that round-off grows with the side and not with the cell count.
        let row_sum = |j| (0..self.grid.nx()).map(|i| content(i, j)).fold([0.0; N], add);
        let sum = self.grid.owned_rows().map(row_sum).fold([0.0; N], add);
        sum.map(|total| total * self.grid.dx() * self.grid.dy() * self.grid.dz())
    }
}
