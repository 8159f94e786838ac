//! A value as the list of its scalars' bits, in the order of its WGSL twin's fields.

use samepix_stages::params::{DrawParams, FrameParams, MapParams, MaterialParams, Outlook};
use std::sync::LazyLock;

use samepix_stages::arrays::Measures;
use samepix_stages::clip::Outline;
use samepix_stages::cluster::{ClusterBounds, Footprint};
use samepix_stages::coverage::{DepthPlane, Edge, Triangle};
use samepix_stages::facet::{Corner, Facet, Hit, Interpolant};
use samepix_stages::finish::Finish;
use samepix_stages::haze::Mixture;
use samepix_stages::lanes::{Rgba, V3};
use samepix_stages::lighting::{Lit, Shadowing};
use samepix_stages::splat::Ellipse;
use samepix_stages::surface::{ShadowPoint, Surface};
use samepix_stages::transform::Projected;
use samepix_stages::wgsl::{Field, Layout};

pub(super) trait Words {
    fn put(&self, words: &mut Vec<u32>);

    fn words(&self) -> Vec<u32> {
        let mut words = Vec::new();
        self.put(&mut words);
        words
    }
}

macro_rules! scalars {
    ($($kind:ty => $bits:expr),*) => {$(
        impl Words for $kind {
            fn put(&self, words: &mut Vec<u32>) {
                words.push($bits(*self));
            }
        }
    )*};
}

scalars!(f32 => f32::to_bits, i32 => i32::cast_unsigned, u32 => u32::from, bool => u32::from, usize => |it| it as u32);

impl<T: Words, const N: usize> Words for [T; N] {
    fn put(&self, words: &mut Vec<u32>) {
        self.iter().for_each(|it| it.put(words));
    }
}

impl Words for () {
    fn put(&self, _: &mut Vec<u32>) {}
}

macro_rules! tuples {
    ($(($($kind:ident $index:tt),*)),*) => {$(
        impl<$($kind: Words),*> Words for ($($kind,)*) {
            fn put(&self, words: &mut Vec<u32>) {
                $(self.$index.put(words);)*
            }
        }
    )*};
}

tuples!((A 0), (A 0, B 1), (A 0, B 1, C 2), (A 0, B 1, C 2, D 3), (A 0, B 1, C 2, D 3, E 4), (A 0, B 1, C 2, D 3, E 4, G 5));

macro_rules! structs {
    ($($kind:ty: $($field:ident)*;)*) => {$(
        impl Words for $kind {
            fn put(&self, words: &mut Vec<u32>) {
                let Self { $($field),* } = self;
                $($field.put(words);)*
            }
        }
    )*};
}

structs! {
    V3<f32>: x y z;
    Rgba<f32>: rgb alpha;
    Projected<f32>: x y depth;
    Outline: count corners;
    ClusterBounds<f32>: centre radius half_size spread axis inradius;
    Footprint<f32>: least most nearest farthest presence clearance backness;
    Edge: start along;
    DepthPlane<f32>: origin base slope range;
    Lit<f32>: ambient diffuse specular;
    Corner<f32>: position normal uvs color tangent;
    Interpolant<f32>: base change;
    Facet<f32>: z areas side normal bulge flatness uv_alpha second_uv tangent handedness color gloss;
    Surface<f32>: position normal shadow_point tint alpha specular emission finish;
    Finish<f32>: specular_tint emission_tint normal coat_normal stretch sheen metallic roughness openness
        specular_weight coat coat_roughness sheen_roughness anisotropy iridescence film_thickness
        transmission thickness;
    ShadowPoint<f32>: position normal lift flatness;
    Shadowing<f32>: lights ambient;
    Hit<f32>: weights inverse_total;
    Measures<f32>: z normal barycentrics;
    Ellipse<f32>: centre shape peak depth least most;
    Mixture<f32>: surfaces splats;
}

impl Words for Triangle {
    fn put(&self, words: &mut Vec<u32>) {
        let Self { edges, plane, is_back, least, most } = *self;
        (true, edges, plane, is_back, [least, most]).put(words);
    }
}

/// WGSL has a field `exists` in place of `Option`. If it is false, the other fields are not
/// compared.
impl Words for Option<Triangle> {
    fn put(&self, words: &mut Vec<u32>) {
        match self {
            Some(triangle) => triangle.put(words),
            None => false.put(words),
        }
    }
}

/// The structs that shaders read from buffers, without their padding or the frame's lights.
macro_rules! buffered {
    ($($kind:ty),*) => {$(
        impl Words for $kind {
            fn put(&self, words: &mut Vec<u32>) {
                let all: &[u32] = bytemuck::cast_slice(std::slice::from_ref(self));
                static LAYOUT: LazyLock<Layout> = LazyLock::new(<$kind>::layout);
                for Field { offset, size, .. } in &LAYOUT.fields {
                    words.extend(&all[offset / 4..][..size / 4]);
                }
            }
        }
    )*};
}

buffered!(FrameParams, DrawParams, Outlook, MaterialParams, MapParams);
