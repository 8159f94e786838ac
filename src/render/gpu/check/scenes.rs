//! The scenes of each trial. Between them they take every branch of the kernels that it tries, but
//! have no feature that would need a more general kernel.

use glam::{Affine2, DMat4, DVec3, Vec2, Vec3};
use samepix_gpu::exact::{Draws, Runs};
use samepix_stages::hash;

use super::Trial;
use super::splats::with_splats;
use crate::render::Memo;
use crate::scene::fixtures::Lamp;
use crate::scene::shapes::Patches;
use crate::{
    Alpha, Background, Color, Cull, Effect, Environment, Frame, Gamma, Image, Intrinsics, Light,
    Material, Materials, MatrixStack, Mesh, Mipmaps, Outputs, Physical, Result, Scene, Section,
    Shade, Shading, Show, Sides, Specular, Texture, Tone, View, Wrap, shapes,
};

pub(super) fn frames(trial: Trial) -> Result<Vec<Frame>> {
    let on = Effect::On;
    let shadowed = View::new().shadows(on).occlusion(on).floor(on).eye_dome(on);
    let (scene, view) = match trial {
        Trial::Raster { draws, clips } => return raster_frames(draws, clips),
        Trial::Clusters => return cluster_frames(),
        Trial::Runs(Runs::Lone { has_four_samples, is_srgb }) => {
            let view = View::new().aa(if has_four_samples { 4 } else { 1 });
            let view = view.gamma(if is_srgb { Gamma::Srgb } else { Gamma::None });
            let lights = [Light::point([2.0, 1.0, 3.0]), Light::directional([0.3, 0.2, 1.0])];
            let views = lights.map(|it| variations(&view.clone().light(it.color([0.9, 0.8, 0.7]))));
            return pictures(&row_of(&[glossy()])?, views.concat());
        }
        Trial::Background => (Scene::new(), View::new()),
        Trial::Runs(Runs::Plain) => {
            let view = View::new().light(Light::point([2.0, 1.0, 3.0]).color([0.6; 3]));
            let view = view.light(Light::directional([0.3, 0.2, 1.0]).color([0.3; 3]));
            return pictures(
                &row_of(&[glossy(), Material::new([0.3, 0.7, 0.5])])?,
                variations(&view),
            );
        }
        Trial::Runs(Runs::Tinted) => (tinted(false)?, lit()),
        Trial::Points => (tinted(true)?, lit()),
        Trial::Phong => (mapped()?, heavy()),
        Trial::Shadows => (with_cloud(row_of(&[glossy(), glossy()])?)?, lit().or(&shadowed)),
        Trial::VertexLit => (vertex_lit(tinted(true)?), heavy().or(&shadowed)),
        Trial::Physical => (physical(false)?, heavy()),
        Trial::Layered => (physical(true)?, heavy()),
        Trial::Splats => {
            let veil = Material { alpha: Alpha::Blend, opacity: 0.4, ..glossy() };
            let scene = with_splats(with_cards(row_of(&[glossy()])?, &veil)?)?;
            let [first, second, third] = variations(&View::new().splats(on));
            let section = Section::new(DVec3::new(1.0, 0.4, 0.3)).through(DVec3::X);
            return pictures(
                &scene,
                [first.section(section), second.clone(), third, second.show(Show::Depth)],
            );
        }
        Trial::SplatArrays => {
            let (scene, views) =
                (with_splats(row_of(&[glossy()])?)?, variations(&View::new().splats(on)));
            return views
                .iter()
                .map(|it| Memo::default().frame(&scene, it, Outputs::Arrays))
                .collect();
        }
        Trial::Arrays { has_maps } => {
            let scene = if has_maps { mapped()? } else { tinted(false)? };
            let views = variations(&View::new().materials(Materials::Physical));
            return views
                .iter()
                .map(|it| Memo::default().frame(&scene, it, Outputs::Arrays))
                .collect();
        }
    };
    let mut views = variations(&view).to_vec();
    views[1].specular = Some(Specular::Blinn);
    if !scene.fixtures.lamps.is_empty() {
        (views[1].lights, views[1].environment) = (None, None);
    }
    if matches!(trial, Trial::Runs(_) | Trial::Phong) {
        views.extend([Show::Normals, Show::Depth].map(|it| views[0].clone().show(it)));
    }
    // A physical material is seldom drawn without shadows, so their kernels cost nothing here.
    if matches!(trial, Trial::Physical | Trial::Layered) {
        views[0] = views[0].or(&shadowed);
    }
    pictures(&scene, views)
}

