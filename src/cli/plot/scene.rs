//! What a figure shows of some runs, and what it calls them.

use std::path::PathBuf;

use ldcu::{Boundary, Case, Field, InputError, Log, Plot, Series, Side, StoredRun, Trace};

use super::options::DrawingOptions;
use crate::cli::print::{rounded, say};

type Result<T> = std::result::Result<T, InputError>;

pub struct Scene<'a> {
    pub runs: Vec<StoredRun>,
    /// Of each run, unless its record is damaged.
    cases: Vec<Option<Case>>,
    pub fields: Vec<Field>,
    options: &'a DrawingOptions,
}

/// One run at one time.
pub struct Moment {
    run: usize,
    frame: Option<usize>,
    time: f64,
    /// For each field.
    pub series: Vec<Series>,
}

/// Where a time that all panels share is written.
#[derive(Clone, Copy)]
pub enum Time {
    InTitle,
    /// With so many decimals, so that it stands still in an animation.
    InCaption(usize),
}

/// What names some curves or maps: the words that all share, and each one's own.
struct Names {
    title: String,
    caption: Vec<String>,
    labels: Vec<String>,
}

fn joined<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(", ")
}

impl<'a> Scene<'a> {
    pub fn open(
        folders: &[PathBuf],
        fields: &[Field],
        options: &'a DrawingOptions,
    ) -> Result<Self> {
        let runs: Vec<StoredRun> = folders.iter().map(StoredRun::open).collect::<Result<_>>()?;
        let distinct = fields.iter().enumerate().filter(|(k, field)| !fields[..*k].contains(field));
        let fields =
            distinct.map(|(_, &field)| field).chain(fields.is_empty().then_some(Field::Density));
        let cases = runs.iter().map(|run| run.manifest().case().ok()).collect();
        let scene = Self { runs, cases, fields: fields.collect(), options };
        for side in scene.mirrors() {
            let is_wall =
                |run: &StoredRun| run.manifest().boundaries[side as usize] == Some(Boundary::Wall);
            if !scene.runs.iter().all(is_wall) {
                say!(
                    "note: the {side} side is not a wall, so its mirror image is no part of the flow"
                );
            }
        }
        Ok(scene)
    }

    fn mirrors(&self) -> Vec<Side> {
        let usual = if self.runs[0].manifest().grid.is_2d() { Side::Bottom } else { Side::Left };
        let asked = |side: &Side| {
            self.options
                .mirror
                .as_ref()
                .is_some_and(|sides| sides.contains(side) || sides.is_empty() && *side == usual)
        };
        Side::ALL.iter().copied().filter(asked).collect()
    }

    fn mirrored(&self, series: Series) -> Result<Series> {
        self.mirrors().into_iter().try_fold(series, |series, side| series.mirrored(side))
    }

    /// The time, and a series for each field.
    fn read(&self, run: &StoredRun, frame: Option<usize>) -> Result<(f64, Vec<Series>)> {
        let state = frame.is_none().then(|| run.latest_state()).transpose()?;
        let series = |field| match &state {
            Some(state) => Ok(Series::new("", state, field)),
            None => run.frame(frame.unwrap_or_default(), field, ""),
        };
        let drawn = |&field: &Field| {
            let mut own = series(field)?;
            if self.options.streamlines && own.grid().is_2d() && self.options.cut.is_none() {
                own = own.with_streamlines(series(Field::VelocityX)?, series(Field::VelocityY)?);
            }
            self.mirrored(own)
        };
        let all = self.fields.iter().map(drawn).collect::<Result<_>>()?;
        let time = state.as_ref().map_or_else(
            || run.manifest().frames[frame.unwrap_or_default()].time,
            |state| state.time(),
        );
        if state.is_some() && !run.has_ended() {
            say!(
                "note: {} is {}, so this is its checkpoint at t = {}",
                run.folder().display(),
                run.manifest().status,
                rounded(time)
            );
        }
        Ok((time, all))
    }

