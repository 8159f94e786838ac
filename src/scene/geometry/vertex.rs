//! How a vertex is stored.
//!
//! Positions are kept as f32 within about one unit of zero, beside the f64 [`Placement`] that
//! puts them back. So a model at map coordinates, or one a micron wide, keeps its detail.

use glam::{DMat4, DVec3, Vec2, Vec3};

use super::bounds::{Bounds, Spread};

/// Beyond this a texture coordinate has no fraction left to sample with.
const MAX_UV: f32 = 8_388_608.0;

/// Stored values below this become zero, which keeps denormal numbers out of the renderers.
const NEGLIGIBLE: f32 = 1.0 / (1_u64 << 40) as f32;

/// The map from stored positions to a mesh's own coordinates. Meshes that must meet without
/// cracks share one, so that equal points round equally.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    origin: DVec3,
    scale: f64,
}

impl Placement {
    pub const IDENTITY: Self = Self { origin: DVec3::ZERO, scale: 1.0 };

    /// Positions that are this many times their own spread from the origin round by half a pixel.
    const TOO_FAR: f64 = 16_384.0;

    /// `None` if there are no positions.
    pub fn around(positions: impl Iterator<Item = DVec3> + Clone) -> Option<Self> {
        let mut count: usize = 0;
        let bounds = Bounds::around(positions.clone().inspect(|_| count += 1))?;
        Some(Self::within(bounds, Spread::of(positions, count)))
    }

    /// For positions whose box and spread are known.
    pub(super) fn within(bounds: Bounds, spread: Option<Spread>) -> Self {
        // A power of two and a round origin, so that round coordinates are stored exactly.
        let reach = bounds.size().max_element() * 0.5;
        if reach < f64::MIN_POSITIVE.sqrt() {
            return Self { origin: bounds.min, scale: 1.0 };
        }
        let scale = libm::ldexp(1.0, libm::ilogb(reach) + 1);
        let step = scale / 16.0;
        let origin = (bounds.centre() / step).round() * step;
        // A few stray vertices must not draw the origin, and so the precision, away from the rest.
        let spread = spread.filter(|it| it.radius > 0.0);
        match spread.filter(|it| it.distance_to(origin) > it.radius * Self::TOO_FAR) {
            Some(spread) => Self { origin: spread.centre, scale: 2.0 * scale },
            None => Self { origin, scale },
        }
    }

    /// The length of a stored unit.
    pub fn scale(self) -> f64 {
        self.scale
    }

    pub fn store(self, point: DVec3) -> Vec3 {
        ((point - self.origin) * self.scale.recip()).as_vec3()
    }

    pub fn restore(self, stored: DVec3) -> DVec3 {
        stored * self.scale + self.origin
    }

    pub fn matrix(self) -> DMat4 {
        DMat4 {
            w_axis: (self.origin + 0.0).extend(1.0),
            ..DMat4::from_scale(DVec3::splat(self.scale))
        }
    }
}

pub(in crate::scene) fn stored_uv(uv: Vec2) -> [f32; 2] {
    uv.to_array().map(|it| flush(it.clamp(-MAX_UV, MAX_UV)))
}

/// Also turns NaN and -0 into 0, so that equal values have equal bits.
pub(in crate::scene) fn flush(value: f32) -> f32 {
    if value.abs() >= NEGLIGIBLE { value } else { 0.0 }
}
