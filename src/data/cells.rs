//! The conserved variables of every cell, in either precision.

use std::ops::Range;

use kernels::scheme::real::Float;
use kernels::scheme::state::{Conserved, StateVector};

use super::grid::Grid;
use super::precision::Precision;
use crate::basics::error::Result;
use crate::basics::memory::try_zeroed;

/// (rho, rho u, rho v, rho w, E) as the scheme holds it, which is without rho w if `N` is 1.
#[inline]
pub fn narrowed<T: Float, const N: usize>(cell: [f64; 5]) -> Conserved<T, N> {
    Conserved::from_fn(|k| T::from_f64(cell[if k == N + 2 { 4 } else { k }]))
}

/// The way back.
#[inline]
pub fn widened<T: Float, const N: usize>(cell: Conserved<T, N>) -> [f64; 5] {
    let mut all = [0.0; 5];
    cell.for_each(|k, value| all[if k == N + 2 { 4 } else { k }] = value.to_f64());
    all
}

/// The names along the last axis of a state's .npy file.
pub fn components(is_3d: bool, tracers: &[String]) -> Vec<String> {
    let gas = ["rho", "rho_u", "rho_v", "rho_w", "energy"];
    let gas = gas.into_iter().filter(|&name| is_3d || name != "rho_w");
    gas.map(str::to_owned).chain(tracers.iter().cloned()).collect()
}

/// How many tracers a cell stores, with those of its [gases](super::gases). The last are fractions by volume.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TracerCount {
    pub all: usize,
    pub by_volume: usize,
}

impl TracerCount {
    #[inline]
    pub fn by_mass(self) -> usize {
        self.all - self.by_volume
    }

    #[inline]
    pub fn is_by_volume(self, tracer: usize) -> bool {
        tracer >= self.by_mass()
    }

    /// What a cell of this `density` stores of a tracer, over its fraction.
    #[inline]
    pub fn factor(self, tracer: usize, density: f64) -> f64 {
        if self.is_by_volume(tracer) { f64::from(density != 0.0) } else { density }
    }
}

/// Cells are in the order of their [indices](super::grid::Grid): x runs fastest, and the lowest y comes first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Arrays<T> {
    /// (rho, rho u, rho v, E) for each cell.
    pub gas: Vec<[T; 4]>,
    /// rho w for each cell in 3-D, and otherwise empty.
    pub z_momentum: Vec<T>,
    /// The first tracer's partial density rho Y in every cell, then the second's, and so on. A fraction
    /// by volume is stored as it is.
    pub tracers: Vec<T>,
    pub tracer_count: TracerCount,
}

impl<T: Float> Arrays<T> {
    pub fn zeroed(count: usize, is_3d: bool, tracer_count: TracerCount) -> Result<Self> {
        Ok(Self {
            gas: try_zeroed(count)?,
            z_momentum: try_zeroed(if is_3d { count } else { 0 })?,
            tracers: try_zeroed(count * tracer_count.all)?,
            tracer_count,
        })
    }

    /// The same in another number type.
    pub fn map<U>(&self, convert: impl Fn(T) -> U) -> Arrays<U> {
        Arrays {
            gas: self.gas.iter().map(|cell| cell.map(&convert)).collect(),
            z_momentum: self.z_momentum.iter().copied().map(&convert).collect(),
            tracers: self.tracers.iter().copied().map(&convert).collect(),
            tracer_count: self.tracer_count,
        }
    }

    #[inline]
    fn gas_components(&self) -> usize {
        4 + usize::from(!self.z_momentum.is_empty())
    }

    /// See [`Cells::cell`].
    #[inline]
    pub fn cell(&self, index: usize) -> [T; 5] {
        let [rho, m, n, energy] = self.gas[index];
        [rho, m, n, self.z_momentum.get(index).copied().unwrap_or(rho.zero()), energy]
    }

    #[inline]
    pub fn set_cell(&mut self, index: usize, [rho, m, n, l, energy]: [T; 5]) {
        self.gas[index] = [rho, m, n, energy];
        if let Some(z_momentum) = self.z_momentum.get_mut(index) {
            *z_momentum = l;
        }
    }

