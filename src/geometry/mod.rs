//! From clip space to shapes on the screen. Both back ends share this set-up.

mod planes;

pub use planes::*;
