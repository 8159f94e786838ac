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
    for dither in ["none", "halftone", "ordered", "floyd-steinberg"] {
        folder.run(&format!("convert ring.png a.png --dither {dither}")).quietly();
        assert_same(&picture(&format!("dither-{dither}")), &folder.image("a.png"), dither);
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
