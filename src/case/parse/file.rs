//! Reads a case file into a [`Case`].

use std::sync::Arc;

use toml::de::DeTable;

use super::entries::Reader;
use super::gases::read_gases;
use super::grid::GridReader;
use super::keys::{GRID, KEYS_OF_3D, TOP, right_place};
use super::sources::{read_tracers, read_uniform_gravity, source_entries};
use super::table::{Table, Value};
use crate::basics::choice::same_word;
use crate::basics::communicator::Communicator;
use crate::basics::error::InputError;
use crate::case::expression::Expression;
use crate::case::expression::parser::Scope;
use crate::case::model::attachment::WINDOWS_PATH;
use crate::case::model::case::Case;
use crate::case::model::initial::Initial;
use crate::case::model::limits::{check_frames, check_gamma, check_gas_constant, check_t_end};
use crate::case::model::obstacle::Obstacle;
use crate::case::model::output::Output;
use crate::case::model::settings::Settings;
use crate::case::model::source::Source;
use crate::case::model::title::Title;
use crate::data::gases::Gases;
use crate::data::grid::Grid;
use crate::data::precision::Precision;
use crate::data::quantity::Quantity;
use crate::data::section::Section;

type Result<T> = std::result::Result<T, InputError>;

/// `recorded` is the grid of a stored run, whose faces are then not made or read anew.
pub fn parse(name: &str, source: Source, recorded: Option<&Grid>) -> Result<Case> {
    let source = Arc::new(source);
    read(name, &source, recorded).map_err(|error| source.attach(error))
}

fn read(name: &str, source: &Arc<Source>, recorded: Option<&Grid>) -> Result<Case> {
    let document =
        DeTable::parse(&source.text).map_err(|error| syntax_error(&source.text, &error))?;
    let top = Table::new(document.get_ref(), &source.text, &TOP, &[])?;

    let (gamma, gas_constant, mut scope) = read_constants(&top)?;
    let is_steady = top.optional("steady", Value::truth)? == Some(true) || source.is_steady;
    let t_end = match top.get("t_end") {
        Some(value) => check_t_end(value.number(&scope)?).map_err(value.locate())?,
        None if is_steady => Case::MOST_STEADY_STEPS,
        None => return Err(top.missing("t_end", "the final time, such as t_end = 1.0")),
    };
    let mut notes = Vec::new();
    let (grid, one_row) =
        GridReader { scope: &scope, folder: &source.folder, recorded, notes: &mut notes }
            .read(&top)?;
    // Before x and y have a meaning, so that a constant `X` still answers to `x`.
    let uniform_gravity =
        top.optional("gravity", |value| read_uniform_gravity(value, &scope, &grid));
    let tracers = read_tracers(&top)?;
    let gases = Gases::ideal(gamma, gas_constant, tracers.len())
        .with_list(&read_gases(&top, &scope, &tracers)?);
    let mut settings = Settings { steady: is_steady, ..read_settings(&top, &scope)? };
    // The pressure of a liquid is a small difference of large energies.
    settings.precision = settings.precision.or((gases.stiffness() > 0.0).then_some(Precision::F64));
    let own_tracers = Vec::from_iter(tracers.iter().map(|&name| name.to_owned()));
    let output = read_output(&top, &scope, &grid, t_end, &gases.names_after(&own_tracers))?;

    scope.define_coordinates(grid.dimensions());
    if let Some([bottom, top]) = one_row {
        scope.define("y", Expression::Number(bottom.midpoint(top)));
        scope.define("dy", Expression::Number(top - bottom));
    }
    if source_entries(&top).is_some() || top.get("viscosity").is_some() {
        scope.define_gas(grid.dimensions());
    }
    define(&top, "helpers", &mut scope, Value::expression_of_gas)?;
    let reader = Reader {
        top: &top,
        scope: &scope,
        grid: &grid,
        gases: &gases,
        tracers: &tracers,
        is_one_row: one_row.is_some(),
        folder: &source.folder,
    };
    let (gravity, gravity_field) = match (uniform_gravity, top.get("gravity")) {
        (Err(_), Some(value)) => reader.gravity(value)?,
        (uniform, _) => (uniform?.unwrap_or_default(), None),
    };
    let (viscosity, patches) = (reader.viscosity()?, reader.patches()?);
    let citation =
        top.get("citation").or(top.get("source").filter(|_| source_entries(&top).is_none()));
    let boundaries = reader.boundaries()?;
    let absorbing_sides =
        top.get("absorbing_sides").map_or(boundaries.would_ring(), |_| settings.absorbing_sides);
    let case = Case {
        name: name.to_owned(),
        title: Title::new(top.optional("title", Value::string)?, scope.numbers()),
        citation: citation.map(Value::string).transpose()?.map(str::to_owned),
        gases: gases.clone(),
        gravity,
        gravity_field,
        viscosity,
        tracers: own_tracers,
        source_terms: reader.source_terms()?,
        t_end,
        has_own_t_end: top.get("t_end").is_some(),
        grid,
        cells_span: top
            .get("grid")
            .and_then(|grid| Some(grid.table(&GRID).ok()?.get("cells")?.span())),
        communicator: Communicator::default(),
        boundaries,
        geometry: top.optional("geometry", Value::choice)?.unwrap_or_default(),
        obstacles: reader.obstacles()?,
        probes: reader.probes()?,
        exact: reader.exact(&patches)?,
        initial: Initial::Patches(patches),
        symmetry: top.optional("symmetry", Value::choice)?,
        settings: Settings { absorbing_sides, ..settings },
        has_own_scheme: top.get("scheme").is_some(),
        has_own_integrator: top.get("integrator").is_some(),
        output,
        // Last, when every expression has been read.
        notes: notes
            .into_iter()
            .chain(misplaced_keys(&top, &scope, &grid)?)
            .chain(scope.hiding_names().map(note_on_hiding))
            .collect(),
        source: Some(Arc::clone(source)),
    };
    let case = match top.get("geometry") {
        Some(geometry) => case.with_axis().map_err(geometry.locate())?,
        None => case,
    };
    let names_side = |own: &&Obstacle| {
        case.boundaries.no_slip_sides().any(|side| same_word(side.name(), &own.name))
    };
    if let Some(own) = case.obstacles.iter().find(names_side) {
        let error =
            InputError::new(format!("the obstacle `{}` has the name of a no-slip side", own.name));
        return Err(error
            .at(own.span.clone())
            .help("surface.csv lists both, so give it another `name`"));
    }
    if let Some(declaration) = top.get("symmetry") {
        case.check_symmetric_set_up().map_err(declaration.locate())?;
    }
    Ok(case)
}

