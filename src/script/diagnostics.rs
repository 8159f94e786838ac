//! Collects a script's errors and warnings, so that one run shows several, each under its line.

use std::fmt::Display;
use std::path::Path;

use super::token::Token;
use crate::{Error, Result};

const MOST_SHOWN: usize = 10;
/// Characters of a long line that are shown on either side of the caret.
const CONTEXT: usize = 60;

pub(super) struct Diagnostics<'a> {
    path: &'a Path,
    text: &'a str,
    /// Each with its line, its token's place in the text, and its cause.
    errors: Vec<(usize, std::ops::Range<usize>, String)>,
    warnings: Vec<String>,
}

impl<'a> Diagnostics<'a> {
    pub fn new(path: &'a Path, text: &'a str) -> Self {
        Self { path, text, errors: Vec::new(), warnings: Vec::new() }
    }

    pub fn error(&mut self, token: Token, cause: impl Display) {
        let start = token.text.as_ptr().addr() - self.text.as_ptr().addr();
        self.errors.push((token.line, start..start + token.text.len(), cause.to_string()));
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// How many names to search for a spelling suggestion: none once no more messages will be
    /// shown, since a search for every error would take quadratic time.
    pub fn names_to_search(&self) -> usize {
        if self.errors.len().max(self.warnings.len()) < MOST_SHOWN { usize::MAX } else { 0 }
    }

    pub fn warn(&mut self, token: Token, cause: impl Display) {
        if self.warnings.len() < MOST_SHOWN {
            self.warnings
                .push(Error::new(cause).at_line(token.line).in_file(self.path).to_string());
        }
    }

    /// Passes on the warnings of a file that the script names.
    pub fn relay(&mut self, warnings: &[String]) {
        self.warnings.extend_from_slice(warnings);
    }

    fn excerpt(&self, line: usize, place: std::ops::Range<usize>) -> String {
        let in_line = |it: &char| !['\n', '\r'].contains(it);
        let mut before: Vec<char> =
            self.text[..place.start].chars().rev().take_while(in_line).take(CONTEXT).collect();
        before.reverse();
        let after = self.text[place.start..].chars().take_while(in_line).take(CONTEXT);
        let source: String = before
            .iter()
            .copied()
            .chain(after)
            .map(|it| if it.is_control() { ' ' } else { it })
            .collect();
        let carets = "^".repeat(self.text[place].chars().count().clamp(1, CONTEXT));
        format!("{line:>5} | {}\n      | {}{carets}", source.trim_end(), " ".repeat(before.len()))
    }

    /// The warnings, or all the errors as one.
    pub fn finish(mut self) -> Result<Vec<String>> {
        self.errors.sort_by_key(|(_, place, _)| place.start);
        let mut shown = self.errors.iter().take(MOST_SHOWN).map(|(line, place, cause)| {
            (*line, format!("{cause}\n{}", self.excerpt(*line, place.clone())))
        });
        let Some((line, mut cause)) = shown.next() else { return Ok(self.warnings) };
        cause.extend(shown.map(|(line, cause)| {
            format!("\nerror: {}", Error::new(cause).at_line(line).in_file(self.path))
        }));
        if self.errors.len() > MOST_SHOWN {
            cause += &format!("\nand {} more errors", self.errors.len() - MOST_SHOWN);
        }
        Err(Error::new(cause).at_line(line))
    }
}
