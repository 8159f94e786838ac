//! The light that leaves a physical material. docs/materials.md has its layers and its limits.
//!
//! From the top: a clear coat, a sheen, and then a metal mixed with a dielectric. Light that the
//! dielectric does not reflect is scattered diffusely or transmitted by its body.

use super::brdf::{anisotropic_ggx, charlie, fresnel_weight, ggx, schlick, sheen_lambda};
use super::finish::Finish;
use super::iridescence::{film_at, film_reflectance};
use super::lanes::{Lanes, V3, apart};
use super::lighting::{LightSample, Lit, Shadowing, arrival, in_shadow, towards_viewer};
use super::strict::{cross3, dot3, exponential, lerp, normalized, reciprocal, root};
use super::surface::Surface;
use super::tables::{Tables, albedo_at, backdrop_light, environment_light};
use crate::constants::*;
use crate::features::*;
use crate::params::{FrameParams, MaterialParams};

/// The terms at a point that depend on the view but not on any light.
pub struct Layers<F> {
    to_viewer: V3<F>,
    n_dot_v: F,
    alpha: F,
    base_color: V3<F>,
    /// The dielectric's reflectance at normal incidence (F0).
    dielectric: V3<F>,
    /// The thin film's reflectance over the dielectric, and over the metal.
    film: [V3<F>; 2],
    /// The axes along and across the stretch of the highlights.
    axes: [V3<F>; 2],
    /// The fraction of light that the coat reflects, and the fraction that a white sheen would.
    pub coat_share: F,
    sheen_albedo: F,
    sheen_lambda: F,
    /// The colour of what passes through the body.
    transmitted: V3<F>,
}

/// Those of a material that has only its base.
#[inline(always)]
fn base_layer<F: Lanes>(
    material: &MaterialParams,
    Surface { position, normal, tint, specular, finish, .. }: &Surface<F>,
) -> Layers<F> {
    let to_viewer = towards_viewer(material.flags, *position);
    let n_dot_v = dot3(*normal, to_viewer).at_least(MIN_COSINE).at_most(1.0);
    let (zero, base_color) = (n_dot_v.constant(0.0), (*tint * material.diffuse).at_least(0.0));
    Layers {
        to_viewer,
        n_dot_v,
        alpha: (finish.roughness * finish.roughness).at_least(MIN_ALPHA).at_most(1.0),
        base_color: base_color.at_most(1.0),
        dielectric: specular.at_most(1.0).scaled(finish.specular_weight),
        film: [V3::splat(zero); 2],
        axes: [V3::splat(zero); 2],
        coat_share: zero,
        sheen_albedo: zero,
        sheen_lambda: zero,
        transmitted: V3::splat(zero),
    }
}

#[inline(always)]
pub fn layers_at<F: Lanes>(
    material: &MaterialParams,
    tables: &Tables,
    surface: &Surface<F>,
) -> Layers<F> {
    apart!(surface.alpha, {
        let Surface { normal, finish, .. } = surface;
        let mut layers = base_layer(material, surface);
        let Layers { to_viewer, n_dot_v, .. } = layers;
        if uses(material.flags, IRIDESCENCE) {
            let film = film_at(n_dot_v.constant(material.film_ior), finish.film_thickness, n_dot_v);
            for base in [layers.dielectric, layers.base_color] {
                layers.film = [layers.film[1], film_reflectance(&film, base)];
            }
        }
        if uses(material.flags, ANISOTROPY) {
            let across = normalized(cross3(*normal, finish.stretch));
            layers.axes = [cross3(across, *normal), across];
        }
        if uses(material.flags, CLEARCOAT) {
            let share = fresnel_weight(dot3(finish.coat_normal, to_viewer));
            layers.coat_share = finish.coat * (share + share.complement() * COAT_REFLECTANCE);
        }
        if uses(material.flags, SHEEN) {
            layers.sheen_albedo =
                albedo_at(tables, SHEEN_ALBEDOS, n_dot_v, finish.sheen_roughness).x;
            layers.sheen_lambda = sheen_lambda(sheen_alpha(finish), n_dot_v);
        }
        if uses(material.flags, TRANSMISSION) {
            // Beer's law.
            let depth = V3::splat(-finish.thickness) * material.absorption;
            let left = V3::new(exponential(depth.x), exponential(depth.y), exponential(depth.z));
            layers.transmitted = layers.base_color * left;
        }
        layers
    })
}

