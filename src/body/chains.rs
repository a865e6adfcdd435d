//! Puts loose pieces of wall in their order along it.

/// A straight piece, from its start to its end.
pub struct Link {
    pub ends: [[f64; 2]; 2],
    /// How far from its end the next may start, along each axis.
    pub slack: [f64; 2],
}

/// The indices of the links of each wall. A closed one ends with its first again.
pub fn chains(links: &[Link]) -> Vec<Vec<usize>> {
    let mut by_start = Vec::from_iter(0..links.len());
    by_start.sort_by(|&a, &b| links[a].ends[0][0].total_cmp(&links[b].ends[0][0]));
    let mut joints = Vec::new();
    for (own, Link { ends: [_, end], slack }) in links.iter().enumerate() {
        let gap = |next: usize| [0, 1].map(|k| (links[next].ends[0][k] - end[k]) / slack[k]);
        let first = by_start.partition_point(|&next| gap(next)[0] < -1.0);
        let near = by_start[first..].iter().copied().take_while(|&next| gap(next)[0] <= 1.0);
        let near = near.filter(|&next| next != own && gap(next)[1].abs() <= 1.0);
        joints.extend(near.map(|next| (gap(next)[0].hypot(gap(next)[1]), own, next)));
    }
    // The closest fits come first, so that the two sides of a thin edge stay apart.
    joints.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut successors, mut follows) = (vec![None; links.len()], vec![false; links.len()]);
    for (_, own, next) in joints {
        if successors[own].is_none() && !follows[next] {
            (successors[own], follows[next]) = (Some(next), true);
        }
    }
    // Open walls are followed from their starts. What is left is closed.
    by_start.sort_by_key(|&link| follows[link]);
    let mut chains = Vec::new();
    for start in by_start {
        if !follows[start] || successors[start].is_some() {
            let walk = std::iter::successors(Some(start), |&link| successors[link].take());
            chains.push(walk.collect());
        }
    }
    chains
}

#[cfg(test)]
#[test]
fn loose_links_make_an_open_wall_and_a_thin_closed_one() {
    let [nose, top, tail, bottom] = [[0.0, 0.0], [0.5, 0.01], [1.0, 0.0], [0.5, -0.01]];
    let ramp = [[5.0, 0.0], [6.0, 1.0], [7.0, 2.0]];
    let ends = [
        [tail, bottom],
        [ramp[1], ramp[2]],
        [nose, top],
        [bottom, nose],
        [ramp[0], ramp[1]],
        [top, tail],
    ];
    let links = ends.map(|ends| Link { ends, slack: [0.6; 2] });
    assert_eq!(chains(&links), [vec![4, 1], vec![2, 5, 0, 3, 2]]);
}
