//! Which features a pipeline is specialised to, so that a frame pays for no others.

use wgpu::naga::Module;

use samepix_stages::features::{Word, tag};
use samepix_stages::frame::Draw;
use samepix_stages::frame::FrameData;

const WORDS: [Word; 4] = [Word::Draw, Word::Material, Word::Map, Word::Step];

/// The override constants of shaders/common.wgsl.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// For each word of flags, the features that may be set, and those that are always set.
    possible: [u32; 4],
    certain: [u32; 4],
    lights: u32,
}

fn tagged(tags: u32) -> [u32; 4] {
    WORDS.map(|word| word.tagged(tags))
}

fn each(a: [u32; 4], b: [u32; 4], combine: fn(u32, u32) -> u32) -> [u32; 4] {
    std::array::from_fn(|word| combine(a[word], b[word]))
}

impl Variant {
    /// Serves any frame.
    pub const GENERAL: Self = Self { possible: [u32::MAX; 4], certain: [0; 4], lights: 0 };
    /// Serves nothing, and changes nothing in a [`union`](Self::union).
    pub const EMPTY: Self = Self { possible: [0; 4], certain: [u32::MAX; 4], lights: 0 };

    /// Serves one draw.
    pub fn of(frame: &FrameData, draw: &Draw) -> Self {
        let material = frame.material_of(draw);
        let mut variant = Self::EMPTY
            .with(Word::Draw, draw.params.flags)
            .with(Word::Material, material.params.flags);
        for map in material.maps.iter().map(|it| it.params) {
            variant.possible[Word::Map as usize] |= map.flags;
            variant.certain[Word::Map as usize] &= map.flags;
        }
        variant
    }

    /// Serves whatever has only these features of a draw, a material, a map and a step.
    pub fn allowing(features: [u32; 4]) -> Self {
        Self { possible: each(features, tagged(tag::FREE), |a, b| a | b), ..Self::GENERAL }
    }

    /// Serves only what has these features too.
    pub fn requiring(mut self, word: Word, features: u32) -> Self {
        self.possible[word as usize] |= features;
        self.certain[word as usize] |= features;
        self
    }

    /// Whether a kernel that reads the features with `tags` does for `other` what that would itself.
    pub fn serves(self, other: Self, tags: u32) -> bool {
        let lacking = each(other.only(tags).possible, self.possible, |a, b| a & !b);
        let assumed = each(self.certain, other.certain, |a, b| a & !b);
        (lacking, assumed) == ([0; 4], [0; 4]) && [0, other.lights].contains(&self.lights)
    }

    /// With one word known to be `flags`.
    pub fn with(mut self, word: Word, flags: u32) -> Self {
        (self.possible[word as usize], self.certain[word as usize]) = (flags, flags);
        self
    }

    /// Fixes the number of lights. Zero leaves the number to be read at run time.
    pub fn with_lights(self, lights: u32) -> Self {
        Self { lights, ..self }
    }

    /// Serves whatever either does.
    pub fn union(self, other: Self) -> Self {
        let possible = each(self.possible, other.possible, |a, b| a | b);
        Self { possible, certain: each(self.certain, other.certain, |a, b| a & b), ..self }
    }

    /// Reduces the variant to what matters to a kernel that reads only the features with these
    /// tags.
    pub fn only(self, tags: u32) -> Self {
        let relevant = each(self.possible, tagged(tags), |a, b| a & b);
        let fixed = each(relevant, tagged(tag::OF_LIGHTS), |a, b| a & !b);
        let possible = each(relevant, tagged(tag::FREE), |a, b| a | b);
        Self { possible, certain: each(self.certain, fixed, |a, b| a & b), ..self }
    }

    /// The variant that serves this one's frames and as many others as a kernel with `tags` can.
    pub fn generalised(self, tags: u32) -> Self {
        let left_out = if self.is_heavy() { [0; 4] } else { tagged(tag::HEAVY) };
        Self { possible: left_out.map(|it| !it), ..Self::GENERAL }.only(tags)
    }

    /// Whether it may have a feature that takes much code.
    pub fn is_heavy(self) -> bool {
        each(self.possible, tagged(tag::HEAVY), |a, b| a & b) != [0; 4]
    }

    pub fn may_have(self, word: Word, features: u32) -> bool {
        self.possible[word as usize] & features != 0
    }

    /// The result of testing for any of `features`, if it is the same for everything that the
    /// variant serves. This mirrors `has_any` in the shaders.
    pub fn decides(self, word: Word, features: u32) -> Option<bool> {
        let is_certain = self.certain[word as usize] & features != 0;
        (is_certain || !self.may_have(word, features)).then_some(is_certain)
    }

    /// Rules these features out.
    pub fn without(mut self, word: Word, features: u32) -> Self {
        self.possible[word as usize] &= !features;
        self.certain[word as usize] &= !features;
        self
    }

    pub fn constants_of(self, module: &Module) -> Vec<(&'static str, f64)> {
        let is_there =
            |name: &str| module.overrides.iter().any(|it| it.1.name.as_deref() == Some(name));
        self.constants().into_iter().filter(|it| is_there(it.0)).collect()
    }

    fn constants(self) -> [(&'static str, f64); 9] {
        let (possible, certain) = (self.possible.map(f64::from), self.certain.map(f64::from));
        [
            ("DRAW_POSSIBLE", possible[0]),
            ("DRAW_CERTAIN", certain[0]),
            ("MATERIAL_POSSIBLE", possible[1]),
            ("MATERIAL_CERTAIN", certain[1]),
            ("MAP_POSSIBLE", possible[2]),
            ("MAP_CERTAIN", certain[2]),
            ("STEP_POSSIBLE", possible[3]),
            ("STEP_CERTAIN", certain[3]),
            ("LIGHTS", self.lights.into()),
        ]
    }
}
