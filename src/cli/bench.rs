//! `ldcu bench`.

use std::time::Duration;

use ldcu::{
    Backend, Benchmark, InputError, Integrator, Kernel, Precision, Reconstruction, Result, Scheme,
    Speed, Tuning,
};

use super::options::choices;
use super::print::{duration, json, output, rounded, table};
use super::session::Console;

#[derive(clap::Args)]
pub struct Arguments {
    /// Only this back end [default: all]
    #[arg(long, value_parser = choices!(Backend))]
    backend: Option<Backend>,
    /// Only this precision [default: both]
    #[arg(long, value_parser = choices!(Precision))]
    precision: Option<Precision>,
    /// The numerical flux [default: ldcu; ldcu-bounded with split]
    #[arg(long, value_parser = choices!(Scheme))]
    scheme: Option<Scheme>,
    /// The reconstruction
    #[arg(long, value_parser = choices!(Reconstruction), default_value_t)]
    reconstruction: Reconstruction,
    /// How a step is taken [default: rk3; split in 3-D, unless with weno5]
    #[arg(long, value_parser = choices!(Integrator))]
    integrator: Option<Integrator>,
    /// 2 measures the implosion, and 3 the Taylor-Green vortex
    #[arg(long, value_name = "N", default_value_t = 2)]
    dimensions: usize,
    /// How many tracers the gas carries
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "tune")]
    tracers: usize,
    /// Find the GPU's quickest tile shape for this method, and keep it for later runs
    #[arg(long, conflicts_with = "threads")]
    tune: bool,
    /// The GPU kernel's shape
    #[arg(long, value_parser = choices!(Kernel), default_value_t)]
    kernel: Kernel,
    /// The GPU: an index or part of a name [default: the best]
    #[arg(long)]
    adapter: Option<String>,
    /// The most CPU threads [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The sides of the square or cubic grids [default: 128,512,2000 or in 3-D 32,96,192, as far as time allows; 600,2000 with --tune]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    cells: Vec<usize>,
    /// How long each measurement steps
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
    /// Print JSON, not a table
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut benchmark = Benchmark::default();
    benchmark.length = Duration::try_from_secs_f64(arguments.seconds)
        .map_err(|_| InputError::new("--seconds must be finite and not negative"))?;
    (benchmark.backend, benchmark.precision) = (arguments.backend, arguments.precision);
    (benchmark.tracers, benchmark.dimensions) = (arguments.tracers, arguments.dimensions);
    benchmark.sides.clone_from(&arguments.cells);
    let settings = &mut benchmark.settings;
    (settings.adapter, settings.threads) = (arguments.adapter.clone(), arguments.threads);
    let may_split = arguments.dimensions == 3 && arguments.reconstruction != Reconstruction::Weno5;
    let usual = if may_split { Integrator::Split } else { Integrator::Rk3 };
    (settings.integrator, settings.kernel) =
        (arguments.integrator.unwrap_or(usual), arguments.kernel);
    let usual =
        if settings.integrator == Integrator::Split { Scheme::LdcuBounded } else { Scheme::Ldcu };
    (settings.scheme, settings.reconstruction) =
        (arguments.scheme.unwrap_or(usual), arguments.reconstruction);
    if arguments.tune {
        return tune(&benchmark, arguments.json);
    }
    let results = benchmark.run(&mut Console)?;
    if arguments.json {
        return json(&serde_json::json!({ "format": 1, "results": results }));
    }
    output(&report(&results, benchmark.dimensions))
}

fn tune(benchmark: &Benchmark, as_json: bool) -> Result<()> {
    if let Some(backend @ (Backend::Cpu | Backend::Reference)) = benchmark.backend {
        let error =
            InputError::new(format!("--tune is for a GPU, and `{backend}` has nothing to tune"));
        return Err(error.help("leave --backend out").into());
    }
    let tunings = benchmark.tune(&mut Console)?;
    if as_json {
        return json(&serde_json::json!({ "format": 1, "tunings": tunings }));
    }
    let rows = tunings.iter().flat_map(|Tuning { cells, rates, quickest, .. }| {
        rates.iter().enumerate().map(move |(index, (shape, rate))| {
            let marks = [(index == 0, "untuned"), (shape == quickest, "quickest")];
            let marks: Vec<_> = marks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
            [format!("{0}x{0}", cells[0]), shape.to_string(), rounded(rate / 1e6), marks.join(", ")]
        })
    });
    let Tuning { adapter, file, .. } = &tunings[0];
    output(&format!(
        "{}\nRuns of this method on {adapter} now use the quickest. Delete {} to undo that.\n",
        table(["cells", "tile", "M cell-steps/s", ""], rows),
        file.display()
    ))
}

fn report(results: &[Speed], dimensions: usize) -> String {
    let is_3d = dimensions == 3;
    let row = |result: &Speed| {
        let threads = result.threads.unwrap_or(1);
        [
            result.backend.to_string(),
            result.adapter.clone().unwrap_or_else(|| {
                format!("{threads} thread{}", if threads == 1 { "" } else { "s" })
            }),
            result.precision.to_string(),
            vec![result.cells[0].to_string(); dimensions].join("x"),
            rounded(result.cell_steps_per_second / 1e6),
            format!(
                "{:.0}% of {:.1} GB/s",
                100.0 * result.bandwidth_fraction,
                result.copy_bytes_per_second / 1e9
            ),
            duration(if is_3d {
                result.seconds_per_unit_time
            } else {
                result.projected_implosion_seconds
            }),
        ]
    };
    let header = [
        "backend",
        "device",
        "precision",
        "cells",
        "M cell-steps/s",
        "copy bandwidth",
        if is_3d { "per unit time" } else { "implosion" },
    ];
    let legend = match is_3d {
        true => {
            "per unit time: what one unit of the Taylor-Green vortex's time takes on that grid."
        }
        false => {
            "implosion: the projected time for 2000x2000 cells to t = 2.5 at that rate, with --no-symmetry.\n\
             The declared symmetry nearly halves it."
        }
    };
    format!("{}\n{legend}\n", table(header, results.iter().map(row)))
}
