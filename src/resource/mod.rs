//! Buffers, textures, samplers and their formats.
//!
//! A handle holds its contents in an `Arc` behind a lock. Whoever reads takes a snapshot by
//! cloning the `Arc`, and whoever writes copies the contents first if a snapshot is still alive.

mod blocks;
mod buffer;
mod derived;
mod encoding;
#[cfg(feature = "image")]
mod files;
mod format;
mod huge_pages;
mod image;
mod mips;
mod sampler;
mod texture;
mod transfer;
mod vertex_format;
mod view;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use self::image::*;
pub use buffer::Buffer;
pub(crate) use buffer::Bytes;
pub(crate) use derived::{Apron, Derived, FilterCopy};
pub(crate) use encoding::*;
#[cfg(feature = "image")]
pub use files::TextureLoader;
pub use format::Format;
pub(crate) use sampler::SamplerState;
pub use sampler::{AddressMode, Compare, Filter, Sampler};
pub(crate) use texture::{Contents, check_samples};
pub use texture::{Texture, TextureBuilder, TextureDimension};
pub use vertex_format::VertexFormat;
pub use view::TextureView;
pub(crate) use view::View;

/// Locks plain data, which stays usable whatever happened to an earlier holder.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
