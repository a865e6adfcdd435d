//! A case's initial state, checked and put in the solver's units.

use std::sync::Arc;

use kernels::scheme::open_boundary::SideGases;
use kernels::scheme::positivity::is_physical;
use kernels::scheme::real::Float;

use super::forcing::{ForcedState, note_on_round_off, note_on_step};
use super::saved::{Counters, SavedState};
use super::viscosity::{ViscousGas, ViscousScales};
use super::viscous_advice::ViscousStart;
use super::wave_speed::{fastest_rate, rate_in};
use super::{advice, gas_advice, round_off};
use crate::backend::cut_cells::mesh::CutCells;
use crate::backend::forcing::evaluate::FAILED_RATE;
use crate::backend::forcing::tables::{Forcing, places};
use crate::backend::problem::Problem;
use crate::basics::error::InputError;
use crate::body::cut::Cut;
use crate::case::expression::Point;
use crate::case::model::boundary::{Condition, Ghost};
use crate::case::model::case::Case;
use crate::case::setup::extent::Extent;
use crate::case::setup::exterior::Exterior;
use crate::case::setup::extremes::Extremes;
use crate::case::setup::initial::InitialCondition;
use crate::data::cells::{Cells, narrowed};
use crate::data::field::Field;
use crate::data::geometry::Geometry;
use crate::data::precision::Precision;
use crate::data::snapshot::Primitive3d;
use crate::data::units::Units;

/// From about this Mach number, the shock before a blunt body can grow a carbuncle.
const STRONG_BOW_SHOCK: f64 = 3.1;
/// The same round an axis, on which disturbances focus.
const STRONG_BOW_SHOCK_ON_AN_AXIS: f64 = 2.0;

pub(crate) struct Start {
    pub state: SavedState,
    pub cut: Option<Cut>,
    /// The time step that the initial and the prescribed states allow, in the user's units.
    pub dt: f64,
    /// Of the initial state.
    pub extremes: Extremes,
    pub viscous_scales: Option<ViscousScales>,
    pub extents: Vec<Extent>,
    pub warnings: Vec<String>,
}

