//! The state that either a pipeline or a command can set.

use ash::vk::{self, DynamicState as Part};

use crate::physical::limits::VIEWPORTS;

/// Each pair is for front faces and for back faces.
#[derive(Clone, Default)]
pub struct Dynamic {
    pub viewports: [vk::Viewport; VIEWPORTS],
    pub scissors: [vk::Rect2D; VIEWPORTS],
    pub blend_constants: [f32; 4],
    pub depth_bias: quadrille::DepthBias,
    pub stencil_compare_masks: [u8; 2],
    pub stencil_write_masks: [u8; 2],
    pub stencil_references: [u8; 2],
}

impl Dynamic {
    /// Takes all of a pipeline's state but the parts that it leaves to commands.
    pub fn adopt(&mut self, fixed: &Self, dynamic: &[Part]) {
        fn take<T: Copy>(own: &mut T, fixed: &T, is_dynamic: bool) {
            if !is_dynamic {
                *own = *fixed;
            }
        }
        let has = |part| dynamic.contains(&part);
        take(&mut self.viewports, &fixed.viewports, has(Part::VIEWPORT));
        take(&mut self.scissors, &fixed.scissors, has(Part::SCISSOR));
        take(&mut self.blend_constants, &fixed.blend_constants, has(Part::BLEND_CONSTANTS));
        take(&mut self.depth_bias, &fixed.depth_bias, has(Part::DEPTH_BIAS));
        take(
            &mut self.stencil_compare_masks,
            &fixed.stencil_compare_masks,
            has(Part::STENCIL_COMPARE_MASK),
        );
        take(
            &mut self.stencil_write_masks,
            &fixed.stencil_write_masks,
            has(Part::STENCIL_WRITE_MASK),
        );
        take(&mut self.stencil_references, &fixed.stencil_references, has(Part::STENCIL_REFERENCE));
    }
}

/// The library counts the constant part in whole steps.
pub fn depth_bias(constant: f32, clamp: f32, slope_scale: f32) -> quadrille::DepthBias {
    let finite = |number: f32| number.clamp(f32::MIN, f32::MAX);
    quadrille::DepthBias {
        constant: constant.round() as i32,
        slope_scale: finite(slope_scale),
        clamp: finite(clamp),
    }
}
