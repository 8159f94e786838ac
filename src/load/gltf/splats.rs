//! `KHR_gaussian_splatting`, which makes a primitive's points Gaussian splats.

use glam::{DVec3, DVec4, Vec3};
use samepix_stages::gaussians::{Gaussian, Gaussians, Training};

use super::rows::Rows;
use super::schema::Primitive;
use crate::Result;
use crate::load::flaws::Flaws;
use crate::load::splats::{degree_of, mean_color, room_for};

const NAME: &str = "KHR_gaussian_splatting";

/// `None` unless the primitive has them. If it lacks some of their numbers it stays a cloud of points.
pub(super) fn gaussians(
    vertices: &Rows,
    primitive: &Primitive,
    flaws: &mut Flaws,
) -> Result<Option<Gaussians>> {
    let (extension, attributes) = (&primitive.extensions[NAME], &primitive.attributes);
    if !extension.is_object() {
        return Ok(None);
    }
    let name = |part: &str| format!("{NAME}:{part}");
    let scales = vertices.read(attributes, &name("SCALE"), DVec3::from)?;
    let rotations = vertices.read(attributes, &name("ROTATION"), DVec4::from)?;
    let opacities = vertices.read(attributes, &name("OPACITY"), |[it]| it)?;
    let mut colors: Vec<Vec<Vec3>> = Vec::new();
    for (degree, number) in (0..4).flat_map(|degree| (0..=2 * degree).map(move |it| (degree, it))) {
        let convert = |it: [f64; 3]| {
            if degree == 0 { mean_color(it.into()) } else { DVec3::from(it).as_vec3() }
        };
        match vertices.read(
            attributes,
            &name(&format!("SH_DEGREE_{degree}_COEF_{number}")),
            convert,
        )? {
            none if none.is_empty() => break,
            some => colors.push(some),
        }
    }
    let is_known =
        extension["kernel"].as_str().is_none_or(|it| it == "ellipse") && primitive.mode == Some(0);
    if !is_known || [scales.len(), rotations.len(), opacities.len(), colors.len()].contains(&0) {
        flaws.shapeless_clouds += 1;
        return Ok(None);
    }
    let is_linear = extension["colorSpace"] == "lin_rec709_display";
    let mut table = room_for(
        Training { degree: degree_of(colors.len() - 1), is_linear, is_antialiased: false },
        scales.len(),
    )?;
    for (index, ((scale, rotation), opacity)) in
        scales.into_iter().zip(rotations).zip(opacities).enumerate()
    {
        let colors = std::array::from_fn(|it| colors.get(it).map_or(Vec3::ZERO, |it| it[index]));
        let gaussian = Gaussian { scale, rotation, opacity, colors };
        flaws.splats += usize::from(!gaussian.is_finite());
        table.push(&gaussian);
    }
    Ok(Some(table))
}
