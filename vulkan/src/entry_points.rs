//! The loader's interface, and the tables of entry points.
//!
//! A row has Vulkan's type for an entry point, the number of its parameters, and our function. The
//! compiler checks the function against that type.

use std::ffi::{CStr, c_char};

use ash::vk;

use crate::abi::guard;
use crate::bridge::{erase, table};
use crate::command::{self, bind, draw, order, pass, transfer};
use crate::descriptor::{layout, set, update};
use crate::device::{self, Device};
use crate::handle::{destroy, destroy_parent};
use crate::physical::{self, features, formats};
use crate::pipeline::{self, cache, shader};
use crate::queue::Queue;
use crate::window::{surface, swapchain};
use crate::{buffer, image, instance, memory, query, render_pass, sampler, submit, sync, view};

/// From 3 on the driver makes its own surfaces, and from 5 on it accepts any API version.
const INTERFACE_VERSION: u32 = 5;

/// Agrees with the loader on a version of their interface.
#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdNegotiateLoaderICDInterfaceVersion(
    version: *mut u32,
) -> vk::Result {
    *version = INTERFACE_VERSION.min(*version);
    vk::Result::SUCCESS
}

/// The loader asks this for commands that it does not know itself, and there are none.
#[unsafe(no_mangle)]
extern "system" fn vk_icdGetPhysicalDeviceProcAddr(
    _: vk::Instance,
    _: *const c_char,
) -> vk::PFN_vkVoidFunction {
    None
}

#[unsafe(no_mangle)]
pub unsafe extern "system" fn vk_icdGetInstanceProcAddr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    guard(|| {
        if CStr::from_ptr(name) == c"vkGetInstanceProcAddr" {
            let own: vk::PFN_vkGetInstanceProcAddr = vk_icdGetInstanceProcAddr;
            return erase(own as *const ());
        }
        if instance == vk::Instance::null() {
            return find(name, global);
        }
        find(name, global).or_else(|| find(name, of_instance)).or_else(|| find(name, of_device))
    })
}

unsafe fn device_entry_point(_: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    find(name, of_device)
}

/// What came into Vulkan 1.1 from an extension also has its old name.
unsafe fn find(
    name: *const c_char,
    table: fn(&str) -> vk::PFN_vkVoidFunction,
) -> vk::PFN_vkVoidFunction {
    let name = format!("PFN_{}", CStr::from_ptr(name).to_str().ok()?);
    table(&name).or_else(|| table(name.strip_suffix("KHR")?))
}

table! { global:
    PFN_vkCreateInstance 3 instance::create;
    PFN_vkEnumerateInstanceExtensionProperties 3 instance::extensions;
    PFN_vkEnumerateInstanceLayerProperties 2 instance::layers;
    PFN_vkEnumerateInstanceVersion 1 instance::version;
}

