//! Runs that have a folder.

use std::path::PathBuf;

use ldcu::{Observer, Run};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::array::Array;
use crate::case::{Case, manifest_from, picture};
use crate::options::{self, parsed};
use crate::work::{patiently, quickly};

#[pyfunction]
pub fn run(
    py: Python,
    case: &Case,
    keywords: &Bound<PyDict>,
    report: Py<PyAny>,
) -> PyResult<PathBuf> {
    let (settings, options) = options::for_run(&case.0, keywords)?;
    patiently(py, &report, |mut link| {
        let run = Run::new(&case.0, &settings, &options)?;
        let folder = run.folder().to_owned();
        link.execute(run).map(|_| folder)
    })
}

/// Returns whether it took a step.
#[pyfunction]
pub fn resume(
    py: Python,
    folder: PathBuf,
    keywords: &Bound<PyDict>,
    report: Py<PyAny>,
) -> PyResult<bool> {
    let options = options::for_resume(keywords)?;
    patiently(py, &report, |mut link| match ldcu::StoredRun::open(&folder) {
        Ok(run) if run.is_finished_at(options.t_end) && run.lost_files().is_empty() => Ok(false),
        _ => {
            let run = Run::resume(folder, &options)?;
            let steps = run.manifest().steps;
            Ok(link.execute(run)?.steps > steps)
        }
    })
}

#[pyclass(frozen, module = "ldcu._native")]
pub struct StoredRun(ldcu::StoredRun);

#[pymethods]
impl StoredRun {
    /// With the `manifest` that it had before, the folder is not read.
    #[new]
    fn new(py: Python, folder: PathBuf, manifest: Option<&str>) -> PyResult<Self> {
        quickly(py, || {
            Ok(Self(match manifest {
                Some(json) => ldcu::StoredRun::with_manifest(folder, manifest_from(json)?)?,
                None => ldcu::StoredRun::open(folder)?,
            }))
        })
    }

    /// In JSON.
    fn manifest(&self) -> String {
        serde_json::json!(self.0.manifest()).to_string()
    }

    fn has_ended(&self) -> bool {
        self.0.has_ended()
    }

    fn case(&self, py: Python) -> PyResult<Case> {
        quickly(py, || Ok(Case(self.0.manifest().case()?)))
    }

    fn field(&self, py: Python, name: &str, frame: Option<usize>) -> PyResult<Array> {
        let field = &name.into();
        quickly(py, || match frame {
            Some(index) => Ok(self.0.quantity_frame(index, field, "")?.values().to_vec().into()),
            None => Ok(self.0.latest_state()?.view(field)?.values().into()),
        })
    }

    fn state(&self, py: Python) -> PyResult<Array> {
        quickly(py, || Ok(self.0.latest_state()?.components().into()))
    }

    /// Of that state.
    fn time(&self, py: Python) -> PyResult<f64> {
        if self.0.has_ended() {
            return Ok(self.0.manifest().time);
        }
        quickly(py, || Ok(self.0.latest_state()?.time()))
    }

    fn log(&self, py: Python, name: &str) -> PyResult<Vec<(String, Array)>> {
        let log = parsed(name)?;
        quickly(py, || {
            Ok(self.0.log(log)?.into_iter().map(|(name, values)| (name, values.into())).collect())
        })
    }

    fn picture(&self, py: Python, name: &str) -> PyResult<Vec<u8>> {
        let field = &name.into();
        quickly(py, || {
            let (run, state) = (self.0.manifest(), self.0.latest_state()?);
            picture(&run.case()?, &state, run.settings.steady, field)
        })
    }
}
