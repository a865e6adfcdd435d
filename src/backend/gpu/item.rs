//! One row of a table that holds things of several kinds: the twin of `shaders/item.wgsl`.

use bytemuck::{Pod, Zeroable};
use kernels::scheme::real::Float;

use crate::body::Point;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Item<T> {
    pub a: [T; 4],
    pub b: [T; 4],
    pub ids: [i32; 4],
    pub more: [i32; 4],
}

fn padded<T: Pod, V: Copy>(values: &[V], convert: impl Fn(V) -> T) -> [T; 4] {
    std::array::from_fn(|k| values.get(k).map_or(T::zeroed(), |&value| convert(value)))
}

impl<T: Float> Item<T> {
    /// `reals` fill `a` and then `b`.
    pub fn new(reals: &[Point], ids: &[usize], more: &[usize]) -> Self {
        let (a, b) = reals.as_flattened().split_at(4.min(2 * reals.len()));
        let whole = |values| padded(values, |value| value as i32);
        Self {
            a: padded(a, T::from_f64),
            b: padded(b, T::from_f64),
            ids: whole(ids),
            more: whole(more),
        }
    }
}