table! { of_instance:
    PFN_vkDestroyInstance 2 destroy_parent::<vk::Instance>;
    PFN_vkEnumeratePhysicalDevices 3 instance::physical_devices;
    PFN_vkEnumeratePhysicalDeviceGroups 3 instance::physical_device_groups;
    PFN_vkGetPhysicalDeviceProperties 2 physical::properties;
    PFN_vkGetPhysicalDeviceProperties2 2 physical::properties2;
    PFN_vkGetPhysicalDeviceFeatures 2 features::get;
    PFN_vkGetPhysicalDeviceFeatures2 2 features::get2;
    PFN_vkGetPhysicalDeviceMemoryProperties 2 physical::memory;
    PFN_vkGetPhysicalDeviceMemoryProperties2 2 physical::memory2;
    PFN_vkGetPhysicalDeviceQueueFamilyProperties 3 physical::queue_families;
    PFN_vkGetPhysicalDeviceQueueFamilyProperties2 3 physical::queue_families2;
    PFN_vkGetPhysicalDeviceFormatProperties 3 formats::format;
    PFN_vkGetPhysicalDeviceFormatProperties2 3 formats::format2;
    PFN_vkGetPhysicalDeviceImageFormatProperties 7 formats::image;
    PFN_vkGetPhysicalDeviceImageFormatProperties2 3 formats::image2;
    PFN_vkGetPhysicalDeviceSparseImageFormatProperties 8 formats::sparse;
    PFN_vkGetPhysicalDeviceSparseImageFormatProperties2 4 formats::sparse2;
    PFN_vkGetPhysicalDeviceExternalBufferProperties 3 physical::external_buffer;
    PFN_vkGetPhysicalDeviceExternalFenceProperties 3 physical::external_fence;
    PFN_vkGetPhysicalDeviceExternalSemaphoreProperties 3 physical::external_semaphore;
    PFN_vkEnumerateDeviceExtensionProperties 4 device::extensions;
    PFN_vkEnumerateDeviceLayerProperties 3 device::layers;
    PFN_vkCreateDevice 4 device::create;

    PFN_vkCreateHeadlessSurfaceEXT 4 surface::create_headless;
    PFN_vkDestroySurfaceKHR 3 surface::destroy;
    PFN_vkGetPhysicalDeviceSurfaceSupportKHR 4 surface::support;
    PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR 3 surface::capabilities;
    PFN_vkGetPhysicalDeviceSurfaceFormatsKHR 4 surface::formats;
    PFN_vkGetPhysicalDeviceSurfacePresentModesKHR 4 surface::present_modes;
    PFN_vkGetPhysicalDevicePresentRectanglesKHR 4 surface::present_rectangles;
    #[cfg(target_os = "linux")]
    PFN_vkCreateXcbSurfaceKHR 4 crate::window::x11::create_xcb;
    #[cfg(target_os = "linux")]
    PFN_vkCreateXlibSurfaceKHR 4 crate::window::x11::create_xlib;
    #[cfg(target_os = "linux")]
    PFN_vkGetPhysicalDeviceXcbPresentationSupportKHR 4 crate::window::x11::support;
    #[cfg(target_os = "linux")]
    PFN_vkGetPhysicalDeviceXlibPresentationSupportKHR 4 crate::window::x11::support;
}

