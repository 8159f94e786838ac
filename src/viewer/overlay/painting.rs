//! Paints the overlay's triangles over a picture in memory.

use egui::epaint::{Primitive, Vertex};
use glam::{Vec2, Vec4};

use super::{Shapes, Texture, Textures};

/// The channels of a pixel's word, from its lowest byte on.
#[derive(Clone, Copy)]
pub(crate) enum Channels {
    #[cfg_attr(not(feature = "_page"), expect(dead_code, reason = "only a page has this order"))]
    Rgba,
    #[cfg_attr(not(feature = "viewer"), expect(dead_code, reason = "only a window has this order"))]
    Bgra,
}

/// `words` are rows of pixels. Their alpha stays as it is, since some compositors copy it.
pub(crate) fn paint(
    words: &mut [u32],
    width: usize,
    channels: Channels,
    shapes: &Shapes,
    textures: &Textures,
) {
    let size = Vec2::new(width as f32, (words.len() / width) as f32);
    let in_pixels = |point: egui::Pos2| Vec2::new(point.x, point.y) * shapes.pixels_per_point;
    for shape in &shapes.primitives {
        let Primitive::Mesh(mesh) = &shape.primitive else { continue };
        let Some(texture) = textures.get(&mesh.texture_id) else { continue };
        let clip = [shape.clip_rect.min, shape.clip_rect.max]
            .map(|it| in_pixels(it).round().clamp(Vec2::ZERO, size));
        for triangle in mesh.indices.as_chunks::<3>().0 {
            let corners = triangle.map(|index| {
                let Vertex { pos, uv, color } = mesh.vertices[index as usize];
                Corner { place: in_pixels(pos), uv: Vec2::new(uv.x, uv.y), color: levels(color) }
            });
            fill(words, width, channels, clip, corners, texture);
        }
    }
}

#[derive(Clone, Copy)]
struct Corner {
    place: Vec2,
    uv: Vec2,
    /// Premultiplied, from 0 to 255.
    color: Vec4,
}

fn levels(color: egui::Color32) -> Vec4 {
    color.to_array().map(f32::from).into()
}

/// Both triangles that share an edge interpolate it from its upper end, so they agree on its pixels
/// and none is blended twice.
fn fill(
    words: &mut [u32],
    width: usize,
    channels: Channels,
    clip: [Vec2; 2],
    mut corners: [Corner; 3],
    texture: &Texture,
) {
    corners.sort_by(|a, b| a.place.y.total_cmp(&b.place.y));
    let [a, b, c] = corners;
    let (to_b, to_c) = (b.place - a.place, c.place - a.place);
    let inverse_area = to_b.perp_dot(to_c).recip();
    if !inverse_area.is_finite() {
        return;
    }
    let x_on =
        |from: Vec2, to: Vec2, y: f32| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
    let pixels = |from: f32, to: f32, axis: usize| {
        let [first, end] =
            [from, to].map(|it| (it - 0.5).ceil().max(clip[0][axis]).min(clip[1][axis]) as usize);
        first..end
    };
    let is_uniform = [b, c].iter().all(|it| it.uv == a.uv && it.color == a.color);
    let uniform = is_uniform
        .then(|| (a.color * sample(texture, a.uv)).to_array().map(|it| (it + 0.5) as u32));
    for row in pixels(a.place.y, c.place.y, 1) {
        let y = row as f32 + 0.5;
        let short =
            if y < b.place.y { x_on(a.place, b.place, y) } else { x_on(b.place, c.place, y) };
        let long = x_on(a.place, c.place, y);
        let columns = pixels(short.min(long), short.max(long), 0);
        // The bars and the panel are most of the overlay's area.
        if let Some(opaque @ [.., 255]) = uniform {
            let mut word = 0xff00_0000;
            blend(&mut word, channels, opaque);
            words[row * width..][columns].fill(word);
            continue;
        }
        for column in columns {
            let color = uniform.unwrap_or_else(|| {
                let offset = Vec2::new(column as f32 + 0.5, y) - a.place;
                let (of_b, of_c) =
                    (offset.perp_dot(to_c) * inverse_area, to_b.perp_dot(offset) * inverse_area);
                let uv = a.uv + (b.uv - a.uv) * of_b + (c.uv - a.uv) * of_c;
                let color = a.color + (b.color - a.color) * of_b + (c.color - a.color) * of_c;
                (color * sample(texture, uv)).to_array().map(|it| (it + 0.5).min(255.0) as u32)
            });
            blend(&mut words[row * width + column], channels, color);
        }
    }
}

/// Bilinear, from 0 to 1.
fn sample(texture: &Texture, uv: Vec2) -> Vec4 {
    let size = Vec2::from(texture.size.map(|it| it as f32));
    let place = (uv * size - 0.5).max(Vec2::ZERO).min(size - 1.0);
    let ([x, y], share) = (place.to_array().map(|it| it as usize), place.fract());
    let texel = |x: usize, y: usize| {
        texture.texels.get(y * texture.size[0] + x).map_or(Vec4::ZERO, |it| levels(*it))
    };
    let row = |y: usize| texel(x, y).lerp(texel(x + 1, y), share.x);
    row(y).lerp(row(y + 1), share.y) / 255.0
}

/// Blends the encoded bytes, and not linear light, as egui's colours expect.
fn blend(word: &mut u32, channels: Channels, [r, g, b, alpha]: [u32; 4]) {
    let [high, low] = match channels {
        Channels::Rgba => [b, r],
        Channels::Bgra => [r, b],
    };
    let over = |level: u32, shift: u32| {
        (level + ((*word >> shift & 255) * (255 - alpha) + 127) / 255).min(255) << shift
    };
    *word = *word & 0xff00_0000 | over(high, 16) | over(g, 8) | over(low, 0);
}

#[test]
fn a_fan_of_translucent_triangles_blends_each_pixel_once() {
    let texture =
        Texture { size: [1, 1], texels: vec![egui::Color32::WHITE], ..Texture::default() };
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let corner = |x: f32, y: f32| Corner {
            place: Vec2::new(x, y),
            uv: Vec2::ZERO,
            color: Vec4::new(0.0, 0.0, 100.0, 100.0),
        };
        // Often on a pixel's centre, where the rule for ties decides.
        let middle = corner(random.u8(6..34) as f32 / 2.0, random.u8(6..34) as f32 / 2.0);
        let rim = [corner(2.5, 2.5), corner(17.5, 2.5), corner(17.5, 17.5), corner(2.5, 17.5)];
        let mut words = vec![0xff0000; 400];
        for side in 0..4 {
            fill(
                &mut words,
                20,
                Channels::Bgra,
                [Vec2::ZERO, Vec2::new(20.0, 15.0)],
                [middle, rim[side], rim[(side + 1) % 4]],
                &texture,
            );
        }
        for (index, word) in words.into_iter().enumerate() {
            let is_inside = (2..17).contains(&(index % 20)) && (2..15).contains(&(index / 20));
            assert_eq!(word, if is_inside { 155 << 16 | 100 } else { 0xff0000 });
        }
    }
}
