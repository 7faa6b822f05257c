//! A device, and short ways to make things on it. Small objects are left to the end of the process.
//!
//! The driver has no use for layouts, usages or barriers, so the tests leave most of them out.

mod graphics;

use std::ops::Deref;

use ash::vk;
pub use graphics::*;

pub const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;
pub const RGBA: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub const COLOR: vk::ImageAspectFlags = vk::ImageAspectFlags::COLOR;

/// The SPIR-V of a file in `shaders`.
macro_rules! spirv {
    ($name:literal) => {
        &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shaders/", $name, ".spv"))[..]
    };
}

pub(crate) use spirv;

pub struct Gpu {
    pub instance: ash::Instance,
    pub physical: vk::PhysicalDevice,
    device: ash::Device,
    pub queue: vk::Queue,
}

impl Deref for Gpu {
    type Target = ash::Device;

    fn deref(&self) -> &ash::Device {
        &self.device
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // SAFETY: nothing uses them afterwards.
        unsafe {
            self.device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}

/// Runs a test on a new device.
pub fn with_gpu(test: impl FnOnce(&Gpu)) {
    // SAFETY: the descriptions are valid.
    let gpu = unsafe {
        let instance =
            quadrille_vulkan::entry().create_instance(&Default::default(), None).unwrap();
        let physical = instance.enumerate_physical_devices().unwrap()[0];
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        let device = instance.create_device(physical, &info, None).unwrap();
        Gpu { queue: device.get_device_queue(0, 0), instance, physical, device }
    };
    test(&gpu);
}

/// Memory that stays mapped.
pub struct Mapped {
    pub memory: vk::DeviceMemory,
    address: *mut u8,
    size: usize,
}

impl Mapped {
    pub unsafe fn read<T: Copy>(&self) -> Vec<T> {
        std::slice::from_raw_parts(self.address.cast(), self.size / size_of::<T>()).to_vec()
    }

    pub unsafe fn write<T: Copy>(&self, data: &[T]) {
        assert!(size_of_val(data) <= self.size);
        self.address.cast::<T>().copy_from(data.as_ptr(), data.len());
    }
}

pub struct Picture {
    pub image: vk::Image,
    pub view: vk::ImageView,
    pub info: vk::ImageCreateInfo<'static>,
    pub mapped: Mapped,
}

pub fn picture_info(format: vk::Format, width: u32, height: u32) -> vk::ImageCreateInfo<'static> {
    vk::ImageCreateInfo::default()
        .image_type(vk::ImageType::TYPE_2D)
        .format(format)
        .extent(vk::Extent3D { width, height, depth: 1 })
        .mip_levels(1)
        .array_layers(1)
        .samples(vk::SampleCountFlags::TYPE_1)
}

pub fn layers(aspect_mask: vk::ImageAspectFlags, layer_count: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers { aspect_mask, layer_count, ..Default::default() }
}

pub fn whole(aspects: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange::default()
        .aspect_mask(aspects)
        .level_count(vk::REMAINING_MIP_LEVELS)
        .layer_count(vk::REMAINING_ARRAY_LAYERS)
}

impl Picture {
    fn whole_copy(&self, aspect: vk::ImageAspectFlags) -> vk::BufferImageCopy {
        vk::BufferImageCopy::default()
            .image_subresource(layers(aspect, self.info.array_layers))
            .image_extent(self.info.extent)
    }
}

impl Gpu {
    pub unsafe fn memory(&self, size: u64) -> Mapped {
        let info = vk::MemoryAllocateInfo::default().allocation_size(size);
        let memory = self.allocate_memory(&info, None).unwrap();
        let address = self.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default()).unwrap();
        Mapped { memory, address: address.cast(), size: size as usize }
    }

    pub unsafe fn buffer<T: Copy>(&self, data: &[T]) -> (vk::Buffer, Mapped) {
        let size = size_of_val(data) as u64;
        let buffer = self.create_buffer(&vk::BufferCreateInfo::default().size(size), None).unwrap();
        let mapped = self.memory(size);
        self.bind_buffer_memory(buffer, mapped.memory, 0).unwrap();
        mapped.write(data);
        (buffer, mapped)
    }

    pub unsafe fn picture(&self, info: vk::ImageCreateInfo<'static>) -> Picture {
        let image = self.create_image(&info, None).unwrap();
        let mapped = self.memory(self.get_image_memory_requirements(image).size);
        self.bind_image_memory(image, mapped.memory, 0).unwrap();
        let is_array = info.array_layers > 1;
        let view = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(if is_array {
                vk::ImageViewType::TYPE_2D_ARRAY
            } else {
                vk::ImageViewType::TYPE_2D
            })
            .format(info.format)
            .subresource_range(whole(COLOR));
        Picture { image, view: self.create_image_view(&view, None).unwrap(), info, mapped }
    }

    pub unsafe fn upload<T: Copy>(
        &self,
        picture: &Picture,
        aspect: vk::ImageAspectFlags,
        texels: &[T],
    ) {
        let (buffer, _) = self.buffer(texels);
        let copy = picture.whole_copy(aspect);
        self.run(|it| self.cmd_copy_buffer_to_image(it, buffer, picture.image, GENERAL, &[copy]));
    }

