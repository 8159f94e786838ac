// The three operations that round, in integers alone, for an adapter whose own results fail the
// self-check. They follow IEEE 754, to nearest even, except that denormal numbers become zero.
// The stages never make an infinity or a NaN.

const SIGN = 0x80000000u;

fn exponent_of(bits: u32) -> u32 {
    return (bits >> 23u) & 0xffu;
}

fn mantissa_of(bits: u32) -> u32 {
    return select((bits & 0x7fffffu) | 0x800000u, 0u, exponent_of(bits) == 0u);
}

// `wide` is a mantissa whose bit 29 is worth 1, with bit 0 set if anything below it was lost.
fn rounded(sign: u32, exponent: i32, wide: u32) -> f32 {
    let shift = 30u - firstLeadingBit(wide | 1u);
    let top = wide << shift;
    let mantissa = (top + 0x3fu + ((top >> 7u) & 1u)) >> 7u;
    // The mantissa's leading bit adds one to this, and so does a carry out of the rounding.
    let lowered = exponent - i32(shift);
    let bits = (u32(lowered) << 23u) + mantissa;
    return bitcast<f32>(select(sign | bits, 0u, (wide == 0u) | (lowered < 0)));
}

fn add_bits(a: u32, b: u32) -> f32 {
    let is_swapped = (a & ~SIGN) < (b & ~SIGN);
    let large = select(a, b, is_swapped);
    let small = select(b, a, is_swapped);
    let gap = min(exponent_of(large) - exponent_of(small), 31u);
    let whole = mantissa_of(small) << 6u;
    let aligned = (whole >> gap) | u32((whole & ((1u << gap) - 1u)) != 0u);
    let signed = select(aligned, 0u - aligned, (a ^ b) >= SIGN);
    return rounded(large & SIGN, i32(exponent_of(large)), (mantissa_of(large) << 6u) + signed);
}

fn add(a: f32, b: f32) -> f32 {
    return add_bits(bitcast<u32>(a), bitcast<u32>(b));
}

fn sub(a: f32, b: f32) -> f32 {
    return add_bits(bitcast<u32>(a), bitcast<u32>(b) ^ SIGN);
}

fn mul(a: f32, b: f32) -> f32 {
    let x = bitcast<u32>(a);
    let y = bitcast<u32>(b);
    // The 48-bit product of the mantissas, from their 12-bit halves.
    let high_halves = vec2(mantissa_of(x), mantissa_of(y)) >> vec2(12u);
    let low_halves = vec2(x, y) & vec2(0xfffu);
    let middle = high_halves.x * low_halves.y + low_halves.x * high_halves.y;
    let low = low_halves.x * low_halves.y + ((middle & 0xfffu) << 12u);
    let high = high_halves.x * high_halves.y + (middle >> 12u) + (low >> 24u);
    let wide = (high << 7u) | ((low >> 17u) & 0x7fu) | u32((low & 0x1ffffu) != 0u);
    let is_zero = min(exponent_of(x), exponent_of(y)) == 0u;
    let exponent = i32(exponent_of(x) + exponent_of(y)) - 127;
    return rounded((x ^ y) & SIGN, exponent, select(wide, 0u, is_zero));
}
