//! Scan conversion and clipping, each against a slow way that is plainly right.

use std::collections::HashSet;

use fastrand::Rng;
use samepix::canvas::*;
use samepix::glam::{DVec2, IVec2};
use samepix::{Image, Scene, View};

use crate::support::{Folder, assert_same, render};

const PAPER: [u8; 4] = [0, 0, 0, 255];
const INK: [u8; 4] = [255; 4];
const SIDE: i32 = 32;

fn places() -> impl Iterator<Item = IVec2> {
    (0..SIDE * SIDE).map(|at| IVec2::new(at % SIDE, at / SIDE))
}

fn lit(draw: impl FnOnce(&mut Canvas)) -> HashSet<IVec2> {
    let mut canvas = Canvas::new([SIDE as u32; 2], PAPER).unwrap();
    draw(&mut canvas);
    places().filter(|it| canvas.pixel(*it) == Some(INK)).collect()
}

fn point(rng: &mut Rng, low: i32, high: i32) -> IVec2 {
    IVec2::new(rng.i32(low..=high), rng.i32(low..=high))
}

fn sides(corners: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    (0..corners.len()).map(|at| (corners[at], corners[(at + 1) % corners.len()]))
}

fn area(corners: &[DVec2]) -> f64 {
    sides(corners).map(|(a, b)| a.perp_dot(b)).sum::<f64>() / 2.0
}

/// By adding up the angles that the sides span.
fn winding(corners: &[DVec2], at: DVec2) -> i32 {
    let angle = |a: DVec2, b: DVec2| a.perp_dot(b).atan2(a.dot(b));
    (sides(corners).map(|(a, b)| angle(a - at, b - at)).sum::<f64>() / std::f64::consts::TAU)
        .round() as i32
}

#[test]
fn a_line_lights_the_nearest_pixels_however_it_is_clipped() {
    let mut rng = Rng::with_seed(1);
    for turn in 0..3000 {
        let from = point(&mut rng, -20, 50) * [1, 1, 40_000_000][turn % 3];
        let to =
            if turn % 3 == 2 { point(&mut rng, 0, 60) - from } else { point(&mut rng, -20, 50) };
        let window = [point(&mut rng, -5, 15), point(&mut rng, 15, 40)];
        let [a, b] = [from, to].map(|it| it.to_array().map(i128::from));
        let major = usize::from((b[0] - a[0]).abs() < (b[1] - a[1]).abs());
        let [a, b] = if a[major] <= b[major] { [a, b] } else { [b, a] };
        let (run, rise) = (b[major] - a[major], b[1 - major] - a[1 - major]);
        let is_nearest = |place: &IVec2| {
            let it = place.to_array().map(i128::from);
            let miss = (it[1 - major] - a[1 - major]) * run - (it[major] - a[major]) * rise;
            let miss = 2 * if rise < 0 { -miss } else { miss };
            it == a || (a[major]..=b[major]).contains(&it[major]) && (-run..run).contains(&miss)
        };
        let in_window = |it: &IVec2| it.clamp(window[0], window[1]) == *it;
        let expected: HashSet<IVec2> = places().filter(is_nearest).filter(in_window).collect();
        for clipper in [LineClipper::CohenSutherland, LineClipper::LiangBarsky] {
            for line in [Canvas::dda_line, Canvas::midpoint_line] as [fn(&mut _, _, _, _); 2] {
                let found = lit(|canvas| {
                    canvas.set_window(window, clipper);
                    line(canvas, from, to, INK);
                });
                assert_eq!(found, expected, "{from} to {to} by {clipper}");
            }
        }
    }
}

#[test]
fn a_circle_has_the_rounded_height_in_each_column_of_an_octant() {
    for radius in 0..=31 {
        let is_on = |it: &IVec2| {
            f64::from(radius * radius - it.min_element().pow(2)).sqrt().round()
                == f64::from(it.max_element())
        };
        let expected: HashSet<IVec2> = places().filter(is_on).collect();
        assert_eq!(lit(|canvas| canvas.midpoint_circle([0, 0], radius as u16, INK)), expected);
        let mirrored = lit(|canvas| canvas.midpoint_circle([31, 31], radius as u16, INK));
        assert_eq!(mirrored, expected.iter().map(|it| 31 - it).collect());
    }
}

