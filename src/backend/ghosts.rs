//! Ghost cells on the host: the twin of `shaders/boundary.wgsl`.

use kernels::scheme::absorbing::Memory;
use kernels::scheme::gas::Gas;
use kernels::scheme::hydrostatic::{cell_beyond, hydrostatic_increment};
use kernels::scheme::open_boundary::{OpenBoundary, SideGases, State};
use kernels::scheme::real::Float;
use kernels::scheme::signal::signal_rate;
use kernels::scheme::solid::is_solid;
use kernels::scheme::state::{Conserved, StateVector};
use kernels::scheme::tracer::mass_fraction;

use super::executor::Executor;
use super::intermediate::GhostTime;
use super::problem::Problem;
use crate::case::model::boundary::{Boundary, Condition, Ghost};
use crate::case::model::side::Side;
use crate::data::cells::{narrowed, widened};
use crate::data::snapshot::Primitive3d;

/// Reads what is stored of a state, by column and row.
#[derive(Clone, Copy)]
pub struct StateReader<'a, T> {
    pub cell: &'a (dyn Fn(usize, usize) -> Conserved<T> + Sync),
    /// It takes a tracer's number first.
    pub tracer: &'a (dyn Fn(usize, usize, usize) -> T + Sync),
}

/// The cell that a ghost copies, on a free, reflecting or periodic side.
#[derive(Clone, Copy)]
pub struct GhostCopy {
    /// It lies `depth` cells inside this side.
    pub from: Side,
    pub depth: usize,
    is_reflected: bool,
}

impl GhostCopy {
    #[inline]
    pub fn new(boundary: Boundary, side: Side, layer: usize) -> Self {
        let (from, depth) = match boundary {
            Boundary::Free => (side, 0),
            Boundary::Wall => (side, layer),
            Boundary::Periodic => (side.opposite(), layer),
        };
        Self { from, depth, is_reflected: boundary == Boundary::Wall }
    }

    /// The ghost, given that cell.
    #[inline]
    pub fn of<T: Float, const N: usize>(self, cell: Conserved<T, N>) -> Conserved<T, N> {
        if self.is_reflected { self.from.reflected(cell) } else { cell }
    }
}

/// The state on a side, of the cell that lies along it.
fn on_side<T: Float, const N: usize>(
    gas: &Gas<T>,
    cell: Conserved<T, N>,
    potential_drop: Option<T>,
) -> Conserved<T, N> {
    potential_drop
        .map_or(cell, |potential_drop| cell + hydrostatic_increment(gas, cell, potential_drop))
}

fn state_of<T: Float, const N: usize>(gas: &Gas<T>, face: Conserved<T, N>) -> State {
    let [rho, m, n, l, _] = widened(face);
    [rho, m / rho, n / rho, l / rho, gas.floored_pressure(face).to_f64()]
}

/// Where the state at a place comes from.
enum Origin {
    Cell([usize; 2]),
    /// Another place, which it copies as a side does, if one is given.
    Copy(Option<GhostCopy>, [isize; 2]),
    /// The condition on a side that is not plain.
    Condition(Ghost),
}

impl Problem {
    #[inline]
    fn origin(&self, place @ [i, j]: [isize; 2]) -> Origin {
        let (across_x, across_y) = (Side::beyond(&self.grid, 0, i), Side::beyond(&self.grid, 1, j));
        let moved_in = |mut place: [isize; 2], side: Side, depth| {
            place[side.axis()] = side.cell(&self.grid, 0, depth)[side.axis()] as isize;
            place
        };
        // A side that copies does so with the other's ghosts too, which keeps a wall tight to its end.
        for (side, layer) in across_x.into_iter().chain(across_y) {
            if let Some(boundary) = self.copies(side) {
                let copy = GhostCopy::new(boundary, side, layer);
                return Origin::Copy(Some(copy), moved_in(place, copy.from, copy.depth));
            }
        }
        match (across_x, across_y) {
            (None, None) => Origin::Cell([i as usize, j as usize]),
            (Some((side, layer)), None) => {
                Origin::Condition(Ghost { side, along: j as usize, layer })
            }
            (None, Some((side, layer))) => {
                Origin::Condition(Ghost { side, along: i as usize, layer })
            }
            // In a corner between two such sides, any gas will serve.
            (Some((x, _)), Some((y, _))) => {
                Origin::Copy(None, moved_in(moved_in(place, x, 0), y, 0))
            }
        }
    }

