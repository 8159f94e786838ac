//! Feeds tobj a clean stream of vertices and faces, and notes what tobj
//! would drop: names, materials, smoothing groups, kinds of element and which corners lack what.

use std::fmt::Write;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::statements::{Statement, Statements};
use crate::error::bail;
use crate::load::Source;
use crate::load::flaws::Flaws;
use crate::load::text::{self, DECIMAL_COMMAS, Lines, quoted};
use crate::scene::{Smoothing, Topology};
use crate::{Error, Result};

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

/// Bits of `Notes::corner_forms`.
pub(super) const HAS_UV: u8 = 1 << 1;
pub(super) const HAS_NORMAL: u8 = 1 << 2;

/// What the file says that tobj does not keep.
#[derive(Default)]
pub(super) struct Notes {
    /// Each run with its number of elements.
    pub runs: Vec<(Run, usize)>,
    pub corner_forms: Vec<u8>,
    /// Each `usemtl` name with the line of its first use. Elements before any have an empty name.
    pub materials: Vec<(String, usize)>,
    /// Each name of an `o` or a `g` with each of its materials, in order of first use.
    pub parts: Vec<(Option<Arc<str>>, u32)>,
    pub libraries: Vec<(String, usize)>,
    /// How many `v`, `vt` and `vn` there are.
    pub counts: [usize; 3],
    /// Vertices that have three more numbers after their position.
    pub colored_vertices: usize,
    /// The colours of the first vertices, where they have statements of their own.
    pub painted: Vec<[f32; 3]>,
    pub flaws: Flaws,
}

pub(super) const NO_COLOR: f64 = f64::MIN;

const LISTS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// Statements that change nothing that samepix shows.
const IGNORED: [&str; 14] = [
    "vp",
    "mg",
    "lod",
    "bevel",
    "c_interp",
    "d_interp",
    "usemap",
    "maplib",
    "shadow_obj",
    "trace_obj",
    "ctech",
    "stech",
    "vw",
    "t",
];
const FREE_FORM: [&str; 14] = [
    "cstype", "deg", "bmat", "step", "curv", "curv2", "surf", "parm", "trim", "hole", "scrv", "sp",
    "end", "con",
];

/// Points of a cloud in one of the faces that carry them through tobj.
const CLOUD_FACE: usize = 4096;

/// Some exporters name every face. Past this many, faces are parted only by their materials.
const NAMED_PARTS: usize = 2000;

const BATCH_BYTES: usize = 1 << 18;

/// tobj holds a group's faces at over 30 bytes a corner, and then hashes each corner. Groups of
/// this many keep both within a cache.
const GROUP_CORNERS: usize = 1 << 17;

pub(super) struct Mender<'a, 'b> {
    source: &'a mut Source<'b>,
    statements: Statements<'a>,
    length: usize,
    is_cut_short: bool,
    /// tobj needs a colour on every vertex or on none. With this, a vertex that has none of its
    /// own gets one from here, or else [`NO_COLOR`].
    padding: Option<&'a [[f32; 3]]>,
    /// The vertices that lines use, counted from 1.
    on_lines: HashSet<usize>,
    notes: Notes,
    line: usize,
    mended: String,
    /// Corners since tobj was last told to start a group.
    grouped: usize,
    material_numbers: HashMap<String, u32>,
    material: u32,
    /// What the last `o` said, and the last `g` since.
    names: [String; 2],
    part_numbers: HashMap<(Option<Arc<str>>, u32), u32>,
    /// `None` until the first element since the name or the material changed.
    part: Option<u32>,
    smoothing: u32,
    /// For each of the three lists, the highest index in use and its line.
    highest: [(usize, usize); 3],
    has_warned: [bool; 4],
}

#[derive(Clone, Copy)]
enum Quirk {
    DecimalComma,
    FreeForm,
    Unknown,
    ShortFace,
}

impl<'a, 'b> Mender<'a, 'b> {
    pub fn new(source: &'a mut Source<'b>, text: &'a str, padding: Option<&'a [[f32; 3]]>) -> Self {
        Self {
            source,
            statements: Statements(Lines::new(text)),
            length: text.len(),
            is_cut_short: !text.ends_with(['\n', '\r']),
            padding,
            on_lines: HashSet::default(),
            notes: Notes { materials: vec![(String::new(), 0)], ..Notes::default() },
            line: 0,
            mended: String::new(),
            grouped: 0,
            material_numbers: HashMap::default(),
            material: 0,
            names: Default::default(),
            part_numbers: HashMap::default(),
            part: None,
            smoothing: Smoothing::ANGLE_GROUP,
            highest: [(0, 0); 3],
            has_warned: [false; 4],
        }
    }

