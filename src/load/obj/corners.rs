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

/// With one more digit, an index might not fit the `isize` that tobj reads.
const MAX_INDEX: usize = isize::MAX as usize / 10;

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
    /// Notes the corners of one element, and returns how many it has. This runs over most bytes
    /// of a file, so it is one pass that splits nothing.
    pub fn add(&mut self, words: &str, line: usize) -> Result<usize> {
        let before = self.forms.len();
        // Where the corner and its current index start.
        let (mut corner, mut start) = (0, 0);
        let (mut list, mut size, mut form): (usize, usize, u8) = (0, 0, 0);
        for (at, byte) in words.bytes().chain([b' ']).enumerate() {
            let word = || quoted(words[corner..].split_whitespace().next().unwrap_or_default());
            match byte {
                b'0'..=b'9' if size < MAX_INDEX => size = size * 10 + usize::from(byte - b'0'),
                b'-' | b'+' if at == start && words[at + 1..].starts_with(char::is_numeric) => {}
                b'/' | b' ' | b'\t' if at == start || list < LISTS.len() => {
                    if at > start {
                        let is_negative = words.as_bytes()[start] == b'-';
                        form |= u8::from(self.check_index(list, size, is_negative, line)?) << list;
                    }
                    (start, list, size) = (at + 1, list + 1, 0);
                    if byte == b'/' {
                        continue;
                    }
                    if at > corner && form & HAS_POSITION == 0 {
                        bail!("the corner {} has no vertex index", word());
                    }
                    self.forms.extend((at > corner).then_some(form));
                    (corner, list, form) = (at + 1, 0, 0);
                }
                _ => bail!("{} is not a corner such as 7, 7/2, 7//3 or 7/2/3", word()),
            }
        }
        Ok(self.forms.len() - before)
    }

    /// Returns whether the index names anything.
    #[inline]
    fn check_index(
        &mut self,
        list: usize,
        size: usize,
        is_negative: bool,
        line: usize,
    ) -> Result<bool> {
        let count = self.counts[list];
        match size {
            0 if list == 0 => bail!("vertex index 0 is out of range, since OBJ counts from 1"),
            // Some exporters write 0 for what a corner does not have.
            0 => return Ok(false),
            _ if size <= count => {}
            _ if is_negative => {
                bail!("{} index -{size} is out of range: only {count} come before it", LISTS[list])
            }
            _ if size > self.ahead[list].0 => self.ahead[list] = (size, line),
            _ => {}
        }
        Ok(true)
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
