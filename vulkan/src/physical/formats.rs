//! Which images can be made.

use ash::vk::{self, FormatFeatureFlags as Feature, ImageCreateFlags as Create};
use ash::vk::{ImageType, ImageUsageFlags as Usage};

use super::limits;
use crate::abi::chained;
use crate::fault::{Result, done_or};
use crate::format::{self, Row};

const UNSUPPORTED: vk::Result = vk::Result::ERROR_FORMAT_NOT_SUPPORTED;

const ATTACHMENT: Feature = Feature::from_raw(
    Feature::COLOR_ATTACHMENT.as_raw() | Feature::DEPTH_STENCIL_ATTACHMENT.as_raw(),
);

/// Each usage, with the features of which it needs one.
const NEEDS: [(Usage, Feature); 5] = [
    (Usage::SAMPLED, Feature::SAMPLED_IMAGE),
    (Usage::STORAGE, Feature::STORAGE_IMAGE),
    (Usage::COLOR_ATTACHMENT, Feature::COLOR_ATTACHMENT),
    (Usage::DEPTH_STENCIL_ATTACHMENT, Feature::DEPTH_STENCIL_ATTACHMENT),
    (Usage::INPUT_ATTACHMENT, ATTACHMENT),
];

pub fn format(_: vk::PhysicalDevice, name: vk::Format, out: &mut vk::FormatProperties) {
    *out = format::features(name);
}

pub fn format2(_: vk::PhysicalDevice, name: vk::Format, out: &mut vk::FormatProperties2) {
    out.format_properties = format::features(name);
}

pub fn image(
    _: vk::PhysicalDevice,
    name: vk::Format,
    shape: ImageType,
    tiling: vk::ImageTiling,
    usage: Usage,
    flags: Create,
    out: &mut vk::ImageFormatProperties,
) -> Result {
    *out = vk::ImageFormatProperties::default();
    let is_linear = tiling == vk::ImageTiling::LINEAR;
    let all = format::features(name);
    let features = if is_linear { all.linear_tiling_features } else { all.optimal_tiling_features };
    done_or(!features.is_empty(), UNSUPPORTED)?;
    let row = Row::find(name)?;

    let known_flags = Create::MUTABLE_FORMAT
        | Create::CUBE_COMPATIBLE
        | Create::ALIAS
        | Create::TYPE_2D_ARRAY_COMPATIBLE
        | Create::EXTENDED_USAGE;
    // With extended usage, it is the formats of the views that must have the features.
    let is_up_to_views = flags.contains(Create::EXTENDED_USAGE) && !is_linear;
    let is_usable =
        NEEDS.iter().all(|&(used, one_of)| !usage.contains(used) || features.intersects(one_of));
    let fits_shape = match shape {
        ImageType::TYPE_1D => !is_linear && !row.texel.is_compressed(),
        ImageType::TYPE_3D => !is_linear && !row.is_depth_or_stencil(),
        _ => true,
    };
    done_or(
        known_flags.contains(flags) && (is_usable || is_up_to_views) && fits_shape,
        UNSUPPORTED,
    )?;

    let [width, height, depth] = match shape {
        ImageType::TYPE_1D => [limits::IMAGE_SIDE, 1, 1],
        ImageType::TYPE_3D => [limits::VOLUME_SIDE; 3],
        _ => [limits::IMAGE_SIDE, limits::IMAGE_SIDE, 1],
    };
    let has_samples = shape == ImageType::TYPE_2D
        && features.intersects(ATTACHMENT)
        && !flags.contains(Create::CUBE_COMPATIBLE)
        && !usage.contains(Usage::STORAGE);
    *out = vk::ImageFormatProperties {
        max_extent: vk::Extent3D { width, height, depth },
        max_mip_levels: if is_linear { 1 } else { width.ilog2() + 1 },
        max_array_layers: if is_linear || shape == ImageType::TYPE_3D { 1 } else { limits::LAYERS },
        sample_counts: if has_samples {
            limits::SAMPLE_COUNTS
        } else {
            vk::SampleCountFlags::TYPE_1
        },
        max_resource_size: 1 << 31,
    };
    Ok(())
}

pub unsafe fn image2(
    device: vk::PhysicalDevice,
    info: &vk::PhysicalDeviceImageFormatInfo2,
    out: &mut vk::ImageFormatProperties2,
) -> Result {
    let out = &mut out.image_format_properties;
    *out = vk::ImageFormatProperties::default();
    let external = chained::<vk::PhysicalDeviceExternalImageFormatInfo>(info.p_next);
    done_or(external.is_none_or(|external| external.handle_type.is_empty()), UNSUPPORTED)?;
    image(device, info.format, info.ty, info.tiling, info.usage, info.flags, out)
}

pub fn sparse(
    _: vk::PhysicalDevice,
    _: vk::Format,
    _: ImageType,
    _: vk::SampleCountFlags,
    _: Usage,
    _: vk::ImageTiling,
    count: &mut u32,
    _: *mut vk::SparseImageFormatProperties,
) {
    *count = 0;
}

pub fn sparse2(
    _: vk::PhysicalDevice,
    _: &vk::PhysicalDeviceSparseImageFormatInfo2,
    count: &mut u32,
    _: *mut vk::SparseImageFormatProperties2,
) {
    *count = 0;
}
