//! Reads `[[source]]`, `gravity` and `tracers`.

use super::entries::{Reader, THIRD_PART, plus};
use super::gases::{named_gas, pure_fractions};
use super::keys::{SOURCE, right_place};
use super::table::{Table, Value};
use crate::basics::choice::same_word;
use crate::basics::error::InputError;
use crate::case::expression::function::Function;
use crate::case::expression::parser::Scope;
use crate::case::expression::{Expression, Variable};
use crate::case::model::limits::check_gravity;
use crate::case::model::source_term::SourceTerm;
use crate::case::model::state::Located;
use crate::case::model::tracers::{MOST_TRACERS, check_name};
use crate::data::grid::Grid;

type Result<T> = std::result::Result<T, InputError>;

/// All are compiled into a shader, and evaluated for every cell in every stage.
const MOST_SOURCES: usize = 16;
const MOST_OPERATIONS: usize = 4000;

/// The value of `source` if it has entries. As text, it is the older name for `citation`.
pub fn source_entries<'a>(top: &Table<'a>) -> Option<Value<'a>> {
    top.get("source").filter(|value| value.string().is_err())
}

pub fn read_tracers<'a>(top: &Table<'a>) -> Result<Vec<&'a str>> {
    let Some(list) = top.get("tracers") else { return Ok(Vec::new()) };
    let mut names = Vec::new();
    for item in list.items() {
        // As with `fields`, a list may be one string with commas.
        for name in item.string()?.split(',').map(str::trim) {
            if names.len() == MOST_TRACERS {
                return Err(item.must_be(&format!("at most {MOST_TRACERS} names")));
            }
            // Earlier releases allowed these. Where a table has one of them and the tracers for its keys, the tracer wins.
            let free = [
                "back",
                "front",
                "stretch",
                "pivot",
                "steady",
                "low_mach",
                "absorbing_sides",
                "mass_flow",
                "direction",
                "viscosity",
                "prandtl",
                "schmidt",
                "slip",
            ];
            let is_free = free.iter().any(|key| same_word(key, name));
            check_name(["tracer", "dye"], name, &names, right_place(name).is_some() && !is_free)
                .map_err(item.locate())?;
            names.push(name);
        }
    }
    Ok(names)
}

/// The parts of a vector along x, y and z. In 1-D, the second may be left out.
fn vector<'a>(value: Value<'a>, grid: &Grid) -> Result<[Option<Value<'a>>; 3]> {
    match value.items()[..] {
        [along_x, along_y, along_z] if grid.is_3d() => Ok([along_x, along_y, along_z].map(Some)),
        _ if grid.is_3d() => Err(value
            .must_be("three numbers or expressions, since the case is 3-D")
            .help(format!("for example {} = [0.0, 0.0, -1.0]", value.key))),
        [along_x] if !grid.has_y() => Ok([Some(along_x), None, None]),
        [along_x, along_y] => Ok([Some(along_x), Some(along_y), None]),
        [_, _, _] => Err(value.must_be("two numbers or expressions").help(THIRD_PART)),
        _ => Err(value
            .must_be("two numbers or expressions")
            .help(format!("for example {} = [0.0, -1.0]", value.key))),
    }
}

/// Gravity that is the same everywhere.
pub fn read_uniform_gravity(value: Value, scope: &Scope, grid: &Grid) -> Result<[f64; 3]> {
    let [x, y, z] =
        vector(value, grid)?.map(|part| part.map_or(Ok(0.0), |part| part.number(scope)));
    check_gravity([x?, y?, z?], grid).map_err(value.locate())
}

fn constant(value: f64, span: std::ops::Range<usize>) -> Located {
    Located { expression: Expression::Number(value), span }
}