#[inline(always)]
fn sheen_alpha<F: Lanes>(finish: &Finish<F>) -> F {
    (finish.sheen_roughness * finish.sheen_roughness).at_least(MIN_SHEEN_ALPHA).at_most(1.0)
}

/// How light is divided between the specular lobe and the body (diffuse or transmitted).
struct Shares<F> {
    mirror: V3<F>,
    body: F,
}

/// Divides the light, given the reflectances of the dielectric and the metal without any film.
#[inline(always)]
fn split_energy<F: Lanes>(
    flags: u32,
    finish: &Finish<F>,
    layers: &Layers<F>,
    [mut dielectric, mut metal]: [V3<F>; 2],
) -> Shares<F> {
    if uses(flags, IRIDESCENCE) {
        // A film of no thickness is no film.
        let strength = finish.iridescence * finish.film_thickness.at_most(1.0);
        dielectric = lerp(dielectric, layers.film[0], strength);
        metal = lerp(metal, layers.film[1], strength);
    }
    let body = finish.metallic.complement() * dielectric.largest().complement();
    Shares { mirror: lerp(dielectric, metal, finish.metallic), body: body.at_least(0.0) }
}

#[inline(always)]
fn mirrored<F: Lanes>(direction: V3<F>, normal: V3<F>) -> V3<F> {
    normal.scaled(dot3(normal, direction) * 2.0) - direction
}

/// `v` in the anisotropy's basis. `height` is its component along the normal.
#[inline(always)]
fn in_axes<F: Lanes>(layers: &Layers<F>, v: V3<F>, height: F) -> V3<F> {
    V3::new(dot3(layers.axes[0], v), dot3(layers.axes[1], v), height)
}

/// The light that leaves the body, and that of the specular lobes, for a white light of 1.
#[inline(always)]
pub fn scatter<F: Lanes>(
    material: &MaterialParams,
    tables: &Tables,
    Surface { normal, finish, .. }: &Surface<F>,
    layers: &Layers<F>,
    to_light: V3<F>,
) -> [V3<F>; 2] {
    apart!(to_light.x, {
        let (flags, normal) = (material.flags, *normal);
        let Layers { to_viewer, n_dot_v, alpha, .. } = *layers;
        let signed = dot3(normal, to_light);
        let (n_dot_l, behind) = (signed.at_least(0.0), (-signed).at_least(0.0));
        // A light behind glass shows where its mirror image in front would.
        let in_front = if uses(flags, TRANSMISSION) {
            to_light + normal.scaled(behind * 2.0)
        } else {
            to_light
        };
        let half = normalized(in_front + to_viewer);
        let grazing = fresnel_weight(dot3(half, to_viewer));
        let dielectric = schlick(layers.dielectric, finish.specular_weight, grazing);
        let metal = schlick(layers.base_color, grazing.constant(1.0), grazing);
        let shares = split_energy(flags, finish, layers, [dielectric, metal]);
        let lobe = if uses(flags, ANISOTROPY) {
            let along = alpha + alpha.complement() * (finish.anisotropy * finish.anisotropy);
            let (viewer, light) =
                (in_axes(layers, to_viewer, n_dot_v), in_axes(layers, to_light, n_dot_l));
            anisotropic_ggx(
                [along, alpha],
                viewer,
                light,
                in_axes(layers, half, dot3(normal, half)),
            )
        } else {
            ggx(alpha, normal, half, n_dot_v, n_dot_l)
        };
        let mut body = layers.base_color.scaled(n_dot_l);
        if uses(flags, TRANSMISSION) {
            let alpha = (alpha * material.blur_share).at_least(MIN_ALPHA);
            let through = layers.transmitted.scaled(ggx(alpha, normal, half, n_dot_v, behind));
            body = lerp(body, through, finish.transmission);
        }
        let (mut body, mut mirror) = (body.scaled(shares.body), shares.mirror.scaled(lobe));
        if uses(flags, SHEEN) {
            let albedo = albedo_at(tables, SHEEN_ALBEDOS, signed.abs(), finish.sheen_roughness).x;
            let left = (finish.sheen.largest() * albedo.max(layers.sheen_albedo)).complement();
            let lobe =
                charlie(sheen_alpha(finish), normal, half, n_dot_v, n_dot_l, layers.sheen_lambda);
            (body, mirror) = (body.scaled(left), mirror.scaled(left) + finish.sheen.scaled(lobe));
        }
        if uses(flags, CLEARCOAT) {
            let (normal, roughness) = (finish.coat_normal, finish.coat_roughness);
            let lobe = ggx(
                (roughness * roughness).at_least(MIN_ALPHA),
                normal,
                normalized(to_light + to_viewer),
                dot3(normal, to_viewer).at_least(MIN_COSINE),
                dot3(normal, to_light).at_least(0.0),
            );
            body = body.scaled(layers.coat_share.complement());
            mirror = lerp(mirror, V3::splat(lobe), layers.coat_share);
        }
        [body, mirror]
    })
}

