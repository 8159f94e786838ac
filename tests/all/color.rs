//! Colour models and dithering.

use samepix::*;

use crate::support::{Folder, assert_same, project, view};

fn color(text: &str) -> Color {
    text.parse().unwrap()
}

#[test]
fn red_has_its_published_numbers_in_each_model() {
    for (model, expected, within) in [
        (ColorModel::Cmy, &[0.0, 1.0, 1.0][..], 0.0),
        (ColorModel::Cmyk, &[0.0, 1.0, 1.0, 0.0], 0.0),
        (ColorModel::Yiq, &[0.299, 0.596, 0.211], 1e-3),
        (ColorModel::Yuv, &[0.299, -0.14713, 0.615], 1e-4),
        (ColorModel::Hsv, &[0.0, 1.0, 1.0], 0.0),
        (ColorModel::Xyz, &[0.4124, 0.2126, 0.0193], 1e-4),
        (ColorModel::Xyy, &[0.64, 0.33, 0.2126], 1e-4),
        (ColorModel::Lab, &[53.24, 80.09, 67.20], 1e-2),
        (ColorModel::Luv, &[53.24, 175.01, 37.76], 1e-2),
    ] {
        let found = color("red").to_model(model);
        assert!(
            found.len() == expected.len()
                && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= within),
            "{found:?}"
        );
    }
}

#[test]
fn every_model_leads_back_to_the_same_colour() {
    let mut rng = fastrand::Rng::with_seed(1);
    let random = std::iter::repeat_with(|| Color::new(rng.f32(), rng.f32(), rng.f32())).take(500);
    for color in random.chain([Color::BLACK, Color::WHITE, Color::gray(0.01)]) {
        let by_models =
            ColorModel::ALL.iter().map(|it| Color::from_model(*it, &color.to_model(*it)).unwrap());
        for back in by_models.chain([
            Color::from_plain_gamma(color.to_plain_gamma(2.2), 2.2),
            color.complement().complement(),
        ]) {
            let error = [back.r - color.r, back.g - color.g, back.b - color.b];
            assert!(
                back.is_in_gamut() && error.iter().all(|it| it.abs() < 1e-4),
                "{color:?} {back:?}"
            );
        }
    }
    assert!((Color::from_plain_gamma([0.5; 3], 2.0).to_linear()[0] - 0.25).abs() < 1e-6);
}

#[test]
fn the_primaries_have_their_published_wavelengths() {
    for (name, nanometres) in
        [("red", 611.3), ("lime", 549.1), ("blue", 464.2), ("magenta", -549.1)]
    {
        assert!((color(name).dominant_wavelength().unwrap() - nanometres).abs() < 0.3, "{name}");
    }
    assert_eq!([color("gray"), Color::BLACK].map(Color::dominant_wavelength), [None; 2]);
    assert!(!color("xyy(0.1,0.7,0.5)").is_in_gamut());
}

#[test]
fn colour_flags_take_every_spelling() {
    let expected = view("--kd 1,0,1 --light dir:0,0,1:color=1,0,1 --background 1,0,1");
    for it in ["#f0f", "#FF00FF", "Magenta", "hsv(300,1,1)", "cmyk(0,1,0,0)"] {
        assert_eq!(
            view(&format!("--kd {it} --light dir:0,0,1:color={it} --background {it}")),
            expected
        );
    }
    for (text, words) in [
        ("#ff", "three or six"),
        ("#é1", "three or six"),
        ("oragne", "`orange`"),
        ("hsv(1,2)", "3 numbers"),
        ("hsb(1,1,1)", "one of"),
        ("ff8800", "starts with #"),
        ("xyy(0.3,0,1)", "no colour"),
    ] {
        assert!(text.parse::<Color>().unwrap_err().to_string().contains(words), "{text}");
    }
}

