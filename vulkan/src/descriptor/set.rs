//! Sets and their pools.

use std::sync::{Arc, Mutex};

use ash::vk;
use quadrille::{BindGroup, Resource};

use super::layout::SetLayout;
use crate::abi::{Allocator, array, array_mut};
use crate::fault::Result;
use crate::handle::{Handle, Pool, handle};
use crate::image::Image;
use crate::signal::lock;
use crate::view::ImageView;

#[derive(Clone, Default)]
pub enum Descriptor {
    #[default]
    Unwritten,
    /// A buffer, or a view of one.
    Buffer(quadrille::Buffer),
    /// All that an offset can reach, and how many bytes are bound from there.
    Dynamic(quadrille::Buffer, usize),
    Image(Option<Arc<ImageView>>, Option<quadrille::Sampler>),
}

impl Descriptor {
    fn sampler(&self) -> Option<quadrille::Sampler> {
        if let Self::Image(_, sampler) = self { *sampler } else { None }
    }
}

pub struct DescriptorSet {
    pub layout: Arc<SetLayout>,
    contents: Mutex<Contents>,
}

struct Contents {
    /// One for each of the layout's slots.
    descriptors: Vec<Descriptor>,
    /// One for each set number that it has been bound as, since it last changed.
    prepared: Vec<Arc<Prepared>>,
}

/// A set as one set number.
pub struct Prepared {
    pub number: u32,
    pub group: BindGroup,
    /// For each dynamic slot, whether the group takes its offset.
    pub takes_offset: Vec<bool>,
    /// Input attachments, with binding and element. What they show depends on the subpass.
    pub inputs: Vec<(u32, u32, Arc<ImageView>)>,
    pub linear_images: Vec<Arc<Image>>,
}

/// It never runs out, whatever sizes it was given.
pub struct DescriptorPool(Pool<vk::DescriptorSet>);

handle!(vk::DescriptorSet => DescriptorSet);
handle!(vk::DescriptorPool => DescriptorPool);

impl DescriptorSet {
    pub fn read(&self, slot: usize) -> Descriptor {
        lock(&self.contents).descriptors[slot].clone()
    }

    pub fn write(&self, slot: usize, descriptor: Descriptor) {
        let mut contents = lock(&self.contents);
        contents.descriptors[slot] = descriptor;
        contents.prepared.clear();
    }

    pub fn prepare(&self, number: u32) -> Result<Arc<Prepared>> {
        let mut contents = lock(&self.contents);
        if let Some(prepared) = contents.prepared.iter().find(|it| it.number == number) {
            return Ok(prepared.clone());
        }
        let prepared = Arc::new(Prepared::new(number, &self.layout, &contents.descriptors)?);
        contents.prepared.push(prepared.clone());
        Ok(prepared)
    }
}

impl Prepared {
    fn new(number: u32, layout: &SetLayout, descriptors: &[Descriptor]) -> Result<Self> {
        let mut group = BindGroup::builder(number);
        let mut takes_offset = Vec::new();
        let mut inputs = Vec::new();
        let mut linear_images = Vec::new();
        for (slot, descriptor) in layout.0.iter().zip(descriptors) {
            let (binding, element) = (slot.binding, slot.element);
            if slot.is_dynamic() {
                takes_offset.push(matches!(descriptor, Descriptor::Dynamic(..)));
            }
            group = match descriptor {
                Descriptor::Unwritten => group.bind_element(binding, element, Resource::None),
                Descriptor::Buffer(buffer) => group.bind_element(binding, element, buffer),
                Descriptor::Dynamic(buffer, size) => {
                    group.bind_dynamic(binding, element, buffer, *size)
                }
                Descriptor::Image(Some(view), _)
                    if slot.kind == vk::DescriptorType::INPUT_ATTACHMENT =>
                {
                    inputs.push((binding, element, view.clone()));
                    group
                }
                Descriptor::Image(Some(view), _) => {
                    if view.image.rows().is_some() {
                        linear_images.push(view.image.clone());
                    }
                    group.bind_element(binding, element, &view.for_shader())
                }
                Descriptor::Image(None, _) => group,
            };
            if let Some(sampler) = slot.immutable_sampler.or(descriptor.sampler()) {
                group = group.bind_element(binding, element, &sampler);
            }
        }
        Ok(Self { number, group: group.build()?, takes_offset, inputs, linear_images })
    }
}

pub fn create_pool(
    _: vk::Device,
    _: &vk::DescriptorPoolCreateInfo,
    _: Allocator,
    out: &mut vk::DescriptorPool,
) -> Result {
    *out = Handle::create(DescriptorPool(Pool::new()));
    Ok(())
}

pub fn reset_pool(_: vk::Device, pool: &DescriptorPool, _: vk::DescriptorPoolResetFlags) -> Result {
    pool.0.free_all();
    Ok(())
}

pub unsafe fn allocate(
    _: vk::Device,
    info: &vk::DescriptorSetAllocateInfo,
    out: *mut vk::DescriptorSet,
) -> Result {
    let count = info.descriptor_set_count;
    for (out, layout) in array_mut(out, count).iter_mut().zip(array(info.p_set_layouts, count)) {
        let layout = layout.share();
        let descriptors = vec![Descriptor::Unwritten; layout.0.len()];
        let contents = Mutex::new(Contents { descriptors, prepared: Vec::new() });
        *out = info.descriptor_pool.get().0.allocate(DescriptorSet { layout, contents });
    }
    Ok(())
}

pub unsafe fn free(
    _: vk::Device,
    pool: &DescriptorPool,
    count: u32,
    sets: *const vk::DescriptorSet,
) -> Result {
    pool.0.free(array(sets, count));
    Ok(())
}
