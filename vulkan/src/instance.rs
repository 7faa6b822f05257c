//! Instances, and the extensions of instances and devices.

use std::ffi::{CStr, c_char};
use std::sync::Arc;

use ash::{ext, khr, vk};

use crate::abi::{self, Allocator, array, enumerate, enumerate_into};
use crate::fault::{Fault, Result, done_or};
use crate::handle::{Handle, LoaderData, handle};

pub const API_VERSION: u32 = vk::API_VERSION_1_1;

/// An extension's name and revision.
pub type Extension = (&'static CStr, u32);

const EXTENSIONS: &[Extension] = &[
    (khr::get_physical_device_properties2::NAME, 2),
    (khr::surface::NAME, 25),
    (ext::headless_surface::NAME, 1),
    #[cfg(target_os = "linux")]
    (khr::xcb_surface::NAME, 6),
    #[cfg(target_os = "linux")]
    (khr::xlib_surface::NAME, 6),
];

#[repr(C)]
#[derive(Default)]
pub struct Instance {
    loader: LoaderData,
    physical_device: Arc<PhysicalDevice>,
}

/// The processor. All that is known of it is constant.
#[repr(C)]
#[derive(Default)]
pub struct PhysicalDevice(LoaderData);

handle!(vk::Instance => Instance);
handle!(vk::PhysicalDevice => PhysicalDevice);

pub unsafe fn create(
    info: &vk::InstanceCreateInfo,
    _: Allocator,
    out: &mut vk::Instance,
) -> Result {
    let names = array(info.pp_enabled_extension_names, info.enabled_extension_count);
    check_extensions(names, EXTENSIONS)?;
    *out = Handle::create(Instance::default());
    Ok(())
}

pub fn version(out: &mut u32) -> Result {
    *out = API_VERSION;
    Ok(())
}

pub fn layers(count: &mut u32, _: *mut vk::LayerProperties) -> Result {
    *count = 0;
    Ok(())
}

pub unsafe fn extensions(
    layer: *const c_char,
    count: &mut u32,
    out: *mut vk::ExtensionProperties,
) -> Result {
    list_extensions(EXTENSIONS, layer, count, out)
}

pub unsafe fn list_extensions(
    offered: &[Extension],
    layer: *const c_char,
    count: &mut u32,
    out: *mut vk::ExtensionProperties,
) -> Result {
    done_or(layer.is_null(), vk::Result::ERROR_LAYER_NOT_PRESENT)?;
    enumerate_into(offered, count, out, |slot, (name, spec_version)| {
        *slot = vk::ExtensionProperties { extension_name: abi::name(name), spec_version };
    })
}

pub unsafe fn check_extensions(names: &[*const c_char], offered: &[Extension]) -> Result {
    for name in names.iter().map(|&name| CStr::from_ptr(name)) {
        if !offered.iter().any(|&(known, _)| known == name) {
            let reason = format!("the extension {name:?} is not supported");
            return Err(Fault::new(vk::Result::ERROR_EXTENSION_NOT_PRESENT, reason));
        }
    }
    Ok(())
}

pub unsafe fn physical_devices(
    instance: &Instance,
    count: &mut u32,
    out: *mut vk::PhysicalDevice,
) -> Result {
    enumerate(&[Handle::of(&instance.physical_device)], count, out)
}

pub unsafe fn physical_device_groups(
    instance: &Instance,
    count: &mut u32,
    out: *mut vk::PhysicalDeviceGroupProperties,
) -> Result {
    enumerate_into(&[Handle::of(&instance.physical_device)], count, out, |group, device| {
        group.physical_device_count = 1;
        group.physical_devices[0] = device;
        group.subset_allocation = vk::FALSE;
    })
}
