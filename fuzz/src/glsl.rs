//! The target for the GLSL compiler.

use std::sync::LazyLock;

use quadrille::ir::front::{self, Language, Options};

use crate::cases::Cases;
use crate::mutate::shown;

static CASES: LazyLock<Cases> = LazyLock::new(|| {
    Cases::read("glsl", &["frag", "glsl", "comp"]).expect("the GLSL cases can be read")
});

/// GLSL never panics. What compiles has passed the validator. The stage follows from the
/// words that it uses.
pub fn glsl(bytes: &[u8]) -> bool {
    shown(front::compile(Language::Glsl, &CASES.source(bytes), &Options::default())).is_some()
}
