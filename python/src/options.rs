//! Python's keywords as the library's options.

use std::str::FromStr;

use ldcu::{
    Axis, Backend, Colormap, Field, Format, InputError, Integrator, Kernel, Log, Precision,
    Quantity, Reconstruction, ResumeOptions, RunOptions, Scheme, Section, Settings, Side,
};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::work::exception;

type Value<'a, 'py> = &'a Bound<'py, PyAny>;

/// Every word that is the value of some option.
#[pyfunction]
pub fn choice_names() -> Vec<&'static str> {
    macro_rules! names {
        ($($list:expr),+) => {
            [$(Vec::from_iter($list.iter().map(|choice| choice.name()))),+].concat()
        };
    }
    names!(
        Axis::ALL,
        Backend::ALL,
        Colormap::ALL,
        Field::ALL_3D,
        Format::ALL,
        Integrator::ALL,
        Kernel::ALL,
        Log::ALL,
        Precision::ALL,
        Reconstruction::ALL,
        Scheme::ALL,
        Side::ALL_3D
    )
}

pub fn parsed<T: FromStr<Err = InputError>>(word: &str) -> PyResult<T> {
    word.parse().map_err(exception)
}

fn choice<T: FromStr<Err = InputError>>(value: Value) -> PyResult<T> {
    parsed(&value.to_string())
}

/// A list, or words with commas between.
fn words(value: Value) -> PyResult<Vec<String>> {
    if value.is_instance_of::<PyString>() {
        return Ok(value.to_string().split(',').map(str::to_owned).collect());
    }
    value.try_iter()?.map(|item| Ok(item?.to_string())).collect()
}

fn choices<T: FromStr<Err = InputError>>(value: Value) -> PyResult<Vec<T>> {
    words(value)?.iter().map(|word| parsed(word)).collect()
}

fn quantities(value: Value) -> PyResult<Vec<Quantity>> {
    Ok(words(value)?.into_iter().map(Quantity::from).collect())
}

fn numbers(value: Value) -> PyResult<Vec<f64>> {
    value.try_iter()?.map(|item| item?.extract()).collect()
}

/// `take` says whether it knows a keyword. `None` leaves the default.
fn read(
    keywords: &Bound<PyDict>,
    mut take: impl FnMut(&str, Value) -> PyResult<bool>,
) -> PyResult<()> {
    for (key, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        let refusal =
            |error: PyErr| PyValueError::new_err(format!("in `{key}`: {}", error.value(key.py())));
        if !take(&key.to_string(), &value).map_err(refusal)? {
            return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'")));
        }
    }
    Ok(())
}

fn take_setting(settings: &mut Settings, key: &str, value: Value) -> PyResult<bool> {
    match key {
        "scheme" => settings.scheme = choice(value)?,
        "reconstruction" => settings.reconstruction = choice(value)?,
        "integrator" => settings.integrator = choice(value)?,
        "theta" => settings.theta = value.extract()?,
        "cfl" => settings.cfl = value.extract()?,
        "backend" => settings.backend = choice(value)?,
        "adapter" => settings.adapter = Some(value.to_string()),
        "kernel" => settings.kernel = choice(value)?,
        "threads" => settings.threads = value.extract()?,
        "precision" => settings.precision = Some(choice(value)?),
        "steady" => settings.steady = value.extract()?,
        "low_mach" => settings.low_mach = value.extract()?,
        "symmetry" => settings.symmetry = value.extract()?,
        _ => return Ok(false),
    }
    Ok(true)
}

/// What the other keywords change. The default integrator may go by the reconstruction, and the flux by the integrator.
fn defaults(case: &ldcu::Case, keywords: &Bound<PyDict>) -> PyResult<Settings> {
    let reconstruction = keywords.get_item("reconstruction")?.and_then(|value| choice(&value).ok());
    let integrator = keywords.get_item("integrator")?.and_then(|value| choice(&value).ok());
    let is_set = |key| keywords.get_item(key).ok().flatten().and_then(|on| on.extract().ok()) == Some(true);
    if !is_set("low_mach") && !is_set("steady") {
        return Ok(case.settings_with(reconstruction, integrator));
    }
    // The two have the same default integrator.
    let mut settings = case.clone().with_low_mach().settings_with(reconstruction, integrator);
    settings.low_mach = case.settings().low_mach;
    Ok(settings)
}

pub fn settings(case: &ldcu::Case, keywords: &Bound<PyDict>) -> PyResult<Settings> {
    let mut settings = defaults(case, keywords)?;
    read(keywords, |key, value| take_setting(&mut settings, key, value)).map(|()| settings)
}

pub fn for_run(case: &ldcu::Case, keywords: &Bound<PyDict>) -> PyResult<(Settings, RunOptions)> {
    let (mut settings, mut options) = (defaults(case, keywords)?, RunOptions::default());
    read(keywords, |key, value| {
        match key {
            "out" => options.out = value.extract()?,
            "overwrite" => options.overwrite = value.extract()?,
            "frames" => options.frames = value.extract()?,
            "times" => options.times = numbers(value)?,
            "fields" => options.quantities = quantities(value)?,
            "formats" => options.formats = choices(value)?,
            "slice" => options.sections = [choices(value)?, options.sections.clone()].concat(),
            "project" => {
                options.sections.extend(choices(value)?.into_iter().map(Section::Projection))
            }
            "history_every" => options.history_every = value.extract()?,
            "checkpoint_every" => options.checkpoint_every = value.extract()?,
            "steps" => options.steps = value.extract()?,
            _ => return take_setting(&mut settings, key, value),
        }
        Ok(true)
    })?;
    Ok((settings, options))
}

pub fn for_resume(keywords: &Bound<PyDict>) -> PyResult<ResumeOptions> {
    let mut options = ResumeOptions::default();
    read(keywords, |key, value| {
        match key {
            "t_end" => options.t_end = value.extract()?,
            "steps" => options.steps = value.extract()?,
            "frames" => options.frames = value.extract()?,
            "times" => options.times = numbers(value)?,
            "fields" => options.quantities = quantities(value)?,
            "formats" => options.formats = choices(value)?,
            "checkpoint_every" => options.checkpoint_every = value.extract()?,
            "backend" => options.backend = Some(choice(value)?),
            "adapter" => options.adapter = Some(value.to_string()),
            "kernel" => options.kernel = Some(choice(value)?),
            "threads" => options.threads = value.extract()?,
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    Ok(options)
}
