//! The state that the `[[initial]]` entries give to each cell.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::charges::{Charge, FULL_WITHIN, charges};
use super::contents::Contents;
use super::control_volumes::{ControlVolumes, Site};
use super::stored_state::resample::Resampled;
use super::stored_state::ring::Ring;
use super::stored_state::{self, Placed, Stored};
use crate::basics::error::InputError;
use crate::body::Position;
use crate::case::expression::Point;
use crate::case::model::case::Case;
use crate::case::model::initial::{Filling, Initial, Patch, StateFile, no_entry, patch_at};
use crate::case::model::state::{StateFormula, check};
use crate::data::grid::Grid;
use crate::data::precision::Precision;
use crate::data::snapshot::Primitive3d;

type Result<T> = std::result::Result<T, InputError>;

/// A case with its files read, each of them once, and its charges measured.
pub struct Sampler<'a> {
    case: &'a Case,
    volumes: &'a ControlVolumes<'a>,
    /// For each entry that has a file.
    files: Vec<Option<Arc<Stored>>>,
    charges: Vec<Charge<'a>>,
    /// Whether any entry takes parts of cells.
    blends: bool,
    /// For each entry, whether a cell has taken its state.
    is_used: Vec<AtomicBool>,
}

/// What has taken a share of a cell.
enum Occupant {
    /// At this centroid.
    Charge(Position),
    Profile(Ring),
}

/// A cell that is being filled, from the last entry to the first.
#[derive(Default)]
struct Blend {
    sum: Option<Contents>,
    shares: Vec<(f64, Occupant)>,
}

impl Blend {
    /// The share that is still empty.
    fn rest(&self) -> f64 {
        self.shares.iter().fold(1.0, |rest, (share, _)| rest - share)
    }

    fn sum_with(&mut self, share: f64, state: &Contents) -> Contents {
        let mut sum = self.sum.take().unwrap_or_else(|| Contents::nothing(state.tracers.len()));
        sum.add(share, state);
        sum
    }

    fn add(&mut self, share: f64, state: &Contents, occupant: Occupant) {
        self.sum = Some(self.sum_with(share, state));
        self.shares.push((share, occupant));
    }

    /// What is left for a profile that covers `share` of the cell. It yields only to what it meets.
    fn room_for(&self, ring: Ring, share: f64) -> f64 {
        let overlaps = self.shares.iter().filter(|(_, occupant)| match *occupant {
            Occupant::Charge(centroid) => ring.holds(centroid),
            Occupant::Profile(other) => ring.meets(other),
        });
        let free = overlaps.fold(1.0, |free, (share, _)| free - share);
        (share * free).min(self.rest())
    }

    fn take_if_full(&mut self) -> Option<Contents> {
        let is_full = self.rest() < FULL_WITHIN;
        self.sum.take_if(|_| is_full)
    }

    fn filled_with(mut self, state: Contents) -> Contents {
        if self.sum.is_some() { self.sum_with(self.rest(), &state) } else { state }
    }
}

