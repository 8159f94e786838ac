//! What an OBJ file says and tobj does not keep: names, materials, smoothing groups, the kind of
//! each element, and which corners lack a normal or texture coordinates.

use std::sync::Arc;

use foldhash::HashMap;

use super::statements::Statement;
use crate::load::flaws::Flaws;
use crate::load::text;
use crate::scene::{Smoothing, Topology};

/// Some exporters name every face. Past this many, faces are parted only by their materials.
const NAMED_PARTS: usize = 2000;

/// Consecutive elements that are alike.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Run {
    /// `Triangles` stands for any polygon, and `Lines` for a polyline.
    pub topology: Topology,
    pub corners: usize,
    /// An index into `Notes::parts`.
    pub part: u32,
    pub smoothing: u32,
}

/// The name of an `o` or a `g`, and an index into `Notes::materials`.
type PartKey = (Option<Arc<str>>, u32);

#[derive(Default)]
pub(super) struct Notes {
    /// Each run with its number of elements.
    pub runs: Vec<(Run, usize)>,
    /// Each `usemtl` name with the line of its first use. Elements before any have an empty name.
    pub materials: Vec<(String, usize)>,
    /// In order of first use.
    pub parts: Vec<PartKey>,
    pub libraries: Vec<(String, usize)>,
    /// The colours of the first vertices, where they have statements of their own.
    pub painted: Vec<[f32; 3]>,
    pub flaws: Flaws,
    material_numbers: HashMap<String, u32>,
    part_numbers: HashMap<PartKey, u32>,
    /// What the last `o` said, and the last `g` since.
    names: [String; 2],
    material: u32,
    smoothing: u32,
    /// `None` until the first element since the name or the material changed.
    part: Option<u32>,
}

impl Notes {
    pub fn new() -> Self {
        let materials = vec![(String::new(), 0)];
        Self { materials, smoothing: Smoothing::ANGLE_GROUP, ..Self::default() }
    }

    /// Returns whether `keyword` is one that it notes.
    pub fn take(&mut self, keyword: &str, statement: &Statement) -> bool {
        let name = || statement.name().to_owned();
        match keyword {
            "o" => (self.names, self.part) = ([name(), String::new()], None),
            "g" => (self.names[1], self.part) = (name(), None),
            "s" => {
                self.smoothing = match statement.values().to_lowercase().as_str() {
                    "off" | "null" | "" => Smoothing::NO_GROUP,
                    group => group.parse().unwrap_or(1),
                };
            }
            "usemtl" => {
                let number = self.material_numbers.entry(name()).or_insert_with(|| {
                    self.materials.push((name(), statement.line));
                    self.materials.len() as u32 - 1
                });
                (self.material, self.part) = (*number, None);
            }
            "mtllib" => self.libraries.push((name(), statement.line)),
            "#MRGB" => self.painted.extend(polypaint(statement.values())),
            _ => return false,
        }
        true
    }

    pub fn add_element(&mut self, topology: Topology, corners: usize) {
        let run = Run { topology, corners, part: self.current_part(), smoothing: self.smoothing };
        match self.runs.last_mut() {
            Some((last, count)) if *last == run => *count += 1,
            _ => self.runs.push((run, 1)),
        }
    }

    fn current_part(&mut self) -> u32 {
        *self.part.get_or_insert_with(|| {
            // Groups within an object are mostly its materials, or patches of one surface.
            let name = self.names.iter().find(|it| !it.is_empty());
            let named = (name.map(|it| text::shortened(it).into()), self.material);
            let parts = &mut self.parts;
            let has_room = parts.len() < NAMED_PARTS || self.part_numbers.contains_key(&named);
            let key = if has_room { named } else { (None, self.material) };
            *self.part_numbers.entry(key).or_insert_with_key(|key| {
                parts.push(key.clone());
                parts.len() as u32 - 1
            })
        })
    }
}

/// ZBrush's colours. Each has eight hex digits: a mask, red, green and blue.
fn polypaint(digits: &str) -> impl Iterator<Item = [f32; 3]> {
    digits.as_bytes().as_chunks::<8>().0.iter().map_while(|word| {
        let [_, r, g, b] = u32::from_str_radix(str::from_utf8(word).ok()?, 16).ok()?.to_be_bytes();
        Some([r, g, b].map(|it| f32::from(it) / 255.0))
    })
}
