//! Breaks the colour at a pixel's centre into its terms, using the stages that drew it.

use glam::DVec3;

use super::probe::{Probe, vector};
use crate::{Color, Gamma};
use samepix_cpu::scalar::{corners_of, facet_of, subpixels, surface_of};
use samepix_stages::facet::{interpolant, light_corners, locate, value_at};
use samepix_stages::features::*;
use samepix_stages::floor::darkness_at;
use samepix_stages::frame::{CENTRE, Draw, FrameData};
use samepix_stages::lanes::V3;
use samepix_stages::lighting::{Lit, illuminate};
use samepix_stages::physical::{illuminate_physical, layers_at};
use samepix_stages::shade::{shade, shadow_ratios, shadowing_at};
use samepix_stages::surface::{Surface, surface_at};
use samepix_stages::texture::unpack;
use samepix_stages::transform::{ray_through, to_eye};

/// The terms of a pixel's colour. Each is absent where it does not affect the colour.
#[derive(Default)]
pub(crate) struct Explanation {
    /// The share that arrives of each light that casts shadows, and of the ambient light.
    pub shadows: Vec<f32>,
    pub openness: Option<f32>,
    pub eye_dome: Option<f32>,
    /// The ambient, diffuse and specular terms after shadowing, and the emission. Each is given as
    /// an amount of light, which adds to the others, and as the colour it would have alone.
    pub terms: Option<[(DVec3, Color); 4]>,
    /// Their sum after the exposure and the tone curve.
    pub toned: Option<Color>,
    /// How dark the floor's shadow is on the background.
    pub floor: Option<f32>,
}

/// `frame` must have its tables.
pub(in crate::render) fn explain(
    frame: &FrameData,
    pixel: [i32; 2],
    probe: Option<&Probe>,
) -> Explanation {
    let (params, tables) = (&frame.params, &frame.tables);
    let Some(id) = probe.and_then(|it| it.id) else {
        let darkness = uses(params.flags, FLOOR).then(|| darkness_at::<f32>(params, tables, pixel));
        return Explanation { floor: darkness.filter(|it| *it > 0.0), ..Explanation::default() };
    };
    let (draw, sample) = (frame.draw_of((id >> 1) as u32), subpixels(pixel, CENTRE));
    let (material, surface) =
        (&frame.material_of(draw).params, surface_of(frame, draw, sample, id));
    let (flags, shadowing) = (material.flags, shadowing_at(params, material, tables, &surface));
    let gamma = if uses(flags, SRGB) { Gamma::Srgb } else { Gamma::None };
    let color_of = |light: DVec3| gamma.encode(light.min(DVec3::ONE).as_vec3().into());
    let terms = (!uses(flags, DEBUG_VIEW | UNLIT)).then(|| {
        let terms =
            terms_of(frame, draw, sample, id, &surface).map(|it| vector(it).max(DVec3::ZERO));
        terms.map(|it| (it, color_of(it)))
    });
    let views = &tables.shadow_views;
    let casting =
        views.last().filter(|_| uses(flags, SHADOWED)).map_or(0, |it| it.light as usize + 1);
    let toned = || color_of(vector(shade(params, material, tables, &surface).rgb));
    Explanation {
        shadows: shadowing.lights[..casting].to_vec(),
        openness: uses(flags, OCCLUDED).then_some(shadowing.ambient),
        eye_dome: uses(flags, EYE_DOME).then_some(shadowing.ambient),
        terms,
        toned: uses(flags, EXPOSED | NEUTRAL).then(toned),
        floor: None,
    }
}

/// The ambient, diffuse and specular light that leaves a surface, and its emission.
fn terms_of(
    frame: &FrameData,
    draw: &Draw,
    sample: [i32; 2],
    id: i32,
    surface: &Surface<f32>,
) -> [V3<f32>; 4] {
    let (params, appearance) = (&frame.params, frame.material_of(draw));
    let material = &appearance.params;
    let shadowing = &shadowing_at(params, material, &frame.tables, surface);
    if uses(material.flags, PHYSICAL) {
        let layers = layers_at(material, &frame.tables, surface);
        let lit = illuminate_physical(params, material, &frame.tables, surface, &layers, shadowing);
        let emission = surface.emission.scaled(1.0 - layers.coat_share);
        return [lit.ambient, lit.diffuse, lit.specular, emission];
    }
    if !uses(material.flags, VERTEX_LIT) {
        let lit = illuminate(
            params,
            material,
            surface.position,
            surface.normal,
            surface.specular,
            shadowing,
        );
        return [
            lit.ambient * surface.tint,
            lit.diffuse * surface.tint,
            lit.specular,
            surface.emission,
        ];
    }
    // The surface holds the vertices' light as one sum, so its terms are found again.
    let (corners, mut facet) = (
        corners_of(draw, (id >> 1) as u32 - draw.params.first_primitive),
        facet_of(frame, draw, id),
    );
    let eye = corners.map(|it| to_eye(&draw.params, it.position));
    let lit = light_corners(
        params,
        &draw.params,
        material,
        &eye,
        &corners.map(|it| it.normal),
        facet.side,
    );
    let colors = corners.map(|it| match uses(material.flags, COLORED) {
        true => unpack(uses(material.flags, SRGB), it.color).rgb,
        false => [1.0; 3].into(),
    });
    let ray = ray_through(params, sample);
    let hit = locate(&facet, ray);
    let mut tinted = |term: fn(&Lit<f32>) -> V3<f32>| {
        let [a, b, c] = [0, 1, 2].map(|corner| term(&lit[corner]) * colors[corner]);
        facet.color = interpolant(a, b, c);
        surface_at(params, &draw.params, material, &appearance.maps, &facet, ray, &hit).tint
    };
    let specular =
        value_at(&interpolant(lit[0].specular, lit[1].specular, lit[2].specular), hit.weights);
    let [body, gloss] = match uses(material.flags, SHADOWED | OCCLUDED) {
        true => shadow_ratios(params, material, surface, shadowing),
        false => [[1.0; 3].into(); 2],
    };
    [
        tinted(|it| it.ambient) * body,
        tinted(|it| it.diffuse) * body,
        specular * gloss,
        gloss * material.emission,
    ]
}
