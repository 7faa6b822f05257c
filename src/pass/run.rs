//! Turns a recorded pass into a back end's job: takes the locks and the snapshots.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, MutexGuard};

use smallvec::SmallVec;

use super::{BoundTexture, Counts, Job, Pass, Settings, Targets};
use crate::resource::{Contents, Image};
use crate::{Result, Texture};

/// Locked textures, in the order of their addresses.
struct Locks<'a>(SmallVec<[(usize, MutexGuard<'a, Contents>); 8]>);

impl<'a> Locks<'a> {
    /// Takes all the locks in one order, so that passes on other threads cannot deadlock with it.
    fn new(textures: impl Iterator<Item = &'a Texture>) -> Self {
        let mut textures: SmallVec<[&Texture; 8]> = textures.collect();
        textures.sort_unstable_by_key(|texture| texture.address());
        textures.dedup_by_key(|texture| texture.address());
        Self(textures.into_iter().map(|texture| (texture.address(), texture.lock())).collect())
    }

    fn image(&mut self, texture: &Texture, image: usize) -> &mut Arc<Image> {
        let position = self.0.partition_point(|(address, _)| *address < texture.address());
        &mut self.0[position].1.images[image]
    }
}

impl Pass {
    /// Runs the pass on a back end.
    ///
    /// `prepare` sees the allocated image of each of [`Self::input_views`], by its number, under
    /// the texture's lock and before any snapshot is taken.
    pub(crate) fn run(
        &self,
        settings: Settings,
        cancel: &AtomicBool,
        mut prepare: impl FnMut(usize, &mut Arc<Image>) -> Result<()>,
        back_end: impl FnOnce(&Job<'_>, &mut Targets<'_>) -> Result<Counts>,
    ) -> Result<()> {
        let inputs = &self.inputs.views;
        let attached = self.attached.iter().map(|(texture, _)| texture);
        let mut locks =
            Locks::new(inputs.iter().map(|(texture, _)| texture).chain(attached.clone()));
        for (number, (texture, view)) in inputs.iter().enumerate() {
            let image = locks.image(texture, view.image);
            image.allocate()?;
            prepare(number, image)?;
        }
        let snapshot = |(texture, view): &(Texture, crate::resource::View)| BoundTexture {
            image: locks.image(texture, view.image).clone(),
            view: *view,
        };
        let textures = inputs.iter().map(snapshot).collect();
        locks
            .0
            .retain(|(address, _)| attached.clone().any(|texture| texture.address() == *address));

        let mut targets = self.targets(&mut locks)?;
        let job = Job { layout: &self.layout, draws: &self.draws, textures, settings, cancel };
        let counts = back_end(&job, &mut targets);
        for surface in self.layout.targets().filter(|t| !t.store).map(|t| t.surface) {
            let layers = surface.first_layer..surface.first_layer + self.layout.layers;
            targets.images[surface.image].discard(surface.level, layers);
        }
        for (draw, statistics) in counts? {
            self.draws[draw].query.iter().for_each(|query| query.add(statistics));
        }
        Ok(())
    }

    fn targets<'a>(&self, locks: &'a mut Locks<'_>) -> Result<Targets<'a>> {
        let mut numbered: SmallVec<[(usize, &mut Image); 4]> = SmallVec::new();
        for (address, contents) in &mut locks.0 {
            for (index, image) in contents.images.iter_mut().enumerate() {
                let is_this = |(t, i): &(Texture, usize)| (t.address(), *i) == (*address, index);
                if let Some(number) = self.attached.iter().position(is_this) {
                    numbered.push((number, Image::make_mut(image)?));
                }
            }
        }
        numbered.sort_unstable_by_key(|&(number, _)| number);
        let mut images: SmallVec<[_; 4]> = numbered.into_iter().map(|(_, image)| image).collect();
        for target in self.layout.targets() {
            let in_memory = (target.store || target.clear.is_none()).then_some(target.surface);
            for surface in in_memory.iter().chain(&target.resolve) {
                images[surface.image].bytes_mut()?;
            }
        }
        Ok(Targets { images })
    }
}
