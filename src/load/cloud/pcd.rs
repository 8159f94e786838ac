//! The Point Cloud Library's PCD, as text, binary or packed.

use glam::{DMat4, DQuat, DVec3, DVec4, Vec3};

use super::lzf::Lzf;
use super::{Scan, check_count, into_scene};
use crate::error::bail;
use crate::load::stream::{Stream, WINDOW};
use crate::load::text::{self, quoted};
use crate::load::{Source, colors};
use crate::scene::Positions;
use crate::{Error, Result, Scene};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Position(usize),
    Normal(usize),
    /// Blue, green, red and alpha in the bytes of one number, whatever its type.
    Color,
    /// Red, green or blue by itself.
    Channel(usize),
    Intensity,
    Class,
}

struct Field {
    role: Option<Role>,
    /// `F`, `I` or `U`.
    kind: u8,
    size: usize,
    count: usize,
}

#[derive(Default)]
struct Header {
    fields: Vec<Field>,
    count: u64,
    pose: DMat4,
    encoding: String,
    lines: usize,
}

/// Hands the next line to `read`. `None` at the end of the file.
fn with_line<T>(stream: &mut Stream, read: impl FnOnce(&str) -> T) -> Result<Option<T>> {
    let end_in = |bytes: &[u8]| memchr::memchr(b'\n', bytes).map(|it| it + 1);
    let bytes = match end_in(stream.peek(1)?) {
        Some(_) => stream.peek(1)?,
        None => stream.peek(WINDOW)?,
    };
    let length = end_in(bytes).unwrap_or(bytes.len());
    let found = (length > 0).then(|| read(&String::from_utf8_lossy(&bytes[..length])));
    stream.pass(length);
    Ok(found)
}

fn role_of(name: &str, size: usize) -> Option<Role> {
    let axis = |letter: &str| ["x", "y", "z"].iter().position(|it| *it == letter);
    match &*name.to_lowercase() {
        "rgb" | "rgba" if size == 4 => Some(Role::Color),
        "r" | "red" => Some(Role::Channel(0)),
        "g" | "green" => Some(Role::Channel(1)),
        "b" | "blue" => Some(Role::Channel(2)),
        "intensity" => Some(Role::Intensity),
        "label" | "class" | "classification" => Some(Role::Class),
        name => match name.strip_prefix("normal_") {
            Some(letter) => axis(letter).map(Role::Normal),
            None => axis(name).map(Role::Position),
        },
    }
}

impl Header {
    fn read(stream: &mut Stream) -> Result<Self> {
        let (mut header, mut lines): (Self, Vec<(usize, Vec<String>)>) = Default::default();
        while lines.last().is_none_or(|it| it.1[0] != "DATA") {
            let words = |line: &str| {
                line.trim_start_matches('\u{feff}').split_whitespace().map(String::from).collect()
            };
            let Some(words): Option<Vec<String>> =
                with_line(stream, words)?.filter(|_| lines.len() < 100)
            else {
                bail!("its PCD header has no line that starts with `DATA`");
            };
            header.lines += 1;
            if words.first().is_some_and(|it| !it.starts_with('#')) {
                lines.push((header.lines, words));
            }
        }
        let line = |keyword: &str| lines.iter().find(|it| it.1[0] == keyword);
        let words = |keyword: &str| line(keyword).map_or(&[][..], |it| &it.1[1..]);
        let numbers = |keyword: &str| -> Result<Vec<f64>> {
            let at = line(keyword).map_or(0, |it| it.0);
            words(keyword).iter().map(|it| number(it).map_err(|error| error.at_line(at))).collect()
        };
        let (sizes, counts) = (numbers("SIZE")?, numbers("COUNT")?);
        for (at, name) in words("FIELDS").iter().chain(words("COLUMNS")).enumerate() {
            let kind =
                words("TYPE").get(at).map_or(b'F', |it| it.as_bytes()[0].to_ascii_uppercase());
            let size = sizes.get(at).map_or(4, |it| *it as usize);
            let count = counts.get(at).map_or(1, |it| *it as usize);
            if !matches!((kind, size), (b'F', 4 | 8) | (b'I' | b'U', 1 | 2 | 4 | 8))
                || count > WINDOW
            {
                bail!("the field {} has a type, a size or a count that PCD lacks", quoted(name));
            }
            let is_new =
                |role: &Role| count > 0 && header.fields.iter().all(|it| it.role != Some(*role));
            header.fields.push(Field {
                role: role_of(name, size).filter(is_new),
                kind,
                size,
                count,
            });
        }
        if !(0..3).all(|axis| header.has(Role::Position(axis))) {
            bail!("its points lack one of the fields x, y and z");
        }
        let grid = numbers("WIDTH")?
            .first()
            .zip(numbers("HEIGHT")?.first().or(Some(&1.0)))
            .map(|it| it.0 * it.1);
        header.count = numbers("POINTS")?.first().copied().or(grid).unwrap_or(0.0) as u64;
        if let [x, y, z, w, i, j, k] = numbers("VIEWPOINT")?[..] {
            let rotation = DQuat::from_vec4(DVec4::new(i, j, k, w).normalize_or(DVec4::W));
            header.pose = DMat4::from_rotation_translation(rotation, DVec3::new(x, y, z));
        }
        header.encoding = words("DATA").concat().to_lowercase();
        Ok(header)
    }

