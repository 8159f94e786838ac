// Ordinary arithmetic under the names of strict.wgsl, so that `native` shares the other stages.

fn add(a: f32, b: f32) -> f32 { return a + b; }
fn sub(a: f32, b: f32) -> f32 { return a - b; }
fn mul(a: f32, b: f32) -> f32 { return a * b; }
fn affine(x: f32, slope: f32, offset: f32) -> f32 { return x * slope + offset; }
fn to_integer(x: f32) -> i32 { return i32(x); }
fn from_integer(integer: i32) -> f32 { return f32(integer); }

fn reciprocal(x: f32) -> f32 { return 1.0 / x; }
fn inverse_root(x: f32) -> f32 { return inverseSqrt(x); }
fn logarithm(x: f32) -> f32 { return log2(x); }
fn power(x: f32, exponent: f32) -> f32 { return pow(clamp(x, TINY_SQUARED, 1.0), exponent); }
fn quartic(x: f32, c: array<f32, 5>) -> f32 {
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])));
}

fn add3(a: vec3f, b: vec3f) -> vec3f { return a + b; }
fn sub3(a: vec3f, b: vec3f) -> vec3f { return a - b; }
fn mul3(a: vec3f, b: vec3f) -> vec3f { return a * b; }
fn scaled(v: vec3f, factor: f32) -> vec3f { return v * factor; }
fn dot3(a: vec3f, b: vec3f) -> f32 { return dot(a, b); }
fn cross3(a: vec3f, b: vec3f) -> vec3f { return cross(a, b); }
fn inverse_length(v: vec3f) -> f32 { return inverseSqrt(max(dot(v, v), TINY_SQUARED)); }
fn unit(v: vec3f) -> vec3f { return v * inverse_length(v); }
fn between(a: vec3f, b: vec3f, t: f32) -> vec3f { return mix(a, b, t); }
