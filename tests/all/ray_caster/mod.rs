//! Equal is not yet right: a ray caster in f64, written from the formulas in docs/lighting.md and
//! sharing no code with the renderers, must see the same picture.

mod scenes;
mod shadowing;

use std::f64::consts::TAU;

use samepix::glam::{DMat3, DMat4, DVec2, DVec3, DVec4};
use samepix::*;

use crate::support::{agreement, render};

const SIZE: [u32; 2] = [150, 110];

#[derive(Clone)]
struct Point {
    position: DVec3,
    normal: DVec3,
    uv: DVec2,
    color: [u8; 4],
}

struct Body {
    triangles: Vec<[Point; 3]>,
    transform: DMat4,
    material: Material,
    /// Of the material's texture, whose sides are a power of two.
    image: Option<Image>,
}

/// A grid over `surface(u, v)`, which gives a position and a normal.
fn body(
    cells: u32,
    material: Material,
    transform: DMat4,
    surface: impl Fn(f64, f64) -> (DVec3, DVec3),
) -> Body {
    let point = |column: u32, row: u32| {
        let uv = DVec2::new(column.into(), row.into()) / f64::from(cells);
        let (position, normal) = surface(uv.x, uv.y);
        Point { position, normal: normal.normalize(), uv: uv * 3.0 - 1.0, color: [255; 4] }
    };
    let cells = (0..cells * cells).map(|cell| (cell % cells, cell / cells));
    let triangles = cells.flat_map(|(x, y)| {
        [
            [point(x, y), point(x + 1, y), point(x + 1, y + 1)],
            [point(x, y), point(x + 1, y + 1), point(x, y + 1)],
        ]
    });
    Body { triangles: triangles.collect(), transform, material, image: None }
}

/// A centre and an ample radius, which spare most rays the triangle itself.
fn ball_around(body: &Body, triangle: &[Point; 3]) -> (DVec3, f64) {
    let corners = triangle.each_ref().map(|it| body.transform.transform_point3(it.position));
    let centre = corners.iter().sum::<DVec3>() / 3.0;
    (centre, 1.01 * corners.iter().map(|it| it.distance(centre)).fold(0.0, f64::max))
}

fn scene_of(bodies: &[Body]) -> Scene {
    let mut scene = Scene::new();
    for body in bodies {
        let points = || body.triangles.iter().flatten();
        let mesh = Mesh::triangles(
            points().map(|it| it.position),
            (0..body.triangles.len() as u32).map(|it| [3 * it, 3 * it + 1, 3 * it + 2]),
        );
        let mesh = mesh
            .normals(points().map(|it| it.normal.as_vec3()))
            .uvs(points().map(|it| it.uv.as_vec2()))
            .colors(points().map(|it| it.color));
        scene.add(&mesh.build().unwrap(), &body.material, body.transform);
    }
    scene
}

fn ring(material: Material, transform: DMat4) -> Body {
    body(10, material, transform, |u, v| {
        let out = DVec3::new((u * TAU).cos(), (u * TAU).sin(), 0.0);
        let normal = out * (v * TAU).cos() + DVec3::Z * (v * TAU).sin();
        (out * 0.7 + normal * 0.3, normal)
    })
}

fn sheet(material: Material, transform: DMat4) -> Body {
    body(1, material, transform, |u, v| (DVec3::new(u * 2.0 - 1.0, v * 2.0 - 1.0, 0.0), DVec3::Z))
}

fn placed(offset: [f64; 3], axis: [f64; 3], degrees: f64, scale: [f64; 3]) -> DMat4 {
    MatrixStack::new().translate(offset).rotate(axis, degrees).scale(scale).top()
}

fn shiny(color: [f32; 3], shininess: f32) -> Material {
    let mut material = Material::new(color);
    (material.specular, material.shininess) = (Color::gray(0.8), shininess);
    material
}

fn translucent(color: [f32; 3], opacity: f32) -> Material {
    let mut material = shiny(color, 20.0);
    (material.alpha, material.opacity) = (Alpha::Blend, opacity);
    material
}

fn textured(mut body: Body, image: Image, wrap: [Wrap; 2]) -> Body {
    let mut texture = Texture::new(&image).unwrap();
    texture.wrap = wrap;
    (body.material.texture, body.image) = (Some(texture), Some(image));
    body
}

fn pattern() -> Image {
    Image::from_fn(64, 32, |x, y| {
        [(x * 4) as u8, ((x / 4 + y / 4) % 2 * 200 + 30) as u8, (y * 8) as u8, (x * y % 256) as u8]
    })
}