/// The first picture is also compared as it is rounded.
fn pictures(scene: &Scene, views: impl IntoIterator<Item = View>) -> Result<Vec<Frame>> {
    let frames: Vec<Frame> =
        views.into_iter().map(|it| Frame::new(scene, &it)).collect::<Result<_>>()?;
    Ok(frames.iter().map(Frame::unrounded).chain(frames.first().cloned()).collect())
}

/// `view` with each way to sample and to write a pixel, where it leaves that open.
fn variations(view: &View) -> [View; 3] {
    let usual = View::new().size([48, 32]).eye([0.4, 1.1, 3.0]).target(DVec3::ZERO).fov(40.0);
    let usual = usual.cull(Cull::None).point_size(5.0).line_width(2.0);
    [
        View { fov: None, ..usual.clone() }
            .intrinsics(Intrinsics::new(46.0, 44.0, 24.3, 15.1))
            .shade(Shade::Pixel),
        usual.clone().gamma(Gamma::None).background(Background::Transparent).ortho(true),
        // At its sides this one has runs with nothing in them.
        usual.aa(1).size([192, 32]).sides(Sides::One).background(Background::Transparent),
    ]
    .map(|it| view.or(&it))
}

/// A light of each kind that the Phong sum has.
fn lit() -> View {
    let lamp = Light {
        attenuation: [0.6, 0.13, 0.07],
        ambient: Color::gray(0.2),
        ..Light::spot([2.0, 1.0, 3.0], DVec3::ZERO, 50.0, 1.5).color([0.7, 0.6, 0.5])
    };
    View::new().light(Light::directional([0.3, 0.9, 0.6]).color([0.3; 3])).light(lamp)
}

fn heavy() -> View {
    let view = lit().materials(Materials::Physical).environment(Environment::Studio);
    view.exposure(-0.4).tone(Tone::Neutral)
}

fn glossy() -> Material {
    let emission = Color::gray(0.1);
    Material {
        specular: Color::gray(0.4),
        shininess: 9.0,
        emission,
        ..Material::new([0.7, 0.5, 0.4])
    }
}

/// Noise, whose alpha is never low. `variety` picks how it is sampled.
fn texture(variety: usize) -> Result<Texture> {
    let noise =
        |x: u32, y: u32| (hash::mix64((x * 64 + y).into()) as u32 | 0x6040_4040).to_le_bytes();
    let image = Image::from_fn(24 + 40 * (variety as u32 % 2), 13, noise);
    let wraps = [Wrap::Repeat, Wrap::Mirror, Wrap::Clamp];
    let wrap = [wraps[variety % 3], wraps[(variety + 1) % 3]];
    Ok(Texture { wrap, smooth: variety != 2, ..Texture::new(&image)? })
}

/// Likewise with the features of a map that only the heavy kernels and the alpha test have.
fn heavy_texture(variety: usize) -> Result<Option<Texture>> {
    Ok(Some(Texture {
        transform: Affine2::from_cols_array(&[1.3, 0.4, -0.2, 0.9, 0.1, 0.3]),
        uses_second_uvs: variety % 2 == 1,
        smooth_when_shrunk: Some(variety.is_multiple_of(3)),
        mipmaps: if variety == 1 { Mipmaps::Nearest } else { Mipmaps::Blended },
        ..texture(variety)?
    }))
}

