//! From MDL text to words and numbers. Line ends are only white space, but each token knows its
//! line.

use super::diagnostics::Diagnostics;
use super::grammar;
use super::token::Token;
use crate::load::text::Lines;

pub(super) fn tokens<'a>(text: &'a str, diagnostics: &mut Diagnostics) -> Vec<Token<'a>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut open_comment: Option<Token> = None;
    for (line, mut rest) in Lines::new(text) {
        loop {
            if open_comment.is_some() {
                let Some((_, after)) = rest.split_once("*/") else { break };
                (rest, open_comment) = (after, None);
            }
            // The colon before a mesh's file name is redundant, so it counts as white space.
            rest = rest.trim_start_matches(|it: char| it.is_whitespace() || it == ':');
            let ends_token = |(at, letter): &(usize, char)| {
                letter.is_whitespace()
                    || [":", "#", "//", "/*"].iter().any(|it| rest[*at..].starts_with(it))
            };
            let (word, after) = rest
                .split_at(rest.char_indices().find(ends_token).map_or(rest.len(), |(at, _)| at));
            let token = Token {
                text: word,
                line,
                starts_line: tokens.last().is_none_or(|last| last.line < line),
            };
            match after.strip_prefix("/*") {
                _ if !word.is_empty() => tokens.push(token),
                Some(inside) => {
                    (open_comment, rest) = (Some(Token { text: &after[..2], ..token }), inside);
                    continue;
                }
                None => break,
            }
            rest = after;
        }
    }
    match (place_of_quit(&tokens), open_comment) {
        (Some(end), _) => tokens.truncate(end),
        (None, Some(start)) => diagnostics.error(start, "this comment is never closed"),
        (None, None) => {}
    }
    tokens
}

/// Where `quit` ends the script. The word is not reserved, so a script may use it as a name
/// instead.
fn place_of_quit(tokens: &[Token]) -> Option<usize> {
    let is_name = |pair: &[Token]| pair[1].text == "quit" && grammar::awaits_argument(pair[0].text);
    let place = tokens.iter().position(|it| it.starts_line && it.text == "quit")?;
    (!tokens.windows(2).any(is_name)).then_some(place)
}
