//! The loop that fits slopes to several cut cells at once.

use fearless_simd::Simd;

use super::blocks::Block;
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{Loops, align_stack};
use super::planes::{load_planes, store_planes};
use crate::scheme::cut_cell::LeastSquares;
use crate::scheme::hancock::{Prediction, Predictor, predicted};
use crate::scheme::safeguards::Apply;

/// As many control volumes as a block has lanes.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct VolumeLanes<T> {
    /// See [`LeastSquares::half_slopes`] for these two.
    pub extent: [[T; MOST_LANES]; 2],
    pub fade_threshold: [T; MOST_LANES],
    /// These are of the cell that holds each volume's state.
    pub inverse_spacing: [[T; MOST_LANES]; 2],
    pub radius: [T; MOST_LANES],
    pub gravity: [[T; MOST_LANES]; 2],
    pub potential_drops: [[T; MOST_LANES]; 2],
}

/// One neighbour of each of those volumes. A volume that has no more stands in itself, with no weight.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct NeighbourLanes<T> {
    pub offset: [[T; MOST_LANES]; 2],
    pub weight: [[T; MOST_LANES]; 2],
    pub potential_drops: [[T; MOST_LANES]; 2],
}

impl<S: Simd, T: Element> Loops<'_, S, T> {
    #[inline(always)]
    fn load_pair(&self, [x, y]: &[[T; MOST_LANES]; 2], lane: usize) -> [Lanes<S, T>; 2] {
        [Lanes::load(self.simd, x, lane), Lanes::load(self.simd, y, lane)]
    }

    /// `states` has W of the volumes, and then of each of the `neighbours`. `prescribed` is what the
    /// case's own sources add to the volumes' dU/dt.
    pub fn cut_cell_slopes(
        self,
        volumes: &VolumeLanes<T>,
        neighbours: &[NeighbourLanes<T>],
        states: &[Block<T>],
        prescribed: Option<&Block<T>>,
        out: &mut [Block<T>; 3],
    ) {
        let (simd, constants) = (self.simd, self.constants);
        simd.vectorize(
            #[inline(always)]
            move || {
                align_stack();
                let (gas, limiter) = (self.gas(), self.limiter(constants.limiter));
                for lane in (0..MOST_LANES).step_by(Lanes::<S, T>::COUNT) {
                    let own = load_planes(simd, &states[0], lane);
                    let drops = constants
                        .is_balanced
                        .then_some(self.load_pair(&volumes.potential_drops, lane));
                    let mut fit = LeastSquares::new(&gas, own, drops);
                    for (NeighbourLanes { offset, weight, potential_drops }, state) in
                        neighbours.iter().zip(&states[1..])
                    {
                        let state = load_planes(simd, state, lane);
                        fit.add(
                            &gas,
                            state,
                            Some(self.load_pair(potential_drops, lane)),
                            self.load_pair(offset, lane),
                            self.load_pair(weight, lane),
                        );
                    }
                    for neighbour in neighbours {
                        fit.limit_towards(&limiter, self.load_pair(&neighbour.offset, lane));
                    }
                    let fade_threshold = Lanes::load(simd, &volumes.fade_threshold, lane);
                    let half_slopes =
                        fit.half_slopes(self.load_pair(&volumes.extent, lane), fade_threshold);
                    let mut volume = Prediction { middle: own, half_slopes };
                    if constants.is_hancock() {
                        let mut sources = self.sources(Lanes::load(simd, &volumes.radius, lane));
                        if constants.gravity.is_some() {
                            sources.gravity = Some(self.load_pair(&volumes.gravity, lane));
                        }
                        if let Some(prescribed) = prescribed {
                            sources.prescribed = Some(load_planes(simd, prescribed, lane));
                        }
                        let (dt, [x, y]) = (
                            self.lanes(constants.update.dt),
                            self.load_pair(&volumes.inverse_spacing, lane),
                        );
                        let predictor = Predictor { dt, mesh_ratio: [dt * x, dt * y], sources };
                        volume =
                            predicted(&gas, own, half_slopes, predictor, &mut Apply::default());
                    }
                    store_planes(&mut out[0], lane, volume.middle);
                    store_planes(&mut out[1], lane, volume.half_slopes[0]);
                    store_planes(&mut out[2], lane, volume.half_slopes[1]);
                }
            },
        );
    }
}
