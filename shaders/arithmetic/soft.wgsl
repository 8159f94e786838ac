// What the exact programs' float operators become on an adapter whose own results fail the
// self-check: integers alone. They follow IEEE 754, to nearest even, but denormal numbers become
// zero. The stages never make an infinity or a NaN.
//
// Like fenced.wgsl, it is copied for each width. A driver inlines these a thousand times over, and
// its time grows with the number of calls, so they make few.

// `wide` is a mantissa whose bit 29 is worth 1, with bit 0 set if anything below it was lost. Only
// the top bit of `sign` counts.
fn rounded_N(sign: Words, exponent: Words, wide: Words) -> Floats {
    let shift = 30u - firstLeadingBit(wide | Words(1u));
    let top = wide << shift;
    let mantissa = (top + 0x3fu + ((top >> Words(7u)) & Words(1u))) >> Words(7u);
    // The mantissa's leading bit adds one to this exponent, and so does a carry out of the
    // rounding.
    let lowered = exponent - shift;
    let bits = (sign & Words(0x80000000u)) | ((lowered << Words(23u)) + mantissa);
    return bitcast<Floats>(select(bits, Words(0u), (wide == Words(0u)) | (lowered >= Words(0x80000000u))));
}

fn strict_add_N(a: Floats, b: Floats) -> Floats {
    let is_swapped = (bitcast<Words>(a) << Words(1u)) < (bitcast<Words>(b) << Words(1u));
    let large = select(bitcast<Words>(a), bitcast<Words>(b), is_swapped);
    let small = select(bitcast<Words>(b), bitcast<Words>(a), is_swapped);
    let exponent = (large >> Words(23u)) & Words(0xffu);
    let small_exponent = (small >> Words(23u)) & Words(0xffu);
    let mantissa = select(((large << Words(9u)) >> Words(3u)) | Words(1u << 29u), Words(0u), exponent == Words(0u));
    let unaligned = select(((small << Words(9u)) >> Words(3u)) | Words(1u << 29u), Words(0u), small_exponent == Words(0u));
    let gap = min(exponent - small_exponent, Words(31u));
    let shifted = unaligned >> gap;
    let aligned = shifted | Words((shifted << gap) != unaligned);
    return rounded_N(large, exponent, mantissa + select(aligned, 0u - aligned, (large ^ small) >= Words(0x80000000u)));
}

fn strict_sub_N(a: Floats, b: Floats) -> Floats {
    return strict_add_N(a, bitcast<Floats>(bitcast<Words>(b) ^ Words(0x80000000u)));
}

fn strict_mul_N(a: Floats, b: Floats) -> Floats {
    let left = bitcast<Words>(a);
    let right = bitcast<Words>(b);
    let left_exponent = (left >> Words(23u)) & Words(0xffu);
    let right_exponent = (right >> Words(23u)) & Words(0xffu);
    // The 48-bit product of the mantissas, from their 12-bit halves.
    let left_high = ((left >> Words(12u)) & Words(0x7ffu)) | Words(0x800u);
    let right_high = ((right >> Words(12u)) & Words(0x7ffu)) | Words(0x800u);
    let left_low = left & Words(0xfffu);
    let right_low = right & Words(0xfffu);
    let low = left_low * right_low;
    let middle = left_high * right_low + left_low * right_high + (low >> Words(12u));
    let wide = ((left_high * right_high) << Words(7u)) + (middle >> Words(5u));
    let lost = Words(((middle << Words(27u)) | (low << Words(20u))) != Words(0u));
    let is_zero = min(left_exponent, right_exponent) == Words(0u);
    return rounded_N(left ^ right, left_exponent + right_exponent - 127u, select(wide | lost, Words(0u), is_zero));
}

fn strict_scale_N(a: Floats, factor: f32) -> Floats {
    return strict_mul_N(a, bitcast<Floats>(Words(bitcast<u32>(factor))));
}

fn strict_floor_N(x: Floats) -> Floats {
    return floor(x);
}
