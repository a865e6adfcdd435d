//! The loops of the viscous terms. They run before a stage, and leave their part of L(V) in its output.

use std::ops::Range;

use fearless_simd::Simd;

use super::blocks::{StoredRow, StoredRowMut};
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{Loops, align_stack, for_lanes};
use super::metric::RowMetric;
use super::planes::{CellRow, MARGIN, PLANE_LENGTH, Planes};
use crate::scheme::real::Real;
use crate::scheme::signal::signal_rate;
use crate::scheme::solid::{is_solid, unless_solid};
use crate::scheme::stage::Stage;
use crate::scheme::state::StateVector;
use crate::scheme::tangential::{Tangential, symmetric_sum};
use crate::scheme::tracer::mass_fraction;
use crate::scheme::update::Update;
use crate::scheme::viscous::{
    FaceMetric, Hoop, Transport, ViscousFlux, ViscousState, checked_viscosity, net_inflow,
};

/// The rows round one row, by layer and then by row. A grid that lacks an axis repeats the middle ones.
pub type Neighbourhood<'a, T, const PLANES: usize = 5> = [[&'a Planes<T, PLANES>; 3]; 3];

/// A number for each column from the first of a pass on, or one for the whole row.
#[derive(Clone, Copy)]
pub enum AlongRow<'a, T> {
    Each(&'a [T]),
    All(T),
}

/// The fields of a [`FaceMetric`] along a row.
#[derive(Clone, Copy)]
pub struct RowDistances<'a, T> {
    pub inverse_distance: AlongRow<'a, T>,
    pub inverse_spans: (AlongRow<'a, T>, [T; 2]),
    pub curvature: Option<AlongRow<'a, T>>,
}

