//! `samepix color`: a colour in every model, and on the chromaticity diagram.

use std::path::PathBuf;

use glam::{DVec2, IVec2};

use super::{Outcome, say};
use crate::canvas::{Canvas, FillRule, sides};
use crate::color::spectrum::spectral_locus;
use crate::console::warn;
use crate::{Color, ColorModel, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// R,G,B, #rrggbb, a CSS name, a model with its numbers, such as hsv(30,1,1), or spectrum(NM:POWER,...)
    #[arg(allow_hyphen_values = true)]
    color: Color,
    /// Draw it on the CIE 1931 chromaticity diagram, with the sRGB gamut
    #[arg(short, long, value_name = "OUT", value_parser = super::flags::output_file())]
    output: Vec<PathBuf>,
}

pub(super) fn run(Arguments { color, output }: Arguments) -> Result<Outcome> {
    if color.channels().iter().any(|it| *it > 2.0) {
        warn("this is far brighter than white: channels run from 0 to 1, and not to 100 or 255");
    }
    for path in output {
        diagram(color)?.image().save(path)?;
    }
    let row = |name: &dyn std::fmt::Display, value: &str| say(format!("{name:<12}{value}"));
    let hex = |color: Color| {
        format!("#{:06x}", color.to_bytes().into_iter().fold(0, |all, it| all << 8 | u32::from(it)))
    };
    // Rounded by hand, so that no number prints as -0.0000.
    let list = |numbers: &[f64]| {
        numbers
            .iter()
            .map(|it| format!("{:.4}", (it * 1e4).round() / 1e4 + 0.0))
            .collect::<Vec<String>>()
            .join(", ")
    };
    row(&"hex", &hex(color))?;
    for model in ColorModel::ALL {
        row(model, &list(&color.to_model(*model)))?;
    }
    row(&"gamma 2.2", &list(&color.to_plain_gamma(2.2).map(f64::from)))?;
    row(
        &"gamut",
        if color.is_in_gamut() { "inside sRGB" } else { "outside sRGB, so the hex is clamped" },
    )?;
    row(&"complement", &hex(color.complement()))?;
    let wavelength = match color.dominant_wavelength() {
        None => "none: a grey".into(),
        Some(length) if length < 0.0 => format!("none: a purple, opposite {:.0} nm", -length),
        Some(length) => format!("{length:.0} nm"),
    };
    row(&"wavelength", &wavelength)?;
    row(&"purity", &format!("{:.3}", color.purity())).map(|()| Outcome::Success)
}

/// Pixels from 0 to 1 in x and y, and before 0.
const SCALE: f64 = 560.0;
const MARGIN: f64 = 20.0;

/// The grid has a line at each tenth. What sRGB cannot show is clamped and dimmed.
fn diagram(color: Color) -> Result<Canvas> {
    let (paper, grid, black, white) =
        ([24, 26, 30, 255], [56, 60, 68, 255], [0, 0, 0, 255], [255; 4]);
    let place = |xy: DVec2| xy * SCALE + MARGIN;
    let pixel = |xy: DVec2| place(xy).round().as_ivec2();
    let mut canvas = Canvas::new([488, 544], paper)?;
    for tenth in (0..=9).map(|it| f64::from(it) / 10.0) {
        canvas.midpoint_line(pixel(DVec2::new(0.0, tenth)), pixel(DVec2::new(0.8, tenth)), grid);
        canvas.midpoint_line(pixel(DVec2::new(tenth, 0.0)), pixel(DVec2::new(tenth, 0.9)), grid);
    }
    canvas.fill_polygon(&spectral_locus().map(|(_, xy)| place(xy)), FillRule::NonZero, white);
    for at in (0..544).flat_map(|y| (0..488).map(move |x| IVec2::new(x, y))) {
        if canvas.pixel(at) == Some(white) {
            let xy = (at.as_dvec2() - MARGIN) / SCALE;
            let light = Color::from_model(ColorModel::Xyy, &[xy.x, xy.y, 1.0])?.to_linear();
            let dimming = if light.iter().all(|it| *it >= 0.0) { 1.0 } else { 2.5 };
            let brightest = light.into_iter().fold(0.0, f32::max) * dimming;
            let [r, g, b] = Color::from_linear(light.map(|it| it / brightest)).to_bytes();
            canvas.set_pixel(at, [r, g, b, 255]);
        }
    }
    let primaries = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
        .map(|it| pixel(Color::from(it).chromaticity()));
    sides(&primaries).for_each(|[from, to]| canvas.midpoint_line(from, to, white));
    let neutral = pixel(Color::WHITE.chromaticity());
    let marked = if color == Color::BLACK { neutral } else { pixel(color.chromaticity()) };
    canvas.midpoint_line(neutral, marked, black);
    for (radius, ink) in [(2, black), (6, black), (7, white), (8, black)] {
        canvas.midpoint_circle(marked, radius, ink);
    }
    Ok(canvas)
}
