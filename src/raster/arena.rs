//! A list that keeps its old contents as spare room, so that growing it again costs nothing.

use std::ops::{Deref, DerefMut};

use crate::{Error, Result};

#[derive(Default)]
pub struct Arena<T> {
    items: Vec<T>,
    length: usize,
}

impl<T: Copy + Default> Arena<T> {
    /// Room for `count` more items, which hold anything. They count once they are `commit`ted.
    #[inline(always)]
    pub fn spare(&mut self, count: usize) -> Result<&mut [T]> {
        if self.items.len() - self.length < count {
            self.enlarge(self.length + count)?;
        }
        Ok(&mut self.items[self.length..][..count])
    }

    #[cold]
    fn enlarge(&mut self, length: usize) -> Result<()> {
        let reserved = self.items.try_reserve(length - self.items.len());
        reserved
            .map_err(|_| Error::OutOfMemory { bytes: length.saturating_mul(size_of::<T>()) })?;
        self.items.resize(length, T::default());
        Ok(())
    }

    #[inline(always)]
    pub fn commit(&mut self, count: usize) {
        self.length += count;
    }

    /// Adds `count` items, which hold anything.
    #[inline(always)]
    pub fn grow(&mut self, count: usize) -> Result<&mut [T]> {
        self.spare(count)?;
        self.commit(count);
        Ok(&mut self.items[self.length - count..self.length])
    }

    /// Replaces everything by `count` items, which hold anything.
    #[inline(always)]
    pub fn reset(&mut self, count: usize) -> Result<&mut [T]> {
        self.clear();
        self.grow(count)
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.grow(1).map(|room| room[0] = item)
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.length = 0;
    }
}

impl<T> Deref for Arena<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.length]
    }
}

impl<T> DerefMut for Arena<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.length]
    }
}
