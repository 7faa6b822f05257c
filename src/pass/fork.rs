//! Copies of a pass that a debugger can change and run without leaving a mark.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Pass, Recorded, Surface, Target};
use crate::pipeline::{Linked, MAX_COLORS};
use crate::{Result, Texture};

impl Pass {
    /// The same draws, without their queries, into textures that start as its attachments are now.
    pub(crate) fn fork(&self) -> Result<Self> {
        let copy = |(number, (texture, image)): (usize, &(Texture, usize))| {
            let copy = Texture::builder(texture.format(), texture.size())
                .dimension(texture.dimension())
                .levels(texture.levels())
                .samples(texture.samples())
                .build()?;
            let loads = |target: &Target| target.surface.image == number && target.clear.is_none();
            if self.layout.targets().any(loads) {
                copy.lock().images[*image] = texture.lock().images[*image].clone();
            }
            Ok((copy, *image))
        };
        Ok(Self {
            layout: self.layout.clone(),
            attached: self.attached.iter().enumerate().map(copy).collect::<Result<_>>()?,
            draws: self.draws.iter().map(|draw| Recorded { query: None, ..draw.clone() }).collect(),
            inputs: self.inputs.clone(),
        })
    }

    /// The texture that a surface is part of.
    #[cfg(feature = "scene")]
    pub(crate) fn texture_of(&self, surface: Surface) -> &Texture {
        &self.attached[surface.image].0
    }

    /// Replaces all the colour targets by one texture, which is cleared to zero.
    pub(crate) fn replace_colors(&mut self, texture: &Texture) {
        let (image, format) = (self.attached.len(), texture.format());
        let surface = Surface { image, format, level: 0, first_layer: 0 };
        self.attached.push((texture.clone(), 0));
        self.layout.colors = [None; MAX_COLORS];
        self.layout.colors[0] =
            Some(Target { surface, clear: Some(0), store: true, resolve: None });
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
            if let std::collections::hash_map::Entry::Vacant(entry) = known.entry(address) {
                entry.insert((draw.pipeline.clone(), Arc::new(replace(&draw.pipeline)?)));
            }
            draw.pipeline = known[&address].1.clone();
        }
        Ok(())
    }
}
