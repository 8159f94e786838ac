//! Tests each stage's WGSL against its Rust twin: the same functions, and the same bits from them.

mod harness;
mod inputs;
mod words;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use samepix_gpu::shader::source::{Arithmetic, Source};

use super::Adapter;
use super::tests::REASSOCIATIONS;
use super::tests::drivers::Driver;
use harness::{Cases, Comparison, compare};
use inputs::Dice;
use samepix_stages::constants::*;
use samepix_stages::features::{
    DEBUG_VIEW, EYE_DOME, LAYERED, OCCLUDED, PHYSICAL, SHADOWED, TRANSMISSION, UNLIT, VERTEX_LIT,
};
use samepix_stages::params::Outlook;
use samepix_stages::{
    arrays, brdf, clip, cluster, coverage, facet, floor, haze, horizon, lighting, occlusion,
    resolve, shade, shadow, splat, strict, surface, tables, texture, transform,
};

/// Each entry makes a function's arguments, and says what Rust returns for them. The functions
/// that these call are compared through them, with the arguments that they can really get.
fn comparisons() -> Vec<Comparison> {
    macro_rules! twins {
        ($($name:ident $(without [$features:expr])? |$dice:pat_param| ($($argument:ident = $value:expr),*) => $result:expr;)*) => {
            vec![$(compare(stringify!($name), |$dice: &mut Dice| {
                $(let $argument = $value;)*
                (($($argument,)*), $result)
            })$(.without($features))?),*]
        };
    }
    twins! {
        reciprocal |d| (x = d.positive(120)) => strict::reciprocal(x);
        rsqrt |d| (x = d.positive(120)) => strict::rsqrt(x);
        logarithm |d| (x = d.positive(120)) => strict::logarithm(x);
        exponential |d| (x = d.signed(40).min(60.0)) => strict::exponential(x);
        power |d| (x = d.signed(90), exponent = d.positive(40)) => strict::power(x, exponent);
        cross3 |d| (a = d.vector(40), b = d.vector(40)) => strict::cross3(a, b);
        normalized |d| (v = d.vector(40)) => strict::normalized(v);
        lerp |d| (a = d.vector(40), b = d.vector(40), t = d.share()) => strict::lerp(a, b, t);

        to_eye |d| (draw = d.draw, stored = d.vector(0)) => transform::to_eye(&draw, stored);
        corners_to_eye |d| (draw = d.draw, corners = d.corners) => d.eye();
        project |d| (eye = d.eye()[0]) => transform::project(&d.frame, eye);
        ray_through |d| (sample = d.sample) => transform::ray_through::<f32>(&d.frame, sample);
        outline |d| (flags = d.draw.flags, eye = d.eye()) => clip::outline(&d.frame, flags, eye);

        footprint |d| (draw = d.draw, outlook = Outlook::new(&d.frame, &draw), bounds = d.cluster)
            => cluster::footprint(&d.frame, &draw, &outlook, &bounds);

        id_of |d| (primitive = d.random.u32(..1 << 30), is_back = d.random.bool())
            => coverage::id_of(primitive, is_back);
        set_up |d| (flags = d.draw.flags, a = d.projected(), b = d.projected(), c = d.projected())
            => coverage::set_up(&d.frame, flags, [a, b, c]);
        edge_value |d| (edge = d.triangle().edges[0], sample = d.sample)
            => coverage::edge_value(&edge, sample) as i32;
        pixels_in_box |d| (triangle = d.triangle(), offset = d.sample.map(|it| it % PIXEL))
            => coverage::pixels_in_box(&triangle, offset);
        covers |d| (triangle = d.triangle(), sample = d.sample) => coverage::covers(&triangle, sample);
        depth_at |d| (plane = d.triangle().plane, sample = d.sample.map(|it| it as f32))
            => coverage::depth_at(&plane, sample);

        unpack |d| (is_srgb = d.random.bool(), word = d.random.i32(..)) => texture::unpack::<f32>(is_srgb, word);
        sample_map |d| (map = d.map(), uv = d.pair(20), steps = [d.pair(12), d.pair(12)])
            => texture::sample_map(&map, inputs::texels(map.first_texel), uv, steps);

        illuminate |d| (
            material = d.material,
            position = d.vector(0),
            normal = strict::normalized(d.vector(2)),
            specular = d.color().rgb,
            shadowing = lighting::Shadowing { lights: [0; 4].map(|_| d.share()), ambient: d.share() }
        ) => lighting::illuminate(&d.frame, &material, position, normal, specular, &shadowing);

        prepare |d| (draw = d.draw, material = d.material, corners = d.corners, id = d.id) => d.facet();
        locate |d| (facet = d.facet(), ray = d.ray()) => facet::locate(&facet, ray);
        alpha_at |d| (material = d.material, facet = d.facet(), ray = d.ray())
            => surface::alpha_at(&d.frame, &material, d.maps, &facet, ray);
        surface_at |d| (
            draw = d.draw,
            material = d.material,
            facet = d.facet(),
            ray = d.ray(),
            hit = facet::locate(&facet, ray)
        ) => d.surface();
        // With every feature at once these two would be slow to compile.
        radiance without [VERTEX_LIT | LAYERED] |d| (
            material = d.lacking(VERTEX_LIT | LAYERED).material,
            surface = d.surface(),
            shadowing = d.shadowing()
        ) => shade::radiance(&d.frame, &material, d.tables, &surface, &shadowing);
        radiance without [VERTEX_LIT | UNLIT | DEBUG_VIEW] |d| (
            material = d.with(LAYERED).material,
            surface = d.surface(),
            shadowing = d.shadowing()
        ) => shade::radiance(&d.frame, &material, d.tables, &surface, &shadowing);
        measure |d| (flags = d.draw.flags, surface = d.surface(), hit = facet::locate(&d.facet(), d.ray()))
            => arrays::measure(flags, &surface, &hit);
        tone_map |d| (material = d.material, light = d.vector(40)) => shade::tone_map(&material, light);
        shade without [PHYSICAL] |d| (material = d.lacking(PHYSICAL).material, surface = d.surface())
            => shade::shade(&d.frame, &material, d.tables, &surface);

        ggx |d| (alpha = d.alpha(), normal = d.direction(), half = d.direction(), n_dot_v = d.cosine(), n_dot_l = d.share())
            => brdf::ggx(alpha, normal, half, n_dot_v, n_dot_l);
        pack_light |d| (light = d.vector(40)) => tables::pack_light(light);
        environment_light |d| (direction = d.surrounded().direction(), roughness = d.share())
            => tables::environment_light(&d.frame, d.tables, direction, roughness);
        backdrop_light |d| (point = d.with(TRANSMISSION).vector(0), blur = d.positive(10))
            => tables::backdrop_light(&d.frame, d.tables, point, blur);
        tent |d| (line = [0; 4].map(|_| d.vector(16))) => tables::tent(line);

        shadows_at |d| (shadow_point = d.with(SHADOWED).surface().shadow_point) => shadow::shadows_at(&d.frame, d.tables, &shadow_point);
        openness_at |d| (position = d.with(OCCLUDED).surface().position, normal = d.direction())
            => occlusion::openness_at(&d.frame, d.tables, position, normal);
        eye_dome |d| (position = d.with(EYE_DOME).surface().position) => occlusion::eye_dome(&d.frame, d.tables, position);
        unproject |d| (place = d.before(UNPROJECT)) => horizon::unproject(&d.frame, d.unfiltered(), place);
        occlude |d| (place = d.before(OCCLUDE)) => horizon::occlude(&d.frame, d.unfiltered(), place);
        smoothed |d| (place = d.before(SMOOTH), stride = d.random.i32(1..3))
            => horizon::smoothed(&d.frame, d.unfiltered(), place, stride);
        blur_across |d| (place = d.before(BLUR_ACROSS)) => floor::blur_across(&d.frame, d.unfiltered(), place);
        blur_down |d| (place = d.before(BLUR_DOWN)) => floor::blur_down(&d.frame, d.unfiltered(), place);
        darkness_at |d| (pixel = d.over_floor().sample.map(|it| it / PIXEL)) => floor::darkness_at::<f32>(&d.frame, d.tables, pixel);
        empty_color |d| () => floor::empty_color(&d.frame);
        add_background |d| (darkness = d.share(), sum = d.color()) => floor::add_background(&d.frame, darkness, sum);

        add_behind |d| (sum = d.color(), transmittance = d.share(), surface = d.color()) => {
            let (mut sum, mut transmittance) = (sum, transmittance);
            resolve::add_behind(&mut sum, &mut transmittance, surface);
            (sum, transmittance)
        };
        ellipse_of |d| (draw = d.with_splat().draw, words = d.splat.0, first = d.splat.1, eye = d.splat.2)
            => splat::ellipse_of(&d.frame, &draw, inputs::texels(words), first, eye);
        splat_color |d| (draw = d.with_splat().draw, words = d.splat.0, first = d.splat.1, eye = d.splat.2)
            => splat::splat_color(&d.frame, &draw, inputs::texels(words), first, eye);
        splat_measures |d| (part = d.random.i32(0..500_000), eye = d.vector(0)) => splat::splat_measures(part, eye);
        splat_alpha |d| (shape = d.vector(4), peak = -8.0 * d.share(), offset = d.pair(25))
            => haze::splat_alpha(shape, peak, offset);
        add_splat |d| (before = d.color(), color = d.vector(4), alpha = d.share(), is_measured = d.random.bool())
            => haze::add_splat(before, color, alpha, is_measured);
        add_through |d| (mixture = d.mixture(), transmittance = d.share(), surface = d.color(), before = d.color()) => {
            let (mut mixture, mut transmittance) = (mixture, transmittance);
            haze::add_through(&mut mixture, &mut transmittance, surface, before);
            (mixture, transmittance)
        };
        resolve_mixture |d| (darkness = d.share(), mixture = d.mixture()) => haze::resolve_mixture(&d.frame, darkness, mixture);
        encode |d| (light = d.share()) => resolve::encode(light);
        resolve |d| (sum = d.color()) => resolve::resolve(&d.frame, sum);
    }
}

