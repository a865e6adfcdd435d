//! The gas on walls, in the user's units.

use std::collections::HashMap;

use kernels::scheme::state::StateVector;
use kernels::scheme::viscous::ViscousFlux;

use super::monitors::{Monitors, with_reader};
use crate::backend::cut_cells::mesh::{WallFace, WallPanel};
use crate::backend::cut_cells::staircase::wall_pressures;
use crate::backend::executor::Serial;
use crate::backend::operator::SpatialOperator;
use crate::backend::problem::Problem;
use crate::backend::solver::Progress;
use crate::backend::viscous::input::ViscousInput;
use crate::backend::viscous::mesh::{Beyond, Face, ViscousMesh};
use crate::basics::error::Result;
use crate::body::{dot, length};
use crate::data::cells::Cells;
use crate::data::snapshot::{Primitive, Primitive3d};

/// A straight piece of an obstacle's wetted wall, or of a no-slip side, about a cell long. In 3-D it is a face of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WallPiece {
    /// Its place among [the walls](crate::Case::wall_names), which start with the obstacles.
    pub obstacle: usize,
    /// Its middle.
    pub middle: [f64; 2],
    /// The unit normal, from the body into the gas.
    pub normal: [f64; 2],
    /// Its length, or in 3-D its area.
    pub length: f64,
    /// The gas on it. That moves along a wall that slips, and with one that does not.
    pub state: Primitive,
    /// Its middle, with z.
    pub middle_3d: [f64; 3],
    /// Its normal, with the part along z.
    pub normal_3d: [f64; 3],
    /// The gas on it, with w.
    pub state_3d: Primitive3d,
    /// The friction on a unit of its area. In 2-D it is positive if it pulls the wall towards higher x, or an upright
    /// wall towards higher y. In 3-D it is the magnitude.
    pub shear: f64,
    /// The heat that goes into a unit of its area in unit time.
    pub heat_flux: f64,
}

impl WallPiece {
    fn new(
        obstacle: usize,
        middle_3d @ [x, y, _]: [f64; 3],
        normal_3d: [f64; 3],
        length: f64,
        state_3d: Primitive3d,
    ) -> Self {
        let (normal, state) = ([normal_3d[0], normal_3d[1]], state_3d.planar());
        Self {
            obstacle,
            middle: [x, y],
            normal,
            length,
            state,
            middle_3d,
            normal_3d,
            state_3d,
            shear: 0.0,
            heat_flux: 0.0,
        }
    }

    /// With the viscous `flux` into it. `wall` has its velocity unless it slips, and its p/rho unless it is adiabatic.
    fn with_friction(
        self,
        Problem { grid, units, .. }: &Problem,
        flux: ViscousFlux<f64>,
        (velocity, temperature): (Option<[f64; 3]>, Option<f64>),
    ) -> Self {
        let (normal @ [x, y, _], stress) = (self.normal_3d, [1, 2, 3].map(|k| flux.component(k)));
        let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|k| a[k] * b[k]).sum::<f64>();
        let shear = match grid.is_3d() {
            true => {
                (0..3).map(|k| stress[k] - dot(stress, normal) * normal[k]).fold(0.0, f64::hypot)
            }
            false => dot(stress, [y, -x, 0.0]) * if y == 0.0 { -x.signum() } else { y.signum() },
        };
        let heat_flux = flux.energy - dot(stress, velocity.unwrap_or_default());
        let mut state = self.state_3d;
        if let Some(velocity) = velocity {
            [state.u, state.v, state.w] = velocity.map(|part| part * units.speed);
        }
        state.rho = temperature.map_or(state.rho, |own| state.p / (own * units.speed.powi(2)));
        let pressure = units.conserved()[3];
        Self {
            // Adding zero clears the sign of a zero.
            shear: shear * pressure + 0.0,
            heat_flux: heat_flux * pressure * units.speed + 0.0,
            ..Self::new(self.obstacle, self.middle_3d, normal, self.length, state)
        }
    }
}

impl Monitors {
    /// In 3-D.
    fn wall_faces(&self, cells: &Cells, progress: Progress) -> Vec<WallPiece> {
        let Problem { grid, units, gases, cut_cells, .. } = &self.problem;
        let pressures = with_reader::<2, _>(cells, |read| {
            wall_pressures(&self.problem, progress.time, read, &Serial)
        });
        let piece =
            |(&WallFace { cell, axis, obstacle, force_per_pressure, .. }, pressure): (_, f64)| {
                let gas = units.state_in(gases, cells, cell).0;
                let (mut middle, mut normal, mut velocity) =
                    (grid.centre_3d(grid.place(cell)), [0.0; 3], gas.velocity());
                normal[axis] = -force_per_pressure.signum();
                middle[axis] -= 0.5 * normal[axis] * grid.cell_size(grid.place(cell))[axis];
                velocity[axis] = 0.0;
                let [u, v, w] = velocity.map(|part| part * units.speed);
                let state = Primitive3d::new(
                    gas.rho * units.density,
                    u,
                    v,
                    w,
                    pressure * units.conserved()[3],
                );
                WallPiece::new(obstacle, middle, normal, force_per_pressure.abs(), state)
            };
        cut_cells.wall_faces.iter().zip(pressures).map(piece).collect()
    }

