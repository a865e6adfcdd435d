//! Notes on each `where` that the grid misses, or renders badly.

use super::lattice;
use crate::body::Position;
use crate::body::sampling::Volumes;
use crate::case::expression::bounds::truth;
use crate::case::expression::{Expression, Variable};
use crate::case::model::boundary::{Ghost, Segment};
use crate::case::model::case::Case;
use crate::case::model::initial::{Filling, Patch};
use crate::case::model::shape::{PlacedRegion, Placement};
use crate::case::model::side::Side;
use crate::case::model::source_term::SourceTerm;
use crate::case::model::state::Located;

/// By what share the volume of a region's cells may differ from its own.
const TOLERANCE: f64 = 0.2;
const MORE_CELLS: &str = "use more cells, or a larger region";
const USE_TOTALS: &str = "give its `mass` and `energy`, which hold on any grid, or use more cells";

impl Case {
    /// `is_used` says for each `[[initial]]` entry whether any cell has its state.
    pub(super) fn notes_on_patches(&self, is_used: &[bool]) -> Vec<String> {
        let note = |(index, patch): (usize, &Patch)| {
            let entry = format!("[[initial]] entry {}", index + 1);
            if patch.region.as_ref().is_some_and(|region| region.expression.is_switched_off()) {
                return None;
            }
            let remedy = match patch.filling {
                // Its totals hold on any grid, or it has been refused.
                Filling::Totals(_) => return None,
                Filling::File(_) if patch.is_turned() && !is_used[index] => {
                    return Some(format!(
                        "{entry} has no effect: its profile reaches no cell that `where`, later entries \
                         and obstacles leave to it; check `centre`, and the units of its radii"
                    ));
                }
                Filling::File(_) => MORE_CELLS,
                Filling::Formula(_) => USE_TOTALS,
            };
            let region = patch.region.as_ref()?;
            let subject = format!("{entry} ({})", self.quoted(region));
            let volumes = self.volumes(region, Placement::NONE, None);
            match is_used[index] {
                true => note_on_size(&subject, "volume", volumes?, remedy),
                false => {
                    Some(note_on_unused(&subject, "later entries or obstacles", volumes, remedy))
                }
            }
        };
        let patches = self.patches().iter().enumerate();
        let whole =
            patches.clone().filter(|(_, patch)| patch.region.is_none() && !patch.is_turned());
        let whole = Vec::from_iter(whole);
        let hidden = whole.windows(2).map(|pair| {
            let [earlier, later] = [pair[0].0 + 1, pair[1].0 + 1];
            format!("[[initial]] entry {earlier} has no effect: entry {later} has no `where`, and so covers all of it")
        });
        hidden.chain(patches.filter_map(note)).collect()
    }

    pub(super) fn notes_on_sources(&self) -> Vec<String> {
        let regions = self.source_terms.iter().filter_map(|term| {
            let Located { expression, span } = term.region.as_ref()?;
            Some(Located { expression: expression.steady_part()?, span: span.clone() })
        });
        let is_given = |rate: &Located| rate.expression != Expression::Number(0.0);
        let is_wind = |term: &SourceTerm| {
            is_given(&term.mass) && is_given(&term.heat) && !term.has_temperature
        };
        let wind = self.source_terms.iter().any(is_wind).then(|| {
            "a [[source]] has `mass` and `heat` but no `temperature`, so its mass brings heat too, at the \
             temperature of the gas that is there; if `heat` is all of its energy, add temperature = 0".to_owned()
        });
        let note = |region: &Located| {
            let subject = format!("a [[source]] ({})", self.quoted(region));
            match self.volumes(region, Placement::NONE, None)? {
                volumes if volumes.of_cells > 0.0 => {
                    note_on_size(&subject, "volume", volumes, MORE_CELLS)
                }
                volumes => Some(note_on_unused(&subject, "obstacles", Some(volumes), MORE_CELLS)),
            }
        };
        regions.filter_map(|region| note(&region)).chain(wind).collect()
    }

    pub(super) fn notes_on_segments(&self, is_solid: impl Fn(usize) -> bool) -> Vec<String> {
        let mut notes = Vec::new();
        for &side in Side::of(&self.grid) {
            for (segment, is_used) in
                self.boundaries.segments(side).iter().zip(self.used_segments(side, &is_solid))
            {
                let Some(region) =
                    segment.region.as_ref().filter(|region| !region.expression.is_switched_off())
                else {
                    continue;
                };
                let subject = format!("a segment of `{side}` ({})", self.quoted(region));
                let varies = region.expression.depends_on_time();
                let volumes =
                    (!varies).then(|| self.volumes(region, Placement::NONE, Some(side))).flatten();
                notes.extend(match is_used {
                    true => volumes
                        .and_then(|volumes| note_on_size(&subject, "area", volumes, MORE_CELLS)),
                    false if varies => {
                        Some(format!("{subject} has no effect before the final time"))
                    }
                    false => Some(note_on_unused(
                        &subject,
                        "obstacles or later segments",
                        volumes,
                        MORE_CELLS,
                    )),
                });
            }
        }
        notes
    }

