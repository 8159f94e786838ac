//! A script's symbol table: its constants, knobs, lists of knobs and coordinate systems.

use std::collections::BTreeMap;

use super::diagnostics::Diagnostics;
use super::knobs::{Easing, Knob, Ramp};
use super::parser::Statement;
use super::stage;
use super::token::Token;
use crate::Material;
use crate::error::suggestion;
use crate::limits::{MAX_FRAMES, MAX_KNOB_VALUES};
use crate::load::text::{quoted, shortened};

/// Ordered, so that a suggestion does not depend on a hash.
type Table<'a, T> = BTreeMap<&'a str, T>;

pub(super) struct Symbols<'a> {
    pub frames: u32,
    pub knobs: Vec<Knob>,
    /// Each knob's number, and whether anything gives it a value.
    knob_numbers: Table<'a, (usize, bool)>,
    materials: Table<'a, Material>,
    /// The coordinate systems saved so far.
    pub systems: Table<'a, usize>,
}

/// Reports a name that is not in `table`. `definer` is the command that would define it.
fn look_up<'t, T>(
    table: &'t Table<T>,
    name: Token,
    definer: &str,
    diagnostics: &mut Diagnostics,
) -> Option<&'t T> {
    let found = table.get(name.text);
    if found.is_none() {
        let others = table.keys().copied().take(diagnostics.names_to_search());
        diagnostics.error(
            name,
            format!("no {definer} defines {}{}", quoted(name.text), suggestion(name.text, others)),
        );
    }
    found
}

