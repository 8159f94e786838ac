// What the exact programs' float operators become on an adapter whose own results fail the
// self-check: integers alone. They follow IEEE 754, to nearest even, but denormal results become
// zero. The stages never make an infinity or a NaN.
//
// Like fenced.wgsl, it is copied for each width. A driver inlines these a thousand times over, and
// calls and shifts take it longest. So they share no helper, and exponents stay in their place,
// where 1 is 0x800000.

fn strict_add_N(a: Floats, b: Floats) -> Floats {
    let left = bitcast<Words>(a);
    let right = bitcast<Words>(b);
    let left_size = left & Words(0x7fffffffu);
    let right_size = right & Words(0x7fffffffu);
    let large = max(left_size, right_size);
    let small = min(left_size, right_size);
    let exponent = large & Words(0x7f800000u);
    let small_exponent = small & Words(0x7f800000u);
    // In both mantissas bit 29 is worth 1. Bit 0 is set if anything below it was lost.
    let mantissa = (large - exponent) * 64u + 0x20000000u;
    let unaligned = (small - small_exponent + min(small_exponent, Words(0x800000u))) * 64u;
    let gap = min((exponent - small_exponent) >> Words(23u), Words(31u));
    let shifted = unaligned >> gap;
    let aligned = shifted | min(unaligned - (shifted << gap), Words(1u));
    let sum = select(mantissa + aligned, mantissa - aligned, (left ^ right) >= Words(0x80000000u));
    let shift = 30u - firstLeadingBit(sum);
    let top = sum << shift;
    let rounded = (top + 0x3fu + min(top & Words(0x80u), Words(1u))) >> Words(7u);
    // The leading bit of `rounded` adds one to this exponent, and so does a carry out of it.
    let lowered = exponent - shift * 0x800000u;
    let sign = select(left, right, left_size < right_size) & Words(0x80000000u);
    let is_zero = (lowered | (sum - 1u)) >= Words(0x80000000u);
    return bitcast<Floats>(select(sign | (lowered + rounded), Words(0u), is_zero));
}

fn strict_sub_N(a: Floats, b: Floats) -> Floats {
    return strict_add_N(a, bitcast<Floats>(bitcast<Words>(b) ^ Words(0x80000000u)));
}

fn strict_mul_N(a: Floats, b: Floats) -> Floats {
    let left = bitcast<Words>(a);
    let right = bitcast<Words>(b);
    let left_exponent = left & Words(0x7f800000u);
    let right_exponent = right & Words(0x7f800000u);
    // The top 32 bits of the mantissas' 48-bit product. Each is cut into a byte and the 16 bits
    // above that, and the last bytes of `low` and `middle` are the rest of the product.
    let left_high = ((left >> Words(8u)) & Words(0x7fffu)) | Words(0x8000u);
    let right_whole = (right & Words(0x7fffffu)) | Words(0x800000u);
    let low = (left & Words(0xffu)) * right_whole;
    let middle = left_high * (right & Words(0xffu)) + (low >> Words(8u));
    let product = left_high * (right_whole >> Words(8u)) + (middle >> Words(8u));
    let is_two_or_more = product >= Words(0x80000000u);
    let top = select(product + product, product, is_two_or_more);
    // Bit 7 is a half. It rounds up if the bit above it is set, or any below it.
    let others = (top & Words(0x17fu)) | ((low | middle) & Words(0xffu));
    let rounded = (top >> Words(8u)) + min(min(others, top & Words(0x80u)), Words(1u));
    let lowered = left_exponent + right_exponent - select(Words(128u << 23u), Words(127u << 23u), is_two_or_more);
    let sign = (left ^ right) & Words(0x80000000u);
    let is_zero = (lowered | (min(left_exponent, right_exponent) - 1u)) >= Words(0x80000000u);
    return bitcast<Floats>(select(sign | (lowered + rounded), Words(0u), is_zero));
}

fn strict_scale_N(a: Floats, factor: f32) -> Floats {
    return strict_mul_N(a, bitcast<Floats>(Words(bitcast<u32>(factor))));
}

fn strict_floor_N(x: Floats) -> Floats {
    return floor(x);
}
