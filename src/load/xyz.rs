//! Point clouds as tables of numbers: XYZ, and its kin PTS and CSV.
//!
//! No standard says what the columns after a position hold. A header row decides if there is one;
//! otherwise they are guessed from their values.

use glam::DVec3;

use super::listing::extension_of;
use super::soup::Soup;
use super::text::{self, DECIMAL_COMMAS, Lines};
use super::{Source, colors, foreign};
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

/// What separates the cells of a row: one character, or with `None` any run of white space.
#[derive(Clone, Copy)]
struct Separator(Option<char>);

impl Separator {
    fn of(row: &str) -> Self {
        // A lone comma in a word may be a decimal comma, but no number has two.
        let has_list =
            row.contains(", ") || row.split_whitespace().any(|it| it.matches(',').count() > 1);
        Self(row.contains(';').then_some(';').or(has_list.then_some(',')))
    }

    fn cells(self, row: &str) -> impl Iterator<Item = &str> {
        let mut is_quoted = false;
        let cells = row.split(move |letter: char| {
            is_quoted ^= letter == '"';
            !is_quoted && self.0.map_or(letter.is_ascii_whitespace(), |it| it == letter)
        });
        let is_marked = self.0.is_some();
        let cells = cells.filter(move |it| is_marked || !it.is_empty());
        cells
            .take_while(move |it| is_marked || !it.starts_with('#'))
            .map(|it| it.trim_matches([' ', '\t', '"']))
    }
}

fn is_point(row: &str) -> bool {
    !row.starts_with(['#', '/'])
        && Separator::of(row).cells(row).filter_map(text::number).count() >= 3
}

/// Chemists' files are called XYZ too, and have an element before each point.
fn is_atom(row: &str) -> bool {
    let element = row.split_whitespace().next().unwrap_or_default();
    element.len() <= 2
        && element.chars().all(char::is_alphabetic)
        && text::number(element).is_none()
}

fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    Lines::new(text).map(|(number, row)| (number, row.trim())).filter(|it| !it.1.is_empty())
}

/// Whether a file starts like a cloud, after its heading. A script has rows of
/// numbers too, but between its commands.
pub(super) fn is_cloud(head: &str) -> bool {
    let rows = rows(head).map(|it| it.1).filter(|it| !it.starts_with('#'));
    let heading = rows.clone().take_while(|it| !is_point(it));
    let is_heading = |row: &str| row.contains([',', ';']) || named(row, Separator(None)).is_some();
    let is_table =
        heading.clone().any(is_heading) || heading.clone().all(|it| it.parse::<u64>().is_ok());
    let mut points = rows.skip(heading.count()).take(3).peekable();
    let is_command =
        |row: &str| Separator::of(row).0.is_none() && row.starts_with(char::is_alphabetic);
    let is_data = |row: &str| (is_point(row) && !is_command(row)) || row.parse::<u64>().is_ok();
    is_table && points.peek().is_some() && points.all(is_data)
}

/// The columns that a row of names gives, and how many it has.
fn named(row: &str, separator: Separator) -> Option<(Columns, usize)> {
    let row = row.trim_start_matches(['/', '#', ' ']);
    // With tabs between them, names may hold spaces.
    let separator = Separator(separator.0.or(row.contains('\t').then_some('\t')));
    let bare = |cell: &str| cell.split(['(', '[']).next().unwrap_or(cell).trim().to_lowercase();
    let names: Vec<String> = separator.cells(row).map(bare).collect();
    let find = |spellings: &[[&str; 3]]| {
        spellings.iter().find_map(|wanted| {
            let [a, b, c] = wanted.map(|name| names.iter().position(|it| it == name));
            Some([a?, b?, c?])
        })
    };
    let columns = Columns {
        position: find(&[
            ["x", "y", "z"],
            ["easting", "northing", "elevation"],
            ["e", "n", "z"],
            ["points:0", "points:1", "points:2"],
        ])?,
        normal: find(&[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]),
        color: find(&[
            ["r", "g", "b"],
            ["red", "green", "blue"],
            ["rf", "gf", "bf"],
            ["color_r", "color_g", "color_b"],
        ]),
    };
    Some((columns, names.len()))
}

fn three(first: usize) -> [usize; 3] {
    [first, first + 1, first + 2]
}

/// Guesses the columns from sample `rows`. The position starts at column `start`.
fn guessed(source: &mut Source, rows: &[&[f64]], start: usize, has_count: bool) -> Columns {
    let (width, extension) = (rows[0].len(), extension_of(source.path));
    let triples = |first: usize| rows.iter().map(move |row| three(first).map(|it| row[it]));
    let firsts = || start + 3..width.saturating_sub(2).min(16);
    // If there are columns enough for a colour too, unit vectors count as normals even when none
    // has a negative component.
    let are_units = |first: &usize| {
        width >= 9 && triples(*first).all(|it| (DVec3::from(it).length() - 1.0).abs() < 0.02)
    };
    let normal = firsts()
        .rfind(|&it| colors::are_normals(triples(it)))
        .or(firsts().rfind(are_units))
        .or(firsts().next().filter(|_| extension == "xyzn"));
    let is_color = |&first: &usize| {
        let levels = || triples(first).flatten().filter(|it| it.is_finite());
        let are_whole = levels().all(|it| it.fract() == 0.0 && (0.0..65_536.0).contains(&it));
        normal.is_none_or(|it| it.abs_diff(first) >= 3)
            && triples(first).any(|it| DVec3::from(it).is_finite())
            && (are_whole || levels().all(|it| (0.0..2.0).contains(&it)))
    };
    let mut candidates: Vec<usize> = firsts().filter(is_color).collect();
    // An intensity usually goes above 255, and a colour usually does not.
    let is_wide = |first: &usize| triples(*first).flatten().any(|it| it > 255.0);
    if !candidates.iter().all(is_wide) {
        candidates.retain(|it| !is_wide(it));
    }
    // PTS has an intensity before its colour.
    if (has_count || extension == "pts") && candidates.contains(&4) {
        candidates = vec![4];
    }
    let is_alpha =
        |at: usize| [255.0, 1.0].iter().any(|full| rows.iter().all(|it| it[at] == *full));
    match candidates[..] {
        [] if width >= start + 6 && normal.is_none() => {
            source.warn(Error::new("its further columns look like no colour or normal, and were skipped"));
        }
        [] | [_] => {}
        [first, second] if second == first + 1 && is_alpha(first + 3) => {}
        [first, ..] => source.warn(Error::new(format!(
            "columns {} to {} were taken for its colour; a first line of names, such as `x y z i r g b`, would tell",
            first + 1,
            first + 3
        ))),
    }
    Columns {
        position: three(start),
        normal: normal.map(three),
        color: candidates.first().copied().map(three),
    }
}

