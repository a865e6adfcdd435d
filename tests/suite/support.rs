//! What the tests share.

use std::path::Path;
use std::process::Command;

use ldcu::{
    Backend, Case, Field, Kernel, Precision, Reconstruction, Scheme, Settings, Simulation, Snapshot,
};

pub use crate::processes::Process;

pub fn settings(backend: Backend, precision: Precision) -> Settings {
    let mut settings = Settings::default();
    settings.backend = backend;
    settings.precision = Some(precision);
    settings
}

/// Every way to compute in `precision`, the reference first.
pub fn engines(precision: Precision) -> Vec<Settings> {
    let gpu = |kernel| {
        let mut settings = settings(Backend::Gpu, precision);
        settings.kernel = kernel;
        settings
    };
    vec![
        settings(Backend::Reference, precision),
        quickest(precision),
        gpu(Kernel::Tiled),
        gpu(Kernel::Columns),
    ]
}

/// The quickest way, for tests that are about the scheme and not a back end.
pub fn quickest(precision: Precision) -> Settings {
    settings(Backend::Cpu, precision)
}

pub type Method = (Scheme, Reconstruction);

pub fn methods() -> impl Iterator<Item = Method> {
    Scheme::ALL
        .iter()
        .flat_map(|&scheme| Reconstruction::ALL.iter().map(move |&each| (scheme, each)))
}

pub fn using(method: Method, mut settings: Settings) -> Settings {
    (settings.scheme, settings.reconstruction) = method;
    settings
}

/// Every way to compute `method` in f64, the reference first.
pub fn engines_for(method: Method) -> Vec<Settings> {
    engines(Precision::F64).into_iter().map(|engine| using(method, engine)).collect()
}

pub fn without_symmetry(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    settings.symmetry = false;
    settings
}

pub fn parsed(text: &str) -> Case {
    Case::from_toml("case", text).unwrap_or_else(|error| panic!("{error}"))
}

/// Whether every cell of gas has a positive, finite density and pressure.
pub fn is_physical(snapshot: &Snapshot) -> bool {
    let mut gas = places(snapshot)
        .filter(|&place| snapshot.conserved_3d(place) != [0.0; 5])
        .map(|place| snapshot.primitive_3d(place));
    let tension = snapshot.gases().iter().map(|gas| gas.p_inf).fold(0.0, f64::max);
    gas.all(|state| state.rho > 0.0 && state.p > -tension && (state.rho + state.p).is_finite())
}

/// The larger relative change, of mass and of energy.
pub fn drift(before: &Snapshot, after: &Snapshot) -> f64 {
    largest([0, 3].map(|k| (after.totals()[k] / before.totals()[k] - 1.0).abs()))
}

pub fn builtin(name: &str, cells: &[usize]) -> Case {
    Case::builtin(name).unwrap().with_cells(cells).unwrap()
}

pub fn start(case: &Case, settings: &Settings) -> Simulation {
    Simulation::new(case, settings)
        .unwrap_or_else(|error| panic!("{}, {settings:?}: {error}", case.name()))
}

pub fn solve(case: &Case, settings: &Settings) -> Snapshot {
    let mut simulation = start(case, settings);
    simulation
        .advance_to(case.t_end())
        .unwrap_or_else(|error| panic!("{}, {settings:?}: {error}", case.name()));
    simulation.snapshot().unwrap()
}

pub fn initial(case: &Case, precision: Precision) -> Snapshot {
    start(case, &quickest(precision)).snapshot().unwrap()
}

pub fn cells(snapshot: &Snapshot) -> impl Iterator<Item = (usize, usize)> + use<> {
    let (nx, ny) = (snapshot.grid().nx(), snapshot.grid().ny());
    (0..ny).flat_map(move |j| (0..nx).map(move |i| (i, j)))
}

/// Of every cell, in any number of dimensions.
pub fn places(snapshot: &Snapshot) -> impl Iterator<Item = [usize; 3]> + use<> {
    let grid = *snapshot.grid();
    (0..grid.cell_count()).map(move |index| grid.place(index))
}

/// The largest of `values`; NaN if any is, so that no comparison passes.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::MIN, |a, b| if b > a || b.is_nan() { b } else { a })
}

/// The largest difference in any conserved variable.
pub fn distance(a: &Snapshot, b: &Snapshot) -> f64 {
    largest(places(a).flat_map(|place| {
        let (a, b) = (a.conserved_3d(place), b.conserved_3d(place));
        (0..5).map(move |k| (a[k] - b[k]).abs())
    }))
}

/// The mean absolute difference of the density from `exact(x, y)` at the cell centres.
pub fn density_error(snapshot: &Snapshot, exact: impl Fn(f64, f64) -> f64) -> f64 {
    let errors = cells(snapshot).zip(snapshot.field(Field::Density)).map(|((i, j), density)| {
        let [x, y] = snapshot.grid().centre(i, j);
        (density - exact(x, y)).abs()
    });
    errors.sum::<f64>() / snapshot.grid().cell_count() as f64
}

