//! Caps, crops and exploded views, as the arrays meet them.

use samepix::{Arrays, Bounds, Effect, Section};

use super::*;
use crate::support::{loaded, render, view};

const FROM_ABOVE: &str = "--size 80x80 --ortho true --eye 10,10,60 --target 10,10,10 --caps on";

fn arrays(scene: &Scene, flags: &str) -> Arrays {
    scene.arrays(&view(&format!("{FROM_ABOVE} {flags}"))).unwrap()
}

/// The area of the pixels that show a cap, from 50 away and with a field of 30 degrees.
fn capped_area(arrays: &Arrays) -> f64 {
    let count = arrays
        .parts
        .iter()
        .zip(&arrays.faces)
        .filter(|(part, face)| **part >= 0 && **face < 0)
        .count();
    count as f64 * (100.0 * 15.0_f64.to_radians().tan() / f64::from(arrays.size[1])).powi(2)
}

#[test]
fn a_cap_has_the_area_of_the_cut_and_lies_in_its_plane() {
    let (walls, outer) = (hollow(5.0), cube(0.0, 20.0));
    let ring: Faces = torus(1.0, [96, 48]).iter().map(|it| it.map(|it| it * 3.0 + 10.0)).collect();
    let cases = [
        ("a cavity", scene(&[hollow(5.0)]), 300.0),
        ("an island in it", scene(&[[hollow(5.0), cube(8.0, 12.0)].concat()]), 316.0),
        (
            "a solid in groups",
            loaded("a.obj", obj(&[walls[..3].into(), walls[3..14].into(), walls[14..].into()])),
            300.0,
        ),
        (
            "a cavity as a group",
            loaded("a.obj", obj(&[outer.clone(), turned(cube(5.0, 15.0))])),
            300.0,
        ),
        ("a shaft that fills it", loaded("a.obj", obj(&[hollow(5.0), cube(5.0, 15.0)])), 400.0),
        ("through a row of vertices", scene(&[ring]), 108.0 * std::f64::consts::PI),
        ("a room", scene(&[turned(outer.clone())]), 0.0),
        ("an open box", scene(&[outer[..10].into()]), 0.0),
    ];
    for (name, scene, area) in cases {
        let found = arrays(&scene, "--section z:10 --size 400x400");
        assert!(
            (capped_area(&found) - area).abs() <= area / 100.0,
            "{name}: {}",
            capped_area(&found)
        );
        for at in (0..found.parts.len()).filter(|it| found.parts[*it] >= 0 && found.faces[*it] < 0)
        {
            assert!(
                (found.depths[at] - 50.0).abs() < 1e-3 && found.normals[at][2] > 0.9999,
                "{name}"
            );
            assert!(found.parts[at] < 3 && found.barycentrics[at] == [0.0; 3]);
        }
    }
    assert_eq!(capped_area(&arrays(&scene(&[walls]), "--section z:10 --caps off")), 0.0);
}

#[test]
fn any_plane_caps_a_mirrored_and_stretched_solid_and_no_back_face_shows() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut scene = Scene::new();
    let matrix = DMat4::from_rotation_y(0.5) * DMat4::from_scale(DVec3::new(-1.0, 0.6, 2.0));
    scene.add(&mesh(&torus(1.0, [24, 12])), &Material::default(), matrix);
    for _ in 0..12 {
        let normal = DVec3::from([(); 3].map(|()| random.f64() - 0.5)).normalize();
        let view = View::new()
            .size([90, 90])
            .eye(normal * 20.0 + 1.0)
            .section(Section::new(normal).through(normal * 0.3));
        let [open, capped] =
            [Effect::Off, Effect::On].map(|it| scene.arrays(&view.clone().caps(it)).unwrap());
        let outside = scene.arrays(&view.cull(samepix::Cull::Back)).unwrap();
        // A ray meets a cap just where it would have met a back face first.
        let is_cap = |at: usize| capped.parts[at] == 0 && capped.faces[at] < 0;
        let wrong =
            (0..8100).filter(|at| is_cap(*at) != (open.faces[*at] != outside.faces[*at])).count();
        assert!(wrong <= 2 && (0..8100).filter(|at| is_cap(*at)).count() > 50, "{wrong}");
    }
}

