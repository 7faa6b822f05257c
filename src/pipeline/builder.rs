//! Describes a pipeline, and checks everything about it that does not depend on a pass.

use super::link::{colors, link, registers};
use super::*;
use crate::error::{ensure, refuse};
use crate::ir::{Binding, Model, Stage, SystemValue};
use crate::{Compare, Result};

/// The registers that a shader model 4.0 vertex shader can hand straight to a pixel shader.
const MODEL_4_0_INPUTS: u32 = 16;

/// The description of a [`Pipeline`](crate::Pipeline) to be made. Its defaults are WebGPU's.
#[derive(Clone, Debug)]
#[must_use]
pub struct PipelineBuilder {
    vertex: Shader,
    geometry: Option<Shader>,
    pixel: Option<Shader>,
    layouts: Vec<VertexLayout>,
    state: State,
    depth_bias: DepthBias,
    allows_unmatched: bool,
    /// A colour target that was named but cannot exist.
    bad_target: Option<usize>,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $ty:ty;)*) => {$(
        $(#[$doc])*
        pub fn $field(mut self, $field: $ty) -> Self {
            self.state.$field = $field.into();
            self
        }
    )*};
}

impl PipelineBuilder {
    pub(crate) fn new(vertex: &Shader) -> Self {
        Self {
            vertex: vertex.clone(),
            geometry: None,
            pixel: None,
            layouts: Vec::new(),
            state: State::default(),
            depth_bias: DepthBias::default(),
            allows_unmatched: false,
            bad_target: None,
        }
    }

    /// Adds a geometry shader.
    pub fn geometry(self, shader: &Shader) -> Self {
        Self { geometry: Some(shader.clone()), ..self }
    }

    /// Adds a pixel shader. Without one, only depth and stencil are tested and written.
    pub fn pixel(self, shader: &Shader) -> Self {
        Self { pixel: Some(shader.clone()), ..self }
    }

    /// Describes the next vertex buffer.
    pub fn vertex_buffer(mut self, layout: VertexLayout) -> Self {
        self.layouts.push(layout);
        self
    }

    setters! {
        /// Sets how vertices join. The default is a triangle list.
        topology: Topology;
        /// Sets whether the all-ones index starts a new strip, as it does by default. If not, it
        /// is an index like any other.
        primitive_restart: bool;
        /// Sets which triangles are dropped. By default none are.
        cull: Cull;
        /// Sets the winding of front faces. The default is counter-clockwise.
        front_face: FrontFace;
        /// Sets whether triangles are filled, as they are by default.
        fill: FillMode;
        /// Sets how lines are rasterized. By default they are aliased.
        line_mode: LineMode;
        /// Sets whether the near and far planes clip, as they do by default. If not, depth is
        /// clamped.
        depth_clip: bool;
        /// Sets the samples that may be covered. By default all may.
        sample_mask: u32;
        /// Sets whether the first colour's alpha removes samples.
        alpha_to_coverage: bool;
        /// Turns the stencil test on.
        stencil: Stencil;
        /// Joins outputs and targets bit by bit. Every target must hold unsigned integers.
        logic_op: LogicOp;
    }

    /// Turns the depth test on, and says whether samples that pass store their depth.
    pub fn depth(mut self, compare: Compare, write: bool) -> Self {
        self.state.depth = Some(DepthState { compare, write });
        self
    }

    /// Gives back faces stencil masks of their own. By default they have those of the [`Stencil`].
    pub fn back_stencil_masks(mut self, read: u8, write: u8) -> Self {
        self.state.back_stencil_masks = Some([read, write]);
        self
    }

    /// Sets whether a stage may read what the stage before does not output, which is then 0, or
    /// outputs as another type, which is then its bits. By default the pipeline is refused.
    pub fn allow_unmatched_inputs(self, allows_unmatched: bool) -> Self {
        Self { allows_unmatched, ..self }
    }

    /// Sets the depth bias of triangles.
    pub fn depth_bias(self, depth_bias: DepthBias) -> Self {
        Self { depth_bias, ..self }
    }

    /// Sets the blending of every colour target. By default outputs replace what is there.
    pub fn blend(mut self, blend: impl Into<Option<Blend>>) -> Self {
        self.state.blends = [blend.into(); MAX_COLORS];
        self
    }

    /// Sets the blending of one colour target.
    pub fn target_blend(mut self, target: usize, blend: impl Into<Option<Blend>>) -> Self {
        match self.state.blends.get_mut(target) {
            Some(slot) => *slot = blend.into(),
            None => self.bad_target = Some(target),
        }
        self
    }

