//! Pipelines specialised to the features that a frame uses, so that it pays for no others.

use crate::render::constants::*;

/// The flag bits that guard enough code to be worth a pipeline of their own.
const COSTLY: u32 = !(TWO_SIDED | MIRRORED | CULL_FRONT | CULL_BACK | NEAREST | WRAP_BITS);
const WRAP_BITS: u32 = 3 * (WRAP_REPEAT | WRAP_MIRROR);

/// After this many variants every new mix of features gets the general one, so that a long run of
/// unlike scenes does not spend its time compiling.
pub(super) const MAX_VARIANTS: usize = 4;

/// The override constants of shaders/params.wgsl.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Features {
    possible: u32,
    certain: u32,
    lights: u32,
}

impl Features {
    /// Serves any frame.
    pub const GENERAL: Self = Self { possible: u32::MAX, certain: 0, lights: 0 };

    /// The features of draws with these flags.
    pub fn of(flags: impl Iterator<Item = u32>) -> Self {
        let (some, every) = flags.fold((0, u32::MAX), |(some, every), it| (some | it, every & it));
        // These bits are tested on each light too, and may differ between lights.
        let of_lights = AMBIENT | SPECULAR | POSITIONAL | ATTENUATED | SPOT;
        Self { possible: some | !COSTLY, certain: some & every & COSTLY & !of_lights, lights: 0 }
    }

    /// Keeps only the costly bits in `relevant`.
    pub fn only(self, relevant: u32) -> Self {
        Self {
            possible: self.possible & (relevant | !COSTLY),
            certain: self.certain & relevant,
            lights: self.lights,
        }
    }

    /// Adds bits that always hold.
    pub fn with(self, bits: u32) -> Self {
        Self { possible: self.possible | bits, certain: self.certain | bits, ..self }
    }

    pub fn with_lights(self, lights: u32) -> Self {
        Self { lights, ..self }
    }

    pub fn may_have(self, features: u32) -> bool {
        self.possible & features != 0
    }

    pub fn constants(self) -> [(&'static str, f64); 3] {
        [
            ("POSSIBLE", self.possible.into()),
            ("CERTAIN", self.certain.into()),
            ("LIGHTS", self.lights.into()),
        ]
    }
}

/// Pipelines made so far, by their fixed state `K` and their features.
pub(super) struct Variants<K, P> {
    made: Vec<(K, Features, P)>,
    most: usize,
}

impl<K: PartialEq, P: Clone> Variants<K, P> {
    pub fn new(most: usize) -> Self {
        Self { made: Vec::new(), most }
    }

    /// `general` must cover every `features` that is ever asked for.
    pub fn get(
        &mut self,
        key: K,
        features: Features,
        general: Features,
        make: impl FnOnce(&K, Features) -> P,
    ) -> P {
        let alike = || self.made.iter().filter(|(other, ..)| *other == key);
        let is_full = alike().count() >= self.most;
        let features =
            if is_full && alike().all(|it| it.1 != features) { general } else { features };
        if let Some((.., pipeline)) = alike().find(|it| it.1 == features) {
            return pipeline.clone();
        }
        let pipeline = make(&key, features);
        self.made.push((key, features, pipeline.clone()));
        pipeline
    }
}
