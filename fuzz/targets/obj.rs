//! An OBJ file, and after its first `@` the library `a.mtl`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |byte| *byte == b'@');
    let (model, library) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    samepix_fuzz::write("a.mtl", library);
    samepix_fuzz::write("a.ppm", b"P3 2 1 1 1 0 0 0 1 0");
    samepix_fuzz::open("a.obj", model);
});
