//! Makes the table of a backdrop that has been drawn. Twin of shaders/gpu/backdrop.wgsl.

use std::sync::Arc;

use rayon::prelude::*;

use samepix_stages::frame::Backdrop;
use samepix_stages::lanes::V3;
use samepix_stages::tables::{Table, pack_light, tent, unpack_light};

/// Rows that one task makes. Each row shares half of its source rows with the next row.
const BAND: usize = 16;

/// `drawn` is the picture of the backdrop's frame.
pub(crate) fn table(backdrop: &Backdrop, drawn: &[[u8; 4]]) -> Table {
    let mut words = backdrop.header();
    words.reserve(backdrop.length() - words.len());
    words.extend(drawn.iter().map(|&it| u32::from_le_bytes(it)));
    words.resize(backdrop.length(), 0);
    for level in 1..backdrop.levels.len() {
        let (before, start) = (words[level - 1] as usize, words[level] as usize);
        let [from, to] = [level - 1, level].map(|it| backdrop.levels[it].map(|it| it as usize));
        let (source, target) = words.split_at_mut(start);
        halve(&source[before..], from, &mut target[..to[0] * to[1]], to[0]);
    }
    Arc::new(words)
}

/// The four texels that make texel `index` of a halved side.
fn taps(index: usize, side: usize) -> [usize; 4] {
    [0, 1, 2, 3].map(|tap| (2 * index + tap).saturating_sub(1).min(side - 1))
}

/// Halves a level, filtering horizontally and then vertically.
fn halve(source: &[u32], [width, height]: [usize; 2], target: &mut [u32], half_width: usize) {
    target.par_chunks_mut(BAND * half_width).enumerate().for_each(|(band, rows)| {
        let first = taps(band * BAND, height)[0];
        let last = taps(band * BAND + rows.len() / half_width - 1, height)[3];
        let (mut line, mut narrowed): (Vec<V3<f32>>, Vec<V3<f32>>) = Default::default();
        for row in source[first * width..(last + 1) * width].chunks(width) {
            line.clear();
            line.extend(row.iter().map(|it| unpack_light::<f32>(it.cast_signed())));
            narrowed.extend((0..half_width).map(|x| tent(taps(x, width).map(|it| line[it]))));
        }
        for (y, row) in (band * BAND..).zip(rows.chunks_mut(half_width)) {
            let lines = taps(y, height).map(|it| &narrowed[(it - first) * half_width..]);
            for (x, texel) in row.iter_mut().enumerate() {
                *texel = pack_light(tent(lines.map(|it| it[x]))).cast_unsigned();
            }
        }
    });
}
