//! Error against run time, on logarithmic axes.

use super::chart::{self, Chart, Curve};
use crate::basics::error::InputError;
use crate::data::field::Field;
use crate::data::range::Range;
use crate::figure::files::render::Figure;
use crate::figure::groups::Role;
use crate::figure::layout::axes::Axis;
use crate::figure::plot::Plot;

/// What one method reached on a series of grids.
#[derive(Clone, Debug)]
pub struct Efficiency {
    label: String,
    points: Vec<[f64; 2]>,
}

impl Efficiency {
    /// Each point is `[seconds, error]`. One that is not positive has no logarithm, and is left out.
    pub fn new(label: &str, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let logarithms = points.into_iter().map(|point| point.map(f64::log10));
        let mut points: Vec<_> =
            logarithms.filter(|point| point.iter().all(|value| value.is_finite())).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Self { label: label.to_owned(), points }
    }

    /// Lays out a figure of `methods`, whose errors are the mean ones of `field`.
    pub fn draw(title: &str, field: Field, methods: &[Self]) -> Result<Figure, InputError> {
        let points = || methods.iter().flat_map(|method| &method.points);
        if points().next().is_none() {
            return Err(InputError::new("no error is above zero, so there is nothing to plot"));
        }
        let [across, up] = [0, 1].map(|k| {
            // Any half of a decade holds a tick.
            let range = Range::of(points().map(|point| point[k]));
            let margin = (0.05 * range.width()).max(0.25 - range.width() / 2.0);
            Range::from([range.low - margin, range.high + margin])
        });
        let curve = |Self { label, points }: &Self| Curve {
            label: label.clone(),
            points: points.iter().map(|&[time, error]| [time, 10f64.powf(error)]).collect(),
            role: Role::Result,
        };
        let curves: Vec<Curve> = methods.iter().map(curve).collect();
        let plot = Plot {
            title: title.to_owned(),
            range: Some([up.low, up.high].map(|end| 10f64.powf(end))),
            log: true,
            markers: true,
            ..Plot::default()
        };
        let quantity = format!("mean error of {}", field.label());
        let x = Axis::logarithmic("run time in seconds", across);
        chart::draw(&plot, &[Chart { quantity, curves, is_inverted: false }], x)
    }
}
