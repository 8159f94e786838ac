//! Any vertices, transform and camera: each instruction set must draw what the scalar one does.

#![no_main]

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use samepix::glam::{DMat4, DVec3};
use samepix::*;

/// Mostly small and round, so that points coincide and lie on planes; sometimes anything at all.
fn number(data: &mut Unstructured) -> Result<f64> {
    Ok(match data.arbitrary::<i8>()? {
        127 => data.arbitrary()?,
        126 => f64::from(data.arbitrary::<i8>()?).exp2(),
        125 => f64::from(data.arbitrary::<i16>()?) / 8192.0,
        small => f64::from(small) / 16.0,
    })
}

fn point(data: &mut Unstructured) -> Result<DVec3> {
    Ok(DVec3::new(number(data)?, number(data)?, number(data)?))
}

fn view(data: &mut Unstructured) -> Result<View> {
    let mut view = View::new().size([data.int_in_range(1..=24)?, data.int_in_range(1..=12)?]).aa(1);
    for _ in 0..data.int_in_range(0..=8)? {
        view = match data.int_in_range(0..=21)? {
            0 => view.eye(point(data)?),
            1 => view.target(point(data)?),
            2 => view.fov(number(data)? * 20.0),
            3 => view.near(number(data)?),
            4 => view.far(number(data)?),
            5 => view.ortho(true),
            6 => view.section(Section::new(point(data)?).through(point(data)?)),
            7 => view.mode(*data.choose(&[Mode::Edges, Mode::Wireframe, Mode::Points])?),
            8 => view.shading(*data.choose(&[Shading::Flat, Shading::Gouraud])?),
            9 => view.show(*data.choose(&[Show::Normals, Show::Depth, Show::Backfaces])?),
            10 => view.light(Light::spot(
                point(data)?,
                point(data)?,
                number(data)? * 10.0,
                number(data)?,
            )),
            11 => view.light(Light::directional(point(data)?)),
            12 => view.opacity(number(data)?),
            13 => view.line_width(number(data)?).shininess(number(data)?),
            14 => view.grid(true),
            15 => view.section(Section::new(point(data)?)).caps(Effect::On),
            16 => view.show(*data.choose(&[
                Show::Defects,
                Show::Overhang,
                Show::Height,
                Show::Uv,
                Show::Roughness,
            ])?),
            17 => view.crop(Bounds { min: point(data)?, max: point(data)? }),
            18 => view.explode(number(data)?),
            19 => view.environment(Environment::Studio).background(Background::Environment),
            20 => view.range([number(data)?, number(data)?]),
            _ => view.aa(4),
        };
    }
    Ok(view)
}

fn scene(data: &mut Unstructured) -> Result<Scene> {
    let mut scene = Scene::new();
    while !data.is_empty() {
        let count: u32 = data.int_in_range(1..=6)?;
        let mut points = || (0..3 * count).map(|_| point(data)).collect::<Result<Vec<DVec3>>>();
        let (positions, others) = (points()?, points()?);
        let mut mesh =
            Mesh::triangles(positions, (0..count).map(|it| [3 * it, 3 * it + 1, 3 * it + 2]));
        let mut material = Material::default();
        if data.arbitrary()? {
            mesh = mesh.normals(others.iter().map(|it| it.as_vec3()));
        }
        if data.arbitrary()? {
            mesh = mesh.uvs(others.iter().map(|it| it.truncate().as_vec2()));
            material.texture =
                Texture::new(&Image::from_fn(5, 3, |x, y| [60 * x as u8, 0, 0, 120 * y as u8]))
                    .ok();
            material.alpha = *data.choose(&[Alpha::Opaque, Alpha::Cutout(0.5), Alpha::Blend])?;
        }
        let mut transform = DMat4::IDENTITY.to_cols_array();
        for _ in 0..data.int_in_range(0..=4)? {
            transform[data.choose_index(16)?] = number(data)?;
        }
        if let Ok(mesh) = mesh.build() {
            scene.add(&mesh, &material, DMat4::from_cols_array(&transform));
        }
    }
    Ok(scene)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::sync::LazyLock::force(&samepix_fuzz::FOLDER);
    let data = &mut Unstructured::new(bytes);
    let (Ok(view), Ok(scene)) = (view(data), scene(data)) else { return };
    drop(scene.check(&view, &Rules::new().solid(true)));
    let Ok(frame) = Frame::new(&scene, &view) else { return };
    let draw = |simd: Simd| CpuRenderer::new().simd(simd).unwrap().render(&frame).unwrap();
    let all = Simd::available();
    assert_eq!(draw(Simd::Scalar), draw(all[bytes.len() % (all.len() - 1).max(1)]));
});
