//! The description of one dispatch, and what is recorded of it.

use std::sync::Arc;

use super::bind::bind;
use super::offer::Offer;
use super::{BindGroup, CachedCompute, ComputePipeline, Resource, Uses};
use crate::error::ensure;
use crate::ir::limits::WORKGROUPS;
use crate::pipeline::{Bindings, Context};
use crate::resource::Bytes;
use crate::{Buffer, Error, Result};

/// The bytes of an indirect dispatch's three counts.
const ARGUMENT_BYTES: usize = 12;

/// Everything about one run of a compute shader. Nothing carries over from the one before.
#[derive(Clone, Debug)]
#[must_use]
pub struct Dispatch<'a> {
    pipeline: &'a ComputePipeline,
    groups: [u32; 3],
    arguments: Option<&'a Buffer>,
    first_group: [u32; 3],
    offer: Offer<'a>,
}

impl<'a> Dispatch<'a> {
    /// So many workgroups along x, y and z: at most 65535 along each.
    pub fn new(pipeline: &'a ComputePipeline, groups: [u32; 3]) -> Self {
        Self { pipeline, groups, arguments: None, first_group: [0; 3], offer: Offer::default() }
    }

    /// A dispatch whose three counts are the first words of a buffer. It does nothing if one of
    /// them is past the limit.
    pub fn indirect(pipeline: &'a ComputePipeline, arguments: &'a Buffer) -> Self {
        Self { arguments: Some(arguments), ..Self::new(pipeline, [0; 3]) }
    }

    /// Sets the ID of the first workgroup. The default is zero, and the limit applies to the sum.
    pub fn first_group(self, first_group: [u32; 3]) -> Self {
        Self { first_group, ..self }
    }

    /// Binds a resource by name or register, as [`Draw::bind`](crate::Draw::bind) does.
    pub fn bind(mut self, name: &'a str, resource: impl Into<Resource<'a>>) -> Self {
        self.offer.add_named(None, name, resource.into());
        self
    }

    /// Binds a group's resources, as [`Draw::group`](crate::Draw::group) does.
    pub fn group(mut self, group: &'a BindGroup, dynamic_offsets: &'a [u32]) -> Self {
        self.offer.add_group(group, dynamic_offsets);
        self
    }

    pub(super) fn record(self) -> Result<RecordedDispatch> {
        let Self { pipeline, groups, arguments, first_group, offer } = self;
        ensure!(
            Groups { first: first_group, count: groups }.is_within_limit(),
            Dispatch,
            "{groups:?} workgroups from {first_group:?} on pass the limit of {WORKGROUPS} along an axis"
        );
        if let Some(arguments) = arguments {
            let size = arguments.size();
            ensure!(
                size >= ARGUMENT_BYTES,
                Dispatch,
                "an indirect dispatch takes {ARGUMENT_BYTES} bytes of arguments, but its buffer has {size}"
            );
        }
        offer.check()?;
        let shader = pipeline.shader();
        let mut uses = Uses::new(shader.facts().has_effects);
        let bindings = bind(shader, &offer, &mut uses).map_err(Error::Dispatch)?;
        uses.stage_views(0)?;
        let has_aliases = uses.has_aliases();
        Ok(RecordedDispatch {
            pipeline: pipeline.0.clone(),
            groups: Groups { first: first_group, count: groups },
            arguments: arguments.map(|buffer| uses.read(buffer)),
            bindings,
            has_aliases,
            uses,
        })
    }
}

/// A box of workgroups.
#[derive(Clone, Copy)]
pub(crate) struct Groups {
    pub first: [u32; 3],
    pub count: [u32; 3],
}

impl Groups {
    pub fn is_within_limit(self) -> bool {
        (0..3).all(|axis| self.first[axis].saturating_add(self.count[axis]) <= WORKGROUPS)
    }
}

pub(crate) struct RecordedDispatch {
    pub pipeline: Arc<CachedCompute>,
    pub groups: Groups,
    /// What holds the counts of an indirect dispatch.
    pub arguments: Option<Bytes>,
    pub bindings: Bindings,
    /// Whether the shader can read through one binding what it writes through another.
    pub has_aliases: bool,
    pub uses: Uses,
}

/// A dispatch that is being run, of at least one workgroup.
pub(crate) struct DispatchJob<'a> {
    pub pipeline: &'a CachedCompute,
    pub groups: Groups,
    pub bindings: &'a Bindings,
    pub context: &'a Context<'a>,
}
