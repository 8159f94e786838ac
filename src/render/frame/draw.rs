//! Turns one object into a draw, with the view's overrides applied to its material.

use bytemuck::Zeroable;
use glam::{DMat4, DVec4};
use samepix_stages::constants::*;
use samepix_stages::features::*;
use samepix_stages::frame::{Appearance, Draw, Origin};
use samepix_stages::params::{DrawParams, FrameParams, MaterialParams};
use samepix_stages::transform::w_of;

use super::material::{MapAlpha, set_maps};
use super::physical::{normal_scale, set_physical};
use super::sight::Placing;
use super::{Lens, bounded, linear_rgb};
use crate::scene::{Chart, Object, Settings, Topology, check_primitives};
use crate::{
    Alpha, Color, Cull, Effect, Gamma, Material, Mesh, MipmapFilter, Result, Shading, Terms, Tone,
};

/// A translucent sample this faint changes no byte. Cutting it out saves one of the few layers.
const FAINTEST: f32 = two_to_the(-13);

/// A highlight of 2^-18 is a hundredth of the darkest sRGB level.
const FAINTEST_HIGHLIGHT_BITS: f64 = -18.0;

const CAP_LIFT: f32 = two_to_the(-16);

/// A draw that has yet to be placed, and the material that it has yet to find a row for.
pub(super) type DrawAndMaterial = (Draw, Appearance);

#[derive(Clone, Copy)]
pub(super) struct DrawMaker<'a> {
    pub view: &'a Settings,
    pub gamma: Gamma,
    pub lens: &'a Lens,
    pub frame: &'a FrameParams,
}

