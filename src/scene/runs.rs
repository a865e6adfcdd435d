//! Reads from stored runs what a figure shows of them.

use std::path::Path;

use super::names::{Naming, at_time, joined};
use super::options::PlotOptions;
use super::parts::{Part, sections};
use crate::basics::error::InputError;
use crate::case::model::boundary::Boundary;
use crate::case::model::case::Case;
use crate::case::model::side::Side;
use crate::data::field::Field;
use crate::data::quantity::Quantity;
use crate::data::section::Section;
use crate::figure::plot::Plot;
use crate::figure::series::Series;
use crate::figure::trace::Trace;
use crate::output::clock::Clock;
use crate::output::logs::Log;
use crate::output::manifest::Status;
use crate::output::stored::StoredRun;

type Result<T> = std::result::Result<T, InputError>;

const PROBED: [Field; 5] =
    [Field::Density, Field::VelocityX, Field::VelocityY, Field::VelocityZ, Field::Pressure];

/// Some runs, and the options for drawing them.
pub struct Scene<'a> {
    pub runs: Vec<StoredRun>,
    pub fields: Vec<Quantity>,
    /// The options, without what changes from frame to frame.
    pub plot: Plot,
    pub notes: Vec<String>,
    options: &'a PlotOptions,
    naming: Naming,
    sections: Vec<Section>,
    /// For each run.
    pub parts: Vec<Vec<Part>>,
    is_map: bool,
    /// The case whose exact solution is drawn.
    exact: Option<Case>,
    reference: Option<StoredRun>,
}

/// One part of one run at one time.
pub struct Moment {
    run: usize,
    part: Part,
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

impl Time {
    fn words(self, run: &StoredRun, time: f64) -> String {
        match self {
            _ if run.manifest().settings.steady => Clock::Steps.words(time),
            Self::InTitle => at_time(time),
            Self::InCaption(decimals @ ..9) => format!("t = {time:.decimals$}"),
            Self::InCaption(_) => format!("t = {time:.3e}"),
        }
    }
}

/// At least one.
pub fn open_runs(folders: &[impl AsRef<Path>]) -> Result<Vec<StoredRun>> {
    if folders.is_empty() {
        return Err(InputError::new("there is no run to draw"));
    }
    folders.iter().map(StoredRun::open).collect()
}

impl<'a> Scene<'a> {
    /// `usual` is drawn if the options name no field.
    pub fn new(runs: Vec<StoredRun>, options: &'a PlotOptions, usual: Quantity) -> Result<Self> {
        options.check()?;
        let mut fields = options.asked_of(&runs[0])?;
        if fields.is_empty() {
            fields.push(usual);
        }

        let first = runs[0].manifest();
        let reference = options.reference.as_ref().map(StoredRun::open).transpose()?;
        let sections = sections(&runs, reference.as_ref(), options)?;
        let parts: Vec<_> =
            runs.iter().map(|run| Part::all(run, &sections, options)).collect::<Result<_>>()?;
        let grid = parts[0][0].grid(&first.grid)?;
        let data_fields = match options.series {
            None => fields.iter().map(|field| field.as_drawn(&first.grid)).collect(),
            Some(Log::Probes) => PROBED
                .map(Quantity::from)
                .into_iter()
                .chain(Quantity::tracers(&first.fraction_names()))
                .collect(),
            Some(Log::Surface) => PROBED.map(Quantity::from).into(),
            Some(_) => Vec::new(),
        };
        let plot = options.plot(&data_fields, &grid, parts[0][0].section)?;
        let is_map = options.series.is_none() && plot.is_map(&grid);

        let is_open = |&side: &&Side| {
            runs.iter().zip(&parts).any(|(run, parts)| {
                parts.iter().any(|part| part.mirrors.contains(side))
                    && run.manifest().boundary(*side) != Some(Boundary::Wall)
            })
        };
        let notes = Side::ALL_3D.iter().filter(is_open).map(|side| {
            format!("the {side} side is not a wall that slips, so its mirror image is no part of the flow")
        });
        let unsettled =
            runs.iter().chain(&reference).filter(|run| run.manifest().status == Status::Unsettled);
        let notes = notes.chain(unsettled.map(|run| {
            format!(
                "{} has not settled, so it does not show the steady state",
                run.folder().display()
            )
        }));
        Ok(Self {
            notes: notes.chain(options.unused(is_map).map(str::to_owned)).collect(),
            naming: Naming::new(&runs, options),
            exact: options.exact.then(|| first.case()).transpose()?,
            reference,
            runs,
            fields,
            plot,
            options,
            sections,
            parts,
            is_map,
        })
    }