on_each_driver!(twins_return_the_same_bits);
fn twins_return_the_same_bits(adapter: &Adapter) {
    static ALL: LazyLock<Vec<Cases>> = LazyLock::new(|| {
        comparisons().iter().map(|it| it.prepare(Source::stages(Arithmetic::Fenced))).collect()
    });
    ALL.iter().for_each(|it| it.run(adapter).unwrap());
}

#[test]
fn a_sum_or_a_product_in_another_order_is_caught() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    let comparison = comparisons().into_iter().find(|it| it.name == "illuminate").unwrap();
    for (old, new) in REASSOCIATIONS {
        let source = Source::stages(Arithmetic::Fenced).replacing(old, new);
        assert!(comparison.prepare(source).run(&adapter).expect_err(new).contains("illuminate"));
    }
}

on_each_driver!(the_operators_are_ieee_754);
fn the_operators_are_ieee_754(adapter: &Adapter) {
    static BOTH: LazyLock<[Cases; 2]> = LazyLock::new(|| {
        let all = "fn all_four(a: f32, b: f32) -> array<vec4f, 2> {
            let pair = vec2(a, b);
            let scaled = a * vec3(pair, b);
            return array(vec4(a + b, a - b, a * b, floor(a)), vec4(pair - pair.yx, scaled.z, (pair.xyxy + b).x));
        }";
        let comparison = compare("all_four", |dice| {
            let (a, b) = (dice.signed(40), dice.signed(40));
            ((a, b), [a + b, a - b, a * b, a.floor(), a - b, b - a, a * b, a + b])
        });
        let comparison = comparison.with_cases(1 << 17);
        [Arithmetic::Fenced, Arithmetic::Soft]
            .map(|it| comparison.prepare(Source::stages(it).and(&[("test", all)])))
    });
    BOTH.iter().for_each(|it| it.run(adapter).unwrap());
}

