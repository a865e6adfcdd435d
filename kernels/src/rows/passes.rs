//! The passes over a row, of which a stage is made.
//!
//! Callers see them through a trait object, so that no loop is compiled outside this crate. A
//! `range` counts columns of a strip. It starts at a whole vector, and lanes past its end are
//! computed too.

use std::ops::Range;

use fearless_simd::Simd;

use super::blocks::{Block, ScalarBlocks, StoredRow, StoredRowMut};
use super::cut_cells::{NeighbourLanes, VolumeLanes};
use super::faces::{Predictions, Reconstructed, Stencil};
use super::fluxes::Fluxes;
use super::instruction_set::InstructionSet;
use super::lanes::Element;
use super::loops::{Loops, TroubledCells};
use super::metric::RowMetric;
use super::mixture::CompositionLine;
use super::planes::{CellRow, FaceRow, Line, Planes};
use super::prefetch::Prefetch;
use super::sources::{CHUNK, RowSources};
use super::sweep::{Predicted, SweptRow};
use super::swept_tracers::{SweptProfiles, TracerInflow, TracerUpdate};
use super::tracers::{FractionRow, ProfileRow, TracerRow, TracerSources};
use super::update::Row;
use super::viscous::{Neighbourhood, RowDistances, RowFluxes, RowHoops};
use crate::scheme::arithmetic::Operation;
use crate::scheme::constants::Constants;
use crate::scheme::viscous::Transport;