    /// The time, and for each of `parts` a series for each field. Without a frame, they are of the
    /// latest state.
    fn read(
        &self,
        run: &StoredRun,
        parts: &[Part],
        frame: Option<usize>,
    ) -> Result<(f64, Vec<Vec<Series>>)> {
        let (state, index) =
            (frame.is_none().then(|| run.latest_state()).transpose()?, frame.unwrap_or_default());
        let of_part = |part: &Part| {
            let read = |field: &Quantity| {
                let series = match (&state, part.section) {
                    (Some(state), section) => {
                        Series::of_part("", state.view(&run.quantity(field)?)?, section)?
                    }
                    (None, Some(section)) => run.section_frame(index, field, section, "")?,
                    (None, None) => run.quantity_frame(index, field, "")?,
                };
                // Runs that spell a tracer differently still share its panels.
                part.mirrored(Series { field: field.as_drawn(&run.manifest().grid), ..series })
            };
            let mut series: Vec<Series> = self.fields.iter().map(read).collect::<Result<_>>()?;
            if self.options.streamlines && self.plot.is_map(&series[0].grid) {
                let [across, up] =
                    part.section.unwrap_or_default().axes().map(|k| Field::VELOCITY[k]);
                let flow = std::sync::Arc::new([read(&across.into())?, read(&up.into())?]);
                series.iter_mut().for_each(|own| own.flow = Some(flow.clone()));
            }
            Ok(series)
        };
        let series = parts.iter().map(of_part).collect::<Result<_>>()?;
        Ok((state.map_or_else(|| run.manifest().frames[index].time, |state| state.time()), series))
    }

    /// Each run at each of `frames`, or else at its latest.
    pub fn load(&mut self, frames: &[usize]) -> Result<Vec<Moment>> {
        let frames = Vec::from_iter(
            frames.iter().copied().map(Some).chain(frames.is_empty().then_some(None)),
        );
        let all =
            (0..self.runs.len()).flat_map(|run| frames.iter().map(move |&frame| (run, frame)));
        let mut moments = Vec::new();
        // A figure refuses more than that, and they might not fit the memory.
        for (run, frame) in all.take(Plot::MOST_PANELS + 1) {
            let (time, all) = self.read(&self.runs[run], &self.parts[run], frame)?;
            self.notes.extend(checkpoint_note(&self.runs[run], frame, time));
            let parts = self.parts[run].iter().cloned().zip(all);
            moments.extend(parts.map(|(part, series)| Moment { run, part, frame, time, series }));
        }
        Ok(moments)
    }

    /// The plot with its words and its references, and the series under their names.
    pub fn profiles(&mut self, moments: Vec<Moment>, place: Time) -> Result<(Plot, Vec<Series>)> {
        let words = |moment: &Moment| place.words(&self.runs[moment.run], moment.time);
        let times = Vec::from_iter(moments.iter().map(words));
        let is_one_time = times.iter().all(|time| *time == times[0]);
        let is_one_section = self.sections.len() < 2;
        let entry = |(moment, time): (&Moment, &String)| match (is_one_section, is_one_time) {
            (true, _) => (moment.run, time.clone()),
            (false, true) => (moment.run, moment.part.words()),
            (false, false) => (moment.run, joined([time, &moment.part.words()])),
        };
        let entries = Vec::from_iter(moments.iter().zip(&times).map(entry));
        let (mut names, references) = (self.naming.names(&entries)?, self.references(&moments)?);
        if is_one_time {
            match (place, self.options.own_title()) {
                (Time::InTitle, None) => names.title = joined([&names.title, &times[0]]),
                (Time::InTitle, Some(_)) => {}
                (Time::InCaption(_), _) => names.caption.push(times[0].clone()),
            }
        }
        if let [section] = self.sections[..] {
            match self.options.own_title() {
                None => names.title = joined([&names.title, &section.words()]),
                Some(_) => names.caption.push(section.words()),
            }
        }
        let is_alone = moments.len() == 1 && references.is_empty() && self.plot.data.is_empty();
        if is_alone && (self.is_map && self.fields.len() > 1 || self.options.no_caption) {
            names.move_label_to_caption();
        }
        let series = moments.into_iter().zip(&names.labels).flat_map(|(moment, label)| {
            moment.series.into_iter().map(|series| series.with_label(label))
        });
        let (series, caption) = (series.collect(), joined(&names.caption));
        Ok((Plot { title: names.title, caption, references, ..self.plot.clone() }, series))
    }