/// An open bowl, which shows both of its sides.
fn bowl(has_colors: bool) -> Result<Mesh> {
    let grid = (0..36_u8).map(|it| Vec2::new((it % 6).into(), (it / 6).into()) * 0.4 - 1.0);
    let point =
        |it: Vec2| it.extend(0.8 * it.y * it.y - 0.5 * it.x * it.x - 0.6 * it.y * it.y * it.y);
    let cells = (0..30).filter(|it| it % 6 < 5);
    let triangles = cells.flat_map(|it| [[it, it + 1, it + 7], [it, it + 7, it + 6]]);
    let mesh = Mesh::triangles(grid.clone().map(|it| point(it).as_dvec3()), triangles);
    let mesh = mesh.uvs(grid.clone().map(|it| it * 1.3)).second_uvs(grid.map(|it| it.perp() * 0.3));
    let colors = (0..36).map(|it| (hash::mix64(it) as u32 | 0x8060_6060).to_le_bytes());
    let mesh = if has_colors { mesh.colors(colors) } else { mesh };
    mesh.build()
}

/// A bowl of each material, side by side and overlapping. Every other one is mirrored.
fn bowls(materials: &[Material], has_colors: bool) -> Result<Scene> {
    let (mut scene, count) = (Scene::new(), materials.len() as f64);
    for (index, material) in (0..).zip(materials) {
        let x = (f64::from(index) + 0.5) / count * 2.6 - 1.3;
        let width = if index % 2 == 0 { 1.6 } else { -1.6 } / count;
        let mut place = MatrixStack::new();
        place.translate([x, 0.0, 0.0]).rotate([1.0, 0.3, 0.0], -35.0);
        scene.add(
            &bowl(has_colors && index % 2 == 0)?,
            material,
            place.scale([width, 0.8, 0.7]).top(),
        );
    }
    Ok(scene)
}

fn row_of(materials: &[Material]) -> Result<Scene> {
    bowls(materials, false)
}

/// Adds lines and points, which have normals.
fn with_thin_parts(mut scene: Scene, material: &Material) -> Result<Scene> {
    let places = [[-1.2, -0.6, 0.9], [0.1, 0.7, 0.6], [0.3, -0.5, 1.1], [1.2, 0.4, 0.7]];
    let normals = [Vec3::Z, Vec3::ONE, Vec3::NEG_Z, Vec3::Y];
    for mesh in [Mesh::lines(places, [[0, 1], [1, 2], [2, 3]]), Mesh::points(places)] {
        scene.add(&mesh.normals(normals).build()?, material, DMat4::IDENTITY);
    }
    Ok(scene)
}

fn with_cloud(mut scene: Scene) -> Result<Scene> {
    let points =
        (0..60).map(|it| DVec3::new((it % 10).into(), (it / 10).into(), (it % 7).into()) * 0.1);
    scene.add(&Mesh::points(points).build()?, &glossy(), DMat4::IDENTITY);
    Ok(scene)
}

/// Each feature of a material that is not heavy, but for lighting at the vertices.
fn tinted(is_translucent: bool) -> Result<Scene> {
    let textured =
        |variety: usize| texture(variety).map(|it| Material { texture: Some(it), ..glossy() });
    let encoded = Material { blends_encoded_colors: true, ..textured(1)? };
    let materials = [glossy(), textured(0)?, encoded, Material { unlit: true, ..textured(2)? }];
    let scene = with_thin_parts(bowls(&materials, true)?, &glossy())?;
    let veil = Material { alpha: Alpha::Blend, opacity: 0.4, ..glossy() };
    if is_translucent { with_cards(with_veils(scene, &veil), &veil) } else { Ok(scene) }
}

/// Adds more translucent cards than a sample keeps, of which the last are nearly solid. They are so
/// staggered that those are among the nearest in some places only. Two opaque ones lie back to back.
fn with_cards(mut scene: Scene, veil: &Material) -> Result<Scene> {
    let corners = [[-0.5, -0.6, 0.0], [0.6, -0.5, 0.1], [0.0, 0.6, -0.1]];
    let [front, back] = [[0, 1, 2], [2, 1, 0]].map(|it| Mesh::triangles(corners, [it]).build());
    let (front, back) = (front?, back?);
    let place = |x: f64, z: f64| DMat4::from_translation(DVec3::new(x, 0.3, z));
    for card in 0..12 {
        let material = Material { opacity: if card < 8 { 0.1 } else { 0.92 }, ..veil.clone() };
        let number = f64::from(card);
        scene.add(&front, &material, place(number * 0.04, 1.0 - number * 0.02));
    }
    scene.add(&back, &glossy(), place(-0.8, 0.9)).add(&front, &glossy(), place(-0.8, 0.9));
    Ok(scene)
}

