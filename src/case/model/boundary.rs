//! What lies beyond each side of the grid.

use kernels::scheme::open_boundary::{OpenBoundary, is_supersonic_inflow};

use super::side::Side;
use super::state::{Located, StateFormula, UNDEFINED};
use super::viscosity::{NoSlip, WallValues};
use crate::basics::choice::choice;
use crate::basics::error::InputError;
use crate::case::expression::function::Function;
use crate::case::expression::{Expression, Point};
use crate::data::gases::{Gases, LocalGas};
use crate::data::grid::{AXES, Grid};
use crate::data::snapshot::Primitive3d;

choice! {
    /// A boundary condition that needs no state of its own.
    #[derive(Default)]
    pub enum Boundary as "boundary" {
        /// Waves leave, and nothing is held: ghost cells copy the edge cell.
        #[default]
        Free = "free",
        /// A solid, slippery wall: ghost cells are mirror images.
        Wall = "wall",
        /// The grid wraps round to the opposite side.
        Periodic = "periodic",
    }
}

/// A ghost cell, by its side, its place along that, and its layer counted outwards from 0.
#[derive(Clone, Copy, Debug)]
pub struct Ghost {
    pub side: Side,
    pub along: usize,
    pub layer: usize,
}

impl Ghost {
    /// Where a prescribed state is evaluated: the ghost's centre.
    pub fn centre(self, grid: &Grid, t: f64) -> Point {
        self.point(grid, self.layer as f64 + 0.5, t)
    }

    /// Where a segment's `where` and an open side's values are evaluated: on the side itself, so
    /// that all layers agree.
    pub fn foot(self, grid: &Grid, t: f64) -> Point {
        self.point(grid, 0.0, t)
    }

    pub fn describe(self, grid: &Grid, point: &Point) -> String {
        format!("on the `{}` side, at {}", self.side, point.describe(grid))
    }