    fn warn_once(&mut self, quirk: Quirk, cause: impl FnOnce() -> String) {
        if !std::mem::replace(&mut self.has_warned[quirk as usize], true) {
            self.source.warn(Error::new(cause()).at_line(self.line));
        }
    }

    /// Hands the mended text to `deliver`, a batch at a time.
    pub fn run(mut self, mut deliver: impl FnMut(String)) -> Result<Notes> {
        while let Some(statement) = self.statements.next() {
            self.line = statement.line;
            self.mend(&statement, statement.keyword)
                .map_err(|error| error.at_line(statement.line))?;
            if self.mended.len() >= BATCH_BYTES {
                self.source.progress.set(self.length - self.statements.0.rest().len(), self.length);
                deliver(std::mem::replace(
                    &mut self.mended,
                    String::with_capacity(2 * BATCH_BYTES),
                ));
            }
        }
        self.finish(&mut deliver)?;
        deliver(self.mended);
        Ok(self.notes)
    }

    fn mend(&mut self, statement: &Statement, keyword: &str) -> Result<()> {
        match keyword {
            "v" => self.numbers(0, statement.values())?,
            "vt" => self.numbers(1, statement.values())?,
            "vn" => self.numbers(2, statement.values())?,
            "vc" => {
                let numbers = self.parse_numbers(statement.values()).unwrap_or_default();
                self.notes.painted.extend(numbers.first_chunk().map(|it| it.map(|it| it as f32)));
            }
            "#MRGB" => self.notes.painted.extend(polypaint(statement.values())),
            "f" | "fo" => self.element(Topology::Triangles, statement.values())?,
            "l" => self.element(Topology::Lines, statement.values())?,
            "p" => self.element(Topology::Points, statement.values())?,
            "s" => {
                self.smoothing = match statement.values().to_lowercase().as_str() {
                    "off" | "null" | "" => Smoothing::NO_GROUP,
                    group => group.parse().unwrap_or(1),
                };
            }
            "o" => (self.names, self.part) = ([statement.name().into(), String::new()], None),
            "g" => (self.names[1], self.part) = (statement.name().into(), None),
            "usemtl" => {
                self.part = None;
                let names = &mut self.notes.materials;
                self.material =
                    *self.material_numbers.entry(statement.name().into()).or_insert_with(|| {
                        names.push((statement.name().into(), statement.line));
                        names.len() as u32 - 1
                    });
            }
            "mtllib" => self.notes.libraries.push((statement.name().into(), statement.line)),
            _ if IGNORED.contains(&keyword) => {}
            _ if FREE_FORM.contains(&keyword) => {
                self.warn_once(Quirk::FreeForm, || {
                    "free-form curves and surfaces are not drawn".into()
                });
            }
            _ if keyword.contains(|it: char| it.is_ascii_uppercase()) => {
                self.mend(statement, &keyword.to_ascii_lowercase())?
            }
            _ => self.warn_once(Quirk::Unknown, || {
                format!(
                    "{} is not an OBJ statement, so lines like it were skipped",
                    quoted(statement.keyword)
                )
            }),
        }
        Ok(())
    }

    /// The error for a statement with too little in it.
    fn too_short(&self, cause: String) -> Error {
        let is_last = self.is_cut_short && self.statements.0.rest().is_empty();
        Error::new(if is_last { format!("the file is truncated: {cause}") } else { cause })
    }

