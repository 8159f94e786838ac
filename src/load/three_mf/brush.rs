//! Triangles painted in a slicer, whose brush subdivides them to follow the painted outline.
//!
//! A stroke is a subdivision tree in hex digits, read from its end. A digit's low two bits count
//! the sides that are halved. Its high two bits name a corner, or the extruder if no side is
//! halved.

use foldhash::HashMap;
use glam::DVec3;

/// The deepest subdivision accepted, which is far beyond what a slicer writes.
const DEEPEST: usize = 40;

pub(super) struct Brush<'a> {
    positions: &'a mut Vec<DVec3>,
    middles: HashMap<[u32; 2], u32>,
}

impl<'a> Brush<'a> {
    pub fn new(positions: &'a mut Vec<DVec3>) -> Self {
        Self { positions, middles: HashMap::default() }
    }

    fn middle(&mut self, a: u32, b: u32) -> u32 {
        *self.middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            self.positions.push(self.positions[a as usize].midpoint(self.positions[b as usize]));
            self.positions.len() as u32 - 1
        })
    }

    /// The pieces, each with its extruder or zero where it is not painted. `None` if the stroke is
    /// damaged.
    pub fn pieces(&mut self, triangle: [u32; 3], stroke: &str) -> Option<Vec<([u32; 3], u32)>> {
        let mut digits = stroke.chars().rev().map(|it| it.to_digit(16));
        let mut pieces: Vec<([u32; 3], u32)> = Vec::new();
        // The last piece of each triangle comes first.
        let mut pending: Vec<([u32; 3], usize)> = vec![(triangle, 0)];
        while let Some((mut corners, depth)) = pending.pop() {
            let digit = digits.next().flatten().filter(|_| depth < DEEPEST)?;
            let (halved, mut high) = (digit & 3, digit >> 2);
            if halved == 0 {
                let mut goes_on = high == 3;
                while goes_on {
                    let more = digits.next()??;
                    (high, goes_on) = (high.checked_add(more)?, more == 15);
                }
                pieces.push((corners, high));
                continue;
            }
            corners.rotate_left(high as usize % 3);
            let [a, b, c] = corners;
            let smaller: &[[u32; 3]] = match halved {
                1 => {
                    let bc = self.middle(b, c);
                    &[[a, b, bc], [bc, c, a]]
                }
                2 => {
                    let (ab, ca) = (self.middle(a, b), self.middle(c, a));
                    &[[a, ab, ca], [ab, b, ca], [b, c, ca]]
                }
                _ => {
                    let (ab, bc, ca) = (self.middle(a, b), self.middle(b, c), self.middle(c, a));
                    &[[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]]
                }
            };
            pending.extend(smaller.iter().map(|it| (*it, depth + 1)));
        }
        Some(pieces)
    }

    /// Splits a triangle at each T-junction with a neighbour, so that no crack opens. `budget`
    /// allows two cuts for each midpoint, which bounds the work on any mesh.
    pub fn seam(&mut self, triangle: [u32; 3], budget: &mut usize, mut add: impl FnMut([u32; 3])) {
        let mut pending: Vec<[u32; 3]> = vec![triangle];
        while let Some(corners) = pending.pop() {
            let cut = (0..3).filter(|_| *budget > 0).find_map(|first| {
                let [a, b, c] = [0, 1, 2].map(|it| corners[(first + it) % 3]);
                self.middles.get(&[a.min(b), a.max(b)]).map(|&ab| [[a, ab, c], [ab, b, c]])
            });
            match cut {
                Some(halves) => {
                    *budget -= 1;
                    pending.extend(halves);
                }
                None => add(corners),
            }
        }
    }

    /// The most cuts that [`seam`](Self::seam) can need.
    pub fn cuts(&self) -> usize {
        2 * self.middles.len()
    }
}
