//! `ldcu animate`.

use std::path::{Path, PathBuf};

use ldcu::{Field, Format, InputError, Result, StoredRun};

use super::options::choices;
use super::plot::options::DrawingOptions;
use super::plot::say_notes;
use super::plot::scene::{Scene, Time};
use super::print::say;

#[derive(clap::Args)]
pub struct Arguments {
    /// Folders of runs that have frames
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<PathBuf>,
    /// What to draw [default: the run's first field]
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',', value_parser = choices!(Field))]
    field: Vec<Field>,
    /// Frames per second
    #[arg(long, default_value_t = 20.0)]
    fps: f64,
    /// The width in pixels [default: the frames', brought between 400 and 1000 on the longer side; 1000 with axes]
    #[arg(long, value_name = "W")]
    size: Option<u32>,
    /// The file: .gif, .png or .apng for APNG, or .mp4 if ffmpeg is installed [default: FIELD.gif in the run's folder]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw axes, a colour bar and the time, as any option below does too
    #[arg(long)]
    axes: bool,
    #[command(flatten)]
    drawing: DrawingOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let first = StoredRun::open(&arguments.runs[0])?;
    let fields =
        if arguments.field.is_empty() { &first.manifest().fields[..1] } else { &arguments.field };
    let out =
        arguments.out.clone().unwrap_or_else(|| first.folder().join(format!("{}.gif", fields[0])));
    let is_bare = !arguments.axes
        && arguments.drawing == DrawingOptions::default()
        && arguments.runs.len() + fields.len() == 2;
    let count = if is_bare {
        arguments.join_pictures(&first, fields[0], &out)?
    } else {
        arguments.draw(fields, &out)?
    };
    say!("animation: {} ({count} frames)", out.display());
    Ok(())
}

impl Arguments {
    fn check_count(
        &self,
        count: usize,
        fields: &[Field],
        what: &str,
        format: Format,
    ) -> Result<(), InputError> {
        if count >= 2 {
            return Ok(());
        }
        let fields = Vec::from_iter(fields.iter().map(|field| field.name())).join(",");
        let error =
            InputError::new(format!("{} has no series of {fields} {what}", self.runs[0].display()));
        Err(error.help(format!("run it with --frames 50 --fields {fields} --formats {format}")))
    }

    fn join_pictures(&self, run: &StoredRun, field: Field, out: &Path) -> Result<usize> {
        let all = 0..run.manifest().frames.len();
        let frames = Vec::from_iter(all.filter_map(|index| run.file(index, field, Format::Png)));
        self.check_count(frames.len(), &[field], "pictures", Format::Png)?;
        ldcu::save_drawing(out, |out| ldcu::animate(&frames, out, self.fps, self.size))?;
        Ok(frames.len())
    }

    fn draw(&self, fields: &[Field], out: &Path) -> Result<usize> {
        let scene = Scene::open(&self.runs, fields, &self.drawing)?;
        let is_stored = |index: &usize| {
            scene.runs.iter().all(|run| fields.iter().all(|&field| run.has_frame(*index, field)))
        };
        let listed = &scene.runs[0].manifest().frames;
        let frames = Vec::from_iter((0..listed.len()).filter(is_stored));
        self.check_count(frames.len(), fields, "values", Format::Raw)?;
        let pause = listed[frames[1]].time - listed[frames[0]].time;
        let time = Time::InCaption((1.5 - pause.log10()) as usize);

        let mut plot = scene.plot(&scene.load(&frames[..1])?)?;
        let series = |&index: &usize| {
            Ok(scene.load(&[index])?.into_iter().flat_map(|moment| moment.series).collect())
        };
        plot.ranges = plot.ranges_over(frames.iter().map(series))?;
        let mut has_spoken = false;
        let figure = |&index: &usize| {
            let series = scene.dress(&mut plot, scene.load(&[index])?, time)?;
            let figure = plot.draw(&series)?;
            if !has_spoken {
                say_notes(&figure);
                has_spoken = !figure.notes().is_empty();
            }
            Ok(figure)
        };
        ldcu::save_drawing(out, |out| {
            ldcu::animate_figures(frames.iter().map(figure), out, self.fps, self.size)
        })?;
        Ok(frames.len())
    }
}
