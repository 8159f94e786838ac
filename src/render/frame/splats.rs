//! Sets a picture's splats apart from its other draws, and bounds the work that they make.

use std::sync::Arc;

use glam::DVec2;
use samepix_stages::constants::*;
use samepix_stages::frame::{Draw, FrameData, Splats};
use samepix_stages::hash::mix64;

use super::draw::number_primitives;
use super::looks::depth_ramp;
use super::{Shot, bounded};
use crate::error::bail;
use crate::limits::MAX_SPLAT_COVER;
use crate::scene::check_splats;
use crate::{Error, Result, Show};

/// A splat's shape is worked out no farther beside the picture than this share of its side, as trainers do.
const MARGIN: f64 = 0.15;
/// Their cover is estimated from so many.
const SAMPLES: u32 = 2048;

pub(super) fn add_splats(
    frame: &mut FrameData,
    mut draws: Vec<Draw>,
    shot: Shot,
    warnings: &mut Vec<String>,
) -> Result<()> {
    if draws.is_empty() {
        return Ok(());
    }
    check_splats(draws.iter().map(|it| u64::from(it.params.primitives)).sum())?;
    number_primitives(&mut draws)?;
    let is_linear =
        |it: &Draw| it.mesh.vertices.gaussians.as_ref().is_some_and(|it| it.training.is_linear);
    let params = &mut frame.params;
    (params.splat_colors, params.splat_ramp) = match shot.view.show {
        Show::Depth => (GREY_SPLATS, depth_ramp(shot.lens).map(bounded)),
        // Like points, they have no normals.
        Show::Normals => (GREY_SPLATS, [0.0, 0.5]),
        _ if draws.iter().all(is_linear) => (LINEAR_SPLATS, [0.0; 2]),
        _ => (DISPLAY_SPLATS, [0.0; 2]),
    };
    if params.splat_colors == DISPLAY_SPLATS && draws.iter().any(is_linear) {
        let cause =
            "splats in linear light are blended with others in sRGB, and so come out too dark";
        warnings.push(Error::new(cause).in_file(&shot.scene.contents.file).to_string());
    }
    let size = DVec2::from(frame.size.map(f64::from)) * f64::from(PIXEL);
    let [first, last] = [-MARGIN, 1.0 + MARGIN].map(|it| {
        (size * it - DVec2::from(params.centre.map(f64::from)))
            / DVec2::from(params.scale.map(f64::from))
    });
    params.splat_slopes = [first.x, -last.y, last.x, -first.y].map(bounded);

    let mut splats = Splats { draws, cover: 0 };
    splats.cover = cover_of(&splats, frame);
    let most = MAX_SPLAT_COVER[0] + MAX_SPLAT_COVER[1] * frame.pixels() as u64;
    if splats.cover > most {
        let [layers, most] = [splats.cover, most].map(|it| it / frame.pixels() as u64);
        bail!(
            Limit,
            "the splats cover the picture about {layers} times over, and at this size the limit is {most}; draw a smaller one"
        );
    }
    frame.splats = Some(Arc::new(splats));
    Ok(())
}

fn cover_of(splats: &Splats, frame: &FrameData) -> u64 {
    let (count, samples) = (u64::from(splats.count()), u64::from(splats.count().min(SAMPLES)));
    let areas = (0..samples).filter_map(|sample| {
        // One from each stretch of them.
        let (draw, index) =
            splats.locate(((sample * count + mix64(sample) % count) / samples) as u32);
        let [first, last] = draw.ellipse(&frame.params, index).pixels(frame.size)?;
        Some(u64::from(last[0] - first[0] + 1) * u64::from(last[1] - first[1] + 1))
    });
    areas.sum::<u64>() / samples * count
}
