//! Copies of a pass that a debugger can change and run without leaving a mark.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Attached, Pass, Recorded, Surface, Target};
use crate::command::{Source, Staging};
use crate::pipeline::{Linked, MAX_COLORS};
use crate::resource::{Bytes, Held, Memory};
use crate::{Result, Texture};

/// A copy of everything that a pass writes, by the address of the original.
#[derive(Default)]
struct Twins {
    textures: FxHashMap<usize, Texture>,
    memories: FxHashMap<usize, Arc<Memory>>,
}

impl Twins {
    fn of_all_written_by(pass: &Pass) -> Result<Self> {
        let mut twins = Self::default();
        for attached in pass.attached.iter().filter(|attached| attached.is_written) {
            twins.add_texture(&attached.texture)?;
        }
        let stagings = pass.sections.iter().flat_map(|section| &section.uses.stagings);
        for staging in stagings.chain(&pass.stagings).filter(|staging| staging.is_written) {
            twins.add_texture(&staging.levels[0][0].texture)?;
        }
        for uses in pass.sections.iter().map(|section| &section.uses) {
            for used in uses.views.iter().filter(|used| used.is_written()) {
                if let Source::Texture(texture) = &used.source {
                    twins.add_texture(texture)?;
                }
            }
            for used in uses.buffers.iter().filter(|used| used.is_written) {
                twins.add_memory(&used.bytes)?;
            }
        }
        Ok(twins)
    }

    fn add_texture(&mut self, texture: &Texture) -> Result<()> {
        if let Entry::Vacant(entry) = self.textures.entry(texture.address()) {
            entry.insert(texture.duplicate()?);
        }
        Ok(())
    }

    fn add_memory(&mut self, bytes: &Bytes) -> Result<()> {
        if let Entry::Vacant(entry) = self.memories.entry(Arc::as_ptr(&bytes.memory).addr()) {
            let _held = Held::new([bytes.claim(false)]);
            entry.insert(Arc::new(bytes.memory.duplicate()?));
        }
        Ok(())
    }

    fn redirect_texture(&self, texture: &mut Texture) {
        if let Some(twin) = self.textures.get(&texture.address()) {
            *texture = twin.clone();
        }
    }

    fn redirect_bytes(&self, bytes: &mut Bytes) {
        if let Some(twin) = self.memories.get(&Arc::as_ptr(&bytes.memory).addr()) {
            bytes.memory = twin.clone();
        }
    }

    fn redirect_stagings(&self, stagings: &mut [Staging]) {
        for area in stagings.iter_mut().flat_map(|staging| &mut staging.levels).flatten() {
            self.redirect_texture(&mut area.texture);
        }
    }

    fn redirect_draw(&self, draw: &mut Recorded) {
        let mut all: Vec<&mut Bytes> = draw.vertex_buffers.iter_mut().collect();
        all.extend(draw.indices.iter_mut().map(|indices| &mut indices.bytes));
        if let Some(indirect) = &mut draw.indirect {
            all.push(&mut indirect.arguments);
            all.extend(&mut indirect.limit);
        }
        for bindings in draw.bindings.each_mut() {
            all.extend(&mut bindings.buffers);
            all.extend(bindings.counters.iter_mut().map(|(_, counter)| counter));
        }
        for bytes in all {
            self.redirect_bytes(bytes);
        }
    }
}

impl Pass {
    /// The same draws without their queries. They write only copies, which start as the attachments
    /// and the resources are now.
    pub(crate) fn fork(&self) -> Result<Self> {
        let twins = Twins::of_all_written_by(self)?;
        let mut fork = self.clone();
        for attached in &mut fork.attached {
            twins.redirect_texture(&mut attached.texture);
        }
        twins.redirect_stagings(&mut fork.stagings);
        for uses in fork.sections.iter_mut().map(|section| &mut section.uses) {
            twins.redirect_stagings(&mut uses.stagings);
            for used in &mut uses.buffers {
                twins.redirect_bytes(&mut used.bytes);
            }
            for used in &mut uses.views {
                match &mut used.source {
                    Source::Texture(texture) => twins.redirect_texture(texture),
                    Source::Buffer(bytes) => twins.redirect_bytes(bytes),
                }
            }
        }
        for draw in &mut fork.draws {
            twins.redirect_draw(draw);
            draw.query = None;
        }
        Ok(fork)
    }

    /// The texture that the caller attached as a surface.
    #[cfg(feature = "scene")]
    pub(crate) fn texture_of(&self, surface: Surface) -> &Texture {
        &self.attached[surface.attached].original.0
    }

    /// Replaces all the colour targets by one texture, which is cleared to zero.
    pub(crate) fn replace_colors(&mut self, texture: &Texture) -> Result<()> {
        let view = texture.view().resolve()?;
        let surface = Surface {
            attached: self.attached.len(),
            format: view.format,
            level: 0,
            first_layer: 0,
        };
        let original = (texture.clone(), view);
        self.attached.push(Attached {
            texture: texture.clone(),
            view,
            original,
            is_written: true,
            is_sampled: false,
        });
        self.layout.colors = [None; MAX_COLORS];
        self.layout.colors[0] = Some(Target {
            surface,
            clear: Some(0),
            store: true,
            is_read_only: false,
            resolve: None,
        });
        Ok(())
    }

    /// Replaces each pipeline by one that takes the same resources, and fits the targets.
    pub(crate) fn replace_pipelines(
        &mut self,
        mut replace: impl FnMut(&Linked) -> Result<Linked>,
    ) -> Result<()> {
        // Holding each old pipeline keeps its address its own.
        let mut known = FxHashMap::default();
        for draw in &mut self.draws {
            let address = Arc::as_ptr(&draw.pipeline);
            if let Entry::Vacant(entry) = known.entry(address) {
                entry.insert((draw.pipeline.clone(), Arc::new(replace(&draw.pipeline)?.into())));
            }
            draw.pipeline = Arc::clone(&known[&address].1);
        }
        Ok(())
    }
}
