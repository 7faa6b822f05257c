//! How a kernel reaches its shader's resources.

use smallvec::SmallVec;

use super::abi::{Slot, field};
use super::lanes::{Address, Code, Float, Int, Scalar, Vector};
use super::texture::{Lookup, Sampler, Texture};
use crate::ir::{self, Action, BufferId, Expression, SamplerId, TextureId};
use crate::resource::SamplerState;
use crate::{Format, Shader};

/// What code is specialised on, of one stage.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StageKey {
    /// `None` is an empty slot.
    pub textures: SmallVec<[Option<TextureKey>; 4]>,
    pub samplers: SmallVec<[SamplerKey; 2]>,
    /// Whether the processor shifts each lane by its own count.
    pub has_lane_shifts: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureKey {
    pub format: Format,
    pub has_mips: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerKey {
    pub state: SamplerState,
    /// Whether its bias and limits could change the level that is read.
    pub adjusts_level: bool,
}

impl SamplerKey {
    /// Whether it can mix the texels of one picture.
    pub fn filters(self) -> bool {
        [self.state.min_filter, self.state.mag_filter].contains(&crate::Filter::Linear)
    }
}

/// A texture and a sampler that a shader uses together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub texture: TextureId,
    pub sampler: SamplerId,
    pub is_gathered: bool,
}

pub fn pairs(module: &ir::Module) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for function in &module.functions {
        ir::walk(&function.body, &mut |statement| {
            if let Action::Let(_, expression) = &statement.action
                && let Expression::Sample { lookup, .. } | Expression::Gather { lookup, .. } =
                    expression
            {
                let is_gathered = matches!(expression, Expression::Gather { .. });
                pairs.push(Pair { texture: lookup.texture, sampler: lookup.sampler, is_gathered });
            }
        });
    }
    pairs.sort_unstable_by_key(|pair| (pair.texture, pair.sampler, !pair.is_gathered));
    pairs.dedup_by_key(|pair| (pair.texture, pair.sampler));
    pairs
}

/// One stage's resources, as its kernel sees them.
pub struct Resources<'c, 'a> {
    pub shader: &'a Shader,
    key: &'a StageKey,
    pairs: Vec<Pair>,
    code: &'c Code,
}

impl<'c, 'a> Resources<'c, 'a> {
    pub fn new(code: &'c Code, shader: &'a Shader, key: &'a StageKey) -> Self {
        Self { shader, key, pairs: pairs(shader.module()), code }
    }

    /// A slot, by its list in the order of [`Common::slots`](super::abi::Common::slots).
    fn slot(&self, list: usize, number: usize) -> Address<'c> {
        let module = self.shader.module();
        let lengths =
            [module.buffers.len(), module.textures.len(), module.samplers.len(), self.pairs.len()];
        let position = lengths[..list].iter().sum::<usize>() + number;
        field!(self.code.call(), Common.slots).follow().at(position * size_of::<Slot>())
    }

    /// The bytes of a vertex buffer, and their number.
    pub fn vertex_buffer(&self, buffer: usize) -> (Address<'c>, Int<'c>) {
        let slot = self.slot(4, buffer);
        (field!(slot, Slot.address).follow(), field!(slot, Slot.bytes).splat())
    }

    pub fn buffer_size(&self, buffer: BufferId) -> Int<'c> {
        field!(self.slot(0, buffer.index()), Slot.bytes).splat()
    }

    /// Four words at `offset + index * stride`. Past the end they come from the zeros there.
    pub fn read(
        &self,
        buffer: BufferId,
        offset: u32,
        index: Option<(Int<'c>, u32)>,
    ) -> [Int<'c>; 4] {
        // No buffer is this large, and two such numbers add without wrapping.
        const END: u32 = i32::MAX as u32;
        let slot = self.slot(0, buffer.index());
        let bytes = field!(slot, Slot.address).follow();
        let (index, stride) = index.unwrap_or((self.code.int(0), 1));
        let (offset, stride) = (offset.min(END), stride.min(END));
        let start = index.min_unsigned(END.div_ceil(stride)) * stride;
        let start = if offset == 0 { start } else { start.min_unsigned(END) + offset };
        let starts: [Scalar; 4] = match start.constant() {
            Some(start) => [field!(slot, Slot.bytes).u64().min_unsigned(i64::from(start)); 4],
            None => start.min_unsigned(self.buffer_size(buffer)).lanes(),
        };
        std::array::from_fn(|word| bytes.at(word * 4).gather(starts, 1))
    }

    /// Gives nothing for an empty slot.
    pub fn texture(&self, id: TextureId) -> Option<Texture<'c>> {
        Some(Texture {
            info: field!(self.slot(1, id.index()), Slot.address).follow(),
            key: self.key.textures[id.index()]?,
            dimension: self.shader.module()[id].dimension,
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
        // A pair that is only asked for its level is not listed, and reads no texels.
        let pair =
            self.pairs.partition_point(|pair| (pair.texture, pair.sampler) < (texture, sampler));
        Some(Lookup {
            texture: self.texture(texture)?,
            sampler: Sampler {
                slot: self.slot(2, sampler.index()),
                key: self.key.samplers[sampler.index()],
            },
            filter_texels: field!(self.slot(3, pair), Slot.address).follow(),
            coordinate,
            reference,
        })
    }
}
