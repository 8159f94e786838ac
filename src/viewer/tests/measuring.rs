//! Distances, angles and diameters, of shapes whose sizes are known.

use std::fmt::Write;

use glam::{DVec2, DVec3};

use super::user::{CUBE, User};
use crate::viewer::state::ruler::Reading;

fn line(user: &User) -> String {
    user.state.ruler.reading(None).map(|it| it.line(user.state.digits())).unwrap_or_default()
}

/// A tube along z from 0 up to `top`, whose sides are two outlines of as many corners.
fn tube(outer: &[DVec2], inner: &[DVec2], top: impl Fn(DVec2) -> f64) -> String {
    let (count, mut text) = (outer.len(), String::new());
    for (ring, is_top) in [(outer, false), (outer, true), (inner, true), (inner, false)] {
        ring.iter().for_each(|it| {
            writeln!(text, "v {} {} {}", it.x, it.y, if is_top { top(*it) } else { 0.0 }).unwrap()
        });
    }
    for (ring, corner) in (0..4).flat_map(|ring| (0..count).map(move |it| (ring, it))) {
        let [a, b, c, d] = [(0, 0), (0, 1), (1, 1), (1, 0)]
            .map(|(up, on)| (ring + up) % 4 * count + (corner + on) % count + 1);
        writeln!(text, "f {a} {b} {c} {d}").unwrap();
    }
    text
}

fn ring(radius: f64, corners: u32) -> Vec<DVec2> {
    (0..corners)
        .map(|it| {
            DVec2::from_angle(f64::from(it) * std::f64::consts::TAU / f64::from(corners)) * radius
        })
        .collect()
}

fn measuring(text: &str, flags: &str) -> User {
    let mut user = User::new(&[("a.obj", text)], "a.obj", &format!("size=800x600 aa=1 {flags}"));
    user.presses("M");
    user.looks(vec![]);
    user
}

#[test]
fn a_distance_snaps_to_corners_and_edges_and_has_its_components() {
    let mut user = measuring(CUBE, "");
    user.state.assumed_unit = Some(crate::scene::Unit::Millimetre);
    user.clicks_near([-1.0, -1.0, 1.0], [-3.0, 2.0]);
    user.clicks_near([1.0, 1.0, -1.0], [3.0, -2.0]);
    assert_eq!(line(&user), "3.4641 from -1, -1, 1 to 1, 1, -1; x 2 mm, y 2 mm, z 2 mm");
    assert!(user.is_told("3.4641 mm") && user.is_told("Δy 2 mm"));
    user.clicks(&["Copy"]);
    user.serve();
    assert_eq!(user.copied, Some(line(&user)));

    // From one edge straight across to the other, although neither click is on its edge.
    user.clicks_near([0.3, 1.0, 1.0], [0.0, 5.0]);
    user.clicks_near([0.3, -1.0, 1.0], [4.0, -4.0]);
    assert!(line(&user).starts_with("2 from") && line(&user).ends_with("x 0 mm, y 2 mm, z 0 mm"));
    assert!(user.is_told("3.4641 mm"), "the earlier one stays in the picture");
    // Neither a face's diagonal nor an edge behind it draws the pointer.
    let mut user = measuring(CUBE, "eye=4,3,9 target=0,0,0");
    for point in [[0.0, 0.0, 1.0], [-1.0, -1.0, -1.0]] {
        let place = user.place_of(point);
        assert_eq!(user.state.snap(place).map(|it| it.kind), Some("surface"));
    }
}

#[test]
fn an_angle_is_at_the_second_click() {
    let mut user = measuring(CUBE, "");
    user.clicks(&["Angle"]);
    [[-1.0, 1.0, 1.0], [1.0, -1.0, 1.0], [1.0, 1.0, -1.0]]
        .into_iter()
        .for_each(|it| user.clicks_near(it, [2.0, 1.0]));
    assert_eq!(line(&user), "60.00° at 1, -1, 1");
}

