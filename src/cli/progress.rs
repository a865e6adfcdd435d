//! A progress bar on a terminal, and occasional plain lines elsewhere.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use ldcu::{Progress, Simulation};

use super::print::{duration, rate, rounded, say};

const BAR_STEPS: u64 = 1000;
const BAR_INTERVAL: Duration = Duration::from_millis(100);
const FIRST_LINE_AFTER: Duration = Duration::from_secs(5);
const LONGEST_LINE_INTERVAL: Duration = Duration::from_secs(60);

pub struct Reporter {
    bar: Option<ProgressBar>,
    cells: f64,
    /// A steady run has none, and nothing foretells when it will settle.
    t_end: Option<f64>,
    step_limit: Option<u64>,
    start: Progress,
    started: Instant,
    next_report: Duration,
}

impl Reporter {
    pub fn new(simulation: &Simulation, step_limit: Option<u64>) -> Self {
        let style =
            ProgressStyle::with_template("{bar:12} {wide_msg}").expect("the template is valid");
        let bar =
            std::io::stderr().is_terminal().then(|| ProgressBar::new(BAR_STEPS).with_style(style));
        Self {
            next_report: if bar.is_some() { BAR_INTERVAL } else { FIRST_LINE_AFTER },
            bar,
            cells: simulation.case().grid().cell_count() as f64,
            t_end: (!simulation.settings().steady).then(|| simulation.case().t_end()),
            step_limit,
            start: simulation.progress(),
            started: Instant::now(),
        }
    }

    /// The share of the work since the start that is done.
    fn share(&self, progress: Progress) -> f64 {
        let of_steps = self.step_limit.map_or(0.0, |limit| {
            (progress.steps - self.start.steps) as f64 / (limit - self.start.steps) as f64
        });
        let of_time = |t_end: f64| (progress.time - self.start.time) / (t_end - self.start.time);
        self.t_end.map_or(0.0, of_time).max(of_steps)
    }

    pub fn report(&mut self, progress: Progress) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_report
            || self.share(progress) >= 1.0
            || progress.steps == self.start.steps
        {
            return;
        }
        let (seconds, share) = (elapsed.as_secs_f64(), self.share(progress));
        let (steps, speed) = (
            progress.steps,
            rate(self.cells * (progress.steps - self.start.steps) as f64 / seconds),
        );
        let message = match self.t_end {
            Some(_) => {
                let (time, left) =
                    (rounded(progress.time), duration(seconds * (1.0 - share) / share));
                format!("t = {time}, step {steps}, {speed}, {left} left")
            }
            None => format!("step {steps}, {speed}, not settled yet"),
        };
        if let Some(bar) = &self.bar {
            bar.set_message(message);
            bar.set_position((share * BAR_STEPS as f64) as u64);
            self.next_report = elapsed + BAR_INTERVAL;
        } else {
            let done = self.t_end.map(|_| format!("{:3.0}%  ", 100.0 * share));
            say!("{}{message}", done.unwrap_or_default());
            self.next_report = elapsed + elapsed.min(LONGEST_LINE_INTERVAL);
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
