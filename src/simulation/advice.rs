//! Notes on a set-up that will run, but may not give what its user meant.

use kernels::scheme::gas::Gas;
use kernels::scheme::open_boundary::{OpenBoundary, SideGases, is_supersonic_inflow};

use crate::backend::problem::Problem;
use crate::basics::error::{InputError, Result};
use crate::case::model::boundary::{Boundary, Condition, Ghost};
use crate::case::model::case::Case;
use crate::case::model::settings::HIGHEST_STABLE_CFL_IN_3D;
use crate::case::model::side::Side;
use crate::case::setup::extremes::Extremes;
use crate::data::cells::Cells;
use crate::data::field::Field;
use crate::data::methods::{Integrator, Scheme};
use crate::data::range::Range;
use crate::data::snapshot::Primitive3d;
use crate::data::units::Units;

/// After so many crossings of sound, the first waves have left and what remains is the sides' doing.
const LATE_CROSSINGS: f64 = 3.0;
/// Pressures closer than this share count as one.
const SAME_PRESSURE: f64 = 1e-3;
/// Below this Mach number, the dissipation of sound wears vortices down.
pub const SLOWEST_MACH: f64 = 0.1;
/// Gas with less than this share of the highest pressure or density counts as a vacuum.
const VACUUM: f64 = 1e-6;
/// The highest CFL number at which `hancock` or `split` keeps an expansion into it near the escape speed.
const LONGEST_STEP_INTO_VACUUM: f64 = 0.9;
/// A mass fraction may leave [0, 1] by this much without remark.
pub const SLIGHT_OVERSHOOT: f64 = 1e-3;
/// At this CFL number it does not in 2-D, even in hypersonic flow along a diagonal.
const BOUNDED_CFL: f64 = 0.3;

pub fn on_method(case: &Case, problem: &Problem) -> Vec<String> {
    let mut notes = Vec::new();
    if let (Scheme::Ldcu | Scheme::LdcuOld, Some(cause)) =
        (problem.scheme, case.cause_of_standing_jumps())
    {
        notes.push(format!(
            "with {cause}, the flux `{}` can heat single cells without limit; `{}` does not",
            problem.scheme,
            Scheme::LdcuBounded
        ));
    } else if matches!(problem.scheme, Scheme::Ldcu | Scheme::LdcuOld)
        && case.is_split_by(problem.integrator)
    {
        notes.push(format!(
            "with `split`, the flux `{}` conducts heat in vortices; `{}` does not",
            problem.scheme,
            Scheme::LdcuBounded
        ));
    }
    if case.grid().is_3d()
        && problem.integrator == Integrator::Rk3
        && problem.cfl > HIGHEST_STABLE_CFL_IN_3D
    {
        notes.push(format!(
            "in 3-D, `rk3` may be unstable at a CFL number above {HIGHEST_STABLE_CFL_IN_3D}; leave `cfl` \
             out, or use the integrator `split`, which is stable up to 1"
        ));
    }
    if case.has_gravity() && !problem.is_balanced {
        notes.push(
            "gravity is not balanced in this run, so gas at rest may start to move".to_owned(),
        );
    }
    notes
}

/// What the sides do at the start.
#[derive(serde::Serialize, serde::Deserialize)]
struct Sides {
    /// The pressure and the speed of sound along those that hold nothing.
    loose: [Range; 2],
    has_subsonic_inflow: bool,
    holds_pressure: bool,
    /// The pressures of prescribed states at rest.
    still: Range,
    /// Whether a boundary layer leaves through a far field.
    cuts_boundary_layer: bool,
    /// Whether one beside a liquid gives an ideal gas the density of that liquid.
    lacks_liquid: bool,
}

