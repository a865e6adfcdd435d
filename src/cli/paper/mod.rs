//! `ldcu paper`: the five result figures of Chu, Kurganov and Xin, and their claims.

mod claims;

use std::path::PathBuf;

use claims::{Claim, claims};
use ldcu::{Case, Colormap, Error, Field, Plot, Precision, Result, Scheme, Series, Snapshot};

use super::options::{EngineOptions, choices};
use super::print::{output, rounded, say};
use super::session::finished_run;

#[derive(clap::Args)]
pub struct Arguments {
    /// Which examples, from 1 to 5 [default: all]
    #[arg(value_name = "EXAMPLE", value_delimiter = ',', value_parser = clap::value_parser!(u8).range(1..=5))]
    examples: Vec<u8>,
    /// Use coarser grids, to finish in a minute or two
    #[arg(long)]
    quick: bool,
    /// The folder for the figures and the runs; finished runs there are used again
    #[arg(long, value_name = "DIR", default_value = "out/paper")]
    out: PathBuf,
    /// The colour map of the 2-D figures
    #[arg(long, value_parser = choices!(Colormap))]
    colormap: Option<Colormap>,
    #[command(flatten)]
    engine: EngineOptions,
}

struct Example {
    case: &'static str,
    /// Each as the paper's cell count and the quick one.
    meshes: &'static [[usize; 2]],
    reference: Option<[usize; 2]>,
    zooms: &'static [&'static [f64]],
}

const EXAMPLES: [Example; 5] = [
    Example {
        case: "shock-entropy",
        meshes: &[[800, 800]],
        reference: Some([8000, 4000]),
        zooms: &[&[-5.0, -2.0]],
    },
    Example {
        case: "stationary-contact",
        meshes: &[[200, 200], [8000, 4000]],
        reference: None,
        zooms: &[&[0.7, 0.9], &[0.8, 0.801]],
    },
    Example { case: "riemann-3", meshes: &[[1200, 300]], reference: None, zooms: &[] },
    Example { case: "explosion", meshes: &[[400, 200]], reference: None, zooms: &[] },
    Example { case: "implosion", meshes: &[[600, 160]], reference: None, zooms: &[] },
];

pub fn run(arguments: &Arguments) -> Result<()> {
    let chosen = (1..=EXAMPLES.len()).filter(|&number| {
        arguments.examples.is_empty() || arguments.examples.contains(&(number as u8))
    });
    let mut table =
        "| Example | Claim | Measure | OLD | NEW | Agrees |\n|---|---|---|---|---|---|\n"
            .to_owned();
    for number in chosen {
        for Claim { words, measure, old, new, holds } in
            claims(number, &arguments.make_figure(number)?)
        {
            let verdict = if holds { "yes" } else { "no" };
            table += &format!(
                "| {number} | {words} | {measure} | {} | {} | {verdict} |\n",
                rounded(old),
                rounded(new)
            );
        }
    }
    let path = arguments.out.join(format!("claims{}.md", arguments.suffix()));
    std::fs::write(&path, &table).map_err(Error::writing(&path))?;
    output(&table)?;
    say!("files: {}", arguments.out.display());
    Ok(())
}

impl Arguments {
    fn suffix(&self) -> &'static str {
        if self.quick { "-quick" } else { "" }
    }

    fn solve(&self, example: &Example, cells: [usize; 2], scheme: Scheme) -> Result<Snapshot> {
        let case = Case::builtin(example.case)?.with_cells(&[cells[usize::from(self.quick)]])?;
        let mut settings = self.engine.over(case.settings());
        settings.scheme = scheme;
        // The 1-D claims rest on the fourth digit, and cost nothing.
        let precision = *settings.precision.get_or_insert(if case.grid().is_2d() {
            Precision::F32
        } else {
            Precision::F64
        });
        let name = format!("{}_{}_{scheme}_{precision}", example.case, case.grid());
        Ok(finished_run(&case, &settings, &self.engine.device, &self.out.join("runs").join(name))?
            .final_state()?)
    }

    /// Returns OLD and NEW on each mesh, then any reference solution.
    fn make_figure(&self, number: usize) -> Result<Vec<Snapshot>> {
        let example = &EXAMPLES[number - 1];
        let (mut states, mut series) = (Vec::new(), Vec::new());
        for &cells in example.meshes {
            for (name, scheme) in [("OLD", Scheme::LdcuOld), ("NEW", Scheme::Ldcu)] {
                let state = self.solve(example, cells, scheme)?;
                series.push(Series::new(
                    &format!("{name}, {} cells", state.grid()),
                    &state,
                    Field::Density,
                ));
                states.push(state);
            }
        }
        let mut plot = Plot::default();
        plot.title = format!(
            "Example {number}: {}, t = {}",
            Case::builtin(example.case)?.title(),
            rounded(states[0].time())
        );
        plot.zooms = example.zooms.iter().map(|zoom| zoom.to_vec()).collect();
        plot.colormap = self.colormap;
        if let Some(cells) = example.reference {
            let state = self.solve(example, cells, Scheme::Ldcu)?;
            plot.reference = Some(Series::new(
                &format!("reference, {} cells", state.grid()),
                &state,
                Field::Density,
            ));
            states.push(state);
        }
        let figure = plot.draw(&series)?;
        for extension in ["png", "svg"] {
            figure.save(
                self.out.join(format!("example-{number}{}.{extension}", self.suffix())),
                &[],
            )?;
        }
        Ok(states)
    }
}
