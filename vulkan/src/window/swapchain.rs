//! Swapchains. Their images are ordinary ones, which the queue copies to the window in its turn.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use ash::vk;

use super::surface::Surface;
use crate::abi::{Allocator, array, array_mut, chained, enumerate};
use crate::device::Device;
use crate::fault::{Result, done_or};
use crate::handle::{Handle, handle};
use crate::image::{self, Image};
use crate::queue::Queue;
use crate::signal::lock;

pub struct Swapchain {
    surface: Arc<Surface>,
    size: vk::Extent2D,
    images: Vec<Arc<Image>>,
    /// The images that can be acquired, in the order in which they were shown.
    free: Mutex<VecDeque<u32>>,
    is_window_lost: AtomicBool,
}

handle!(vk::SwapchainKHR => Swapchain);

impl Swapchain {
    /// Fails if it no longer suits its window.
    fn check(&self) -> Result {
        done_or(!self.is_window_lost.load(Ordering::Relaxed), vk::Result::ERROR_SURFACE_LOST_KHR)?;
        let fits = self.surface.size()?.is_none_or(|size| size == self.size);
        done_or(fits, vk::Result::ERROR_OUT_OF_DATE_KHR)
    }

    fn show(&self, index: u32) -> Result {
        if let Some(window) = &self.surface.0 {
            let pixels = self.images[index as usize].texture().read()?;
            // The device can outlive a window.
            if window.show(&pixels, self.size).is_err() {
                self.is_window_lost.store(true, Ordering::Relaxed);
            }
        }
        lock(&self.free).push_back(index);
        Ok(())
    }
}

pub unsafe fn create(
    _: vk::Device,
    info: &vk::SwapchainCreateInfoKHR,
    _: Allocator,
    out: &mut vk::SwapchainKHR,
) -> Result {
    let description = vk::ImageCreateInfo::default()
        .image_type(vk::ImageType::TYPE_2D)
        .format(info.image_format)
        .extent(info.image_extent.into())
        .mip_levels(1)
        .array_layers(1)
        .samples(vk::SampleCountFlags::TYPE_1);
    let numbers = 0..info.min_image_count;
    *out = Handle::create(Swapchain {
        surface: info.surface.share(),
        size: info.image_extent,
        images: numbers
            .clone()
            .map(|_| Image::new(&description).map(Arc::new))
            .collect::<Result<_>>()?,
        free: Mutex::new(numbers.collect()),
        is_window_lost: false.into(),
    });
    Ok(())
}

pub unsafe fn images(
    _: vk::Device,
    swapchain: &Swapchain,
    count: &mut u32,
    out: *mut vk::Image,
) -> Result {
    enumerate(&swapchain.images.iter().map(Handle::of).collect::<Vec<_>>(), count, out)
}

pub unsafe fn acquire(
    device: &Device,
    swapchain: &Swapchain,
    timeout: u64,
    _: vk::Semaphore,
    fence: vk::Fence,
    out: &mut u32,
) -> Result {
    swapchain.check()?;
    let has_free = || !lock(&swapchain.free).is_empty();
    if timeout > 0 {
        device.signals().wait(timeout, has_free)?;
    }
    *out = lock(&swapchain.free).pop_front().ok_or(vk::Result::NOT_READY)?;
    if let Some(fence) = fence.share_unless_null() {
        fence.0.set(true);
    }
    Ok(())
}

pub unsafe fn acquire2(
    device: &Device,
    info: &vk::AcquireNextImageInfoKHR,
    out: &mut u32,
) -> Result {
    acquire(device, info.swapchain.get(), info.timeout, info.semaphore, info.fence, out)
}

/// A change of the window's size is reported when the next image is acquired.
pub unsafe fn present(queue: &Queue, info: &vk::PresentInfoKHR) -> Result {
    let count = info.swapchain_count;
    for (swapchain, &index) in
        array(info.p_swapchains, count).iter().zip(array(info.p_image_indices, count))
    {
        let swapchain = swapchain.share();
        let signals = queue.signals.clone();
        queue.push(move |_| swapchain.show(index).map(|()| signals.notify()))?;
    }
    array_mut(info.p_results, count).fill(vk::Result::SUCCESS);
    Ok(())
}

/// `vkBindImageMemory2`, which can also make an image an alias of a swapchain's.
pub unsafe fn bind_images(
    device: vk::Device,
    count: u32,
    infos: *const vk::BindImageMemoryInfo,
) -> Result {
    for info in array(infos, count) {
        let image = info.image.get();
        match chained::<vk::BindImageMemorySwapchainInfoKHR>(info.p_next) {
            Some(alias) => {
                let original = &alias.swapchain.get().images[alias.image_index as usize];
                image.bind_to(original.texture().clone(), None)?;
            }
            None => image::bind(device, image, info.memory.get(), info.memory_offset)?,
        }
    }
    Ok(())
}