/// The fluxes round a row: along x, and below and above it along y and along z.
#[derive(Clone, Copy)]
pub struct RowFluxes<'a, T> {
    pub x: &'a CellRow<T>,
    pub across: [[&'a CellRow<T>; 2]; 2],
    pub metric: RowMetric<'a, T>,
    pub transport: Transport<T>,
    /// U, which shows the solids.
    pub start: StoredRow<'a, T>,
}

/// What a radial geometry needs of a row besides.
#[derive(Clone, Copy)]
pub struct RowHoops<'a, T> {
    pub states: &'a Neighbourhood<'a, T>,
    pub inverse_spans: (AlongRow<'a, T>, [T; 2]),
    pub inverse_radii: AlongRow<'a, T>,
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    #[inline(always)]
    fn along_row(&self, numbers: AlongRow<T>, at: usize) -> Lanes<S, T> {
        match numbers {
            AlongRow::Each(numbers) => Lanes::load(self.simd, numbers, at),
            AlongRow::All(number) => self.lanes(number),
        }
    }

    #[inline(always)]
    fn spans(&self, (x, [y, z]): (AlongRow<T>, [T; 2]), at: usize) -> [Lanes<S, T>; 3] {
        [self.along_row(x, at), self.lanes(y), self.lanes(z)]
    }

    #[inline(always)]
    fn transport(&self, own: Transport<T>) -> Transport<Lanes<S, T>> {
        Transport {
            conductivity: self.lanes(own.conductivity),
            tracer_diffusivity: self.lanes(own.tracer_diffusivity),
            diffusion_factor: self.lanes(own.diffusion_factor),
        }
    }

    #[inline(always)]
    fn state_near(
        &self,
        rows: &Neighbourhood<T>,
        at: usize,
        [i, j, k]: [isize; 3],
    ) -> ViscousState<Lanes<S, T>, N> {
        let row = rows[(1 + k) as usize][(1 + j) as usize];
        row.load(self.simd, MARGIN.wrapping_add_signed(i) + at)
    }

    pub fn viscous_states(
        self,
        rows: [StoredRow<T>; 2],
        viscosity: T,
        out: &mut CellRow<T>,
        first: usize,
    ) {
        match self.constants.mixing {
            Some(_) => self.viscous_states_of::<true>(rows, viscosity, out, first),
            None => self.viscous_states_of::<false>(rows, viscosity, out, first),
        }
    }

    fn viscous_states_of<const MIXED: bool>(
        self,
        [start, input]: [StoredRow<T>; 2],
        viscosity: T,
        out: &mut CellRow<T>,
        first: usize,
    ) {
        let (simd, count, constants) = (self.simd, input.gas.len(), self.constants);
        let start = constants.update.loads_tendency().then(|| start.blocks(0..count));
        self.load(
            count,
            out.rotated_mut(0),
            first,
            #[inline(always)]
            |block, lane| {
                let mut cell = input.load::<S, N>(simd, block, lane);
                let update = Update {
                    stage: Stage::Second,
                    is_retry: false,
                    dt: self.lanes(constants.update.dt),
                };
                if let Some(start) = &start {
                    cell = update.input(start.load(simd, block, lane), cell);
                }
                let (mut gas, mut parts) = (self.gas(), [self.splat(0.0); 3]);
                if MIXED {
                    let (rule, at) = (self.gases::<true>().rule, block * MOST_LANES + lane);
                    for (part, tracer) in parts.iter_mut().zip(rule.tracers) {
                        *part = input.scalar(N - 1 + tracer).load(simd, at);
                        if let Some(start) = &start {
                            *part =
                                update.input(start.scalar(N - 1 + tracer).load(simd, at), *part);
                        }
                    }
                    gas = rule.gas([parts[0], parts[1]]);
                    parts[2] = rule.specific_heat(mass_fraction(cell.density, parts[2]));
                }
                ViscousState::new(
                    (&gas, parts[2]),
                    cell,
                    self.lanes(viscosity),
                    constants.has_obstacles,
                )
            },
        );
    }

    pub fn check_viscosities(self, states: &mut CellRow<T>, places: Range<usize>) {
        let [viscosities, rest @ ..] = &mut states.0;
        let (simd, temperatures) = (self.simd, &rest[N + 1]);
        simd.vectorize(
            #[inline(always)]
            move || {
                for at in (places.start..places.end.min(PLANE_LENGTH)).step_by(Lanes::<S, T>::COUNT)
                {
                    let viscosity = Lanes::load(simd, viscosities, at);
                    checked_viscosity(viscosity, Lanes::load(simd, temperatures, at))
                        .store(viscosities, at);
                }
            },
        );
    }

    pub fn viscous_fluxes(
        self,
        axis: usize,
        rows: &Neighbourhood<T>,
        given: (Transport<T>, RowDistances<T>),
        out: &mut CellRow<T>,
        range: Range<usize>,
    ) {
        match axis {
            0 => self.viscous_fluxes_across::<0>(rows, given, out, range),
            _ if axis == 1 || N == 1 => self.viscous_fluxes_across::<1>(rows, given, out, range),
            _ => self.viscous_fluxes_across::<2>(rows, given, out, range),
        }
    }

    fn viscous_fluxes_across<const AXIS: usize>(
        self,
        &rows: &Neighbourhood<T>,
        (transport, distances): (Transport<T>, RowDistances<T>),
        out: &mut CellRow<T>,
        range: Range<usize>,
    ) {
        let radial_axis = usize::from(self.constants.is_2d);
        self.simd.vectorize(
            #[inline(always)]
            move || {
                let transport = self.transport(transport);
                for_lanes!(at in range, {
                    let mut metric = FaceMetric {
                        inverse_distance: self.along_row(distances.inverse_distance, at),
                        inverse_spans: self.spans(distances.inverse_spans, at),
                        curvature: None,
                    };
                    if let Some(curvature) = distances.curvature.filter(|_| N == 1) {
                        metric.curvature = Some((radial_axis, self.along_row(curvature, at)));
                    }
                    let flux = transport.low_face_flux(
                        AXIS,
                        #[inline(always)]
                        |offset| self.state_near(&rows, at, offset),
                        metric,
                    );
                    out.store(at, flux);
                });
            },
        );
    }

    pub fn viscous_tendency(
        self,
        row: RowFluxes<T>,
        hoops: Option<RowHoops<T>>,
        output: &mut StoredRowMut<T>,
        mut rates: Option<&mut Planes<T, 1>>,
    ) {
        let (simd, constants) = (self.simd, self.constants);
        let RowFluxes { x, across: [y, z], metric, transport, start } = row;
        simd.vectorize(
            #[inline(always)]
            move || {
                align_stack();
                let (gas, transport, uniform) = (self.gas(), self.transport(transport), self.spacing());
                for_lanes!(at in 0..output.gas.len() * MOST_LANES, {
                    let (block, lane) = (at / MOST_LANES, at % MOST_LANES);
                    let inverse = self.spacing_at(&metric, at).unwrap_or(uniform).inverse_for_cfl;
                    let mut radial = [None; 2];
                    if let Some(hoops) = hoops.filter(|_| N == 1)
                        && let Some((own, radius)) = self.sources_in(&metric, at).radial
                    {
                        let hoop = Hoop::of_cell(
                            own,
                            #[inline(always)]
                            |offset| self.state_near(hoops.states, at, offset),
                            self.spans(hoops.inverse_spans, at),
                            self.along_row(hoops.inverse_radii, at),
                        );
                        let all = Some((own, radius, hoop));
                        radial = if own.axis == 0 { [all, None] } else { [None, all] };
                    }
                    let along_x = net_inflow([x.load(simd, at), x.load(simd, at + 1)], inverse[0], radial[0]);
                    let along_y = net_inflow([y[0].load(simd, at), y[1].load(simd, at)], inverse[1], radial[1]);
                    let along_z = net_inflow([z[0].load(simd, at), z[1].load(simd, at)], inverse[2], None);
                    let sum = ViscousFlux::<_, N>::sum(along_x, [along_y.rotated(1), along_z.rotated(2)]);
                    let mut tendency = sum.conserved();
                    if constants.has_obstacles {
                        tendency = unless_solid(start.load::<S, N>(simd, block, lane), tendency);
                    }
                    output.store(block, lane, tendency);
                    if let Some(rates) = &mut rates {
                        let cell = start.load::<S, N>(simd, block, lane);
                        let signals = match constants.mixing {
                            Some(_) => signal_rate(&self.gases::<true>().of_stored::<N>(&start, at), cell, inverse),
                            None => signal_rate(&gas, cell, inverse),
                        };
                        let rate = signals + transport.diffusion_rate(sum.conductance, cell.density);
                        Real::select(is_solid(cell), rate.zero(), rate).store(&mut rates.0[0], at);
                    }
                });
            },
        );
    }

    pub fn tracer_diffusion(
        self,
        row: RowFluxes<T>,
        &fractions: &Neighbourhood<T, 1>,
        output: &mut StoredRowMut<T>,
        scalar: usize,
    ) {
        let (simd, RowFluxes { x, across: [y, z], metric, transport, start }) = (self.simd, row);
        // For each axis, the conductances at the low and the high face, and Y beyond those.
        let (own, middle) = (&fractions[1][1].0[0], fractions[1]);
        let lines = [
            ([&x.0[0][..], &x.0[0][1..]], [&own[MARGIN - 1..], &own[MARGIN + 1..]]),
            (y.map(|row| &row.0[0][..]), [0, 2].map(|j| &middle[j].0[0][MARGIN..])),
            (z.map(|row| &row.0[0][..]), [0, 2].map(|k| &fractions[k][1].0[0][MARGIN..])),
        ];
        simd.vectorize(
            #[inline(always)]
            move || {
                let (transport, uniform) = (self.transport(transport), self.spacing());
                for_lanes!(at in 0..output.gas.len() * MOST_LANES, {
                    let inverse = self.spacing_at(&metric, at).unwrap_or(uniform).inverse_for_cfl;
                    let (sources, own) = (self.sources_in(&metric, at), Lanes::load(simd, own, MARGIN + at));
                    let mut parts = [own.zero(); 3];
                    for (axis, ([low, high], [before, after])) in lines.into_iter().enumerate().take(N + 1) {
                        let fluxes = [
                            transport.tracer_flux(Lanes::load(simd, low, at), [Lanes::load(simd, before, at), own]),
                            transport.tracer_flux(Lanes::load(simd, high, at), [own, Lanes::load(simd, after, at)]),
                        ];
                        parts[axis] = sources.scalar_inflow(axis, fluxes, inverse[axis]);
                    }
                    let sum = symmetric_sum(parts[0], Tangential([parts[1], parts[2]]));
                    let is_solid = is_solid(start.load::<S, N>(simd, at / MOST_LANES, at % MOST_LANES));
                    let block = &mut output.scalars[at / MOST_LANES * output.scalar_count + scalar];
                    Real::select(is_solid, sum.zero(), sum).store(block, at % MOST_LANES);
                });
            },
        );
    }

    pub fn viscous_fractions(
        self,
        [start, input]: [StoredRow<T>; 2],
        scalar: usize,
        out: &mut Planes<T, 1>,
        first: usize,
    ) {
        let (simd, Update { stage, is_retry, dt }) = (self.simd, self.constants.update);
        simd.vectorize(
            #[inline(always)]
            move || {
                let update = Update { stage, is_retry, dt: self.lanes(dt) };
                for at in (0..input.gas.len() * MOST_LANES).step_by(Lanes::<S, T>::COUNT) {
                    let (block, lane) = (at / MOST_LANES, at % MOST_LANES);
                    let density = update.input(
                        start.load::<S, N>(simd, block, lane).density,
                        input.load::<S, N>(simd, block, lane).density,
                    );
                    let partial = update.input(
                        start.scalar(scalar).load(simd, at),
                        input.scalar(scalar).load(simd, at),
                    );
                    mass_fraction(density, partial).store(&mut out.0[0], first + at);
                }
            },
        );
    }
}