#[derive(Clone)]
struct Setup {
    eye: DVec3,
    fov: f64,
    near: f64,
    /// A normal and a point.
    section: Option<[DVec3; 2]>,
    ortho: bool,
    lights: Vec<Light>,
    shading: Shading,
    specular: Specular,
    viewer: Viewer,
    sides: Sides,
    cull: Cull,
    gamma: Gamma,
    samples: u32,
    shade: Shade,
    background: Option<Color>,
}

const AMBIENT: Color = Color::new(0.3, 0.3, 0.4);

impl Default for Setup {
    fn default() -> Self {
        Self {
            eye: DVec3::new(0.8, 1.1, 3.0),
            fov: 42.0,
            near: 0.01,
            section: None,
            ortho: false,
            lights: vec![Light::point([3.0, 4.0, 5.0])],
            shading: Shading::Phong,
            specular: Specular::Phong,
            viewer: Viewer::Local,
            sides: Sides::Two,
            cull: Cull::None,
            gamma: Gamma::Srgb,
            samples: 1,
            shade: Shade::Sample,
            background: Some(Color::new(0.2, 0.0, 0.4)),
        }
    }
}

impl Setup {
    fn decode(&self, color: Color) -> DVec3 {
        let curve =
            |it: f64| if it <= 0.04045 { it / 12.92 } else { ((it + 0.055) / 1.055).powf(2.4) };
        DVec3::new(color.r.into(), color.g.into(), color.b.into())
            .map(|it| if self.gamma == Gamma::Srgb { curve(it) } else { it })
    }

    fn decode_bytes(&self, bytes: [u8; 4]) -> DVec4 {
        let [r, g, b, alpha] = bytes.map(|it| f32::from(it) / 255.0);
        self.decode(Color::new(r, g, b)).extend(alpha.into())
    }

    fn encode(&self, light: f64) -> f64 {
        match light {
            _ if self.gamma == Gamma::None => light,
            ..0.003_130_8 => light * 12.92,
            _ => 1.055 * light.powf(1.0 / 2.4) - 0.055,
        }
    }

    fn axes(&self) -> DMat3 {
        let right = DVec3::Y.cross(self.eye).normalize();
        DMat3::from_cols(right, self.eye.normalize().cross(right), self.eye.normalize())
    }

    /// An origin and a direction whose length along the camera's axis is one.
    fn ray(&self, pixel: DVec2) -> (DVec3, DVec3) {
        let [width, height] = SIZE.map(f64::from);
        let slope = DVec2::new(2.0 * pixel.x - width, height - 2.0 * pixel.y) / height
            * (self.fov.to_radians() / 2.0).tan();
        let aside = self.axes() * slope.extend(0.0);
        let forward = -self.eye.normalize();
        if self.ortho {
            (self.eye + aside * self.eye.length(), forward)
        } else {
            (self.eye, forward + aside)
        }
    }

    /// What the texture multiplies, and what lies on top.
    fn illuminate(&self, material: &Material, position: DVec3, normal: DVec3) -> (DVec3, DVec3) {
        let to_eye =
            if self.viewer == Viewer::Local { self.eye - position } else { self.eye }.normalize();
        let mut body = self.decode(material.ambient) * self.decode(AMBIENT);
        let mut gloss = self.decode(material.emission);
        for light in &self.lights {
            let (axes, origin) = if light.follows_camera {
                (self.axes(), self.eye)
            } else {
                (DMat3::IDENTITY, DVec3::ZERO)
            };
            let fading = |offset: DVec3| {
                1.0 / DVec3::from(light.attenuation).dot(DVec3::new(
                    1.0,
                    offset.length(),
                    offset.length_squared(),
                ))
            };
            let (to_light, strength) = match light.kind {
                LightKind::Directional { towards } => ((axes * towards).normalize(), 1.0),
                LightKind::Point { position: at } => {
                    let offset = origin + axes * at - position;
                    (offset.normalize(), fading(offset))
                }
                LightKind::Spot { position: at, aim, cutoff, exponent } => {
                    let offset = origin + axes * at - position;
                    let angle = offset.angle_between(axes * (at - aim));
                    (
                        offset.normalize(),
                        if angle.to_degrees() > cutoff {
                            0.0
                        } else {
                            fading(offset) * angle.cos().powf(exponent)
                        },
                    )
                }
                _ => unreachable!(),
            };
            let n_dot_l = normal.dot(to_light);
            let cosine = match self.specular {
                Specular::Blinn => normal.dot((to_light + to_eye).normalize()),
                _ => (2.0 * n_dot_l * normal - to_light).dot(to_eye),
            };
            body += strength * self.decode(light.ambient) * self.decode(material.ambient);
            if n_dot_l > 0.0 {
                body +=
                    strength * self.decode(light.diffuse) * self.decode(material.diffuse) * n_dot_l;
                gloss += strength
                    * self.decode(light.specular)
                    * self.decode(material.specular)
                    * cosine.max(0.0).powf(material.shininess.into());
            }
        }
        (body, gloss)
    }

