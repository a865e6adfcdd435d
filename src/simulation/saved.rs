//! All that it takes to go on with a simulation.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::tension::Tension;
use super::wave_speed::fastest_rate;
use crate::backend::cut_cells::builder::Solids;
use crate::backend::cut_cells::mesh::CutCells;
use crate::backend::forcing::tables::Forcing;
use crate::backend::problem::Problem;
use crate::backend::solver::Progress;
use crate::backend::viscous::builder::viscous_mesh;
use crate::backend::viscous::tables::ViscousTables;
use crate::basics::error::Result;
use crate::body::cut::Cut;
use crate::case::model::case::Case;
use crate::case::setup::exterior::Exterior;
use crate::data::bodies::Bodies;
use crate::data::cells::Cells;
use crate::data::snapshot::Snapshot;
use crate::data::units::Units;

/// How often retries and floors kept a simulation physical.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interventions {
    /// Steps that were taken again, shorter and with limited fluxes. They conserve everything.
    pub retried_steps: u64,
    /// Times in those steps that a cell's density or energy was raised out of round-off.
    pub floored_cells: u64,
}

/// All that a simulation remembers besides its cells, with times in the solver's units.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Counters {
    pub units: Units,
    #[serde(flatten)]
    pub solver_progress: Progress,
    pub interventions: Interventions,
    pub stepping_seconds: f64,
    /// Decided at t = 0, so that a resumed run goes on as it began.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_bow_shock: bool,
    /// Whether its steps stand in for the time. That of the solver is then just the smallest cell's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_steady: bool,
    /// The first that has been seen.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tension: Option<Tension>,
}

impl Counters {
    pub fn progress(&self) -> Progress {
        self.for_user(self.solver_progress)
    }

    pub fn for_user(&self, progress @ Progress { steps, .. }: Progress) -> Progress {
        match self.is_steady {
            true => Progress { time: steps as f64, steps, dt: steps.min(1) as f64 },
            false => progress.scaled(self.units.time()),
        }
    }

    pub fn are_sound(&self) -> bool {
        let Units { density, speed, length } = self.units;
        [density, speed, length, self.units.time()]
            .iter()
            .all(|unit| unit.is_normal() && *unit > 0.0)
            && self.solver_progress.time >= 0.0
            && self.solver_progress.steps < 1 << 53
            && Duration::try_from_secs_f64(self.stepping_seconds).is_ok()
    }
}

/// A simulation to the last bit: its cells are in the solver's units.
pub(crate) struct SavedState {
    pub cells: Cells,
    pub counters: Counters,
    pub outside: Exterior,
    pub bodies: Arc<Bodies>,
}

impl SavedState {
    /// The way back from [`Self::into_snapshot`]. It loses only what was too small for that.
    pub fn from_snapshot(
        Snapshot { mut cells, bodies, .. }: Snapshot,
        counters: Counters,
        outside: Exterior,
    ) -> Self {
        counters.units.to_solver(&mut cells);
        Self { cells, counters, outside, bodies }
    }

    /// The step that the cells of all processes allow, in the user's units.
    pub fn stable_dt(&self, case: &Case, cfl: f64) -> Result<f64> {
        let rate = fastest_rate((&self.cells, self.counters.units), case.grid(), &case.gases);
        Ok(cfl / (case.communicator.all_reduce(rate, f64::max)? * self.counters.units.speed))
    }

    pub fn into_snapshot(mut self, case: &Case) -> Snapshot {
        let Progress { time, steps, .. } = self.counters.progress();
        self.counters.units.to_user(&mut self.cells);
        let (grid, geometry) = (*case.grid(), case.geometry());
        Snapshot {
            grid,
            geometry,
            bodies: self.bodies,
            gases: case.gases.clone(),
            time,
            steps,
            cells: self.cells,
            tracer_names: case.tracer_names().to_vec(),
            steepest: None,
        }
    }

    /// Gives `problem` what it takes from the state. `cut` is that of the state's bodies.
    pub fn complete(&self, problem: &mut Problem, case: &Case, cut: Option<&Cut>) -> Result<()> {
        (problem.units, problem.exterior) = (self.counters.units, self.outside.beside(case.grid()));
        problem.has_bow_shock = self.counters.has_bow_shock;
        problem.forcing = Arc::new(Forcing::new(
            case,
            (problem.units, problem.has_local_steps),
            &self.cells,
            cut,
            self.outside.initial.clone(),
        )?);
        let is_solid = &|index| self.cells.get(index)[0] == 0.0;
        let owners = self.owners_near_slab(case, is_solid)?;
        let obstacles = if owners.is_some() { case.obstacle_names().len() } else { 0 };
        let (owners, pivots) = (owners.as_deref().unwrap_or_default(), &case.pivots());
        let solids = Solids { is_solid, owners, cut, obstacles, pivots };
        let probes = case.probe_cells(&self.cells, &self.bodies.outlines)?;
        problem.probe_ranks = probes.iter().map(|&(_, rank)| rank).collect();
        // Any cell will do for a probe that another process reads.
        let rank = case.communicator.rank();
        let probes =
            probes.iter().map(|&(place, own)| if own == rank { place } else { [0; 2] }).collect();
        problem.cut_cells = Arc::new(CutCells::new(problem, &case.cut_grid(), &solids, probes));
        let tables = ViscousTables::new(case, problem.units, problem.radial());
        let mesh = viscous_mesh(case, (problem, &tables), &solids)
            .map_err(|error| case.with_source(error).into());
        problem.viscous =
            Arc::new(ViscousTables { mesh: case.communicator.agree(mesh)?, ..tables });
        problem.boundaries =
            problem.spread_mass_flows(case, &problem.cut_cells, is_solid, problem.units.density)?;
        problem.prepare_absorbing_sides();
        Ok(())
    }

    /// The [`Solids::owners`], unless those of the bodies are not for these cells.
    fn owners_near_slab(
        &self,
        case: &Case,
        is_solid: &dyn Fn(usize) -> bool,
    ) -> Result<Option<Cow<'_, [u8]>>> {
        let (grid, all) = (case.grid(), &self.bodies.owners);
        if grid.is_whole() || !case.has_obstacles() {
            return Ok(Some(all.into()));
        }
        let near = grid.exposed(
            grid.cells_in(grid.slab().owned_and_beside()),
            case.boundaries.wraps(),
            is_solid,
        );
        let owned = grid.owned_cells();
        let [before, end] =
            [owned.start, owned.end].map(|end| near.partition_point(|&index| index < end));
        let counts = case.communicator.all_gather(end - before)?;
        // Across a periodic side, the list goes round.
        let first = all.len() + counts[..case.communicator.rank()].iter().sum::<usize>();
        let own = || all.iter().cycle().skip(first - before).take(near.len()).copied().collect();
        Ok((counts.iter().sum::<usize>() == all.len()).then(own))
    }
}
