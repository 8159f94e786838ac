//! Shadows and occlusion beside rays that are cast from each point. docs/studio.md states the bounds.

use super::*;

/// The pictures are this many times `SIZE`, and one pixel of each such square is checked.
const ZOOM: u32 = 6;

fn white() -> Material {
    Material::new([1.0; 3])
}

fn block(min: [f64; 3], max: [f64; 3]) -> Body {
    let (min, max) = (DVec3::from(min), DVec3::from(max));
    let faces = (0..6).flat_map(|face| {
        let (axis, is_far) = (face / 2, face % 2 == 1);
        let [normal, a, b] = [0, 1, 2].map(|it| DVec3::AXES[(axis + it) % 3]);
        let (start, normal, a, b) =
            if is_far { (normal, normal, a, b) } else { (DVec3::ZERO, -normal, b, a) };
        body(1, white(), DMat4::IDENTITY, |u, v| {
            (min + (start + a * u + b * v) * (max - min), normal)
        })
        .triangles
    });
    Body { triangles: faces.collect(), ..sheet(white(), DMat4::IDENTITY) }
}

/// On a slab: a wall with a corner, a pole, a low roof and a ring.
fn yard() -> Vec<Body> {
    vec![
        block([-1.5, -0.5, -1.5], [1.5, -0.4, 1.5]),
        block([-1.2, -0.4, -1.0], [0.6, 0.3, -0.8]),
        block([-1.2, -0.4, -0.8], [-1.0, 0.1, 0.2]),
        block([0.9, -0.4, 0.2], [1.0, 0.5, 0.3]),
        block([0.1, -0.34, 0.7], [0.8, -0.33, 1.3]),
        body(20, white(), placed([-0.2, -0.15, 0.1], [1.0, 0.0, 0.0], -75.0, [0.5; 3]), |u, v| {
            let out = DVec3::new((u * TAU).cos(), (u * TAU).sin(), 0.0);
            let normal = out * (v * TAU).cos() + DVec3::Z * (v * TAU).sin();
            (out * 0.7 + normal * 0.3, normal)
        }),
    ]
}

/// The length of its box's diagonal.
const DIAGONAL: f64 = 4.36;

/// Groups of triangles, each with the centre and the radius of a sphere around it.
struct World(Vec<(DVec3, f64, Vec<[DVec3; 3]>)>);

impl World {
    fn new(bodies: &[Body]) -> Self {
        let groups = bodies.iter().flat_map(|body| {
            body.triangles.chunks(40).map(|group| {
                let place = |it: &[Point; 3]| {
                    it.each_ref().map(|it| body.transform.transform_point3(it.position))
                };
                let triangles: Vec<_> = group.iter().map(place).collect();
                let corners = triangles.as_flattened();
                let centre = corners.iter().sum::<DVec3>() / corners.len() as f64;
                (
                    centre,
                    corners.iter().map(|it| it.distance(centre)).fold(0.0, f64::max),
                    triangles,
                )
            })
        });
        Self(groups.collect())
    }

