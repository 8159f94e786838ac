//! Lays a legend out in the bottom left corner of a picture.

use glam::DVec2;

use super::sketch::{DARK, Sketch};
use crate::scene::paint::{Legend, font};

const TEXT: [u8; 3] = [236, 238, 242];

// In dots of the letters.
const MARGIN: f64 = 4.0;
const ROW: f64 = 10.0;
const SWATCH: f64 = font::HEIGHT as f64;
const INDENT: f64 = SWATCH + 4.0;

/// The values that are written beside a ramp, from the top down, as shares of its range.
const TICKS: [f64; 5] = [1.0, 0.75, 0.5, 0.25, 0.0];
const MOST_KEYS: usize = 20;

/// The share of the picture's height that stays free below it, for a window's status line and timeline.
const FOOT: f64 = 0.1;

/// Nothing is drawn if it would cover a quarter of the picture.
pub(super) fn draw(
    sketch: &mut Sketch,
    Legend { title, ramp, keys }: &Legend,
    picture: DVec2,
    dot: f64,
) {
    let ticks = ramp.iter().flat_map(|ramp| TICKS.map(|it| (None, ramp.label(it))));
    let listed = keys.iter().take(MOST_KEYS).map(|(color, text)| (Some(*color), text.clone()));
    let more = (keys.len() > MOST_KEYS).then(|| (None, format!("{} more", keys.len() - MOST_KEYS)));
    let rows: Vec<(Option<[u8; 3]>, String)> = ticks.chain(listed).chain(more).collect();
    let widths = rows.iter().map(|it| INDENT + f64::from(font::width(&it.1)));
    let inner = DVec2::new(
        widths.fold(font::width(title).into(), f64::max),
        ROW * rows.len() as f64 + SWATCH,
    );
    let (size, room) = (inner + 2.0 * MARGIN, picture.with_y((picture.y * (1.0 - FOOT)).floor()));
    let fits = |dot: &f64| {
        ((size + MARGIN) * *dot).cmple(room).all()
            && (size * *dot).element_product() * 4.0 <= picture.element_product()
    };
    let Some(dot) = (1..=dot as u32).rev().map(f64::from).find(fits) else { return };
    let corner = DVec2::new(MARGIN * dot, room.y - size.y * dot);
    let at = |x: f64, row: usize| corner + (DVec2::new(x, ROW * row as f64) + MARGIN) * dot;

    sketch.rectangle(corner, size * dot, DARK);
    sketch.text(title, at(0.0, 0), dot, TEXT);
    for (row, (color, text)) in (1..).zip(&rows) {
        color.iter().for_each(|it| sketch.rectangle(at(0.0, row), DVec2::splat(SWATCH * dot), *it));
        sketch.text(text, at(INDENT, row), dot, TEXT);
    }
    let Some(ramp) = ramp else { return };
    // Each value lies beside the middle of its text.
    let span = ROW * (TICKS.len() - 1) as f64 * dot;
    for y in (0..(span + SWATCH * dot) as u32).map(f64::from) {
        let color = ramp.at_share(1.0 - (y + 0.5 - SWATCH * dot / 2.0) / span);
        sketch.rectangle(at(0.0, 1) + DVec2::Y * y, DVec2::new(SWATCH * dot, 1.0), color);
    }
}
