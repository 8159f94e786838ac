//! Unpacks LZF a little at a time. It reaches back only 8 KiB, so no more need be kept.

use crate::load::stream::{Stream, WINDOW};
use crate::{Error, Result};

const REACH: usize = 8192;
/// Of one step: a byte, and as many as 32 literal ones.
const LONGEST_STEP: usize = 33;

pub(super) struct Lzf {
    stream: Stream,
    /// Packed bytes that are still to be read.
    left: usize,
    unpacked: Vec<u8>,
    passed: usize,
}

impl Lzf {
    pub fn new(stream: Stream, packed: usize) -> Self {
        Self { stream, left: packed, unpacked: Vec::new(), passed: 0 }
    }

    /// The next so many unpacked bytes.
    pub fn next(&mut self, length: usize) -> Result<&[u8]> {
        if self.passed > WINDOW {
            self.unpacked.drain(..self.passed - REACH);
            self.passed = REACH;
        }
        while self.unpacked.len() < self.passed + length {
            let packed = self.stream.peek(LONGEST_STEP)?;
            let Some(used) = step(&packed[..packed.len().min(self.left)], &mut self.unpacked)
            else {
                let cause = "its packed points are damaged or truncated";
                return Err(Error::new(cause).at_offset(self.stream.offset()));
            };
            self.stream.pass(used);
            self.left -= used;
        }
        self.passed += length;
        Ok(&self.unpacked[self.passed - length..self.passed])
    }
}

/// Adds a run of literal bytes, or a copy of earlier ones. Returns how many packed bytes that took.
fn step(packed: &[u8], out: &mut Vec<u8>) -> Option<usize> {
    let byte = |at: usize| packed.get(at).copied().map(usize::from);
    let (high, low) = (byte(0)? >> 5, byte(0)? & 31);
    let (length, used) = match high {
        0 => {
            out.extend_from_slice(packed.get(1..low + 2)?);
            return Some(low + 2);
        }
        7 => (9 + byte(1)?, 3),
        _ => (high + 2, 2),
    };
    let start = out.len().checked_sub((low << 8) + byte(used - 1)? + 1)?;
    // A copy may overlap itself.
    (start..start + length).for_each(|at| out.push(out[at]));
    Some(used)
}