    /// How far along `way`, which is of unit length, the first face lies, and its normal.
    fn first_hit(&self, origin: DVec3, way: DVec3) -> Option<(f64, DVec3)> {
        let near = self
            .0
            .iter()
            .filter(|(centre, radius, _)| (*centre - origin).cross(way).length() <= *radius);
        let hits = near.flat_map(|it| &it.2).filter_map(|&[a, b, c]| {
            let (normal, turned) = ((b - a).cross(c - a), (origin - a).cross(way));
            let [u, v, distance] =
                [(c - a).dot(turned), -(b - a).dot(turned), (origin - a).dot(normal)]
                    .map(|it| it / -way.dot(normal));
            (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && distance > 1e-9)
                .then(|| (distance, normal.normalize()))
        });
        hits.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

/// A point that shows, its face's normal, and the share of its light that an effect leaves.
type Measured = (DVec3, DVec3, f64);

/// Only where there is light enough to measure, and not at a face's rim.
fn measure(setup: &Setup, bodies: &[Body], flags: &str, effect: &str) -> Vec<Measured> {
    let (world, scene) = (World::new(bodies), scene_of(bodies));
    let [on, off] = ["on", "off"].map(|state| {
        let mut view = setup.view().size(SIZE.map(|it| it * ZOOM)).gamma(Gamma::None);
        let flags = flags.split(' ').map(|it| it.split_once('=').unwrap());
        flags.chain([(effect, state)]).for_each(|(name, value)| view.set(name, value).unwrap());
        render(&scene, &view)
    });
    let pixels = (0..SIZE[0] * SIZE[1])
        .map(|it| [it % SIZE[0], it / SIZE[0]].map(|it| it * ZOOM + ZOOM / 2));
    let measured = pixels.filter_map(|[x, y]| {
        let seen = |dx: f64, dy: f64| {
            let (origin, way) =
                setup.ray(DVec2::new(f64::from(x) + dx, f64::from(y) + dy) / f64::from(ZOOM));
            let (distance, normal) = world.first_hit(origin, way.normalize())?;
            Some((origin + way.normalize() * distance, normal))
        };
        let (point, normal) = seen(0.5, 0.5)?;
        let is_inside = [seen(0.4, 0.4)?, seen(0.6, 0.6)?]
            .iter()
            .all(|it| it.0.distance(point) < 0.01 && it.1.dot(normal) > 0.9);
        let [on, off] = [&on, &off].map(|it| f64::from(it.pixel(x, y)[1]));
        (is_inside && off >= 64.0).then_some((point, normal, on / off))
    });
    measured.collect()
}

/// Evenly over the unit disc, by the golden angle.
fn disc(count: u32) -> impl Iterator<Item = DVec2> {
    (0..count).map(move |it| {
        DVec2::from_angle(f64::from(it) * 2.399_963)
            * ((f64::from(it) + 0.5) / f64::from(count)).sqrt()
    })
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    sum / count
}

/// `blur` is how far a shadow's edge may be spread, as an angle for a light that has a position.
#[track_caller]
fn check_shadows(setup: Setup, bodies: &[Body], blur: f64) {
    let world = World::new(bodies);
    let (mut wrong, mut sure, mut dark, mut errors) = (0, 0, 0, Vec::new());
    for (point, normal, share) in measure(&setup, bodies, "terms=diffuse", "shadows") {
        let to_light = |from: DVec3| match setup.lights[0].kind {
            LightKind::Directional { towards } => towards.normalize() * 100.0,
            LightKind::Point { position } | LightKind::Spot { position, .. } => position - from,
            _ => unreachable!(),
        };
        let is_lit = |from: DVec3| {
            let way = to_light(from);
            world
                .first_hit(from + normal * 1e-6, way.normalize())
                .is_none_or(|it| it.0 > way.length())
        };
        let is_far = matches!(setup.lights[0].kind, LightKind::Directional { .. });
        let (way, reach) = (
            to_light(point).normalize(),
            blur * if is_far { 1.0 } else { to_light(point).length() },
        );
        // Points of its own plane that the light sees within `reach` of it.
        let (across, up) = way.any_orthonormal_pair();
        let beside = disc(32).map(|it| (across * it.x + up * it.y) * reach);
        let truth = is_lit(point);
        errors.push((share - f64::from(truth)).abs());
        if beside
            .map(|it| point + it - way * (it.dot(normal) / way.dot(normal)))
            .all(|it| is_lit(it) == truth)
        {
            (sure, dark) = (sure + 1, dark + u32::from(!truth));
            wrong += u32::from((share - f64::from(truth)).abs() > 0.05);
        }
    }
    let error = mean(errors.into_iter());
    println!("{wrong} of {sure} are wrong, {dark} are dark, and the mean error is {error:.4}");
    assert!(dark > 50 && sure > 3 * dark / 2 && wrong * 1000 <= sure && error < 0.015);
}

fn lit_by(light: Light) -> Setup {
    Setup { eye: DVec3::new(1.6, 2.6, 3.2), lights: vec![light], ..Setup::default() }
}

#[test]
fn shadows_of_a_directional_light_from_high_and_low() {
    for towards in [[-0.5, 0.8, -0.4], [0.9, 0.35, -0.3], [0.05, 1.0, 0.4]] {
        check_shadows(lit_by(Light::directional(towards)), &yard(), DIAGONAL / 160.0);
    }
    check_shadows(
        Setup { ortho: true, ..lit_by(Light::directional([-1.0, 1.0, 0.2])) },
        &yard(),
        DIAGONAL / 160.0,
    );
}

#[test]
fn shadows_of_lights_with_a_position_inside_the_scene_and_outside() {
    let spot = Light::spot([-1.5, 2.0, -1.0], [0.0, -0.4, 0.3], 30.0, 0.0);
    for light in [Light::point([0.3, 0.4, -0.2]), Light::point([-3.0, 4.0, -2.0]), spot] {
        check_shadows(lit_by(light), &yard(), 0.012);
    }
}

#[test]
fn shadows_stay_sharp_from_close_by_in_a_wide_scene() {
    let mut bodies = yard();
    bodies[0] = block([-40.0, -0.5, -40.0], [40.0, -0.4, 40.0]);
    check_shadows(lit_by(Light::directional([-0.5, 0.8, -0.4])), &bodies, 0.05);
}

#[test]
fn occlusion_is_near_the_share_of_the_sky_within_its_reach() {
    let (bodies, reach) = (yard(), DIAGONAL / 10.0);
    let world = World::new(&bodies);
    for (eye, ortho) in
        [([1.6, 2.6, 3.2], false), ([3.0, 1.5, 2.5], false), ([0.5, 4.0, 1.5], true)]
    {
        let setup = Setup { eye: eye.into(), ortho, ..Setup::default() };
        let measured = measure(&setup, &bodies, "terms=ambient ambient=1,1,1", "occlusion");
        let pairs = measured.into_iter().step_by(3).map(|(point, normal, share)| {
            let (across, up) = normal.any_orthonormal_pair();
            let ways = disc(64)
                .map(|it| across * it.x + up * it.y + normal * (1.0 - it.length_squared()).sqrt());
            let distances = ways
                .map(|way| world.first_hit(point + normal * 1e-6, way).map_or(reach, |it| it.0));
            (share, mean(distances.map(|it| (2.0 * it / reach - 1.0).clamp(0.0, 1.0))))
        });
        let pairs: Vec<(f64, f64)> = pairs.collect();
        let error = |keeps: fn(f64) -> bool| {
            pairs.iter().filter(move |it| keeps(it.1)).map(|it| (it.0 - it.1).abs())
        };
        let (overall, in_creases) = (mean(error(|_| true)), mean(error(|it| it < 0.8)));
        let untouched = mean(pairs.iter().filter(|it| it.1 < 0.8).map(|it| 1.0 - it.1));
        let halo = error(|it| it == 1.0).fold(0.0, f64::max);
        println!(
            "mean error {overall:.3}; {in_creases:.3} in creases, which have {untouched:.3}; at most {halo:.3} in the open"
        );
        assert!(overall < 0.05 && in_creases < 0.2 && untouched > 0.3 && halo < 0.1);
    }
}
