//! Joins edges end to end: those around a hole, or around a section's cut.

use foldhash::HashMap;

/// Edges in the order of a walk along them, which passes no point twice.
pub(in crate::scene) type Chain = Vec<u32>;

/// Puts each of the `edges`, which are pairs of points, into one chain. Where there are several ways
/// on, the walk takes the next edge that `cost` rates lowest after the last.
pub(in crate::scene) fn chains(
    edges: &[[u32; 2]],
    cost: impl Fn(u32, u32, u32) -> u8,
) -> Vec<Chain> {
    /// Only so many ways are rated, which keeps the work linear.
    const MOST_RATED: usize = 16;
    let mut unused: HashMap<u32, Vec<u32>> = HashMap::default();
    for (edge, ends) in edges.iter().enumerate().rev() {
        ends.iter().for_each(|end| unused.entry(*end).or_default().push(edge as u32));
    }
    // A walk that started in the middle of an open chain would make two of it.
    let is_loose = |(_, point): &(u32, u32)| unused[point].len() % 2 == 1;
    let starts = |end: usize| (0..).zip(edges).map(move |(edge, ends)| (edge, ends[end]));
    let loose: Vec<(u32, u32)> = starts(0).chain(starts(1)).filter(is_loose).collect();

    let (mut found, mut is_used): (Vec<Chain>, Vec<bool>) = (Vec::new(), vec![false; edges.len()]);
    for (first, mut point) in loose.into_iter().chain(starts(0)) {
        // For each point that has been passed, how long the path was there.
        let (mut path, mut passed) = (Vec::<(u32, u32)>::new(), HashMap::default());
        let mut next = Some(first).filter(|it| !is_used[*it as usize]);
        while let Some(edge) = next {
            is_used[edge as usize] = true;
            passed.insert(point, path.len());
            path.push((edge, point));
            let [a, b] = edges[edge as usize];
            point = if point == a { b } else { a };
            if let Some(&start) = passed.get(&point) {
                let ring = path.drain(start..).inspect(|(_, from)| _ = passed.remove(from));
                found.push(ring.map(|it| it.0).collect());
            }
            let ways = unused.entry(point).or_default();
            while ways.pop_if(|it| is_used[*it as usize]).is_some() {}
            let ways = ways.iter().rev().take(MOST_RATED).filter(|it| !is_used[**it as usize]);
            next = ways.copied().min_by_key(|way| cost(edge, point, *way));
        }
        found.extend((!path.is_empty()).then(|| path.into_iter().map(|it| it.0).collect()));
    }
    found
}