    /// For each time and part of the first run.
    fn references(&mut self, moments: &[Moment]) -> Result<Vec<Series>> {
        let mut references = Vec::new();
        for moment in moments.iter().filter(|moment| moment.run == 0) {
            if let Some(case) = &self.exact {
                let when = Time::InTitle.words(&self.runs[0], moment.time);
                let label = self.reference_label("exact", &when, &moment.part, moments);
                for quantity in &self.fields {
                    let field = quantity.field().ok_or_else(|| {
                        InputError::new(format!(
                            "the {} `{quantity}` has no exact solution",
                            if case.gases.find(quantity.name()).is_some() {
                                "fraction of"
                            } else {
                                "tracer"
                            }
                        ))
                        .help("draw it against a finer run, with --reference")
                    })?;
                    let exact = match moment.part.section {
                        Some(own) => Series::exact_section(&label, case, field, moment.time, own),
                        None => Series::exact(&label, case, field, moment.time),
                    };
                    let exact = exact.ok_or_else(|| {
                        let name = &self.runs[0].manifest().case;
                        InputError::new(format!("{name} has no exact {field}"))
                            .help("a case file gives one under [exact]")
                    });
                    references.push(moment.part.mirrored(exact?)?);
                }
            } else if let Some(run) = &self.reference {
                let mut parts = Part::all(run, &self.sections, self.options)?;
                if run.manifest().grid.is_3d() && moment.part.section.is_some() {
                    parts.retain(|part| part.section == moment.part.section);
                }
                let (time, series) = self.read(run, &parts, moment.frame)?;
                self.notes.extend(checkpoint_note(run, moment.frame, time));
                let name = format!("reference, {} cells", run.manifest().grid);
                let when = Time::InTitle.words(run, time);
                let label = self.reference_label(&name, &when, &moment.part, moments);
                references
                    .extend(series.into_iter().flatten().map(|series| series.with_label(&label)));
            }
        }
        Ok(references)
    }

    /// It has the reference's time, unless every map, or a curve of every run, is of that time.
    fn reference_label(&self, name: &str, when: &str, part: &Part, moments: &[Moment]) -> String {
        let name =
            &joined([name, &if self.sections.len() > 1 { part.words() } else { String::new() }]);
        let is_then =
            |moment: &Moment| Time::InTitle.words(&self.runs[moment.run], moment.time) == when;
        let is_plain = match self.is_map {
            true => moments.iter().all(is_then),
            false => (0..self.runs.len())
                .all(|run| moments.iter().any(|moment| moment.run == run && is_then(moment))),
        };
        if is_plain { name.to_owned() } else { joined([name.as_str(), when]) }
    }

    /// The plot with its words, and the curves of each run's log.
    pub fn traces(&self, log: Log) -> Result<(Plot, Vec<Trace>)> {
        let entries = Vec::from_iter((0..self.runs.len()).map(|run| (run, String::new())));
        let mut names = self.naming.names(&entries)?;
        if self.runs.len() == 1 && self.options.label.is_empty() {
            names.move_label_to_caption();
        }
        let fields = self.options.asked_of(&self.runs[0])?.into_iter().map(String::from);
        let columns = Vec::from_iter(self.options.column.iter().cloned().chain(fields));
        let mut traces = Vec::new();
        for ((run, parts), label) in self.runs.iter().zip(&self.parts).zip(&names.labels) {
            let named = |trace: Trace, part: &str| {
                let label = joined([label, part, trace.label()]);
                trace.with_label(&label)
            };
            if log != Log::Surface {
                traces.extend(run.traces(log, &columns)?.into_iter().map(|own| named(own, "")));
                continue;
            }
            for part in parts {
                let words = if parts.len() > 1 { part.words() } else { String::new() };
                let all = run.surface_traces(&columns, part.section)?;
                traces.extend(all.into_iter().map(|trace| named(trace, &words)));
            }
        }
        if log == Log::Surface {
            let ends = self.runs.iter().map(|run| Time::InTitle.words(run, run.manifest().time));
            let ends = Vec::from_iter(ends);
            names.caption.extend(ends.iter().all(|end| *end == ends[0]).then(|| ends[0].clone()));
            if let [section] = self.sections[..] {
                names.caption.push(section.words());
            }
        }
        if self.runs.iter().all(|run| run.manifest().status == Status::Unsettled) {
            names.caption.push("not settled".to_owned());
        }
        let caption = joined(&names.caption);
        Ok((Plot { title: names.title, caption, ..self.plot.clone() }, traces))
    }
}

fn checkpoint_note(run: &StoredRun, frame: Option<usize>, time: f64) -> Option<String> {
    (frame.is_none() && !run.has_ended()).then(|| {
        let (folder, status) = (run.folder().display(), run.manifest().status);
        format!(
            "{folder} is {status}, so this is its checkpoint at {}",
            Time::InTitle.words(run, time)
        )
    })
}