fn note_on_hiding(name: &str) -> String {
    let outcome = match name {
        "z" | "dz" => "it does not mean the grid's own",
        "temperature" => "in a [[source]] or in `viscosity` it does not mean the gas's own",
        _ => "in a [[source]] it does not mean the gas's own",
    };
    format!("`{name}` is the name of a constant or a helper, so {outcome}")
}

/// Constants may use `gamma` and `gas_constant`, or else those may use constants.
fn read_constants(top: &Table) -> Result<(f64, f64, Scope)> {
    let mut scope = Scope::default();
    let read_gamma = |scope: &mut Scope| {
        let gamma = top
            .optional("gamma", |value| check_gamma(value.number(scope)?).map_err(value.locate()))?;
        let gamma = gamma.unwrap_or(Case::DEFAULT_GAMMA);
        // With several gases it could stand for any of theirs.
        if top.get("gas").is_none() {
            scope.define("gamma", Expression::Number(gamma));
        }
        Ok(gamma)
    };
    // It is a name only in a file that has the key, so that others may use the word as they like.
    let read_gas_constant = |scope: &mut Scope| {
        top.optional("gas_constant", |value| {
            let constant = check_gas_constant(value.number(scope)?).map_err(value.locate())?;
            scope.define(value.key, Expression::Number(constant));
            Ok(constant)
        })
    };
    let early: (Result<f64>, _) = (read_gamma(&mut scope), read_gas_constant(&mut scope));
    let defined = define(top, "constants", &mut scope, |value, scope| {
        value.number(scope).map(Expression::Number)
    });
    let gamma = early.0.or_else(|_| read_gamma(&mut scope))?;
    let gas_constant = early.1.or_else(|_| read_gas_constant(&mut scope))?;
    defined.map(|()| (gamma, gas_constant.unwrap_or(1.0), scope))
}

/// Adds the names under `heading` to `scope`. Each may use those before it.
fn define<'a>(
    top: &Table<'a>,
    heading: &str,
    scope: &mut Scope,
    read: impl Fn(Value<'a>, &Scope) -> Result<Expression>,
) -> Result<()> {
    for value in top.optional(heading, Value::definitions)?.unwrap_or_default() {
        // Such as `gamma`, or `scheme` with a word that is no expression.
        let with_place = |error| {
            let place = right_place(value.key).filter(|_| TOP.keys.contains(&value.key));
            place
                .map(|place| format!("as a key, {place}"))
                .into_iter()
                .fold(error, InputError::help)
        };
        scope.check_name(value.key).map_err(value.locate()).map_err(with_place)?;
        scope.define(value.key, read(value, scope).map_err(with_place)?);
    }
    Ok(())
}

