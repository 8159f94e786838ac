//! Reads the course's older format into commands, and tells that format from MDL and from OBJ.
//!
//! A command's arguments are either on the next line or on the same line.

use super::grammar;
use super::token::Token;
use crate::error::suggestion;
use crate::load::text::{Lines, quoted};

/// Each command's name, its one-letter spelling of 2015, and the counts of words that may follow.
/// The shorter count of a round shape leaves out its centre's z.
const COMMANDS: [(&str, &str, &[usize]); 22] = [
    ("line", "l", &[6]),
    ("circle", "c", &[4, 3]),
    ("hermite", "h", &[8]),
    ("bezier", "b", &[8]),
    ("box", "p", &[6]),
    ("sphere", "m", &[4, 3]),
    ("torus", "d", &[5, 4]),
    ("scale", "s", &[3]),
    ("move", "", &[3]),
    ("translate", "t", &[3]),
    ("rotate", "", &[2]),
    ("xrotate", "x", &[1]),
    ("yrotate", "y", &[1]),
    ("zrotate", "z", &[1]),
    ("save", "g", &[1]),
    ("ident", "i", &[]),
    ("apply", "a", &[]),
    ("clear", "w", &[]),
    ("display", "v", &[]),
    ("quit", "q", &[]),
    ("push", "", &[]),
    ("pop", "", &[]),
];

pub(super) struct Command<'a> {
    /// Its long name.
    pub name: &'static str,
    /// As it is spelled.
    pub word: Token<'a>,
    pub arguments: Option<Token<'a>>,
    /// How many arguments it may have, the usual count first.
    pub counts: &'static [usize],
}

impl<'a> Command<'a> {
    fn named(word: Token<'a>) -> Option<Self> {
        let &(name, _, counts) = COMMANDS.iter().find(|it| [it.0, it.1].contains(&word.text))?;
        Some(Self { name, word, arguments: None, counts })
    }

    /// A line such as `move 1 2 3`. Its arguments must fit, or else it may be prose.
    fn inline(line: Token<'a>) -> Option<Self> {
        let (word, rest) = line.text.split_once(char::is_whitespace)?;
        let arguments = Some(Token { text: rest.trim_start(), ..line });
        Some(Self { arguments, ..Self::named(Token { text: word, ..line })? }).filter(Self::fits)
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.arguments.iter().flat_map(|it| it.text.split_whitespace())
    }

    /// Whether its first argument is a file or an axis, which may be spelled like a command.
    fn takes_word(&self) -> bool {
        ["save", "rotate"].contains(&self.name)
    }

    fn fits(&self) -> bool {
        let mut numbers = self.words().skip(self.takes_word().into());
        self.counts.contains(&self.words().count()) && numbers.all(|it| it.parse::<f64>().is_ok())
    }

    fn lacks_z(&self) -> bool {
        self.counts.get(1) == Some(&self.words().count())
    }

    /// Whether it is spelled as in 2016 or before.
    pub fn is_early(&self) -> bool {
        let is_old_name = ["translate", "xrotate", "yrotate", "zrotate"].contains(&self.name);
        self.word.text.len() == 1 || is_old_name || self.lacks_z()
    }

    /// Whether the command is complete and cannot be MDL. `g NAME` does not count, since it might
    /// be OBJ.
    fn is_only_line_based(&self) -> bool {
        let is_foreign = grammar::command(self.word.text).is_none() && self.name != "save";
        let is_flat = ["hermite", "bezier"].contains(&self.name) || self.lacks_z();
        (self.counts.is_empty() || self.fits()) && self.name != "quit" && (is_foreign || is_flat)
    }
}

pub(super) fn is_command(word: &str) -> bool {
    Command::named(Token { text: word, line: 0, starts_line: true }).is_some()
}

fn lines(text: &str) -> impl Iterator<Item = Token<'_>> {
    let lines = Lines::new(text).map(|(line, text)| Token {
        text: text.split('#').next().unwrap_or_default().trim(),
        line,
        starts_line: true,
    });
    lines.filter(|it| !it.text.is_empty() && !it.text.starts_with("//"))
}

/// The commands before any `quit`. A line that is no command comes as an error.
pub(super) fn commands(text: &str) -> impl Iterator<Item = Result<Command<'_>, Token<'_>>> {
    let mut lines = lines(text).peekable();
    let all = std::iter::from_fn(move || {
        let line = lines.next()?;
        let Some(command) = Command::named(line) else {
            let inline = Command::inline(line);
            lines.next_if(|it| inline.is_none() && !it.text.starts_with(char::is_alphabetic));
            return Some(inline.ok_or(line));
        };
        let is_next = |it: &Token| is_command(it.text) || Command::inline(*it).is_some();
        let arguments = lines
            .next_if(|it| !command.counts.is_empty() && (command.takes_word() || !is_next(it)));
        Some(Ok(Command { arguments, ..command }))
    });
    all.take_while(|it| !it.as_ref().is_ok_and(|it| it.name == "quit"))
}

/// Why a `line` that is no command is skipped.
pub(super) fn reason_to_skip(line: Token) -> String {
    let first = line.text.split_whitespace().next().unwrap_or_default();
    let hint = match Command::named(Token { text: first, ..line }) {
        Some(it) => format!("; `{first}` takes {} arguments", it.counts.first().unwrap_or(&0)),
        None => suggestion(line.text, COMMANDS.iter().map(|it| it.0)),
    };
    format!("{} is not a command, and was skipped{hint}", quoted(line.text))
}

/// Whether a line is a vertex or a face. A lone `v` is the early `display`.
pub(super) fn is_obj_geometry(line: &str) -> bool {
    let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
    words.next().is_some_and(|it| ["v", "vn", "vt", "f"].contains(&it)) && words.next().is_some()
}

/// Whether most commands have their arguments on the next line, or else some command is unique to
/// this format and no line belongs to MDL or OBJ.
pub(super) fn is_line_based(text: &str) -> bool {
    let (mut split, mut inline): (usize, usize) = (0, 0);
    let (mut has_own_mark, mut has_other_mark) = (false, text.contains("/*"));
    for command in commands(text) {
        match command {
            Ok(command) => {
                let is_inline = command.arguments.is_some_and(|it| it.line == command.word.line);
                split += usize::from(!command.counts.is_empty() && !is_inline);
                inline += usize::from(is_inline && grammar::command(command.word.text).is_some());
                has_own_mark |= command.is_only_line_based();
            }
            Err(line) if ["frames", "constants", "vary", "light"].contains(&line.text) => {
                return false;
            }
            Err(line) => {
                let first = line.text.split_whitespace().next().unwrap_or_default();
                let is_other = is_obj_geometry(line.text) || grammar::command(first).is_some();
                inline += usize::from(is_other && first != line.text);
                has_other_mark |= is_other && (first == "v" || !is_command(first));
            }
        }
    }
    let does_something = || commands(text).flatten().any(|it| it.name != "save" && it.fits());
    split > inline || (has_own_mark && !has_other_mark && does_something())
}
