//! What a run keeps of its initial state: the gas beyond the sides, and that which sponges return
//! to. A checkpoint has it too, since the files that gave it may be gone; and with it the memory of absorbing sides.

use std::array::from_fn;
use std::sync::Arc;

use kernels::scheme::absorbing::Memory;
use kernels::scheme::positivity::is_physical;
use kernels::scheme::state::Conserved;
use serde::{Deserialize, Serialize};

use crate::basics::error::Result;
use crate::case::model::boundary::Condition;
use crate::case::model::case::Case;
use crate::case::model::side::Side;
use crate::data::cells::Cells;
use crate::data::grid::Grid;
use crate::data::units::Units;

/// For each face of each side that absorbs sound, in the solver's units. Before the first step it may be empty.
pub type SideMemory = Arc<[Vec<Memory>; 6]>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Record", into = "Record")]
pub struct Exterior {
    /// The cells at t = 0, in the solver's units, along each side that has a far field.
    edges: Arc<[Vec<[f64; 5]>; 6]>,
    /// The sides along which the gas starts to fall, so that there is no equilibrium to continue.
    falling: [bool; 6],
    /// For each of the cells in `edges`, the fraction of each tracer.
    fractions: Arc<[Vec<Vec<f64>>; 6]>,
    /// The one part that changes: what the faces of sides that absorb sound remember.
    pub(crate) memory: SideMemory,
    /// All cells at t = 0, in the solver's units, if the case has a sponge.
    pub(crate) initial: Option<Arc<Cells>>,
}

/// As a checkpoint has it. It has four sides and no rho w, unless there is more to tell.
#[derive(Serialize, Deserialize)]
struct Record {
    edges: Vec<Vec<[f64; 4]>>,
    falling: Vec<bool>,
    #[serde(default, skip_serializing_if = "are_all_empty")]
    fractions: Vec<Vec<Vec<f64>>>,
    #[serde(default, skip_serializing_if = "are_all_empty")]
    z_momentum: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "are_all_empty")]
    memory: [Vec<Memory>; 6],
}

fn are_all_empty<T>(sides: &[Vec<T>]) -> bool {
    sides.iter().all(Vec::is_empty)
}

impl From<Exterior> for Record {
    fn from(Exterior { edges, falling, fractions, memory, .. }: Exterior) -> Self {
        let is_planar = are_all_empty(&edges[4..])
            && !falling[4..].contains(&true)
            && edges.iter().flatten().all(|cell| cell[3].to_bits() == 0);
        let sides = if is_planar { 4 } else { 6 };
        let planar = |edge: &Vec<[f64; 5]>| {
            edge.iter().map(|&[rho, m, n, _, energy]| [rho, m, n, energy]).collect()
        };
        let along_z = |edge: &Vec<[f64; 5]>| edge.iter().map(|cell| cell[3]).collect();
        Self {
            edges: edges[..sides].iter().map(planar).collect(),
            falling: falling[..sides].to_vec(),
            fractions: fractions[..sides].to_vec(),
            z_momentum: edges.iter().filter(|_| !is_planar).map(along_z).collect(),
            memory: Arc::unwrap_or_clone(memory),
        }
    }
}

impl TryFrom<Record> for Exterior {
    type Error = &'static str;

    fn try_from(
        Record { edges, falling, mut fractions, z_momentum, memory }: Record,
    ) -> Result<Self, Self::Error> {
        let sides = edges.len();
        if ![4, 6].contains(&sides)
            || falling.len() != sides
            || ![0, sides].contains(&fractions.len())
            || !z_momentum.is_empty()
                && !z_momentum.iter().map(Vec::len).eq(edges.iter().map(Vec::len))
        {
            return Err("the far field's sides do not match each other");
        }
        let edge = |side: usize| {
            let cell = |(along, &[rho, m, n, energy]): (usize, &[f64; 4])| {
                [rho, m, n, z_momentum.get(side).map_or(0.0, |edge| edge[along]), energy]
            };
            edges.get(side).into_iter().flatten().enumerate().map(cell).collect()
        };
        Ok(Self {
            edges: Arc::new(from_fn(edge)),
            falling: from_fn(|side| falling.get(side) == Some(&true)),
            fractions: Arc::new(from_fn(|side| {
                fractions.get_mut(side).map(std::mem::take).unwrap_or_default()
            })),
            memory: Arc::new(memory),
            initial: None,
        })
    }
}

fn cells_needed(case: &Case, side: Side) -> usize {
    let mut segments = case.boundaries.segments(side).iter();
    let is_far = segments.any(|segment| matches!(segment.condition, Condition::InitialFarField));
    if is_far { side.length(case.grid()) } else { 0 }
}

