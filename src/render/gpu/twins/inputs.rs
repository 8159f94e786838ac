//! Seeded arguments for the stages, ordinary and extreme.
//!
//! Frames, draws and primitives come from the random scenes, so they keep the host's rules. Some
//! of their numbers are then pushed to the bounds that the host allows.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use fastrand::Rng;

use crate::CpuRenderer;
use crate::render::tests::clusters::bounds_of;
use crate::render::tests::random_frame;
use samepix_cpu::scalar::corners_of;
use samepix_stages::cluster::ClusterBounds;
use samepix_stages::constants::*;
use samepix_stages::coverage::{Triangle, set_up};
use samepix_stages::facet::{Corner, Facet, locate, prepare};
use samepix_stages::features::*;
use samepix_stages::frame::{Appearance, Draw, FrameData, Prepass};
use samepix_stages::haze::Mixture;
use samepix_stages::lanes::{Rgba, V3};
use samepix_stages::lighting::Shadowing;
use samepix_stages::params::{DrawParams, FrameParams, MapParams, MaterialParams, ShadowView};
use samepix_stages::shade::shadowing_at;
use samepix_stages::strict::{lerp, normalized};
use samepix_stages::surface::{Surface, surface_at};
use samepix_stages::tables::Tables;
use samepix_stages::texture::Map;
use samepix_stages::transform::{Projected, project, ray_through, to_eye};

struct Scenes {
    /// Their maps and tables have addresses in `texels`, and their materials rows in `maps`.
    frames: Vec<FrameData>,
    /// Each filter of their prepasses, with the address of the table that it starts from.
    filters: Vec<(u32, FrameParams)>,
    /// Each draw of splats, with its frame and the address of its table.
    splats: Vec<(FrameParams, Draw, u32)>,
    texels: Vec<u32>,
    maps: Vec<MapParams>,
    views: Vec<ShadowView>,
}

static SCENES: LazyLock<Scenes> = LazyLock::new(|| {
    let frames = (0..300).map(|it| random_frame(it).data).filter(|it| !it.draws.is_empty());
    let (mut cpu, mut unfiltered) = (CpuRenderer::new().engine, Vec::new());
    let frames = frames.map(|frame| {
        for Prepass { product, frames, filters } in frame.prepasses.iter().map(|it| &**it) {
            for (done, filter) in filters.iter().enumerate() {
                let (mut partial, filters) = (frames[0].clone(), &filters[..done]);
                partial.prepasses =
                    vec![Prepass { product: *product, frames: frames.clone(), filters }.into()];
                let table =
                    product.table(&mut cpu.with_tables(&partial).into_owned().tables).clone();
                unfiltered.push((*filter, partial.params, table));
            }
        }
        cpu.with_tables(&frame).into_owned()
    });
    let mut frames: Vec<FrameData> = frames.collect();
    let (mut texels, mut maps, mut addresses) = (Vec::new(), Vec::new(), HashMap::new());
    let mut address_of = |words: &[u32]| {
        *addresses.entry(words.as_ptr()).or_insert_with(|| {
            texels.extend(words);
            (texels.len() - words.len()) as u32
        })
    };
    for FrameData { params, tables, materials, .. } in &mut frames {
        params.environment_texels = address_of(&tables.environment);
        params.albedo_texels = address_of(&tables.albedos);
        params.backdrop_texels = address_of(&tables.backdrop);
        params.prepass_texels = address_of(&tables.nearest);
        params.floor_texels = address_of(&tables.floor);
        for Appearance { params, maps: own } in Arc::make_mut(materials) {
            own.iter_mut().for_each(|it| it.params.first_texel = address_of(&it.texels));
            maps.extend(own.iter().map(|it| it.params));
            params.color_map = own.first().map_or(params.color_map, |it| it.params);
            params.first_map = maps.len() as u32 - params.more_maps;
        }
    }
    let filters = unfiltered.iter().map(|(filter, params, table)| {
        (*filter, FrameParams { prepass_texels: address_of(table), ..*params })
    });
    let filters = filters.collect();
    let splats =
        frames.iter().flat_map(|frame| frame.splat_draws().iter().map(|it| (frame.params, it)));
    let splats =
        splats.map(|(params, draw)| (params, draw.clone(), address_of(draw.gaussians()))).collect();
    let mut views = Vec::new();
    for FrameData { params, tables, .. } in &mut frames {
        texels.push(views.len() as u32);
        params.shadow_texels = texels.len() as u32;
        texels.extend(tables.shadows.iter());
        views.extend(tables.shadow_views.iter());
    }
    Scenes { frames, filters, splats, texels, maps, views }
});

