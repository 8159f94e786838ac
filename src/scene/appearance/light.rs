//! Light sources, as in OpenGL's fixed-function pipeline.

use glam::DVec3;

use crate::error::bail;
use crate::limits::{MAX_COORDINATE, is_in_range};
use crate::{Color, Environment, Gamma, Result};

/// A light source. Start from one of the constructors, then change its fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Where the light comes from.
    pub kind: LightKind,
    /// What it adds to the ambient term. Black by default.
    pub ambient: Color,
    /// Its colour in the diffuse term. White by default.
    pub diffuse: Color,
    /// Its colour in highlights. White by default.
    pub specular: Color,
    /// At distance `d` the light is divided by `[0] + [1] d + [2] d²`. Directional lights ignore
    /// it.
    pub attenuation: [f64; 3],
    /// Whether its coordinates are the camera's (x right, y up, z backwards), not the world's.
    pub follows_camera: bool,
}

/// Where a [`Light`] comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// From infinitely far away.
    Directional {
        /// The direction towards the light.
        towards: DVec3,
    },
    /// From a point, in every direction.
    Point {
        /// Where the light is.
        position: DVec3,
    },
    /// From a point, within a cone.
    Spot {
        /// Where the light is.
        position: DVec3,
        /// A point on the cone's axis.
        aim: DVec3,
        /// The angle between the cone's axis and its side, from 0 to 90 degrees.
        cutoff: f64,
        /// The power of the cosine by which the light fades away from the axis.
        exponent: f64,
    },
}

impl Light {
    /// A white light from infinitely far along `towards`.
    pub fn directional(towards: impl Into<DVec3>) -> Self {
        Self::white(LightKind::Directional { towards: towards.into() })
    }

    /// A white light at a point.
    pub fn point(position: impl Into<DVec3>) -> Self {
        Self::white(LightKind::Point { position: position.into() })
    }

    /// A white cone of light; see [`LightKind::Spot`].
    pub fn spot(
        position: impl Into<DVec3>,
        aim: impl Into<DVec3>,
        cutoff: f64,
        exponent: f64,
    ) -> Self {
        Self::white(LightKind::Spot {
            position: position.into(),
            aim: aim.into(),
            cutoff,
            exponent,
        })
    }

    fn white(kind: LightKind) -> Self {
        Self {
            kind,
            ambient: Color::BLACK,
            diffuse: Color::WHITE,
            specular: Color::WHITE,
            attenuation: [1.0, 0.0, 0.0],
            follows_camera: false,
        }
    }

    /// Sets both the diffuse and the specular colour.
    pub fn color(mut self, color: impl Into<Color>) -> Self {
        self.diffuse = color.into();
        self.specular = self.diffuse;
        self
    }

    /// The lights of a view that names none. They follow the camera, so no side is ever dark: a key
    /// light from the upper left, and two fill lights with no highlights. The built-in environment
    /// replaces the fill lights, and an environment from a file replaces all three.
    pub(crate) fn defaults(environment: &Environment, gamma: Gamma) -> Vec<Self> {
        let lamp = |towards: [f64; 3], diffuse: [f32; 3], specular: f32| Self {
            diffuse: gamma.encode(diffuse),
            specular: Color::gray(specular),
            follows_camera: true,
            ..Self::directional(towards)
        };
        let key = [-0.5, 0.64, 0.58];
        match environment {
            Environment::None => vec![
                lamp(key, [0.96, 0.94, 0.9], 1.0),
                lamp([0.75, -0.15, 0.6], [0.16, 0.18, 0.22], 0.0),
                lamp([-0.3, -0.9, 0.1], [0.07, 0.065, 0.06], 0.0),
            ],
            Environment::Studio => vec![lamp(key, [0.64, 0.63, 0.61], 0.75)],
            Environment::File(_) | Environment::Image(_) => Vec::new(),
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let points = match self.kind {
            LightKind::Directional { towards } if towards == DVec3::ZERO => {
                bail!("a directional light needs a direction other than 0,0,0")
            }
            LightKind::Directional { towards: point } | LightKind::Point { position: point } => {
                [point, point]
            }
            LightKind::Spot { position, aim, cutoff, exponent } => {
                if position == aim {
                    bail!("a spot light cannot aim at its own position");
                }
                if !(0.0..=90.0).contains(&cutoff) {
                    bail!("a spot light's cutoff must be from 0 to 90 degrees, not {cutoff}");
                }
                if !(0.0..=f64::MAX).contains(&exponent) {
                    bail!("a spot light's exponent must be 0 or more, not {exponent}");
                }
                [position, aim]
            }
        };
        if !points.iter().all(|it| is_in_range(*it)) {
            bail!("a light's coordinates must be numbers within {MAX_COORDINATE:e} of zero");
        }
        let usable = self.attenuation.iter().all(|it| (0.0..=f64::MAX).contains(it));
        if !usable || self.attenuation == [0.0; 3] {
            bail!("a light's attenuation needs three numbers of 0 or more, not all zero");
        }
        Ok(())
    }
}
