//! A case's initial state, checked and put in the solver's units.

use crate::backend::Problem;
use crate::scheme::gas::Conserved;
use crate::scheme::positivity::is_physical;
use crate::snapshot::Cells;
use crate::text::number;
use crate::units::Units;
use crate::{Case, InputError, Precision, Primitive};

/// Internal energy below this share of the total keeps fewer than three digits in f32.
const RESOLVED_IN_F32: f64 = 1e3 * f32::EPSILON as f64;

pub struct Start {
    pub cells: Cells,
    pub units: Units,
    /// The time step that the initial and the prescribed states allow, in the user's units.
    pub dt: f64,
    pub warnings: Vec<String>,
}

impl Start {
    pub fn new(case: &Case, problem: &Problem) -> crate::Result<Self> {
        let (grid, gamma) = (case.grid(), case.gamma());
        let mut cells = case.initial_cells(problem.precision)?;
        if problem.symmetric {
            case.symmetrise(&mut cells)?;
        }

        let (mut rate, mut least_internal) = (0.0f64, 1.0f64);
        let inverse_dy = if grid.is_2d() { 1.0 / grid.dy() } else { 0.0 };
        let inverse_dx = 1.0 / grid.dx();
        let mut visit = |state: Primitive| {
            let sound = state.sound_speed(gamma);
            rate = rate
                .max((state.u.abs() + sound) * inverse_dx)
                .max((state.v.abs() + sound) * inverse_dy);
            least_internal =
                least_internal.min(state.p / ((gamma - 1.0) * state.conserved(gamma)[3]));
        };
        cells
            .iter()
            .filter(|cell| cell[0] > 0.0)
            .for_each(|cell| visit(Primitive::from_conserved(cell, gamma)));
        case.boundaries
            .survey(grid, [0.0, case.t_end()], problem.reach(), visit)
            .map_err(|error| case.with_source(error))?;
        let warning = (problem.precision == Precision::F32 && least_internal < RESOLVED_IN_F32).then(|| {
            format!(
                "f32 cannot resolve this case's pressure: the internal energy is as little as {} of the total; \
                 --precision f64 can",
                number((least_internal * 1e9).round() / 1e9)
            )
        });

        let is_idle = problem.has_solids && cells.iter().all(|cell| cell[0] > 0.0);
        let warnings = warning
            .into_iter()
            .chain(is_idle.then(|| "no obstacle covers the centre of any cell".to_owned()))
            .collect();

        let units = Units::suiting(&cells, grid);
        units.to_solver(&mut cells);
        let fails = |cell: [f64; 4]| match problem.precision {
            Precision::F32 => !is_physical(Conserved::from(cell.map(|value| value as f32))),
            Precision::F64 => !is_physical(Conserved::from(cell)),
        };
        if let Some(index) =
            cells.iter().position(|cell| fails(cell) && !(problem.has_solids && cell == [0.0; 4]))
        {
            let place = grid.describe_cell(index % grid.nx(), index / grid.nx());
            let error = InputError::new(format!(
                "{} cannot hold the state at cell {place} beside the others",
                problem.precision
            ));
            return Err(case
                .with_source(error.help("use --precision f64, or less extreme ratios"))
                .into());
        }
        Ok(Self { cells, units, dt: problem.cfl / rate, warnings })
    }
}
