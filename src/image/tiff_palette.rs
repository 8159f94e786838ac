//! TIFF files with a palette, which the `image` crate refuses. They are relabelled as greyscale, so
//! that the crate reads their indices as greys.

const PHOTOMETRIC_TAG: usize = 262;
const COLOR_MAP_TAG: usize = 320;
const INDEXED: usize = 3;

/// If the first picture has a palette, returns a copy of the file that is marked as greyscale, and
/// the colour that each grey stands for.
pub(super) fn split_palette(bytes: &[u8]) -> Option<(Vec<u8>, Vec<[u8; 4]>)> {
    let is_big_endian = bytes.starts_with(b"MM");
    let number = |at: usize, size: usize| {
        let digits = bytes.get(at..)?.get(..size)?.iter().map(|it| usize::from(*it));
        let append = |high: usize, low: usize| high << 8 | low;
        Some(if is_big_endian { digits.fold(0, append) } else { digits.rfold(0, append) })
    };
    // The directory is a count, then entries of a tag, a type, a count and a value or its offset.
    let directory = number(4, 4)?;
    let entry = |tag: usize| {
        (0..number(directory, 2)?)
            .map(|it| directory + 2 + 12 * it)
            .find(|at| number(*at, 2) == Some(tag))
    };
    let kind = Some(entry(PHOTOMETRIC_TAG)? + 8).filter(|at| number(*at, 2) == Some(INDEXED))?;
    let map = entry(COLOR_MAP_TAG)?;
    let (count, start) = (number(map + 4, 4)? / 3, number(map + 8, 4)?);
    let color = |gray: usize| {
        let index = gray * count / 256;
        let channel = |channel: usize| {
            number(start + 2 * (channel * count + index), 2).map(|it| (it >> 8) as u8)
        };
        Some([channel(0)?, channel(1)?, channel(2)?, 255])
    };
    let mut gray_file = bytes.to_vec();
    gray_file[kind + usize::from(is_big_endian)] = 1;
    Some((gray_file, (0..256).map(color).collect::<Option<_>>()?))
}