/// The specular lobe's albedo under uniform light: the split sum of Karis (2013), and the light
/// that bounces between microfacets more than once (Fdez-Agüera, 2019).
#[inline(always)]
fn specular_albedo<F: Lanes>(f0: V3<F>, grazing: F, albedo: V3<F>) -> V3<F> {
    let once = f0.scaled(albedo.x) + V3::splat(grazing * albedo.y);
    let mean = schlick(f0, grazing, grazing.constant(MEAN_FRESNEL));
    let again = mean.scaled((albedo.x + albedo.y).complement());
    once * V3::new(
        reciprocal(again.x.complement()),
        reciprocal(again.y.complement()),
        reciprocal(again.z.complement()),
    )
}

/// The environment's light for the body, for the specular lobe and for the coat.
#[inline(always)]
fn surroundings<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    tables: &Tables,
    Surface { normal, finish, .. }: &Surface<F>,
    layers: &Layers<F>,
) -> [V3<F>; 3] {
    let even = V3::constant(normal.x, material.ambient);
    let mut lights = [even; 3];
    if !uses(material.flags, ENVIRONMENT) {
        return lights;
    }
    let mut bent = *normal;
    if uses(material.flags, ANISOTROPY) {
        // One lookup stands in for a stretched lobe, so the normal is bent towards the eye along
        // the stretch.
        let leaning = normalized(cross3(cross3(layers.axes[1], layers.to_viewer), layers.axes[1]));
        let kept = (finish.anisotropy * finish.roughness.complement()).complement();
        bent = normalized(lerp(leaning, *normal, (kept * kept) * (kept * kept)));
    }
    let looks = [
        (*normal, even.x.constant(1.0)),
        (mirrored(layers.to_viewer, bent), finish.roughness),
        (mirrored(layers.to_viewer, finish.coat_normal), finish.coat_roughness),
    ];
    for index in 0..if uses(material.flags, CLEARCOAT) { 3 } else { 2 } {
        lights[index] = even + environment_light(frame, tables, looks[index].0, looks[index].1);
    }
    lights
}

/// The backdrop, where the refracted ray leaves a volume of the material's thickness.
#[inline(always)]
fn seen_through<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    tables: &Tables,
    Surface { position, normal, finish, .. }: &Surface<F>,
    layers: &Layers<F>,
) -> V3<F> {
    let (ratio, n_dot_v) = (material.inverse_ior, layers.n_dot_v);
    let inside = root(((n_dot_v * n_dot_v).complement() * ratio * ratio).complement());
    let refracted = normal.scaled(n_dot_v * ratio - inside) - layers.to_viewer * [ratio; 3];
    let exit = *position + refracted.scaled(finish.thickness);
    // The blur doubles with each tenth of roughness, as in the Khronos Sample Renderer.
    let blur = exponential(finish.roughness * material.blur_share * 10.0) - 1.0;
    backdrop_light(frame, tables, exit, blur) * layers.transmitted * [material.backdrop_weight; 3]
}

