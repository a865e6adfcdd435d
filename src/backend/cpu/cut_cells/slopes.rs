//! The control volumes in batches, so that slopes are fitted to several at once.

use std::collections::HashMap;

use kernels::rows::blocks::Block;
use kernels::rows::cut_cells::{NeighbourLanes, VolumeLanes};
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::passes::Passes;
use kernels::scheme::hancock::Prediction;
use kernels::scheme::state::Primitives;

use crate::backend::cpu::state::{cell_of, set_cell};
use crate::backend::cut_cells::mesh::{ControlVolume, rounded, signed};
use crate::backend::operator::SpatialOperator;
use crate::backend::problem::Problem;
use crate::body::Place;

/// As many volumes as a block has lanes.
struct Batch<T> {
    volumes: VolumeLanes<T>,
    neighbours: Vec<NeighbourLanes<T>>,
    /// For the volumes and then for each of their neighbours, the places in [`Batches::cells`].
    cells: Vec<[usize; MOST_LANES]>,
}

pub struct Batches<T> {
    /// The cells whose states are read, and whether each is stored as its mirror image.
    pub cells: Vec<(Place, bool)>,
    batches: Vec<Batch<T>>,
}

impl<T: Element> Batches<T> {
    pub fn new(problem: &Problem) -> Self {
        let (mesh, is_symmetric) = (&problem.cut_cells, problem.symmetric);
        let (mut cells, mut known) = (Vec::new(), HashMap::new());
        let mut number_of = |place: Place| {
            *known.entry(place).or_insert_with(|| {
                cells.push((place, is_symmetric && place[0] < place[1]));
                cells.len() - 1
            })
        };
        let batch = |volumes: &[ControlVolume]| {
            let most = volumes.iter().map(|volume| volume.neighbours.len()).max().unwrap_or(0);
            let mut batch = Batch::<T> {
                volumes: bytemuck::Zeroable::zeroed(),
                neighbours: bytemuck::zeroed_vec(most),
                cells: vec![[0; MOST_LANES]; 1 + most],
            };
            for (lane, volume) in (0..MOST_LANES).zip(volumes.iter().cycle()) {
                let set = |[x, y]: &mut [[T; MOST_LANES]; 2], pair| [x[lane], y[lane]] = pair;
                let place = signed(volume.cells[0]);
                set(&mut batch.volumes.extent, rounded(volume.extent));
                set(
                    &mut batch.volumes.gravity,
                    problem.acceleration_at(place).unwrap_or(rounded([0.0; 2])),
                );
                set(&mut batch.volumes.potential_drops, problem.potential_drops_at(place));
                batch.volumes.fade_threshold[lane] = T::from_f64(volume.fade_threshold);
                set(
                    &mut batch.volumes.inverse_spacing,
                    problem.spacing_at([place[0], place[1], 0], None).inverse,
                );
                batch.volumes.radius[lane] = problem.radius_at(place[1]);
                let own = number_of(volume.cells[0]);
                batch.cells.iter_mut().for_each(|cells| cells[lane] = own);
                for (k, neighbour) in volume.neighbours.iter().enumerate() {
                    batch.cells[1 + k][lane] = number_of(neighbour.place);
                    set(&mut batch.neighbours[k].offset, rounded(neighbour.offset));
                    set(&mut batch.neighbours[k].weight, rounded(neighbour.weight));
                    set(
                        &mut batch.neighbours[k].potential_drops,
                        problem.potential_drops_at(signed(neighbour.place)),
                    );
                }
            }
            batch
        };
        let batches = mesh.volumes.chunks(MOST_LANES).map(batch).collect();
        Self { cells, batches }
    }

    /// Of the volumes from `first` on, given the `states` of all cells.
    pub fn find_slopes(
        &self,
        passes: &dyn Passes<T>,
        operator: &SpatialOperator<T>,
        states: &[Primitives<T>],
        first: usize,
        out: &mut [Prediction<T>],
    ) {
        let (mut gathered, mut results): (Vec<Block<T>>, [Block<T>; 3]) =
            (Vec::new(), bytemuck::Zeroable::zeroed());
        let (SpatialOperator { problem, constants, .. }, batches) =
            (operator, &self.batches[first / MOST_LANES..]);
        let volumes = problem.cut_cells.volumes[first..].chunks(MOST_LANES);
        for ((batch, volumes), out) in batches.iter().zip(volumes).zip(out.chunks_mut(MOST_LANES)) {
            // A retry is first order here.
            let neighbours = if constants.update.is_retry { &[] } else { &batch.neighbours[..] };
            gathered.resize(1 + neighbours.len(), results[0]);
            for (cells, block) in batch.cells.iter().zip(gathered.chunks_exact_mut(1)) {
                (0..MOST_LANES)
                    .for_each(|lane| set_cell(block, lane, states[cells[lane]].to_array()));
            }
            let prescribed = (problem.has_sources && constants.is_hancock()).then(|| {
                let mut block: [Block<T>; 1] = bytemuck::Zeroable::zeroed();
                for (lane, volume) in volumes.iter().enumerate() {
                    if let Some(sources) = operator
                        .predictor_sources(signed(volume.cells[0]), states[batch.cells[0][lane]])
                    {
                        set_cell(&mut block, lane, sources.gas().to_array());
                    }
                }
                block[0]
            });
            passes.cut_cell_slopes(
                &batch.volumes,
                neighbours,
                &gathered,
                prescribed.as_ref(),
                &mut results,
            );
            for (lane, out) in (0..MOST_LANES).zip(out) {
                let part = |k: usize| cell_of(&results[k..], lane).to_array().into();
                *out = Prediction { middle: part(0), half_slopes: [part(1), part(2)] };
            }
        }
    }
}