    /// On an obstacle that is made of whole cells.
    pub(super) fn note_on_staircase(
        &self,
        name: &str,
        region: &Located,
        placement: Placement,
    ) -> Option<String> {
        let volumes =
            self.volumes(region, placement, None).filter(|volumes| volumes.of_cells > 0.0)?;
        note_on_size(&format!("`{name}`"), "volume", volumes, MORE_CELLS)
    }

    /// On a small body of known `area`, of which the grid has kept `kept`. In 3-D both are volumes.
    pub(super) fn note_on_area(&self, name: &str, area: f64, kept: f64) -> Option<String> {
        let volumes = Volumes { of_cells: kept, of_region: area };
        let measure = if self.grid.is_3d() { "volume" } else { "area" };
        note_on_size(&format!("`{name}`"), measure, volumes, MORE_CELLS).filter(|_| kept > 0.0)
    }

    /// That part of a region's area which lies in the grid.
    pub(super) fn area(&self, region: &Located, placement: Placement) -> Option<f64> {
        let grid = &self.grid;
        let (ranges, counts) = ([grid.x(), grid.y(), [0.0; 2]], grid.counts());
        let region = PlacedRegion::new(region, placement, grid);
        Some(lattice::volumes(&region, grid, ranges, counts, |_| grid.dx() * grid.dy())?.of_region)
    }

    /// For each segment of a side, whether it may decide some cell's face at some time.
    fn used_segments(&self, side: Side, is_solid: impl Fn(usize) -> bool) -> Vec<bool> {
        let segments = self.boundaries.segments(side);
        let mut is_used = vec![false; segments.len()];
        for along in 0..side.length(&self.grid) {
            if is_solid(side.index(&self.grid, along, 0)) {
                continue;
            }
            let feet =
                [0.0, self.t_end].map(|t| Ghost { side, along, layer: 0 }.foot(&self.grid, t));
            for (Segment { region, .. }, is_used) in segments.iter().zip(&mut is_used).rev() {
                let holds = match region.as_ref().map(|region| &region.expression) {
                    None => Some(true),
                    Some(varying) if varying.depends_on_time() => {
                        varying.bounds(&feet).and_then(truth)
                    }
                    Some(steady) => Some(steady.value(&feet[0]) != 0.0),
                };
                *is_used |= holds != Some(false);
                if holds == Some(true) {
                    break;
                }
            }
            if !is_used.contains(&false) {
                break;
            }
        }
        is_used
    }

    /// In the grid, or on one of its sides.
    fn volumes(
        &self,
        region: &Located,
        placement: Placement,
        side: Option<Side>,
    ) -> Option<Volumes> {
        let grid = &self.grid;
        // In 3-D, blocks that were halved along every axis would be too many to follow a thin sheet.
        let matters = |axis: usize| {
            let is_its_own = |variable| variable == [Variable::X, Variable::Y, Variable::Z][axis];
            axis < grid.dimensions()
                && (!grid.is_3d()
                    || placement != Placement::NONE
                    || region.expression.uses(&is_its_own))
        };
        let mut ranges =
            [0, 1, 2].map(|axis| if matters(axis) { grid.edges(axis) } else { [0.0; 2] });
        let mut counts = [0, 1, 2].map(|axis| if matters(axis) { grid.counts()[axis] } else { 1 });
        if let Some(side) = side {
            let axis = side.axis();
            (ranges[axis], counts[axis]) = ([ranges[axis][side as usize % 2]; 2], 1);
        }
        let depth = |corners: [Position; 2]| {
            let [inner, outer] = corners.map(|corner| corner[grid.radial_axis()]);
            self.geometry.mean_depth(inner.midpoint(outer), outer - inner)
        };
        lattice::volumes(&PlacedRegion::new(region, placement, grid), grid, ranges, counts, depth)
    }

    /// As the case file has it.
    fn quoted(&self, region: &Located) -> String {
        let written =
            self.toml().and_then(|text| text.get(region.span.clone())).unwrap_or_default();
        format!("where = {:.80}", Vec::from_iter(written.split_whitespace()).join(" "))
    }
}

fn note_on_unused(subject: &str, rivals: &str, volumes: Option<Volumes>, remedy: &str) -> String {
    let cause = match volumes {
        Some(Volumes { of_cells, .. }) if of_cells > 0.0 => format!("{rivals} cover all of it"),
        Some(Volumes { of_region, .. }) if of_region > 0.0 => {
            format!("it is so small that it holds no cell's centre; {remedy}")
        }
        Some(_) => "it holds no cell's centre".to_owned(),
        None => format!("it holds no cell's centre, or {rivals} cover it"),
    };
    format!("{subject} has no effect: {cause}")
}

fn note_on_size(
    subject: &str,
    measure: &str,
    Volumes { of_cells, of_region }: Volumes,
    remedy: &str,
) -> Option<String> {
    // A region with no volume, such as x == 0.5, can only be meant to pick cells.
    let ratio = (of_region > 0.0).then(|| of_cells / of_region)?;
    ((ratio - 1.0).abs() > TOLERANCE).then(|| {
        format!(
            "{subject} is too small for the grid: its cells have {ratio:.2} times its {measure}; {remedy}"
        )
    })
}