    fn has(&self, role: Role) -> bool {
        self.fields.iter().any(|it| it.role == Some(role))
    }

    /// Room for `count` points, which may then be filled in field by field.
    fn blank_scan(&self, count: usize) -> Scan {
        let room = |role: Role| if self.has(role) { count } else { 0 };
        let is_wide = |it: &Field| {
            matches!(it.role, Some(Role::Position(_)))
                && (it.size == 8 || (it.kind, it.size) == (b'I', 4))
        };
        // Text has more digits than its declared type, where it needs them.
        let positions = match self.fields.iter().any(is_wide) || self.encoding == "ascii" {
            true => Positions::Double(vec![DVec3::ZERO; count]),
            false => Positions::Single(vec![[0.0; 3]; count]),
        };
        Scan {
            pose: self.pose,
            positions,
            normals: vec![Vec3::ZERO; room(Role::Normal(0))],
            colors: vec![[0, 0, 0, 255]; room(Role::Color).max(room(Role::Channel(0)))],
            intensities: vec![0.0; room(Role::Intensity)],
            classes: vec![0; room(Role::Class)],
            ..Scan::default()
        }
    }
}

fn number(word: &str) -> Result<f64> {
    text::number(word)
        .map(|it| it.0)
        .ok_or_else(|| Error::new(format!("{} is not a number", quoted(word))))
}

impl Field {
    /// The first of its values in `bytes`. A colour is its bits.
    fn decode(&self, bytes: &[u8]) -> f64 {
        let mut whole = [0; 8];
        whole[..self.size].copy_from_slice(&bytes[..self.size]);
        let (bits, unused) = (u64::from_le_bytes(whole), 64 - 8 * self.size);
        match (self.kind, self.size) {
            _ if self.role == Some(Role::Color) => bits as f64,
            (b'F', 4) => f32::from_bits(bits as u32).into(),
            (b'F', _) => f64::from_bits(bits),
            (b'I', _) => ((bits << unused).cast_signed() >> unused) as f64,
            _ => bits as f64,
        }
    }

    /// Likewise from text, where a colour is written as its bits or as the float that has them.
    fn parse(&self, word: &str) -> Result<f64> {
        let value = number(word)?;
        let is_bits = self.kind != b'F' || word.bytes().all(|it| it.is_ascii_digit());
        Ok(match self.role {
            Some(Role::Color) if is_bits => (value as i64 as u32).into(),
            Some(Role::Color) => (value as f32).to_bits().into(),
            _ => value,
        })
    }

    fn store(&self, value: f64, point: usize, scan: &mut Scan) {
        match (self.role, &mut scan.positions) {
            (Some(Role::Position(axis)), Positions::Single(all)) => all[point][axis] = value as f32,
            (Some(Role::Position(axis)), all) => all.doubles()[point][axis] = value,
            (Some(Role::Normal(axis)), _) if !scan.normals.is_empty() => {
                scan.normals[point][axis] = if value.is_finite() { value as f32 } else { 0.0 }
            }
            (Some(Role::Color), _) => {
                let [b, g, r, _] = (value as u32).to_le_bytes();
                scan.colors[point] = [r, g, b, 255];
            }
            (Some(Role::Channel(at)), _) if !scan.colors.is_empty() => {
                // A float runs to 1 or to 255, and a whole number to 255.
                let full = if self.kind == b'F' && value <= 1.0 { 1.0 } else { 255.0 };
                scan.colors[point][at] = colors::byte(value, full);
            }
            (Some(Role::Intensity), _) => scan.intensities[point] = value as f32,
            (Some(Role::Class), _) => scan.classes[point] = value as i64 as u8,
            _ => {}
        }
    }
}

