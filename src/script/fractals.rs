//! A script's iterated function systems.

use std::collections::BTreeMap;

use glam::{DAffine2, DAffine3, DMat3, DMat4, DVec3};

use super::diagnostics::Diagnostics;
use super::parser::Statement;
use super::program::{Operation, line};
use super::solids::whole;
use super::token::Token;
use crate::error::{bail, suggestion};
use crate::limits::{MAX_FRACTAL_POINTS, MAX_ROUNDS};
use crate::load::text::quoted;
use crate::scene::Object;
use crate::scene::{contracts, lifted};
use crate::{Ifs, Mesh, Result, hausdorff_distance};

/// How many points of each attractor `measure` uses to find the distance between two.
const SAMPLES: usize = 20_000;

#[derive(Default)]
pub(super) struct Fractals<'a> {
    maps: BTreeMap<&'a str, Vec<DAffine3>>,
    points: usize,
    pub measures: Vec<String>,
}

/// The matrix row by row, then the shift.
fn map(numbers: &[f64]) -> Result<DAffine3> {
    let map = match *numbers {
        [a, b, c, d, e, f] => lifted(DAffine2::from_cols_array(&[a, c, b, d, e, f])),
        [.., x, y, z] if numbers.len() == 12 => DAffine3::from_mat3_translation(
            DMat3::from_cols_slice(numbers).transpose(),
            DVec3::new(x, y, z),
        ),
        _ => bail!("a map has 6 numbers in the plane or 12 in space, not {}", numbers.len()),
    };
    if !contracts(&map) {
        bail!("this map does not contract: it must shrink every distance");
    }
    Ok(map)
}

impl<'a> Fractals<'a> {
    /// Collects the `map` commands, which apply wherever they appear in the script.
    pub fn gather(statements: &[Statement<'a>], diagnostics: &mut Diagnostics) -> Self {
        let mut fractals = Self::default();
        for statement in statements.iter().filter(|it| it.keyword.text == "map") {
            // A bad map is reported once, and not again where its system is used.
            let map = map(&statement.numbers).unwrap_or_else(|cause| {
                diagnostics.error(statement.keyword, cause);
                DAffine3::ZERO
            });
            fractals.maps.entry(statement.required("name").text).or_default().push(map);
        }
        fractals
    }

    fn named(&self, name: Token) -> Result<Ifs> {
        let Some(maps) = self.maps.get(name.text) else {
            bail!(
                "no `map` defines {}{}",
                quoted(name.text),
                suggestion(name.text, self.maps.keys().copied())
            );
        };
        Ifs::new(maps.iter().copied())
    }

    pub fn chaos(&mut self, statement: &Statement) -> Result<Mesh> {
        let room = (MAX_FRACTAL_POINTS - self.points) as u32;
        let count = whole(statement.numbers[0], "the count of points", 0..=room)? as usize;
        let seed =
            whole(statement.numbers.get(1).copied().unwrap_or(0.0), "the seed", 0..=u32::MAX)?;
        self.points += count;
        Mesh::points(self.named(statement.required("name"))?.chaos_game(count, seed.into())?)
            .build()
    }

    /// The copies that replace `last`, which are the operations that placed one shape or one model.
    pub fn multiply(
        &self,
        statement: &Statement,
        last: &[Operation],
        most: usize,
    ) -> Result<Vec<Operation>> {
        let placed = last.iter().map(|operation| match operation {
            Operation::Place(object, system) => Some((object.clone(), *system)),
            Operation::Join([(from, None), (to, None)], ink) => {
                Some((line([*from, *to], ink), None))
            }
            _ => None,
        });
        let (shape, systems): (Vec<Object>, Vec<Option<usize>>) =
            placed.collect::<Option<_>>().unwrap_or_default();
        let Some(&system) = systems.first() else {
            bail!("`{}` must come straight after the shape that it copies", statement.keyword.text)
        };
        let condensation: &[Object] =
            if statement.keyword.text == "condense" { &shape } else { &[] };
        let copies = self.named(statement.required("name"))?.iterate_any(
            &shape,
            condensation,
            whole(statement.numbers[0], "the rounds", 0..=MAX_ROUNDS)?,
            most,
            |map, object| object.moved(DMat4::from(*map)),
        )?;
        Ok(copies.into_iter().map(|copy| Operation::Place(copy, system)).collect())
    }

    pub fn measure(&mut self, statement: &Statement) -> Result<()> {
        let name = statement.required("name");
        let system = self.named(name)?;
        let finding = match (statement.word("other"), system.similarity_dimension()) {
            (Some(other), _) => {
                let sets =
                    [system.chaos_game(SAMPLES, 0)?, self.named(other)?.chaos_game(SAMPLES, 0)?];
                format!(
                    "is at Hausdorff distance {:.3} from {}",
                    hausdorff_distance(&sets[0], &sets[1]),
                    other.text
                )
            }
            (None, Some(dimension)) => format!("has similarity dimension {dimension:.3}"),
            (None, None) => "has no similarity dimension, since a map changes shapes".into(),
        };
        self.measures.push(format!("{} {finding}", name.text));
        Ok(())
    }
}
