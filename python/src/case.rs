//! A problem to solve.

use std::path::PathBuf;

use ldcu::{InputError, Manifest, Plot, Quantity, RunOptions, Series, Snapshot};
use pyo3::prelude::*;
use serde_json::json;

use crate::array::Array;
use crate::cli::print::rounded;
use crate::work::quickly;

const PICTURE_WIDTH: u32 = 720;

#[pyclass(frozen, module = "ldcu._native")]
pub struct Case(pub ldcu::Case);

#[pyfunction]
pub fn case_names() -> Vec<&'static str> {
    ldcu::Case::builtin_names()
}

pub fn manifest_from(json: &str) -> Result<Manifest, InputError> {
    serde_json::from_str(json)
        .map_err(|cause| InputError::new(format!("this ldcu cannot read that pickle: {cause}")))
}

/// A PNG file's bytes, for a notebook.
pub fn picture(
    case: &ldcu::Case,
    state: &Snapshot,
    is_steady: bool,
    field: &Quantity,
) -> ldcu::Result<Vec<u8>> {
    let mut plot = Plot::default();
    plot.title = match is_steady {
        true => format!("{}, step {}", case.title(), state.steps()),
        false => format!("{}, t = {}", case.title(), rounded(state.time())),
    };
    plot.caption = case.unshown_values(None).join(", ");
    plot.draw(&[Series::of_view("", state.view(field)?)])?.png(&[PICTURE_WIDTH])
}

#[pymethods]
impl Case {
    #[staticmethod]
    fn find(py: Python, word: PathBuf, values: Vec<(String, String)>) -> PyResult<Self> {
        let values = Vec::from_iter(values.iter().map(|(key, value)| (&**key, &**value)));
        // Its file then needs no `t_end`.
        let is_steady = values.contains(&("steady", "true"));
        let find = if is_steady { ldcu::Case::find_steady } else { ldcu::Case::find };
        quickly(py, || Ok(Self(find(word)?.with_values(&values)?)))
    }

    #[staticmethod]
    fn from_toml(py: Python, name: &str, text: &str) -> PyResult<Self> {
        quickly(py, || Ok(Self(ldcu::Case::from_toml(name, text)?)))
    }

    /// All of the case, as the JSON that a run of it would record.
    fn record(&self, py: Python) -> PyResult<String> {
        quickly(py, || {
            let manifest = RunOptions::default().manifest(&self.0, &self.0.settings())?;
            let refusal = |cause| InputError::new(format!("cannot pickle this case: {cause}"));
            Ok(serde_json::to_string(&manifest).map_err(refusal)?)
        })
    }

    #[staticmethod]
    fn from_record(py: Python, json: &str) -> PyResult<Self> {
        quickly(py, || Ok(Self(manifest_from(json)?.case()?)))
    }

    /// At the cells' centres.
    fn exact(&self, py: Python, name: &str, time: f64) -> PyResult<Option<Array>> {
        quickly(py, || {
            let Some(field) =
                Quantity::from(name).on(self.0.grid(), &self.0.fraction_names())?.field()
            else {
                let error = InputError::new(format!(
                    "{} `{name}` has no exact solution",
                    if self.0.gases().iter().any(|gas| gas.name == name) {
                        "the fraction of"
                    } else {
                        "the tracer"
                    }
                ));
                return Err(error.into());
            };
            let grid = self.0.grid();
            let at = |index| self.0.exact_3d(field, grid.centre_3d(grid.place(index)), time);
            Ok((0..grid.cell_count()).map(at).collect::<Option<Vec<_>>>().map(Array::from))
        })
    }

    fn viscosity_at(&self, temperatures: Vec<f64>) -> Array {
        Vec::from_iter(temperatures.into_iter().map(|each| self.0.viscosity_at(each))).into()
    }

    fn with_cells(&self, py: Python, cells: Vec<usize>) -> PyResult<Self> {
        quickly(py, || Ok(Self(self.0.clone().with_cells(&cells)?)))
    }

    fn with_t_end(&self, py: Python, t_end: f64) -> PyResult<Self> {
        quickly(py, || Ok(Self(self.0.clone().with_t_end(t_end)?)))
    }

    /// In JSON.
    fn facts(&self) -> String {
        let (case, grid) = (&self.0, self.0.grid());
        let facts = json!({
            "name": case.name(),
            "title": case.title(),
            "toml": case.toml(),
            "t_end": case.t_end(),
            "gamma": case.gamma(),
            "cells": grid.counts()[..grid.dimensions()],
            "domain": ([grid.x(), grid.y(), grid.z()][..grid.dimensions()]),
            "is_stretched": grid.is_stretched(),
            "steady": case.settings().steady,
            "is_viscous": case.is_viscous(),
            "obstacles": case.obstacle_names(),
            "walls": case.wall_names(),
            "tracers": case.tracer_names(),
            "gases": Vec::from_iter(case.gases().iter().map(|gas| &gas.name)),
            "components": case.components(),
            "probes": case.probe_names(),
        });
        facts.to_string()
    }

    /// Along each axis that the grid has.
    fn centres(&self) -> Vec<Array> {
        let grid = self.0.grid();
        let along = |axis: usize| {
            Vec::from_iter((0..grid.counts()[axis]).map(|cell| grid.centre_3d([cell; 3])[axis]))
        };
        (0..grid.dimensions()).map(|axis| along(axis).into()).collect()
    }

    /// Likewise.
    fn faces(&self) -> Vec<Array> {
        let grid = self.0.grid();
        (0..grid.dimensions()).map(|axis| grid.faces(axis).into()).collect()
    }
}
