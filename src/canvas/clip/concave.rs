//! Clipping one concave polygon to another (Weiler and Atherton, 1977).
//!
//! Corners are rounded to integers first, so that every test for touching is exact. The points
//! where the outlines meet are not classed as entries and exits, since that fails where outlines
//! only touch. Instead, each stretch of outline is classed as inside or outside by the direction in
//! which it leaves such a point.

use foldhash::HashMap;
use glam::{DVec2, I64Vec2};

use crate::Result;
use crate::canvas::sides;
use crate::error::bail;

/// Coordinates stay below 2 to this power, so that a cross product fits in an i64.
const BITS: i32 = 29;

type Side = [I64Vec2; 2];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Corner(I64Vec2),
    /// Where a side of the subject and a side of the window cross, away from their ends.
    Crossing([usize; 2]),
}

/// A place on one outline, and the stretch from there to the next.
struct Stop {
    place: Place,
    position: DVec2,
    onward: I64Vec2,
    /// Whether the stretch is a border of the result that has not been walked yet.
    is_border: bool,
}

/// The pieces that two polygons have in common, each anticlockwise. Corners may touch and sides
/// overlap. Coordinates are rounded to 29 bits of the largest.
///
/// Fails unless both polygons are simple: with three corners or more, and not touching themselves.
pub fn weiler_atherton(subject: &[DVec2], window: &[DVec2]) -> Result<Vec<Vec<DVec2>>> {
    let corners = || subject.iter().chain(window);
    if !corners().all(|it| it.is_finite()) {
        bail!("a polygon's corners must be finite");
    }
    let largest = corners().fold(1e-100, |most: f64, it| most.max(it.abs().max_element()));
    let scale = libm::ldexp(1.0, BITS - 1 - libm::ilogb(largest));
    let polygons = [simple_sides(subject, scale)?, simple_sides(window, scale)?];
    let mut outlines = [0, 1].map(|own| stops(&polygons, own));
    let indices: [HashMap<Place, usize>; 2] =
        outlines.each_ref().map(|stops| stops.iter().map(|it| it.place).zip(0..).collect());
    for own in 0..2 {
        let [subject, window] = &mut outlines;
        let (stops, others) = if own == 0 { (subject, &*window) } else { (window, &*subject) };
        // A stretch that both outlines share is taken from the subject alone.
        mark_borders(stops, others, &indices[1 - own], &polygons[1 - own], own == 0);
    }

    let mut pieces: Vec<Vec<DVec2>> = Vec::new();
    for start in (0..2).flat_map(|own| (0..indices[own].len()).map(move |index| (own, index))) {
        let mut piece: Vec<DVec2> = Vec::new();
        let (mut own, mut index) = start;
        while std::mem::take(&mut outlines[own][index].is_border) {
            piece.push(outlines[own][index].position / scale);
            index = (index + 1) % outlines[own].len();
            // Where the outlines meet, turn onto the other if it leads on, or back to the start.
            if let Some(&other) = indices[1 - own].get(&outlines[own][index].place)
                && (outlines[1 - own][other].is_border || (1 - own, other) == start)
            {
                (own, index) = (1 - own, other);
            }
        }
        pieces.extend((!piece.is_empty()).then_some(piece));
    }
    Ok(pieces)
}

/// Positive if `point` is to the left of the directed side.
fn edge_function([from, to]: Side, point: I64Vec2) -> i64 {
    (to - from).perp_dot(point - from)
}

fn is_between_ends(side: Side, point: I64Vec2) -> bool {
    edge_function(side, point) == 0 && (side[0] - point).dot(side[1] - point) < 0
}

fn cross(a: Side, b: Side) -> bool {
    let straddles =
        |a: Side, b: Side| edge_function(a, b[0]).signum() * edge_function(a, b[1]).signum() < 0;
    straddles(a, b) && straddles(b, a)
}

