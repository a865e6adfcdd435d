//! Equal pixels from unequal cells. A pixel has the mean colour of what it covers.

use crate::data::range::Range;

/// Along one axis: for each pixel, the cells that it meets, and the share of it that each covers.
pub struct Coverage(Vec<Vec<(usize, f32)>>);

impl Coverage {
    /// Of so many `pixels` across `view`, by the cells between the rising `faces`. The outermost cells have no end.
    pub fn new(faces: &[f64], view: Range, pixels: usize) -> Self {
        let inner = &faces[1..faces.len() - 1];
        let inner = Vec::from_iter(inner.iter().map(|&face| view.fraction(face) * pixels as f64));
        let of_pixel = |pixel: usize| {
            let (low, high) = (pixel as f64, pixel as f64 + 1.0);
            let first = inner.partition_point(|&face| face <= low);
            let within = inner[first..].iter().copied().take_while(|&face| face < high);
            let ends = Vec::from_iter([low].into_iter().chain(within).chain([high]));
            (first..).zip(ends.windows(2).map(|part| (part[1] - part[0]) as f32)).collect()
        };
        Self((0..pixels).map(of_pixel).collect())
    }

    /// The row of pixels number `pixel` along this axis. `row` gives the colours of a row of cells, which lie `across` it.
    pub fn row<E>(
        &self,
        pixel: usize,
        across: &Self,
        mut row: impl FnMut(usize) -> Result<Vec<[u8; 3]>, E>,
    ) -> Result<Vec<[u8; 3]>, E> {
        let mut sums = vec![[0.0f32; 3]; across.0.len()];
        for &(j, height) in &self.0[pixel] {
            let colors = row(j)?;
            for (sum, cells) in sums.iter_mut().zip(&across.0) {
                for &(i, width) in cells {
                    *sum = [0, 1, 2].map(|k| sum[k] + height * width * f32::from(colors[i][k]));
                }
            }
        }
        Ok(sums.into_iter().map(|sum| sum.map(|level| level.round() as u8)).collect())
    }
}

#[cfg(test)]
#[test]
fn a_pixel_mixes_cells_by_their_areas() {
    let across = Coverage::new(&[-90.0, 1.25, 1.5, 7.0], [0.0, 3.0].into(), 3);
    let down = Coverage::new(&[0.0, 0.75, 1.0], [0.0, 1.0].into(), 1);
    let greys = |j: usize| Ok::<_, ()>([[0, 160, 80], [240; 3]][j].map(|grey| [grey; 3]).to_vec());
    assert_eq!(down.row(0, &across, greys), Ok(vec![[60; 3], [120; 3], [120; 3]]));
}