#[test]
fn one_click_finds_the_diameter_of_a_hole() {
    let slot: Vec<DVec2> =
        ring(1.7, 48).into_iter().map(|it| it + DVec2::X * 2.0 * it.x.signum()).collect();
    let flat: fn(DVec2) -> f64 = |_| 4.0;
    let cases = [
        (ring(1.7, 12), flat, "", [1.7, 0.0, 4.0]),
        (ring(1.7, 200), flat, "", [0.6, 0.0, 4.0]),
        (ring(1.7, 48), |it| 4.0 + it.x / 8.0, "", [0.0, 1.7, 4.0]),
        (ring(1.7, 48), |it| 4.0 + it.x * it.x / 30.0, "", [0.0, 1.7, 4.0]),
        (ring(1.7, 48), flat, "section=z:1.3", [0.0, 1.7, 1.3]),
        (slot, flat, "", [3.7, 0.0, 4.0]),
    ];
    for (inner, top, flags, rim) in cases {
        let text = tube(&ring(9.0, inner.len() as u32), &inner, top);
        let mut user = measuring(&text, &format!("eye=3,-8,40 target=0,0,0 {flags}"));
        user.clicks(&["Diameter"]);
        user.clicks_near(rim, [2.0, 2.0]);
        assert!(
            line(&user).starts_with("diameter 3.4 around"),
            "{} {flags}: {}",
            inner.len(),
            line(&user)
        );
    }
    // A hexagon and an ellipse are no circles, and three points give one all the same.
    let ellipse = ring(2.0, 48).into_iter().map(|it| it * DVec2::new(1.0, 0.8)).collect();
    for inner in [ellipse, ring(2.0, 6)] {
        let mut user = measuring(
            &tube(&ring(9.0, inner.len() as u32), &inner, flat),
            "eye=3,-8,40 target=0,0,0",
        );
        user.clicks(&["Diameter"]);
        user.clicks_near(inner[0].extend(4.0), [1.0, 1.0]);
        assert_eq!(line(&user), "");
        if inner.len() == 6 {
            [2, 4].into_iter().for_each(|it| user.clicks_near(inner[it].extend(4.0), [1.0, 1.0]));
            assert_eq!(line(&user), "diameter 4 around 0, 0, 4");
        }
    }
}

#[test]
fn a_click_on_a_cut_face_lands_on_it_in_every_look_and_a_wall_is_measured_across() {
    let floor = "o floor\nv -4 -0.99 4\nv 4 -0.99 4\nv 4 -0.99 -4\nv -4 -0.99 -4\nf -4 -3 -2 -1\n";
    for flags in ["", "look=classic", "look=studio ortho=true", "caps=off"] {
        let mut user = measuring(
            &format!("{CUBE}{floor}"),
            &format!("section=x:0.25 eye=12,8,3 target=0,0,0 {flags}"),
        );
        let point = DVec3::new(0.25, -0.6, 0.1);
        let place = user.place_of(point);
        let snap = user.state.snap(place).unwrap();
        assert!(
            snap.kind == "cut face"
                && snap.point.distance(point) < 0.02
                && (snap.point.x - 0.25).abs() < 1e-4,
            "{flags}: {snap:?}"
        );
        let corner = user.place_of([0.25, 1.0, 1.0]);
        assert!(
            user.state.snap(corner + 3.0).unwrap().point.distance(DVec3::new(0.25, 1.0, 1.0))
                < 1e-6
        );

        let mut user = measuring(
            &tube(&ring(9.0, 48), &ring(7.75, 48), |_| 6.0),
            &format!("section=-y:0 up=z eye=4,-45,12 target=0,0,3 {flags}"),
        );
        user.clicks_near([7.75, 0.0, 3.0], [3.0, 0.0]);
        user.clicks_near([9.0, 0.0, 3.0], [-2.0, 5.0]);
        assert!(line(&user).ends_with("x 1.25, y 0, z 0"), "{flags}: {}", line(&user));
    }
}

#[test]
fn survey_coordinates_keep_their_digits() {
    let points = [[636_512.347, 4_849_176.019, 427.953], [637_401.002, 4_849_990.555, 431.107]];
    let text: String = points.iter().map(|[x, y, z]| format!("{x} {y} {z}\n")).collect();
    let mut user = User::new(&[("a.xyz", &text)], "a.xyz", "size=800x600 point-size=9");
    user.presses("M");
    points.into_iter().for_each(|it| user.clicks_near(it, [1.0, 1.0]));
    let Some(Reading::Distance(ends)) = user.state.ruler.reading(None) else {
        panic!("{}", line(&user))
    };
    assert!(ends.into_iter().zip(points).all(|(found, given)| found.distance(given.into()) < 1e-4));
    assert!(
        line(&user)
            .contains("from 636512.347, 4849176.019, 427.953 to 637401.002, 4849990.555, 431.107"),
        "{}",
        line(&user)
    );
}