/// A polygon's sides in whole numbers, anticlockwise.
fn simple_sides(polygon: &[DVec2], scale: f64) -> Result<Vec<Side>> {
    let mut corners: Vec<I64Vec2> =
        polygon.iter().map(|it| (*it * scale).round().as_i64vec2()).collect();
    if sides(&corners).map(|[a, b]| i128::from(a.perp_dot(b))).sum::<i128>() < 0 {
        corners.reverse();
    }
    let sides: Vec<Side> = sides(&corners).filter(|[from, to]| from != to).collect();
    let touch = |a: Side, b: Side| {
        a[0] == b[0] || cross(a, b) || is_between_ends(a, b[0]) || is_between_ends(b, a[0])
    };
    if sides.len() < 3
        || (1..sides.len()).any(|last| sides[..last].iter().any(|it| touch(*it, sides[last])))
    {
        bail!("a polygon must have three corners or more, and must not cross or touch itself");
    }
    Ok(sides)
}

/// The corners of polygon `own`, with the places where the other one meets it, in order.
fn stops(polygons: &[Vec<Side>; 2], own: usize) -> Vec<Stop> {
    let mut stops: Vec<Stop> = Vec::new();
    for (index, &side) in polygons[own].iter().enumerate() {
        let (from, onward) = (side[0], side[1] - side[0]);
        // Each place comes with its position along the side, as a numerator and a denominator.
        let mut places: Vec<(Place, [i64; 2])> = vec![(Place::Corner(from), [0, 1])];
        for (other_index, &other) in polygons[1 - own].iter().enumerate() {
            if is_between_ends(side, other[0]) {
                places.push((
                    Place::Corner(other[0]),
                    [onward.dot(other[0] - from), onward.dot(onward)],
                ));
            } else if cross(side, other) {
                let [before, after] = side.map(|end| edge_function(other, end).abs());
                let pair = if own == 0 { [index, other_index] } else { [other_index, index] };
                places.push((Place::Crossing(pair), [before, before + after]));
            }
        }
        let product = |a: i64, b: i64| i128::from(a) * i128::from(b);
        places.sort_by(|(_, a), (_, b)| product(a[0], b[1]).cmp(&product(b[0], a[1])));
        stops.extend(places.into_iter().map(|(place, [part, whole])| {
            let position = match place {
                Place::Corner(corner) => corner.as_dvec2(),
                Place::Crossing(_) => {
                    from.as_dvec2() + onward.as_dvec2() * (part as f64 / whole as f64)
                }
            };
            Stop { place, position, onward, is_border: false }
        }));
    }
    stops
}

/// Marks the stretches that run inside the other polygon.
fn mark_borders(
    stops: &mut [Stop],
    others: &[Stop],
    other_indices: &HashMap<Place, usize>,
    other_sides: &[Side],
    takes_shared: bool,
) {
    // This point-in-polygon test matters only if the first corner is not on the other outline, and
    // in that case it is exact.
    let first = stops[0].position.as_i64vec2();
    let passes_right = |side: &&Side| {
        (side[0].y > first.y) != (side[1].y > first.y)
            && (edge_function(**side, first) > 0) == (side[1].y > first.y)
    };
    let mut is_inside = other_sides.iter().filter(passes_right).count() % 2 == 1;
    for stop in stops {
        if let Some(&index) = other_indices.get(&stop.place) {
            let (arriving, leaving) =
                (others[(index + others.len() - 1) % others.len()].onward, others[index].onward);
            let is_left = [arriving, leaving].map(|it| it.perp_dot(stop.onward) > 0);
            let is_shared = leaving.perp_dot(stop.onward) == 0 && leaving.dot(stop.onward) > 0;
            is_inside = match arriving.perp_dot(leaving) >= 0 {
                _ if is_shared => takes_shared,
                true => is_left[0] && is_left[1],
                false => is_left[0] || is_left[1],
            };
        }
        stop.is_border = is_inside;
    }
}
