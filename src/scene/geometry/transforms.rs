//! Transforms beyond moving, scaling and turning about the origin, as matrices for
//! [`MatrixStack::compose`](crate::MatrixStack::compose) or [`Scene::add`](crate::Scene::add).
//!
//! A plane is given by a point on it and its normal. A direction need not be of unit length, but
//! one of no length gives a matrix of NaN, which no frame accepts.
//!
//! ```
//! use samepix::{glam::DVec3, transforms};
//!
//! let mirror = transforms::mirror([0.0, 1.0, 0.0], [0.0, 2.0, 0.0]);
//! assert_eq!(mirror.transform_point3(DVec3::new(5.0, 3.0, 0.0)), DVec3::new(5.0, -1.0, 0.0));
//! ```

use glam::{DAffine2, DMat2, DMat3, DMat4, DVec2, DVec3};

use crate::Result;
use crate::error::bail;

/// `linear`, with `point` held still.
fn about(point: DVec3, linear: DMat3) -> DMat4 {
    DMat4::from_mat3_translation(linear, point - linear * point)
}

/// Turns anticlockwise about the line through `point` along `axis`.
pub fn rotation_about(point: impl Into<DVec3>, axis: impl Into<DVec3>, degrees: f64) -> DMat4 {
    about(point.into(), DMat3::from_axis_angle(axis.into().normalize(), degrees.to_radians()))
}

/// Scales along each axis, holding `point` still.
pub fn scaling_about(point: impl Into<DVec3>, factors: impl Into<DVec3>) -> DMat4 {
    about(point.into(), DMat3::from_diagonal(factors.into()))
}

/// Multiplies each point's distance from a plane by `factor`.
pub fn scaling_along(point: impl Into<DVec3>, normal: impl Into<DVec3>, factor: f64) -> DMat4 {
    let normal = normal.into().normalize();
    let onto_normal = DMat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z);
    about(point.into(), DMat3::IDENTITY + onto_normal * (factor - 1.0))
}

/// Reflects in a plane.
pub fn mirror(point: impl Into<DVec3>, normal: impl Into<DVec3>) -> DMat4 {
    scaling_along(point, normal, -1.0)
}

/// Drops each point straight onto a plane.
pub fn projection(point: impl Into<DVec3>, normal: impl Into<DVec3>) -> DMat4 {
    scaling_along(point, normal, 0.0)
}

/// Casts each point onto a plane along the line from `eye`, as a lamp casts a shadow. This matrix
/// is not affine: apply it with `project_point3`.
pub fn projection_from(
    eye: impl Into<DVec3>,
    point: impl Into<DVec3>,
    normal: impl Into<DVec3>,
) -> DMat4 {
    let (eye, normal) = (eye.into().extend(1.0), normal.into().normalize());
    let plane = normal.extend(-normal.dot(point.into()));
    DMat4::IDENTITY * plane.dot(eye)
        - DMat4::from_cols(eye * plane.x, eye * plane.y, eye * plane.z, eye * plane.w)
}

/// Adds to each coordinate multiples of the others: `xy` times y to x, and so on.
pub fn shear([xy, xz, yx, yz, zx, zy]: [f64; 6]) -> DMat4 {
    DMat4::from_mat3(DMat3::from_cols_array(&[1.0, yx, zx, xy, 1.0, zy, xz, yz, 1.0]))
}

/// The one affine map of the plane that takes each point of `from` to the matching point of `to`.
/// Fails if the points of `from` lie on a line.
pub fn affine_from_points(from: [DVec2; 3], to: [DVec2; 3]) -> Result<DAffine2> {
    let sides = |[a, b, c]: [DVec2; 3]| DMat2::from_cols(b - a, c - a);
    let source = sides(from);
    if source.determinant().abs() <= 1e-12 * source.x_axis.length() * source.y_axis.length() {
        bail!("three points on a line do not fix an affine map");
    }
    let linear = sides(to) * source.inverse();
    Ok(DAffine2::from_mat2_translation(linear, to[0] - linear * from[0]))
}