pub(super) fn map_table() -> &'static [MapParams] {
    &SCENES.maps
}

/// The word before a frame's shadow maps says which of these is its first.
pub(super) fn shadow_views() -> &'static [ShadowView] {
    &SCENES.views
}

pub(super) fn texels(address: u32) -> &'static [u32] {
    &SCENES.texels[address as usize..]
}

/// One primitive of one frame and a sample, and random numbers to go with them.
pub(super) struct Dice {
    pub random: Rng,
    pub frame: FrameParams,
    pub draw: DrawParams,
    pub material: MaterialParams,
    pub maps: &'static [Map],
    pub tables: &'static Tables,
    pub corners: [Corner<f32>; 3],
    pub cluster: ClusterBounds<f32>,
    pub id: i32,
    pub sample: [i32; 2],
    /// The address of a splat's table, its first word there, and its centre.
    pub splat: (u32, i32, V3<f32>),
}

impl Dice {
    pub fn new(mut random: Rng) -> Self {
        let frame = random.choice(&SCENES.frames).unwrap();
        let draw = random.choice(&*frame.draws).unwrap();
        let mut dice = Self {
            frame: frame.params,
            draw: draw.params,
            material: frame.material_of(draw).params,
            maps: &frame.material_of(draw).maps,
            tables: &frame.tables,
            corners: corners_of(draw, random.u32(..draw.mesh.primitives() as u32)),
            cluster: bounds_of(draw.mesh.hierarchy().groups[0].bounds.rows_of(0)),
            id: random.i32(0..2),
            sample: frame.size.map(|side| random.i32(0..side as i32 * PIXEL)),
            splat: Default::default(),
            random,
        };
        dice.frame.pixel_format = dice.random.u32(..LAST_BITS + 1);
        // Few random scenes have either.
        dice.draw.flags |= dice.random.u32(..) & (BACKS_YIELD | DECODES_LATE);
        if !dice.is_extreme() {
            let ([a, b, c], s, t) = (dice.eye(), dice.random.f32(), dice.random.f32());
            let Projected { x, y, .. } = project(&dice.frame, lerp(lerp(a, b, s), c, t));
            dice.sample = [x, y].map(|it| it.clamp(0, 16_384 * PIXEL));
        }
        if dice.is_extreme() {
            dice.push_to_bounds();
        }
        dice
    }

    fn push_to_bounds(&mut self) {
        let Self { mut frame, mut material, .. } = *self;
        let colors = [
            &mut material.ambient,
            &mut material.diffuse,
            &mut material.specular,
            &mut frame.ambient,
        ];
        let lights = frame.lights.iter_mut().flat_map(|it| [&mut it.diffuse, &mut it.specular]);
        for color in colors.into_iter().chain(lights) {
            *color = color.map(|_| self.positive(40).min(1024.0));
        }
        for light in &mut frame.lights {
            (light.attenuation, light.spot_exponent) =
                (light.attenuation.map(|_| self.positive(40)), self.positive(40));
        }
        material.shininess = self.positive(40);
        (self.frame, self.material) = (frame, material);
    }

    /// With the frame and the draw of some splat.
    pub fn with_splat(&mut self) -> &mut Self {
        let (frame, draw, address) = self.random.choice(&SCENES.splats).unwrap();
        let index = self.random.u32(..draw.params.primitives);
        (self.frame, self.draw) = (*frame, draw.params);
        self.splat = (*address, draw.first_word(index), draw.centre(index));
        self
    }