impl Start {
    pub fn new(
        case: &Case,
        problem: &Problem,
        may_cut: bool,
    ) -> crate::basics::error::Result<Self> {
        let (grid, gases, communicator) = (case.grid(), &case.gases, &case.communicator);
        let InitialCondition { mut cells, extremes, notes: mut warnings, bodies, cut, extents } =
            case.initial_condition(problem.precision, may_cut)?;
        if problem.symmetric && cut.as_ref().is_none_or(Cut::is_symmetric) {
            case.symmetrise(&mut cells)?;
        }

        let (mut rate, mut all_states) =
            (fastest_rate((&cells, Units::default()), grid, gases), extremes);
        let mut disturbance = round_off::Disturbance::new(case, extremes);
        let prescribed = |ghost @ Ghost { side, along, .. }, t, condition| {
            let (edge, inside) = Primitive3d::in_cell(gases, &cells, side.index(grid, along, 0));
            let outside = || case.boundaries.given_gas(grid, ghost, t).unwrap_or(inside).eos;
            let (state, gas) = match condition {
                Condition::Prescribed(state) => (state, outside()),
                Condition::Open(opening, given) if edge.rho > 0.0 => {
                    let gases = &SideGases { inside: inside.eos, outside: outside() };
                    let held =
                        opening.state(gases, side.outward_state(edge), side.outward_state(given));
                    let [rho, u, v, w, p] = side.on_grid(held.into()).to_array();
                    (Primitive3d::new(rho, u, v, w, p), gases.of(held))
                }
                _ => return,
            };
            rate = rate.max(rate_in(grid, side.cell(grid, along, 0), state, &gas));
            all_states.add(state, &gas);
            disturbance.add((state, &gas), matches!(condition, Condition::Open(..)));
        };
        // Cut cells change an area too little to matter here.
        problem
            .spread_mass_flows(
                case,
                &CutCells::default(),
                &|index| cells.get(index)[0] == 0.0,
                1.0,
            )?
            .survey(grid, [0.0, case.t_end()], problem.ghost_width(), prescribed)
            .map_err(|error| case.with_source(error))?;
        let all_states = communicator.all_reduce(all_states, Extremes::union)?;
        disturbance.all = communicator.all_reduce(disturbance.all, Extremes::union)?;
        let mut dt = problem.cfl / communicator.all_reduce(rate, f64::max)?;

        let slow_liquid = gas_advice::on_slow_liquid(case, problem, dt);
        let mut viscous_scales = None;
        if let Some(viscosity) = &case.viscosity {
            let gas =
                ViscousGas { case, viscosity, cells: &cells, units: Units::default(), time: 0.0 };
            let scales = gas.survey(problem.cfl, 0.0)?;
            let speed = all_states.of(Field::Speed).high.max(scales.wall_speed);
            warnings.extend(ViscousStart { case, problem, viscosity, scales, speed, dt }.notes());
            (dt, viscous_scales) = (dt.min(scales.rate.recip()), Some(scales));
        }

        warnings.extend(advice::on_sides(case, &cells, &extremes)?);
        let slow_vortices =
            advice::on_slow_vortices(case, &extremes).filter(|_| !problem.is_low_mach);
        warnings.extend(slow_liquid.or(slow_vortices));
        warnings.extend(gas_advice::on_spray(case));
        warnings.extend(advice::on_vacuum(problem, &all_states));
        let strong = match case.geometry() {
            Geometry::Planar => STRONG_BOW_SHOCK,
            _ => STRONG_BOW_SHOCK_ON_AN_AXIS,
        };
        let has_bow_shock =
            case.has_obstacles() && grid.has_y() && all_states.of(Field::Mach).high > strong;
        warnings.extend(advice::on_bow_shock(problem).filter(|_| has_bow_shock));
        warnings.extend(round_off::of_offset(grid));
        if problem.precision == Precision::F32 {
            // Round-off does not add up on the way to a steady state.
            let steps = if problem.is_steady { 1.0 } else { case.t_end() / dt };
            let fast = round_off::of_fast_flow(case, &all_states, &cells, steps)?;
            warnings.extend(
                round_off::of_liquid(case, &all_states, steps)
                    .or(fast)
                    .or_else(|| disturbance.note()),
            );
        }

        let units = Units::suiting(&cells, grid, communicator)?;
        units.to_solver(&mut cells);
        check_held(case, (&cells, units), |cell| problem.has_obstacles && cell == [0.0; 5])?;
        let is_solid = |index| cells.get(index)[0] == 0.0;
        let places = places(case, cut.as_ref(), &is_solid);
        let forced = ForcedState { case, places: &places, units, cells: &cells, time: 0.0 };
        forced.check()?;
        let weights = |index: usize| {
            let Point { x, y, z, .. } = places.point(index);
            let gravity =
                if problem.is_balanced { case.gravity_at_3d([x, y, z]) } else { [0.0; 3] };
            let size = grid.cell_size(grid.place(index));
            [0, 1, 2].map(|axis| gravity[axis] * size[axis] / units.speed.powi(2))
        };
        let (outside, counters) = (
            Exterior::new(case, (&cells, units), weights)?,
            Counters { units, has_bow_shock, is_steady: problem.is_steady, ..Counters::default() },
        );
        if case.has_sources() || case.has_gravity() {
            let forcing = Forcing::new(
                case,
                (units, problem.has_local_steps),
                &cells,
                cut.as_ref(),
                outside.initial.clone(),
            )?;
            let fastest = forced.fastest_source(&forcing);
            if fastest.0 >= FAILED_RATE {
                return Err(forced.runaway(fastest).into());
            }
            let source_dt = units.time() / communicator.all_reduce(fastest.0, f64::max)?;
            dt = dt.min(units.time() / f64::from(forcing.least_rate));
            warnings.extend(note_on_step(dt, source_dt));
            warnings.extend(
                note_on_round_off(&forcing, [dt, source_dt], case.t_end())
                    .filter(|_| problem.precision == Precision::F32),
            );
            dt = dt.min(source_dt);
        }
        let state = SavedState { cells, counters, outside, bodies: Arc::new(bodies) };
        Ok(Self { state, cut, dt, extremes, viscous_scales, extents, warnings })
    }
}

/// Checks that cells in the solver's units are still physical in their precision.
pub fn check_held(
    case: &Case,
    (cells, units): (&Cells, Units),
    is_solid: impl Fn([f64; 5]) -> bool,
) -> Result<(), InputError> {
    let (grid, precision) = (case.grid(), cells.precision());
    let holds = match (precision, grid.is_3d()) {
        (Precision::F32, false) => is_held::<f32, 1>,
        (Precision::F32, true) => is_held::<f32, 2>,
        (Precision::F64, false) => is_held::<f64, 1>,
        (Precision::F64, true) => is_held::<f64, 2>,
    };
    let is_bad =
        |&index: &usize| !holds(case, (cells, units), index) && !is_solid(cells.cell(index));
    let Some(index) = grid.owned_cells().find(is_bad) else {
        return Ok(());
    };
    let place = grid.describe_cell(index);
    let error = InputError::new(format!(
        "{precision} cannot hold the state at cell {place} beside the others"
    ));
    Err(case.with_source(error.help("use --precision f64, or less extreme ratios")))
}

fn is_held<T: Float, const N: usize>(
    case: &Case,
    (cells, units): (&Cells, Units),
    index: usize,
) -> bool {
    let gas = case
        .gases
        .in_solver_units(units.conserved()[3], |tracer| T::from_f64(cells.tracer(tracer, index)));
    is_physical(gas.as_ideal(narrowed::<T, N>(cells.cell(index))))
}
