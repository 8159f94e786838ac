//! Point clouds as tables of numbers: XYZ, and its kin PTS and CSV.

mod cells;
mod columns;
mod table;

use std::sync::Arc;

use glam::DVec3;

use super::soup::Soup;
use super::text::{self, DECIMAL_COMMAS};
use super::{Source, colors, foreign};
use crate::error::bail;
use crate::{Error, Result, Scene};
use cells::{BLANKS, Separator, TAB, after_id_mark, has_id_marks, has_tab_cells, is_point, rows};
use columns::{guessed, named, start_of_position};
use table::Table;

/// Rows that the cells and the columns are guessed from.
const SAMPLES: usize = 4096;

/// Chemists' files are called XYZ too, and have an element before each point.
fn is_atom(row: &str) -> bool {
    let element = row.split_whitespace().next().unwrap_or_default();
    element.len() <= 2
        && element.chars().all(char::is_alphabetic)
        && text::number(element).is_none()
}

/// The first rows that hold points, each with its line and without the mark of its id.
fn first_points(text: &str) -> (Vec<(usize, &str)>, bool) {
    let has_marks = has_id_marks(rows(text).take(SAMPLES).map(|it| it.1));
    let points = rows(text).filter_map(|(line, row)| {
        Some((line, after_id_mark(row).filter(|_| has_marks).or(is_point(row).then_some(row))?))
    });
    (points.take(SAMPLES).collect(), has_marks)
}

/// Whether a file starts like a cloud, after its heading. A script has rows of
/// numbers too, but between its commands.
pub(super) fn is_cloud(head: &str) -> bool {
    let rows = rows(head).map(|it| it.1.trim());
    let has_marks = has_id_marks(rows.clone());
    let rows = rows.map(|it| after_id_mark(it).filter(|_| has_marks).unwrap_or(it));
    let rows = rows.filter(|it| !it.starts_with('#'));
    let heading = rows.clone().take_while(|it| !is_point(it));
    let has_names = heading.clone().any(|it| named(it, BLANKS).is_some());
    let is_table = has_names
        || heading.clone().any(|it| it.contains([',', ';']))
        || heading.clone().all(|it| it.parse::<u64>().is_ok());
    let mut points = rows.skip(heading.count()).take(3).peekable();
    let is_command = |row: &str| {
        !has_names
            && !has_marks
            && Separator::of(row) == BLANKS
            && row.starts_with(char::is_alphabetic)
    };
    let is_data = |row: &str| (is_point(row) && !is_command(row)) || row.parse::<u64>().is_ok();
    is_table && points.peek().is_some() && points.all(is_data)
}

pub(super) fn read(source: &mut Source, text: String) -> Result<Scene> {
    let (points, has_marks) = first_points(&text);
    let Some(&(first_line, first)) = points.first() else {
        bail!("the file has no points, so it is empty")
    };
    let points: Vec<&str> = points.into_iter().map(|it| it.1).collect();
    let heading = rows(&text).take_while(|it| it.0 < first_line).map(|it| it.1);
    let has_tab_names = |row: &str| {
        named(row, TAB).is_some_and(|it| points.iter().all(|row| TAB.cells(row).count() == it.1))
    };
    let has_tabs =
        first.contains('\t') && (heading.clone().any(has_tab_names) || has_tab_cells(&points));
    let separator = if has_tabs { TAB } else { Separator::of(first) };
    let names = heading.filter_map(|it| named(it, separator)).last();
    let mut table = Table::new(&points, separator, has_marks, names.map(|it| it.1));
    let width = table.width;
    let (mut header, mut skipped) = (None, 0);
    for (line, row) in rows(&text) {
        source.progress.set(row.as_ptr().addr() - text.as_ptr().addr(), text.len())?;
        if line >= first_line || header.is_some() || row.trim().parse::<u32>().is_ok() {
            table.add(line, row).map_err(|error| error.at_line(line))?;
        } else if let Some((columns, _)) = named(row, separator).filter(|it| it.1 == width) {
            header = Some(columns);
        } else {
            skipped += usize::from(!row.trim_start().starts_with('#'));
        }
    }
    if header.is_none() && !has_marks && is_atom(first) {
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
            "the first three columns of numbers were taken for x, y and z, past lines that do not name them: {skipped}"
        );
        source.warn(Error::new(cause));
    }
    let columns = header.unwrap_or_else(|| {
        let samples: Vec<&[f64]> = all().step_by(all().len().div_ceil(SAMPLES)).collect();
        let start = start_of_position(source, all(), &samples);
        guessed(source, &samples, start, table.declared > 0)
    });
    if table.marked_rows > 0 && !columns.position.contains(&0) {
        let count = table.marked_rows;
        source.warn(Error::new(format!("rows that start with # were taken for comments: {count}")));
    }

    let column = |at: [usize; 3]| all().map(move |row| DVec3::from(at.map(|it| row[it])));
    let optional = |at: Option<[usize; 3]>| at.into_iter().flat_map(column).map(|it| it.as_vec3());
    let mut soup = Soup::new();
    soup.vertices.positions = column(columns.position).collect::<Vec<DVec3>>().into();
    soup.vertices.normals = optional(columns.normal).collect();
    let levels: Vec<[f32; 4]> = optional(columns.color).map(|it| it.extend(1.0).into()).collect();
    soup.vertices.colors = colors::bytes_of(&levels);
    soup.intensities
        .extend(columns.intensity.iter().flat_map(|at| all().map(|row| row[*at] as f32)));
    soup.classes.extend(columns.class.iter().flat_map(|(at, _)| all().map(|row| row[*at] as u8)));
    soup.has_standard_classes = columns.class.is_some_and(|it| it.1);
    soup.flaws.long_lines = table.long_rows;
    soup.flaws.unplaced = soup.vertices.positions.iter().filter(|it| !it.is_finite()).count();
    soup.flaws.colors = levels.iter().filter(|it| !it.iter().all(|it| it.is_finite())).count();
    drop((table, levels));
    let mut scene = soup.into_scene(source)?;
    Arc::make_mut(&mut scene.contents).is_table = true;
    Ok(scene)
}
