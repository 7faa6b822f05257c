//! The container: a header, then chunks that are each tagged with four characters.
//!
//! The header's checksum is not verified. Every field is checked where it is read, which can say
//! where the damage is, and tools that patch shaders often leave the checksum stale.

use super::reader::Reader;
use super::{Fault, Result};

/// A chunk's four characters.
pub type Tag = [u8; 4];

/// The offset of the chunk count, which is blamed for a missing chunk.
const DIRECTORY: usize = 28;

/// Far more chunks than there are kinds.
const MAX_CHUNKS: u32 = 256;

/// Chunks that mark a container as something other than one shader of models 4 and 5.
const FOREIGN_CHUNKS: [(&Tag, &str); 3] = [
    (b"DXIL", "DXIL shaders (shader model 6)"),
    (b"FX10", "compiled effects"),
    (b"LIBH", "shader libraries"),
];

/// The chunks of a file.
pub struct Container<'a> {
    chunks: Vec<(Tag, Reader<'a>)>,
}

impl<'a> Container<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut header = Reader::new(bytes);
        check_magic(header.array()?)?;
        header.skip_words(5)?; // The checksum and the container's version.
        let size = header.word()?;

        let mut directory = Reader::new(bytes).part("container", size as usize).map_err(|_| {
            let message = format!("the file is truncated: its header promises {size} bytes");
            Fault::new(bytes.len(), message)
        })?;
        directory.bytes(DIRECTORY)?;
        let count = directory.word()?;
        if count > MAX_CHUNKS {
            return Err(Fault::new(DIRECTORY, format!("{count} chunks are too many")));
        }
        let chunks = (0..count).map(|_| {
            let mut chunk = directory.follow()?;
            let (tag, size) = (chunk.array()?, chunk.word()?);
            Ok((tag, chunk.part("chunk", size as usize)?))
        });
        Ok(Self { chunks: chunks.collect::<Result<_>>()? })
    }

    pub fn chunk(&self, tag: &Tag) -> Option<Reader<'a>> {
        self.chunks.iter().find(|(found, _)| found == tag).map(|&(_, chunk)| chunk)
    }

    /// The program's tokens. A level 9 container has them too, beside its Direct3D 9 code.
    pub fn code(&self) -> Result<Reader<'a>> {
        self.chunk(b"SHEX").or_else(|| self.chunk(b"SHDR")).ok_or_else(|| {
            let refusal = FOREIGN_CHUNKS.iter().find_map(|(tag, features)| {
                Some(Fault::unsupported(self.chunk(tag)?.offset(), features))
            });
            refusal.unwrap_or_else(|| Self::lacks("shader code"))
        })
    }

    /// The fault of a container without a chunk that every shader has.
    pub fn lacks(what: &str) -> Fault {
        Fault::new(DIRECTORY, format!("the container holds no {what}"))
    }
}

fn check_magic(magic: Tag) -> Result<()> {
    match &magic {
        b"DXBC" => Ok(()),
        [_, major @ 1..=3, 0xFE | 0xFF, 0xFF] => {
            Err(Fault::unsupported(0, &format!("Direct3D 9 shaders (shader model {major})")))
        }
        [_, _, 0xFF, 0xFE] => Err(Fault::unsupported(0, "compiled effects")),
        _ => Err(Fault::new(0, "the file does not start with `DXBC`")),
    }
}
