//! Point clouds as rows of numbers: XYZ, and its kin PTS and CSV.
//!
//! No standard says what follows a position. A row of names tells, and otherwise the numbers do.

use glam::DVec3;

use super::rows::Rows;
use super::soup::Soup;
use super::text::{self, Lines};
use super::{Source, colors};
use crate::error::bail;
use crate::{Error, Result, Scene};

/// Which columns hold what.
struct Columns {
    position: [usize; 3],
    normal: Option<[usize; 3]>,
    color: Option<[usize; 3]>,
}

/// Rows that the columns are guessed from. They are spread over the file.
const SAMPLES: usize = 4096;

fn is_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with('#')
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';']).filter(|it| !it.is_empty())
}

fn is_point(line: &str) -> bool {
    words(line).take(3).filter_map(text::number).count() == 3
}

/// Chemists' files are called XYZ too, and have an element before each point.
fn is_atom(line: &str) -> bool {
    line.trim().split_once([' ', '\t']).is_some_and(|(element, rest)| {
        element.len() <= 2 && element.chars().all(char::is_alphabetic) && is_point(rest)
    })
}

/// Whether a file starts like a cloud: with a point, after at most a count or a row of names.
pub(super) fn is_cloud(head: &str) -> bool {
    let mut lines = Lines::new(head).map(|it| it.1.trim()).filter(|it| !is_comment(it));
    lines.next().is_some_and(|first| {
        let is_header = named(first).is_some() || first.parse::<u64>().is_ok();
        is_point(first) || (is_header && lines.next().is_some_and(is_point))
    })
}

fn named(line: &str) -> Option<Columns> {
    let bare = |word: &str| word.trim_matches(['/', '#', '"']).to_lowercase();
    let names: Vec<String> = words(line).map(bare).filter(|it| !it.is_empty()).collect();
    let find = |spellings: &[[&str; 3]]| {
        spellings.iter().find_map(|wanted| {
            let [a, b, c] = wanted.map(|name| names.iter().position(|it| it == name));
            Some([a?, b?, c?])
        })
    };
    Some(Columns {
        position: find(&[["x", "y", "z"], ["easting", "northing", "elevation"]])?,
        normal: find(&[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]),
        color: find(&[["r", "g", "b"], ["red", "green", "blue"], ["rf", "gf", "bf"]]),
    })
}

fn guessed(rows: &[&[f64]], is_named_for_normals: bool) -> Columns {
    let width = rows[0].len();
    let three = |first: usize| [first, first + 1, first + 2];
    let triples = |first: usize| rows.iter().map(move |row| three(first).map(|it| row[it]));
    let firsts = || (3..width.saturating_sub(2)).rev();
    let normal = firsts()
        .find(|&it| colors::are_normals(triples(it)))
        .or((is_named_for_normals && width >= 6).then_some(3));
    let is_color = |&first: &usize| {
        let levels = || triples(first).flatten().filter(|it| it.is_finite());
        let are_whole = levels().all(|it| it.fract() == 0.0 && (0.0..65_536.0).contains(&it));
        normal.is_none_or(|it| it.abs_diff(first) >= 3)
            && (are_whole || levels().all(|it| (0.0..2.0).contains(&it)))
    };
    // A scanner's intensity comes before the colour, and an alpha, which is full, after it.
    let is_alpha =
        |at: usize| [255.0, 1.0].iter().any(|full| rows.iter().all(|it| it[at] == *full));
    let color = firsts().find(is_color);
    let color =
        color.map(|it| if it > 3 && is_alpha(it + 2) && is_color(&(it - 1)) { it - 1 } else { it });
    Columns { position: three(0), normal: normal.map(three), color: color.map(three) }
}

pub(super) fn read(source: &mut Source, text: String) -> Result<Scene> {
    let (mut lines, mut header) = (Lines::new(&text), None);
    let (mut body, mut skipped) = (&*text, 0);
    while let Some((number, line)) = lines.next().filter(|it| !is_point(it.1)) {
        if is_atom(line) {
            return Err(super::foreign::refusal("a molecule, and no point cloud"));
        }
        header = named(line).or(header);
        (body, skipped) = (lines.rest(), number);
    }
    let mut rows = Rows::new(body, skipped);
    let mut soup = Soup::new();
    let table =
        read_table(source, &mut rows, &mut soup).map_err(|error| error.at_line(rows.line))?;
    rows.warning().into_iter().for_each(|it| source.warn(it));
    drop(text);
    let (numbers, width) = table;

    let all = || numbers.chunks(width);
    let fits = |it: &Columns| {
        [Some(it.position), it.normal, it.color].iter().flatten().flatten().all(|it| *it < width)
    };
    let columns = header.filter(fits).unwrap_or_else(|| {
        let samples: Vec<&[f64]> = all().step_by(all().len().div_ceil(SAMPLES)).collect();
        let columns = guessed(&samples, super::listing::extension_of(source.path) == "xyzn");
        if width >= 6 && columns.normal.or(columns.color).is_none() {
            source.warn(Error::new(
                "its further columns look like no colour or normal, and were skipped",
            ));
        }
        columns
    });
    let column = |at: [usize; 3]| all().map(move |row| DVec3::from(at.map(|it| row[it])));
    soup.vertices.positions = column(columns.position).collect();
    soup.vertices.normals =
        columns.normal.into_iter().flat_map(column).map(|it| it.as_vec3()).collect();
    let levels =
        columns.color.into_iter().flat_map(column).map(|it| it.as_vec3().extend(1.0).to_array());
    let levels: Vec<[f32; 4]> = levels.collect();
    soup.flaws.colors = levels.iter().filter(|it| !it.iter().all(|it| it.is_finite())).count();
    soup.vertices.colors = colors::bytes_of(&levels);
    drop((numbers, levels));
    soup.into_scene(source)
}

/// Every row at the width of the first, and that width.
fn read_table(source: &Source, rows: &mut Rows, soup: &mut Soup) -> Result<(Vec<f64>, usize)> {
    let (mut numbers, mut width): (Vec<f64>, Option<usize>) = (Vec::new(), None);
    while let Some(row) = rows.next()? {
        // PTS has a count before each scan.
        if row.len() > 1 || row[0].fract() != 0.0 {
            let width = *width.get_or_insert(row.len().max(3));
            let Some(kept) = row.get(..width) else {
                bail!("a point has only {} of its {width} numbers", row.len())
            };
            soup.flaws.long_lines += usize::from(row.len() > width);
            numbers.extend(kept);
        }
        rows.show(source.progress);
    }
    let Some(width) = width else { bail!("the file has no points, so it is empty") };
    Ok((numbers, width))
}
