//! USD. The input is a layer and one that it may name as `b.usd`, with a `~~` between them.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let at = bytes.windows(2).position(|it| it == b"~~").unwrap_or(bytes.len());
    samepix_fuzz::write("b.usd", bytes.get(at + 2..).unwrap_or_default());
    samepix_fuzz::open("a.usd", &bytes[..at]);
});
