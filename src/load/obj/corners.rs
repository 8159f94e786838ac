//! Checks the indices of elements. tobj would refuse a bad one too, but without saying where it is.

use crate::error::bail;
use crate::load::text::quoted;
use crate::{Error, Result};

/// What the three indices of a corner count, in their order.
pub(super) const LISTS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// Bits of a corner's form.
pub(super) const HAS_POSITION: u8 = 1;
pub(super) const HAS_UV: u8 = 1 << 1;
pub(super) const HAS_NORMAL: u8 = 1 << 2;

#[derive(Default)]
pub(super) struct Corners {
    /// Which indices each corner has. tobj fills in those that are missing.
    pub forms: Vec<u8>,
    /// How long each of the `LISTS` is so far.
    pub counts: [usize; 3],
    /// For each list, the highest index that was used ahead of it, and the line of that use.
    ahead: [(usize, usize); 3],
}

impl Corners {
    /// Notes the corners of one element, and returns how many it has.
    pub fn add(&mut self, words: &str, line: usize) -> Result<usize> {
        let before = self.forms.len();
        for word in words.split_ascii_whitespace() {
            let form = self.form_of(word, line)?;
            self.forms.push(form);
        }
        Ok(self.forms.len() - before)
    }

    fn form_of(&mut self, word: &str, line: usize) -> Result<u8> {
        let mut form = 0;
        let parts = word.as_bytes().split(|it| *it == b'/').enumerate();
        for (list, part) in parts.filter(|(_, part)| !part.is_empty()) {
            let (Some(index), 0..3) = (integer(part), list) else {
                bail!("{} is not a corner such as 7, 7/2, 7//3 or 7/2/3", quoted(word))
            };
            let (size, count) = (index.unsigned_abs(), self.counts[list]);
            match index {
                0 if list == 0 => bail!("vertex index 0 is out of range, since OBJ counts from 1"),
                // Some exporters write 0 for what a corner does not have.
                0 => continue,
                _ if size <= count => {}
                ..0 => bail!(
                    "{} index {index} is out of range: only {count} come before it",
                    LISTS[list]
                ),
                _ if size > self.ahead[list].0 => self.ahead[list] = (size, line),
                _ => {}
            }
            form |= 1 << list;
        }
        if form & HAS_POSITION == 0 {
            bail!("the corner {} has no vertex index", quoted(word));
        }
        Ok(form)
    }

    /// Whether all that the corners so far use has been defined.
    pub fn are_defined(&self) -> bool {
        self.ahead.iter().zip(self.counts).all(|(it, count)| it.0 <= count)
    }

    /// At the file's end, fails if an index is past its list. Where there is no such list at all,
    /// that is only a warning.
    pub fn check(&self, mut warn: impl FnMut(Error)) -> Result<()> {
        for (list, (index, line)) in self.ahead.into_iter().enumerate() {
            let (name, count) = (LISTS[list], self.counts[list]);
            if index > count && (list == 0 || count > 0) {
                let cause = format!("{name} index {index} is out of range: the file has {count}");
                return Err(Error::new(cause).at_line(line));
            } else if index > count {
                let cause = format!("a face has a {name} index, but the file has no {name}s");
                warn(Error::new(cause).at_line(line));
            }
        }
        Ok(())
    }
}

/// As `str::parse` would read it, but without the check that the bytes are UTF-8.
fn integer(bytes: &[u8]) -> Option<isize> {
    let (sign, digits) = match bytes {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let add = |value: isize, byte: &u8| {
        value.checked_mul(10)?.checked_add(byte.is_ascii_digit().then(|| byte - b'0')?.into())
    };
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty()).map(|it| sign * it)
}
