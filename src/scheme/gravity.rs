//! The source term of a constant acceleration.

use super::gas::Conserved;
use super::real::Real;

#[inline(always)]
pub fn gravity_source<R: Real>(cell: Conserved<R>, [along_x, along_y]: [R; 2]) -> Conserved<R> {
    Conserved {
        density: cell.density.zero(),
        normal_momentum: cell.density * along_x,
        tangential_momentum: cell.density * along_y,
        energy: cell.normal_momentum * along_x + cell.tangential_momentum * along_y,
    }
}