    pub unsafe fn download<T: Copy + Default>(
        &self,
        picture: &Picture,
        aspect: vk::ImageAspectFlags,
    ) -> Vec<T> {
        let vk::Extent3D { width, height, depth } = picture.info.extent;
        let count = width * height * depth * picture.info.array_layers;
        let (buffer, mapped) = self.buffer(&vec![T::default(); count as usize]);
        let copy = picture.whole_copy(aspect);
        self.run(|it| self.cmd_copy_image_to_buffer(it, picture.image, GENERAL, buffer, &[copy]));
        mapped.read()
    }

    pub unsafe fn pixels(&self, picture: &Picture) -> Vec<[u8; 4]> {
        self.download(picture, COLOR)
    }

    pub unsafe fn record(
        &self,
        level: vk::CommandBufferLevel,
        record: impl FnOnce(vk::CommandBuffer),
    ) -> vk::CommandBuffer {
        let pool = self.create_command_pool(&Default::default(), None).unwrap();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).level(level);
        let commands = self.allocate_command_buffers(&info.command_buffer_count(1)).unwrap()[0];
        self.begin_command_buffer(commands, &Default::default()).unwrap();
        record(commands);
        self.end_command_buffer(commands).unwrap();
        commands
    }

    /// Submits commands, and gives their fence.
    pub unsafe fn start(&self, record: impl FnOnce(vk::CommandBuffer)) -> vk::Fence {
        let commands = [self.record(vk::CommandBufferLevel::PRIMARY, record)];
        let fence = self.create_fence(&Default::default(), None).unwrap();
        let batch = vk::SubmitInfo::default().command_buffers(&commands);
        self.queue_submit(self.queue, &[batch], fence).unwrap();
        fence
    }

    pub unsafe fn run(&self, record: impl FnOnce(vk::CommandBuffer)) {
        self.wait_for_fences(&[self.start(record)], true, u64::MAX).unwrap();
    }

    pub unsafe fn stage(
        &self,
        stage: vk::ShaderStageFlags,
        spirv: &[u8],
    ) -> vk::PipelineShaderStageCreateInfo<'static> {
        let words = ash::util::read_spv(&mut std::io::Cursor::new(spirv)).unwrap();
        let module =
            self.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None);
        vk::PipelineShaderStageCreateInfo::default()
            .stage(stage)
            .module(module.unwrap())
            .name(c"main")
    }

    pub unsafe fn compute_pipeline(&self, spirv: &[u8]) -> vk::Pipeline {
        let stage = self.stage(vk::ShaderStageFlags::COMPUTE, spirv);
        let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(self.layout());
        self.create_compute_pipelines(vk::PipelineCache::null(), &[info], None).unwrap()[0]
    }

    pub unsafe fn layout(&self) -> vk::PipelineLayout {
        self.create_pipeline_layout(&Default::default(), None).unwrap()
    }

    /// A set whose bindings each have so many descriptors of one kind.
    pub unsafe fn set(&self, kind: vk::DescriptorType, counts: &[u32]) -> vk::DescriptorSet {
        let binding = |(number, &count)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(number)
                .descriptor_type(kind)
                .descriptor_count(count)
        };
        let bindings: Vec<_> = (0..).zip(counts).map(binding).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let layouts = [self.create_descriptor_set_layout(&info, None).unwrap()];
        let pool = self.create_descriptor_pool(&Default::default(), None).unwrap();
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        self.allocate_descriptor_sets(&info).unwrap()[0]
    }

    pub unsafe fn buffer_set(
        &self,
        kind: vk::DescriptorType,
        ranges: &[vk::DescriptorBufferInfo],
    ) -> vk::DescriptorSet {
        let set = self.set(kind, &[ranges.len() as u32]);
        let write = vk::WriteDescriptorSet::default().dst_set(set).descriptor_type(kind);
        self.update_descriptor_sets(&[write.buffer_info(ranges)], &[]);
        set
    }

    pub unsafe fn image_set(
        &self,
        kind: vk::DescriptorType,
        image_view: vk::ImageView,
    ) -> vk::DescriptorSet {
        self.sampled_set(kind, image_view, &Default::default())
    }

    pub unsafe fn sampled_set(
        &self,
        kind: vk::DescriptorType,
        image_view: vk::ImageView,
        sampler: &vk::SamplerCreateInfo,
    ) -> vk::DescriptorSet {
        let set = self.set(kind, &[1]);
        let sampler = self.create_sampler(sampler, None).unwrap();
        let images = [vk::DescriptorImageInfo { sampler, image_view, image_layout: GENERAL }];
        let write = vk::WriteDescriptorSet::default().dst_set(set).descriptor_type(kind);
        self.update_descriptor_sets(&[write.image_info(&images)], &[]);
        set
    }
}

pub fn all_of(buffer: vk::Buffer) -> vk::DescriptorBufferInfo {
    vk::DescriptorBufferInfo { buffer, offset: 0, range: vk::WHOLE_SIZE }
}
