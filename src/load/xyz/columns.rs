//! Which columns of a table hold what.
//!
//! No standard says. A header row decides if there is one; otherwise they are guessed from their values.

use glam::DVec3;

use super::cells::{BLANKS, Separator};
use crate::Error;
use crate::load::extension_of;
use crate::load::labels::{CLASS_NAMES, INTENSITY_NAMES, is_standard};
use crate::load::{Source, colors};

pub(super) struct Columns {
    pub position: [usize; 3],
    pub normal: Option<[usize; 3]>,
    pub color: Option<[usize; 3]>,
    pub intensity: Option<usize>,
    /// With whether it has the classes of LAS.
    pub class: Option<(usize, bool)>,
}

/// The columns that a row of names gives, and how many it has.
pub(super) fn named(row: &str, separator: Separator) -> Option<(Columns, usize)> {
    let row = row.trim_start_matches(['/', '#', ' ']);
    // With tabs between them, names may hold spaces.
    let separator = Separator(separator.0.or(row.contains('\t').then_some('\t')));
    let bare = |cell: &str| cell.split(['(', '[']).next().unwrap_or(cell).trim().to_lowercase();
    let mut names: Vec<String> = separator.cells(row).map(bare).collect();
    if separator == BLANKS {
        // So `Point ID  X (m)` has two names.
        let is_start = |it: &String| ["point", "pt", "station"].contains(&it.as_str());
        let is_end =
            |it: &String| ["id", "no", "no.", "nr", "number", "name"].contains(&it.as_str());
        names.dedup_by(|word, before| word.is_empty() || (is_start(before) && is_end(word)));
    }
    let find = |spellings: &[[&str; 3]]| {
        spellings.iter().find_map(|wanted| {
            let [a, b, c] = wanted.map(|name| names.iter().position(|it| it == name));
            Some([a?, b?, c?])
        })
    };
    let among = |wanted: &[&str]| names.iter().position(|it| wanted.contains(&it.as_str()));
    let columns = Columns {
        intensity: among(&INTENSITY_NAMES),
        class: among(&CLASS_NAMES).map(|it| (it, is_standard(&names[it]))),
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
pub(super) fn guessed(
    source: &mut Source,
    rows: &[&[f64]],
    start: usize,
    has_count: bool,
) -> Columns {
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
    let starts = [normal, candidates.first().copied()];
    Columns {
        position: three(start),
        normal: normal.map(three),
        color: candidates.first().copied().map(three),
        // A lone column after the position is nearly always that.
        intensity: Some(start + 3)
            .filter(|it| *it < width && !starts.contains(&Some(*it)) && (width - start) % 3 == 1),
        class: None,
    }
}

/// The first column of the position, after those that name or number the points. `all` are the rows.
pub(super) fn start_of_position<'a>(
    source: &mut Source,
    all: impl ExactSizeIterator<Item = &'a [f64]> + Clone,
    samples: &[&[f64]],
) -> usize {
    let (count, room) = (all.len(), samples[0].len().saturating_sub(3));
    let holds_names = |column: &usize| {
        2 * samples.iter().filter(|it| it[*column].is_nan()).count() > samples.len()
    };
    let names = (0..room).take_while(holds_names).count();
    if names > 0 || room == 0 {
        return names;
    }
    // Spreadsheets number their rows. Surveyors number theirs in runs, and name a few.
    let mut numbers: Vec<f64> = all.clone().map(|it| it[0]).filter(|it| !it.is_nan()).collect();
    if !numbers.iter().all(|it| it.fract() == 0.0) {
        return 0;
    }
    let (steps, rises) =
        (numbers.windows(2).filter(|it| it[1] == it[0] + 1.0).count(), numbers.is_sorted());
    numbers.sort_unstable_by(f64::total_cmp);
    let are_distinct = numbers.windows(2).all(|it| it[0] != it[1]);
    if are_distinct && count >= 10 && 2 * steps >= count {
        source.warn(Error::new("its first column counts the rows, so it was skipped"));
        return 1;
    }
    if are_distinct && rises && count >= 3 && samples.iter().any(|it| it[3].fract().abs() > 0.0) {
        source.warn(Error::new(
            "its first column may number the points, but was taken for x; a first line of names, such as `id x y z`, would tell",
        ));
    }
    0
}
