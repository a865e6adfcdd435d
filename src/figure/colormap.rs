//! Colours for values.

use super::Range;

/// A colour map over a range, tabulated for speed.
pub struct Palette {
    colors: Vec<[u8; 3]>,
    range: Range,
}

impl Palette {
    /// NaN stands for a solid.
    pub const SOLID: [u8; 3] = [128; 3];
    const STEPS: usize = 256;

    pub fn new(range: Range) -> Self {
        let color = |step| colorous::VIRIDIS.eval_rational(step, Self::STEPS).into_array();
        Self { colors: (0..Self::STEPS).map(color).collect(), range: range.drawable() }
    }

    #[inline]
    pub fn color(&self, value: f64) -> [u8; 3] {
        if value.is_nan() {
            return Self::SOLID;
        }
        let step = (self.range.fraction(value) * Self::STEPS as f64) as usize;
        self.colors[step.min(Self::STEPS - 1)]
    }
}
