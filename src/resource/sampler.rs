//! Filtering and addressing state.

use crate::Result;
use crate::error::ensure;
use crate::names::named_enum;

named_enum! {
    /// How texels or mip levels are combined.
    #[derive(Default)]
    Filter "filter" {
        #[default]
        Nearest = "nearest",
        Linear = "linear",
    }
}

named_enum! {
    /// What lies outside a texture.
    #[derive(Default)]
    AddressMode "address mode" {
        #[default]
        ClampToEdge = "clamp-to-edge",
        Repeat = "repeat",
        MirrorRepeat = "mirror-repeat",
        /// Mirrors about zero, then clamps.
        MirrorOnce = "mirror-once",
        /// The sampler's border colour.
        Border = "border",
    }
}

named_enum! {
    /// A test of a new value, on the left, against a stored one.
    Compare "comparison" {
        Never = "never",
        Less = "less",
        Equal = "equal",
        LessEqual = "less-equal",
        Greater = "greater",
        NotEqual = "not-equal",
        GreaterEqual = "greater-equal",
        Always = "always",
    }
}

/// The part of a sampler that code is specialised on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SamplerState {
    pub min_filter: Filter,
    pub mag_filter: Filter,
    pub mip_filter: Filter,
    pub address: [AddressMode; 3],
    pub compare: Option<Compare>,
    /// 1 to 16. Above 1, all the filters are linear.
    pub anisotropy: u32,
    /// If so, only the first level is read.
    pub is_unnormalized: bool,
}

impl SamplerState {
    /// The state for a texture of integers, which are never blended.
    pub fn unfiltered(self) -> Self {
        let nearest = Filter::Nearest;
        Self {
            min_filter: nearest,
            mag_filter: nearest,
            mip_filter: nearest,
            anisotropy: 1,
            ..self
        }
    }
}

/// How a texture is filtered and addressed. It is a plain value, checked when it is bound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Sampler {
    pub(crate) state: SamplerState,
    pub(crate) border: [f32; 4],
    pub(crate) lod_bias: f32,
    pub(crate) min_lod: f32,
    pub(crate) max_lod: f32,
}

impl Default for Sampler {
    fn default() -> Self {
        Self::new(Filter::Nearest)
    }
}

impl Sampler {
    /// A sampler that clamps to the edge, and has one filter for texels and mip levels alike.
    pub const fn new(filter: Filter) -> Self {
        let state = SamplerState {
            min_filter: filter,
            mag_filter: filter,
            mip_filter: filter,
            address: [AddressMode::ClampToEdge; 3],
            compare: None,
            anisotropy: 1,
            is_unnormalized: false,
        };
        Self { state, border: [0.0; 4], lod_bias: 0.0, min_lod: 0.0, max_lod: 32.0 }
    }

    /// Sets the filter for texels smaller than a pixel.
    pub const fn min_filter(mut self, filter: Filter) -> Self {
        self.state.min_filter = filter;
        self
    }

    /// Sets the filter for texels larger than a pixel.
    pub const fn mag_filter(mut self, filter: Filter) -> Self {
        self.state.mag_filter = filter;
        self
    }

    /// Sets the filter between mip levels.
    pub const fn mip_filter(mut self, filter: Filter) -> Self {
        self.state.mip_filter = filter;
        self
    }

    /// Sets the address mode of every axis.
    pub const fn address(self, mode: AddressMode) -> Self {
        self.address_axes([mode; 3])
    }

    /// Sets the address modes of u, v and w.
    pub const fn address_axes(mut self, modes: [AddressMode; 3]) -> Self {
        self.state.address = modes;
        self
    }

    /// Sets the colour of [`AddressMode::Border`]. The default is transparent black.
    pub fn border(self, color: impl Into<[f32; 4]>) -> Self {
        Self { border: color.into(), ..self }
    }

    /// Makes this a comparison sampler, which tests the shader's reference against each texel.
    pub const fn compare(mut self, compare: Compare) -> Self {
        self.state.compare = Some(compare);
        self
    }

    /// Sets the most probes of anisotropic filtering, 1 to 16. Above 1, all filters must be linear.
    pub const fn anisotropy(mut self, probes: u32) -> Self {
        self.state.anisotropy = probes;
        self
    }

    /// Sets what is added to every level of detail, from -16 to 16.
    pub const fn lod_bias(self, bias: f32) -> Self {
        Self { lod_bias: bias, ..self }
    }

    /// Limits the level of detail. The default is 0 to 32. If they cross, `min` wins.
    pub const fn lod_clamp(self, min: f32, max: f32) -> Self {
        Self { min_lod: min, max_lod: max, ..self }
    }

    /// Sets whether coordinates count texels, and not from 0 to 1. Such a sampler must have the
    /// level of detail limited to 0, one filter and no anisotropy. Cubes still take a direction.
    pub const fn unnormalized(mut self, is_unnormalized: bool) -> Self {
        self.state.is_unnormalized = is_unnormalized;
        self
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let Self { state, lod_bias, min_lod, max_lod, .. } = *self;
        let SamplerState { min_filter, mag_filter, mip_filter, anisotropy, .. } = state;
        ensure!((1..=16).contains(&anisotropy), Resource, "anisotropy {anisotropy} is not 1 to 16");
        ensure!(
            anisotropy == 1 || [min_filter, mag_filter, mip_filter] == [Filter::Linear; 3],
            Resource,
            "anisotropy needs all three filters to be linear"
        );
        ensure!(lod_bias.abs() <= 16.0, Resource, "the LOD bias {lod_bias} is not -16 to 16");
        ensure!(
            !min_lod.is_nan() && !max_lod.is_nan(),
            Resource,
            "the LOD clamp {min_lod} to {max_lod} is not two numbers"
        );
        let is_plain =
            [min_lod, max_lod] == [0.0; 2] && min_filter == mag_filter && anisotropy == 1;
        ensure!(
            is_plain || !state.is_unnormalized,
            Resource,
            "unnormalized coordinates need the LOD clamp 0 to 0, one filter and no anisotropy"
        );
        Ok(())
    }
}
