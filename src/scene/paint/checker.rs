//! The checker that shows texture coordinates. Its names tell where a face lies in the image, and whether
//! it is turned or mirrored.

use std::sync::{Arc, OnceLock};

use samepix_stages::once::get_or_make;

use super::{NEUTRAL, color_of, font, matte};
use crate::scene::{Material, Object, Texture};
use crate::{Color, ColorModel, Image, Result};

const CELLS: u32 = 8;
const CELL: u32 = 64;
/// Texels to a dot of a letter.
const DOT: u32 = 4;

/// From A1 at the top left to H8 at the bottom right, with a hue for each column.
fn image() -> Image {
    let mut image = Image::from_fn(CELLS * CELL, CELLS * CELL, |x, y| {
        let (column, is_pale) = (x / CELL, (x / CELL + y / CELL).is_multiple_of(2));
        let hsv = [
            f64::from(column * 360 / CELLS),
            if is_pale { 0.22 } else { 0.62 },
            if is_pale { 1.0 } else { 0.88 },
        ];
        let [r, g, b] = Color::from_model(ColorModel::Hsv, &hsv).unwrap_or(Color::WHITE).to_bytes();
        [r, g, b, 255]
    });
    let dot = Image::from_fn(DOT, DOT, |_, _| [24, 26, 32, 255]);
    for (column, row) in (0..CELLS).flat_map(|column| (0..CELLS).map(move |row| (column, row))) {
        let name = format!("{}{}", char::from(b'A' + column as u8), row + 1);
        let margins = [font::width(&name), font::HEIGHT].map(|it| (CELL - it * DOT) / 2);
        for [x, y] in font::dots(&name) {
            image.paste(
                &dot,
                [column * CELL + margins[0] + x * DOT, row * CELL + margins[1] + y * DOT],
            );
        }
    }
    image
}

/// A part with no coordinates is plain.
pub(super) fn checkered(objects: &[Object]) -> Result<Vec<Object>> {
    static TEXTURE: OnceLock<Result<Texture>> = OnceLock::new();
    let texture = Some(get_or_make(&TEXTURE, || Texture::new(&image())).clone()?);
    let materials =
        [matte(color_of(NEUTRAL)), Material { texture, ..matte(Color::WHITE) }].map(Arc::new);
    let material_of = |it: &Object| {
        // Where only some parts of a file have coordinates, the others have zeros.
        let uvs = &it.mesh.0.vertices.uvs;
        materials[usize::from(uvs.iter().any(|uv| *uv != uvs[0]))].clone()
    };
    Ok(objects.iter().map(|it| Object { material: material_of(it), ..it.clone() }).collect())
}
