//! The checks that a case really has the symmetry that it declares.

use kernels::scheme::gas::Gas;

use crate::basics::error::InputError;
use crate::case::expression::Expression;
use crate::case::model::boundary::{Condition, Ghost};
use crate::case::model::case::Case;
use crate::case::model::combinations::check_combination;
use crate::case::model::side::Side;
use crate::case::model::symmetry::Symmetry;
use crate::case::model::viscosity::WallValues;
use crate::data::cells::Cells;

/// Relative differences up to this are round-off, in f32 or in an expression.
const SAME_WITHIN: f64 = 1e-6;

fn refusal(reason: &str) -> InputError {
    InputError::new(format!("`symmetry` is \"diagonal\", but {reason}"))
        .help("remove `symmetry`, or make the case the same with x and y exchanged")
}

fn are_images(cell: [f64; 4], [rho, m, n, energy]: [f64; 4]) -> bool {
    let momentum = rho.sqrt() * energy.sqrt();
    let pairs = [
        (cell[0], rho, rho),
        (cell[1], n, momentum),
        (cell[2], m, momentum),
        (cell[3], energy, energy),
    ];
    pairs.iter().all(|(value, image, scale)| (value - image).abs() <= SAME_WITHIN * scale)
}

fn are_mirrored_walls(own: Option<WallValues>, image: Option<WallValues>) -> bool {
    let (Some(own), Some(image)) = (own, image) else { return own.is_none() == image.is_none() };
    let temperatures = [own, image].map(|wall| wall.temperature.unwrap_or(0.0));
    let pairs = [[own.velocity[1], image.velocity[0]], temperatures];
    pairs.iter().all(|[a, b]| (a - b).abs() <= SAME_WITHIN * a.abs())
}

impl Case {
    /// The same case with a declared symmetry, so that only half of it is computed.
    pub fn with_symmetry(self, symmetry: Symmetry) -> Result<Self, InputError> {
        let case = Self { symmetry: Some(symmetry), ..self }.with_axis()?;
        case.check_symmetric_set_up().map(|()| case)
    }

    /// Checks what does not depend on the cells.
    pub(crate) fn check_symmetric_set_up(&self) -> Result<(), InputError> {
        check_combination(&self.features())?;
        let grid = &self.grid;
        let [width, height] = [grid.x(), grid.y()].map(|[low, high]| high - low);
        if (width / height - 1.0).abs() > 1e-12 {
            return Err(refusal("the domain is not square"));
        }
        let differs =
            |cell| (grid.size_along(0, cell) / grid.size_along(1, cell) - 1.0).abs() > 1e-9;
        // With other counts the symmetry is off.
        if grid.is_stretched() && grid.nx() == grid.ny() && (0..grid.nx()).any(differs) {
            return Err(refusal("x and y are stretched differently"));
        }
        if self.gravity[0] != self.gravity[1] {
            return Err(refusal("`gravity` is not along the diagonal"));
        }
        // Which obstacle is whose image is not known here.
        let walls = Vec::from_iter(
            self.obstacles
                .iter()
                .filter(|_| self.is_viscous())
                .map(|own| (own.slips, own.temperature.as_ref().map(|given| &given.expression))),
        );
        let varies = |temperature: &Expression| !matches!(temperature, Expression::Number(_));
        if walls.iter().any(|wall| *wall != walls[0] || wall.1.is_some_and(varies)) {
            return Err(refusal("`slip` or `temperature` is not the same all over the obstacles"));
        }
        for (side, image) in [(Side::Left, Side::Bottom), (Side::Right, Side::Top)] {
            if !self.sides_match(side, image)? {
                return Err(refusal(&format!("the `{side}` and `{image}` sides differ")));
            }
        }
        Ok(())
    }

    fn sides_match(&self, side: Side, image: Side) -> Result<bool, InputError> {
        let (boundaries, grid) = (&self.boundaries, &self.grid);
        if boundaries.is_plain(side) && boundaries.is_plain(image) {
            return Ok(boundaries.uniform(side) == boundaries.uniform(image));
        }
        // On any other grid the symmetry is off.
        let length = if grid.nx() == grid.ny() { grid.nx() } else { 0 };
        for (t, along) in boundaries
            .sample_times([0.0, self.t_end])
            .flat_map(|t| (0..length).map(move |along| (t, along)))
        {
            let condition = |side| boundaries.condition(grid, Ghost { side, along, layer: 0 }, t);
            // Any gas will do here, since the fractions are compared too.
            let gas = &Gas::new(self.gamma());
            let matches = match (condition(side)?, condition(image)?) {
                (Condition::Copied(own), Condition::Copied(other)) => own == other,
                (Condition::Prescribed(own), Condition::Prescribed(other)) => {
                    are_images(own.planar().conserved(gas), other.planar().conserved(gas))
                }
                (Condition::Open(kind, own), Condition::Open(other_kind, other)) => {
                    kind == other_kind
                        && are_images(own.planar().conserved(gas), other.planar().conserved(gas))
                }
                (Condition::Outflow, Condition::Outflow)
                | (Condition::InitialFarField, Condition::InitialFarField) => true,
                _ => false,
            };
            let fractions = |side| {
                let ghost = Ghost { side, along, layer: 0 };
                (0..self.gases.tracer_count().all).map(move |tracer| {
                    boundaries.given_fraction(grid, ghost, t, tracer).unwrap_or(0.0)
                })
            };
            let wall = |side| boundaries.wall_values(grid, Ghost { side, along, layer: 0 }, t);
            if !matches
                || !are_mirrored_walls(wall(side)?, wall(image)?)
                || fractions(side)
                    .zip(fractions(image))
                    .any(|(own, other)| (own - other).abs() > SAME_WITHIN)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_gravity_symmetric_at(&self, i: usize, j: usize) -> bool {
        let [own, image] = [(i, j), (j, i)].map(|(i, j)| self.gravity_at(self.grid.centre(i, j)));
        (own[0] - image[1]).hypot(own[1] - image[0]) <= SAME_WITHIN * own[0].hypot(own[1])
    }

    /// Checks that `cells` are symmetric to round-off, and makes them so exactly.
    pub(crate) fn symmetrise(&self, cells: &mut Cells) -> Result<(), InputError> {
        self.check_symmetric_set_up().map_err(|error| self.with_source(error))?;
        let side = self.grid.nx();
        for (i, j) in (0..side).flat_map(|j| (j..side).map(move |i| (i, j))) {
            let (own, image) = (j * side + i, i * side + j);
            let differs = |tracer| {
                (cells.fraction(tracer, own) - cells.fraction(tracer, image)).abs() > SAME_WITHIN
            };
            if self.gravity_field.is_some()
                && cells.get(own)[0] > 0.0
                && !self.is_gravity_symmetric_at(i, j)
            {
                let place = self.grid.describe_cell(self.grid.index([i, j, 0]));
                return Err(self.with_source(refusal(&format!(
                    "`gravity` at cell {place} differs from its mirror image"
                ))));
            }
            if !are_images(cells.get(own), cells.get(image))
                || (0..cells.tracer_count().all).any(differs)
            {
                let place = self.grid.describe_cell(self.grid.index([i, j, 0]));
                return Err(self.with_source(refusal(&format!(
                    "the state at cell {place} differs from its mirror image"
                ))));
            }
        }
        cells.mirror(side);
        Ok(())
    }
}