    /// The place of the cell that lies `depth` cells inside the side of `ghost`.
    fn inside(&self, ghost: Ghost, depth: usize) -> [isize; 2] {
        let [i, j, _] = ghost.side.cell(&self.grid, ghost.along, depth);
        [i as isize, j as isize]
    }

    /// The state at (i, j), which may be a ghost cell.
    pub fn state_at<T: Float>(
        &self,
        place: [isize; 2],
        time: f64,
        read: StateReader<T>,
    ) -> Conserved<T> {
        let state_at = |place| self.state_at(place, time, read);
        match self.origin(place) {
            Origin::Cell([i, j]) if i < self.first_stored(j) => (read.cell)(j, i).transposed(),
            Origin::Cell([i, j]) => (read.cell)(i, j),
            Origin::Copy(Some(copy), source) => copy.of(state_at(source)),
            Origin::Copy(None, source) => state_at(source),
            Origin::Condition(ghost) => {
                let edge = |tracer| self.fraction_at(tracer, self.inside(ghost, 0), time, read);
                self.ghost(
                    ghost,
                    GhostTime::at(time),
                    |depth| state_at(self.inside(ghost, depth)),
                    edge,
                )
            }
        }
    }

    /// A tracer's [fraction](Self::fraction) there. Gas that comes in brings what its side gives it; otherwise
    /// a ghost has the fraction of the cell on the side.
    pub fn fraction_at<T: Float>(
        &self,
        tracer: usize,
        place: [isize; 2],
        time: f64,
        read: StateReader<T>,
    ) -> T {
        let fraction_at = |place| self.fraction_at(tracer, place, time, read);
        let ghost = match self.origin(place) {
            Origin::Cell([i, j]) => {
                let (i, j) = if i < self.first_stored(j) { (j, i) } else { (i, j) };
                return self.fraction(
                    tracer,
                    (read.cell)(i, j).density,
                    (read.tracer)(tracer, i, j),
                );
            }
            Origin::Copy(_, source) => return fraction_at(source),
            Origin::Condition(ghost) => ghost,
        };
        let given = self.given_fraction(tracer, ghost, time, self.state_at(place, time, read));
        given.unwrap_or_else(|| fraction_at(self.inside(ghost, 0)))
    }

    /// A ghost, from the cells of its own line alone. `inside` reads the one that lies so deep inside a side,
    /// and `edge` any tracer of that on the ghost's own.
    #[inline]
    pub fn ghost_on_line<T: Float, const N: usize>(
        &self,
        ghost @ Ghost { side, layer, .. }: Ghost,
        time: GhostTime,
        inside: impl Fn(Side, usize) -> Conserved<T, N>,
        edge: impl Fn(usize) -> T,
    ) -> Conserved<T, N> {
        match self.copies(side).map(|boundary| GhostCopy::new(boundary, side, layer)) {
            Some(copy) => copy.of(inside(copy.from, copy.depth)),
            None => self.ghost(ghost, time, |depth| inside(side, depth), edge),
        }
    }

    /// Likewise a tracer's fraction in a ghost that holds this `gas`.
    pub fn fraction_on_line<T: Float, const N: usize>(
        &self,
        tracer: usize,
        ghost @ Ghost { side, layer, .. }: Ghost,
        time: f64,
        gas: Conserved<T, N>,
        inside: impl Fn(Side, usize) -> T,
    ) -> T {
        match self.copies(side).map(|boundary| GhostCopy::new(boundary, side, layer)) {
            Some(copy) => inside(copy.from, copy.depth),
            None => {
                self.given_fraction(tracer, ghost, time, gas).unwrap_or_else(|| inside(side, 0))
            }
        }
    }

