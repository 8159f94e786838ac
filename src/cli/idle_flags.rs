//! Warns of flags that can change nothing in a picture, whatever their values, or that lack another.

use crate::console::warn_once;
use crate::scene::{Object, Settings, Topology};
use crate::{
    Background, Color, Environment, Error, Light, LightKind, Mode, Outline, Scene, Shading, Show,
    Terms, View,
};

const HIGHLIGHTS: &[&str] = &["ks", "shininess", "specular", "viewer"];
/// The other flags that matter only to a surface that is lit.
const LIGHTING: &[&str] =
    &["light", "ambient", "ka", "terms", "environment", "tone", "shadows", "occlusion"];

/// What a view that repaints the parts decides itself.
const LIGHTING_OF_SHOW: &[&str] = &[
    "light",
    "ambient",
    "ka",
    "kd",
    "emission",
    "terms",
    "environment",
    "tone",
    "shadows",
    "floor",
    "exposure",
    "shading",
    "sides",
    "gamma",
];

fn warning(scene: &Scene, flag: &str, reason: &str) -> String {
    let warning = Error::new(format!("--{flag} has no effect: {reason}"));
    warning.in_file(&scene.contents.file).to_string()
}

pub(super) fn warn(scene: &Scene, flag: &str, reason: &str) {
    warn_once(warning(scene, flag, reason));
}

pub(super) fn warn_of(scene: &Scene, view: &View) {
    warnings(scene, view).into_iter().flatten().for_each(warn_once);
}

/// `None` for a view that makes no sense, which gets its error when it is drawn.
pub(super) fn warnings(scene: &Scene, view: &View) -> Option<Vec<String>> {
    let chosen = scene.chosen(view).ok()?;
    let shown = chosen.as_deref().unwrap_or(scene);
    let settings = shown.settings(view).ok()?;
    let rules = rules(shown, view, &settings);
    let reason_for =
        |flag: &str| rules.iter().find(|it| it.0 && it.1.contains(&flag)).map(|it| it.2);
    let flags = view.flags().into_iter();
    let of_flags = flags.filter_map(|(flag, _)| Some(warning(scene, flag, reason_for(flag)?)));
    let lights = view.lights.iter().flatten().filter(|_| reason_for("light").is_none());
    let options = lights.flat_map(|it| idle_options(it, settings.terms, reason_for("ka")));
    let of_options =
        options.map(|(option, reason)| warning(scene, &format!("light's `{option}`"), reason));
    Some(of_flags.chain(of_options).chain(forgotten_size(scene, view, &settings)).collect())
}

/// Intrinsics whose principal point is far from the default picture's middle were meant for another.
fn forgotten_size(scene: &Scene, view: &View, settings: &Settings) -> Option<String> {
    let [width, height] = settings.size;
    let centre = view.intrinsics.filter(|_| view.size.or(scene.view.size).is_none())?.centre();
    let shares = centre / glam::DVec2::new(width.into(), height.into());
    ((shares - 0.5).abs().max_element() > 0.05)
        .then(|| format!("the intrinsics come with no size, so the picture is {width}x{height}"))
}

/// The options of a light that can change nothing, and why. Its ambient colour multiplies the same
/// term as `--ka`, which may be `without_ambient` for some reason.
fn idle_options(
    light: &Light,
    terms: Terms,
    without_ambient: Option<&'static str>,
) -> impl Iterator<Item = (&'static str, &'static str)> {
    let is_directional = matches!(light.kind, LightKind::Directional { .. });
    // `color` sets both.
    let is_own = |color: Color| light.diffuse != light.specular && color != Color::WHITE;
    let has_color = light.diffuse == light.specular && light.diffuse != Color::WHITE;
    let rules = [
        (
            is_directional && light.attenuation != [1.0, 0.0, 0.0],
            "atten",
            "a directional light has no distance",
        ),
        (
            without_ambient.is_some() && light.ambient != Color::BLACK,
            "ambient",
            without_ambient.unwrap_or_default(),
        ),
        (!terms.diffuse && is_own(light.diffuse), "diffuse", "--terms leaves out the diffuse term"),
        (
            !terms.specular && is_own(light.specular),
            "specular",
            "--terms leaves out the specular term",
        ),
        (
            !terms.diffuse && !terms.specular && has_color,
            "color",
            "--terms leaves out the diffuse and specular terms",
        ),
    ];
    rules.into_iter().filter(|it| it.0).map(|it| (it.1, it.2))
}

/// Whether it holds, the flags that are then idle, and why. The first that holds gives the reason.
type Rule = (bool, &'static [&'static str], &'static str);