impl<'a> Symbols<'a> {
    /// Collects the constants, the frame count and the knobs, which apply wherever they appear.
    pub fn gather(statements: &[Statement<'a>], diagnostics: &mut Diagnostics) -> Self {
        let all =
            |keyword: &'static str| statements.iter().filter(move |it| it.keyword.text == keyword);
        let sets_all = all("setknobs").next().is_some();
        let mut knob_numbers: Table<(usize, bool)> = Table::new();
        for (statement, name) in statements.iter().filter_map(|it| Some((it, it.word("knob")?))) {
            let next = knob_numbers.len();
            knob_numbers.entry(name.text).or_insert((next, sets_all)).1 |=
                ["set", "vary"].contains(&statement.keyword.text);
        }
        let materials = all("constants").map(|it| {
            (
                it.required("name").text,
                stage::material(shortened(it.required("name").text), &it.numbers),
            )
        });
        let frames = all("frames").next_back().map(|it| match it.numbers[0] {
            count if count.fract() == 0.0 && (1.0..=MAX_FRAMES.into()).contains(&count) => {
                count as u32
            }
            count => {
                diagnostics.error(
                    it.number_tokens[0],
                    format!("a script has 1 to {MAX_FRAMES} frames, not {count}"),
                );
                MAX_FRAMES
            }
        });
        let mut knobs = vec![Knob::default(); knob_numbers.len()];
        knob_numbers.iter().for_each(|(name, (number, _))| knobs[*number].name = (*name).into());
        let mut symbols = Self {
            frames: frames.unwrap_or(1),
            knobs,
            knob_numbers,
            materials: materials.collect(),
            systems: Table::new(),
        };
        let mut sweeps = statements
            .iter()
            .filter(|it| ["setknobs", "save_knobs", "tween"].contains(&it.keyword.text));
        if let Some(last) = sweeps.nth(MAX_KNOB_VALUES / symbols.knobs.len().max(1)) {
            let cause =
                format!("a script sets, saves or tweens at most {MAX_KNOB_VALUES} knob values");
            diagnostics.error(last.keyword, cause);
            return symbols;
        }
        let lists = symbols.set_knobs(statements);
        for statement in statements.iter().filter(|it| ["vary", "tween"].contains(&it.keyword.text))
        {
            symbols.add_ramps(statement, frames, &lists, diagnostics);
        }
        symbols
    }

    /// Runs `set`, `setknobs` and `save_knobs` in order, and returns the saved lists.
    fn set_knobs(&mut self, statements: &[Statement<'a>]) -> Table<'a, Vec<Option<f64>>> {
        let mut values: Vec<Option<f64>> = vec![None; self.knobs.len()];
        let mut lists = Table::new();
        for statement in statements {
            match statement.keyword.text {
                "set" => {
                    values[self.knob_numbers[statement.required("knob").text].0] =
                        Some(statement.numbers[0])
                }
                "setknobs" => values.fill(Some(statement.numbers[0])),
                "save_knobs" => _ = lists.insert(statement.required("name").text, values.clone()),
                _ => {}
            }
        }
        self.knobs
            .iter_mut()
            .zip(values)
            .for_each(|(knob, value)| knob.value = value.unwrap_or(0.0));
        lists
    }

    fn add_ramps(
        &mut self,
        statement: &Statement,
        frames: Option<u32>,
        lists: &Table<Vec<Option<f64>>>,
        diagnostics: &mut Diagnostics,
    ) {
        let (keyword, numbers) = (statement.keyword, &statement.numbers);
        let ends = ["list", "end-list"]
            .map(|slot| look_up(lists, statement.word(slot)?, "`save_knobs`", diagnostics));
        let ramp = Ramp {
            frames: [numbers[0], numbers[1]],
            values: [0.0; 2],
            easing: easing(statement, diagnostics),
        };
        match frames {
            None if keyword.text == "vary" => {
                diagnostics.error(keyword, "`vary` needs a `frames` command, such as `frames 50`")
            }
            None => diagnostics.warn(
                keyword,
                "`tween` has no `frames` command to go with it, so the picture is a still",
            ),
            // Real scripts end a ramp at frame n, one past the last, so that is allowed.
            Some(count)
                if numbers[0] < 0.0 || numbers[1] < numbers[0] || numbers[1] > f64::from(count) =>
            {
                let cause = format!(
                    "`{}` must run forwards within frames 0 to {}",
                    keyword.text,
                    count - 1
                );
                diagnostics.error(statement.number_tokens[usize::from(numbers[0] >= 0.0)], cause);
            }
            Some(_) if keyword.text == "vary" => {
                let (number, _) = self.knob_numbers[statement.required("knob").text];
                self.knobs[number].ramps.push(Ramp { values: [numbers[2], numbers[3]], ..ramp });
            }
            Some(_) => {
                let [Some(from), Some(to)] = ends else { return };
                // A knob that neither list holds is left to its own `vary`.
                for (knob, (from, to)) in self
                    .knobs
                    .iter_mut()
                    .zip(from.iter().zip(to))
                    .filter(|(_, (from, to))| from.or(**to).is_some())
                {
                    knob.ramps
                        .push(Ramp { values: [from, to].map(|it| it.unwrap_or(0.0)), ..ramp });
                }
            }
        }
    }

    pub fn knob(&mut self, name: Token, diagnostics: &mut Diagnostics) -> usize {
        let (number, has_value) = self.knob_numbers[name.text];
        if !has_value {
            let others = self
                .knob_numbers
                .iter()
                .take(diagnostics.names_to_search())
                .filter(|(other, it)| it.1 && **other != name.text)
                .map(|(other, _)| *other);
            diagnostics.warn(
                name,
                format!(
                    "nothing sets or varies the knob {}, so it is 0{}",
                    quoted(name.text),
                    suggestion(name.text, others)
                ),
            );
        }
        number
    }

    pub fn material(
        &self,
        statement: &Statement,
        diagnostics: &mut Diagnostics,
    ) -> Option<&Material> {
        look_up(&self.materials, statement.word("material")?, "`constants`", diagnostics)
    }

    pub fn save_system(&mut self, name: Token<'a>) -> usize {
        let next = self.systems.len();
        *self.systems.entry(name.text).or_insert(next)
    }

    pub fn system(&self, name: Option<Token>, diagnostics: &mut Diagnostics) -> Option<usize> {
        look_up(&self.systems, name?, "earlier `save_coord_system`", diagnostics).copied()
    }
}

fn easing(statement: &Statement, diagnostics: &mut Diagnostics) -> Easing {
    let Some(name) = statement.word("easing") else { return Easing::LINEAR };
    let Some(easing) = Easing::named(name.text) else {
        diagnostics.error(
            name,
            format!(
                "`{}` has no easing {}; it has {}",
                statement.keyword.text,
                quoted(name.text),
                Easing::names().join(", ")
            ),
        );
        return Easing::LINEAR;
    };
    let Some(way) = statement.word("way") else { return easing };
    easing.going(way.text).unwrap_or_else(|| {
        diagnostics
            .error(way, format!("an easing goes in, out or inout, not {}", quoted(way.text)));
        easing
    })
}
