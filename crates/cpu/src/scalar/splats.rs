//! Splats as they define the answer: all in one order, and blended anew for each surface.

use samepix_stages::constants::FULL_HAZE;
use samepix_stages::frame::{Draw, FrameData};
use samepix_stages::haze::{add_splat, splat_alpha};
use samepix_stages::lanes::{Rgba, V3};
use samepix_stages::splat::{Ellipse, splat_color, splat_measures};

/// Pixels along the side of a cell, which lists the splats whose boxes meet it.
const CELL: u32 = 32;

struct Placed {
    ellipse: Ellipse<f32>,
    pixels: [[u32; 2]; 2],
    color: V3<f32>,
}

pub(super) struct Hazes {
    /// From the front.
    placed: Vec<Placed>,
    cells: Vec<Vec<u32>>,
    cells_across: u32,
    is_measured: bool,
}

fn all_splats(frame: &FrameData) -> impl Iterator<Item = (&Draw, u32, Ellipse<f32>)> {
    let numbered = frame
        .splat_draws()
        .iter()
        .flat_map(|draw| (0..draw.params.primitives).map(move |it| (draw, it)));
    numbered.map(|(draw, index)| (draw, index, draw.ellipse(&frame.params, index)))
}

/// Whether a pixel lies from the first of a box to its last.
pub fn holds([first, last]: [[u32; 2]; 2], pixel: [i32; 2]) -> bool {
    (0..2).all(|axis| (first[axis]..=last[axis]).contains(&pixel[axis].cast_unsigned()))
}

pub fn alpha_of(Ellipse { centre, shape, peak, .. }: &Ellipse<f32>, [x, y]: [i32; 2]) -> f32 {
    splat_alpha(*shape, *peak, [x as f32 - centre[0], y as f32 - centre[1]])
}

impl Hazes {
    pub fn new(frame: &FrameData, is_measured: bool) -> Option<Self> {
        frame.splats.as_ref()?;
        let place = |(draw, index, ellipse): (&Draw, u32, Ellipse<f32>)| {
            let (pixels, eye) = (ellipse.pixels(frame.size)?, draw.centre(index));
            let color = match is_measured {
                true => splat_measures(draw.part(), eye),
                false => splat_color(
                    &frame.params,
                    &draw.params,
                    draw.gaussians(),
                    draw.first_word(index),
                    eye,
                ),
            };
            Some(Placed { ellipse, pixels, color })
        };
        let mut placed: Vec<Placed> = all_splats(frame).filter_map(place).collect();
        placed.sort_by(|a, b| b.ellipse.depth.total_cmp(&a.ellipse.depth));
        let [across, down] = frame.size.map(|it| it.div_ceil(CELL));
        let mut cells: Vec<Vec<u32>> = vec![Vec::new(); (across * down) as usize];
        for (index, Placed { pixels, .. }) in (0..).zip(&placed) {
            let [[left, top], [right, bottom]] = pixels.map(|it| it.map(|it| it / CELL));
            for cell in (top..=bottom).flat_map(|y| (left..=right).map(move |x| y * across + x)) {
                cells[cell as usize].push(index);
            }
        }
        Some(Self { placed, cells, cells_across: across, is_measured })
    }

    /// The haze of the splats that are at least as near as `depth`.
    pub fn before(&self, pixel: [i32; 2], depth: f32) -> Rgba<f32> {
        let [x, y] = pixel.map(|it| it.cast_unsigned() / CELL);
        let all = self.cells[(y * self.cells_across + x) as usize]
            .iter()
            .map(|it| &self.placed[*it as usize]);
        let mut haze: Rgba<f32> = Rgba::default();
        for it in
            all.take_while(|it| it.ellipse.depth >= depth).filter(|it| holds(it.pixels, pixel))
        {
            if haze.alpha >= FULL_HAZE {
                break;
            }
            haze = add_splat(haze, it.color, alpha_of(&it.ellipse, pixel), self.is_measured);
        }
        haze
    }
}
