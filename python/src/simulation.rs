//! A case being advanced in time.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, TryLockError};

use ldcu::{Primitive3d, WallPiece};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::array::Array;
use crate::case::{Case, picture};
use crate::options;
use crate::work::{patiently, quickly};

/// The force on each obstacle, and the state and the tracers at each probe.
type Reading = (Vec<Vec<f64>>, Vec<Vec<f64>>);

/// The parts that a vector has on the simulation's grid.
fn parts_of_vector(simulation: &ldcu::Simulation) -> usize {
    simulation.case().grid().dimensions().max(2)
}

/// The density, so many `parts` of the velocity, and the pressure.
fn numbers(Primitive3d { rho, u, v, w, p }: Primitive3d, parts: usize) -> Vec<f64> {
    [&[rho], &[u, v, w][..parts], &[p]].concat()
}

#[pyclass(frozen, module = "ldcu._native")]
pub struct Simulation(Mutex<ldcu::Simulation>);

impl Simulation {
    /// Waiting for it, with the GIL, would lock both threads for ever.
    fn own(&self) -> PyResult<MutexGuard<'_, ldcu::Simulation>> {
        self.0.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => PyRuntimeError::new_err(
                "another thread is using this simulation, or was when this process was forked",
            ),
            TryLockError::Poisoned(_) => {
                PyRuntimeError::new_err("a fault has ended this simulation")
            }
        })
    }

    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut ldcu::Simulation) -> ldcu::Result<T> + Send,
    ) -> PyResult<T> {
        let simulation = &mut *self.own()?;
        quickly(py, || work(simulation))
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python, case: &Case, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let settings = options::settings(&case.0, keywords)?;
        quickly(py, || Ok(Self(ldcu::Simulation::new(&case.0, &settings)?.into())))
    }

    fn copy(&self, py: Python) -> PyResult<Self> {
        self.with(py, |simulation| Ok(Self(simulation.try_clone()?.into())))
    }

    /// What it runs on, and its notices.
    fn engine(&self) -> PyResult<(String, Vec<String>)> {
        let simulation = self.own()?;
        let words = format!("{} in {}", simulation.settings().method(), simulation.engine());
        Ok((words, simulation.engine().notices.clone()))
    }

    fn is_steady(&self) -> PyResult<bool> {
        Ok(self.own()?.settings().steady)
    }

    /// The time, the steps and the last step's size.
    fn progress(&self) -> PyResult<(f64, u64, f64)> {
        let progress = self.own()?.progress();
        Ok((progress.time, progress.steps, progress.dt))
    }

    fn advance(
        &self,
        py: Python,
        time: f64,
        steps: Option<u64>,
        report: Py<PyAny>,
    ) -> PyResult<()> {
        let simulation = &mut *self.own()?;
        patiently(py, &report, |link| {
            simulation
                .advance(time, steps.unwrap_or(u64::MAX), |progress| link.step(progress, time))
        })
    }

    /// From one copy of the state.
    fn fields(&self, py: Python, names: Vec<String>) -> PyResult<Vec<Array>> {
        self.with(py, |simulation| {
            let state = simulation.snapshot()?;
            names.into_iter().map(|name| Ok(state.view(&name.into())?.values().into())).collect()
        })
    }

    fn state(&self, py: Python) -> PyResult<Array> {
        self.with(py, |simulation| Ok(simulation.snapshot()?.components().into()))
    }

    fn energy_coefficients(&self, py: Python) -> PyResult<Array> {
        self.with(py, |simulation| Ok(simulation.snapshot()?.energy_coefficients().concat().into()))
    }

    /// Of the state, and then of each tracer and each gas.
    fn totals(&self, py: Python) -> PyResult<Vec<f64>> {
        self.with(py, |simulation| {
            let state = simulation.snapshot()?;
            let totals = state.totals_3d();
            Ok([
                &totals[..1 + parts_of_vector(simulation)],
                &totals[4..],
                &state.tracer_totals(),
                &state.gas_masses(),
            ]
            .concat())
        })
    }

    /// From the bytes of f64 numbers: all components, or those of the gas alone.
    fn set_state(&self, py: Python, cells: &[u8], has_tracers: bool) -> PyResult<()> {
        self.with(py, |simulation| {
            let numbers =
                Vec::from_iter(cells.as_chunks().0.iter().copied().map(f64::from_ne_bytes));
            match has_tracers {
                true => simulation.set_components(&numbers),
                false if simulation.case().grid().is_3d() => {
                    simulation.set_state_3d(numbers.as_chunks().0)
                }
                false => simulation.set_state(numbers.as_chunks().0),
            }
        })
    }

    fn reading(&self, py: Python) -> PyResult<Reading> {
        self.with(py, |simulation| {
            let (reading, parts) = (simulation.reading()?, parts_of_vector(simulation));
            let forces = reading.forces_3d.iter().map(|force| force[..parts].to_vec());
            let row = |((state, tracers), gases)| [numbers(state, parts), tracers, gases].concat();
            Ok((
                forces.collect(),
                reading
                    .probes_3d
                    .into_iter()
                    .zip(reading.tracers)
                    .zip(reading.volume_fractions)
                    .map(row)
                    .collect(),
            ))
        })
    }

    /// The moment on each obstacle, and the mass flow out through each side.
    fn moments_and_flows(&self, py: Python) -> PyResult<(Vec<[f64; 3]>, Vec<f64>)> {
        self.with(py, |simulation| simulation.reading().map(|own| (own.moments, own.mass_flows)))
    }

    /// For each piece of wall, its place among the case's walls and the numbers of its row in `surface.csv`.
    fn surface(&self, py: Python) -> PyResult<Vec<(usize, Vec<f64>)>> {
        self.with(py, |simulation| {
            let parts = parts_of_vector(simulation);
            let is_viscous = simulation.case().is_viscous();
            let row = |piece: WallPiece| {
                let mut row = [&piece.middle_3d[..parts], &piece.normal_3d[..parts]].concat();
                row.push(piece.length);
                row.extend(numbers(piece.state_3d, parts));
                if is_viscous {
                    row.extend([piece.shear, piece.heat_flux]);
                }
                (piece.obstacle, row)
            };
            Ok(simulation.surface()?.into_iter().map(row).collect())
        })
    }

    /// Returns the folder.
    fn store(&self, py: Python, folder: PathBuf) -> PyResult<PathBuf> {
        self.with(py, |simulation| simulation.store(&folder)).map(|_| folder)
    }

    fn picture(&self, py: Python, name: &str) -> PyResult<Vec<u8>> {
        self.with(py, |simulation| {
            let state = simulation.snapshot()?;
            picture(simulation.case(), &state, simulation.settings().steady, &name.into())
        })
    }
}
