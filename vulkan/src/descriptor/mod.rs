//! Descriptor sets, which become the library's bind groups when they are first bound.

pub mod layout;
pub mod set;
pub mod update;
