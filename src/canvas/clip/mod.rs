//! Clipping lines to a box, and polygons to a convex window.

mod concave;

use glam::DVec2;

use super::sides;
use crate::Result;
use crate::error::bail;
use crate::setting::choice;
pub use concave::weiler_atherton;

choice! {
    /// One of the two ways to clip a line to a box. They agree to within rounding.
    pub enum LineClipper {
        /// [`cohen_sutherland`]
        CohenSutherland = "cohen_sutherland",
        /// [`liang_barsky`]
        LiangBarsky = "liang_barsky",
    }
}

impl LineClipper {
    pub(super) fn clip(self, line: [DVec2; 2], window: [DVec2; 2]) -> Option<[DVec2; 2]> {
        match self {
            Self::CohenSutherland => cohen_sutherland(line, window),
            Self::LiangBarsky => liang_barsky(line, window),
        }
    }
}

/// The part of a line in the box from `low` to `high`, border included. Each end has an outcode of
/// the sides that it is beyond, and is moved to those sides in turn.
pub fn cohen_sutherland(line: [DVec2; 2], [low, high]: [DVec2; 2]) -> Option<[DVec2; 2]> {
    let outcode = |point: DVec2| point.cmplt(low).bitmask() | point.cmpgt(high).bitmask() << 2;
    let ([from, to], mut ends) = (line, line);
    // Each end moves at most twice. One that is still outside then has grazed past a corner.
    for _ in 0..=4 {
        let codes = ends.map(outcode);
        if codes[0] & codes[1] != 0 {
            return None;
        }
        let Some(end) = codes.iter().position(|code| *code != 0) else { return Some(ends) };
        let side = codes[end].trailing_zeros() as usize;
        let (axis, border) = (side % 2, [low, high][side / 2][side % 2]);
        ends[end] = from + (to - from) * (border - from[axis]) / (to - from)[axis];
        ends[end][axis] = border;
    }
    None
}

/// The part of a line in the box from `low` to `high`, border included: from the last place where
/// it enters a side to the first where it leaves one (Liang and Barsky, 1984).
pub fn liang_barsky([from, to]: [DVec2; 2], [low, high]: [DVec2; 2]) -> Option<[DVec2; 2]> {
    let (mut enters, mut leaves): (f64, f64) = (0.0, 1.0);
    let step = to - from;
    for axis in 0..2 {
        for (outwards, room) in
            [(-step[axis], (from - low)[axis]), (step[axis], (high - from)[axis])]
        {
            if outwards < 0.0 {
                enters = enters.max(room / outwards);
            } else if outwards > 0.0 {
                leaves = leaves.min(room / outwards);
            } else if room < 0.0 {
                return None;
            }
        }
    }
    (enters <= leaves).then(|| [enters, leaves].map(|t| from.lerp(to, t).max(low).min(high)))
}

/// One pass of Sutherland and Hodgman: calls `keep` with each corner of the part that is inside one
/// border. `crossing` takes the inside end of a side as its first argument.
fn keep_inside<P: Copy>(
    corners: &[P],
    is_inside: impl Fn(P) -> bool,
    crossing: impl Fn(P, P) -> P,
    mut keep: impl FnMut(P),
) {
    for [here, next] in sides(corners) {
        match (is_inside(here), is_inside(next)) {
            (true, true) => keep(here),
            (true, false) => [here, crossing(here, next)].into_iter().for_each(&mut keep),
            (false, true) => keep(crossing(next, here)),
            (false, false) => {}
        }
    }
}

/// The part of any polygon in a convex window, cut by one side at a time (Sutherland and Hodgman,
/// 1974). Separate pieces stay joined along the border. Fails unless the window is convex.
pub fn sutherland_hodgman(polygon: &[DVec2], window: &[DVec2]) -> Result<Vec<DVec2>> {
    let area: f64 = sides(window).map(|[a, b]| (a - window[0]).perp_dot(b - window[0])).sum();
    let depth = |[a, b]: [DVec2; 2], point: DVec2| (b - a).perp_dot(point - a) * area.signum();
    let is_convex =
        |side: [DVec2; 2]| window.iter().all(|it| depth(side, *it) >= -1e-12 * area.abs());
    if area == 0.0 || !sides(window).all(is_convex) {
        bail!("the window must be convex, and have an area");
    }
    Ok(sides(window).fold(polygon.to_vec(), |corners, side| {
        let mut kept: Vec<DVec2> = Vec::new();
        keep_inside(
            &corners,
            |point| depth(side, point) >= 0.0,
            |a, b| a.lerp(b, depth(side, a) / (depth(side, a) - depth(side, b))),
            |corner| kept.push(corner),
        );
        kept
    }))
}
