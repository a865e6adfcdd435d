//! `ldcu diff`.

use std::path::PathBuf;
use std::process::ExitCode;

use ldcu::{Field, InputError, Norms, Result, Snapshot, StoredRun};

use super::FAILED;
use super::options::choices;
use super::print::{output, say, table};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Norm {
    /// The mean absolute difference
    L1,
    /// The root of the mean square
    L2,
    /// The largest absolute difference
    Max,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder of a run
    a: PathBuf,
    /// Another, on the same grid or a nested one
    b: PathBuf,
    /// The fields to compare
    #[arg(long, alias = "field", value_delimiter = ',', value_parser = choices!(Field), default_value = "density,u,v,pressure")]
    fields: Vec<Field>,
    /// Exit with status 1 if any field differs by more than this
    #[arg(long, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// The norm that the tolerance applies to
    #[arg(long, value_enum, ignore_case = true, default_value = "max")]
    norm: Norm,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    if arguments.tolerance.is_some_and(|tolerance| tolerance.is_nan() || tolerance < 0.0) {
        return Err(InputError::new("--tolerance must be a number that is not negative").into());
    }
    let runs = [StoredRun::open(&arguments.a)?, StoredRun::open(&arguments.b)?];
    let (a, b) = (runs[0].final_state()?, runs[1].final_state()?);
    let are_points =
        runs.iter().all(|run| run.manifest().settings.reconstruction.holds_point_values());
    let difference = if are_points { Snapshot::point_difference } else { Snapshot::difference };
    if (a.time() - b.time()).abs() > 1e-5 * a.time() {
        say!("note: the runs end at different times, t = {} and t = {}", a.time(), b.time());
    }
    let differences: Vec<Norms> = arguments
        .fields
        .iter()
        .map(|&field| difference(&a, &b, field))
        .collect::<Result<_, _>>()?;
    let row = |norms: &Norms| {
        let [l1, l2, max] = [norms.l1, norms.l2, norms.max].map(|size| format!("{size:.6e}"));
        [norms.field.to_string(), l1, l2, max]
    };
    output(&table(["field", "L1", "L2", "max"], differences.iter().map(row)))?;

    let Some(tolerance) = arguments.tolerance else { return Ok(ExitCode::SUCCESS) };
    let mut status = ExitCode::SUCCESS;
    for norms in &differences {
        let size = [norms.l1, norms.l2, norms.max][arguments.norm as usize];
        if size > tolerance {
            say!("{} differs by {size:.3e}, more than the tolerance of {tolerance:e}", norms.field);
            status = FAILED.into();
        }
    }
    Ok(status)
}
