//! What lies beyond each side of the grid.

use crate::choice::choice;
use crate::scheme::gas::Conserved;
use crate::scheme::real::Float;
use crate::{Grid, InputError};

choice! {
    /// A side of the grid.
    pub enum Side as "side" {
        /// Lowest x.
        Left = "left",
        /// Highest x.
        Right = "right",
        /// Lowest y.
        Bottom = "bottom",
        /// Highest y.
        Top = "top",
    }
}

impl Side {
    pub(crate) fn is_across_x(self) -> bool {
        matches!(self, Self::Left | Self::Right)
    }

    fn opposite(self) -> Self {
        Self::ALL[self as usize ^ 1]
    }
}

choice! {
    /// A boundary condition.
    #[derive(Default)]
    pub enum Boundary as "boundary" {
        /// Waves leave: ghost cells copy the edge cell.
        #[default]
        Free = "free",
        /// A solid, slippery wall: ghost cells are mirror images.
        Wall = "wall",
        /// The grid wraps round to the opposite side.
        Periodic = "periodic",
    }
}

/// The conditions on all four sides.
#[derive(Clone, Debug, Default)]
pub(crate) struct Boundaries([Boundary; 4]);

impl Boundaries {
    pub fn get(&self, side: Side) -> Boundary {
        self.0[side as usize]
    }

    pub fn set(&mut self, side: Side, boundary: Boundary) {
        self.0[side as usize] = boundary;
    }

    pub fn validate(&self, grid: &Grid) -> Result<(), (Side, InputError)> {
        for &side in Side::ALL {
            let (boundary, opposite) = (self.get(side), side.opposite());
            if !grid.is_2d() && !side.is_across_x() && boundary != Boundary::Free {
                let error = InputError::new(format!("a 1-D case has no `{side}` side"));
                return Err((side, error.help("remove it, or add `y` to [grid]")));
            }
            if boundary == Boundary::Periodic && self.get(opposite) != Boundary::Periodic {
                let error =
                    InputError::new(format!("`{side}` is periodic but `{opposite}` is not"));
                return Err((side, error.help(format!("set {opposite} = \"periodic\""))));
            }
        }
        Ok(())
    }

    /// The state at (i, j), which may be a ghost cell beside the grid, but not at a corner.
    /// `cell` reads the grid itself.
    pub fn state_at<T: Float>(
        &self,
        grid: &Grid,
        [i, j]: [isize; 2],
        cell: impl Fn(usize, usize) -> Conserved<T>,
    ) -> Conserved<T> {
        let (nx, ny) = (grid.nx() as isize, grid.ny() as isize);
        if !(0..nx).contains(&i) {
            let side = if i < 0 { Side::Left } else { Side::Right };
            ghost(self.get(side), i, nx, |i| cell(i, j as usize))
        } else if !(0..ny).contains(&j) {
            let side = if j < 0 { Side::Bottom } else { Side::Top };
            ghost(self.get(side), j, ny, |j| cell(i as usize, j).transposed()).transposed()
        } else {
            cell(i as usize, j as usize)
        }
    }
}

/// The ghost at `position` on a line of `count` cells that crosses the boundary.
fn ghost<T: Float>(
    boundary: Boundary,
    position: isize,
    count: isize,
    cell: impl Fn(usize) -> Conserved<T>,
) -> Conserved<T> {
    let edge = position.clamp(0, count - 1);
    match boundary {
        Boundary::Free => cell(edge as usize),
        Boundary::Wall => cell((2 * edge - position + position.signum()) as usize).mirrored(),
        Boundary::Periodic => cell(position.rem_euclid(count) as usize),
    }
}
