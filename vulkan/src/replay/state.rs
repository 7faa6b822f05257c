//! What commands have bound and set.

use std::sync::Arc;

use ash::vk;
use quadrille::{BindGroup, Buffer, ComputePipeline, IndexFormat};

use crate::descriptor::set::Prepared;
use crate::fault::Result;
use crate::physical::limits::{PUSH_CONSTANT_BYTES, SETS, VERTEX_BUFFERS};
use crate::pipeline::Pipeline;
use crate::pipeline::dynamic::Dynamic;
use crate::pipeline::graphics::GraphicsPipeline;

/// Where shaders of SPIR-V have their push constants.
const PUSH_CONSTANT_SPACE: u32 = u32::MAX;

pub struct State {
    pub graphics: BindPoint<Arc<GraphicsPipeline>>,
    pub compute: BindPoint<ComputePipeline>,
    pub dynamic: Dynamic,
    pub vertex_buffers: [Option<Buffer>; VERTEX_BUFFERS],
    pub indices: Option<(Buffer, IndexFormat)>,
    /// It stands for a vertex buffer that is not bound.
    pub empty: Buffer,
}

pub struct BindPoint<P> {
    pub pipeline: Option<P>,
    /// Each with the dynamic offsets that its group takes.
    sets: [Option<(Arc<Prepared>, Vec<u32>)>; SETS],
    /// Each draw or dispatch sees this kind of buffer as it is when that is added.
    push_constants: Buffer,
    push_group: BindGroup,
}

impl State {
    pub fn new() -> Result<Self> {
        Ok(Self {
            graphics: BindPoint::new()?,
            compute: BindPoint::new()?,
            dynamic: Dynamic::default(),
            vertex_buffers: Default::default(),
            indices: None,
            empty: Buffer::new::<u8>(&[])?,
        })
    }

    /// Forgets the sets, which would otherwise be offered to the shaders of later command buffers.
    pub fn unbind(&mut self) {
        self.graphics.sets = Default::default();
        self.compute.sets = Default::default();
    }

    pub fn bind_pipeline(&mut self, pipeline: &Pipeline) {
        match pipeline {
            Pipeline::Graphics(pipeline) => {
                self.dynamic.adopt(&pipeline.fixed, &pipeline.dynamic);
                self.graphics.pipeline = Some(pipeline.clone());
            }
            Pipeline::Compute(pipeline) => self.compute.pipeline = Some(pipeline.clone()),
        }
    }

    /// Binds a set, which takes its dynamic offsets from the front of `offsets`.
    pub fn bind_set(
        &mut self,
        point: vk::PipelineBindPoint,
        set: Arc<Prepared>,
        offsets: &mut impl Iterator<Item = u32>,
    ) {
        let own = set.takes_offset.iter().zip(offsets);
        let taken = own.filter_map(|(&is_taken, offset)| is_taken.then_some(offset)).collect();
        let sets = match point {
            vk::PipelineBindPoint::COMPUTE => &mut self.compute.sets,
            _ => &mut self.graphics.sets,
        };
        let number = set.number as usize;
        sets[number] = Some((set, taken));
    }

    pub fn push_constants(
        &self,
        stages: vk::ShaderStageFlags,
        offset: usize,
        bytes: &[u8],
    ) -> Result {
        if stages.intersects(vk::ShaderStageFlags::ALL_GRAPHICS) {
            self.graphics.push_constants.write(offset, bytes)?;
        }
        if stages.contains(vk::ShaderStageFlags::COMPUTE) {
            self.compute.push_constants.write(offset, bytes)?;
        }
        Ok(())
    }
}

impl<P> BindPoint<P> {
    fn new() -> Result<Self> {
        let push_constants = Buffer::new(&[0u8; PUSH_CONSTANT_BYTES])?;
        let push_group =
            BindGroup::builder(PUSH_CONSTANT_SPACE).bind(0, &push_constants).build()?;
        Ok(Self { pipeline: None, sets: Default::default(), push_constants, push_group })
    }

    pub fn sets(&self) -> impl Iterator<Item = &Prepared> {
        self.sets.iter().flatten().map(|(set, _)| &**set)
    }

    /// All that shaders are offered, with dynamic offsets.
    pub fn groups(&self) -> impl Iterator<Item = (&BindGroup, &[u32])> {
        let sets = self.sets.iter().flatten().map(|(set, offsets)| (&set.group, &offsets[..]));
        std::iter::once((&self.push_group, &[][..])).chain(sets)
    }
}
