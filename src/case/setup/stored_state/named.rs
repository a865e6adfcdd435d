//! States as named quantities: the arrays of an .npz, or the columns of a CSV file.

use std::io;

use Quantity::*;

use super::reading::{Axis, Data, Reading};
use crate::basics::choice::same_word;
use crate::basics::decode::read_text;
use crate::basics::text::number;
use crate::case::model::initial::Variables;
use crate::data::gases::Gases;
use crate::data::precision::Precision;
use crate::data::snapshot::Primitive3d;
use crate::formats::npy::{Archive, Array};
use crate::formats::spreadsheet::Sheet;
use crate::formats::units::{self, Heading};

const LARGEST_SHEET: usize = 256 << 20;
/// Volume fractions may miss their bounds by this much, as rounded numbers and a run's own do. They are then clipped.
const OVERSHOOT: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    X,
    Y,
    Z,
    Radius,
    Density,
    U,
    V,
    W,
    Pressure,
    MomentumX,
    MomentumY,
    MomentumZ,
    Energy,
    Temperature,
}

impl Quantity {
    /// Letter case and punctuation make no difference.
    fn named(name: &str, reading: &Reading) -> Option<Self> {
        let (is_radial, is_3d) = (reading.is_radial, reading.wants_volume());
        let name = name.to_lowercase();
        let letters: String = name.chars().filter(|c| c.is_alphanumeric()).collect();
        Some(match letters.as_str() {
            "x" | "coordinatex" | "xcoordinate" => X,
            "y" | "coordinatey" | "ycoordinate" => Y,
            "z" | "coordinatez" | "zcoordinate" if is_3d => Z,
            "w" | "vz" | "uz" | "velz" | "velocityz" | "zvelocity" if is_3d => W,
            "rhow" | "mz" | "momz" | "momentumz" | "zmomentum" if is_3d => MomentumZ,
            "r" | "radius" if is_radial => Radius,
            "ur" | "vr" | "velr" | "velocityr" | "radialvelocity" if is_radial => U,
            "rhour" | "rhovr" | "momr" | "momentumr" | "radialmomentum" if is_radial => MomentumX,
            "rho" | "density" | "dens" | "\u{3c1}" => Density,
            "u" | "vx" | "ux" | "velx" | "velocityx" | "xvelocity" => U,
            "v" | "vy" | "uy" | "vely" | "velocityy" | "yvelocity" => V,
            "p" | "pressure" | "press" | "pres" => Pressure,
            "rhou" | "mx" | "momx" | "momentumx" | "xmomentum" | "momentum" => MomentumX,
            "rhov" | "my" | "momy" | "momentumy" | "ymomentum" => MomentumY,
            "e" | "energy" | "totalenergy" => Energy,
            "temperature" | "temp" | "t" => Temperature,
            _ => return None,
        })
    }

    /// A temperature counts only where the others do not make a state, since `t` may be the time.
    fn all_named(names: &[String], reading: &Reading) -> Vec<Option<Self>> {
        let headings = Heading::all(names);
        let own = reading.gases.names_after(reading.tracers);
        let tracers = own.iter().chain(reading.run.iter().flat_map(|run| &run.tracers));
        let quantity = |(text, heading): (&String, &Heading)| {
            Self::named(heading.name, reading)
                .filter(|_| !tracers.clone().any(|tracer| names_tracer(text, tracer)))
        };
        let mut all: Vec<_> = names.iter().zip(&headings).map(quantity).collect();
        // Beside `pressure`, `p_atm` is another quantity.
        let (doubtful, plain): (Vec<usize>, _) =
            (0..all.len()).partition(|&k| headings[k].has_bare_unit(&names[k]));
        for k in doubtful {
            all[k] = all[k].filter(|_| plain.iter().all(|&other| all[other] != all[k]));
        }
        let has = |wanted| all.contains(&Some(wanted));
        let is_complete = has(Density) && (has(Pressure) || has(Energy));
        let counts =
            |each, heading: &Heading| each != Temperature || !is_complete && !heading.is_time();
        let named = all.iter().zip(&headings);
        named.map(|(each, heading)| each.filter(|&each| counts(each, heading))).collect()
    }
}

