//! The reference's copies of the state.

use std::ops::Range;

use kernels::scheme::real::Float;
use kernels::scheme::state::{Conserved, StateVector};

use crate::basics::error::Result;
use crate::data::cells::{Arrays, Cells, TracerCount, narrowed, widened};

/// Laid out as [`Arrays`] are.
#[derive(Clone)]
pub struct State<T, const N: usize = 1> {
    pub gas: Vec<Conserved<T, N>>,
    pub tracers: Vec<T>,
}

impl<T: Float, const N: usize> State<T, N> {
    pub fn new(cells: &Cells) -> Self {
        let indices = 0..cells.count();
        let of_tracer =
            |tracer| indices.clone().map(move |index| T::from_f64(cells.tracer(tracer, index)));
        Self {
            gas: indices.clone().map(|index| narrowed(cells.cell(index))).collect(),
            tracers: (0..cells.tracer_count().all).flat_map(of_tracer).collect(),
        }
    }

    pub fn arrays(&self, tracer_count: TracerCount) -> Result<Arrays<T>> {
        let mut arrays = Arrays::zeroed(self.gas.len(), N > 1, tracer_count)?;
        arrays.tracers.copy_from_slice(&self.tracers);
        for (index, &cell) in self.gas.iter().enumerate() {
            arrays.set_cell(index, widened(cell).map(T::from_f64));
        }
        Ok(arrays)
    }

    /// What the cell with this `index` stores of a tracer.
    #[inline]
    pub fn tracer(&self, tracer: usize, index: usize) -> T {
        self.tracers[tracer * self.gas.len() + index]
    }

    /// The numbers of the cells with these `indices`, as the bytes of f64.
    pub fn copy_cells(&self, indices: Range<usize>, bytes: &mut Vec<u8>) {
        bytes.clear();
        let mut append = |value: T| bytes.extend(value.to_f64().to_le_bytes());
        for index in indices {
            self.gas[index].for_each(|_, value| append(value));
            self.tracers
                .iter()
                .skip(index)
                .step_by(self.gas.len())
                .for_each(|&value| append(value));
        }
    }

    /// The way back.
    pub fn set_cells(&mut self, indices: Range<usize>, bytes: &[u8]) {
        let (count, numbers) = (self.gas.len(), bytes.as_chunks().0);
        for (index, cell) in indices.zip(numbers.chunks(N + 3 + self.tracers.len() / count)) {
            let number = |k: usize| T::from_f64(f64::from_le_bytes(cell[k]));
            self.gas[index] = Conserved::from_fn(number);
            let tracers = self.tracers.iter_mut().skip(index).step_by(count);
            (N + 3..).zip(tracers).for_each(|(k, value)| *value = number(k));
        }
    }
}
