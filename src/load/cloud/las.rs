//! ASPRS LAS 1.0 to 1.4, with records of formats 0 to 10, plain or packed as LAZ.

use glam::DVec3;

use super::{Scan, check_count, into_scene, laz};
use crate::error::bail;
use crate::load::Source;
use crate::load::stream::{Stream, WINDOW};
use crate::scene::Positions;
use crate::{Error, Result, Scene};

/// For each format of record, its least length and where its colour starts.
const RECORDS: [(usize, Option<usize>); 11] = [
    (20, None),
    (28, None),
    (26, Some(20)),
    (34, Some(28)),
    (57, None),
    (63, Some(28)),
    (30, None),
    (36, Some(30)),
    (38, Some(30)),
    (59, None),
    (67, Some(30)),
];

/// The first of the formats that LAS 1.4 brought.
const FIRST_EXTENDED: usize = 6;

struct Header {
    /// Where the variable-length records start, and how many there are.
    records: (usize, u32),
    start: usize,
    format: usize,
    is_packed: bool,
    length: usize,
    count: u64,
    step: DVec3,
    origin: DVec3,
}

fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    bytes.get(at..).and_then(|it| it.first_chunk()).copied().unwrap_or([0; N])
}

impl Header {
    fn read(bytes: &[u8]) -> Result<Self> {
        if !bytes.starts_with(b"LASF") {
            bail!("the file is named like LAS, but does not start with `LASF`");
        }
        if bytes.len() < 227 {
            return Err(
                Error::new("the file is truncated inside its header").at_offset(bytes.len())
            );
        }
        let short = |at: usize| usize::from(u16::from_le_bytes(bytes_at(bytes, at)));
        let word = |at: usize| u32::from_le_bytes(bytes_at(bytes, at));
        let vector = |at: usize| {
            DVec3::from([0, 8, 16].map(|it| f64::from_le_bytes(bytes_at(bytes, at + it))))
        };
        let has_long_count = bytes[25] >= 4 && short(94) >= 255;
        let long_count = has_long_count.then(|| u64::from_le_bytes(bytes_at(bytes, 247)));
        let header = Self {
            records: (short(94), word(100)),
            start: word(96) as usize,
            format: usize::from(bytes[104] & 0x3f),
            is_packed: bytes[104] & 0xc0 != 0,
            length: short(105),
            count: long_count.filter(|it| *it > 0).unwrap_or(word(107).into()),
            step: vector(131),
            origin: vector(155),
        };
        let Self { format, length, start, .. } = header;
        let (at, fault) = match RECORDS.get(format) {
            None => (104, format!("{format} is not a format of LAS records")),
            Some((least, _)) if length < *least => (
                105,
                format!("a record of format {format} has at least {least} bytes, not {length}"),
            ),
            _ if start < 227 => {
                (96, format!("its points start at byte {start}, inside its header"))
            }
            _ if !(header.step + header.origin).is_finite() => {
                (131, "its scales and offsets are not finite numbers".into())
            }
            _ => return Ok(header),
        };
        Err(Error::new(fault).at_offset(at))
    }

    /// The record that says how the points are packed.
    fn packing(&self, stream: &mut Stream) -> Result<Vec<u8>> {
        let mut at = self.records.0;
        for _ in (0..self.records.1).take(self.start / 54) {
            stream.move_to(at);
            let record = stream.peek(54 + usize::from(u16::MAX))?;
            let length = usize::from(u16::from_le_bytes(bytes_at(record, 20)));
            if bytes_at(record, 2) == *b"laszip encoded"
                && let Some(content) = record.get(54..54 + length)
            {
                return Ok(content.to_vec());
            }
            at += 54 + length;
        }
        bail!("its points are packed, and no record says how")
    }
}

#[derive(Default)]
struct Points {
    steps: Vec<[i32; 3]>,
    /// With an alpha of 0, the low bytes of a colour that has no high ones. Otherwise its high bytes.
    colors: Vec<[u8; 4]>,
    intensities: Vec<f32>,
    classes: Vec<u8>,
    withheld: usize,
}

impl Points {
    fn add(&mut self, header: &Header, records: &[u8]) {
        for record in records.chunks_exact(header.length) {
            let short = |at: usize| u16::from_le_bytes(bytes_at(record, at));
            let (class, is_withheld) = match header.format {
                ..FIRST_EXTENDED => (record[15] & 31, record[15] & 128 != 0),
                _ => (record[16], record[15] & 4 != 0),
            };
            self.withheld += usize::from(is_withheld);
            self.steps.push([0, 4, 8].map(|at| i32::from_le_bytes(bytes_at(record, at))));
            self.intensities.push(short(12).into());
            self.classes.push(class);
            if let Some(at) = RECORDS[header.format].1 {
                let levels = [short(at), short(at + 2), short(at + 4)];
                let is_deep = levels.iter().any(|it| *it > 255);
                let [r, g, b] = levels.map(|it| if is_deep { it >> 8 } else { it } as u8);
                self.colors.push([r, g, b, is_deep.into()]);
            }
        }
    }

    fn append(&mut self, mut other: Self) {
        self.steps.append(&mut other.steps);
        self.colors.append(&mut other.colors);
        self.intensities.append(&mut other.intensities);
        self.classes.append(&mut other.classes);
        self.withheld += other.withheld;
    }

    /// Colours should have 16 bits, and many programs write 8. The majority decides.
    fn settle_colors(&mut self) {
        let deep = self.colors.iter().filter(|it| it[3] != 0).count();
        let shallow = self.colors.iter().filter(|it| it[3] == 0 && it[..3] != [0; 3]).count();
        for color in &mut self.colors {
            *color = match (deep > shallow, color[3] != 0) {
                (true, false) => [0, 0, 0, 255],
                (false, true) => [255; 4],
                _ => [color[0], color[1], color[2], 255],
            };
        }
    }
}

pub(in crate::load) fn read(source: &mut Source, mut stream: Stream) -> Result<Scene> {
    let header = Header::read(stream.peek(WINDOW)?)?;
    let room = stream.length.saturating_sub(header.start) / header.length;
    if !header.is_packed && header.count > room as u64 {
        let cause =
            format!("the file is truncated: it declares {} points and holds {room}", header.count);
        return Err(Error::new(cause).at_offset(stream.length));
    }
    let (count, mut points) = (check_count(header.count, stream.length)?, Points::default());
    if header.is_packed && count > 0 {
        let packing = header.packing(&mut stream)?;
        stream.move_to(header.start);
        let decode = |piece: &mut Points, records: &[u8]| piece.add(&header, records);
        laz::unpack(stream, &packing, (count, header.length), decode, |piece| {
            points.append(piece);
            source.progress.set(points.steps.len() * header.length, count * header.length)
        })?;
    } else {
        stream.move_to(header.start);
        while let left @ 1.. = count - points.steps.len() {
            source.progress.set(stream.offset(), stream.length)?;
            let length = left.min(WINDOW / header.length) * header.length;
            let Some(records) = stream.peek(length)?.get(..length) else {
                bail!("the file is truncated")
            };
            points.add(&header, records);
            stream.pass(length);
        }
    }
    if points.withheld > 0 {
        source.warn(Error::new(format!(
            "points that are marked as withheld are drawn too: {}",
            points.withheld
        )));
    }
    points.settle_colors();
    let Points { steps, colors, intensities, classes, .. } = points;
    let positions = Positions::Grid { steps, step: header.step, origin: header.origin };
    let scan = Scan { positions, colors, intensities, classes, ..Scan::default() };
    into_scene(source, vec![Scan { has_standard_classes: true, ..scan }])
}
