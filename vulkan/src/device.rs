//! Logical devices.

use std::ffi::c_char;
use std::sync::Arc;

use ash::{khr, vk};

use crate::abi::{Allocator, array, chained};
use crate::fault::Result;
use crate::handle::{Handle, LoaderData, handle};
use crate::instance::{self, Extension};
use crate::physical::features;
use crate::queue::Queue;
use crate::settings::Engine;
use crate::signal::Signals;

/// Most are part of Vulkan 1.1, and are here for programs that ask for them by name.
const EXTENSIONS: &[Extension] = &[
    (khr::bind_memory2::NAME, 1),
    (khr::dedicated_allocation::NAME, 3),
    (khr::descriptor_update_template::NAME, 1),
    (khr::get_memory_requirements2::NAME, 1),
    (khr::image_format_list::NAME, 1),
    (khr::maintenance1::NAME, 2),
    (khr::maintenance2::NAME, 1),
    (khr::maintenance3::NAME, 1),
    (khr::multiview::NAME, 1),
    (khr::sampler_mirror_clamp_to_edge::NAME, 3),
    (khr::shader_draw_parameters::NAME, 1),
    (khr::storage_buffer_storage_class::NAME, 1),
    (khr::swapchain::NAME, 70),
];

#[repr(C)]
pub struct Device {
    loader: LoaderData,
    queue: Arc<Queue>,
}

handle!(vk::Device => Device);

impl Device {
    pub fn signals(&self) -> &Arc<Signals> {
        &self.queue.signals
    }

    pub fn wait_idle(&self) -> Result {
        self.queue.wait_idle()
    }
}

pub unsafe fn create(
    _: vk::PhysicalDevice,
    info: &vk::DeviceCreateInfo,
    _: Allocator,
    out: &mut vk::Device,
) -> Result {
    let names = array(info.pp_enabled_extension_names, info.enabled_extension_count);
    instance::check_extensions(names, EXTENSIONS)?;
    let chained_features = chained::<vk::PhysicalDeviceFeatures2>(info.p_next);
    let core = chained_features.map(|all| &all.features).or(info.p_enabled_features.as_ref());
    features::check(core, info.p_next)?;
    let queue = Arc::new(Queue::start(Engine::from_environment()?)?);
    *out = Handle::create(Device { loader: LoaderData::default(), queue });
    Ok(())
}

pub unsafe fn extensions(
    _: vk::PhysicalDevice,
    layer: *const c_char,
    count: &mut u32,
    out: *mut vk::ExtensionProperties,
) -> Result {
    instance::list_extensions(EXTENSIONS, layer, count, out)
}

pub fn layers(_: vk::PhysicalDevice, count: &mut u32, out: *mut vk::LayerProperties) -> Result {
    instance::layers(count, out)
}

pub fn queue(device: &Device, _family: u32, _index: u32, out: &mut vk::Queue) {
    *out = Handle::of(&device.queue);
}

pub fn queue2(device: &Device, info: &vk::DeviceQueueInfo2, out: &mut vk::Queue) {
    *out = if info.flags.is_empty() { Handle::of(&device.queue) } else { vk::Queue::null() };
}

pub fn peer_memory_features(
    _: vk::Device,
    _heap: u32,
    _local: u32,
    _remote: u32,
    out: &mut vk::PeerMemoryFeatureFlags,
) {
    use vk::PeerMemoryFeatureFlags as Peer;
    *out = Peer::COPY_SRC | Peer::COPY_DST | Peer::GENERIC_SRC | Peer::GENERIC_DST;
}
