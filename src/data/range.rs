//! The span of values that an axis or a colour map covers.

use super::cells::Cells;
use super::field::Field;
use super::quantity::Quantity;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl From<[f64; 2]> for Range {
    fn from([low, high]: [f64; 2]) -> Self {
        Self { low, high }
    }
}

impl From<Range> for [f64; 2] {
    fn from(range: Range) -> Self {
        [range.low, range.high]
    }
}

impl Range {
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    /// The smallest range that holds all the finite `values`.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        finite.fold(Self::EMPTY, |range, value| range.union([value; 2].into()))
    }

    /// Of a tracer's mass fraction in the gas.
    pub(crate) fn of_tracer(cells: &Cells, tracer: usize) -> Self {
        Self::of((0..cells.count()).map(|index| cells.fraction(tracer, index)))
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// Widened if it is empty or as narrow as single-precision round-off, so that a constant
    /// field looks constant.
    pub fn drawable(self) -> Self {
        if self.low > self.high {
            return [0.0, 1.0].into();
        }
        let size = self.low.abs().max(self.high.abs());
        if self.width() > 2e-6 * size {
            return self;
        }
        let margin = if size > 0.0 { 0.1 * size } else { 1.0 };
        [self.low - margin, self.high + margin].into()
    }

    /// What a colour map covers of a field with this range. Vorticity has zero in the middle.
    pub fn for_colors(self, field: &Quantity) -> Self {
        match field {
            Quantity::Field(field) if field.is_signed_rotation() => self.round_zero(),
            Quantity::Field(Field::Schlieren) | Quantity::Tracer(_) => [0.0, 1.0].into(),
            _ => self.drawable(),
        }
    }

    /// The smallest that holds it, and has zero in the middle.
    pub fn round_zero(self) -> Self {
        let size = self.high.max(-self.low);
        Self::from([-size, size]).drawable()
    }

    /// With `share` of the width added at each end.
    pub fn padded(self, share: f64) -> Self {
        [self.low - share * self.width(), self.high + share * self.width()].into()
    }

    /// 0 at the low end and 1 at the high end.
    #[inline]
    pub fn fraction(self, value: f64) -> f64 {
        (value - self.low) / self.width()
    }
}
