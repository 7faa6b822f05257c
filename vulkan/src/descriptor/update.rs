//! Writes and copies of descriptors, and templates for them.

use std::ffi::c_void;

use ash::vk::{self, DescriptorType as Kind};

use super::layout::Slot;
use super::set::{Descriptor, DescriptorSet};
use crate::abi::{Allocator, array};
use crate::fault::Result;
use crate::handle::{Handle, handle};

pub struct Template(Vec<vk::DescriptorUpdateTemplateEntry>);

handle!(vk::DescriptorUpdateTemplate => Template);

/// Which structure describes a kind of descriptor.
enum Source {
    Image,
    Buffer,
    BufferView,
}

impl Source {
    fn of(kind: Kind) -> Self {
        match kind {
            Kind::UNIFORM_TEXEL_BUFFER | Kind::STORAGE_TEXEL_BUFFER => Self::BufferView,
            Kind::UNIFORM_BUFFER
            | Kind::STORAGE_BUFFER
            | Kind::UNIFORM_BUFFER_DYNAMIC
            | Kind::STORAGE_BUFFER_DYNAMIC => Self::Buffer,
            _ => Self::Image,
        }
    }
}

/// Reads only the handles that the slot has a use for, since the others may be anything.
unsafe fn read(slot: &Slot, info: *const c_void) -> Result<Descriptor> {
    Ok(match Source::of(slot.kind) {
        Source::Image => {
            let info = info.cast::<vk::DescriptorImageInfo>().read_unaligned();
            let takes_sampler = slot.has_sampler() && slot.immutable_sampler.is_none();
            let view = (slot.kind != Kind::SAMPLER).then(|| info.image_view.share());
            Descriptor::Image(view, takes_sampler.then(|| info.sampler.get().0))
        }
        Source::Buffer => {
            let info = info.cast::<vk::DescriptorBufferInfo>().read_unaligned();
            let buffer = info.buffer.get();
            let bound = buffer.range(info.offset, info.range)?;
            if slot.is_dynamic() {
                Descriptor::Dynamic(buffer.rest(info.offset)?, bound.size())
            } else {
                Descriptor::Buffer(bound)
            }
        }
        Source::BufferView => {
            Descriptor::Buffer(info.cast::<vk::BufferView>().read_unaligned().get().0.clone())
        }
    })
}

unsafe fn write(
    set: &DescriptorSet,
    entry: &vk::DescriptorUpdateTemplateEntry,
    data: *const c_void,
) -> Result {
    let slots =
        set.layout.span(entry.dst_binding, entry.dst_array_element, entry.descriptor_count)?;
    for (i, slot) in slots.enumerate() {
        set.write(slot, read(&set.layout.0[slot], data.byte_add(entry.offset + i * entry.stride))?);
    }
    Ok(())
}

pub unsafe fn update(
    _: vk::Device,
    write_count: u32,
    writes: *const vk::WriteDescriptorSet,
    copy_count: u32,
    copies: *const vk::CopyDescriptorSet,
) -> Result {
    for info in array(writes, write_count) {
        let (data, stride) = match Source::of(info.descriptor_type) {
            Source::Image => (info.p_image_info.cast(), size_of::<vk::DescriptorImageInfo>()),
            Source::Buffer => (info.p_buffer_info.cast(), size_of::<vk::DescriptorBufferInfo>()),
            Source::BufferView => (info.p_texel_buffer_view.cast(), size_of::<vk::BufferView>()),
        };
        let entry = vk::DescriptorUpdateTemplateEntry::default()
            .dst_binding(info.dst_binding)
            .dst_array_element(info.dst_array_element)
            .descriptor_count(info.descriptor_count)
            .stride(stride);
        write(info.dst_set.get(), &entry, data)?;
    }
    for copy in array(copies, copy_count) {
        let [from, to] = [copy.src_set, copy.dst_set].map(|set| set.get());
        let count = copy.descriptor_count;
        let sources = from.layout.span(copy.src_binding, copy.src_array_element, count)?;
        let targets = to.layout.span(copy.dst_binding, copy.dst_array_element, count)?;
        for (source, target) in sources.zip(targets) {
            to.write(target, from.read(source));
        }
    }
    Ok(())
}

pub unsafe fn create_template(
    _: vk::Device,
    info: &vk::DescriptorUpdateTemplateCreateInfo,
    _: Allocator,
    out: &mut vk::DescriptorUpdateTemplate,
) -> Result {
    let entries = array(info.p_descriptor_update_entries, info.descriptor_update_entry_count);
    *out = Handle::create(Template(entries.to_vec()));
    Ok(())
}

pub unsafe fn with_template(
    _: vk::Device,
    set: &DescriptorSet,
    template: &Template,
    data: *const c_void,
) -> Result {
    template.0.iter().try_for_each(|entry| write(set, entry, data))
}
