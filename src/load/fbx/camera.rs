//! What an FBX camera sees.

use super::objects::Object;
use crate::load::draft::Lens;

const MILLIMETRES_AN_INCH: f64 = 25.4;
/// What a parallel projection shows at a zoom of 1, in the file's units.
const PARALLEL_EXTENT: f64 = 30.0;

/// Its lens and its aspect. The file's `unit` has so many metres.
pub(super) fn lens(camera: &Object, unit: f64) -> (Lens, f64) {
    let positive = |name: &str| camera.number(name).filter(|it| *it > 0.0);
    let film = [positive("FilmWidth").unwrap_or(0.816), positive("FilmHeight").unwrap_or(0.612)];
    let either = |name: &str, old: &str| positive(name).or(positive(old));
    let sides = either("AspectWidth", "AspectW").zip(either("AspectHeight", "AspectH"));
    let aspect = match (camera.number("AspectRatioMode"), sides) {
        (Some(3.0), Some((_, height))) => height.recip(),
        (Some(4.0), Some((width, _))) => width,
        (_, Some((width, height))) => width / height,
        (_, None) => film[0] / film[1],
    };
    // Whether the picture takes the film's width, and not its height.
    let is_wider = aspect > film[0] / film[1];
    let fits_width = match camera.number("GateFit") {
        Some(2.0) => true,
        Some(3.0) => is_wider,
        Some(4.0) => !is_wider,
        _ => false,
    };
    if camera.number("CameraProjectionType") == Some(1.0) {
        let extent = PARALLEL_EXTENT * positive("OrthoZoom").unwrap_or(1.0) * unit;
        return (Lens::Parallel(if fits_width { extent / aspect } else { extent } / 2.0), aspect);
    }
    let tangent = |name: &str| libm::tan(positive(name).unwrap_or(40.0).to_radians() / 2.0);
    let height = if fits_width { film[0] / aspect } else { film[1] };
    let tangent = match camera.number("ApertureMode") {
        Some(0.0) => tangent("FieldOfViewY"),
        Some(1.0) => tangent("FieldOfView") / aspect,
        Some(3.0) => height * MILLIMETRES_AN_INCH / 2.0 / positive("FocalLength").unwrap_or(35.0),
        _ => tangent("FieldOfView"),
    };
    (Lens::Perspective(tangent), aspect)
}