#[test]
fn an_ellipse_is_closed_reaches_its_tips_and_stays_by_the_curve() {
    for (a, b) in (0..=14).flat_map(|a| (0..=14).map(move |b| (a, b))) {
        let (centre, radii) = (IVec2::splat(15), IVec2::new(a, b));
        let draw = |canvas: &mut Canvas| canvas.midpoint_ellipse(centre, [a as u16, b as u16], INK);
        let pixels = lit(draw);
        let curve: Vec<DVec2> = (0..800)
            .map(|it| DVec2::from_angle(f64::from(it) / 127.0) * radii.as_dvec2() + 15.0)
            .collect();
        let is_near = |pixel: &IVec2, at: &DVec2, reach| pixel.as_dvec2().distance(*at) <= reach;
        assert!(pixels.iter().all(|it| curve.iter().any(|at| is_near(it, at, 0.55))), "{radii}");
        assert!(curve.iter().all(|at| pixels.iter().any(|it| is_near(it, at, 1.0))), "{radii}");
        assert!(
            pixels.contains(&(centre - radii * IVec2::X))
                && pixels.contains(&(centre + radii * IVec2::Y))
        );
        let filled = lit(|canvas| {
            draw(canvas);
            canvas.flood_fill(centre, INK);
        });
        assert!(!filled.contains(&IVec2::ZERO), "{radii}");
    }
}

#[test]
fn a_fill_lights_the_pixels_that_are_inside_or_on_a_left_or_bottom_edge() {
    let mut rng = Rng::with_seed(2);
    for turn in 0..400 {
        let steps = [1, 4][turn % 2];
        let corner = |_| point(&mut rng, -4 * steps, 36 * steps).as_dvec2() / f64::from(steps);
        let corners: Vec<DVec2> = (0..3 + turn % 7).map(corner).collect();
        let turns = |it: &IVec2| winding(&corners, it.as_dvec2() + DVec2::new(1e-4, 1e-8));
        let fill = |rule| lit(|canvas| canvas.fill_polygon(&corners, rule, INK));
        assert_eq!(fill(FillRule::EvenOdd), places().filter(|it| turns(it) % 2 != 0).collect());
        assert_eq!(fill(FillRule::NonZero), places().filter(|it| turns(it) != 0).collect());
    }
}

#[test]
fn seed_fills_reach_what_spreading_a_pixel_at_a_time_does() {
    let mut rng = Rng::with_seed(3);
    let (wall, paint) = ([9, 9, 9, 255], [200, 0, 0, 255]);
    for turn in 0..100 {
        let mut before = Canvas::new([SIDE as u32; 2], PAPER).unwrap();
        places().for_each(|it| {
            before.set_pixel(it, [wall, paint, PAPER, PAPER, PAPER][rng.usize(..5)])
        });
        let (seed, mut after) = (point(&mut rng, 0, SIDE - 1), before.clone());
        let belongs = |at: IVec2| match turn % 2 {
            0 => before.pixel(at) == before.pixel(seed),
            _ => before.pixel(at).is_some_and(|it| it != wall),
        };
        if turn % 2 == 0 {
            after.flood_fill(seed, paint)
        } else {
            after.boundary_fill(seed, wall, paint)
        }
        let (mut reached, mut next) = (HashSet::new(), vec![seed]);
        while let Some(at) = next.pop() {
            if belongs(at) && reached.insert(at) {
                next.extend([IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].map(|it| at + it));
            }
        }
        assert!(places().all(|it| after.pixel(it)
            == if reached.contains(&it) { Some(paint) } else { before.pixel(it) }));
    }
}

#[test]
fn a_flood_fill_covers_8192_pixels_square() {
    let mut canvas = Canvas::new([8192; 2], PAPER).unwrap();
    canvas.flood_fill([4000, 4000], INK);
    assert!(canvas.image().pixels().iter().all(|it| *it == INK));
}

#[test]
fn the_line_clippers_agree() {
    let (mut rng, mut seen) = (Rng::with_seed(4), 0);
    for turn in 0..20_000 {
        let reach = [4, 1_000_000][turn % 2];
        let [a, b, c, d] = [(); 4].map(|()| point(&mut rng, -reach, reach).as_dvec2());
        let window = [c.min(d), c.max(d)];
        match (cohen_sutherland([a, b], window), liang_barsky([a, b], window)) {
            (Some(one), Some(other))
                if (0..2).all(|end| one[end].abs_diff_eq(other[end], 1e-5)) =>
            {
                seen += 1
            }
            found => assert_eq!(found, (None, None), "{a} {b} in {window:?}"),
        }
    }
    assert!(seen > 5000);
}

