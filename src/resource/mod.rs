//! Buffers, textures, samplers and their formats.
//!
//! A command [claims](Claim) the parts of resources that it reads and writes for as long as it
//! runs, and reaches their [`Memory`] directly.

mod blocks;
mod buffer;
mod bytes;
mod derived;
mod encoding;
#[cfg(feature = "image")]
mod files;
mod format;
mod huge_pages;
mod image;
mod lock;
mod memory;
mod mips;
mod packing;
mod region;
mod sampler;
mod texture;
mod upload;
mod vertex_format;
mod view;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use self::image::*;
pub use buffer::Buffer;
pub(crate) use bytes::{Bytes, check_buffer_size};
pub(crate) use derived::{Apron, Derived, FilterCopy};
pub(crate) use encoding::*;
#[cfg(feature = "image")]
pub use files::TextureLoader;
pub use format::Format;
pub(crate) use lock::{Claim, Held, Lock, Subresources, ranges_meet};
pub(crate) use memory::Memory;
pub(crate) use mips::positions;
pub(crate) use region::Area;
pub use region::TextureRegion;
pub(crate) use sampler::SamplerState;
pub use sampler::{AddressMode, Compare, Filter, Sampler};
pub(crate) use texture::{MAX_LAYERS, check_samples};
pub use texture::{Texture, TextureBuilder, TextureDimension};
pub use vertex_format::VertexFormat;
pub(crate) use view::View;
pub use view::{Swizzle, TextureView};

/// Locks plain data, which stays usable whatever happened to an earlier holder.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
