//! `diff` of two images sees every frame and every bit.

use crate::support::Folder;

/// A PNG of 2x1 grey pixels with a frame for each pair of samples, which have 8 or 16 bits.
fn png(depth: png::BitDepth, has_cover: bool, frames: &[[u16; 2]]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_depth(depth);
    if frames.len() > 1 {
        encoder.set_animated(frames.len() as u32 - u32::from(has_cover), 0).unwrap();
        encoder.set_sep_def_img(has_cover).unwrap();
    }
    let mut writer = encoder.write_header().unwrap();
    for frame in frames {
        let samples = match depth {
            png::BitDepth::Sixteen => frame.map(u16::to_be_bytes).concat(),
            _ => frame.map(|it| it as u8).to_vec(),
        };
        writer.write_image_data(&samples).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

fn gif(frames: &[[u16; 2]]) -> Vec<u8> {
    let grays: Vec<u8> = (0..=255).flat_map(|it| [it; 3]).collect();
    let mut encoder = gif::Encoder::new(Vec::new(), 2, 1, &grays).unwrap();
    for frame in frames {
        let frame = gif::Frame::from_indexed_pixels(2, 1, frame.map(|it| it as u8), None);
        encoder.write_frame(&frame).unwrap();
    }
    encoder.into_inner().unwrap()
}

fn webp(frames: &[[u16; 2]]) -> Vec<u8> {
    let chunk = |name: &str, body: &[u8]| {
        [name.as_bytes(), &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
    };
    let header = chunk("VP8X", &[2, 0, 0, 0, 1, 0, 0, 0, 0, 0]);
    let mut body = [&b"WEBP"[..], &header, &chunk("ANIM", &[0; 6])].concat();
    for frame in frames {
        let mut still = Vec::new();
        image::codecs::webp::WebPEncoder::new_lossless(&mut still)
            .encode(&frame.map(|it| it as u8), 2, 1, image::ExtendedColorType::L8)
            .unwrap();
        // Its place, its size less one, its duration, and that it replaces what was there.
        let place = [0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 40, 0, 0, 2];
        body.extend(chunk("ANMF", &[&place, &still[12..]].concat()));
    }
    chunk("RIFF", &body)
}

/// A page of 2x1 pixels for each item, whose samples are grey integers or RGB floats.
fn tiff(pages: &[Vec<u8>]) -> Vec<u8> {
    let mut file = b"II*\0".to_vec();
    for samples in pages {
        let start = file.len() as u32 + 4;
        let (channels, format) = if samples.len() == 24 { (3, 3) } else { (1, 1) };
        let (length, bits) = (samples.len() as u32, 4 * samples.len() as u32 / channels);
        file.extend([&(start + length).to_le_bytes()[..], samples].concat());
        let entries = [
            (256, 2),
            (257, 1),
            (258, bits),
            (259, 1),
            (262, 1 + channels / 3),
            (273, start),
            (277, channels),
            (278, 1),
            (279, length),
            (339, format),
        ];
        file.extend((entries.len() as u16).to_le_bytes());
        for (tag, value) in entries {
            file.extend([tag | 3 << 16, 1, value].map(u32::to_le_bytes).concat());
        }
    }
    [file, vec![0; 4]].concat()
}

fn diff(old: &[u8], new: &[u8], flags: &str) -> (i32, String) {
    let folder = Folder::new();
    folder.write("old", old);
    folder.write("new", new);
    let run = folder.run(&format!("diff old new -o marked.png --report page {flags}"));
    assert!(run.status < 2, "{run:?}");
    (run.status, run.out.lines().next().unwrap().into())
}

#[test]
fn every_frame_and_page_counts() {
    type Format = fn(&[[u16; 2]]) -> Vec<u8>;
    let formats: [Format; 5] = [
        |it| png(png::BitDepth::Eight, false, it),
        |it| png(png::BitDepth::Eight, true, it),
        gif,
        webp,
        |it| tiff(&it.iter().map(|it| it.map(|it| it as u8).to_vec()).collect::<Vec<_>>()),
    ];
    let old = gif(&[[1, 2], [3, 4], [5, 6]]);
    for format in formats {
        assert_eq!(
            diff(&old, &format(&[[1, 2], [3, 4], [5, 6]]), ""),
            (0, "0 of 3 frames differ".into())
        );
        let changed = format(&[[1, 2], [3, 4], [5, 9]]);
        let words = "1 of 3 frames differ; first, in frame 2, 1 of 2 pixels differ, by 3 levels: 1,0 is #090909ff and not #060606ff";
        assert_eq!(diff(&old, &changed, ""), (1, words.into()));
        assert_eq!(diff(&old, &changed, "--tolerance 3").0, 0);
        let (shorter, words) = (format(&[[1, 2], [3, 4]]), "the numbers of frames differ");
        assert_eq!(
            diff(&old, &shorter, "--max-pixels 9"),
            (1, format!("{words}: 3 was expected, not 2"))
        );
        assert_eq!(diff(&shorter, &old, ""), (1, format!("{words}: 2 was expected, not 3")));
    }
}

#[test]
fn an_animation_that_cannot_be_read_whole_is_an_error() {
    let (folder, whole) = (Folder::new(), gif(&[[1, 2], [3, 4]]));
    folder.write("cut.gif", &whole[..whole.len() - 6]);
    folder.write("deep.png", png(png::BitDepth::Sixteen, false, &[[1, 2], [3, 4]]));
    folder.run("diff cut.gif cut.gif").refuses("cut.gif: the image is damaged");
    folder.run("diff deep.png deep.png").refuses("deep.png: this kind of image is not supported");
}

#[test]
fn every_bit_counts() {
    let formats: [fn([u16; 2]) -> Vec<u8>; 4] = [
        |it| png(png::BitDepth::Sixteen, false, &[it]),
        |[a, b]| format!("P2 2 1 65535 {a} {b}").into(),
        |it| tiff(&[it.map(u16::to_le_bytes).concat()]),
        |it| tiff(&[it.map(|it| (f32::from(it) / 65_535.0).to_le_bytes().repeat(3)).concat()]),
    ];
    let (old, bytes) = (formats[0]([4 * 257, 9 * 257]), gif(&[[4, 9]]));
    for (format, old) in formats.iter().flat_map(|it| [(it, &old), (it, &bytes)]) {
        assert_eq!(diff(old, &format([4 * 257, 9 * 257]), ""), (0, "0 of 2 pixels differ".into()));
        let words = "1 of 2 pixels differ, by up to 100 of 65535 levels; the first is 1,0";
        assert_eq!(diff(old, &format([4 * 257, 9 * 257 + 100]), ""), (1, words.into()));
        // A level of the tolerance is 257 of these.
        let statuses =
            [257, 258].map(|it| diff(old, &format([4 * 257 + it, 9 * 257]), "--tolerance 1").0);
        assert_eq!(statuses, [0, 1]);
    }
    // Both are brighter than white.
    let [near, far] = [7.0_f32, 7.000_001].map(|it| tiff(&[it.to_le_bytes().repeat(6)]));
    assert_eq!(diff(&near, &far, "").0, 1);
}
