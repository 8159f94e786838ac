//! What a slicer's project adds to a model: the colours of its filaments, and which parts are not
//! printed. PrusaSlicer has one dialect, and Bambu Studio and OrcaSlicer another.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde_json::Value;

use super::xml::{self, Tag};
use crate::load::text::shortened;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Project {
    /// By extruder, counted from 1.
    filaments: Vec<Option<[u8; 4]>>,
    /// By the id of each object of the build.
    pub objects: BTreeMap<u32, Settings>,
}

/// The settings of an object, or of one of its pieces.
#[derive(Clone, Default)]
pub(super) struct Settings {
    pub name: Option<String>,
    pub extruder: Option<u32>,
    pub role: Role,
    /// Pieces that are components, by their objects' ids.
    pub components: BTreeMap<u32, Settings>,
    /// Pieces that are ranges of the object's own triangles, keyed by the first triangle of each.
    pub runs: BTreeMap<u32, (RangeInclusive<u32>, Settings)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Role {
    #[default]
    Printed,
    /// It only marks where some setting holds, or where supports go.
    Marker,
    /// It is cut out of the others.
    Negative,
}

impl Project {
    pub fn color_of(&self, extruder: u32) -> Option<[u8; 4]> {
        *self.filaments.get((extruder as usize).checked_sub(1)?)?
    }

    /// Reads Bambu's JSON, or Prusa's `; key = value` lines. In Prusa's, an extruder's colour wins
    /// over its filament's.
    pub fn read_filaments(&mut self, text: &str) -> Result<()> {
        let json = text.trim_start().starts_with('{').then(|| serde_json::from_str::<Value>(text));
        let json = json.transpose().map_err(Error::new)?.unwrap_or_default();
        let list = |key: &str| -> Vec<Option<[u8; 4]>> {
            if let Some(words) = json[key].as_array() {
                return words.iter().map(|it| xml::color(it.as_str()?)).collect();
            }
            let pairs =
                text.lines().filter_map(|it| it.trim_start_matches([';', ' ']).split_once(" = "));
            let words = pairs.filter(|it| it.0 == key).flat_map(|it| it.1.split(';'));
            words.map(|it| xml::color(it.trim_matches('"'))).collect()
        };
        self.filaments = list("filament_colour");
        if json.is_null() {
            let own = self.filaments.iter_mut().zip(list("extruder_colour"));
            own.for_each(|(filament, extruder)| *filament = extruder.or(*filament));
        }
        Ok(())
    }

    pub fn read_objects(&mut self, text: &str) -> Result<()> {
        // The open object, then its open piece. Each has its id twice, or its first and last
        // triangle.
        let mut open: Vec<([u32; 2], Settings)> = Vec::new();
        xml::walk(text, |tag| {
            match (tag.name, tag.is_end, open.len()) {
                ("object", false, 0) | ("part", false, 1) => {
                    let role = tag.raw("subtype").map(role).unwrap_or_default();
                    open.push((
                        [tag.needed_index("id")?; 2],
                        Settings { role, ..Settings::default() },
                    ));
                }
                ("volume", false, 1) => {
                    let ends = [tag.needed_index("firstid")?, tag.needed_index("lastid")?];
                    open.push((ends, Settings::default()));
                }
                ("metadata", false, _) => open.last_mut().into_iter().for_each(|it| it.1.set(tag)),
                ("object", true, 1) => self.objects.extend(open.pop().map(|it| (it.0[0], it.1))),
                ("part" | "volume", true, 2) => match open.remove(1) {
                    ([id, _], piece) if tag.name == "part" => {
                        _ = open[0].1.components.insert(id, piece)
                    }
                    ([first, last], piece) => {
                        _ = open[0].1.runs.insert(first, (first..=last, piece))
                    }
                },
                _ => {}
            }
            Ok(())
        })
    }
}

fn role(word: &str) -> Role {
    match word {
        "negative_part" | "NegativeVolume" => Role::Negative,
        "modifier_part" | "support_blocker" | "support_enforcer" => Role::Marker,
        "ParameterModifier" | "SupportBlocker" | "SupportEnforcer" => Role::Marker,
        _ => Role::Printed,
    }
}

impl Settings {
    fn set(&mut self, tag: &Tag) {
        match (tag.raw("key").unwrap_or_default(), &*tag.text("value").unwrap_or_default()) {
            ("name", name) if !name.is_empty() => self.name = Some(shortened(name).into()),
            // Zero means that the extruder is inherited.
            ("extruder", number) => self.extruder = number.parse().ok().filter(|it| *it > 0),
            ("volume_type", word) => self.role = role(word),
            ("modifier", "1") if self.role == Role::Printed => self.role = Role::Marker,
            _ => {}
        }
    }

    /// The piece that one of its own triangles is in.
    pub fn run_of(&self, triangle: u32) -> Option<&Self> {
        let (_, (range, piece)) = self.runs.range(..=triangle).next_back()?;
        range.contains(&triangle).then_some(piece)
    }
}
