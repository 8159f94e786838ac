//! The hierarchy of clusters, and the culling and the drafts that rest on it.

use std::sync::LazyLock;

use fastrand::Rng;
use glam::{DMat4, DQuat, DVec3};
use samepix_cpu::scalar::corners_of;
use samepix_stages::clip::outline;
use samepix_stages::cluster::{ClusterBounds, footprint};
use samepix_stages::coverage::set_up;
use samepix_stages::features::{MAY_CLIP, has};
use samepix_stages::hierarchy::size_of_cluster;
use samepix_stages::params::Outlook;
use samepix_stages::transform::to_eye;

use super::random_frame;
use crate::{
    Alpha, CpuRenderer, Cull, Effect, Frame, Image, Material, Mesh, Mode, Renderer, Scene, Section,
    Simd, View, shapes,
};

pub(crate) fn bounds_of([sphere, cuboid, cone]: [[f32; 4]; 3]) -> ClusterBounds<f32> {
    let vector = |[x, y, z, _]: [f32; 4]| [x, y, z].into();
    let (centre, half_size, axis) = (vector(sphere), vector(cuboid), vector(cone));
    ClusterBounds {
        centre,
        radius: sphere[3],
        half_size,
        spread: cuboid[3],
        axis,
        inradius: cone[3],
    }
}

fn point(random: &mut Rng) -> DVec3 {
    DVec3::from([0; 3].map(|_| random.f64() * 2.0 - 1.0))
}

/// Meshes and clouds of many clusters, which hide one another, from near and from far.
pub(crate) fn dense_frame(seed: u64) -> Frame {
    let (random, mut scene) = (&mut Rng::with_seed(seed), Scene::new());
    for _ in 0..random.u32(2..5) {
        let mesh = match random.u32(..5) {
            0 => shapes::cuboid(point(random) * 3.0),
            1 => {
                // On a coarse grid, where depths tie.
                let places = (0..random.u32(500..12_000))
                    .map(|_| (point(random).normalize() * 40.0).round() / 50.0);
                let places: Vec<DVec3> = places.collect();
                let colors = places
                    .iter()
                    .map(|_| [random.u8(..), random.u8(..), 99, 255])
                    .collect::<Vec<_>>();
                Mesh::points(places).colors(colors).build().unwrap()
            }
            2 => shapes::torus(0.7, 0.3, random.u32(30..110)),
            _ => shapes::sphere(0.8, random.u32(30..130)),
        };
        let stretch = if random.bool() { DVec3::ONE } else { point(random) * 1.5 };
        let turn = DQuat::from_scaled_axis(point(random) * 3.0);
        let opacity = if random.u32(..5) == 0 { 0.5 } else { 1.0 };
        let material = Material {
            alpha: Alpha::Blend,
            opacity,
            ..Material::new(point(random).abs().as_vec3().to_array())
        };
        scene.add(
            &mesh,
            &material,
            DMat4::from_scale_rotation_translation(stretch, turn, point(random) * 0.6),
        );
    }
    let eye = point(random).normalize() * random.choice([0.9, 3.0, 4.0, 12.0]).unwrap();
    let mut view = View::new().size([random.u32(70..150), 80]).eye(eye).target(point(random) * 0.3);
    view = view.fov(random.choice([4.0, 30.0, 30.0, 80.0]).unwrap()).ortho(random.u32(..4) == 0);
    view = view
        .aa(random.choice([1, 4]).unwrap())
        .cull(random.choice([Cull::Auto, Cull::Back, Cull::Front, Cull::None]).unwrap());
    view = match random.u32(..8) {
        0 => view.section(Section::new(point(random))),
        1 => view.mode(Mode::Edges),
        2 => view.mode(Mode::Points).point_size(1.0 + random.f64() * 4.0),
        3 => view.shadows(Effect::On).fill_gaps(Effect::On),
        _ => view,
    };
    let view = if seed % 3 == 2 { super::random::calibrated(&view, random) } else { view };
    Frame::new(&scene, &view).unwrap()
}

/// With what the scalar rasterizer, which knows no clusters, makes of each.
pub(crate) static DENSE: LazyLock<Vec<(Frame, Image)>> = LazyLock::new(|| {
    let mut scalar = CpuRenderer::new().simd(Simd::Scalar).unwrap();
    (0..24)
        .map(|seed| dense_frame(seed).unrounded())
        .map(|it| (it.clone(), scalar.render(&it).unwrap()))
        .collect()
});

#[test]
fn culling_changes_no_bit_on_any_instruction_set() {
    for simd in Simd::available().into_iter().filter(|it| *it != Simd::Scalar) {
        let mut cpu = CpuRenderer::new().simd(simd).unwrap();
        for (seed, (frame, expected)) in DENSE.iter().enumerate() {
            assert!(cpu.render(frame).unwrap() == *expected, "seed {seed} with {simd}");
        }
    }
}

