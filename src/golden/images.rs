//! Compares two image files: frame by frame, and with all the bits that they have.

use std::path::Path;

use super::file::Verdict;
use super::outcome::{Outcome, Pictures};
use super::versions::{Tolerance, of_pictures};
use crate::image::{Still, color_of_gap, highlight};
use crate::{Difference, Image, Result};

/// An image file whose first picture has been decoded.
pub(crate) struct ImageFile<'a> {
    pub path: &'a Path,
    pub bytes: Vec<u8>,
    pub first: Still,
}

/// The outcome of the first frame that differs, or else of the first, and a line that tells it.
pub(crate) fn compare(
    name: &str,
    files: [ImageFile; 2],
    tolerance: Tolerance,
) -> Result<(Outcome, String)> {
    let [
        ImageFile { path: old_path, bytes: old, first: old_first },
        ImageFile { path: new_path, bytes: new, first: new_first },
    ] = files;
    let (mut olds, mut news) = (later(old_path, &old)?, later(new_path, &new)?);
    let (mut shown, mut line) = of_stills(name, [old_first, new_first], tolerance);
    let (mut counts, mut first_bad) = ([1, 1], (!shown.is_good()).then_some(0));
    let mut bad = usize::from(first_bad.is_some());
    loop {
        let pair = [olds.next().transpose()?, news.next().transpose()?];
        if pair.iter().all(Option::is_none) {
            break;
        }
        let frame = counts[0].max(counts[1]);
        counts = [0, 1].map(|side| counts[side] + usize::from(pair[side].is_some()));
        // A missing frame has no pixels, and so differs.
        let (outcome, words) = of_stills(name, pair.map(Option::unwrap_or_default), tolerance);
        bad += usize::from(!outcome.is_good());
        if !outcome.is_good() && first_bad.is_none() {
            (shown, line, first_bad) = (outcome, words, Some(frame));
        }
    }
    let [old, new] = counts;
    let line = match first_bad {
        _ if counts == [1, 1] => line,
        None => format!("0 of {old} frames differ"),
        Some(frame) if frame == old.min(new) => {
            format!("the numbers of frames differ: {old} was expected, not {new}")
        }
        Some(frame) => {
            format!("{bad} of {} frames differ; first, in frame {frame}, {line}", old.max(new))
        }
    };
    Ok((Outcome { wording: first_bad.map(|_| line.clone()), ..shown }, line))
}

fn later(path: &Path, bytes: &[u8]) -> Result<impl Iterator<Item = Result<Still>>> {
    let stills = Still::later(bytes).map_err(|error| error.in_file(path))?;
    Ok(stills.map(move |it| it.map_err(|error| error.in_file(path))))
}

fn of_stills(name: &str, [old, new]: [Still; 2], tolerance: Tolerance) -> (Outcome, String) {
    let (width, height) = (old.image.width(), old.image.height());
    if !(old.is_deep() || new.is_deep())
        || (width, height) != (new.image.width(), new.image.height())
    {
        let (outcome, difference) =
            of_pictures(Outcome::passed(name), [old.image, new.image], tolerance);
        return (outcome, difference.to_string());
    }
    // Each pixel's difference, rounded up to whole levels of 255, as a picture beside a black one.
    let (mut largest, black) = (0.0_f64, Image::blank(width, height));
    let gaps = Image::from_fn(width, height, |x, y| {
        let index = y as usize * width as usize + x as usize;
        let gap = gap(old.shares(index), new.shares(index));
        largest = largest.max(gap);
        // A whole number of levels must not be rounded up for its last bits.
        [((gap * 255.0 - 1e-4).ceil() as u8).max((gap > 0.0).into()), 0, 0, 0]
    });
    let difference = Difference::beyond(&black, &gaps, tolerance.levels);
    let mut line = format!("{} of {} pixels differ", difference.pixels(), difference.total());
    if !difference.is_none() {
        let ([x, y], levels) = (difference.first(), largest * 65_535.0);
        let digits = if levels < 0.99 { 6 } else { 0 };
        line += &format!(", by up to {levels:.digits$} of 65535 levels; the first is {x},{y}");
    }
    let mut marked = highlight(&old.image, &old.image, 0);
    for (pixel, [gap, ..]) in marked.pixels_mut().iter_mut().zip(gaps.pixels()) {
        *pixel = if *gap > tolerance.levels { color_of_gap(*gap) } else { *pixel };
    }
    let is_same = difference.pixels() <= tolerance.pixels;
    let verdict =
        if is_same { Verdict::Same } else { Verdict::Differs { difference, version: None } };
    let pictures =
        Pictures::Held(Box::new([old.image.into_visible(), new.image.into_visible(), marked]));
    (Outcome { verdict: Ok(verdict), pictures, ..Outcome::passed(name) }, line)
}

/// The largest difference between two pixels' channels. A NaN equals only a NaN.
fn gap(old: [f32; 4], new: [f32; 4]) -> f64 {
    let unequal = old.into_iter().zip(new).filter(|(a, b)| a != b && !(a.is_nan() && b.is_nan()));
    let gaps = unequal.map(|(a, b)| (f64::from(a) - f64::from(b)).abs());
    gaps.map(|it| if it.is_nan() { f64::INFINITY } else { it }).fold(0.0, f64::max)
}