impl<'a> Sampler<'a> {
    /// For the cells of the whole `case` that a `slab` owns.
    pub fn new(
        case: &'a Case,
        slab: &Grid,
        volumes: &'a ControlVolumes<'a>,
        precision: Precision,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let (mut files, mut known) = (Vec::new(), HashMap::new());
        for patch in case.patches() {
            let Filling::File(file) = &patch.filling else {
                files.push(None);
                continue;
            };
            let centre =
                file.centre.as_ref().map(|centre| (centre.point.map(f64::to_bits), centre.axis));
            let mut own_notes = Vec::new();
            let stored =
                match known.entry((&file.attachment.path, file.variables, centre, file.gas)) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(Arc::new(stored_state::read(
                        file,
                        case,
                        slab,
                        precision,
                        &mut own_notes,
                    )?)),
                };
            own_notes.extend(stored.note_on_missing_tracers(file, case));
            own_notes.retain(|note| !notes.contains(note));
            notes.append(&mut own_notes);
            files.push(Some(Arc::clone(stored)));
        }
        let rings = Vec::from_iter(files.iter().map(|file| file.as_ref()?.ring()));
        let charges = charges(case, volumes, &rings, notes)?;
        let is_used = files.iter().map(|_| AtomicBool::new(false)).collect();
        let blends = case.patches().iter().any(Patch::takes_parts_of_cells);
        Ok(Self { case, volumes, files, charges, blends, is_used })
    }

    /// For each entry, whether a cell has taken its state.
    pub fn into_used(self) -> Vec<bool> {
        self.is_used.into_iter().map(AtomicBool::into_inner).collect()
    }

    /// Of a cell that is not solid. All cells of a merged volume get one state: that at its centroid,
    /// which may lie in the body if the volume bends round one.
    pub fn state(&self, cell: Site) -> Result<Contents> {
        let grid = &self.case.grid;
        let Some(volume) = self.volumes.cut_at(cell) else {
            return self.state_at(cell, grid.centre_3d(cell));
        };
        let centroid = self.volumes.centroid(cell);
        let mut mean =
            Contents { gas: [0.0; 5], tracers: vec![0.0; self.case.gases.tracer_count().all] };
        for (count, cell) in (1..).zip(volume.cells.iter().map(|&[i, j]| [i, j, 0])) {
            let state = self
                .state_at(cell, centroid)
                .or_else(|_| self.state_at(cell, grid.centre_3d(cell)))?;
            mean.merge(&state, |mean, value| mean + (value - mean) / f64::from(count));
        }
        Ok(mean)
    }

    /// Of a cell, with formulas evaluated `at` a point.
    fn state_at(&self, cell: Site, at: Position) -> Result<Contents> {
        let (point, place) = (&Point::in_space(&self.case.grid, at, 0.0), || self.describe(cell));
        match &self.case.initial {
            Initial::Patches(_) if self.blends => self.blended(cell, point),
            Initial::Patches(patches) => self.whole(patch_at(patches, point, place)?, cell, point),
            Initial::Function(function) => {
                let state = function(at);
                let gas = &self.case.gases.pure(0).eos;
                check(state, gas, place).map_err(|(_, error)| error)?;
                Ok(Contents { gas: state.conserved(gas), tracers: Vec::new() })
            }
        }
    }

    /// From an entry that takes whole cells.
    fn whole(&self, entry: usize, cell: Site, point: &Point) -> Result<Contents> {
        self.mark_used(entry);
        let place = || self.describe_in(entry, cell);
        match (&self.case.patches()[entry].filling, self.files[entry].as_deref()) {
            (Filling::Formula(formula), _) => {
                Ok(self.contents(formula.value(point, place)?, formula, point))
            }
            (Filling::File(file), Some(Stored { placed: Placed::Resampled(data), .. })) => {
                dyed(self.resampled(file, data, cell, place)?, file, point, place)
            }
            _ => unreachable!("charges and profiles are blended"),
        }
    }

    /// Charges take their shares first, then profiles, and an entry that takes whole cells the rest.
    fn blended(&self, cell: Site, point: &Point) -> Result<Contents> {
        let (mut blend, mut short_profile) = (Blend::default(), None);
        for charge in &self.charges {
            if let Some((share, centroid)) = charge.share(cell, self.volumes) {
                let state_at =
                    |at| self.charged(charge, at, || self.describe_in(charge.entry, cell));
                let state =
                    state_at(centroid).or_else(|_| state_at([point.x, point.y, point.z]))?;
                blend.add(share, &state, Occupant::Charge(centroid));
            }
        }
        for (entry, patch) in self.case.patches().iter().enumerate().rev() {
            if let Some(full) = blend.take_if_full() {
                return Ok(full);
            }
            match (&patch.filling, self.files[entry].as_deref()) {
                (Filling::Totals(_), _) => {}
                _ if !patch.covers(point, || self.describe(cell))? => {}
                (Filling::File(file), Some(Stored { placed: Placed::Turned(profile), .. })) => {
                    short_profile = Some((entry, file));
                    if let Some((share, state)) = profile.over(cell, self.volumes) {
                        let share = blend.room_for(profile.ring(), share);
                        let state = dyed(state, file, point, || self.describe_in(entry, cell))?;
                        blend.add(share, &state, Occupant::Profile(profile.ring()));
                        self.mark_used(entry);
                    }
                }
                _ => return Ok(blend.filled_with(self.whole(entry, cell, point)?)),
            }
        }
        blend.take_if_full().ok_or_else(|| match short_profile {
            None => no_entry(&self.describe(cell)),
            Some((entry, file)) => file.attachment.refusal(
                format!("its radii do not reach all of the gas {}", self.describe_in(entry, cell)),
                "put an entry before this one, for the gas beyond the profile's end",
            ),
        })
    }

    fn describe(&self, cell: Site) -> String {
        format!("at cell {}", self.case.grid.describe_cell(self.case.grid.index(cell)))
    }

    fn describe_in(&self, entry: usize, cell: Site) -> String {
        format!("in [[initial]] entry {}, {}", entry + 1, self.describe(cell))
    }

    fn mark_used(&self, entry: usize) {
        // Threads that only read a flag do not slow each other.
        if !self.is_used[entry].load(Relaxed) {
            self.is_used[entry].store(true, Relaxed);
        }
    }

    /// With the tracers of the `formula` that gave it.
    #[inline]
    fn contents(&self, state: Primitive3d, formula: &StateFormula, point: &Point) -> Contents {
        let (gases, fraction) = (&self.case.gases, |k| formula.fraction(k, point).unwrap_or(0.0));
        let gas = state.conserved(&gases.local(fraction).eos);
        Contents::new(gas, formula.tracers.len(), |k| {
            gases.tracer_count().factor(k, gas[0]) * fraction(k)
        })
    }

    /// The gas within a charge's region.
    fn charged(
        &self,
        charge: &Charge,
        at: Position,
        place: impl Fn() -> String,
    ) -> Result<Contents> {
        let point = &Point::in_space(&self.case.grid, at, 0.0);
        let state = charge.totals.value(charge.volume, &self.case.gases, point, place)?;
        Ok(self.contents(state, &charge.totals.state, point))
    }

    fn resampled(
        &self,
        StateFile { attachment: file, .. }: &StateFile,
        data: &Resampled,
        cell: Site,
        place: impl Fn() -> String,
    ) -> Result<Contents> {
        let state = data.get(cell, self.case.has_obstacles(), self.volumes.has_cut());
        let state = state.ok_or_else(|| {
            let axes = if self.case.grid.is_3d() { "x, y and z" } else { "x and y" };
            let help = &format!("its {axes} must cover the domain, or the entry's `where`; a radial profile needs `centre`");
            file.refusal(format!("it has no data {}", place()), help)
        })?;
        let help = if state.gas == [0.0; 5] {
            "cells of zeros were solid, and need an [[obstacle]] over them"
        } else if self.case.grid.is_3d() {
            "an array without names holds (rho, rho u, rho v, rho w, E), unless variables = \"primitive\""
        } else {
            "an array without names holds (rho, rho u, rho v, E), unless variables = \"primitive\""
        };
        let (primitive, gas) = state.state(&self.case.gases);
        check(primitive, &gas.eos, place)
            .map_err(|(_, error)| error.at(file.span.clone()).help(help))?;
        Ok(state)
    }
}

/// A file's `state`, with the tracers that stand beside its name in place of its own.
fn dyed(
    mut state: Contents,
    file: &StateFile,
    point: &Point,
    place: impl Fn() -> String,
) -> Result<Contents> {
    for (partial_density, fraction) in state.tracers.iter_mut().zip(&file.tracers) {
        if let Some(fraction) = fraction {
            *partial_density = state.gas[0] * fraction.at(point, &place)?;
        }
    }
    Ok(state)
}
