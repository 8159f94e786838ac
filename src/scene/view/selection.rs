//! Parts and animations as flags name them: by number, or by name. A word that is a number is
//! taken as one.

use std::collections::BTreeSet;

use crate::Result;
use crate::error::{bail, suggestion};
use crate::limits::MAX_OBJECTS;
use crate::scene::Object;
use crate::setting::{Form, Setting};

/// One item of a list, chosen by index or by name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pick {
    Number(u32),
    Name(String),
}

impl From<u32> for Pick {
    fn from(number: u32) -> Self {
        Self::Number(number)
    }
}

impl Pick {
    /// Its place among `names`. `kind` is what they are the names of.
    pub fn among<'a>(
        &self,
        kind: &str,
        names: impl ExactSizeIterator<Item = &'a str> + Clone,
    ) -> Result<usize> {
        let count = names.len();
        match self {
            Self::Number(number) if (*number as usize) < count => Ok(*number as usize),
            Self::Number(number) => {
                bail!("there is no {kind} {number}: the file has {count}, counted from 0")
            }
            Self::Name(name) => match names.clone().position(|it| it == name) {
                Some(index) => Ok(index),
                None => bail!(
                    "there is no {kind} `{name}`: the file has {count}, which `info` lists{}",
                    suggestion(name, names)
                ),
            },
        }
    }
}

impl Setting for Pick {
    fn parse(text: &str) -> Result<Self> {
        if text.trim().is_empty() {
            bail!("expected a name or a number");
        }
        Ok(u32::parse(text).map_or_else(|_| Self::Name(text.into()), Self::Number))
    }

    fn print(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Name(name) => name.clone(),
        }
    }
}

/// Some of a scene's parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Parts {
    /// In order, with none repeated, when they are read from text.
    numbers: Vec<u32>,
    names: Vec<String>,
}

impl Parts {
    pub fn numbered(numbers: Vec<u32>) -> Self {
        Self { numbers, names: Vec::new() }
    }

    /// The indices of the selected parts. A name selects each part with that name or material name.
    pub fn among(&self, objects: &[Object]) -> Result<BTreeSet<u32>> {
        if let Some(part) = self.numbers.iter().find(|it| **it as usize >= objects.len()) {
            bail!("there is no part {part}: the scene has {}, counted from 0", objects.len());
        }
        let mut parts: BTreeSet<u32> = self.numbers.iter().copied().collect();
        for name in &self.names {
            let is_meant = |object: &Object| {
                names_of(object).any(|it| it == name)
                    || (name.ends_with(')') && object.label() == *name)
            };
            let meant: Vec<u32> =
                (0..).zip(objects).filter(|it| is_meant(it.1)).map(|it| it.0).collect();
            if meant.is_empty() {
                let hint = suggestion(name, objects.iter().flat_map(names_of));
                bail!(
                    "there is no part `{name}`: the scene has {}, which `info` lists{hint}",
                    objects.len()
                );
            }
            parts.extend(meant);
        }
        Ok(parts)
    }
}

fn names_of(object: &Object) -> impl Iterator<Item = &str> {
    object.name.as_deref().into_iter().chain([object.material.name.as_str()])
}

impl Setting for Parts {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let mut parts = Self::default();
        for item in text.split(',').map(str::trim).filter(|it| !it.is_empty()) {
            let (first, last) = item.split_once("..").unwrap_or((item, item));
            let (Ok(first), Ok(last)) = (u32::parse(first), u32::parse(last)) else {
                parts.names.push(item.into());
                continue;
            };
            if first > last {
                bail!("the range {item} runs backwards");
            }
            if parts.numbers.len() as u64 + u64::from(last - first) >= MAX_OBJECTS {
                bail!(Limit, "a scene has at most {MAX_OBJECTS} parts");
            }
            parts.numbers.extend(first..=last);
        }
        parts.numbers.sort_unstable();
        parts.numbers.dedup();
        Ok(parts)
    }

    fn print(&self) -> String {
        let runs =
            self.numbers.chunk_by(|a, b| a.checked_add(1) == Some(*b)).map(|run| match run {
                [first, .., last] => format!("{first}..{last}"),
                _ => run[0].to_string(),
            });
        runs.chain(self.names.iter().cloned()).collect::<Vec<String>>().join(",")
    }
}
