//! Makes a scene's buffers, and finds the bytes that a name or a slice stands for.

use std::collections::BTreeMap;

use toml::Spanned;

use super::Origin;
use super::keys::{self, Name, Reference, Slice, Table};
use super::values::{NameOrTable, inline_contents};
use crate::error::{ensure, refuse};
use crate::{Buffer, Result};

#[derive(Default)]
pub(super) struct Buffers {
    pub plain: BTreeMap<String, Buffer>,
    /// The same bytes again, of those that have a format.
    pub typed: BTreeMap<String, Buffer>,
    /// Those that are given member by member, and take their layout from each shader.
    pub constants: BTreeMap<String, Table<toml::Value>>,
}

impl Buffers {
    pub fn new(origin: &Origin, tables: &Table<keys::Buffer>) -> Result<Self> {
        let mut all = Self::default();
        for (name, keys) in tables.iter().filter(|(_, keys)| keys.buffer.is_none()) {
            origin.at(name, all.add_whole(origin, name, keys))?;
        }
        let wholes = all.plain.clone();
        for (name, keys) in tables {
            let Some(whole) = &keys.buffer else { continue };
            if inline_contents!(keys).count() > 0 || keys.file.is_some() || keys.constants.is_some()
            {
                return Err(origin.error(name, "a slice of a buffer has no contents of its own"));
            }
            let whole = origin.find("whole buffer", &wholes, whole)?;
            let part = origin.at(name, slice(whole, keys.offset.unwrap_or(0), keys.size))?;
            all.plain.insert(name.get_ref().clone(), part);
        }
        for (name, keys) in tables {
            all.add_roles(origin, name, keys)?;
        }
        Ok(all)
    }

    fn add_whole(&mut self, origin: &Origin, name: &Name, keys: &keys::Buffer) -> Result<()> {
        ensure!(keys.offset.is_none(), Resource, "an offset needs a `buffer` to count in");
        let file = keys.file.as_ref().map(|file| origin.read(file)).transpose()?;
        let contents: Vec<&[u8]> = inline_contents!(keys).chain(file.as_deref()).collect();
        let buffer = match (&contents[..], &keys.constants, keys.size) {
            ([], Some(constants), None) if keys.format.is_none() => {
                self.constants.insert(name.get_ref().clone(), constants.clone());
                return Ok(());
            }
            ([], None, Some(size)) => Buffer::shared(size)?,
            ([bytes], None, None) => Buffer::shared_from(bytes)?,
            _ => refuse!(
                Resource,
                "a buffer needs one of file, f32, u32, i32, u16, u8 and constants, or else a size"
            ),
        };
        self.plain.insert(name.get_ref().clone(), buffer);
        Ok(())
    }

    /// Gives a buffer its format and its counter.
    fn add_roles(&mut self, origin: &Origin, name: &Name, keys: &keys::Buffer) -> Result<()> {
        if let Some(format) = keys.format {
            let typed = origin.find("buffer", &self.plain, name)?.typed(format.0);
            self.typed.insert(name.get_ref().clone(), origin.at(name, typed)?);
        }
        if let Some(counter) = &keys.counter {
            let word = self.find(origin, counter)?;
            let counted = origin.find("buffer", &self.plain, name)?.with_counter(&word);
            self.plain.insert(name.get_ref().clone(), origin.at(counter, counted)?);
        }
        Ok(())
    }

    pub fn find(&self, origin: &Origin, reference: &Reference) -> Result<Buffer> {
        let whole = origin.find("buffer", &self.plain, &name_in(reference))?;
        origin.at(reference, part_of(whole, reference))
    }

    /// The arguments of a draw or a dispatch, if it is indirect.
    pub fn arguments(
        &self,
        origin: &Origin,
        indirect: Option<&Reference>,
        offset: Option<&Spanned<usize>>,
    ) -> Result<Option<Buffer>> {
        let buffer = indirect.map(|reference| self.find(origin, reference)).transpose()?;
        match (buffer, offset) {
            (buffer, None) => Ok(buffer),
            (Some(buffer), Some(offset)) => {
                origin.at(offset, buffer.slice(*offset.get_ref()..)).map(Some)
            }
            (None, Some(offset)) => Err(origin.error(offset, "this key needs `indirect`")),
        }
    }
}

/// The name of the resource that a reference is to.
pub(super) fn name_in(reference: &Reference) -> Name {
    match reference.get_ref() {
        NameOrTable::Name(name) => Spanned::new(reference.span(), name.clone()),
        NameOrTable::Table(slice) => slice.buffer.clone(),
    }
}

/// The bytes that a reference selects of the buffer that it names.
pub(super) fn part_of(whole: &Buffer, reference: &Reference) -> Result<Buffer> {
    match *reference.get_ref() {
        NameOrTable::Name(_) => Ok(whole.clone()),
        NameOrTable::Table(Slice { offset, size, .. }) => slice(whole, offset, size),
    }
}

/// With no size, all the rest.
pub(super) fn slice(whole: &Buffer, offset: usize, size: Option<usize>) -> Result<Buffer> {
    whole.slice(offset..size.map_or(whole.size(), |size| offset.saturating_add(size)))
}
