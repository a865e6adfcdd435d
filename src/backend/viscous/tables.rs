//! What the viscous terms need of a case, made ready for a grid and in the solver's units.

use kernels::scheme::radial::Radial;

use super::law::Law;
use super::mesh::ViscousMesh;
use crate::backend::forcing::plane::cell_for;
use crate::case::model::case::Case;
use crate::data::units::Units;

#[derive(Debug, Default)]
pub struct ViscousTables {
    pub law: Law,
    /// The solver's unit of temperature, in the user's.
    pub temperature_unit: f64,
    /// For each axis that the grid has.
    pub distances: Vec<Distances>,
    pub mesh: ViscousMesh,
}

/// The fields of a [`FaceMetric`](kernels::scheme::viscous::FaceMetric) along one axis.
#[derive(Debug)]
pub struct Distances {
    /// For each face.
    pub inverse_distances: Vec<f64>,
    /// For each cell.
    pub inverse_spans: Vec<f64>,
    /// Only along a radius: the curvature at each face, and one over the radius of each cell.
    pub curvatures: Vec<f64>,
    pub inverse_radii: Vec<f64>,
}

/// That of faces at this `radius`. At the centre they have no area.
pub fn curvature(radial: Radial, radius: f64) -> f64 {
    if radius > 0.0 { radial.curved_axes() / radius } else { 0.0 }
}

impl ViscousTables {
    /// Without the mesh. They are empty for a case that has no viscosity.
    pub fn new(case: &Case, units: Units, radial: Option<Radial>) -> Self {
        let Some(viscosity) = &case.viscosity else { return Self::default() };
        let (grid, temperature_unit) = (case.grid(), units.speed.powi(2) / case.gas_constant());
        let along = |axis: usize| {
            let count = grid.counts()[axis];
            let size = |position: isize| {
                let cell = cell_for([position; 3], grid.counts(), case.boundaries.wraps());
                grid.size_along(axis, cell[axis]) / units.length
            };
            let distance = |face: usize| size(face as isize - 1).midpoint(size(face as isize));
            let radial = radial.filter(|radial| radial.axis == axis);
            let radius = |cells: f64| {
                grid.in_space(axis, cells + grid.slab_along(axis).offset() as f64) / units.length
            };
            let curvatures = radial.into_iter().flat_map(|radial| {
                (0..=count).map(move |face| curvature(radial, radius(face as f64)))
            });
            let inverse_radii = (0..count).map(|cell| units.length / grid.coordinate(axis, cell));
            Distances {
                inverse_distances: (0..=count).map(|face| distance(face).recip()).collect(),
                inverse_spans: (0..count)
                    .map(|cell| (distance(cell) + distance(cell + 1)).recip())
                    .collect(),
                curvatures: curvatures.collect(),
                inverse_radii: inverse_radii.filter(|_| radial.is_some()).collect(),
            }
        };
        Self {
            law: Law::new(viscosity, [temperature_unit, units.viscosity()]),
            temperature_unit,
            distances: grid.axes().map(along).collect(),
            mesh: ViscousMesh::default(),
        }
    }

    /// The viscosity and the temperature of a wall, given the latter in the user's units.
    pub fn isothermal(&self, temperature: f64) -> [f64; 2] {
        let temperature = temperature / self.temperature_unit;
        [self.law.at(temperature), temperature]
    }

    /// Those of the cell at `place`, with zero for an axis that the grid lacks.
    pub fn inverse_spans(&self, place: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| {
            let spans = self.distances.get(axis).map(|own| &own.inverse_spans);
            spans.and_then(|spans| spans.get(place[axis])).copied().unwrap_or(0.0)
        })
    }

    /// At the low face across `axis` of the cell at `place`.
    pub fn curvature_at(&self, radial: Radial, axis: usize, place: [usize; 3]) -> f64 {
        let (Distances { curvatures, inverse_radii, .. }, at) =
            (&self.distances[radial.axis], place[radial.axis]);
        if axis == radial.axis { curvatures[at] } else { inverse_radii[at] }
    }
}
