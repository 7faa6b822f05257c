//! Looks up the names in a scene's dispatches once, and records them for each frame.

use toml::Spanned;

use super::Origin;
use super::bindings::{Binder, Binding};
use super::keys;
use super::pipelines::Pipelines;
use super::resources::Resources;
use crate::{Buffer, ComputePipeline, Dispatch, Result};

pub(super) struct PlannedDispatch {
    pipeline: ComputePipeline,
    groups: [u32; 3],
    arguments: Option<Buffer>,
    pub bindings: Vec<Binding>,
}

impl PlannedDispatch {
    pub fn new(
        origin: &Origin,
        resources: &Resources,
        pipelines: &Pipelines,
        place: &Spanned<keys::Dispatch>,
    ) -> Result<Spanned<Self>> {
        let keys = place.get_ref();
        let pipeline = origin.find("compute pipeline", &pipelines.compute, &keys.pipeline)?;
        let mut groups = [1; 3];
        if let Some(given) = &keys.groups {
            let counts = given.get_ref();
            if counts.len() > 3 || keys.indirect.is_some() {
                return Err(
                    origin.error(given, "a dispatch takes up to three counts, or else `indirect`")
                );
            }
            groups[..counts.len()].copy_from_slice(counts);
        }
        let arguments = keys.indirect.as_ref().map(|name| {
            origin.at(
                name,
                origin.find("buffer", &resources.buffers, name)?.slice(keys.indirect_offset..),
            )
        });
        let binder = Binder {
            origin,
            resources,
            shaders: vec![pipeline.shader()],
            tables: vec![(None, &keys.bind)],
            constants: &keys.constants,
        };
        let planned = Self {
            pipeline: pipeline.clone(),
            groups,
            arguments: arguments.transpose()?,
            bindings: binder.bind()?,
        };
        Ok(Spanned::new(place.span(), planned))
    }

    pub fn dispatch(&self) -> Dispatch<'_> {
        let dispatch = match &self.arguments {
            Some(arguments) => Dispatch::indirect(&self.pipeline, arguments),
            None => Dispatch::new(&self.pipeline, self.groups),
        };
        self.bindings
            .iter()
            .fold(dispatch, |dispatch, binding| dispatch.bind(&binding.name, binding.resource()))
    }
}