    /// A `v`, `vt` or `vn`, by its index in `LISTS`.
    fn numbers(&mut self, list: usize, values: &str) -> Result<()> {
        self.notes.counts[list] += 1;
        self.mended.push_str(["v ", "vt ", "vn "][list]);
        if plain_numbers(values).is_some_and(|count| count == 3 || (list, count) == (1, 2))
            && !(list == 0 && self.padding.is_some())
        {
            self.mended.extend([values, "\n"]);
            return Ok(());
        }
        let mut numbers = self.parse_numbers(values)?;
        let count = numbers.len();
        if count < [3, 1, 3][list] {
            return Err(
                self.too_short(format!("a {} has only {count} of its numbers", LISTS[list]))
            );
        }
        if list == 0 {
            // A seventh number is an alpha. A fourth is a weight, which tobj would divide by.
            self.notes.flaws.long_lines += usize::from(count == 5 || count > 7);
            self.notes.colored_vertices += usize::from(count >= 6);
            numbers.truncate(if count >= 6 { 6 } else { 3 });
            if let Some(padding) = self.padding.filter(|_| count < 6) {
                let painted = padding.get(self.notes.counts[0] - 1);
                numbers.extend(painted.map_or([NO_COLOR; 3], |it| it.map(f64::from)));
            }
        } else {
            self.notes.flaws.long_lines += usize::from(count > 3);
            numbers.resize(count.clamp(2, 3), 0.0);
        }
        numbers
            .iter()
            .try_for_each(|number| write!(self.mended, "{number:e} "))
            .map_err(Error::new)?;
        self.mended.push('\n');
        Ok(())
    }

    fn parse_numbers(&mut self, values: &str) -> Result<Vec<f64>> {
        // Commas part the numbers where a space follows them, or where nothing else does.
        let has_spaces = values.contains(char::is_whitespace);
        let words = values.split(|it: char| it.is_whitespace() || (it == ',' && !has_spaces));
        let numbers = words
            .map(|word| word.trim_end_matches(','))
            .filter(|word| !word.is_empty())
            .map(|word| {
                let Some((number, has_comma)) = text::number(word) else {
                    bail!("{} is not a number", quoted(word))
                };
                if has_comma {
                    self.warn_once(Quirk::DecimalComma, || DECIMAL_COMMAS.into());
                }
                Ok(number)
            });
        numbers.collect()
    }

    /// Passes any element on as a face, which is all that tobj keeps whole.
    fn element(&mut self, topology: Topology, values: &str) -> Result<()> {
        let before = self.notes.corner_forms.len();
        if !self.plain_corners(values) {
            self.notes.corner_forms.truncate(before);
            for word in values.split_whitespace() {
                let form = self.corner(word)?;
                self.notes.corner_forms.push(form);
            }
        }
        let corners = self.notes.corner_forms.len() - before;
        let mut topology = topology;
        if corners < topology.corners() {
            if self.is_cut_short && self.statements.0.rest().is_empty() {
                return Err(self.too_short(format!("its last element has only {corners} corners")));
            }
            self.warn_once(Quirk::ShortFace, || {
                "an element has too few corners, and is drawn as a line or a point".into()
            });
            topology = if corners == 2 { Topology::Lines } else { Topology::Points };
        }
        if topology == Topology::Lines {
            let count = self.notes.counts[0] as i64;
            let indices =
                values.split_whitespace().filter_map(|it| it.split('/').next()?.parse().ok());
            self.on_lines
                .extend(indices.map(|it: i64| if it < 0 { count + 1 + it } else { it } as usize));
        }
        if corners > 0 {
            let run =
                Run { topology, corners, part: self.current_part(), smoothing: self.smoothing };
            match self.notes.runs.last_mut() {
                Some((last, count)) if *last == run => *count += 1,
                _ => self.notes.runs.push((run, 1)),
            }
            self.mended.extend(["f ", values, "\n"]);
            self.grouped += corners;
            // A group can only end once everything that it uses has been defined.
            if self.grouped >= GROUP_CORNERS
                && self.highest.iter().zip(self.notes.counts).all(|(it, count)| it.0 <= count)
            {
                self.mended.push_str("g\n");
                self.grouped = 0;
            }
        }
        Ok(())
    }

    fn current_part(&mut self) -> u32 {
        *self.part.get_or_insert_with(|| {
            // Groups within an object are mostly its materials, or patches of one surface.
            let name = self.names.iter().find(|it| !it.is_empty());
            let named = (name.map(|it| text::shortened(it).into()), self.material);
            let parts = &mut self.notes.parts;
            let has_room = parts.len() < NAMED_PARTS || self.part_numbers.contains_key(&named);
            let key = if has_room { named } else { (None, self.material) };
            *self.part_numbers.entry(key).or_insert_with_key(|key| {
                parts.push(key.clone());
                parts.len() as u32 - 1
            })
        })
    }