impl Sides {
    fn add(
        &mut self,
        case: &Case,
        side: Side,
        (edge, gases): (Primitive3d, SideGases),
        condition: Condition<Primitive3d>,
    ) {
        let is_at_rest = |state: Primitive3d| state.velocity() == [0.0; 3];
        let enters = |state| side.outward_state(state)[1] < 0.0;
        let is_subsonic = |state: Primitive3d| state.speed() < state.sound_speed(&gases.outside);
        if let Condition::Prescribed(state) | Condition::Open(_, state) = condition {
            let is_liquid = |gas: &Gas<f64>| gas.shifted(0.0) > edge.p.abs();
            self.lacks_liquid |= is_liquid(&gases.inside)
                && gases.outside.shifted(0.0) == 0.0
                && state.rho > 0.5 * edge.rho;
        }
        match condition {
            Condition::Copied(Boundary::Free) | Condition::Outflow => {
                let values = [edge.p, edge.sound_speed(&gases.inside)];
                self.loose = [0, 1].map(|k| self.loose[k].union([values[k]; 2].into()));
                self.has_subsonic_inflow |=
                    case.has_obstacles() && enters(edge) && is_subsonic(edge);
            }
            Condition::Copied(_) => {}
            Condition::Prescribed(state) if enters(state) => {
                self.has_subsonic_inflow |= is_subsonic(state)
            }
            Condition::Open(OpenBoundary::Inlet { has_pressure, .. }, state) => {
                self.has_subsonic_inflow |= enters(state) && (!has_pressure || is_subsonic(state));
            }
            Condition::Open(OpenBoundary::MassFlowInlet { has_pressure, .. }, _) => {
                self.has_subsonic_inflow |= !has_pressure;
            }
            Condition::Open(
                OpenBoundary::Reservoir | OpenBoundary::Outlet { has_density: true },
                state,
            ) if state.p > edge.p => self.has_subsonic_inflow = true,
            Condition::Prescribed(state) if is_at_rest(state) => {
                self.still = self.still.union([state.p; 2].into());
                self.holds_pressure = true;
            }
            _ => self.holds_pressure = true,
        }
    }

    fn merge(self, other: Self) -> Self {
        Self {
            loose: [0, 1].map(|k| self.loose[k].union(other.loose[k])),
            has_subsonic_inflow: self.has_subsonic_inflow || other.has_subsonic_inflow,
            holds_pressure: self.holds_pressure || other.holds_pressure,
            still: self.still.union(other.still),
            cuts_boundary_layer: self.cuts_boundary_layer || other.cuts_boundary_layer,
            lacks_liquid: self.lacks_liquid || other.lacks_liquid,
        }
    }

    fn of(case: &Case, cells: &Cells) -> Result<Self, InputError> {
        let grid = case.grid();
        let mut sides = Self {
            loose: [Range::EMPTY; 2],
            has_subsonic_inflow: false,
            holds_pressure: false,
            still: Range::EMPTY,
            cuts_boundary_layer: false,
            lacks_liquid: false,
        };
        // A flow that is ramped up shows at the end.
        for t in
            [0.0, case.t_end()].into_iter().take(1 + usize::from(case.boundaries.depend_on_time()))
        {
            for (side, along) in
                Side::outer(grid).flat_map(|side| side.owned(grid).map(move |along| (side, along)))
            {
                let (edge, inside) =
                    Primitive3d::in_cell(&case.gases, cells, side.index(grid, along, 0));
                if edge.rho > 0.0 {
                    let ghost = Ghost { side, along, layer: 0 };
                    let condition = case.boundaries.condition(grid, ghost, t)?;
                    let is_far_field = matches!(
                        condition,
                        Condition::InitialFarField | Condition::Open(OpenBoundary::FarField, _)
                    );
                    if is_far_field && side.outward_state(edge)[1] > 0.0 {
                        sides.cuts_boundary_layer |= meets_no_slip_side(case, ghost, t)?;
                    }
                    let outside = case.boundaries.given_gas(grid, ghost, t).unwrap_or(inside).eos;
                    check_inlet(&outside, side, edge, condition)?;
                    sides.add(
                        case,
                        side,
                        (edge, SideGases { inside: inside.eos, outside }),
                        condition,
                    );
                }
            }
        }
        Ok(sides)
    }
}

