//! The case file's keys, and their way into a [`Case`].

use std::sync::Arc;

use toml::de::DeTable;

use super::expression::{Expression, Scope};
use super::initial::{Initial, Located, Patch};
use super::table::{Keys, Table, Value};
use super::{Boundaries, Boundary, Case, Side, Source, check_frames, check_gamma, check_t_end};
use crate::choice::same_word;
use crate::grid::check_interval;
use crate::{Grid, InputError, Settings};

type Result<T> = std::result::Result<T, InputError>;

const TOP: Keys = Keys {
    name: "the top of the file",
    keys: &[
        "title",
        "source",
        "gamma",
        "t_end",
        "symmetry",
        "grid",
        "boundary",
        "initial",
        "scheme",
        "theta",
        "cfl",
        "backend",
        "adapter",
        "kernel",
        "threads",
        "precision",
        "frames",
    ],
    advice,
};
const GRID: Keys = Keys { name: "[grid]", keys: &["x", "y", "cells"], advice };
const BOUNDARY: Keys =
    Keys { name: "[boundary]", keys: &["left", "right", "bottom", "top"], advice };
const INITIAL: Keys = Keys { name: "[[initial]]", keys: &["where", "rho", "u", "v", "p"], advice };

/// For a key under the wrong heading, or by another common name.
fn advice(word: &str) -> Option<String> {
    let has_word = |keys: &[&str]| keys.iter().any(|key| same_word(key, word));
    if has_word(TOP.keys) {
        return Some(format!("`{word}` belongs at the top of the file, above the first [heading]"));
    }
    if let Some(table) = [GRID, BOUNDARY, INITIAL].iter().find(|table| has_word(table.keys)) {
        return Some(format!("`{word}` belongs under {}", table.name));
    }
    let other_names: [(&[&str], &str); 6] = [
        (&["density"], "did you mean `rho`?"),
        (&["pressure"], "did you mean `p`?"),
        (&["velocity", "vx", "vy"], "the velocity is `u` and `v`"),
        (&["time", "end_time", "t_final", "t_max", "tmax"], "did you mean `t_end`?"),
        (&["nx", "ny"], "did you mean `cells`, under [grid]?"),
        (&["solver", "options"], "solver options stand at the top of the file, with no heading"),
    ];
    other_names.iter().find(|(names, _)| has_word(names)).map(|(_, help)| (*help).to_owned())
}

pub fn parse(name: &str, source: Source) -> Result<Case> {
    let source = Arc::new(source);
    read(name, &source).map_err(|error| source.attach(error))
}

fn read(name: &str, source: &Arc<Source>) -> Result<Case> {
    let document =
        DeTable::parse(&source.text).map_err(|error| syntax_error(&source.text, &error))?;
    let top = Table::new(document.get_ref(), &source.text, &TOP)?;

    let mut scope = Scope::default();
    let checked = |value: Value, scope: &Scope, check: fn(f64) -> Result<f64>| {
        check(value.number(scope)?).map_err(value.locate())
    };
    let gamma = top.optional("gamma", |value| checked(value, &scope, check_gamma))?;
    let gamma = gamma.unwrap_or(Case::DEFAULT_GAMMA);
    scope.define("gamma", Expression::Number(gamma));
    let t_end =
        checked(top.require("t_end", "the final time, such as t_end = 1.0")?, &scope, check_t_end)?;
    let grid = read_grid(&top, &scope)?;
    let settings = read_settings(&top, &scope)?;
    let frames =
        top.optional("frames", |value| check_frames(value.count(&scope)?).map_err(value.locate()))?;

    scope.define_coordinates(grid.is_2d());
    let case = Case {
        name: name.to_owned(),
        title: top.optional("title", Value::string)?.map(str::to_owned),
        citation: top.optional("source", Value::string)?.map(str::to_owned),
        gamma,
        t_end,
        grid,
        boundaries: read_boundaries(&top, &grid)?,
        initial: read_initial(&top, &scope)?,
        symmetry: top.optional("symmetry", Value::choice)?,
        settings,
        frames,
        source: Some(Arc::clone(source)),
    };
    if let Some(declaration) = top.get("symmetry") {
        case.check_symmetric_set_up().map_err(declaration.locate())?;
    }
    Ok(case)
}

