//! What can be bound to a shader.

use crate::shader::Class;
use crate::{Buffer, Constants, Sampler, Texture, TextureView};

macro_rules! resources {
    ($($(#[$doc:meta])* $variant:ident($ty:ident),)*) => {
        /// Something that can be bound to a shader. References convert into it.
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub enum Resource<'a> {
            /// Leaves a slot empty on purpose. A buffer or a texture then reads as zeros and drops
            /// writes, and a sampler is linear and clamps.
            None,
            $($(#[$doc])* $variant(&'a $ty),)*
        }

        $(impl<'a> From<&'a $ty> for Resource<'a> {
            fn from(resource: &'a $ty) -> Self {
                Self::$variant(resource)
            }
        })*
    };
}

resources! {
    /// A constant, raw or structured buffer; or with [a format](Buffer::typed), a typed one.
    Buffer(Buffer),
    /// A constant buffer that was filled in by name.
    Constants(Constants),
    /// A whole texture or typed buffer.
    Texture(Texture),
    /// Part of a texture.
    View(TextureView),
    /// A sampler.
    Sampler(Sampler),
}

impl Resource<'_> {
    /// Whether it can stand in a declaration of this class.
    pub(crate) fn suits(&self, class: Class) -> bool {
        match self {
            Self::None => true,
            Self::Buffer(buffer) if buffer.element_format.is_some() => class == Class::Texture,
            Self::Buffer(_) | Self::Constants(_) => class == Class::Buffer,
            Self::Texture(_) | Self::View(_) => class == Class::Texture,
            Self::Sampler(_) => class == Class::Sampler,
        }
    }
}

/// The resource for one declaration.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub resource: Resource<'a>,
    /// For a buffer with a dynamic offset: that, and the bytes from there.
    pub window: Option<[u32; 2]>,
}
