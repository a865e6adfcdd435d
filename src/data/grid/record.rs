//! A grid as files have it.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Grid;
use crate::basics::error::InputError;

/// Without `z` it has two counts. Only a stretched axis has its faces listed.
#[derive(Serialize, Deserialize)]
struct Record {
    x: [f64; 2],
    y: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    z: Option<[f64; 2]>,
    cells: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    x_faces: Option<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    y_faces: Option<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    z_faces: Option<Vec<f64>>,
}

impl Record {
    fn grid(self) -> Result<Grid, InputError> {
        let Self { x, y, z, cells, x_faces, y_faces, z_faces } = self;
        let uniform = match (y, z, &cells[..]) {
            (None, None, &[nx, _]) => Grid::line(x, nx),
            (Some(y), None, &[nx, ny]) => Grid::plane(x, y, [nx, ny]),
            (Some(y), Some(z), &[nx, ny, nz]) => Grid::cuboid(x, y, z, [nx, ny, nz]),
            _ => Err(InputError::new("the grid's `cells` do not match its axes")),
        }?;
        let mut grid = uniform;
        for (axis, faces) in [x_faces, y_faces, z_faces].into_iter().enumerate() {
            grid = faces.map_or(Ok(grid), |faces| grid.with_faces(axis, &faces))?;
        }
        match (Grid { stretchings: [None; 3], ..grid }) == uniform {
            true => Ok(grid),
            false => Err(InputError::new("the grid's faces do not match its edges and `cells`")),
        }
    }
}

impl Serialize for Grid {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { x, y, z, cells, .. } = *self;
        let [x_faces, y_faces, z_faces] =
            self.stretchings.map(|stretching| stretching.map(|own| own.faces().to_vec()));
        let cells = cells[..2 + usize::from(z.is_some())].to_vec();
        Record { x, y, z, cells, x_faces, y_faces, z_faces }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Grid {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Record::deserialize(deserializer)?.grid().map_err(de::Error::custom)
    }
}
