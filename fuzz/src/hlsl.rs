//! The target for the HLSL compiler.

use std::sync::LazyLock;

use quadrille::ir::front::{self, Language, Options};

use crate::cases::Cases;
use crate::mutate::shown;

static CASES: LazyLock<Cases> =
    LazyLock::new(|| Cases::read("hlsl", &["hlsl"]).expect("the HLSL cases can be read"));

/// HLSL never panics. What compiles has passed the validator.
pub fn hlsl(bytes: &[u8]) -> bool {
    shown(front::compile(Language::Hlsl, &CASES.source(bytes), &Options::default())).is_some()
}
