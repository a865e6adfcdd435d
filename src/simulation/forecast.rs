//! What is known of a simulation before its first step.

use super::engine::{Engine, Plan, check_cut};
use super::start::Start;
use super::steady;
use crate::basics::error::Result;
use crate::case::model::case::Case;
use crate::case::model::settings::Settings;
use crate::case::setup::extent::Extent;
use crate::data::field::Field;
use crate::data::range::Range;

/// What a simulation would need, found without running it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// What it would run on.
    pub engine: Engine,
    /// The bytes that its copies of the state would take.
    pub memory: u64,
    /// The steps to the final time, if the waves stay as fast as they start. Of a steady case it is a rough guess.
    pub steps: u64,
    /// The lowest and highest density, pressure, speed and Mach number at t = 0.
    pub ranges: Vec<(Field, [f64; 2])>,
    /// The same of the mass fraction of [each tracer](Case::tracer_names).
    pub tracer_ranges: Vec<[f64; 2]>,
    /// The same of the volume fraction of [each gas](Case::gases).
    pub gas_ranges: Vec<[f64; 2]>,
    /// In a viscous case, the lowest and highest temperature of the gas at t = 0.
    pub viscous_temperatures: Option<[f64; 2]>,
    /// Where the obstacles lie. A `where` or a mask that misses the grid is left out.
    pub extents: Vec<Extent>,
}

impl Forecast {
    /// Makes every check that [`Simulation::new`] makes.
    pub fn new(case: &Case, settings: &Settings) -> Result<Self> {
        let (Plan { engine, memory, .. }, start) = planned(case, settings)?;
        case.probe_cells(&start.state.cells, &start.state.bodies.outlines)?;
        let shown = [Field::Density, Field::Pressure, Field::Speed, Field::Mach];
        let ranges = shown.map(|field| (field, start.extremes.of(field).into())).into();
        let steps = expected_steps(case, settings, start.dt).ceil() as u64;
        let of_tracer = |tracer| Range::of_tracer(&start.state.cells, tracer).into();
        let tracer_ranges = (0..case.tracer_names().len()).map(of_tracer).collect();
        let cells = &start.state.cells;
        let of_gas = |gas| {
            Range::of(
                (0..cells.count()).map(|index| case.gases.volume_fraction_in(gas, cells, index)),
            )
            .into()
        };
        let gas_ranges = (0..case.gases().len()).map(of_gas).collect();
        let viscous_temperatures = start.viscous_scales.map(|own| own.temperatures.into());
        let extents = start.extents;
        Ok(Self {
            engine,
            memory,
            steps,
            ranges,
            tracer_ranges,
            gas_ranges,
            viscous_temperatures,
            extents,
        })
    }
}

pub(super) fn expected_steps(case: &Case, settings: &Settings, dt: f64) -> f64 {
    if settings.steady { steady::usual_steps(case, settings) as f64 } else { case.t_end() / dt }
}

/// The engine, and the state at t = 0.
pub(super) fn planned(case: &Case, settings: &Settings) -> Result<(Plan, Start)> {
    let mut plan = Plan::new(case, settings)?;
    let mut start = Start::new(case, &plan.problem, settings.smooth_walls)?;
    check_cut(case, settings, start.cut.as_ref())?;
    if plan.problem.symmetric && start.cut.as_ref().is_some_and(|cut| !cut.is_symmetric()) {
        plan = Plan::new(case, &Settings { symmetry: false, ..settings.clone() })?;
        start.warnings.push(
            "the declared symmetry is off, since the obstacles do not cut the cells symmetrically"
                .to_owned(),
        );
    }
    plan.engine.notices.append(&mut start.warnings);
    Ok((plan, start))
}