    /// Sets the channels that may change in every colour target. By default all may.
    pub fn write_mask(mut self, mask: ColorWrites) -> Self {
        self.state.write_masks = [mask; MAX_COLORS];
        self
    }

    /// Sets the channels that may change in one colour target.
    pub fn target_write_mask(mut self, target: usize, mask: ColorWrites) -> Self {
        match self.state.write_masks.get_mut(target) {
            Some(slot) => *slot = mask,
            None => self.bad_target = Some(target),
        }
        self
    }

    /// Checks the description and links the stages.
    pub(crate) fn link(self) -> Result<Linked> {
        let Self {
            vertex,
            geometry,
            pixel,
            layouts,
            mut state,
            depth_bias,
            allows_unmatched,
            bad_target,
        } = self;
        if let Some(target) = bad_target {
            refuse!(
                Pipeline,
                "there is no colour target {target}: a pass has at most {MAX_COLORS}"
            );
        }
        state.blends = state.blends.map(|blend| blend.map(Blend::without_ignored_factors));
        state.alpha_to_coverage &= pixel.as_ref().is_some_and(|p| !p.facts().writes_coverage);
        let mut linked = Linked {
            vertex,
            geometry,
            pixel,
            state,
            depth_bias,
            fetches: Vec::new(),
            geometry_inputs: Vec::new(),
            pixel_inputs: Vec::new(),
            colors: [None; MAX_COLORS],
        };
        check_stages(&linked)?;
        linked.fetches = vertex::fetches(linked.vertex.module(), &layouts)?;
        if let Some(geometry) = &linked.geometry {
            linked.geometry_inputs =
                link(linked.vertex.module(), geometry.module(), allows_unmatched)?;
        }
        if let Some(pixel) = &linked.pixel {
            linked.pixel_inputs =
                link(linked.last_vertex_stage().module(), pixel.module(), allows_unmatched)?;
            linked.colors = colors(pixel.module());
        }
        check_state(&linked)?;
        Ok(linked)
    }
}

fn check_stages(linked: &Linked) -> Result<()> {
    for (shader, slot) in linked.stages().into_iter().zip(crate::shader::STAGES) {
        let Some(shader) = shader else { continue };
        let (name, is) = (shader.name(), shader.stage());
        ensure!(
            is == slot,
            Pipeline,
            "`{name}` is a {is} shader, but is used as the {slot} shader"
        );
    }
    let last = linked.last_vertex_stage();
    let position = Binding::System(SystemValue::Position);
    let has_position = last.module().outputs.iter().any(|port| port.binding == position);
    ensure!(has_position, Pipeline, "`{}` does not output a position", last.name());
    if let Stage::Geometry(geometry) = last.module().stage {
        let topology = linked.state.topology;
        ensure!(
            geometry.input == topology.primitive(),
            Pipeline,
            "the geometry shader `{}` takes {} vertices, but the topology {topology} gives it {}",
            last.name(),
            geometry.input as u8,
            topology.primitive() as u8
        );
    } else if let Some(pixel) = linked.pixel.as_ref().filter(|p| p.module().model == Model::Sm4_0) {
        let used = registers(&pixel.module().inputs).last().map_or(0, |port| port.register + 1);
        ensure!(
            used <= MODEL_4_0_INPUTS,
            Pipeline,
            "`{}` uses {used} input registers, but a shader model 4.0 pixel shader has \
             {MODEL_4_0_INPUTS} without a geometry shader and 32 with one",
            pixel.name()
        );
    }
    Ok(())
}

fn check_state(linked: &Linked) -> Result<()> {
    let Linked { state, depth_bias, colors, .. } = linked;
    let is_float = |register: usize| colors[register].is_some_and(|c| !c.scalar.is_integer());
    ensure!(
        depth_bias.slope_scale.is_finite() && depth_bias.clamp.is_finite(),
        Pipeline,
        "the depth bias must be finite"
    );
    ensure!(
        state.logic_op.is_none() || state.blends == [None; MAX_COLORS],
        Pipeline,
        "a pipeline cannot have both a logic operation and blending"
    );
    ensure!(
        !state.is_dual_source() || linked.pixel.is_none() || is_float(0) && is_float(1),
        Pipeline,
        "dual-source blending needs the pixel shader to output floats in registers 0 and 1"
    );
    ensure!(
        !state.alpha_to_coverage || is_float(0),
        Pipeline,
        "alpha to coverage needs the pixel shader to output floats in register 0"
    );
    Ok(())
}
