//! Small pictures of a material's maps, and of how a mesh is laid out on them.

use glam::{Affine2, DVec2, Vec2};

use crate::canvas::{Canvas, sides};
use crate::scene::{Object, Topology};
use crate::{Image, Texture};

const LINE: [u8; 4] = [70, 255, 170, 255];
const CHECKS: [u8; 2] = [70, 96];
/// The lines of more triangles would fill the picture, so only some of them are drawn.
const MOST_TRIANGLES: usize = 200_000;

/// `map` within a square of `side` pixels, over a checker where it is clear.
pub(crate) fn picture_of(map: Option<&Texture>, side: u32) -> Image {
    let check = |x: u32, y: u32| u32::from(CHECKS[((x / 8 + y / 8) % 2) as usize]);
    let Some(mips) = map.map(|it| &it.mips) else {
        return Image::from_fn(side, side, |x, y| {
            [check(x, y) as u8, check(x, y) as u8, check(x, y) as u8, 255]
        });
    };
    let longest = mips.size[0].max(mips.size[1]);
    let [width, height] = mips.size.map(|it| (it * side / longest).max(1));
    let level = (longest / side).checked_ilog2().unwrap_or(0);
    let (size, texels) = (
        mips.size.map(|it| (it >> level).max(1)),
        &mips.words[mips.words[level as usize] as usize..],
    );
    Image::from_fn(width, height, |x, y| {
        let [r, g, b, alpha] = texels
            [(y * size[1] / height * size[0] + x * size[0] / width) as usize]
            .to_le_bytes()
            .map(u32::from);
        let [r, g, b] =
            [r, g, b].map(|it| ((it * alpha + check(x, y) * (255 - alpha)) / 255) as u8);
        [r, g, b, 255]
    })
}

/// `picture`, which is that of `map`, under the edges of the triangles of `objects`. Each is drawn
/// in the tile that its middle lies in.
pub(crate) fn with_layout(picture: Image, map: Option<&Texture>, objects: &[Object]) -> Image {
    let size = [picture.width(), picture.height()];
    let Ok(mut canvas) = Canvas::new(size, [0; 4]) else { return picture };
    let (transform, is_second) =
        map.map_or((Affine2::IDENTITY, false), |it| (it.transform, it.uses_second_uvs));
    let meshes =
        || objects.iter().map(|it| &it.mesh.0).filter(|it| it.topology == Topology::Triangles);
    let step = meshes().map(|it| it.primitives()).sum::<usize>() / MOST_TRIANGLES + 1;
    for (mesh, triangle) in
        meshes().flat_map(|mesh| (0..mesh.primitives()).map(move |it| (mesh, it))).step_by(step)
    {
        let first = if is_second && mesh.second_uvs.is_some() { 2 } else { 0 };
        let uvs = mesh.corners(triangle).map(|it| {
            transform.transform_point2(Vec2::from_slice(&mesh.uvs(it as usize)[first..])).as_dvec2()
        });
        let (tile, last) =
            ((uvs.iter().sum::<DVec2>() / 3.0).floor(), DVec2::from(size.map(f64::from)) - 1.0);
        // A canvas counts its rows upwards.
        let pixels = uvs.map(|it| {
            (DVec2::new(it.x - tile.x, 1.0 - (it.y - tile.y)) * last)
                .round()
                .clamp(DVec2::splat(-1e6), DVec2::splat(1e6))
                .as_ivec2()
        });
        sides(&pixels).for_each(|[from, to]| canvas.midpoint_line(from, to, LINE));
    }
    Image::from_fn(size[0], size[1], |x, y| {
        let [r, g, b, _] = picture.pixel(x, y).map(|it| it / 3 * 2);
        if canvas.image().pixel(x, y) == LINE { LINE } else { [r, g, b, 255] }
    })
}
