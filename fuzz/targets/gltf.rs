//! glTF and GLB. What follows the first `@` of a text is the buffer `a.bin`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |byte| *byte == b'@' && bytes[0] == b'{');
    let (model, buffer) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    samepix_fuzz::write("a.bin", buffer);
    samepix_fuzz::open("a.gltf", model);
});
