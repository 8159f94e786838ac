//! The vertices that no element uses. In a file with no faces they are a cloud of points, and tobj
//! keeps only vertices that are used.

use foldhash::HashSet;

use super::filter::{NO_COLOR, number_words};
use super::statements::Statements;
use crate::load::text::{self, Lines};

/// Those of a `text` that the filter has found sound, as tobj would give them. A vertex has the
/// normal of its own number if there are as many of each. `colors` are for those with none.
pub(super) fn loose_vertices(text: &str, colors: Option<&[[f32; 3]]>) -> tobj::Mesh {
    let (mut cloud, mut on_lines) = (tobj::Mesh::default(), HashSet::<usize>::default());
    let mut numbers: Vec<f64> = Vec::new();
    for statement in Statements(Lines::new(text)) {
        let (count, values) = (cloud.positions.len() / 3, statement.values());
        numbers.clear();
        let read = number_words(values).filter_map(text::number).map(|it| it.0);
        match statement.keyword {
            "v" | "V" => {
                numbers.extend(read);
                cloud.positions.extend(numbers.iter().take(3));
                let given =
                    |it: &[[f32; 3]]| it.get(count).map_or([NO_COLOR; 3], |it| it.map(f64::from));
                match numbers.get(3..6) {
                    Some(own) => cloud.vertex_color.extend(own),
                    None => cloud.vertex_color.extend(colors.map(given).into_iter().flatten()),
                }
            }
            word if word.eq_ignore_ascii_case("vn") => cloud.normals.extend(read.take(3)),
            // A face here has two corners, and so is a line.
            word if ["l", "f", "fo"].iter().any(|it| word.eq_ignore_ascii_case(it)) => {
                let indices =
                    values.split_whitespace().filter_map(|it| it.split('/').next()?.parse().ok());
                on_lines.extend(
                    indices.map(
                        |it: isize| if it < 0 { count as isize + it } else { it - 1 } as usize,
                    ),
                );
            }
            _ => {}
        }
    }
    let loose = (0..cloud.positions.len() / 3).filter(|it| !on_lines.contains(it));
    cloud.indices = loose.map(|it| it as u32).collect();
    if cloud.normals.len() == cloud.positions.len() {
        cloud.normal_indices.clone_from(&cloud.indices);
    }
    cloud
}
