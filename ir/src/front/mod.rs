//! Front ends: each turns one language into validated modules.

mod options;

pub use options::{Includes, Options, Profile, StageKind};