    /// See [`Cells::component`].
    #[inline]
    pub fn component(&self, component: usize, index: usize) -> f64 {
        match component.checked_sub(self.gas_components()) {
            None if self.z_momentum.is_empty() => self.gas[index][component].to_f64(),
            None => self.cell(index)[component].to_f64(),
            Some(tracer) => self.tracers[tracer * self.gas.len() + index].to_f64(),
        }
    }

    fn mirror(&mut self, side: usize) {
        let above = || (0..side).flat_map(|j| (0..j).map(move |i| (j * side + i, i * side + j)));
        for (image, source) in above() {
            let [rho, m, n, energy] = self.gas[source];
            self.gas[image] = [rho, n, m, energy];
        }
        self.gas.iter_mut().step_by(side + 1).for_each(|cell| cell[2] = cell[1]);
        for tracer in self.tracers.chunks_mut(side * side) {
            above().for_each(|(image, source)| tracer[image] = tracer[source]);
        }
    }

    fn scale(&mut self, factors: [f64; 4]) {
        let scaled = |value: T, factor: f64| T::from_f64(value.to_f64() * factor);
        for cell in &mut self.gas {
            *cell = std::array::from_fn(|k| scaled(cell[k], factors[k]));
        }
        self.z_momentum.iter_mut().for_each(|value| *value = scaled(*value, factors[1]));
        let by_mass = &mut self.tracers[..self.tracer_count.by_mass() * self.gas.len()];
        by_mass.iter_mut().for_each(|value| *value = scaled(*value, factors[0]));
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cells {
    F32(Arrays<f32>),
    F64(Arrays<f64>),
}

impl From<Arrays<f32>> for Cells {
    fn from(arrays: Arrays<f32>) -> Self {
        Self::F32(arrays)
    }
}

impl From<Arrays<f64>> for Cells {
    fn from(arrays: Arrays<f64>) -> Self {
        Self::F64(arrays)
    }
}

/// Evaluates `$body` with the arrays of either precision.
macro_rules! in_either {
    ($cells:expr, $arrays:ident => $body:expr) => {
        match $cells {
            Cells::F32($arrays) => $body,
            Cells::F64($arrays) => $body,
        }
    };
}

impl Cells {
    /// With no tracers.
    pub fn zeroed(precision: Precision, grid: &Grid) -> Result<Self> {
        Self::zeroed_cells(precision, grid.cell_count(), grid.is_3d())
    }

    /// The same for cells that make up no grid.
    pub fn zeroed_cells(precision: Precision, count: usize, is_3d: bool) -> Result<Self> {
        Ok(match precision {
            Precision::F32 => Self::F32(Arrays::zeroed(count, is_3d, TracerCount::default())?),
            Precision::F64 => Self::F64(Arrays::zeroed(count, is_3d, TracerCount::default())?),
        })
    }

    /// The same gas with so many tracers, all zero.
    pub fn with_tracers(mut self, count: TracerCount) -> Result<Self> {
        in_either!(&mut self, arrays => (arrays.tracers, arrays.tracer_count) = (try_zeroed(count.all * arrays.gas.len())?, count));
        Ok(self)
    }

    pub fn precision(&self) -> Precision {
        match self {
            Self::F32(_) => Precision::F32,
            Self::F64(_) => Precision::F64,
        }
    }

    pub fn count(&self) -> usize {
        in_either!(self, arrays => arrays.gas.len())
    }

    #[inline]
    pub fn tracer_count(&self) -> TracerCount {
        in_either!(self, arrays => arrays.tracer_count)
    }

    /// The variables of the gas that are stored: 5 in 3-D, and otherwise 4.
    pub fn gas_components(&self) -> usize {
        in_either!(self, arrays => arrays.gas_components())
    }

    /// (rho, rho u, rho v, rho w, E), with no rho w unless the grid is 3-D.
    #[inline]
    pub fn cell(&self, index: usize) -> [f64; 5] {
        in_either!(self, arrays => arrays.cell(index).map(Float::to_f64))
    }

    pub fn set_cell(&mut self, index: usize, cell: [f64; 5]) {
        in_either!(self, arrays => arrays.set_cell(index, cell.map(Float::from_f64)));
    }

    /// (rho, rho u, rho v, E). In 3-D no pressure follows from these alone.
    #[inline]
    pub fn get(&self, index: usize) -> [f64; 4] {
        in_either!(self, arrays => arrays.gas[index].map(Float::to_f64))
    }

    pub fn set(&mut self, index: usize, cell: [f64; 4]) {
        in_either!(self, arrays => arrays.gas[index] = cell.map(Float::from_f64));
    }

    /// rho Y, or a fraction by volume.
    #[inline]
    pub fn tracer(&self, tracer: usize, index: usize) -> f64 {
        in_either!(self, arrays => arrays.tracers[tracer * arrays.gas.len() + index].to_f64())
    }

    pub fn set_tracer(&mut self, tracer: usize, index: usize, partial_density: f64) {
        let index = tracer * self.count() + index;
        in_either!(self, arrays => arrays.tracers[index] = Float::from_f64(partial_density));
    }

    /// One of the [gas's variables](Self::gas_components), or after those a tracer's rho Y.
    #[inline]
    pub fn component(&self, component: usize, index: usize) -> f64 {
        in_either!(self, arrays => arrays.component(component, index))
    }

    /// Of either kind. It is NaN in a solid.
    pub fn fraction(&self, tracer: usize, index: usize) -> f64 {
        self.tracer(tracer, index) / self.tracer_count().factor(tracer, self.get(index)[0])
    }

    /// The gas in each cell.
    pub fn iter(&self) -> impl Iterator<Item = [f64; 4]> {
        (0..self.count()).map(|index| self.get(index))
    }

    /// Fills the cells above the diagonal of a square grid from those below it.
    pub fn mirror(&mut self, side: usize) {
        in_either!(self, arrays => arrays.mirror(side));
    }

    /// Multiplies (rho, rho u, rho v, E) by `factors`, rho w as rho u, and each rho Y as rho.
    pub fn scale(&mut self, factors: [f64; 4]) {
        in_either!(self, arrays => arrays.scale(factors));
    }

    /// The bytes of some `cells` in each plane: that of the gas, any of rho w, and one for each tracer.
    pub fn planes(&self, cells: Range<usize>) -> [Vec<&[u8]>; 3] {
        let parts = [self.bytes(), self.z_momentum_bytes(), self.tracer_bytes()];
        let mut widths = self.plane_widths().into_iter();
        parts.map(|part| {
            let width = widths.next().unwrap_or_default();
            let planes = part.chunks(self.count() * width);
            planes.map(|plane| &plane[cells.start * width..cells.end * width]).collect()
        })
    }

    pub fn planes_mut(&mut self, cells: Range<usize>) -> [Vec<&mut [u8]>; 3] {
        let (count, mut widths) = (self.count(), self.plane_widths().into_iter());
        let parts: [&mut [u8]; 3] = in_either!(self, arrays => [
            bytemuck::cast_slice_mut(&mut arrays.gas),
            bytemuck::cast_slice_mut(&mut arrays.z_momentum),
            bytemuck::cast_slice_mut(&mut arrays.tracers),
        ]);
        parts.map(|part| {
            let width = widths.next().unwrap_or_default();
            let planes = part.chunks_mut(count * width);
            planes.map(|plane| &mut plane[cells.start * width..cells.end * width]).collect()
        })
    }

    /// The bytes of one cell in those.
    pub fn plane_widths(&self) -> [usize; 3] {
        [4, 1, 1].map(|numbers| numbers * self.precision().number_bytes() as usize)
    }

    /// Of (rho, rho u, rho v, E).
    pub fn bytes(&self) -> &[u8] {
        in_either!(self, arrays => bytemuck::cast_slice(&arrays.gas))
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        in_either!(self, arrays => bytemuck::cast_slice_mut(&mut arrays.gas))
    }

    pub fn z_momentum_bytes(&self) -> &[u8] {
        in_either!(self, arrays => bytemuck::cast_slice(&arrays.z_momentum))
    }

    pub fn z_momentum_bytes_mut(&mut self) -> &mut [u8] {
        in_either!(self, arrays => bytemuck::cast_slice_mut(&mut arrays.z_momentum))
    }

    pub fn tracer_bytes(&self) -> &[u8] {
        in_either!(self, arrays => bytemuck::cast_slice(&arrays.tracers))
    }

    pub fn tracer_bytes_mut(&mut self) -> &mut [u8] {
        in_either!(self, arrays => bytemuck::cast_slice_mut(&mut arrays.tracers))
    }
}
