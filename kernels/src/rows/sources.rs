//! The rows of what varies from cell to cell besides the gas: gravity, and a case's own sources.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes};
use super::loops::{Loops, for_lanes};
use super::metric::RowMetric;
use super::planes::{CellRow, MARGIN, Planes};
use crate::scheme::arithmetic::Operation;
use crate::scheme::source::Sources;

/// The acceleration along x and y, and then the potential drops. Columns lie as in a row of cells.
pub type GravityRow<T> = Planes<T, 4>;

/// What the cells of one row bring.
#[derive(Clone, Copy)]
pub struct RowSources<'a, T> {
    pub metric: RowMetric<'a, T>,
    /// With the place in it of the pass's first column.
    pub gravity: Option<(&'a GravityRow<T>, usize)>,
    /// What the case's own sources add to dU/dt, from that column on.
    pub prescribed: Option<&'a CellRow<T>>,
}

/// The cells for which a case's expressions are evaluated together.
pub const CHUNK: usize = 128;

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    /// All sources of the cells that start `at` columns into the row.
    #[inline(always)]
    pub fn sources_at(&self, row: &RowSources<T>, at: usize) -> Sources<Lanes<S, T>, N> {
        let mut sources = self.sources_in(&row.metric, at);
        if let Some((Planes([along_x, along_y, ..]), shift)) = row.gravity {
            let at = at + shift;
            sources.gravity =
                Some([Lanes::load(self.simd, along_x, at), Lanes::load(self.simd, along_y, at)]);
        }
        if let Some(prescribed) = row.prescribed {
            sources.prescribed = Some(prescribed.load(self.simd, at));
        }
        sources
    }

    pub fn primitives(self, cells: &CellRow<T>, out: &mut CellRow<T>, range: Range<usize>) {
        let cells = cells.starting_at(MARGIN);
        self.simd.vectorize(
            #[inline(always)]
            move || {
                let gas = self.gas();
                for_lanes!(at in range, { out.store(at, gas.primitives::<N>(cells.load(self.simd, at))) });
            },
        );
    }

    pub fn arithmetic(
        self,
        operation: Operation,
        operands: [&[T; CHUNK]; 3],
        out: &mut [T; CHUNK],
    ) {
        let (simd, [a, b, c]) = (self.simd, operands);
        // A loop for each operation, so that none branches on it.
        macro_rules! each_of {
            ($($name:ident)+) => {
                match operation {$(
                    Operation::$name => for at in (0..CHUNK).step_by(Lanes::<S, T>::COUNT) {
                        let operands = [Lanes::load(simd, a, at), Lanes::load(simd, b, at), Lanes::load(simd, c, at)];
                        Operation::$name.apply(operands).store(out, at);
                    },
                )+}
            };
        }
        simd.vectorize(
            #[inline(always)]
            move || each_of!(Add Multiply Divide Min Max Abs Sqrt Less If),
        );
    }
}
