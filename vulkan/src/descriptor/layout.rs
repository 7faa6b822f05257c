//! The layouts of sets and of pipelines.

use std::ops::Range;

use ash::vk::{self, DescriptorType};

use crate::abi::{Allocator, array};
use crate::fault::{Fault, Result, done_or};
use crate::handle::{Handle, handle};
use crate::physical::limits::DESCRIPTORS_IN_SET;

/// One place for a descriptor.
pub struct Slot {
    pub binding: u32,
    pub element: u32,
    pub kind: DescriptorType,
    pub immutable_sampler: Option<quadrille::Sampler>,
}

impl Slot {
    pub fn is_dynamic(&self) -> bool {
        use DescriptorType as Kind;
        matches!(self.kind, Kind::UNIFORM_BUFFER_DYNAMIC | Kind::STORAGE_BUFFER_DYNAMIC)
    }

    pub fn has_sampler(&self) -> bool {
        has_sampler(self.kind)
    }
}

fn has_sampler(kind: DescriptorType) -> bool {
    matches!(kind, DescriptorType::SAMPLER | DescriptorType::COMBINED_IMAGE_SAMPLER)
}

/// Slots by binding and then by element. That is the order of dynamic offsets, and the order in
/// which an update runs on from one binding into the next.
pub struct SetLayout(pub Vec<Slot>);

/// It needs no state, since shaders find their resources by set and binding.
pub struct PipelineLayout;

handle!(vk::DescriptorSetLayout => SetLayout);
handle!(vk::PipelineLayout => PipelineLayout);

impl SetLayout {
    /// The numbers of `count` slots, from an element of a binding on.
    pub fn span(&self, binding: u32, element: u32, count: u32) -> Result<Range<usize>> {
        let start = self.0.partition_point(|slot| slot.binding < binding) + element as usize;
        let end = start + count as usize;
        if end > self.0.len() {
            let reason =
                format!("a set lacks {count} descriptors from binding {binding}[{element}] on");
            return Err(Fault::invalid(reason));
        }
        Ok(start..end)
    }
}

fn is_within_limit(bindings: &[vk::DescriptorSetLayoutBinding]) -> bool {
    let count: u64 = bindings.iter().map(|binding| u64::from(binding.descriptor_count)).sum();
    count <= DESCRIPTORS_IN_SET.into()
}

pub unsafe fn create(
    _: vk::Device,
    info: &vk::DescriptorSetLayoutCreateInfo,
    _: Allocator,
    out: &mut vk::DescriptorSetLayout,
) -> Result {
    let bindings = array(info.p_bindings, info.binding_count);
    done_or(is_within_limit(bindings), vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)?;
    let mut slots = Vec::new();
    for binding in bindings {
        let kind = binding.descriptor_type;
        // For any other kind, the pointer may be anything.
        let count = if has_sampler(kind) { binding.descriptor_count } else { 0 };
        let samplers = array(binding.p_immutable_samplers, count);
        slots.extend((0..binding.descriptor_count).map(|element| Slot {
            binding: binding.binding,
            element,
            kind,
            immutable_sampler: samplers.get(element as usize).map(|sampler| sampler.get().0),
        }));
    }
    slots.sort_by_key(|slot| (slot.binding, slot.element));
    *out = Handle::create(SetLayout(slots));
    Ok(())
}

pub unsafe fn support(
    _: vk::Device,
    info: &vk::DescriptorSetLayoutCreateInfo,
    out: &mut vk::DescriptorSetLayoutSupport,
) {
    out.supported = is_within_limit(array(info.p_bindings, info.binding_count)).into();
}

pub fn create_for_pipeline(
    _: vk::Device,
    _: &vk::PipelineLayoutCreateInfo,
    _: Allocator,
    out: &mut vk::PipelineLayout,
) -> Result {
    *out = Handle::create(PipelineLayout);
    Ok(())
}
