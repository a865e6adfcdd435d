//! `ldcu paper`: the five result figures of Chu, Kurganov and Xin, and their claims.

use std::path::PathBuf;

use ldcu::{Claim, Colormap, Error, Length, PaperExample, Plot, Result, Settings};

use super::options::{EngineOptions, choices};
use super::print::{output, rounded, say};
use super::session::Console;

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

pub fn run(arguments: &Arguments) -> Result<()> {
    let chosen = (1..=PaperExample::COUNT).filter(|&number| {
        arguments.examples.is_empty() || arguments.examples.contains(&(number as u8))
    });
    let mut table =
        "| Example | Claim | Measure | OLD | NEW | Agrees |\n|---|---|---|---|---|---|\n"
            .to_owned();
    for number in chosen {
        let settings = arguments.engine.over(Settings::default());
        let example =
            PaperExample::solve(number, arguments.quick, &settings, &arguments.out, &mut Console)?;
        arguments.save_figure(number, &example)?;
        for Claim { words, measure, old, new, holds, .. } in example.claims {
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

    fn save_figure(&self, number: usize, example: &PaperExample) -> Result<()> {
        let (case, mut plot) = (&example.case, Plot::default());
        plot.title = format!("Example {number}: {}, t = {}", case.title(), rounded(case.t_end()));
        (plot.zooms, plot.reference) = (example.zooms.clone(), example.reference.clone());
        plot.colormap = self.colormap;
        let path = self.out.join(format!("example-{number}{}", self.suffix()));
        let figure = plot.draw(&example.series)?;
        for extension in ["png", "svg"] {
            figure.save(path.with_extension(extension), &[])?;
        }
        plot.width = Some(Length::TEXT_WIDTH);
        plot.draw(&example.series)?.save(path.with_extension("pdf"), &[])?;
        Ok(())
    }
}
