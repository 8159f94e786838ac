//! A word or a number of a script, with its place.

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    /// A slice of the script, which is how a message finds its column.
    pub text: &'a str,
    pub line: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    /// `None` if the token is a word. `inf` and `nan` are words.
    pub fn number(&self) -> Option<f64> {
        self.text.parse().ok().filter(|_| !self.text.ends_with(char::is_alphabetic))
    }
}