/// What comes from the surroundings, which is ambient light, and what shows through glass, which
/// counts as diffuse.
#[inline(always)]
fn indirect_light<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    tables: &Tables,
    surface: &Surface<F>,
    layers: &Layers<F>,
) -> [V3<F>; 2] {
    let (flags, finish, one) = (material.flags, &surface.finish, layers.alpha.constant(1.0));
    let albedo = albedo_at(tables, 0, layers.n_dot_v, finish.roughness);
    let dielectric = specular_albedo(layers.dielectric, finish.specular_weight, albedo);
    let metal = specular_albedo(layers.base_color, one, albedo);
    let shares = split_energy(flags, finish, layers, [dielectric, metal]);
    let [on_body, in_mirror, in_coat] = surroundings(frame, material, tables, surface, layers);
    let scattered = shares.body * finish.transmission.complement();
    let mut ambient = (on_body * layers.base_color).scaled(scattered) + in_mirror * shares.mirror;
    let mut passed = shares.body * finish.transmission * finish.openness;
    if uses(flags, SHEEN) {
        let left = (finish.sheen.largest() * layers.sheen_albedo).complement();
        ambient = ambient.scaled(left) + (on_body * finish.sheen).scaled(layers.sheen_albedo);
        passed = passed * left;
    }
    if uses(flags, CLEARCOAT) {
        ambient = lerp(ambient, in_coat, layers.coat_share);
        passed = passed * layers.coat_share.complement();
    }
    if uses(flags, TRANSMISSION) {
        return [ambient, seen_through(frame, material, tables, surface, layers).scaled(passed)];
    }
    [ambient, V3::constant(one, [0.0; 3])]
}

/// Adds the frame's lights to the `indirect_light`.
#[inline(always)]
fn add_lights<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    tables: &Tables,
    surface: &Surface<F>,
    layers: &Layers<F>,
    shadowing: &Shadowing<F>,
    [ambient, mut diffuse]: [V3<F>; 2],
) -> Lit<F> {
    let (flags, finish) = (material.flags, &surface.finish);
    let mut specular = V3::constant(layers.alpha, [0.0; 3]);
    for (index, light) in frame.lights[..frame.light_count as usize].iter().enumerate() {
        let LightSample { to_light, strength } =
            arrival(light, flags & light.flags, surface.position);
        let strength = in_shadow(flags, shadowing, index, strength);
        let [body, mirror] = scatter(material, tables, surface, layers, to_light);
        diffuse = diffuse + (body * light.diffuse).scaled(strength);
        specular = specular + (mirror * light.specular).scaled(strength);
    }
    // An occlusion map darkens the same creases as ambient occlusion, so only the darker
    // applies.
    let openness = finish.openness.min(shadowing.ambient);
    Lit {
        ambient: ambient.scaled(openness * material.terms[0]),
        diffuse: diffuse * [material.terms[1]; 3],
        specular: specular * [material.terms[2]; 3],
    }
}

#[inline(always)]
pub fn illuminate_physical<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    tables: &Tables,
    surface: &Surface<F>,
    layers: &Layers<F>,
    shadowing: &Shadowing<F>,
) -> Lit<F> {
    apart!(layers.alpha, {
        let indirect = indirect_light(frame, material, tables, surface, layers);
        add_lights(frame, material, tables, surface, layers, shadowing, indirect)
    })
}

/// The sum of the terms, and what the coat lets out of the surface's own glow.
#[inline(always)]
pub fn physical_sum<F: Lanes>(surface: &Surface<F>, layers: &Layers<F>, lit: &Lit<F>) -> V3<F> {
    let emission = surface.emission.scaled(layers.coat_share.complement());
    (lit.ambient + lit.diffuse) + (lit.specular + emission)
}