    /// Each run at each of `frames`, or else at its latest.
    pub fn load(&self, frames: &[usize]) -> Result<Vec<Moment>> {
        let frames = Vec::from_iter(
            frames.iter().copied().map(Some).chain(frames.is_empty().then_some(None)),
        );
        let all =
            (0..self.runs.len()).flat_map(|run| frames.iter().map(move |&frame| (run, frame)));
        // A figure refuses more than that, and they might not fit the memory.
        let moment = |(run, frame)| {
            self.read(&self.runs[run], frame).map(|(time, series)| Moment {
                run,
                frame,
                time,
                series,
            })
        };
        all.take(Plot::MOST_PANELS + 1).map(moment).collect()
    }

    pub fn plot(&self, moments: &[Moment]) -> Result<Plot> {
        self.options.plot(&self.fields, Some(moments[0].series[0].grid()))
    }

    /// Gives `plot` its words and its references, and returns the series under their names.
    pub fn dress(&self, plot: &mut Plot, moments: Vec<Moment>, place: Time) -> Result<Vec<Series>> {
        let shown = |time: f64| match place {
            Time::InTitle => format!("t = {}", rounded(time)),
            Time::InCaption(decimals @ ..9) => format!("t = {time:.decimals$}"),
            Time::InCaption(_) => format!("t = {time:.3e}"),
        };
        let entries = Vec::from_iter(moments.iter().map(|moment| (moment.run, shown(moment.time))));
        let Names { title, mut caption, mut labels } = self.names(&entries)?;
        let shared_time =
            entries.iter().all(|entry| entry.1 == entries[0].1).then_some(&*entries[0].1);
        let is_in_title = matches!(place, Time::InTitle);
        plot.title =
            joined([&*title].into_iter().chain(
                shared_time.filter(|_| is_in_title && self.options.text.own_title().is_none()),
            ));
        caption.extend(shared_time.filter(|_| !is_in_title).map(str::to_owned));
        plot.references = self.references(&moments)?;

        let is_map = moments[0].series[0].grid().is_2d() && plot.cut.is_none();
        let is_alone = moments.len() == 1 && plot.references.is_empty() && plot.data.is_empty();
        if is_alone && (is_map && self.fields.len() > 1 || self.options.text.no_caption) {
            caption.insert(0, std::mem::take(&mut labels[0]));
        }
        plot.caption = joined(caption.iter().map(String::as_str));
        let named = moments.into_iter().zip(&labels);
        Ok(named
            .flat_map(|(moment, label)| {
                moment.series.into_iter().map(|series| series.with_label(label))
            })
            .collect())
    }

    /// For each time of the first run.
    fn references(&self, moments: &[Moment]) -> Result<Vec<Series>> {
        let is_map = moments[0].series[0].grid().is_2d() && self.options.cut.is_none();
        // One at another time must say so.
        let when = |at: f64| {
            let is_shared = |moment: &Moment| {
                moments
                    .iter()
                    .any(|other| other.run == moment.run && rounded(other.time) == rounded(at))
                    && !is_map
                    || rounded(moment.time) == rounded(at)
            };
            if moments.iter().all(is_shared) {
                String::new()
            } else {
                format!(", t = {}", rounded(at))
            }
        };
        let (mut references, first) = (Vec::new(), self.runs[0].manifest());
        for moment in moments.iter().filter(|moment| moment.run == 0) {
            if self.options.exact {
                let (case, label) = (first.case()?, format!("exact{}", when(moment.time)));
                for &field in &self.fields {
                    let exact = Series::exact(&label, &case, field, moment.time).ok_or_else(|| {
                        InputError::new(format!("{} has no exact {field}", first.case))
                            .help("a case file gives one under [exact]")
                    });
                    references.push(self.mirrored(exact?)?);
                }
            } else if let Some(folder) = &self.options.reference {
                let run = StoredRun::open(folder)?;
                let (time, series) = self.read(&run, moment.frame)?;
                let label = format!("reference, {} cells{}", run.manifest().grid, when(time));
                references.extend(series.into_iter().map(|series| series.with_label(&label)));
            }
        }
        Ok(references)
    }

