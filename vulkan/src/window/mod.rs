//! Surfaces and swapchains.

pub mod surface;
pub mod swapchain;
#[cfg(target_os = "linux")]
pub mod x11;
