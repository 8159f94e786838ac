//! The bytes of a binary file, a window at a time, so that a large one is never in memory whole.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::limits::MAX_FILE_BYTES;
use crate::{Error, Result, input};

/// How much is read at once.
pub(super) const WINDOW: usize = 1 << 20;

pub(super) struct Stream {
    /// `None` if all the bytes are in the buffer.
    file: Option<(File, PathBuf)>,
    pub length: usize,
    buffer: Vec<u8>,
    /// Where the buffer starts in the file, and how much of it has been passed.
    start: usize,
    passed: usize,
}

impl From<Vec<u8>> for Stream {
    fn from(buffer: Vec<u8>) -> Self {
        Self { file: None, length: buffer.len(), buffer, start: 0, passed: 0 }
    }
}

impl Stream {
    /// `None` unless it is an ordinary file that can be read.
    pub fn open(path: &Path) -> Option<Self> {
        let facts = path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_FILE_BYTES)?;
        input::protect(path);
        let (file, length) = (File::open(path).ok()?, usize::try_from(facts.len()).ok()?);
        Some(Self { file: Some((file, path.to_owned())), length, ..Vec::new().into() })
    }

    pub fn offset(&self) -> usize {
        self.start + self.passed
    }

    /// The bytes from here on: at least so many, unless the file ends first.
    #[inline]
    pub fn peek(&mut self, least: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.passed < least {
            self.refill(least)?;
        }
        Ok(&self.buffer[self.passed..])
    }

    /// Moves past bytes that have been peeked at.
    #[inline]
    pub fn pass(&mut self, count: usize) {
        self.passed += count;
    }

    pub fn move_to(&mut self, offset: usize) {
        match self.file {
            _ if (self.start..self.start + self.buffer.len()).contains(&offset) => {
                self.passed = offset - self.start
            }
            Some(_) => (self.start, self.passed, self.buffer) = (offset, 0, Vec::new()),
            None => self.passed = offset.min(self.length),
        }
    }

    /// Whether any byte from here to the end passes `test`.
    pub fn has_any(&mut self, test: impl Fn(&u8) -> bool) -> Result<bool> {
        loop {
            let (length, is_found) = self.peek(1).map(|it| (it.len(), it.iter().any(&test)))?;
            if is_found || length == 0 {
                return Ok(is_found);
            }
            self.pass(length);
        }
    }

    #[cold]
    fn refill(&mut self, least: usize) -> Result<()> {
        let Some((file, path)) = &mut self.file else { return Ok(()) };
        (self.start, self.passed) = (self.start + self.passed, 0);
        let wanted = least.max(WINDOW).min(self.length.saturating_sub(self.start));
        self.buffer.clear();
        self.buffer.reserve(wanted);
        let mut read = || -> io::Result<usize> {
            file.seek(SeekFrom::Start(self.start as u64))?;
            file.take(wanted as u64).read_to_end(&mut self.buffer)
        };
        read().map(drop).map_err(|error| Error::io("read", path, &error))
    }
}

/// For the crates that decode LAZ and E57.
impl Read for Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.peek(1).map_err(io::Error::other)?.read(out)?;
        self.pass(length);
        Ok(length)
    }
}

impl Seek for Stream {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => (self.offset() as u64).checked_add_signed(step),
            SeekFrom::End(step) => (self.length as u64).checked_add_signed(step),
        };
        let offset = offset.filter(|it| *it <= self.length as u64);
        let offset = offset.ok_or(io::ErrorKind::UnexpectedEof)?;
        self.move_to(offset as usize);
        Ok(offset)
    }
}
