//! Seeded arguments for the stages, ordinary and extreme.
//!
//! Frames, draws and primitives come from the random scenes, so they keep the host's rules. Some
//! of their numbers are then pushed to the bounds that the host allows.

use std::sync::LazyLock;

use fastrand::Rng;

use super::super::tests::random;
use crate::Frame;
use crate::render::constants::*;
use crate::render::cpu::scalar::{corners_of, facet_of};
use crate::render::params::{DrawParams, FrameParams, has};
use crate::render::stages::coverage::{Triangle, set_up};
use crate::render::stages::lanes::{Rgba, V3};
use crate::render::stages::strict::lerp;
use crate::render::stages::surface::{Corner, Facet};
use crate::render::stages::transform::{Projected, project, ray_through, to_eye};

struct Scenes {
    /// Each with the address of each of its draws' texels.
    frames: Vec<(Frame, Vec<u32>)>,
    texels: Vec<u32>,
}

static SCENES: LazyLock<Scenes> = LazyLock::new(|| {
    let mut texels = Vec::new();
    let frames = (0..300).map(random::frame).filter(|it| !it.draws.is_empty()).map(|frame| {
        let addresses = frame.draws.iter().map(|draw| {
            texels.extend(draw.texels());
            (texels.len() - draw.texels().len()) as u32
        });
        let addresses = addresses.collect();
        (frame, addresses)
    });
    Scenes { frames: frames.collect(), texels }
});

pub(super) fn texels(address: u32) -> &'static [u32] {
    &SCENES.texels[address as usize..]
}

/// One primitive of one frame and a pixel, and random numbers to go with them.
pub(super) struct Dice {
    pub random: Rng,
    pub frame: FrameParams,
    pub draw: DrawParams,
    pub texels: u32,
    pub corners: [Corner<f32>; 3],
    pub id: i32,
    pub centre: [i32; 2],
    pub pixel: [i32; 2],
}

impl Dice {
    pub fn new(mut random: Rng) -> Self {
        let (frame, addresses) = random.choice(&SCENES.frames).unwrap();
        let index = random.usize(..frame.draws.len());
        let draw = &frame.draws[index];
        let mut dice = Self {
            frame: frame.params,
            draw: draw.params,
            texels: addresses[index],
            corners: corners_of(draw, random.u32(..draw.mesh.0.primitives() as u32)),
            id: random.i32(0..2),
            centre: frame.centre(*random.choice(frame.samples).unwrap()),
            pixel: frame.size.map(|side| random.i32(0..side as i32)),
            random,
        };
        dice.frame.is_unrounded = dice.random.u32(..2);
        if !dice.is_extreme() {
            let ([a, b, c], s, t) = (dice.eye(), dice.random.f32(), dice.random.f32());
            let Projected { x, y, .. } =
                project(&dice.frame, dice.centre, lerp(lerp(a, b, s), c, t));
            dice.pixel = [x, y].map(|it| (it >> SUBPIXEL_BITS).clamp(0, 16_383));
        }
        if dice.is_extreme() {
            dice.push_to_bounds();
        }
        dice
    }

    fn push_to_bounds(&mut self) {
        let Self { mut frame, mut draw, .. } = *self;
        let colors = [&mut draw.ambient, &mut draw.diffuse, &mut draw.specular, &mut frame.ambient];
        let lights = frame.lights.iter_mut().flat_map(|it| [&mut it.diffuse, &mut it.specular]);
        for color in colors.into_iter().chain(lights) {
            *color = color.map(|_| self.positive(40).min(1024.0));
        }
        for light in &mut frame.lights {
            (light.attenuation, light.spot_exponent) =
                (light.attenuation.map(|_| self.positive(40)), self.positive(40));
        }
        draw.shininess = self.positive(40);
        (self.frame, self.draw) = (frame, draw);
    }

    fn is_extreme(&mut self) -> bool {
        self.random.u32(..4) == 0
    }

    /// Within a factor of 2^`reach` of 1. Few mantissa bits make ties, and near exponents make
    /// carries and cancellation.
    pub fn positive(&mut self, reach: i32) -> f32 {
        let (is_extreme, random) = (self.is_extreme(), &mut self.random);
        let far = [-reach, reach - 1, random.i32(-reach..reach)];
        let exponent = if is_extreme { random.choice(far).unwrap() } else { random.i32(-3..3) };
        let (any, sparse) = (random.u32(..), random.u32(..) & random.u32(..) & random.u32(..));
        let mantissas = [any, any, any, sparse, u32::MAX << random.u32(..24), 0];
        f32::from_bits(two_to_the(exponent).to_bits() | random.choice(mantissas).unwrap() >> 9)
    }

    pub fn signed(&mut self, reach: i32) -> f32 {
        let sign = if self.random.bool() { 1.0 } else { -1.0 };
        if self.random.u32(..30) == 0 { 0.0 } else { sign * self.positive(reach) }
    }

    /// From 0 to 1.
    pub fn share(&mut self) -> f32 {
        if self.is_extreme() { self.signed(40).clamp(0.0, 1.0) } else { self.random.f32() }
    }

    pub fn pair(&mut self, reach: i32) -> [f32; 2] {
        let scale = two_to_the(self.random.i32(-6..1));
        [self.signed(reach) * scale, self.signed(reach) * scale]
    }

    /// With a reach of 0 it lies within a unit of the origin, as a scene does.
    pub fn vector(&mut self, reach: i32) -> V3<f32> {
        let component = |_| match reach {
            0 => self.share() - self.share(),
            _ => self.signed(reach),
        };
        [0; 3].map(component).into()
    }

    pub fn color(&mut self) -> Rgba<f32> {
        Rgba { rgb: [0; 3].map(|_| self.share()).into(), alpha: self.share() }
    }

    /// Near the pixel, often exactly on a sample, or anywhere in the guard band.
    pub fn projected(&mut self) -> Projected<f32> {
        let is_extreme = self.is_extreme();
        let [x, y] = [0, 1].map(|axis| {
            let step = self.random.choice([1, PIXEL, 40]).unwrap();
            let near = self.pixel[axis] * PIXEL + self.random.i32(-9..9) * step;
            let far = self.centre[axis] + self.random.i32(-GUARD as i32..GUARD as i32);
            if is_extreme { far } else { near }
        });
        Projected { x, y, depth: self.share() }
    }

    pub fn triangle(&mut self) -> Triangle {
        loop {
            let corners = [0; 3].map(|_| self.projected());
            let flags = self.draw.flags & !(CULL_FRONT | CULL_BACK);
            if let Some(triangle) = set_up(&self.frame, flags, corners) {
                return triangle;
            }
        }
    }

    /// Moves on to a draw that has a texture.
    pub fn textured(&mut self) -> DrawParams {
        while !has(self.draw.flags, TEXTURED) {
            *self = Self::new(self.random.fork());
        }
        self.draw
    }

    pub fn eye(&self) -> [V3<f32>; 3] {
        self.corners.map(|it| to_eye(&self.draw, it.position))
    }

    pub fn facet(&self) -> Facet<f32> {
        facet_of(&self.frame, &self.draw, self.corners, self.id)
    }

    pub fn ray(&self) -> [f32; 2] {
        ray_through(&self.frame, self.centre, self.pixel)
    }
}