/// A polygon that does not touch itself, on a grid from 0 to `reach`.
fn simple_polygon(rng: &mut Rng, reach: i32) -> Vec<DVec2> {
    let count = rng.usize(3..8);
    loop {
        let corners: Vec<DVec2> = (0..count).map(|_| point(rng, 0, reach).as_dvec2()).collect();
        if weiler_atherton(&corners, &corners).is_ok() {
            return corners;
        }
    }
}

/// The area that two polygons share, from the signed triangles of a fan over one of them.
fn shared_area(subject: &[DVec2], window: &[DVec2]) -> f64 {
    let triangles = sides(window).map(|(a, b)| [window[0], a, b]).filter(|it| area(it) != 0.0);
    triangles
        .map(|it| area(&sutherland_hodgman(subject, &it).unwrap()) * area(&it).signum())
        .sum::<f64>()
        .abs()
}

#[test]
fn polygon_clippers_keep_the_shared_area_and_its_points() {
    let (mut rng, mut split) = (Rng::with_seed(5), 0);
    for turn in 0..6000 {
        let reach = [3, 5, 1000][turn % 3];
        let [subject, window] = [(); 2].map(|()| simple_polygon(&mut rng, reach));
        let pieces = weiler_atherton(&subject, &window).unwrap();
        let convex = sutherland_hodgman(&subject, &window).ok();
        let total: f64 = pieces.iter().map(|it| area(it)).sum();
        let what = format!("{subject:?} in {window:?}: {pieces:?}");
        assert!((total - shared_area(&subject, &window)).abs() < 1e-6, "{what}");
        assert!(pieces.iter().all(|it| area(it) > 1e-9), "{what}");
        for _ in 0..20 {
            let at = DVec2::new(rng.f64(), rng.f64()) * f64::from(reach);
            let expected = (winding(&subject, at) * winding(&window, at)).abs();
            assert_eq!(pieces.iter().map(|it| winding(it, at)).sum::<i32>(), expected, "{what}");
            assert!(convex.as_ref().is_none_or(|it| winding(it, at).abs() == expected), "{what}");
        }
        assert!(
            (area(&weiler_atherton(&subject, &subject).unwrap()[0]) - area(&subject).abs()).abs()
                < 1e-9
        );
        split += usize::from(pieces.len() > 1);
    }
    assert!(split > 500);
}

#[test]
fn pieces_that_touch_at_a_point_stay_apart() {
    let polygon = |numbers: &[f64]| numbers.chunks(2).map(DVec2::from_slice).collect::<Vec<_>>();
    let notched = polygon(&[0.0, 0.0, 4.0, 0.0, 4.0, 3.0, 2.0, 1.0, 0.0, 3.0]);
    let band = polygon(&[-1.0, 1.0, 5.0, 1.0, 5.0, 4.0, -1.0, 4.0]);
    for pieces in [weiler_atherton(&notched, &band), weiler_atherton(&band, &notched)] {
        assert_eq!(
            pieces.unwrap().iter().map(|it| area(it).round()).collect::<Vec<_>>(),
            [2.0, 2.0]
        );
    }
    assert!(sutherland_hodgman(&band, &notched).is_err());
    assert!(weiler_atherton(&polygon(&[0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 1.0]), &band).is_err());
}

#[test]
fn a_scripts_picture_is_its_canvas_pixel_for_pixel() {
    for side in [500, 50] {
        let mut canvas = Canvas::new([side; 2], PAPER).unwrap();
        canvas.midpoint_circle([20, 30], 9, [1, 128, 254, 255]);
        canvas.dda_line([0, 0], [499, 499], INK);
        let script = format!(
            "canvas {side} {side}\npen 1 128 254\nmidpoint_circle 20 30 9\ndisplay\npen 255 255 255\ndda_line 0 0 499 499"
        );
        let scene = Scene::load(Folder::new().write("a.mdl", script)).unwrap();
        let expected =
            Image::from_fn(500, 500, |x, y| canvas.image().pixel(x * side / 500, y * side / 500));
        assert_same(&expected, &render(&scene, &View::new()), "a canvas");
    }
}