    /// What [`Self::corner`] does for each word, in one pass, for the usual face whose indices all
    /// name something above it. Returns false for any other.
    fn plain_corners(&mut self, values: &str) -> bool {
        let (mut list, mut index, mut form) = (0, 0_usize, 0);
        for byte in values.bytes().chain([b' ']) {
            if byte.is_ascii_digit() && index < usize::MAX / 16 {
                index = index * 10 + usize::from(byte - b'0');
                continue;
            }
            if list > 2 || index > self.notes.counts[list] || (list, index) == (0, 0) {
                return false;
            }
            form |= u8::from(std::mem::take(&mut index) > 0) << list;
            match byte {
                b'/' => list += 1,
                b' ' => {
                    self.notes.corner_forms.push(std::mem::take(&mut form));
                    list = 0;
                }
                _ => return false,
            }
        }
        true
    }

    /// Checks one `v/vt/vn`, and returns a bit for each of the three that it has.
    fn corner(&mut self, word: &str) -> Result<u8> {
        let mut form = 0;
        for (list, part) in word.split('/').enumerate().filter(|(_, part)| !part.is_empty()) {
            let (Ok(index), 0..3) = (part.parse::<i64>(), list) else {
                bail!("{} is not a corner such as 7, 7/2, 7//3 or 7/2/3", quoted(word))
            };
            let (size, count) = (index.unsigned_abs() as usize, self.notes.counts[list]);
            match index {
                0 if list == 0 => bail!("vertex index 0 is out of range, since OBJ counts from 1"),
                // Some exporters write 0 for what a corner does not have.
                0 => continue,
                ..0 if size > count => bail!(
                    "{} index {index} is out of range: only {count} come before it",
                    LISTS[list]
                ),
                1.. if size > self.highest[list].0 => self.highest[list] = (size, self.line),
                _ => {}
            }
            form |= 1 << list;
        }
        if form & 1 == 0 {
            bail!("the corner {} has no vertex index", quoted(word));
        }
        Ok(form)
    }

    /// Checks the indices, which may have come before their vertices, and lists the points of a cloud.
    fn finish(&mut self, deliver: &mut impl FnMut(String)) -> Result<()> {
        for (list, (index, line)) in std::mem::take(&mut self.highest).into_iter().enumerate() {
            let (name, count) = (LISTS[list], self.notes.counts[list]);
            if index > count && (list == 0 || count > 0) {
                return Err(Error::new(format!(
                    "{name} index {index} is out of range: the file has {count}"
                ))
                .at_line(line));
            } else if index > count {
                self.source.warn(
                    Error::new(format!("a face has a {name} index, but the file has no {name}s"))
                        .at_line(line),
                );
            }
        }
        let [vertices, _, normals] = self.notes.counts;
        let corner = |index: usize| {
            if normals == vertices { format!("{index}//{index} ") } else { format!("{index} ") }
        };
        // Beside faces or listed points, a vertex that nothing uses is a leftover.
        let has_cloud = self.notes.runs.iter().all(|it| it.0.topology == Topology::Lines);
        let on_lines = std::mem::take(&mut self.on_lines);
        let mut loose = (1..=vertices).filter(|it| !on_lines.contains(it)).peekable();
        while has_cloud && loose.peek().is_some() {
            let points: String = loose.by_ref().take(CLOUD_FACE).map(corner).collect();
            self.element(Topology::Points, &points)?;
            deliver(std::mem::take(&mut self.mended));
        }
        Ok(())
    }
}

/// Each colour has eight hex digits: a mask, red, green and blue.
fn polypaint(digits: &str) -> impl Iterator<Item = [f32; 3]> {
    digits.as_bytes().as_chunks::<8>().0.iter().map_while(|word| {
        let [_, r, g, b] = u32::from_str_radix(str::from_utf8(word).ok()?, 16).ok()?.to_be_bytes();
        Some([r, g, b].map(|it| f32::from(it) / 255.0))
    })
}

/// How many numbers `values` has, if each is like `-12.5` and so needs no mending.
fn plain_numbers(values: &str) -> Option<usize> {
    let (mut count, mut digits, mut has_point, mut has_sign) = (0, 0, false, false);
    for byte in values.bytes().chain([b' ']) {
        match byte {
            b'0'..=b'9' => digits += 1,
            b'.' if !has_point => has_point = true,
            b'-' if digits == 0 && !has_point && !has_sign => has_sign = true,
            b' ' if (1..32).contains(&digits) => {
                (count, digits, has_point, has_sign) = (count + 1, 0, false, false)
            }
            b' ' if digits == 0 && !has_point && !has_sign => {}
            _ => return None,
        }
    }
    Some(count)
}
