// What the exact programs' float operators become on an adapter whose own results fail the
// self-check: integers alone. They follow IEEE 754, to nearest even, but denormal numbers become
// zero. The stages never make an infinity or a NaN.
//
// A driver inlines these a thousand times over, and its time grows with the number of calls. So
// they call few other functions, and work on both operands at once.

const SIGN = 0x80000000u;

// `wide` is a mantissa whose bit 29 is worth 1, with bit 0 set if anything below it was lost.
fn rounded(sign: u32, exponent: u32, wide: u32) -> f32 {
    let shift = 30u - firstLeadingBit(wide | 1u);
    let top = wide << shift;
    let mantissa = (top + 0x3fu + ((top >> 7u) & 1u)) >> 7u;
    // The mantissa's leading bit adds one to this exponent, and so does a carry out of the
    // rounding.
    let lowered = exponent - shift;
    return bitcast<f32>(select(sign | ((lowered << 23u) + mantissa), 0u, (wide == 0u) | (lowered >= SIGN)));
}

fn strict_add(a: f32, b: f32) -> f32 {
    let given = bitcast<vec2u>(vec2(a, b));
    // The larger comes first.
    let bits = select(given, given.yx, (given.x << 1u) < (given.y << 1u));
    let exponents = (bits >> vec2(23u)) & vec2(0xffu);
    let mantissas = select(((bits << vec2(9u)) >> vec2(3u)) | vec2(1u << 29u), vec2(0u), exponents == vec2(0u));
    let gap = min(exponents.x - exponents.y, 31u);
    let shifted = mantissas.y >> gap;
    let aligned = shifted | u32((shifted << gap) != mantissas.y);
    return rounded(bits.x & SIGN, exponents.x, mantissas.x + select(aligned, 0u - aligned, (bits.x ^ bits.y) >= SIGN));
}

fn strict_sub(a: f32, b: f32) -> f32 {
    return strict_add(a, bitcast<f32>(bitcast<u32>(b) ^ SIGN));
}

fn strict_mul(a: f32, b: f32) -> f32 {
    let bits = bitcast<vec2u>(vec2(a, b));
    let exponents = (bits >> vec2(23u)) & vec2(0xffu);
    // The 48-bit product of the mantissas, from their 12-bit halves.
    let highs = ((bits >> vec2(12u)) & vec2(0x7ffu)) | vec2(0x800u);
    let lows = bits & vec2(0xfffu);
    let low = lows.x * lows.y;
    let middle = highs.x * lows.y + lows.x * highs.y + (low >> 12u);
    let wide = ((highs.x * highs.y) << 7u) + (middle >> 5u);
    let lost = u32(((middle << 27u) | (low << 20u)) != 0u);
    let is_zero = min(exponents.x, exponents.y) == 0u;
    return rounded((bits.x ^ bits.y) & SIGN, exponents.x + exponents.y - 127u, select(wide | lost, 0u, is_zero));
}

fn strict_floor(x: f32) -> f32 {
    return floor(x);
}
