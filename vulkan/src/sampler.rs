//! Samplers.

use ash::vk::{self, BorderColor, SamplerAddressMode};
use quadrille::{AddressMode, Compare, Filter};

use crate::abi::Allocator;
use crate::fault::{Fault, Result};
use crate::handle::{Handle, handle};
use crate::physical::limits::{ANISOTROPY, LOD_BIAS};

pub struct Sampler(pub quadrille::Sampler);

handle!(vk::Sampler => Sampler);

pub fn compare(operation: vk::CompareOp) -> Compare {
    match operation {
        vk::CompareOp::NEVER => Compare::Never,
        vk::CompareOp::LESS => Compare::Less,
        vk::CompareOp::EQUAL => Compare::Equal,
        vk::CompareOp::LESS_OR_EQUAL => Compare::LessEqual,
        vk::CompareOp::GREATER => Compare::Greater,
        vk::CompareOp::NOT_EQUAL => Compare::NotEqual,
        vk::CompareOp::GREATER_OR_EQUAL => Compare::GreaterEqual,
        _ => Compare::Always,
    }
}

pub fn filter(is_linear: bool) -> Filter {
    if is_linear { Filter::Linear } else { Filter::Nearest }
}

fn address(mode: SamplerAddressMode) -> AddressMode {
    match mode {
        SamplerAddressMode::REPEAT => AddressMode::Repeat,
        SamplerAddressMode::MIRRORED_REPEAT => AddressMode::MirrorRepeat,
        SamplerAddressMode::CLAMP_TO_BORDER => AddressMode::Border,
        SamplerAddressMode::MIRROR_CLAMP_TO_EDGE => AddressMode::MirrorOnce,
        _ => AddressMode::ClampToEdge,
    }
}

fn border(color: BorderColor) -> [f32; 4] {
    match color {
        BorderColor::FLOAT_OPAQUE_BLACK | BorderColor::INT_OPAQUE_BLACK => [0.0, 0.0, 0.0, 1.0],
        BorderColor::FLOAT_OPAQUE_WHITE | BorderColor::INT_OPAQUE_WHITE => [1.0; 4],
        _ => [0.0; 4],
    }
}

pub fn create(
    _: vk::Device,
    info: &vk::SamplerCreateInfo,
    _: Allocator,
    out: &mut vk::Sampler,
) -> Result {
    let filters = [
        info.min_filter == vk::Filter::LINEAR,
        info.mag_filter == vk::Filter::LINEAR,
        info.mipmap_mode == vk::SamplerMipmapMode::LINEAR,
    ]
    .map(filter);
    let [min, mag, mip] = filters;
    let mut sampler = quadrille::Sampler::new(min)
        .mag_filter(mag)
        .mip_filter(mip)
        .address_axes([info.address_mode_u, info.address_mode_v, info.address_mode_w].map(address))
        .border(border(info.border_color))
        .lod_bias(info.mip_lod_bias.clamp(-LOD_BIAS, LOD_BIAS))
        .lod_clamp(info.min_lod, info.max_lod)
        .unnormalized(info.unnormalized_coordinates != vk::FALSE);
    if info.compare_enable != vk::FALSE {
        sampler = sampler.compare(compare(info.compare_op));
    }
    // Vulkan leaves open what anisotropy does to other filters.
    if info.anisotropy_enable != vk::FALSE && filters == [Filter::Linear; 3] {
        sampler = sampler.anisotropy((info.max_anisotropy as u32).clamp(1, ANISOTROPY));
    }
    *out = Handle::create(Sampler(sampler));
    Ok(())
}

pub fn create_conversion(
    _: vk::Device,
    _: &vk::SamplerYcbcrConversionCreateInfo,
    _: Allocator,
    _: &mut vk::SamplerYcbcrConversion,
) -> Result {
    Err(Fault::invalid("the feature samplerYcbcrConversion is not supported"))
}

/// None can have been made.
pub fn destroy_conversion(_: vk::Device, _: vk::SamplerYcbcrConversion, _: Allocator) {}
