//! Warns of a picture that shows next to nothing, and finds the likely cause by trying other views.

use crate::console::warn_once;
use crate::render::parts_shown;
use crate::{Cull, Error, Fit, Frame, Image, Preset, Scene, View};

/// Flags that can hide a model. Those of one row are tried together.
const SUSPECTS: [&[&str]; 8] = [
    &["hide"],
    &["section"],
    &["near", "far"],
    &["opacity"],
    &["cull"],
    &["time", "frame", "animation", "knobs"],
    &["scene"],
    &["eye", "target", "camera", "framing", "fov", "view"],
];

/// A model that covers less than one pixel in so many is a speck.
const SPECK: usize = 2000;

/// `image` is the picture of `frame`, which is `scene` through `view`.
pub(super) fn warn_if_blank(scene: &Scene, view: &View, frame: &Frame, image: &Image) {
    let pixels = image.pixels();
    let mut others = pixels.iter().filter(|it| **it != pixels[0]);
    if others.nth(pixels.len() / SPECK).is_some() {
        return;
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
        _ => return,
    };
    warn_once(Error::new(warning).in_file(&scene.contents.file).to_string());
}

fn shows_a_part(frame: &Frame) -> bool {
    parts_shown(frame).iter().any(Option::is_some)
}

fn is_background(scene: &Scene, view: &View, image: &Image) -> bool {
    let [red, green, blue, alpha] = image.pixels()[0];
    alpha == 0
        || view.or(&scene.view).resolved().background_color().to_bytes() == [red, green, blue]
}

fn strays(scene: &Scene, view: &View) -> Option<String> {
    let view = view.or(&scene.view).resolved();
    let is_fitted_to_all = view.fit == Fit::All && view.eye.is_none() && view.framing.is_none();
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
    } else {
        "the model is clear, or too thin to cover a pixel; try --mode wireframe"
    };
    cause.into()
}