    /// That of a ghost on a side that is not plain, unless it is that of the cell on the side.
    fn given_fraction<T: Float, const N: usize>(
        &self,
        tracer: usize,
        ghost: Ghost,
        time: f64,
        gas: Conserved<T, N>,
    ) -> Option<T> {
        let gas = ghost.side.outwards(gas);
        if is_solid(gas) {
            return Some(mass_fraction(gas.density, gas.density));
        }
        self.outer_fraction(tracer, ghost, time, gas.normal_momentum.to_f64() < 0.0)
            .map(T::from_f64)
    }

    /// What the side gives it. An opening gives something only where gas `enters`.
    fn outer_fraction(&self, tracer: usize, ghost: Ghost, time: f64, enters: bool) -> Option<f64> {
        let user_time = time * self.units.time();
        let segment = self.boundaries.segment_at(&self.grid, ghost, user_time).ok().flatten();
        match segment.map(|segment| &segment.condition) {
            Some(Condition::Open(..) | Condition::InitialFarField) if !enters => None,
            Some(Condition::InitialFarField) => {
                Some(self.exterior.fraction_at(ghost.side, ghost.along, tracer))
            }
            _ => self.boundaries.given_fraction(&self.grid, ghost, user_time, tracer),
        }
    }

    /// The gas in a ghost, given any tracer of the `edge` cell beside it.
    fn outer_gas<T: Float>(
        &self,
        ghost: Ghost,
        time: f64,
        enters: bool,
        edge: impl Fn(usize) -> T,
    ) -> Gas<T> {
        self.gas_with(|tracer| {
            self.outer_fraction(tracer, ghost, time, enters)
                .map_or_else(|| edge(tracer), T::from_f64)
        })
    }

    /// Those on both sides of an opening, likewise.
    pub fn side_gases(&self, ghost: Ghost, time: f64, edge: impl Fn(usize) -> f64) -> SideGases {
        SideGases { inside: self.gas_with(&edge), outside: self.outer_gas(ghost, time, true, edge) }
    }

    /// The fastest signal in the first ghosts. A side that is not plain may let in faster gas than any
    /// inside. `cell` reads any cell of the grid, and `stored` any of its tracers.
    pub fn fastest_ghost<T: Float, const N: usize>(
        &self,
        time: f64,
        cell: impl Fn([usize; 3]) -> Conserved<T, N> + Sync,
        stored: impl Fn(usize, [usize; 3]) -> T + Sync,
        executor: &impl Executor,
    ) -> T {
        let zero = T::from_f64(0.0);
        let of_side = |side: Side| {
            let owned = side.owned(&self.grid);
            let mut rates = vec![zero; owned.len()];
            executor.fill(&mut rates, |number| {
                let along = owned.start + number;
                let inside = |depth| cell(side.cell(&self.grid, along, depth));
                let (first, edge) = (Ghost { side, along, layer: 0 }, |tracer| {
                    stored(tracer, side.cell(&self.grid, along, 0))
                });
                let ghost = self.ghost(first, GhostTime::at(time), inside, edge);
                let gas = self.outer_gas(
                    first,
                    time,
                    side.outwards(ghost).normal_momentum.to_f64() < 0.0,
                    edge,
                );
                let place = side.cell(&self.grid, along, 0).map(|position| position as isize);
                let spacing = self.spacing_at(place, None).inverse_for_cfl;
                if is_solid(ghost) { zero } else { signal_rate(&gas, ghost, spacing) }
            });
            rates
        };
        let sides = Side::outer(&self.grid).filter(|&side| self.copies(side).is_none());
        sides.flat_map(of_side).fold(zero, |fastest, rate| rate.max(fastest))
    }

    /// In the cell beside a ghost, on the way to their side.
    fn outward_potential_drop<T: Float>(&self, Ghost { side, along, .. }: Ghost) -> Option<T> {
        let place = side.cell(&self.grid, along, 0).map(|position| position as isize);
        let potential_drop = self.potential_drop_at::<T>(place, side.axis())?;
        Some(if side.is_low() { -potential_drop } else { potential_drop })
    }

