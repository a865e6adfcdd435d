//! Reads `[[obstacle]]` and `[[probe]]`.

use super::entries::{MOST_ENTRIES, Reader};
use super::keys::{OBSTACLE, PROBE};
use super::table::{Keys, Table, Value};
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::body::Point;
use crate::case::model::obstacle::{Obstacle, Probe, Wall};
use crate::case::model::polygon::Polygon;
use crate::case::model::shape::{Placement, Shape};
use crate::data::grid::{AXES, check_interval};
use crate::formats::outline::MOST_POINTS;

type Result<T> = std::result::Result<T, InputError>;

const LONGEST_NAME: usize = 64;
const SHAPES: [&str; 4] = ["image", "outline", "points", "where"];

/// The names that are taken.
struct Names {
    /// With the entry's number, the name of one that has none.
    stem: &'static str,
    taken: Vec<String>,
}

impl Names {
    /// A name heads a column, where a spreadsheet would take a leading `=` or `-` for a formula.
    fn next(&mut self, table: &Table) -> Result<String> {
        let read = |value: Value| match value.word()? {
            name if name.starts_with(char::is_alphanumeric)
                && !name.contains(char::is_control)
                && name.chars().count() <= LONGEST_NAME =>
            {
                Ok(name.to_owned())
            }
            _ => Err(value.must_be(&format!(
                "one line of at most {LONGEST_NAME} characters, starting with a letter or a digit"
            ))),
        };
        let name = table
            .optional("name", read)?
            .unwrap_or_else(|| format!("{}{}", self.stem, self.taken.len() + 1));
        if self.taken.contains(&name) {
            let error = InputError::new(format!("two {}s are named `{name}`", self.stem));
            return Err(error
                .at(table.get("name").map_or(table.span(), Value::span))
                .help("give each its own `name`"));
        }
        self.taken.push(name.clone());
        Ok(name)
    }
}