/// Adds two translucent shells around everything, so that all of it is seen through layers.
fn with_veils(mut scene: Scene, material: &Material) -> Scene {
    for radius in [1.2, 1.5] {
        scene.add(&shapes::sphere(radius, 6), material, DMat4::IDENTITY);
    }
    scene
}

fn vertex_lit(mut scene: Scene) -> Scene {
    let kinds = [Shading::Gouraud, Shading::Flat, Shading::Phong].into_iter().cycle();
    scene.objects.iter_mut().zip(kinds).for_each(|(it, kind)| it.style.shading = Some(kind));
    scene
}

/// Gives the scene a file's lights, which show where the view has none.
fn with_lamps(mut scene: Scene) -> Scene {
    let intensity = DVec3::new(19.0, 15.0, 11.0);
    let lamp = Lamp { intensity, is_directional: false, cone: Some([0.2, 0.9]), range: Some(6.0) };
    scene.fixtures.lamps = vec![(lamp, DMat4::from_translation(DVec3::new(0.3, 0.5, 3.0)))];
    scene
}

/// Phong materials with every map that they can have.
fn mapped() -> Result<Scene> {
    let full = Material {
        texture: heavy_texture(0)?,
        specular_map: heavy_texture(1)?,
        emission_map: heavy_texture(2)?,
        normal_map: heavy_texture(3)?,
        ..glossy()
    };
    let materials = [full.clone(), full.clone(), glossy(), Material { unlit: true, ..full }];
    let veil = Material { alpha: Alpha::Blend, opacity: 0.2, ..glossy() };
    Ok(with_lamps(with_veils(with_thin_parts(bowls(&materials, true)?, &glossy())?, &veil)))
}

fn physical(is_layered: bool) -> Result<Scene> {
    let (map, plain) = (heavy_texture, Physical::new(0.3, 0.45));
    let mut all = [
        plain.clone(),
        Physical {
            metallic_roughness_map: map(1)?,
            occlusion_map: map(2)?,
            specular_strength_map: map(3)?,
            ..plain.clone()
        },
        Physical {
            metallic_map: map(4)?,
            roughness_map: map(0)?,
            specular_glossiness_map: map(5)?,
            ..plain
        },
    ];
    for (index, it) in all.iter_mut().enumerate().filter(|_| is_layered) {
        it.clearcoat = [0.6, 0.0, 0.7][index];
        (it.clearcoat_roughness, it.sheen_roughness, it.anisotropy_rotation) = (0.3, 0.5, 0.7);
        (it.sheen, it.anisotropy) = (Color::gray([0.0, 0.5, 0.4][index]), [0.0, 0.7, 0.6][index]);
        (it.iridescence, it.transmission, it.thickness) =
            ([0.8, 0.0, 0.7][index], [0.0, 0.8, 0.6][index], 0.3);
        (it.attenuation_color, it.attenuation_distance) = (Color::new(0.9, 0.6, 0.8), 0.7);
    }
    let last = &mut all[2];
    (last.clearcoat_map, last.clearcoat_roughness_map, last.clearcoat_normal_map) =
        (map(0)?, map(1)?, map(2)?);
    (last.sheen_map, last.sheen_roughness_map, last.anisotropy_map) = (map(3)?, map(4)?, map(5)?);
    (last.iridescence_map, last.iridescence_thickness_map) = (map(0)?, map(1)?);
    (last.transmission_map, last.thickness_map) = (map(2)?, map(3)?);
    let normal_map = map(3)?;
    let materials = all.map(|it| Material {
        normal_map: normal_map.clone(),
        emission: Color::gray(0.1),
        ..Material::physical([0.9, 0.7, 0.5], it)
    });
    Ok(with_lamps(row_of(&materials)?))
}

