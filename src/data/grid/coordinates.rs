//! Where a grid's cells lie, and how large they are.

use super::Grid;

impl Grid {
    /// The size of the cells along an axis, or of the narrowest if it is stretched.
    #[inline]
    fn least_size(&self, axis: usize) -> f64 {
        let [low, high] = self.edges(axis);
        let uniform = || (high - low) / self.whole_count(axis) as f64;
        self.stretchings[axis].map_or_else(uniform, |stretching| stretching.narrowest())
    }

    /// The width of a cell; on a stretched grid, of the narrowest.
    pub fn dx(&self) -> f64 {
        self.least_size(0)
    }

    /// The height of a cell; on a stretched grid, of the lowest.
    pub fn dy(&self) -> f64 {
        self.least_size(1)
    }

    /// The depth of a cell; on a stretched grid, of the shallowest.
    pub fn dz(&self) -> f64 {
        self.least_size(2)
    }

    /// `[dx, dy, dz]`.
    pub fn spacing(&self) -> [f64; 3] {
        [self.dx(), self.dy(), self.dz()]
    }

    /// The size along `axis` of the cells that are at `position` along it.
    #[inline]
    pub(crate) fn size_along(&self, axis: usize, position: usize) -> f64 {
        match self.stretchings[axis] {
            Some(stretching) => stretching.width(self.in_whole(axis, position)),
            None => self.least_size(axis),
        }
    }

    /// The width, the height and the depth of the cell at `[i, j, k]`.
    #[inline]
    pub fn cell_size(&self, [i, j, k]: [usize; 3]) -> [f64; 3] {
        [self.size_along(0, i), self.size_along(1, j), self.size_along(2, k)]
    }

    /// That size along one axis, over the narrowest. It is exactly 1 unless the axis is stretched.
    #[inline]
    pub(crate) fn relative_size(&self, axis: usize, position: usize) -> f64 {
        self.stretchings[axis].map_or(1.0, |own| self.size_along(axis, position) / own.narrowest())
    }

    /// The volume of the cell at `[i, j, k]`, over dx dy dz.
    #[inline]
    pub(crate) fn relative_volume(&self, [i, j, k]: [usize; 3]) -> f64 {
        self.relative_size(0, i) * self.relative_size(1, j) * self.relative_size(2, k)
    }

    /// The same for the cell with any index.
    #[inline]
    pub(crate) fn weight(&self, index: usize) -> f64 {
        if self.is_stretched() { self.relative_volume(self.place(index)) } else { 1.0 }
    }

    /// The coordinate that lies so many `cells` from the low edge of the whole grid. Beyond an edge,
    /// cells are as large as the last one inside.
    #[inline]
    pub(crate) fn in_space(&self, axis: usize, cells: f64) -> f64 {
        match self.stretchings[axis] {
            Some(stretching) => stretching.in_space(cells),
            None => self.edges(axis)[0] + cells * self.least_size(axis),
        }
    }

    /// The way back.
    #[inline]
    pub(crate) fn in_cells(&self, axis: usize, coordinate: f64) -> f64 {
        match self.stretchings[axis] {
            Some(stretching) => stretching.in_cells(coordinate),
            None => (coordinate - self.edges(axis)[0]) / self.least_size(axis),
        }
    }

    /// The position along `axis` of the whole grid's cell that holds a `coordinate`, or is nearest to it.
    pub(crate) fn position_of(&self, axis: usize, coordinate: f64) -> usize {
        (self.in_cells(axis, coordinate) as usize).min(self.whole_count(axis) - 1)
    }

    /// Of so many equal `parts` of an axis, the one that holds the centres at `position` along it.
    pub(crate) fn part_under(&self, axis: usize, position: usize, parts: usize) -> usize {
        if !self.is_stretched_along(axis) {
            return ((2 * position + 1) as u64 * parts as u64 / (2 * self.cells[axis] as u64))
                as usize;
        }
        let [low, high] = self.edges(axis);
        let share = (self.coordinate(axis, position) - low) / (high - low);
        ((share * parts as f64) as usize).min(parts - 1)
    }

    /// The coordinates of the cells' faces along `axis`: 0 for x, 1 for y or 2 for z. They are one more than the cells.
    pub fn faces(&self, axis: usize) -> Vec<f64> {
        let count = self.whole_count(axis);
        let inner = (0..count).map(|face| self.in_space(axis, face as f64));
        inner.chain([self.edges(axis)[1]]).collect()
    }

    /// The coordinate along `axis` of the centres of the cells that are at `position` along it.
    #[inline]
    pub(crate) fn coordinate(&self, axis: usize, position: usize) -> f64 {
        self.in_space(axis, self.in_whole(axis, position) as f64 + 0.5)
    }

    /// The centre of the cell in column `i` and row `j`.
    pub fn centre(&self, i: usize, j: usize) -> [f64; 2] {
        [self.coordinate(0, i), self.coordinate(1, j)]
    }

    /// The centre of the cell at `[i, j, k]`.
    #[inline]
    pub fn centre_3d(&self, [i, j, k]: [usize; 3]) -> [f64; 3] {
        [self.coordinate(0, i), self.coordinate(1, j), self.coordinate(2, k)]
    }
}