impl Reader<'_> {
    fn named<T>(
        &self,
        keys: (&'static str, &Keys),
        help_if_too_many: &str,
        read: impl Fn(&Table, String) -> Result<T>,
    ) -> Result<Vec<T>> {
        let tables = self.top.optional(keys.0, |entries| {
            entries.each(MOST_ENTRIES, help_if_too_many, |entry| self.table(entry, keys.1, &[]))
        })?;
        let mut names = Names { stem: keys.0, taken: Vec::new() };
        tables.iter().flatten().map(|table| read(table, names.next(table)?)).collect()
    }

    pub fn obstacles(&self) -> Result<Vec<Obstacle>> {
        let help = "join regions with `or`, or draw many bodies in one `image`";
        self.named(("obstacle", &OBSTACLE), help, |table, name| {
            let placement = self.placement(table)?;
            let wall = table.optional("wall", Value::choice)?.unwrap_or(Wall::Smooth);
            let z = table.optional("z", |value| {
                let ends = value.pair(self.scope)?;
                check_interval(value.key, ends).map_err(value.locate()).map(|()| ends)
            })?;
            let own_pivot = table.optional("pivot", |value| match self.grid.has_y() {
                true => self.position(value),
                false => Err(needs_a_plane(value)),
            })?;
            let (shape, own_pivot) = (self.shape(table)?, own_pivot.unwrap_or_default());
            let ((slips, temperature), span) = (self.wall_of_obstacle(table)?, table.span());
            Ok(Obstacle { name, shape, placement, own_pivot, z, wall, slips, temperature, span })
        })
    }

    fn shape(&self, table: &Table) -> Result<Shape> {
        for (k, key) in SHAPES.into_iter().enumerate().take(3) {
            let Some(value) = table.alone(key, &SHAPES[k + 1..])? else { continue };
            return match key {
                "image"
                    if self.grid.is_3d() && value.string()?.to_lowercase().ends_with(".npy") =>
                {
                    let help = "an array is stretched over the whole domain, and stays there";
                    table
                        .alone(key, &["rotate", "scale", "shift", "z"])
                        .map_err(|error| error.help(help))?;
                    self.attachment(value).map(Shape::Voxels)
                }
                "image" => self.attachment(value).map(Shape::Image),
                _ if !self.grid.has_y() => Err(needs_a_plane(value)),
                "outline" => self.attachment(value).map(Shape::File),
                _ => self.polygon(value).map(Shape::Polygon),
            };
        }
        let value = table.require(
            "where",
            "its region, such as where = \"x > 0.6\", or `points`, `outline` or `image`",
        )?;
        let region = self.located(value)?;
        if region.expression.depends_on_time() {
            return Err(value.must_be("the same at all times").help("obstacles do not move"));
        }
        Ok(Shape::Region(region))
    }

    fn polygon(&self, value: Value) -> Result<Polygon> {
        let (items, example) = (value.items(), "for example points = [[0, 0], [1, 0], [1, 0.2]]");
        if items.len() > MOST_POINTS {
            return Err(value.must_be(&format!("at most {MOST_POINTS} points")));
        }
        let point = |item: &Value| match item.items().len() {
            2 => item.pair(self.scope),
            _ => Err(item.must_be("a list of pairs").help(example)),
        };
        let points: Vec<Point> = items.iter().map(point).collect::<Result<_>>()?;
        let mut polygon = Polygon::new(&points, |point| format!("point {}", point + 1)).map_err(
            |(point, error)| {
                error.in_key(value.key).at(point.map_or(value, |point| items[point]).span())
            },
        )?;
        // So few are the corners of a whole shape, and no part of a curve.
        polygon.long_closing_edge.take_if(|_| points.len() <= 4);
        Ok(polygon)
    }

    fn placement(&self, table: &Table) -> Result<Placement> {
        if let Some(value) = ["rotate", "scale", "shift"]
            .iter()
            .find_map(|key| table.get(key))
            .filter(|_| !self.grid.has_y())
        {
            return Err(needs_a_plane(value));
        }
        // Other shapes run along z without end, and `z` cuts them off.
        let has_depth = table.get("where").is_some();
        let vector = |value: Value, along_z: f64| match value.items().len() {
            2 => value.pair(self.scope).map(|[x, y]| [x, y, along_z]),
            _ if self.grid.is_3d() && !has_depth => Err(value
                .must_be("two numbers, since this shape is extruded along z")
                .help("give its ends as z = [low, high]")),
            _ => self.position(value),
        };
        let scale = table.optional("scale", |value| {
            let scale = if let [one] = value.items()[..] {
                [one.number(self.scope)?; 3]
            } else {
                vector(value, 1.0)?
            };
            if scale.iter().all(|factor| factor.is_normal()) {
                Ok(scale)
            } else {
                Err(value.must_be("other than zero"))
            }
        })?;
        let degrees = table.optional("rotate", |value| value.number(self.scope))?;
        let shift = table.optional("shift", |value| vector(value, 0.0))?;
        Ok(Placement::new(
            scale.unwrap_or([1.0; 3]),
            degrees.unwrap_or(0.0),
            shift.unwrap_or_default(),
        ))
    }

    pub fn probes(&self) -> Result<Vec<Probe>> {
        let help = "keep fewer probes; `frames` saves the gas in every cell";
        self.named(("probe", &PROBE), help, |table, name| {
            let value = table.require("at", "its position, such as at = [1.0, 0.2]")?;
            let at = match value.items()[..] {
                [x] | [x, _] if !self.grid.has_y() => [x.number(self.scope)?, 0.0, 0.0],
                _ => self.position(value)?,
            };
            let domain = [self.grid.x(), self.grid.y(), self.grid.z()];
            if let Some(axis) = (0..3).find(|&k| !(domain[k][0]..=domain[k][1]).contains(&at[k])) {
                let [low, high] = domain[axis].map(number);
                return Err(value
                    .must_be("inside the grid")
                    .help(format!("{} runs from {low} to {high}", AXES[axis])));
            }
            Ok(Probe { name, at, span: value.span() })
        })
    }
}

fn needs_a_plane(value: Value) -> InputError {
    InputError::new(format!("a 1-D obstacle cannot have `{}`", value.key))
        .at(value.span())
        .help("give it by `where` alone")
}
