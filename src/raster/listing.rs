//! The text of a pass's kernels.

use rustc_hash::FxHashSet;

use super::plan::program_keys;
use crate::jit::{Draft, Notation};
use crate::pass::Settings;
use crate::{Cpu, Pass, Result};

pub fn listing(pass: &Pass, settings: Settings, notation: Notation) -> Result<String> {
    let cpu = if matches!(notation, Notation::Aarch64) { Cpu::Baseline } else { settings.cpu };
    let settings = Settings { cpu, ..settings };
    let mut seen = FxHashSet::default();
    let draws = pass.draws.iter().map(|draw| &draw.pipeline).zip(program_keys(pass, settings));
    let distinct = draws
        .filter(|(pipeline, key)| seen.insert((std::sync::Arc::as_ptr(pipeline), key.clone())));
    distinct
        .map(|(pipeline, key)| Draft::new(pipeline, &key).text(pipeline, &key, notation))
        .collect()
}
