//! Splats by the paper's formulas, in f64, with matrices where the stages have their own arrangements.

use std::f64::consts::PI;

use fastrand::Rng;
use samepix::glam::dcamera::rh::view::look_at_mat4;
use samepix::glam::*;

#[derive(Clone)]
pub struct Splat {
    pub centre: DVec3,
    pub scale: DVec3,
    pub rotation: DQuat,
    pub opacity: f64,
    /// 1, 4, 9 or 16 coefficients.
    pub harmonics: Vec<DVec3>,
}

/// The harmonic of degree 0.
pub const CONSTANT: f64 = 0.28209479177387814;

impl Splat {
    pub fn ball(centre: [f64; 3], radius: f64, color: [f64; 3], opacity: f64) -> Self {
        let (scale, harmonics) =
            (DVec3::splat(radius), vec![(DVec3::from(color) - 0.5) / CONSTANT]);
        Self { centre: centre.into(), scale, rotation: DQuat::IDENTITY, opacity, harmonics }
    }
}

/// Within a unit of the origin.
pub fn cloud(seed: u64, count: usize, degree: usize, size: f64) -> Vec<Splat> {
    let mut random = Rng::with_seed(seed);
    let mut vector = || DVec3::from([0; 3].map(|_| 2.0 * random.f64() - 1.0));
    let splat = |_| Splat {
        centre: vector(),
        scale: vector().exp() * size,
        rotation: DQuat::from_scaled_axis(vector() * 3.0),
        opacity: 0.53 + 0.47 * vector().x,
        harmonics: (0..(degree + 1).pow(2))
            .map(|it| vector() * if it == 0 { 1.7 } else { 0.25 })
            .collect(),
    };
    (0..count).map(splat).collect()
}

/// The real spherical harmonic with the Condon-Shortley phase, from the associated Legendre polynomials.
fn harmonic(index: usize, way: DVec3) -> f64 {
    let degree = index.isqrt() as i32;
    let order = index as i32 - degree * (degree + 1);
    let (m, factorial) = (order.abs(), |n: i32| (1..=n).map(f64::from).product::<f64>());
    let first: f64 = (0..m).map(|it| -f64::from(2 * it + 1) * way.truncate().length()).product();
    let (_, legendre) = (m + 1..=degree).fold((0.0, first), |(before, last), l| {
        (
            last,
            (f64::from(2 * l - 1) * way.z * last - f64::from(l + m - 1) * before)
                / f64::from(l - m),
        )
    });
    let angle = f64::from(m) * way.y.atan2(way.x);
    let around = if order == 0 {
        1.0
    } else {
        2.0_f64.sqrt() * if order < 0 { angle.sin() } else { angle.cos() }
    };
    (f64::from(2 * degree + 1) / (4.0 * PI) * factorial(degree - m) / factorial(degree + m)).sqrt()
        * legendre
        * around
}

/// It looks at the origin, with y up.
#[derive(Clone, Copy)]
pub struct Camera {
    pub eye: DVec3,
    pub focal: DVec2,
    /// As OpenCV has it.
    pub centre: DVec2,
    pub is_ortho: bool,
}

/// One splat in the picture, or a sheet that fills it.
pub struct Layer {
    pub depth: f64,
    pub color: DVec3,
    pub opacity: f64,
    /// The centre and the inverse of the covariance.
    pub ellipse: Option<(DVec2, DMat2)>,
}

impl Layer {
    pub fn of(splat: &Splat, place: DMat4, camera: Camera, is_antialiased: bool) -> Self {
        let to_eye = look_at_mat4(camera.eye, DVec3::ZERO, DVec3::Y) * place;
        let eye = to_eye.transform_point3(splat.centre);
        let project = |it: DVec3| {
            let w = if camera.is_ortho { camera.eye.length() } else { -it.z };
            camera.centre + camera.focal * DVec2::new(it.x, -it.y) / w
        };
        // The Jacobian is taken by differences.
        let axes = DMat3::from_mat4(to_eye)
            * DMat3::from_quat(splat.rotation)
            * DMat3::from_diagonal(splat.scale);
        let seen = [0, 1, 2].map(|it| {
            (project(eye + axes.col(it) * 1e-5) - project(eye - axes.col(it) * 1e-5)) / 2e-5
        });
        let sharp: DMat2 = seen.map(|it| DMat2::from_cols(it * it.x, it * it.y)).into_iter().sum();
        let blurred = sharp + DMat2::IDENTITY * 0.3;
        let fading =
            if is_antialiased { (sharp.determinant() / blurred.determinant()).sqrt() } else { 1.0 };
        let way = to_eye
            .inverse()
            .transform_vector3(if camera.is_ortho { DVec3::NEG_Z } else { eye })
            .normalize();
        let color: DVec3 =
            splat.harmonics.iter().enumerate().map(|(index, it)| it * harmonic(index, way)).sum();
        Self {
            depth: -eye.z,
            color: (color + 0.5).max(DVec3::ZERO),
            opacity: splat.opacity * fading,
            ellipse: Some((project(eye), blurred.inverse())),
        }
    }

    fn alpha_at(&self, pixel: DVec2) -> f64 {
        let Some((centre, inverse)) = self.ellipse else { return self.opacity };
        let alpha = self.opacity * (-0.5 * (pixel - centre).dot(inverse * (pixel - centre))).exp();
        if alpha < 1.0 / 255.0 { 0.0 } else { alpha.min(0.99) }
    }
}

/// For each pixel, its colour weighted by its alpha, that alpha, and the depth at which that reaches a half.
pub fn blend(mut layers: Vec<Layer>, [width, height]: [u32; 2]) -> Vec<(DVec3, f64, f64)> {
    layers.sort_by(|a, b| a.depth.total_cmp(&b.depth));
    let pixels = (0..height).flat_map(|y| (0..width).map(move |x| DVec2::new(x.into(), y.into())));
    let blend = |pixel: DVec2| {
        layers.iter().fold((DVec3::ZERO, 0.0, f64::INFINITY), |(color, alpha, median), layer| {
            let share = (1.0 - alpha) * layer.alpha_at(pixel);
            (
                color + layer.color * share,
                alpha + share,
                if alpha + share >= 0.5 { median.min(layer.depth) } else { median },
            )
        })
    };
    pixels.map(blend).collect()
}
