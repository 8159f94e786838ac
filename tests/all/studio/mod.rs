//! The studio look, part by part. ray_caster/shadowing.rs holds shadows and occlusion to the truth.

mod clouds;
mod floor;
mod outlines;
mod shadows;

use samepix::glam::{DMat4, DVec3};
use samepix::*;

use crate::support::{Folder, assert_same, project, render, scene_of, view};

/// Boxes, each by its two corners, of one material.
fn blocks(material: &Material, corners: &[[[f64; 3]; 2]]) -> Scene {
    let mut scene = Scene::new();
    corners.iter().for_each(|it| add_block(&mut scene, material, *it));
    scene
}

fn add_block(scene: &mut Scene, material: &Material, corners: [[f64; 3]; 2]) {
    let [min, max] = corners.map(DVec3::from);
    scene.add(&shapes::cuboid(max - min), material, DMat4::from_translation((min + max) / 2.0));
}

/// A block on a plate.
fn stepped() -> Scene {
    blocks(
        &Material::default(),
        &[[[-2.0, 0.0, -1.0], [2.0, 1.0, 1.0]], [[-1.0, 1.0, -0.5], [1.0, 1.5, 0.5]]],
    )
}

fn draw(scene: &Scene, flags: &str) -> Image {
    render(scene, &view(flags))
}

/// Looks straight down on x and z from -2 to 2, with 50 pixels to the unit.
const PLAN: &str = "--size 200x200 --ortho true --eye 0,2,0 --target 0,0,0 --fov 90";

fn level(plan: &Image, x: f64, z: f64) -> u8 {
    plan.pixel(((x + 2.0) * 50.0) as u32, ((z + 2.0) * 50.0) as u32)[1]
}

#[test]
fn the_look_is_only_its_flags() {
    const STUDIO: &str = "--shade pixel --materials physical --environment studio --tone neutral \
                          --shadows on --occlusion on --floor on --outline auto --eye-dome on --fill-gaps on";
    const CLASSIC: &str = "--shade sample --materials phong --environment none --tone none \
                           --shadows off --occlusion off --floor off --outline off --eye-dome off --fill-gaps off";
    for scene in [stepped(), clouds::ball(3000)] {
        let draw = |flags: &str| draw(&scene, &format!("--size 120x90 {flags}"));
        assert_same(&draw("--look studio"), &draw(STUDIO), "studio");
        assert_same(&draw("--look classic"), &draw(&format!("--look studio {CLASSIC}")), "classic");
    }
}

#[test]
fn a_step_is_plain_to_see_from_the_top() {
    let (studio, classic) =
        (draw(&stepped(), &format!("{PLAN} --look studio")), draw(&stepped(), PLAN));
    let across = |image: &Image| (60..140).map(|y| image.pixel(100, y)[1]).collect::<Vec<u8>>();
    assert!(across(&classic).iter().all(|it| *it == level(&classic, 0.0, 0.0)));
    let (top, column) = (level(&studio, 0.0, 0.0), across(&studio));
    let lines = [&column[13..17], &column[63..67]].map(|it| *it.iter().min().unwrap());
    assert!(lines.iter().all(|it| *it < top - 40), "{lines:?} beside {top}");
    assert!(level(&studio, 0.5, 0.75) < top - 30, "its shadow");
}

#[test]
fn occlusion_dims_only_the_ambient_term() {
    let physical = Material::physical([0.8, 0.5, 0.3], Physical::new(0.0, 0.5));
    for (material, shading) in
        [(Material::default(), "phong"), (physical, "phong"), (Material::default(), "flat")]
    {
        let scene = blocks(
            &material,
            &[[[-2.0, 0.0, -1.0], [2.0, 1.0, 1.0]], [[-1.0, 1.0, -0.5], [1.0, 2.0, 0.5]]],
        );
        let [on, off] = ["on", "off"].map(|state| {
            ["ambient", "diffuse,specular"].map(|terms| {
                draw(&scene, &format!("--size 160x120 --look studio --shading {shading} --occlusion {state} --terms {terms}"))
            })
        });
        assert_same(&off[1], &on[1], shading);
        let changes = on[0]
            .pixels()
            .iter()
            .zip(off[0].pixels())
            .map(|(on, off)| i32::from(on[1]) - i32::from(off[1]));
        assert!(changes.clone().max() == Some(0) && changes.min() < Some(-20), "{shading}");
    }
}

#[test]
fn nothing_convex_shades_itself() {
    let shapes = [
        shapes::sphere(1.0, 64),
        shapes::cuboid([1.0, 2.0, 3.0]),
        shapes::cylinder(1.0, 2.0, 12),
        shapes::sphere(1.0, 12),
    ];
    for (index, mesh) in shapes.iter().enumerate() {
        for camera in ["--view iso", "--eye 1,0.3,6 --ortho true"] {
            let flags = format!("--size 200x200 --look studio {camera}");
            let scene = scene_of(mesh, &Material::default());
            let (with, without) = (
                draw(&scene, &flags),
                draw(&scene, &format!("{flags} --shadows off --occlusion off")),
            );
            let near = crate::support::agreement(&with, &without, 2);
            assert!(near > 0.998, "{index} {camera}: {near}");
        }
    }
}

#[test]
fn a_renderer_remembers_nothing_that_shows() {
    let (mut renderer, first) = (CpuRenderer::new(), stepped());
    let mut second = first.clone();
    add_block(&mut second, &Material::default(), [[1.2, 1.0, 0.0], [1.6, 1.4, 0.4]]);
    let steps = [
        (&first, ""),
        (&first, "--view iso"),
        (&second, ""),
        (&second, "--hide 1"),
        (&second, "--hide 2"),
        (&second, "--section x"),
        (&second, "--opacity 0.3"),
    ];
    for (scene, flags) in steps {
        let view = view(format!("--size 90x70 --look studio --light dir:1,2,1 {flags}").trim());
        assert_same(
            &render(scene, &view),
            &renderer.render(&Frame::new(scene, &view).unwrap()).unwrap(),
            flags,
        );
    }
}

#[test]
fn thumbnails_and_pictures_in_place_of_a_window_are_in_studio_but_for_scripts() {
    let folder = Folder::with_models();
    for (file, stem, look) in
        [("gear.obj", "gear", "studio"), ("scripts/solids.mdl", "solids", "classic")]
    {
        let (scene, path) = (
            Scene::load(project(&format!("models/{file}"))).unwrap(),
            project(&format!("models/{file}")),
        );
        let path = path.display();
        folder.run(&format!("{path} --size 60x40 --backend cpu")).quietly();
        let expected = draw(&scene, &format!("--size 60x40 --look {look}"));
        assert_same(&expected, &folder.image(&format!("{stem}.samepix.png")), file);
        folder.run(&format!("{path} --size 60x40 --backend cpu --no-ui")).quietly();
        assert_same(
            &draw(&scene, "--size 60x40"),
            &folder.image(&format!("{stem}.samepix.png")),
            file,
        );
    }
    folder
        .run(&format!("thumbnail {} out.png --size 48", project("models/gear.obj").display()))
        .quietly();
    let gear = Scene::load(project("models/gear.obj")).unwrap();
    assert_same(
        &draw(&gear, "--size 48x48 --look studio --background transparent"),
        &folder.image("out.png"),
        "thumbnail",
    );
}
