//! Reads `[[gas]]`, and what a state says of its gas.

use super::keys::{GAS, right_place};
use super::table::{Table, Value};
use crate::basics::choice::position;
use crate::basics::error::InputError;
use crate::case::expression::Expression;
use crate::case::expression::parser::Scope;
use crate::case::model::limits::{check_gamma, check_gas_constant, check_p_inf};
use crate::case::model::state::{Fraction, Located};
use crate::case::model::tracers::check_name;
use crate::data::gases::{Gases, MOST_GASES, NamedGas};

type Result<T> = std::result::Result<T, InputError>;

/// The entries, whose names must differ from those of the `tracers`.
pub fn read_gases(top: &Table, scope: &Scope, tracers: &[&str]) -> Result<Vec<NamedGas>> {
    let Some(entries) = top.get("gas") else { return Ok(Vec::new()) };
    for key in ["gamma", "gas_constant"] {
        if let Some(stray) = top.get(key) {
            let error =
                InputError::new(format!("`{key}` cannot stand beside [[gas]]")).at(stray.span());
            return Err(error.help(format!(
                "give each [[gas]] its own `{key}`; --set changes the first's as gas.1.{key}"
            )));
        }
    }
    let tables =
        entries.each(MOST_GASES, "merge gases that are alike", |entry| entry.table(&GAS))?;
    let (mut gases, mut taken) = (Vec::new(), tracers.to_vec());
    for table in &tables {
        let value =
            table.require("name", "what states are to call it, such as name = \"helium\"")?;
        let name = value.string()?.trim();
        check_name(["gas", "helium"], name, &taken, right_place(name).is_some())
            .map_err(value.locate())?;
        taken.push(name);
        let read = |value: Value, check: fn(f64) -> Result<f64>| {
            check(value.number(scope)?).map_err(value.locate())
        };
        let gas = NamedGas {
            name: name.to_owned(),
            gamma: read(
                table.require("gamma", "its ratio of specific heats, such as gamma = 1.4")?,
                check_gamma,
            )?,
            gas_constant: table
                .optional("gas_constant", |value| read(value, check_gas_constant))?
                .unwrap_or(1.0),
            p_inf: table.optional("p_inf", |value| read(value, check_p_inf))?.unwrap_or(0.0),
        };
        if !gas.is_valid() {
            return Err(table
                .locate(InputError::new(format!("the constants of `{name}` are too large")))
                .help("use other units"));
        }
        gases.push(gas);
    }
    let has_constant = |table: &&Table| table.get("gas_constant").is_some();
    if let Some(lacking) = tables
        .iter()
        .find(|table| !has_constant(table))
        .filter(|_| tables.iter().any(|table| has_constant(&table)))
    {
        return Err(lacking.missing(
            "gas_constant",
            "one, since another gas has one; the default of 1 would be in other units",
        ));
    }
    Ok(gases)
}

/// The number of the gas that a `table` names, or else of the first.
pub fn named_gas(table: &Table, gases: &Gases) -> Result<usize> {
    let Some(value) = table.get("gas") else { return Ok(0) };
    if gases.list().is_empty() {
        let error = InputError::new(format!(
            "the gas `{:.60}` is unknown, since the case has no [[gas]]",
            value.string()?
        ));
        return Err(error
            .at(value.span())
            .help("add a [[gas]] entry for each gas, with its `name` and `gamma`"));
    }
    position("gas", value.string()?, &Vec::from_iter(gases.names())).map_err(value.locate())
}

/// The fractions of the tracers that describe the gases, for a `table` whose `gas` is pure.
pub fn pure_fractions(
    table: &Table,
    gases: &Gases,
    gas: usize,
) -> impl Iterator<Item = Option<Fraction>> {
    gases.tracers().map(move |tracer| {
        let value = Located {
            expression: Expression::Number(gases.pure_fraction(gas, tracer)),
            span: table.span(),
        };
        Some(Fraction { name: "gas".to_owned(), value })
    })
}
