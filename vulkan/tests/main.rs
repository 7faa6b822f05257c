//! The driver's tests. They link it in, and call it through `ash` with no loader.

#![allow(unsafe_op_in_unsafe_fn, reason = "nearly every line is a call of Vulkan")]

mod compute;
mod device;
mod draws;
mod formats;
mod harness;
mod passes;
mod process;
mod sync;
mod transfers;