#[test]
fn each_primitive_is_in_one_cluster() {
    let mut random = Rng::with_seed(3);
    for count in [1, 63, 64, 65, 1025, 8191, 8192, 70_000] {
        let scattered: Vec<DVec3> = (0..count).map(|_| point(&mut random)).collect();
        let (in_one_place, on_a_line) =
            (vec![DVec3::ONE; count], scattered.iter().map(|it| it * DVec3::X).collect());
        for places in [scattered, in_one_place, on_a_line] {
            let mesh = Mesh::points(places).build().unwrap();
            let hierarchy = mesh.0.hierarchy();
            let clusters = hierarchy.groups.iter().flat_map(|it| it.first..it.first + it.count);
            let members = clusters.map(|it| &hierarchy.clusters[it as usize]);
            let mut all: Vec<u32> =
                members.flat_map(|it| &it[..size_of_cluster(it)]).copied().collect();
            all.sort_unstable();
            assert!(all.into_iter().eq(0..count as u32), "{count}");
        }
    }
}

#[test]
fn a_footprint_holds_all_that_its_cluster_draws() {
    let (mut clusters, mut turned_away) = (0, 0);
    for frame in (0..60).map(dense_frame).chain((0..200).map(random_frame)).map(|it| it.data) {
        for draw in frame.draws.iter() {
            let (params, flags, hierarchy) =
                (&frame.params, draw.params.flags, draw.mesh.hierarchy());
            let outlook = Outlook::new(params, &draw.params);
            for (group, lane) in hierarchy
                .groups
                .iter()
                .flat_map(|it| (0..it.count as usize).map(move |lane| (it, lane)))
            {
                let found = footprint(
                    params,
                    &draw.params,
                    &outlook,
                    &bounds_of(group.bounds.rows_of(lane)),
                );
                clusters += 1;
                turned_away += usize::from(found.presence < 0.0 && !has(flags, MAY_CLIP));
                for &primitive in &hierarchy.clusters[group.first as usize + lane] {
                    let eye =
                        corners_of(draw, primitive).map(|it| to_eye(&draw.params, it.position));
                    for it in
                        outline(params, flags, eye).fan().filter_map(|it| set_up(params, flags, it))
                    {
                        assert!(
                            found.presence >= 0.0 && it.plane.range[1] <= found.nearest.max(0.0)
                        );
                        assert!((0..2).all(|axis| found.least[axis] <= it.least[axis]
                            && it.most[axis] <= found.most[axis]));
                    }
                }
            }
        }
    }
    assert!(turned_away * 50 > clusters, "the cones cull only {turned_away} of {clusters}");
}

#[cfg(feature = "cli")]
#[test]
fn a_draft_has_stand_ins_and_nearly_the_same_picture() {
    use crate::render::{Draft, Memo};
    let ball = shapes::sphere(1.0, 700);
    let cloud = Mesh::points(ball.0.vertices.points()).normals(ball.0.vertices.normals.clone());
    for mesh in [ball.clone(), cloud.build().unwrap()] {
        let (mut scene, view) = (Scene::new(), View::new().size([160, 160]).aa(1));
        scene.add(&mesh, &Material::default(), DMat4::IDENTITY);
        let draft = Draft::Coarse.frame(&mut Memo::default(), &scene, view.clone()).unwrap();
        let mut cpu = CpuRenderer::new();
        let mut shown = |frame: &Frame| {
            let ids = cpu.engine.visibility(&frame.data, true).ids;
            ids.into_iter().collect::<std::collections::BTreeSet<i32>>().len()
        };
        assert!(shown(&draft) * 3 < shown(&Frame::new(&scene, &view).unwrap()));
        let (coarse, exact) = (cpu.render(&draft).unwrap(), scene.render(&view).unwrap());
        let pairs = coarse.pixels().iter().zip(exact.pixels());
        let alike = pairs.filter(|(a, b)| a[0].abs_diff(b[0]) < 24).count();
        assert!(alike * 10 > 9 * 160 * 160, "{alike}");
    }
}

#[cfg(feature = "_interactive")]
#[test]
fn an_abandoned_frame_leaves_nothing_to_the_next() {
    use std::sync::atomic::Ordering;
    let (scene, view) = (Scene::builtin(), View::new().size([64, 48]).look(crate::Look::Studio));
    let (frame, expected) = (Frame::new(&scene, &view).unwrap(), scene.render(&view).unwrap());
    let mut cpu = CpuRenderer::new();
    for is_abandoned in [true, false] {
        cpu.abandoner().store(is_abandoned, Ordering::Relaxed);
        assert_eq!(cpu.render(&frame).unwrap() == expected, !is_abandoned);
    }
}
