//! How a kernel reaches its shader's resources.

use smallvec::SmallVec;

use super::abi::{Slot, field};
use super::buffer::{Buffer, Size};
use super::graph::Memory;
use super::lanes::{Address, Code, Float, Int};
use super::texture::{Lookup, Sampler, Texture};
use crate::ir::{self, BufferId, BufferKind, SamplerId, StageKind, TextureId};
use crate::pipeline::Bindings;
use crate::resource::{SamplerState, View};
use crate::shader::Occupant;
use crate::{Cpu, Format, Shader, Swizzle};

/// What code is specialised on, of one stage.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StageKey {
    /// `None` is an empty slot.
    pub textures: SmallVec<[Option<TextureKey>; 4]>,
    pub samplers: SmallVec<[SamplerKey; 2]>,
    /// Whether the processor shifts each lane by its own count.
    pub has_lane_shifts: bool,
    /// Whether some buffer ends before its memory does, so that no zeros follow it.
    pub has_slices: bool,
    /// Whether what is written through one binding can be read through another.
    pub has_aliases: bool,
}

impl StageKey {
    /// `view` gives the view for each number in the bindings.
    pub fn new(
        bindings: &Bindings,
        view: impl Fn(usize) -> View,
        has_aliases: bool,
        cpu: Cpu,
    ) -> Self {
        let texture = |&number: &Option<u32>| {
            let View { format, levels, swizzle, is_packed, .. } = view(number? as usize);
            Some(TextureKey { format, has_mips: levels > 1, swizzle, is_packed })
        };
        Self {
            textures: bindings.textures.iter().map(texture).collect(),
            samplers: bindings.samplers.iter().map(SamplerKey::new).collect(),
            has_lane_shifts: super::kernels::has_lane_shifts(cpu),
            has_slices: !bindings.buffers.iter().all(|bytes| bytes.ends_with_memory()),
            has_aliases,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureKey {
    pub format: Format,
    pub has_mips: bool,
    pub swizzle: [Swizzle; 4],
    /// Whether its texels are in the format itself, and not in its stored format.
    pub is_packed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerKey {
    pub state: SamplerState,
    /// Whether its bias and limits could change the level that is read.
    pub adjusts_level: bool,
}

impl SamplerKey {
    pub fn new(sampler: &crate::Sampler) -> Self {
        let spans_all_levels =
            sampler.min_lod <= 0.0 && sampler.max_lod >= super::abi::MAX_LEVELS as f32;
        Self { state: sampler.state, adjusts_level: sampler.lod_bias != 0.0 || !spans_all_levels }
    }

    /// Whether it can mix the texels of one picture.
    pub fn filters(self) -> bool {
        [self.state.min_filter, self.state.mag_filter].contains(&crate::Filter::Linear)
    }
}

/// The bytes of workgroup memory that some of a module's buffers take. They lie end to end.
pub fn workgroup_bytes(buffers: &[ir::Buffer]) -> u32 {
    let shared = buffers.iter().filter(|buffer| buffer.kind == BufferKind::Workgroup);
    shared.map(|buffer| buffer.size.next_multiple_of(16)).sum()
}

/// One stage's resources, as its kernel sees them.
pub struct Resources<'c, 'a> {
    pub shader: &'a Shader,
    key: &'a StageKey,
    code: &'c Code,
}

impl<'c, 'a> Resources<'c, 'a> {
    pub fn new(code: &'c Code, shader: &'a Shader, key: &'a StageKey) -> Self {
        Self { shader, key, code }
    }

    fn slot_at(&self, position: usize) -> Address<'c> {
        field!(self.code.call(), Common.slots).follow().at(position * size_of::<Slot>())
    }

    fn slot(&self, occupant: Occupant) -> Address<'c> {
        let position = self.shader.slots().iter().position(|&other| other == occupant);
        self.slot_at(position.expect("each declared resource has a slot"))
    }

    /// Loads from a resource keep their place among the stores only if those can reach it.
    fn memory(&self, is_written: bool) -> Memory {
        if is_written || self.key.has_aliases { Memory::Writable } else { Memory::ReadOnly }
    }

    /// The bytes of a vertex buffer, their number, and the distance to some zeros.
    pub fn vertex_buffer(&self, buffer: usize) -> (Address<'c>, [Int<'c>; 2]) {
        let slot = self.slot_at(self.shader.slots().len() + buffer);
        (
            field!(slot, Slot.address).follow(),
            [field!(slot, Slot.bytes).splat(), field!(slot, Slot.to_zeros).splat()],
        )
    }

    pub fn buffer(&self, id: BufferId) -> Buffer<'c> {
        let module = self.shader.module();
        let expects_scattered = self.shader.stage() == StageKind::Compute;
        if module[id].kind == BufferKind::Workgroup {
            let memory =
                field!(self.code.call(), ComputeCall.memory).follow().memory(Memory::Writable);
            let start = memory.at(workgroup_bytes(&module.buffers[..id.index()]) as usize);
            return Buffer {
                start,
                size: Size::Known(module[id].size),
                is_followed_by_zeros: false,
                expects_scattered,
            };
        }
        let is_written = self.shader.buffer_usage(id.index()).is_written;
        Buffer { expects_scattered, ..self.bound(Occupant::Buffer(id), is_written) }
    }

    pub fn counter(&self, id: BufferId) -> Buffer<'c> {
        self.bound(Occupant::Counter(id), true)
    }

    fn bound(&self, occupant: Occupant, is_written: bool) -> Buffer<'c> {
        let slot = self.slot(occupant);
        Buffer {
            start: field!(slot, Slot.address).follow().memory(self.memory(is_written)),
            size: Size::Bound {
                bytes: field!(slot, Slot.bytes),
                readable: field!(slot, Slot.readable),
            },
            is_followed_by_zeros: !self.key.has_slices,
            expects_scattered: false,
        }
    }

    /// Gives nothing for an empty slot.
    pub fn texture(&self, id: TextureId) -> Option<Texture<'c>> {
        let declared = &self.shader.module()[id];
        Some(Texture {
            info: field!(self.slot(Occupant::Texture(id)), Slot.address).follow(),
            key: self.key.textures[id.index()]?,
            dimension: declared.dimension,
            memory: self.memory(self.shader.texture_usage(id.index()).is_written),
            code: self.code,
        })
    }

    pub fn lookup(
        &self,
        texture: TextureId,
        sampler: SamplerId,
        coordinate: [Float<'c>; 4],
        reference: Option<Float<'c>>,
    ) -> Option<Lookup<'c>> {
        let is_theirs = |occupant: &Occupant| matches!(*occupant, Occupant::Filtered { texture: t, sampler: s, .. } if (t, s) == (texture, sampler));
        // A pair that is only asked for its level has no slot, and reads no texels.
        let filtered = self.shader.slots().iter().position(is_theirs).unwrap_or(0);
        Some(Lookup {
            // What is sampled is never written by the same job.
            texture: Texture { memory: Memory::ReadOnly, ..self.texture(texture)? },
            sampler: Sampler {
                slot: self.slot(Occupant::Sampler(sampler)),
                key: self.key.samplers[sampler.index()],
            },
            filter_texels: field!(self.slot_at(filtered), Slot.address).follow(),
            coordinate,
            reference,
        })
    }
}
