//! A Vulkan 1.1 driver that runs on the CPU, through the `quadrille` library.
//!
//! The shared library is an installable driver for Vulkan's loader. A Rust program can instead link
//! this crate in and start from [`entry`], with no loader at all.
//!
//! Each Vulkan object has a file, with the entry points that concern it. `command` reads what is
//! recorded into values of our own, and `replay` turns those into the library's commands on the
//! queue's thread.
//!
//! Every `unsafe fn` here has one contract: its pointers and handles are as the Vulkan specification
//! demands of the program. Those functions read them, and what they hand on is safe Rust.

#![warn(missing_docs)]
#![allow(unsafe_op_in_unsafe_fn, reason = "the one contract above is the reason for each")]
#![allow(clippy::too_many_arguments, reason = "Vulkan fixes the signatures")]

mod abi;
mod bridge;
mod buffer;
mod command;
mod descriptor;
mod device;
mod entry_points;
mod fault;
mod format;
mod handle;
mod image;
mod instance;
mod memory;
mod physical;
mod pipeline;
mod query;
mod queue;
mod render_pass;
mod replay;
mod sampler;
mod settings;
mod signal;
mod submit;
mod sync;
mod view;
mod window;

pub use ash;

/// The driver's entry points, to use in place of the loader's.
pub fn entry() -> ash::Entry {
    let get_instance_proc_addr = entry_points::vk_icdGetInstanceProcAddr;
    // SAFETY: the function is Vulkan's `vkGetInstanceProcAddr`, and is never unloaded.
    unsafe { ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr }) }
}
