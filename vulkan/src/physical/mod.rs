//! What the physical device says of itself.

pub mod features;
pub mod formats;
pub mod limits;

use ash::vk;

use crate::abi::{self, chained_mut, enumerate, enumerate_into};
use crate::instance::API_VERSION;

pub const UUID: [u8; vk::UUID_SIZE] = *b"quadrille-vulkan";

/// The same on every machine, so that no program draws differently because of it.
const HEAP_BYTES: u64 = 8 << 30;

pub fn properties(_: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceProperties) {
    let mut version = env!("CARGO_PKG_VERSION").split('.').map(|part| part.parse().unwrap_or(0));
    let [major, minor, patch] = std::array::from_fn(|_| version.next().unwrap_or(0));
    *out = vk::PhysicalDeviceProperties {
        api_version: API_VERSION,
        driver_version: vk::make_api_version(0, major, minor, patch),
        device_type: vk::PhysicalDeviceType::CPU,
        device_name: abi::name(c"Quadrille"),
        pipeline_cache_uuid: UUID,
        limits: limits::all(),
        // Khronos has given the project no vendor number.
        ..Default::default()
    };
}

pub unsafe fn properties2(device: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceProperties2) {
    properties(device, &mut out.properties);
    let next = out.p_next;
    if let Some(id) = chained_mut::<vk::PhysicalDeviceIDProperties>(next) {
        id.device_uuid = UUID;
        id.driver_uuid = UUID;
        id.device_luid_valid = vk::FALSE;
    }
    if let Some(sizes) = chained_mut::<vk::PhysicalDeviceMaintenance3Properties>(next) {
        sizes.max_per_set_descriptors = limits::DESCRIPTORS_IN_SET;
        sizes.max_memory_allocation_size = limits::ALLOCATION_BYTES;
    }
    if let Some(multiview) = chained_mut::<vk::PhysicalDeviceMultiviewProperties>(next) {
        multiview.max_multiview_view_count = 16;
        multiview.max_multiview_instance_index = u32::MAX;
    }
    if let Some(points) = chained_mut::<vk::PhysicalDevicePointClippingProperties>(next) {
        points.point_clipping_behavior = vk::PointClippingBehavior::USER_CLIP_PLANES_ONLY;
    }
    if let Some(protected) = chained_mut::<vk::PhysicalDeviceProtectedMemoryProperties>(next) {
        protected.protected_no_fault = vk::FALSE;
    }
    if let Some(subgroup) = chained_mut::<vk::PhysicalDeviceSubgroupProperties>(next) {
        subgroup.subgroup_size = 1;
        subgroup.supported_stages = vk::ShaderStageFlags::COMPUTE;
        subgroup.supported_operations = vk::SubgroupFeatureFlags::BASIC;
        subgroup.quad_operations_in_all_stages = vk::FALSE;
    }
}

pub fn memory(_: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceMemoryProperties) {
    use vk::MemoryPropertyFlags as Kind;
    let property_flags =
        Kind::DEVICE_LOCAL | Kind::HOST_VISIBLE | Kind::HOST_COHERENT | Kind::HOST_CACHED;
    let heap = vk::MemoryHeap { size: HEAP_BYTES, flags: vk::MemoryHeapFlags::DEVICE_LOCAL };
    *out = vk::PhysicalDeviceMemoryProperties::default()
        .memory_types(&[vk::MemoryType { property_flags, heap_index: 0 }])
        .memory_heaps(&[heap]);
}

pub fn memory2(device: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceMemoryProperties2) {
    memory(device, &mut out.memory_properties);
}

fn queue_family() -> vk::QueueFamilyProperties {
    vk::QueueFamilyProperties {
        queue_flags: vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE | vk::QueueFlags::TRANSFER,
        queue_count: 1,
        timestamp_valid_bits: 64,
        min_image_transfer_granularity: vk::Extent3D { width: 1, height: 1, depth: 1 },
    }
}

pub unsafe fn queue_families(
    _: vk::PhysicalDevice,
    count: &mut u32,
    out: *mut vk::QueueFamilyProperties,
) {
    // This call has no way to say that the list is incomplete.
    let _ = enumerate(&[queue_family()], count, out);
}

pub unsafe fn queue_families2(
    _: vk::PhysicalDevice,
    count: &mut u32,
    out: *mut vk::QueueFamilyProperties2,
) {
    let _ = enumerate_into(&[queue_family()], count, out, |slot, family| {
        slot.queue_family_properties = family;
    });
}

// Nothing can be shared with another process or API.

pub fn external_buffer(
    _: vk::PhysicalDevice,
    info: &vk::PhysicalDeviceExternalBufferInfo,
    out: &mut vk::ExternalBufferProperties,
) {
    out.external_memory_properties =
        vk::ExternalMemoryProperties::default().compatible_handle_types(info.handle_type);
}

pub fn external_fence(
    _: vk::PhysicalDevice,
    _: &vk::PhysicalDeviceExternalFenceInfo,
    out: &mut vk::ExternalFenceProperties,
) {
    *out = vk::ExternalFenceProperties { p_next: out.p_next, ..Default::default() };
}

pub fn external_semaphore(
    _: vk::PhysicalDevice,
    _: &vk::PhysicalDeviceExternalSemaphoreInfo,
    out: &mut vk::ExternalSemaphoreProperties,
) {
    *out = vk::ExternalSemaphoreProperties { p_next: out.p_next, ..Default::default() };
}
