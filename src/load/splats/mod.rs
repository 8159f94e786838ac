//! Captures that are made of Gaussian splats. PLY and glTF have theirs in their own readers.

pub(super) mod plain;
pub(super) mod spz;

use std::sync::Arc;

use glam::{DVec3, Vec3};
use samepix_stages::gaussians::{CONSTANT_HARMONIC, Gaussian, Gaussians, Training};

use super::Source;
use super::colors::byte;
use super::soup::Soup;
use crate::scene::{Topology, bytes_to_finish, check_splats};
use crate::{Result, Scene, memory};

pub(super) const FOURTH_DEGREE: &str = "its harmonics of degree 4 are left out";

/// A splat's mean colour, from its coefficients of degree zero.
pub(super) fn mean_color(coefficients: DVec3) -> Vec3 {
    (0.5 + CONSTANT_HARMONIC * coefficients).as_vec3()
}

/// The highest degree, up to 3, that so many coefficients beyond the first make whole.
pub(super) fn degree_of(coefficients: usize) -> usize {
    ((coefficients + 1).isqrt() - 1).min(3)
}

/// The largest component of a unit quaternion, which formats leave out.
fn completing(others: DVec3) -> f64 {
    (1.0 - others.length_squared()).max(0.0).sqrt()
}

/// A unit quaternion's components, from the three smallest and the place of the largest among them.
pub(super) fn with_largest(smallest: DVec3, place: usize) -> [f64; 4] {
    let mut components = smallest.extend(completing(smallest)).to_array();
    components[place..].rotate_right(1);
    components
}

/// A table with room for `count`, which the caller has found in the file.
pub(super) fn room_for(training: Training, count: usize) -> Result<Gaussians> {
    check_splats(count as u64)?;
    // Those that show are copied out of it.
    memory::ensure(
        (16 + 8 * training.stride() as u64) * count as u64
            + bytes_to_finish(Topology::Points, 0, count),
    )?;
    Ok(Gaussians::new(training, count))
}

impl Soup {
    pub(super) fn of_splats(training: Training, count: usize) -> Result<Self> {
        let mut soup = Self::new();
        soup.vertices.gaussians = Some(room_for(training, count)?);
        Ok(soup)
    }

    /// For the formats that hold nothing else.
    pub(super) fn into_splats(self, source: &mut Source) -> Result<Scene> {
        let mut scene = self.into_scene(source)?;
        Arc::make_mut(&mut scene.contents).is_of_splats = true;
        Ok(scene)
    }

    /// Gives the last vertex its shape.
    pub(super) fn add_gaussian(&mut self, centre: DVec3, gaussian: &Gaussian) {
        self.flaws.splats += usize::from(!(centre.is_finite() && gaussian.is_finite()));
        self.vertices.gaussians.iter_mut().for_each(|it| it.push(gaussian));
    }

    /// Adds a vertex of its mean colour too. One that cannot show gets no place, so it is no point either.
    pub(super) fn add_splat(&mut self, centre: DVec3, gaussian: &Gaussian) {
        let shows = gaussian.is_finite() && gaussian.opacity >= 1.0 / 255.0;
        self.vertices.positions.push(if shows { centre } else { DVec3::NAN });
        self.vertices
            .colors
            .push(gaussian.colors[0].extend(1.0).to_array().map(|it| byte(it.into(), 1.0)));
        self.add_gaussian(centre, gaussian);
    }
}
