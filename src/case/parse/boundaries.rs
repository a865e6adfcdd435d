//! Reads `[boundary]`.

use kernels::scheme::open_boundary::OpenBoundary;

use super::entries::{JOIN_REGIONS, Reader};
use super::keys::{BOUNDARY, SEGMENT};
use super::table::{Table, Value};
use crate::basics::choice::{choice, same_word};
use crate::basics::error::InputError;
use crate::case::expression::Expression;
use crate::case::expression::function::Function;
use crate::case::model::boundary::{Boundaries, Boundary, Condition, Segment};
use crate::case::model::side::Side;
use crate::case::model::state::{Located, StateFormula};

type Result<T> = std::result::Result<T, InputError>;
type Formula = Condition<Box<StateFormula>>;

const VELOCITY: [&str; 3] = ["u", "v", "w"];
/// Each is compiled into a shader.
const MOST_SEGMENTS: usize = 16;

choice! {
    /// The words for `kind`.
    pub enum Kind as "boundary" {
        Free = "free",
        Wall = "wall",
        NoSlip = "no-slip",
        Periodic = "periodic",
        Outflow = "outflow",
        FarField = "far-field",
        Reservoir = "reservoir",
        Outlet = "outlet",
        Inlet = "inlet",
    }
}

impl Kind {
    /// What it means with no values, or else an example of those that it needs.
    fn bare(self) -> std::result::Result<Formula, &'static str> {
        match self {
            Self::Free => Ok(Condition::Copied(Boundary::Free)),
            Self::Wall | Self::NoSlip => Ok(Condition::Copied(Boundary::Wall)),
            Self::Periodic => Ok(Condition::Copied(Boundary::Periodic)),
            Self::Outflow => Ok(Condition::Outflow),
            Self::FarField => Ok(Condition::InitialFarField),
            Self::Reservoir => Err("p = 3e5, temperature = 300"),
            Self::Outlet => Err("p = 1e5"),
            Self::Inlet => Err("u = 50, temperature = 300"),
        }
    }
}

