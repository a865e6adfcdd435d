//! What a figure calls its runs: a title and a caption for what they share, and a label for the rest.

use super::options::PlotOptions;
use crate::basics::error::InputError;
use crate::basics::text::exact_number;
use crate::case::model::case::Case;
use crate::output::stored::StoredRun;

/// A curve or a map: the index of its run, and its time in words.
pub type Entry = (usize, String);

pub struct Names {
    pub title: String,
    pub caption: Vec<String>,
    /// For each entry.
    pub labels: Vec<String>,
}

impl Names {
    /// For a lone curve or map, which needs no label to tell it from others.
    pub fn move_label_to_caption(&mut self) {
        self.caption.insert(0, std::mem::take(&mut self.labels[0]));
    }
}

/// The parts that are not empty, with commas between.
pub fn joined(parts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let parts = parts.into_iter().map(|part| part.as_ref().to_owned());
    Vec::from_iter(parts.filter(|part| !part.is_empty())).join(", ")
}

/// A time to four significant digits.
pub fn at_time(time: f64) -> String {
    format!("t = {}", exact_number(format!("{time:.3e}").parse().unwrap_or(time)))
}

fn are_equal<T: PartialEq>(items: impl IntoIterator<Item = T>) -> bool {
    let mut items = items.into_iter();
    items.next().is_none_or(|first| items.all(|item| item == first))
}

/// The words for some runs, whatever their times.
pub struct Naming {
    title: String,
    /// The changed values that all runs share.
    caption: Vec<String>,
    runs: Vec<Description>,
    /// The user's labels.
    given: Vec<String>,
}

/// All that may set a run apart.
struct Description {
    subject: String,
    method: String,
    cells: String,
    changes: String,
    theta: String,
    precision: String,
    folder: String,
}

impl Description {
    /// In the order of a label.
    fn parts<'a>(&'a self, time: &'a str) -> [&'a str; 7] {
        [
            &self.subject,
            &self.method,
            &self.cells,
            &self.changes,
            time,
            &self.theta,
            &self.precision,
        ]
    }
}

impl Naming {
    pub fn new(runs: &[StoredRun], options: &PlotOptions) -> Self {
        let manifests = || runs.iter().map(StoredRun::manifest);
        // A run whose record of its case is damaged can still be drawn.
        let cases: Vec<Option<Case>> = manifests().map(|run| run.case().ok()).collect();
        let own_title = options.own_title();
        let titles =
            Vec::from_iter(manifests().zip(&cases).map(|(run, case)| match (own_title, case) {
                (Some(title), Some(case)) => case.fill_in(title),
                _ => own_title.unwrap_or(&run.title).to_owned(),
            }));

        let share_title = are_equal(&titles);
        let share_case = are_equal(manifests().map(|run| &run.case));
        let change_same_keys = !runs[0].manifest().changes.is_empty()
            && are_equal(manifests().map(|run| Vec::from_iter(run.changes.keys())));
        // Titles that differ name the runs, unless the changed values tell more briefly how they differ.
        let titles_are_labels =
            !share_title && (own_title.is_some() || share_case && !change_same_keys);

        let shown_title = if share_title || titles_are_labels { own_title } else { Some("") };
        let changes: Vec<Vec<String>> = cases
            .iter()
            .map(|case| case.iter().flat_map(|case| case.unshown_values(shown_title)).collect())
            .collect();
        let mut caption = changes[0].clone();
        caption.retain(|change| changes.iter().all(|own| own.contains(change)));

        let describe = |(index, run): (usize, &StoredRun)| {
            let manifest = run.manifest();
            let correction = if manifest.settings.low_mach { "low-Mach" } else { "" };
            Description {
                subject: if titles_are_labels { &titles[index] } else { &manifest.case }.clone(),
                method: joined([&manifest.settings.method(), correction]),
                cells: format!("{} cells", manifest.grid),
                changes: joined(changes[index].iter().filter(|change| !caption.contains(change))),
                theta: format!("\u{3b8} = {}", manifest.settings.theta),
                precision: manifest.settings.precision().to_string(),
                folder: run.folder().to_string_lossy().into_owned(),
            }
        };
        Self {
            title: if share_title { titles[0].clone() } else { String::new() },
            runs: runs.iter().enumerate().map(describe).collect(),
            caption,
            given: options.label.clone(),
        }
    }

    pub fn names(&self, entries: &[Entry]) -> Result<Names, InputError> {
        let has_several_times = entries.len() > self.runs.len();
        let by_run = |name: &dyn Fn(usize) -> String| {
            let label = |(run, time): &Entry| {
                joined([&*name(*run), if has_several_times { time } else { "" }])
            };
            entries.iter().map(label).collect()
        };
        let labels = match self.given.len() {
            0 => self
                .differences(entries)
                .unwrap_or_else(|| by_run(&|run| self.runs[run].folder.clone())),
            count if count == entries.len() => self.given.clone(),
            count if count == self.runs.len() => by_run(&|run| self.given[run].clone()),
            count => {
                let runs = self.runs.len();
                return Err(InputError::new(format!("there are {count} labels for {runs} runs")));
            }
        };
        Ok(Names { title: self.title.clone(), caption: self.caption.clone(), labels })
    }

    /// What sets each entry apart, if that tells them all from each other.
    fn differences(&self, entries: &[Entry]) -> Option<Vec<String>> {
        if let [(run, _)] = entries {
            return Some(vec![joined([&self.runs[*run].method, &self.runs[*run].cells])]);
        }
        let all = Vec::from_iter(entries.iter().map(|(run, time)| self.runs[*run].parts(time)));
        let differs = |k: &usize| !are_equal(all.iter().map(|parts| parts[*k]));
        let labels = Vec::from_iter(
            all.iter().map(|parts| joined((0..parts.len()).filter(differs).map(|k| parts[k]))),
        );
        let is_new = |k: usize| !labels[k].is_empty() && !labels[..k].contains(&labels[k]);
        (0..labels.len()).all(is_new).then_some(labels)
    }
}