/// `view` is what was `given`, with the rest taken from the file and from the look.
fn rules(scene: &Scene, given: &View, view: &Settings) -> Vec<Rule> {
    let any = |test: &dyn Fn(&Object) -> bool| scene.objects.iter().any(test);
    let has = |topology: Topology| any(&|it| it.mesh.0.topology == topology);
    let (mode, has_faces) = (view.mode_or_solid(), has(Topology::Triangles));
    let has_lines = has(Topology::Lines)
        || view.grid
        || matches!(mode, Mode::Wireframe | Mode::Edges)
        || view.outline != Outline::Off
        || any(&|it| it.style.wireframe.is_some());
    let has_cloud = any(&|it| it.mesh.0.topology == Topology::Points && !view.splats_of(it));
    let has_only_splats = scene.splats() > 0 && !any(&|it| !view.splats_of(it));
    let has_points = has_cloud || mode == Mode::Points;
    let is_lit = |it: &Object| it.mesh.0.has.normals && !it.material.unlit;
    let is_debug = view.is_debug_view();
    let is_unlit = !any(&is_lit) && view.show != Show::Backfaces;
    let is_physical = view.is_physical()
        && matches!(view.shading, None | Some(Shading::Phong))
        && view.show != Show::Backfaces
        && !any(&|it| is_lit(it) && it.material.physical.is_none());
    let lacks_values = given.show.is_some_and(|it| it.is_of_clouds() && !scene.contents.offers(it));
    let is_of_faces = view.show.is_of_solids();
    let has_legend = is_of_faces || view.show == Show::Height || view.show.is_of_clouds();
    let lacks_sky =
        view.background == Background::Environment && view.environment == Environment::None;
    let (terms, own_light) = (view.terms, "this --show has a light of its own");
    let (debug, unlit) = ("--show draws no lighting", "nothing in the scene is lit");
    vec![
        (scene.animation.is_none(), &["time", "frame", "animation"], "nothing is animated"),
        (!scene.contents.has_script, &["course"], "it is for scripts"),
        (lacks_values, &["show"], "no cloud here has that kind of value"),
        (
            view.show == Show::Uv && !any(&|it| it.mesh.0.has.uvs),
            &["show"],
            "no part has texture coordinates",
        ),
        (is_of_faces && !has_faces, &["show"], "there are no faces"),
        (
            !matches!(view.show, Show::Height | Show::Thickness),
            &["range"],
            "it is for --show height or thickness",
        ),
        (view.show != Show::Overhang, &["overhang-angle"], "it is for --show overhang"),
        (!has_legend, &["legend"], "this view has none"),
        (view.section.is_none(), &["caps"], "there is no --section"),
        (scene.fixtures.joints.is_empty(), &["skeleton"], "no part has a skin"),
        (scene.objects.len() < 2, &["explode"], "there is only one part"),
        (lacks_sky, &["background"], "there is no --environment"),
        (view.show.repaints(), LIGHTING_OF_SHOW, own_light),
        (view.show.repaints(), HIGHLIGHTS, own_light),
        (given.eye.is_some(), &["view"], "--eye places the camera"),
        (scene.view.eye.is_some(), &["fit"], "a script is always framed whole"),
        (given.camera.is_none(), &["camera-fit"], "it is for a file's --camera"),
        (given.fov.is_some(), &["camera-fit"], "--fov sets the field"),
        (given.intrinsics.is_some(), &["camera-fit"], "--intrinsics set the field"),
        (given.pose.is_none(), &["axes"], "it is for --pose"),
        (!any(&|it| it.material.texture.is_some()), &["mipmaps"], "there is no texture"),
        (view.aa == 1, &["shade"], "a pixel has one sample"),
        (!has_points, &["point-size"], "no points are drawn"),
        (!has_cloud, &["eye-dome", "fill-gaps"], "there is no cloud of points"),
        (scene.splats() == 0 && view.crop.is_none(), &["splats"], "there are no Gaussian splats"),
        (
            has_only_splats,
            &["opacity", "exposure", "kd", "emission", "materials"],
            "splats keep their own colours",
        ),
        (has_only_splats, &["mode"], "splats have no mode but points"),
        (given.point_size.is_some(), &["fill-gaps"], "--point-size sizes the points"),
        (!has_lines, &["line-width"], "no lines are drawn"),
        (!has_faces, &["cull", "outline", "fade-edges", "order"], "there are no faces"),
        (
            !has_faces && !has(Topology::Lines) && scene.splats() == 0,
            &["mode"],
            "there are only points",
        ),
        (mode == Mode::Points, &["cull"], "points have no front or back"),
        (mode != Mode::Solid, &["outline"], "outlines are for --mode solid"),
        (mode != Mode::Edges, &["fade-edges"], "it is for --mode edges"),
        (view.environment == Environment::None, &["environment-turn"], "there is no --environment"),
        (is_debug, HIGHLIGHTS, debug),
        (is_debug, LIGHTING, debug),
        (is_debug, &["kd", "emission", "exposure", "floor", "outline", "eye-dome", "gamma"], debug),
        (is_unlit, LIGHTING, unlit),
        (is_unlit, &["shading", "sides"], unlit),
        (is_unlit, HIGHLIGHTS, unlit),
        (!terms.specular, &["ks", "shininess", "specular"], "--terms leaves out the specular term"),
        (!terms.ambient, &["ambient", "ka"], "--terms leaves out the ambient term"),
        (
            is_physical,
            &["ka", "ks", "shininess", "specular"],
            "the materials are physical; add --materials phong",
        ),
    ]
}
