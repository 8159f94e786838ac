//! From tokens to statements. After a mistake it carries on from the next command.

use foldhash::HashSet;

use super::diagnostics::Diagnostics;
use super::grammar;
use super::token::Token;
use crate::error::suggestion;
use crate::limits::MAX_COORDINATE;
use crate::load::text::quoted;

/// A command whose arguments fit its usage.
pub(super) struct Statement<'a> {
    pub keyword: Token<'a>,
    pub numbers: Vec<f64>,
    pub number_tokens: Vec<Token<'a>>,
    words: Vec<(&'static str, Token<'a>)>,
}

impl<'a> Statement<'a> {
    /// The word in a slot of the usage.
    pub fn word(&self, slot: &str) -> Option<Token<'a>> {
        self.words.iter().find(|(name, _)| *name == slot).map(|(_, token)| *token)
    }

    /// The word in a slot that is not optional.
    pub fn required(&self, slot: &str) -> Token<'a> {
        self.word(slot).unwrap_or(self.keyword)
    }
}

pub(super) fn statements<'a>(
    tokens: &[Token<'a>],
    diagnostics: &mut Diagnostics,
) -> Vec<Statement<'a>> {
    let declares = |pair: &&[Token]| {
        ["constants", "vary", "set", "save_coord_system", "save_knobs"].contains(&pair[0].text)
    };
    let declared: HashSet<&str> =
        tokens.windows(2).filter(declares).map(|pair| pair[1].text).collect();
    // Arguments may continue over several lines, so a word at the start of a line may be a name.
    let continues = |previous: &Token, token: &Token| {
        let is_file = ["save", "basename", "mesh"].contains(&previous.text) && !token.starts_line;
        let is_awaited = grammar::awaits_argument(previous.text);
        let is_name =
            (declared.contains(token.text) && grammar::command(token.text).is_none()) || is_awaited;
        is_file
            || (!grammar::is_reserved(token.text)
                && (!token.starts_line || token.number().is_some() || is_name))
    };
    let mut statements: Vec<Statement> = Vec::new();
    for command in tokens.chunk_by(continues) {
        match parse(command[0], &command[1..]) {
            Ok(statement) => statements.push(statement),
            Err((token, cause)) => diagnostics.error(token, cause),
        }
    }
    statements
}

fn parse<'a>(
    keyword: Token<'a>,
    mut rest: &[Token<'a>],
) -> Result<Statement<'a>, (Token<'a>, String)> {
    let Some(usage) = grammar::command(keyword.text) else {
        return Err((
            keyword,
            format!(
                "{} is not a command{}",
                quoted(keyword.text),
                suggestion(keyword.text, grammar::keywords())
            ),
        ));
    };
    let mut statement =
        Statement { keyword, numbers: Vec::new(), number_tokens: Vec::new(), words: Vec::new() };
    let last = rest.last().copied().unwrap_or(keyword);
    for written in usage.split(' ').skip(1) {
        let (slot, is_optional) = (written.trim_matches(['[', ']']), written.starts_with('['));
        // If `mesh` has only one word, that is its file and not a material.
        let is_needed_later = keyword.text == "mesh"
            && slot == "material"
            && (rest.len() == 1 || rest.first().is_some_and(|it| it.text.contains('.')));
        let fits = |token: &&Token| {
            slot == "file"
                || (token.number().is_none() == grammar::takes_word(slot) && !is_needed_later)
        };
        let taken =
            rest.iter().take(if slot == "..." { usize::MAX } else { 1 }).take_while(fits).count();
        if taken == 0 && !is_optional {
            let found = rest
                .first()
                .map_or("the command ends".into(), |it| format!("this is {}", quoted(it.text)));
            let kind = if grammar::takes_word(slot) { "a word" } else { "a number" };
            return Err((
                rest.first().copied().unwrap_or(last),
                format!(
                    "`{}` needs {kind} for `{slot}`, and {found}; write `{usage}`",
                    keyword.text
                ),
            ));
        }
        for &token in rest.split_off(..taken).unwrap_or_default() {
            match token.number().filter(|_| slot != "file") {
                Some(number) if number.abs() > MAX_COORDINATE => {
                    return Err((
                        token,
                        format!("a number must be within {MAX_COORDINATE:e} of zero"),
                    ));
                }
                Some(number) => {
                    statement.numbers.push(number);
                    statement.number_tokens.push(token);
                }
                None => statement.words.push((slot, token)),
            }
        }
    }
    match rest.first() {
        Some(&extra) => Err((
            extra,
            format!("`{}` takes no {} here; write `{usage}`", keyword.text, quoted(extra.text)),
        )),
        None => Ok(statement),
    }
}