    /// Colours that are weighted by their alpha. Now and then it has no splats.
    pub fn mixture(&mut self) -> Mixture<f32> {
        self.frame.splat_colors = self.random.u32(..=GREY_SPLATS);
        self.frame.flags |= self.random.u32(..) & self.random.u32(..) & BACKDROP;
        let [surfaces, splats] =
            [self.color(), self.color()].map(|it| Rgba { rgb: it.rgb.scaled(it.alpha), ..it });
        Mixture { surfaces, splats }
    }

    fn is_extreme(&mut self) -> bool {
        self.random.u32(..4) == 0
    }

    /// A random number within a factor of 2^`reach` of 1. Sparse mantissas provoke rounding ties,
    /// and close exponents provoke carries and cancellation.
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

    /// With a reach of 0 the vector lies within a unit of the origin, as a scene does.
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

    /// Near the sample, often in line with it, or anywhere in the guard band.
    pub fn projected(&mut self) -> Projected<f32> {
        let is_extreme = self.is_extreme();
        let [x, y] = [0, 1].map(|axis| {
            let step = self.random.choice([1, PIXEL, 40]).unwrap();
            let near = self.sample[axis] + self.random.i32(-9..9) * step;
            let far = self.frame.centre[axis] + self.random.i32(-GUARD as i32..GUARD as i32);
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

    /// Rolls again until the material has one of these features.
    pub fn with(&mut self, features: u32) -> &mut Self {
        while !uses(self.material.flags, features) {
            *self = Self::new(self.random.fork());
        }
        self
    }

    /// Rolls again until it has none of them.
    pub fn lacking(&mut self, features: u32) -> &mut Self {
        while uses(self.material.flags, features) {
            *self = Self::new(self.random.fork());
        }
        self
    }

    /// Takes the frame of a prepass that is about to run `filter`, and returns one of its texels.
    pub fn before(&mut self, filter: u32) -> [f32; 2] {
        let frames: Vec<_> = SCENES.filters.iter().filter(|it| it.0 == filter).collect();
        self.frame = self.random.choice(frames).unwrap().1;
        self.frame.prepass_size.map(|side| self.random.u32(..side as u32) as f32)
    }

    pub fn unfiltered(&self) -> &'static [u32] {
        texels(self.frame.prepass_texels)
    }

    pub fn map(&mut self) -> MapParams {
        let maps = self.with(ANY_MAP).maps;
        self.random.choice(maps).unwrap().params
    }

    /// Rolls again until the frame has a filtered environment.
    pub fn surrounded(&mut self) -> &mut Self {
        while self.tables.environment.is_empty() {
            *self = Self::new(self.random.fork());
        }
        self
    }

    /// Likewise until it has a floor.
    pub fn over_floor(&mut self) -> &mut Self {
        while self.tables.floor.is_empty() {
            *self = Self::new(self.random.fork());
        }
        self
    }

    /// Of unit length, and often along an axis or grazing the plane z = 0.
    pub fn direction(&mut self) -> V3<f32> {
        normalized(self.vector(0) + [0.0, 0.0, TINY])
    }

    /// A random GGX alpha, which is often `MIN_ALPHA`.
    pub fn alpha(&mut self) -> f32 {
        self.share().max(MIN_ALPHA)
    }

    pub fn cosine(&mut self) -> f32 {
        self.share().max(MIN_COSINE)
    }

    pub fn eye(&self) -> [V3<f32>; 3] {
        self.corners.map(|it| to_eye(&self.draw, it.position))
    }

    pub fn facet(&self) -> Facet<f32> {
        let mut facet = Facet::blank(0.0);
        prepare(&self.frame, &self.draw, &self.material, &self.corners, self.id, &mut facet);
        facet
    }

    pub fn ray(&self) -> [f32; 2] {
        ray_through(&self.frame, self.sample)
    }

    pub fn shadowing(&self) -> Shadowing<f32> {
        shadowing_at(&self.frame, &self.material, self.tables, &self.surface())
    }

    pub fn surface(&self) -> Surface<f32> {
        let (facet, ray) = (self.facet(), self.ray());
        let hit = locate(&facet, ray);
        surface_at(&self.frame, &self.draw, &self.material, self.maps, &facet, ray, &hit)
    }
}
