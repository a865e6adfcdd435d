//! How much of each control volume a region covers.
//!
//! Blocks are halved until bounds on the region show that they lie inside it or outside, so no region is
//! too small to be found. All blocks are halved together and no axis comes first, so a symmetric
//! region gets symmetric shares.

use std::collections::BTreeMap;

use super::control_volumes::{ControlVolumes, Parcel, Site, block_of};
use super::footprint::Footprint;
use crate::body::Position;
use crate::body::sampling::{Block, product};
use crate::case::expression::function::EQUAL_WITHIN;

/// So few blocks are always worth halving again.
const FEW_BLOCKS: usize = 4096;
/// Beyond those, halving stops once this share of the region is in doubt.
const LAST_DOUBT: f64 = 0.002;
/// But not before the cells at its edge have been halved this often.
const FEWEST_HALVINGS: usize = 4;
const MOST_BLOCKS: usize = 1 << 15;
/// In nodes of an expression, for one question about every block.
const MOST_WORK: usize = 10_000_000;
/// With more than this share of a region in doubt, its shape may be far off.
pub const ROUGH: f64 = 0.5;
/// In 3-D such a region may take so many times the blocks and the work, since a thin sheet meets many cells.
const ALLOWANCE_OF_SHEETS: usize = 16;
/// Relative to the grid's coordinates. A comparison must still tell a block's ends from its middle.
const NARROWEST: f64 = 100.0 * EQUAL_WITHIN;

/// What a region covers of one control volume.
#[derive(Clone, Copy, Default)]
pub struct Part {
    pub size: f64,
    area: f64,
    moment: Position,
}

impl Part {
    /// In cells.
    pub fn centroid(&self) -> Position {
        self.moment.map(|moment| moment / self.area)
    }
}

#[derive(Default)]
pub struct Coverage {
    /// Stretches of rows that lie inside the region: the last column, by the layer, the row and the first column.
    stretches: BTreeMap<[usize; 3], usize>,
    /// Of the whole cells of gas in those.
    whole_size: f64,
    /// Of all other control volumes, by their homes.
    pub parts: BTreeMap<Site, Part>,
    /// The cells that bounds could not settle.
    pub edge: Vec<Site>,
    /// The size of the blocks that were judged by their centres.
    pub doubt: f64,
}

impl Coverage {
    pub fn new(region: Footprint, volumes: &ControlVolumes) -> Self {
        Self::refined(region, volumes, |_| false)
    }

    /// Whether the region holds any gas.
    pub fn exists(region: Footprint, volumes: &ControlVolumes) -> bool {
        let is_found = |own: &Self| own.size() > 0.0;
        is_found(&Self::refined(region, volumes, is_found))
    }