    /// Bilinear filtering of one mipmap level, whose texels are averaged on the spot.
    fn bilinear(&self, image: &Image, wrap: [Wrap; 2], uv: DVec2, level: u32) -> DVec4 {
        let sides = [image.width(), image.height()].map(|side| (side >> level).max(1));
        let texel = |place: DVec2| {
            let [x, y] = [0, 1].map(|axis| {
                let (index, side) = (place[axis] as i64, i64::from(sides[axis]));
                (match wrap[axis] {
                    Wrap::Repeat => index.rem_euclid(side),
                    Wrap::Mirror => {
                        index.rem_euclid(2 * side).min((-1 - index).rem_euclid(2 * side))
                    }
                    _ => index.clamp(0, side - 1),
                }) as u32
            });
            let (across, down) = (image.width() / sides[0], image.height() / sides[1]);
            let block = (0..across * down)
                .map(|it| image.pixel(x * across + it % across, y * down + it / across));
            block.map(|bytes| self.decode_bytes(bytes)).sum::<DVec4>() / f64::from(across * down)
        };
        let place = uv * DVec2::from(sides.map(f64::from)) - 0.5;
        let (corner, share) = (place.floor(), place - place.floor());
        let row = |corner: DVec2| texel(corner).lerp(texel(corner + DVec2::X), share.x);
        row(corner).lerp(row(corner + DVec2::Y), share.y)
    }

    /// The distance to a triangle and its colour, if the ray through `pixel` meets it.
    fn hit(&self, body: &Body, triangle: &[Point; 3], pixel: DVec2) -> Option<(f64, DVec4)> {
        let [a, b, c] = triangle.each_ref().map(|it| body.transform.transform_point3(it.position));
        let solve = |pixel: DVec2| {
            let (origin, direction) = self.ray(pixel);
            let solution = DMat3::from_cols(b - a, c - a, -direction).inverse() * (origin - a);
            (DVec3::new(1.0 - solution.x - solution.y, solution.x, solution.y), solution.z)
        };
        let (weights, distance) = solve(pixel);
        let face = (b - a).cross(c - a).normalize() * body.transform.determinant().signum();
        let is_back = face.dot(self.ray(pixel).1) > 0.0;
        if !(weights.min_element() >= 0.0 && distance >= self.near)
            || self.section.is_some_and(|[normal, point]| {
                normal.dot(DMat3::from_cols(a, b, c) * weights - point) > 0.0
            })
            || self.cull == if is_back { Cull::Back } else { Cull::Front }
        {
            return None;
        }

        // Lit by the pixel, it has the colour at the centre, or at its edge if the centre is outside.
        let (pixel, samples) = match self.shade {
            Shade::Pixel => (pixel.floor() + 0.5, 1),
            _ => (pixel, self.samples),
        };
        let others = solve(pixel).0.with_x(0.0).max(DVec3::ZERO);
        let others = others / others.element_sum().max(1.0);
        let weights = others.with_x(1.0 - others.element_sum());
        let uv_of = |weights: DVec3| (0..3).map(|it| triangle[it].uv * weights[it]).sum::<DVec2>();
        let uv_at = |pixel: DVec2| uv_of(solve(pixel).0);
        let texel = body.image.as_ref().map_or(DVec4::ONE, |image| {
            let texels = |step: DVec2| {
                ((uv_at(pixel + step * 1e-4) - uv_at(pixel))
                    * 1e4
                    * DVec2::new(image.width().into(), image.height().into()))
                .length()
            };
            let detail = (texels(DVec2::X).max(texels(DVec2::Y)) / f64::from(samples).sqrt())
                .log2()
                .clamp(0.0, 6.0);
            let level = |level: f64| {
                self.bilinear(
                    image,
                    body.material.texture.as_ref().unwrap().wrap,
                    uv_of(weights),
                    level as u32,
                )
            };
            level(detail.floor()).lerp(level(detail.ceil()), detail.fract())
        });
        let side = if is_back && self.sides == Sides::Two { -1.0 } else { 1.0 };
        let normals = triangle
            .each_ref()
            .map(|it| body.transform.inverse().transpose().transform_vector3(it.normal) * side);
        let colors = triangle.each_ref().map(|it| self.decode_bytes(it.color));
        let color: DVec4 = (0..3).map(|it| colors[it] * weights[it]).sum();
        let rgb = if self.shading == Shading::Phong {
            let (position, normal) = (
                DMat3::from_cols(a, b, c) * weights,
                DMat3::from_cols(normals[0], normals[1], normals[2]) * weights,
            );
            let (lit, gloss) = self.illuminate(&body.material, position, normal.normalize());
            lit * (color * texel).truncate() + gloss
        } else {
            let corners = (0..3).map(|it| {
                let (position, normal) = if self.shading == Shading::Flat {
                    ((a + b + c) / 3.0, face * side)
                } else {
                    ([a, b, c][it], normals[it].normalize())
                };
                let (lit, gloss) = self.illuminate(&body.material, position, normal);
                let gloss = gloss.min(DVec3::ONE);
                ((lit * colors[it].truncate()).min(1.0 - gloss) * texel.truncate() + gloss)
                    * weights[it]
            });
            corners.sum()
        };
        let alpha =
            match (body.material.alpha, f64::from(body.material.opacity) * color.w * texel.w) {
                (Alpha::Cutout(cutoff), alpha) if alpha < cutoff.into() => return None,
                (Alpha::Blend, alpha) => alpha,
                _ => 1.0,
            };
        Some((distance, rgb.min(DVec3::ONE).extend(alpha)))
    }