impl Reader<'_> {
    pub fn boundaries(&self) -> Result<Boundaries> {
        let mut boundaries = Boundaries::new(self.gases.clone());
        let Some(table) =
            self.top.optional("boundary", |value| self.table(value, &BOUNDARY, &[]))?
        else {
            return Ok(boundaries);
        };
        for &side in Side::ALL_3D {
            if let Some(value) = table.get(side.name()) {
                let mut segments =
                    value.each(MOST_SEGMENTS, JOIN_REGIONS, |item| self.segment(side, item))?;
                // One that a constant switches off must cost nothing.
                segments.retain(|Segment { region, .. }| {
                    region
                        .as_ref()
                        .is_none_or(|region| region.expression != Expression::Number(0.0))
                });
                check_fixed_areas(&segments)?;
                boundaries.set(side, segments);
            }
        }
        for side in [Side::Bottom, Side::Top].into_iter().filter(|_| self.is_one_row) {
            if let (Some(value), false) = (table.get(side.name()), boundaries.is_plain(side)) {
                let error =
                    value.must_be("free, a wall or periodic, since one row of cells is 1-D");
                return Err(error.help("use at least 4 rows"));
            }
            boundaries.set(side, Vec::new());
        }
        boundaries.validate(self.grid).map_err(|(side, error)| match table.get(side.name()) {
            Some(value) => error.at(value.span()),
            None => table.locate(error),
        })?;
        Ok(boundaries)
    }

    fn segment(&self, side: Side, value: Value) -> Result<Segment> {
        if !value.is_table() {
            let is_no_slip = value.choice::<Kind>()? == Kind::NoSlip;
            let no_slip = is_no_slip.then(|| self.no_slip(side, value, None)).transpose()?;
            return Ok(Segment {
                region: None,
                condition: bare(value)?,
                no_slip: no_slip.map(Box::new),
            });
        }
        let table = self.table(value, &SEGMENT, self.tracers)?;
        let kind = table.optional("kind", Value::choice)?;
        let (mass_flow, direction) =
            (self.own_key(&table, "mass_flow"), self.own_key(&table, "direction"));
        if let Some(stray) = mass_flow.filter(|_| !matches!(kind, Some(Kind::Inlet | Kind::Outlet)))
        {
            let help = "write { kind = \"inlet\", mass_flow = 2.0, temperature = 300 }";
            return Err(stray.must_be("on an inlet or an outlet").help(help));
        }
        if let Some(stray) = direction.filter(|_| kind != Some(Kind::Reservoir)) {
            return Err(stray.must_be("on a reservoir").help("an inlet takes `u` and `v`"));
        }
        let is_bare = self.state_keys().iter().all(|key| table.get(key).is_none());
        let no_slip = table.get("kind").filter(|_| kind == Some(Kind::NoSlip));
        let no_slip = no_slip.map(|kind| self.no_slip(side, kind, Some(&table))).transpose()?;
        if let (Some(Kind::Wall), Some(stray)) =
            (kind, ["u", "v", "w", "temperature"].into_iter().find_map(|key| table.get(key)))
        {
            let help = "a `wall` slips and is adiabatic; kind = \"no-slip\" takes a velocity and a temperature";
            table.alone("kind", &[stray.key]).map_err(|error| error.help(help))?;
        }
        let condition = match table.get("kind") {
            None if table.get("p").is_some() && !has_density(&table) => {
                let help = "add rho or temperature; kind = \"outlet\" holds a pressure alone";
                let error = InputError::new("`rho` is missing from a side of [boundary]");
                return Err(table.locate(error).help(help));
            }
            None => Condition::Prescribed(self.state(&table, &[])?),
            Some(kind) if is_bare && mass_flow.is_none() || no_slip.is_some() => bare(kind)?,
            Some(kind) => self.open(side, kind, &table)?,
        };
        Ok(Segment { region: self.region(&table)?, condition, no_slip: no_slip.map(Box::new) })
    }

    /// A key that a tracer of the same name hides.
    fn own_key<'t>(&self, table: &Table<'t>, key: &str) -> Option<Value<'t>> {
        table.get(key).filter(|_| !self.tracers.iter().any(|tracer| same_word(tracer, key)))
    }

    /// A `kind` with values.
    fn open(&self, side: Side, kind: Value, table: &Table) -> Result<Formula> {
        let (has, normal) = (|key| table.get(key).is_some(), VELOCITY[side.axis()]);
        let (holds_density, has_pressure) =
            (has("rho"), has("p") || has("rho") && has("temperature"));
        let mass_flow = self.own_key(table, "mass_flow");
        let (opening, optional): (_, &[&str]) = match (kind.choice()?, mass_flow) {
            (Kind::FarField, _) => (OpenBoundary::FarField, &[]),
            (Kind::Reservoir, _) => (OpenBoundary::Reservoir, &[]),
            (Kind::Outlet, None) => {
                (OpenBoundary::Outlet { has_density: has_density(table) }, &["rho"])
            }
            (Kind::Outlet, Some(_)) => {
                let help =
                    "an outlet holds a mass flow or a pressure, and the gas inside sets the rest";
                table.alone("mass_flow", &self.state_keys()).map_err(|error| error.help(help))?;
                (OpenBoundary::MassFlowOutlet, &["rho", "p"])
            }
            (Kind::Inlet, None) => {
                let example =
                    format!("the velocity across `{side}`, such as {normal} = 50, or `mass_flow`");
                table.require(normal, &example)?;
                (OpenBoundary::Inlet { holds_density, has_pressure }, &["p"])
            }
            (Kind::Inlet, Some(_)) => {
                let help = "an inlet holds a mass flow or the velocity across its side";
                table.alone("mass_flow", &[normal]).map_err(|error| error.help(help))?;
                (OpenBoundary::MassFlowInlet { holds_density, has_pressure }, &["p"])
            }
            _ => return table.alone("kind", &self.state_keys()).and_then(|_| bare(kind)),
        };
        let holds_pressure =
            matches!(opening, OpenBoundary::Reservoir | OpenBoundary::Outlet { .. });
        if holds_pressure {
            let help = "the flow sets its own speed here; kind = \"inlet\" holds a velocity, and a reservoir takes a `direction`";
            table.alone("kind", &VELOCITY).map_err(|error| error.help(help))?;
        }
        let (mut state, inwards) =
            (self.state(table, optional)?, if side.is_low() { 1.0 } else { -1.0 });
        if matches!(
            opening,
            OpenBoundary::Outlet { has_density: false } | OpenBoundary::MassFlowOutlet
        ) {
            if let Some(stray) = table.get("gas") {
                let help = "gas that flows back is like that inside, unless the outlet has `rho` or `temperature`";
                return Err(stray
                    .must_be("beside the density or the temperature of that gas")
                    .help(help));
            }
            state.tracers[self.gases.tracers()].fill(None);
            // Any gas may come to the outlet, and each must bear its pressure.
            state.gas = self.gases.least_stiff();
        }
        if let Some(flow) = mass_flow {
            let sign = if opening == OpenBoundary::MassFlowOutlet { -inwards } else { inwards };
            state.parts[1 + side.axis()] = self.mass_flow(flow, sign)?;
        } else if let Some(direction) = self.own_key(table, "direction") {
            state.parts[1..]
                .iter_mut()
                .zip(self.direction(direction)?)
                .for_each(|(part, own)| *part = own);
        } else if holds_pressure {
            state.parts[1 + side.axis()].expression = Expression::Number(inwards);
        }
        Ok(Condition::Open(opening, state))
    }

    /// With the `sign` of its velocity.
    fn mass_flow(&self, value: Value, sign: f64) -> Result<Located> {
        let Located { expression, span } = self.located(value)?;
        if !expression.depends_on_time_alone() {
            let help =
                "it is the total through the side or its segment; for a profile, give the velocity";
            return Err(value.must_be("a number, or an expression in `t` alone").help(help));
        }
        let factors = vec![Expression::Number(sign), expression];
        Ok(Located { expression: Expression::call(Function::Multiply, factors), span })
    }

    fn direction(&self, value: Value) -> Result<Vec<Located>> {
        let (count, example) = match self.grid.is_3d() {
            true => (3, "three parts, such as [1, 0.5, 0]"),
            false => (2, "two parts, such as [1, 0.5]"),
        };
        if value.items().len() != count {
            return Err(value.must_be(&format!("a vector of {example}")));
        }
        value.items().into_iter().map(|part| self.located(part)).collect()
    }
}

/// A mass flow is spread over its segment once and for all, so no `where` may move that or cover it later.
fn check_fixed_areas(segments: &[Segment]) -> Result<()> {
    let later = segments.iter().skip_while(|segment| !segment.holds_mass_flow());
    let mut regions = later.filter_map(|segment| segment.region.as_ref());
    match regions.find(|region| region.expression.depends_on_time()) {
        Some(moving) => Err(InputError::new(
            "this `where` depends on `t`, so the area of a `mass_flow` may change",
        )
        .at(moving.span.clone())
        .help("let `mass_flow` depend on `t` instead, or list this segment before that one")),
        None => Ok(()),
    }
}

fn has_density(table: &Table) -> bool {
    table.get("rho").or(table.get("temperature")).is_some()
}

fn bare(word: Value) -> Result<Formula> {
    let kind: Kind = word.choice()?;
    kind.bare().map_err(|values| {
        InputError::new(format!("`{kind}` needs values"))
            .at(word.span())
            .help(format!("write {{ kind = \"{kind}\", {values} }}"))
    })
}