fn syntax_error(text: &str, error: &toml::de::Error) -> InputError {
    let span = error.span().unwrap_or(0..0);
    let line_start =
        text.get(..span.start).and_then(|before| before.rfind('\n')).map_or(0, |at| at + 1);
    let line = text.get(line_start..).and_then(|rest| rest.lines().next()).unwrap_or_default();
    let help = if line.contains(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}']) {
        "use straight quotes (\"), not curly ones"
    } else if error.message().contains("duplicate") {
        "give each key once; each initial state starts with its own [[initial]]"
    } else {
        "write key = value, with decimals as 0.5, and words and expressions in \"quotes\""
    };
    InputError::new(format!("not valid TOML: {}", error.message())).at(span).help(help)
}

fn read_grid(top: &Table, scope: &Scope) -> Result<Grid> {
    let table = top.require("grid", "[grid], with x and cells below it")?.table(&GRID)?;
    let interval = |value: Value| {
        let ends = value.pair(scope)?;
        check_interval(value.key, ends).map_err(value.locate()).map(|()| ends)
    };
    let x = interval(table.require("x", "the left and right edges, such as x = [0.0, 1.0]")?)?;
    let y = table.optional("y", interval)?;
    let cells = table.require("cells", "cells = [400] in 1-D, or cells = [400, 400] in 2-D")?;
    let counts: Vec<usize> =
        cells.items().iter().map(|item| item.count(scope)).collect::<Result<_>>()?;
    match (y, &counts[..]) {
        (None, &[nx] | &[nx, 1]) => Grid::line(x, nx),
        (Some(y), &[nx, ny]) => Grid::plane(x, y, [nx, ny]),
        (None, _) => Err(cells
            .must_be("one count, since [grid] has no `y`")
            .help("for 2-D, add y = [0.0, 1.0]")),
        (Some(_), _) => Err(cells
            .must_be("two counts, since [grid] has `y`")
            .help("for example cells = [400, 400]")),
    }
    .map_err(cells.locate())
}

fn read_settings(top: &Table, scope: &Scope) -> Result<Settings> {
    let mut settings = Settings::default();
    for value in TOP.keys.iter().filter_map(|key| top.get(key)) {
        match value.key {
            "scheme" => settings.scheme = value.choice()?,
            "theta" => settings.theta = value.number(scope)?,
            "cfl" => settings.cfl = Some(value.number(scope)?),
            "backend" => settings.backend = value.choice()?,
            "adapter" => settings.adapter = Some(value.word()?.to_owned()),
            "kernel" => settings.kernel = value.choice()?,
            "threads" => settings.threads = Some(value.count(scope)?),
            "precision" => settings.precision = Some(value.choice()?),
            _ => continue,
        }
        settings.validate().map_err(value.locate())?;
    }
    Ok(settings)
}

fn read_boundaries(top: &Table, grid: &Grid) -> Result<Boundaries> {
    let mut boundaries = Boundaries::default();
    let Some(table) = top.optional("boundary", |value| value.table(&BOUNDARY))? else {
        return Ok(boundaries);
    };
    for &side in Side::ALL {
        if let Some(value) = table.get(side.name()) {
            boundaries.set(side, value.choice::<Boundary>()?);
        }
    }
    boundaries.validate(grid).map_err(|(side, error)| match table.get(side.name()) {
        Some(value) => error.at(value.span()),
        None => table.locate(error),
    })?;
    Ok(boundaries)
}

fn read_initial(top: &Table, scope: &Scope) -> Result<Initial> {
    let entries = top.require("initial", "[[initial]], with rho and p below it")?;
    let located =
        |value: Value| Ok(Located { expression: value.expression(scope)?, span: value.span() });
    let patch = |entry: &Value| {
        let table = entry.table(&INITIAL)?;
        let at_rest = || Located { expression: Expression::Number(0.0), span: entry.span() };
        Ok(Patch {
            region: table.optional("where", located)?,
            state: [
                located(table.require("rho", "the density, such as rho = 1.0")?)?,
                table.optional("u", located)?.unwrap_or_else(at_rest),
                table.optional("v", located)?.unwrap_or_else(at_rest),
                located(table.require("p", "the pressure, such as p = 1.0")?)?,
            ],
        })
    };
    Ok(Initial::Patches(entries.items().iter().map(patch).collect::<Result<_>>()?))
}
