//! What one job reads and writes, besides its attachments.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Staging;
use crate::error::ensure;
use crate::resource::{Bytes, Claim, View};
use crate::{Buffer, Result, Texture};

/// Where the texels of a bound view are.
#[derive(Clone)]
pub(crate) enum Source {
    Texture(Texture),
    Buffer(Bytes),
}

/// How a shader takes a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    Read,
    /// It is declared writable, but only read.
    Storage,
    Written,
}

#[derive(Clone)]
pub(crate) struct UsedView {
    pub source: Source,
    pub view: View,
    pub access: Access,
}

impl UsedView {
    pub fn is_written(&self) -> bool {
        self.access == Access::Written
    }

    /// Whether it shares a subresource with a view of some texture.
    pub fn overlaps(&self, texture: &Texture, view: &View) -> bool {
        let is_of_it =
            matches!(&self.source, Source::Texture(own) if own.address() == texture.address());
        is_of_it && self.view.overlaps(view)
    }
}

/// A range of a shared buffer. Snapshots are never written, and need no claim.
#[derive(Clone)]
pub(crate) struct UsedBuffer {
    pub bytes: Bytes,
    pub is_written: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Uses {
    /// What [`Bindings::textures`](crate::pipeline::Bindings::textures) counts.
    pub views: Vec<UsedView>,
    pub buffers: Vec<UsedBuffer>,
    pub stagings: Vec<Staging>,
    /// The number of each view, by the address of its texture.
    view_numbers: FxHashMap<(usize, View, Access), u32>,
    /// The addresses of the memories that are listed as read.
    read_memories: FxHashSet<usize>,
    /// Whether every binding is listed apart, so that those which alias can be found.
    has_effects: bool,
}

impl Uses {
    pub(super) fn new(has_effects: bool) -> Self {
        Self { has_effects, ..Self::default() }
    }

    pub fn has_effects(&self) -> bool {
        self.has_effects
    }

    /// The bytes that the job will see of a buffer that it only reads.
    pub(super) fn read(&mut self, buffer: &Buffer) -> Bytes {
        let bytes = buffer.bytes();
        if buffer.is_shared() {
            self.add_buffer(&bytes, false);
        }
        bytes
    }

    pub(super) fn add_buffer(&mut self, bytes: &Bytes, is_written: bool) {
        if self.has_effects || self.read_memories.insert(Arc::as_ptr(&bytes.memory).addr()) {
            self.buffers.push(UsedBuffer { bytes: bytes.clone(), is_written });
        }
    }

    /// Lists a view, and returns its number.
    pub(super) fn add_view(&mut self, texture: &Texture, view: View, access: Access) -> u32 {
        let add = || {
            self.views.push(UsedView { source: Source::Texture(texture.clone()), view, access });
            self.views.len() as u32 - 1
        };
        if self.has_effects {
            return { add }();
        }
        *self.view_numbers.entry((texture.address(), view, access)).or_insert_with(add)
    }

    /// Lists a typed buffer, whose bytes are listed already, and returns its number.
    pub(super) fn add_elements(&mut self, bytes: Bytes, view: View, access: Access) -> u32 {
        self.views.push(UsedView { source: Source::Buffer(bytes), view, access });
        self.views.len() as u32 - 1
    }

    /// Forgets the views from number `first` on, whose command was refused.
    pub(super) fn forget_views(&mut self, first: usize) {
        self.views.truncate(first);
        self.view_numbers.retain(|_, number| (*number as usize) < first);
    }

    /// Puts copies in the place of those views from number `first` on that need them.
    pub(super) fn stage_views(&mut self, first: usize) -> Result<()> {
        if !self.has_effects && self.views[first..].iter().all(|used| used.view.is_in_place) {
            return Ok(());
        }
        let bound = self.views[first..].to_vec();
        for (number, used) in bound.iter().enumerate() {
            let Source::Texture(texture) = &used.source else { continue };
            let written_aliases = || {
                let is_alias = |it: &UsedView| it.is_written() && it.overlaps(texture, &used.view);
                bound.iter().enumerate().filter(move |(_, it)| is_alias(it))
            };
            let is_overwritten = used.access == Access::Read && written_aliases().next().is_some();
            if used.view.is_in_place && !is_overwritten {
                continue;
            }
            if used.is_written() {
                ensure!(
                    written_aliases().all(|(_, alias)| alias.view == used.view),
                    Draw,
                    "the shader writes the same texels as {} and through another view",
                    used.view.format
                );
                if let Some((earlier, _)) = written_aliases().find(|&(other, _)| other < number) {
                    self.views[first + number] = self.views[first + earlier].clone();
                    continue;
                }
            }
            let (staging, stand_in, view) = Staging::new(texture, used.view, used.is_written())?;
            self.views[first + number] =
                UsedView { source: Source::Texture(stand_in), view, access: used.access };
            self.stagings.push(staging);
        }
        Ok(())
    }

    /// Whether a shader can read through one binding what is written through another.
    pub(super) fn has_aliases(&self) -> bool {
        let buffers_alias = self.buffers.iter().filter(|it| it.is_written).any(|written| {
            self.buffers.iter().filter(|it| it.bytes.overlaps(&written.bytes)).count() > 1
        });
        let views_alias = self.views.iter().filter(|it| it.is_written()).any(|written| {
            let Source::Texture(texture) = &written.source else { return false };
            self.views.iter().filter(|it| it.overlaps(texture, &written.view)).count() > 1
        });
        buffers_alias || views_alias
    }

    pub fn writes(&self, bytes: &Bytes) -> bool {
        self.has_effects && self.buffers.iter().any(|it| it.is_written && it.bytes.overlaps(bytes))
    }

    pub fn claims(&self) -> impl Iterator<Item = Claim<'_>> {
        let textures = self.views.iter().filter_map(|used| match &used.source {
            Source::Texture(texture) => {
                Some(texture.claim(used.view.subresources(), used.is_written()))
            }
            Source::Buffer(_) => None,
        });
        textures.chain(self.buffers.iter().map(|used| used.bytes.claim(used.is_written)))
    }
}
