//! Initial states from files: read as people save them, and brought on to the case's grid.

mod array;
mod fractions;
mod named;
mod profile;
mod reading;
pub mod resample;
mod revolved;
pub mod ring;
mod run_record;

use std::fs::File;
use std::io::{self, Read};

use profile::Profile;
use reading::{Data, Reading};
use resample::Resampled;
use revolved::Revolved;
use ring::Ring;
use run_record::RunRecord;

use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::case::model::case::Case;
use crate::case::model::initial::{Centre, StateFile};
use crate::case::model::tracers::FRACTION;
use crate::case::setup::contents::Contents;
use crate::case::setup::control_volumes::{ControlVolumes, Site};
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::data::precision::Precision;
use crate::formats::npy::{self, Archive, Array};

/// A file's states, ready for the case's grid.
pub struct Stored {
    pub placed: Placed,
    /// For each of the case's tracers, whether the file has it.
    has_tracers: Vec<bool>,
}

pub enum Placed {
    Resampled(Resampled),
    Turned(Turned),
}

/// What `centre` makes of a file.
pub enum Turned {
    InPlane(Profile),
    InSpace(Revolved),
}

impl Turned {
    pub fn ring(&self) -> Ring {
        match self {
            Self::InPlane(profile) => profile.ring,
            Self::InSpace(revolved) => revolved.ring,
        }
    }

    /// The share that it covers of a cell's control volume, and its mean state there.
    pub fn over(&self, cell: Site, volumes: &ControlVolumes) -> Option<(f64, Contents)> {
        match self {
            Self::InPlane(profile) => profile.over([cell[0], cell[1]], volumes),
            Self::InSpace(revolved) => revolved.over(cell),
        }
    }
}

/// As far as the cells that a `slab` of the case's grid owns need it.
pub fn read(
    file: &StateFile,
    case: &Case,
    slab: &Grid,
    precision: Precision,
    notes: &mut Vec<String>,
) -> Result<Stored, InputError> {
    let StateFile { attachment, variables, centre, .. } = file;
    centre.iter().try_for_each(|centre| check_centre(centre, case.geometry))?;
    let help = if case.grid.is_3d() && centre.is_some() {
        "`centre` takes the folder of a spherical or an axisymmetric run, or a CSV file with the \
        names r, rho, u and p"
    } else if case.grid.is_3d() {
        "give an .npy of shape [nz, ny, nx, 5] as final.npy has, or an .npz or a CSV file \
        with the names rho, u, v, w and p, and x, y and z if you like"
    } else if centre.is_some() {
        "`centre` takes the final.csv or final.npy of a 1-D radial run, or a CSV file with the names \
        r, rho, u and p. A spherical profile needs geometry = \"axisymmetric\", and a cylindrical \
        one a planar grid"
    } else {
        "give an .npy of shape [ny, nx, 4] as final.npy has, or an .npz or a CSV file \
        with the names rho, u, v and p, and x and y if you like"
    };
    let refusal = |cause| attachment.refusal(cause, help);
    let mut reading = Reading {
        path: &attachment.path,
        grid: &case.grid,
        slab,
        geometry: case.geometry,
        gases: &case.gases,
        gas: file.gas,
        precision,
        tracers: &case.tracers,
        variables: *variables,
        is_radial: centre.is_some(),
        run: RunRecord::beside(&attachment.path),
        notes,
    };
    let mut data = reading.data().map_err(refusal)?;
    reading.check_fractions(&mut data).map_err(|cause| attachment.refusal(cause, FRACTION))?;
    let has_tracers = data.has_tracers.clone();
    let has_needless_axis = centre.as_ref().is_some_and(|centre| centre.axis.is_some())
        && reading.run_of(&data).is_some_and(|run| run.geometry == Geometry::Spherical);
    let help = match has_needless_axis {
        true => "remove `axis`: a spherical profile is turned round `centre` alone",
        false => help,
    };
    let placed = match centre {
        Some(centre) => reading.round(data, centre).map(Placed::Turned),
        None => reading.resampled(data).map(Placed::Resampled),
    };
    Ok(Stored { placed: placed.map_err(|cause| attachment.refusal(cause, help))?, has_tracers })
}

fn check_centre(
    &Centre { point: [x, y, _], ref span, .. }: &Centre,
    geometry: Geometry,
) -> Result<(), InputError> {
    if geometry == Geometry::Planar || y == 0.0 {
        return Ok(());
    }
    Err(InputError::new(format!("`centre` is off the axis, at y = {}", number(y)))
        .at(span.clone())
        .help(format!(
            "on an axisymmetric grid that would make a ring, and not a ball; write centre = [{}, 0]",
            number(x)
        )))
}

impl Stored {
    /// Where it lies, if it is a profile.
    pub fn ring(&self) -> Option<Ring> {
        if let Placed::Turned(profile) = &self.placed { Some(profile.ring()) } else { None }
    }

    /// On the tracers that neither the file nor its entry gives.
    pub fn note_on_missing_tracers(&self, file: &StateFile, case: &Case) -> Option<String> {
        let missing =
            (0..case.tracers.len()).filter(|&k| !self.has_tracers[k] && file.tracers[k].is_none());
        let names = Vec::from_iter(missing.map(|k| format!("`{}`", case.tracers[k])));
        let first = names.first()?.trim_matches('`');
        Some(format!(
            "{} has no {}, so its gas starts with none; to dye it, write {first} = 1 beside `file`",
            file.attachment.path.display(),
            names.join(" or ")
        ))
    }
}

impl Reading<'_> {
    fn round(&mut self, data: Data, centre: &Centre) -> io::Result<Turned> {
        Ok(match data.counts() {
            _ if !self.grid.is_3d() => Turned::InPlane(self.turned(data, centre)?),
            [nx, ny, 1] if nx > 1 && ny > 1 => Turned::InSpace(self.revolved(&data, centre)?),
            _ => Turned::InSpace(Revolved::of_profile(&self.turned(data, centre)?, self.grid)),
        })
    }

    /// The first bytes decide, since extensions come in any case or not at all.
    fn data(&mut self) -> io::Result<Data> {
        let mut opening = Vec::new();
        File::open(self.path)?.take(npy::MAGIC.len() as u64).read_to_end(&mut opening)?;
        let is_named = |extension| {
            self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        };
        if opening.starts_with(b"PK") || is_named("npz") && opening != npy::MAGIC {
            let mut archive = Archive::open(self.path)?;
            return match &archive.names.clone()[..] {
                [only] => self.unnamed(&archive.array(only)?),
                _ => self.archive(archive),
            }
            .inspect(|data| self.note_on_memory(data));
        }
        if opening == npy::MAGIC || is_named("npy") {
            return self.unnamed(&Array::open_for(self.path, self.needs_all())?);
        }
        self.spreadsheet().inspect(|data| self.note_on_memory(data))
    }
}
