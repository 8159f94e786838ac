//! What the `image` crate does not read of TIFF files: palettes, and pages after the first. Each
//! file is relabelled so that it does.

use std::collections::BTreeSet;

const SUBFILE_TAG: usize = 254;
const PHOTOMETRIC_TAG: usize = 262;
const COLOR_MAP_TAG: usize = 320;
const INDEXED: usize = 3;
/// The kinds of subfile that are no page: a smaller copy of one, and a mask.
const NO_PAGE: usize = 0b101;

/// The directory of one picture: a count, then entries of a tag, a type, a count and a value or its
/// offset, and last the offset of the next directory.
#[derive(Clone, Copy)]
struct Directory<'a> {
    file: &'a [u8],
    start: usize,
}

impl<'a> Directory<'a> {
    fn first(file: &'a [u8]) -> Option<Self> {
        let header = Self { file, start: 0 };
        (header.number(2, 2)? == 42).then_some(Self { file, start: header.number(4, 4)? })
    }

    fn is_big_endian(self) -> bool {
        self.file.starts_with(b"MM")
    }

    fn number(self, at: usize, size: usize) -> Option<usize> {
        let digits = self.file.get(at..)?.get(..size)?.iter().map(|it| usize::from(*it));
        let append = |high: usize, low: usize| high << 8 | low;
        Some(if self.is_big_endian() { digits.fold(0, append) } else { digits.rfold(0, append) })
    }

    fn entry(self, tag: usize) -> Option<usize> {
        let mut entries = (0..self.number(self.start, 2)?).map(|it| self.start + 2 + 12 * it);
        entries.find(|at| self.number(*at, 2) == Some(tag))
    }

    fn next(self) -> Option<Self> {
        let start = self.number(self.start + 2 + 12 * self.number(self.start, 2)?, 4)?;
        (start != 0).then_some(Self { start, ..self })
    }
}

/// If the first picture has a palette, returns a copy of the file that is marked as greyscale, and
/// the colour that each grey stands for.
pub(super) fn split_palette(bytes: &[u8]) -> Option<(Vec<u8>, Vec<[u8; 4]>)> {
    let first = Directory::first(bytes)?;
    let kind = Some(first.entry(PHOTOMETRIC_TAG)? + 8)
        .filter(|at| first.number(*at, 2) == Some(INDEXED))?;
    let map = first.entry(COLOR_MAP_TAG)?;
    let (count, start) = (first.number(map + 4, 4)? / 3, first.number(map + 8, 4)?);
    let color = |gray: usize| {
        let index = gray * count / 256;
        let channel = |channel: usize| {
            first.number(start + 2 * (channel * count + index), 2).map(|it| (it >> 8) as u8)
        };
        Some([channel(0)?, channel(1)?, channel(2)?, 255])
    };
    let mut gray_file = bytes.to_vec();
    gray_file[kind + usize::from(first.is_big_endian())] = 1;
    Some((gray_file, (0..256).map(color).collect::<Option<_>>()?))
}

/// For each page after the first, bytes 4 to 7 of a file that starts with it.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `diff` reads them"))]
pub(super) fn later_pages(bytes: &[u8]) -> impl Iterator<Item = [u8; 4]> {
    let mut seen: BTreeSet<usize> = BTreeSet::new();
    let all = std::iter::successors(Directory::first(bytes), |it| it.next());
    let pages = all.take_while(move |it| seen.insert(it.start)).skip(1).filter(|page| {
        let kind = page.entry(SUBFILE_TAG).and_then(|at| page.number(at + 8, 4));
        kind.is_none_or(|it| it & NO_PAGE == 0)
    });
    pages.map(|page| match page.is_big_endian() {
        true => (page.start as u32).to_be_bytes(),
        false => (page.start as u32).to_le_bytes(),
    })
}