    fn point(self, grid: &Grid, cells_out: f64, t: f64) -> Point {
        let (axis, cell) = (self.side.axis(), self.side.cell(grid, self.along, 0));
        let mut place = grid.centre_3d(cell);
        let ([low, high], distance) =
            (grid.edges(axis), cells_out * grid.size_along(axis, cell[axis]));
        place[axis] = if self.side.is_low() { low - distance } else { high + distance };
        Point::in_space(grid, place, t)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Condition<S> {
    Copied(Boundary),
    /// The ghost cells have this state.
    Prescribed(S),
    /// Free where gas leaves, and a wall where it would enter.
    Outflow,
    /// The gas outside stays as that along the side began.
    InitialFarField,
    /// The values that an opening does not hold are 0 for a velocity, and otherwise 1. One that holds a pressure has
    /// the direction of any inflow for its velocity. One that holds a mass flow has that for the velocity across
    /// its side, signed alike, until it is [spread](Boundaries::with_mass_fluxes).
    Open(OpenBoundary, S),
}

impl<S> Condition<S> {
    pub fn state(&self) -> Option<&S> {
        match self {
            Self::Prescribed(state) | Self::Open(_, state) => Some(state),
            _ => None,
        }
    }
}

/// A stretch of a side.
#[derive(Clone, Debug)]
pub struct Segment {
    pub region: Option<Located>,
    pub condition: Condition<Box<StateFormula>>,
    /// Only the viscous terms tell such a wall from one that slips.
    pub no_slip: Option<Box<NoSlip>>,
}

impl Segment {
    pub fn opening(&self) -> Option<OpenBoundary> {
        match self.condition {
            Condition::Open(opening, _) => Some(opening),
            Condition::InitialFarField => Some(OpenBoundary::FarField),
            _ => None,
        }
    }

    pub fn holds_mass_flow(&self) -> bool {
        self.opening().is_some_and(OpenBoundary::holds_mass_flow)
    }
}

impl From<Boundary> for Segment {
    fn from(boundary: Boundary) -> Self {
        Self { region: None, condition: Condition::Copied(boundary), no_slip: None }
    }
}

/// The segments of all sides. Later ones paint over earlier ones, and the rest is free.
#[derive(Clone, Debug)]
pub struct Boundaries {
    sides: [Vec<Segment>; 6],
    /// To tell whether an inflow is supersonic.
    pub gases: Gases,
}

/// Times between the start and the end at which a boundary is checked before a run.
const CHECKED_INTERVALS: usize = 16;

impl Boundaries {
    /// Free on every side.
    pub fn new(gases: Gases) -> Self {
        Self { sides: Default::default(), gases }
    }

    pub fn segments(&self, side: Side) -> &[Segment] {
        &self.sides[side as usize]
    }

    pub fn set(&mut self, side: Side, segments: Vec<Segment>) {
        self.sides[side as usize] = segments;
    }

    /// The one condition of a side that has neither segments nor a state, or that is all wall and in part no-slip.
    pub fn uniform(&self, side: Side) -> Option<Boundary> {
        match self.segments(side) {
            [] => Some(Boundary::Free),
            [Segment { region: None, condition: Condition::Copied(boundary), .. }] => {
                Some(*boundary)
            }
            all @ [Segment { region: None, .. }, ..] if self.has_no_slip(side) => {
                let is_wall =
                    |own: &Segment| matches!(own.condition, Condition::Copied(Boundary::Wall));
                all.iter().all(is_wall).then_some(Boundary::Wall)
            }
            _ => None,
        }
    }

    /// Whether every side is a wall or periodic, so that no gas can leave.
    pub fn are_closed(&self, grid: &Grid) -> bool {
        let is_closed =
            |&side| matches!(self.uniform(side), Some(Boundary::Wall | Boundary::Periodic));
        Side::of(grid).iter().all(is_closed)
    }

    pub fn has_no_slip(&self, side: Side) -> bool {
        self.segments(side).iter().any(|segment| segment.no_slip.is_some())
    }

    /// Those that are so anywhere.
    pub fn no_slip_sides(&self) -> impl Iterator<Item = Side> {
        Side::ALL_3D.iter().copied().filter(|&side| self.has_no_slip(side))
    }

    /// Whether every ghost of a side follows from its [one condition](Self::uniform), in the viscous terms too.
    pub fn is_plain(&self, side: Side) -> bool {
        self.uniform(side).is_some() && !self.has_no_slip(side)
    }

    /// Those of the wall at `ghost`, if it is no-slip.
    pub fn wall_values(
        &self,
        grid: &Grid,
        ghost: Ghost,
        t: f64,
    ) -> Result<Option<WallValues>, InputError> {
        let wall = self.segment_at(grid, ghost, t)?.and_then(|segment| segment.no_slip.as_ref());
        let values = wall.map(|wall| {
            let foot = ghost.foot(grid, t);
            wall.at(&foot, || ghost.describe(grid, &foot))
        });
        values.transpose()
    }

    /// That of left, right, bottom and top.
    pub fn uniform_sides(&self) -> [Option<Boundary>; 4] {
        std::array::from_fn(|side| self.uniform(Side::ALL[side]))
    }

    /// That of each side which is [plain](Self::is_plain), and so has no more to it.
    pub fn plain_sides(&self) -> [Option<Boundary>; 6] {
        let of_side = |side| self.uniform(side).filter(|_| self.is_plain(side));
        std::array::from_fn(|side| of_side(Side::ALL_3D[side]))
    }

    /// Whether each axis is periodic.
    pub fn wraps(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.uniform(Side::across(axis)[0]) == Some(Boundary::Periodic))
    }

    /// Whether any segment has such a condition.
    pub fn any(&self, is_such: impl Fn(&Condition<Box<StateFormula>>) -> bool) -> bool {
        self.sides.iter().flatten().any(|segment| is_such(&segment.condition))
    }

    /// Whether any segment is such an opening.
    pub fn any_opening(&self, is_such: impl Fn(OpenBoundary) -> bool) -> bool {
        self.sides.iter().flatten().filter_map(Segment::opening).any(is_such)
    }

    /// Whether one end of a duct holds the flow and the other the pressure. Such a pair keeps sound in.
    pub fn would_ring(&self) -> bool {
        use OpenBoundary::{Inlet, MassFlowInlet, MassFlowOutlet, Outlet, Reservoir};
        self.any_opening(|own| matches!(own, Inlet { .. } | MassFlowInlet { .. }))
            && self.any_opening(|own| matches!(own, Outlet { .. }))
            || self.any_opening(|own| own == Reservoir)
                && self.any_opening(|own| own == MassFlowOutlet)
    }

    /// Whether some of a side can absorb sound.
    pub fn can_absorb(&self, side: Side) -> bool {
        self.segments(side)
            .iter()
            .any(|segment| segment.opening().and_then(OpenBoundary::lag).is_some())
    }

    /// The same sides, with each mass flow divided by the `area` of its segment, which that takes by number.
    pub fn with_mass_fluxes(&self, area: impl Fn(Side, usize) -> f64) -> Self {
        let mut spread = self.clone();
        for &side in Side::ALL_3D {
            for (number, segment) in spread.sides[side as usize].iter_mut().enumerate() {
                if let Condition::Open(opening, state) = &mut segment.condition
                    && opening.holds_mass_flow()
                {
                    let flow = &mut state.parts[1 + side.axis()].expression;
                    let parts = vec![flow.clone(), Expression::Number(area(side, number))];
                    *flow = Expression::call(Function::Divide, parts);
                }
            }
        }
        spread
    }

    pub fn depend_on_time(&self) -> bool {
        self.sides.iter().flatten().any(|segment| {
            let state = segment.condition.state().into_iter().flat_map(|state| state.expressions());
            let wall = segment.no_slip.iter().flat_map(|wall| wall.expressions());
            segment
                .region
                .iter()
                .chain(state)
                .chain(wall)
                .any(|part| part.expression.depends_on_time())
        })
    }

    pub fn validate(&self, grid: &Grid) -> Result<(), (Side, InputError)> {
        for &side in Side::ALL_3D {
            let opposite = side.opposite();
            let wraps = |segment: &Segment| {
                matches!(segment.condition, Condition::Copied(Boundary::Periodic))
            };
            let (message, help) =
                if !Side::of(grid).contains(&side) && self.uniform(side) != Some(Boundary::Free) {
                    (
                        format!("a {}-D case has no `{side}` side", grid.dimensions()),
                        format!("remove it, or add `{}` to [grid]", AXES[side.axis()]),
                    )
                } else if !self.segments(side).iter().any(wraps) {
                    continue;
                } else if self.uniform(side).is_none() {
                    (
                        format!("only a part of `{side}` is periodic"),
                        format!("set {side} = \"periodic\""),
                    )
                } else if self.uniform(opposite) != Some(Boundary::Periodic) {
                    (
                        format!("`{side}` is periodic but `{opposite}` is not"),
                        format!("set {opposite} = \"periodic\""),
                    )
                } else {
                    continue;
                };
            return Err((side, InputError::new(message).help(help)));
        }
        Ok(())
    }

    /// The segment that decides `ghost` at time `t`, if any does.
    pub fn segment_at(
        &self,
        grid: &Grid,
        ghost: Ghost,
        t: f64,
    ) -> Result<Option<&Segment>, InputError> {
        Ok(self.number_at(grid, ghost, t)?.map(|number| &self.segments(ghost.side)[number]))
    }

    /// Its place among those of its side.
    pub fn number_at(
        &self,
        grid: &Grid,
        ghost: Ghost,
        t: f64,
    ) -> Result<Option<usize>, InputError> {
        for (number, segment) in self.segments(ghost.side).iter().enumerate().rev() {
            let Some(region) = &segment.region else { return Ok(Some(number)) };
            let foot = ghost.foot(grid, t);
            if region.holds(&foot, || ghost.describe(grid, &foot))? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// What decides `ghost` at time `t`.
    pub fn condition(
        &self,
        grid: &Grid,
        ghost: Ghost,
        t: f64,
    ) -> Result<Condition<Primitive3d>, InputError> {
        let Some(segment) = self.segment_at(grid, ghost, t)? else {
            return Ok(Condition::Copied(Boundary::Free));
        };
        Ok(match &segment.condition {
            Condition::Copied(boundary) => Condition::Copied(*boundary),
            Condition::Outflow => Condition::Outflow,
            Condition::InitialFarField => Condition::InitialFarField,
            Condition::Open(opening, formula) => {
                let foot = ghost.foot(grid, t);
                check_sense(*opening, formula, ghost.side, &foot, || ghost.describe(grid, &foot))?;
                let state = formula.value(&foot, || ghost.describe(grid, &foot))?;
                let outwards = ghost.side.outward_state(state);
                let lacks_pressure =
                    OpenBoundary::Inlet { holds_density: false, has_pressure: false };
                if *opening == lacks_pressure
                    && is_supersonic_inflow(&self.gases.pure(formula.gas).eos, outwards)
                {
                    return Err(needs_pressure(formula, ghost.side, &ghost.describe(grid, &foot)));
                }
                Condition::Open(*opening, state)
            }
            Condition::Prescribed(state) => {
                let centre = ghost.centre(grid, t);
                Condition::Prescribed(state.value(&centre, || ghost.describe(grid, &centre))?)
            }
        })
    }

    /// The fraction of a tracer in the gas that `ghost` lets in, if its segment decides that.
    /// An outlet knows nothing of the gas outside, unless it names the tracer.
    pub fn given_fraction(&self, grid: &Grid, ghost: Ghost, t: f64, tracer: usize) -> Option<f64> {
        match &self.segment_at(grid, ghost, t).ok()??.condition {
            Condition::Prescribed(state) => {
                state.fraction(tracer, &ghost.centre(grid, t)).or(Some(0.0))
            }
            Condition::Open(
                OpenBoundary::Outlet { has_density: false } | OpenBoundary::MassFlowOutlet,
                state,
            ) => state.fraction(tracer, &ghost.foot(grid, t)),
            Condition::Open(_, state) => state.fraction(tracer, &ghost.foot(grid, t)).or(Some(0.0)),
            Condition::Copied(_) | Condition::Outflow | Condition::InitialFarField => None,
        }
    }

    /// The gas that `ghost` lets in, if its segment decides that.
    pub fn given_gas(&self, grid: &Grid, ghost: Ghost, t: f64) -> Option<LocalGas> {
        self.gases
            .tracers()
            .take(1)
            .try_for_each(|tracer| self.given_fraction(grid, ghost, t, tracer).map(drop))?;
        Some(self.gases.local(|tracer| self.given_fraction(grid, ghost, t, tracer).unwrap_or(0.0)))
    }

    /// Some times from `start` to `end` that stand for all.
    pub fn sample_times(&self, [start, end]: [f64; 2]) -> impl Iterator<Item = f64> + use<> {
        let intervals = if self.depend_on_time() { CHECKED_INTERVALS } else { 0 };
        (0..=intervals).map(move |k| start + (end - start) * k as f64 / CHECKED_INTERVALS as f64)
    }

    /// Shows `visit` what decides each ghost of the sides that are not [plain](Self::is_plain), at
    /// some times in `interval`, or finds a state that is bad.
    pub fn survey(
        &self,
        grid: &Grid,
        interval: [f64; 2],
        layers: usize,
        mut visit: impl FnMut(Ghost, f64, Condition<Primitive3d>),
    ) -> Result<(), InputError> {
        for t in self.sample_times(interval) {
            for side in Side::outer(grid).filter(|&side| !self.is_plain(side)) {
                let owned = side.owned(grid);
                for index in owned.start * layers..owned.end * layers {
                    let ghost = Ghost { side, along: index / layers, layer: index % layers };
                    self.wall_values(grid, ghost, t)?;
                    visit(ghost, t, self.condition(grid, ghost, t)?);
                }
            }
        }
        Ok(())
    }
}

/// Refuses a mass flow or a direction that is undefined, or that runs the wrong way.
fn check_sense(
    opening: OpenBoundary,
    formula: &StateFormula,
    side: Side,
    foot: &Point,
    place: impl Fn() -> String,
) -> Result<(), InputError> {
    let normal = &formula.parts[1 + side.axis()];
    let inward = || normal.expression.value(foot) * if side.is_low() { 1.0 } else { -1.0 };
    let (fault, help) = match opening {
        OpenBoundary::Reservoir => {
            if formula.parts[1..4].iter().any(|part| !part.expression.value(foot).is_finite()) {
                ("`direction` is undefined", UNDEFINED)
            } else if inward() <= 0.0 {
                (
                    "`direction` does not point into the grid",
                    "it is the way that the entering gas moves",
                )
            } else {
                return Ok(());
            }
        }
        _ if !opening.holds_mass_flow() => return Ok(()),
        _ => match if opening == OpenBoundary::MassFlowOutlet { -inward() } else { inward() } {
            flow if !flow.is_finite() => ("`mass_flow` is undefined", UNDEFINED),
            ..0.0 => {
                ("`mass_flow` is negative", "it is what enters by an inlet, or leaves by an outlet")
            }
            _ => return Ok(()),
        },
    };
    Err(InputError::new(format!("{fault} {}", place())).at(normal.span.clone()).help(help))
}

fn needs_pressure(inlet: &StateFormula, side: Side, place: &str) -> InputError {
    InputError::new(format!("the inlet is supersonic {place}, and has no `p`"))
        .at(inlet.parts[1 + side.axis()].span.clone())
        .help("add p: no wave from inside can reach a supersonic inlet to set it")
}
