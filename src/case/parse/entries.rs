//! Reads the parts of a case file that vary in space.

use std::path::Path;

use super::gases::{named_gas, pure_fractions};
use super::keys::{EXACT, INITIAL, KEYS_OF_3D};
use super::table::{Keys, Table, Value};
use crate::basics::error::InputError;
use crate::case::expression::function::{EQUAL_WITHIN, Function};
use crate::case::expression::parser::Scope;
use crate::case::expression::{Expression, Point};
use crate::case::model::attachment::Attachment;
use crate::case::model::exact::Exact;
use crate::case::model::initial::{Centre, Filling, Patch, StateFile, Totals, patch_at};
use crate::case::model::state::{Fraction, Located, StateFormula};
use crate::data::gases::{Gases, NamedGas};
use crate::data::grid::Grid;
use crate::data::riemann::RiemannSolution;
use crate::data::snapshot::{Primitive, Primitive3d};

type Result<T> = std::result::Result<T, InputError>;

pub const STATE_KEYS: [&str; 6] = ["rho", "u", "v", "w", "p", "temperature"];
/// The totals of a region, and the keys that they stand in place of.
const TOTALS: [(&str, &str); 2] = [("mass", "rho"), ("energy", "p")];
/// Each is evaluated for every cell.
pub const MOST_ENTRIES: usize = 256;
pub const JOIN_REGIONS: &str = "join regions with `or`";
pub const THIRD_PART: &str = "a third part is for a 3-D case, which has `z` in [grid]";

/// Their sum, with no operation for a `term` that is zero.
pub(super) fn plus(sum: Expression, term: Expression) -> Expression {
    if term == Expression::Number(0.0) {
        sum
    } else {
        Expression::call(Function::Add, vec![sum, term])
    }
}

pub struct Reader<'a> {
    pub top: &'a Table<'a>,
    pub scope: &'a Scope,
    pub grid: &'a Grid,
    pub gases: &'a Gases,
    pub tracers: &'a [&'a str],
    /// Whether the file gives a 2-D grid of one row, which is taken as 1-D.
    pub is_one_row: bool,
    /// What the paths in the file start from.
    pub folder: &'a Path,
}