#[test]
fn dithering_keeps_the_mean_and_uses_only_the_palette() {
    let mut rng = fastrand::Rng::with_seed(2);
    let corners = ["black", "red", "lime", "blue", "cyan", "magenta", "yellow", "white"].map(color);
    let palettes =
        [(Palette::levels(2), 255), (Palette::levels(4), 85), (Palette::indexed(&corners), 255)];
    for turn in 0..40 {
        let gamma = [Gamma::Srgb, Gamma::None][turn % 2];
        let light = |byte: u8| match f32::from(byte) / 255.0 {
            level if gamma == Gamma::None => level,
            level => Color::gray(level).to_linear()[0],
        };
        let flat = [rng.u8(..), rng.u8(..), rng.u8(..), rng.u8(1..)];
        for dither in [Dither::Halftone, Dither::Ordered, Dither::FloydSteinberg] {
            for (palette, step) in &palettes {
                let image = Image::from_fn(96, 96, |_, _| flat).dithered(
                    dither,
                    palette.as_ref().unwrap(),
                    gamma,
                );
                assert!(
                    image
                        .pixels()
                        .iter()
                        .all(|it| it[3] == flat[3] && it[..3].iter().all(|it| it % step == 0))
                );
                for channel in 0..3 {
                    let mean =
                        image.pixels().iter().map(|it| light(it[channel])).sum::<f32>() / 9216.0;
                    assert!(
                        (mean - light(flat[channel])).abs() < 0.01,
                        "{dither} {gamma} {flat:?}: {mean}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_threshold_is_at_half_the_light_and_half_grey_orders_into_a_checkerboard() {
    let (ramp, two) = (Image::from_fn(256, 1, |x, _| [x as u8; 4]), Palette::levels(2).unwrap());
    for (gamma, first) in [(Gamma::Srgb, 188), (Gamma::None, 128)] {
        let image = ramp.dithered(Dither::None, &two, gamma);
        assert_eq!(image.pixels().iter().position(|it| it[0] == 255), Some(first));
    }
    let board =
        Image::from_fn(16, 16, |_, _| [128; 4]).dithered(Dither::Ordered, &two, Gamma::None);
    assert!(
        (0..256).all(|at| (board.pixel(at % 16, at / 16)[0] == 255) == ((at + at / 16) % 2 == 0))
    );
}

#[test]
fn a_fitted_palette_holds_every_colour_that_fits() {
    let image = Image::from_fn(16, 16, |x, y| [x as u8, y as u8 * 16, (x * y) as u8, 255]);
    let reduced = |count| {
        image.dithered(
            Dither::FloydSteinberg,
            &Palette::fitted(&image, count).unwrap(),
            Gamma::Srgb,
        )
    };
    assert_same(&image, &reduced(256), "256 colours");
    assert_eq!(reduced(5).pixels().iter().collect::<std::collections::HashSet<_>>().len(), 5);
}

#[test]
fn the_commands_make_the_gallerys_pictures() {
    let folder = Folder::new();
    let picture = |name: &str| Image::load(project(&format!("docs/pictures/{name}.png"))).unwrap();
    picture("ring").save(folder.path("ring.png")).unwrap();
    for (name, flags) in [
        ("dither-none", "--dither none"),
        ("dither-halftone", "--dither halftone"),
        ("dither-ordered", "--dither ordered"),
        ("dither-floyd-steinberg", "--dither floyd-steinberg"),
        ("halftone", "--halftone 3"),
        ("halftone-diffused", "--halftone 3 --dither floyd-steinberg"),
        ("levels", "--levels 4"),
        ("levels-ratio", "--levels 4 --min-intensity 0.02"),
    ] {
        folder.run(&format!("convert ring.png a.png {flags}")).quietly();
        assert_same(&picture(name), &folder.image("a.png"), name);
    }
    let table = folder.run("color tomato -o a.png").quietly();
    assert!(table.starts_with("hex         #ff6347\n") && table.contains("inside sRGB"), "{table}");
    assert_same(&picture("chromaticity"), &folder.image("a.png"), "the diagram");
}

#[test]
fn render_dithers_as_convert_does_and_into_a_gif() {
    let folder = Folder::new();
    folder.run("render --size 90x60 -o whole.png").quietly();
    for flags in ["--dither ordered --levels 3", "--dither floyd-steinberg --colors 9"] {
        folder.run(&format!("render --size 90x60 -o a.gif {flags}")).quietly();
        folder.run(&format!("convert whole.png a.png {flags}")).quietly();
        assert_same(&folder.image("a.png"), &folder.image("a.gif"), flags);
    }
    folder.run("convert whole.png a.gif").quietly();
    assert!(
        crate::support::agreement(&folder.image("whole.png"), &folder.image("a.gif"), 12) > 0.97
    );
    folder.run("convert whole.png a.png --levels 1").refuses("2 to 256 levels");
    folder.run("convert whole.png whole.png").refuses("would be lost");
}

#[test]
fn plain_cmyk_takes_the_least_ink_from_each() {
    let numbers = Color::new(0.5, 0.25, 0.75).to_model(ColorModel::CmykPlain);
    assert_eq!(numbers, [0.25, 0.5, 0.0, 0.25]);
    assert_eq!(color("cmyk-plain(0.25,0.5,0,0.25)"), Color::new(0.5, 0.25, 0.75));
}

#[test]
fn a_spectrum_has_its_published_colour() {
    let xyy = |text: &str| color(text).to_model(ColorModel::Xyy);
    // Planck's law at 2856 K is illuminant A.
    let planck = |it: f64| (560.0 / it).powi(5) / (1.4388e7 / (it * 2856.0)).exp_m1() * 8e3;
    let lamp: Vec<String> =
        (380..=780).step_by(4).map(|it| format!("{it}:{}", planck(it.into()))).collect();
    for (samples, [x, y]) in [
        ("300:1,900:1", [1.0 / 3.0; 2]),
        ("520:1", [0.0743, 0.8338]),
        ("600:0,600.1:9,600.2:0", [0.6274, 0.3721]),
        (&lamp.join(","), [0.4476, 0.4074]),
    ] {
        let found = xyy(&format!("spectrum({samples})"));
        assert!((found[0] - x).abs() < 3e-4 && (found[1] - y).abs() < 3e-4, "{samples}: {found:?}");
    }
    assert!(
        ["380:0.5,780:0.5", "555:0.5"]
            .iter()
            .all(|it| (xyy(&format!("spectrum({it})"))[2] - 0.5).abs() < 1e-5)
    );
    for bad in ["", "500", "600:1,500:1", "500:-1"] {
        assert!(format!("spectrum({bad})").parse::<Color>().is_err(), "{bad}");
    }
}

#[test]
fn purity_is_the_share_of_the_way_from_white_to_the_edge() {
    let white = Color::WHITE.to_model(ColorModel::Xyy);
    // Three wavelengths, and the middle of the line of purples.
    for edge in [[0.0913, 0.1327], [0.0743, 0.8338], [0.6270, 0.3725], [0.4544, 0.13515]] {
        for share in [0.0, 0.3, 1.0] {
            let [x, y] = [0, 1].map(|it| white[it] + share * (edge[it] - white[it]));
            let purity = Color::from_model(ColorModel::Xyy, &[x, y, 0.2]).unwrap().purity();
            assert!((purity - share).abs() < 1e-4, "{edge:?} {share}: {purity}");
        }
    }
    assert!(Folder::new().run("color red").quietly().ends_with("purity      0.917\n"));
}

#[test]
fn a_halftone_has_one_more_pattern_than_its_block_has_pixels_and_each_holds_the_last() {
    let two = Palette::levels(2).unwrap();
    for side in [2, 3, 4] {
        // A block for each grey, whose pixels differ but have that mean.
        let greys = Image::from_fn(254 * side, side, |x, y| {
            let grey = (x / side + 1) as u8;
            let grey = match (x % side, y) {
                (0, 0) => grey + 1,
                (1, 0) => grey - 1,
                _ => grey,
            };
            [grey, grey, grey, 255]
        });
        let image = greys.halftoned(side, false, &two, Gamma::None).unwrap();
        let mut patterns: Vec<u32> = (0..254)
            .map(|block| {
                (0..side * side)
                    .map(|at| {
                        u32::from(image.pixel(block * side + at % side, at / side)[0] / 255) << at
                    })
                    .sum()
            })
            .collect();
        for (grey, pattern) in (1..).zip(&patterns) {
            assert_eq!(
                pattern.count_ones(),
                (f64::from(grey * side * side) / 255.0).round() as u32
            );
        }
        patterns.dedup();
        assert!(
            patterns.len() as u32 == side * side + 1
                && patterns.windows(2).all(|it| it[0] & it[1] == it[0])
        );
    }

    // A tenth is lost in blocks of four, unless its error is passed on.
    let dim = Image::from_fn(101, 99, |_, _| [26, 26, 26, 255]);
    let mean =
        |image: &Image| image.pixels().iter().map(|it| f64::from(it[0])).sum::<f64>() / 9999.0;
    let [plain, diffused] =
        [false, true].map(|it| dim.halftoned(2, it, &two, Gamma::None).unwrap());
    assert!(mean(&plain) == 0.0 && (mean(&diffused) - 26.0).abs() < 1.0, "{}", mean(&diffused));
    let folder = Folder::new();
    dim.save(folder.path("a.png")).unwrap();
    folder.run("convert a.png b.png --halftone 2 --dither floyd-steinberg --gamma none").quietly();
    assert_same(&diffused, &folder.image("b.png"), "convert");
    folder.run("convert a.png b.png --halftone 2 --dither ordered").refuses("its own dots");
    assert!(dim.halftoned(0, false, &two, Gamma::None).is_err());
}

#[test]
fn ratio_levels_double_from_an_eighth() {
    let folder = Folder::new();
    Image::from_fn(256, 1, |x, _| [x as u8, 0, 0, 255]).save(folder.path("a.png")).unwrap();
    for (gamma, expected) in [("none", [32, 64, 128, 255]), ("srgb", [99, 137, 188, 255])] {
        folder
            .run(&format!("convert a.png b.png --levels 4 --min-intensity 0.125 --gamma {gamma}"))
            .quietly();
        let mut levels: Vec<u8> = folder.image("b.png").pixels().iter().map(|it| it[0]).collect();
        levels.dedup();
        assert_eq!(levels, expected);
    }
    folder.run("convert a.png b.png --min-intensity 0").refuses("between 0 and 1");
}
