//! `ldcu diff`.

use std::path::PathBuf;
use std::process::ExitCode;

use ldcu::{Field, InputError, Norms, Quantity, Result, Snapshot, StoredRun};

use super::options::FieldOrTracer;
use super::print::{json, output, say, table};
use super::status::FAILED;

const USUAL: [Field; 5] =
    [Field::Density, Field::VelocityX, Field::VelocityY, Field::VelocityZ, Field::Pressure];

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
    /// The fields and tracers to compare [default: density,u,v,pressure, in 3-D w, and the tracers of both runs]
    #[arg(long, alias = "field", value_delimiter = ',', value_parser = FieldOrTracer)]
    fields: Vec<Quantity>,
    /// Exit with status 1 if any field differs by more than this
    #[arg(long, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// The same as a share of the field's own norm in A; with --tolerance, their sum
    #[arg(long, alias = "rtol", value_name = "SHARE", allow_negative_numbers = true)]
    relative_tolerance: Option<f64>,
    /// The norm that the tolerances apply to
    #[arg(long, value_enum, ignore_case = true, default_value = "max")]
    norm: Norm,
    /// Print JSON, not a table
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let tolerances =
        [("tolerance", arguments.tolerance), ("relative-tolerance", arguments.relative_tolerance)];
    if let Some((name, _)) =
        tolerances.iter().find(|(_, given)| given.is_some_and(|x| x.is_nan() || x < 0.0))
    {
        return Err(
            InputError::new(format!("--{name} must be a number that is not negative")).into()
        );
    }
    let runs = [StoredRun::open(&arguments.a)?, StoredRun::open(&arguments.b)?];
    let fields = arguments.fields(&runs)?;
    let (a, b) = (runs[0].final_state()?, runs[1].final_state()?);
    let are_points =
        runs.iter().all(|run| run.manifest().settings.reconstruction.holds_point_values());
    let difference = |field| match are_points {
        true => a.view(field)?.point_difference(&b),
        false => a.view(field)?.difference(&b),
    };
    let are_in_time = runs.iter().all(|run| !run.manifest().settings.steady);
    if are_in_time && (a.time() - b.time()).abs() > 1e-5 * a.time() {
        say!("note: the runs end at different times, t = {} and t = {}", a.time(), b.time());
    }

    let mut findings = arguments.defects(&a, &b, &fields)?;
    let fields = if findings.is_empty() { &fields[..] } else { &[] };
    let differences: Vec<_> = fields.iter().map(difference).collect::<Result<_, _>>()?;
    for norms in &differences {
        findings.extend(arguments.excess(norms, &a)?);
    }

    if arguments.json {
        let same = findings.is_empty();
        json(
            &serde_json::json!({ "format": 1, "same": same, "findings": findings, "results": differences }),
        )?;
    } else if !differences.is_empty() {
        let row = |norms: &Norms<Quantity>| {
            let [l1, l2, max] = [norms.l1, norms.l2, norms.max].map(|size| format!("{size:.6e}"));
            [norms.field.to_string(), l1, l2, max]
        };
        output(&table(["field", "L1", "L2", "max"], differences.iter().map(row)))?;
    }
    findings.iter().for_each(|finding| say!("{finding}"));
    Ok(if findings.is_empty() { ExitCode::SUCCESS } else { FAILED.into() })
}

impl Arguments {
    fn fields(&self, [a, b]: &[StoredRun; 2]) -> Result<Vec<Quantity>, InputError> {
        if !self.fields.is_empty() {
            return self
                .fields
                .iter()
                .map(|field| a.quantity(field).and(b.quantity(field)))
                .collect();
        }
        let tracers =
            |run: &StoredRun| run.manifest().fraction_names().into_iter().map(Quantity::Tracer);
        for (own, other) in [(a, b), (b, a)] {
            for tracer in tracers(own).filter(|tracer| other.quantity(tracer).is_err()) {
                say!(
                    "note: only {} has the {} `{tracer}`, so that is left out",
                    own.folder().display(),
                    if own.manifest().gases.iter().any(|gas| gas.name == tracer.name()) {
                        "gas"
                    } else {
                        "tracer"
                    }
                );
            }
        }
        let shared = tracers(a).filter(|tracer| b.quantity(tracer).is_ok());
        let is_in_both = |field: &Quantity| a.quantity(field).and(b.quantity(field)).is_ok();
        Ok(USUAL.map(Quantity::from).into_iter().filter(is_in_both).chain(shared).collect())
    }

    /// The differences that no norm measures, and no tolerance allows.
    fn defects(&self, a: &Snapshot, b: &Snapshot, fields: &[Quantity]) -> Result<Vec<String>> {
        let broken = [(&self.a, a), (&self.b, b)].into_iter().filter_map(|(folder, state)| {
            let place =
                fields.iter().find_map(|field| state.view(field).ok()?.first_not_finite())?;
            Some(format!(
                "{} has a value that is not finite, first at cell {place}",
                folder.display()
            ))
        });
        let solids = a.first_misplaced_solid(b)?;
        let solids =
            solids.map(|place| format!("the runs have different obstacles, first at cell {place}"));
        Ok(broken.chain(solids).collect())
    }

    fn excess(&self, norms: &Norms<Quantity>, first: &Snapshot) -> Result<Option<String>> {
        let chosen = |norms: &Norms<_>| [norms.l1, norms.l2, norms.max][self.norm as usize];
        // One component may be nothing but round-off, so all go by the speed.
        let scale = match norms.field.field() {
            Some(Field::VelocityX | Field::VelocityY | Field::VelocityZ) => {
                first.view(&Field::Speed.into())?
            }
            Some(Field::VorticityX | Field::VorticityY | Field::VorticityZ) => {
                first.view(&Field::Vorticity.into())?
            }
            _ => first.view(&norms.field)?,
        };
        let relative = self.relative_tolerance.map(|share| share * chosen(&scale.norms()));
        let tolerance = [self.tolerance, relative].into_iter().flatten().reduce(|a, b| a + b);
        let size = chosen(norms);
        Ok(tolerance.filter(|&tolerance| size > tolerance).map(|tolerance| {
            format!(
                "{} differs by {size:.3e}, more than the tolerance of {tolerance:.3e}",
                norms.field
            )
        }))
    }
}