impl DrawMaker<'_> {
    /// `mesh` in one flat colour.
    pub fn ink(&self, mesh: &Mesh, color: Color, origin: Origin) -> DrawAndMaterial {
        let flags = bits_if(mesh.0.topology == Topology::Lines, LINES);
        let appearance = Appearance::new(MaterialParams {
            diffuse: linear_rgb(color, self.gamma),
            opacity: 1.0,
            flags: UNLIT | self.frame.flags & SRGB,
            ..Zeroable::zeroed()
        });
        (unplaced(mesh, flags, origin), appearance)
    }

    pub fn surface(&self, object: &Object, mesh: &Mesh, origin: Origin) -> DrawAndMaterial {
        let (material, has_faces) = (&*object.material, mesh.0.topology == Topology::Triangles);
        let mut colors = self.colors(material, material.unlit || !mesh.0.has.normals);
        colors.flags |= bits_if(mesh.0.has.colors && !material.ignores_colors, COLORED)
            | bits_if(has_faces, self.shading(object, colors.flags))
            | self.shadowing(object, mesh, material.unlit);
        // An alpha that shows nowhere else must not show because the whole is made translucent.
        let is_faded = self.view.opacity.is_some_and(|it| it < 1.0);
        let drops_alpha = match material.alpha {
            Alpha::Opaque => is_faded,
            _ => material.ignores_alpha,
        };
        let mut mesh = if drops_alpha { mesh.without_alpha() } else { mesh }.clone();
        if self.view.is_physical() && !uses(colors.flags, UNLIT | VERTEX_LIT) {
            self.set_physical(&mut colors, object);
            let has_chart = has_faces && (mesh.0.has.uvs || mesh.0.tangents.is_some());
            match material.tangent_map().filter(|_| has_chart) {
                Some(map) => {
                    mesh = mesh.with_tangents(Chart::of(map));
                    colors.flags |= TANGENTS;
                    colors.normal_scale = normal_scale(material.normal_scale);
                }
                None => colors.flags &= !ANISOTROPY,
            }
        }
        let mut appearance = Appearance::new(colors);
        if mesh.0.has.uvs {
            let alpha =
                if drops_alpha { MapAlpha::Dropped } else { self.map_alpha(material, is_faded) };
            set_maps(&mut appearance, material, &mesh.0, self.view.is_physical(), alpha);
        }
        let decodes_late = material.blends_encoded_colors
            && colors.flags & (COLORED | SRGB | VERTEX_LIT) == COLORED | SRGB;
        let flags =
            self.set_alpha(&mut appearance.params, material) | bits_if(decodes_late, DECODES_LATE);
        let kind = match mesh.0.topology {
            Topology::Points => POINTS,
            Topology::Lines => LINES,
            Topology::Triangles => self.culling(object, flags),
        };
        (unplaced(&mesh, flags | kind, origin), appearance)
    }

    fn map_alpha(&self, material: &Material, is_faded: bool) -> MapAlpha {
        match material.alpha {
            _ if self.view.mipmaps == MipmapFilter::Plain => MapAlpha::Kept,
            Alpha::Cutout(cutoff) if cutoff > 0.0 && !is_faded => {
                let opacity = self.view.opacity.unwrap_or(material.opacity.into());
                MapAlpha::Weighs(Some((f64::from(cutoff) / opacity * 255.0).ceil().max(1.0) as u8))
            }
            Alpha::Blend => MapAlpha::Weighs(None),
            _ if is_faded => MapAlpha::Weighs(None),
            _ => MapAlpha::Kept,
        }
    }

    fn set_physical(&self, params: &mut MaterialParams, object: &Object) {
        let (view, Some(physical)) = (self.view, &object.material.physical) else { return };
        let Terms { ambient, diffuse, specular } = view.terms;
        params.terms = [ambient, diffuse, specular].map(f32::from);
        params.diffuse = linear_rgb(view.kd.unwrap_or(object.material.diffuse), self.gamma);
        params.ambient = linear_rgb(view.ambient.unwrap_or(Color::BLACK), self.gamma);
        // These would only make more kinds of shader.
        params.flags &= !(SPECULAR | BLINN | AMBIENT);
        set_physical(params, physical, self.gamma, object.transform, self.lens.unit);
    }

    /// Gives a draw of `object` its matrices, and the flags that follow from where it is.
    #[inline]
    pub fn placed(&self, draw: &Draw, object: &Object, placing: &Placing) -> Draw {
        let DrawParams { flags, material, primitives, .. } = draw.params;
        let is_culled = has(flags, CULL_IF_SOLID)
            && placing.front < self.lens.near_z
            && object.mesh.0.is_solid();
        // A cap lies in the section plane, where rounding would decide what is cut away.
        let uncut = bits_if(matches!(draw.origin, Origin::Cap(_)), SECTIONED);
        let clipping = self.clipping(placing) & !uncut;
        let flags = flags | placing.params.flags | clipping | bits_if(is_culled, CULL_BACK);
        // With no back face to draw, it can have a leaner kernel.
        let flags = flags & !bits_if(has(flags, CULL_BACK), BACKS_YIELD);
        let mut params = DrawParams { flags, material, primitives, ..placing.params };
        if matches!(draw.origin, Origin::Inside(_)) {
            self.lift(&mut params.model_view);
        }
        Draw { mesh: draw.mesh.clone(), params, origin: draw.origin }
    }

    /// A hair nearer along every ray, to hide the face of a part that touches this one.
    fn lift(&self, rows: &mut [[f32; 4]; 3]) {
        if self.frame.w_scale == 0.0 {
            rows[2][3] += CAP_LIFT;
        } else {
            rows.as_flattened_mut().iter_mut().for_each(|it| *it *= 1.0 - CAP_LIFT);
        }
    }

    /// Which kinds of shadow fall on it. Lines and points get none, since each would shade the next.
    fn shadowing(&self, object: &Object, mesh: &Mesh, is_unlit: bool) -> u32 {
        let on = |effect: Effect, flag: u32| bits_if(effect == Effect::On, flag);
        let (view, has_normals) = (self.view, mesh.0.has.normals);
        match (object.mesh.0.topology, mesh.0.topology) {
            (_, Topology::Triangles) if !is_unlit => {
                on(view.shadows, SHADOWED) | on(view.occlusion, OCCLUDED)
            }
            (Topology::Points, _) if !has_normals => on(view.eye_dome, EYE_DOME),
            _ => 0,
        }
    }

    pub fn model_view(&self, object: &Object) -> DMat4 {
        self.lens.world_to_eye * object.stored_to_world()
    }

    pub fn clipping(&self, &Placing { nearest_z, widest, .. }: &Placing) -> u32 {
        if self.view.section.is_some() {
            return MAY_CLIP | SECTIONED;
        }
        let guard = w_of(self.frame, nearest_z as f32) * self.frame.guard_slope;
        bits_if(nearest_z >= self.lens.near_z || widest >= f64::from(guard) * 0.99, MAY_CLIP)
    }

    fn colors(&self, material: &Material, is_unlit: bool) -> MaterialParams {
        let mut params = MaterialParams { flags: self.frame.flags, ..Zeroable::zeroed() };
        let view = self.view;
        let terms = view.terms;
        let term = |is_on: bool, color: Color| {
            if is_on { linear_rgb(color, self.gamma) } else { [0.0; 3] }
        };
        params.ambient = term(terms.ambient, view.ka.or(view.kd).unwrap_or(material.ambient));
        params.diffuse = term(terms.diffuse || is_unlit, view.kd.unwrap_or(material.diffuse));
        params.specular = term(terms.specular, view.ks.unwrap_or(material.specular));
        params.emission = term(true, view.emission.unwrap_or(material.emission));
        if view.emission.is_none() {
            let strength = f64::from(material.emission_strength);
            params.emission = params.emission.map(|it| bounded(f64::from(it) * strength).max(0.0));
        }
        params.exposure = libm::exp2(view.exposure) as f32;
        // What is not lit has its look already, and no reflection for the curve to take off.
        params.flags |= bits_if(params.exposure != 1.0, EXPOSED)
            | bits_if(view.tone == Tone::Neutral && !is_unlit, NEUTRAL);
        params.shininess = bounded(view.shininess.unwrap_or(material.shininess.into())).max(0.0);
        // With an exponent of 0 even a negative cosine gives a full highlight, as in OpenGL.
        let min_specular_cosine = libm::exp2(FAINTEST_HIGHLIGHT_BITS / f64::from(params.shininess));
        params.min_specular_cosine =
            if params.shininess > 0.0 { (min_specular_cosine as f32).max(TINY) } else { -2.0 };
        params.flags |= bits_if(is_unlit, UNLIT);
        if params.specular == [0.0; 3] {
            params.flags &= !SPECULAR;
        }
        params
    }

    /// Returns the draw's flags that go with it.
    fn set_alpha(&self, params: &mut MaterialParams, material: &Material) -> u32 {
        let opacity = self.view.opacity.unwrap_or(material.opacity.into());
        params.opacity = bounded(opacity).clamp(0.0, 1.0);
        let varies = uses(params.flags, COLORED | COLOR_MAP);
        match (material.alpha, self.view.opacity.is_some_and(|it| it < 1.0)) {
            (Alpha::Blend, _) | (_, true) if varies || params.opacity < 1.0 => {
                params.cutoff = FAINTEST;
                BLEND | bits_if(varies || params.opacity < FAINTEST, CUTOUT)
            }
            (Alpha::Cutout(cutoff), _) if cutoff > 0.0 => {
                params.cutoff = bounded(cutoff.into()).max(TINY);
                CUTOUT
            }
            _ => 0,
        }
    }

    fn shading(&self, object: &Object, flags: u32) -> u32 {
        match self.view.shading.or(object.style.shading) {
            _ if uses(flags, UNLIT) => 0,
            Some(Shading::Flat) => FLAT,
            Some(Shading::Gouraud) => GOURAUD,
            Some(Shading::Phong) | None => 0,
        }
    }

    /// Whether the eye is on the side that a section cuts away, from where it sees into solids.
    pub fn faces_section(&self) -> bool {
        let [.., z, offset] = self.frame.section;
        self.view.section.is_some()
            && if self.frame.w_scale == 0.0 { z > 0.0 } else { offset < 0.0 }
    }

    /// Whether the box around an object reaches past the section plane.
    pub fn may_be_cut(&self, object: &Object) -> bool {
        let [x, y, z, offset] = self.frame.section.map(f64::from);
        let along = DMat4::from_cols(DVec4::X * x, DVec4::X * y, DVec4::X * z, DVec4::W)
            * self.model_view(object);
        object.mesh.0.stored_bounds.is_some_and(|it| it.transformed(&along).max.x > offset)
    }

    fn culling(&self, object: &Object, flags: u32) -> u32 {
        let Material { one_sided, physical, .. } = &*object.material;
        let is_single_sided = *one_sided && physical.is_some() && self.view.is_physical();
        match self.view.cull {
            Cull::Back => CULL_BACK,
            Cull::Front => CULL_FRONT,
            Cull::None => 0,
            Cull::Auto if is_single_sided && !self.faces_section() => CULL_BACK,
            Cull::Auto => {
                let shows_inside = has(flags, BLEND | CUTOUT) && !one_sided;
                bits_if(!shows_inside && !self.faces_section(), CULL_IF_SOLID)
            }
        }
    }
}

pub(super) fn unplaced(mesh: &Mesh, flags: u32, origin: Origin) -> Draw {
    let params =
        DrawParams { flags, primitives: mesh.0.primitives() as u32, ..DrawParams::zeroed() };
    Draw { mesh: mesh.0.geometry.clone(), params, origin }
}

pub(super) fn number_primitives(draws: &mut [Draw]) -> Result<()> {
    let mut total: u64 = 0;
    for draw in draws {
        draw.params.first_primitive = total as u32;
        total += u64::from(draw.params.primitives);
    }
    check_primitives(total)
}