/// Sheets of large, middling and small triangles, which are tilted through the near plane if `clips`.
fn raster_frames(draws: Draws, clips: bool) -> Result<Vec<Frame>> {
    let sheet = |slope: f64| {
        move |u: f64, v: f64| {
            let (x, y) = (u * 8.0 - 4.0, v * 8.0 - 4.0);
            (DVec3::new(x, y, slope * x - 0.83 * y), DVec3::Z)
        }
    };
    let sheets = Patches::new().grid([1, 1], sheet(0.31)).grid([4, 3], sheet(-0.2));
    let mut scene = Scene::new();
    scene.add(&sheets.grid([23, 17], sheet(0.05)).build(), &glossy(), DMat4::IDENTITY);
    let veil = Material { alpha: Alpha::Blend, opacity: 0.5, ..glossy() };
    let cutout = Material { alpha: Alpha::Cutout(0.55), texture: heavy_texture(1)?, ..glossy() };
    let more = match draws {
        Draws::Lone => Scene::new(),
        Draws::Plain => row_of(&[glossy(), glossy()])?,
        Draws::Uncut => {
            let scene = with_thin_parts(with_cards(Scene::new(), &veil)?, &glossy())?;
            with_thin_parts(with_veils(scene, &veil), &veil)?
        }
        Draws::Any => {
            let faint = Material { texture: heavy_texture(2)?, ..veil.clone() };
            let scene = bowls(&[cutout.clone(), faint, cutout.clone(), veil.clone()], true)?;
            let scene = with_cards(scene, &veil)?;
            with_thin_parts(scene, &Material { alpha: Alpha::Cutout(0.5), ..glossy() })?
        }
    };
    let forward = DMat4::from_translation(DVec3::Z * 2.0) * DMat4::from_scale(DVec3::splat(2.0));
    scene.objects.extend(more.objects.iter().map(|it| it.moved(forward)));

    let view = View::new().size([96, 64]).target(DVec3::ZERO).cull(Cull::None).point_size(5.0);
    let views = if clips {
        let section = Section::new(DVec3::new(1.0, 0.4, 0.3)).through(DVec3::X);
        let close = view.eye([0.0, 0.3, 6.0]).near(2.5);
        vec![
            close.clone().fov(60.0).section(section),
            close.clone().intrinsics(Intrinsics::new(51.0, 55.0, 45.2, 32.4)).aa(1),
            close.fov(0.05).aa(1),
        ]
    } else {
        let far = view.eye([1.0, 2.0, 16.0]).fov(30.0);
        vec![far.clone(), far.aa(1).ortho(true).cull(Cull::Back)]
    };
    views.iter().map(|it| Frame::new(&scene, it)).collect()
}

/// A fine ball between two walls, the nearer with slits in one half. Each view comes twice, since what is drawn
/// first depends on the frame before.
fn cluster_frames() -> Result<Vec<Frame>> {
    let mut scene = Scene::new();
    let boards = (0..12).map(|it| [f64::from(it) * 0.11, 0.09]).chain([[-1.5, 1.48]]);
    let wall = boards.fold(Patches::new(), |wall, [left, width]| {
        wall.grid([1, 1], |u, v| (DVec3::new(left + u * width, v * 1.6 - 1.0, 1.2), DVec3::Z))
    });
    let wall = wall.grid([1, 1], |u, v| (DVec3::new(u * 3.0 - 1.5, v * 3.0 - 1.5, -1.2), DVec3::Z));
    scene.add(&wall.build(), &glossy(), DMat4::IDENTITY);
    scene.add(&shapes::sphere(1.0, 48), &glossy(), DMat4::IDENTITY);
    let view = View::new().size([96, 64]).eye([0.0, 0.2, 5.0]).target(DVec3::ZERO).cull(Cull::Back);
    let views = [
        view.clone().intrinsics(Intrinsics::new(150.0, 144.0, 49.0, 31.0)),
        view.fov(14.0).aa(1).ortho(true),
    ];
    views.iter().flat_map(|it| [it, it]).map(|it| Frame::new(&scene, it)).collect()
}
