//! A case's own sources along a row, by the SIMD loops.

use std::ops::Range;

use kernels::rows::blocks::StoredRow;
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::passes::LinePasses;
use kernels::rows::planes::{CellRow, MARGIN, Planes, WIDEST_STRIP};
use kernels::rows::sources::CHUNK;
use kernels::rows::tracers::TracerSources;

use crate::backend::forcing::evaluate::{Chunk, Registers};
use crate::backend::forcing::program::Outputs;
use crate::backend::forcing::tables::{CompiledSources, Forcing};

/// The outputs of the sources' terms for one row.
pub struct SourceRows<T> {
    pub gas: Box<CellRow<T>>,
    outputs: Outputs,
    /// All that follow those.
    tracers: Vec<Box<Planes<T, 1>>>,
    primitives: Box<CellRow<T>>,
    terms: Registers<T, CHUNK>,
    step_limit: Registers<T, CHUNK>,
}

/// The gas in a stretch.
pub enum GasRow<'a, T> {
    /// W, from this place on.
    Primitives(&'a CellRow<T>, usize),
    /// U, in a strip's row of cells.
    Conserved(&'a CellRow<T>),
}

/// Some cells of one row.
pub struct Stretch<'a, T> {
    /// (i, j, k) of the first.
    pub first: [isize; 3],
    pub count: usize,
    pub time: f64,
    /// That of the stage, if its length is to be judged, and otherwise zero.
    pub step: f64,
    /// From the first cell on. It is empty with one gas.
    pub composition: [&'a [T]; 3],
}

impl<'a, T> Stretch<'a, T> {
    /// Those where a source may act, with their places in the stretch. `row` has W from its place `offset` on.
    fn chunks(
        &self,
        forcing: &'a Forcing,
        row: &'a CellRow<T>,
        offset: usize,
    ) -> impl Iterator<Item = (Range<usize>, Chunk<'a, T>)> + use<'a, T> {
        let Self { first: [i, j, k], count, time, step, composition } = *self;
        forcing.pieces(i..i + count as isize, [j, k], CHUNK).map(move |columns| {
            let places = (columns.start - i) as usize..(columns.end - i) as usize;
            let gas = row.0.each_ref().map(|plane| &plane[offset..][places.clone()]);
            let composition = composition.map(|part| part.get(places.start..).unwrap_or_default());
            (places, Chunk { first: [columns.start, j, k], gas, composition, time, step })
        })
    }
}

impl<T: Element> SourceRows<T> {
    /// `None` if the case has no sources of its own.
    pub fn new(forcing: &Forcing) -> Option<Self> {
        let sources = forcing.sources.as_ref()?;
        let outputs @ Outputs { components, .. } = sources.outputs;
        Some(Self {
            gas: CellRow::new(),
            outputs,
            tracers: sources.terms.outputs[components..].iter().map(|_| Planes::new()).collect(),
            primitives: CellRow::new(),
            terms: Registers::new(&sources.terms),
            step_limit: Registers::new(&sources.step_limit),
        })
    }

    pub fn of_tracer(&self, tracer: usize) -> TracerSources<'_, T> {
        let row = |output: usize| &self.tracers[output - self.outputs.components].0[0];
        TracerSources {
            gain: row(self.outputs.gain(tracer)),
            loss: row(self.outputs.loss(tracer)),
            mass: &self.gas.0[0],
        }
    }

    /// The same for the half step of its profile, which a fraction by volume takes without them.
    pub fn for_profile(&self, tracer: usize) -> Option<TracerSources<'_, T>> {
        (!self.outputs.tracers.is_by_volume(tracer)).then(|| self.of_tracer(tracer))
    }

    /// Once they are evaluated, makes them [those of the predictor](Outputs::predictor_energy) in so many places.
    pub fn suit_predictor(&mut self, count: usize) {
        let components = self.outputs.components;
        if let Some(row) = self.outputs.predictor_energy().checked_sub(components) {
            self.gas.0[components - 1][..count].copy_from_slice(&self.tracers[row].0[0][..count]);
        }
    }

    /// Fills these rows, from their first place on.
    pub fn evaluate(
        &mut self,
        passes: &dyn LinePasses<T>,
        forcing: &Forcing,
        stretch: Stretch<T>,
        gas: GasRow<T>,
    ) {
        let Some(CompiledSources { terms, .. }) = &forcing.sources else { return };
        let (row, offset) = match gas {
            GasRow::Primitives(row, offset) => (row, offset),
            GasRow::Conserved(cells) => {
                passes.primitives(cells, &mut self.primitives, 0..stretch.count);
                (&*self.primitives, 0)
            }
        };
        let mut done = 0;
        let end = (stretch.count..stretch.count, None);
        let chunks =
            stretch.chunks(forcing, row, offset).map(|(places, chunk)| (places, Some(chunk)));
        for (places, chunk) in chunks.chain([end]) {
            if let Some(chunk) = chunk {
                self.terms.run(Some(forcing), terms, &chunk, &|operation, operands, out| {
                    passes.arithmetic(operation, operands, out)
                });
            }
            let planes = self.gas.0[..self.outputs.components]
                .iter_mut()
                .chain(self.tracers.iter_mut().map(|planes| &mut planes.0[0]));
            for (output, plane) in planes.enumerate() {
                plane[done..places.start].fill(T::from_f64(0.0));
                plane[places.clone()]
                    .copy_from_slice(&self.terms.output(terms, output)[..places.len()]);
            }
            done = places.end;
        }
    }

    /// One over the longest step that they allow in a `row` of U, with one gas. `passes` must be Hancock's, which load W.
    pub fn fastest(
        &mut self,
        passes: &dyn LinePasses<T>,
        forcing: &Forcing,
        row: StoredRow<T>,
        [j, k]: [isize; 2],
        time: f64,
    ) -> f64 {
        let mut fastest = 0.0f64;
        if forcing.pieces(0..forcing.nx() as isize, [j, k], CHUNK).next().is_none() {
            return fastest;
        }
        for i in (0..forcing.nx()).step_by(WIDEST_STRIP) {
            let blocks =
                row.blocks(i / MOST_LANES..row.gas.len().min((i + WIDEST_STRIP) / MOST_LANES));
            passes.load_state([blocks; 2], 0, &mut self.primitives, MARGIN);
            let stretch = Stretch {
                first: [i as isize, j, k],
                count: WIDEST_STRIP.min(forcing.nx() - i),
                time,
                step: 0.0,
                composition: [&[]; 3],
            };
            for (_, chunk) in stretch.chunks(forcing, &self.primitives, MARGIN) {
                let (rate, _) =
                    self.step_limit.fastest(forcing, &chunk, &|operation, operands, out| {
                        passes.arithmetic(operation, operands, out)
                    });
                fastest = fastest.max(rate);
            }
        }
        fastest
    }
}