impl Reader<'_> {
    /// A table that may also have the names of `tracers` as keys, and has none that the grid lacks.
    pub(super) fn table<'t>(
        &self,
        value: Value<'t>,
        known: &Keys,
        tracers: &[&'t str],
    ) -> Result<Table<'t>> {
        let table = value.table_with(known, tracers)?;
        match KEYS_OF_3D.iter().find_map(|key| table.get(key)).filter(|_| !self.grid.is_3d()) {
            Some(stray) => Err(stray
                .must_be(&format!("left out of a {}-D case", self.grid.dimensions()))
                .help("remove it, or make the case 3-D with `z` in [grid]")),
            None => Ok(table),
        }
    }

    /// A point of a 2-D or a 3-D grid. In 2-D its z is 0.
    pub(super) fn position(&self, value: Value) -> Result<[f64; 3]> {
        match value.items().len() {
            _ if self.grid.is_3d() => value.triple(self.scope),
            3 => Err(value.must_be("two numbers").help(THIRD_PART)),
            _ => value.pair(self.scope).map(|[x, y]| [x, y, 0.0]),
        }
    }

    pub(super) fn located(&self, value: Value) -> Result<Located> {
        Ok(Located { expression: value.expression(self.scope)?, span: value.span() })
    }

    pub(super) fn region(&self, table: &Table) -> Result<Option<Located>> {
        table.optional("where", |value| self.located(value))
    }

    pub(super) fn attachment(&self, value: Value) -> Result<Attachment> {
        Ok(Attachment::new(self.folder, value.string()?, value.span()))
    }

    /// A state with two of `rho`, `p` and `temperature`. Either of the first two that is `optional`
    /// and missing is 1, and so is one that a total stands in place of.
    pub(super) fn state(&self, table: &Table, optional: &[&str]) -> Result<Box<StateFormula>> {
        let constant =
            |value| Located { expression: Expression::Number(value), span: table.span() };
        let read = |key| {
            let has_total =
                TOTALS.iter().any(|&(total, own)| own == key && table.get(total).is_some());
            if has_total {
                Ok(Some(constant(1.0)))
            } else {
                table.optional(key, |value| self.located(value))
            }
        };
        let required = |key, example| match read(key)? {
            Some(given) => Ok(given),
            None if optional.contains(&key) => Ok(constant(1.0)),
            None => self.located(table.require(key, example)?),
        };
        let (gas, names) = (named_gas(table, self.gases)?, Vec::from_iter(self.gases.names()));
        let mut volumes = self.fractions(table, &names, |value| self.located(value))?;
        if volumes.iter().all(Option::is_none) {
            volumes.clear();
        }
        let by_temperature = |operation, known: &Located, temperature: &Located| Located {
            expression: self.by_temperature(
                operation,
                [known, temperature].map(|own| own.expression.clone()),
                gas,
                &volumes,
            ),
            span: temperature.span.clone(),
        };
        let pressure = || required("p", "the pressure, such as p = 1.0");
        let (rho, p, temperature) = match (read("temperature")?, read("rho")?) {
            (None, _) => (
                required("rho", "the density, such as rho = 1.0, or `temperature`")?,
                pressure()?,
                None,
            ),
            (Some(temperature), None) => {
                let p = pressure()?;
                (by_temperature(Function::Divide, &p, &temperature), p, Some((temperature, 0)))
            }
            (Some(temperature), Some(rho)) => {
                let help = "give two of rho, p and temperature; p = rho R T sets the third";
                table.alone("p", &["temperature"]).map_err(|error| error.help(help))?;
                let p = by_temperature(Function::Multiply, &rho, &temperature);
                (rho, p, Some((temperature, 4)))
            }
        };
        let [u, v, w] =
            [read("u")?, read("v")?, read("w")?].map(|part| part.unwrap_or_else(|| constant(0.0)));
        let mut tracers = self.fractions(table, self.tracers, |value| self.located(value))?;
        tracers.extend(pure_fractions(table, self.gases, gas));
        let gases = self.gases.clone();
        Ok(Box::new(StateFormula {
            parts: [rho, u, v, w, p],
            temperature,
            tracers,
            gases,
            gas,
            volumes,
        }))
    }

    /// For each of the `names` of tracers or gases, what `table` gives it.
    pub(super) fn fractions(
        &self,
        table: &Table,
        names: &[&str],
        read: impl Fn(Value) -> Result<Located>,
    ) -> Result<Vec<Option<Fraction>>> {
        let fraction =
            |value: Value| Ok(Fraction { name: value.key.to_owned(), value: read(value)? });
        names.iter().map(|name| table.optional(name, fraction)).collect()
    }

    /// All keys that a state may have.
    pub(super) fn state_keys(&self) -> Vec<&str> {
        [&STATE_KEYS[..], &["gas"], self.tracers].concat()
    }

    /// The pressure from a `known` density by multiplying, or the way back by dividing, in a `gas` that leaves
    /// these `volumes` to others.
    fn by_temperature(
        &self,
        operation: Function,
        [known, temperature]: [Expression; 2],
        gas: usize,
        volumes: &[Option<Fraction>],
    ) -> Expression {
        let of = |function, a, b| Expression::call(function, vec![a, b]);
        // At one temperature, 1/R and p_inf/R mix by volume.
        let filler = [gas]
            .into_iter()
            .chain(0..volumes.len())
            .find(|&own| volumes.get(own).is_none_or(Option::is_none));
        let rest = self.gases.list().get(filler.unwrap_or(gas));
        let mean = |property: fn(&NamedGas) -> f64| {
            let base = rest.map_or(0.0, property);
            let parts = volumes.iter().zip(self.gases.list()).filter_map(|(share, own)| {
                let share = share.as_ref()?.value.expression.clone();
                Some(of(Function::Multiply, share, Expression::Number(property(own) - base)))
            });
            parts.fold(Expression::Number(base), plus)
        };
        let (gas_constant, p_inf) = match volumes.is_empty() {
            true => (
                Expression::Number(rest.map_or(self.gases.gas_constant, |own| own.gas_constant)),
                mean(|own| own.p_inf),
            ),
            false => {
                let inverse = mean(|own| own.gas_constant.recip());
                let p_inf =
                    of(Function::Divide, mean(|own| own.p_inf / own.gas_constant), inverse.clone());
                (of(Function::Divide, Expression::Number(1.0), inverse), p_inf)
            }
        };
        let heat = of(Function::Multiply, gas_constant, temperature);
        match operation {
            Function::Divide => of(operation, plus(known, p_inf), heat),
            _ => plus(
                of(operation, known, heat),
                of(Function::Multiply, Expression::Number(-1.0), p_inf),
            ),
        }
    }

    pub fn patches(&self) -> Result<Vec<Patch>> {
        let names = Vec::from_iter(self.tracers.iter().copied().chain(self.gases.names()));
        self.top.require("initial", "[[initial]], with rho and p below it")?.each(
            MOST_ENTRIES,
            JOIN_REGIONS,
            |entry| {
                let table = self.table(entry, &INITIAL, &names)?;
                let filling = self.filling(&table)?;
                Ok(Patch { region: self.region(&table)?, filling })
            },
        )
    }

    fn filling(&self, table: &Table) -> Result<Filling> {
        let rivals = [&STATE_KEYS[..], &TOTALS.map(|(total, _)| total)].concat();
        if let (Some(stray), None) = (table.get("axis"), table.get("centre")) {
            let help =
                "it is the direction of the line through `centre` that a file is turned round";
            return Err(stray.must_be("beside `centre`").help(help));
        }
        for key in ["file", "mass", "energy"] {
            let help =
                "name one gas with `gas`; a file may also have a column or an array for each gas";
            table
                .alone(key, &Vec::from_iter(self.gases.names()))
                .map_err(|error| error.help(help))?;
        }
        if let Some(file) = table.alone("file", &rivals)? {
            let mut attachment = self.attachment(file)?;
            if attachment.path.join("run.json").is_file() {
                attachment.path.push("final.npy");
            }
            return Ok(Filling::File(StateFile {
                attachment,
                variables: table.optional("variables", Value::choice)?,
                centre: table.optional("centre", |value| self.centre(value, table))?,
                tracers: self.fractions(table, self.tracers, |value| self.located(value))?,
                gas: named_gas(table, self.gases)?,
            }));
        }
        if let Some(stray) = table.get("variables") {
            return Err(stray.must_be("beside `file`").help("remove it"));
        }
        if let Some(stray) = table.get("centre") {
            let help = "it turns a file's radial profile; to place a region, use `where`";
            return Err(stray.must_be("beside `file`").help(help));
        }
        match table.get("mass").or(table.get("energy")) {
            Some(first) => self.totals(table, first).map(Filling::Totals),
            None => self.state(table, &[]).map(Filling::Formula),
        }
    }

    fn centre(&self, value: Value, table: &Table) -> Result<Centre> {
        if !self.grid.has_y() {
            let help = "it turns a radial profile into a 2-D start; a 1-D case reads one as it is";
            return Err(value.must_be("left out of a 1-D case").help(help));
        }
        let axis = table.optional("axis", Value::choice)?;
        Ok(Centre { point: self.position(value)?, axis, span: value.span() })
    }

    fn totals(&self, table: &Table, first: Value) -> Result<Totals> {
        let [mass, energy] = TOTALS.map(|(total, key)| {
            let help =
                format!("`{total}` is a total for the region, in place of `{key}`; remove one");
            table.alone(total, &[key]).map_err(|error| error.help(help))?;
            table.optional(total, |value| match value.expression(self.scope)? {
                Expression::Number(amount) if amount > 0.0 && amount.is_finite() => Ok(amount),
                _ => Err(value
                    .must_be("one finite number above zero")
                    .help("it is the total for the whole region")),
            })
        });
        let (mass, energy) = (mass?, energy?);
        let is_given = |&(total, key): &(&str, &str)| table.get(total).or(table.get(key)).is_some();
        let given = TOTALS.iter().filter(|keys| is_given(keys)).count();
        let help = "give two of: `mass` or `rho`; `energy` or `p`; `temperature`";
        match (given, table.get("temperature")) {
            (2, Some(surplus)) => {
                Err(surplus.must_be("left out, since it follows from the others").help(help))
            }
            (1, None) => Err(first.must_be("beside another quantity, to make a state").help(help)),
            _ => Ok(Totals { mass, energy, state: self.state(table, &[])?, span: first.span() }),
        }
    }

    pub fn exact(&self, patches: &[Patch]) -> Result<Option<Exact>> {
        let Some(table) = self.top.optional("exact", |value| self.table(value, &EXACT, &[]))?
        else {
            return Ok(None);
        };
        if let Some(interface) = table.alone("riemann", &STATE_KEYS)? {
            return self.riemann(interface, patches).map(Some);
        }
        if let Some(stray) = table.get("temperature").filter(|_| self.gases.list().len() > 1) {
            return Err(stray.must_be("left out with several gases").help("give `rho` and `p`"));
        }
        if table.get("temperature").is_some() {
            let [rho, u, v, w, p] =
                self.state(&table, &[])?.parts.map(|part| Some(part.expression));
            let [u, v, w] =
                [("u", u), ("v", v), ("w", w)].map(|(key, part)| table.get(key).and(part));
            return Ok(Some(Exact::Formulas([rho, u, v, w, p])));
        }
        table.require(
            "rho",
            "the density in x, y and t, or riemann = the x at which two states meet",
        )?;
        let [rho, u, v, w, p, _] =
            STATE_KEYS.map(|key| table.optional(key, |value| value.expression(self.scope)));
        Ok(Some(Exact::Formulas([rho?, u?, v?, w?, p?])))
    }

    /// Takes the two states from `[[initial]]`, and checks on a sample that there are no others.
    fn riemann(&self, value: Value, patches: &[Patch]) -> Result<Exact> {
        const SAMPLES: usize = 1000;
        let (interface, [left, right]) = (value.number(self.scope)?, self.grid.x());
        let across = |[low, high]: [f64; 2], turns: f64| low + turns.fract() * (high - low);
        let refusal = || {
            value
                .must_be("the x at which two constant initial states meet")
                .help("correct it, or remove [exact]")
        };
        let side = |end: f64| {
            // Nearer than this, a comparison takes x for the interface itself.
            let blur = 4.0 * EQUAL_WITHIN * interface.abs();
            let inner = interface + blur.min((end - interface).abs()).copysign(end - interface);
            let state = |k: usize| {
                let share = (k as f64 + 0.5) / SAMPLES as f64;
                let [y, z] =
                    [across(self.grid.y(), share * 37.0), across(self.grid.z(), share * 211.0)];
                let point = Point::in_space(self.grid, [end + share * (inner - end), y, z], 0.0);
                let place = || format!("at {}", point.describe(self.grid));
                match &patches[patch_at(patches, &point, place)?].filling {
                    Filling::Formula(state) if state.volumes.is_empty() => {
                        Ok((state.value(&point, place)?, state.gas))
                    }
                    _ => Err(refusal()),
                }
            };
            let outer = state(0)?;
            (1..SAMPLES)
                .try_for_each(|k| if state(k)? == outer { Ok(()) } else { Err(refusal()) })
                .map(|()| outer)
        };
        if !(left < interface && interface < right) {
            return Err(refusal());
        }
        let ((first, left_gas), (second, right_gas)) = (side(left)?, side(right)?);
        let (states, gases) = ([first, second], [left_gas, right_gas]);
        // The gas on each side of the contact keeps its w, just as it keeps its v.
        let solutions = [
            states.map(Primitive3d::planar),
            states.map(|state| Primitive { v: state.w, ..state.planar() }),
        ]
        .map(|states @ [left, right]| match self.gases.list() {
            [] => RiemannSolution::new(left, right, self.gases.gamma),
            list => RiemannSolution::of_two_gases(states, gases.map(|gas| &list[gas])),
        });
        Ok(Exact::Riemann { interface, solutions, gases })
    }
}