/// Whether the cell inside a `ghost` also touches a no-slip stretch of some side.
fn meets_no_slip_side(case: &Case, ghost: Ghost, t: f64) -> Result<bool, InputError> {
    let (grid, cell) = (case.grid(), ghost.side.cell(case.grid(), ghost.along, 0));
    for side in Side::outer(grid).filter(|&side| case.boundaries.has_no_slip(side)) {
        let along = side.along(grid, cell);
        if side.cell(grid, along, 0) == cell
            && case.boundaries.wall_values(grid, Ghost { side, along, layer: 0 }, t)?.is_some()
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// An inlet with a density alone shows its Mach number only beside the pressure inside.
fn check_inlet(
    gas: &Gas<f64>,
    side: Side,
    edge: Primitive3d,
    condition: Condition<Primitive3d>,
) -> Result<(), InputError> {
    match condition {
        Condition::Open(
            OpenBoundary::Inlet { holds_density: true, has_pressure: false },
            state,
        ) if is_supersonic_inflow(gas, side.outward_state(Primitive3d { p: edge.p, ..state })) => {
            let message = format!(
                "the inlet on the `{side}` side is supersonic at the initial pressure, and has no `p`"
            );
            Err(InputError::new(message)
                .help("add p: no wave from inside can reach a supersonic inlet to set it"))
        }
        _ => Ok(()),
    }
}

/// `initial` are the extremes of `cells`.
pub fn on_sides(case: &Case, cells: &Cells, initial: &Extremes) -> Result<Option<String>> {
    let own = Sides::of(case, cells).map_err(|error| case.with_source(error))?;
    let (sides, grid) = (case.communicator.all_reduce(own, Sides::merge)?, case.grid().whole());
    let varies = |pressure: Range| pressure.width() > SAME_PRESSURE * pressure.high;
    let [ambient, sound] = sides.loose;
    let is_adrift = ambient.width() >= 0.0 && !sides.holds_pressure;
    let is_weightless = !case.has_gravity();
    let lengths = grid.axes().map(|axis| grid.edges(axis)[1] - grid.edges(axis)[0]);
    let crossings = sound.low * case.t_end() / lengths.fold(0.0, f64::max);
    let starts_still = is_weightless && initial.of(Field::Speed).high == 0.0 && !varies(ambient);
    let note = if sides.lacks_liquid {
        "a side gives an ideal gas the density of the liquid beside it; if it is to let in that liquid, \
         name it there with `gas`"
    } else if is_adrift && sides.has_subsonic_inflow {
        "a subsonic stream meets only free sides, which hold no pressure, so its speed and pressure \
         may drift; let it enter by an `inlet` or a `reservoir` and leave by an `outlet`, or use `far-field`"
    } else if is_adrift
        && starts_still
        && varies(initial.of(Field::Pressure))
        && crossings > LATE_CROSSINGS
    {
        "free sides do not hold the ambient pressure, so the gas may settle at another once the \
         waves have left; `far-field` holds it"
    } else if is_weightless && varies(sides.still) && !case.boundaries.depend_on_time() {
        "a prescribed state at rest holds neither a total nor a back pressure once gas flows; \
         `reservoir` and `outlet` do"
    } else if sides.cuts_boundary_layer {
        "a boundary layer leaves through a `far-field` side, which draws its slow gas up to the \
         stream's speed and so raises the friction; use an `outlet` there"
    } else {
        return Ok(None);
    };
    Ok(Some(note.to_owned()))
}

/// Of a slow flow whose pressure varies as a vortex's does, with the square of its Mach number.
pub fn on_slow_vortices(case: &Case, initial: &Extremes) -> Option<String> {
    let (mach, pressure) = (initial.of(Field::Mach).high, initial.of(Field::Pressure));
    // A vortex stirs the gas along at least two axes.
    let [u, v, w] = initial.velocity().map(Range::width);
    let stir = u.min(v).max(u.max(v).min(w));
    let is_vortical =
        stir > 0.0 && pressure.width() < 4.0 * case.gamma() * mach * mach * pressure.high;
    let is_carried_far = stir * case.t_end() > 10.0 * case.grid().dx();
    (case.grid().has_y() && mach < 0.9 * SLOWEST_MACH && is_vortical && is_carried_far).then(|| {
        format!(
            "at Mach {mach:.1e} this scheme wears vortices down far faster than above Mach \
             {SLOWEST_MACH}; --low-mach cures that"
        )
    })
}

/// A face that is predicted across a whole cell has that cell's own state, whatever its slopes.
pub fn on_vacuum(problem: &Problem, states: &Extremes) -> Option<String> {
    let Range { low, high } = states.of(Field::Pressure);
    let is_near_vacuum = low > 0.0 && low < VACUUM * high;
    (problem.has_predictor() && problem.cfl > LONGEST_STEP_INTO_VACUUM && is_near_vacuum).then(|| {
        format!(
            "with `{}` and a CFL number above {LONGEST_STEP_INTO_VACUUM}, gas that expands into \
             a near vacuum can pass its escape speed; lower the CFL number", problem.integrator
        )
    })
}

/// Of a state whose thinnest gas is faster than any expansion of the rest could make it.
pub fn on_escape_speed(case: &Case, (cells, units): (&Cells, Units)) -> Result<Option<String>> {
    let densities = cells.iter().map(|cell| cell[0]).filter(|&density| density > 0.0);
    let Range { low, high } = case.communicator.all_reduce(Range::of(densities), Range::union)?;
    if low >= VACUUM * high || case.has_gravity() || case.has_sources() {
        return Ok(None);
    }
    let (mut fastest, mut escape_speed) = (0.0f64, 0.0f64);
    for index in (0..cells.count()).filter(|&index| cells.get(index)[0] > 0.0) {
        let (state, gas) = units.state_in(&case.gases, cells, index);
        let speed = state.speed();
        if state.rho < VACUUM * high {
            fastest = fastest.max(speed);
        } else if state.rho > VACUUM.sqrt() * high {
            escape_speed =
                escape_speed.max(speed + 2.0 * state.sound_speed(&gas) / gas.gamma_minus_one);
        }
    }
    let greater = |a: [f64; 2], b: [f64; 2]| [0, 1].map(|k| a[k].max(b[k]));
    let [fastest, escape_speed] = case.communicator.all_reduce([fastest, escape_speed], greater)?;
    Ok((fastest > 1.25 * escape_speed).then(|| {
        format!(
            "gas in a near vacuum moves at {:.1} times the escape speed of the denser gas; \
             unless it was given that speed, do not trust the thinnest gas",
            fastest / escape_speed
        )
    }))
}

/// A note for each tracer whose mass fraction has left [0, 1].
pub fn on_overshoot(case: &Case, cells: &Cells, cfl: f64) -> Result<Vec<String>> {
    let cure = match cfl > BOUNDED_CFL && !case.grid().is_3d() {
        true => format!("a CFL number of {BOUNDED_CFL} cures that"),
        false => "try a lower CFL number".to_owned(),
    };
    let of_all =
        |tracer| case.communicator.all_reduce(Range::of_tracer(cells, tracer), Range::union);
    let ranges: Vec<_> = (0..case.tracer_names().len()).map(of_all).collect::<Result<_>>()?;
    let note = |(Range { low, high }, name)| {
        (low < -SLIGHT_OVERSHOOT || high > 1.0 + SLIGHT_OVERSHOOT).then(|| {
            format!(
                "the tracer `{name}` has left [0, 1], and is from {low:.4} to {high:.4}, as it can \
                 in hypersonic flow along a diagonal; {cure}"
            )
        })
    };
    Ok(ranges.into_iter().zip(case.tracer_names()).filter_map(note).collect())
}

/// For a run that has a strong one.
pub fn on_bow_shock(problem: &Problem) -> Option<String> {
    (problem.scheme == Scheme::Hllc).then(|| {
        format!(
            "`hllc` can grow a carbuncle, a false bulge in a strong bow shock; `{}` does not",
            Scheme::LdcuBounded
        )
    })
}