/// Notes on the constants and helpers that nothing uses, and that have the name of a key.
fn misplaced_keys(top: &Table, scope: &Scope, grid: &Grid) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    for heading in ["constants", "helpers"] {
        let values = top.optional(heading, Value::definitions)?.unwrap_or_default();
        for key in ["gravity", "viscosity"].into_iter().filter(|key| top.get(key).is_none()) {
            let is_key = |value: &&Value| same_word(value.key, key) && scope.is_used(value.key);
            notes.extend(values.iter().find(is_key).map(|value| {
                format!(
                    "`{}` under [{heading}] is only a name, and this run has no {key}; \
                     as a key, it belongs at the top of the file",
                    value.key
                )
            }));
        }
        let unused = values.iter().map(|value| value.key).filter(|name| !scope.is_used(name));
        let could_be_key =
            |name: &&str| grid.is_3d() || !KEYS_OF_3D.iter().any(|key| same_word(key, name));
        notes.extend(unused.filter(could_be_key).filter_map(|name| {
            let place = right_place(name)?;
            Some(format!(
                "`{name}` under [{heading}] has no effect, since nothing uses it; as a key, {place}"
            ))
        }));
    }
    Ok(notes)
}

fn read_output(
    top: &Table,
    scope: &Scope,
    grid: &Grid,
    t_end: f64,
    fractions: &[String],
) -> Result<Output> {
    let fields = |list: Value| list.choices_by(|word| Quantity::from(word).on(grid, fractions));
    let slices = |list: Value| list.choices_by(|word| word.parse::<Section>()?.on(grid));
    let means = |list: Value| list.choices_by(|word| Section::Projection(word.parse()?).on(grid));
    let time = |item: Value| match item.number(scope)? {
        time if (0.0..=t_end).contains(&time) => Ok(time),
        _ => Err(item.must_be(&format!("from 0 to `t_end`, {t_end}")).help("leave this one out")),
    };
    let times = top.alone("times", &["frames"]).map_err(|error| error.help("remove one"))?;
    Ok(Output {
        frames: top.optional("frames", |value| {
            check_frames(value.count(scope)?).map_err(value.locate())
        })?,
        times: times
            .map_or(Ok(Vec::new()), |times| times.items().into_iter().map(time).collect())?,
        fields: top.optional("fields", fields)?.unwrap_or_default(),
        formats: top.optional("formats", Value::choices)?.unwrap_or_default(),
        sections: [top.optional("slice", slices)?, top.optional("project", means)?]
            .map(Option::unwrap_or_default)
            .concat(),
    })
}

/// Whether `line` has a number such as `1.` or `.5`.
fn has_bare_point(line: &str) -> bool {
    let is_digit = |c: Option<char>| c.is_some_and(|c| c.is_ascii_digit());
    let code = line.split('#').next().unwrap_or_default();
    code.match_indices('.').any(|(at, _)| {
        is_digit(code[..at].chars().next_back()) != is_digit(code[at + 1..].chars().next())
    })
}

fn syntax_error(text: &str, error: &toml::de::Error) -> InputError {
    let span = error.span().unwrap_or(0..0);
    let line_start =
        text.get(..span.start).and_then(|before| before.rfind('\n')).map_or(0, |at| at + 1);
    let line = text.get(line_start..).and_then(|rest| rest.lines().next()).unwrap_or_default();
    let help = if line.contains(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}']) {
        "use straight quotes (\"), not curly ones"
    } else if line.contains('\u{a0}') {
        "this line has a no-break space, as pasted text may; type an ordinary one"
    } else if error.message().contains("duplicate") && line.trim_start().starts_with("[[source") {
        "beside [[source]], the key for where the problem was published is `citation`"
    } else if error.message().contains("duplicate") {
        "give each key once; each initial state starts with its own [[initial]]"
    } else if line.contains('\\') {
        WINDOWS_PATH
    } else if has_bare_point(line) {
        "a decimal point needs a digit on each side: write 1.0 for 1., and 0.5 for .5"
    } else {
        "write key = value, with decimals as 0.5, and words and expressions in \"quotes\""
    };
    InputError::new(format!("not valid TOML: {}", error.message())).at(span).help(help)
}

fn read_settings(top: &Table, scope: &Scope) -> Result<Settings> {
    let mut settings = Settings::default();
    for value in TOP.keys.iter().filter_map(|key| top.get(key)) {
        match value.key {
            "scheme" => settings.scheme = value.choice()?,
            "reconstruction" => settings.reconstruction = value.choice()?,
            "integrator" => settings.integrator = value.choice()?,
            "balanced_gravity" => settings.balanced_gravity = value.truth()?,
            "absorbing_sides" => settings.absorbing_sides = value.truth()?,
            "low_mach" => settings.low_mach = value.truth()?,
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
