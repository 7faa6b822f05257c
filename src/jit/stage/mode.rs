//! Divides the pixel stage's work between the rasterizer and the pixel kernel.

use crate::ir::SystemValue;
use crate::jit::format::masked_bits;
use crate::pipeline::{DepthState, Linked, MAX_COLORS, StencilSide};
use crate::{Compare, Format};

/// What code is specialised on, of a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attachments {
    pub colors: [Option<Format>; MAX_COLORS],
    pub depth: Option<Format>,
    pub has_stencil: bool,
    pub samples: u32,
}

/// Who runs the depth and stencil tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tests {
    /// The rasterizer, which can do only depth and counts nothing.
    Rasterizer,
    /// The kernel, before the shader.
    Early,
    /// The kernel, after the shader.
    Late,
}

#[derive(Clone, Copy, Debug)]
pub struct PixelMode {
    pub attachments: Attachments,
    pub tests: Tests,
    pub depth: Option<DepthState>,
    pub stencil: Option<[StencilSide; 2]>,
    /// The rasterizer's depth test: the real one, or one that drops what would surely fail it.
    pub raster_depth: Option<DepthState>,
    /// The formats of the colour targets that it writes.
    pub written: [Option<Format>; MAX_COLORS],
    /// Whether each sample that passes is wholly replaced, so that only the last to pass needs shading.
    pub is_opaque: bool,
    /// Whether it would be opaque but for dropping samples, and the nearest sample always wins, so
    /// that its triangles may be drawn in any order.
    pub is_sortable: bool,
    pub per_sample: bool,
    /// Whether a query counts its samples and invocations.
    pub counts: bool,
    has_effects: bool,
}

impl PixelMode {
    pub fn new(pipeline: &Linked, attachments: Attachments, counts: bool) -> Self {
        let state = &pipeline.state;
        let facts = pipeline.pixel.as_ref().map(|pixel| pixel.facts()).unwrap_or_default();
        let drops_samples = facts.discards || facts.writes_coverage || state.alpha_to_coverage;
        let is_forced = pipeline.pixel.as_ref().is_some_and(|pixel| pixel.module().early_tests);
        let depth = state.depth.filter(|_| attachments.depth.is_some());
        let stencil = state.stencil_sides().filter(|_| attachments.has_stencil);
        let sees_failures = stencil.is_some() || counts;
        let bears_on_tests = drops_samples || facts.depth_output.is_some() || facts.must_run();
        let tests = match (is_forced || !bears_on_tests, sees_failures) {
            (true, false) => Tests::Rasterizer,
            (true, true) => Tests::Early,
            (false, _) => Tests::Late,
        };
        let can_reject =
            |depth: &DepthState| fails_for_good(*depth, facts.depth_output, attachments.samples);
        let raster_depth = match tests {
            Tests::Rasterizer => depth,
            _ if sees_failures || facts.must_run() => None,
            _ => depth.filter(can_reject).map(|depth| DepthState { write: false, ..depth }),
        };
        let written: [Option<Format>; MAX_COLORS] = std::array::from_fn(|slot| {
            attachments.colors[slot]
                .filter(|_| pipeline.colors[slot].is_some() && state.write_masks[slot].0 != 0)
        });
        let is_replaced = |slot: usize| {
            let whole = |format| {
                masked_bits(format, state.write_masks[slot].0) == [0; 4]
                    && state.blends[slot].is_none()
            };
            written[slot] == attachments.colors[slot] && written[slot].is_none_or(whole)
        };
        let replaces = state.logic_op.is_none() && (0..MAX_COLORS).all(is_replaced);
        let is_opaque = tests == Tests::Rasterizer
            && replaces
            && !(drops_samples || facts.per_sample || facts.must_run());
        let with_ties = match depth.filter(|depth| depth.write).map(|depth| depth.compare) {
            Some(Compare::Less | Compare::LessEqual) => Some(Compare::LessEqual),
            Some(Compare::Greater | Compare::GreaterEqual) => Some(Compare::GreaterEqual),
            _ => None,
        };
        let sorted_test =
            with_ties.filter(|_| tests == Tests::Late && replaces && raster_depth.is_some());
        let raster_depth =
            sorted_test.map(|compare| DepthState { compare, write: false }).or(raster_depth);
        let is_sortable = sorted_test.is_some();
        let per_sample = facts.per_sample;
        Self {
            attachments,
            tests,
            depth,
            stencil,
            raster_depth,
            written,
            is_opaque,
            is_sortable,
            per_sample,
            counts,
            has_effects: facts.has_effects,
        }
    }

    pub fn needs_kernel(&self) -> bool {
        self.has_effects
            || self.tests != Tests::Rasterizer
            || self.written.iter().any(Option::is_some)
    }
}

/// Whether a sample that fails the test now, with the interpolated depth, must also fail it later
/// in the same draw with the shader's depth.
fn fails_for_good(depth: DepthState, output: Option<SystemValue>, samples: u32) -> bool {
    match (output, depth.compare) {
        (None, compare) => compare != Compare::NotEqual || !depth.write,
        (Some(SystemValue::DepthGreaterEqual), Compare::Less | Compare::LessEqual) => samples == 1,
        (Some(SystemValue::DepthLessEqual), Compare::Greater | Compare::GreaterEqual) => {
            samples == 1
        }
        _ => false,
    }
}