/// Only a unit in brackets may follow, since `dye_m` may be another tracer.
fn names_tracer(text: &str, tracer: &str) -> bool {
    let heading = Heading::of(text);
    same_word(if heading.has_bare_unit(text) { text } else { heading.name }, tracer)
}

fn named_twice(first: &str, second: &str) -> io::Error {
    io::Error::other(format!("`{first}` and `{second}` name the same thing"))
}

/// Which of a file's names gives what.
struct Roles {
    variables: Variables,
    state: [Option<usize>; 5],
    /// The mass fraction of each of the case's tracers.
    tracers: Vec<Option<usize>>,
    /// The volume fraction of each of its gases.
    gases: Vec<Option<usize>>,
    place: [Option<usize>; 3],
    /// The part of the state, density or pressure, for which `state` names a temperature.
    by_temperature: Option<usize>,
}

impl Roles {
    fn used(&self) -> Vec<usize> {
        self.values().chain(self.place.into_iter().flatten()).collect()
    }

    /// All but the coordinates.
    fn values(&self) -> impl Iterator<Item = usize> {
        self.state.iter().chain(&self.tracers).chain(&self.gases).flatten().copied()
    }
}

impl Reading<'_> {
    fn tracer_among(names: &[String], tracer: &str) -> io::Result<Option<usize>> {
        let mut found = (0..names.len()).filter(|&k| names_tracer(&names[k], tracer));
        match [found.next(), found.next()] {
            [Some(first), Some(second)] => Err(named_twice(&names[first], &names[second])),
            [Some(only), None] if names[only].contains('%') => Err(io::Error::other(format!(
                "`{}` is in per cent, but must be a fraction from 0 to 1",
                names[only]
            ))),
            [only, _] => Ok(only),
        }
    }

    fn roles(&mut self, names: &[String]) -> io::Result<Roles> {
        let quantities = Quantity::all_named(names, self);
        let find = |wanted| quantities.iter().position(|each| *each == Some(wanted));
        for (index, quantity) in quantities.iter().enumerate() {
            if let Some(first) = quantity.and_then(find).filter(|&first| first != index) {
                return Err(named_twice(&names[first], &names[index]));
            }
        }
        let (variables, mut state) = match find(Pressure).or(find(Temperature)) {
            Some(_) => (Variables::Primitive, [Density, U, V, W, Pressure].map(find)),
            None => {
                (Variables::Conserved, [Density, MomentumX, MomentumY, MomentumZ, Energy].map(find))
            }
        };
        let by_temperature =
            find(Temperature).and([0, 4].into_iter().find(|&part| state[part].is_none()));
        by_temperature.iter().for_each(|&part| state[part] = find(Temperature));
        if state[0].is_none() || state[4].is_none() {
            return Err(io::Error::other(format!(
                "it has no `rho` and `p`, but {:.200}",
                names.join(", ")
            )));
        }
        let tracers = self.tracers.iter().map(|tracer| Self::tracer_among(names, tracer));
        let tracers: Vec<_> = tracers.collect::<io::Result<_>>()?;
        let gases = self.gases.names().map(|gas| Self::tracer_among(names, gas));
        let gases: Vec<_> = gases.collect::<io::Result<_>>()?;
        let is_meridian = self.is_radial && self.grid.is_3d() && find(Y).is_some();
        if let Some(radius) = find(Radius).filter(|_| is_meridian) {
            return Err(io::Error::other(format!(
                "it has both `{}` and `y`; an axisymmetric result has x along its axis, and y for its radius",
                names[radius]
            )));
        }
        // On a line, a lone velocity runs along it, whatever its name.
        if self.wants_line()
            && !is_meridian
            && variables == Variables::Primitive
            && state[1].is_none()
        {
            let velocity = (0..names.len()).find(|&k| {
                names[k].to_lowercase().starts_with("vel")
                    && !tracers.contains(&Some(k))
                    && !gases.contains(&Some(k))
            });
            state[1] = state[2].take().or(velocity);
        }
        let rivals = if variables == Variables::Primitive {
            [MomentumX, MomentumY, MomentumZ]
        } else {
            [U, V, W]
        };
        if let Some(rival) =
            (0..3).find_map(|axis| find(rivals[axis]).filter(|_| state[1 + axis].is_none()))
        {
            return Err(io::Error::other(format!(
                "`{}` does not go with `{}`: give velocity with pressure, or momentum with total energy",
                names[rival],
                names[state[4].unwrap_or(0)]
            )));
        }
        let place = [find(Radius).or(find(X)), find(Y), find(Z)];
        let roles = Roles { variables, state, tracers, gases, place, by_temperature };
        let used = roles.used();
        let unused = (0..names.len()).filter(|k| !used.contains(k) && !names[*k].is_empty());
        self.note_unused(unused.map(|k| &names[k]));
        let headings = Heading::all(names);
        let headings = used.iter().map(|&k| headings[k]);
        if let Some(Heading { name, unit }) = headings.clone().find(Heading::is_relative) {
            return Err(io::Error::other(format!(
                "`{name}` is in {unit}, but must be absolute, as kelvins and pascals are"
            )));
        }
        let has_units = headings.clone().any(|heading| heading.unit.contains(char::is_alphabetic));
        let plain = has_units.then(|| "names units, which are not converted".to_owned());
        units::note(headings).or(plain).into_iter().for_each(|note| self.note(note));
        Ok(roles)
    }

    pub(super) fn spreadsheet(&mut self) -> io::Result<Data> {
        let text =
            read_text(self.path, LARGEST_SHEET).map_err(|error| io::Error::other(error.cause()))?;
        let is_header = |names: &[String]| {
            let quantities = Quantity::all_named(names, self);
            let has = |wanted| quantities.contains(&Some(wanted));
            has(Density) && (has(Pressure) || has(Energy))
                || has(Temperature) && (has(Density) || has(Pressure))
        };
        let sheet = Sheet::find(&text, is_header).ok_or_else(|| {
            io::Error::other(
                "it is no .npy or .npz, and no line near its top names the columns `rho` and `p`",
            )
        })?;
        let roles = self.roles(&sheet.header)?;
        if self.path.ends_with("final.csv") && roles.gases.iter().flatten().count() > 1 {
            self.note("lacks the mass of each gas, so the gases of a mixed cell are put at one temperature; to keep their masses, start from the run's folder");
        }
        let used = roles.used();
        let (columns, lines) = sheet.columns(&used)?;
        let value = |name, row: usize| {
            used.iter().position(|&each| each == name).map_or(0.0, |k| columns[k][row])
        };
        self.points(&roles, lines.len(), value, |row| format!("line {}", lines[row]))
    }

    pub(super) fn archive(&mut self, mut archive: Archive) -> io::Result<Data> {
        let names = archive.names.clone();
        let roles = self.roles(&names)?;
        let mut arrays: Vec<Option<Array>> = names.iter().map(|_| None).collect();
        for name in roles.used() {
            arrays[name] = Some(archive.array(&names[name])?);
        }
        let shape_of = |name: usize| arrays[name].as_ref().map_or(&[][..], Array::shape);
        let count_of = |name: usize| shape_of(name).iter().product::<usize>();
        let largest = roles.values().max_by_key(|&name| count_of(name)).unwrap_or(0);
        let misfit = |name: usize| {
            io::Error::other(format!(
                "`{}` has shape {:?}, which does not go with {:?} of `{}`",
                names[name],
                shape_of(name),
                shape_of(largest),
                names[largest]
            ))
        };
        // With x first.
        let counts = match *shape_of(largest) {
            [] => [1, 1, 1],
            [nx] => [nx, 1, 1],
            [nx, 1] if self.wants_line() => [nx, 1, 1],
            [ny, nx] => [nx, ny, 1],
            [nz, ny, nx] if self.wants_volume() => [nx, ny, nz],
            ref shape => {
                let wanted = if self.wants_volume() { "[nz, ny, nx]" } else { "[ny, nx]" };
                return Err(io::Error::other(format!(
                    "`{}` has shape {shape:?}, not {wanted}",
                    names[largest]
                )));
            }
        };
        // A single number holds everywhere.
        let fits = |name: usize| count_of(name) == 1 || shape_of(name) == shape_of(largest);
        if let Some(name) = roles.values().find(|&name| !fits(name)) {
            return Err(misfit(name));
        }
        let at = |name: usize, index: usize| {
            arrays[name].as_ref().map_or(0.0, |array| array.get(index.min(array.count() - 1)))
        };
        let count = counts.iter().product();
        if roles.place == [None; 3] {
            return self.arranged(&roles, counts.map(Axis::Unplaced), 0..count, at);
        }
        // Coordinates come for each value, or once for an axis. Then their counts show which.
        let stray = |order: [usize; 3]| {
            let is_stray = |&(axis, name): &(usize, usize)| {
                !fits(name) && count_of(name) != counts[order[axis]]
            };
            (0..3).filter_map(|axis| Some((axis, roles.place[axis]?))).find(is_stray)
        };
        let (usual, transposed) = ([0, 1, 2], if counts[2] > 1 { [2, 1, 0] } else { [1, 0, 2] });
        let order = match stray(usual) {
            None => usual,
            Some(_) if stray(transposed).is_none() => transposed,
            Some((_, name)) => return Err(misfit(name)),
        };
        let strides = [1, counts[0], counts[0] * counts[1]];
        let runs_along = Vec::from_iter((0..names.len()).map(|name| {
            Some(order[roles.place.iter().position(|&own| own == Some(name) && !fits(name))?])
        }));
        let value = |name: usize, index: usize| {
            at(name, runs_along[name].map_or(index, |axis| index / strides[axis] % counts[axis]))
        };
        self.points(&roles, count, value, |index| format!("value {index}"))
    }

    /// Puts `count` points in order, by their coordinates if they have any.
    fn points(
        &self,
        roles: &Roles,
        count: usize,
        value: impl Fn(usize, usize) -> f64,
        describe: impl Fn(usize) -> String,
    ) -> io::Result<Data> {
        if roles.place == [None; 3] {
            if !self.wants_line() {
                return Err(io::Error::other(match self.grid.is_3d() {
                    true => "it has no columns `x`, `y` and `z` to place its rows in 3-D",
                    false => "it has no columns `x` and `y` to place its rows in 2-D",
                }));
            }
            return self.arranged(roles, [count, 1, 1].map(Axis::Unplaced), 0..count, value);
        }
        // Adding zero makes -0 and 0 one place.
        let coordinate =
            |axis: usize, point| roles.place[axis].map_or(0.0, |name| value(name, point)) + 0.0;
        let is_lost = |&point: &usize| !(0..3).all(|axis| coordinate(axis, point).is_finite());
        if let Some(point) = (0..count).find(is_lost) {
            return Err(io::Error::other(format!("{} has no finite place", describe(point))));
        }
        let places = [0, 1, 2].map(|axis| {
            let mut places: Vec<f64> = (0..count).map(|point| coordinate(axis, point)).collect();
            places.sort_unstable_by(f64::total_cmp);
            places.dedup();
            places.shrink_to_fit();
            places
        });
        let [nx, ny, nz] = places.each_ref().map(Vec::len);
        if nx.saturating_mul(ny).saturating_mul(nz) > count {
            let layers = if nz > 1 { format!(" by {nz} z") } else { String::new() };
            return Err(io::Error::other(format!(
                "its {count} points do not fill a grid of their {nx} x by {ny} y{layers}"
            )));
        }
        let rank = |axis: usize, point| {
            places[axis].partition_point(|&place| place < coordinate(axis, point))
        };
        // No file that is read has 2^32 points.
        const NO_POINT: u32 = u32::MAX;
        let mut sources = vec![NO_POINT; nx * ny * nz];
        for point in 0..count {
            let cell = (rank(2, point) * ny + rank(1, point)) * nx + rank(0, point);
            let earlier = std::mem::replace(&mut sources[cell], point as u32);
            if earlier != NO_POINT {
                return Err(io::Error::other(format!(
                    "{} repeats the place of {}, x = {}",
                    describe(point),
                    describe(earlier as usize),
                    number(coordinate(0, point))
                )));
            }
        }
        let axes = places
            .map(|places| if places.len() == 1 { Axis::Unplaced(1) } else { Axis::At(places) });
        self.arranged(roles, axes, sources.into_iter().map(|point| point as usize), value)
    }

    /// Each gas's share of the volume at a point that has such a `value` for each name.
    fn volumes(
        &self,
        roles: &Roles,
        value: impl Fn(usize) -> f64,
        is_solid: bool,
    ) -> Result<Vec<f64>, String> {
        let given =
            Vec::from_iter(roles.gases.iter().map(|name| name.filter(|_| !is_solid).map(&value)));
        for (name, share) in self.gases.names().zip(&given) {
            if let Some(share) = share.filter(|own| !(-OVERSHOOT..=1.0 + OVERSHOOT).contains(own)) {
                return Err(format!("the volume fraction `{name}` is {}", number(share)));
            }
        }
        if given.is_empty() {
            return Ok(Vec::new());
        }
        Gases::volumes(&given, self.gas, OVERSHOOT)
            .map_err(|sum| format!("the volume fractions add up to {}", number(sum)))
    }

    /// `order` has for each cell the point that gives it.
    fn arranged(
        &self,
        roles: &Roles,
        axes: [Axis; 3],
        order: impl Iterator<Item = usize>,
        value: impl Fn(usize, usize) -> f64,
    ) -> io::Result<Data> {
        let mut data = self.zeroed(axes, Precision::F64, &roles.tracers)?;
        for (cell, point) in order.skip(data.first).take(data.cells.count()).enumerate() {
            let mut values = roles.state.map(|name| name.map_or(0.0, |name| value(name, point)));
            let volumes = self
                .volumes(roles, |name| value(name, point), values[0] == 0.0 || values[0].is_nan())
                .map_err(|cause| {
                    io::Error::other(format!(
                        "{cause} at {}",
                        data.describe_cell(data.first + cell)
                    ))
                })?;
            let [gas_constant, p_inf] = self.gases.at_one_temperature(&volumes);
            match roles.by_temperature {
                Some(0) => values[0] = (values[4] + p_inf) / (gas_constant * values[0]),
                Some(_) => values[4] = values[4] * (gas_constant * values[0]) - p_inf,
                None => {}
            }
            let fraction = |pressure, tracer| self.gases.mixed_fraction(&volumes, pressure, tracer);
            let pressure = match roles.variables {
                Variables::Primitive => values[4],
                // That needs only the fractions by volume, which are the same at any pressure.
                Variables::Conserved => {
                    Primitive3d::from_conserved(
                        values,
                        &self.gases.local(|tracer| fraction(1.0, tracer)).eos,
                    )
                    .p
                }
            };
            self.set_cell((&mut data.cells, cell), (roles.variables, values), |tracer| {
                fraction(pressure, tracer)
            });
            for (tracer, name) in roles.tracers.iter().enumerate() {
                let fraction = name.map_or(0.0, |name| value(name, point));
                data.cells.set_tracer(tracer, cell, values[0] * fraction);
            }
        }
        Ok(data)
    }
}
