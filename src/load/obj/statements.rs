//! The statements of an OBJ or MTL file: a keyword and the rest, with continued lines joined.

use std::borrow::Cow;

use crate::load::text::{Lines, ends_in_backslash};

pub(super) struct Statement<'a> {
    pub line: usize,
    pub keyword: &'a str,
    /// Trimmed. It may still end in a comment, since a name may hold a `#`.
    pub rest: Cow<'a, str>,
}

impl Statement<'_> {
    /// The rest of the line without its comment. The `#` in `1.#QNAN` does not start a comment.
    pub fn values(&self) -> &str {
        let rest: &str = &self.rest;
        let starts_comment = |&at: &usize| !rest[..at].ends_with('.');
        memchr::memchr_iter(b'#', rest.as_bytes())
            .find(starts_comment)
            .map_or(rest, |at| rest[..at].trim_end())
    }

    /// The rest as a name. Only a `#` between spaces starts a comment, as 3ds Max writes
    /// `Material #25`.
    pub fn name(&self) -> &str {
        let comment = [" # ", "\t# "].iter().filter_map(|start| self.rest.find(start)).min();
        self.rest[..comment.unwrap_or(self.rest.len())].trim_end()
    }
}

pub(super) struct Statements<'a>(pub Lines<'a>);

/// Whether a line starts with a common keyword, and so is a new statement even after a backslash.
fn starts_statement(line: &str) -> bool {
    let keyword = line.split_whitespace().next().unwrap_or_default();
    ["v", "vt", "vn", "f", "l", "p", "g", "o", "s", "usemtl", "newmtl"].contains(&keyword)
}

/// Mends a keyword that is spelled as two words, such as `map Kd`.
fn joined<'a>(keyword: &'a str, rest: &'a str) -> (&'a str, &'a str) {
    const KEYWORDS: [(&str, &str, &str); 8] = [
        ("use", "mtl", "usemtl"),
        ("new", "mtl", "newmtl"),
        ("mtl", "lib", "mtllib"),
        ("map", "kd", "map_Kd"),
        ("map", "d", "map_d"),
        ("map", "ks", "map_Ks"),
        ("map", "ke", "map_Ke"),
        ("map", "bump", "map_Bump"),
    ];
    let words = (keyword.len() == 3).then(|| rest.split_once(char::is_whitespace)).flatten();
    let found = words.and_then(|(word, after)| {
        let is_it = |it: &&(&str, &str, &str)| {
            keyword.eq_ignore_ascii_case(it.0) && word.eq_ignore_ascii_case(it.1)
        };
        Some((KEYWORDS.iter().find(is_it)?.2, after.trim_start()))
    });
    found.unwrap_or((keyword, rest))
}

impl<'a> Iterator for Statements<'a> {
    type Item = Statement<'a>;

    fn next(&mut self) -> Option<Statement<'a>> {
        // Files joined end to end have byte-order marks in the middle.
        let mut trimmed =
            self.0.by_ref().map(|(line, text)| (line, text.trim_start_matches('\u{feff}').trim()));
        // ZBrush writes its vertex colours in comments.
        let is_comment = |text: &str| text.starts_with('#') && !text.starts_with("#MRGB ");
        let (line, text) = trimmed.find(|(_, text)| !text.is_empty() && !is_comment(text))?;
        let (keyword, rest) = text
            .split_at(text.find(|it: char| it.is_whitespace() || it == '\\').unwrap_or(text.len()));
        let (keyword, rest) = joined(keyword, rest.trim_start());
        let mut rest = Cow::from(rest);
        let mut has_comment = rest.ends_with('\\') && rest.contains('#');
        while ends_in_backslash(&rest) && !has_comment {
            let joined = rest.to_mut();
            joined.pop();
            if self.0.clone().next().is_some_and(|(_, next)| !starts_statement(next)) {
                let more = self.0.next()?.1.trim();
                has_comment = more.contains('#');
                joined.extend([" ", more]);
            }
        }
        Some(Statement { line, keyword, rest })
    }
}