    /// The state inside an open side, as that sees it, unless the `edge` cell of this `gas` beside the ghost is solid.
    pub fn state_inside(&self, ghost: Ghost, gas: Gas<f64>, edge: [f64; 5]) -> Option<State> {
        let edge = ghost.side.outwards(narrowed::<f64, 2>(edge));
        let face = || on_side(&gas, edge, self.outward_potential_drop(ghost));
        (!is_solid(edge)).then(|| state_of(&gas, face()))
    }

    pub fn memory_at(&self, Ghost { side, along, .. }: Ghost) -> Memory {
        self.exterior.memory[side as usize].get(along).copied().unwrap_or_default()
    }

    /// On a side that is not plain. `inside` reads the cell that lies so deep inside it, and `edge_tracer` any
    /// tracer of the first.
    fn ghost<T: Float, const N: usize>(
        &self,
        ghost: Ghost,
        when @ GhostTime { time, .. }: GhostTime,
        inside: impl Fn(usize) -> Conserved<T, N>,
        edge_tracer: impl Fn(usize) -> T,
    ) -> Conserved<T, N> {
        let (side, edge) = (ghost.side, ghost.side.outwards(inside(0)));
        let potential_drop = self.outward_potential_drop::<T>(ghost);
        let gas_of = |enters| self.outer_gas(ghost, time, enters, &edge_tracer);
        let state_on_side = |gas: &Gas<T>, cell| state_of(gas, on_side(gas, cell, potential_drop));
        let open_boundary_state = |opening: OpenBoundary, given| {
            let gases = self.side_gases(ghost, time, |tracer| edge_tracer(tracer).to_f64());
            let inside = state_on_side(&self.gas_with(&edge_tracer), edge);
            let [rho, u, v, w, p] =
                opening.absorbing_state(&gases, inside, given, self.memory_at(ghost));
            // Its tracers will go by the momentum as it is stored.
            let gas = gases.of([rho, T::from_f64(rho * u).to_f64(), v, w, p]);
            narrowed(Primitive3d::new(rho, u, v, w, p).conserved(&gas))
        };
        let wall = || match potential_drop.is_some() || self.has_solid_ghosts() {
            true => Conserved::splat(T::from_f64(0.0)),
            false => side.reflected(inside(ghost.layer)),
        };
        let Ok(condition) = self.boundaries.condition(&self.grid, ghost, time * self.units.time())
        else {
            // This fails the step, and the simulation then finds out why.
            return Conserved::splat(T::from_f64(f64::NAN));
        };
        let state = match condition {
            Condition::Prescribed(state) => {
                let user_time = time * self.units.time();
                let gas = &self
                    .gases
                    .local(|tracer| {
                        self.boundaries
                            .given_fraction(&self.grid, ghost, user_time, tracer)
                            .unwrap_or(0.0)
                    })
                    .eos;
                let state = self.intermediate_state(ghost, (state, gas), when);
                let (cell, units) = (state.conserved(gas), self.units.conserved_3d());
                return narrowed(std::array::from_fn(|k| cell[k] / units[k]));
            }
            Condition::Copied(Boundary::Wall) => return wall(),
            Condition::Outflow if edge.normal_momentum.to_f64() < 0.0 => return wall(),
            _ if is_solid(edge) => return edge,
            Condition::Copied(_) | Condition::Outflow if self.exterior.is_falling(side) => {
                return side.on_grid(edge);
            }
            Condition::Copied(_) | Condition::Outflow => {
                on_side(&gas_of(false), edge, potential_drop)
            }
            Condition::InitialFarField => {
                let outside = narrowed(self.exterior.at(side, ghost.along));
                open_boundary_state(
                    OpenBoundary::FarField,
                    state_on_side(&gas_of(true), side.outwards(outside)),
                )
            }
            Condition::Open(opening, given) => {
                open_boundary_state(opening, side.outward_state(self.units.of_solver(given)))
            }
        };
        let Some(potential_drop) = potential_drop else { return side.on_grid(state) };
        let gas = &gas_of(state.normal_momentum.to_f64() < 0.0);
        let first = cell_beyond(gas, state, potential_drop);
        side.on_grid((0..ghost.layer).fold(first, |cell, _| {
            cell_beyond(gas, on_side(gas, cell, Some(potential_drop)), potential_drop)
        }))
    }
}