/// The names of a file's functions, in order, except those whose comment says `No twin:`.
fn functions_with_twins(text: &str) -> Vec<&str> {
    let (mut names, mut is_excused) = (Vec::new(), false);
    for line in text.split("#[cfg(test)]").next().unwrap().lines().map(str::trim) {
        if line.starts_with("//") || line.starts_with("#[") {
            is_excused |= line.contains("No twin: ");
            continue;
        }
        let name = line.split_once("fn ").and_then(|(_, rest)| rest.split(['(', '<']).next());
        names.extend(name.filter(|_| !std::mem::take(&mut is_excused)));
    }
    names
}

/// The name, the Rust and the WGSL of each stage.
fn stages() -> Vec<(String, String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths =
        root.join("crates/stages/src/stages").read_dir().unwrap().map(|it| it.unwrap().path());
    let named = paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), path));
    // `lanes` is what WGSL has built in.
    let stages = named.filter(|(name, _)| !["mod", "lanes"].contains(&&**name));
    let read = |path: &Path| std::fs::read_to_string(path).unwrap();
    stages
        .map(|(name, path)| {
            (name.clone(), read(&path), read(&root.join(format!("shaders/{name}.wgsl"))))
        })
        .collect()
}

#[test]
fn every_function_of_a_stage_has_a_twin_or_says_why_not() {
    for (name, rust, wgsl) in stages() {
        assert_eq!(functions_with_twins(&rust), functions_with_twins(&wgsl), "{name}");
    }
    let text = "fn a() {}\n// No twin: why.\n#[inline]\nfn b() {}\n\npub fn c<F>() {}";
    assert_eq!(functions_with_twins(text), ["a", "c"]);
}

#[test]
fn every_function_of_a_stage_is_compared() {
    let stages = stages();
    let wgsl: String = stages.iter().map(|(.., wgsl)| &**wgsl).collect();
    let code: String = wgsl.lines().flat_map(|it| [it.split("//").next().unwrap(), "\n"]).collect();
    let bodies = code.split("\nfn ").skip(1).map(|it| it.split_once('(').unwrap());
    let bodies: Vec<(&str, &str)> = bodies.collect();
    let mut unreached: BTreeSet<&str> = bodies.iter().map(|(name, _)| *name).collect();
    let mut reached: Vec<&str> = comparisons().iter().map(|it| it.name).collect();
    while let Some(name) = reached.pop() {
        if unreached.remove(name) {
            let (_, body) = bodies.iter().find(|it| it.0 == name).unwrap();
            let is_in_name = |it: char| it.is_alphanumeric() || it == '_';
            reached.extend(body.split('(').filter_map(|it| it.rsplit(|it| !is_in_name(it)).next()));
        }
    }
    assert_eq!(unreached, BTreeSet::new());
}
