//! Reads `[grid]`.

use std::path::Path;

use super::keys::{CLUSTER, GRID, STRETCH, STRETCHED_AXIS};
use super::table::{Table, Value};
use crate::basics::error::InputError;
use crate::basics::text::exact_number;
use crate::case::expression::parser::Scope;
use crate::case::model::attachment::Attachment;
use crate::case::model::faces_file::read_faces;
use crate::data::grid::{AXES, Grid, check_faces, check_interval};

type Result<T> = std::result::Result<T, InputError>;

const ONE_ROW: &str = "one row of cells is solved as 1-D: its bottom and top play no part, and totals are per unit height";
/// Faces that were saved with six digits may miss an edge by this share of the coordinates,
const SIX_DIGITS: f64 = 1e-5;
/// if that is no more than this share of the cell there.
const SHARE_OF_A_CELL: f64 = 0.05;

pub struct GridReader<'a> {
    pub scope: &'a Scope,
    /// What the paths in the file start from.
    pub folder: &'a Path,
    /// The grid of a stored run. Its faces stand, so that the run needs no file of them.
    pub recorded: Option<&'a Grid>,
    pub notes: &'a mut Vec<String>,
}

struct Cluster<'a> {
    at: f64,
    factor: f64,
    value: Value<'a>,
}

enum Stretch<'a> {
    Fine { interval: [f64; 2], share: f64, cluster: Option<Cluster<'a>>, value: Value<'a> },
    Faces { faces: Vec<f64>, value: Value<'a> },
}

