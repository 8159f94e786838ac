//! Finds the splat that one pixel shows.

use glam::{DMat3, DVec2, Vec4};
use rayon::prelude::*;
use samepix_cpu::scalar::splats::{alpha_of, holds};
use samepix_cpu::scalar::subpixels;
use samepix_stages::constants::{MEDIAN_HAZE, PIXEL};
use samepix_stages::frame::{CENTRE, Draw, FrameData};
use samepix_stages::haze::add_splat;
use samepix_stages::lanes::{Rgba, V3};
use samepix_stages::splat::Ellipse;
use samepix_stages::transform::{ray_through, w_of};

/// No splat counts beyond so many standard deviations, nor its blur beyond so many pixels.
const REACH: f64 = 3.5;
const BLUR_REACH: f64 = 2.0;

/// A draw, one of its splats, and that one's ellipse.
type Met<'a> = (&'a Draw, u32, Ellipse<f32>);

/// Those of a draw's splats whose boxes hold `pixel`, in order. Most are ruled out by their distance from its ray.
fn met_in<'a>(frame: &FrameData, draw: &'a Draw, pixel: [i32; 2]) -> Vec<Met<'a>> {
    let (params, Some(gaussians)) = (&frame.params, &draw.mesh.vertices.gaussians) else {
        return Vec::new();
    };
    let ray = DVec2::from(ray_through::<f32>(params, subpixels(pixel, CENTRE)).map(f64::from));
    let rows = DMat3::from_cols_array_2d(
        &draw.params.model_view.map(|it| Vec4::from(it).truncate().as_dvec3().into()),
    );
    let steepest =
        f64::from(Vec4::from(params.splat_slopes).abs().max_element() * params.w_scale.abs());
    let gain =
        REACH * (rows.x_axis.length().max(rows.y_axis.length()) + steepest * rows.z_axis.length());
    let blur = BLUR_REACH
        * f64::from(PIXEL)
        * f64::from(params.inverse_scale[0].max(params.inverse_scale[1]));
    let is_near = |index: &u32| {
        let (eye, [size, _]) = (draw.centre(*index), gaussians.size_and_opacity(*index as usize));
        let w = f64::from(w_of(params, eye.z));
        (DVec2::new(eye.x.into(), eye.y.into()) - ray * w).abs().max_element()
            <= f64::from(size) * gain + blur * w
    };
    let near = (0..draw.params.primitives)
        .into_par_iter()
        .filter(is_near)
        .map(|it| (draw, it, draw.ellipse(params, it)));
    near.filter(|it| it.2.pixels(frame.size).is_some_and(|it| holds(it, pixel))).collect()
}

/// The splat that the arrays have at `pixel`, if nothing hides it.
pub(super) fn median_at(frame: &FrameData, pixel: [i32; 2]) -> Option<Met<'_>> {
    let mut met: Vec<Met> =
        frame.splat_draws().iter().flat_map(|it| met_in(frame, it, pixel)).collect();
    met.sort_by(|a, b| b.2.depth.total_cmp(&a.2.depth));
    let mut haze: Rgba<f32> = Rgba::default();
    met.into_iter().find(|(.., ellipse)| {
        haze = add_splat(haze, V3::default(), alpha_of(ellipse, pixel), true);
        haze.alpha >= MEDIAN_HAZE
    })
}
