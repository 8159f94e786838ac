//! Seeded scenes that draw from every feature, and lean towards what is hard to get right.

use std::io::Write;
use std::path::PathBuf;
use std::sync::LazyLock;

use fastrand::Rng;
use samepix::glam::{Affine2, DMat4, DVec3, Vec2};
use samepix::*;

/// A Radiance file of dim noise, with a few texels as bright as the format allows and some black.
static PANORAMA: LazyLock<PathBuf> = LazyLock::new(|| {
    let (mut random, mut file) = (Rng::with_seed(16), tempfile::NamedTempFile::new().unwrap());
    file.write_all(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 150 +X 300\n").unwrap();
    let texels = (0..150 * 300).flat_map(|index| {
        let exponent = [(9000, 143), (30_001, 255), (7, 0)].into_iter().find(|it| index == it.0);
        let exponent = exponent.map_or(random.u8(124..130), |it| it.1);
        [random.u8(128..), random.u8(..), random.u8(..), exponent]
    });
    file.write_all(&texels.collect::<Vec<u8>>()).unwrap();
    let path = std::env::temp_dir().join("samepix-random-scenes.hdr");
    file.persist(&path).unwrap();
    path
});

/// The second says whether the scene is to have what only physical materials draw.
struct Dice(Rng, bool);

impl Dice {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * self.0.f64()
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.0.u32(..count) == 0
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.0.usize(..options.len())].clone()
    }

    fn point(&mut self) -> DVec3 {
        DVec3::from([0; 3].map(|_| self.between(-1.0, 1.0)))
    }

    fn color(&mut self) -> Color {
        [0; 3].map(|_| self.0.f32()).into()
    }

    fn bytes(&mut self) -> [u8; 4] {
        let alpha = self.0.u8(..);
        [self.0.u8(..), self.0.u8(..), self.0.u8(..), self.pick(&[0, 255, 255, alpha])]
    }

    /// Ordinary, tiny, huge, thin, flat or degenerate; or on a grid, where ties are common.
    fn triangle(&mut self) -> [DVec3; 3] {
        let [a, b, c] = [0; 3].map(|_| self.point());
        match self.0.u32(..12) {
            0 => [a, a + b * 0.02, a + c * 0.02],
            1 => [a, a + b * 1e-6, a + c * 1e-6],
            2 => [a, b, a.lerp(b, 0.4) + c * self.pick(&[1e-2, 1e-4, 1e-7])],
            3 => self.pick(&[[a, b, a.lerp(b, 0.5)], [a, a, b], [a; 3]]),
            4 | 5 => [a, b, c].map(|it| (it * 2.0).round() / 2.0),
            6 => [a, b, c].map(|it| it.with_z(0.25)),
            _ => [a, a + b * 0.5, a + c * 0.5],
        }
    }

    fn mesh(&mut self) -> Mesh {
        let steps = self.0.u32(3..22);
        let count = self.0.u32(1..60);
        let mut positions: Vec<DVec3> = (0..count).flat_map(|_| self.triangle()).collect();
        if self.one_in(4) {
            let reach = self.pick(&[30.0, 3000.0]);
            positions[..3].iter_mut().for_each(|it| *it *= reach);
        }
        let mut builder = match self.0.u32(..10) {
            0 => return shapes::sphere(0.8, steps),
            1 => return shapes::torus(0.7, 0.3, steps * 2),
            2 => return shapes::cuboid(self.point() * 2.0),
            3 => return self.pick(&[shapes::cone, shapes::cylinder])(0.6, 1.5, steps),
            4 => Mesh::lines(positions, (1..3 * count).map(|it| [it - 1, it])),
            5 => Mesh::points(positions),
            _ => Mesh::triangles(positions, (0..count).map(|it| [3 * it, 3 * it + 1, 3 * it + 2])),
        };
        if self.one_in(2) {
            builder = builder.normals(
                (0..3 * count).map(|_| (self.point() * self.pick(&[1.0, 1.0, 1.0, 0.0])).as_vec3()),
            );
        }
        if !self.one_in(3) {
            let reach = self.pick(&[1.0, 3.0, 50.0, 1e6, 1e-20]);
            builder = builder.uvs(
                (0..3 * count)
                    .map(|_| Vec2::from_slice(&self.point().as_vec3().to_array()) * reach),
            );
        }
        if self.one_in(2) {
            builder = builder.colors((0..3 * count).map(|_| self.bytes()));
        }
        if self.1 && self.one_in(2) {
            builder = builder.second_uvs((0..3 * count).map(|_| self.point().truncate().as_vec2()));
        }
        if self.1 && self.one_in(2) {
            let mut tangent =
                || (self.point() * self.pick(&[1.0, 1.0, 0.0])).extend(self.pick(&[1.0, -1.0]));
            builder = builder.tangents((0..3 * count).map(|_| tangent().as_vec4()));
        }
        builder.build().unwrap()
    }

    /// Often at an end of its range.
    fn share(&mut self) -> f32 {
        let any = self.0.f32();
        self.pick(&[0.0, 1.0, any, any])
    }

    /// Often absent.
    fn strength(&mut self) -> f32 {
        if self.one_in(2) { 0.0 } else { self.share() }
    }

    fn map(&mut self) -> Option<Texture> {
        if !self.one_in(3) {
            return None;
        }
        let [width, height] = [0; 2].map(|_| self.0.u32(1..40));
        let image = Image::from_fn(width, height, |_, _| self.bytes());
        let mut map = self.pick(&[Texture::new, Texture::linear])(&image).unwrap();
        map.wrap = [0; 2].map(|_| self.pick(&[Wrap::Repeat, Wrap::Clamp, Wrap::Mirror]));
        (map.smooth, map.uses_second_uvs) = (self.0.bool(), self.0.bool());
        map.smooth_when_shrunk = self.pick(&[None, Some(true), Some(false)]);
        map.mipmaps = self.pick(&[Mipmaps::Blended, Mipmaps::Nearest, Mipmaps::None]);
        let scale = Vec2::new(self.0.f32() - 0.3, self.pick(&[1.0, 7.0, 1e9, 0.0]));
        let moved =
            Affine2::from_scale_angle_translation(scale, self.0.f32() * 6.0, Vec2::splat(0.3));
        map.transform = self.pick(&[moved, Affine2::IDENTITY]);
        Some(map)
    }

    fn physical(&mut self) -> Physical {
        let mut it = Physical::new(self.share(), self.share());
        (it.metallic_roughness_map, it.occlusion_map) = (self.map(), self.map());
        (it.occlusion_strength, it.ior) =
            (self.share(), self.pick(&[1.5, 1.5, 1.0, 1.1, 2.4, 0.0]));
        (it.specular, it.specular_strength_map) = (self.share(), self.map());
        let tint = self.color();
        it.specular_color = self.pick(&[Color::WHITE, tint, Color::gray(9.0)]);
        (it.clearcoat, it.clearcoat_map) = (self.strength(), self.map());
        (it.clearcoat_roughness, it.clearcoat_roughness_map) = (self.share(), self.map());
        (it.clearcoat_normal_map, it.clearcoat_normal_scale) = (self.map(), self.share() * 2.0);
        (it.sheen, it.sheen_map) =
            (if self.one_in(3) { self.color() } else { Color::BLACK }, self.map());
        (it.sheen_roughness, it.sheen_roughness_map) = (self.share(), self.map());
        (it.anisotropy, it.anisotropy_map) = (self.strength(), self.map());
        it.anisotropy_rotation = self.share() * 7.0;
        (it.iridescence, it.iridescence_map) = (self.strength(), self.map());
        (it.iridescence_ior, it.iridescence_thickness_map) = (1.0 + self.share(), self.map());
        it.iridescence_thickness = [0; 2].map(|_| self.pick(&[0.0, 100.0, 400.0, 1200.0, 1e9]));
        (it.transmission, it.transmission_map) = (self.strength(), self.map());
        (it.thickness, it.thickness_map) = (self.pick(&[0.0, 0.2, 1.0, 1e6]), self.map());
        it.attenuation_color = self.pick(&[Color::WHITE, tint, Color::BLACK]);
        it.attenuation_distance = self.pick(&[f32::INFINITY, 0.5, 1e-12]);
        it
    }

    fn add_maps_and_layers(&mut self, material: &mut Material) {
        material.texture = self.map().or(material.texture.take());
        (material.specular_map, material.emission_map) = (self.map(), self.map());
        material.emission_strength = self.pick(&[1.0, 1.0, 30.0, 1e30]);
        (material.normal_map, material.normal_scale) =
            (self.map(), self.pick(&[1.0, -0.4, 0.0, 1e9]));
        material.physical = (!self.one_in(4)).then(|| Box::new(self.physical()));
    }

    fn look(&mut self, view: View) -> View {
        let file = Environment::File(PANORAMA.clone());
        view.materials(Materials::Physical)
            .shading(self.pick(&[&[Shading::Phong; 9][..], &[Shading::Gouraud]].concat()))
            .environment(self.pick(&[
                Environment::None,
                Environment::Studio,
                Environment::Studio,
                file,
            ]))
            .environment_turn(self.pick(&[0.0, 90.0, -17.0]))
            .exposure(self.pick(&[0.0, 0.0, 0.0, 1.5, -2.0, -14.0]))
            .tone(self.pick(&[Tone::None, Tone::Neutral]))
            .roll(self.pick(&[0.0, 0.0, 33.0]))
    }

    /// A wavy sheet of points, with no normals.
    fn cloud(&mut self) -> Mesh {
        let wavy = |it: DVec3| it.with_y((it.x * 4.0).sin() * 0.3 + it.y * 0.01);
        Mesh::points((0..self.pick(&[300, 2000])).map(|_| wavy(self.point()))).build().unwrap()
    }

    /// Round, flat, thin, tiny and huge splats, with some at one depth.
    fn splats(&mut self) -> Mesh {
        let (count, higher) = (self.pick(&[1, 40, 40, 300, 2500]), self.pick(&[0, 9, 24, 45]));
        let numbered =
            |name: &'static str, count: usize| (0..count).map(move |it| format!("{name}_{it}"));
        let names =
            ["x", "y", "z", "opacity"].map(String::from).into_iter().chain(numbered("scale", 3));
        let names = names
            .chain(numbered("rot", 4))
            .chain(numbered("f_dc", 3))
            .chain(numbered("f_rest", higher));
        let properties: String = names.map(|it| format!("property float {it}\n")).collect();
        let mut file = format!(
            "ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n"
        )
        .into_bytes();
        for _ in 0..count {
            let (centre, usual) = (self.triangle()[0], -1.0 - f64::from(count).ln() / 3.5);
            let mut row =
                centre.extend(self.pick(&[-5.4, -3.0, -1.0, 0.0, 1.0, 30.0])).to_array().to_vec();
            let is_odd = self.one_in(count / 8 + 2);
            row.extend(self.point().to_array().map(|it| {
                if is_odd { self.pick(&[-80.0, -12.0, -3.0, 1.0, 9.0, 60.0]) } else { usual + it }
            }));
            let turn = self.point().extend(0.3);
            row.extend(self.pick(&[turn, turn, turn.round(), turn * 0.0]).to_array());
            let reach = self.pick(&[0.3, 0.3, 0.3, 40.0]);
            row.extend(
                (0..3 + higher)
                    .map(|it| self.between(-1.0, 1.0) * if it < 3 { 2.0 } else { reach }),
            );
            file.extend(row.into_iter().flat_map(|it| (it as f32).to_le_bytes()));
        }
        Scene::from_bytes("splats.ply", file).unwrap().parts().next().unwrap().mesh().clone()
    }

    /// Among the scene's meshes, or in their place.
    fn add_splats(&mut self, scene: &mut Scene, view: View) -> View {
        if self.one_in(5) {
            *scene = Scene::new();
        }
        for _ in 0..self.pick(&[1, 1, 3]) {
            scene.add(&self.splats(), &Material::default(), self.transform());
        }
        view.splats(Effect::On)
    }

    /// Mostly on, and mostly with something for shadows to fall on.
    fn effects(&mut self, scene: &mut Scene, view: View) -> View {
        if !self.one_in(3) {
            let slab =
                shapes::cuboid(self.pick(&[[3.0, 0.2, 3.0], [0.2, 3.0, 3.0], [3.0, 3.0, 0.2]]));
            scene.add(
                &slab,
                &Material::new(self.color()),
                DMat4::from_translation(self.point() * 0.4),
            );
        }
        if self.one_in(3) {
            scene.add(&self.cloud(), &self.material(), self.transform());
        }
        let mut on = || self.pick(&[Effect::On, Effect::On, Effect::On, Effect::Off]);
        let view = view.shadows(on()).occlusion(on()).floor(on()).eye_dome(on()).fill_gaps(on());
        let view = view.outline(self.pick(&[Outline::On, Outline::Auto, Outline::Off]));
        let view = if self.one_in(2) { view.mode(Mode::Solid) } else { view };
        // Only points with no given size are fitted.
        let mut fitted = View::new();
        for (name, value) in view.flags().into_iter().filter(|it| it.0 != "point-size") {
            fitted.set(name, &value).unwrap();
        }
        if self.one_in(4) { view } else { fitted }
    }

    /// Two faces back to back, and sometimes more translucent ones over them than a sample keeps.
    fn add_cards(&mut self, scene: &mut Scene) {
        let (corners, place) = ([0; 3].map(|_| self.point()), self.transform());
        let uvs = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
        let sides = [[0, 1, 2], [0, 2, 1]]
            .map(|it| Mesh::triangles(corners, [it]).uvs(uvs).build().unwrap());
        for card in 0..self.pick(&[2, 2, 14]) {
            let mut material = self.material();
            if card >= 2 {
                (material.alpha, material.opacity) =
                    (Alpha::Blend, self.pick(&[0.1, 0.1, 0.1, 0.9, 1.0]));
            }
            let shift = DMat4::from_translation(self.point() * if card < 2 { 0.0 } else { 0.1 });
            scene.add(&sides[card % 2], &material, shift * place);
        }
    }

    fn material(&mut self) -> Material {
        let mut material = Material::new(self.color());
        material.ambient = self.color();
        material.specular = if self.one_in(5) { Color::BLACK } else { self.color() };
        material.shininess = self.pick(&[0.0, 0.5, 1.0, 8.0, 60.0, 1000.0]);
        material.emission = if self.one_in(6) { self.color() } else { Color::BLACK };
        material.unlit = self.one_in(10);
        material.one_sided = self.one_in(2);
        material.opacity = self.pick(&[1.0, 1.0, 0.9, 0.5, 0.1]);
        material.alpha = self.pick(&[
            Alpha::Opaque,
            Alpha::Opaque,
            Alpha::Opaque,
            Alpha::Blend,
            Alpha::Cutout(0.4),
        ]);
        if self.one_in(2) {
            let [width, height] = [0; 2].map(|_| self.pick(&[1, 2, 5, 16, 37, 64]));
            let mut texture =
                Texture::new(&Image::from_fn(width, height, |_, _| self.bytes())).unwrap();
            texture.wrap = [0; 2].map(|_| self.pick(&[Wrap::Repeat, Wrap::Clamp, Wrap::Mirror]));
            texture.smooth = !self.one_in(4);
            material.texture = Some(texture);
        }
        if self.1 {
            self.add_maps_and_layers(&mut material);
        }
        material
    }

    fn transform(&mut self) -> DMat4 {
        if self.one_in(3) {
            return DMat4::IDENTITY;
        }
        let scale = [0; 3].map(|_| self.pick(&[1.0, 1.0, 0.6, 1.4, -1.0, -0.5, 0.0]));
        MatrixStack::new()
            .translate(self.point() * 0.6)
            .rotate(self.point(), self.between(0.0, 360.0))
            .scale(scale)
            .top()
    }

    fn light(&mut self) -> Light {
        let place = self.point() * self.pick(&[0.5, 3.0, 3.0, 1e9]);
        let spot = Light::spot(
            place,
            self.point() * 0.3,
            self.between(0.0, 90.0),
            self.pick(&[0.0, 2.0, 100.0]),
        );
        let mut light =
            self.pick(&[Light::directional(place), Light::point(place), spot]).color(self.color());
        light.ambient = self.pick(&[Color::BLACK, Color::gray(0.2)]);
        light.specular = self.pick(&[light.diffuse, Color::WHITE, Color::BLACK]);
        light.attenuation = self.pick(&[[1.0, 0.0, 0.0], [0.5, 0.2, 0.1], [0.0, 0.0, 1.0]]);
        light.follows_camera = self.one_in(4);
        light
    }

    fn camera(&mut self, view: View) -> View {
        let view = view.ortho(self.one_in(4)).up(self.pick(&[Axis::X, Axis::Y, Axis::Z]));
        let outside = self.point().normalize() * 3.0;
        match self.0.u32(..8) {
            0 => view.preset(self.pick(&[Preset::Front, Preset::Top, Preset::Left, Preset::Iso])),
            1 | 2 => {
                view.eye(self.point() * 0.5).target(self.point()).fov(self.between(20.0, 170.0))
            }
            3 => view.eye(outside).target(self.point() * 0.5).fov(self.pick(&[0.002, 0.05, 2.0])),
            4 => view
                .eye(outside)
                .target(DVec3::ZERO)
                .near(self.between(2.0, 3.0))
                .far(self.between(3.1, 4.0)),
            5 => view.eye([0.0, 0.0, 2.0]).target(DVec3::ZERO).fov(90.0),
            _ => view.eye(outside).target(DVec3::ZERO).fov(45.0),
        }
    }

    fn view(&mut self, is_large: bool) -> View {
        let any = [self.0.u32(1..100), self.0.u32(1..70)];
        let size = if is_large {
            [517, 389]
        } else {
            self.pick(&[[1, 1], [64, 64], [300, 3], [2, 150], any, any, any, any, any, any])
        };
        let background = Background::Color(self.color());
        let mut view = View::new()
            .size(size)
            .aa(self.pick(&[1, 4, 4]))
            .shade(self.pick(&[Shade::Sample, Shade::Pixel]))
            .ambient(self.color())
            .shading(self.pick(&[Shading::Phong, Shading::Phong, Shading::Gouraud, Shading::Flat]))
            .specular(self.pick(&[Specular::Phong, Specular::Blinn]))
            .viewer(self.pick(&[Viewer::Local, Viewer::Infinite]))
            .sides(self.pick(&[Sides::Two, Sides::Two, Sides::One]))
            .cull(self.pick(&[Cull::Auto, Cull::None, Cull::Back, Cull::Front]))
            .mode(self.pick(&[
                Mode::Solid,
                Mode::Solid,
                Mode::Solid,
                Mode::Solid,
                Mode::Edges,
                Mode::Wireframe,
                Mode::Points,
            ]))
            .line_width(self.pick(&[1.0, 1.0, 2.5]))
            .point_size(self.pick(&[1.0, 3.0, 20.0]))
            .terms(Terms {
                ambient: !self.one_in(6),
                diffuse: !self.one_in(6),
                specular: !self.one_in(6),
            })
            .background(self.pick(&[background, background, Background::Transparent]))
            .gamma(self.pick(&[Gamma::Srgb, Gamma::None]));
        for _ in 0..self.pick(&[0, 1, 1, 2, 8]) {
            view = view.light(self.light());
        }
        if self.one_in(15) {
            view = view.opacity(0.2);
        }
        if self.one_in(4) {
            let (normal, point) = (self.point(), self.point() * 0.5);
            view = view
                .section(self.pick(&[Section::new(DVec3::X), Section::new(normal).through(point)]));
        }
        if self.one_in(8) {
            view = view.show(self.pick(&[Show::Normals, Show::Depth, Show::Backfaces]));
        }
        let view = view.grid(self.one_in(15));
        let view = if self.1 { self.look(view) } else { view };
        self.camera(view)
    }
}