impl Reader<'_> {
    /// What is the same everywhere, or else what varies.
    pub fn gravity(&self, value: Value) -> Result<([f64; 3], Option<[Located; 3]>)> {
        let [x, y, z] = vector(value, self.grid)?
            .map(|part| part.map_or(Ok(constant(0.0, value.span())), |part| self.located(part)));
        let field = [x?, y?, z?];
        if field.iter().all(|part| matches!(part.expression, Expression::Number(_))) {
            return Ok((read_uniform_gravity(value, self.scope, self.grid)?, None));
        }
        if field.iter().any(|part| part.expression.depends_on_time()) {
            return Err(value.must_be("steady").help(
                "for an acceleration g that changes, use force = [\"rho*g\", 0] under [[source]]",
            ));
        }
        if !self.grid.has_y() && field[1].expression != Expression::Number(0.0) {
            return Err(value.must_be("along x in 1-D").help("leave its second part out"));
        }
        Ok(([0.0; 3], Some(field)))
    }

    pub fn source_terms(&self) -> Result<Vec<SourceTerm>> {
        let Some(entries) = source_entries(self.top) else { return Ok(Vec::new()) };
        let mut terms = entries.each(MOST_SOURCES, "add some of them up", |entry| {
            self.source_term(&self.table(entry, &SOURCE, self.tracers)?)
        })?;
        // One that a constant switches off must cost nothing.
        terms.retain(|term| {
            term.region.as_ref().is_none_or(|region| !region.expression.is_switched_off())
        });
        let size: usize =
            terms.iter().flat_map(SourceTerm::expressions).map(|part| part.expression.size()).sum();
        if size > MOST_OPERATIONS {
            let limit = format!("at most {MOST_OPERATIONS} numbers, names and operations in all");
            return Err(entries.must_be(&limit).help("helpers count as written out"));
        }
        Ok(terms)
    }

    fn source_term(&self, table: &Table) -> Result<SourceTerm> {
        let read = |value: Value| {
            let is_read = |name: &&str| {
                self.scope.parse(name).is_err()
                    && value.string().is_ok_and(|text| {
                        text.split(|c: char| !c.is_alphanumeric() && c != '_')
                            .any(|word| word == *name)
                    })
            };
            if self.tracers.iter().any(is_read) {
                return Err(value
                    .must_be("independent of the tracers")
                    .help("a tracer has no effect on the gas, so no source can read one"));
            }
            if self.gases.names().any(|name| is_read(&name)) {
                return Err(value
                    .must_be("independent of the gases' volume fractions")
                    .help("a source may use rho, u, v, p and temperature"));
            }
            Ok(Located { expression: value.expression_of_gas(self.scope)?, span: value.span() })
        };
        let or_zero = |value: Option<Value>| value.map_or(Ok(constant(0.0, table.span())), read);
        if ["heat", "force", "mass", "relax"].iter().all(|key| table.get(key).is_none()) {
            let error = InputError::new("a [[source]] needs `heat`, `force`, `mass` or `relax`");
            return Err(table.locate(error).help("add one, such as heat = 1.0"));
        }
        let stray = self.state_keys().into_iter().find_map(|key| table.get(key));
        if let Some(stray) = stray.filter(|_| table.get("mass").is_none()) {
            let help = "a state here is that of the gas which `mass` brings; `relax` returns to the initial state";
            return Err(stray.must_be("beside `mass`").help(help));
        }
        let [force_x, force_y, force_z] =
            table.optional("force", |value| vector(value, self.grid))?.unwrap_or_default();
        let gas = named_gas(table, self.gases)?;
        let local = self.gases.pure(gas);
        let temperature = match (table.get("temperature"), table.get("rho"), table.get("p")) {
            (Some(_), Some(_), Some(p)) => {
                return Err(p
                    .must_be("left out")
                    .help("give `temperature`, or `rho` and `p`, but not all three"));
            }
            (Some(temperature), ..) => read(temperature)?,
            (None, Some(rho), Some(p)) => {
                if let Some(bad) = [rho, p]
                    .into_iter()
                    .find(|value| value.number(self.scope).is_ok_and(|number| number <= 0.0))
                {
                    return Err(bad.must_be("above zero"));
                }
                let rho_r = Expression::call(
                    Function::Multiply,
                    vec![read(rho)?.expression, Expression::Number(local.gas_constant)],
                );
                Located {
                    expression: Expression::call(
                        Function::Divide,
                        vec![
                            plus(read(p)?.expression, Expression::Number(local.eos.shifted(0.0))),
                            rho_r,
                        ],
                    ),
                    span: p.span(),
                }
            }
            (None, Some(lone), None) | (None, None, Some(lone)) => {
                return Err(lone
                    .must_be("beside the other of `rho` and `p`")
                    .help("or give the `temperature` of the gas that `mass` brings"));
            }
            // That of the gas which is there.
            (None, None, None) => {
                Located { expression: Expression::Variable(Variable::Gas(5)), span: table.span() }
            }
        };
        Ok(SourceTerm {
            span: table.span(),
            region: table.optional("where", read)?,
            heat: or_zero(table.get("heat"))?,
            force: [or_zero(force_x)?, or_zero(force_y)?, or_zero(force_z)?],
            mass: or_zero(table.get("mass"))?,
            velocity: [
                or_zero(table.get("u"))?,
                or_zero(table.get("v"))?,
                or_zero(table.get("w"))?,
            ],
            temperature,
            has_temperature: table.get("temperature").or(table.get("p")).is_some(),
            tracers: self
                .fractions(table, self.tracers, read)?
                .into_iter()
                .chain(pure_fractions(table, self.gases, gas))
                .collect(),
            gas,
            relax: or_zero(table.get("relax"))?,
        })
    }
}