    fn cast(&self, bodies: &[Body]) -> Image {
        let offsets: &[[f64; 2]] = if self.samples == 1 {
            &[[0.5, 0.5]]
        } else {
            &[[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]]
        };
        let triangles = bodies.iter().flat_map(|body| {
            body.triangles.iter().map(move |it| (ball_around(body, it), body, it))
        });
        let triangles: Vec<_> = triangles.collect();
        Image::from_fn(SIZE[0], SIZE[1], |x, y| {
            let samples = offsets.iter().map(|offset| {
                let pixel = DVec2::new(x.into(), y.into()) + DVec2::from(*offset);
                let (origin, direction) = self.ray(pixel);
                let (way, mut hits) = (direction.normalize(), Vec::new());
                for &((centre, radius), body, triangle) in &triangles {
                    if (centre - origin).cross(way).length_squared() <= radius * radius {
                        hits.extend(self.hit(body, triangle, pixel));
                    }
                }
                hits.sort_by(|a, b| b.0.total_cmp(&a.0));
                let background =
                    self.background.map_or(DVec4::ZERO, |it| self.decode(it).extend(1.0));
                hits.iter()
                    .fold(background, |behind, (_, color)| behind.lerp(color.with_w(1.0), color.w))
            });
            let mean = samples.sum::<DVec4>() / offsets.len() as f64;
            let straight =
                if mean.w * 255.0 < 0.5 { DVec3::ZERO } else { mean.truncate() / mean.w };
            straight
                .map(|it| self.encode(it))
                .extend(mean.w)
                .to_array()
                .map(|it| (it * 255.0).round() as u8)
        })
    }

    fn view(&self) -> View {
        let camera = View::new()
            .size(SIZE)
            .aa(self.samples)
            .shade(self.shade)
            .eye(self.eye)
            .target(DVec3::ZERO)
            .fov(self.fov)
            .near(self.near)
            .ortho(self.ortho);
        let view = camera
            .ambient(AMBIENT)
            .shading(self.shading)
            .specular(self.specular)
            .viewer(self.viewer)
            .sides(self.sides)
            .cull(self.cull);
        let view = view
            .gamma(self.gamma)
            .background(self.background.map_or(Background::Transparent, Background::Color));
        let section = self.section.map(|[normal, point]| Section::new(normal).through(point));
        let view = section.into_iter().fold(view, View::section);
        self.lights.iter().cloned().fold(view, View::light)
    }

    fn rasterize(&self, bodies: &[Body]) -> Image {
        render(&scene_of(bodies), &self.view())
    }

    /// A few samples lie within 1/256 pixel of an edge, where snapping decides the other way.
    #[track_caller]
    fn check(&self, bodies: &[Body]) {
        let (cast, rasterized) = (self.cast(bodies), self.rasterize(bodies));
        let covered = 1.0 - agreement(&cast, &self.cast(&[]), 0);
        let wrong = (1.0 - agreement(&cast, &rasterized, 1)) / covered;
        assert!(
            covered > 0.15 && wrong < 0.003 * f64::from(self.samples),
            "{wrong} of the covered {covered} is wrong"
        );
    }
}