/// `view` through a lens with oblong pixels, whose axis may miss the picture by far.
pub fn calibrated(view: &View, random: &mut Rng) -> View {
    let mut plain = View::new();
    for (name, value) in view.flags().iter().filter(|it| !["fov", "ortho"].contains(&it.0)) {
        plain.set(name, value).unwrap();
    }
    let (focal, aside) =
        random.choice([(20.0, 60.0), (90.0, 60.0), (90.0, 90.0), (3e3, 900.0)]).unwrap();
    let [fx, fy] = [0; 2].map(|_| focal * (0.4 + 2.0 * random.f64()));
    let [cx, cy] = [0; 2].map(|_| aside * (random.f64() - 0.2));
    plain.intrinsics(Intrinsics::new(fx, fy, cx, cy))
}

pub fn scene(seed: u64) -> (Scene, View) {
    let mut dice = Dice(Rng::with_seed(seed), seed % 5 >= 3);
    let mut scene = Scene::new();
    for _ in 0..if dice.one_in(60) { 0 } else { dice.0.u32(1..7) } {
        let (mesh, transform) = (dice.mesh(), dice.transform());
        // The same mesh in the same place ties in depth at every sample.
        for _ in 0..dice.pick(&[1, 1, 1, 2]) {
            scene.add(&mesh, &dice.material(), transform);
        }
    }
    let view = dice.view(seed % 100 == 7);
    let view = if seed % 5 >= 2 && !dice.one_in(4) { dice.effects(&mut scene, view) } else { view };
    let framing = samepix::Bounds { min: -dice.point().abs(), max: dice.point().abs() };
    if seed % 4 == 1 {
        dice.add_cards(&mut scene);
    }
    let view = if seed % 13 % 6 == 3 { dice.add_splats(&mut scene, view) } else { view };
    let view = if seed % 3 == 1 { view.mipmaps(MipmapFilter::Alpha) } else { view };
    let view = if seed % 11 == 5 { view.order(Order::Sorted) } else { view };
    let view = if seed % 6 == 4 { calibrated(&view, &mut dice.0) } else { view };
    (scene, if seed % 7 == 3 { view.framing(framing) } else { view })
}
