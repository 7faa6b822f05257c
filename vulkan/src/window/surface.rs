//! Surfaces, and what can be presented to them.

use ash::vk::{self, ImageUsageFlags as Usage};

use crate::abi::{Allocator, enumerate};
use crate::fault::Result;
use crate::handle::{Handle, handle};
use crate::physical::limits::IMAGE_SIDE;

/// Somewhere to show pictures.
pub trait Window: Send + Sync {
    fn size(&self) -> Result<vk::Extent2D>;

    /// Shows packed rows of blue, green, red and alpha.
    fn show(&self, pixels: &[u8], size: vk::Extent2D) -> Result;
}

/// A headless one has no window.
pub struct Surface(pub Option<Box<dyn Window>>);

handle!(vk::SurfaceKHR => Surface);

impl Surface {
    /// `None` if the swapchain decides it.
    pub fn size(&self) -> Result<Option<vk::Extent2D>> {
        self.0.as_ref().map(|window| window.size()).transpose()
    }
}

pub fn create_headless(
    _: vk::Instance,
    _: &vk::HeadlessSurfaceCreateInfoEXT,
    _: Allocator,
    out: &mut vk::SurfaceKHR,
) -> Result {
    *out = Handle::create(Surface(None));
    Ok(())
}

pub unsafe fn destroy(_: vk::Instance, surface: vk::SurfaceKHR, _: Allocator) {
    surface.release();
}

pub fn support(
    _: vk::PhysicalDevice,
    _family: u32,
    _: vk::SurfaceKHR,
    out: &mut vk::Bool32,
) -> Result {
    *out = vk::TRUE;
    Ok(())
}

pub fn capabilities(
    _: vk::PhysicalDevice,
    surface: &Surface,
    out: &mut vk::SurfaceCapabilitiesKHR,
) -> Result {
    let size = surface.size()?;
    let size_or = |side| size.unwrap_or(vk::Extent2D { width: side, height: side });
    *out = vk::SurfaceCapabilitiesKHR {
        min_image_count: 2,
        max_image_count: 8,
        current_extent: size_or(u32::MAX),
        min_image_extent: size_or(1),
        max_image_extent: size_or(IMAGE_SIDE),
        max_image_array_layers: 1,
        supported_transforms: vk::SurfaceTransformFlagsKHR::IDENTITY,
        current_transform: vk::SurfaceTransformFlagsKHR::IDENTITY,
        supported_composite_alpha: vk::CompositeAlphaFlagsKHR::OPAQUE,
        supported_usage_flags: Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST
            | Usage::SAMPLED
            | Usage::STORAGE
            | Usage::COLOR_ATTACHMENT
            | Usage::INPUT_ATTACHMENT,
    };
    Ok(())
}

pub unsafe fn formats(
    _: vk::PhysicalDevice,
    _: vk::SurfaceKHR,
    count: &mut u32,
    out: *mut vk::SurfaceFormatKHR,
) -> Result {
    let color_space = vk::ColorSpaceKHR::SRGB_NONLINEAR;
    let formats = [vk::Format::B8G8R8A8_SRGB, vk::Format::B8G8R8A8_UNORM];
    enumerate(&formats.map(|format| vk::SurfaceFormatKHR { format, color_space }), count, out)
}

/// Either shows each picture as soon as it is drawn.
pub unsafe fn present_modes(
    _: vk::PhysicalDevice,
    _: vk::SurfaceKHR,
    count: &mut u32,
    out: *mut vk::PresentModeKHR,
) -> Result {
    enumerate(&[vk::PresentModeKHR::FIFO, vk::PresentModeKHR::IMMEDIATE], count, out)
}

pub unsafe fn present_rectangles(
    _: vk::PhysicalDevice,
    surface: &Surface,
    count: &mut u32,
    out: *mut vk::Rect2D,
) -> Result {
    let extent = surface.size()?.unwrap_or(vk::Extent2D { width: IMAGE_SIDE, height: IMAGE_SIDE });
    enumerate(&[extent.into()], count, out)
}

pub fn group_capabilities(
    _: vk::Device,
    out: &mut vk::DeviceGroupPresentCapabilitiesKHR,
) -> Result {
    out.present_mask = std::array::from_fn(|device| u32::from(device == 0));
    out.modes = vk::DeviceGroupPresentModeFlagsKHR::LOCAL;
    Ok(())
}

pub fn group_modes(
    _: vk::Device,
    _: vk::SurfaceKHR,
    out: &mut vk::DeviceGroupPresentModeFlagsKHR,
) -> Result {
    *out = vk::DeviceGroupPresentModeFlagsKHR::LOCAL;
    Ok(())
}