    fn refined(
        mut region: Footprint,
        volumes: &ControlVolumes,
        may_stop: fn(&Self) -> bool,
    ) -> Self {
        let mut own = Self::of_cells(&region, volumes);
        let size_of = |block: Block| {
            let mut size = 0.0;
            volumes.parcels(block, |parcel| size += parcel.size);
            size
        };
        let halver = Halver::new(volumes);
        let mut doubtful = Vec::from_iter(own.edge.iter().copied().map(block_of));
        let mut narrowest = Vec::new();
        for halvings in 0.. {
            own.doubt = 0.0;
            doubtful.retain(|&block| {
                let size = size_of(block);
                own.doubt += size;
                size > 0.0
            });
            let count = doubtful.len();
            let is_enough = count > FEW_BLOCKS
                && halvings >= FEWEST_HALVINGS
                && own.doubt <= LAST_DOUBT * own.size();
            let hull = |a: Block, b: Block| {
                [0, 1, 2].map(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])])
            };
            let Some(all) = doubtful.iter().copied().reduce(hull) else { break };
            // The narrowest blocks are judged now, while the region still knows of all that meets them.
            narrowest.drain(..).for_each(|block| own.add_by_centre(block, &region, &halver));
            region.narrow_to(halver.corners(all));
            let is_sheet = volumes.cut_grid.grid.is_3d() && own.doubt > ROUGH * own.size();
            let allowance = if is_sheet { ALLOWANCE_OF_SHEETS } else { 1 };
            if is_enough
                || may_stop(&own)
                || count > allowance * MOST_BLOCKS
                || count * region.cost() > allowance * MOST_WORK
            {
                break;
            }
            for block in std::mem::take(&mut doubtful) {
                let pieces = halver.pieces(block, &region);
                narrowest.extend(pieces.is_empty().then_some(block));
                for (piece, holds) in pieces {
                    match holds {
                        Some(true) => own.add(piece, volumes),
                        Some(false) => {}
                        None => doubtful.push(piece),
                    }
                }
            }
        }
        for block in narrowest.into_iter().chain(doubtful) {
            own.add_by_centre(block, &region, &halver);
        }
        own
    }

    pub fn size(&self) -> f64 {
        self.whole_size + self.parts.values().map(|part| part.size).sum::<f64>()
    }

    /// Whether the region covers all of a cell, gas or not.
    pub fn covers(&self, [i, j, k]: Site) -> bool {
        self.stretches.range([k, j, 0]..=[k, j, i]).next_back().is_some_and(|(_, &last)| i <= last)
    }

    /// Settles all that can be without dividing a cell.
    pub fn of_cells(region: &Footprint, volumes: &ControlVolumes) -> Self {
        let (mut own, halver) = (Self::default(), Halver::new(volumes));
        let mut blocks = vec![volumes.cut_grid.grid.counts().map(|count| [0, count])];
        while let Some(block @ [columns, [bottom, top], [back, front]]) = blocks.pop() {
            let corners = halver.corners(block.map(|ends| ends.map(|end| end as f64)));
            match region.holds_throughout(corners) {
                Some(false) => {}
                Some(true) => {
                    for k in back..front {
                        (bottom..top).for_each(|j| own.add_stretch(columns, [j, k], volumes));
                    }
                }
                None if block.iter().all(|[low, high]| high - low == 1) => {
                    own.edge.push(block.map(|[low, _]| low))
                }
                None => {
                    let [x, y, z] = block.map(|[low, high]| {
                        let halves = [[low, low.midpoint(high)], [low.midpoint(high), high]];
                        Vec::from_iter(halves.into_iter().filter(|[low, high]| low < high))
                    });
                    blocks.extend(product([&x, &y, &z]));
                }
            }
        }
        own
    }

    fn add_stretch(
        &mut self,
        [first, end]: [usize; 2],
        [j, k]: [usize; 2],
        volumes: &ControlVolumes,
    ) {
        self.stretches.insert([k, j, first], end - 1);
        let mut size = 0.0;
        for place in (first..end).map(|i| [i, j, k]) {
            if volumes.is_whole(place) {
                size += volumes.size(place);
            } else {
                self.add(block_of(place), volumes);
            }
        }
        self.whole_size += size;
    }

    fn add(&mut self, block: Block, volumes: &ControlVolumes) {
        volumes.parcels(block, |Parcel { home, size, area, centroid }| {
            let part = self.parts.entry(home).or_default();
            let moment = [0, 1, 2].map(|k| part.moment[k] + centroid[k] * area);
            *part = Part { size: part.size + size, area: part.area + area, moment };
        });
    }

    fn add_by_centre(&mut self, block: Block, region: &Footprint, halver: &Halver) {
        let [low, high] = halver.corners(block);
        if region.holds([0, 1, 2].map(|k| low[k].midpoint(high[k]))) {
            self.add(block, halver.volumes);
        }
    }
}

struct Halver<'a> {
    volumes: &'a ControlVolumes<'a>,
    /// Along each axis, in its narrowest cells.
    narrowest: [f64; 3],
}

impl<'a> Halver<'a> {
    fn new(volumes: &'a ControlVolumes<'a>) -> Self {
        let grid = &volumes.cut_grid.grid;
        let narrowest = |axis: usize| {
            let [low, high] = grid.edges(axis);
            let width = NARROWEST * low.abs().max(high.abs()) / grid.spacing()[axis];
            if axis < grid.dimensions() { width } else { f64::INFINITY }
        };
        Self { volumes, narrowest: [0, 1, 2].map(narrowest) }
    }

    /// In the user's coordinates, where a 1-D grid lies along y = 0.
    fn corners(&self, [x, y, z]: Block) -> [Position; 2] {
        let y = if self.volumes.cut_grid.grid.has_y() { y } else { [0.5; 2] };
        [0, 1].map(|end| self.volumes.in_space([x[end], y[end], z[end]]))
    }

    /// A block's halves, quarters or eighths, and what is certain of each. There are none if it is too
    /// narrow. If some axes settle a half, it is cut along just those, so that a thin layer needs few blocks.
    fn pieces(&self, block: Block, region: &Footprint) -> Vec<(Block, Option<bool>)> {
        let halves =
            block.map(|[low, high]| [[low, low.midpoint(high)], [low.midpoint(high), high]]);
        let judged = |block: Block| (block, region.holds_throughout(self.corners(block)));
        let mut ways = [0, 1, 2].map(|axis| {
            let half =
                |ends| judged(std::array::from_fn(|k| if k == axis { ends } else { block[k] }));
            let [low, high] = block[axis];
            let width = (high - low) * self.volumes.cut_grid.grid.relative_size(axis, low as usize);
            (width > self.narrowest[axis]).then(|| halves[axis].map(half))
        });
        let settles = |way: &[(Block, Option<bool>); 2]| way.iter().any(|half| half.1.is_some());
        if ways.iter().flatten().any(settles) {
            ways = ways.map(|way| way.filter(settles));
        }
        match ways {
            [None, None, None] => Vec::new(),
            [Some(only), None, None] | [None, Some(only), None] | [None, None, Some(only)] => {
                only.into()
            }
            _ => {
                let parts = [0, 1, 2]
                    .map(|k| if ways[k].is_some() { &halves[k][..] } else { &block[k..=k] });
                product(parts).map(judged).collect()
            }
        }
    }
}
