//! Reads `viscosity`, `prandtl` and `schmidt`, and what they let a wall be.

use super::entries::Reader;
use super::table::{Table, Value};
use crate::basics::error::InputError;
use crate::case::expression::{Expression, GAS_NAMES, Variable};
use crate::case::model::limits::{check_diffusion_ratio, check_viscosity};
use crate::case::model::side::Side;
use crate::case::model::state::Located;
use crate::case::model::viscosity::{NoSlip, Viscosity};

type Result<T> = std::result::Result<T, InputError>;

const LAW_HELP: &str = "it is the dynamic viscosity: a number, or a law such as Sutherland's for air, \
    \"1.458e-6*temperature^1.5/(temperature + 110.4)\"";

fn is_temperature(variable: Variable) -> bool {
    matches!(variable, Variable::Gas(number) if GAS_NAMES[number] == "temperature")
}

impl Reader<'_> {
    /// `None` if it is missing or zero.
    pub fn viscosity(&self) -> Result<Option<Viscosity>> {
        let Some(value) = self.top.get("viscosity") else {
            let stray = self.top.get("prandtl").or(self.top.get("schmidt"));
            return stray.map_or(Ok(None), |stray| Err(needs_viscosity(stray, stray.key)));
        };
        let ratio = |value: Value| match value.expression(self.scope)? {
            Expression::Number(ratio) => {
                check_diffusion_ratio(value.key, ratio).map_err(value.locate())
            }
            _ => Err(value.must_be("the same everywhere")),
        };
        let prandtl = self.top.optional("prandtl", ratio)?.unwrap_or(Viscosity::DEFAULT_PRANDTL);
        let schmidt = self.top.optional("schmidt", ratio)?.filter(|schmidt| schmidt.is_finite());
        if let Some(stray) = self.top.get("schmidt").filter(|_| self.tracers.is_empty()) {
            let help = "it sets how fast tracers diffuse; add tracers = [\"dye\"], or leave it out";
            return Err(stray.must_be("beside `tracers`").help(help));
        }
        let expression =
            value.expression_of_gas(self.scope).map_err(|error| error.help(LAW_HELP))?;
        if let Expression::Number(number) = expression
            && check_viscosity(number).map_err(value.locate())? == 0.0
        {
            return Ok(None);
        }
        if expression.uses(&|variable| !is_temperature(variable)) {
            return Err(value
                .must_be("a number, or an expression in `temperature` alone")
                .help(LAW_HELP));
        }
        Ok(Some(Viscosity {
            dynamic: Located { expression, span: value.span() },
            prandtl,
            schmidt,
        }))
    }

    fn check_viscous(&self, value: Value, what: &str) -> Result<()> {
        self.viscosity()?.map(drop).ok_or_else(|| needs_viscosity(value, what))
    }

    /// A no-slip wall. Its values are in the `table` that holds its `kind`, unless that stands alone.
    pub(super) fn no_slip(&self, side: Side, kind: Value, table: Option<&Table>) -> Result<NoSlip> {
        self.check_viscous(kind, "no-slip")?;
        let given = |key: &str| table.and_then(|table| table.get(key));
        let keys = ["u", "v", "w"];
        let allowed = |key: &&str| *key == "temperature" || keys.contains(key);
        if let Some(stray) =
            self.state_keys().into_iter().filter(|key| !allowed(key)).find_map(given)
        {
            let help = "a no-slip wall takes a `temperature`, and a velocity along itself";
            return Err(stray.must_be("left out of a wall").help(help));
        }
        let zero = || Ok(Located { expression: Expression::Number(0.0), span: kind.span() });
        let [u, v, w] = keys.map(|key| given(key).map_or_else(zero, |value| self.located(value)));
        let velocity = [u?, v?, w?];
        if let Some(normal) = given(keys[side.axis()])
            && velocity[side.axis()].expression != Expression::Number(0.0)
        {
            let help = "a wall moves only along itself; kind = \"inlet\" lets gas through a side";
            return Err(normal.must_be(&format!("0 on the `{side}` wall")).help(help));
        }
        let temperature = given("temperature").map(|value| self.located(value)).transpose()?;
        Ok(NoSlip { velocity, temperature })
    }

    /// Whether the gas slips along an obstacle, and its temperature.
    pub(super) fn wall_of_obstacle(&self, table: &Table) -> Result<(bool, Option<Located>)> {
        let slips = table.optional("slip", |value| match value.truth()? {
            true => Ok(true),
            false => self.check_viscous(value, "slip = false").map(|()| false),
        })?;
        let temperature = table.optional("temperature", |value| {
            self.check_viscous(value, value.key)?;
            let temperature = self.located(value)?;
            match temperature.expression.depends_on_time() {
                true => Err(value.must_be("the same at all times on an obstacle")),
                false => Ok(temperature),
            }
        })?;
        Ok((slips.unwrap_or(false), temperature))
    }
}

fn needs_viscosity(value: Value, what: &str) -> InputError {
    InputError::new(format!("`{what}` needs a viscosity, and this case has none"))
        .at(value.span())
        .help("add one above 0 at the top of the file, such as viscosity = 1.8e-5")
}