impl GridReader<'_> {
    /// With the bottom and top of a grid of one row, which becomes a line.
    pub fn read(mut self, top: &Table) -> Result<(Grid, Option<[f64; 2]>)> {
        let table = top.require("grid", "[grid], with x and cells below it")?.table(&GRID)?;
        let stretch = table.optional("stretch", |value| value.table(&STRETCH))?;
        let given = AXES.map(|name| stretch.as_ref()?.get(name));
        let [x, y, z] = [0, 1, 2].map(|axis| given[axis].map(|own| self.stretch(axis, own)));
        let mut stretches = [x.transpose()?, y.transpose()?, z.transpose()?];
        let [x, y, z] = [0, 1, 2].map(|axis| self.edges(&table, axis, &mut stretches[axis]));
        let Some(x) = x? else {
            return Err(table.missing("x", "the left and right edges, such as x = [0.0, 1.0]"));
        };
        let (y, z) = (y?, z?);
        if let (None, Some(lone)) = (y, table.get("z").or(given[2]).filter(|_| z.is_some())) {
            return Err(InputError::new("[grid] has `z` but no `y`")
                .at(lone.span())
                .help("a 3-D grid has x, y and z; a 2-D one has x and y"));
        }
        let dimensions = 1 + y.iter().chain(&z).count();
        let mut grid = self.uniform(&table, (x, y, z), &stretches[..dimensions])?;
        for (axis, stretch) in stretches.iter().enumerate() {
            grid = match (stretch, given[axis]) {
                (_, Some(value)) if axis >= grid.dimensions() => {
                    let (name, dimensions) = (AXES[axis], grid.dimensions());
                    let cause = format!("a {dimensions}-D grid cannot be stretched along {name}");
                    let help = format!("give [grid] `{name}` and its count of `cells`");
                    Err(InputError::new(cause).at(value.span()).help(help))
                }
                (Some(Stretch::Faces { faces, value }), _) => {
                    grid.with_faces(axis, faces).map_err(value.locate())
                }
                (Some(Stretch::Fine { interval, share, cluster, value }), _) => {
                    let grid =
                        grid.with_fine_region(axis, *interval, *share).map_err(value.locate())?;
                    cluster.as_ref().map_or(Ok(grid), |Cluster { at, factor, value }| {
                        grid.with_cluster(axis, *at, *factor).map_err(value.locate())
                    })
                }
                (None, _) => Ok(grid),
            }?;
        }
        let one_row = y.filter(|_| !grid.has_y());
        self.notes.extend(one_row.map(|_| ONE_ROW.to_owned()));
        Ok((grid, one_row))
    }

    fn recorded_faces(&self, axis: usize) -> Option<Vec<f64>> {
        self.recorded.filter(|grid| grid.is_stretched_along(axis)).map(|grid| grid.faces(axis))
    }

    fn stretch<'v>(&mut self, axis: usize, value: Value<'v>) -> Result<Stretch<'v>> {
        if !value.is_table() {
            let name = AXES[axis];
            return Err(value.must_be("a table under `stretch`").help(format!(
                "write stretch.{name} = {{ fine = [0.0, 1.0], share = 0.6 }} or {{ faces = \"{name}.csv\" }}"
            )));
        }
        let table = value.table(&STRETCHED_AXIS)?;
        if let Some(faces) = self.recorded_faces(axis) {
            return Ok(Stretch::Faces { faces, value });
        }
        let either = "give `faces`, or else `fine` and `share`";
        let listed =
            table.alone("faces", &["fine", "share", "cluster"]).map_err(|error| error.help(either));
        if let Some(value) = listed? {
            return Ok(Stretch::Faces { faces: self.faces(axis, value)?, value });
        }
        let fine = table.require("fine", "the interval with the smallest cells, or `faces`")?;
        let share = table.require("share", "the fraction of the cells in `fine`, such as 0.6")?;
        Ok(Stretch::Fine {
            interval: fine.pair(self.scope)?,
            share: share.number(self.scope)?,
            cluster: table.get("cluster").map(|value| self.cluster(value)).transpose()?,
            value,
        })
    }

    fn cluster<'v>(&self, value: Value<'v>) -> Result<Cluster<'v>> {
        if !value.is_table() {
            return Err(value
                .must_be("a table")
                .help("write cluster = { at = 1.0, factor = 40 }; an axis takes only one"));
        }
        let table = value.table(&CLUSTER)?;
        let at = table.require("at", "the coordinate that gets the narrowest cells")?;
        let factor = table.require("factor", "how many times narrower they are, such as 40")?;
        Ok(Cluster { at: at.number(self.scope)?, factor: factor.number(self.scope)?, value })
    }

    fn faces(&mut self, axis: usize, value: Value) -> Result<Vec<f64>> {
        if let Ok(path) = value.string() {
            return read_faces(&Attachment::new(self.folder, path, value.span()), axis, self.notes);
        }
        let items = value.items();
        let faces: Vec<f64> =
            items.iter().map(|item| item.number(self.scope)).collect::<Result<_>>()?;
        check_faces(axis, &faces)
            .map_err(|(face, error)| error.at(face.map_or(value, |face| items[face]).span()))?;
        Ok(faces)
    }

    /// Those of an axis that the grid has. Where both are given, they replace the outermost faces.
    fn edges(
        &self,
        table: &Table,
        axis: usize,
        stretch: &mut Option<Stretch>,
    ) -> Result<Option<[f64; 2]>> {
        let given = table.optional(AXES[axis], |value| {
            let ends = value.pair(self.scope)?;
            check_interval(value.key, ends).map_err(value.locate()).map(|()| (ends, value))
        })?;
        let Some(Stretch::Faces { faces, .. }) = stretch else {
            return Ok(given.map(|(ends, _)| ends));
        };
        let last = faces.len() - 1;
        if let Some(([low, high], value)) = given {
            let meets = |edge: f64, [outer, inner]: [f64; 2]| {
                let slack = SIX_DIGITS * low.abs().max(high.abs());
                (edge - outer).abs() <= slack.min(SHARE_OF_A_CELL * (outer - inner).abs())
            };
            if !(meets(low, [faces[0], faces[1]]) && meets(high, [faces[last], faces[last - 1]])) {
                let [low, high, from, to] = [low, high, faces[0], faces[last]].map(exact_number);
                let name = value.key;
                let error = InputError::new(format!(
                    "`{name}` runs from {low} to {high}, but its faces from {from} to {to}"
                ));
                let help = format!("list the faces, not the centres; or leave `{name}` out");
                return Err(error.at(value.span()).help(help));
            }
            (faces[0], faces[last]) = (low, high);
        }
        Ok(Some([faces[0], faces[last]]))
    }

    /// The count along each axis. `cells` may leave out all those that lists of faces set.
    fn counts(&self, cells: Option<Value>, stretches: &[Option<Stretch>]) -> Result<Vec<usize>> {
        let items = cells.map(Value::items).unwrap_or_default();
        let mut counts: Vec<usize> =
            items.iter().map(|item| item.count(self.scope)).collect::<Result<_>>()?;
        let listed = stretches.iter().enumerate().filter_map(|(axis, stretch)| match stretch {
            Some(Stretch::Faces { faces, .. }) => Some((axis, faces.len() - 1)),
            _ => None,
        });
        let listed = Vec::from_iter(listed);
        if counts.len() + listed.len() == stretches.len() {
            listed.into_iter().for_each(|(axis, count)| counts.insert(axis, count));
        } else if counts.len() == stretches.len()
            && let Some(&(axis, count)) = listed.iter().find(|&&(axis, own)| counts[axis] != own)
        {
            let error = InputError::new(format!(
                "`cells` is {} along {}, but its {} faces make {count} cells",
                counts[axis],
                AXES[axis],
                count + 1
            ));
            let help = format!("write {count} here; --cells refines or coarsens a list of faces");
            return Err(error.at(items[axis].span()).help(help));
        }
        Ok(counts)
    }

    fn uniform(
        &self,
        table: &Table,
        (x, y, z): ([f64; 2], Option<[f64; 2]>, Option<[f64; 2]>),
        stretches: &[Option<Stretch>],
    ) -> Result<Grid> {
        let counts = match self.recorded.filter(|grid| grid.is_stretched()) {
            // `--cells` may have changed them, so they need not fit the recorded faces.
            Some(grid) => grid.counts()[..stretches.len()].to_vec(),
            None => self.counts(table.get("cells"), stretches)?,
        };
        let wrong = |what: &str, help: &str| match table.get("cells") {
            Some(cells) => Err(cells.must_be(what).help(help)),
            None => {
                Err(table.missing("cells", "cells = [400] in 1-D, or cells = [400, 400] in 2-D"))
            }
        };
        let grid = match (y, z, &counts[..]) {
            (Some(y), Some(z), &[nx, ny, nz]) => Grid::cuboid(x, y, z, [nx, ny, nz]),
            (_, Some(_), _) => {
                wrong("three counts, since [grid] has `z`", "for example cells = [64, 64, 64]")
            }
            (None, _, &[nx]) | (_, _, &[nx, 1]) => Grid::line(x, nx),
            (Some(y), _, &[nx, ny]) => Grid::plane(x, y, [nx, ny]),
            (None, ..) => {
                wrong("one count, since [grid] has no `y`", "for 2-D, add y = [0.0, 1.0]")
            }
            (_, _, [_, _, _]) => {
                wrong("two counts, since [grid] has `y` and no `z`", "for 3-D, add z = [0.0, 1.0]")
            }
            _ => wrong("two counts, since [grid] has `y`", "for example cells = [400, 400]"),
        };
        grid.map_err(|error| error.at(table.get("cells").map_or(table.span(), Value::span)))
    }
}