/// All rows, cut to the width of the first. A cell that holds no number is NaN.
struct Table {
    numbers: Vec<f64>,
    width: usize,
    /// The sum of the counts that PTS has before each scan.
    declared: u64,
    long_rows: usize,
    first_comma: Option<usize>,
}

impl Table {
    fn add(&mut self, line: usize, row: &str, separator: Separator) -> Result<()> {
        // A spreadsheet's `#N/A` starts no comment.
        if row.starts_with('#') && !row.starts_with("#N/A") {
            return Ok(());
        }
        let start = self.numbers.len();
        for cell in separator.cells(row) {
            let (number, has_comma) = text::number(cell).unwrap_or((f64::NAN, false));
            self.first_comma = self.first_comma.or(has_comma.then_some(line));
            self.numbers.push(number);
        }
        match self.numbers.len() - start {
            count if count >= self.width => self.long_rows += usize::from(count > self.width),
            _ if let Ok(count) = row.parse::<u32>() => {
                self.declared += u64::from(count);
                self.numbers.truncate(start);
            }
            count => bail!("a point has only {count} of its {} numbers", self.width),
        }
        self.numbers.truncate(start + self.width);
        Ok(())
    }
}

pub(super) fn read(source: &mut Source, text: String) -> Result<Scene> {
    let Some((first_line, first)) = rows(&text).find(|it| is_point(it.1)) else {
        bail!("the file has no points, so it is empty")
    };
    let separator = Separator::of(first);
    let width = separator.cells(first).count();
    let mut table =
        Table { numbers: Vec::new(), width, declared: 0, long_rows: 0, first_comma: None };
    let (mut header, mut skipped): (Option<Columns>, usize) = (None, 0);
    for (line, row) in rows(&text) {
        source.progress.set(row.as_ptr().addr() - text.as_ptr().addr(), text.len());
        if line >= first_line || header.is_some() || row.parse::<u32>().is_ok() {
            table.add(line, row, separator).map_err(|error| error.at_line(line))?;
        } else if let Some((columns, _)) = named(row, separator).filter(|it| it.1 == width) {
            header = Some(columns);
        } else {
            skipped += usize::from(!row.starts_with('#'));
        }
    }
    if header.is_none() && is_atom(first) {
        return Err(foreign::refusal("a molecule, and no point cloud"));
    }
    drop(text);
    let all = || table.numbers.chunks(width);
    if (all().len() as u64) < table.declared {
        bail!(
            "the file is truncated: it declares {} points and holds {}",
            table.declared,
            all().len()
        );
    }
    if let Some(line) = table.first_comma {
        source.warn(Error::new(DECIMAL_COMMAS).at_line(line));
    }
    if skipped > 0 && header.is_none() {
        let cause = format!(
            "the first three columns were taken for x, y and z, past lines that do not name them: {skipped}"
        );
        source.warn(Error::new(cause));
    }
    let columns = header.unwrap_or_else(|| {
        // Surveyors and spreadsheets number their rows.
        let are_numbered = all().zip(all().skip(1)).all(|(row, next)| next[0] == row[0] + 1.0);
        let start = usize::from(are_numbered && width > 3 && all().len() >= 10);
        if start > 0 {
            source.warn(Error::new("its first column counts the rows, so it was skipped"));
        }
        let samples = all().step_by(all().len().div_ceil(SAMPLES));
        guessed(source, &samples.collect::<Vec<&[f64]>>(), start, table.declared > 0)
    });

    let column = |at: [usize; 3]| all().map(move |row| DVec3::from(at.map(|it| row[it])));
    let optional = |at: Option<[usize; 3]>| at.into_iter().flat_map(column).map(|it| it.as_vec3());
    let mut soup = Soup::new();
    soup.vertices.positions = column(columns.position).collect();
    soup.vertices.normals = optional(columns.normal).collect();
    let levels: Vec<[f32; 4]> = optional(columns.color).map(|it| it.extend(1.0).into()).collect();
    soup.vertices.colors = colors::bytes_of(&levels);
    soup.flaws.long_lines = table.long_rows;
    soup.flaws.unplaced = soup.vertices.positions.iter().filter(|it| !it.is_finite()).count();
    soup.flaws.colors = levels.iter().filter(|it| !it.iter().all(|it| it.is_finite())).count();
    drop((table, levels));
    soup.into_scene(source)
}