/// The cells on a side whose pressure bears less than half of their weight, less those where it bears more.
/// `weight` gives that of a unit of density in a cell.
fn falling_majority(
    case: &Case,
    (cells, units): (&Cells, Units),
    side: Side,
    weight: impl Fn(usize) -> f64,
) -> i64 {
    let state =
        |along, depth| units.state_in(&case.gases, cells, side.index(case.grid(), along, depth)).0;
    let outwards =
        |along| weight(side.index(case.grid(), along, 0)) * if side.is_low() { -1.0 } else { 1.0 };
    let weights = side.owned(case.grid()).map(|along| (along, outwards(along)));
    let borne = weights
        .filter(|&(_, weight)| weight != 0.0)
        .map(|(along, weight)| (state(along, 0), state(along, 1), weight))
        .filter(|(edge, inner, _)| edge.rho > 0.0 && inner.rho > 0.0)
        .map(|(edge, inner, weight)| (edge.p - inner.p) / (weight * edge.rho.midpoint(inner.rho)));
    borne.map(|share| if share < 0.5 { 1 } else { -1 }).sum()
}

impl Exterior {
    /// Round the whole grid, of which `case` may be a subdomain. `weights` gives g dx, g dy and g dz in a cell.
    /// They and `cells` are in the solver's units.
    pub(crate) fn new(
        case: &Case,
        (cells, units): (&Cells, Units),
        weights: impl Fn(usize) -> [f64; 3],
    ) -> Result<Self> {
        let indices = |side: Side| {
            let needed = side.owned(case.grid()).take(cells_needed(case, side));
            needed.map(move |along| side.index(case.grid(), along, 0))
        };
        let fractions = |index| {
            let fraction =
                |tracer| Some(cells.fraction(tracer, index)).filter(|own| own.is_finite());
            (0..cells.tracer_count().all)
                .map(|tracer| fraction(tracer).unwrap_or(0.0))
                .collect::<Vec<_>>()
        };
        let mut whole =
            Self { initial: case.has_sponge().then(|| Arc::new(cells.clone())), ..Self::default() };
        for &side in Side::of(case.grid()) {
            let majority = match case.gravity_axes()[side.axis()] {
                true => falling_majority(case, (cells, units), side, |place| {
                    weights(place)[side.axis()]
                }),
                false => 0,
            };
            let edge = Vec::from_iter(indices(side).map(|index| cells.cell(index)));
            let fractions =
                Vec::from_iter(indices(side).map(fractions).filter(|all| !all.is_empty()));
            let (majority, edge, fractions) =
                case.communicator.all_reduce((majority, edge, fractions), |mut sum, next| {
                    sum.1.extend(next.1);
                    sum.2.extend(next.2);
                    (sum.0 + next.0, sum.1, sum.2)
                })?;
            whole.falling[side as usize] = majority > 0;
            Arc::make_mut(&mut whole.edges)[side as usize] = edge;
            Arc::make_mut(&mut whole.fractions)[side as usize] = fractions;
        }
        Ok(whole)
    }

    /// With its cells counted along the sides of `grid`, which may be a slab.
    pub fn beside(&self, grid: &Grid) -> Self {
        fn part<T: Clone>(all: &[Vec<T>; 6], grid: &Grid) -> Arc<[Vec<T>; 6]> {
            Arc::new(from_fn(|number| {
                let side = Side::ALL_3D[number];
                let in_whole =
                    |along| side.along(&grid.whole(), grid.whole_place(side.cell(grid, along, 0)));
                (0..side.length(grid))
                    .map_while(|along| all[number].get(in_whole(along)).cloned())
                    .collect()
            }))
        }
        match grid.is_whole() {
            true => self.clone(),
            false => Self {
                edges: part(&self.edges, grid),
                fractions: part(&self.fractions, grid),
                memory: part(&self.memory, grid),
                ..self.clone()
            },
        }
    }

    /// Takes the `memory` that each process has of its subdomain `case`.
    pub(crate) fn gather_memory(&mut self, case: &Case, memory: &SideMemory) -> Result<()> {
        if are_all_empty(&memory[..]) {
            return Ok(());
        }
        let owned = |side: usize| memory[side].get(Side::ALL_3D[side].owned(case.grid()));
        let own: [Vec<Memory>; 6] = from_fn(|side| owned(side).unwrap_or_default().to_vec());
        self.memory = Arc::new(case.communicator.all_reduce(own, |mut all, next| {
            all.iter_mut().zip(next).for_each(|(all, next)| all.extend(next));
            all
        })?);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn is_falling(&self, side: Side) -> bool {
        self.falling[side as usize]
    }

    /// Whether one that was read from a file can serve `case`.
    pub fn suits(&self, case: &Case) -> bool {
        let is_cell = |&cell: &[f64; 5]| cell == [0.0; 5] || is_physical(Conserved::from(cell));
        let tracers = case.gases.tracer_count().all;
        let fits = |&side: &Side| {
            let (edge, fractions) = (&self.edges[side as usize], &self.fractions[side as usize]);
            edge.len() == cells_needed(case, side)
                && [0, side.length(case.grid())].contains(&self.memory[side as usize].len())
                && edge.iter().all(is_cell)
                && fractions.len() == edge.len() * tracers.min(1)
                && fractions.iter().all(|all| all.len() == tracers)
        };
        Side::ALL_3D.iter().all(fits) && self.initial.is_some() == case.has_sponge()
    }

    pub fn at(&self, side: Side, along: usize) -> [f64; 5] {
        self.edges[side as usize][along]
    }

    pub fn fraction_at(&self, side: Side, along: usize, tracer: usize) -> f64 {
        self.fractions[side as usize][along][tracer]
    }
}
