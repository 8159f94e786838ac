// Twin of src/render/stages/strict.rs, which gives the ranges and errors. It also spells out what
// Rust has operators for. `add`, `sub` and `mul` come from one of the files in arithmetic/.

fn affine(x: f32, slope: f32, offset: f32) -> f32 {
    return add(mul(x, slope), offset);
}

// Both conversions are exact, for the magnitudes up to 2^24 that the stages give them.
fn to_integer(x: f32) -> i32 {
    return i32(x);
}

fn from_integer(integer: i32) -> f32 {
    return f32(integer);
}

fn reciprocal(x: f32) -> f32 {
    let guess = bitcast<f32>(0x7ef311c7 - bitcast<i32>(x));
    let error = sub(1.0, mul(x, guess));
    let better = add(guess, mul(guess, add(error, mul(error, error))));
    return add(better, mul(better, sub(1.0, mul(x, better))));
}

fn inverse_root(x: f32) -> f32 {
    let guess = bitcast<f32>(0x5f1ffff9 - (bitcast<i32>(x) >> 1u));
    let better = mul(guess, sub(1.6819139f, mul(mul(mul(x, 0.70395225f), guess), guess)));
    return mul(better, sub(1.5000004f, mul(mul(mul(x, 0.5), better), better)));
}

fn quartic(x: f32, c: array<f32, 5>) -> f32 {
    let square = mul(x, x);
    return add(affine(x, c[1], c[0]), mul(square, add(affine(x, c[3], c[2]), mul(square, c[4]))));
}

fn logarithm(x: f32) -> f32 {
    let exponent = (bitcast<i32>(x) - 0x3f3504f3) >> 23u;
    let excess = sub(bitcast<f32>(bitcast<i32>(x) - (exponent << 23u)), 1.0);
    return add(from_integer(exponent), mul(excess, quartic(excess, LOGARITHM_TERMS)));
}

fn exponential(unbounded: f32) -> f32 {
    const c = EXPONENTIAL_TERMS;
    let x = max(unbounded, -60.0);
    let whole = floor(x);
    let mantissa = quartic(sub(x, whole), array(1.0f, c[0], c[1], c[2], c[3]));
    return bitcast<f32>(bitcast<i32>(mantissa) + (to_integer(whole) << 23u));
}

fn power(x: f32, exponent: f32) -> f32 {
    return exponential(mul(logarithm(min(max(x, TINY_SQUARED), 1.0)), exponent));
}

fn add3(a: vec3f, b: vec3f) -> vec3f {
    return vec3(add(a.x, b.x), add(a.y, b.y), add(a.z, b.z));
}

fn sub3(a: vec3f, b: vec3f) -> vec3f {
    return vec3(sub(a.x, b.x), sub(a.y, b.y), sub(a.z, b.z));
}

fn mul3(a: vec3f, b: vec3f) -> vec3f {
    return vec3(mul(a.x, b.x), mul(a.y, b.y), mul(a.z, b.z));
}

fn scaled(v: vec3f, factor: f32) -> vec3f {
    return mul3(v, vec3(factor));
}

fn dot3(a: vec3f, b: vec3f) -> f32 {
    return add(add(mul(a.x, b.x), mul(a.y, b.y)), mul(a.z, b.z));
}

fn cross3(a: vec3f, b: vec3f) -> vec3f {
    return sub3(mul3(a.yzx, b.zxy), mul3(a.zxy, b.yzx));
}

fn inverse_length(v: vec3f) -> f32 {
    return inverse_root(max(dot3(v, v), TINY_SQUARED));
}

fn unit(v: vec3f) -> vec3f {
    return scaled(v, inverse_length(v));
}

fn between(a: vec3f, b: vec3f, t: f32) -> vec3f {
    return add3(a, scaled(sub3(b, a), t));
}
