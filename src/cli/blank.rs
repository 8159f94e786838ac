//! Warns of a picture that shows next to nothing, and finds the likely cause by trying other views.

use crate::console::warn_once;
use crate::render::parts_shown;
use crate::{CameraAxes, Cull, Error, Fit, Frame, Image, Preset, Rendered, Scene, View};

/// Flags that can hide a model. Those of one row are tried together.
const SUSPECTS: [&[&str]; 9] = [
    &["hide"],
    &["section"],
    &["crop"],
    &["near", "far"],
    &["opacity"],
    &["cull"],
    &["time", "frame", "animation", "knobs"],
    &["scene"],
    &["eye", "target", "pose", "camera", "framing", "fov", "intrinsics", "view"],
];

/// A model that covers less than one pixel in so many is a speck.
const SPECK: usize = 2000;

/// Whether all its pixels are alike, or show no part.
pub(super) fn is_even(rendered: &Rendered) -> bool {
    has_empty_arrays(rendered) || rendered.image.as_ref().is_some_and(Image::is_one_color)
}

fn has_empty_arrays(rendered: &Rendered) -> bool {
    rendered.arrays.as_ref().is_some_and(|it| it.parts.iter().all(|it| *it < 0))
}

/// `rendered` is what was drawn of `frame`, which is `scene` through `view`.
pub(super) fn warning(
    scene: &Scene,
    view: &View,
    frame: &Frame,
    rendered: &Rendered,
) -> Option<String> {
    if !has_empty_arrays(rendered) {
        return warning_of_picture(scene, view, frame, rendered.image.as_ref()?);
    }
    let cause = strays(scene, view).unwrap_or_else(|| cause(scene, view, frame));
    Some(
        Error::new(format!("the arrays show nothing: {cause}"))
            .in_file(&scene.contents.file)
            .to_string(),
    )
}

pub(super) fn warn_if_blank(scene: &Scene, view: &View, frame: &Frame, image: &Image) {
    warning_of_picture(scene, view, frame, image).into_iter().for_each(warn_once);
}

fn warning_of_picture(scene: &Scene, view: &View, frame: &Frame, image: &Image) -> Option<String> {
    let pixels = image.pixels();
    let mut others = pixels.iter().filter(|it| **it != pixels[0]);
    if others.nth(pixels.len() / SPECK).is_some() {
        return None;
    }
    // A wall that fills the view may have one colour too.
    let is_blank =
        image.is_one_color() && (!shows_a_part(frame) || is_background(scene, view, image));
    let warning = match strays(scene, view) {
        Some(cause) if !is_blank => format!("the model is a speck in the picture: {cause}"),
        strays if is_blank => {
            let cause = strays.unwrap_or_else(|| cause(scene, view, frame));
            format!("the picture shows only background: {cause}")
        }
        _ => return None,
    };
    Some(Error::new(warning).in_file(&scene.contents.file).to_string())
}

fn shows_a_part(frame: &Frame) -> bool {
    parts_shown(frame).is_ok_and(|it| it.iter().any(Option::is_some))
}

fn is_background(scene: &Scene, view: &View, image: &Image) -> bool {
    let [red, green, blue, alpha] = image.pixels()[0];
    alpha == 0
        || view.or(&scene.view).resolved().background_color().to_bytes() == [red, green, blue]
}

fn strays(scene: &Scene, view: &View) -> Option<String> {
    let view = view.or(&scene.view).resolved();
    let is_fitted_to_all =
        view.fit == Fit::All && view.eye.is_none() && view.pose.is_none() && view.framing.is_none();
    is_fitted_to_all.then(|| scene.bulk_and_strays()).flatten()?;
    Some("a few vertices lie far from the rest; --fit bulk frames the rest".into())
}

fn cause(scene: &Scene, view: &View, frame: &Frame) -> String {
    let shows = |view: &View| Frame::new(scene, view).is_ok_and(|it| shows_a_part(&it));
    let given = view.flags();
    if shows_a_part(frame) {
        return match view.opacity {
            Some(0.0) => "--opacity 0 makes the model clear".into(),
            _ => "the model is clear, or has the background's colour; try another --background"
                .into(),
        };
    }
    if let Some(pose) = view.pose {
        let is_opengl = view.axes == Some(CameraAxes::OpenGl);
        let other = if is_opengl { CameraAxes::OpenCv } else { CameraAxes::OpenGl };
        let slips = [
            (view.clone().axes(other), format!("in {other}'s axes")),
            (
                view.clone().pose(pose.inverse()),
                "the inverse of one from the camera to the world".into(),
            ),
        ];
        let slips: Vec<String> =
            slips.into_iter().filter(|it| shows(&it.0)).map(|it| it.1).collect();
        if !slips.is_empty() && !shows(&view.without(&["near", "far", "hide", "section"])) {
            return format!(
                "the camera looks away from the model; is the pose {}?",
                slips.join(", or ")
            );
        }
    }
    for suspects in SUSPECTS {
        let names =
            given.iter().filter(|it| suspects.contains(&it.0)).map(|it| format!("--{}", it.0));
        let names: Vec<String> = names.collect();
        if !names.is_empty() && shows(&view.without(suspects)) {
            return format!("without {} the model shows", names.join(" and "));
        }
    }
    let plain = view.without(&SUSPECTS.concat());
    let cause = if scene.bounds().is_none() {
        "there is nothing to draw"
    } else if shows(&view.clone().cull(Cull::None)) {
        "all its faces are turned away; --cull none draws them"
    } else if shows(&plain) {
        "the flags together leave nothing of the model in view"
    } else if scene.contents.has_script && shows(&plain.clone().preset(Preset::Front)) {
        "the script draws outside its picture; --view front frames what it draws"
    } else if scene.splats() > 0 {
        "its splats are too faint; --mode points draws their centres"
    } else {
        "the model is clear, or too thin to cover a pixel; try --mode wireframe"
    };
    cause.into()
}
