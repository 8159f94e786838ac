//! The course's picture, light and material, and the commands that change them for a whole script.

use glam::DVec3;

use super::diagnostics::Diagnostics;
use super::parser::Statement;
use crate::limits::MAX_LIGHTS;
use crate::{Color, Cull, Gamma, Light, Look, Material, View};

pub(super) const SIDE: u32 = 500;
/// The point x,y lands on the centre of the pixel in column x and row 499 - y.
const CENTRE: DVec3 = DVec3::new(249.5, 249.5, 0.0);

/// The lighting coefficients of `constants`: ambient, diffuse and specular for each channel in
/// turn.
pub(super) fn material(name: &str, numbers: &[f64]) -> Material {
    let term = |first: usize| Color::from([0, 3, 6].map(|channel| numbers[first + channel] as f32));
    Material {
        name: name.into(),
        ambient: term(0),
        specular: term(2),
        shininess: 4.0,
        ..Material::new(term(1))
    }
}

pub(super) fn plain_material() -> Material {
    material("", &[0.2, 0.5, 0.5].repeat(3))
}

/// For lines and wireframes: white, unless they name constants.
pub(super) fn ink(named: Option<&Material>) -> Material {
    Material { unlit: true, ..named.cloned().unwrap_or_else(|| Material::new(Color::WHITE)) }
}

fn color(bytes: &[f64]) -> Color {
    [0, 1, 2].map(|channel| (bytes[channel] / 255.0) as f32).into()
}

/// Scripts put a light's position and its colour in either order, so the order is guessed from the
/// values.
fn directional(is_named: bool, numbers: &[f64]) -> Light {
    let (first, second) = numbers.split_at(3);
    let is_no_color =
        |triple: &[f64]| triple.iter().any(|it| it.fract() != 0.0 || !(0.0..=255.0).contains(it));
    let is_small = |triple: &[f64]| triple.iter().all(|it| *it <= 2.0);
    let position_is_second = match (is_no_color(first), is_no_color(second)) {
        (true, true) => !is_named,
        (true, false) => false,
        (false, true) => true,
        (false, false) => !is_named || (!is_small(first) && is_small(second)),
    };
    let (position, bytes) = if position_is_second { (second, first) } else { (first, second) };
    Light::directional(DVec3::from_slice(position)).color(color(bytes))
}

fn light(statement: &Statement) -> Option<Light> {
    let numbers = &statement.numbers[..];
    let or = |index: usize, default: f64| numbers.get(index).copied().unwrap_or(default);
    let point = |index: usize| DVec3::from_slice(&numbers[index..]);
    Some(match statement.keyword.text {
        "light" => directional(statement.word("name").is_some(), numbers),
        "point_light" => Light {
            attenuation: [or(6, 1.0), or(7, 0.0), or(8, 0.0)],
            ..Light::point(point(0)).color(color(&numbers[3..]))
        },
        "spot_light" => {
            Light::spot(point(0), point(6), numbers[9], or(10, 0.0)).color(color(&numbers[3..]))
        }
        _ => return None,
    })
}

/// The view of a script with these statements, which apply wherever they appear in it.
pub(super) fn view(statements: &[Statement], diagnostics: &mut Diagnostics) -> View {
    let last = |keyword: &str| statements.iter().rfind(|it| it.keyword.text == keyword);
    let ambient = last("ambient").map_or(color(&[50.0; 3]), |it| color(&it.numbers));
    // It names its look, so that it is lit as its author wrote it in the window too.
    let mut view = View::new()
        .look(Look::Classic)
        .size([SIDE; 2])
        .aa(1)
        .gamma(Gamma::None)
        .cull(Cull::Back)
        .background(Color::BLACK)
        .ambient(ambient);

    if last("chaos").is_some() {
        view = view.point_size(1.0);
    }

    let lights: Vec<(&Statement, Light)> =
        statements.iter().filter_map(|it| Some((it, light(it)?))).collect();
    for (index, (statement, light)) in lights.iter().enumerate() {
        match light.validate() {
            Err(cause) => diagnostics.error(statement.keyword, cause),
            Ok(()) if index == MAX_LIGHTS => diagnostics
                .error(statement.keyword, format!("a script has at most {MAX_LIGHTS} lights")),
            Ok(()) => view = view.light(light.clone()),
        }
    }
    if lights.is_empty() {
        view = view.light(Light { follows_camera: true, ..Light::directional([0.5, 0.75, 1.0]) });
    }

    // The focal length is the distance at which one unit is one pixel.
    let (camera, focal) = (last("camera"), last("focal"));
    let length = focal.map_or(1000.0, |it| it.numbers[0]);
    let [eye, aim] = camera.map_or([CENTRE + DVec3::Z * length, CENTRE], |it| {
        [0, 3].map(|at| DVec3::from_slice(&it.numbers[at..]))
    });
    let length = if focal.is_some() { length } else { eye.distance(aim) };
    match camera.filter(|_| eye == aim).or(focal.filter(|_| length <= 0.0)) {
        Some(it) if it.keyword.text == "focal" => {
            diagnostics.error(it.number_tokens[0], "a focal length must be more than 0")
        }
        Some(it) => {
            diagnostics.error(it.keyword, "the camera's eye is on the point that it aims at")
        }
        None => {}
    }
    let fov = 2.0 * libm::atan(f64::from(SIDE) / 2.0 / length).to_degrees();
    view.eye(eye).target(aim).fov(fov.clamp(0.001, 179.0)).ortho(camera.or(focal).is_none())
}