table! { of_device:
    PFN_vkGetDeviceProcAddr 2 device_entry_point;
    PFN_vkDestroyDevice 2 destroy_parent::<vk::Device>;
    PFN_vkDeviceWaitIdle 1 Device::wait_idle;
    PFN_vkGetDeviceQueue 4 device::queue;
    PFN_vkGetDeviceQueue2 3 device::queue2;
    PFN_vkGetDeviceGroupPeerMemoryFeatures 5 device::peer_memory_features;
    PFN_vkQueueSubmit 4 submit::submit;
    PFN_vkQueueBindSparse 4 submit::bind_sparse;
    PFN_vkQueueWaitIdle 1 Queue::wait_idle;

    PFN_vkAllocateMemory 4 memory::allocate;
    PFN_vkFreeMemory 3 destroy::<vk::DeviceMemory>;
    PFN_vkMapMemory 6 memory::map;
    PFN_vkUnmapMemory 2 memory::unmap;
    PFN_vkFlushMappedMemoryRanges 3 memory::synchronize;
    PFN_vkInvalidateMappedMemoryRanges 3 memory::synchronize;
    PFN_vkGetDeviceMemoryCommitment 3 memory::commitment;

    PFN_vkCreateBuffer 4 buffer::create;
    PFN_vkDestroyBuffer 3 destroy::<vk::Buffer>;
    PFN_vkGetBufferMemoryRequirements 3 buffer::requirements;
    PFN_vkGetBufferMemoryRequirements2 3 buffer::requirements2;
    PFN_vkBindBufferMemory 4 buffer::bind;
    PFN_vkBindBufferMemory2 3 buffer::bind2;
    PFN_vkCreateBufferView 4 buffer::create_view;
    PFN_vkDestroyBufferView 3 destroy::<vk::BufferView>;

    PFN_vkCreateImage 4 image::create;
    PFN_vkDestroyImage 3 destroy::<vk::Image>;
    PFN_vkGetImageMemoryRequirements 3 image::requirements;
    PFN_vkGetImageMemoryRequirements2 3 image::requirements2;
    PFN_vkGetImageSparseMemoryRequirements 4 image::sparse_requirements;
    PFN_vkGetImageSparseMemoryRequirements2 4 image::sparse_requirements2;
    PFN_vkGetImageSubresourceLayout 4 image::layout;
    PFN_vkBindImageMemory 4 image::bind;
    PFN_vkBindImageMemory2 3 swapchain::bind_images;
    PFN_vkCreateImageView 4 view::create;
    PFN_vkDestroyImageView 3 destroy::<vk::ImageView>;
    PFN_vkCreateSampler 4 sampler::create;
    PFN_vkDestroySampler 3 destroy::<vk::Sampler>;
    PFN_vkCreateSamplerYcbcrConversion 4 sampler::create_conversion;
    PFN_vkDestroySamplerYcbcrConversion 3 sampler::destroy_conversion;

    PFN_vkCreateFence 4 sync::create_fence;
    PFN_vkDestroyFence 3 destroy::<vk::Fence>;
    PFN_vkResetFences 3 sync::reset_fences;
    PFN_vkGetFenceStatus 2 sync::fence_status;
    PFN_vkWaitForFences 5 sync::wait_for_fences;
    PFN_vkCreateEvent 4 sync::create_event;
    PFN_vkDestroyEvent 3 destroy::<vk::Event>;
    PFN_vkGetEventStatus 2 sync::event_status;
    PFN_vkSetEvent 2 sync::set_event;
    PFN_vkResetEvent 2 sync::reset_event;
    PFN_vkCreateSemaphore 4 sync::create_semaphore;
    PFN_vkDestroySemaphore 3 destroy::<vk::Semaphore>;
    PFN_vkCreateQueryPool 4 query::create;
    PFN_vkDestroyQueryPool 3 destroy::<vk::QueryPool>;
    PFN_vkGetQueryPoolResults 8 query::results;

    PFN_vkCreateDescriptorSetLayout 4 layout::create;
    PFN_vkDestroyDescriptorSetLayout 3 destroy::<vk::DescriptorSetLayout>;
    PFN_vkGetDescriptorSetLayoutSupport 3 layout::support;
    PFN_vkCreatePipelineLayout 4 layout::create_for_pipeline;
    PFN_vkDestroyPipelineLayout 3 destroy::<vk::PipelineLayout>;
    PFN_vkCreateDescriptorPool 4 set::create_pool;
    PFN_vkDestroyDescriptorPool 3 destroy::<vk::DescriptorPool>;
    PFN_vkResetDescriptorPool 3 set::reset_pool;
    PFN_vkAllocateDescriptorSets 3 set::allocate;
    PFN_vkFreeDescriptorSets 4 set::free;
    PFN_vkUpdateDescriptorSets 5 update::update;
    PFN_vkCreateDescriptorUpdateTemplate 4 update::create_template;
    PFN_vkDestroyDescriptorUpdateTemplate 3 destroy::<vk::DescriptorUpdateTemplate>;
    PFN_vkUpdateDescriptorSetWithTemplate 4 update::with_template;

    PFN_vkCreateShaderModule 4 shader::create_module;
    PFN_vkDestroyShaderModule 3 destroy::<vk::ShaderModule>;
    PFN_vkCreatePipelineCache 4 cache::create;
    PFN_vkDestroyPipelineCache 3 destroy::<vk::PipelineCache>;
    PFN_vkGetPipelineCacheData 4 cache::data;
    PFN_vkMergePipelineCaches 4 cache::merge;
    PFN_vkCreateGraphicsPipelines 6 pipeline::create_graphics;
    PFN_vkCreateComputePipelines 6 pipeline::create_compute;
    PFN_vkDestroyPipeline 3 destroy::<vk::Pipeline>;
    PFN_vkCreateRenderPass 4 render_pass::create;
    PFN_vkDestroyRenderPass 3 destroy::<vk::RenderPass>;
    PFN_vkGetRenderAreaGranularity 3 render_pass::granularity;
    PFN_vkCreateFramebuffer 4 render_pass::create_framebuffer;
    PFN_vkDestroyFramebuffer 3 destroy::<vk::Framebuffer>;

    PFN_vkCreateCommandPool 4 command::create_pool;
    PFN_vkDestroyCommandPool 3 destroy::<vk::CommandPool>;
    PFN_vkResetCommandPool 3 command::reset_pool;
    PFN_vkTrimCommandPool 3 command::trim_pool;
    PFN_vkAllocateCommandBuffers 3 command::allocate;
    PFN_vkFreeCommandBuffers 4 command::free;
    PFN_vkBeginCommandBuffer 2 command::begin;
    PFN_vkEndCommandBuffer 1 command::end;
    PFN_vkResetCommandBuffer 2 command::reset;
    PFN_vkCmdExecuteCommands 3 command::execute;
    PFN_vkCmdSetDeviceMask 2 command::set_device_mask;

    PFN_vkCmdBindPipeline 3 bind::pipeline;
    PFN_vkCmdBindDescriptorSets 8 bind::descriptor_sets;
    PFN_vkCmdPushConstants 6 bind::push_constants;
    PFN_vkCmdBindIndexBuffer 4 bind::index_buffer;
    PFN_vkCmdBindVertexBuffers 5 bind::vertex_buffers;
    PFN_vkCmdSetViewport 4 bind::viewports;
    PFN_vkCmdSetScissor 4 bind::scissors;
    PFN_vkCmdSetLineWidth 2 bind::line_width;
    PFN_vkCmdSetDepthBias 4 bind::depth_bias;
    PFN_vkCmdSetDepthBounds 3 bind::depth_bounds;
    PFN_vkCmdSetBlendConstants 2 bind::blend_constants;
    PFN_vkCmdSetStencilCompareMask 3 bind::stencil_compare_mask;
    PFN_vkCmdSetStencilWriteMask 3 bind::stencil_write_mask;
    PFN_vkCmdSetStencilReference 3 bind::stencil_reference;

    PFN_vkCmdBeginRenderPass 3 pass::begin;
    PFN_vkCmdNextSubpass 2 pass::next;
    PFN_vkCmdEndRenderPass 1 pass::end;
    PFN_vkCmdClearAttachments 5 pass::clear_attachments;
    PFN_vkCmdDraw 5 draw::direct;
    PFN_vkCmdDrawIndexed 6 draw::indexed;
    PFN_vkCmdDrawIndirect 5 draw::indirect::<false>;
    PFN_vkCmdDrawIndexedIndirect 5 draw::indirect::<true>;
    PFN_vkCmdDispatch 4 draw::dispatch;
    PFN_vkCmdDispatchBase 7 draw::dispatch_base;
    PFN_vkCmdDispatchIndirect 3 draw::dispatch_indirect;

    PFN_vkCmdCopyBuffer 5 transfer::copy_buffer;
    PFN_vkCmdUpdateBuffer 5 transfer::update_buffer;
    PFN_vkCmdFillBuffer 5 transfer::fill_buffer;
    PFN_vkCmdCopyBufferToImage 6 transfer::upload;
    PFN_vkCmdCopyImageToBuffer 6 transfer::download;
    PFN_vkCmdCopyImage 7 transfer::copy_image;
    PFN_vkCmdResolveImage 7 transfer::resolve_image;
    PFN_vkCmdBlitImage 8 transfer::blit_image;
    PFN_vkCmdClearColorImage 6 transfer::clear_color;
    PFN_vkCmdClearDepthStencilImage 6 transfer::clear_depth_stencil;

    PFN_vkCmdPipelineBarrier 10 order::barrier;
    PFN_vkCmdSetEvent 3 order::set_event::<true>;
    PFN_vkCmdResetEvent 3 order::set_event::<false>;
    PFN_vkCmdWaitEvents 11 order::wait_events;
    PFN_vkCmdBeginQuery 4 order::begin_query;
    PFN_vkCmdEndQuery 3 order::end_query;
    PFN_vkCmdResetQueryPool 4 order::reset_queries;
    PFN_vkCmdWriteTimestamp 4 order::write_timestamp;
    PFN_vkCmdCopyQueryPoolResults 8 order::copy_query_results;

    PFN_vkCreateSwapchainKHR 4 swapchain::create;
    PFN_vkDestroySwapchainKHR 3 destroy::<vk::SwapchainKHR>;
    PFN_vkGetSwapchainImagesKHR 4 swapchain::images;
    PFN_vkAcquireNextImageKHR 6 swapchain::acquire;
    PFN_vkAcquireNextImage2KHR 3 swapchain::acquire2;
    PFN_vkQueuePresentKHR 2 swapchain::present;
    PFN_vkGetDeviceGroupPresentCapabilitiesKHR 2 surface::group_capabilities;
    PFN_vkGetDeviceGroupSurfacePresentModesKHR 3 surface::group_modes;
}