/// Declares a trait, and has each of its functions call the method of the same name on [`Loops`].
macro_rules! passes {
    (
        $(#[$summary:meta])* trait $trait:ident $(: $base:ident)? for Loops $(<const $count:ident>)?;
        $($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) $(-> $output:ty)?;)+
    ) => {
        $(#[$summary])*
        pub trait $trait<T> $(: $base<T>)? {
            $($(#[$doc])* fn $name(&self, $($argument: $type),*) $(-> $output)?;)+
        }

        impl<S: Simd, T: Element $(, const $count: usize)?> $trait<T> for Loops<'_, S, T $(, $count)?> {
            $(fn $name(&self, $($argument: $type),*) $(-> $output)? {
                Loops::$name(*self, $($argument),*)
            })+
        }
    };
}

passes! {
    /// Those that every kind of stage has, and those of a sweep.
    trait LinePasses for Loops<const N>;

    /// The cells in one vector.
    fn lane_count() -> usize;

    /// Fills `cells` from `first` on with V as the faces across `axis` see it, given the `rows` of U and
    /// of the stage's input. Hancock's stage gets W, unless there are several gases.
    fn load_state(rows: [StoredRow<T>; 2], axis: usize, cells: &mut CellRow<T>, first: usize);

    /// With several gases: W in these `places` of a row that holds V, as the faces across `axis` see both.
    fn mixed_primitives(axis: usize, cells: &CellRow<T>, composition: CompositionLine<T>, out: &mut CellRow<T>, places: Range<usize>);

    /// With several gases, once a row of the `output` has its tracers: the signal rate of each cell if there is a `metric`, and
    /// otherwise zero. It is infinite in a cell that needs a check.
    fn mixed_rates(output: StoredRow<T>, metric: Option<RowMetric<T>>, rates: &mut Planes<T, 1>, range: Range<usize>);

    /// From the first to the last of those vectors of `cells` that have a solid.
    fn solid_span(cells: &CellRow<T>, places: Range<usize>) -> [usize; 2];

    /// The faces across `axis` of the middle line of `stencil`.
    fn reconstruct(axis: usize, stencil: &Stencil<T>, out: Reconstructed<T>, range: Range<usize>);

    /// The flux at `at` is between the first of `faces` at `at` and the second, which along x
    /// (`axis` 0) is at `at + 1`.
    fn flux(axis: usize, faces: [&FaceRow<T>; 2], out: &mut Fluxes<T>, range: Range<usize>, prefetch: [Prefetch<T>; 2]);

    /// Adds the cells' A-WENO corrections to the fluxes between the same faces.
    fn correct(axis: usize, faces: [&FaceRow<T>; 2], corrections: [&CellRow<T>; 2], fluxes: &mut CellRow<T>, range: Range<usize>);

    /// For a retry with one gas, limits the fluxes across `axis` between two lines of cells.
    fn limit(axis: usize, cells: [Line<T>; 2], metrics: &[RowMetric<T>; 2], fluxes: &mut CellRow<T>, range: Range<usize>);

    /// On a stretched grid, divides the `speeds` at those faces by the size of the smaller cell.
    fn divide_by_spacing(axis: usize, metrics: &[RowMetric<T>; 2], speeds: &mut Planes<T, 1>, range: Range<usize>);

    /// The largest of `speeds` in exactly `range`, which may start anywhere.
    fn fastest(speeds: &mut Planes<T, 1>, range: Range<usize>) -> T;

    /// W of a row that holds U, with the strip's first column first.
    fn primitives(cells: &CellRow<T>, out: &mut CellRow<T>, range: Range<usize>);

    /// One operation of a case's source expressions, for a chunk of cells.
    fn arithmetic(operation: Operation, operands: [&[T; CHUNK]; 3], out: &mut [T; CHUNK]);

    /// Fills `places` with one tracer's Y, given its blocks in U and in the stage's input from the
    /// first of those places on, and the `cells` that have been loaded there.
    fn load_fractions(tracer: usize, blocks: [ScalarBlocks<T>; 2], cells: &CellRow<T>, out: &mut FractionRow<T>, places: Range<usize>);

    /// Advances the middle line of `stencil`, which holds W, by half a step, and finds its faces.
    fn predict_faces(stencil: &Stencil<T>, sources: RowSources<T>, out: Predicted<T>, range: Range<usize>);

    /// The part of L(V) along `axis`, as the grid stores states, from the `fluxes` at the low and the high
    /// faces. `gas` has the cells, which show the solids, and the states at which sources are taken.
    fn net_inflow(axis: usize, fluxes: [Line<T>; 2], gas: [Line<T>; 2], sources: RowSources<T>, out: &mut CellRow<T>, range: Range<usize>);

    /// Copies `cells` to all blocks of `output`, or adds them to any viscous terms there.
    fn store_row(cells: &CellRow<T>, output: &mut StoredRowMut<T>);

    /// Writes all blocks of a row's output, and returns whether any of its first `count` cells
    /// [needs a check](crate::scheme::update::Update::needs_check).
    fn advance(row: SweptRow<T>, count: usize) -> bool;

    /// The profiles of the middle one of three lines of a tracer's `fractions`. A split step advances them by W in `cells`.
    fn swept_profiles(fractions: (usize, [&[T]; 3]), cells: Line<T>, metric: RowMetric<T>, sources: Option<TracerSources<T>>, out: &mut SweptProfiles<T>, range: Range<usize>);

    /// One tracer's part of L(V) along the axis of the sweep.
    fn tracer_inflow(row: TracerInflow<T>, out: &mut Planes<T, 1>, range: Range<usize>);

    /// Writes all blocks of the further variable `scalar` in `output`.
    fn advance_tracer(inflow: &Planes<T, 1>, how: TracerUpdate<T>, output: &mut StoredRowMut<T>, scalar: usize);

    /// As `load_state`, but for the viscous terms, and with one `viscosity` in every cell.
    fn viscous_states(rows: [StoredRow<T>; 2], viscosity: T, out: &mut CellRow<T>, first: usize);

    /// Likewise Y of the further variable `scalar`.
    fn viscous_fractions(rows: [StoredRow<T>; 2], scalar: usize, out: &mut Planes<T, 1>, first: usize);

    /// See [`checked_viscosity`](crate::scheme::viscous::checked_viscosity).
    fn check_viscosities(states: &mut CellRow<T>, places: Range<usize>);

    /// At the low faces across `axis` of the middle one of `rows`.
    fn viscous_fluxes(axis: usize, rows: &Neighbourhood<T>, given: (Transport<T>, RowDistances<T>), out: &mut CellRow<T>, range: Range<usize>);

    /// Writes the gas's viscous terms to all blocks of `output`, and to any `rates` what limits dt in each cell.
    fn viscous_tendency(row: RowFluxes<T>, hoops: Option<RowHoops<T>>, output: &mut StoredRowMut<T>, rates: Option<&mut Planes<T, 1>>);

    /// The same for the further variable `scalar`, given its `fractions`.
    fn tracer_diffusion(row: RowFluxes<T>, fractions: &Neighbourhood<T, 1>, output: &mut StoredRowMut<T>, scalar: usize);
}

passes! {
    /// Those of a stage that takes x and y at once.
    trait Passes: LinePasses for Loops;

    /// Advances a row by half a step, from its `stencils` of W along x and y. Those and the `sources` start at its halo cell.
    fn predict(stencils: [&Stencil<T>; 2], sources: RowSources<T>, out: &mut Predictions<T>, range: Range<usize>);

    /// The faces across `axis` of a row that has been predicted.
    fn predicted_faces(axis: usize, row: &Predictions<T>, out: Reconstructed<T>, range: Range<usize>);

    /// Writes the blocks that cover `columns`, and returns whether any of exactly those cells
    /// [needs a check](crate::scheme::update::Update::needs_check).
    fn update(row: Row<T>, columns: Range<usize>) -> bool;

    /// The state, the two half slopes and the three curvatures of as many cut cells as a block has lanes.
    fn cut_cell_slopes(volumes: &VolumeLanes<T>, neighbours: &[NeighbourLanes<T>], states: &[Block<T>], prescribed: Option<&Block<T>>, out: &mut [Block<T>; 6]);

    /// The profiles of the middle one of a tracer's `rows`, in the columns one before those of `range`. Hancock's stage
    /// advances them by W in `cells`, and by a `metric` and `sources` that start at the halo cell.
    fn tracer_profiles(rows: (usize, [&FractionRow<T>; 3]), cells: &CellRow<T>, metric: RowMetric<T>, sources: Option<TracerSources<T>>, out: &mut ProfileRow<T>, range: Range<usize>);

    /// Writes one tracer's part of the stage's output.
    fn update_tracer(row: TracerRow<T>, range: Range<usize>);
}

/// Is given the passes of one stage, in 1-D or 2-D.
pub type Work<'a, T> = &'a mut dyn FnMut(&dyn Passes<T>);
/// Is given those of one sweep.
pub type LineWork<'a, T> = &'a mut dyn FnMut(&dyn LinePasses<T>);

/// A number type for which the loops are compiled.
pub trait HasPasses: Element {
    fn with_passes(
        set: InstructionSet,
        constants: &Constants<Self>,
        troubled: &TroubledCells,
        work: Work<Self>,
    );

    fn with_3d_passes(
        set: InstructionSet,
        constants: &Constants<Self>,
        troubled: &TroubledCells,
        work: LineWork<Self>,
    );
}

macro_rules! has_passes {
    ($($float:ident),+) => {$(
        impl HasPasses for $float {
            has_passes!(fn with_passes: Work, 1);
            has_passes!(fn with_3d_passes: LineWork, 2);
        }
    )+};
    (fn $name:ident: $work:ident, $count:literal) => {
        #[inline(never)]
        fn $name(
            InstructionSet(level): InstructionSet,
            constants: &Constants<Self>,
            troubled: &TroubledCells,
            work: $work<Self>,
        ) {
            #[cfg(target_arch = "x86_64")]
            match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
                (Some(simd), ..) => work(&Loops::<_, _, $count> { simd, constants, troubled }),
                (_, Some(simd), _) => work(&Loops::<_, _, $count> { simd, constants, troubled }),
                (.., simd) => {
                    let simd = simd.expect("every x86-64 has SSE2");
                    work(&Loops::<_, _, $count> { simd, constants, troubled });
                }
            }
            #[cfg(not(target_arch = "x86_64"))]
            fearless_simd::dispatch!(level, simd => work(&Loops::<_, _, $count> { simd, constants, troubled }));
        }
    };
}

has_passes!(f32, f64);
