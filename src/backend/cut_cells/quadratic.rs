//! The least-squares weights of a quadratic through a volume's own state.

use crate::body::{Point, dot};

/// A neighbour counts by its distance to this power. So steep a fall keeps the fit local, and its faces' states close.
const FALL_OFF: i32 = -8;
/// Penalties on the curvatures. The first that gives a tame fit is taken.
const RIDGES: [f64; 5] = [1e-4, 1e-3, 1e-2, 1.0, 100.0];
/// A fit is tame if noise in its neighbours grows by less than this on the way to a face. On whole cells it grows by 1.5.
/// The limit is not a round number, so that round-off does not decide for the regular stencils that reach one.
const LARGEST_GAIN: f64 = 8.1;

/// A penalty's share for each of the monomials: the sum of the squares of its second derivatives.
const CURVATURES: [f64; 5] = [0.0, 0.0, 4.0, 2.0, 4.0];

fn monomials([x, y]: Point) -> [f64; 5] {
    [x, y, x * x, x * y, y * y]
}

/// For neighbours at these `offsets`, in half cells. `None` if they do not pin the slopes down.
pub fn weights(offsets: &[Point], extent: Point) -> Option<Vec<[f64; 5]>> {
    RIDGES.into_iter().map(|ridge| penalised_weights(offsets, ridge)).find(|weights| {
        let reach = weights.iter().flat_map(|own| own.iter().zip(monomials(extent)));
        reach.map(|(weight, reach)| weight.abs() * reach).sum::<f64>() < LARGEST_GAIN
    })
}

fn penalised_weights(offsets: &[Point], ridge: f64) -> Vec<[f64; 5]> {
    // In whole cells. A neighbour nearer than half a cell counts no more, or it alone would set the fit.
    let nearness = |offset: Point| (dot(offset, offset) / 4.0).max(0.25).powi(FALL_OFF / 2);
    let weighted = |offset: Point| monomials(offset).map(|term| term * nearness(offset));
    let mut normal = [[0.0; 5]; 5];
    for (row, entries) in normal.iter_mut().enumerate() {
        *entries = std::array::from_fn(|column| {
            offsets.iter().map(|&offset| weighted(offset)[row] * monomials(offset)[column]).sum()
        });
        entries[row] += CURVATURES[row] * ridge;
    }
    offsets.iter().map(|&offset| solved(normal, weighted(offset))).collect()
}

/// By Gauss-Jordan elimination, which needs no pivoting for a positive matrix. A singular one gives NaN.
fn solved(mut matrix: [[f64; 5]; 5], mut right: [f64; 5]) -> [f64; 5] {
    let least_pivot = 1e-9 * (matrix[0][0] + matrix[1][1]);
    for pivot in 0..5 {
        let own = matrix[pivot];
        if pivot < 2 && own[pivot] <= least_pivot {
            return [f64::NAN; 5];
        }
        for row in (0..5).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / own[pivot];
            matrix[row] = std::array::from_fn(|column| matrix[row][column] - factor * own[column]);
            right[row] -= factor * right[pivot];
        }
    }
    std::array::from_fn(|row| right[row] / matrix[row][row])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_one_sided_fit_gives_a_quadratic_back_and_a_line_of_neighbours_gives_none() {
        let offsets =
            [[-2.0, 0.2], [2.0, -0.1], [0.1, 1.8], [-2.0, 1.9], [2.0, 1.7], [0.1, 3.8], [4.0, 0.0]];
        // A penalty biases the curvatures, but must leave a plane as it is.
        for (factors, weights) in [
            ([0.3, -1.1, 0.7, 0.2, -0.5], penalised_weights(&offsets, 0.0)),
            ([0.3, -1.1, 0.0, 0.0, 0.0], weights(&offsets, [1.0; 2]).unwrap()),
        ] {
            let change = |offset| -> f64 {
                monomials(offset).iter().zip(factors).map(|(term, factor)| term * factor).sum()
            };
            for (k, factor) in factors.into_iter().enumerate() {
                let terms = offsets.iter().zip(&weights).map(|(&at, own)| own[k] * change(at));
                let found: f64 = terms.sum();
                assert!((found - factor).abs() < 1e-10, "{found} for {factor}");
            }
        }
        assert_eq!(weights(&[[-2.0, -1.0], [2.0, 1.0]], [1.0; 2]), None);
    }
}