#[test]
fn a_crop_leaves_just_what_lies_in_its_box_with_the_whole_faces_numbers_and_colours() {
    let faces =
        grid([3, 2], |u, v| DVec3::new(f64::from(u) * 7.0, f64::from(v) * 10.0, f64::from(u * v)));
    let corners = || faces.iter().flatten().copied();
    let colors = corners().map(|it| [(it.x * 12.0) as u8, (it.y * 12.0) as u8, 99, 255]);
    let painted = Mesh::triangles(corners(), (0..12).map(|it| [3 * it, 3 * it + 1, 3 * it + 2]))
        .colors(colors);
    let scene =
        crate::support::scene_of(&painted.build().unwrap(), &crate::support::unlit([1.0; 3]));
    for order in ["file", "sorted"] {
        let flags = format!("--crop 3,4,-9:16.5,13,9 --order {order} --aa 1");
        let (whole, cropped) = (arrays(&scene, ""), arrays(&scene, &flags));
        let pictures =
            ["--aa 1", &flags].map(|it| render(&scene, &view(&format!("{FROM_ABOVE} {it}"))));
        let mut kept = 0;
        for at in (0..6400).filter(|it| whole.faces[*it] >= 0) {
            let weights = whole.barycentrics[at].map(f64::from);
            let point: DVec3 = faces[whole.faces[at] as usize]
                .iter()
                .zip(weights)
                .map(|(it, weight)| it * weight)
                .sum();
            let is_inside = (3.0..16.5).contains(&point.x) && (4.0..13.0).contains(&point.y);
            assert_eq!(cropped.faces[at], if is_inside { whole.faces[at] } else { -1 });
            for axis in (0..3).filter(|_| is_inside) {
                assert!(
                    (cropped.barycentrics[at][axis] - whole.barycentrics[at][axis]).abs() < 1e-3
                );
                assert!(
                    pictures[0].pixels()[at][axis].abs_diff(pictures[1].pixels()[at][axis]) <= 1
                );
                kept += 1;
            }
        }
        assert!(kept > 3000);
    }
}

#[test]
fn points_and_lines_are_cropped_too_and_the_camera_fits_what_is_left() {
    let ends = [[0.0, 0.0, 0.0], [100.0, 0.0, 0.0], [40.0, 1.0, 0.0], [41.0, -1.0, 0.0]];
    let crop = Bounds { min: DVec3::new(39.0, -2.0, -2.0), max: DVec3::new(42.0, 2.0, 2.0) };
    let left = [[39.0, 0.0, 0.0], [42.0, 0.0, 0.0]];
    for (whole, rest) in [
        (Mesh::points(ends), Mesh::points(ends[2..].to_vec())),
        (Mesh::lines(ends, [[0, 1]]), Mesh::lines(left, [[0, 1]])),
    ] {
        let [whole, rest] = [whole, rest]
            .map(|it| crate::support::scene_of(&it.build().unwrap(), &Material::default()));
        let flags = view("--size 41x31 --aa 1");
        assert!(
            crate::support::agreement(
                &render(&whole, &flags.clone().crop(crop)),
                &render(&rest, &flags),
                0
            ) > 0.995
        );
    }
}

#[test]
fn parts_fly_apart_by_their_middles_and_the_pieces_of_one_solid_stay_together() {
    let (left, right) =
        (cuboid([6.0, 9.0, 0.0], [10.0, 11.0, 1.0]), cuboid([10.0, 9.0, 0.0], [14.0, 11.0, 1.0]));
    let exploded = arrays(
        &loaded("a.obj", obj(&[left, right[..3].into(), right[3..].into()])),
        "--explode 1.5",
    );
    let moved =
        [cuboid([3.0, 9.0, 0.0], [7.0, 11.0, 1.0]), cuboid([13.0, 9.0, 0.0], [17.0, 11.0, 1.0])];
    let expected = arrays(&scene(&moved), "");
    assert!(
        exploded
            .parts
            .iter()
            .zip(&expected.parts)
            .all(|(found, expected)| (*found).min(1) == *expected)
    );
    assert!(expected.parts.contains(&1));
}
