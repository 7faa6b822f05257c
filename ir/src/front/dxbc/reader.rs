//! A cursor over part of a file, which checks every read and knows its offset in the whole.

use super::{Fault, Result};

/// No real name comes near this, and records may share a name, so it bounds what they allocate.
const MAX_NAME: usize = 4096;

/// Reads little-endian fields from a stretch of the file.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    /// What the stretch is, for messages.
    what: &'static str,
    bytes: &'a [u8],
    /// The offset of `bytes` in the file.
    base: usize,
    position: usize,
}

impl<'a> Reader<'a> {
    /// Starts at the beginning of a file.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { what: "file", bytes, base: 0, position: 0 }
    }

    /// The offset of the next byte in the file.
    pub fn offset(&self) -> usize {
        self.base + self.position
    }

    pub fn is_empty(&self) -> bool {
        self.position == self.bytes.len()
    }

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        let rest = &self.bytes[self.position..];
        let taken = rest.get(..count).ok_or_else(|| {
            let (what, left) = (self.what, rest.len());
            let message =
                format!("the {what} is truncated: it has {left} of the next {count} bytes");
            Fault::new(self.offset(), message)
        })?;
        self.position += count;
        Ok(taken)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.bytes(N)?;
        Ok(std::array::from_fn(|i| bytes[i]))
    }

    pub fn half(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn word(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn skip_words(&mut self, count: usize) -> Result<()> {
        self.bytes(count * 4).map(drop)
    }

    /// Splits off the next `count` bytes as a stretch of their own.
    pub fn part(&mut self, what: &'static str, count: usize) -> Result<Self> {
        let base = self.offset();
        Ok(Self { what, bytes: self.bytes(count)?, base, position: 0 })
    }

    /// Reads an offset from the start of the stretch, and returns a cursor that stands there.
    pub fn follow(&mut self) -> Result<Self> {
        let field = self.offset();
        let position = self.word()? as usize;
        if position > self.bytes.len() {
            let message = format!("the offset {position} points past the end of the {}", self.what);
            return Err(Fault::new(field, message));
        }
        Ok(Self { position, ..*self })
    }

    /// As [`follow`](Self::follow), where an offset of 0 stands for nothing.
    pub fn follow_optional(&mut self) -> Result<Option<Self>> {
        Ok(Some(self.follow()?).filter(|target| target.position != 0))
    }

    /// Reads the offset of a name that ends with a zero byte, and returns that name.
    pub fn name(&mut self) -> Result<String> {
        let start = self.follow()?;
        let rest = &self.bytes[start.position..];
        let length = rest.iter().take(MAX_NAME).position(|&byte| byte == 0);
        let length = length.ok_or_else(|| Fault::new(start.offset(), "a name does not end"))?;
        Ok(String::from_utf8_lossy(&rest[..length]).into_owned())
    }
}
