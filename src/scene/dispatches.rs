//! Looks up the names in a scene's dispatches once, and records them for each frame.

use toml::Spanned;

use super::bind_groups::PlannedGroup;
use super::bindings::{Binder, Binding};
use super::context::Context;
use super::keys;
use crate::{Buffer, ComputePipeline, Dispatch, Result};

pub(super) struct PlannedDispatch {
    pipeline: ComputePipeline,
    groups: [u32; 3],
    first_group: [u32; 3],
    arguments: Option<Buffer>,
    pub bindings: Vec<Binding>,
    bind_groups: Vec<PlannedGroup>,
}

impl PlannedDispatch {
    pub fn new(context: Context<'_>, place: &Spanned<keys::Dispatch>) -> Result<Spanned<Self>> {
        let Context { origin, resources, .. } = context;
        let keys = place.get_ref();
        let pipeline =
            origin.find("compute pipeline", &context.pipelines.compute, &keys.pipeline)?;
        if let (Some(groups), Some(_)) = (&keys.groups, &keys.indirect) {
            return Err(
                origin.error(groups, "an indirect dispatch takes its counts from its buffer")
            );
        }
        let bind_groups = context.bind_groups.find_all(origin, &keys.bind_groups)?;
        let binder = Binder {
            origin,
            resources,
            shaders: vec![pipeline.shader()],
            tables: vec![(None, &keys.bind)],
            grouped: bind_groups.iter().map(|group| group.space).collect(),
            constants: &keys.constants,
        };
        let planned = Self {
            pipeline: pipeline.clone(),
            groups: origin.axes(keys.groups.as_ref(), [1; 3])?,
            first_group: origin.axes(keys.first_group.as_ref(), [0; 3])?,
            arguments: resources.buffers.arguments(
                origin,
                keys.indirect.as_ref(),
                keys.indirect_offset.as_ref(),
            )?,
            bindings: binder.bind()?,
            bind_groups,
        };
        Ok(Spanned::new(place.span(), planned))
    }

    pub fn dispatch(&self) -> Dispatch<'_> {
        let mut dispatch = match &self.arguments {
            Some(arguments) => Dispatch::indirect(&self.pipeline, arguments),
            None => Dispatch::new(&self.pipeline, self.groups),
        };
        for planned in &self.bind_groups {
            dispatch = dispatch.group(&planned.group, &planned.dynamic_offsets);
        }
        for binding in &self.bindings {
            dispatch = dispatch.bind(&binding.name, binding.resource());
        }
        dispatch.first_group(self.first_group)
    }
}
