//! Fills the slots through which kernels reach a job's resources.

use std::sync::Arc;

use smallvec::SmallVec;

use super::abi::{Common, DIVERGED, LevelInfo, STOPPED, Slot, TextureInfo, address};
use super::resources::SamplerKey;
use super::texture::FilterNeed;
use crate::pipeline::{Bindings, BoundTexture, Context};
use crate::resource::{Bytes, Memory};
use crate::shader::Occupant;
use crate::threads::Threads;
use crate::{Result, Sampler, Shader};

/// The slots of all of a job's shaders. It keeps alive whatever they point to, but for buffers.
pub struct SlotTable<'a> {
    context: &'a Context<'a>,
    slots: Vec<Slot>,
    /// For each of the context's textures.
    infos: Vec<TextureInfo>,
    filtered: Vec<FilterCopies>,
}

/// The copies of one texture that filters read.
type FilterCopies = SmallVec<[(FilterNeed, Arc<Memory>); 1]>;

/// Where one shader's slots start.
#[derive(Clone, Copy, Default)]
pub struct FirstSlot(usize);

impl<'a> SlotTable<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let infos = context.textures.iter().map(texture_info).collect();
        Self {
            context,
            slots: Vec::new(),
            infos,
            filtered: vec![SmallVec::new(); context.textures.len()],
        }
    }

    /// Adds a shader's slots, and brings the aprons and copies that it filters up to date.
    pub fn add(
        &mut self,
        shader: &Shader,
        bindings: &Bindings,
        vertex_buffers: &[Bytes],
        threads: Threads<'_>,
    ) -> Result<FirstSlot> {
        let first = FirstSlot(self.slots.len());
        let pointing =
            |address: Option<u64>| Slot { address: address.unwrap_or(0), ..Slot::default() };
        for occupant in shader.slots() {
            let slot = match *occupant {
                Occupant::Buffer(id) => buffer_slot(&bindings.buffers[id.index()]),
                Occupant::Counter(id) => buffer_slot(bindings.counter(id)),
                Occupant::Texture(id) => pointing(
                    bindings.textures[id.index()]
                        .map(|number| address(&self.infos[number as usize..])),
                ),
                Occupant::Sampler(id) => sampler_slot(&bindings.samplers[id.index()]),
                Occupant::Filtered { texture, sampler, is_gathered } => {
                    let sampler = SamplerKey::new(&bindings.samplers[sampler.index()]);
                    let filter = |number: u32| {
                        self.filter_texels(number as usize, sampler, is_gathered, threads)
                    };
                    pointing(bindings.textures[texture.index()].map(filter).transpose()?)
                }
            };
            self.slots.push(slot);
        }
        self.slots.extend(vertex_buffers.iter().map(buffer_slot));
        Ok(first)
    }

    fn filter_texels(
        &mut self,
        number: usize,
        sampler: SamplerKey,
        is_gathered: bool,
        threads: Threads<'_>,
    ) -> Result<u64> {
        let texture = &self.context.textures[number];
        let Some(need) = FilterNeed::new(&texture.view, sampler, is_gathered) else { return Ok(0) };
        let met = &mut self.filtered[number];
        if let Some((_, memory)) = met.iter().find(|(other, _)| *other == need) {
            return Ok(memory.address(0));
        }
        let memory = need.meet(texture, threads)?;
        let address = memory.address(0);
        met.push((need, memory));
        Ok(address)
    }

    /// The start of a call that runs `count` quads or workgroups.
    pub fn common(&self, first: FirstSlot, count: usize) -> Common {
        Common {
            slots: address(&self.slots[first.0..]),
            budget: self.context.settings.loop_budget.into(),
            cancel: address(std::slice::from_ref(self.context.cancel)),
            count: count as u64,
            view: 0,
        }
    }

    /// Turns the status of a shader's kernel into a result.
    pub fn check(&self, shader: &Shader, status: u32) -> Result<()> {
        match status {
            0 => Ok(()),
            STOPPED => self.context.poll().and(Err(self.context.out_of_budget(shader))),
            _ => Err(shader.divergence_at(shader.barriers()[(status - DIVERGED) as usize])),
        }
    }
}

fn texture_info(BoundTexture { texels, view }: &BoundTexture) -> TextureInfo {
    let level = |number: usize| {
        let level =
            texels.levels[(view.first_level + (number as u32).min(view.levels - 1)) as usize];
        let size = [level.width, level.height, level.planes];
        let origin = level.index(0, 0, view.first_layer * texels.samples) as u32;
        LevelInfo {
            size,
            scale: size.map(|texels| texels as f32 * 256.0),
            origin,
            corner: origin.wrapping_sub(level.pitch + 1),
            pitch: level.pitch,
            steps: 1 | level.pitch << 16,
            plane_stride: level.plane_stride,
        }
    };
    TextureInfo {
        texels: texels.address(),
        level_count: view.levels,
        layers: view.layers,
        samples: texels.samples,
        levels: std::array::from_fn(level),
    }
}

fn buffer_slot(bytes: &Bytes) -> Slot {
    Slot {
        address: bytes.address(),
        bytes: bytes.size.into(),
        readable: bytes.readable_size().into(),
        to_zeros: bytes.distance_to_zeros(),
        ..Slot::default()
    }
}

fn sampler_slot(&Sampler { border, lod_bias, min_lod, max_lod, state }: &Sampler) -> Slot {
    Slot {
        border,
        lod_bias,
        min_lod,
        max_lod,
        anisotropy: state.anisotropy as f32,
        ..Slot::default()
    }
}