    /// The curves of each run's log.
    pub fn logged(&self, log: Log, columns: &[String]) -> Result<(Plot, Vec<Trace>)> {
        let Names { title, mut caption, mut labels } =
            self.names(&Vec::from_iter((0..self.runs.len()).map(|run| (run, String::new()))))?;
        let fields: &[Field] = if log == Log::Probes {
            &[Field::Density, Field::VelocityX, Field::VelocityY, Field::Pressure]
        } else {
            &[]
        };
        let (mut plot, mut traces) = (self.options.plot(fields, None)?, Vec::new());
        if self.runs.len() == 1 && self.options.text.label.is_empty() {
            caption.insert(0, std::mem::take(&mut labels[0]));
        }
        (plot.title, plot.caption) = (title, joined(caption.iter().map(String::as_str)));
        for (run, label) in self.runs.iter().zip(&labels) {
            let named = |trace: Trace| {
                let label = joined([label.as_str(), trace.label()]);
                trace.with_label(&label)
            };
            traces.extend(run.traces(log, columns)?.into_iter().map(named));
        }
        Ok((plot, traces))
    }

    /// Each entry is a run and a time. It is named by what sets it apart; failing that, by its folder.
    fn names(&self, entries: &[(usize, String)]) -> Result<Names> {
        let (first, own_title) = (self.runs[0].manifest(), self.options.text.own_title());
        let title_of = |run: usize| match (own_title, &self.cases[run]) {
            (Some(title), Some(case)) => case.fill_in(title),
            _ => own_title.unwrap_or(&self.runs[run].manifest().title).to_owned(),
        };
        let is_shared = (0..self.runs.len()).all(|run| title_of(run) == title_of(0));
        let is_one_case = self.runs.iter().all(|run| run.manifest().case == first.case);
        // Titles that differ name the panels, unless the values that were set tell more briefly how.
        let has_changes =
            self.runs.iter().all(|run| run.manifest().changes.keys().eq(first.changes.keys()))
                && !first.changes.is_empty();
        let is_titled = !is_shared && (own_title.is_some() || is_one_case && !has_changes);
        let changes = |run: usize| {
            let title = if is_shared || is_titled { own_title } else { Some("") };
            self.cases[run].as_ref().map(|case| case.unshown_values(title)).unwrap_or_default()
        };
        let mut caption = changes(0);
        caption.retain(|change| (0..self.runs.len()).all(|run| changes(run).contains(change)));
        let traits = |(run, time): &(usize, String)| {
            let manifest = self.runs[*run].manifest();
            [
                if is_titled { title_of(*run) } else { manifest.case.clone() },
                manifest.settings.method(),
                format!("{} cells", manifest.grid),
                joined(
                    changes(*run)
                        .iter()
                        .filter(|change| !caption.contains(change))
                        .map(String::as_str),
                ),
                time.clone(),
                format!("\u{3b8} = {}", manifest.settings.theta),
                manifest.settings.precision().to_string(),
            ]
        };
        let all = Vec::from_iter(entries.iter().map(traits));
        let differs = |k: &usize| {
            all.iter().any(|own| own[*k] != all[0][*k]) || all.len() == 1 && [1, 2].contains(k)
        };
        let mut labels = Vec::from_iter(
            all.iter().map(|own| joined((0..own.len()).filter(differs).map(|k| &*own[k]))),
        );
        let with_time = |name: &str, time: &str| {
            joined([name, if entries.len() > self.runs.len() { time } else { "" }])
        };
        match &self.options.text.label[..] {
            [] if labels
                .iter()
                .enumerate()
                .all(|(k, label)| !label.is_empty() && !labels[..k].contains(label)) => {}
            [] => {
                labels = entries
                    .iter()
                    .map(|(run, time)| with_time(&self.runs[*run].folder().to_string_lossy(), time))
                    .collect()
            }
            given if given.len() == entries.len() => labels = given.to_vec(),
            given if given.len() == self.runs.len() => {
                labels = entries.iter().map(|(run, time)| with_time(&given[*run], time)).collect()
            }
            given => {
                return Err(InputError::new(format!(
                    "there are {} labels for {} runs",
                    given.len(),
                    self.runs.len()
                )));
            }
        }
        Ok(Names { title: if is_shared { title_of(0) } else { String::new() }, caption, labels })
    }
}