pub(in crate::load) fn read(source: &mut Source, mut stream: Stream) -> Result<Scene> {
    let header = Header::read(&mut stream)?;
    let length: usize = header.fields.iter().map(|it| it.size * it.count).sum();
    let truncated = |held: usize| {
        Error::new(format!(
            "the file is truncated: it declares {} points and holds {held}",
            header.count
        ))
    };
    let least_length = match &*header.encoding {
        "ascii" => 5,
        "binary" => length,
        "binary_compressed" => 0,
        other => {
            return Err(Error::new(format!("{} is no encoding of PCD", quoted(other)))
                .at_line(header.lines));
        }
    };
    let room = (stream.length - stream.offset()).checked_div(least_length);
    if let Some(room) = room.filter(|it| header.count > *it as u64) {
        return Err(if least_length == length {
            truncated(room)
        } else {
            Error::new("the file is truncated")
        });
    }
    let count = check_count(header.count, stream.length)?;
    let mut scan = header.blank_scan(count);
    match &*header.encoding {
        "ascii" => {
            let held = read_text(source, &header, stream, &mut scan)?;
            (held == count).then_some(()).ok_or_else(|| truncated(held))?
        }
        "binary" => {
            for point in 0..count {
                source.progress.set(stream.offset(), stream.length)?;
                let mut record =
                    stream.peek(length)?.get(..length).ok_or_else(|| truncated(point))?;
                for field in &header.fields {
                    let bytes = record.split_off(..field.size * field.count).unwrap_or_default();
                    field.role.inspect(|_| field.store(field.decode(bytes), point, &mut scan));
                }
                stream.pass(length);
            }
        }
        _ if count > 0 => read_packed(source, &header, stream, &mut scan)?,
        _ => {}
    }
    into_scene(source, vec![without_gaps(scan)])
}

/// Returns how many points there were.
fn read_text(
    source: &mut Source,
    header: &Header,
    mut stream: Stream,
    scan: &mut Scan,
) -> Result<usize> {
    let mut point = 0;
    for line in header.lines + 1.. {
        source.progress.set(stream.offset(), stream.length)?;
        let read_row = |row: &str| {
            // PDAL parts numbers with commas.
            let has_commas = !row.trim().contains([' ', '\t']);
            let words = row.split(|it: char| it.is_ascii_whitespace() || (has_commas && it == ','));
            let mut words = words.filter(|it| !it.is_empty()).peekable();
            if words.peek().is_none() {
                return Ok(0);
            }
            for field in header.fields.iter().filter(|it| it.count > 0) {
                let Some(word) = words.next() else { bail!("a point has too few numbers") };
                field.store(field.parse(word)?, point, scan);
                words.by_ref().take(field.count - 1).for_each(drop);
            }
            Ok(1)
        };
        if point as u64 == header.count {
            break;
        }
        let Some(added) = with_line(&mut stream, read_row)? else { break };
        point += added.map_err(|error| error.at_line(line))?;
    }
    Ok(point)
}

/// There each field has all its values together.
fn read_packed(
    source: &mut Source,
    header: &Header,
    mut stream: Stream,
    scan: &mut Scan,
) -> Result<()> {
    let Some(&[a, b, c, d, ..]) = stream.peek(8)?.first_chunk::<8>() else {
        bail!("the file is truncated")
    };
    stream.pass(8);
    let (count, mut packed) =
        (scan.positions.len(), Lzf::new(stream, u32::from_le_bytes([a, b, c, d]) as usize));
    let wanted = header.fields.iter().rposition(|it| it.role.is_some()).map_or(0, |it| it + 1);
    for (number, field) in header.fields[..wanted].iter().enumerate().filter(|it| it.1.count > 0) {
        for point in 0..count {
            source.progress.set(number * count + point, wanted * count)?;
            field.store(field.decode(packed.next(field.size * field.count)?), point, scan);
        }
    }
    Ok(())
}

/// Depth cameras mark what they could not measure with NaN.
fn without_gaps(mut scan: Scan) -> Scan {
    fn retain<T>(list: &mut Vec<T>, is_kept: &[bool]) {
        let mut verdicts = is_kept.iter();
        list.retain(|_| verdicts.next() == Some(&true));
    }
    let is_kept: Vec<bool> = scan.positions.iter().map(|it| it.is_finite()).collect();
    match &mut scan.positions {
        Positions::Single(all) => retain(all, &is_kept),
        all => retain(all.doubles(), &is_kept),
    }
    retain(&mut scan.normals, &is_kept);
    retain(&mut scan.colors, &is_kept);
    retain(&mut scan.intensities, &is_kept);
    retain(&mut scan.classes, &is_kept);
    scan
}
