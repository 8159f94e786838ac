//! Image-based lighting: prepares environment maps for the stages.
//!
//! The tables affect the picture's bytes, so they must come out the same everywhere: each texel is
//! one sum in a fixed order, and every sine and power is libm's.

use samepix_stages::once::get_or_make;

pub(super) mod albedos;
mod filter;
mod panorama;
mod sky;
mod studio;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};
use std::time::SystemTime;

use glam::{DMat3, DVec3};

use crate::image::LightImage;
use crate::scene::Settings;
use crate::{Environment, EnvironmentImage, Result, Texture, Tone, input};
use panorama::Panorama;
use samepix_stages::tables::Table;

/// An environment, in its own axes.
pub(super) struct EnvironmentMap {
    panorama: Panorama,
    /// Only physical materials read this table, so it is made when the first such material is
    /// drawn.
    filtered: OnceLock<Table>,
    filter: fn(&Panorama) -> Vec<u32>,
    /// What it last looked like as a background, with the exposure and the tone for that.
    sky: Mutex<Option<((f64, Tone), Texture)>>,
}

/// What a cached map was made from.
enum Origin {
    /// A path, with the file's length and modification time if those are known.
    File(PathBuf, Option<(u64, SystemTime)>),
    Image(Weak<LightImage>),
}

impl Origin {
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(a, Some(version)), Self::File(b, other)) => {
                a == b && Some(*version) == *other
            }
            (Self::Image(a), Self::Image(b)) => a.ptr_eq(b),
            _ => false,
        }
    }
}

/// How many maps are cached: enough for a suite that tries each model under several.
const MAPS_KEPT: usize = 4;

fn image_in(path: &Path) -> Result<LightImage> {
    LightImage::decode(&input::read(path)?).map_err(|error| error.in_file(path))
}

impl EnvironmentMap {
    pub fn of(environment: &Environment) -> Result<Option<Arc<Self>>> {
        static STUDIO: OnceLock<Arc<EnvironmentMap>> = OnceLock::new();
        Ok(match environment {
            Environment::None => None,
            Environment::Studio => Some(
                get_or_make(&STUDIO, || {
                    Self::new(studio::paint(studio::FOR_BLURS), |_| studio::table())
                })
                .clone(),
            ),
            Environment::File(path) => Some(Self::read(path)?),
            Environment::Image(EnvironmentImage(image)) => {
                let origin = Origin::Image(Arc::downgrade(image));
                Some(Self::cached(origin, || Ok(LightImage::clone(image)))?)
            }
        })
    }

    fn new(image: LightImage, filter: fn(&Panorama) -> Vec<u32>) -> Arc<Self> {
        Arc::new(Self {
            panorama: Panorama::new(image),
            filtered: OnceLock::new(),
            filter,
            sky: Mutex::default(),
        })
    }

    fn read(path: &Path) -> Result<Arc<Self>> {
        let version = path.metadata().and_then(|it| Ok((it.len(), it.modified()?))).ok();
        let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
        Self::cached(Origin::File(whole, version), || image_in(path))
    }

    fn cached(origin: Origin, image: impl FnOnce() -> Result<LightImage>) -> Result<Arc<Self>> {
        static RECENT: Mutex<Vec<(Origin, Arc<EnvironmentMap>)>> = Mutex::new(Vec::new());
        let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = recent().iter().find(|it| it.0.is(&origin)) {
            return Ok(known.clone());
        }
        let filter =
            |it: &Panorama| filter::table(|way| it.light_from(way), &filter::rough_levels(it));
        let (made, mut recent) = (Self::new(image()?, filter), recent());
        recent.truncate(MAPS_KEPT - 1);
        recent.insert(0, (origin, made.clone()));
        Ok(made)
    }

    /// The environment of `view`, which this is the map of, as a background. The panorama is too coarse for that.
    pub fn sky(&self, view: &Settings) -> Result<Texture> {
        let (key, known) = ((view.exposure, view.tone), || {
            self.sky.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if let Some((_, texture)) = known().as_ref().filter(|it| it.0 == key) {
            return Ok(texture.clone());
        }
        let texture = match &view.environment {
            Environment::File(path) => sky::texture(&image_in(path)?, view),
            Environment::Image(EnvironmentImage(image)) => sky::texture(image, view),
            _ => sky::texture(&studio::paint([1024, 512]), view),
        }?;
        Ok(known().insert((key, texture)).1.clone())
    }

    /// For `tables::environment_light`.
    pub fn filtered(&self) -> Table {
        get_or_make(&self.filtered, || Arc::new((self.filter)(&self.panorama))).clone()
    }

    /// `FrameParams::irradiance`, for normals that `turn` takes into the environment's axes.
    ///
    /// Up to the second order of spherical harmonics, max(c, 0) is 3/32 + c/2 + 15c²/32.
    pub fn irradiance(&self, turn: DMat3) -> [DVec3; 9] {
        let channels = self.panorama.moments().map(|(first, second)| {
            let linear = turn.transpose() * first / 2.0;
            // The directions and the normal are of unit length, so the constant term can be folded
            // into the squared terms.
            let total = second.diagonal().element_sum();
            let form = turn.transpose() * second * turn * (15.0 / 32.0)
                + DMat3::IDENTITY * (total * 3.0 / 32.0);
            let mixed = DVec3::new(form.x_axis.y, form.y_axis.z, form.z_axis.x) * 2.0;
            [linear, form.diagonal(), mixed].map(|it| (it / std::f64::consts::PI).to_array())
        });
        std::array::from_fn(|term| channels.map(|it| it.as_flattened()[term]).into())
    }
}
