//! A script's solids. Each is a mesh of unit size, tessellated once, and a transform.

use foldhash::HashMap;
use glam::{DMat4, DVec3};

use crate::error::bail;
use crate::limits::{MAX_SCRIPT_TRIANGLES, MAX_STEPS_IN_SCRIPT};
use crate::scene::shapes::MAX_LEVELS;
use crate::{Course, MatrixStack, Mesh, Result, shapes};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Solid {
    Box,
    Sphere {
        steps: u32,
    },
    /// With the bits of its two radii, each as a share of the larger.
    Torus {
        radii: [u64; 2],
        steps: u32,
    },
    Icosphere {
        levels: u32,
    },
    Cylinder {
        steps: u32,
    },
    Cone {
        steps: u32,
    },
}

pub(super) fn whole(number: f64, what: &str, range: std::ops::RangeInclusive<u32>) -> Result<u32> {
    if f64::from(number as u32) != number || !range.contains(&(number as u32)) {
        bail!(
            "{what} must be a whole number from {} to {}, not {number}",
            range.start(),
            range.end()
        );
    }
    Ok(number as u32)
}

impl Solid {
    /// The solid that a command with these numbers makes, and its transform. `steps` is the
    /// default, for a command that gives none.
    pub fn of(keyword: &str, numbers: &[f64], steps: u32, course: Course) -> Result<(Self, DMat4)> {
        let steps_at = |index: usize| {
            numbers
                .get(index)
                .map_or(Ok(steps), |it| whole(*it, "the steps", 3..=MAX_STEPS_IN_SCRIPT))
        };
        let mut place = MatrixStack::new();
        place.translate(DVec3::from_slice(numbers));
        let solid = match (keyword, &numbers[3..]) {
            ("box", &[width, height, depth]) => {
                place.scale([width, height, depth]).translate([0.5, -0.5, -0.5]);
                Self::Box
            }
            ("sphere", &[radius, ..]) => {
                place.scale([radius; 3]).rotate(DVec3::Z, 90.0);
                Self::Sphere { steps: steps_at(4)? }
            }
            ("torus", &[tube, radius, ..]) => {
                let size = tube.abs().max(radius.abs()).max(f64::MIN_POSITIVE);
                place.scale([size; 3]);
                if course == Course::Notes {
                    place.rotate(DVec3::Z, 90.0);
                }
                Self::Torus {
                    radii: [radius, tube].map(|it| (it / size).to_bits()),
                    steps: steps_at(5)?,
                }
            }
            ("icosphere", &[radius, ..]) => {
                place.scale([radius; 3]);
                Self::Icosphere {
                    levels: whole(
                        numbers.get(4).copied().unwrap_or(3.0),
                        "the levels",
                        0..=MAX_LEVELS,
                    )?,
                }
            }
            ("cylinder", &[radius, height]) => {
                place.scale([radius, height, radius]).translate([0.0, -0.5, 0.0]);
                Self::Cylinder { steps }
            }
            ("cone", &[radius, height]) => {
                place.scale([radius, height, radius]).translate([0.0, 0.5, 0.0]);
                Self::Cone { steps }
            }
            _ => bail!("`{keyword}` with {} numbers is not a solid", numbers.len()),
        };
        Ok((solid, place.top()))
    }

    fn triangles(self) -> u64 {
        match self {
            Self::Box => 12,
            Self::Sphere { steps } | Self::Torus { steps, .. } => u64::from(steps * steps),
            Self::Icosphere { levels } => 20 << (2 * levels),
            Self::Cylinder { steps } | Self::Cone { steps } => u64::from(4 * steps),
        }
    }

    fn tessellate(self) -> Mesh {
        match self {
            Self::Box => shapes::cuboid(DVec3::ONE),
            Self::Sphere { steps } => shapes::sphere(1.0, steps),
            Self::Torus { radii: [radius, tube], steps } => {
                shapes::torus(f64::from_bits(radius), f64::from_bits(tube), steps)
            }
            Self::Icosphere { levels } => shapes::icosphere(1.0, levels),
            Self::Cylinder { steps } => shapes::cylinder(1.0, 1.0, steps),
            Self::Cone { steps } => shapes::cone(1.0, 1.0, steps),
        }
    }
}

/// The distinct solids of one script. All are counted before any is tessellated.
#[derive(Default)]
pub(super) struct Solids {
    meshes: HashMap<Solid, Option<Mesh>>,
    triangles: u64,
}

impl Solids {
    /// Fails once, for the solid that passes the limit.
    pub fn count(&mut self, solid: Solid) -> Result<()> {
        let was_within = self.triangles <= MAX_SCRIPT_TRIANGLES;
        self.meshes.entry(solid).or_insert_with(|| {
            self.triangles += solid.triangles();
            None
        });
        if was_within && self.triangles > MAX_SCRIPT_TRIANGLES {
            bail!(
                Limit,
                "with this one, the script's distinct solids have over {MAX_SCRIPT_TRIANGLES} triangles, which is the limit"
            );
        }
        Ok(())
    }

    pub fn mesh(&mut self, solid: Solid) -> Mesh {
        self.meshes.entry(solid).or_default().get_or_insert_with(|| solid.tessellate()).clone()
    }
}
