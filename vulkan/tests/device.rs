//! What the device offers and refuses, and swapchains.

use ash::{ext, khr, vk};

use crate::harness::*;

#[test]
fn what_is_not_offered_is_refused() {
    with_gpu(|gpu| unsafe {
        let refusal = |info: vk::DeviceCreateInfo| {
            gpu.instance.create_device(gpu.physical, &info, None).err()
        };
        let plain = vk::DeviceCreateInfo::default();
        let tessellation = vk::PhysicalDeviceFeatures::default().tessellation_shader(true);
        let mut protected =
            vk::PhysicalDeviceProtectedMemoryFeatures::default().protected_memory(true);
        let rays = [khr::ray_query::NAME.as_ptr()];
        let no_feature = Some(vk::Result::ERROR_FEATURE_NOT_PRESENT);
        assert_eq!(refusal(plain.enabled_features(&tessellation)), no_feature);
        assert_eq!(refusal(plain.push_next(&mut protected)), no_feature);
        assert_eq!(
            refusal(plain.enabled_extension_names(&rays)),
            Some(vk::Result::ERROR_EXTENSION_NOT_PRESENT)
        );
    });
}

#[test]
fn lack_of_memory_is_a_code() {
    with_gpu(|gpu| unsafe {
        let info = vk::MemoryAllocateInfo::default().allocation_size(1 << 50);
        assert_eq!(gpu.allocate_memory(&info, None), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
    });
}

#[test]
fn a_panic_stops_at_the_edge() {
    with_gpu(|gpu| unsafe {
        assert_eq!(gpu.set_event(vk::Event::null()), Err(vk::Result::ERROR_UNKNOWN));
        assert_eq!(gpu.device_wait_idle(), Ok(()));
    });
}

#[test]
fn a_headless_swapchain_hands_out_each_image_until_it_is_presented() {
    with_gpu(|gpu| unsafe {
        let entry = quadrille_vulkan::entry();
        let headless = ext::headless_surface::Instance::new(&entry, &gpu.instance);
        let surface = headless.create_headless_surface(&Default::default(), None).unwrap();
        let chains = khr::swapchain::Device::new(&gpu.instance, gpu);
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface)
            .min_image_count(2)
            .image_format(vk::Format::B8G8R8A8_UNORM)
            .image_extent(vk::Extent2D { width: 4, height: 4 });
        let swapchains = [chains.create_swapchain(&info, None).unwrap()];
        assert_eq!(chains.get_swapchain_images(swapchains[0]).unwrap().len(), 2);
        let semaphore = gpu.create_semaphore(&Default::default(), None).unwrap();
        let acquire = |timeout| {
            let acquired =
                chains.acquire_next_image(swapchains[0], timeout, semaphore, vk::Fence::null());
            acquired.map(|(index, _)| index)
        };
        assert_eq!([0; 3].map(acquire), [Ok(0), Ok(1), Err(vk::Result::NOT_READY)]);
        let present = vk::PresentInfoKHR::default().swapchains(&swapchains).image_indices(&[1]);
        chains.queue_present(gpu.queue, &present).unwrap();
        assert_eq!(acquire(u64::MAX), Ok(1));
    });
}