pub fn read_npy<T: npyz::Deserialize>(path: impl AsRef<Path>) -> (Vec<u64>, Vec<T>) {
    let file = npyz::NpyFile::new(std::io::Cursor::new(std::fs::read(path).unwrap())).unwrap();
    (file.shape().to_vec(), file.into_vec().unwrap())
}

/// An .npy file with these bytes for values.
pub fn npy_of(description: &str, is_fortran: bool, shape: &[usize], values: &[u8]) -> Vec<u8> {
    let counts: String = shape.iter().map(|count| format!("{count},")).collect();
    let order = if is_fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{description}', 'fortran_order': {order}, 'shape': ({counts}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), values]
        .concat()
}

pub fn npy(shape: &[usize], values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    npy_of("<f8", false, shape, &values.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<_>>())
}

pub fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        archive
            .start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default())
            .unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An empty folder in which to run the program.
pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        Process::spawn(command).finish().into()
    }

    /// Asserts the exit status, and that standard error holds each of `phrases`.
    #[track_caller]
    pub fn expect(self, status: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in:\n{}", self.stderr);
        }
        self
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ldcu"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    pub fn ldcu(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    #[track_caller]
    pub fn succeed(&self, line: &str) -> Outcome {
        self.ldcu(line).expect(0, &[])
    }

    /// Runs the program under a shell's `ulimit`.
    #[cfg(target_os = "linux")]
    pub fn limited(&self, limit: &str, line: &str) -> Outcome {
        let script = format!("ulimit {limit} && exec \"$0\" {line}");
        let mut command = Command::new("bash");
        Outcome::of(command.current_dir(self.0.path()).args([
            "-c",
            &script,
            env!("CARGO_BIN_EXE_ldcu"),
        ]))
    }

    /// The initial state in f64 and the notices of a case file in this folder, or its refusal.
    pub fn start(&self, text: &str) -> Result<(Snapshot, String), String> {
        self.write("case.toml", text);
        let start = || -> ldcu::Result<_> {
            let case = Case::from_file(self.path("case.toml"))?;
            let mut simulation =
                Simulation::new(&case, &settings(Backend::Reference, Precision::F64))?;
            Ok((simulation.snapshot()?, simulation.engine().notices.join("\n")))
        };
        start().map_err(|error| {
            assert!(error.is_bad_input(), "{error}");
            error.to_string()
        })
    }

    /// The names and bytes of all files in a folder.
    pub fn contents(&self, folder: &str) -> Vec<(String, Vec<u8>)> {
        self.list(folder)
            .into_iter()
            .map(|name| (name.clone(), self.read(&format!("{folder}/{name}"))))
            .collect()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The header of a CSV file, and its rows. A field that is no number is NaN.
    pub fn table(&self, name: &str) -> (String, Vec<Vec<f64>>) {
        let text = self.text(name);
        let row =
            |line: &str| line.split(',').map(|field| field.parse().unwrap_or(f64::NAN)).collect();
        (text.lines().next().unwrap().to_owned(), text.lines().skip(1).map(row).collect())
    }

    pub fn manifest(&self, folder: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(&format!("{folder}/run.json"))).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

/// Seeded, and without regression files.
pub fn property_config(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Default::default()
    }
}

/// With the flux that suits `case`.
pub fn suiting(case: &Case, reconstruction: Reconstruction, engine: Settings) -> Settings {
    using((case.settings().scheme, reconstruction), engine)
}

/// The state at the end, by the case's own method on `cpu` in f32.
pub fn solved(case: &Case) -> Snapshot {
    solve(case, &suiting(case, Reconstruction::Minmod, quickest(Precision::F32)))
}

/// The lowest and highest value in the gas.
pub fn span(state: &Snapshot, field: Field) -> [f64; 2] {
    assert!(is_physical(state));
    let values = state.field(field).into_iter().filter(|value| !value.is_nan());
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

#[track_caller]
pub fn assert_within(state: &Snapshot, field: Field, expected: f64, tolerance: f64) {
    let [low, high] = span(state, field);
    println!("{field} is from {low} to {high}");
    assert!(
        low >= expected - tolerance && high <= expected + tolerance,
        "{field} is from {low} to {high}, not {expected}"
    );
}

/// The notes that the case gets with its own settings.
pub fn notes(case: &Case) -> String {
    let mut settings = case.settings();
    settings.backend = Backend::Cpu;
    ldcu::Forecast::new(case, &settings).unwrap().engine.notices.join("\n")
}

pub fn hancock(mut settings: Settings) -> Settings {
    settings.integrator = ldcu::Integrator::Hancock;
    settings
}

pub fn split(mut settings: Settings) -> Settings {
    settings.integrator = ldcu::Integrator::Split;
    settings
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} within {tolerance}");
}

#[track_caller]
pub fn assert_within_share(value: f64, expected: f64, share: f64) {
    assert_near(value, expected, share * expected.abs());
}