    /// Adds the friction to those `pieces` of the obstacles, each of which lies on the cell with an index.
    fn add_friction(
        &self,
        input: &ViscousInput<f64>,
        pieces: &mut [WallPiece],
        cells: impl Iterator<Item = usize>,
    ) {
        let (problem, ViscousMesh { volumes, faces, walls, .. }) =
            (&self.problem, &self.problem.viscous.mesh);
        let mut on_cells = HashMap::<usize, Vec<_>>::new();
        for (wall, flux) in walls.iter().zip(input.wall_fluxes(&Serial)) {
            on_cells
                .entry(problem.grid.index(volumes[wall.volume].cells[0]))
                .or_default()
                .push((faces[wall.face], flux));
        }
        for (piece, cell) in pieces.iter_mut().zip(cells) {
            let facing =
                |face: &Face| (0..3).map(|k| face.normal[k] * piece.normal_3d[k]).sum::<f64>();
            let own = on_cells
                .get(&cell)
                .into_iter()
                .flatten()
                .min_by(|a, b| facing(&a.0).total_cmp(&facing(&b.0)));
            if let Some(&(Face { beyond: Beyond::Body { slips, isothermal }, .. }, flux)) = own {
                let wall =
                    ((!slips).then_some([0.0; 3]), isothermal.map(|[_, temperature]| temperature));
                *piece = piece.with_friction(problem, flux, wall);
            }
        }
    }

    /// Those of the sides that are no-slip, with the pressure of the cell on each.
    fn side_pieces(&self, input: &ViscousInput<f64>) -> Vec<WallPiece> {
        let (problem @ Problem { grid, units, boundaries, .. }, mut pieces) =
            (&self.problem, Vec::new());
        for (wall, side) in (problem.cut_cells.obstacles..).zip(boundaries.no_slip_sides()) {
            let cells = side.owned(grid).map(|along| side.cell(grid, along, 0));
            for place in cells.filter(|&place| input.cell(place).density > 0.0) {
                let Some((flux, on_wall)) = input.side_flux(side, place) else { continue };
                let (axis, mut middle, mut normal) = (side.axis(), grid.centre_3d(place), [0.0; 3]);
                middle[axis] = grid.edges(axis)[usize::from(!side.is_low())];
                normal[axis] = if side.is_low() { 1.0 } else { -1.0 };
                let size = grid
                    .axes()
                    .filter(|&other| other != axis)
                    .map(|other| grid.cell_size(place)[other]);
                let cell = std::array::from_fn(|k| {
                    input.cell(place).component(k) * units.conserved_3d()[k]
                });
                let state = Primitive3d::from_conserved(
                    cell,
                    &problem.gases.local(|tracer| input.fraction(tracer, place)).eos,
                );
                let velocity = [0, 1, 2].map(|axis| on_wall.velocity(axis));
                let piece = WallPiece::new(wall, middle, normal, size.product(), state);
                pieces.push(piece.with_friction(
                    problem,
                    flux,
                    (Some(velocity), Some(on_wall.temperature)),
                ));
            }
        }
        pieces
    }

    /// By wall, and then from left to right. Only the root gets any.
    pub fn surface(&self, cells: &Cells, progress: Progress) -> Result<Vec<WallPiece>> {
        let (grid, units) = (&self.problem.grid, self.problem.units);
        let piece = |operator: &SpatialOperator<f64>, panel: &WallPanel| {
            let ([rho, u, v, p], wall) = (operator.panel_state(panel).to_array(), panel.wall);
            let outwards = [0.0 - wall.vector[0] * grid.dy(), 0.0 - wall.vector[1] * grid.dx()];
            let normal = outwards.map(|part| part / length(outwards));
            let [u, v] =
                [0, 1].map(|k| ([u, v][k] - dot([u, v], normal) * normal[k]) * units.speed);
            let state = Primitive::new(rho * units.density, u, v, p * units.conserved()[3]);
            let [x, y] = self.cut_grid.in_space(wall.middle);
            WallPiece::new(
                wall.obstacle,
                [x, y, 0.0],
                [normal[0], normal[1], 0.0],
                length(outwards),
                state.into(),
            )
        };
        let panels = &self.problem.cut_cells.panels;
        let mut own: Vec<_> = match grid.is_3d() {
            true => self.wall_faces(cells, progress),
            false => self.with_operator(cells, progress, |operator| {
                panels.iter().map(|panel| piece(operator, panel)).collect()
            }),
        };
        if self.problem.is_viscous() {
            let of_faces = self
                .problem
                .cut_cells
                .wall_faces
                .iter()
                .filter(|_| grid.is_3d())
                .map(|face| face.cell);
            let of_panels = panels.iter().map(|panel| self.cut_grid.index(panel.place));
            self.with_viscous_input(cells, progress, |input| {
                self.add_friction(&input, &mut own, of_faces.chain(of_panels));
                own.extend(self.side_pieces(&input));
            });
        }
        let plain = |own: WallPiece| {
            (
                own.obstacle,
                own.middle_3d,
                own.normal_3d,
                own.length,
                own.state_3d.variables().to_array(),
                [own.shear, own.heat_flux],
            )
        };
        let mut pieces = Vec::new();
        self.problem.communicator.gather(
            Vec::from_iter(own.into_iter().map(plain)),
            |_, plain| {
                pieces.extend(plain.into_iter().map(
                    |(obstacle, middle, normal, length, state, [shear, heat_flux])| {
                        let state = Primitive3d::of(state.into());
                        WallPiece {
                            shear,
                            heat_flux,
                            ..WallPiece::new(obstacle, middle, normal, length, state)
                        }
                    },
                ));
            },
        )?;
        pieces.sort_by(|a, b| {
            a.obstacle
                .cmp(&b.obstacle)
                .then(a.middle[0].total_cmp(&b.middle[0]))
                .then(a.middle[1].total_cmp(&b.middle[1]))
                .then(a.middle_3d[2].total_cmp(&b.middle_3d[2]))
        });
        Ok(pieces)
    }
}
